//! `remo check`.

use super::context::Context;
use super::options::{Asking, Single};
use super::printer::Printer;
use super::status::{Failure, Status};
use crate::api::Diagnostic;

/// Look for a smallest counterexample to each property
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo check specs/phones.remo
  remo check specs/phones.remo --scope Phone=1..8 --property one_callee --core
  remo check specs/phones.remo -o phones.html --watch
  remo check colouring.remo --graph roads.gr
  remo check model.als --command 'safe*' --scope Node=5")]
pub(super) struct Args {
    /// Check just this property, in whose name * matches anything; repeatable
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    #[command(flatten)]
    asking: Asking,
    #[command(flatten)]
    single: Single,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let Some(spec) = args.asking.read_or_watch(context)? else { return Ok(Status::Success) };
    let question = args.asking.question(&spec, args.single.options(context)?, context)?;
    let question = args.property.iter().fold(question, |question, name| question.only(name));
    if spec.names().is_empty() {
        let error = format!("{} has no property to check", args.asking.spec.display());
        let help =
            "add one (`property p: no R`, or a goal in Mace4's language), or use `remo find`";
        return Err(Diagnostic::new(error).help(help).into());
    }
    let names = question.names()?;
    if args.single.is_answer() {
        context.console.expect(&names);
    }
    let question = args.asking.fixed.apply(question, None)?;
    if let Some(status) = args.single.export(&question, true, context)? {
        return Ok(status);
    }
    let mut xml = args.single.xml_files();
    let printer = Printer { context, spec: &spec };
    let status = printer.outcomes(|each| {
        question.check_each(|outcome| {
            xml.save(&outcome, names.len() == 1, context);
            each(outcome)
        })
    });
    xml.finish().and(status)
}
