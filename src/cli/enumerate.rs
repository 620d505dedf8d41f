//! `remo enumerate`.

use super::context::Context;
use super::options::{Asking, Split};
use super::printer::{Listing, Printer};
use super::status::{Failure, Status};
use crate::api::Options;

/// List every model, exactly once up to isomorphism
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo enumerate specs/posets.remo --scope A=4 -o posets.html
  remo enumerate specs/matrices.remo --labelled --json
  remo enumerate specs/connected-graphs.remo --scope V=7 --graph6")]
pub(super) struct Args {
    /// List every renaming of each model too
    #[arg(long)]
    labelled: bool,
    /// Stop after this many models
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Write each model's graph as a line of graph6, for nauty's tools
    #[arg(long, conflicts_with = "json")]
    graph6: bool,
    #[command(flatten)]
    split: Split,
    #[command(flatten)]
    asking: Asking,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let Args { labelled, limit, graph6, .. } = *args;
    let Some(spec) = args.asking.read_or_watch(context)? else { return Ok(Status::Success) };
    let options = Options { labelled, ..args.split.options() };
    let question = args.asking.fixed.apply(args.asking.question(&spec, options, context)?, None)?;
    let listing = Listing { limit, graph6, partial: args.split.is_partial() };
    Printer { context, spec: &spec }.models(listing, |sink| question.enumerate_in_parallel(sink))
}
