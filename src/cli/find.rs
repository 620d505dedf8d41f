//! `remo find`.

use super::{Context, Failure, Status};

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Args {}

/// Runs the verb.
pub(super) fn run(_: &Args, _: &Context) -> Result<Status, Failure> {
    Err(crate::formats::Diagnostic::new("this verb is not built yet").into())
}
