//! Wide integers, and counts that wrap around.

use super::{on, results, verdicts};

#[test]
fn integers_of_32_bits_are_solved_for_and_shown() {
    let model = "one sig A { x: Int, y: lone Int }
        run { A.x > 1 and A.y > A.x and A.y < 1000 and mul[A.x, A.y] = 190087 } for 32 Int
        check { all i: Int | plus[i, 1] > i } for 32 Int
        check { all i: Int | i < max implies some j: Int | j > i and j = max } for 32 Int";
    let run = on(model, "check --json");
    assert_eq!(verdicts(&run), "found fails holds");
    let results = results(&run);
    let relations = &results[0]["model"]["relations"];
    assert_eq!([&relations["x"][0][1], &relations["y"][0][1]], ["433", "439"]);
    assert_eq!(results[1]["model"]["witnesses"]["i"][0][0], "2147483647");
    assert_eq!(results[1]["overflow"], true);
}

#[test]
fn instances_with_wide_integers_are_counted_once() {
    let model =
        "sig A { x: lone Int } run { all a: A | a.x >= 0 and a.x < 3 } for exactly 2 A, 16 Int";
    let counts = on(model, "count --json").json();
    assert_eq!([&counts["classes"], &counts["labelled"]], ["10", "16"]);
}

#[test]
fn what_needs_each_integer_gets_it_or_is_unknown() {
    let model =
        "one sig A { xs: set Int } run { #A.xs = 2 } for 7 Int run { #A.xs = 2 } for 24 Int";
    assert_eq!(verdicts(&on(model, "check --json")), "found unknown");
    assert!(on(model, "check").out.contains("`xs`"));
}

#[test]
fn a_count_that_wraps_is_compared_as_it_wraps() {
    for (claim, sizes) in [("#A = 1", "3"), ("#A < 0", "4"), ("#A > -2", "8"), ("#A = -2", "2")] {
        let run = on(&format!("sig A {{}} run {{ {claim} }} for 9 but 2 Int"), "count --json");
        assert_eq!(run.json()["classes"], sizes, "{claim}");
    }
}

#[test]
fn single_values_are_compared_as_sets_are() {
    let fields = |mark| format!("sig A {{ f, g: {mark} A, x: {mark} Int }}");
    let facts = "fact { all a: A | lone a.f and lone a.g and lone a.x }";
    for claim in [
        "(no a.x or a.f.x = plus[a.x, 1] or a.g.x = minus[a.x, 1] or a.x = 0)",
        "a.g != a.f and a.x != a.f.x",
        "a.f.x != minus[a.x, #a.g]",
    ] {
        let [declared, stated] = ["lone", "set"].map(|mark| {
            let model = format!("{} {facts} run {{ all a: A | {claim} and a.f != a and some a.g & a.f.f }} for exactly 3 A, 2 Int", fields(mark));
            on(&model, "count --json --engine sat").json()["labelled"].clone()
        });
        assert!(declared == stated && declared != "0", "{claim}: {declared}, {stated}");
    }
}

#[test]
fn a_core_names_a_multiplicity_that_a_sum_needs() {
    let model = "one sig A { x: lone Int }\nrun { A.x in 1 + 2 and A.x > 2 }";
    assert!(on(model, "check --core").out.contains("field x"));
}

#[test]
fn a_tuple_of_values_is_in_a_relation_if_one_is_missing() {
    let model = "sig A { f, g: lone A, r: A -> A }
        check { all a, b: A | a.f -> b.g -> a.g in r iff (all x: a.f, y: b.g, z: a.g | z in y.(x.r)) }";
    assert_eq!(verdicts(&on(model, "check --json")), "holds");
}
