//! Each instance once up to isomorphism, against counts that are known in closed form.

use super::on;

#[track_caller]
fn assert_classes(model: &str, classes: usize) {
    for engine in ["sat", "search"] {
        let count = on(model, &format!("count --json --engine {engine}"));
        assert_eq!(count.json()["classes"], classes.to_string(), "{engine}: {model}");
        let listed = on(model, &format!("enumerate --json --engine {engine}")).out;
        let distinct: std::collections::HashSet<&str> = listed.lines().collect();
        assert_eq!(
            (listed.lines().count(), distinct.len()),
            (classes, classes),
            "{engine}: {model}"
        );
    }
}

#[test]
fn unused_atoms_and_witnesses_make_no_new_instance() {
    assert_classes("sig A { r: set A } run { no r & iden and r = ~r } for 4", 1 + 1 + 2 + 4 + 11);
    assert_classes("sig A {} pred p[x: A, s: set A] {} run p for 3", 3);
}

#[test]
fn extensions_are_told_apart_only_by_their_sizes() {
    assert_classes("abstract sig A {} sig B, C extends A {} run {} for 3", 10);
    assert_classes(
        "sig A {} sig B extends A {} sig C extends B {} run {} for 4 but exactly 2 B",
        9,
    );
    assert_classes("sig A {} one sig B, C extends A {} one sig D in A {} run {} for 4", 2 + 3 + 3);
}

#[test]
fn an_order_is_part_of_an_instance() {
    assert_classes("open util/ordering[A] sig A {} sig B extends A {} run {} for 3", 8);
    assert_classes("open util/ordering[A] sig A {} one sig B, C extends A {} run {} for 4", 12);
    assert_classes(
        "open util/ordering[A] open util/ordering[B] sig A {} sig B extends A {} run {} for 3 but 2 B",
        6,
    );
    assert_classes("enum E { a, b, c } sig S in E {}", 8);
}

#[test]
fn only_unnamed_strings_are_interchangeable() {
    assert_classes(
        r#"one sig A { s: String } run { some "x" + "y" } for 1 but exactly 5 String"#,
        3,
    );
}

#[test]
fn lassos_that_spell_one_trace_are_one_instance() {
    // Binary words u v v v ... by the least |u| + |v|: 2 of one letter, 4 of two and 12 of three.
    assert_classes("one sig A {} var sig On in A {} run {} for 3 steps", 2 + 4 + 12);
    assert_classes("one sig A {} var sig On in A {} run {} for exactly 2 steps", 2 + 4);
}

#[test]
fn labelled_instances_are_all_the_renamings() {
    let model = "sig A { f: A } run {} for exactly 3 A";
    assert_eq!(on(model, "count --json").json()["labelled"], "27");
    let listed = on(model, "enumerate --json --labelled").out;
    assert_eq!(listed.lines().collect::<std::collections::HashSet<_>>().len(), 27);
}
