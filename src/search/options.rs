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

/// How a search meets each isomorphism class once. A method that cannot take a problem is replaced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// The one that suits the problem
    #[default]
    Auto,
    /// Add one atom at a time, and keep a structure if that atom is the canonical one
    Augmentation,
    /// Decide one cell at a time, and keep the first model of each class
    Orderly,
    /// ReMo's: combine the classes of each unknown through the renamings that remain
    #[value(alias = "remo")]
    Cosets,
    /// Fill in the tables of the functions, a value at a time
    Tables,
}

/// How to search.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// `None` lets the signs of each unknown choose.
    pub walk: Option<Walk>,
    pub method: Method,
    pub store: StoreKind,
    /// Cut intervals in which a constraint must fail.
    pub prune: bool,
    /// Reject isomorphs of partial assignments. Without it every labelled model is visited.
    pub eliminate_isomorphs: bool,
    /// Let [`count`](super::count) use Burnside's lemma where that is cheaper than visiting each class.
    pub burnside: bool,
    pub jobs: usize,
    pub shard: Shard,
    /// Set for a search that only serves another: it reports no progress, and ends at a
    /// [`Limit`](crate::budget::Stop::Limit) after this many intervals.
    pub patience: Option<u64>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            walk: None,
            method: Method::Auto,
            store: StoreKind::Automaton,
            prune: true,
            eliminate_isomorphs: true,
            burnside: true,
            jobs: 1,
            shard: Shard::default(),
            patience: None,
        }
    }
}
