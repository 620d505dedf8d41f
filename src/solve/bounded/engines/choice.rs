//! The choice of an engine, from the normal form.
//!
//! No engine is best at everything, and which one is can rarely be told beforehand. So `auto` names
//! a favourite and an outsider, and has the two [`Race`].

use super::{Engine, Engines, Task};
use crate::budget::{Budget, Stop};
use crate::logic::{Node, Objective, Problem, RelId, Shard};
use crate::mso;
use crate::solve::bounded::GivenGraph;
use crate::solve::bounded::race::Race;

/// The odds on an engine that usually wins such a problem.
const LIKELY: f64 = 3.0;
/// With at most this many atoms and open tuples, search needs less time than a translation to SAT.
const TINY: u64 = 12;
/// With at most this many, SAT needs too little time for a race to be worth its threads.
const SMALL: u64 = 32;
/// With more open tuples than this, search has no chance against SAT.
const SEARCHABLE: u64 = 20_000;
/// Below this width, the automaton is the favourite for every question on a graph.
const NARROW: u32 = 7;
/// From this width on, SAT is the favourite for finding a best model on a graph.
const WIDE: u32 = 16;
/// From this many vertices on, a graph that is not wide is left to the automaton alone.
const LONG: u32 = 20_000;

/// What is asked of a problem.
#[derive(Clone, Copy)]
pub(in crate::solve::bounded) enum Goal {
    One(Option<Objective>),
    All,
}

/// Who works on a problem.
#[derive(Clone, Copy)]
pub(in crate::solve::bounded) enum Choice {
    Alone(Engine),
    Between(Race),
}

fn race(favourite: Engine, outsider: Engine, odds: f64) -> Choice {
    Choice::Between(Race { favourite, outsider, odds })
}

/// The tuples that the unknowns may have.
fn open_tuples(Problem { logic, bounds, .. }: &Problem) -> u64 {
    let cells = |id: RelId| match &bounds.relations[id.index()].upper {
        Some(upper) => upper.len() as u64,
        None => bounds.cells(&logic.relations[id.index()].columns),
    };
    bounds.open().map(cells).fold(0, u64::saturating_add)
}

impl Engines {
    /// The engine for a task in normal form, or the two that may be best.
    pub(in crate::solve::bounded) fn choose(
        &self,
        task: Task<'_>,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Choice, Stop> {
        use Choice::Alone;
        use Engine::{Auto, Automaton, Sat, Search};
        if self.engine != Auto {
            return Ok(Alone(self.engine));
        }
        // Shards add up only if each is cut by the same engine.
        if self.search.shard != Shard::default() {
            return Ok(Alone(Search));
        }
        let (Problem { logic, bounds, .. }, open) = (task.problem, open_tuples(task.problem));
        let objective = if let Goal::One(objective) = goal { objective } else { None };
        let all = matches!(goal, Goal::All);
        let is_taken = |given: &&GivenGraph| {
            mso::admits(task.problem, &given.graph, objective, all, budget).is_ok()
        };
        if let Some(graph) = task.graph.filter(is_taken) {
            let width = graph.decomposition(budget)?.width();
            return Ok(match goal {
                _ if width < WIDE && graph.graph.vertex_count() >= LONG => Alone(Automaton),
                Goal::One(_) if width >= WIDE => race(Sat, Automaton, LIKELY),
                Goal::One(None) if width >= NARROW => race(Sat, Automaton, 1.0),
                Goal::All if open <= 4 * SMALL => race(Automaton, Search, LIKELY),
                _ => race(Automaton, Sat, LIKELY),
            });
        }
        let atoms = bounds.sizes.iter().map(|&size| u64::from(size)).max().unwrap_or(0);
        let size = open.max(atoms);
        let first_order = || {
            let parts = logic.reachable(task.problem.constraints.iter().copied());
            !parts.iter().any(|&part| matches!(logic.node(part), Node::Subsets(..)))
        };
        Ok(match goal {
            Goal::All => race(Search, Sat, LIKELY),
            Goal::One(_) if size <= TINY && first_order() => Alone(Search),
            Goal::One(None) if size <= SMALL && first_order() => Alone(Sat),
            Goal::One(_) if size > SEARCHABLE => Alone(Sat),
            Goal::One(_) => race(Sat, Search, LIKELY),
        })
    }
}
