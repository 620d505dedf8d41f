//! The value of a term, formula or integer in a saved model.

use std::cell::RefCell;

use super::{Engines, Inputs, Refusal, Space, verify};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Source};
use crate::graph::decimal::Decimal;
use crate::lang::Text;
use crate::logic::{
    Bound, Bounds, Columns, Evaluator, Expr, Growth, Kind, Logic, Model, Named, Node, Problem,
    SortId, Spec, TupleSet,
};
use crate::solve::Value;

/// Evaluates `query`, which may also use the names of the model's atoms and witnesses.
pub(crate) fn evaluate(
    text: Text<'_>,
    spec: &Spec,
    inputs: &Inputs,
    query: &Source,
    budget: &Budget,
) -> Result<Value, Refusal> {
    let quiet = Inputs { notify: None, ..inputs.clone() };
    let plain = Space::new(text, without_statements(spec.clone()), &quiet, budget)?;
    if plain.frames().nth(1).is_some() {
        let error = Diagnostic::new(format!("the model is not fixed: {}", plain.describe_all()));
        return Err(error.help("give one with --given, --graph, --word or --tree").into());
    }
    let borrowed = RefCell::new(Vec::new());
    let constants = |name: &str| {
        let (columns, value) = plain.witness(inputs, name).or_else(|| plain.atom(name))?;
        borrowed.borrow_mut().push(value);
        Some(columns)
    };
    let (spec, written) = text.syntax.query(text.sources, query, &constants)?;
    let (mut spec, borrowed) = (without_statements(spec), borrowed.into_inner());
    let first_borrowed = spec.logic.relations.len() - borrowed.len();
    // As an axiom, the query has the constants that it mentions built.
    spec.axioms.push(Named {
        name: String::new(),
        formula: written,
        span: spec.logic.span(written),
    });
    let space = Space::new(text, spec, &quiet, budget)?;
    let Some(mut bounds) = space.frames().next() else {
        return Err(Diagnostic::new("no tree has this size").into());
    };
    for (bound, value) in bounds.relations[first_borrowed..].iter_mut().zip(borrowed) {
        *bound = Bound::exactly(value);
    }
    let (logic, expr) = (&*space.logic, space.encoded(written));
    unvalued(logic, &bounds, expr)?;
    let model = Model::new(bounds.relations.iter().map(|bound| bound.lower.clone()).collect());
    bounds.relations = model.relations.iter().cloned().map(Bound::exactly).collect();
    bounds.blocks.clear();
    let mut problem = space.problem(bounds, &[]);
    problem.constraints = vec![expr];
    let mut evaluator = Evaluator::new(logic, &problem.bounds, &model, budget);
    Ok(match logic.kind(expr) {
        Kind::Integer => {
            let number = Decimal::scaled(evaluator.integer(expr)?, space.scaling.places(written));
            number.whole().map_or(Value::Decimal(number), Value::Integer)
        }
        Kind::Term(columns) => {
            let value = (&"value".to_owned(), &columns[..], evaluator.term(expr)?);
            Value::Tuples(space.tables(&problem.bounds, None, &[value], &[]))
        }
        Kind::Formula => {
            Value::Truth(match evaluator.limited(verify::steps_for(&problem)).formula(expr) {
                Err(Stop::Limit(_)) => {
                    Engines::default().find(space.task(&problem), budget)?.is_some()
                }
                truth => truth?,
            })
        }
    })
}

/// Refuses an expression that has a relation which is not a constant.
pub(crate) fn unvalued(logic: &Logic, bounds: &Bounds, expr: Expr) -> Result<(), Diagnostic> {
    for part in logic.reachable([expr]) {
        if let Node::Relation(id) = *logic.node(part)
            && bounds.relations[id.index()].constant().is_none()
        {
            let error =
                Diagnostic::new(format!("`{}` has no value", logic.relations[id.index()].name));
            return Err(error.help("give it one in the file of --given"));
        }
    }
    Ok(())
}

/// The truth of a formula in a model of the problem's bounds, though it quantify over large sets.
pub(crate) fn truth_in(
    problem: &Problem,
    model: &Model,
    formula: Expr,
    budget: &Budget,
) -> Result<bool, Stop> {
    verify::satisfies(&Problem { constraints: vec![formula], ..problem.clone() }, model, budget)
}

fn without_statements(spec: Spec) -> Spec {
    let growth = Growth { enough: None, ..spec.growth };
    Spec { axioms: Vec::new(), properties: Vec::new(), objective: None, growth, ..spec }
}

impl Space<'_> {
    fn all_names(&self) -> Vec<Option<Vec<String>>> {
        (0..)
            .zip(&self.ranges)
            .map(|(sort, range)| Some(self.atom_names(SortId(sort), *range.end())))
            .collect()
    }

    /// The value of a variable in the model file.
    fn witness(&self, inputs: &Inputs, name: &str) -> Option<(Columns, TupleSet)> {
        let given = inputs.given.as_ref()?;
        let (_, rows) = given.witnesses.iter().find(|(known, _)| known == name)?;
        let names = self.all_names();
        let plain = name.trim_end_matches('\'');
        self.logic
            .variables
            .iter()
            .filter(|variable| variable.name.trim_end_matches('\'') == plain)
            .find_map(|variable| {
                let value =
                    given.resolve((name, rows), &variable.columns, &self.logic, &names).ok()?;
                Some((variable.columns.clone(), value))
            })
    }

    /// The set of the atom with this name. A name that is no identifier has `_` before it and for
    /// each of its odd characters.
    fn atom(&self, name: &str) -> Option<(Columns, TupleSet)> {
        let odd = |c: char| !c.is_alphanumeric();
        let escaped = |atom: &String| name.strip_prefix('_') == Some(&atom.replace(odd, "_"));
        let labels = (0..2).map(|sort| (sort, self.labels(SortId(sort))));
        (0..).zip(self.all_names()).chain(labels).find_map(|(sort, atoms)| {
            let atoms = atoms?;
            let atom = atoms
                .iter()
                .position(|atom| atom == name)
                .or_else(|| atoms.iter().position(escaped))?;
            Some(([SortId(sort)][..].into(), TupleSet::of_atoms([atom as u32])))
        })
    }
}
