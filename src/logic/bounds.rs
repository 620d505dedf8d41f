//! The finite space in which models are sought.

use std::ops::Range;

use num_bigint::BigUint;

use super::{Atom, Logic, Model, RelId, SortId, TupleSet};

/// The tuples that a relation must have, and those that it may have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub lower: TupleSet,
    /// A superset of `lower`; `None` allows every tuple.
    pub upper: Option<TupleSet>,
}

impl Bound {
    /// The bound that allows every value.
    pub fn free(arity: usize) -> Bound {
        Bound { lower: TupleSet::empty(arity), upper: None }
    }

    /// The bound of a constant.
    pub fn exactly(value: TupleSet) -> Bound {
        Bound { lower: value.clone(), upper: Some(value) }
    }

    /// The value, if the bound allows just one.
    pub fn constant(&self) -> Option<&TupleSet> {
        self.upper.as_ref().filter(|upper| upper.len() == self.lower.len())
    }
}

/// Atoms of one sort that are interchangeable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub sort: SortId,
    pub atoms: Range<Atom>,
}

/// Sizes for the sorts and bounds for the relations of a [`Logic`].
///
/// A relation is *open* unless its bound is a [constant](Bound::constant). A *renaming* permutes
/// the atoms within each block, and acts on the open relations. The front end promises that a
/// renaming keeps their bounds, the truth of every constraint and the value of the objective. Two
/// models are isomorphic if a renaming takes one to the other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bounds {
    /// The number of atoms of each sort; it may be 0.
    pub sizes: Vec<u32>,
    pub relations: Vec<Bound>,
    /// Disjoint, in ascending order. An atom outside all blocks is never renamed.
    pub blocks: Vec<Block>,
    /// For each [`WeightId`](super::WeightId), the weight of each atom of its sort, if it has one.
    pub weights: Vec<Vec<Option<i64>>>,
}

impl Bounds {
    /// Bounds that leave every relation free and make the atoms of each sort interchangeable.
    pub fn free(logic: &Logic, sizes: Vec<u32>) -> Bounds {
        let whole = |(sort, &size)| Block { sort: SortId(sort), atoms: 0..size };
        Bounds {
            blocks: (0..).zip(&sizes).map(whole).collect(),
            relations: logic.relations.iter().map(|r| Bound::free(r.columns.len())).collect(),
            sizes,
            weights: Vec::new(),
        }
    }

    /// The number of atoms in each of the columns.
    pub fn dimensions(&self, columns: &[SortId]) -> Vec<u32> {
        columns.iter().map(|sort| self.sizes[sort.index()]).collect()
    }

    /// The number of tuples over the columns, saturating.
    pub fn cells(&self, columns: &[SortId]) -> u64 {
        columns.iter().fold(1, |cells, sort| cells.saturating_mul(self.sizes[sort.index()].into()))
    }

    /// The upper bound of a relation, written out.
    pub fn upper(&self, logic: &Logic, relation: RelId) -> TupleSet {
        let full = || TupleSet::full(&self.dimensions(&logic.relations[relation.index()].columns));
        self.relations[relation.index()].upper.clone().unwrap_or_else(full)
    }

    /// The relations that have more than one allowed value.
    pub fn open(&self) -> impl Iterator<Item = RelId> {
        (0..)
            .zip(&self.relations)
            .filter(|(_, bound)| bound.constant().is_none())
            .map(|(id, _)| RelId(id))
    }

    /// Whether the model gives each relation a value within its bound.
    pub fn admit(&self, logic: &Logic, model: &Model) -> bool {
        let within = |((relation, bound), value): ((&super::Relation, &Bound), &TupleSet)| {
            let sizes = self.dimensions(&relation.columns);
            let exists = |tuple: &[Atom]| tuple.iter().zip(&sizes).all(|(atom, size)| atom < size);
            match (bound.constant(), &bound.upper) {
                _ if value.arity() != sizes.len() => false,
                (Some(constant), _) => value == constant,
                (None, Some(upper)) => bound.lower.is_subset(value) && value.is_subset(upper),
                (None, None) => bound.lower.is_subset(value) && value.iter().all(exists),
            }
        };
        model.relations.len() == self.relations.len()
            && logic.relations.iter().zip(&self.relations).zip(&model.relations).all(within)
    }

    /// The number of renamings: the product of the factorials of the blocks' sizes.
    pub fn renamings(&self) -> BigUint {
        self.blocks.iter().flat_map(|block| 1..=block.atoms.len()).map(BigUint::from).product()
    }
}
