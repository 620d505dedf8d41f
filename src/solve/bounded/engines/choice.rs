//! The choice of an engine, from the normal form and from the races at smaller sizes.
//!
//! No engine is best at everything, and which one is can rarely be told beforehand. So `auto` names
//! a favourite and an outsider, and has the two [`Race`].

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Engine, Engines, Task};
use crate::budget::{Budget, Stop};
use crate::logic::clausal::{MAX_ATOMS, Theory};
use crate::logic::{Expr, Node, Objective, Problem, RelId, Shard};
use crate::mso;
use crate::solve::bounded::GivenGraph;
use crate::solve::bounded::race::Race;

/// The odds on an engine that usually wins such a problem. If it does, the race has cost a quarter.
const LIKELY: f64 = 4.0;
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
/// The seconds that the SAT engine needs for each gate of [`Problem::costs`] before it can begin.
const SECONDS_A_GATE: f64 = 1.5e-6;
/// The seconds for which the tables run alone. Most small algebras are over within the least of them,
/// and so show the same model each time.
const HEAD_START: std::ops::Range<f64> = 0.1..3600.0;

/// What is asked of a problem.
#[derive(Clone, Copy)]
pub(in crate::solve) enum Goal {
    One(Option<Objective>),
    All,
}

/// Who works on a problem.
#[derive(Clone, Copy)]
pub(in crate::solve::bounded) enum Choice {
    Alone(Engine),
    Between(Race),
}

/// What the smaller sizes have shown of each question, which is known by its constraints.
#[derive(Debug, Default)]
pub(crate) struct Winners(Mutex<FxHashMap<Vec<Expr>, Known>>);

#[derive(Clone, Copy, Debug, Default)]
struct Known {
    /// That of the last race.
    winner: Option<Engine>,
    /// Whether it also won the race before.
    is_confirmed: bool,
    is_algebra: bool,
}

/// One question's place among the [`Winners`].
#[derive(Clone, Copy)]
pub(crate) struct History<'a> {
    pub winners: &'a Winners,
    pub question: &'a [Expr],
}

impl History<'_> {
    fn known<T>(self, access: impl FnOnce(&mut Known) -> T) -> T {
        let mut winners = self.winners.0.lock().unwrap_or_else(PoisonError::into_inner);
        access(winners.entry(self.question.to_vec()).or_default())
    }

    /// Notes who won a race that was long enough to tell.
    pub(super) fn record(self, winner: Engine) {
        self.known(|known| known.is_confirmed = known.winner.replace(winner) == Some(winner));
    }

    /// The race with the last winner as its favourite. The first one starts at even odds, since a
    /// favourite that wins with most of the time may still be the slower engine. So an outsider's
    /// first win, which may have been a tie, only earns it even odds.
    fn apply(self, race: Race, goal: Goal) -> Race {
        let Race { favourite, outsider, .. } = race;
        let Known { winner, is_confirmed, .. } = self.known(|known| *known);
        match winner {
            None if race.head_start.is_zero() => Race { is_trial: true, ..race },
            Some(winner) if winner == outsider && !is_confirmed => {
                Race::new(favourite, outsider, 1.0)
            }
            // Only the favourite streams its models, and only search can stream any number.
            Some(winner) if winner == outsider && matches!(goal, Goal::All) => {
                Race::new(favourite, outsider, 1.0 / LIKELY)
            }
            Some(winner) if winner == outsider => Race::new(outsider, favourite, LIKELY),
            _ => Race { odds: LIKELY, ..race },
        }
    }
}

/// The tuples that the unknowns may have.
fn open_tuples(Problem { logic, bounds, .. }: &Problem) -> u64 {
    let cells = |id: RelId| match &bounds.relations[id.index()].upper {
        Some(upper) => upper.len() as u64,
        None => bounds.cells(&logic.relations[id.index()].columns),
    };
    bounds.open().map(cells).fold(0, u64::saturating_add)
}

fn race(favourite: Engine, outsider: Engine, odds: f64) -> Choice {
    Choice::Between(Race::new(favourite, outsider, odds))
}

/// The choice for a problem on a given graph that the automaton engine takes.
fn on_a_graph(width: u32, vertices: u32, open: u64, goal: Goal) -> (Choice, &'static str) {
    use Engine::{Automaton, Sat, Search};
    match goal {
        _ if width < WIDE && vertices >= LONG => {
            (Choice::Alone(Automaton), "the graph is large and narrow")
        }
        Goal::One(_) if width >= WIDE => {
            (race(Sat, Automaton, LIKELY), "the graph is too wide for small tables")
        }
        Goal::One(None) if width >= NARROW => {
            (race(Sat, Automaton, 1.0), "any model will do, and the graph is of middling width")
        }
        Goal::All if open <= 4 * SMALL => {
            (race(Automaton, Search, LIKELY), "it counts models without visiting them")
        }
        Goal::All => (race(Automaton, Sat, LIKELY), "it counts models without visiting them"),
        Goal::One(_) => (race(Automaton, Sat, LIKELY), "the graph is narrow"),
    }
}

/// Whether the laws nest an operation. Finding out can cost as much as a small size's whole search.
fn is_algebra(Task { problem, history, .. }: Task<'_>) -> bool {
    let test = |known: &mut Known| {
        known.is_algebra = known.is_algebra || Theory::of_algebra(problem).is_some();
        known.is_algebra
    };
    let history = history.filter(|_| problem.bounds.sizes.iter().all(|&size| size <= MAX_ATOMS));
    history.map_or_else(|| test(&mut Known::default()), |history| history.known(test))
}

/// The choice between search and SAT.
fn within_bounds(task @ Task { problem, .. }: Task<'_>, goal: Goal) -> (Choice, &'static str) {
    use Choice::Alone;
    use Engine::{Sat, Search};
    let Problem { logic, bounds, constraints } = problem;
    if !matches!(goal, Goal::One(Some(_))) && is_algebra(task) {
        // SAT could not have finished its translation any sooner, and would only take memory.
        let seconds = problem.costs(constraints).iter().sum::<f64>() * SECONDS_A_GATE * LIKELY;
        let head_start = Duration::from_secs_f64(seconds.clamp(HEAD_START.start, HEAD_START.end));
        let race = Race { head_start, ..Race::new(Search, Sat, LIKELY) };
        return (Choice::Between(race), "the laws nest operations, which it keeps as tables");
    }
    let atoms = bounds.sizes.iter().map(|&size| u64::from(size)).max().unwrap_or(0);
    let size = open_tuples(problem).max(atoms);
    let parts = logic.reachable(constraints.iter().copied());
    let first_order = !parts.iter().any(|&part| matches!(logic.node(part), Node::Subsets(..)));
    match goal {
        Goal::All if first_order => (race(Search, Sat, LIKELY), "it is the faster for each class"),
        Goal::All => (race(Search, Sat, 1.0), "a set quantifier may suit either"),
        Goal::One(_) if size <= TINY && first_order => {
            (Alone(Search), "the problem is smaller than its translation")
        }
        Goal::One(None) if size <= SMALL && first_order => {
            (Alone(Sat), "the problem is too small for a race")
        }
        Goal::One(_) if size > SEARCHABLE => (Alone(Sat), "too many tuples are open for a search"),
        Goal::One(_) => (race(Sat, Search, LIKELY), "one model is wanted, and learning helps that"),
    }
}

impl Engines {
    /// The engine for a task in normal form, or the two that may be best.
    pub(in crate::solve::bounded) fn choose(
        &self,
        task: Task<'_>,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Choice, Stop> {
        Ok(match (self.deliberate(task, goal, budget)?.0, task.history) {
            (Choice::Between(race), Some(history)) => Choice::Between(history.apply(race, goal)),
            (choice, _) => choice,
        })
    }

    /// The favourite, its rival and the reason, in words.
    pub(in crate::solve) fn plan(
        &self,
        task: Task<'_>,
        goal: Goal,
        budget: &Budget,
    ) -> Result<(Engine, Option<Engine>, String), Stop> {
        let (choice, reason) = self.deliberate(task, goal, budget)?;
        let width = task.graph.and_then(|graph| graph.known_width());
        let width = width.map(|width| format!(" (width {width})")).unwrap_or_default();
        Ok(match choice {
            Choice::Alone(engine) => (engine, None, format!("{reason}{width}")),
            Choice::Between(race) => {
                (race.favourite, Some(race.outsider), format!("{reason}{width}"))
            }
        })
    }

    fn deliberate(
        &self,
        task: Task<'_>,
        goal: Goal,
        budget: &Budget,
    ) -> Result<(Choice, &'static str), Stop> {
        if self.engine != Engine::Auto {
            return Ok((Choice::Alone(self.engine), "the options choose it"));
        } else if self.search.shard != Shard::default() {
            return Ok((
                Choice::Alone(Engine::Search),
                "shards add up only if one engine cuts all",
            ));
        }
        let objective = if let Goal::One(objective) = goal { objective } else { None };
        let all = matches!(goal, Goal::All);
        let is_taken = |given: &&GivenGraph| {
            mso::admits(task.problem, &given.graph, objective, all, budget).is_ok()
        };
        if let Some(graph) = task.graph.filter(is_taken) {
            let (width, open) = (graph.decomposition(budget)?.width(), open_tuples(task.problem));
            return Ok(on_a_graph(width, graph.graph.vertex_count(), open, goal));
        } else if task.is_command && matches!(goal, Goal::One(_)) && !is_algebra(task) {
            return Ok((Choice::Alone(Engine::Sat), "a command is too large for a search"));
        }
        Ok(within_bounds(task, goal))
    }
}
