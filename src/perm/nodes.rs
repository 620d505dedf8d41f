//! The arena of the stores that are trees.
//!
//! A node is a bit mask of its letters and a packed slice of edges, with no spare slot: 4 bytes,
//! and 4 for each edge. A leaf takes none, since the mark on the edge to it says all.

use super::{MAX_DEGREE, members, rank};
use crate::automata::acyclic::extend_gently;

/// The bit of an edge that is left to the store. The rest is the node's position, or 0 for a leaf.
pub(super) const MARK: u32 = 1 << 31;
/// The slot of the edge to the root.
pub(super) const ROOT: usize = 0;

/// Nodes end to end in one vector, after the root's slot and an empty mask that leaves share.
#[derive(Clone, Debug)]
pub(super) struct Nodes {
    pub slots: Vec<u32>,
    /// The words of a mask: 1, or 2 above degree 32.
    header: usize,
    /// The first free node with each number of edges. Its first word links to the next.
    free: [u32; MAX_DEGREE + 1],
}

impl Nodes {
    pub fn new(degree: usize) -> Nodes {
        Nodes { slots: vec![0; 3], header: 1 + usize::from(degree > 32), free: [0; MAX_DEGREE + 1] }
    }

    pub fn clear(&mut self) {
        self.slots.truncate(3);
        self.slots[ROOT] = 0;
        self.free.fill(0);
    }

    pub fn bytes(&self) -> usize {
        self.slots.capacity() * size_of::<u32>()
    }

    /// The slot of a letter in the node that an edge leads to.
    #[inline]
    pub fn find(&self, edge: u32, letter: u8) -> Option<usize> {
        let (letters, first) = self.node(edge);
        (letters >> letter & 1 == 1).then(|| first + usize::from(rank(letters, letter)))
    }

    /// How many letters of a word can be read from the root, and the slot of the last edge taken.
    #[inline]
    pub fn follow(&self, word: &[u8]) -> (usize, usize) {
        let mut slot = ROOT;
        for (depth, &letter) in word.iter().enumerate() {
            match self.find(self.slots[slot], letter) {
                Some(next) => slot = next,
                None => return (depth, slot),
            }
        }
        (word.len(), slot)
    }

    /// The letters and edges of the node that an edge leads to.
    #[inline]
    pub fn edges(&self, edge: u32) -> impl Iterator<Item = (u8, u32)> {
        let (letters, first) = self.node(edge);
        members(letters).zip(self.slots[first..].iter().copied())
    }

    /// Adds an edge for a new letter to the node that `slot` leads to, which moves.
    pub fn add_edge(&mut self, slot: usize, letter: u8, target: u32) {
        let edge = self.slots[slot];
        let (letters, first) = self.node(edge);
        let (before, all) = (usize::from(rank(letters, letter)), letters.count_ones() as usize);
        let node = self.allocate(letters | 1 << letter, all + 1);
        let moved = node as usize + self.header;
        for index in 0..all {
            self.slots[moved + index + usize::from(index >= before)] = self.slots[first + index];
        }
        self.slots[moved + before] = target;
        self.slots[slot] = node | edge & MARK;
        if all > 0 {
            self.slots[first - self.header] = std::mem::replace(&mut self.free[all], edge & !MARK);
        }
    }

    /// A new node with one edge.
    #[inline]
    pub fn link(&mut self, letter: u8, target: u32) -> u32 {
        let node = self.allocate(1 << letter, 1);
        self.slots[node as usize + self.header] = target;
        node
    }

    #[inline]
    fn node(&self, edge: u32) -> (u64, usize) {
        let at = (edge & !MARK).max(1) as usize;
        let high = if self.header == 2 { self.slots[at + 1] } else { 0 };
        (u64::from(self.slots[at]) | u64::from(high) << 32, at + self.header)
    }

    #[inline]
    fn allocate(&mut self, letters: u64, edges: usize) -> u32 {
        let mut at = self.free[edges] as usize;
        if at == 0 {
            at = extend_gently(&mut self.slots, self.header + edges);
            assert!(at < MARK as usize, "a store is limited to 8 GiB");
        } else {
            self.free[edges] = self.slots[at];
        }
        self.slots[at + self.header - 1] = (letters >> 32) as u32;
        self.slots[at] = letters as u32;
        at as u32
    }
}
