//! `prove` on a recursion scheme.

use super::{Context, Failure, Status};
use crate::formats::Source;

/// The options for schemes; `prove` flattens them into its own.
#[derive(clap::Args)]
#[group(id = "scheme")]
pub(super) struct Args {}

/// Whether the file is a scheme, by its extension or else its content.
pub(super) fn recognises(source: &Source) -> bool {
    source.extension() == "hrs"
}

/// Runs the verb.
pub(super) fn run(_: &Source, _: &Args, _: &Context) -> Result<Status, Failure> {
    Err(crate::formats::Diagnostic::new("schemes are not built yet").into())
}
