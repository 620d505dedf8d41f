//! The choices about a search. None of them changes an answer.

use crate::logic::Shard;
use crate::perm::StoreKind;

/// The order in which the lattice of an unknown's values is walked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Walk {
    /// Depth first, from the empty relation up
    Ascending,
    /// Depth first, from the full relation down
    Descending,
    /// By the number of tuples, fewest first
    Breadth,
}

/// How to search.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// `None` lets the signs of each unknown choose.
    pub walk: Option<Walk>,
    pub store: StoreKind,
    /// Cut intervals in which a constraint must fail.
    pub prune: bool,
    /// Reject isomorphs of partial assignments. Without it every labelled model is visited.
    pub eliminate_isomorphs: bool,
    /// Let [`count`](super::count) use Burnside's lemma where that is cheaper than visiting each class.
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
