//! A problem compiled for search, and the cursor with which one thread narrows an interval.

use std::sync::Arc;

use super::clauses::Clauses;
use super::ground::Grounder;
use super::interval::{self, Interval, Literal, Unknown};
use super::lower::lower;
use super::program::{Machine, Program};
use super::vectorise::vectorise;
use super::{Options, Walk};
use crate::budget::{Budget, Stop};
use crate::logic::{Expr, Logic, Model, Points, Problem, RelId};

/// What all threads of a search share.
pub(super) struct Space<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    /// The problem's logic, with the conjuncts of its constraints.
    pub logic: Arc<Logic>,
    pub conjuncts: Vec<Expr>,
    pub points: Points,
    pub unknowns: Vec<Unknown>,
    /// For each unknown, the value that a cell is given first.
    pub first_values: Vec<bool>,
    /// The relations in which each row has exactly one cell.
    pub functions: Vec<RelId>,
    /// The bounds, narrowed by the clauses.
    pub root: Interval,
    pub clauses: Clauses,
    /// The conjuncts that the clauses do not say, and the same as a program.
    pub remaining: Vec<Expr>,
    pub program: Program,
}

impl<'a> Space<'a> {
    /// Compiles a problem; `None` if that already shows that it has no model.
    pub fn new(
        problem: &'a Problem,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Option<Space<'a>>, Stop> {
        Space::with_functions(problem, options, Vec::new(), budget)
    }

    /// Compiles some of the constraints, for values that are known to satisfy the others.
    pub fn part(&self, part: &'a Problem, budget: &Budget) -> Result<Option<Space<'a>>, Stop> {
        Space::with_functions(part, self.options, self.functions.clone(), budget)
    }

    fn with_functions(
        problem: &'a Problem,
        options: &'a Options,
        functions: Vec<RelId>,
        budget: &Budget,
    ) -> Result<Option<Space<'a>>, Stop> {
        let unknowns = interval::lay_out(problem, budget)?;
        let mut logic = (*problem.logic).clone();
        let mut conjuncts = lower(&mut logic, &problem.constraints);
        let all_conjuncts = conjuncts.clone();
        let mut grounder = Grounder::new(
            &logic,
            &problem.bounds,
            &unknowns,
            Interval::new(problem, &unknowns),
            budget,
        );
        grounder.functions = functions;
        if options.prune {
            grounder.absorb(&mut conjuncts)?;
        }
        let Grounder { interval: root, clauses, functions, consistent, .. } = grounder;
        budget.stats().max("search clauses", clauses.len() as u64);
        if !consistent {
            budget.stats().add("intervals pruned", 1);
            return Ok(None);
        }
        let remaining = logic.and(&conjuncts);
        let expanded = logic.expand_graph_predicates(remaining);
        let remaining = std::mem::replace(&mut conjuncts, lower(&mut logic, &[expanded]));
        vectorise(&mut logic, &mut conjuncts);
        let program = Program::compile(&logic, &problem.bounds, &unknowns, &conjuncts, budget)?;
        // Where more tuples can only help, the models lie at the top of the lattice.
        let signs = problem.logic.signs(&problem.constraints);
        let first_value = |unknown: &Unknown| match options.walk {
            Some(Walk::Ascending | Walk::Breadth) => false,
            Some(Walk::Descending) => true,
            None => {
                let sign = signs[unknown.relation.index()];
                sign.positive && !sign.negative || functions.contains(&unknown.relation)
            }
        };
        let first_values = unknowns.iter().map(first_value).collect();
        let points = Points::of(&problem.bounds);
        Ok(Some(Space {
            problem,
            options,
            logic: Arc::new(logic),
            conjuncts: all_conjuncts,
            points,
            unknowns,
            first_values,
            functions,
            root,
            clauses,
            remaining,
            program,
        }))
    }

    /// The model that has exactly these cells.
    pub fn model(&self, included: &[u64]) -> Model {
        interval::model_of(self.problem, &self.unknowns, included)
    }
}

/// The interval that a thread is in, with the means to narrow it.
pub(super) struct Cursor<'a> {
    pub interval: Interval,
    pub machine: Machine<'a>,
    clauses: Clauses,
    space: &'a Space<'a>,
    budget: &'a Budget,
    pub counters: Counters,
}

/// What `--stats` shows of a thread's work.
#[derive(Debug, Default)]
pub(super) struct Counters {
    pub visited: u64,
    pub pruned: u64,
    pub isomorphs: u64,
    pub labellings: u64,
}

impl<'a> Cursor<'a> {
    /// A cursor at the root.
    pub fn new(space: &'a Space<'a>, budget: &'a Budget) -> Cursor<'a> {
        let machine = Machine::new(&space.program, budget);
        Cursor {
            interval: space.root.clone(),
            machine,
            clauses: space.clauses.clone(),
            space,
            budget,
            counters: Counters::default(),
        }
    }

    /// A place to come back to.
    pub fn mark(&self) -> usize {
        self.interval.trail().len()
    }

    /// Goes back to a mark.
    pub fn undo(&mut self, mark: usize) {
        self.clauses.undo(&mut self.interval, mark);
    }

    /// Goes back to the root.
    pub fn reset(&mut self) {
        self.undo(self.space.root.trail().len());
    }

    /// Assigns the literals and draws what the clauses make of them; `false` if no model is left.
    pub fn assume(&mut self, literals: impl IntoIterator<Item = Literal>) -> bool {
        self.counters.visited += 1;
        let possible = literals.into_iter().all(|literal| self.interval.assign(literal))
            && self.clauses.propagate(&mut self.interval);
        self.counters.pruned += u64::from(!possible);
        possible
    }

    /// Narrows the interval by all constraints until nothing changes; `false` if no model is left.
    pub fn settle(&mut self) -> Result<bool, Stop> {
        while self.space.options.prune && !self.space.program.is_empty() {
            let forced =
                self.machine.narrow(self.interval.plane(true), self.interval.plane(false))?;
            if forced.is_some_and(<[Literal]>::is_empty) {
                break;
            }
            if !(forced
                .is_some_and(|forced| forced.iter().all(|&literal| self.interval.assign(literal)))
                && self.clauses.propagate(&mut self.interval))
            {
                self.counters.pruned += 1;
                return Ok(false);
            }
        }
        self.poll().map(|()| true)
    }

    /// Fails once the budget or the search's patience is spent.
    #[inline]
    pub fn poll(&self) -> Result<(), Stop> {
        if self.space.options.patience.is_some_and(|most| self.counters.visited > most) {
            return Err(Stop::Limit("the trial of a method has ended".into()));
        }
        self.budget.poll()
    }

    /// Whether a settled interval without open cells is a model.
    pub fn is_model(&mut self) -> Result<bool, Stop> {
        if self.space.options.prune {
            Ok(true)
        } else {
            self.machine.accepts(self.interval.plane(true))
        }
    }
}

impl Drop for Cursor<'_> {
    fn drop(&mut self) {
        let Counters { visited, pruned, isomorphs, labellings } = self.counters;
        let figures = [
            ("intervals visited", visited),
            ("intervals pruned", pruned),
            ("isomorphs rejected", isomorphs),
            ("canonical labellings", labellings),
        ];
        figures.into_iter().for_each(|(name, figure)| self.budget.stats().add(name, figure));
    }
}
