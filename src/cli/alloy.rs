//! `check`, `find`, `enumerate` and `count` on an Alloy model.

use super::options::Settings;
use super::{Context, Failure, Status};
use crate::formats::Source;

/// The options for Alloy models; each of the four verbs flattens them into its own.
#[derive(clap::Args)]
#[group(id = "alloy")]
pub(super) struct Args {}

/// Which verb was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Check,
    Find,
    Enumerate { labelled: bool, limit: Option<u64> },
    Count,
}

/// Whether the file is an Alloy model, by its extension or else its content.
pub(super) fn recognises(source: &Source) -> bool {
    matches!(source.extension().as_str(), "als" | "md")
}

/// Runs the verb.
pub(super) fn run(
    _: Verb,
    _: Source,
    _: &Args,
    _: &Settings,
    _: &Context,
) -> Result<Status, Failure> {
    Err(crate::formats::Diagnostic::new("Alloy models are not built yet").into())
}
