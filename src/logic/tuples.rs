//! Sets of tuples, sorted and shared.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

/// An atom, numbered from 0 within its sort.
pub(crate) type Atom = u32;

/// An immutable set of tuples of one arity, in lexicographic order. A clone takes constant time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TupleSet {
    arity: usize,
    atoms: Arc<[Atom]>,
}

impl TupleSet {
    /// The set without tuples.
    pub fn empty(arity: usize) -> TupleSet {
        TupleSet::from_sorted(arity, &[])
    }

    /// The set of tuples laid end to end in `atoms`, in any order and perhaps repeated.
    pub fn from_flat(arity: usize, mut atoms: Vec<Atom>) -> TupleSet {
        if atoms.chunks_exact(arity).is_sorted_by(|a, b| a < b) {
            return TupleSet::from_sorted(arity, &atoms);
        }
        match arity {
            1 => {
                atoms.sort_unstable();
                atoms.dedup();
            }
            2 => {
                let pack = |pair: &[Atom]| u64::from(pair[0]) << 32 | u64::from(pair[1]);
                let mut pairs: Vec<u64> = atoms.chunks_exact(2).map(pack).collect();
                pairs.sort_unstable();
                pairs.dedup();
                atoms.clear();
                atoms.extend(pairs.iter().flat_map(|&pair| [(pair >> 32) as Atom, pair as Atom]));
            }
            _ => {
                let mut tuples: Vec<&[Atom]> = atoms.chunks_exact(arity).collect();
                tuples.sort_unstable();
                tuples.dedup();
                atoms = tuples.concat();
            }
        }
        TupleSet::from_sorted(arity, &atoms)
    }

    /// The set of tuples laid end to end in strictly ascending order.
    pub fn from_sorted(arity: usize, atoms: &[Atom]) -> TupleSet {
        debug_assert!(arity > 0 && atoms.len().is_multiple_of(arity));
        debug_assert!(atoms.chunks_exact(arity).is_sorted_by(|a, b| a < b));
        TupleSet { arity, atoms: atoms.into() }
    }

    /// A set of single atoms.
    pub fn of_atoms(atoms: impl IntoIterator<Item = Atom>) -> TupleSet {
        TupleSet::from_flat(1, atoms.into_iter().collect())
    }

    /// Every tuple whose columns have these numbers of atoms.
    pub fn full(sizes: &[u32]) -> TupleSet {
        let columns = sizes.iter().map(|&size| TupleSet::of_atoms(0..size));
        columns.reduce(|a, b| a.product(&b)).expect("a relation has a column")
    }

    /// The number of columns.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The number of tuples.
    pub fn len(&self) -> usize {
        self.atoms.len() / self.arity
    }

    /// Whether there is no tuple.
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    /// The tuples end to end.
    pub fn flat(&self) -> &[Atom] {
        &self.atoms
    }

    /// The tuples in ascending order.
    pub fn iter(&self) -> std::slice::ChunksExact<'_, Atom> {
        self.atoms.chunks_exact(self.arity)
    }

    /// The tuple at a position of that order.
    pub fn tuple(&self, index: usize) -> &[Atom] {
        &self.atoms[index * self.arity..][..self.arity]
    }

    /// The positions of the tuples that begin with `prefix`, in logarithmic time.
    pub fn starting_with(&self, prefix: &[Atom]) -> Range<usize> {
        let start = self.first_beyond(0..self.len(), prefix, Ordering::Less);
        // Most runs are short, so the end is bracketed by doubling.
        let mut reach = 1;
        while start + reach < self.len() && compare(self.tuple(start + reach), prefix).is_eq() {
            reach *= 2;
        }
        start
            ..self.first_beyond(
                start + reach / 2..self.len().min(start + reach),
                prefix,
                Ordering::Equal,
            )
    }

    /// Whether the tuple is a member, in logarithmic time.
    pub fn contains(&self, tuple: &[Atom]) -> bool {
        let index = self.first_beyond(0..self.len(), tuple, Ordering::Less);
        index < self.len() && compare(self.tuple(index), tuple).is_eq()
    }

    /// The first position in a range whose tuple compares with `prefix` as more than `limit`.
    #[inline]
    fn first_beyond(&self, range: Range<usize>, prefix: &[Atom], limit: Ordering) -> usize {
        let Range { start: mut low, end: mut high } = range;
        while low < high {
            let middle = low + (high - low) / 2;
            if compare(self.tuple(middle), prefix) <= limit {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    /// Whether every tuple is also in `other`.
    pub fn is_subset(&self, other: &TupleSet) -> bool {
        if self.len() * 8 < other.len() {
            return self.iter().all(|tuple| other.contains(tuple));
        }
        let mut theirs = other.iter();
        self.iter().all(|tuple| theirs.any(|theirs| theirs.iter().eq(tuple)))
    }

    /// The tuples that pass a test.
    pub fn filter(&self, mut keep: impl FnMut(&[Atom]) -> bool) -> TupleSet {
        let kept: Vec<Atom> = self.iter().filter(|tuple| keep(tuple)).flatten().copied().collect();
        TupleSet::from_sorted(self.arity, &kept)
    }

    /// The tuples of either.
    pub fn union(&self, other: &TupleSet) -> TupleSet {
        TupleSet::from_flat(self.arity, [self.flat(), other.flat()].concat())
    }

    /// The tuples of both, in time that follows the smaller.
    pub fn intersection(&self, other: &TupleSet) -> TupleSet {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        small.filter(|tuple| large.contains(tuple))
    }

    /// The tuples that are not in `other`.
    pub fn difference(&self, other: &TupleSet) -> TupleSet {
        self.filter(|tuple| !other.contains(tuple))
    }

    /// Every tuple followed by every tuple of `other`.
    pub fn product(&self, other: &TupleSet) -> TupleSet {
        let arity = self.arity + other.arity;
        let mut atoms = Vec::with_capacity(self.len() * other.len() * arity);
        for left in self.iter() {
            for right in other.iter() {
                atoms.extend_from_slice(left);
                atoms.extend_from_slice(right);
            }
        }
        TupleSet::from_sorted(arity, &atoms)
    }

    /// The set whose column `i` is column `order[i]` of this one. Columns may be left out.
    pub fn project(&self, order: &[u8]) -> TupleSet {
        let atoms = self.iter().flat_map(|tuple| order.iter().map(|&from| tuple[from as usize]));
        TupleSet::from_flat(order.len(), atoms.collect())
    }
}

/// Compares the start of a tuple with a prefix.
#[inline(always)]
fn compare(tuple: &[Atom], prefix: &[Atom]) -> Ordering {
    match prefix {
        [only] => tuple[0].cmp(only),
        _ => tuple[..prefix.len()].cmp(prefix),
    }
}
