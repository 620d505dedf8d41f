//! `remo count`.

use super::context::Context;
use super::options::{Asking, Split};
use super::printer::Printer;
use super::status::{Failure, Status};
use crate::api::Options;

/// Count the models, up to isomorphism and labelled
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo count specs/posets.remo --scope A=7
  remo count specs/posets.remo --scope A=5 --by '#le'
  remo count specs/triangle-free.remo --scope V=10 --shard 0/4
  remo count specs/three-colouring.remo --graph roads.gr")]
pub(super) struct Args {
    /// Count for each value of an integer term, such as '#S'
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    by: Option<String>,
    /// The probability of a model, if each atom is in SET with probability P: a number or an attribute
    #[arg(long, value_name = "SET=P", value_parser = random_set, conflicts_with = "shard")]
    probability: Vec<(String, String)>,
    #[command(flatten)]
    split: Split,
    #[command(flatten)]
    asking: Asking,
}

fn random_set(text: &str) -> Result<(String, String), &'static str> {
    let (set, chance) = text.split_once('=').ok_or("expected SET=NUMBER or SET=ATTRIBUTE")?;
    Ok((set.into(), chance.into()))
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let Some(spec) = args.asking.read_or_watch(context)? else { return Ok(Status::Success) };
    let options = Options {
        by: args.by.clone(),
        probabilities: args.probability.clone(),
        ..args.split.options()
    };
    let question = args.asking.question(&spec, options, context)?;
    let question = args.asking.fixed.apply(question, None)?;
    Printer { context, spec: &spec }.count(args.split.is_partial(), || question.count_until_limit())
}
