//! A value for every relation.

use super::{RelId, TupleSet, VarId};

/// A value for every relation of a problem, constants included.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Model {
    /// Indexed by [`RelId`].
    pub relations: Vec<TupleSet>,
    /// Values that the engine found for outermost existential variables, over atoms or subsets.
    ///
    /// They are no part of the model's identity. The evaluator tries them first, which lets it
    /// confirm a set quantifier without trying all subsets.
    pub witnesses: Vec<(VarId, TupleSet)>,
}

impl Model {
    /// A model without witnesses.
    pub fn new(relations: Vec<TupleSet>) -> Model {
        Model { relations, witnesses: Vec::new() }
    }

    /// The value of a relation.
    pub fn value(&self, relation: RelId) -> &TupleSet {
        &self.relations[relation.index()]
    }
}
