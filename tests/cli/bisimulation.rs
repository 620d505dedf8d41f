//! `remo reduce` and `remo compare`.

use serde_json::json;

use crate::support::{Scratch, remo};

/// Words over `a` and `b` whose last letter but one is `a`.
const GUESSING: &str = "0 0 a\n0 0 b\n0 4 <eps>\n4 1 a\n1 2 a\n1 2 b\n1 3 c\n2\n";

#[test]
fn the_quotient_is_the_reachable_part_in_the_format_of_the_input() {
    for algorithm in ["paige-tarjan", "naive"] {
        let run = remo(&format!("reduce specs/data/choose-twice.aut --algorithm {algorithm}"));
        assert_eq!(run.out, "des (0,3,3)\n(0,\"coin\",1)\n(1,\"tea\",2)\n(1,\"coffee\",2)\n");
    }
    let run = remo("reduce specs/data/choose-twice.aut --map -");
    assert_eq!(run.out, "0\t2\n1\t1\n2\t1\n3\t2\n4\t0\n");
    remo("reduce specs/data/choose-twice.aut --algorithm hopcroft")
        .assert_refused(&["state 4", "coin"]);
}

#[test]
fn an_acceptor_is_determinised_and_minimised() {
    let answer = remo("reduce specs/data/multiples-of-12.att --json").json();
    assert_eq!(answer, json!({ "states": 5, "transitions": 10 }));

    let scratch = Scratch::with(&[("guess.att", GUESSING), ("none.att", "0 1 a\n")]);
    let answer = scratch.remo("reduce guess.att -o small.att.gz --map - --json").json();
    assert!(answer["states"] == 4 && answer["blocks"]["{0,4}"] == "0", "{answer}");
    assert_eq!(scratch.remo("compare guess.att small.att.gz").status, 0);
    assert_eq!(scratch.remo("reduce none.att --json").json()["states"], 0);
    scratch.remo("reduce guess.att -o small.aut").assert_refused(&["small.aut"]);
}

#[test]
fn acceptors_differ_by_a_shortest_word() {
    let other = "0 0 b\n0 1 a\n1 2 a\n1 2 b\n2\n";
    let scratch = Scratch::with(&[("guess.att", GUESSING), ("other.att", other), ("none.att", "")]);
    let answer = scratch.remo("compare other.att guess.att --json").json();
    assert_eq!(
        answer,
        json!({ "verdict": "fails", "word": ["a", "a", "b"], "accepted_by": "second" })
    );
    let word = &scratch.remo("compare none.att other.att --json").json()["word"];
    assert!([json!(["a", "a"]), json!(["a", "b"])].contains(word), "{word}");
}

#[test]
fn systems_differ_by_a_formula() {
    assert_eq!(remo("compare specs/data/choose-late.aut specs/data/choose-twice.aut").status, 0);
    let run = remo("compare specs/data/choose-late.aut specs/data/choose-early.aut --json");
    assert_eq!((run.status, &run.json()["formula"]), (1, &json!("[coin]<tea>true")));
    remo("compare specs/data/choose-late.aut specs/data/multiples-of-12.att")
        .assert_refused(&["acceptor"]);
}

#[test]
fn a_formula_can_be_as_deep_as_a_chain_is_long() {
    let chain = |length: usize| {
        let steps: String =
            (0..length).map(|state| format!("({state},a,{})\n", state + 1)).collect();
        format!("des (0,{length},{})\n{steps}", length + 1)
    };
    let scratch = Scratch::with(&[("long.aut", chain(50_001)), ("short.aut", chain(50_000))]);
    let answer = scratch.remo("compare long.aut short.aut --json").json();
    assert!(answer["formula"] == "<a>".repeat(50_001) + "true");
}

#[test]
fn rooted_graphs_are_compared_as_sets() {
    let compare =
        |roots| remo(&format!("compare specs/data/sets.dot specs/data/sets.dot {roots} --json"));
    assert_eq!(compare("--root omega --root a").status, 0);
    assert_eq!(compare("--root c --root omega").json()["formula"], "<>[]false");
    compare("").assert_refused(&["--root"]);
    compare("--root z").assert_refused(&["no state `z`"]);
}

#[test]
fn an_initial_partition_keeps_states_apart() {
    let scratch = Scratch::with(&[
        ("ring.csv", "from,to\na,b\nb,c\nc,d\nd,a\n"),
        ("blocks.txt", "a c\n"),
        ("lights.dot", "digraph { a [lit=red]; b [lit=red]; a -> b -> c; c -> a [label=go] }"),
    ]);
    assert_eq!(scratch.remo("reduce ring.csv --json").json()["states"], 1);
    let run = scratch.remo("reduce ring.csv --partition blocks.txt --map - -o small.csv");
    assert_eq!(run.out, "a\ta\nb\tb\nc\ta\nd\tb\n");
    assert_eq!(scratch.remo("compare ring.csv small.csv --root a").status, 0);
    let apart =
        scratch.remo("compare ring.csv ring.csv --root b --root a --partition blocks.txt --json");
    assert_eq!(apart.json()["formula"], "!{block 1}");

    assert_eq!(scratch.remo("reduce lights.dot --label none --json").json()["states"], 1);
    assert_eq!(scratch.remo("reduce lights.dot --partition-by lit -o same.gml").status, 0);
    assert_eq!(scratch.remo("compare lights.dot same.gml --root a --partition-by lit").status, 0);
}

#[test]
fn an_undirected_edge_is_a_step_each_way() {
    let scratch = Scratch::with(&[("path.gr", "p tw 4 3\n1 2\n2 3\n3 4\n")]);
    assert_eq!(scratch.remo("reduce path.gr --json").json()["states"], 1);
    assert_eq!(scratch.remo("reduce path.gr --directed --json").json()["states"], 4);
}

#[test]
fn a_header_that_claims_billions_costs_nothing() {
    let scratch = Scratch::with(&[
        ("sparse.aut", "des (999999998,1,999999999)\n(999999998,a,0)\n"),
        ("huge.aut", "des (0,0,4000000000)\n"),
    ]);
    assert_eq!(
        scratch.remo("reduce sparse.aut --max-memory 100M --map -").out,
        "0\t1\n999999998\t0\n"
    );
    scratch.remo("reduce huge.aut").assert_refused(&["huge.aut:1:10", "at most"]);
}
