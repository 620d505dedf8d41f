//! The automata that share prefixes, and suffixes of a fixed length too.
//!
//! Both follow a new permutation as far as the automaton knows it, and add a chain for the rest
//! (Bourg's thesis, sections 7.3 and 7.4). The collapsed one ends that chain in a shared one for the
//! last few letters. Nothing can branch off a suffix of length 1. Off a longer one something can,
//! and the shared states on its way are then copied, so that no other prefix gains the new ending.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::diagram::{self, Shape};
use super::nodes::{MARK, Nodes, ROOT};
use super::walk::{Place, States, Walk};
use super::{Diagram, Store, Visitor};

/// The edge to an accepting state. Any other edge with the mark leads to a shared state.
const ACCEPT: u32 = MARK;

/// The stores `prefix` and `collapsed`.
pub(super) struct Prefix {
    degree: usize,
    nodes: Nodes,
    /// The length of the shared suffixes; with `None` even the accepting states are apart.
    suffix: Option<usize>,
    /// The edge to the shared state that has just this letter and this edge.
    shared: FxHashMap<(u8, u32), u32>,
    count: u64,
}

impl Prefix {
    pub fn new(degree: usize, suffix: Option<usize>) -> Prefix {
        Prefix { degree, nodes: Nodes::new(degree), suffix, shared: FxHashMap::default(), count: 0 }
    }

    #[inline]
    fn follow(&self, permutation: &[u8]) -> (usize, usize) {
        super::expect_permutation(permutation, self.degree);
        self.nodes.follow(permutation)
    }

    /// Copies the shared states that `prefix` reaches, and gives the slot of the edge to the last.
    fn unshare(&mut self, prefix: &[u8]) -> usize {
        let mut slot = ROOT;
        let mut letters = prefix.iter();
        loop {
            let edge = self.nodes.slots[slot];
            let only_edge = self.nodes.edges(edge).next().filter(|_| edge & MARK != 0);
            if let Some((letter, target)) = only_edge {
                self.nodes.slots[slot] = self.nodes.link(letter, target);
            }
            let next = |&letter| self.nodes.find(self.nodes.slots[slot], letter);
            match letters.next().and_then(next) {
                Some(next) => slot = next,
                None => return slot,
            }
        }
    }

    /// The edge to a state that accepts just this ending.
    fn chain(&mut self, ending: &[u8]) -> u32 {
        let mut edge = ACCEPT;
        for (after, &letter) in ending.iter().rev().enumerate() {
            let mut link = || self.nodes.link(letter, edge);
            edge = match self.suffix.is_some_and(|suffix| after < suffix) {
                true => *self.shared.entry((letter, edge)).or_insert_with(|| link() | MARK),
                false => link(),
            };
        }
        edge
    }

    /// The states that are reachable by an edge and are not in `seen`, which gains the shared ones.
    fn states_from(&self, edge: u32, seen: &mut rustc_hash::FxHashSet<u32>) -> u64 {
        if self.suffix.is_some() && edge & MARK != 0 && !seen.insert(edge) {
            return 0;
        }
        1 + self.nodes.edges(edge).map(|(_, next)| self.states_from(next, seen)).sum::<u64>()
    }
}

impl States for Prefix {
    fn start(&self) -> Option<Place> {
        (self.count > 0).then(|| Place::start(self.nodes.slots[ROOT], self.degree))
    }

    #[inline]
    fn edges(&self, place: Place) -> impl Iterator<Item = (u8, u32)> {
        self.nodes.edges(place.state)
    }
}

impl Store for Prefix {
    fn degree(&self) -> usize {
        self.degree
    }

    fn insert(&mut self, permutation: &[u8]) -> bool {
        let (known, mut slot) = self.follow(permutation);
        if self.nodes.slots[slot] == ACCEPT {
            return false;
        }
        if self.nodes.slots[slot] & MARK != 0 {
            slot = self.unshare(&permutation[..known]);
        }
        if let Some((&letter, ending)) = permutation[known..].split_first() {
            let chain = self.chain(ending);
            self.nodes.add_edge(slot, letter, chain);
        } else {
            self.nodes.slots[slot] = ACCEPT;
        }
        self.count += 1;
        true
    }

    fn contains(&self, permutation: &[u8]) -> bool {
        self.nodes.slots[self.follow(permutation).1] == ACCEPT
    }

    fn count(&self) -> BigUint {
        self.count.into()
    }

    fn bytes(&self) -> usize {
        self.nodes.bytes() + self.shared.capacity() * (size_of::<((u8, u32), u32)>() + 1)
    }

    fn states(&self) -> Option<u64> {
        Some(self.start().map_or(0, |start| self.states_from(start.state, &mut <_>::default())))
    }

    fn diagram(&self, max_states: usize) -> Option<Diagram> {
        let shape = if self.suffix.is_some() { Shape::Shared } else { Shape::Tree };
        diagram::unfold(self, shape, max_states, |place| place.unused == 0)
    }

    fn clear(&mut self) {
        self.nodes.clear();
        self.shared.clear();
        self.count = 0;
    }

    fn walk(&self, visitor: &mut dyn Visitor) -> bool {
        Walk::new(self.degree, visitor).stored(self)
    }

    fn walk_complement(&self, visitor: &mut dyn Visitor) -> bool {
        Walk::new(self.degree, visitor).complement(self)
    }
}
