//! `remo prove` on recursion schemes.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, remo};

fn prove(text: &str, options: &str) -> Run {
    Scratch::with(&[("test.hrs", text)]).remo(&format!("prove test.hrs {options}"))
}

fn result(run: &Run) -> Value {
    run.json()["results"][0].clone()
}

#[test]
fn a_property_that_holds_comes_with_its_types() {
    let run = remo("prove specs/scheme/no-a-below-b.hrs");
    let expected =
        "accepted: holds (trivial acceptance; 2 types checked)\n  S : q0\n  F : q0 /\\ q1 -> q0\n";
    assert_eq!((run.status, run.out.as_str()), (0, expected));
}

#[test]
fn a_deterministic_automaton_fails_on_a_path() {
    let run = remo("prove specs/scheme/no-two-bs.hrs --json");
    let expected = json!({"path": "(a,2)(a,2)(a,1)(b,1)(b,0)", "nodes": 5, "cut": false});
    assert_eq!((run.status, &result(&run)["counterexample"]), (1, &expected));
    assert_eq!(result(&run)["model"]["relations"]["b"], json!([["Node3"], ["Node4"]]));
    assert!(
        remo("prove specs/scheme/no-two-bs.hrs").out.contains("state q1 has no transition on b")
    );
}

#[test]
fn an_alternating_automaton_fails_on_a_subtree() {
    let text =
        "%BEGING S -> f (f c S) (f S d). %ENDG %BEGINR f -> 2. c -> 0. d -> 0. %ENDR %BEGINATA
        q f -> (1,left) \\/ (2,right). left f -> (1,left). right f -> (2,right). %ENDATA";
    assert_eq!(result(&prove(text, "--json"))["counterexample"]["subtree"], "f (f c _) (f _ d)");
}

#[test]
fn a_long_counterexample_is_cut_and_says_so() {
    let run = remo("prove specs/scheme/no-two-bs.hrs --max-nodes 2");
    assert!(run.out.contains("path: (a,2)(a,2)...\n  the path is cut after 2 nodes"), "{run:?}");
}

#[test]
fn co_trivial_acceptance_needs_a_run_that_ends() {
    let found = remo("prove specs/scheme/two-bs-somewhere.hrs --acceptance co-trivial --json");
    let types = json!(["F : q0 -> q0", "F : q1 -> q0", "F : Top -> q0", "S : q0"]);
    assert_eq!((found.status, &result(&found)["environment"]["types"]), (0, &types));
    let endless = remo("prove specs/scheme/no-a-below-b.hrs --acceptance co-trivial");
    assert!(endless.status == 1 && endless.out.contains("never finishes reading"), "{endless:?}");
}

#[test]
fn a_finite_counterexample_is_preferred_to_an_endless_one() {
    let run =
        prove("%BEGING S -> a S d. %ENDG %BEGINA q a -> q q. %ENDA", "--acceptance co-trivial");
    assert!(run.out.contains("path: (a,2)(d,0)\n"), "{run:?}");
}

#[test]
fn cases_and_lambdas_follow_a_flag() {
    let run = remo("prove specs/scheme/lock.hrs --types");
    assert!(run.status == 0 && run.out.contains("  Loop : 1 -> free\n"), "{run:?}");
    let distinct: std::collections::HashSet<&str> = run.out.lines().collect();
    assert_eq!(distinct.len(), run.out.lines().count());
    let wrong =
        include_str!("../../specs/scheme/lock.hrs").replace("When flag unlock", "When next unlock");
    let run = prove(&wrong, "");
    assert!(run.status == 1 && run.out.contains("path: (br,2)(br,2)(unlock,0)"), "{run:?}");
}

#[test]
fn a_scheme_is_known_by_its_content_however_it_was_saved() {
    let text = include_str!("../../specs/scheme/no-two-bs.hrs").replace('\n', "\r\n");
    let bytes: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Scratch::with(&[("scheme.txt", bytes)]).remo("prove scheme.txt").status, 1);
}

#[test]
fn an_ill_sorted_scheme_is_refused_with_its_line() {
    let run = prove("%BEGING\nS -> c.\nF x -> x x.\n%ENDG %BEGINA q c -> . %ENDA", "--json");
    run.assert_refused(&["test.hrs:3:10", "ill-sorted"]);
}

#[test]
fn a_warning_stays_out_of_the_answer() {
    let run = prove("%BEGING S -> F c c. F x x -> x. %ENDG %BEGINA q c -> . %ENDA", "--json");
    assert!(result(&run)["verdict"] == "holds" && run.err.contains("test.hrs:1:25"), "{run:?}");
}
