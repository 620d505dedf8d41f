//! The simple graph in which two vertices are neighbours if some edge holds both.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::graph::Graph;

/// Stands for no vertex.
pub(super) const NONE: u32 = u32::MAX;

/// The most neighbour entries that hyperedges may add.
const MAX_CLIQUE_ENTRIES: u64 = 1 << 25;

/// Lists of neighbours, end to end.
#[derive(Clone, Debug)]
pub(super) struct Adjacency {
    starts: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    /// A graph without vertices.
    pub fn new() -> Adjacency {
        Adjacency { starts: vec![0], neighbours: Vec::new() }
    }

    /// The neighbours in `graph`, unless its hyperedges are too large to write out as cliques.
    pub fn of(graph: &Graph, budget: &Budget) -> Result<Option<Adjacency>, Stop> {
        let pairs = |ends: &[u32]| ends.len() as u64 * (ends.len() as u64).saturating_sub(1);
        let entries: u64 = graph.edges().map(pairs).sum();
        let plain: u64 = graph.edges().map(|ends| 8 * ends.len() as u64).sum();
        if entries > (plain + MAX_CLIQUE_ENTRIES).min(u64::from(u32::MAX)) {
            return Ok(None);
        }
        let count = graph.vertex_count() as usize;
        budget.reserve(4 * entries + 8 * count as u64)?;
        let mut starts = vec![0u32; count + 1];
        for ends in graph.edges() {
            ends.iter().for_each(|&end| starts[end as usize] += ends.len() as u32 - 1);
        }
        for vertex in 0..count {
            starts[vertex + 1] += starts[vertex];
        }
        // Each list is filled backwards, which leaves `starts` at its first entry.
        let mut neighbours = vec![0; entries as usize];
        for ends in graph.edges() {
            for (at, &end) in ends.iter().enumerate() {
                for &other in ends[..at].iter().chain(&ends[at + 1..]) {
                    starts[end as usize] -= 1;
                    neighbours[starts[end as usize] as usize] = other;
                }
            }
        }
        budget.poll()?;
        let mut adjacency = Adjacency { starts, neighbours };
        adjacency.drop_repeats();
        Ok(Some(adjacency))
    }

    fn drop_repeats(&mut self) {
        let mut kept = 0;
        for vertex in 0..self.len() {
            let range = self.range(vertex);
            self.starts[vertex as usize] = kept as u32;
            self.neighbours[range.clone()].sort_unstable();
            let mut previous = NONE;
            for at in range {
                let other = self.neighbours[at];
                if other != previous && other != vertex {
                    self.neighbours[kept] = other;
                    kept += 1;
                }
                previous = other;
            }
        }
        let last = self.len() as usize;
        self.starts[last] = kept as u32;
        self.neighbours.truncate(kept);
    }

    /// Adds the next vertex.
    pub fn push(&mut self, neighbours: impl IntoIterator<Item = u32>) {
        self.neighbours.extend(neighbours);
        self.starts.push(self.neighbours.len() as u32);
    }

    /// The number of vertices.
    pub fn len(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    /// The number of vertices and neighbour entries: the cost of one pass.
    pub fn size(&self) -> u64 {
        (self.starts.len() + self.neighbours.len()) as u64
    }

    /// The neighbours of a vertex.
    #[inline]
    pub fn around(&self, vertex: u32) -> &[u32] {
        &self.neighbours[self.range(vertex)]
    }

    #[inline]
    fn range(&self, vertex: u32) -> std::ops::Range<usize> {
        self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize
    }

    /// The graph on a few of the vertices, which are numbered as they come.
    pub fn induced(&self, vertices: impl Iterator<Item = u32> + Clone) -> Adjacency {
        let numbers: FxHashMap<u32, u32> = vertices.clone().zip(0..).collect();
        let mut part = Adjacency::new();
        for vertex in vertices {
            part.push(self.around(vertex).iter().filter_map(|other| numbers.get(other).copied()));
        }
        part
    }

    /// The vertices that `start` reaches, in breadth-first order.
    pub fn breadth_first(&self, start: u32) -> Vec<u32> {
        let mut seen = vec![false; self.len() as usize];
        seen[start as usize] = true;
        let mut order = Vec::with_capacity(self.len() as usize);
        order.push(start);
        let mut next = 0;
        while let Some(&vertex) = order.get(next) {
            let unseen = |other: &&u32| !std::mem::replace(&mut seen[**other as usize], true);
            order.extend(self.around(vertex).iter().filter(unseen));
            next += 1;
        }
        order
    }

    /// Each component, with the old numbers of its vertices.
    ///
    /// A component is numbered breadth first, so that later passes stay within the cache.
    pub fn components(&self) -> impl Iterator<Item = (Adjacency, Vec<u32>)> {
        let mut numbers = vec![NONE; self.len() as usize];
        (0..self.len()).filter_map(move |start| {
            if numbers[start as usize] != NONE {
                return None;
            }
            numbers[start as usize] = 0;
            let (mut component, mut originals) = (Adjacency::new(), vec![start]);
            while let Some(&vertex) = originals.get(component.len() as usize) {
                component.push(self.around(vertex).iter().map(|&other| {
                    if numbers[other as usize] == NONE {
                        numbers[other as usize] = originals.len() as u32;
                        originals.push(other);
                    }
                    numbers[other as usize]
                }));
            }
            Some((component, originals))
        })
    }
}

/// The place of each vertex in `order`, or [`NONE`].
pub(super) fn positions(order: &[u32], count: u32) -> Vec<u32> {
    let mut positions = vec![NONE; count as usize];
    (0..).zip(order).for_each(|(at, &vertex)| positions[vertex as usize] = at);
    positions
}
