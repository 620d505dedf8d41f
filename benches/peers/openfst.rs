//! Minimising acceptors beside OpenFst, reading included, and how reducing a system scales.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::Command;

use crate::harness::{Bench, Measured, Outcome, agree, heading, row};

const STATES: u32 = 1_000_000;

/// Writes an input of a size. Inputs go straight to a file, since a child's peak starts at ours.
type Generator = fn(&mut dyn Write, u32, &mut fastrand::Rng) -> io::Result<()>;

/// Runs the suite.
pub fn run(bench: &mut Bench) -> Outcome {
    if let Some(compile) = bench.peer("fstcompile") {
        heading("OpenFst");
        let acceptors: [(&str, Generator, u32, &[&str]); 4] = [
            ("random DFA, a million states", random_dfa, STATES, &["fstminimize"]),
            ("DFA of a million states, in 1000 classes", repeated_dfa, STATES, &["fstminimize"]),
            ("cycle of a million states", cycle_dfa, STATES, &["fstminimize"]),
            ("NFA with 2^18 subsets", guessing_nfa, 18, &["fstdeterminize", "fstminimize"]),
        ];
        for (work, generator, size, tools) in
            acceptors.into_iter().filter(|case| bench.wants(case.0))
        {
            let text = generate(bench, "acceptor.att", generator, size)?;
            let (result, binary) =
                (bench.input("minimal.att", "")?, bench.input("acceptor.fst", "")?);
            let steps: String =
                tools.iter().map(|tool| format!(r#" && "$0/{tool}" "$2" "$2""#)).collect();
            let mut theirs = Command::new("sh");
            theirs.arg("-c").arg(format!(r#""$0/fstcompile" --acceptor "$1" "$2"{steps}"#));
            theirs.arg(compile.with_file_name("")).args([&text, &binary]);
            let mut ours = bench.remo();
            let [ours, theirs] = bench
                .in_turns([ours.arg("reduce").arg(&text).arg("-o").arg(result), &mut theirs])?;
            let info =
                bench.measure(Command::new(compile.with_file_name("fstinfo")).arg(&binary))?.out;
            let figure =
                |name| info.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok());
            agree(work, size_of_result(&ours), figure("# of states").zip(figure("# of arcs")))?;
            row(work, &ours, &theirs);
        }
    }
    scaling(bench)
}

fn scaling(bench: &Bench) -> Outcome {
    println!(
        "\n| system | transitions m | s | ns / (m log2 n) | MB |\n| --- | ---: | ---: | ---: | ---: |"
    );
    let systems: [(&str, Generator); 3] = [
        ("random system", random_system),
        ("chain", chain),
        ("chain with skips", chain_with_skips),
    ];
    for (work, generator) in systems.into_iter().filter(|case| bench.wants(case.0)) {
        for transitions in [100_000, 1_000_000, 10_000_000] {
            let system = generate(bench, "system.aut", generator, transitions)?;
            let run = bench.measure(
                bench.remo().args(["reduce", "--algorithm", "paige-tarjan"]).arg(system),
            )?;
            let (states, left) =
                size_of_result(&run).ok_or_else(|| format!("{work}: {}", run.err))?;
            if work.starts_with("chain") {
                // No two states of a chain are equally far from its end.
                agree(work, Some(left), Some(transitions.into()))?;
            }
            let each = run.cpu * 1e9 / f64::from(transitions) / (states as f64).log2();
            println!(
                "| {work} | {transitions} | {:.2} | {each:.1} | {:.0} |",
                run.cpu,
                run.peak_bytes as f64 / 1e6
            );
        }
    }
    Ok(())
}

fn size_of_result(run: &Measured) -> Option<(u64, u64)> {
    run.json()["states"].as_u64().zip(run.json()["transitions"].as_u64())
}

fn generate(bench: &Bench, name: &str, generator: Generator, size: u32) -> Outcome<PathBuf> {
    let path = bench.input(name, "")?;
    let mut out = BufWriter::new(File::create(&path)?);
    generator(&mut out, size, &mut fastrand::Rng::with_seed(1))?;
    out.flush()?;
    Ok(path)
}

fn write_state(
    out: &mut dyn Write,
    state: u32,
    [first, second]: [u32; 2],
    accepts: bool,
) -> io::Result<()> {
    writeln!(out, "{state}\t{first}\t1\n{state}\t{second}\t2")?;
    if accepts { writeln!(out, "{state}") } else { Ok(()) }
}

fn random_dfa(out: &mut dyn Write, states: u32, random: &mut fastrand::Rng) -> io::Result<()> {
    (0..states).try_for_each(|state| {
        write_state(out, state, [(); 2].map(|()| random.u32(..states)), random.bool())
    })
}

/// Copies of one small automaton, whose edges lead into random copies.
fn repeated_dfa(out: &mut dyn Write, states: u32, random: &mut fastrand::Rng) -> io::Result<()> {
    const CLASSES: u32 = 1000;
    (0..states).try_for_each(|state| {
        let mut small = fastrand::Rng::with_seed((state % CLASSES).into());
        let targets =
            [(); 2].map(|()| random.u32(..states / CLASSES) * CLASSES + small.u32(..CLASSES));
        write_state(out, state, targets, small.bool())
    })
}

fn cycle_dfa(out: &mut dyn Write, states: u32, _: &mut fastrand::Rng) -> io::Result<()> {
    (0..states)
        .try_for_each(|state| write_state(out, state, [(state + 1) % states, state], state == 0))
}

/// The words that have the letter 1 at this distance from their end.
fn guessing_nfa(out: &mut dyn Write, distance: u32, _: &mut fastrand::Rng) -> io::Result<()> {
    writeln!(out, "0\t0\t1\n0\t0\t2\n0\t1\t1")?;
    (1..distance).try_for_each(|state| write_state(out, state, [state + 1; 2], false))?;
    writeln!(out, "{distance}")
}

fn random_system(
    out: &mut dyn Write,
    transitions: u32,
    random: &mut fastrand::Rng,
) -> io::Result<()> {
    let states = transitions / 5;
    writeln!(out, "des (0,{transitions},{states})")?;
    (0..transitions).try_for_each(|at| {
        writeln!(out, "({},\"a{}\",{})", at / 5, random.u8(..3), random.u32(..states))
    })
}

fn chain(out: &mut dyn Write, transitions: u32, _: &mut fastrand::Rng) -> io::Result<()> {
    writeln!(out, "des (0,{transitions},{})", transitions + 1)?;
    (0..transitions).try_for_each(|state| writeln!(out, "({state},\"a\",{})", state + 1))
}

/// Each state steps to the next, and to the one after that or back to the start.
fn chain_with_skips(
    out: &mut dyn Write,
    transitions: u32,
    _: &mut fastrand::Rng,
) -> io::Result<()> {
    let last = transitions / 2;
    writeln!(out, "des (0,{transitions},{})", last + 1)?;
    (0..last).try_for_each(|state| {
        let skip = (state + 2) % (last + 1);
        writeln!(out, "({state},\"a\",{})\n({state},\"a\",{skip})", state + 1)
    })
}
