//! `remo perms`.

use crate::support::{Scratch, remo};

const STORES: [&str; 5] = ["automaton", "collapsed", "prefix", "full", "trie"];

#[test]
fn every_store_lists_the_same_complement_in_order() {
    let scratch =
        Scratch::with(&[("one.txt", "(1 2 3)\n1,3,2\n\n2 3 1\n"), ("zero.txt", "(0 1)\n")]);
    for store in STORES {
        let run = scratch.remo(&format!("perms complement one.txt --store {store}"));
        assert_eq!((run.status, &*run.out), (0, "1 2 3\n2 1 3\n3 1 2\n3 2 1\n"), "{store}");
    }
    assert_eq!(scratch.remo("perms complement zero.txt").out, "0 1\n");
}

#[test]
fn each_store_reports_its_own_states() {
    for (store, states) in STORES.into_iter().zip([9, 9, 12, 326, 6]) {
        let answer =
            remo(&format!("perms complement specs/data/spurious.txt --json --store {store}"))
                .json();
        assert_eq!(answer["complement"], "117");
        assert_eq!(answer["states"], states, "{store}");
    }
}

#[test]
fn generators_stand_for_their_group() {
    let answer = remo("perms complement specs/data/mathieu-12.txt --generators --json").json();
    assert!(answer["stored"] == "95040" && answer["states"] == 311810, "{answer}");

    let turn: Vec<String> = (1..=40).map(|point| point.to_string()).collect();
    let scratch = Scratch::with(&[("all.txt", format!("(1 2)\n({})\n", turn.join(" ")))]);
    let run = scratch.remo("perms complement all.txt --generators");
    assert_eq!((run.status, &*run.out), (0, ""));
    scratch
        .remo("perms complement all.txt --generators --store trie")
        .assert_refused(&["too large"]);
    scratch.remo("perms complement all.txt --store full").assert_refused(&["up to 12 points"]);
}

#[test]
fn a_line_that_is_no_permutation_is_named() {
    let scratch = Scratch::with(&[("bad.txt", "1 2 3\n3 1 1\n")]);
    scratch.remo("perms complement bad.txt").assert_refused(&["bad.txt:2:5", "1 appears twice"]);
}

#[test]
fn a_store_that_would_outgrow_the_memory_says_so() {
    let run = remo("perms complement specs/data/mathieu-12.txt --store full --max-memory 100M");
    assert!(
        run.status == 3 && run.err.contains("full store would outgrow --max-memory"),
        "{run:?}"
    );
}

#[test]
fn a_listing_that_is_cut_short_leaves_the_old_file() {
    let scratch = Scratch::with(&[("wide.txt", "(1 30)\n"), ("out.txt", "old")]);
    assert_eq!(scratch.remo("perms complement wide.txt -o out.txt --timeout 0.05").status, 3);
    assert_eq!(scratch.read("out.txt"), "old");
}

#[test]
fn a_small_store_is_drawn() {
    let scratch = Scratch::with(&[("two.txt", "1 2 3\n2 1 3\n")]);
    assert_eq!(scratch.remo("perms complement two.txt -o store.dot").status, 0);
    assert_eq!(scratch.read("store.dot").matches("label=\"3\"").count(), 2);
}

#[test]
fn the_benchmark_measures_every_store_in_both_orders() {
    let answer = remo("perms bench --degree 8 --percent 40 --rounds 1 --json").json();
    let rows = answer["rows"].as_array().unwrap();
    let peak = |store: &str| {
        let row = rows.iter().find(|row| row["store"] == store && row["order"] == "shuffled");
        row.unwrap()["peak_bytes"].as_u64().unwrap()
    };
    assert!(rows.len() == 12 && rows.iter().all(|row| row["stored"] == "16128"));
    assert!((5040..6000).contains(&peak("bits")), "{answer}");
    assert!(3 * peak("automaton") < peak("trie"), "{answer}");
}

#[test]
fn the_benchmark_takes_its_groups_from_real_searches() {
    let answer =
        remo("perms bench --sets searches --store automaton --order sorted --rounds 1 --json")
            .json();
    let sets: Vec<_> = answer["rows"].as_array().unwrap().iter().map(|row| &row["set"]).collect();
    assert_eq!(
        sets,
        [
            "1044 groups of graphs on 7",
            "318 groups of partial orders on 6",
            "317 groups of 4 by 4 matrices"
        ]
    );
}

#[test]
fn the_benchmark_runs_remos_method_with_each_store() {
    let answer = remo("perms bench --sets combinations --degree 5 --rounds 1 --json").json();
    let rows = answer["rows"].as_array().unwrap();
    assert_eq!(rows.len(), 3 * 5);
    // OEIS A007716.
    assert!(rows[..5].iter().all(|row| row["complement"] == "91"), "{answer}");
}

#[test]
fn remos_method_can_be_chosen_with_any_store() {
    let run = remo(
        "count specs/combinations/partitions.remo --scope A=6 --search remo --store trie --stats --json",
    );
    assert_eq!(run.json()["classes"], "298");
    assert!(run.err.contains("search method: double cosets"), "{}", run.err);
}

#[test]
fn the_benchmark_is_also_a_table_a_csv_file_and_a_plot() {
    let scratch = Scratch::with(&[("plot.svg", "")]);
    let run = scratch.remo("perms bench --sets subgroups --degree 6 --order sorted -o plot.svg");
    assert!(run.out.contains("| alternating group, degree 6") && run.out.contains("loses most"));
    assert_eq!(scratch.read("plot.svg").matches("<title>trie: ").count(), 2 * 4);
    let table = scratch.remo("perms bench --degree 5 --percent 10,50 --store trie --csv").out;
    assert!(table.lines().count() == 5 && table.contains(",shuffled,trie,60,60,"), "{table}");
    scratch.remo("perms bench -o plot.png").assert_refused(&["plot.png", ".svg"]);
}
