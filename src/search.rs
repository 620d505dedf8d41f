//! The search engine.

use std::ops::ControlFlow;

use crate::budget::{Budget, Stop};
use crate::logic::{Count, Model, Objective, Problem, Shard};
use crate::perm::StoreKind;

/// The order in which the lattice of an unknown's values is walked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Walk {
    /// Depth first, from the empty relation up
    Ascending,
    /// Depth first, from the full relation down
    Descending,
    /// By the number of tuples, fewest first
    Breadth,
}

/// How to search. No option changes an answer.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// `None` lets the signs of each unknown choose.
    pub walk: Option<Walk>,
    pub store: StoreKind,
    /// Cut intervals in which a constraint must fail.
    pub prune: bool,
    /// Reject isomorphs of partial assignments. Without it every labelled model is visited.
    pub eliminate_isomorphs: bool,
    /// Let [`count`] use Burnside's lemma where that is cheaper than visiting each class.
    pub burnside: bool,
    pub jobs: usize,
    pub shard: Shard,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            walk: None,
            store: StoreKind::Automaton,
            prune: true,
            eliminate_isomorphs: true,
            burnside: true,
            jobs: 1,
            shard: Shard::default(),
        }
    }
}

/// Takes each model of an enumeration, from any thread, and may end it.
pub(crate) type Sink<'a> = &'a (dyn Fn(Model) -> ControlFlow<()> + Sync);

fn pending<T>() -> Result<T, Stop> {
    Err(Stop::Limit("the search engine is not built yet".into()))
}

/// One model.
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

/// One model of each class.
pub(crate) fn enumerate(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
    sink: Sink<'_>,
) -> Result<(), Stop> {
    pending()
}

/// Adds the classes and labelled models to `total`, which after a stop holds those seen so far.
pub(crate) fn count(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
    total: &mut Count,
) -> Result<(), Stop> {
    pending()
}

/// Every model that is isomorphic to `model`, itself included, once each.
pub(crate) fn renamings(
    problem: &Problem,
    model: &Model,
    store: StoreKind,
    budget: &Budget,
    sink: Sink<'_>,
) -> Result<(), Stop> {
    pending()
}
