//! Alloy models: verdicts, answers and refusals.

#[path = "alloy/counting.rs"]
mod counting;
#[path = "alloy/given.rs"]
mod given;
#[path = "alloy/integers.rs"]
mod integers;
#[path = "alloy/reading.rs"]
mod reading;
#[path = "alloy/recursion.rs"]
mod recursion;
#[path = "alloy/traces.rs"]
mod traces;

use serde_json::{Value, json};

use crate::support::{Run, Scratch, remo};

/// Runs a verb, with options after it, on a model called `m.als`.
fn on(model: &str, arguments: &str) -> Run {
    Scratch::with(&[("m.als", model)]).remo(&format!("{arguments} m.als"))
}

fn results(run: &Run) -> Vec<Value> {
    run.json()["results"].as_array().unwrap_or_else(|| panic!("{run:?}")).clone()
}

fn verdicts(run: &Run) -> String {
    let each =
        results(run).into_iter().map(|result| result["verdict"].as_str().unwrap().to_owned());
    each.collect::<Vec<_>>().join(" ")
}

#[test]
fn every_bundled_model_meets_its_expectations() {
    for folder in ["specs/alloy", "specs/alloy/rules"] {
        let entries = std::fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR")));
        let names = entries.unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let names: Vec<String> = names.filter(|name| name.ends_with(".als")).collect();
        assert!(names.len() > 3);
        for name in names {
            let run = remo(&format!("check {folder}/{name}"));
            assert!(
                run.status == 0 && (name == "t_len11.als" || !run.out.contains("vacuous")),
                "{name}: {run:?}"
            );
        }
    }
}

#[test]
fn commands_are_answered_in_order_and_chosen_by_place_or_label() {
    let model = "sig A {} run { #A = 3 } slow: check { no A } for 6 run few { #A = 4 } check { lone A } for 1";
    let run = on(model, "check --json --jobs 4");
    let names: Vec<Value> = results(&run).iter().map(|result| result["name"].clone()).collect();
    assert_eq!(json!(names), json!(["run$1", "slow", "few", "check$4"]));
    assert_eq!((verdicts(&run).as_str(), run.status), ("found fails none holds", 1));
    assert_eq!(verdicts(&on(model, "check --json --command few")), "none");
    assert_eq!(on(model, "find --json --command 1").json()["verdict"], "fails");
    on(model, "check --command 4").assert_refused(&["no command `4`", "2 few"]);
}

#[test]
fn only_a_broken_expectation_is_a_failure() {
    assert_eq!(on("sig A {} check { no A } expect 1 run { #A = 4 } expect 0", "check").status, 0);
    assert_eq!(on("sig A {} run { some A } expect 0", "check").status, 1);
}

#[test]
fn a_command_with_a_bad_scope_does_not_hold_up_the_others() {
    let run = on("sig A, B {}\nrun {} for 2 A\nrun {}", "check --json");
    run.assert_refused(&["m.als:2:1", "`B`"]);
    assert_eq!(verdicts(&run), "unknown found");
}

#[test]
fn an_instance_has_its_signatures_fields_and_witnesses() {
    let model = r#"abstract sig A { n: Int } one sig B, C extends A { s: String } sig D in A {}
        pred p[x: A] { x.n = -2 and B.n = 3 and D = x and B.s = "<b>" } run p"#;
    let expected = json!({
        "types": {"A": ["B$0", "C$0"], "B": ["B$0"], "C": ["C$0"]},
        "relations": {
            "D": [["C$0"]],
            "n": [["B$0", "3"], ["C$0", "-2"]],
            "B.s": [["B$0", "\"<b>\""]],
            "C.s": [["C$0", "\"<b>\""]],
        },
        "witnesses": {"x": [["C$0"]]},
    });
    assert_eq!(results(&on(model, "check --json"))[0]["model"], expected);
}

#[test]
fn an_instance_that_needs_an_overflow_is_flagged_and_can_be_excluded() {
    let model = "sig A { n: Int }
        check { all a: A | a.n > 0 implies plus[a.n, 1] > 0 }
        run { #A < 0 } for 8
        run { some a: A | plus[a.n, 1] = 5 }
        run { some A and A.n = 7 and (plus[A.n, 1] < 0 or some A) }
        check { all a: A | plus[a.n, 1] != 3 }";
    let flags: Vec<bool> =
        results(&on(model, "check --json")).iter().map(|r| r["overflow"] == true).collect();
    assert_eq!(flags, [true, true, false, false, false]);
    assert_eq!(verdicts(&on(model, "check --json --no-overflow")), "holds none found found fails");
}

#[test]
fn a_note_says_when_an_ordering_made_a_scope_exact() {
    let run =
        on("open util/ordering[A] sig A {} run {} for 4 run {} for exactly 4 A", "check --json");
    assert_eq!(results(&run)[0]["notes"], json!(["util/ordering makes the scope of A exactly 4"]));
    assert_eq!(results(&run)[1]["notes"], Value::Null);
}

#[test]
fn a_vacuous_check_is_reported_with_a_minimal_core() {
    let model = "sig A { f: one A }\nfact {\n some A\n lone A\n f = ~f\n}\nfact loopless { no f & iden }\ncheck { no A }";
    let result = &results(&on(model, "check --json --core"))[0];
    let lines: Vec<&Value> =
        result["core"].as_array().unwrap().iter().map(|fact| &fact["line"]).collect();
    assert_eq!(result["vacuous"], true);
    assert!(json!(lines) == json!([1, 3, 4, 7]) || json!(lines) == json!([1, 4, 7, 8]), "{result}");
    assert_eq!(
        results(&on("some sig A {} check { some A }", "check --json"))[0]["vacuous"],
        Value::Null
    );
}

#[test]
fn the_smallest_counterexample_has_the_fewest_atoms() {
    let model = "sig A { f: set B } sig B {} check { all a: A | lone a.f or some B - a.f } for 9";
    let types = &results(&on(model, "check --json --smallest"))[0]["model"]["types"];
    assert_eq!(*types, json!({"A": ["A$0"], "B": ["B$0", "B$1"]}));
}

#[test]
fn a_growing_scope_runs_its_first_size_and_checks_them_all() {
    let model = "sig A {} run { #A = 2 } for 1..3 A check { #A < 3 } for 1..3 A check { #A < 4 } for 1..3 A";
    assert_eq!(verdicts(&on(model, "check --json")), "none fails holds");
}

#[test]
fn xml_is_well_formed_and_has_a_state_for_each_step() {
    let model = "one sig A { var s: lone String }\nrun { no s and after A.s = \"<&>\" }";
    let scratch = Scratch::with(&[("m.als", model)]);
    assert_eq!(scratch.remo("check m.als --xml out.xml").status, 0);
    let text = scratch.read("out.xml");
    let mut reader = quick_xml::Reader::from_str(&text);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    assert_eq!(text.matches("<instance ").count(), 2);
    assert!(
        text.contains("label=\"this/A\"") && text.contains("&quot;&lt;&amp;&gt;&quot;"),
        "{text}"
    );
    assert_eq!(scratch.remo("check m.als --xml").out, text);
    scratch.remo("check m.als --xml m.als").assert_refused(&["over a model"]);
}
