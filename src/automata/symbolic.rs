//! Deterministic word and tree automata whose letters are vectors of bits.
//!
//! Each bit is a *track*: it says whether a position lies in one set. The transitions of all states
//! share one multi-terminal decision diagram, whose inner nodes test tracks in ascending order and
//! whose leaves are states. The idea is MONA's (Henriksen and others, 1995). The cost of an operation
//! follows the number of diagram nodes, and not the number of letters.

mod cascade;
mod minimise;
mod product;
mod project;
mod search;
mod simulation;
#[cfg(test)]
mod tests;

pub(crate) use search::Cube;

pub(crate) use super::lazy::Connective;
use super::term::Shape;
use crate::budget::{Budget, Stop};

/// One bit of a letter.
pub(crate) type Track = u32;

/// The most diagram nodes, and the most slots, that one automaton may have.
const MAX_SIZE: usize = 1 << 26;

/// A node of the diagram, or with the top bit set a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Ref(u32);

impl Ref {
    const LEAF: u32 = 1 << 31;

    #[inline]
    fn leaf(state: u32) -> Ref {
        Ref(state | Ref::LEAF)
    }

    #[inline]
    fn is_leaf(self) -> bool {
        self.0 >= Ref::LEAF
    }

    /// The number of the node, or of the leaf's state.
    #[inline]
    fn index(self) -> usize {
        (self.0 & !Ref::LEAF) as usize
    }
}

/// A test of one track. Its children come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Node {
    track: Track,
    low: Ref,
    high: Ref,
}

/// A complete deterministic automaton. State 0 is the initial one, and every state is reachable.
///
/// Every operation returns the minimal automaton in one canonical numbering, so two automata are
/// equal exactly if they accept the same language.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Dfa {
    shape: Shape,
    accepting: Vec<bool>,
    /// The diagram of each [slot](Shape::slot).
    roots: Vec<Ref>,
    nodes: Vec<Node>,
}

impl Dfa {
    /// The automaton that accepts everything, or nothing.
    pub fn constant(shape: Shape, accepts: bool) -> Dfa {
        Dfa { shape, accepting: vec![accepts], roots: vec![Ref::leaf(0)], nodes: Vec::new() }
    }

    /// The automaton that accepts where the root lies in a track.
    pub fn track(shape: Shape, track: Track) -> Dfa {
        let nodes = vec![Node { track, low: Ref::leaf(0), high: Ref::leaf(1) }];
        Dfa { shape, accepting: vec![false, true], roots: vec![Ref(0); shape.slots(2)], nodes }
    }

    /// Whether it reads words or trees.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The number of states.
    #[inline]
    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    /// The number of slots and diagram nodes.
    pub fn size(&self) -> usize {
        self.roots.len() + self.nodes.len()
    }

    /// Whether a state accepts.
    #[inline]
    pub fn is_accepting(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    /// The tracks that matter, ascending.
    pub fn tracks(&self) -> Vec<Track> {
        let mut tested = fixedbitset::FixedBitSet::new();
        self.nodes.iter().for_each(|node| tested.grow_and_insert(node.track as usize));
        tested.ones().map(|track| track as Track).collect()
    }

    /// The verdict, if it is the same on every input.
    pub fn verdict(&self) -> Option<bool> {
        (self.states() == 1).then(|| self.accepting[0])
    }

    /// The state of a node whose children are in these states, and whose tracks `bit` gives.
    pub fn step(&self, left: u32, right: u32, bit: impl Fn(Track) -> bool) -> u32 {
        let mut at = self.root(left, right);
        while !at.is_leaf() {
            let node = self.nodes[at.index()];
            at = if bit(node.track) { node.high } else { node.low };
        }
        at.index() as u32
    }

    /// The automaton of all that this one rejects.
    pub fn complement(mut self) -> Dfa {
        self.accepting.iter_mut().for_each(|accepts| *accepts = !*accepts);
        self
    }

    /// The automaton with other names for its tracks. `rename` must keep their order.
    pub fn rename(mut self, rename: impl Fn(Track) -> Track) -> Dfa {
        self.nodes.iter_mut().for_each(|node| node.track = rename(node.track));
        self
    }

    /// An automaton to be filled in, slot by slot.
    fn unfinished(shape: Shape) -> Dfa {
        Dfa { shape, accepting: Vec::new(), roots: Vec::new(), nodes: Vec::new() }
    }

    /// The children's states in the first slot that has no diagram yet.
    #[inline]
    fn open_slot(&self) -> Option<(u32, u32)> {
        let slot = self.roots.len();
        (slot < self.shape.slots(self.states())).then(|| self.shape.children(slot))
    }

    #[inline]
    fn root(&self, left: u32, right: u32) -> Ref {
        self.roots[self.shape.slot(left, right)]
    }

    /// The number of states and nodes.
    #[inline]
    fn places(&self) -> usize {
        self.states() + self.nodes.len()
    }

    /// One numbering for both, with the states first.
    #[inline]
    fn place(&self, at: Ref) -> usize {
        at.index() + if at.is_leaf() { 0 } else { self.states() }
    }

    #[inline]
    fn add_state(&mut self, accepts: bool) -> Ref {
        self.accepting.push(accepts);
        Ref::leaf(self.states() as u32 - 1)
    }

    /// A new test, unless both outcomes are the same.
    #[inline]
    fn add_node(&mut self, track: Track, low: Ref, high: Ref) -> Ref {
        if low == high {
            return low;
        }
        self.nodes.push(Node { track, low, high });
        Ref(self.nodes.len() as u32 - 1)
    }

    /// The test at the top of a diagram; a leaf tests a track beyond all others, to no effect.
    #[inline]
    fn top(&self, at: Ref) -> Node {
        if at.is_leaf() {
            Node { track: Track::MAX, low: at, high: at }
        } else {
            self.nodes[at.index()]
        }
    }

    /// The state with this verdict that is never left, if there is one.
    pub fn sink(&self, accepts: bool) -> Option<u32> {
        let others = if self.shape == Shape::Word { 0 } else { self.states() as u32 };
        (0..self.states() as u32).find(|&state| {
            let stays = |left, right| self.root(left, right) == Ref::leaf(state);
            self.is_accepting(state) == accepts
                && stays(state, 0)
                && (0..others).all(|other| stays(state, other) && stays(other, state))
        })
    }

    /// Fails if the automaton under construction must stop growing.
    #[inline]
    fn check(&self, budget: &Budget) -> Result<(), Stop> {
        if self.nodes.len().max(self.shape.slots(self.states())) > MAX_SIZE {
            return Err(too_large());
        }
        budget.poll()
    }

    /// Whether a descent should unwind. Once it is true, [`check`](Dfa::check) fails.
    #[inline]
    fn must_stop(&self, budget: &Budget) -> bool {
        self.nodes.len() > MAX_SIZE || budget.poll().is_err()
    }
}

fn too_large() -> Stop {
    Stop::Limit(format!("an automaton outgrew the limit of {MAX_SIZE} transitions"))
}
