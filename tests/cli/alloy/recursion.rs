//! Recursion, and commands that are chained.

use super::{on, results, verdicts};
use crate::support::Scratch;

const LINKS: &str = "sig Link { to: lone Link }
    fun hops[l: Link]: Int { no l.to => 0 else plus[1, hops[l.to]] }
    fun rest[l: Link]: set Link { no l.to => none else let n = l.to | rest[n] + n }
    pred even[l: Link] { no l.to or odd[l.to] } pred odd[l: Link] { some l.to and even[l.to] }\n";

#[test]
fn recursion_goes_as_deep_as_the_scope_needs() {
    let model = format!(
        "{LINKS} fact {{ no iden & ^to }}
        run {{ some l: Link | hops[l] = 6 }} for 7 run {{ some l: Link | hops[l] = 6 }} for 6
        check {{ all l: Link | rest[l] = l.^to and (even[l] iff not odd[l]) }} for 6"
    );
    assert_eq!(verdicts(&on(&model, "check --json")), "found none holds");
    let shallow = on(&model, "check --json --unroll 1");
    assert_eq!((verdicts(&shallow).as_str(), shallow.status), ("unknown unknown unknown", 3));
    assert!(on(&model, "check --unroll 1").out.contains("--unroll"));
}

#[test]
fn a_recursion_that_may_not_end_decides_only_what_does_not_depend_on_it() {
    let model = format!(
        "{LINKS} check {{ all l: Link | even[l] or odd[l] }} check {{ all l: Link | even[l] }}
        check {{ all l: Link | no l.to implies even[l] }} pred p[l: Link] {{ not p[l.to] }} run p"
    );
    assert_eq!(verdicts(&on(&model, "check --json")), "unknown fails holds unknown");
}

#[test]
fn recursion_on_numbers_and_counts_are_exact() {
    let model = "fun fib[n: Int]: Int { n < 2 => n else plus[fib[minus[n, 1]], fib[minus[n, 2]]] }
        check { fib[11] = 89 } for 8 Int";
    assert_eq!(verdicts(&on(model, "check --json")), "holds");
    let paths =
        format!("{LINKS} fact {{ no iden & ^to }} run {{ some l: Link | hops[l] > 4 }} for 6");
    assert_eq!(on(&paths, "count --json").json()["labelled"], "720");
}

#[test]
fn the_evaluator_unrolls_as_far_as_the_instance_needs() {
    let model = format!("{LINKS} run {{ #^to = 15 and no iden & ^to }} for 6 but 5 Int");
    let answer = on(&model, "check --json").out;
    let scratch = Scratch::with(&[("m.als", &model), ("a.json", &answer)]);
    assert_eq!(scratch.remo("eval m.als hops[Link-Link.to] --given a.json").out.trim(), "5");
}

#[test]
fn a_chain_is_one_command_whose_runs_extend_each_other() {
    let model = "sig A { f: set A }
        run { some A and f = A -> A } for 1 => grown: run { #A = 2 and lone f } for 2
        run { some A and some f } for 1 => run { no f } for 2
        run { #A = 2 } for 1 => run {} for 2
        check { lone A } for 1 => check { lone A } for 2";
    let run = on(model, "check --json");
    assert_eq!(verdicts(&run), "found found none fails");
    let results = results(&run);
    assert_eq!(results[0]["name"], "grown");
    assert_eq!(results[0]["model"]["types"]["A"].as_array().unwrap().len(), 2);
    assert_eq!(results[0]["model"]["relations"]["f"].as_array().unwrap().len(), 1);
    assert!(results[1]["notes"].to_string().contains("cannot extend"));
}
