//! Enumeration from a plain spec, beside nauty's generators for that one kind of structure.

use std::process::Command;

use crate::harness::{Bench, Measured, Outcome, agree, heading, row};

/// The work, our spec and scopes, and nauty's program with the arguments that make it only count.
type Case<'a> = (&'a str, &'a str, &'a [&'a str], &'a str, &'a [&'a str]);

const CASES: [Case<'_>; 14] = [
    ("connected graphs on 9", "connected-graphs", &["V=9"], "geng", &["-c", "-u", "9"]),
    ("connected graphs on 10", "connected-graphs", &["V=10"], "geng", &["-c", "-u", "10"]),
    ("triangle-free graphs on 11", "triangle-free", &["V=11"], "geng", &["-t", "-u", "11"]),
    ("6×6 matrices", "matrices", &["A=6", "B=6"], "genbg", &["-u", "6", "6"]),
    ("posets on 9", "posets", &["A=9"], "genposetg", &["9", "q"]),
    (
        "connected quartic graphs on 13",
        "classes/quartic",
        &["V=13"],
        "geng",
        &["-cu", "-d4", "-D4", "13"],
    ),
    (
        "connected cubic graphs on 16",
        "classes/cubic",
        &["V=16"],
        "geng",
        &["-cu", "-d3", "-D3", "16"],
    ),
    ("trees on 18", "classes/trees", &["V=18"], "geng", &["-cu", "18", "17:17"]),
    ("chordal graphs on 10", "classes/chordal", &["V=10"], "geng", &["-Tu", "10"]),
    ("perfect graphs on 9", "classes/perfect", &["V=9"], "geng", &["-Pu", "9"]),
    ("claw-free graphs on 11", "classes/claw-free", &["V=11"], "geng", &["-Fu", "11"]),
    ("bipartite graphs on 12", "classes/bipartite", &["V=12"], "geng", &["-bu", "12"]),
    ("graphs of girth 5 on 14", "classes/girth-5", &["V=14"], "geng", &["-tfu", "14"]),
    ("2-connected graphs on 9", "classes/two-connected", &["V=9"], "geng", &["-Cu", "9"]),
];

/// Runs the suite. The search visits every class; Burnside's lemma gets a row of its own.
pub fn run(bench: &mut Bench) -> Outcome {
    heading("nauty");
    for (work, spec, scopes, generator, arguments) in
        CASES.into_iter().filter(|case| bench.wants(case.0))
    {
        let Some(generator) = bench.peer(&format!("nauty-{generator}")) else { continue };
        let count = |options: &[&str]| {
            let mut command = bench.remo();
            command
                .arg("count")
                .arg(bench.project_file(&format!("specs/{spec}.remo")))
                .args(options);
            command.args(scopes.iter().flat_map(|scope| ["--scope", scope]));
            command
        };
        let mut theirs = Command::new(generator);
        theirs.args(arguments);
        let [ours, theirs] = bench.in_turns([&mut count(&["--engine", "search"]), &mut theirs])?;
        agree(work, classes(&ours), generated(&theirs))?;
        row(work, &ours, &theirs);
        if spec == "matrices" {
            let [summed] = bench.in_turns([&mut count(&[])])?;
            agree(work, classes(&summed), generated(&theirs))?;
            row(&format!("{work}, only counted, by Burnside's lemma"), &summed, &theirs);
        }
    }
    listing(bench)
}

/// Both sides write every graph, and remo first has its evaluator check each.
fn listing(bench: &Bench) -> Outcome {
    let work = "connected graphs on 9, written as graph6";
    let Some(geng) = bench.wants(work).then(|| bench.peer("nauty-geng")).flatten() else {
        return Ok(());
    };
    let mut ours = Command::new(&bench.options.remo);
    ours.arg("enumerate").arg(bench.project_file("specs/connected-graphs.remo"));
    ours.args(["--scope", "V=9", "--graph6", "--jobs", "1"]);
    let [ours, theirs] = bench.in_turns([&mut ours, Command::new(geng).args(["-c", "9"])])?;
    agree(work, Some(ours.out.lines().count() as u64), generated(&theirs))?;
    row(work, &ours, &theirs);
    Ok(())
}

fn classes(run: &Measured) -> Option<u64> {
    run.json()["classes"].as_str()?.parse().ok()
}

/// The first number on the line in which a generator sums up.
fn generated(run: &Measured) -> Option<u64> {
    let summary = run.err.lines().find(|line| line.starts_with(">Z"))?;
    summary.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok())
}
