//! One bit for each permutation, which no store can beat by much on a dense random set.

use fixedbitset::FixedBitSet;

use super::{Subject, permutations};
use crate::perm::Visitor;
use crate::perm::full::{numbered_edges, numbered_path, numbered_tails};
use crate::perm::walk::{Place, States, Walk};

/// The bit of a permutation is its position in lexicographic order.
pub(super) struct Bits {
    degree: usize,
    stored: FixedBitSet,
}

impl Bits {
    pub fn new(degree: usize) -> Bits {
        Bits { degree, stored: FixedBitSet::with_capacity(permutations(degree) as usize) }
    }
}

impl States for Bits {
    fn start(&self) -> Option<Place> {
        Some(Place::start(0, self.degree))
    }

    /// Only the last two levels can tell that nothing stored takes an edge.
    #[inline]
    fn edges(&self, place: Place) -> impl Iterator<Item = (u8, u32)> {
        let is_early = place.depth + 2 < self.degree;
        numbered_edges(self.degree, place)
            .filter(move |&(_, next)| is_early || self.stored.contains(next as usize))
    }

    #[inline]
    fn tails(&self, place: Place) -> Option<u32> {
        Some(numbered_tails(&self.stored, place))
    }
}

impl Subject for Bits {
    fn fill(&mut self, batch: &[u8]) {
        for permutation in batch.chunks(self.degree) {
            self.stored.insert(numbered_path(self.degree, permutation).last().unwrap_or(0));
        }
    }

    fn walk_rest(&mut self, visitor: &mut dyn Visitor) {
        Walk::new(self.degree, visitor).complement(self);
    }

    fn held(&self) -> usize {
        size_of_val(self.stored.as_slice())
    }

    fn reset(&mut self) {
        self.stored.clear();
    }
}
