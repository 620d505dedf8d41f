//! `remo compare`.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::reduce::input::Input;
use super::{Context, Failure, Status};
use crate::formats::lts::System;
use crate::formats::{Diagnostic, write_file};
use crate::solve::bisimulation::{Difference, compare};

/// Tell whether two systems or rooted graphs are bisimilar, or two acceptors take the same words
#[derive(clap::Args)]
#[command(after_help = "\
If they differ, it prints a formula that only the first satisfies, or a shortest word.

Examples:
  remo compare specification.aut implementation.aut
  remo compare old.att new.att
  remo compare sets.dot sets.dot --root a --root b")]
pub(super) struct Args {
    /// A system (.aut), an acceptor (.att) or a graph; `-` is standard input
    first: PathBuf,
    /// Another of the same kind
    second: PathBuf,
    /// The state to start from: once for both, or twice [default: the file's initial state]
    #[arg(long, value_name = "STATE")]
    root: Vec<String>,
    /// An initial partition, one block a line: once for both, or twice; the lines correspond
    #[arg(long, value_name = "FILE")]
    partition: Vec<PathBuf>,
    #[command(flatten)]
    input: Input,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let paths = [&args.first, &args.second];
    if args.root.len() > 2 || args.partition.len() > 2 {
        return Err(Diagnostic::new("--root and --partition are given at most twice").into());
    }
    if paths.iter().all(|path| path.as_os_str() == "-") {
        return Err(
            Diagnostic::new("standard input can stand for only one of the two files").into()
        );
    }
    let read = |side: usize| {
        let root = args.root.get(side).or(args.root.first()).map(String::as_str);
        let partition = args.partition.get(side).or(args.partition.first()).map(PathBuf::as_path);
        rooted(args.input.read(paths[side], root, partition, context)?, paths[side])
    };
    let systems = [read(0)?, read(1)?];
    let names = paths.map(|path| path.display().to_string());
    let are_acceptors = systems.each_ref().map(|system| system.acceptor().is_some());
    if are_acceptors[0] != are_acceptors[1] {
        let side = usize::from(are_acceptors[1]);
        return Err(Diagnostic::new(format!(
            "{} is an acceptor and {} is not",
            names[side],
            names[1 - side]
        ))
        .into());
    }

    let difference = compare(systems, args.input.algorithm, &context.budget)?;
    let (answer, text) = match &difference {
        None if are_acceptors[0] => {
            (json!({ "verdict": "holds" }), "holds: they accept the same words".to_owned())
        }
        None => (json!({ "verdict": "holds" }), "holds: they are bisimilar".to_owned()),
        Some(Difference::Formula(formula)) => (
            json!({ "verdict": "fails", "formula": formula }),
            format!(
                "fails: the first ({}) satisfies this formula, and the second ({}) does not\n{formula}",
                names[0], names[1]
            ),
        ),
        Some(Difference::Word { letters, accepted_by }) => {
            let side = ["first", "second"][*accepted_by];
            let word = if letters.is_empty() {
                "the empty word".to_owned()
            } else {
                format!("this word\n{}", letters.join(" "))
            };
            (
                json!({ "verdict": "fails", "word": letters, "accepted_by": side }),
                format!("fails: only the {side} ({}) accepts {word}", names[*accepted_by]),
            )
        }
    };
    let shown = |as_json| if as_json { answer.to_string() } else { text.clone() };
    if let Some(path) = context.common.output.as_deref().filter(|path| path.as_os_str() != "-") {
        let as_json =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        write_file(path, |out| writeln!(out, "{}", shown(as_json)))?;
    }
    // A closed pipe must not turn `fails` into success.
    match context.print(|out| writeln!(out, "{}", shown(context.common.json))) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(if difference.is_none() { Status::Success } else { Status::Negative }),
    }
}

/// A graph without a root gets its only vertex, or the only one that no edge enters.
fn rooted(mut system: System, path: &Path) -> Result<System, Diagnostic> {
    if system.root.is_some() || system.acceptor().is_some() {
        return Ok(system);
    }
    let states = system.lts.states();
    let mut is_entered = vec![false; states as usize];
    system.lts.transitions().for_each(|(_, edge)| is_entered[edge.state as usize] = states > 1);
    let source = (0..states).find(|&state| !is_entered[state as usize]);
    system.root =
        source.filter(|&root| system.lts.reachable([root], |_| true).len() == states as usize);
    match system.root {
        Some(_) => Ok(system),
        None => Err(Diagnostic::new(format!("{} has no evident root", path.display()))
            .help("name one with --root")),
    }
}
