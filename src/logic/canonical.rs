//! The canonical form of a model.

use num_bigint::BigUint;

use super::{Bounds, Logic, Model};
use crate::budget::{Budget, Stop};

/// What a model has in common with exactly the models that are isomorphic to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Canonical {
    /// Equal for two models within the same bounds exactly if they are isomorphic.
    pub key: Vec<u32>,
    /// The number of renamings that leave the model as it is.
    pub automorphisms: BigUint,
}

/// The canonical form of a model within `bounds`.
pub(crate) fn canonical(
    logic: &Logic,
    bounds: &Bounds,
    model: &Model,
    budget: &Budget,
) -> Result<Canonical, Stop> {
    todo!()
}
