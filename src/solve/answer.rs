//! Answers in the user's own names, the same for every language and engine.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigUint;

/// The answer to one property or command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The property has no counterexample.
    Holds,
    /// The property has a counterexample.
    Fails,
    /// There is a model.
    Found,
    /// There is no model.
    None,
    /// A limit was reached first.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            Verdict::Found => "found",
            Verdict::None => "none",
            Verdict::Unknown => "unknown",
        })
    }
}

/// How many models there are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Up to isomorphism; `None` on a given structure.
    pub(crate) classes: Option<BigUint>,
    pub(crate) labelled: BigUint,
    /// Why the count is only of the models seen so far.
    pub(crate) stopped: Option<String>,
}

/// A named set of tuples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub name: String,
    pub arity: usize,
    /// The tuples end to end, as positions in [`Instance::atoms`].
    pub cells: Vec<u32>,
}

/// A model in the user's own names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Instance {
    /// The names of the atoms of all types, shared by the models of an enumeration.
    pub(crate) atoms: Arc<Vec<String>>,
    /// The atoms of each type or signature.
    pub(crate) types: Vec<Table>,
    pub(crate) relations: Vec<Table>,
    /// The values of the outermost quantifiers.
    pub(crate) witnesses: Vec<Table>,
}

/// A run of a system, or the states of a temporal instance.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace {
    pub states: Vec<Instance>,
    /// The state that follows the last, if the trace is a lasso.
    pub loops_to: Option<usize>,
}

/// A verdict with its evidence.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub(crate) name: String,
    pub(crate) verdict: Verdict,
    /// A few words that follow the verdict: the scope of `holds`, the reason for `unknown`.
    pub(crate) summary: String,
    /// The counterexample or the model.
    pub(crate) model: Option<Instance>,
    pub(crate) trace: Option<Trace>,
    /// Further lines for a person: the failing part, a core, a path, a warning.
    pub(crate) notes: Vec<String>,
    /// Further keys of the JSON answer.
    pub(crate) details: serde_json::Map<String, serde_json::Value>,
    /// Whether the file itself says to expect a model (Alloy's `expect`).
    pub(crate) expected: Option<bool>,
}

impl Outcome {
    /// A verdict without evidence.
    pub(crate) fn new(
        name: impl Into<String>,
        verdict: Verdict,
        summary: impl Into<String>,
    ) -> Outcome {
        Outcome {
            name: name.into(),
            verdict,
            summary: summary.into(),
            model: None,
            trace: None,
            notes: Vec::new(),
            details: serde_json::Map::new(),
            expected: None,
        }
    }
}
