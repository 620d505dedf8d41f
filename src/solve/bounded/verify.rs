//! The one policy by which every model is checked before it is reported.

use std::time::Duration;

use super::engines::{Engine, Engines, Task};
use crate::budget::{Budget, Stop};
use crate::logic::{Bound, Evaluator, Model, Normal, Objective, Problem};

/// The least time that a second engine has for a model that is too much for the evaluator.
const SECOND_OPINION: Duration = Duration::from_millis(50);
/// The most atoms for which a second engine is asked; it would need too much memory for more.
const MAX_ATOMS: u32 = 5000;

/// The time for asking whether the axioms have a model at all: too short to be noticed.
const FOR_VACUITY: Duration = Duration::from_millis(100);

/// A model that no check has rejected.
#[derive(Clone, Debug)]
pub(crate) struct Checked {
    pub model: Model,
    /// Whether a check came to its end, and accepted it.
    pub is_confirmed: bool,
}

/// The time for the test of vacuity after a check that `spent` this long. The verdict is known by
/// then and must not wait, so a long check adds only a share that is lost in its own noise.
pub(crate) fn time_for_vacuity(spent: Duration) -> Duration {
    FOR_VACUITY + spent / 20
}

/// Steps of the evaluator that are enough for several passes over the problem's structure.
pub(crate) fn steps_for(problem: &Problem) -> u64 {
    let atoms: u64 = problem.bounds.sizes.iter().map(|&size| u64::from(size)).sum();
    let tuples: usize = problem.bounds.relations.iter().map(|bound| bound.lower.len()).sum();
    1_000_000 + 30 * (atoms + tuples as u64)
}

/// Fails with [`Stop::Fault`] if the model is shown not to be one.
///
/// The effort is kept in proportion to the time that `finder` `spent`. Where the evaluator would
/// have to try all subsets of a large set, another engine solves the problem with the model fixed.
pub(crate) fn confirm(
    problem: &Problem,
    model: Model,
    finder: Engine,
    spent: Duration,
    budget: &Budget,
) -> Result<Checked, Stop> {
    let steps = steps_for(problem) + 4 * spent.as_micros() as u64;
    let accepted = match problem.accepts(&model, steps, budget) {
        Err(Stop::Limit(_)) => second_opinion(problem, &model, finder, spent, budget),
        accepted => Some(accepted?),
    };
    match accepted {
        Some(true) => {}
        Some(false) => return Err(Stop::Fault(format!("the {finder} engine gave a wrong model"))),
        None => budget.stats().add("models too large to check twice", 1),
    }
    Ok(Checked { model, is_confirmed: accepted.is_some() })
}

/// The problem's model for one of its normal form, after [`confirm`].
///
/// Where the problem's own wording is too much work to evaluate, as two quantifiers over a large
/// graph are, the evaluator is given the normal form.
pub(super) fn restore(
    problem: &Problem,
    normal: &Normal,
    model: Model,
    finder: Engine,
    spent: Duration,
    budget: &Budget,
) -> Result<Checked, Stop> {
    let (restored, steps) = (normal.restore(model.clone(), budget)?, steps_for(problem));
    let is_confirmed = match problem.accepts(&restored, steps, budget) {
        Err(Stop::Limit(_)) => normal.problem.accepts(&model, steps, budget) == Ok(true),
        accepted => accepted?,
    };
    match is_confirmed {
        true => Ok(Checked { model: restored, is_confirmed }),
        false => confirm(problem, restored, finder, spent, budget),
    }
}

/// Whether the model satisfies the problem, however long that takes to tell.
pub(crate) fn satisfies(problem: &Problem, model: &Model, budget: &Budget) -> Result<bool, Stop> {
    match problem.accepts(model, steps_for(problem), budget) {
        Err(Stop::Limit(_)) => {
            let fixed = fixed_to(problem, model);
            Ok(Engines::default().find(Task::from(&fixed), budget)?.is_some())
        }
        truth => truth,
    }
}

/// The problem in which nothing is left open but its quantified sets.
fn fixed_to(problem: &Problem, model: &Model) -> Problem {
    let mut fixed = problem.clone();
    fixed.bounds.relations = model.relations.iter().cloned().map(Bound::exactly).collect();
    fixed.bounds.blocks.clear();
    fixed
}

fn second_opinion(
    problem: &Problem,
    model: &Model,
    finder: Engine,
    spent: Duration,
    budget: &Budget,
) -> Option<bool> {
    if problem.bounds.sizes.iter().any(|&size| size > MAX_ATOMS) {
        return None;
    }
    let fixed = fixed_to(problem, model);
    let other = if finder == Engine::Sat { Engine::Search } else { Engine::Sat };
    let budget = budget.within(SECOND_OPINION.max(spent / 4));
    let found = Engines::default().find_by(other, Task::from(&fixed), &budget);
    found.ok().map(|model| model.is_some())
}

/// Fails with [`Stop::Fault`] if the objective does not have this value in the model.
pub(super) fn confirm_value(
    problem: &Problem,
    checked: Checked,
    objective: Objective,
    value: i128,
    budget: &Budget,
) -> Result<Checked, Stop> {
    let evaluator = Evaluator::new(&problem.logic, &problem.bounds, &checked.model, budget);
    let real = evaluator.limited(steps_for(problem)).integer(objective.value);
    match real {
        Ok(real) if real != value => {
            Err(Stop::Fault(format!("an objective of {real} was given as {value}")))
        }
        Ok(_) => Ok(checked),
        Err(Stop::Limit(_)) => Ok(Checked { is_confirmed: false, ..checked }),
        Err(stop) => Err(stop),
    }
}
