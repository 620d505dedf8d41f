//! Counts: in all, for each frame, and for each value of an integer term.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Engine, Solver};
use crate::budget::{Budget, Stop};
use crate::graph::decimal::Decimal;
use crate::logic::{
    Comparison, Count, Evaluator, Expr, Model, Node, Objective, Problem, Sense, canonical,
};
use crate::solve::{Options, Tally};

/// Up to this many values between the least and the greatest are each counted. Beyond that most
/// are likely to have no model, and it pays to optimise for the next one that has.
const DENSE: i128 = 1000;

type Distribution = BTreeMap<i128, Count>;

impl<'a> Solver<'a> {
    /// The problems whose models are listed or counted. On a given structure nothing is renamed.
    pub(super) fn listed_problems(self, label: &'a str) -> impl Iterator<Item = Problem> + use<'a> {
        self.problems(label, &[]).map(move |mut problem| {
            problem.bounds.blocks.retain(|_| !self.space.has_fixed_structure());
            problem
        })
    }

    /// The number of models. In the place of an objective, the spec may have a term to count by.
    pub fn count(self) -> Tally {
        let term = self.space.spec.objective.map(|objective| objective.value);
        let (mut total, mut by) = (Count::default(), Distribution::new());
        let mut sizes: Vec<(String, Count)> = Vec::new();
        let stopped = self.listed_problems("counting").try_for_each(|problem| {
            let (mut count, mut values) = (Count::default(), Distribution::new());
            let result = match term {
                Some(term) => self.count_by(&problem, term, &mut values),
                None => self.engines.count(self.space.task(&problem), self.budget, &mut count),
            };
            for (value, part) in values.into_iter().filter(|(_, part)| part.labelled.bits() > 0) {
                count += part.clone();
                *by.entry(value).or_default() += part;
            }
            total += count.clone();
            // The shapes of a tree are frames of one size, and a size that is cut short is not shown.
            let size = self.space.describe(&problem.bounds.sizes);
            if let Some((_, earlier)) = sizes.pop_if(|(last, _)| *last == size) {
                count += earlier;
            }
            result.map(|()| sizes.push((size, count)))
        });
        let tally = |count: Count| Tally {
            classes: (!self.space.has_fixed_structure()).then_some(count.classes),
            labelled: count.labelled,
            ..Tally::default()
        };
        let number = |value| Decimal::scaled(value, self.space.spec.objective_places);
        Tally {
            stopped: stopped.err().map(|stop| self.reason(&stop)),
            sizes: sizes.into_iter().map(|(size, count)| (size, tally(count))).collect(),
            by: term.map(|_| {
                by.into_iter().map(|(value, count)| (number(value), tally(count))).collect()
            }),
            ..tally(total)
        }
    }

    fn count_by(self, problem: &Problem, term: Expr, by: &mut Distribution) -> Result<(), Stop> {
        let task = self.space.task(problem);
        match constant(problem, term, self.budget)? {
            Some(value) => self.engines.count(task, self.budget, by.entry(value).or_default()),
            None if task.graph.is_some()
                && matches!(self.engines.engine, Engine::Auto | Engine::Automaton) =>
            {
                self.count_each_value(problem, term, by)
            }
            None => self.count_each_class(problem, term, by),
        }
    }

    /// Lists the classes, each of which has as many models as renamings over automorphisms.
    fn count_each_class(
        self,
        problem: &Problem,
        term: Expr,
        by: &mut Distribution,
    ) -> Result<(), Stop> {
        let (Problem { logic, bounds, .. }, budget) = (problem, self.budget);
        let (by, failure, renamings) = (Mutex::new(by), OnceLock::new(), bounds.renamings());
        let add = |model: Model| -> Result<(), Stop> {
            let value = Evaluator::new(logic, bounds, &model, budget).integer(term)?;
            let labelled = match bounds.blocks.is_empty() {
                true => renamings.clone(),
                false => &renamings / canonical(logic, bounds, &model, budget)?.automorphisms,
            };
            let mut by = by.lock().unwrap_or_else(PoisonError::into_inner);
            *by.entry(value).or_default() += Count { classes: 1_u8.into(), labelled };
            Ok(())
        };
        let sink = |model| match add(model).map_err(|stop| failure.set(stop)) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        self.engines.enumerate(self.space.task(problem), false, budget, &sink)?;
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// Counts once for each value, for an engine that counts far more models than can be listed.
    fn count_each_value(
        self,
        problem: &Problem,
        term: Expr,
        by: &mut Distribution,
    ) -> Result<(), Stop> {
        let unsplit =
            Options { shard: None, ..self.options.clone() }.engines(self.engines.search.jobs);
        let whole = unsplit.map_err(|error| Stop::Fault(error.message().to_owned()))?;
        let best = |problem: &Problem, sense| {
            let (objective, mut found) = (Objective { sense, value: term }, None);
            let result =
                whole.optimise(self.space.task(problem), objective, self.budget, &mut found);
            result.map(|()| found.map(|(_, value)| value))
        };
        let Some(most) = best(problem, Sense::Maximize)? else { return Ok(()) };
        let mut next = best(problem, Sense::Minimize)?;
        while let Some(value) = next {
            let exactly = compared(problem, value, Comparison::Equal, term)?;
            self.engines.count(
                self.space.task(&exactly),
                self.budget,
                by.entry(value).or_default(),
            )?;
            next = match most - value {
                0 => None,
                ..=DENSE => Some(value + 1),
                _ => best(&compared(problem, value, Comparison::Less, term)?, Sense::Minimize)?,
            };
        }
        Ok(())
    }
}

/// The problem in which `value` also compares so with the term.
fn compared(problem: &Problem, value: i128, how: Comparison, term: Expr) -> Result<Problem, Stop> {
    let too_large = |_| Stop::Limit("the term to count by has a limit of 64 bits".into());
    let mut narrowed = problem.clone();
    let logic = Arc::make_mut(&mut narrowed.logic);
    let value = logic.make(Node::Literal(value.try_into().map_err(too_large)?));
    narrowed.constraints.push(logic.make(Node::Compare(how, value, term)));
    Ok(narrowed)
}

/// The value of an integer term that no open relation bears on.
pub(super) fn constant(
    problem: &Problem,
    term: Expr,
    budget: &Budget,
) -> Result<Option<i128>, Stop> {
    let Problem { logic, bounds, .. } = problem;
    let varies = |&part: &Expr| match *logic.node(part) {
        Node::Relation(id) => bounds.relations[id.index()].constant().is_none(),
        // The evaluator would try every subset.
        Node::Subsets(..) => true,
        _ => false,
    };
    if logic.reachable([term]).iter().any(varies) {
        return Ok(None);
    }
    let model = Model::new(bounds.relations.iter().map(|bound| bound.lower.clone()).collect());
    Evaluator::new(logic, bounds, &model, budget).integer(term).map(Some)
}
