//! Classes of structures: two wordings of one class, and SAT modulo symmetries beside search.

use std::process::Command;

use crate::harness::{Bench, Measured, Outcome, agree};

/// Two specs of one class, and the scope.
const WORDINGS: [(&str, &str, &str); 4] = [
    ("ramsey-4-4", "ramsey-4-4-nested", "V=11"),
    ("trees", "trees-by-size", "V=17"),
    ("bipartite", "bipartite-walks", "V=12"),
    ("claw-free", "claw-free-sets", "V=11"),
];

/// Specs with few classes among many candidates, and their scopes.
const SPARSE: [(&str, &[&str]); 2] =
    [("triangle-free-chi4", &["V=13"]), ("steiner-incidence", &["A=13", "B=26"])];

/// Runs the suite.
pub fn run(bench: &mut Bench) -> Outcome {
    println!("| wordings | first, s | second, s | slower / faster |");
    println!("| --- | ---: | ---: | ---: |");
    for (first, second, scope) in WORDINGS.into_iter().filter(|case| bench.wants(case.0)) {
        let [mut a, mut b] = [first, second].map(|spec| count(bench, spec, &[scope], "search"));
        let [a, b] = bench.in_turns([&mut a, &mut b])?;
        agree(first, classes(&a), classes(&b))?;
        let ratio = a.cpu.max(b.cpu) / a.cpu.min(b.cpu);
        println!("| {first}, {second}, {scope} | {:.3} | {:.3} | {ratio:.2} |", a.cpu, b.cpu);
    }
    println!("\n| work | sat, s | auto, s | search, s |");
    println!("| --- | ---: | ---: | ---: |");
    for (spec, scopes) in SPARSE.into_iter().filter(|case| bench.wants(case.0)) {
        let mut commands =
            ["sat", "auto", "search"].map(|engine| count(bench, spec, scopes, engine));
        let runs = bench.in_turns(commands.each_mut())?;
        print!("| {spec}, {} |", scopes.join(", "));
        for run in &runs {
            if run.cpu + 0.1 >= f64::from(bench.options.patience) {
                print!(" over {} |", bench.options.patience);
            } else {
                agree(spec, classes(run), classes(&runs[0]))?;
                print!(" {:.3} |", run.cpu);
            }
        }
        println!();
    }
    Ok(())
}

fn count(bench: &Bench, spec: &str, scopes: &[&str], engine: &str) -> Command {
    let mut command = bench.impatient(&bench.options.remo);
    command.args(["count", "--json", "--jobs", "1", "--engine", engine]);
    command.arg(bench.project_file(&format!("specs/classes/{spec}.remo")));
    command.args(scopes.iter().flat_map(|scope| ["--scope", scope]));
    command
}

fn classes(run: &Measured) -> Option<String> {
    run.json()["classes"].as_str().map(str::to_owned)
}
