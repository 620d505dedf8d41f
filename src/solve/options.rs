//! How a question is to be answered, and what its answer is to hold.

use super::bounded::{Engine, Engines};
use crate::formats::Diagnostic;
use crate::hors::Acceptance;
use crate::logic::Shard;
use crate::perm::StoreKind;
use crate::regular::Method;
use crate::sat::{self, SolverKind};
use crate::search::{self, Walk};

/// The choices about a question. Each field is the option of that name on the command line.
///
/// ```
/// let mut options = remo::Options::default();
/// options.core = true;
/// let spec = remo::Spec::parse("type A = 2  set S : A  axiom full: S = A  property p: some S")?;
/// assert_eq!(spec.question().options(options).check()?[0].core()[0].0, "full");
/// # Ok::<(), remo::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which engine answers. Under `Auto`, an option that belongs to one engine chooses it.
    pub engine: Engine,
    /// Search: how each class is met once.
    pub search: Option<search::Method>,
    /// Search: the order of the walk.
    pub walk: Option<Walk>,
    /// Search: where permutations are kept.
    pub store: Option<StoreKind>,
    /// Search: do not cut intervals.
    pub no_prune: bool,
    /// Search: visit every labelled model.
    pub no_symmetry: bool,
    /// Search: count by visiting each class.
    pub no_burnside: bool,
    /// SAT: the solver.
    pub solver: Option<SolverKind>,
    /// SAT: have a proof checker confirm each answer of "no model".
    pub certify: bool,
    /// Count or list only part I, from 0, of N parts that share no model.
    pub shard: Option<(u64, u64)>,
    /// Count for each value of this integer term.
    pub by: Option<String>,
    /// Count as a probability. Each of these sets has each atom with a probability: a number, or the
    /// name of a graph's attribute.
    pub probabilities: Vec<(String, String)>,
    /// List every renaming of each model too.
    pub labelled: bool,
    /// Where there is no model, name the axioms that this needs.
    pub core: bool,
    /// Have models carry a given graph along, as their [`Picture`](crate::Picture)s need.
    pub with_graph: bool,
    /// Keep in each outcome what [`Question::another`](crate::Question::another) needs.
    pub landmarks: bool,
    /// Commands: exclude models that exist only because an integer wrapped.
    pub no_overflow: bool,
    /// Commands: the most recursive calls that may be nested; `None` is as many as the scope needs.
    pub unroll: Option<u32>,
    /// Commands: shrink each model to the fewest atoms.
    pub smallest: bool,
    /// Commands: keep each model as [XML](crate::Outcome::xml) too.
    pub xml: bool,
    /// Proofs: how to find an invariant of a system.
    pub method: Option<Method>,
    /// Proofs: keep each property's automaton or invariant, for
    /// [`Picture::of_automata`](crate::Picture::of_automata).
    pub automata: bool,
    /// Proofs: range over all simple graphs of at most this treewidth.
    pub treewidth: Option<u8>,
    /// Proofs: the same for pathwidth.
    pub pathwidth: Option<u8>,
    /// Schemes: which runs of the automaton count.
    pub acceptance: Acceptance,
    /// Schemes: list the type environment that proves the verdict.
    pub types: bool,
    /// Schemes: cut a counterexample after this many nodes, and not after 500.
    pub max_nodes: Option<u32>,
}

impl Options {
    /// The engines as these options set them.
    pub(crate) fn engines(&self, jobs: usize) -> Result<Engines, Diagnostic> {
        let Options { walk, store, no_prune, no_symmetry, no_burnside, solver, certify, .. } =
            *self;
        let shard = self.shard.map_or_else(Shard::default, |(index, parts)| Shard { index, parts });
        let tunes_search = self.search.is_some()
            || walk.is_some()
            || store.is_some()
            || no_prune
            || no_symmetry
            || no_burnside;
        let engine = match self.engine {
            Engine::Auto if certify || solver.is_some() => Engine::Sat,
            Engine::Auto if tunes_search => Engine::Search,
            engine => engine,
        };
        if shard.index >= shard.parts {
            return Err(Diagnostic::new("a shard is I of N, with I from 0 to N-1"));
        } else if certify && engine != Engine::Sat {
            return Err(Diagnostic::new("--certify needs the SAT engine"));
        } else if shard.parts > 1 && engine == Engine::Automaton {
            return Err(Diagnostic::new("the automaton engine does not split its work by --shard"));
        }
        let search = search::Options {
            method: self.search.unwrap_or_default(),
            walk,
            store: store.unwrap_or(StoreKind::Automaton),
            prune: !no_prune,
            eliminate_isomorphs: !no_symmetry,
            burnside: !no_burnside && engine == Engine::Auto,
            jobs,
            shard,
            ..search::Options::default()
        };
        Ok(Engines {
            engine,
            search,
            sat: sat::Options { solver, certify, shard, is_rival: false },
        })
    }

    /// The first option in use that only commands heed.
    pub(crate) fn first_for_commands(&self) -> Option<&'static str> {
        let used = [
            ("--no-overflow", self.no_overflow),
            ("--unroll", self.unroll.is_some()),
            ("--smallest", self.smallest),
            ("--xml", self.xml),
        ];
        used.into_iter().find_map(|(name, is_used)| is_used.then_some(name))
    }
}
