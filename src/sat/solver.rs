//! The SAT solvers behind one trait, and the clauses that they take.

use std::io;

use varisat::ExtendFormula;

use super::SolverKind;
use super::propagator::{Assignment, Propagator};
use crate::budget::{Budget, Stop};

/// A variable from 1, or its negative, as in DIMACS.
pub(crate) type Literal = i32;

/// Clauses that have not been handed to a solver yet, and the totals so far.
#[derive(Clone, Default)]
pub(super) struct Cnf {
    /// Each clause is ended by 0.
    literals: Vec<Literal>,
    pub variables: u32,
    pub clauses: u64,
}

impl Cnf {
    pub fn variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables as Literal
    }

    pub fn add(&mut self, clause: &[Literal]) {
        self.literals.extend_from_slice(clause);
        self.literals.push(0);
        self.clauses += 1;
    }

    pub fn pending(&self) -> impl Iterator<Item = &[Literal]> {
        self.literals.split_inclusive(|&literal| literal == 0).map(|all| &all[..all.len() - 1])
    }

    /// Forgets the pending clauses, and keeps the totals.
    pub fn clear(&mut self) {
        /// Room for the few clauses between two calls; that of a whole problem is given back.
        const KEPT: usize = 1 << 16;
        self.literals.clear();
        self.literals.shrink_to(KEPT);
    }
}

/// An incremental SAT solver. After a [`Stop`] it must not be used again.
pub(super) trait Solver {
    fn add(&mut self, clause: &[Literal]);

    /// Whether the clauses and the assumptions have a model.
    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool, Stop>;

    /// The same for a model that the propagator accepts.
    fn solve_with(
        &mut self,
        assumptions: &[Literal],
        propagator: &mut dyn Propagator,
    ) -> Result<bool, Stop> {
        let (observed, mut model) = (propagator.observed(), Assignment::default());
        while self.solve(assumptions)? {
            observed.iter().for_each(|&literal| model.set(literal, Some(self.value(literal))));
            let lessons = propagator.check(&model, true)?;
            if lessons.pending().next().is_none() {
                return Ok(true);
            }
            lessons.pending().for_each(|clause| self.add(clause));
            lessons.clear();
        }
        Ok(false)
    }

    /// The value of a literal in the model just found. A variable of no clause is false.
    fn value(&self, literal: Literal) -> bool;

    /// Whether an assumption took part in the refutation just found.
    fn failed(&self, assumption: Literal) -> bool;

    /// Lets each later call fail with [`gave_up`], after which the solver may be used again.
    /// A solver that cannot count its work goes on to the answer.
    fn limit(&mut self, _effort: Effort) {}
}

/// The work that one call of a solver may do.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cadical"), expect(dead_code))]
pub(crate) struct Effort {
    pub conflicts: u32,
    pub decisions: Option<u32>,
}

/// Why a call with a [limit](Solver::limit) has no answer.
pub(super) fn gave_up() -> Stop {
    Stop::Limit("the solver has used up its conflicts".into())
}

impl SolverKind {
    #[cfg(feature = "cadical")]
    pub(super) const FASTEST: SolverKind = SolverKind::Cadical;
    #[cfg(not(feature = "cadical"))]
    pub(super) const FASTEST: SolverKind = SolverKind::Varisat;

    pub(super) fn start(self, budget: &Budget) -> Box<dyn Solver> {
        match self {
            SolverKind::Varisat => Box::new(Varisat::new(budget)),
            #[cfg(feature = "cadical")]
            SolverKind::Cadical => Box::new(super::cadical::Cadical::new(budget)),
        }
    }
}

/// A stream that fails once the budget is spent: the one way to stop varisat and its checker.
pub(super) struct Watched<T>(pub T, pub Budget);

impl<T> Watched<T> {
    fn poll(&self) -> io::Result<()> {
        self.1.poll().map_err(|stop| io::Error::other(stop.to_string()))
    }
}

impl<T: io::Write> io::Write for Watched<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.poll()?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<T: io::Read> io::Read for Watched<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.poll()?;
        self.0.read(bytes)
    }
}

/// Why varisat or its checker failed: the budget if that is spent, else a fault.
pub(super) fn failure(error: impl std::fmt::Display, budget: &Budget) -> Stop {
    budget.poll().err().unwrap_or_else(|| Stop::Fault(error.to_string()))
}

pub(super) fn varisat_lits(literals: &[Literal]) -> smallvec::SmallVec<[varisat::Lit; 8]> {
    literals.iter().map(|&literal| varisat::Lit::from_dimacs(literal as isize)).collect()
}

struct Varisat {
    solver: varisat::Solver<'static>,
    /// By variable, from 0.
    model: Vec<bool>,
    budget: Budget,
}

impl Varisat {
    fn new(budget: &Budget) -> Varisat {
        let mut solver = varisat::Solver::new();
        solver.write_proof(Watched(io::sink(), budget.clone()), varisat::ProofFormat::Varisat);
        Varisat { solver, model: Vec::new(), budget: budget.clone() }
    }
}

impl Solver for Varisat {
    fn add(&mut self, clause: &[Literal]) {
        self.solver.add_clause(&varisat_lits(clause));
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool, Stop> {
        self.solver.assume(&varisat_lits(assumptions));
        let satisfiable = self.solver.solve().map_err(|error| failure(error, &self.budget))?;
        self.model.fill(false);
        for lit in self.solver.model().unwrap_or_default() {
            self.model.resize(self.model.len().max(lit.index() + 1), false);
            self.model[lit.index()] = lit.is_positive();
        }
        Ok(satisfiable)
    }

    fn value(&self, literal: Literal) -> bool {
        (self.model.get(literal.unsigned_abs() as usize - 1) == Some(&true)) == (literal > 0)
    }

    fn failed(&self, assumption: Literal) -> bool {
        let lit = varisat::Lit::from_dimacs(assumption as isize);
        self.solver.failed_core().is_none_or(|core| core.contains(&lit))
    }
}
