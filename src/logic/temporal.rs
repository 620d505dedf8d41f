//! Problems whose models are infinite traces.

use rustc_hash::FxHashMap;

use super::{Expr, Problem, RelId};

/// The temporal operators that the others are spelt with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tense {
    /// The goal holds in the next state.
    Next,
    /// There is a state before this one, and the goal held in it.
    Previous,
    /// The goal will hold, and the guard holds until then.
    Until,
    /// The goal has held, and the guard has held since.
    Since,
}

/// A temporal operator on its operands. [`Tense::Next`] and [`Tense::Previous`] ignore the guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operator<T = Expr> {
    pub tense: Tense,
    pub guard: T,
    pub goal: T,
}

/// Constraints on the first state of an infinite trace, in first-order temporal logic.
///
/// The [`Logic`](super::Logic) knows nothing of time. A temporal formula is a *stand-in* there: an
/// opaque formula with the same free variables, whose meaning is in `operators`.
#[derive(Clone, Debug)]
pub(crate) struct TemporalProblem {
    pub problem: Problem,
    /// For each relation that changes: itself, and its copies one, two and more states later.
    pub changing: Vec<Vec<RelId>>,
    /// By stand-in.
    pub operators: FxHashMap<Expr, Operator>,
    /// The name of each atom, for invariants.
    pub atoms: Vec<String>,
}
