//! Whether properties of words, trees and systems hold at every size.

mod diagram;
mod systems;

use std::time::Duration;

use super::Outcome;
pub(crate) use diagram::Diagram;
pub(crate) use systems::prove_file;

pub(crate) use crate::regular::Method;

/// How long the undecidable questions about a system are worked on, unless the caller says.
pub(crate) const DEFAULT_LIMIT: Duration = Duration::from_secs(20);

/// How to go about a proof.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub method: Method,
    pub jobs: usize,
    /// The time limit of the budget. Without one, a system gets [`DEFAULT_LIMIT`].
    pub timeout: Option<Duration>,
    /// Whether the automata are wanted.
    pub draw: bool,
}

/// The answer to one property.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub outcome: Outcome,
    /// The automaton of the property, or the invariant of a system, if it was asked for.
    pub diagram: Option<Diagram>,
}

impl From<Outcome> for Proof {
    fn from(outcome: Outcome) -> Proof {
        Proof { outcome, diagram: None }
    }
}

/// A number with its noun.
fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
