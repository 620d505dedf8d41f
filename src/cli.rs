//! The command line: arguments and exit status, with a file for each verb. It uses only `api`.

mod check;
mod compare;
mod completions;
mod console;
mod context;
mod count;
mod decompose;
mod enumerate;
mod eval;
mod explain;
mod find;
mod graph_options;
#[cfg(feature = "lsp")]
mod lsp;
mod manual;
mod options;
mod perms;
mod printer;
mod prove;
mod reduce;
#[cfg(feature = "serve")]
mod serve;
mod status;
mod system_options;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Finds smallest counterexamples, lists and counts models, and proves properties for every size.
#[derive(Parser)]
#[command(name = "remo", version, propagate_version = true)]
struct Cli {
    #[command(subcommand)]
    verb: Verb,
    #[command(flatten)]
    common: context::Common,
}

#[derive(clap::Subcommand)]
enum Verb {
    Check(check::Args),
    Find(find::Args),
    Enumerate(enumerate::Args),
    Count(count::Args),
    Prove(prove::Args),
    Eval(eval::Args),
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    Explain(explain::Args),
    Decompose(decompose::Args),
    Reduce(reduce::Args),
    Compare(compare::Args),
    Perms(perms::Args),
    #[cfg(feature = "lsp")]
    Lsp(lsp::Args),
    Completions(completions::Args),
    Manual(manual::Args),
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    crate::api::host::prepare();
    let Cli { verb, common } = Cli::parse();
    context::run(common, |context| match &verb {
        Verb::Check(args) => check::run(args, context),
        Verb::Find(args) => find::run(args, context),
        Verb::Enumerate(args) => enumerate::run(args, context),
        Verb::Count(args) => count::run(args, context),
        Verb::Prove(args) => prove::run(args, context),
        Verb::Eval(args) => eval::run(args, context),
        #[cfg(feature = "serve")]
        Verb::Serve(args) => serve::run(args, context),
        Verb::Explain(args) => explain::run(args, context),
        Verb::Decompose(args) => decompose::run(args, context),
        Verb::Reduce(args) => reduce::run(args, context),
        Verb::Compare(args) => compare::run(args, context),
        Verb::Perms(args) => perms::run(args, context),
        #[cfg(feature = "lsp")]
        Verb::Lsp(args) => lsp::run(args, context),
        Verb::Completions(args) => completions::run(args, Cli::command(), context),
        Verb::Manual(args) => manual::run(args, Cli::command(), context),
    })
}
