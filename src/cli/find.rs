//! `remo find`.

use super::context::Context;
use super::options::{Asking, Single};
use super::printer::Printer;
use super::status::{Failure, Status};

/// Find a smallest model, or a best one under `minimize` or `maximize`
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo find specs/posets.remo --scope A=5
  remo find specs/dominating.remo --graph roads.gr
  remo find specs/three-colouring.remo --graph map.dot -o map.svg
  remo find specs/phones.remo --given switch.json")]
pub(super) struct Args {
    #[command(flatten)]
    asking: Asking,
    #[command(flatten)]
    single: Single,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let Some(spec) = args.asking.read_or_watch(context)? else { return Ok(Status::Success) };
    let question = args.asking.question(&spec, args.single.options(context)?, context)?;
    let question = args.asking.fixed.apply(question, None)?;
    if let Some(status) = args.single.export(&question, false, context)? {
        return Ok(status);
    }
    Printer { context, spec: &spec }.found(|| {
        let (outcome, mut xml) = (question.find()?, args.single.xml_files());
        xml.save(&outcome, true, context);
        xml.finish().map(|()| outcome)
    })
}
