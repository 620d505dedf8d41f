//! `remo perms complement`.

use std::path::PathBuf;

use crate::api::{PermutationOptions, Permutations, Picture, StoreKind, write_file};
use crate::cli::context::Context;
use crate::cli::status::{Failure, Status};

/// List, in order, the permutations that are not in a file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo perms complement avoid.txt
  remo perms complement generators.txt --generators --json
  remo perms complement avoid.txt --store prefix -o store.dot")]
pub(super) struct Args {
    /// One permutation a line, as images (2 3 1) or as cycles ((1 2 3)); `-` is standard input
    file: PathBuf,
    /// Where the permutations are kept
    #[arg(long, value_enum, default_value_t = StoreKind::Automaton)]
    store: StoreKind,
    /// Store the group that the file's permutations generate
    #[arg(long)]
    generators: bool,
    /// The length of the suffixes that the collapsed store shares
    #[arg(long, value_name = "LENGTH", default_value_t = 1)]
    suffix: usize,
    /// The number of points, if the file does not show it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=Permutations::MAX_DEGREE as i64))]
    degree: Option<u8>,
    /// The first point; by default 0 if the file has a 0, else 1
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u8).range(0..=1))]
    from: Option<u8>,
    /// Read (2, 3, 1) as a list of images, and not as a cycle
    #[arg(long)]
    one_line: bool,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let Args { store, generators, suffix, degree, from, one_line, .. } = *args;
    let options = PermutationOptions { store, generators, suffix, degree, from, one_line };
    let set = context.session.read_permutations(&args.file, &options)?;
    if context.common.stats {
        set.states();
    }
    // A list that a limit cuts short fails as a write does.
    let cause = |error: Failure| context.session.overrun().map_or(error, Failure::from);
    match context.output() {
        Some(path) if Picture::suits(path) => set.picture()?.save(path)?,
        Some(path) => write_file(path, |out| set.write_complement(out))
            .map_err(|error| cause(error.into()))?,
        None if context.common.json => {}
        None => {
            context.print(|out| set.write_complement(out)).map_err(|error| cause(error.into()))?
        }
    }
    if context.common.json {
        context.print(|out| writeln!(out, "{}", set.to_json()))?;
    } else if context.output().is_some() {
        context.print(|out| writeln!(out, "{set}"))?;
    }
    Ok(Status::Success)
}
