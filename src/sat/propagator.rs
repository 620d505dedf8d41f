//! Constraints that are not written out, and give a solver clauses when it breaks them.
//!
//! The interface is a small part of IPASIR-UP (Fazekas, Niemetz, Preiner, Kirchweger, Szeider and
//! Biere, 2023). A solver without it shows a propagator each model, and starts again.

use super::solver::{Cnf, Literal};
use crate::budget::Stop;

/// The values of the variables that a solver shows.
#[derive(Default)]
pub(super) struct Assignment(Vec<Option<bool>>);

impl Assignment {
    /// `None` if the literal is open, or is not shown.
    #[inline]
    pub fn value(&self, literal: Literal) -> Option<bool> {
        let value = (*self.0.get(literal.unsigned_abs() as usize)?)?;
        Some(value == (literal > 0))
    }

    /// Makes a literal true, or with `None` opens it.
    #[inline]
    pub fn set(&mut self, literal: Literal, value: Option<bool>) {
        let variable = literal.unsigned_abs() as usize;
        if variable >= self.0.len() {
            self.0.resize(variable + 1, None);
        }
        self.0[variable] = value.map(|value| value == (literal > 0));
    }
}

/// A source of clauses. Each that it gives stays in the solver.
pub(super) trait Propagator {
    /// The literals that it would like to see. A solver may show fewer.
    fn observed(&self) -> Vec<Literal>;

    /// Whether it has a use for partial assignments.
    #[cfg(feature = "cadical")]
    fn is_eager(&self) -> bool;

    /// Pending clauses that rule the assignment out or extend it, for the solver to take. None
    /// for a model (`is_complete`) means that it is accepted.
    fn check(&mut self, assignment: &Assignment, is_complete: bool) -> Result<&mut Cnf, Stop>;
}
