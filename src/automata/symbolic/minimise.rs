//! Minimisation, by refining a partition of the states.
//!
//! Under a partition, each diagram node has a *class*: two nodes share one if they lead every letter
//! into the same block. States part when their diagrams differ in class. Moore's algorithm, which
//! MONA uses, recomputes every class in each round, and may need as many rounds as there are states.
//! Here, as in Hopcroft's, only the smaller part of a split block gets a new number, and only the
//! nodes above such states are looked at again. A state is renumbered at most log n times.

use rustc_hash::FxHashMap;

use super::{Dfa, Node, Ref};
use crate::automata::lts::{Edge, Lts};
use crate::automata::partition::{Blocks, Partition};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

const NONE: u32 = u32::MAX;

/// Going up from the renumbered states beats a sweep once they are fewer than one in this many.
const SPARSE: usize = 16;

/// The rounds that are swept before the way up is worth building.
const SWEEPS: u32 = 4;

struct Refiner<'a> {
    dfa: &'a Dfa,
    blocks: Blocks,
    /// The class of each [place](Dfa::place). Those that changed in this round are at least `fresh`.
    classes: Vec<u32>,
    fresh: u32,
    next: u32,
    /// The fresh classes of nodes. No older class can recur, since a fresh one is below it.
    table: FxHashMap<[u32; 3], u32>,
    /// For each fresh class, the last state that a split has met with it; `earlier` goes on.
    last: Vec<u32>,
    earlier: Vec<u32>,
    groups: Vec<u32>,
}

impl Dfa {
    /// The minimal automaton, with a reduced diagram, in the canonical numbering.
    pub(super) fn minimise(self, budget: &Budget) -> Result<Dfa, Stop> {
        let colours = Partition::of_colours(self.accepting.iter().map(|&accepts| accepts.into()));
        if colours.representatives.len() == 1 {
            return Ok(Dfa::constant(self.shape, self.accepting[0]));
        }
        let mut refiner = Refiner {
            dfa: &self,
            blocks: Blocks::new(&colours),
            classes: vec![0; self.places()],
            fresh: 0,
            next: 0,
            table: FxHashMap::default(),
            last: Vec::new(),
            earlier: vec![NONE; self.states()],
            groups: Vec::new(),
        };
        refiner.refine(budget)?;
        let block_of: Vec<u32> = refiner.blocks.numbers().collect();
        drop(refiner);
        self.quotient(&block_of, budget)
    }

    /// From each place, an edge labelled 0 to each node above it and one labelled 1 to each slot.
    fn users(&self) -> Lts {
        let edge = |at, label, state| (self.place(at) as u32, Edge { label, state });
        let nodes = (0..)
            .zip(&self.nodes)
            .flat_map(|(user, node)| [edge(node.low, 0, user), edge(node.high, 0, user)]);
        let slots = (0..).zip(&self.roots).map(|(slot, &root)| edge(root, 1, slot));
        Lts::new(self.places() as u32, nodes.chain(slots))
    }

    fn quotient(&self, block_of: &[u32], budget: &Budget) -> Result<Dfa, Stop> {
        let mut copier = Copier {
            source: self,
            block_of,
            leaves: vec![None; self.states()],
            copies: vec![Ref(NONE); self.nodes.len()],
            unique: FxHashMap::default(),
            representatives: Vec::new(),
            result: Dfa::unfinished(self.shape),
        };
        copier.copy(Ref::leaf(0));
        while let Some((left, right)) = copier.result.open_slot() {
            budget.poll()?;
            let [left, right] = [left, right].map(|state| copier.representatives[state as usize]);
            let root = copier.copy(self.root(left, right));
            copier.result.roots.push(root);
        }
        Ok(copier.result)
    }
}

impl Refiner<'_> {
    fn refine(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut users = None;
        let (mut numbered, mut rounds) = (0, 0);
        let mut changed = Vec::new();
        while numbered < self.blocks.len() && !self.blocks.is_discrete() {
            budget.poll()?;
            if self.next > u32::MAX / 2 {
                (self.next, numbered) = (0, 0);
            }
            self.fresh = self.next;
            changed.clear();
            for block in std::mem::replace(&mut numbered, self.blocks.len())..numbered {
                for &state in self.blocks.states(self.blocks.range(block)) {
                    self.classes[state as usize] = self.next;
                    changed.push(state);
                }
                self.next += 1;
            }
            rounds += 1;
            self.table.clear();
            if rounds > SWEEPS && changed.len() * SPARSE < self.dfa.states() {
                self.climb(users.get_or_insert_with(|| self.dfa.users()), &mut changed);
            } else {
                self.sweep(budget)?;
            }
        }
        if self.dfa.shape == Shape::Tree && !self.blocks.is_discrete() && !self.is_stable() {
            return Err(Stop::Fault("two states of a tree automaton have the same hash".into()));
        }
        Ok(())
    }

    /// A round that looks at every node and slot.
    fn sweep(&mut self, budget: &Budget) -> Result<(), Stop> {
        for node in 0..self.dfa.nodes.len() {
            self.reclassify(node);
            if node % 4096 == 0 {
                budget.poll()?;
            }
        }
        let (dfa, states) = (self.dfa, 0..self.dfa.states() as u32);
        if dfa.shape == Shape::Word {
            self.split(states.map(|state| (state, dfa.root(state, 0))));
            return Ok(());
        }
        // One pass over the slots hashes each state's row and column. `is_stable` has the last word.
        let mut prints: Vec<(u64, u32)> = states.clone().map(|state| (0, state)).collect();
        let mut roots = dfa.roots.iter();
        for larger in states {
            budget.poll()?;
            let mut print = 0u64;
            for (side, siblings) in [(0, larger + 1), (1, larger)] {
                for (sibling, &root) in (0..siblings).zip(&mut roots) {
                    let class = self.classes[dfa.place(root)];
                    print = print.wrapping_add(mix(class, 2 * sibling + side));
                    let other = &mut prints[sibling as usize].0;
                    *other = other.wrapping_add(mix(class, 2 * larger + 1 - side));
                }
            }
            prints[larger as usize].0 = prints[larger as usize].0.wrapping_add(print);
        }
        prints.sort_unstable();
        for group in prints.chunk_by(|a, b| a.0 == b.0) {
            group.iter().for_each(|&(_, state)| self.blocks.mark(state));
            self.blocks.split(|_| {});
        }
        Ok(())
    }

    /// Whether each slot of a tree automaton has the class of the slot of its blocks' first states.
    fn is_stable(&self) -> bool {
        let (dfa, states) = (self.dfa, 0..self.dfa.states() as u32);
        let first = |state| self.blocks.states(self.blocks.range(self.blocks.block_of(state)))[0];
        let firsts: Vec<u32> = states.clone().map(first).collect();
        let class = |left, right| self.classes[dfa.place(dfa.root(left, right))];
        let agrees = |(left, right)| {
            class(left, right) == class(firsts[left as usize], firsts[right as usize])
        };
        states.flat_map(|state| dfa.shape.shell(state)).all(agrees)
    }

    /// A round that looks only above the `changed` states.
    fn climb(&mut self, users: &Lts, changed: &mut Vec<u32>) {
        let (dfa, leaves) = (self.dfa, changed.len());
        let (mut done, mut uses) = (0, Vec::new());
        while let Some(&place) = changed.get(done) {
            done += 1;
            for &Edge { label, state: user } in users.edges(place) {
                if label == 0 {
                    let above = dfa.states() + user as usize;
                    if std::mem::replace(&mut self.classes[above], NONE) != NONE {
                        changed.push(above as u32);
                    }
                    continue;
                }
                let (left, right) = dfa.shape.children(user as usize);
                let sides = [(2 * right, left), (2 * left + 1, right)];
                for (beside, state) in
                    sides.into_iter().take(if dfa.shape == Shape::Word { 1 } else { 2 })
                {
                    if !self.blocks.is_alone(state) {
                        uses.push((beside, state, dfa.roots[user as usize]));
                    }
                }
            }
        }
        changed[leaves..].sort_unstable();
        self.table.shrink_to(4 * changed.len());
        changed[leaves..].iter().for_each(|&place| self.reclassify(place as usize - dfa.states()));
        uses.sort_unstable_by_key(|&(beside, ..)| beside);
        for group in uses.chunk_by(|a, b| a.0 == b.0) {
            self.split(group.iter().map(|&(_, state, root)| (state, root)));
        }
    }

    #[inline]
    fn reclassify(&mut self, index: usize) {
        let node = self.dfa.nodes[index];
        let [low, high] = [node.low, node.high].map(|child| self.classes[self.dfa.place(child)]);
        if low.max(high) < self.fresh {
            return;
        }
        self.classes[self.dfa.states() + index] = if low == high {
            low
        } else {
            *self.table.entry([node.track, low, high]).or_insert_with(|| {
                self.next += 1;
                self.next - 1
            })
        };
    }

    /// Parts the states whose diagrams, all beside one sibling, have different fresh classes.
    fn split(&mut self, diagrams: impl Iterator<Item = (u32, Ref)>) {
        let count = (self.next - self.fresh) as usize;
        if self.last.len() < count {
            self.last.resize(count, NONE);
        }
        for (state, root) in diagrams {
            let class = self.classes[self.dfa.place(root)];
            if class >= self.fresh && !self.blocks.is_alone(state) {
                let group = class - self.fresh;
                self.earlier[state as usize] =
                    std::mem::replace(&mut self.last[group as usize], state);
                if self.earlier[state as usize] == NONE {
                    self.groups.push(group);
                }
            }
        }
        for group in self.groups.drain(..) {
            let mut state = std::mem::replace(&mut self.last[group as usize], NONE);
            while state != NONE {
                self.blocks.mark(state);
                state = self.earlier[state as usize];
            }
            self.blocks.split(|_| {});
        }
    }
}

/// A hash of two numbers that is good enough to be added to others.
#[inline]
fn mix(a: u32, b: u32) -> u64 {
    let fold = |x: u64, by: u64| {
        let product = u128::from(x) * u128::from(by);
        product as u64 ^ (product >> 64) as u64
    };
    let both = (u64::from(a) << 32 | u64::from(b)) ^ 0x243f_6a88_85a3_08d3;
    fold(fold(both, 0x9e37_79b9_7f4a_7c15), 0xd6e8_feb8_6659_fd93)
}

/// Copies diagrams with blocks for leaves, sharing equal nodes.
struct Copier<'a> {
    source: &'a Dfa,
    block_of: &'a [u32],
    /// The new leaf of each block.
    leaves: Vec<Option<Ref>>,
    copies: Vec<Ref>,
    unique: FxHashMap<Node, Ref>,
    /// An old state for each new one.
    representatives: Vec<u32>,
    result: Dfa,
}

impl Copier<'_> {
    #[inline]
    fn copy(&mut self, at: Ref) -> Ref {
        if at.is_leaf() {
            return *self.leaves[self.block_of[at.index()] as usize].get_or_insert_with(|| {
                self.representatives.push(at.index() as u32);
                self.result.add_state(self.source.accepting[at.index()])
            });
        }
        if self.copies[at.index()] == Ref(NONE) {
            self.copies[at.index()] = self.copy_node(self.source.nodes[at.index()]);
        }
        self.copies[at.index()]
    }

    fn copy_node(&mut self, Node { track, low, high }: Node) -> Ref {
        let (low, high) = (self.copy(low), self.copy(high));
        if low == high {
            return low;
        }
        *self
            .unique
            .entry(Node { track, low, high })
            .or_insert_with(|| self.result.add_node(track, low, high))
    }
}
