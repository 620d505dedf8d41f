//! `prove` on a graph spec.

use super::{Context, Failure, Status};
use crate::formats::Source;
use crate::logic::Spec;

/// The options for graph specs; `prove` flattens them into its own.
#[derive(clap::Args)]
#[group(id = "width")]
pub(super) struct Args {}

/// Proves the properties that are left in `spec`.
pub(super) fn run(_: &Source, _: &Spec, _: &Args, _: &Context) -> Result<Status, Failure> {
    Err(crate::formats::Diagnostic::new("proofs on graphs are not built yet").into())
}
