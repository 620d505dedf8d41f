//! The engine for traces of any length: it proves that a temporal problem has no model.
//!
//! The problem is grounded to linear temporal logic, and a [tableau](tableau) turns that into a
//! transition [system](system) with fairness conditions. [IC3](ic3) then shows that no path gets to
//! where all one-off eventualities are met, which settles a safety property. Failing that, it shows
//! that no path goes through all fairness conditions `k` times, for `k` = 1, 2, ... (Claessen and
//! Sörensson, "A liveness checking algorithm that counts", 2012). A finite system without a fair
//! lasso has such a `k`. Lassos themselves are left to the bounded search, which finds a shortest.

mod aiger;
mod certificate;
mod frames;
mod ic3;
mod lift;
mod symmetry;
mod system;
mod tableau;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::logic::TemporalProblem;
use crate::sat;
use ic3::{Ic3, Reach};
use system::{Cube, System};

/// The most rounds that are counted. Each takes a state, and no longer lasso could be shown.
const MAX_ROUNDS: u32 = 1000;

/// Why there is no trace: an inductive invariant, which a separate check has accepted.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// Each is a disjunction of tuples and of the tableau's bits, which start with `$`.
    pub clauses: Vec<String>,
    /// No path meets all fairness conditions this many times; 0 for a proof of safety.
    pub rounds: u32,
}

/// The system of a problem, with its static part's symmetry broken.
fn system(problem: &TemporalProblem, budget: &Budget) -> Result<System, Stop> {
    let mut system = tableau::build(sat::ground(problem, budget)?, budget)?;
    symmetry::exploit(&mut system, &problem.problem.bounds.blocks, budget)?;
    Ok(system)
}

/// A proof that the problem has no trace, or `None` if it is seen to have one. `explored` hears
/// the lengths of the paths that have been looked at, which grow without end if there is a trace.
pub(crate) fn refute(
    problem: &TemporalProblem,
    options: &sat::Options,
    budget: &Budget,
    explored: &dyn Fn(usize),
) -> Result<Option<Proof>, Stop> {
    let mut system = system(problem, budget)?;
    budget.stats().max("state bits", system.bits.len() as u64);
    let mut target = system.watch_settled();
    let mut ic3 = Ic3::new(system, options, budget)?;
    for rounds in 0..=MAX_ROUNDS {
        match ic3.reach(target, explored)? {
            Reach::Never(blocked) => {
                let system = ic3.system();
                certificate::check(system, &blocked, target, options, budget)?;
                budget.stats().add("invariant clauses", blocked.len() as u64);
                let clauses = blocked.iter().map(|cube| system.spell_clause(cube, problem));
                return Ok(Some(Proof { clauses: clauses.collect(), rounds }));
            }
            Reach::Path(path) if has_fair_loop(ic3.system(), &path) => return Ok(None),
            Reach::Path(path) => explored(path.len()),
        }
        target = ic3.extend(System::count_round)?;
    }
    Err(Stop::Limit(format!("a path is fair {MAX_ROUNDS} times over, but no lasso was found")))
}

/// Whether a path returns to a state after a whole round of the fairness conditions.
fn has_fair_loop(system: &System, path: &[Cube]) -> bool {
    let first_counter = system.counters.first().copied().unwrap_or(system.bits.len());
    let mut seen = FxHashMap::default();
    path.iter().any(|state| {
        let (proper, counters) = state.split_at(first_counter);
        *seen.entry(proper).or_insert(counters) != counters
    })
}

/// The problem as an and-inverter graph in the AIGER format, binary or as text.
pub(crate) fn aiger(
    problem: &TemporalProblem,
    binary: bool,
    budget: &Budget,
) -> Result<Vec<u8>, Stop> {
    aiger::write(system(problem, budget)?, problem, binary, budget)
}
