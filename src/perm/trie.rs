//! The trie of cycle notations, which is the baseline (Bourg's thesis, chapter 5).
//!
//! A key lists the cycles by their least points and leaves out the fixed points. Each cycle is
//! written with its least point last, so the key needs no brackets: a cycle ends at each point that
//! is smaller than all later ones. A prefix of a key says nothing about a prefix of the images.
//! The complement is therefore found by generating every permutation and looking it up, and the
//! stored ones are walked through a copy in one-line order that is made on first use.

use std::sync::OnceLock;

use num_bigint::BigUint;

use super::diagram::{self, Shape};
use super::nodes::{MARK, Nodes, ROOT};
use super::prefix::Prefix;
use super::walk::{Place, States, Walk};
use super::{Diagram, Group, MAX_DEGREE, Step, Store, Visitor, Word};

/// The store `trie`. The mark is on the edge to the node where a key ends.
pub(super) struct Trie {
    degree: usize,
    nodes: Nodes,
    count: u64,
    in_order: OnceLock<Prefix>,
}

impl Trie {
    pub fn new(degree: usize) -> Trie {
        Trie { degree, nodes: Nodes::new(degree), count: 0, in_order: OnceLock::new() }
    }

    #[inline]
    fn has(&self, permutation: &[u8]) -> bool {
        let mut buffer = [0; MAX_DEGREE];
        let key = key(permutation, &mut buffer);
        let (known, slot) = self.nodes.follow(key);
        known == key.len() && self.nodes.slots[slot] & MARK != 0
    }

    /// Shows `take` each node from `edge` down, with its key and whether that is stored.
    fn descend(&self, edge: u32, key: &mut Vec<u8>, take: &mut impl FnMut(&[u8], bool)) {
        take(key, edge & MARK != 0);
        for (letter, next) in self.nodes.edges(edge) {
            key.push(letter);
            self.descend(next, key, take);
            key.pop();
        }
    }
}

/// Writes a permutation's key. Where a cycle ends is a selection and no branch, since it cannot be
/// predicted.
#[inline]
fn key<'a>(permutation: &[u8], buffer: &'a mut Word) -> &'a [u8] {
    let (mut left, mut length) = (0u64, 0);
    for (point, &image) in (0..).zip(permutation) {
        left |= u64::from(point != image) << point;
        length += usize::from(point != image);
    }
    let mut point = left.trailing_zeros() as u8;
    for letter in &mut buffer[..length] {
        *letter = permutation[usize::from(point)];
        let closes = *letter == left.trailing_zeros() as u8;
        left ^= 1 << *letter;
        point = std::hint::select_unpredictable(closes, left.trailing_zeros() as u8, *letter);
    }
    &buffer[..length]
}

/// The permutation that has this key.
fn images(mut key: &[u8]) -> Word {
    let mut images = Group::IDENTITY;
    while let Some((end, &least)) = key.iter().enumerate().min_by_key(|&(_, point)| point) {
        let mut point = least;
        for &image in &key[..=end] {
            images[usize::from(point)] = image;
            point = image;
        }
        key = &key[end + 1..];
    }
    images
}

/// These states read keys and not images, so they serve the diagram and no walk.
impl States for Trie {
    fn start(&self) -> Option<Place> {
        (self.count > 0).then(|| Place::start(self.nodes.slots[ROOT], self.degree))
    }

    fn edges(&self, place: Place) -> impl Iterator<Item = (u8, u32)> {
        self.nodes.edges(place.state)
    }
}

/// Keeps the stored permutations from a visitor.
struct Unstored<'a> {
    trie: &'a Trie,
    visitor: &'a mut dyn Visitor,
}

impl Visitor for Unstored<'_> {
    fn visit(&mut self, prefix: &[u8]) -> Step {
        let is_stored = prefix.len() == self.trie.degree && self.trie.has(prefix);
        if is_stored { Step::Continue } else { self.visitor.visit(prefix) }
    }

    fn wants_prefixes(&self) -> bool {
        self.visitor.wants_prefixes()
    }
}

impl Store for Trie {
    fn degree(&self) -> usize {
        self.degree
    }

    fn insert(&mut self, permutation: &[u8]) -> bool {
        super::expect_permutation(permutation, self.degree);
        let mut buffer = [0; MAX_DEGREE];
        let key = key(permutation, &mut buffer);
        let (known, slot) = self.nodes.follow(key);
        if let Some((&letter, rest)) = key[known..].split_first() {
            let chain = rest.iter().rfold(MARK, |edge, &letter| self.nodes.link(letter, edge));
            self.nodes.add_edge(slot, letter, chain);
        } else if self.nodes.slots[slot] & MARK == 0 {
            self.nodes.slots[slot] |= MARK;
        } else {
            return false;
        }
        self.count += 1;
        self.in_order.take();
        true
    }

    fn contains(&self, permutation: &[u8]) -> bool {
        super::expect_permutation(permutation, self.degree);
        self.has(permutation)
    }

    fn count(&self) -> BigUint {
        self.count.into()
    }

    fn bytes(&self) -> usize {
        self.nodes.bytes() + self.in_order.get().map_or(0, Prefix::bytes)
    }

    fn states(&self) -> Option<u64> {
        let mut nodes = 0;
        if let Some(start) = self.start() {
            self.descend(start.state, &mut Vec::new(), &mut |_, _| nodes += 1);
        }
        Some(nodes)
    }

    fn diagram(&self, max_states: usize) -> Option<Diagram> {
        diagram::unfold(self, Shape::Tree, max_states, |place| place.state & MARK != 0)
    }

    fn clear(&mut self) {
        self.nodes.clear();
        self.count = 0;
        self.in_order.take();
    }

    fn walk(&self, visitor: &mut dyn Visitor) -> bool {
        let copy = || {
            let mut copy = Prefix::new(self.degree, None);
            self.descend(self.nodes.slots[ROOT], &mut Vec::new(), &mut |key, is_stored| {
                if is_stored {
                    copy.insert(&images(key)[..self.degree]);
                }
            });
            copy
        };
        self.in_order.get_or_init(copy).walk(visitor)
    }

    fn walk_complement(&self, visitor: &mut dyn Visitor) -> bool {
        Walk::new(self.degree, &mut Unstored { trie: self, visitor }).everything()
    }
}
