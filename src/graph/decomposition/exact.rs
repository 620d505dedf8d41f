//! Deciding whether a small graph has a given treewidth, by positive-instance driven search (Tamaki).
//!
//! A *block* is a connected set of vertices that can be eliminated within the width. It is one
//! vertex together with blocks beside it that do not touch each other. Only the blocks that exist
//! are ever made, the largest first, so a width that is enough is usually found early.

use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::adjacency::Adjacency;
use super::anneal::{Set, members};
use crate::budget::{Budget, Stop};

/// The most vertices of a graph.
pub(super) const MAX_VERTICES: u32 = Set::BITS;
/// Storing a set takes about as long as comparing this many.
const STORING: i64 = 30;

/// Eliminated vertices, with their neighbours and the way in which they were put together.
#[derive(Clone, Copy)]
struct Part {
    set: Set,
    boundary: Set,
    origin: Origin,
}

/// Parts are named by their places.
#[derive(Clone, Copy)]
enum Origin {
    Empty,
    /// A block: a part, and then a vertex.
    Then(u32, u8),
    /// Two parts that do not touch.
    Both(u32, u32),
}

struct Search {
    around: Vec<Set>,
    width: u32,
    parts: Vec<Part>,
    /// For each vertex, the unions of blocks beside it: their sets, boundaries and places.
    unions: Vec<Vec<(Set, Set, u32)>>,
    /// The blocks that have not been joined with others yet, by size.
    queue: BinaryHeap<(u32, u32)>,
    blocks: FxHashSet<Set>,
}

/// An elimination order of a connected graph with at most this width, unless there is none or the
/// `work`, in comparisons of sets, runs out.
pub(super) fn order_within(
    graph: &Adjacency,
    width: u32,
    work: &mut i64,
    budget: &Budget,
) -> Result<Option<Vec<u32>>, Stop> {
    debug_assert!(graph.len() <= MAX_VERTICES);
    let set = |vertex| graph.around(vertex).iter().fold(0, |set: Set, &other| set | 1 << other);
    let mut search = Search {
        around: (0..graph.len()).map(set).collect(),
        width,
        parts: vec![Part { set: 0, boundary: 0, origin: Origin::Empty }],
        unions: vec![vec![(0, 0, 0)]; graph.len() as usize],
        queue: BinaryHeap::new(),
        blocks: FxHashSet::default(),
    };
    (0..graph.len() as usize).for_each(|vertex| search.eliminate(0, vertex));
    while let Some((size, block)) = search.queue.pop().filter(|_| *work > 0) {
        budget.poll()?;
        if graph.len() - size <= width + 1 {
            let mut order = Vec::new();
            search.unfold(block, &mut order);
            let done = search.parts[block as usize].set;
            order.extend((0..graph.len()).filter(|vertex| done >> vertex & 1 == 0));
            return Ok(Some(order));
        }
        let known = search.parts.len();
        *work -= search.join(block);
        *work -= STORING * (search.parts.len() - known) as i64;
    }
    Ok(None)
}

impl Search {
    fn add(&mut self, part: Part) -> u32 {
        self.parts.push(part);
        self.parts.len() as u32 - 1
    }

    /// Makes a block of a part and a vertex beside all of it, if that is narrow enough and new.
    fn eliminate(&mut self, part: u32, vertex: usize) {
        let set = self.parts[part as usize].set | 1 << vertex;
        let boundary = (self.parts[part as usize].boundary | self.around[vertex]) & !set;
        if boundary.count_ones() <= self.width && self.blocks.insert(set) {
            let block = self.add(Part { set, boundary, origin: Origin::Then(part, vertex as u8) });
            // A neighbour that leads nowhere else has become simplicial, and may as well go now.
            match members(boundary).find(|&other| self.around[other] & !(set | boundary) == 0) {
                Some(other) => self.eliminate(block, other),
                None => self.queue.push((set.count_ones(), block)),
            }
        }
    }

    /// Joins a block with each union beside one of its neighbours. Tells how many were compared.
    fn join(&mut self, block: u32) -> i64 {
        let (ours, mut compared) = (self.parts[block as usize], 0);
        for vertex in members(ours.boundary) {
            compared += self.unions[vertex].len() as i64;
            for at in 0..self.unions[vertex].len() {
                let (set, boundary, other) = self.unions[vertex][at];
                let boundary = boundary | ours.boundary;
                if set & (ours.set | ours.boundary) == 0 && boundary.count_ones() <= self.width + 1
                {
                    let set = set | ours.set;
                    let union =
                        self.add(Part { set, boundary, origin: Origin::Both(other, block) });
                    self.unions[vertex].push((set, boundary, union));
                    self.eliminate(union, vertex);
                }
            }
        }
        compared
    }

    fn unfold(&self, part: u32, order: &mut Vec<u32>) {
        match self.parts[part as usize].origin {
            Origin::Empty => {}
            Origin::Then(before, vertex) => {
                self.unfold(before, order);
                order.push(vertex.into());
            }
            Origin::Both(first, second) => {
                self.unfold(first, order);
                self.unfold(second, order);
            }
        }
    }
}
