//! What an engine is asked, and the figures that it answers with.

use std::ops::AddAssign;
use std::sync::Arc;

use num_bigint::BigUint;

use super::{Bounds, Expr, Logic};

/// Constraints within bounds. A model gives each relation a value that makes them all true.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub logic: Arc<Logic>,
    pub bounds: Bounds,
    /// Formulas without free variables. For a check, the last is the negated property.
    pub constraints: Vec<Expr>,
}

/// Which end of an objective is best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    Minimize,
    Maximize,
}

/// An integer term to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Objective {
    pub sense: Sense,
    pub value: Expr,
}

/// How many models there are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Count {
    /// Up to isomorphism.
    pub classes: BigUint,
    /// With every renaming counted.
    pub labelled: BigUint,
}

impl AddAssign for Count {
    fn add_assign(&mut self, other: Count) {
        self.classes += other.classes;
        self.labelled += other.labelled;
    }
}

/// One of several disjoint parts of an enumeration, which together hold every class once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// From 0, below `parts`.
    pub index: u64,
    pub parts: u64,
}

impl Default for Shard {
    /// The whole enumeration.
    fn default() -> Shard {
        Shard { index: 0, parts: 1 }
    }
}
