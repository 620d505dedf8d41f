//! Hard public commands, beside an earlier release of remo and on two threads.

use std::process::Command;

use super::{our_answer, table};
use crate::harness::{Bench, Outcome, agree, heading, row};

/// Runs the commands of `alloy-hard.tsv`. `--peer models=FOLDER` has each repository as `OWNER+NAME`.
pub fn run(bench: &mut Bench) -> Outcome {
    let Some(list) = bench.options.acceptance.as_ref().map(|folder| folder.join("alloy-hard.tsv"))
    else {
        println!("skipped: the list of hard commands needs --acceptance FOLDER");
        return Ok(());
    };
    let (Some(models), Some(earlier)) = (bench.peer("models"), bench.peer("earlier-remo")) else {
        return Ok(());
    };
    heading("earlier remo");
    // For each command that both answer, the ratio of processor times, and of clocks on two threads.
    let mut ratios = Vec::new();
    for fields in table(&list)?.iter().skip(1).filter(|fields| bench.wants(&fields[0])) {
        let (repository, file) = fields[0].split_once(':').ok_or("a source names no file")?;
        let folder = repository.split('@').next().unwrap_or_default().replace('/', "+");
        let ask = |mut command: Command| {
            command
                .arg("check")
                .arg(models.join(&folder).join(file))
                .args(["--command", &fields[1]]);
            bench.measure(command.args(["--timeout", "120", "--max-memory", "4G"]))
        };
        let mut theirs = Command::new(&earlier);
        theirs.args(["--json", "--jobs", "1"]);
        let (ours, on_two, theirs) = (ask(bench.remo())?, ask(bench.remo_on(2))?, ask(theirs)?);
        match (our_answer(&ours), our_answer(&theirs)) {
            (answer @ Some(_), other @ Some(_)) => {
                agree(file, answer, other)?;
                agree(file, our_answer(&on_two), other)?;
                ratios.push([ours.cpu / theirs.cpu, on_two.wall / theirs.wall]);
                row(file, &ours, &theirs);
            }
            (answer, other) => {
                row(&format!("{file}, with the answers {answer:?} and {other:?}"), &ours, &theirs)
            }
        }
    }
    let mean = |at: usize| {
        (ratios.iter().map(|pair| pair[at].ln()).sum::<f64>() / ratios.len() as f64).exp()
    };
    println!("\ngeometric mean: {:.2} on one thread, {:.2} by the clock on two", mean(0), mean(1));
    Ok(())
}
