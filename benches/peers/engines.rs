//! `--engine auto` beside the best single engine, and two threads beside one.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::harness::{Bench, Measured, Outcome, agree, heading, row, speed_up};

/// Cases that `auto` answers sooner are not compared.
const QUICK: f64 = 0.1;
/// Cases that `auto` does not answer in this many seconds are not compared either.
const SLOW: &str = "20";

/// The cases where no acceptance folder is given.
const OWN: [&str; 8] = [
    "count specs/posets.remo --scope A=9",
    "count specs/triangle-free.remo --scope V=10",
    "count specs/groups.remo --scope G=8",
    "check specs/files.remo --scope Node=1..9",
    "check specs/kernels.remo --scope Position=1..7",
    "check specs/phones.remo --scope Phone=30 --scope Number=30",
    "find specs/dominating.remo --graph @grid-6x100",
    "find specs/connected-dominating.remo --graph @grid-3x40",
];

/// Runs the suite.
pub fn run(bench: &mut Bench) -> Outcome {
    let folder = bench.options.acceptance.clone().unwrap_or_else(|| bench.project_file(""));
    let cases = match bench.options.acceptance {
        Some(_) => acceptance_cases(&folder)?,
        None => OWN.map(String::from).into(),
    };
    heading("best engine");
    for case in cases.iter().filter(|case| bench.wants(case)) {
        against_each_engine(bench, &folder, case)?;
    }
    if bench.wants("threads") {
        let (folder, case) =
            (bench.project_file(""), "count specs/connected-graphs.remo --scope V=10");
        let [one, two] = bench.in_turns([
            &mut command(bench, 1, &folder, case)?,
            &mut command(bench, 2, &folder, case)?,
        ])?;
        agree(case, answer(&one), answer(&two))?;
        speed_up(case, &one, &two);
    }
    Ok(())
}

/// The questions on specs that have an answer, without their choice of engine.
fn acceptance_cases(folder: &Path) -> Outcome<Vec<String>> {
    let mut cases = Vec::new();
    for suite in ["relational", "graphs", "real-graphs", "scale", "plain", "worded"] {
        for line in std::fs::read_to_string(folder.join(format!("cases/{suite}.tsv")))?.lines() {
            let Some(command) = line.split('\t').nth(1) else { continue };
            let case =
                ["search", "sat", "automaton"].iter().fold(command.to_owned(), |case, engine| {
                    case.replace(&format!(" --engine {engine}"), "")
                });
            let asks = ["check", "find", "count"].iter().any(|verb| case.starts_with(verb));
            let special = ["/bad/", "--timeout", "--store"].iter().any(|mark| case.contains(mark));
            if asks && !special && !cases.contains(&case) {
                cases.push(case);
            }
        }
    }
    Ok(cases)
}

/// Each engine gets as long as `auto` took: one that needs more is not the best.
fn against_each_engine(bench: &Bench, folder: &Path, case: &str) -> Outcome {
    let with = |engine: &str, seconds: &str| -> Outcome<Command> {
        let mut command = command(bench, 1, folder, case)?;
        command.args(["--engine", engine, "--timeout", seconds]);
        Ok(command)
    };
    let auto = bench.measure(&mut with("auto", SLOW)?)?;
    if auto.cpu < QUICK {
        return Ok(());
    } else if answer(&auto).is_none() {
        println!("| {case} | over {SLOW} | | | | |");
        return Ok(());
    }
    let mut best: Option<(&str, Measured)> = None;
    for engine in ["automaton", "search", "sat"] {
        let allowed = best.as_ref().map_or(1.5 * auto.wall, |(_, best)| best.wall);
        let run = bench.measure(&mut with(engine, &allowed.to_string())?)?;
        if answer(&run).is_some() {
            agree(case, answer(&auto), answer(&run))?;
            best = best.filter(|(_, best)| best.cpu < run.cpu).or(Some((engine, run)));
        }
    }
    match best {
        Some((engine, best)) => row(&format!("{case} ({engine})"), &auto, &best),
        None => println!("| {case} | {:.3} | slower | | | |", auto.cpu),
    }
    Ok(())
}

/// The command for a case, in which `@grid-KxN` and `@cycle-N` stand for graphs.
fn command(bench: &Bench, threads: u32, folder: &Path, case: &str) -> Outcome<Command> {
    let mut command = bench.remo_on(threads);
    command.current_dir(folder);
    for word in case.split_whitespace() {
        match word.strip_prefix('@') {
            Some(name) => command.arg(bench.input(&format!("{name}.gr"), graph(name)?)?),
            None => command.arg(word),
        };
    }
    Ok(command)
}

fn graph(name: &str) -> Outcome<String> {
    let (kind, sizes) = name.split_once('-').ok_or("a graph is grid-KxN or cycle-N")?;
    let (width, length) = sizes.split_once('x').unwrap_or(("1", sizes));
    let (width, length): (u32, u32) = (width.parse()?, length.parse()?);
    let vertices = width * length;
    let along = (1..=vertices - width).map(|vertex| (vertex, vertex + width));
    let across =
        (1..vertices).filter(|vertex| vertex % width != 0).map(|vertex| (vertex, vertex + 1));
    let edges: Vec<_> =
        along.chain(across).chain((kind == "cycle").then_some((vertices, 1))).collect();
    let mut text = format!("p tw {vertices} {}\n", edges.len());
    edges.iter().try_for_each(|(from, to)| writeln!(text, "{from} {to}"))?;
    Ok(text)
}

/// What every engine must agree on, unless something is unknown.
fn answer(run: &Measured) -> Option<Vec<Value>> {
    let json = run.json();
    let results = json["results"].as_array().into_iter().flatten().map(|result| &result["verdict"]);
    let values: Vec<Value> = results
        .chain(["verdict", "objective", "classes", "labelled"].map(|key| &json[key]))
        .cloned()
        .collect();
    (json.is_object() && !values.contains(&"unknown".into())).then_some(values)
}
