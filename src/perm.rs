//! Permutations, groups, and the stores that hold sets of permutations.
//!
//! A permutation of degree `n` is the slice of its images: `p[i]` is where `i` goes, and both count
//! from 0. The degree is at most [`MAX_DEGREE`].
//!
//! A [`Store`] holds a set of them, and walks the set or its complement in lexicographic order.
//! The visitor sees each prefix first, and can prune everything that starts with it:
//!
//! ```
//! use remo::perm::{Step, StoreKind};
//!
//! let mut store = StoreKind::Automaton.build(3)?;
//! store.insert(&[1, 2, 0]);
//!
//! // The permutations that are not stored and have no fixed point.
//! let mut found = Vec::new();
//! store.walk_complement(&mut |prefix: &[u8]| {
//!     let last = prefix.len() - 1;
//!     if usize::from(prefix[last]) == last {
//!         return Step::Prune;
//!     }
//!     if prefix.len() == 3 {
//!         found.push(prefix.to_vec());
//!     }
//!     Step::Continue
//! });
//! assert_eq!(found, [[2, 0, 1]]);
//! # Ok::<(), remo::perm::Error>(())
//! ```
//!
//! [`Group`] is the group that some permutations generate. [`Automaton`], the default store, also
//! has union, intersection and difference.

mod automaton;
mod cosets;
mod diagram;
mod double_cosets;
pub(crate) mod experiment;
mod full;
mod group;
mod nodes;
mod prefix;
mod stabilisers;
#[cfg(test)]
mod tests;
mod trie;
mod walk;

use std::fmt;

use num_bigint::BigUint;

pub(crate) use automaton::Effort;
pub use automaton::{Automaton, Builder};
pub use diagram::Diagram;
pub(crate) use double_cosets::{DoubleCosets, Left, Renamer, Right, Stabiliser};
pub(crate) use double_cosets::{keeps_block, store_of_avoided};
pub use group::Group;
pub use walk::{Step, Visitor, Whole};

/// The largest degree of a permutation.
pub const MAX_DEGREE: usize = 64;

/// The most bytes that any store should be grown to; its state numbers end soon after.
pub(crate) const MAX_BYTES: usize = 6 << 30;

/// Room for a permutation of any degree.
type Word = [u8; MAX_DEGREE];

/// A set of permutations of one degree.
///
/// Every method that takes a permutation panics if it is given something else, or another degree;
/// [`is_permutation`] tells beforehand.
pub trait Store: Send + Sync {
    /// The number of points that are permuted.
    fn degree(&self) -> usize;

    /// Adds a permutation, and tells whether it is new.
    fn insert(&mut self, permutation: &[u8]) -> bool;

    /// Adds the permutations that lie end to end in `batch`, in any order. For the automaton this
    /// is several times faster than adding them one by one.
    fn insert_all(&mut self, batch: &[u8]) {
        for permutation in batch.chunks(self.degree().max(1)) {
            self.insert(permutation);
        }
    }

    /// Replaces the contents by the elements of a group of the same degree.
    ///
    /// `proceed` is asked now and then. After an error the contents are some part of the group.
    fn set_to_group(&mut self, group: &Group, proceed: &dyn Fn() -> bool) -> Result<(), Error> {
        group.list_into(self, proceed)
    }

    /// Whether the permutation is stored.
    fn contains(&self, permutation: &[u8]) -> bool;

    /// The number of stored permutations.
    fn count(&self) -> BigUint;

    /// The bytes that the store holds on the heap.
    fn bytes(&self) -> usize;

    /// The number of states or nodes, the dead state left out.
    ///
    /// The automaton keeps most states implicit. It takes time to count them, and gives `None` if
    /// there are millions more than it stores.
    fn states(&self) -> Option<u64>;

    /// The states and transitions written out, unless there are more than `max_states`.
    fn diagram(&self, max_states: usize) -> Option<Diagram>;

    /// Empties the store, and keeps its memory for reuse.
    fn clear(&mut self);

    /// Shows the visitor the stored permutations in lexicographic order, each after its prefixes.
    /// Tells whether the walk reached its end without [`Step::Stop`].
    fn walk(&self, visitor: &mut dyn Visitor) -> bool;

    /// Like [`walk`](Store::walk), for the permutations that are not stored.
    ///
    /// The automaton never enters a prefix whose every completion is stored. The others may.
    fn walk_complement(&self, visitor: &mut dyn Visitor) -> bool;
}

/// A way of storing permutations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum StoreKind {
    /// The minimal automaton
    Automaton,
    /// Shared prefixes, and shared suffixes of a fixed length
    Collapsed,
    /// Shared prefixes
    Prefix,
    /// The automaton of all permutations, with the stored ones marked
    Full,
    /// A trie of cycle notations
    Trie,
}

impl StoreKind {
    /// The largest degree that this kind can hold.
    pub fn max_degree(self) -> usize {
        if self == StoreKind::Full { full::MAX_DEGREE } else { MAX_DEGREE }
    }

    /// The bytes that a store takes whatever it holds; 0 if it cannot be built.
    pub(crate) fn fixed_bytes(self, degree: usize) -> usize {
        let is_fixed = self == StoreKind::Full && degree <= full::MAX_DEGREE;
        if is_fixed { full::level_sizes(degree).sum::<usize>() / 8 } else { 0 }
    }

    /// An empty store. A collapsed one shares suffixes of length 1.
    pub fn build(self, degree: usize) -> Result<Box<dyn Store>, Error> {
        self.build_with_suffix(degree, 1)
    }

    /// An empty store. A collapsed one shares suffixes of this length; the others ignore it.
    pub fn build_with_suffix(self, degree: usize, suffix: usize) -> Result<Box<dyn Store>, Error> {
        check_degree(degree, self.max_degree())?;
        Ok(match self {
            StoreKind::Automaton => Box::new(Automaton::new(degree)?),
            StoreKind::Collapsed => Box::new(prefix::Prefix::new(degree, Some(suffix))),
            StoreKind::Prefix => Box::new(prefix::Prefix::new(degree, None)),
            StoreKind::Full => Box::new(full::Full::new(degree)),
            StoreKind::Trie => Box::new(trie::Trie::new(degree)),
        })
    }
}

impl fmt::Display for StoreKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = clap::ValueEnum::to_possible_value(self).ok_or(fmt::Error)?;
        f.pad(value.get_name())
    }
}

/// Why a store or a group cannot be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The degree is too large.
    Degree {
        /// The degree that was asked for.
        degree: usize,
        /// The largest that is possible.
        limit: usize,
    },
    /// A generator is not a permutation of the group's degree.
    NotAPermutation,
    /// The group does not fit in a store of this kind.
    TooLarge,
    /// The caller asked to stop.
    Stopped,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Degree { degree, limit } => {
                write!(f, "this store holds permutations of up to {limit} points, not {degree}")
            }
            Error::NotAPermutation => f.write_str("a generator is no permutation of this degree"),
            Error::TooLarge => f.write_str("the group is too large for this store"),
            Error::Stopped => f.write_str("stopped on request"),
        }
    }
}

impl std::error::Error for Error {}

/// Whether the slice has each number below its length once, and at most [`MAX_DEGREE`] of them.
#[inline]
pub fn is_permutation(images: &[u8]) -> bool {
    let (mut seen, mut bits) = (0u64, 0);
    for &image in images {
        seen |= 1 << (image % 64);
        bits |= image;
    }
    images.len() <= MAX_DEGREE && bits < 64 && seen == points(images.len())
}

/// The number of permutations of a degree.
pub(crate) fn factorial(degree: usize) -> BigUint {
    (1..=degree).map(BigUint::from).product()
}

fn check_degree(degree: usize, limit: usize) -> Result<(), Error> {
    if degree <= limit { Ok(()) } else { Err(Error::Degree { degree, limit }) }
}

#[inline]
#[track_caller]
fn expect_permutation(images: &[u8], degree: usize) {
    assert!(
        images.len() == degree && is_permutation(images),
        "{images:?} is not a permutation of degree {degree}"
    );
}

/// The mask of the points below `degree`.
#[inline]
fn points(degree: usize) -> u64 {
    u64::MAX.unbounded_shr(64 - degree as u32)
}

/// The points of a mask, in ascending order.
#[inline]
fn members(mut mask: u64) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let least = (mask != 0).then(|| mask.trailing_zeros() as u8);
        mask &= mask.wrapping_sub(1);
        least
    })
}

/// How many points of a mask are below `point`.
#[inline]
fn rank(mask: u64, point: u8) -> u8 {
    /// Portable builds have no instruction for this, and the table is faster than arithmetic.
    static ONES: [u8; 1 << 12] = {
        let (mut ones, mut bits) = ([0; 1 << 12], 0usize);
        while bits < ones.len() {
            ones[bits] = bits.count_ones() as u8;
            bits += 1;
        }
        ones
    };
    let below = mask & ((1 << point) - 1);
    if below < 1 << 12 { ONES[below as usize] } else { below.count_ones() as u8 }
}

/// The rank of each image among those that are not before it, up to degree 16.
#[inline]
fn small_ranks(permutation: &[u8]) -> impl Iterator<Item = u8> {
    // Nibble `p` counts the points below `p` that have been read.
    let mut smaller = 0u64;
    permutation.iter().map(move |&point| {
        let rank = point - (smaller >> (4 * point) & 15) as u8;
        smaller += 0x1111_1111_1111_1110 << (4 * point);
        rank
    })
}
