//! Commands with `1.. steps`, beside ABC's `pdr` on the AIGER circuit that remo writes.

use std::path::{Path, PathBuf};

use super::our_answer;
use crate::harness::{Bench, Outcome, agree, heading, row};

/// The Alloy models in a folder and below it.
fn models(folder: &Path, found: &mut Vec<PathBuf>) -> Outcome {
    for entry in std::fs::read_dir(folder)? {
        match entry?.path() {
            path if path.is_dir() => models(&path, found)?,
            path => found.extend(path.extension().is_some_and(|end| end == "als").then_some(path)),
        }
    }
    Ok(())
}

/// The places of the commands whose steps have no bound, where each command starts a line.
fn unbounded(text: &str) -> Vec<usize> {
    let (mut commands, mut found) = (0_usize, Vec::new());
    for line in text
        .lines()
        .map(str::trim_start)
        .filter(|line| !line.starts_with("//") && !line.starts_with("--"))
    {
        commands += usize::from(line.starts_with("run ") || line.starts_with("check "));
        found.extend(commands.checked_sub(1).filter(|_| line.contains(".. steps")));
    }
    found
}

/// Runs the project's own models, and those under `--peer traces=FOLDER`.
pub fn run(bench: &mut Bench) -> Outcome {
    let Some(abc) = bench.peer("berkeley-abc") else { return Ok(()) };
    let mut files = Vec::new();
    for folder in bench.peer("traces").into_iter().chain([bench.project_file("specs/alloy")]) {
        models(&folder, &mut files)?;
    }
    files.sort();
    heading("pdr");
    let (mut circuits, mut logs) = (Vec::new(), Vec::new());
    for file in files.iter().filter(|file| bench.wants(&file.to_string_lossy())) {
        for command in unbounded(&String::from_utf8_lossy(&std::fs::read(file)?)) {
            let ask = || {
                let mut remo = bench.remo();
                remo.arg("check").arg(file).args(["--command", &command.to_string()]);
                remo
            };
            let circuit = bench.input("circuit.aig", "")?;
            bench.measure(ask().arg("--aiger").arg(&circuit))?;
            // A liveness property has a longer header, which `pdr` does not take.
            let bytes = std::fs::read(&circuit)?;
            let header = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
            if header.split(|&byte| byte == b' ').count() != 6 || circuits.contains(&bytes) {
                continue;
            }
            circuits.push(bytes);
            let mut pdr = bench.impatient(&abc);
            pdr.arg("-c").arg(format!("read {}; pdr", circuit.display()));
            let [ours, theirs] = bench.in_turns([&mut ask(), &mut pdr])?;
            let name = file.iter().rev().nth(1).unwrap_or_default().to_string_lossy();
            let mut work = format!("{name}, command {command}");
            match [("Property proved", false), ("was asserted", true)]
                .iter()
                .find(|it| theirs.out.contains(it.0))
            {
                Some(&(_, fails)) => agree(&work, our_answer(&ours), Some(fails))?,
                None => work += ", where pdr was stopped",
            }
            row(&work, &ours, &theirs);
            logs.push((ours.cpu / theirs.cpu).ln());
        }
    }
    let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    println!("\ngeometric mean of {} circuits: {mean:.2}", logs.len());
    Ok(())
}
