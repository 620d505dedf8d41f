//! The evaluator on a command's model: the value of a query, and the failing part of an assertion.

use std::sync::Arc;

use super::Runner;
use crate::budget::{Budget, Stop};
use crate::formats::Source;
use crate::lang::commands::{Encoding, Query};
use crate::logic::{Evaluator, Expr, Kind, Model};
use crate::solve::bounded::explain::{self, Wording};
use crate::solve::bounded::{Refusal, truth_in, unvalued};
use crate::solve::{Instance, Outcome, Table, Value};

impl Runner<'_> {
    /// The value of a term, a formula or an integer at a state of the given model.
    ///
    /// The scopes are those of the command that the model answers, if that is among the chosen.
    pub fn evaluate(&self, text: &Source, state: usize) -> Result<Value, Refusal> {
        let answered = self.fixed.given.and_then(|given| given.command);
        let command = answered.filter(|at| self.chosen.contains(at)).unwrap_or(self.chosen[0]);
        let query = self.commands.query(command, self.fixed, (text, state), &self.budget)??;
        unvalued(&query.problem.logic, &query.problem.bounds, query.value)?;
        let value = value_of(&query, query.value, &self.budget)?;
        if query.unwrapped != query.value
            && value_of(&query, query.unwrapped, &self.budget).is_ok_and(|other| other != value)
        {
            (self.notify)("overflow: the value would be another if integers did not wrap");
        }
        Ok(value)
    }
}

fn value_of(
    Query { problem, atoms, .. }: &Query,
    expr: Expr,
    budget: &Budget,
) -> Result<Value, Stop> {
    let model = Model::new(problem.bounds.relations.iter().map(|it| it.lower.clone()).collect());
    let mut evaluator = Evaluator::new(&problem.logic, &problem.bounds, &model, budget);
    Ok(match problem.logic.kind(expr) {
        Kind::Formula => Value::Truth(truth_in(problem, &model, expr, budget)?),
        Kind::Integer => Value::Integer(evaluator.integer(expr)?),
        Kind::Term(columns) => {
            let cells = evaluator.term(expr)?.flat().to_vec();
            let relations = vec![Table { name: "value".into(), arity: columns.len(), cells }];
            Value::Tuples(Instance {
                atoms: Arc::new(atoms.clone()),
                relations,
                ..Instance::default()
            })
        }
    })
}

/// Gives the outcome of a `check` its failing part, and the model the witnesses that this is about.
pub(super) fn blame(
    sources: &[Source],
    encoding: &dyn Encoding,
    model: &Model,
    budget: &Budget,
    outcome: &mut Outcome,
) -> Model {
    let mut shown = model.clone();
    if let Some(assertion) = encoding.assertion() {
        let atoms = encoding.trace(model).states.swap_remove(0).atoms;
        let name = |atom: &u32| atoms[*atom as usize].as_str();
        let wording = Wording {
            sources,
            places: &|formula| encoding.places(formula),
            tuple_name: &|_, tuple| tuple.iter().map(name).collect::<Vec<_>>().join(" -> "),
        };
        let chosen =
            explain::failure(wording, encoding.problem(), model, assertion, budget, outcome);
        shown.witnesses.retain(|(var, _)| chosen.iter().all(|(other, _)| other != var));
        shown.witnesses.extend(chosen);
    }
    shown
}
