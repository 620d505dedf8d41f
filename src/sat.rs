//! The SAT engine: a problem becomes a circuit, the circuit clauses, and a solver decides them.

#[cfg(feature = "cadical")]
mod cadical;
mod certify;
mod clauses;
mod elimination;
mod matrix;
mod number;
mod oracle;
mod other;
mod paths;
mod refine;
mod session;
mod set_order;
mod solver;
#[cfg(test)]
mod tests;
mod translate;

/// The logic's circuit, with closures whose clauses are written on demand.
mod circuit {
    pub(super) use crate::logic::circuit::*;
    pub(crate) type Circuit = crate::logic::circuit::Circuit<super::paths::Closure>;
}

use std::fmt::Write;
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Stop};
use crate::logic::{Canonical, Evaluator, Model, Objective, Problem, Sense, Shard, canonical};
pub(crate) use circuit::Circuit;
use circuit::Lit;
use clauses::Clauses;
use number::Number;
pub(crate) use oracle::Oracle;
pub(crate) use other::find_other;
use session::Session;
pub(crate) use set_order::with_ordered_sets;
pub(crate) use solver::Literal;
pub(crate) use translate::{Label, Leaf, Propositional, ground};
use translate::{Purpose, Translator};

/// The most tuples whose subsets are written out for a file, where refinement is not to be had.
const MAX_EXPANDED_IN_DIMACS: usize = 10;

/// A SAT solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum SolverKind {
    /// Pure Rust, with checkable proofs
    Varisat,
    /// CaDiCaL
    #[cfg(feature = "cadical")]
    Cadical,
}

/// How to solve. No option changes an answer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// `None` is the fastest one that is built in.
    pub solver: Option<SolverKind>,
    /// Have varisat's checker check the proof behind every "no model".
    pub certify: bool,
    pub shard: Shard,
}

/// One model, with witnesses for its outermost existential variables.
pub(crate) fn find(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Model>, Stop> {
    let mut session = Session::new(problem, None, options, budget)?;
    session.load(&[], Purpose::OneModel)?;
    Ok(session.solve(&[])?.then(|| session.model()))
}

/// A best model. `improved` sees each model that beats all before it, with its value.
///
/// Each success asks for twice the gain of the last; after a failure it starts again from a gain of 1.
pub(crate) fn optimise(
    problem: &Problem,
    objective: Objective,
    options: &Options,
    budget: &Budget,
    improved: &mut dyn FnMut(&Model, i128),
) -> Result<Option<(Model, i128)>, Stop> {
    let mut session = Session::new(problem, Some(objective.value), options, budget)?;
    session.load(&[], Purpose::OneModel)?;
    let sign = if objective.sense == Sense::Minimize { 1 } else { -1 };
    let cost = session.translator.integer(objective.value)?.scaled(sign)?;
    let mut best: Option<(Model, i128)> = None;
    // No model costs less than `floor`, and the next is to cost less than `target`.
    let (mut floor, mut target, mut gain) = (cost.low, cost.high + 1, 1);
    loop {
        let cheaper = session.translator.circuit.less(&cost, &Number::constant(target))?;
        if session.solve(&[cheaper])? {
            let model = session.model();
            let mut evaluator = Evaluator::new(&problem.logic, &problem.bounds, &model, budget);
            let value = evaluator.integer(objective.value)?;
            if sign * value >= target {
                return Err(Stop::Fault("the solver's model misses its objective".into()));
            }
            improved(&model, value);
            gain = if best.is_some() { 2 * gain } else { 1 };
            best = Some((model, value));
        } else {
            (floor, gain) = (target, 1);
        }
        match best.as_ref().map(|(_, value)| sign * value) {
            Some(reached) if reached > floor => target = (reached + 1 - gain).max(floor + 1),
            _ => return Ok(best),
        }
    }
}

/// One model of each class, with its canonical form.
///
/// Symmetry breaking leaves some isomorphic models, so the form of each class is kept in memory.
pub(crate) fn enumerate(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
    sink: &mut dyn FnMut(Model, &Canonical) -> ControlFlow<()>,
) -> Result<(), Stop> {
    let mut session = Session::new(problem, None, options, budget)?;
    session.load(&[], Purpose::EveryClass)?;
    session.restrict_to(options.shard)?;
    let symmetric = problem.bounds.blocks.iter().any(|block| block.atoms.len() > 1);
    let mut seen = FxHashSet::default();
    while session.solve(&[])? {
        let model = session.model();
        let form = canonical(&problem.logic, &problem.bounds, &model, budget)?;
        if symmetric && seen.contains(&form.key) {
            session.isomorphs += 1;
        } else if sink(model, &form).is_break() {
            break;
        } else if symmetric {
            seen.insert(form.key);
        }
        session.exclude_model()?;
    }
    Ok(())
}

/// The positions of a minimal set of `optional` constraints that has no model together with those
/// that are not optional; `None` if the problem has a model.
pub(crate) fn core(
    problem: &Problem,
    optional: &[usize],
    options: &Options,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let mut session = Session::new(problem, None, options, budget)?;
    let switches = session.load(optional, Purpose::OneModel)?;
    let mut doubtful: Vec<(usize, Lit)> = optional.iter().copied().zip(switches).collect();
    let (mut needed, mut left_out) = (Vec::new(), None);
    loop {
        let assumed: Vec<Lit> = needed.iter().chain(&doubtful).map(|&(_, lit)| lit).collect();
        if !session.solve(&assumed)? {
            doubtful.retain(|&(_, switch)| session.failed(switch));
        } else if left_out.is_none() {
            return Ok(None);
        } else {
            needed.extend(left_out);
        }
        left_out = doubtful.pop();
        if left_out.is_none() {
            needed.sort_unstable();
            return Ok(Some(needed.into_iter().map(|(position, _)| position).collect()));
        }
    }
}

/// The problem as DIMACS text, satisfiable exactly if it has a model.
///
/// Comments give the literal of each tuple that the clauses mention.
pub(crate) fn dimacs(problem: &Problem, budget: &Budget) -> Result<String, Stop> {
    let mut translator = Translator::new(problem, &[], budget)?;
    translator.max_expanded = MAX_EXPANDED_IN_DIMACS;
    let roots = translator.constraints(&problem.constraints, &[], Purpose::OneModel)?;
    let mut clauses = Clauses::default();
    clauses.require(roots.required, &mut translator.circuit, budget)?;
    if let Some(&gate) = clauses.unchecked.first() {
        let reason = "this quantifier ranges over too many sets to write out, and is decided by \
                      many calls of the solver; no single DIMACS file stands for the problem";
        return Err(Stop::Unsupported { span: translator.origin(gate), reason: reason.into() });
    }
    let mut text = String::new();
    for (relation, tuple, lit) in translator.tuples() {
        let name = problem.logic.relations[relation.index()].name.escape_debug();
        let _ = match clauses.known(lit) {
            Some(literal) => writeln!(text, "c {literal} {name} {tuple:?}"),
            None if lit == Lit::TRUE => writeln!(text, "c true {name} {tuple:?}"),
            None => Ok(()),
        };
    }
    let _ = writeln!(text, "p cnf {} {}", clauses.cnf.variables, clauses.cnf.clauses);
    for clause in clauses.cnf.pending() {
        budget.poll()?;
        for literal in clause {
            let _ = write!(text, "{literal} ");
        }
        text.push_str("0\n");
    }
    Ok(text)
}
