//! An expression in a model file, as a problem for the evaluator.

use std::sync::Arc;

use super::given::{Tables, Values};
use super::lower::{Options, lower_query};
use super::program::{Command, Op, Program, SigId, Typed};
use super::rescope::set;
use super::resolve::{Queried, with_query};
use super::types::{Column, MAX_ARITY, Type};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Files, Source};
use crate::lang::commands::{Fixed, MAX_RECURSION, Query, deeper};
use crate::lang::given::{Given, Rows};
use crate::logic::{Evaluator, Model, Problem, TupleSet};

/// The expression at a state of the given model, whose atoms and witnesses it may name. The
/// command at `index` gives the scopes that the model does not.
pub(super) fn query(
    (model, files): (&Source, &Files),
    index: usize,
    fixed: Fixed<'_>,
    (text, state): (&Source, usize),
    budget: &Budget,
) -> Result<Result<Query, Stop>, Diagnostic> {
    let given = fixed.given.ok_or_else(|| {
        let error = Diagnostic::new("there is no instance to evaluate in");
        error.help("save one with `remo check MODEL -o answer.json`, and add --given answer.json")
    })?;
    let mut named = Vec::new();
    let Queried { program, term, locals } = with_query(model.clone(), files, text, |program| {
        named = constants(program, given, &text.text)?;
        Ok(named.iter().map(|(name, ty, _)| (name.clone(), ty.clone())).collect())
    })?;
    // A module may have changed since the commands were listed.
    let index = index.min(program.commands.len() - 1);
    let asked = &program.commands[index];
    // The plan is for the command and the query together, so that it has the strings of both.
    let operands = vec![asked.body.clone(), term.clone()];
    let body = Arc::new(Typed { op: Op::And, operands, ..Typed::clone(&asked.body) });
    let mut command = Command { body, ..asked.clone() };
    command.limits.retain(|(sig, limit)| sig.is_some() || limit.subject.text != "steps");
    for (word, size) in [("Int", given.integer_width), ("seq", given.longest_sequence)] {
        size.into_iter().for_each(|size| set(&mut command, None, word, size, false));
    }
    let rescoped = program.rescoped(index, &command, fixed)?.swap_remove(0);
    let values = rescoped.values.as_ref().expect("a model is given");
    let mut bound = Vec::new();
    for (local, (name, ty, rows)) in locals.into_iter().zip(&named) {
        let unknown = |atom| given.error(format!("has {atom:?} in `{name}`, and in no signature"));
        let tuples: Result<Vec<_>, _> = rows.iter().map(|row| values.tuple(row)).collect();
        bound.push((local, TupleSet::from_flat(ty.arity(), tuples.map_err(unknown)?.concat())));
    }
    let states = given.states().len();
    let options = Options { states: states as u32, ..Options::default() };
    let beyond = || given.error(format!("ends with state {}", states - 1));
    let at = (&term, position(state, states, given.loops_to).ok_or_else(beyond)?);
    let at_depth = |depth| {
        let (options, plan) = (Options { depth, ..options }, &rescoped.plan);
        let (mut lowered, [value, unwrapped, undefined]) =
            lower_query((&program, plan), options, bound.clone(), at, budget)?;
        values.impose(&program, &mut lowered, true);
        let Problem { logic, bounds, .. } = &lowered.problem;
        let model = Model::new(bounds.relations.iter().map(|it| it.lower.clone()).collect());
        let is_defined = !Evaluator::new(logic, bounds, &model, budget).formula(undefined)?;
        let atoms = atom_names(values);
        Ok(is_defined.then_some(Query { problem: lowered.problem, value, unwrapped, atoms }))
    };
    let mut depths = std::iter::successors(Some(1), |&depth| deeper(depth, MAX_RECURSION));
    let endless = || Stop::Limit(format!("a recursion goes more than {MAX_RECURSION} calls deep"));
    Ok(depths.find_map(|depth| at_depth(depth).transpose()).unwrap_or_else(|| Err(endless())))
}

fn atom_names(values: &Values) -> Vec<String> {
    let mut atoms = values.names.clone();
    values.rename(&mut atoms);
    atoms
}

/// The place of a state of the trace among the laps of the lasso, each of which has all states.
fn position(state: usize, states: usize, loops_to: Option<usize>) -> Option<usize> {
    if state < states {
        return Some(state);
    }
    let start = loops_to.or((states == 1).then_some(0))?;
    let (laps, rest) = ((state - start) / (states - start), (state - start) % (states - start));
    laps.checked_mul(states)?.checked_add(start + rest)
}

/// The atoms and witnesses of the model whose names occur in the text, with their types and tuples.
fn constants(
    program: &Program,
    given: &Given,
    text: &str,
) -> Result<Vec<(String, Type, Rows)>, Diagnostic> {
    let homes = Tables::new(program, given)?.homes()?;
    let column = |atom: &String| match homes.iter().find(|(name, _)| name == atom) {
        Some(&(_, home)) => program[home].column,
        None if atom.starts_with('"') => program[SigId::STRING].column,
        None if atom.parse::<i64>().is_ok() => Column::INT,
        None => Column::UNIV,
    };
    let atoms = homes.iter().map(|(atom, _)| (atom.clone(), vec![vec![atom.clone()]]));
    let witnesses = given.witnesses.iter();
    let witnesses = witnesses
        .flat_map(|(name, rows)| ["", "$"].map(|sign| (format!("{sign}{name}"), rows.clone())));
    let typed = |(name, rows): (String, Rows)| {
        let arity = rows.first().map_or(1, Vec::len);
        if !(1..=MAX_ARITY).contains(&arity) || rows.iter().any(|row| row.len() != arity) {
            return Err(given.error(format!("has tuples of odd lengths in `{name}`")));
        }
        let types = rows.iter().map(|row| Type::of(&Vec::from_iter(row.iter().map(column))));
        let ty = types.reduce(|a, b| a.union(&b)).unwrap_or_else(|| Type::of(&[Column::UNIV]));
        Ok((name, ty, rows))
    };
    atoms.chain(witnesses).filter(|(name, _)| text.contains(name)).map(typed).collect()
}
