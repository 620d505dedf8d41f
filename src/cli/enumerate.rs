//! `remo enumerate`.

use super::context::Listing;
use super::options::{Own, Question, Split};
use super::{Context, Failure, Status, alloy};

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
    question: Question,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let not_for_alloy = args.graph6.then_some(("--graph6", "use -o FILE.g6"));
    let own = Own { split: Some(&args.split), not_for_alloy, ..Own::default() };
    let Args { labelled, limit, graph6, .. } = *args;
    let (verb, listing) = (
        alloy::Verb::Enumerate { labelled, limit },
        Listing { limit, graph6, partial: args.split.is_partial() },
    );
    args.question.ask(verb, own, context, |asked| {
        asked.solve(|solver, printer| {
            printer.models(listing, |sink| Ok(solver.enumerate(labelled, sink)?))
        })
    })
}
