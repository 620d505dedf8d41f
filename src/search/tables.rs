//! Search on operation tables, for problems whose unknowns include functions.
//!
//! An operation is a table of values here, not a relation of bits, and the constraints are the
//! first-order clauses of the [`clausal`](crate::logic::clausal) form. The method is that of SEM
//! (Zhang and Zhang) and Mace4 (McCune), with exact isomorph rejection added.
//!
//! | file | job |
//! | --- | --- |
//! | [`layout`], [`cells`] | the tables, and the values that each cell may still take |
//! | [`plan`], [`propagate`], [`rows`] | what the clauses and the cancellation laws force |
//! | [`residue`] | the constraints that are not first-order |
//! | [`order`], [`decisions`] | the next cell, and the least number heuristic |
//! | [`dominance`] | one model of each class, and its automorphisms |
//! | [`lemmas`] | cancellation and uniqueness, proved by short searches |

mod cells;
mod decisions;
mod dominance;
mod layout;
mod lemmas;
mod order;
mod plan;
mod propagate;
mod residue;
mod rows;
#[cfg(test)]
mod tests;
mod walk;

use super::Options;
use super::results::{Goal, Halt, Results};
use super::space::Space;
use super::split::{self, Branch, Strategy, Tree};
use crate::budget::{Budget, Stop};
use crate::logic::clausal::{Origin, Theory};
use crate::logic::{Count, Problem};
use layout::Layout;
use plan::Plans;
use walk::Walker;

/// A search that ends within this many nodes is over before any lemma could be proved.
const SHORT: u64 = 300;

/// A theory made ready for search.
pub(super) struct Tables {
    theory: Theory,
    layout: Layout,
    plans: Plans,
}

/// How a search with limited patience ended.
enum Outcome {
    /// The whole tree was walked.
    Finished(Count),
    /// The caller had enough.
    Found,
    Unfinished,
}

impl Strategy for Tables {
    fn tree<'a>(&'a self, space: &'a Space<'a>, budget: &'a Budget) -> Box<dyn Tree + 'a> {
        Box::new(Walker::new(self, space, false, budget))
    }
}

impl Tables {
    /// The tables of a problem, if it has an unknown function and is not too large.
    pub fn of(problem: &Problem, goal: Goal<'_>) -> Option<Tables> {
        Tables::new(Theory::of(problem, matches!(goal, Goal::Find(_)))?, problem)
    }

    fn new(theory: Theory, problem: &Problem) -> Option<Tables> {
        let layout = Layout::new(problem, &theory)?;
        Some(Tables { plans: Plans::new(&theory, &layout), theory, layout })
    }

    /// Whether some law speaks of an unknown operation of several arguments.
    pub fn is_algebra(&self) -> bool {
        let (terms, tables) = (&self.theory.terms, &self.layout.tables);
        let is_operation = |symbol: usize| {
            let is_open = |&cell: &usize| !self.layout.domains[cell].is_power_of_two();
            let table = &tables[symbol];
            matches!(table.symbol.origin, Origin::Relation(_, Some(_)))
                && table.arity() > 1
                && table.cells.iter().any(is_open)
        };
        let applied = self.theory.clauses.iter().flat_map(|clause| terms.within_clause(clause));
        let injective = self.theory.injections.iter().map(|injection| injection.symbol);
        applied.filter_map(|term| terms.head(term)).chain(injective).any(is_operation)
    }

    /// Searches the problem, and adds to `total` what it counted, even if stopped.
    pub fn run(
        mut self,
        problem: &Problem,
        options: &Options,
        goal: Goal<'_>,
        budget: &Budget,
        total: &mut Count,
    ) -> Result<(), Halt> {
        budget.stats().set("search method", "operation tables");
        budget.stats().max("first-order clauses", self.theory.clauses.len() as u64);
        let residue = Problem { constraints: self.theory.residue.clone(), ..problem.clone() };
        let Some(space) = Space::new(&residue, options, budget)? else { return Ok(()) };
        let whole = options.shard.parts == 1;
        let trial = if whole && matches!(goal, Goal::Find(_)) { goal } else { Goal::Count };
        match self.try_out(&space, trial, false, SHORT, budget)? {
            Outcome::Found => return Err(Halt::Enough),
            Outcome::Finished(count) if whole && !matches!(goal, Goal::Enumerate(_)) => {
                budget.add_classes_found(count.classes.iter_u64_digits().sum());
                *total += count;
                return Ok(());
            }
            Outcome::Finished(_) => {}
            Outcome::Unfinished => {
                let mut theory = self.theory.clone();
                if lemmas::strengthen(&mut theory, &space, budget)? {
                    self = Tables::new(theory, problem).unwrap_or(self);
                }
            }
        }
        split::run(&space, &self, goal, budget, total)
    }

    /// Walks the tree on this thread, for at most `patience` nodes.
    fn try_out(
        &self,
        space: &Space<'_>,
        goal: Goal<'_>,
        witnesses: bool,
        patience: u64,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        let mut walker = Walker::new(self, space, witnesses, budget);
        walker.patience = patience;
        let unseen = Budget::default();
        let mut results = Results::new(goal, &unseen);
        match walker.explore(&Branch::new(), &mut results) {
            Ok(()) => Ok(Outcome::Finished(results.count(&space.problem.bounds.renamings()))),
            Err(Halt::Enough) => Ok(Outcome::Found),
            Err(Halt::Stopped(Stop::Limit(_))) => Ok(Outcome::Unfinished),
            Err(Halt::Stopped(stop)) => Err(stop),
        }
    }
}
