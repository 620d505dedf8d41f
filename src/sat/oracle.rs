//! An incremental solver over a circuit, for algorithms that ask many small questions.

use super::certify::Certified;
use super::circuit::{Circuit, Lit};
use super::clauses::Clauses;
use super::solver::{Literal, Solver};
use super::{Options, SolverKind};
use crate::budget::{Budget, Stop};

/// A solver that takes gates of a circuit without quantifiers, and plain clauses beside them.
pub(crate) struct Oracle {
    clauses: Clauses,
    solver: Box<dyn Solver>,
    budget: Budget,
}

impl Oracle {
    pub fn new(options: &Options, budget: &Budget) -> Oracle {
        let mut solver = options.solver.unwrap_or(SolverKind::FASTEST).start(budget);
        if options.certify {
            solver = Box::new(Certified::new(solver, budget));
        }
        Oracle { clauses: Clauses::default(), solver, budget: budget.clone() }
    }

    /// Makes a gate hold from now on.
    pub fn require(&mut self, lit: Lit, circuit: &mut Circuit) -> Result<(), Stop> {
        self.clauses.require(lit, circuit, &self.budget)
    }

    /// A literal that implies a gate. That of an input is equivalent to it.
    pub fn literal(&mut self, lit: Lit, circuit: &mut Circuit) -> Result<Literal, Stop> {
        self.clauses.handle(lit, circuit, &self.budget)
    }

    /// A variable that no clause has yet.
    pub fn variable(&mut self) -> Literal {
        self.clauses.cnf.variable()
    }

    pub fn add(&mut self, clause: &[Literal]) {
        self.clauses.cnf.add(clause);
    }

    /// Whether all that was added can hold together with the assumptions.
    pub fn solve(&mut self, assumptions: &[Literal]) -> Result<bool, Stop> {
        self.budget.poll()?;
        self.clauses.cnf.pending().for_each(|clause| self.solver.add(clause));
        self.clauses.cnf.clear();
        self.solver.solve(assumptions)
    }

    /// The value of a literal in the model just found.
    pub fn value(&self, literal: Literal) -> bool {
        self.solver.value(literal)
    }

    /// Whether an assumption took part in the refutation just found.
    pub fn failed(&self, assumption: Literal) -> bool {
        self.solver.failed(assumption)
    }
}
