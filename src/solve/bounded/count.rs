//! Counts: in all, for each frame, and for each value of an integer term.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Solver;
use crate::budget::{Budget, Stop};
use crate::graph::decimal::Decimal;
use crate::logic::{
    Count, Evaluator, Expr, Model, Node, Normal, Objective, Problem, Sense, Wanted, canonical,
};
use crate::mso;
use crate::solve::Tally;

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
        self.count_all(self.listed_problems("counting"))
    }

    /// The same for these problems.
    pub(super) fn count_all(self, mut problems: impl Iterator<Item = Problem>) -> Tally {
        let term = self.space.spec.objective.map(|objective| objective.value);
        let (mut total, mut by) = (Count::default(), Distribution::new());
        let mut sizes: Vec<(String, Count)> = Vec::new();
        let stopped = problems.try_for_each(|problem| {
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
        if let Some(value) = constant(problem, term, self.budget)? {
            return self.engines.count(task, self.budget, by.entry(value).or_default());
        } else if task.graph.is_some() {
            let objective = Some(Objective { sense: Sense::Minimize, value: term });
            let normal = Normal::of(problem, objective, Wanted::EveryClass, self.budget)?;
            let term = normal.objective.map_or(term, |objective| objective.value);
            let run =
                |question: mso::Question<'_>, budget: &_| mso::count_by(question, term, budget);
            if let Some(counts) = self.engines.by_automaton(task.on(&normal), self.budget, run)? {
                for (value, labelled) in counts {
                    by.insert(
                        value,
                        normal.restore_count(Count { classes: labelled.clone(), labelled }),
                    );
                }
                return Ok(());
            }
        }
        self.count_each_class(problem, term, by)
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
