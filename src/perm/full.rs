//! The automaton of all permutations, with the stored ones marked (Bourg's thesis, section 7.2).
//!
//! It has a state for every prefix, about e × n! of them, whatever is stored. They are numbered
//! level by level in lexicographic order, so a transition is arithmetic and a state is one bit,
//! which tells whether a stored permutation passes through it.

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;

use super::diagram::{self, Shape};
use super::walk::{Place, States, Walk};
use super::{Diagram, Store, Visitor, members};

/// The next degree would take 2 GB.
pub(super) const MAX_DEGREE: usize = 12;

/// The store `full`. A state is its position within its level.
pub(super) struct Full {
    degree: usize,
    /// The marks of each level.
    levels: Vec<FixedBitSet>,
    count: u64,
}

impl Full {
    pub fn new(degree: usize) -> Full {
        let levels = level_sizes(degree).map(FixedBitSet::with_capacity).collect();
        Full { degree, levels, count: 0 }
    }

    fn unmark(&mut self, depth: usize, state: usize) {
        if self.levels[depth].contains(state) {
            self.levels[depth].remove(state);
            let width = self.degree - depth;
            (state * width..(state + 1) * width).for_each(|next| self.unmark(depth + 1, next));
        }
    }
}

/// The number of states of each level.
pub(super) fn level_sizes(degree: usize) -> impl Iterator<Item = usize> {
    (0..=degree).map(move |depth| (degree - depth + 1..=degree).product())
}

/// The state after each prefix but the empty one.
#[inline]
pub(super) fn numbered_path(degree: usize, permutation: &[u8]) -> impl Iterator<Item = usize> {
    super::expect_permutation(permutation, degree);
    let mut state = 0;
    super::small_ranks(permutation).enumerate().map(move |(depth, rank)| {
        state = state * (degree - depth) + usize::from(rank);
        state
    })
}

/// Every edge of a place, marked or not.
#[inline]
pub(super) fn numbered_edges(degree: usize, place: Place) -> impl Iterator<Item = (u8, u32)> {
    members(place.unused).zip(place.state * (degree - place.depth) as u32..)
}

/// The 24 marks of the last level that lie below a place at the tail, and some after them.
#[inline]
pub(super) fn numbered_tails(accepting: &FixedBitSet, place: Place) -> u32 {
    const BLOCK: usize = usize::BITS as usize;
    let first = place.state as usize * 24;
    let block = |at| accepting.as_slice().get(first / BLOCK + at).map_or(0, |&bits| bits as u128);
    ((block(0) | block(1) << BLOCK) >> (first % BLOCK)) as u32
}

impl States for Full {
    fn start(&self) -> Option<Place> {
        (self.count > 0).then(|| Place::start(0, self.degree))
    }

    #[inline]
    fn edges(&self, place: Place) -> impl Iterator<Item = (u8, u32)> {
        let depth = place.depth + 1;
        numbered_edges(self.degree, place)
            .filter(move |&(_, next)| self.levels[depth].contains(next as usize))
    }

    #[inline]
    fn tails(&self, place: Place) -> Option<u32> {
        Some(numbered_tails(&self.levels[self.degree], place))
    }
}

/// The store with its unmarked states.
struct Unpruned<'a>(&'a Full);

impl States for Unpruned<'_> {
    fn start(&self) -> Option<Place> {
        Some(Place::start(0, self.0.degree))
    }

    fn edges(&self, place: Place) -> impl Iterator<Item = (u8, u32)> {
        numbered_edges(self.0.degree, place)
    }
}

impl Store for Full {
    fn degree(&self) -> usize {
        self.degree
    }

    fn insert(&mut self, permutation: &[u8]) -> bool {
        let path = numbered_path(self.degree, permutation);
        let mut was_marked = self.levels[0].put(0);
        for (level, state) in self.levels[1..].iter_mut().zip(path) {
            was_marked = level.put(state);
        }
        self.count += u64::from(!was_marked);
        !was_marked
    }

    fn contains(&self, permutation: &[u8]) -> bool {
        self.levels[self.degree]
            .contains(numbered_path(self.degree, permutation).last().unwrap_or(0))
    }

    fn count(&self) -> BigUint {
        self.count.into()
    }

    fn bytes(&self) -> usize {
        self.levels.iter().map(|level| size_of_val(level) + size_of_val(level.as_slice())).sum()
    }

    fn states(&self) -> Option<u64> {
        Some(self.levels.iter().map(|level| level.len() as u64).sum())
    }

    fn diagram(&self, max_states: usize) -> Option<Diagram> {
        let accepts =
            |at: Place| at.unused == 0 && self.levels[self.degree].contains(at.state as usize);
        diagram::unfold(&Unpruned(self), Shape::Tree, max_states, accepts)
    }

    fn clear(&mut self) {
        self.unmark(0, 0);
        self.count = 0;
    }

    fn walk(&self, visitor: &mut dyn Visitor) -> bool {
        Walk::new(self.degree, visitor).stored(self)
    }

    fn walk_complement(&self, visitor: &mut dyn Visitor) -> bool {
        Walk::new(self.degree, visitor).complement(self)
    }
}
