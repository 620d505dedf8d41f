//! `remo reduce`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::context::Context;
use super::status::{Failure, Status};
use super::system_options::Input;
use crate::api::write_file;

/// The most transitions that are printed on a terminal unasked.
const MAX_SHOWN: usize = 200;

/// Merge the bisimilar states of a system or a graph, or minimise an acceptor
#[derive(clap::Args)]
#[command(after_help = "\
The result goes to standard output in the input's format, or to -o, which can also be a picture.

Examples:
  remo reduce protocol.aut -o small.aut --map blocks.tsv
  remo reduce words.att -o minimal.svg
  remo reduce sets.dot --root a --partition blocks.txt")]
pub(super) struct Args {
    /// A system (.aut), an acceptor (.att) or a graph; `-` is standard input
    file: PathBuf,
    /// Keep only what this state reaches [default: the file's initial state; all of a graph]
    #[arg(long, value_name = "STATE")]
    root: Option<String>,
    /// An initial partition: one block a line, as the names of its states
    #[arg(long, value_name = "FILE")]
    partition: Option<PathBuf>,
    /// Write each state and its block, with a tab between; with --json, `-` adds them to the answer
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let options = args.input.options(args.root.as_ref(), args.partition.as_ref());
    let system = context.session.read_system(&args.file, &options)?;
    let (stdout, output) = (Path::new("-"), context.common.output.as_deref());
    system.fits(output.unwrap_or(stdout))?;
    let before = system.size();
    let reduced = system.reduce(args.input.algorithm, &context.session)?;
    let (states, transitions) = reduced.size();

    let (json, map_is_printed) = (context.common.json, args.map.as_deref() == Some(stdout));
    let is_too_long = transitions > MAX_SHOWN && io::stdout().is_terminal();
    let usual = (!map_is_printed && !is_too_long).then_some(stdout);
    let target = output.or(usual).filter(|&path| !json || path != stdout);
    match target {
        Some(path) if path == stdout => context.print(|out| reduced.write(out))?,
        Some(path) => reduced.save(path)?,
        None => {}
    }
    if let Some(path) = args.map.as_deref().filter(|_| !(json && map_is_printed)) {
        write_file(path, |out| {
            reduced.blocks().try_for_each(|(state, block)| writeln!(out, "{state}\t{block}"))
        })?;
    }

    if json {
        context.print(|out| writeln!(out, "{}", reduced.to_json(map_is_printed)))?;
        return Ok(Status::Success);
    }
    let hint = if target.is_none() && !map_is_printed { "; -o FILE writes them" } else { "" };
    let summary = format!(
        "states: {} -> {states}, transitions: {} -> {transitions}{hint}",
        before.0, before.1
    );
    if target == Some(stdout) || map_is_printed {
        context.note(&summary);
    } else {
        context.print(|out| writeln!(out, "{summary}"))?;
    }
    Ok(Status::Success)
}
