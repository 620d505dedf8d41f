//! Alloy's commands beside mettle, the size of their clauses beside Alloy's, and enumeration.

#[path = "alloy/enumeration.rs"]
mod enumeration;
#[path = "alloy/hard.rs"]
pub mod hard;
#[path = "alloy/traces.rs"]
pub mod traces;

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use crate::harness::{Bench, Measured, Outcome, agree, heading, row};

/// A command gets a row of its own if either side needs this many seconds.
const SLOW: f64 = 0.5;
/// Seconds after which varisat is stopped.
const VARISAT_LIMIT: &str = "10";

/// One command of a file, with Alloy's answer.
struct Case {
    file: String,
    command: String,
    satisfiable: bool,
}

/// The runs of one case. mettle refuses a few.
struct Runs {
    work: String,
    ours: Measured,
    varisat: Measured,
    mettle: Option<Measured>,
}

/// Runs the suite.
pub fn run(bench: &mut Bench) -> Outcome {
    match bench.options.acceptance.clone() {
        Some(folder) => commands(bench, &folder)?,
        None => println!("skipped: Alloy's example models need --acceptance FOLDER"),
    }
    enumeration::run(bench)
}

/// The lines of a table with tabs, split into fields.
fn table(path: &Path) -> Outcome<Vec<Vec<String>>> {
    let text = std::fs::read_to_string(path).map_err(|e| format!("{}: {e}", path.display()))?;
    let lines = text.lines().filter(|line| !line.starts_with('#') && !line.is_empty());
    Ok(lines.map(|line| line.split('\t').map(str::to_owned).collect()).collect())
}

fn case(fields: &[String]) -> Option<Case> {
    let ["check", file, "--command", command] = fields.get(1)?.split(' ').collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let satisfiable = is_satisfiable(fields.get(2)?.strip_prefix("verdicts=")?)?;
    Some(Case { file: file.into(), command: command.into(), satisfiable })
}

fn is_satisfiable(verdict: &str) -> Option<bool> {
    match verdict {
        "found" | "fails" | "SAT" | "COUNTEREXAMPLE" => Some(true),
        "none" | "holds" | "UNSAT" | "VALID" => Some(false),
        _ => None,
    }
}

fn our_answer(run: &Measured) -> Option<bool> {
    is_satisfiable(run.json()["results"][0]["verdict"].as_str()?)
}

fn their_answer(run: &Measured) -> Option<bool> {
    run.out.lines().find_map(|line| is_satisfiable(line.split_whitespace().next()?))
}

/// A figure that `--stats` printed.
fn figure(run: &Measured, name: &str) -> Option<f64> {
    let line = run.err.lines().find(|line| line.trim_start().starts_with(name))?;
    line.split_whitespace().next_back()?.replace(',', "").parse().ok()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

fn commands(bench: &Bench, folder: &Path) -> Outcome {
    let mettle = bench.peer("mettle");
    let mut all = Vec::new();
    for fields in table(&folder.join("cases/alloy.tsv"))? {
        let case = case(&fields).ok_or_else(|| format!("cannot read the case {fields:?}"))?;
        let work = format!("{} {}", case.file, case.command);
        if bench.wants(&work) {
            all.push(measure(bench, folder, mettle.as_deref(), &case, work)?);
        }
    }
    if !all.is_empty() {
        compare_times(&all);
        compare_solvers(&all);
        compare_sizes(&all, &table(&folder.join("alloy-baseline.tsv"))?);
    }
    Ok(())
}

fn measure(
    bench: &Bench,
    folder: &Path,
    mettle: Option<&Path>,
    case: &Case,
    work: String,
) -> Outcome<Runs> {
    let file = folder.join(&case.file);
    let remo = || {
        let mut command = bench.remo();
        command.arg("check").arg(&file).args(["--command", &case.command, "--stats"]);
        command
    };
    let (ours, mettle) = match mettle {
        Some(path) => {
            let mut theirs = Command::new(path);
            theirs.arg("exec").arg(&file).args(["--command", &case.command]);
            theirs.args(["--solver", "cadical", "--allow-overflow"]);
            let [ours, theirs] = bench.in_turns([&mut remo(), &mut theirs])?;
            (ours, Some(theirs).filter(|run| their_answer(run).is_some()))
        }
        None => (bench.in_turns([&mut remo()])?[0].clone(), None),
    };
    let varisat =
        bench.measure(remo().args(["--solver", "varisat", "--timeout", VARISAT_LIMIT]))?;
    agree(&work, our_answer(&ours), Some(case.satisfiable))?;
    for other in [mettle.as_ref().and_then(their_answer), our_answer(&varisat)] {
        agree(&work, our_answer(&ours), other.or(Some(case.satisfiable)))?;
    }
    Ok(Runs { work, ours, varisat, mettle })
}

fn compare_times(all: &[Runs]) {
    let both: Vec<(&str, &Measured, &Measured)> = all
        .iter()
        .filter_map(|runs| Some((&*runs.work, &runs.ours, runs.mettle.as_ref()?)))
        .collect();
    if both.is_empty() {
        return;
    }
    heading("mettle");
    let (mut our_total, mut their_total) = (Measured::default(), Measured::default());
    for &(work, ours, theirs) in &both {
        if ours.cpu.max(theirs.cpu) >= SLOW {
            row(work.rsplit('/').next().unwrap_or(work), ours, theirs);
        }
        for (total, run) in [(&mut our_total, ours), (&mut their_total, theirs)] {
            total.cpu += run.cpu;
            total.peak_bytes = total.peak_bytes.max(run.peak_bytes);
        }
    }
    row(&format!("all {} commands that both answer", both.len()), &our_total, &their_total);
    let (ours, theirs) = (both.iter().map(|run| run.1.cpu), both.iter().map(|run| run.2.cpu));
    println!("\nMedian: remo {:.4} s, mettle {:.4} s.", median(ours), median(theirs));
    let long = both.iter().filter(|(_, ours, theirs)| ours.cpu.max(theirs.cpu) > 1.0);
    let ratios = long.map(|(work, ours, theirs)| (ours.cpu / theirs.cpu, work));
    if let Some((ratio, work)) = ratios.max_by(|a, b| a.0.total_cmp(&b.0)) {
        println!("Worst remo / mettle among commands of over a second: {ratio:.2}, on {work}.");
    }
}

fn compare_solvers(all: &[Runs]) {
    let stopped = all.iter().filter(|runs| our_answer(&runs.varisat).is_none()).count();
    println!(
        "All {} commands: {:.2} s with the default solver; {:.2} s with varisat, which was stopped \
         after {VARISAT_LIMIT} s on {stopped} of them.",
        all.len(),
        all.iter().map(|runs| runs.ours.cpu).sum::<f64>(),
        all.iter().map(|runs| runs.varisat.cpu).sum::<f64>(),
    );
}

/// Commands that Alloy decides without a solver are left out.
fn compare_sizes(all: &[Runs], baseline: &[Vec<String>]) {
    for (name, column) in [("sat variables", 3), ("sat clauses", 4)] {
        let size = |fields: &Vec<String>| {
            let size = fields.get(column)?.parse::<f64>().ok().filter(|&size| size > 0.0)?;
            Some((format!("{} {}", fields[0], fields[1]), size))
        };
        let alloy: HashMap<String, f64> = baseline.iter().filter_map(size).collect();
        let pair = |runs: &Runs| Some((figure(&runs.ours, name)?, *alloy.get(&runs.work)?));
        let pairs: Vec<(f64, f64)> = all.iter().filter_map(pair).collect();
        println!(
            "Median {name} over {} commands: remo {}, Alloy {}; median remo / Alloy {:.2}.",
            pairs.len(),
            median(pairs.iter().map(|pair| pair.0)),
            median(pairs.iter().map(|pair| pair.1)),
            median(pairs.iter().map(|pair| pair.0 / pair.1)),
        );
    }
}
