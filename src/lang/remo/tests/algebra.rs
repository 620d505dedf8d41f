//! Functions, operations, enums, `let`, `if`, `disj` and `use`.

use super::*;
use crate::logic::Node;

const RING: &str = "type R = 3 fun +, *, / : R * R -> R fun - : R -> R fun f : R -> R \
                    const a, b, c : R set S : R";

/// Requires two formulas to be lowered alike, up to the numbers of their variables.
#[track_caller]
fn assert_alike(head: &str, written: &str, expanded: &str) {
    let [first, second] = [written, expanded].map(|text| {
        let spec = read(&format!("{head}\n{text}")).unwrap_or_else(|error| panic!("{error}"));
        let formulas: Vec<_> = spec.axioms.iter().map(|axiom| axiom.formula).collect();
        formulas.into_iter().map(|formula| spell(&spec, formula)).collect::<Vec<_>>()
    });
    assert_eq!(first, second, "{written}");
}

/// An expression as a tree, whatever the order in which its parts were made.
pub(in crate::lang) fn spell(spec: &Spec, expr: Expr) -> String {
    let mut operands = Vec::new();
    let node = spec.logic.node(expr).clone().map_operands(|operand| {
        operands.push(spell(spec, operand));
        Expr(0)
    });
    format!("{node:?}{operands:?}")
}

#[test]
fn fun_and_const_are_a_relation_with_its_axiom() {
    assert_alike(
        "type A, B = 2",
        "fun * : A * B -> A const e : A axiom all y: B | (e * y) * y = e",
        "rel m : (A * B) * A axiom function(m) set e : A axiom one e
         axiom all y: B | m(m(e, y), y) = e",
    );
}

#[test]
fn a_sign_is_an_operation_only_between_single_atoms() {
    for (written, explicit) in [
        ("a + b * c = a", "(+)(a, (*)(b, c)) = a"),
        ("a / b * -c + a = a", "(+)((*)((/)(a, b), (-)(c)), a) = a"),
        ("f(a) * b.f = (a, b).(*)", "(*)(f(a), b.f) = (a, b).(*)"),
        ("(if no S then a else b) + a = a", "(+)(if no S then a else b, a) = a"),
        ("S / a = S", "(/)(S, a) = S"),
        ("S + a = -S", "S + a = R - S"),
        ("a - b = S", "(a & a) - b = S"),
        ("some S * a", "some (S, a)"),
        ("#S + 2 * 3 = 1", "#S + 6 = 1"),
    ] {
        assert_alike(RING, &format!("axiom {written}"), &format!("axiom {explicit}"));
    }
    let module = "type K, M = 2 fun * : K * K -> K fun * : K * M -> M \
                  axiom all a, b: K, m: M | a * b * m = a * (b * m)";
    let spec = read(module).unwrap();
    assert_eq!(spec.logic.relations.iter().map(|r| &*r.name).collect::<Vec<_>>(), ["*", "*'"]);
}

#[test]
fn let_if_and_disj_are_short_for_what_the_manual_says() {
    for (written, expanded) in [
        ("let t = R . S, u = ~t | t = u", "R . S = ~(R . S)"),
        ("let X = Y | let Y = X + X . R | X = Y", "Y = Y + Y . R"),
        ("if no X then no Y else no R", "(no X => no Y) && (no X || no R)"),
        ("all disj x, y: A | R(x, y)", "all x, y: A | x != y => R(x, y)"),
        ("one disj x, y: A | R(x, y)", "one x, y: A | x != y && R(x, y)"),
        ("some disj T, U: set A | T = U.R", "some T, U: set A | no T & U && T = U.R"),
        ("(sum x: X | if x in Y then 2 else 0) = 2", "2 * #{x: X | x in Y} = 2"),
        ("#X * 0.25 + 1 <= 2.5", "#X * 25 + 100 <= 250"),
        ("0.1 * #X < 1", "1 * #X < 10"),
        ("R = 1.1", "R = 1"),
    ] {
        assert_alike(HEAD, &format!("axiom {written}"), &format!("axiom {expanded}"));
    }
}

#[test]
fn choices_between_0_and_1_add_up_as_integers() {
    let text = format!("{HEAD}axiom (if no X then 1 else 0) + (if no Y then 1 else 0) = 1");
    let spec = read(&text).unwrap();
    assert!(matches!(spec.logic.node(spec.axioms[0].formula), Node::Compare(..)));
}

#[test]
fn the_newer_words_are_free_as_names() {
    let head = "type fun, enum = 2 set const, let, use, if, then, else, disj : fun";
    assert_same(head, "no if - then + else & let", "no (if) - (then) + ((else) & (let))");
    assert_same(head, "if(const) && some disj", "const in if && some (disj)");
    assert_alike(head, "axiom all disj, let: use | disj in let", "axiom all x, y: use | x in y");
    assert_alike("type A = 2", "axiom all if: A | if in A - if", "axiom all x: A | x in A - x");
}

#[test]
fn a_spec_means_the_same_with_any_newer_word_for_any_of_its_names() {
    let text = "graph
        weight N0 : V
        set N1 : V rel N2 : V * V
        def N3(N4, q) = N4 + q def N5 = N1
        axiom N6: N1 in N5 axiom some N1
        axiom N2(N1, N5) && N2 - id = [N2, N2] . {a: V * V, b: V | N1(b)}
        axiom all N7, z: V | N7 = z || N7 . N2 in N3(N7, z) - N1
        axiom some z, N7: N1 | one N7
        axiom no N8: set V | N8 * N8 <= +N2 && some N8
        minimize N0(N1) - #N5";
    let formulas = |text: &str| {
        let spec = read(text).unwrap_or_else(|error| panic!("{error}"));
        let all = spec.axioms.iter().map(|it| it.formula).chain(spec.objective.map(|it| it.value));
        all.map(|formula| spell(&spec, formula)).collect::<Vec<_>>()
    };
    let expected = formulas(text);
    for word in ["fun", "const", "enum", "use", "let", "if", "then", "else", "disj"] {
        for name in (0..9).map(|number| format!("N{number}")) {
            assert_eq!(formulas(&text.replace(&name, word)), expected, "{word} for {name}");
        }
    }
}

#[test]
fn a_structure_keeps_the_first_sorts() {
    let spec =
        read("enum C = red, green graph fun f : V -> C axiom f(V[\"a \\\"b\"]) = red").unwrap();
    assert_eq!(spec.logic.sorts.iter().map(|s| &*s.name).collect::<Vec<_>>(), ["V", "E", "C"]);
    let atoms = spec.atoms.iter().map(|atom| &*spec.logic.relations[atom.relation.index()].name);
    assert_eq!(atoms.collect::<Vec<_>>(), ["red", "green", "a \"b"]);
}

#[test]
fn each_used_file_comes_in_once_at_its_first_use() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("lib/base.remo", "type A = 2 rel R : A * A use \"../main.remo\" axiom base: some R");
    write("lib/order.remo", "use /* \" */ \"base.remo\"\naxiom order: acyclic(R)");
    write(
        "main.remo",
        "axiom a: one R use \"lib/order.remo\" use \"lib/base.remo\" axiom z: no ~R",
    );
    let main = || Files::default().read(&folder.path().join("main.remo"), 1000).unwrap();
    let names: Vec<_> =
        parse(&main()).unwrap().axioms.into_iter().map(|axiom| axiom.name).collect();
    assert_eq!(names, ["a", "base", "order", "z"]);

    write("lib/order.remo", "use \"base.remo\"\naxiom order: acylic(R)");
    assert!(parse(&main()).unwrap_err().to_string().contains("order.remo:2:14"));
    std::fs::remove_file(folder.path().join("lib/base.remo")).unwrap();
    let errors = parse(&main()).unwrap_err().all();
    assert!(errors.len() == 1 && errors[0].message().contains("cannot read"), "{errors:?}");
}

#[test]
fn errors_say_how_to_declare_an_operation() {
    let refused = |line: &str, parts: &[&str]| assert_refused(&format!("{HEAD}{line}"), parts);
    refused("axiom all x, y, z: A | (x * y) * z = x * (y * z)", &["declare `fun * : A * A -> A`"]);
    refused("axiom all x: A | x ^ x = x", &["t.remo:2:18", "declare `fun ^ : A * A -> A`"]);
    refused("fun * : A -> A", &["two operands"]);
    refused("fun @, @ : A * A -> A", &["already declared"]);
    refused("fun e : A axiom no R", &["`const c : A`"]);
    refused("axiom if no R then no S", &["`else`"]);
    refused("axiom (if no R then X else 2) = X", &["expected a set of `A`, found an integer"]);
    refused(&format!("axiom {}true", "if ".repeat(100_000)), &["limit"]);
    refused(&format!("axiom {}true", "let a = ".repeat(100_000)), &["limit"]);
}

#[test]
fn mutants_never_panic() {
    let ring = format!(
        "{RING} enum C = red, green fun g : R -> C\n\
         axiom all disj x, y: R | let z = x * -y, w = (+) | if g(z) = red then z / a in S else no w\n\
         minimize sum x: S | if g(x) = C[\"green\"] then 1.5 else 0.1"
    );
    crate::formats::fuzz::mutants("t.remo", &[&ring], |source| drop(parse(source)));
}
