//! The automaton engine for graphs of small treewidth: Courcelle's theorem, made to run.
//!
//! A tree decomposition becomes an HR term, and the formula a lazy tree automaton that guesses the
//! unknown sets. Evaluating the term with a table from states to costs or counts takes time linear
//! in the graph. The way down is [`formula`], `compile`, `automaton`; then `program`, `plan`, `run`.

mod automaton;
mod best;
mod cells;
mod compile;
pub(crate) mod formula;
mod goal;
mod letter;
mod list;
mod moves;
mod plan;
mod program;
mod reach;
mod run;
mod shapes;
mod sketch;
mod tally;
#[cfg(test)]
mod tests;
mod trail;

use std::ops::ControlFlow;

use num_bigint::BigUint;

use crate::budget::{Budget, Stop};
use crate::graph::term::{Placement, Term};
use crate::graph::{Graph, decomposition::Decomposition};
use crate::logic::{Bound, Model, Objective, Problem};
use compile::Machine;
use goal::{Clause, Goal, Runs};
use plan::Planner;
use program::Program;
pub(crate) use reach::Family;
use run::Run;
pub(crate) use sketch::Sketch;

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

/// Fails with [`Stop::Unsupported`] if the problem is outside the monadic fragment. It is cheap.
pub(crate) fn admits(problem: &Problem, objective: Option<Objective>) -> Result<(), Stop> {
    Goal::new(problem, &Graph::default(), &goal::plain(problem), objective, Runs::Any).map(drop)
}

/// One model, with witnesses for its outermost existential variables.
pub(crate) fn find(question: Question<'_>, budget: &Budget) -> Result<Option<Model>, Stop> {
    let first = |question: Question<'_>, cases: &[Vec<Clause>]| {
        let mut models = cases.iter().map(|case| question.cheapest(case, None, budget).transpose());
        models.find_map(|found| found).transpose().map(|found| found.map(|(model, _)| model))
    };
    let [cases, finer] = [false, true].map(|atoms| goal::cases(question.problem, atoms));
    let Some(model) = first(question, &cases)? else { return Ok(None) };
    if finer == cases {
        return Ok(Some(model));
    }
    // A guessed atom multiplies the states, so atoms are sought only now that the sets are known.
    let mut problem = question.problem.clone();
    problem.bounds.relations = model.relations.iter().cloned().map(Bound::exactly).collect();
    match first(Question { problem: &problem, ..question }, &finer) {
        Ok(None) => Err(Stop::Fault("a model has no witnesses".into())),
        witnessed => Ok(witnessed.unwrap_or(Some(model))),
    }
}

/// A best model, with its value.
pub(crate) fn optimise(
    question: Question<'_>,
    objective: Objective,
    budget: &Budget,
) -> Result<Option<(Model, i128)>, Stop> {
    let mut best = Vec::new();
    for case in goal::cases(question.problem, false) {
        best.extend(question.cheapest(&case, Some(objective), budget)?);
    }
    let best = best.into_iter().min_by_key(|&(_, cost)| cost);
    Ok(best.map(|(model, cost)| (model, goal::sign(Some(objective)) * cost)))
}

/// The number of models.
pub(crate) fn count(question: Question<'_>, budget: &Budget) -> Result<BigUint, Stop> {
    let (goal, machine) = question.unambiguous()?;
    question.run(&goal, machine, false, budget, tally::count)
}

/// Every model, once.
pub(crate) fn enumerate(
    question: Question<'_>,
    budget: &Budget,
    sink: &mut dyn FnMut(Model) -> ControlFlow<()>,
) -> Result<(), Stop> {
    let (goal, machine) = question.unambiguous()?;
    question.run(&goal, machine, true, budget, |run| {
        list::each(run, |labels| sink(goal.model(question.problem, labels)))
    })
}

/// The smallest graph of a family on which the problem has a model. Its sizes are ignored.
pub(crate) fn smallest(
    problem: &Problem,
    family: Family,
    budget: &Budget,
) -> Result<Option<Graph>, Stop> {
    let (_, machine) =
        Goal::new(problem, &Graph::default(), &goal::plain(problem), None, Runs::Any)?;
    reach::smallest(machine, family, budget)
}

/// The states and transitions that counting the models builds.
pub(crate) fn sketch(question: Question<'_>, budget: &Budget) -> Result<Sketch, Stop> {
    let (goal, machine) = question.unambiguous()?;
    let relations = &question.problem.logic.relations;
    let names: Vec<_> =
        goal.unknowns.iter().map(|&(id, bit)| (&*relations[id.index()].name, bit)).collect();
    question.run(&goal, machine, true, budget, |run| sketch::of(run, &names))
}

impl Question<'_> {
    /// The machine that has one run for each model.
    fn unambiguous(self) -> Result<(Goal, Machine), Stop> {
        Goal::new(self.problem, self.graph, &goal::plain(self.problem), None, Runs::Unique)
    }

    /// A model of the clauses with the least cost.
    fn cheapest(
        self,
        clauses: &[Clause],
        objective: Option<Objective>,
        budget: &Budget,
    ) -> Result<Option<(Model, i128)>, Stop> {
        let (goal, machine) = Goal::new(self.problem, self.graph, clauses, objective, Runs::Any)?;
        let found = self
            .run(&goal, machine, false, budget, |run| best::cheapest(run, self.problem, &goal))?;
        Ok(found.map(|(labels, cost)| (goal.model(self.problem, &labels), cost)))
    }

    /// Spells the graph for a machine, and lets `work` run it.
    fn run<T>(
        self,
        goal: &Goal,
        machine: Machine,
        keep_plans: bool,
        budget: &Budget,
        work: impl FnOnce(&Run<'_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let Question { graph, decomposition, jobs, .. } = self;
        if decomposition.width() >= letter::MAX_SLOTS {
            let most = letter::MAX_SLOTS - 1;
            return Err(Stop::Limit(format!("the automaton engine takes widths up to {most}")));
        }
        // An early edge rules out guesses about vertices, but only adds to those about edges.
        let placement = if machine.guesses_edges { Placement::Late } else { Placement::Early };
        let term = if jobs > 1 && decomposition.len() as usize >= run::PARALLEL_STEPS {
            Term::centred(graph, decomposition, placement, budget)?
        } else {
            Term::new(graph, decomposition, placement, budget)?
        };
        let Program { steps, words } = Program::new(&term, &machine, &goal.given, budget)?;
        drop(term);
        let planner = Planner::new(machine, words, keep_plans).into();
        work(&Run { steps: &steps, planner, jobs, budget })
    }
}
