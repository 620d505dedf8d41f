//! `remo find`.

use super::options::{Own, Question, Single};
use super::{Context, Failure, Status, alloy};

/// Find a smallest model, or a best one under `minimize` or `maximize`
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo find specs/posets.remo --scope A=5
  remo find specs/dominating.remo --graph roads.gr
  remo find specs/three-colouring.remo --graph map.dot -o map.svg
  remo find specs/phones.remo --given switch.json")]
pub(super) struct Args {
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    single: Single,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let own = Own { single: Some(&args.single), ..Own::default() };
    args.question.ask(alloy::Verb::Find, own, context, |asked| {
        asked.solve(|solver, printer| printer.found(|| Ok(solver.find())))
    })
}
