//! Answers in the user's own names, the same for every language and engine.

use std::fmt;

use num_bigint::BigUint;

use super::proof::Diagram;
use super::{Instance, Trace, scheme};
use crate::automata::explicit::Nfa;
use crate::formats::Source;
use crate::graph::decimal::Decimal;
use crate::span::Span;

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
    /// The count at each choice of sizes that was finished.
    pub(crate) sizes: Vec<(String, Tally)>,
    /// The bits of the probability, if that was asked for. A float could not be `Eq`.
    pub(crate) probability: Option<u64>,
    /// The count for each value of a term that some model has, if that was asked for.
    pub(crate) by: Option<Vec<(Decimal, Tally)>>,
}

/// What a term, a formula or an integer comes to in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// That of a formula.
    Truth(bool),
    /// That of an integer.
    Integer(i128),
    /// That of a number that is not whole.
    Decimal(Decimal),
    /// That of a term: an instance whose one relation is called `value`.
    Tuples(Instance),
}

/// A stretch of a file. Lines and columns are counted from 1, in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// The line and the column of the first character.
    pub start: (usize, usize),
    /// Those of the character after the last.
    pub end: (usize, usize),
    /// Whether the file is not the user's own, but one that it opens.
    pub(crate) is_in_module: bool,
}

impl Place {
    /// Where a span lies among a document's sources.
    pub(crate) fn of(sources: &[Source], span: Span) -> Place {
        let source = sources.get(span.source as usize).unwrap_or(&sources[0]);
        let [start, end] = [span.start, span.end].map(|at| source.position(at as usize));
        Place { file: source.name.clone(), start, end, is_in_module: span.source > 0 }
    }
}

/// The smallest part of a property that accounts for its failure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// As it is written, on one line.
    pub text: String,
    /// Where it is written.
    pub place: Place,
    /// Its truth in the counterexample.
    pub value: bool,
    /// The state of the trace in which it has that truth, if it changes.
    pub state: Option<usize>,
}

/// A member of a core.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cause {
    pub name: String,
    pub place: Place,
    /// Whether the name alone tells it from the others.
    pub is_named: bool,
}

/// What an outcome says beyond its verdict and its model. `report` has a JSON key for each.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Details {
    /// The command's place in its file, from 0.
    pub command: Option<usize>,
    pub objective: Option<Decimal>,
    /// At a limit, a value of the objective that no model is better than.
    pub bound: Option<Decimal>,
    pub failing_part: Option<Part>,
    /// It holds only because nothing satisfies the axioms.
    pub vacuous: bool,
    pub core: Option<Vec<Cause>>,
    /// The model is known to have the fewest atoms, where that is not a matter of course.
    pub smallest: bool,
    /// The bits of an integer and the longest sequence, which a model does not show.
    pub integers: Option<(u8, u32)>,
    /// The model exists only because an integer wrapped.
    pub overflow: bool,
    /// No independent check could be made of the model.
    pub unconfirmed: bool,
    /// The method that found the invariant.
    pub method: Option<String>,
    /// A system's invariant, with its alphabet.
    pub invariant: Option<(Nfa, Vec<String>)>,
    /// The invariant that rules out traces of any length.
    pub clauses: Option<Vec<String>>,
    pub holds_up_to: Option<u64>,
    /// Each configuration of a system's run, spelt out.
    pub run: Option<Vec<String>>,
    /// `word` or `tree`, with the counterexample spelt out.
    pub spelling: Option<(&'static str, String)>,
    pub scheme: Option<scheme::Evidence>,
    /// The property's automaton or the invariant, for a picture.
    pub automaton: Option<Diagram>,
    /// The status in the SZS ontology, with the name of the problem.
    pub status: Option<(&'static str, String)>,
    /// The model in the XML of its language.
    pub xml: Option<String>,
    pub landmark: Option<std::sync::Arc<super::Landmark>>,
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
    pub(crate) details: Details,
    /// Whether the file itself says to expect a model.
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
            details: Details::default(),
            expected: None,
        }
    }

    /// Whether it counts as a failure: a property that fails, no model, or a command whose result
    /// is not what its file expects. `None` if the verdict is unknown.
    pub fn is_failure(&self) -> Option<bool> {
        let has_model = match self.verdict {
            Verdict::Unknown => return None,
            verdict => matches!(verdict, Verdict::Fails | Verdict::Found),
        };
        let usual = matches!(self.verdict, Verdict::Fails | Verdict::None);
        Some(self.expected.map_or(usual, |expected| expected != has_model))
    }

    /// Records that the property holds only because the axioms have no model.
    pub(crate) fn mark_vacuous(&mut self) {
        self.notes.push("warning: it holds only because the axioms have no model".into());
        self.details.vacuous = true;
    }

    /// Records that the model rests on one engine's word.
    pub(crate) fn mark_unconfirmed(&mut self) {
        self.notes.push("unconfirmed: the model is too large to be checked a second time".into());
        self.details.unconfirmed = true;
    }
}
