//! A smallest model among all simple graphs of bounded width.
//!
//! HR terms over k + 1 marks reach finitely many states of the machine. They are explored in the
//! order of the smallest graph that reaches them, by Knuth's extension of Dijkstra's algorithm to
//! grammars; if none accepts, no graph of any size is a model. A vertex gets its edges to the other
//! marked vertices when it is forgotten, so no pair gets two. A state that an earlier one subsumes
//! is dropped, and since joining is associative, one side of each join is no join itself.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::compile::Machine;
use super::letter::{Action, Label, Letter, ones, subsets};
use crate::budget::{Budget, Stop};
use crate::graph::Graph;

/// A new state is compared with at most this many earlier ones.
const MAX_COMPARED: usize = 512;

/// The simple graphs with at least one vertex and a decomposition of some width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Family {
    /// At most [`Family::MAX_WIDTH`].
    pub width: u8,
    /// The decomposition is a path.
    pub path: bool,
    /// Two vertices may have an edge each way.
    pub directed: bool,
}

impl Family {
    /// The largest width that can be asked for.
    pub const MAX_WIDTH: u8 = 30;
}

/// The numbers of vertices and edges.
type Size = (u32, u32);

/// How a row was reached.
#[derive(Clone, Copy)]
enum Origin {
    /// From a row, or from the empty graph, by a vertex in this slot.
    Vertex(Option<u32>, usize),
    /// By edges and forgetting. Bit `i` is an edge from slot `i`; bit `32 + i` is one to it.
    Forget(u32, u64),
    Join(u32, u32),
}

/// The finished rows with the same labels in their slots.
#[derive(Default)]
struct Group {
    all: Vec<u32>,
    /// Those that are not joins.
    primes: Vec<u32>,
}

/// The smallest known graph for each row, and the rows that are still to be taken further.
#[derive(Default)]
struct Frontier {
    best: FxHashMap<u32, (Size, Origin)>,
    queue: BinaryHeap<Reverse<(Size, u32)>>,
}

impl Frontier {
    fn offer(&mut self, row: u32, size: Size, origin: Origin) {
        if self.best.get(&row).is_none_or(|&(known, _)| size < known) {
            self.best.insert(row, (size, origin));
            self.queue.push(Reverse((size, row)));
        }
    }

    /// The graph that reaches a row without slots.
    fn graph(&self, row: u32) -> Graph {
        let mut graph = Graph::with_vertices(self.best[&row].0.0);
        let (mut pending, mut made) = (vec![(row, Vec::new())], 0);
        while let Some((row, mut slots)) = pending.pop() {
            match self.best[&row].1 {
                Origin::Vertex(before, slot) => {
                    slots.remove(slot);
                    pending.extend(before.map(|before| (before, slots)));
                }
                Origin::Forget(before, edges) => {
                    slots.insert(0, made);
                    made += 1;
                    tips(edges).for_each(|tips| graph.add_edge(&tips.map(|slot| slots[slot])));
                    pending.push((before, slots));
                }
                Origin::Join(a, b) => pending.extend([(a, slots.clone()), (b, slots)]),
            }
        }
        graph
    }
}

/// The slots of the ends of the edges in an [`Origin::Forget`].
fn tips(edges: u64) -> impl Iterator<Item = [usize; 2]> {
    ones(edges).map(|bit| if bit < 32 { [bit, 0] } else { [0, bit - 32] })
}

struct Explorer<'a> {
    machine: Machine,
    family: Family,
    budget: &'a Budget,
    frontier: Frontier,
    groups: FxHashMap<Vec<Label>, Group>,
}

/// A graph of the family that the machine accepts, with the fewest vertices and then edges.
pub(super) fn smallest(
    machine: Machine,
    family: Family,
    budget: &Budget,
) -> Result<Option<Graph>, Stop> {
    let (frontier, groups) = Default::default();
    let mut explorer = Explorer { machine, family, budget, frontier, groups };
    let found = explorer.explore();
    budget.stats().add("reachable states", explorer.frontier.best.len() as u64);
    found
}

impl Explorer<'_> {
    fn explore(&mut self) -> Result<Option<Graph>, Stop> {
        let Some(start) = self.machine.top.start(&mut self.machine.nodes) else { return Ok(None) };
        self.read(start, &[Action::Vertex(0).into()], (1, 0), Origin::Vertex(None, 0))?;
        while let Some(Reverse((size, row))) = self.frontier.queue.pop() {
            let (Machine { nodes, top, .. }, (least, origin)) =
                (&self.machine, self.frontier.best[&row]);
            let labels: Vec<Label> =
                top.slots(row).iter().map(|&cell| top.cells[cell].label).collect();
            let slots = labels.len();
            if slots == 0 && top.accepts(nodes, row) {
                return Ok(Some(self.frontier.graph(row)));
            }
            let group = self.groups.entry(labels.clone()).or_default();
            let subsumes = |&earlier: &u32| top.subsumes(nodes, earlier, row);
            if size > least || group.all.iter().take(MAX_COMPARED).any(subsumes) {
                continue;
            }
            self.budget.stats().advance(1);
            let prime = !matches!(origin, Origin::Join(..));
            group.all.push(row);
            group.primes.extend(prime.then_some(row));
            if prime && slots <= self.family.width.into() {
                for slot in 0..=slots {
                    let letters = [Action::Vertex(slot as u8).into()];
                    self.read(
                        row,
                        &letters,
                        (size.0 + 1, size.1),
                        Origin::Vertex(Some(row), slot),
                    )?;
                }
            }
            if slots > 0 {
                self.forget(row, size, slots)?;
            }
            if slots > 0 && !self.family.path {
                self.join(row, size, &labels, prime)?;
            }
        }
        Ok(None)
    }

    fn read(
        &mut self,
        row: u32,
        letters: &[Letter],
        size: Size,
        origin: Origin,
    ) -> Result<(), Stop> {
        let Machine { nodes, top, .. } = &mut self.machine;
        let offer = |_, _, reached| self.frontier.offer(reached, size, origin);
        top.advance(nodes, &[row], letters, self.budget, offer)
    }

    /// Forgets the first slot, with each choice of edges.
    fn forget(&mut self, row: u32, size: Size, slots: usize) -> Result<(), Stop> {
        let (others, senses) = ((1u64 << slots) - 2, self.machine.senses);
        for edges in subsets(if self.family.directed { others | others << 32 } else { others }) {
            self.budget.poll()?;
            let mut letters: Vec<Letter> = Vec::new();
            for [from, to] in tips(edges) {
                // Of two opposite edges, only the first makes its ends adjacent.
                let adj = senses.adj && (to == 0 || edges >> to & 1 == 0);
                let (ends, from, to) = (1 << from | 1 << to, from as u8, to as u8);
                let link = Action::Link { from, to, adj, arc: senses.arc };
                let edge = Action::Edge { ends, source: from, target: to };
                letters.extend((adj || senses.arc).then_some(Letter::from(link)));
                letters.extend(senses.edges.then_some(Letter::from(edge)));
            }
            letters.push(Action::Forget.into());
            self.read(
                row,
                &letters,
                (size.0, size.1 + edges.count_ones()),
                Origin::Forget(row, edges),
            )?;
        }
        Ok(())
    }

    fn join(&mut self, row: u32, size: Size, labels: &[Label], prime: bool) -> Result<(), Stop> {
        let (Machine { nodes, top, .. }, group) = (&mut self.machine, &self.groups[labels]);
        let partners = if prime { &group.all } else { &group.primes };
        top.join(nodes, [&[row], partners], [0, 0], self.budget, |_, position, reached| {
            let partner = partners[position as usize];
            let (other, _) = self.frontier.best[&partner];
            let size = (size.0 + other.0 - labels.len() as u32, size.1 + other.1);
            self.frontier.offer(reached, size, Origin::Join(row, partner));
        })
    }
}
