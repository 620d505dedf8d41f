//! Binary relations on few atoms as a word for each row.
//!
//! An enumeration puts millions of small models through the evaluator. Its three dear operators
//! take this short cut, which shares no code with the search engine's matrices that it checks.

use smallvec::{SmallVec, smallvec};

use crate::logic::{Atom, TupleSet};

/// Bit `j` of word `i` is the pair `(i, j)`. Rows past the end are empty.
pub(super) struct Rows(SmallVec<[u64; 16]>);

fn members(mut word: u64) -> impl Iterator<Item = Atom> {
    (0..word.count_ones()).map(move |_| {
        let lowest = word.trailing_zeros();
        word &= word - 1;
        lowest
    })
}

impl Rows {
    /// The rows of a binary relation whose atoms are all below 64.
    pub fn of(tuples: &TupleSet) -> Option<Rows> {
        let atoms = tuples.flat();
        if tuples.arity() != 2 || atoms.iter().any(|&atom| atom >= u64::BITS) {
            return None;
        }
        let mut rows =
            smallvec![0; tuples.iter().next_back().map_or(0, |last| last[0] as usize + 1)];
        atoms.chunks_exact(2).for_each(|pair| rows[pair[0] as usize] |= 1 << pair[1]);
        Some(Rows(rows))
    }

    pub fn tuples(&self) -> TupleSet {
        let pairs: u32 = self.0.iter().map(|row| row.count_ones()).sum();
        let mut atoms = Vec::with_capacity(2 * pairs as usize);
        for (from, &row) in (0..).zip(&self.0) {
            members(row).for_each(|to| atoms.extend([from, to]));
        }
        TupleSet::from_sorted(2, &atoms)
    }

    fn row(&self, atom: usize) -> u64 {
        self.0.get(atom).copied().unwrap_or(0)
    }

    pub fn union(&self, other: &Rows) -> Rows {
        let atoms = 0..self.0.len().max(other.0.len());
        Rows(atoms.map(|atom| self.row(atom) | other.row(atom)).collect())
    }

    pub fn compose(&self, other: &Rows) -> Rows {
        let image = |&row: &u64| members(row).fold(0, |image, via| image | other.row(via as usize));
        Rows(self.0.iter().map(image).collect())
    }

    /// The transitive closure, by Warshall's algorithm.
    pub fn closure(mut self) -> Rows {
        let rows = &mut self.0[..];
        for via in 0..rows.len() {
            let onward = rows[via];
            rows.iter_mut().for_each(|row| *row |= (*row >> via & 1) * onward);
        }
        self
    }
}
