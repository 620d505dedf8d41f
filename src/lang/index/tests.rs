//! Which declaration each name is traced to.

use super::*;
use crate::formats::fuzz;
use crate::threads::with_deep_stack;

fn of(name: &str, text: &str) -> Index {
    with_deep_stack(|| index(Source::new(name, text), &Files::default()))
}

/// `marked` has a superscript digit before some names. Those with one digit must be exactly the
/// mentions of one symbol.
#[track_caller]
fn assert_mentions(name: &str, marked: &str) -> Index {
    let (mut text, mut groups) = (String::new(), vec![Vec::new(); 6]);
    for c in marked.chars() {
        match "¹²³⁴⁵⁶".chars().position(|mark| mark == c) {
            Some(group) => groups[group].push(text.len() as u32),
            None => text.push(c),
        }
    }
    let index = of(name, &text);
    for group in groups.iter().filter(|group| !group.is_empty()) {
        let symbols: Vec<_> = index.mentions_at(group[0] as usize).map(|it| it.symbol).collect();
        assert_eq!(symbols.len(), 1, "at {}", &text[group[0] as usize..]);
        let own = index.mentions.iter().filter(|it| it.symbol == symbols[0] && it.span.source == 0);
        assert!(own.clone().all(|it| index.text(it.span) == index.symbols[it.symbol].name));
        assert_eq!(&own.map(|it| it.span.start).collect::<Vec<_>>(), group, "{marked}");
    }
    index
}

fn type_of<'a>(index: &'a Index, name: &str) -> &'a str {
    index.symbols.iter().find(|symbol| symbol.name == name).unwrap().ty.as_deref().unwrap()
}

#[test]
fn a_remo_name_leads_to_the_innermost_declaration() {
    let index = assert_mentions(
        "t.remo",
        "type ¹A = 3  rel ²r : ¹A * ¹A  fun ⁵* : ¹A * ¹A -> ¹A
         def twice(³r) = ³r . ( /* r */ ³r)
         axiom all ⁴x: ¹A | ⁴x ⁵* ⁴x in ⁴x . twice(²r) && some x: ⁴x.²r | x != ¹A[\"a\"]
         axiom let ⁶s = id[¹A] | function((⁵*)) && ⁶s != ¹A * ¹A",
    );
    assert_eq!(type_of(&index, "x"), "an atom of `A`");
    assert_eq!(type_of(&index, "s"), "a relation `A * A`");
    assert_mentions("t.remo", "word { ¹a, b } init: no ¹a step: ¹a' = ¹a . ²succ + ²succ . b");
}

#[test]
fn an_overloaded_alloy_name_leads_to_the_meaning_that_its_types_choose() {
    let index = assert_mentions(
        "t.als",
        "open util/ordering[¹A] as ord
         sig ¹A { ²f: set B, g: ²f } { some ²f and some this.@²f }
         sig B { ³f: ¹A }
         pred ⁴p[a: this/¹A] { some a.²f.³f and a != ord/first }
         pred ⁵p[b: B] { let f = b.³f | f.⁴p }
         pred ¹A.q { ⁴p[this] and all b: B | ⁵p[b] }
         assert ⁶safe { no ¹A } check ⁶safe for 2 ¹A",
    );
    assert_eq!(type_of(&index, "g"), "`A->B`");
    let spelt = |name: &str| index.spellings.iter().any(|spelling| spelling.0 == name);
    assert!(spelt("ord/nexts") && spelt("nexts") && !spelt("Ord") && !index.has_gaps);
    assert_mentions(
        "t.als",
        "module m[¹e] enum ²C { ³r } let ⁴m[⁵x] = ⁵x + ¹e fact { ⁴m[³r] in ²C }",
    );
}

#[test]
fn an_error_costs_only_its_own_paragraph() {
    for (name, marked) in [
        ("t.remo", "type ¹A = 3\nrel R : A *\nset ²S : ¹A\naxiom ²S in ¹A + missing"),
        (
            "t.als",
            "open lost\nsig ¹A { ²f: ¹A }\nfact { some é.\none sig B { g: ¹A }\nrun { no ²f }",
        ),
        ("t.md", "Of A:\n```alloy\nfact { (\n```\nand A\n```alloy\nsig ¹A {} run { no ¹A }\n```"),
    ] {
        assert!(assert_mentions(name, marked).has_gaps);
    }
    assert_mentions("t.als", "sig ¹A extends Lost { ²f: ¹A } fact { ²f = ¹A }");
}

#[test]
fn a_declaration_has_its_head_and_the_comments_above_it() {
    let index = of(
        "t.als",
        "-- far\n\n/** One\n * two */\n// three\none sig A { f: (A + A)->A } -- no\nsig B {}",
    );
    let [a, f, b] = [0, 1, 2].map(|id| &index.symbols[id]);
    assert_eq!([&*a.signature, &f.signature], ["one sig A", "f: (A + A)->A"]);
    assert_eq!(
        [index.comment(a).as_deref(), index.comment(b).as_deref()],
        [Some("One\ntwo\nthree"), None]
    );
}

#[test]
fn every_place_in_the_index_of_a_mutant_lies_in_its_text() {
    let check = |source: &Source| {
        let index = index(source.clone(), &Files::default());
        for symbol in &index.symbols {
            let places = [symbol.declared, symbol.extent].into_iter().flatten();
            places.for_each(|span| {
                assert!(index.text(span).len() <= index.sources[span.source as usize].text.len())
            });
        }
        assert!(index.mentions.iter().all(|mention| !index.text(mention.span).is_empty()));
    };
    let alloy = [
        include_str!("../../../specs/alloy/folders.als"),
        include_str!("../../../specs/alloy/rules/macro.als"),
    ];
    fuzz::mutants("t.als", &alloy, check);
    let own = "enum É = a, b fun *, + : É * É -> É // c\ndef d(x) = let y = (x) | y * x + a\nproperty p: d(b) = É[\"a\"]";
    fuzz::mutants("t.remo", &[own, include_str!("../../../specs/phones.remo")], check);
}
