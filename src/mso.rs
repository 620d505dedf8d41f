//! The automaton engine for graphs of small treewidth: Courcelle's theorem, made to run.
//!
//! A tree decomposition becomes an HR term, and the formula a lazy tree automaton that guesses the
//! unknown sets. Evaluating the term with a table from states to costs or counts takes time linear
//! in the graph. The way down is `lower`, [`formula`], `compile`, `automaton`;
//! then `program`, `plan`, `run`.

mod automaton;
mod best;
mod cases;
mod cells;
mod chance;
mod compile;
mod form;
pub(crate) mod formula;
mod fronts;
mod goal;
mod labelling;
mod letter;
mod list;
mod lower;
mod meters;
mod moves;
mod orbits;
mod plan;
mod program;
mod reach;
mod representative;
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
use crate::graph::term::{Operation, Placement, Term};
use crate::graph::{Graph, decomposition::Decomposition};
use crate::logic::{Binder, Bound, Expr, Model, Objective, Problem, RelId, Sense, TupleSet};
use cases::Clause;
use formula::Traits;
use goal::{Request, Runs};
use lower::Lowered;
use plan::Planner;
use program::Program;
pub(crate) use reach::Family;
use representative::Pruning;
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

/// Fails with [`Stop::Unsupported`] if the engine cannot find one model on the graph, or with `all`
/// count them. It takes a few passes over the graph.
pub(crate) fn admits(
    problem: &Problem,
    graph: &Graph,
    objective: Option<Objective>,
    all: bool,
    budget: &Budget,
) -> Result<(), Stop> {
    let Lowered { problem, objective, .. } = &Lowered::new(problem, objective, None, budget)?;
    let (cases, runs) = match all {
        true => (vec![cases::plain(problem)], Runs::Unique),
        false => (cases::split(problem, false), Runs::Any),
    };
    cases.iter().try_for_each(|clauses| {
        Request { problem, traits: Traits::of(graph), clauses, objective: *objective, runs }
            .compile()
            .map(drop)
    })
}

/// One model, with witnesses for its outermost existential variables.
pub(crate) fn find(question: Question<'_>, budget: &Budget) -> Result<Option<Model>, Stop> {
    let lowered = question.lower(None, budget)?;
    let first = |problem: &Problem, cases: &[Vec<Clause>]| {
        let mut models =
            cases.iter().map(|case| question.on(problem).cheapest(case, None, budget).transpose());
        models.find_map(|found| found).transpose().map(|found| found.map(|(model, _)| model))
    };
    let [cases, finer] = [false, true].map(|atoms| cases::split(&lowered.problem, atoms));
    let Some(mut model) = first(&lowered.problem, &cases)? else { return Ok(None) };
    if finer != cases {
        // A guessed atom multiplies the states, so atoms are sought only now that the sets are known.
        let mut problem = lowered.problem.clone();
        problem.bounds.relations = model.relations.iter().cloned().map(Bound::exactly).collect();
        match first(&problem, &finer) {
            Err(Stop::Unsupported { .. }) => {}
            witnessed => {
                model = witnessed?.ok_or_else(|| Stop::Fault("a model has no witnesses".into()))?
            }
        }
    }
    Ok(Some(lowered.restore(model)))
}

/// A best model, with its value.
pub(crate) fn optimise(
    question: Question<'_>,
    objective: Objective,
    budget: &Budget,
) -> Result<Option<(Model, i128)>, Stop> {
    let (lowered, mut best) = (question.lower(Some(objective), budget)?, Vec::new());
    for case in cases::split(&lowered.problem, false) {
        best.extend(question.on(&lowered.problem).cheapest(&case, lowered.objective, budget)?);
    }
    let best = best.into_iter().min_by_key(|&(_, cost)| cost);
    Ok(best.map(|(model, cost)| (lowered.restore(model), goal::sign(Some(objective)) * cost)))
}

/// The number of models.
pub(crate) fn count(question: Question<'_>, budget: &Budget) -> Result<BigUint, Stop> {
    let counts =
        question.lower(None, budget)?.run(question, Purpose::Count, budget, tally::count)?;
    Ok(counts.into_iter().map(|(_, count)| count).sum())
}

/// The number of models for each value of an integer term that some model has, from one run.
pub(crate) fn count_by(
    question: Question<'_>,
    value: Expr,
    budget: &Budget,
) -> Result<Vec<(i128, BigUint)>, Stop> {
    let term = Objective { sense: Sense::Minimize, value };
    question.lower(Some(term), budget)?.run(question, Purpose::Count, budget, tally::count)
}

/// The probability of a model, if each atom is in each unknown set with its own probability.
/// It is given for each value of a term, or else for 0.
pub(crate) fn probability(
    question: Question<'_>,
    chances: &[(RelId, Vec<f64>)],
    by: Option<Expr>,
    budget: &Budget,
) -> Result<Vec<(i128, f64)>, Stop> {
    question.lower(by.map(|value| Objective { sense: Sense::Minimize, value }), budget)?.run(
        question,
        Purpose::Weigh,
        budget,
        |run| {
            let coins = run.goal.unknowns.iter().map(|&(id, bit)| {
                let own = chances.iter().find(|(other, _)| *other == id);
                let own = own.ok_or_else(|| Stop::Fault("an unknown has no probability".into()))?;
                Ok((bit, run.problem.logic.relations[id.index()].columns[0], &own.1[..]))
            });
            chance::of(run, &coins.collect::<Result<Vec<_>, Stop>>()?)
        },
    )
}

/// Every model, once.
pub(crate) fn enumerate(
    question: Question<'_>,
    budget: &Budget,
    sink: &mut dyn FnMut(Model) -> ControlFlow<()>,
) -> Result<(), Stop> {
    let lowered = question.lower(None, budget)?;
    lowered.run(question, Purpose::Walk, budget, |run| {
        list::each(run, |labels| sink(lowered.restore(run.goal.model(run.problem, labels))))
    })
}

/// The machine for a problem on all graphs of a family, or [`Stop::Unsupported`].
fn for_family(
    problem: &Problem,
    family: Family,
    budget: &Budget,
) -> Result<compile::Machine, Stop> {
    let problem = &Lowered::without_colours(problem, None, budget)?.problem;
    let (traits, clauses) = (Traits::simple(family.directed), &cases::plain(problem));
    Ok(Request { problem, traits, clauses, objective: None, runs: Runs::Any }.compile()?.1)
}

/// Fails with [`Stop::Unsupported`] if [`smallest`] would. It is cheap.
pub(crate) fn admits_family(
    problem: &Problem,
    family: Family,
    budget: &Budget,
) -> Result<(), Stop> {
    for_family(problem, family, budget).map(drop)
}

/// The smallest graph of a family on which the problem has a model. It has no vertices or edges.
pub(crate) fn smallest(
    problem: &Problem,
    family: Family,
    budget: &Budget,
) -> Result<Option<Graph>, Stop> {
    reach::smallest(for_family(problem, family, budget)?, family, budget)
}

/// The states and transitions that counting the models builds. The bounds need not hold the graph.
pub(crate) fn sketch(question: Question<'_>, budget: &Budget) -> Result<Sketch, Stop> {
    Lowered::without_colours(question.problem, None, budget)?.run(
        question,
        Purpose::Sketch,
        budget,
        sketch::of,
    )
}

/// What is done with the runs of a machine.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Cheapest,
    Count,
    /// Each atom has its own weight in each set.
    Weigh,
    /// They are walked, so every plan is kept.
    Walk,
    /// The same without the meters, which are no part of the automaton.
    Sketch,
}

impl Lowered<'_> {
    /// Lets `work` run the machine that has one run for each model.
    fn run<T>(
        &self,
        question: Question<'_>,
        purpose: Purpose,
        budget: &Budget,
        work: impl FnOnce(&Run<'_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let (question, clauses) = (question.on(&self.problem), cases::plain(&self.problem));
        question.run(
            question.request(&clauses, self.objective, Runs::Unique),
            purpose,
            budget,
            work,
        )
    }
}

impl<'a> Question<'a> {
    /// Another problem on the same graph.
    fn on(self, problem: &'a Problem) -> Question<'a> {
        Question { problem, ..self }
    }

    fn lower(self, objective: Option<Objective>, budget: &Budget) -> Result<Lowered<'a>, Stop> {
        let select =
            |problem: &Problem, binder, formula| self.on(problem).select(binder, formula, budget);
        Lowered::new(self.problem, objective, Some(&select), budget)
    }

    fn request(
        self,
        clauses: &'a [Clause],
        objective: Option<Objective>,
        runs: Runs,
    ) -> Request<'a> {
        Request { problem: self.problem, traits: Traits::of(self.graph), clauses, objective, runs }
    }

    /// The atoms that satisfy a formula without unknowns, in one pass up the graph and one down.
    fn select(self, binder: Binder, formula: Expr, budget: &Budget) -> Result<TupleSet, Stop> {
        let clauses = [Clause::Open(binder, true), Clause::Assert(formula, true)];
        self.run(self.request(&clauses, None, Runs::Any), Purpose::Walk, budget, |run| {
            Ok(list::union(run)?.members(run.goal.witnesses[0].1))
        })
    }

    /// A model of the clauses with the least cost.
    fn cheapest(
        self,
        clauses: &[Clause],
        objective: Option<Objective>,
        budget: &Budget,
    ) -> Result<Option<(Model, i128)>, Stop> {
        self.run(self.request(clauses, objective, Runs::Any), Purpose::Cheapest, budget, |run| {
            Ok(best::cheapest(run)?
                .map(|(labels, cost)| (run.goal.model(self.problem, &labels), cost)))
        })
    }

    /// Spells the graph for a request's machine, and lets `work` run it.
    fn run<T>(
        self,
        request: Request<'_>,
        purpose: Purpose,
        budget: &Budget,
        work: impl FnOnce(&Run<'_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let Question { problem, graph, decomposition, jobs } = self;
        let (mut goal, mut machine) = request.compile()?;
        if purpose == Purpose::Sketch {
            goal.meters = meters::Meters::default();
        }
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
        // A join would count a pair of orbits once for each way in which they fit.
        let renames = machine.orbits.pay(decomposition.width())
            && match purpose {
                Purpose::Cheapest => true,
                Purpose::Count => !term.operations().contains(&Operation::Parallel),
                Purpose::Weigh | Purpose::Walk | Purpose::Sketch => false,
            };
        if renames {
            machine.top.visible = letter::Label::MAX;
            budget.stats().add("runs up to renaming", 1);
        }
        let program = Program::new(&term, &machine, &goal.given, renames, budget)?;
        let (pruned_rows, Program { steps, words }) = (Pruning::least_rows(&program), program);
        drop(term);
        let planner =
            Planner::new(machine, words, matches!(purpose, Purpose::Walk | Purpose::Sketch)).into();
        work(&Run { problem, goal: &goal, steps: &steps, planner, jobs, pruned_rows, budget })
    }
}
