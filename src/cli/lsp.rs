//! `remo lsp`.

use super::context::Context;
use super::status::{Failure, Status};
use crate::api::Diagnostic;

/// Serve an editor, by the Language Server Protocol on standard input and output
#[derive(clap::Args)]
#[command(after_help = "The limits apply to each command that the editor runs.

Examples:
  remo lsp
  remo lsp --timeout 60 --jobs 2")]
pub(super) struct Args {
    /// Changes nothing; some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

/// Runs the verb.
pub(super) fn run(_: &Args, context: &Context) -> Result<Status, Failure> {
    context.converse();
    match crate::lsp::serve(&context.untimed, context.common.timeout) {
        Ok(was_shut_down) => Ok(Status::of(Some(!was_shut_down))),
        Err(error) => {
            Err(Diagnostic::new(format!("the editor's connection failed: {error}")).into())
        }
    }
}
