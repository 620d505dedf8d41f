//! The plain evaluator, which is the meaning of the logic.
//!
//! Each operator is computed on sorted sets of tuples, as its definition reads. Three economies let
//! it check a model of a million atoms: a value is kept until one of its variables changes, a join
//! starts from its smaller side, and products are asked about members instead of being written out.

mod formulas;
mod rows;
mod terms;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::{Bounds, Expr, Logic, Model, Node, Problem, TupleSet, VarId, wrap};
use crate::budget::{Budget, Stop};

#[derive(Clone)]
enum Value {
    Truth(bool),
    Integer(i128),
    Tuples(TupleSet),
}

/// Evaluates expressions in one model.
pub(crate) struct Evaluator<'a> {
    logic: &'a Logic,
    bounds: &'a Bounds,
    model: &'a Model,
    budget: &'a Budget,
    steps_left: u64,
    /// Counts assignments to variables.
    clock: u64,
    /// The value of each variable, and when it was given.
    variables: Vec<Option<(u64, TupleSet)>>,
    /// The last value of each expression, and when it was computed.
    known: Vec<Option<(u64, Value)>>,
    /// Closed terms with this many of their last columns moved to the front.
    rotated: FxHashMap<(Expr, usize), TupleSet>,
}

impl<'a> Evaluator<'a> {
    /// An evaluator without a limit on its work but the budget.
    pub fn new(logic: &'a Logic, bounds: &'a Bounds, model: &'a Model, budget: &'a Budget) -> Self {
        Evaluator {
            logic,
            bounds,
            model,
            budget,
            steps_left: u64::MAX,
            clock: 0,
            variables: vec![None; logic.variables.len()],
            known: vec![None; logic.len()],
            rotated: FxHashMap::default(),
        }
    }

    /// Gives up with [`Stop::Limit`] after about this many elementary steps.
    pub fn limited(mut self, steps: u64) -> Self {
        self.steps_left = steps;
        self
    }

    /// Gives a free variable its value.
    pub fn assign(&mut self, var: VarId, value: TupleSet) {
        self.clock += 1;
        self.variables[var.index()] = Some((self.clock, value));
    }

    /// The truth of a formula.
    pub fn formula(&mut self, formula: Expr) -> Result<bool, Stop> {
        if let Some(&Value::Truth(truth)) = self.recall(formula) {
            return Ok(truth);
        }
        let truth = self.compute_formula(formula)?;
        self.remember(formula, Value::Truth(truth), 1)?;
        Ok(truth)
    }

    /// The tuples of a term.
    pub fn term(&mut self, term: Expr) -> Result<TupleSet, Stop> {
        if let Some(Value::Tuples(tuples)) = self.recall(term) {
            return Ok(tuples.clone());
        }
        let tuples = self.compute_term(term)?;
        self.remember(term, Value::Tuples(tuples.clone()), 1 + tuples.len() as u64)?;
        Ok(tuples)
    }

    /// The value of an integer.
    pub fn integer(&mut self, integer: Expr) -> Result<i128, Stop> {
        if let Some(&Value::Integer(value)) = self.recall(integer) {
            return Ok(value);
        }
        let value = self.compute_integer(integer)?;
        self.remember(integer, Value::Integer(value), 1)?;
        Ok(value)
    }

    fn compute_integer(&mut self, integer: Expr) -> Result<i128, Stop> {
        let overflow = || Stop::Limit("an integer passed the limit of 128 bits".into());
        Ok(match *self.logic.node(integer) {
            Node::Literal(value) => value.into(),
            Node::Count(term) => self.term(term)?.len() as i128,
            Node::Weigh(table, set) => {
                let weights = &self.bounds.weights[table.index()];
                let set = self.term(set)?;
                set.flat().iter().filter_map(|&atom| weights[atom as usize]).map(i128::from).sum()
            }
            Node::Sum(binder, body) => {
                let mut sum: i128 = 0;
                for atom in self.term(binder.domain)?.iter() {
                    self.assign(binder.var, TupleSet::from_sorted(1, atom));
                    sum = sum.checked_add(self.integer(body)?).ok_or_else(overflow)?;
                }
                sum
            }
            Node::Arithmetic(operation, a, b) => {
                operation.apply(self.integer(a)?, self.integer(b)?).ok_or_else(overflow)?
            }
            Node::Wrap(width, a) => wrap(self.integer(a)?, width),
            Node::IfThenElse(condition, a, b) => {
                let chosen = if self.formula(condition)? { a } else { b };
                self.integer(chosen)?
            }
            ref other => unreachable!("{other:?} is no integer"),
        })
    }

    fn recall(&self, expr: Expr) -> Option<&Value> {
        let (computed, value) = self.known[expr.index()].as_ref()?;
        let older = |var: &VarId| matches!(self.variables[var.index()], Some((given, _)) if given <= *computed);
        self.logic.free(expr).iter().all(older).then_some(value)
    }

    fn remember(&mut self, expr: Expr, value: Value, steps: u64) -> Result<(), Stop> {
        self.known[expr.index()] = Some((self.clock, value));
        self.spend(steps)
    }

    fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or_else(too_much_work)?;
        self.budget.poll()
    }
}

fn too_much_work() -> Stop {
    Stop::Limit("the evaluator reached its limit on work".into())
}

impl Problem {
    /// Whether the model lies within the bounds and makes every constraint true, by the plain
    /// evaluator. It gives up with [`Stop::Limit`] after about `steps` elementary steps.
    pub fn accepts(&self, model: &Model, steps: u64, budget: &Budget) -> Result<bool, Stop> {
        if !self.bounds.admit(&self.logic, model) {
            return Ok(false);
        }
        Evaluator::new(&self.logic, &self.bounds, model, budget)
            .limited(steps)
            .all(&self.constraints, true)
    }
}
