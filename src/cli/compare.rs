//! `remo compare`.

use std::io::ErrorKind;
use std::path::PathBuf;

use super::context::Context;
use super::status::{Failure, Status};
use super::system_options::Input;
use crate::api::{Diagnostic, Verdict, write_file};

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
        let root = args.root.get(side).or(args.root.first());
        let partition = args.partition.get(side).or(args.partition.first());
        context.session.read_system(paths[side], &args.input.options(root, partition))
    };
    let comparison = read(0)?.compare(read(1)?, args.input.algorithm, &context.session)?;
    let shown = |as_json| if as_json { comparison.to_json() } else { comparison.to_string() };
    if let Some(path) = context.output() {
        write_file(path, |out| writeln!(out, "{}", shown(context.output_ends_in("json"))))?;
    }
    // A closed pipe must not turn `fails` into success.
    match context.print(|out| writeln!(out, "{}", shown(context.common.json))) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(Status::of(Some(comparison.verdict() == Verdict::Fails))),
    }
}
