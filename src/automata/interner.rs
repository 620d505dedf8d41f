//! Interned states: each distinct sequence gets one small number.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Numbers sequences densely from 0, in the order in which they are first seen.
///
/// The sequences lie end to end in one vector, so a state costs its items and about 16 bytes.
#[derive(Clone, Debug)]
pub(crate) struct Interner<T = u32> {
    items: Vec<T>,
    /// Sequence `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    /// Each number with half of its sequence's hash, so that growing reads no sequence.
    table: HashTable<(u32, u32)>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { items: Vec::new(), starts: vec![0], table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// The number of a sequence. It equals the previous [`len`](Interner::len) if it is new.
    #[inline]
    pub fn intern(&mut self, sequence: &[T]) -> u32 {
        let hash = short_hash(sequence);
        if let Some(known) = self.find_hashed(hash, sequence) {
            return known;
        }
        let id = u32::try_from(self.len()).expect("memory ends before 2^32 states");
        self.items.extend_from_slice(sequence);
        self.starts.push(self.items.len());
        self.table.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        id
    }

    /// The number of a sequence that has been interned.
    #[inline]
    pub fn find(&self, sequence: &[T]) -> Option<u32> {
        self.find_hashed(short_hash(sequence), sequence)
    }

    /// The sequence that has this number.
    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        &self.items[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    /// The number of sequences.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all sequences together.
    pub fn items(&self) -> usize {
        self.items.len()
    }

    #[inline]
    fn find_hashed(&self, hash: u32, sequence: &[T]) -> Option<u32> {
        let same = |&(id, known): &(u32, u32)| known == hash && self.get(id) == sequence;
        self.table.find(widen(hash), same).map(|&(id, _)| id)
    }
}

fn short_hash<T: Hash>(sequence: &[T]) -> u32 {
    let hash = FxBuildHasher.hash_one(sequence);
    (hash ^ hash >> 32) as u32
}

/// The table takes its bucket from the low bits and its tag from the high ones.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_sequences_share_a_number() {
        let mut states = Interner::<u32>::default();
        let ids = [&[1, 2][..], &[], &[1], &[1, 2], &[]].map(|state| states.intern(state));
        assert_eq!(ids, [0, 1, 2, 0, 1]);
        assert_eq!((states.get(2), states.find(&[2]), states.len()), (&[1][..], None, 3));
    }
}
