//! Recursion schemes beside HorSat2. remo's times include checking its evidence.

use std::path::{Path, PathBuf};

use crate::harness::{Bench, Measured, Outcome, agree, heading, row};

/// A file gets a row of its own if either side takes this many seconds.
const NOTABLE: f64 = 0.05;

/// Runs the suite: the acceptance cases if their folder is given, else the project's own schemes.
pub fn run(bench: &mut Bench) -> Outcome {
    let Some(peer) = bench.peer("horsat2") else { return Ok(()) };
    let files = match &bench.options.acceptance {
        Some(folder) => cases(folder)?,
        None => ["no-a-below-b", "no-two-bs", "two-bs-somewhere"]
            .map(|name| (bench.project_file(&format!("specs/scheme/{name}.hrs")), None))
            .into(),
    };
    heading("HorSat2");
    let (mut totals, mut small) = (Sums::default(), Sums::default());
    for (file, expected) in files {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        if !bench.wants(&name) {
            continue;
        }
        let runs = bench
            .in_turns([bench.remo().arg("prove").arg(&file), bench.impatient(&peer).arg(&file)])?;
        let [ours, theirs] = &runs;
        let stopped = theirs.cpu + 0.1 >= f64::from(bench.options.patience);
        let answer = ours.json()["results"][0]["verdict"].as_str().map(str::to_owned);
        agree(
            &name,
            answer.as_deref(),
            if stopped { expected.as_deref() } else { verdict(&theirs.out) },
        )?;
        if stopped {
            row(&format!("{name}; HorSat2 was stopped"), ours, theirs);
        } else if ours.cpu.max(theirs.cpu) >= NOTABLE {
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

/// The files of the cases that expect a verdict, each with that verdict.
fn cases(folder: &Path) -> Outcome<Vec<(PathBuf, Option<String>)>> {
    let table = std::fs::read_to_string(folder.join("cases/schemes.tsv"))?;
    let lines = table.lines().filter(|line| !line.starts_with('#') && line.contains("verdicts="));
    let case = |line: &str| {
        let file = line.split_whitespace().find(|word| word.ends_with(".hrs"))?;
        let verdict = line.split_whitespace().find_map(|word| word.strip_prefix("verdicts="));
        Some((folder.join(file), verdict.map(str::to_owned)))
    };
    Ok(lines.filter_map(case).collect())
}

fn verdict(output: &str) -> Option<&'static str> {
    let said = [("The property is satisfied", "holds"), ("The property is NOT satisfied", "fails")];
    said.into_iter().find(|(sentence, _)| output.contains(sentence)).map(|(_, verdict)| verdict)
}
