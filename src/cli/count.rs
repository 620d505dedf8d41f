//! `remo count`.

use super::options::{Own, Question, Split};
use super::{Context, Failure, Status, alloy};

/// Count the models, up to isomorphism and labelled
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo count specs/posets.remo --scope A=7
  remo count specs/triangle-free.remo --scope V=10 --shard 0/4
  remo count specs/three-colouring.remo --graph roads.gr")]
pub(super) struct Args {
    #[command(flatten)]
    split: Split,
    #[command(flatten)]
    question: Question,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let own = Own { split: Some(&args.split), ..Own::default() };
    args.question.ask(alloy::Verb::Count, own, context, |asked| {
        asked.solve(|solver, printer| printer.count(args.split.is_partial(), || Ok(solver.count())))
    })
}
