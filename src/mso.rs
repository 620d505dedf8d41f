//! The automaton engine for graphs of small treewidth.

pub(crate) mod formula;

use std::ops::ControlFlow;

use num_bigint::BigUint;

use crate::budget::{Budget, Stop};
use crate::graph::{Graph, decomposition::Decomposition};
use crate::logic::{Model, Objective, Problem};

/// A problem on a given graph.
///
/// The relations with a role are constants that hold the graph. Other constants are given sets.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub problem: &'a Problem,
    pub graph: &'a Graph,
    pub decomposition: &'a Decomposition,
    pub jobs: usize,
}

fn pending<T>() -> Result<T, Stop> {
    Err(Stop::Limit("the automaton engine is not built yet".into()))
}

/// Fails with [`Stop::Unsupported`] if the problem is outside the monadic fragment. It is cheap.
pub(crate) fn admits(problem: &Problem, objective: Option<Objective>) -> Result<(), Stop> {
    pending()
}

/// One model, with witnesses for its outermost existential variables.
pub(crate) fn find(question: Question<'_>, budget: &Budget) -> Result<Option<Model>, Stop> {
    pending()
}

/// A best model, with its value.
pub(crate) fn optimise(
    question: Question<'_>,
    objective: Objective,
    budget: &Budget,
) -> Result<Option<(Model, i128)>, Stop> {
    pending()
}

/// The number of models.
pub(crate) fn count(question: Question<'_>, budget: &Budget) -> Result<BigUint, Stop> {
    pending()
}

/// Every model, once.
pub(crate) fn enumerate(
    question: Question<'_>,
    budget: &Budget,
    sink: &mut dyn FnMut(Model) -> ControlFlow<()>,
) -> Result<(), Stop> {
    pending()
}
