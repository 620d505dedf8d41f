//! Modules, dialects, and the errors of bad models.

use super::{on, verdicts};
use crate::support::{Run, Scratch};

#[test]
fn modules_take_parameters_and_keep_private_names() {
    let scratch = Scratch::with(&[
        (
            "lib/box.als",
            "module lib/box[item] sig Box { content: item } private fun hidden: set Box { Box }",
        ),
        (
            "app/main.als",
            "module app/main open lib/box[A] as a open lib/box[B] as b open lib/box[A] as again
            sig A, B {} check { a/Box = again/Box and no a/Box & b/Box and a/Box.content in A }",
        ),
        ("app/nosy.als", "module app/nosy open lib/box[A] sig A {} run { some hidden }"),
        ("hen.als", "open egg"),
        ("egg.als", "open hen"),
    ]);
    assert_eq!(verdicts(&scratch.remo("check --json app/main.als")), "holds");
    scratch.remo("check app/nosy.als").assert_refused(&["nosy.als:1:", "`hidden` is not found"]);
    scratch.remo("check hen.als").assert_refused(&["egg.als:1:6", "opens itself"]);
}

#[test]
fn a_local_copy_of_a_built_in_module_wins() {
    let files = [
        ("util/boolean.als", "one sig Maybe {}"),
        ("m.als", "open util/boolean run { one Maybe }"),
    ];
    assert_eq!(verdicts(&Scratch::with(&files).remo("check --json m.als")), "found");
}

#[test]
fn a_module_that_has_moved_is_found_beside_its_importer() {
    let files =
        [("part.als", "one sig A {}"), ("m.als", "open old/Part pred p[a: A] { a = A } check p")];
    let run = Scratch::with(&files).remo("check --json m.als");
    assert_eq!(verdicts(&run), "holds");
    assert!(run.err.contains("`old/Part` is taken to be part.als"), "{run:?}");
}

#[test]
fn older_files_run_with_a_note() {
    let run = on(
        "sig S { after: lone S } check { all s, s': S | s.after = s' implies s != s' }",
        "check --json",
    );
    assert_eq!(verdicts(&run), "fails");
    assert!(run.err.contains("Alloy 4 or 5") && run.out.contains("\"s'\""), "{run:?}");
}

/// Checks `main` beside a module `store`.
fn with_store(store: &str, main: &str) -> Run {
    let main = format!("open store\n{main}");
    Scratch::with(&[("store.als", store), ("m.als", &main)]).remo("check --json m.als")
}

#[test]
fn a_name_of_an_older_module_is_that_name_in_its_importer() {
    let store = "sig Item {} one sig Shop { stock, stock': set Item } pred once { no Item }";
    let main = "check { Shop.stock' = Shop.stock } run { some Shop.stock' - Shop.stock }";
    assert_eq!(verdicts(&with_store(store, main)), "fails found");
    assert_eq!(verdicts(&with_store(store, "run { once some Item }")), "none");
    let uses = "var sig On {} run { On' != On and after some On } // stock'";
    assert_eq!(verdicts(&with_store("sig A { after, stock': A }", uses)), "found");
    let hidden = "private sig On' {} pred p[s, s': univ] { s != s' }";
    assert_eq!(verdicts(&with_store(hidden, uses)), "found");
}

#[test]
fn a_word_that_both_dialects_can_read_is_refused() {
    let store = "sig Item {} one sig Shop { stock, stock': set Item } pred once { no Item }";
    for (main, place) in [
        ("check { always Shop.stock' = Shop.stock }", "m.als:2:21"),
        ("var sig On {} run { some stock'' }", "m.als:2:26"),
    ] {
        with_store(store, main).assert_refused(&[place, "ambiguous", "(stock)'"]);
    }
    let files = [
        ("old.als", "pred once {}"),
        ("new.als", "var sig On {}"),
        ("m.als", "open old open new run { once some On }"),
    ];
    Scratch::with(&files).remo("check m.als").assert_refused(&["m.als:1:25", "ambiguous"]);
}

#[test]
fn a_slip_in_an_alloy_6_file_is_reported_at_the_slip() {
    for rest in ["run { always some on }", "var sig V {}", "run {} for 3 but 4 steps"] {
        let model =
            format!("sig N {{ on: set N }}\npred step[a, a': N] {{ a'.on = a.on }}\n{rest}");
        on(&model, "check").assert_refused(&["m.als:2:15", "next state"]);
    }
    with_store("var sig On {}", "pred p[a': On] { On' = On }").assert_refused(&["m.als:2:9"]);
    on("sig S { after: S } run { all s': S | some s'.afterr }", "check")
        .assert_refused(&["m.als:1:46", "did you mean `after`"]);
}

#[test]
fn only_the_fences_of_a_literate_file_are_read_and_places_stay_true() {
    let text = "# Título\n\nsig is a word.\n\n```alloy\nsig A {}\n```\n\n```\nrun\n```\n```alloy\nrun { some B }\n```\n";
    Scratch::with(&[("m.md", text)]).remo("check m.md").assert_refused(&["m.md:13:12", "`B`"]);
}

#[test]
fn the_other_built_in_modules_work() {
    let time = "open util/time one sig C { n: dynamic[Int] }
        pred small[t: Time] { C.n.t < 2 } pred bump[t, u: Time] { u = t.next and C.n.u = C.n.t.plus[1] }
        check { C.n.first = 0 and while[small, bump, first, last] implies C.n.last = 2 }
        run { C.n.first = 0 and bump.then[bump, first, last] }";
    assert_eq!(verdicts(&on(time, "check --json")), "holds found");
    let sequence = "open util/sequence[A] sig A {}
        run { allExist and #A = 2 } for 2 but 7 Seq run { allExist and #A = 2 } for 2 but 6 Seq
        check { all p, q, r: Seq | some p.afterLastIdx and append[p, q, r] implies r.elems = p.elems + q.elems }";
    assert_eq!(verdicts(&on(sequence, "check --json")), "found none holds");
}

#[test]
fn each_fault_is_named_at_its_place() {
    for (model, place, cause) in [
        ("sig A {}\nfact { some A &\n}", "3:1", "expected an expression"),
        ("sig A {} /* open", "1:10", "never closed"),
        ("sig Node {} run { some Nod }", "1:24", "did you mean `Node`"),
        ("sig A { f: A } sig B { f: B } run { some f }", "1:42", "ambiguous"),
        ("sig A { f: A } run { A = f }", "1:22", "same arity"),
        ("sig A {} run { A }", "1:16", "expected a formula"),
        ("sig A {} pred p[x, y: A] {} run { p[A] }", "1:35", "more arguments"),
        ("sig A { f: A } run { f = A -> one A }", "1:26", "multiplicity"),
        ("sig A {} pred p[x: A] {} run { p[A, A] }", "1:32", "only 1 argument"),
        ("sig A extends B {} sig B extends A {}", "1:", "its own ancestor"),
        ("pred p { q } pred q { p } run p", "1:", "recursive"),
        ("let m = m run { m }", "1:9", "nested more than 20"),
        ("open util/ordring[A] sig A {}", "1:6", "util/ordering"),
        ("sig A {} run {} for 3 but 4 steps", "1:29", "temporal"),
        ("sig A {} run {} for 2000000000", "1:10", "atoms"),
        ("sig A {} => run {}", "1:10", "no command comes before"),
    ] {
        on(model, "check").assert_refused(&[&format!("m.als:{place}"), cause]);
    }
}

#[test]
fn a_guard_narrows_every_kind_of_binder() {
    let model = "sig A { when: set A } sig B in A {}
        check { all a: A when a in B | a in B } check { (some a: A when a in B { no none }) iff some B }
        check { { a: A when a in B } = B and (sum a: A when a in B | 1) = #B }
        check { (no a: A when some a.when | a in A) iff no when } check { all a: A when a in B | no B }";
    assert_eq!(verdicts(&on(model, "check --json")), "holds holds holds holds fails");
}

#[test]
fn numbers_are_read_as_alloy_reads_them() {
    let model =
        "sig A {} check { - 3 = minus[0, 3] and 3 - 3 = none } check { #A = 2 } for 0 but 0 Int";
    assert_eq!(verdicts(&on(model, "check --json")), "holds fails");
    on("sig A {}\nrun { A > 0 }", "check").assert_refused(&["m.als:2:7", "expected an integer"]);
}

#[test]
fn deep_nesting_is_refused_and_long_lists_are_not() {
    for (open, close) in [("(", ")"), ("not ", ""), ("{", "}"), ("all x: A | ", "")] {
        let model =
            format!("sig A {{}} run {{ {} some A {} }}", open.repeat(5000), close.repeat(5000));
        on(&model, "check").assert_refused(&["m.als:1:", "nested"]);
    }
    let model = format!(
        "sig A {{}} run {{ some A{} {} }}",
        " + A".repeat(5000),
        "and some A ".repeat(5000)
    );
    assert_eq!(verdicts(&on(&model, "check --json")), "found");
}
