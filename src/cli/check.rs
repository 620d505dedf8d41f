//! `remo check`.

use super::options::{Own, Question, Single, choose};
use super::{Context, Failure, Status, alloy, prove};
use crate::formats::Diagnostic;

/// Look for a smallest counterexample to each property
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo check specs/phones.remo
  remo check specs/phones.remo --scope Phone=1..8 --property one_callee --core
  remo check specs/phones.remo -o phones.html --watch
  remo check colouring.remo --graph roads.gr
  remo check model.als --command 2")]
pub(super) struct Args {
    /// Check just this property; repeatable
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    single: Single,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let not_for_alloy = args.property.first().map(|_| ("--property", "use --command"));
    let own = Own { single: Some(&args.single), not_for_alloy, ..Own::default() };
    let question = &args.question;
    question.ask(alloy::Verb::Check, own, context, |mut asked| {
        if asked.spec.properties.is_empty() {
            let error = Diagnostic::new(format!("{} has no property to check", asked.source.name));
            return Err(error.help("add one, as in `property p: no R`, or use `remo find`").into());
        }
        choose(&mut asked.spec.properties, |property| &property.name, &args.property)?;
        let is_system = crate::solve::proof::is_system(&asked.spec);
        if is_system && !question.fixed.gives_structure() {
            return match &question.fixed.scope[..] {
                [scope]
                    if scope.name == "P" && !scope.sizes.is_empty() && *scope.sizes.start() > 0 =>
                {
                    prove::check_system(&asked.source, &asked.spec, scope.sizes.clone(), context)
                }
                _ => {
                    let error =
                        Diagnostic::new("a system is checked at the sizes of one scope of `P`");
                    Err(error.help("use --scope P=1..6, or `remo prove` for every size").into())
                }
            };
        } else if is_system {
            (context.files.notify)(
                "only the given configuration is checked, not those that follow it",
            );
        }
        asked.solve(|solver, printer| printer.outcomes(solver.check()))
    })
}
