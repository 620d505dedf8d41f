//! `remo explain`.

use super::context::Context;
use super::options::Asking;
use super::status::{Failure, Status};
use crate::api::{Explanation, Options};

/// Show the normal form, the engine that would run and why, and the dearest lines
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo explain specs/phones.remo
  remo explain specs/posets.remo --scope A=9
  remo explain specs/three-colouring.remo --graph roads.gr")]
pub(super) struct Args {
    /// Just this property; * matches anything
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    #[command(flatten)]
    asking: Asking,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let Some(spec) = args.asking.read_or_watch(context)? else { return Ok(Status::Success) };
    let question = args.asking.question(&spec, Options::default(), context)?;
    let question = args.property.iter().fold(question, |question, name| question.only(name));
    let explanations = args.asking.fixed.apply(question, None)?.explain()?;
    let each =
        |write: fn(&Explanation) -> String| explanations.iter().map(write).collect::<Vec<_>>();
    let text = match context.common.json || context.output_ends_in("json") {
        true => format!("{{\"results\": [\n{}\n]}}\n", each(Explanation::to_json).join(",\n")),
        false => each(Explanation::to_string).join("\n"),
    };
    context.deliver(text.as_bytes())
}
