//! The SAT engine.

use std::io::Write;
use std::ops::ControlFlow;

use crate::budget::{Budget, Stop};
use crate::logic::{Canonical, Model, Objective, Problem, Shard};

/// A SAT solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum SolverKind {
    /// Pure Rust, with checkable proofs
    Varisat,
    /// CaDiCaL
    #[cfg(feature = "cadical")]
    Cadical,
}

/// How to solve. No option changes an answer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// `None` is the fastest one that is built in.
    pub solver: Option<SolverKind>,
    /// Have varisat's checker check the proof behind every "no model".
    pub certify: bool,
    pub shard: Shard,
}

fn pending<T>() -> Result<T, Stop> {
    Err(Stop::Limit("the SAT engine is not built yet".into()))
}

/// One model, with witnesses for its outermost existential variables.
pub(crate) fn find(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Model>, Stop> {
    pending()
}

/// A best model. `improved` sees each model that beats all before it, with its value.
pub(crate) fn optimise(
    problem: &Problem,
    objective: Objective,
    options: &Options,
    budget: &Budget,
    improved: &mut dyn FnMut(&Model, i128),
) -> Result<Option<(Model, i128)>, Stop> {
    pending()
}

/// One model of each class, with its canonical form.
pub(crate) fn enumerate(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
    sink: &mut dyn FnMut(Model, &Canonical) -> ControlFlow<()>,
) -> Result<(), Stop> {
    pending()
}

/// The positions of a minimal set of `optional` constraints that has no model together with those
/// that are not optional; `None` if the problem has a model.
pub(crate) fn core(
    problem: &Problem,
    optional: &[usize],
    options: &Options,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    pending()
}

/// The problem as DIMACS text, satisfiable exactly if it has a model.
pub(crate) fn dimacs(problem: &Problem, budget: &Budget) -> Result<String, Stop> {
    pending()
}
