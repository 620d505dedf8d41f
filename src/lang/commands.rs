//! Questions that bring their own scopes, as a front end hands them over.
//!
//! A [`Command`] falls into [`Frame`]s, one for each choice of sizes. A frame has an [`Encoding`] for
//! each number of states, which is a problem with the way back from its models.

use std::ops::RangeInclusive;

use super::given::Given;
use super::{Instance, Scope, Trace, Written};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Source};
use crate::logic::{Atom, Expr, Model, Problem, RelId, TemporalProblem};
use crate::span::Span;

/// The most states of a lasso.
pub(crate) const MAX_STATES: u32 = 1000;

/// The greatest depth of recursion, unless the user names one.
pub(crate) const MAX_RECURSION: u32 = 256;

/// The next depth of recursion to try, up to `most`. It is only half as deep again, since the size
/// may grow exponentially.
pub(crate) fn deeper(depth: u32, most: u32) -> Option<u32> {
    (depth < most).then(|| most.min(depth + 1 + depth / 2))
}

/// The commands of a file.
pub(crate) trait Commands: Send + Sync {
    /// In the file's order; there is at least one.
    fn list(&self) -> Vec<Command>;

    /// Whether the models of the command at this place in the list are traces.
    fn is_temporal(&self, command: usize) -> bool;

    /// Its frames, in the order in which they are tried; at least one.
    fn frames(&self, command: usize, fixed: Fixed<'_>) -> Result<Frames<'_>, Diagnostic>;

    /// An expression at a state of the given model. The command at this place gives the scopes
    /// that the model does not.
    fn query(
        &self,
        command: usize,
        fixed: Fixed<'_>,
        at: (&Source, usize),
        budget: &Budget,
    ) -> Result<Result<Query, Stop>, Diagnostic>;
}

/// An expression for the evaluator.
pub(crate) struct Query {
    /// What is given is a constant of its bounds. Its constraints mean nothing.
    pub problem: Problem,
    pub value: Expr,
    /// The same over integers that do not wrap.
    pub unwrapped: Expr,
    /// The name of each atom.
    pub atoms: Vec<String>,
}

/// A request for a model, or for a counterexample.
#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub name: String,
    pub is_check: bool,
    /// Whether the file says to expect a model.
    pub expect: Option<bool>,
}

/// What the user fixes beyond the file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fixed<'a> {
    pub scopes: &'a [Scope],
    pub given: Option<&'a Given>,
}

pub(crate) type Frames<'a> = Vec<Box<dyn Frame + 'a>>;

/// A command at one choice of sizes.
pub(crate) trait Frame: Send + Sync {
    /// The command's scope, in words.
    fn scope(&self) -> String;

    /// Whether its models are counterexamples. The frames of a chain of commands may differ in it.
    fn is_check(&self) -> bool;

    /// What a user might not expect of the sizes.
    fn notes(&self) -> &[String];

    /// The numbers of states of a lasso; `None` if nothing is temporal.
    fn steps(&self) -> Option<RangeInclusive<u32>>;

    /// Whether traces of any length count.
    fn is_unbounded(&self) -> bool;

    /// The bits of an integer.
    fn integer_width(&self) -> u8;

    /// The most items of a sequence.
    fn longest_sequence(&self) -> u32;

    /// The frame as a problem.
    fn encode(&self, how: How, budget: &Budget) -> Result<Box<dyn Encoding + '_>, Stop>;

    /// The frame as a problem about traces of any length; without `goal`, its facts alone.
    fn encode_unbounded(
        &self,
        how: How,
        goal: bool,
        budget: &Budget,
    ) -> Result<TemporalProblem, Stop>;
}

/// How to encode a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct How {
    /// The number of states of the lasso; 1 if nothing is temporal.
    pub states: u32,
    /// Admit only models that are also models when integers do not wrap.
    pub no_overflow: bool,
    /// Admit no lasso that spells the same trace as a shorter one.
    pub shortest_spelling: bool,
    /// Make each line of the goal a constraint of its own, where that keeps its meaning.
    pub goal_by_line: bool,
    /// How many recursive calls may be nested.
    pub depth: u32,
    pub cut: Cut,
}

impl Default for How {
    fn default() -> How {
        let (no_overflow, shortest_spelling, goal_by_line) = Default::default();
        How { states: 1, no_overflow, shortest_spelling, goal_by_line, depth: 0, cut: Cut::Fails }
    }
}

/// What becomes of a constraint whose truth depends on a recursive call that is too deep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    /// It fails, so every model is a true one.
    Fails,
    /// It holds, so no true model is lost.
    Holds,
    /// It holds, and there must be one such: the models are those that the depth leaves open.
    Needed,
}

/// Where a constraint comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin<'a> {
    /// The declarations, the scopes or the lasso.
    Structure,
    /// A fact, with the words that name it.
    Fact(&'a str, Span),
    /// The command.
    Goal(Span),
}

/// A frame as a problem, with the way back from its models.
pub(crate) trait Encoding: Send + Sync {
    fn problem(&self) -> &Problem;

    /// Where the constraint at this position comes from.
    fn origin(&self, constraint: usize) -> Origin<'_>;

    /// The constraints that have arithmetic, over integers that do not wrap.
    fn unwrapped(&self) -> &[Expr];

    /// What a `check` asserts, which is false in every model.
    fn assertion(&self) -> Option<Written>;

    /// The places where a formula of a `check` is written.
    fn places(&self, formula: Expr) -> Vec<Written>;

    /// Whether a constraint may depend on a recursive call that is too deep.
    fn is_cut(&self) -> bool;

    /// The name of each atom.
    fn atoms(&self) -> &[String];

    /// The atoms that a model uses.
    fn atoms_in(&self, model: &Model) -> Vec<Atom>;

    /// The relations of the declarations that never change, and those of the others in each state.
    /// They stand in the same order whatever the number of states.
    fn declared(&self) -> (Vec<RelId>, Vec<Vec<RelId>>);

    /// The number of atoms in a model.
    fn size(&self) -> Expr;

    /// A model, state by state. The first has the witnesses.
    fn trace(&self, model: &Model) -> Trace;

    /// A model as one instance, with a column of states if it is temporal. If `labelled`, its atoms
    /// are named so that its renamings differ.
    fn instance(&self, model: &Model, labelled: bool) -> Instance;

    /// A model in the XML that the language's own tools open.
    fn xml(&self, model: &Model) -> String;
}
