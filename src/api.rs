//! The library's front door: read a file, ask a question, get a typed answer.
//!
//! Everything that the program does goes through here. No call prints, or ends the process.

mod answers;
#[cfg(feature = "lsp")]
pub(crate) mod editor;
mod graph;
mod permutations;
mod question;
mod session;
mod spec;
mod store_benchmark;
mod system;

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use crate::budget::Stop;
use crate::solve::bounded::Refusal;

pub use crate::automata::partition::Algorithm;
pub use crate::formats::Diagnostic;
pub use crate::formats::graph::Format as GraphFormat;
pub use crate::graph::Merge;
pub use crate::graph::decimal::{Decimal, Mark as DecimalMark};
pub use crate::graph::decomposition::Heuristic;
pub use crate::hors::Acceptance;
pub use crate::lang::Scope;
pub use crate::perm::StoreKind;
pub use crate::perm::experiment::Order;
pub use crate::regular::Method;
pub use crate::report::answer::Style;
pub use crate::report::picture::{Picture, View};
pub use crate::sat::SolverKind;
pub use crate::search::{Method as SearchMethod, Walk};
pub use crate::solve::bounded::{Engine, Fill};
pub use crate::solve::{
    Explanation, Instance, Options, Outcome, Part, Place, Tally, Value, Variation, Verdict,
};
pub use answers::Numbered;
pub use graph::{
    Automata, DecomposeOptions, Decomposition, Graph, GraphFile, GraphOptions, GraphParts, Stage,
};
pub use permutations::{PermutationOptions, Permutations};
pub use question::Question;
pub use session::Session;
pub use spec::Spec;
pub use store_benchmark::{Measurements, Sets, StoreBenchmark};
pub use system::{Comparison, Quotient, System, SystemOptions};

/// What the clients in this crate share with the engines, and other programs have their own for.
pub(crate) mod host {
    #[cfg(feature = "serve")]
    pub(crate) use super::question::topic::Topic;
    pub(crate) use crate::memory::{default_ceiling, on_exhaustion, prepare};
    pub(crate) use crate::report::figures::written_json;
    pub(crate) use crate::threads::{join, spawn};
}

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The spec or another input is wrong.
    Input(Diagnostic),
    /// A limit was reached, or the work was cancelled; the text says which.
    Limit(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Input(error) => error.fmt(f),
            Error::Limit(reason) => write!(f, "unknown: {reason}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(error: Diagnostic) -> Error {
        Error::Input(error)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Limit(stop.to_string())
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        match refusal {
            Refusal::Input(error) => Error::Input(error),
            Refusal::Stopped(stop) => stop.into(),
        }
    }
}

/// Has `fill` write a file, so that a failure leaves the old one whole. `-` is standard output.
pub fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    crate::formats::write_file(path, fill)
}

/// What `write` writes, without the layout after it.
fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("memory can be written");
    String::from_utf8_lossy(&bytes).trim_end().to_owned()
}
