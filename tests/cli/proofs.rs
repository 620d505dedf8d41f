//! `prove` on words, trees and systems.

use serde_json::json;

use crate::support::{Run, Scratch, remo};

/// Each verdict, with the size of its counterexample.
fn verdicts(run: &Run) -> String {
    let verdict = |result: &serde_json::Value| {
        let size =
            result["model"]["types"]["P"].as_array().map(|atoms| format!("@{}", atoms.len()));
        format!("{}{}", result["verdict"].as_str().unwrap(), size.unwrap_or_default())
    };
    run.json()["results"].as_array().unwrap().iter().map(verdict).collect::<Vec<_>>().join(" ")
}

fn prove(spec: &str, options: &str) -> Run {
    Scratch::with(&[("a.remo", spec)]).remo(&format!("prove a.remo --json {options}"))
}

#[test]
fn the_examples_have_their_verdicts() {
    for (file, expected) in [
        ("words.remo", "holds holds holds holds holds fails@3 fails@38"),
        ("trees.remo", "holds holds holds holds holds fails@4"),
        ("mutex.remo", "holds"),
        ("mutex-neighbours.remo", "fails@3 holds"),
        ("token-ring.remo", "holds"),
        ("token-tree.remo", "holds fails@7"),
        ("token.json", "holds fails@3"),
    ] {
        let run = remo(&format!("prove specs/proof/{file} --json"));
        assert_eq!(
            (&*verdicts(&run), run.status),
            (expected, i32::from(expected.contains("fails"))),
            "{file}"
        );
    }
}

#[test]
fn a_bounded_check_misses_what_a_proof_finds() {
    let check = |scope| {
        verdicts(&remo(&format!(
            "check specs/proof/mutex-neighbours.remo --scope P={scope} --json"
        )))
    };
    assert_eq!(
        [check("1..2"), check("1..6"), check("5")],
        ["holds holds", "fails@3 holds", "fails@5 holds"]
    );
}

#[test]
fn a_failure_comes_with_a_shortest_run() {
    let run = remo("prove specs/proof/token.json --property never_third --json");
    assert_eq!(
        run.json()["results"][0]["run"],
        json!(["token idle idle", "idle token idle", "idle idle token"])
    );
    let text = remo("prove specs/proof/token.json --property never_third").out;
    assert!(text.contains("after 2 steps") && text.contains("step 1:  idle  token idle"), "{text}");
}

#[test]
fn each_method_proves_a_protocol_by_itself() {
    for (method, file) in [
        ("closure", "token.json --property never_lost"),
        ("widening", "token-tree.remo --property single"),
        ("learning", "mutex.remo"),
        ("abstraction", "mutex.remo"),
        ("traps", "token.json --property never_lost"),
    ] {
        let run = remo(&format!("prove specs/proof/{file} --method {method} --json"));
        assert_eq!(run.json()["results"][0]["method"], method, "{run:?}");
    }
}

/// With several tokens the closure would have to count them, so this step asks for one.
#[test]
fn the_closure_of_a_tree_transducer_proves_a_protocol() {
    let spec = "tree { node/2, holder/2, leaf/0, source/0 }
        def token = holder + source
        init: one source && no holder
        step: one token && holder' + source' = (left + right).token
        property single: lone token";
    let run = Scratch::with(&[("s.remo", spec)]).remo("prove s.remo --method closure --json");
    assert_eq!(run.json()["results"][0]["method"], "closure", "{run:?}");
}

#[test]
fn a_width_is_only_for_graphs() {
    for file in ["proof/words.remo", "proof/token.json", "scheme/lock.hrs"] {
        remo(&format!("prove specs/{file} --treewidth 2")).assert_refused(&["for graph specs"]);
    }
}

#[test]
fn a_limit_is_named_and_keeps_the_other_verdicts() {
    let run = remo("prove specs/proof/token-tree.remo --method search --timeout 0.5 --json");
    let unknown = run.json()["results"][0].to_string();
    assert!(unknown.contains("unknown") && unknown.contains("time limit of 0.5 s"), "{run:?}");
}

#[test]
fn forty_free_sets_are_not_a_trillion_letters() {
    let sets: String = (0..20).map(|i| format!("set A{i} : P set B{i} : P\n")).collect();
    let all = |form: &str| {
        (0..20).map(|i| form.replace('#', &i.to_string())).collect::<Vec<_>>().join(" && ")
    };
    let (premise, conclusion) = (all("A# = B#"), all("B# in A#"));
    let spec = format!(
        "word {{ a }} {sets} property p: {premise} => {conclusion} property q: {conclusion} => {premise}"
    );
    assert_eq!(verdicts(&prove(&spec, "")), "holds fails@1");
}

#[test]
fn a_costly_quantifier_is_put_off_without_changing_the_answer() {
    let far = format!("some X: set P | X in a && some X{} - succ.P", ".succ".repeat(15));
    let spec = format!(
        "word {{ a, b }} property p: !({far}) property q: ({far}) => #P > 15 property r: {far}"
    );
    assert_eq!(verdicts(&prove(&spec, "")), "fails@16 holds fails@1");
}

#[test]
fn unknown_sets_are_parameters_and_axioms_bound_every_configuration() {
    let line = "word { idle, token } set Wall : P init: token = P - P.succ && no token & Wall
        step: some p: token | some p.succ && token' = p.succ
        property stopped: no token & Wall.less\n";
    assert_eq!(verdicts(&prove(line, "")), "fails@3");
    assert_eq!(verdicts(&prove(&format!("{line} axiom no token & Wall"), "")), "holds");
}

#[test]
fn a_vacuous_proof_says_so() {
    for spec in [
        "word { a } axiom no a property p: false",
        "word { a } init: no a step: true property p: false",
    ] {
        assert_eq!(prove(spec, "").json()["results"][0]["vacuous"], true, "{spec}");
    }
}

#[test]
fn the_minimal_automaton_is_drawn() {
    let folder = Scratch::with(&[(
        "a.remo",
        "word { a, b } property twice: some a.succ & a property all_: some P",
    )]);
    assert_eq!(folder.remo("prove a.remo --property twice --automaton a.dot").status, 1);
    let dot = folder.read("a.dot");
    assert!(dot.contains("q2") && !dot.contains("q3") && dot.contains("a|b"), "{dot}");
    assert_eq!(folder.remo("prove a.remo --property all_ -o b.dot").status, 0);
    assert!(folder.read("b.dot").contains("q1"));
}

#[test]
fn what_cannot_be_proved_is_refused() {
    prove("word { a, b }\nproperty p: #a = #b", "").assert_refused(&["a.remo:2:"]);
    prove("type A = 2 property p: some A", "")
        .assert_refused(&["no word, tree or graph", "remo check"]);
    prove("word { a }", "").assert_refused(&["no property"]);
    prove("word { a } property good: some a", "--property god").assert_refused(&["`good`"]);
    prove("word { a } property p: some a", "--method closure")
        .assert_refused(&["--method is for systems"]);
    prove("word { a } property p: some a", "--automaton a.png").assert_refused(&[".dot"]);
}
