//! `remo perms`.

mod bench;
mod complement;

use super::context::Context;
use super::status::{Failure, Status};

/// List the permutations that are not in a set, or measure the stores side by side
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(clap::Subcommand)]
enum Verb {
    Complement(complement::Args),
    Bench(bench::Args),
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    match &args.verb {
        Verb::Complement(args) => complement::run(args, context),
        Verb::Bench(args) => bench::run(args, context),
    }
}
