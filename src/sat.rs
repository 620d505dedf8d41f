//! The SAT engine: a problem becomes a circuit, the circuit clauses, and a solver decides them.

#[cfg(feature = "cadical")]
mod cadical;
mod canonicity;
mod certify;
mod clauses;
mod connectivity;
mod elimination;
mod export;
mod matrix;
mod number;
mod operations;
mod optimise;
mod oracle;
mod other;
mod paths;
mod propagator;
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

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Stop};
use crate::logic::{Canonical, Model, Problem, RelId, Role, Shard, canonical};
use canonicity::Canonicity;
pub(crate) use circuit::Circuit;
use circuit::Lit;
pub(crate) use export::{dimacs, wcnf};
pub(crate) use optimise::{News, optimise};
pub(crate) use oracle::Oracle;
pub(crate) use other::find_other;
use session::Session;
pub(crate) use set_order::with_ordered_sets;
pub(crate) use solver::Literal;
use solver::{Effort, gave_up};
use translate::Purpose;
pub(crate) use translate::{Label, Leaf, Propositional, ground};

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
    /// Encode the problem in a second way, for a thread that races with the usual one: joins
    /// are never multiplexers, counts wrap in binary, and symmetry is broken on other cells.
    pub is_rival: bool,
}

/// One model, with witnesses for its outermost existential variables.
pub(crate) fn find(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Model>, Stop> {
    let problem = &*operations::with_shared_subterms(problem);
    let mut session = Session::new(problem, None, options, budget)?;
    session.load(&[], Purpose::OneModel)?;
    let is_graph =
        |id: RelId| matches!(problem.logic.relations[id.index()].role, Role::Adj | Role::Arc);
    if problem.bounds.open().any(is_graph) && Canonicity::suits(problem) {
        return find_graph(session, problem, options, budget);
    }
    Ok(session.solve(&[])?.then(|| session.model()))
}

/// Gives turns of doubling length to the usual session and to one modulo symmetries.
///
/// The first need not find a graph's one canonical labelling, and can place witnesses. The second
/// refutes each graph once, which is what a hard question on all graphs of a size needs.
fn find_graph<'a>(
    usual: Session<'a>,
    problem: &'a Problem,
    options: &Options,
    budget: &'a Budget,
) -> Result<Option<Model>, Stop> {
    /// The first turn, some hundredths of a second, in which most questions are answered.
    const CONFLICTS: u32 = 2000;
    let mut sessions = vec![usual];
    for turn in 0_usize.. {
        if turn == 1 {
            sessions.push(Session::new(problem, None, options, budget)?);
            sessions[1].load(&[], Purpose::Leaders)?;
        }
        // The second, which wins more often once the first turn has failed, has twice the length.
        let (session, doublings) = (&mut sessions[turn % 2], turn.div_ceil(2).min(20));
        session.limit(Effort { conflicts: CONFLICTS << doublings, decisions: None });
        match session.solve(&[]) {
            Err(stop) if stop == gave_up() => {}
            answer => return Ok(answer?.then(|| session.model())),
        }
    }
    unreachable!("the turns have no end")
}

/// One model of each class, with its canonical form.
///
/// The test of canonicity may give up, or not suit the problem, so each form is kept in memory.
pub(crate) fn enumerate(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
    sink: &mut dyn FnMut(Model, &Canonical) -> ControlFlow<()>,
) -> Result<(), Stop> {
    let problem = &*operations::with_shared_subterms(problem);
    let mut session = Session::new(problem, None, options, budget)?;
    let purpose = if Canonicity::suits(problem) { Purpose::Leaders } else { Purpose::EveryClass };
    session.load(&[], purpose)?;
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
