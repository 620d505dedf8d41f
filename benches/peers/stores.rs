//! The minimal automaton beside the trie, and on the sets that the thesis could not reach.

use crate::harness::{Bench, Measured, Outcome, agree};

/// Runs the suite. `remo perms bench` itself fails unless its stores walk the same complement.
pub fn run(bench: &mut Bench) -> Outcome {
    println!(
        "| work | automaton, s | trie, s | time ratio | automaton, MB | trie, MB | memory ratio |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    for (work, options) in [
        ("degree 10, 40 %, shuffled", "--order shuffled"),
        ("degree 10, 40 %, sorted", "--order sorted"),
        ("degree 10, 40 %, shuffled, one at a time", "--order shuffled --batch 1"),
    ] {
        if bench.wants(work) {
            let run = stores(
                bench,
                &format!("--degree 10 --percent 40 --store automaton,trie {options}"),
            )?;
            let ([time, memory], [trie_time, trie_memory]) = (cost(&run, 0)?, cost(&run, 1)?);
            println!(
                "| {work} | {time:.3} | {trie_time:.3} | {:.3} | {memory:.1} | {trie_memory:.1} | {:.3} |",
                time / trie_time,
                memory / trie_memory
            );
        }
    }

    println!("\n| work | automaton, s | automaton, MB | whole process, MB |");
    println!("| --- | ---: | ---: | ---: |");
    for (degree, percent) in [(11, 80), (12, 25)] {
        let work = format!("degree {degree}, {percent} %, shuffled");
        if bench.wants(&work) {
            let options = "--store automaton,bits --order shuffled --max-memory 2G";
            let run = stores(bench, &format!("--degree {degree} --percent {percent} {options}"))?;
            let [time, memory] = cost(&run, 0)?;
            println!("| {work} | {time:.1} | {memory:.0} | {:.0} |", run.peak_bytes as f64 / 1e6);
        }
    }
    combinations(bench)
}

/// ReMo's method with two stores, beside the default and the method that would run without it.
fn combinations(bench: &Bench) -> Outcome {
    println!("\n| work | classes | default, s | automaton, s | trie, s | without ReMo's, s |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for (spec, other) in [
        ("partitions", "augmentation"),
        ("seatings", "augmentation"),
        ("permutation-and-partition", "tables"),
    ] {
        for degree in [8, 10] {
            let work = format!("{spec} on {degree}");
            if !bench.wants(&work) {
                continue;
            }
            let count = |options: &[&str]| {
                let mut command = bench.impatient(&bench.options.remo);
                command.args(["count", "--json", "--jobs", "1", "--scope", &format!("A={degree}")]);
                command.arg(bench.project_file(&format!("specs/combinations/{spec}.remo")));
                command.args(options);
                command
            };
            let runs = bench.in_turns([
                &mut count(&[]),
                &mut count(&["--search", "cosets"]),
                &mut count(&["--search", "cosets", "--store", "trie"]),
                &mut count(&["--search", other]),
            ])?;
            let classes = |run: &Measured| run.json()["classes"].as_str().map(str::to_owned);
            let expected = runs.iter().find_map(classes);
            print!("| {work} | {} |", expected.as_deref().unwrap_or(""));
            for run in &runs {
                if run.cpu + 0.1 >= f64::from(bench.options.patience) {
                    print!(" over {} |", bench.options.patience);
                } else {
                    agree(&work, classes(run), expected.clone())?;
                    print!(" {:.3} |", run.cpu);
                }
            }
            println!();
        }
    }
    Ok(())
}

fn stores(bench: &Bench, options: &str) -> Outcome<Measured> {
    bench.measure(bench.remo().args(["perms", "bench"]).args(options.split(' ')))
}

/// The seconds and the peak megabytes of a row.
fn cost(run: &Measured, row: usize) -> Outcome<[f64; 2]> {
    let row = &run.json()["rows"][row];
    let figures = row["seconds"].as_f64().zip(row["peak_bytes"].as_f64());
    let (seconds, bytes) = figures.ok_or_else(|| format!("a store did not finish: {}", run.err))?;
    Ok([seconds, bytes / 1e6])
}
