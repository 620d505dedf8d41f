//! CaDiCaL as a [`Solver`].
//!
//! It tries true first. Every literal is negated on the way in and out, so that models have few
//! tuples, as with varisat.

use super::solver::{Literal, Solver, failure};
use crate::budget::{Budget, Stop};

struct Watch(Budget);

impl cadical::Callbacks for Watch {
    fn terminate(&mut self) -> bool {
        self.0.poll().is_err()
    }
}

pub(super) struct Cadical {
    solver: cadical::Solver<Watch>,
    budget: Budget,
}

impl Cadical {
    pub fn new(budget: &Budget) -> Cadical {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Watch(budget.clone())));
        Cadical { solver, budget: budget.clone() }
    }
}

impl Solver for Cadical {
    fn add(&mut self, clause: &[Literal]) {
        self.solver.add_clause(clause.iter().map(|literal| -literal));
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool, Stop> {
        let answer = self.solver.solve_with(assumptions.iter().map(|literal| -literal));
        answer.ok_or_else(|| failure("CaDiCaL gave no answer", &self.budget))
    }

    fn value(&self, literal: Literal) -> bool {
        let variable = literal.abs();
        let known = variable <= self.solver.max_variable();
        (known && self.solver.value(variable) == Some(false)) == (literal > 0)
    }

    fn failed(&self, assumption: Literal) -> bool {
        self.solver.failed(-assumption)
    }
}
