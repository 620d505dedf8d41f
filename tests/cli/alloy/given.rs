//! `eval`, `--given`, `--scope` and the failing part, on Alloy models.

use serde_json::{Value, json};

use super::{on, results, verdicts};
use crate::support::{Run, Scratch, finish, program};

const FOLDERS: &str = include_str!("../../../specs/alloy/folders.als");
const LOCK: &str = include_str!("../../../specs/alloy/lock.als");

fn eval(scratch: &Scratch, options: &str, term: &str) -> Run {
    let mut command = program(&scratch.path("."));
    finish(command.args(["eval", "m.als", "--json"]).args(options.split(' ')).args(["--", term]))
}

#[track_caller]
fn value(scratch: &Scratch, options: &str, term: &str) -> Value {
    eval(scratch, options, term).json()["value"].clone()
}

#[test]
fn an_instance_comes_back_the_same_from_json_and_from_xml() {
    let ordered = "open util/ordering[A] as o sig A { n: Int, s: seq A, t: String } sig B extends A {}
        enum E { X, Y } one sig O { e: E } run { #B = 1 and o/last in B and \"x\" in A.t and O.e = Y }";
    let meta = "sig A { private f: one A } run { some A and all g: A$.fields | some g.value }";
    for (model, command) in [(FOLDERS, 1), (LOCK, 2), (ordered, 0), (meta, 0)] {
        let scratch = Scratch::with(&[("m.als", model)]);
        let find = |more: &str| {
            let mut answer =
                scratch.remo(&format!("find m.als --json --command {command} {more}")).json();
            for part in ["types", "relations"] {
                let tables = answer["model"][part].as_object_mut().unwrap().values_mut();
                tables.for_each(|rows| rows.as_array_mut().unwrap().sort_by_key(Value::to_string));
            }
            json!([answer["model"]["types"], answer["model"]["relations"], answer["loops_to"]])
        };
        let first = find("-o a.json --xml a.xml");
        assert_eq!([find("--given a.json"), find("--given a.xml")], [first.clone(), first]);
        let count = scratch.remo(&format!("count m.als --json --command {command} --given a.xml"));
        assert_eq!(count.json()["labelled"], "1");
    }
}

#[test]
fn a_term_may_use_functions_atoms_and_witnesses() {
    let model = r#"{"types": {"File": ["f"], "Folder": ["top", "low"]}, "witnesses": {"e": ["f"]},
        "relations": {"Root": ["top"], "entries": [["top", "low"], ["low", "f"]]}}"#;
    let scratch = Scratch::with(&[("m.als", FOLDERS), ("g.json", model)]);
    for (term, expected) in [
        ("Root.^entries - Folder", json!([["f"]])),
        ("top.(moved[e, top]) - low", json!([["f"]])),
        ("#Entry", json!(3)),
        ("plus[7, 1]", json!(-8)),
        ("tree[entries] and not tree[moved[low, low]]", json!(true)),
        ("some s: set Entry | #s = 4", json!(false)),
    ] {
        assert_eq!(value(&scratch, "--given g.json", term), expected, "{term}");
    }
    assert_eq!(value(&scratch, "--given g.json --scope Int=5", "plus[7, 1]"), 8);
    assert!(eval(&scratch, "--given g.json", "plus[7, 1]").err.contains("overflow"));
    eval(&scratch, "--given g.json", "Root.entires").assert_refused(&["<term>:1:6", "entries"]);
    scratch.remo("eval m.als Root").assert_refused(&["no instance", "--given"]);
}

#[test]
fn a_term_has_the_integers_of_the_command_that_was_answered() {
    let scratch = Scratch::with(&[("m.als", "run small {} run wide {} for 6 Int")]);
    scratch.remo("check m.als -o a.json");
    scratch.remo("find m.als --scope Int=5 -o b.json");
    let greatest = ["a.json", "a.json --command w*", "a.json --command 1", "b.json"]
        .map(|given| value(&scratch, &format!("--given {given}"), "int[max[Int]]"));
    assert_eq!(greatest, [7, 31, 31, 15]);
}

#[test]
fn a_trace_is_evaluated_at_any_state_of_its_lasso() {
    let model = "one sig C { var n: Int }
        run { C.n = 0 and always (C.n' = (C.n = 3 implies 2 else plus[C.n, 1])) }";
    let scratch = Scratch::with(&[("m.als", model)]);
    scratch.remo("find m.als -o a.json --xml a.xml");
    for file in ["a.json", "a.xml"] {
        let at =
            |state: usize, term| value(&scratch, &format!("--given {file} --state {state}"), term);
        assert_eq!([0, 1, 3, 4, 1001].map(|state| at(state, "int[C.n]")), [0, 1, 3, 2, 3]);
        assert_eq!([2, 4].map(|state| at(state, "before C.n = 1")), [true, false]);
        assert_eq!([1, 2].map(|state| at(state, "always C.n > 1")), [false, true]);
    }
}

#[test]
fn the_first_states_of_a_trace_leave_the_rest_open() {
    // Of the words on two letters that have a lasso of at most three states, these begin so.
    for (start, expected) in [("1", "9"), ("10", "5"), ("101", "3")] {
        let state =
            |on| json!({"relations": {"On": if on == '1' { json!(["O$0"]) } else { json!([]) }}});
        let trace = json!({"trace": start.chars().map(state).collect::<Vec<_>>()}).to_string();
        let model = "one sig O {} var sig On in O {} run {} for 3 steps";
        let scratch = Scratch::with(&[("m.als", model), ("t.json", &trace)]);
        let count = scratch.remo("count m.als --given t.json --json");
        assert_eq!(count.json()["classes"], expected, "{start}");
    }
}

#[test]
fn a_given_first_state_starts_the_traces_of_any_length() {
    let model = "one sig O {} var sig On, Late in O {} fact { always (On' = On and Late' = On) }
        check { always no On } for 1.. steps  check { always no Late } for 1.. steps";
    for (on, expected) in [("", "holds holds"), (r#""O$0""#, "fails fails")] {
        let state = format!(r#"{{"relations": {{"On": [{on}], "Late": []}}}}"#);
        let scratch = Scratch::with(&[("m.als", model), ("g.json", &state)]);
        assert_eq!(verdicts(&scratch.remo("check m.als --given g.json --json")), expected);
    }
}

#[test]
fn a_model_that_does_not_fit_is_refused() {
    for (model, part) in [
        (r#"{"types": {"Fodler": []}}"#, "Folder"),
        (r#"{"types": {"File": ["x"], "Folder": ["x"]}}"#, "share no atom"),
        (
            r#"{"types": {"File": ["f"]}, "relations": {"entries": [["f", "f"]]}}"#,
            "against its type",
        ),
        (r#"{"relations": {"Root": ["nobody"]}}"#, "in no signature"),
        (r#"{"trace": [{"types": {"File": ["f"]}}, {"types": {"File": []}}]}"#, "not `var`"),
        ("<alloy><instance>", "well-formed"),
    ] {
        let scratch = Scratch::with(&[("m.als", FOLDERS), ("g", model)]);
        scratch.remo("find m.als --given g").assert_refused(&[part]);
    }
}

#[test]
fn a_scope_replaces_the_commands_own_and_keeps_the_others() {
    let model = "sig A {} sig B {} run { #A = 5 and #B = 3 } run { #A < 5 } for exactly 2 A, 1 B";
    assert_eq!(verdicts(&on(model, "check --json")), "none found");
    assert_eq!(verdicts(&on(model, "check --json --scope A=5")), "found none");
    assert_eq!(on("sig A {} run {}", "count --json --scope A=2..4").json()["classes"], "3");
    assert_eq!(verdicts(&on(LOCK, "check --json --command serv* --scope steps=3")), "holds");
    on(model, "check --command 0 --scope C=1").assert_refused(&["no signature `C`"]);
}

#[test]
fn the_failing_part_is_followed_into_predicates_and_states() {
    let part = |model, command: &str| {
        let result = results(&on(model, &format!("check --json --command {command}"))).remove(0);
        let part = &result["failing_part"];
        (part["text"].as_str().unwrap().to_owned(), part["line"].clone(), part["state"].clone())
    };
    assert_eq!(part(FOLDERS, "anyMove"), ("Entry in Root.*r".into(), json!(8), Value::Null));
    let model = "var sig A {} fact { no A and after no A and after after always one A }
        check late { always (lone A and no A) } check never { eventually #A = 2 }";
    assert_eq!(part(model, "late"), ("no A".into(), json!(2), json!(2)));
    assert_eq!(part(model, "never").0, "eventually #A = 2");
}

#[test]
fn the_xml_has_meta_fields_private_marks_and_an_absolute_name() {
    let xml = on("sig A { private f: one A } run { one A and some A$.fields }", "find --xml -").out;
    let line =
        |label: &str| xml.lines().find(|it| it.contains(&format!("<field label=\"{label}\"")));
    assert!(line("f").unwrap().contains("private=\"yes\""), "{xml}");
    assert!(
        ["value", "fields", "subfields"].map(line).iter().all(|it| it.unwrap().contains("meta="))
    );
    let names = xml.split("filename=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    assert_eq!(names.filter(|name| std::path::Path::new(name).is_absolute()).count(), 2, "{xml}");
}
