//! Path decompositions, from an order in which the vertices are placed.
//!
//! The frontier is the set of placed vertices that still have a neighbour to come, and a bag is the
//! frontier with the next vertex. Its largest size is the order's vertex separation, which equals
//! the width. The greedy sweep places the vertex that leaves the smallest frontier. Among equals it
//! keeps the most edges inside the frontier, since those thin out a table; on a grid that turns the
//! diagonal front that a corner starts into a straight column, which then repeats. The frontier is
//! one word of slots, so a step takes time in proportion to the width, whatever the degrees.

use super::adjacency::{Adjacency, NONE, positions};
use super::{Decomposition, cost};
use crate::budget::{Budget, Stop};

/// An order of placement, measured.
pub(super) struct Sweep {
    order: Vec<u32>,
    /// For each step, the last step at which its vertex is in the bag.
    leaves: Vec<u32>,
    pub width: u32,
    pub cost: f64,
    /// The sum of the sizes of the bags.
    members: u64,
}

/// Consecutive steps of a sweep, measured as they are in the whole.
pub(super) struct Stretch<'a> {
    pub vertices: &'a [u32],
    pub width: u32,
    pub cost: f64,
}

impl Sweep {
    /// Measures an order of all vertices.
    pub fn new(graph: &Adjacency, order: Vec<u32>) -> Sweep {
        let position = positions(&order, graph.len());
        let last = |&vertex: &u32| {
            let steps = graph.around(vertex).iter().map(|&other| position[other as usize]);
            steps.fold(position[vertex as usize], u32::max)
        };
        let leaves: Vec<u32> = order.iter().map(last).collect();
        let mut sweep = Sweep { order, leaves, width: 0, cost: 0.0, members: 0 };
        for frontier in sweep.frontiers() {
            sweep.width = sweep.width.max(frontier);
            sweep.cost += cost::table(frontier as usize + 1);
            sweep.members += u64::from(frontier) + 1;
        }
        sweep
    }

    /// The size of the frontier before each step.
    fn frontiers(&self) -> Vec<u32> {
        let (mut sizes, mut frontier) = (vec![0; self.order.len()], 0);
        self.leaves.iter().for_each(|&step| sizes[step as usize] += 1);
        for size in &mut sizes {
            frontier += 1;
            frontier -= std::mem::replace(size, frontier - 1);
        }
        sizes
    }

    /// Stretches that stand for a long sweep: one at its widest bag, then a few at even distances.
    /// Each is several times as long as it is wide. A short sweep has none.
    pub fn samples(&self) -> Vec<Stretch<'_>> {
        const MOST: usize = 32;
        let (count, length) = (self.order.len(), 4 * (self.width as usize + 1).pow(2));
        if count < 3 * length {
            return Vec::new();
        }
        let (frontiers, spread) = (self.frontiers(), (count / (8 * length)).min(MOST));
        let widest = frontiers.iter().position(|&size| size == self.width).unwrap_or(0);
        let middles = (0..spread).map(|part| count / spread * part + count / spread / 2);
        let around = |middle: usize| {
            let start = middle.saturating_sub(length / 2).min(count - length);
            let sizes = frontiers[start..start + length].iter();
            Stretch {
                vertices: &self.order[start..start + length],
                width: sizes.clone().copied().max().unwrap_or(0),
                cost: sizes.map(|&size| cost::table(size as usize + 1)).sum(),
            }
        };
        std::iter::once(widest).chain(middles).map(around).collect()
    }

    /// The vertex at which the sweep ends: a good start for the next one.
    pub fn end(&self) -> u32 {
        self.order[self.order.len() - 1]
    }

    /// The vertices as they leave the frontier: an elimination order of at most the same width.
    pub fn elimination_order(&self) -> Vec<u32> {
        let mut steps: Vec<usize> = (0..self.order.len()).collect();
        steps.sort_by_key(|&step| self.leaves[step]);
        steps.into_iter().map(|step| self.order[step]).collect()
    }

    /// The path of bags, without those that the next one contains.
    ///
    /// The bags of a very wide sweep are merged in runs, so that they stay within the memory.
    pub fn decomposition(&self, budget: &Budget) -> Result<Decomposition, Stop> {
        let room = budget.max_memory().map_or(1 << 23, |bytes| (bytes / 64).clamp(1, 1 << 23));
        let run = if self.width < SLOTS as u32 { 1 } else { self.members.div_ceil(room) };
        budget.reserve(4 * self.members / run)?;
        let mut path = Decomposition::default();
        path.members.reserve((self.members / run) as usize);
        let (mut frontier, mut bag) = (Vec::new(), Vec::new());
        let (mut first_to_leave, mut placed) = (NONE, 0);
        for step in 0..self.order.len() as u32 {
            frontier.push(step as usize);
            first_to_leave = first_to_leave.min(self.leaves[step as usize]);
            placed += 1;
            let last = step as usize + 1 == self.order.len();
            if last || (first_to_leave <= step && placed >= run) {
                budget.poll()?;
                bag.clear();
                bag.extend(frontier.iter().map(|&at| self.order[at]));
                path.push(&bag, path.len() + u32::from(!last));
                frontier.retain(|&at| self.leaves[at] > step);
                first_to_leave = frontier.iter().map(|&at| self.leaves[at]).min().unwrap_or(NONE);
                placed = 0;
            }
        }
        Ok(path)
    }
}

const SLOTS: usize = 64;
/// How many neighbours of a hub are considered for the next step.
const WINDOW: usize = 8;

/// The greedy sweep of a connected graph from `start`, unless it gets wider than `max_width`.
pub(super) fn greedy(
    graph: &Adjacency,
    start: u32,
    max_width: u32,
    budget: &Budget,
) -> Result<Option<Sweep>, Stop> {
    let waiting = |vertex| Vertex { touching: 0, open: graph.around(vertex).len() as u32 };
    let mut frontier = Frontier {
        graph,
        vertices: (0..graph.len()).map(waiting).collect(),
        slots: [Slot::default(); SLOTS],
        used: 0,
        closing: 0,
        enclosed: vec![start],
        order: Vec::with_capacity(graph.len() as usize),
    };
    while let Some(vertex) = frontier.enclosed.pop().or_else(|| frontier.best()) {
        if frontier.used.count_ones() > max_width.min(SLOTS as u32 - 1) {
            return Ok(None);
        }
        budget.poll()?;
        frontier.place(vertex);
    }
    Ok(Some(Sweep::new(graph, frontier.order)))
}

struct Frontier<'a> {
    graph: &'a Adjacency,
    vertices: Vec<Vertex>,
    slots: [Slot; SLOTS],
    used: u64,
    /// The slots that wait for just one more neighbour.
    closing: u64,
    /// Vertices whose neighbours are all placed, which cost nothing to place.
    enclosed: Vec<u32>,
    order: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Vertex {
    /// The slots of its placed neighbours.
    touching: u64,
    /// The number of its neighbours that are not placed; [`NONE`] once it is placed itself.
    open: u32,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    vertex: u32,
    step: u32,
    open: u32,
    /// The neighbours before this one are placed.
    cursor: usize,
    /// The slots of its neighbours in the frontier.
    inner: u64,
}

fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

impl Frontier<'_> {
    fn place(&mut self, vertex: u32) {
        let Vertex { touching, open } = self.vertices[vertex as usize];
        self.vertices[vertex as usize].open = NONE;
        let closed = touching & self.closing;
        self.used &= !closed;
        self.closing &= !closed;
        let free = self.used.trailing_ones() as usize;
        let bit = u64::from(open > 0) << free;
        for slot in bits(self.used) {
            self.slots[slot].inner &= !closed;
        }
        for slot in bits(touching & !closed) {
            self.slots[slot].inner |= bit;
            self.slots[slot].open -= 1;
            self.closing |= u64::from(self.slots[slot].open == 1) << slot;
        }
        let step = self.order.len() as u32;
        self.slots[free] = Slot { vertex, step, open, cursor: 0, inner: touching & !closed };
        self.used |= bit;
        self.closing |= u64::from(open == 1) << free;
        self.order.push(vertex);
        for &other in self.graph.around(vertex) {
            let state = &mut self.vertices[other as usize];
            if state.open != NONE {
                state.touching |= bit;
                state.open -= 1;
                if state.open == 0 {
                    self.enclosed.push(other);
                }
            }
        }
    }

    /// The vertex to place next.
    fn best(&mut self) -> Option<u32> {
        let mut best = None;
        for slot in bits(if self.closing == 0 { self.used } else { self.closing }) {
            let Slot { vertex, step, open, cursor, .. } = self.slots[slot];
            let around = &self.graph.around(vertex)[cursor..];
            let waits = |other: &&u32| self.vertices[**other as usize].open != NONE;
            let skipped = around.iter().take_while(|other| !waits(other)).count();
            for &next in around[skipped..].iter().take(WINDOW).filter(waits) {
                let Vertex { touching, open: opens } = self.vertices[next as usize];
                let closed = touching & self.closing;
                let kept = (touching & !closed).count_ones() as i32;
                let rank = if closed == 0 {
                    (open as i32, opens as i32 - kept, step)
                } else {
                    let lost: u32 = bits(closed).map(|at| self.slots[at].inner.count_ones()).sum();
                    (-(closed.count_ones() as i32), lost as i32 - kept, step)
                };
                if best.is_none_or(|(known, _)| rank < known) {
                    best = Some((rank, next));
                }
            }
            self.slots[slot].cursor += skipped;
        }
        best.map(|(_, vertex)| vertex)
    }
}
