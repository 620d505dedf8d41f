//! `prove` on a recursion scheme.

use super::{Context, Failure, Status};
use crate::formats::{Source, hrs};
use crate::solve::scheme::{self, Acceptance, Options};

/// The options for schemes; `prove` flattens them into its own.
#[derive(clap::Args)]
#[group(id = "scheme")]
#[command(next_help_heading = "Recursion schemes")]
pub(super) struct Args {
    /// Which runs of the automaton count
    #[arg(long, value_enum, default_value_t)]
    acceptance: Runs,
    /// List the type environment that proves the verdict
    #[arg(long)]
    types: bool,
    /// Cut a counterexample after this many nodes
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(1..))]
    max_nodes: u32,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Runs {
    /// All, so infinite branches are accepted (safety)
    #[default]
    Trivial,
    /// Those that read finitely many nodes (reachability, termination)
    #[value(alias = "cotrivial")]
    CoTrivial,
}

/// Whether the file is a scheme, by its extension or else its content.
pub(super) fn recognises(source: &Source) -> bool {
    source.extension() == "hrs" || hrs::recognises(source)
}

/// Runs the verb.
pub(super) fn run(source: &Source, args: &Args, context: &Context) -> Result<Status, Failure> {
    let file = hrs::parse(source)?;
    file.warnings.iter().for_each(|warning| (context.files.notify)(warning));
    let options = Options {
        acceptance: match args.acceptance {
            Runs::Trivial => Acceptance::Trivial,
            Runs::CoTrivial => Acceptance::CoTrivial,
        },
        max_nodes: args.max_nodes as usize,
        types: args.types,
        model: context.common.json || context.common.output.is_some(),
    };
    context.report(source, std::iter::once_with(|| scheme::prove(&file, options, &context.budget)))
}
