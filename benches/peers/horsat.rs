//! Recursion schemes beside HorSat2. remo's times include checking its evidence.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::harness::{Bench, Measured, Outcome, agree, heading, row};

/// A file gets a row of its own if either side takes this many seconds.
const NOTABLE: f64 = 0.05;

/// Runs the suite: the acceptance cases if their folder is given, else the project's own schemes.
pub fn run(bench: &mut Bench) -> Outcome {
    let Some(peer) = bench.peer("horsat2") else { return Ok(()) };
    let files = match &bench.options.acceptance {
        Some(folder) => cases(folder)?,
        None => ["no-a-below-b", "no-two-bs", "two-bs-somewhere"]
            .map(|name| bench.project_file(&format!("specs/scheme/{name}.hrs")))
            .into(),
    };
    heading("HorSat2");
    let (mut totals, mut small) = (Sums::default(), Sums::default());
    for file in files {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        if !bench.wants(&name) {
            continue;
        }
        let runs = bench
            .in_turns([bench.remo().arg("prove").arg(&file), Command::new(&peer).arg(&file)])?;
        let [ours, theirs] = &runs;
        agree(&name, ours.json()["results"][0]["verdict"].as_str(), verdict(&theirs.out))?;
        if ours.cpu.max(theirs.cpu) >= NOTABLE {
            row(&name, ours, theirs);
        } else {
            small.add(&runs);
        }
        totals.add(&runs);
    }
    for (which, Sums { count, sides: [ours, theirs] }) in [("smaller", small), ("in all", totals)] {
        if count > 0 {
            row(&format!("{count} schemes, {which}"), &ours, &theirs);
        }
    }
    Ok(())
}

/// The total time and the highest memory of each side.
#[derive(Default)]
struct Sums {
    count: usize,
    sides: [Measured; 2],
}

impl Sums {
    fn add(&mut self, runs: &[Measured; 2]) {
        self.count += 1;
        for (sum, run) in self.sides.iter_mut().zip(runs) {
            sum.cpu += run.cpu;
            sum.peak_bytes = sum.peak_bytes.max(run.peak_bytes);
        }
    }
}

/// The files of the cases that expect a verdict.
fn cases(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let table = std::fs::read_to_string(folder.join("cases/schemes.tsv"))?;
    let lines = table.lines().filter(|line| !line.starts_with('#') && line.contains("verdicts="));
    let files =
        lines.filter_map(|line| line.split_whitespace().find(|word| word.ends_with(".hrs")));
    Ok(files.map(|file| folder.join(file)).collect())
}

fn verdict(output: &str) -> Option<&'static str> {
    let said = [("The property is satisfied", "holds"), ("The property is NOT satisfied", "fails")];
    said.into_iter().find(|(sentence, _)| output.contains(sentence)).map(|(_, verdict)| verdict)
}
