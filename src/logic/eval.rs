//! The plain evaluator.

use super::{Bounds, Expr, Logic, Model, Problem, TupleSet, VarId};
use crate::budget::{Budget, Stop};

/// Evaluates expressions in one model.
pub(crate) struct Evaluator<'a>(&'a Logic);

impl<'a> Evaluator<'a> {
    /// An evaluator without a limit on its work but the budget.
    pub fn new(logic: &'a Logic, bounds: &'a Bounds, model: &'a Model, budget: &'a Budget) -> Self {
        todo!()
    }
    /// Gives up with [`Stop::Limit`] after about this many elementary steps.
    pub fn limited(self, steps: u64) -> Self {
        todo!()
    }
    /// Gives a free variable its value.
    pub fn assign(&mut self, var: VarId, value: TupleSet) {
        todo!()
    }
    /// The truth of a formula.
    pub fn formula(&mut self, formula: Expr) -> Result<bool, Stop> {
        todo!()
    }
    /// The tuples of a term.
    pub fn term(&mut self, term: Expr) -> Result<TupleSet, Stop> {
        todo!()
    }
    /// The value of an integer.
    pub fn integer(&mut self, integer: Expr) -> Result<i128, Stop> {
        todo!()
    }
}

impl Problem {
    /// Whether the model lies within the bounds and makes every constraint true, by the plain
    /// evaluator. It gives up with [`Stop::Limit`] after about `steps` elementary steps.
    pub fn accepts(&self, model: &Model, steps: u64, budget: &Budget) -> Result<bool, Stop> {
        todo!()
    }
}
