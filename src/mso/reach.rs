//! A smallest model among all simple graphs of bounded width.
//!
//! HR terms over k + 1 marks reach finitely many states of the machine. They are explored in the
//! order of the smallest graph that reaches them, by Knuth's extension of Dijkstra's algorithm to
//! grammars; if none accepts, no graph of any size is a model. A vertex gets its edges to the other
//! marked vertices when it is forgotten, so no pair gets two. A state that an earlier one subsumes
//! is dropped, and since joining is associative, one side of each join is no join itself.
//!
//! Often the later states are the stronger ones: a larger graph has fewer colourings. So a second
//! exploration, depth first, ignores sizes and keeps only the strongest states. It gets as much work
//! as the first, and if it ends without an accepting state, that is the proof.

use rustc_hash::FxHashMap;

use super::compile::Machine;
use super::letter::{Action, Label, Letter, ones, subsets};
use crate::automata::lazy::Agenda;
use crate::budget::{Budget, Stop};
use crate::graph::Graph;

/// A new state is compared with at most this many earlier ones: the cost is quadratic, and the
/// earliest are the ones that subsume most.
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
    /// Sizes do not matter, and the newest row is taken first.
    depth_first: bool,
    agenda: Agenda<Size, Origin>,
    offered: u32,
}

impl Frontier {
    fn offer(&mut self, row: u32, size: Size, origin: Origin) {
        if !self.depth_first {
            self.agenda.offer(row, size, origin);
        } else if self.agenda.best(row).is_none() {
            self.agenda.offer(row, (0, u32::MAX - self.offered), origin);
            self.offered += 1;
        }
    }

    fn best(&self, row: u32) -> (Size, Origin) {
        self.agenda.best(row).expect("the row has been reached")
    }

    /// The graph that reaches a row without slots.
    fn graph(&self, row: u32) -> Graph {
        let mut graph = Graph::with_vertices(self.best(row).0.0);
        let (mut pending, mut made) = (vec![(row, Vec::new())], 0);
        while let Some((row, mut slots)) = pending.pop() {
            match self.best(row).1 {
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

/// How an exploration ends.
enum Ending {
    Accepted(u32),
    Exhausted,
}

struct Explorer<'a> {
    family: Family,
    budget: &'a Budget,
    frontier: Frontier,
    groups: FxHashMap<Vec<Label>, Group>,
    /// The reads, joins and comparisons so far.
    work: usize,
}

/// A graph of the family that the machine accepts, with the fewest vertices and then edges.
pub(super) fn smallest(
    mut machine: Machine,
    family: Family,
    budget: &Budget,
) -> Result<Option<Graph>, Stop> {
    let machine = &mut machine;
    let mut by_size = Explorer::new(machine, family, false, budget)?;
    let mut strongest = Some(Explorer::new(machine, family, true, budget)?);
    let found = loop {
        if let Some(explorer) = strongest.as_mut().filter(|explorer| explorer.work < by_size.work) {
            match explorer.step(machine)? {
                Some(Ending::Exhausted) => break None,
                Some(Ending::Accepted(_)) => strongest = None,
                None => {}
            }
        } else if let Some(ending) = by_size.step(machine)? {
            let Ending::Accepted(row) = ending else { break None };
            break Some(by_size.frontier.graph(row));
        }
    };
    budget.stats().add("reachable states", machine.top.len() as u64);
    Ok(found)
}

impl<'a> Explorer<'a> {
    fn new(
        machine: &mut Machine,
        family: Family,
        depth_first: bool,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let frontier = Frontier { depth_first, ..Frontier::default() };
        let mut explorer =
            Explorer { family, budget, frontier, groups: FxHashMap::default(), work: 0 };
        if let Some(start) = machine.top.start(&mut machine.nodes) {
            explorer.read(
                machine,
                start,
                &[Action::Vertex(0).into()],
                (1, 0),
                Origin::Vertex(None, 0),
            )?;
        }
        Ok(explorer)
    }

    /// Takes the next row further.
    fn step(&mut self, machine: &mut Machine) -> Result<Option<Ending>, Stop> {
        self.budget.poll()?;
        let Some((row, size, origin)) = self.frontier.agenda.pop() else {
            return Ok(Some(Ending::Exhausted));
        };
        let Machine { nodes, top, .. } = &*machine;
        let labels: Vec<Label> = top.slots(row).iter().map(|&cell| top.cells[cell].label).collect();
        let slots = labels.len();
        if slots == 0 && top.accepts(nodes, row) {
            return Ok(Some(Ending::Accepted(row)));
        }
        let group = self.groups.entry(labels.clone()).or_default();
        self.work += group.all.len().min(MAX_COMPARED);
        let subsumes = |&earlier: &u32| top.subsumes(nodes, earlier, row);
        if group.all.iter().take(MAX_COMPARED).any(subsumes) {
            return Ok(None);
        }
        self.budget.stats().advance(1);
        // A join may displace its own operands, so it must then stand in for them.
        let prime = self.frontier.depth_first || !matches!(origin, Origin::Join(..));
        if self.frontier.depth_first {
            self.work += group.all.len();
            group.all.retain(|&earlier| !top.subsumes(nodes, row, earlier));
        } else if prime {
            group.primes.push(row);
        }
        group.all.push(row);
        if prime && slots <= self.family.width.into() {
            for slot in 0..=slots {
                let (letters, origin) =
                    ([Action::Vertex(slot as u8).into()], Origin::Vertex(Some(row), slot));
                self.read(machine, row, &letters, (size.0 + 1, size.1), origin)?;
            }
        }
        if slots > 0 {
            self.forget(machine, row, size, slots)?;
        }
        if slots > 0 && !self.family.path {
            self.join(machine, row, size, &labels, prime)?;
        }
        Ok(None)
    }

    fn read(
        &mut self,
        machine: &mut Machine,
        row: u32,
        letters: &[Letter],
        size: Size,
        origin: Origin,
    ) -> Result<(), Stop> {
        let Machine { nodes, top, .. } = machine;
        self.work += 1;
        let offer = |_, _, reached| self.frontier.offer(reached, size, origin);
        top.advance(nodes, &[row], letters, self.budget, offer)
    }

    /// Forgets the first slot, with each choice of edges.
    fn forget(
        &mut self,
        machine: &mut Machine,
        row: u32,
        size: Size,
        slots: usize,
    ) -> Result<(), Stop> {
        let (others, alphabet) = ((1u64 << slots) - 2, machine.alphabet);
        for edges in subsets(if self.family.directed { others | others << 32 } else { others }) {
            self.budget.poll()?;
            let mut letters: Vec<Letter> = Vec::new();
            for [from, to] in tips(edges) {
                // Of two opposite edges, only the first makes its ends adjacent.
                let adj = alphabet.adj && (to == 0 || edges >> to & 1 == 0);
                let (ends, from, to) = (1 << from | 1 << to, from as u8, to as u8);
                let link = Action::Link { from, to, adj, arc: alphabet.arc };
                let edge = Action::Edge { ends, source: from, target: to };
                letters.extend((adj || alphabet.arc).then_some(Letter::from(link)));
                letters.extend(alphabet.edges.then_some(Letter::from(edge)));
            }
            letters.push(Action::Forget.into());
            self.read(
                machine,
                row,
                &letters,
                (size.0, size.1.saturating_add(edges.count_ones())),
                Origin::Forget(row, edges),
            )?;
        }
        Ok(())
    }

    fn join(
        &mut self,
        machine: &mut Machine,
        row: u32,
        size: Size,
        labels: &[Label],
        prime: bool,
    ) -> Result<(), Stop> {
        let (Machine { nodes, top, .. }, group) = (machine, &self.groups[labels]);
        let partners = if prime { &group.all } else { &group.primes };
        self.work += partners.len();
        top.join(nodes, [&[row], partners], [0, 0], self.budget, |_, position, reached| {
            let partner = partners[position as usize];
            let (other, _) = self.frontier.best(partner);
            let size = (
                size.0.saturating_add(other.0).saturating_sub(labels.len() as u32),
                size.1.saturating_add(other.1),
            );
            self.frontier.offer(reached, size, Origin::Join(row, partner));
        })
    }
}
