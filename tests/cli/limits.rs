//! Every question that was asked gets its entry at a limit, and no limit becomes a verdict.

use crate::support::{Run, Scratch, finish};

const GROWING: &str =
    "sig A { f: A -> A -> one A } run small {} for 2 run big {} for 32 run last {} for 2";

fn verdicts(run: &Run) -> Vec<String> {
    let results = run.json()["results"].as_array().cloned().unwrap_or_default();
    results.iter().map(|result| result["verdict"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_command_that_outgrows_the_memory_leaves_the_others_their_answers() {
    let run =
        Scratch::with(&[("m.als", GROWING)]).remo("check m.als --json --jobs 1 --max-memory 120M");
    assert_eq!(
        (verdicts(&run), run.status),
        (["found", "unknown", "found"].map(String::from).to_vec(), 3)
    );
}

#[test]
fn no_time_at_all_leaves_each_question_unknown() {
    let spec = "type A = 12  rel R : A * A  property p: ~~R = R  property q: R . R in +R";
    let word = "word { a, b }  property p: some a || some b  property q: no a & b";
    let scratch = Scratch::with(&[("m.als", GROWING), ("s.remo", spec), ("w.remo", word)]);
    for (arguments, asked) in [("check m.als", 3), ("check s.remo", 2), ("prove w.remo", 2)] {
        let run = scratch.remo(&format!("{arguments} --json --timeout 0"));
        assert_eq!((verdicts(&run), run.status), (vec!["unknown".to_owned(); asked], 3), "{run:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_addresses_gives_unknown() {
    let scratch = Scratch::with(&[("m.als", GROWING)]);
    // Under the larger cap the translation fits, and it is CaDiCaL that is refused.
    for megabytes in [150, 700] {
        let script = format!(
            "ulimit -v {}; exec \"$0\" check m.als --json --jobs 1 --max-memory 4G",
            megabytes << 10
        );
        let mut shell = std::process::Command::new("sh");
        let run = finish(shell.current_dir(scratch.path(".")).args([
            "-c",
            &script,
            env!("CARGO_BIN_EXE_remo"),
        ]));
        assert!(
            run.status == 3 && verdicts(&run).len() == 3 && verdicts(&run)[1] == "unknown",
            "{run:?}"
        );
    }
}

#[test]
fn a_verdict_comes_though_the_test_of_vacuity_has_no_end() {
    let model =
        "open util/ordering[Hole] open util/ordering[Bird] sig Hole {} sig Bird { at: one Hole }
        fact { all disj a, b: Bird | a.at != b.at } check { Bird = Bird } for 16 Bird, 15 Hole";
    let run = Scratch::with(&[("m.als", model)]).remo("check m.als");
    assert!(
        run.status == 0 && run.out.contains("holds") && run.out.contains("it is open"),
        "{run:?}"
    );
}
