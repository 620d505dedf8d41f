//! Greedy elimination: remove a vertex, make its neighbours a clique, and repeat.
//!
//! The rules are those surveyed by Bodlaender and Koster ("Treewidth computations", I and II). Each
//! vertex knows the number of edges among its neighbours, so its fill is a subtraction, and a step
//! costs about the square of the eliminated degree. A hub is never scanned for a neighbour: it drops
//! eliminated vertices lazily, and the edges between hubs are in a hash set.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::adjacency::{Adjacency, NONE, positions};
use crate::budget::{Budget, Stop};

/// Which vertex goes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    /// One with the fewest neighbours.
    MinDegree,
    /// One that adds the fewest edges.
    MinFill,
    /// One that cannot make the width worse, given this lower bound: it is simplicial, or almost
    /// simplicial and of small degree. The elimination stops when there is none.
    Safe { lower_bound: u32 },
}

/// A vertex with more neighbours than this is a hub from then on.
const HUB: usize = 32;
/// Beyond this degree few tables fit, and the allowance no longer grows with the graph.
const WIDE: usize = 24;
const BASE_ALLOWANCE: i64 = 1 << 24;
/// The last bucket of the queue.
const MAX_KEY: u64 = 8191;

/// A graph from which vertices are being eliminated.
pub(super) struct Elimination {
    rule: Rule,
    vertices: Vec<Vertex>,
    hub_edges: FxHashSet<(u32, u32)>,
    /// Vertices by key; an entry is stale if the vertex has another key by now.
    buckets: Vec<Vec<u32>>,
    lowest: usize,
    /// Tests of adjacency and new edges that may still be spent; a wide graph runs out of them.
    allowance: i64,
    order: Vec<u32>,
}

struct Vertex {
    around: SmallVec<[u32; 4]>,
    /// [`NONE`] once it is eliminated.
    degree: u32,
    /// The edges among its neighbours; not kept under [`Rule::MinDegree`].
    triangles: u32,
    key: u32,
    hub: bool,
}

impl Vertex {
    /// The edges that its neighbours lack.
    fn fill(&self) -> u64 {
        let degree = u64::from(self.degree);
        (degree * degree.saturating_sub(1) / 2).saturating_sub(u64::from(self.triangles))
    }
}

impl Elimination {
    /// Prepares the elimination of `graph`.
    pub fn new(graph: &Adjacency, rule: Rule, budget: &Budget) -> Result<Elimination, Stop> {
        budget.reserve(48 * u64::from(graph.len()) + 4 * graph.size())?;
        let vertex = |vertex| {
            let around = SmallVec::from_slice(graph.around(vertex));
            Vertex { degree: around.len() as u32, around, triangles: 0, key: NONE, hub: false }
        };
        let mut this = Elimination {
            rule,
            vertices: (0..graph.len()).map(vertex).collect(),
            hub_edges: FxHashSet::default(),
            buckets: Vec::new(),
            lowest: 0,
            allowance: BASE_ALLOWANCE + 64 * graph.size() as i64,
            order: Vec::with_capacity(graph.len() as usize),
        };
        (0..graph.len()).for_each(|vertex| this.promote(vertex));
        let mut common = Vec::new();
        for vertex in (0..graph.len()).rev() {
            if rule != Rule::MinDegree && this.allowance > 0 {
                budget.poll()?;
                for &other in graph.around(vertex).iter().filter(|&&other| other < vertex) {
                    this.common(vertex, other, &mut common);
                    common.iter().for_each(|&third| this.vertices[third as usize].triangles += 1);
                }
            }
        }
        (0..graph.len()).rev().for_each(|vertex| this.enqueue(vertex));
        Ok(this)
    }

    /// Eliminates while the rule finds a vertex of at most `max_degree` and the allowance lasts.
    ///
    /// Ties go to the vertex that was touched last, which makes paths.
    pub fn run(&mut self, max_degree: u32, budget: &Budget) -> Result<(), Stop> {
        let (mut around, mut common) = (Vec::new(), Vec::new());
        while let Some(vertex) = self.pop() {
            budget.poll()?;
            if self.vertices[vertex as usize].degree > max_degree || self.allowance <= 0 {
                break;
            }
            around.clear();
            around.extend(self.around(vertex));
            if around.len() > WIDE {
                self.allowance = self.allowance.min(BASE_ALLOWANCE);
            }
            if matches!(self.rule, Rule::Safe { .. }) && !self.is_almost_simplicial(vertex, &around)
            {
                self.vertices[vertex as usize].key = NONE;
                continue;
            }
            for (at, &first) in around.iter().enumerate() {
                around[..at].iter().for_each(|&second| self.link(first, second, &mut common));
            }
            self.remove(vertex, &around);
        }
        Ok(())
    }

    /// A lower bound on the treewidth: the largest least degree of the minors that arise when a
    /// vertex of least degree is contracted into the neighbour that it shares the fewest with.
    pub fn lower_bound(graph: &Adjacency, budget: &Budget) -> Result<u32, Stop> {
        let mut this = Elimination::new(graph, Rule::MinDegree, budget)?;
        let (mut bound, mut common) = (0, Vec::new());
        while let Some(vertex) = this.pop().filter(|_| this.allowance > 0) {
            budget.poll()?;
            let around: SmallVec<[u32; 8]> = this.around(vertex).collect();
            bound = bound.max(around.len() as u32);
            let shared = |&other: &u32| {
                this.common(vertex, other, &mut common);
                (common.len(), this.vertices[other as usize].degree)
            };
            if let Some(target) = around.iter().copied().min_by_key(shared) {
                let others = around.iter().filter(|&&other| other != target);
                others.for_each(|&other| this.link(target, other, &mut common));
            }
            this.remove(vertex, &around);
        }
        Ok(bound)
    }

    /// The eliminated vertices.
    pub fn into_order(self) -> Vec<u32> {
        self.order
    }

    /// Whether all edges that the neighbours lack are at one of them.
    fn is_almost_simplicial(&self, vertex: u32, around: &[u32]) -> bool {
        let fill = self.vertices[vertex as usize].fill();
        let lacks =
            |&one: &u32| around.iter().filter(|&&v| v != one && !self.adjacent(one, v)).count();
        fill <= 1 || around.iter().any(|one| lacks(one) as u64 == fill)
    }

    /// The graph that is left, with the old numbers of its vertices.
    pub fn remainder(&self) -> (Adjacency, Vec<u32>) {
        let count = self.vertices.len() as u32;
        let left: Vec<u32> = (0..count).filter(|&vertex| self.is_left(vertex)).collect();
        let number = positions(&left, count);
        let mut graph = Adjacency::new();
        for &vertex in &left {
            graph.push(self.around(vertex).map(|other| number[other as usize]));
        }
        (graph, left)
    }

    fn is_left(&self, vertex: u32) -> bool {
        self.vertices[vertex as usize].degree != NONE
    }

    fn around(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let Vertex { around, hub, .. } = &self.vertices[vertex as usize];
        around.iter().copied().filter(move |&other| !hub || self.is_left(other))
    }

    #[inline]
    fn adjacent(&self, first: u32, second: u32) -> bool {
        match (&self.vertices[first as usize], &self.vertices[second as usize]) {
            (Vertex { hub: false, around, .. }, _) => around.contains(&second),
            (_, Vertex { hub: false, around, .. }) => around.contains(&first),
            _ => self.hub_edges.contains(&(first.min(second), first.max(second))),
        }
    }

    /// Puts the common neighbours of two vertices in `common`.
    fn common(&mut self, first: u32, second: u32, common: &mut Vec<u32>) {
        let length = |vertex: u32| self.vertices[vertex as usize].around.len();
        let (short, long) =
            if length(first) <= length(second) { (first, second) } else { (second, first) };
        self.allowance -= length(short) as i64;
        common.clear();
        common.extend(self.around(short).filter(|&other| self.adjacent(long, other)));
    }

    /// Adds an edge, if it is new.
    fn link(&mut self, first: u32, second: u32, common: &mut Vec<u32>) {
        self.allowance -= 1;
        if self.adjacent(first, second) {
            return;
        }
        self.allowance -= 16;
        common.clear();
        if self.rule != Rule::MinDegree {
            self.common(first, second, common);
            for &third in common.iter() {
                self.vertices[third as usize].triangles += 1;
                self.enqueue(third);
            }
        }
        for (from, to) in [(first, second), (second, first)] {
            let vertex = &mut self.vertices[from as usize];
            vertex.around.push(to);
            vertex.degree += 1;
            vertex.triangles += common.len() as u32;
        }
        if self.vertices[first as usize].hub && self.vertices[second as usize].hub {
            self.hub_edges.insert((first.min(second), first.max(second)));
        }
        self.promote(first);
        self.promote(second);
    }

    /// Makes a vertex a hub if it has grown into one.
    fn promote(&mut self, vertex: u32) {
        let Vertex { around, hub, .. } = &self.vertices[vertex as usize];
        if !hub && around.len() > HUB {
            let hubs = around.iter().filter(|&&other| self.vertices[other as usize].hub);
            self.hub_edges.extend(hubs.map(|&other| (vertex.min(other), vertex.max(other))));
            self.vertices[vertex as usize].hub = true;
        }
    }

    /// Removes a vertex. The counts of triangles stay right if its neighbours are a clique.
    fn remove(&mut self, vertex: u32, around: &[u32]) {
        let gone = &mut self.vertices[vertex as usize];
        (gone.degree, gone.key, gone.around) = (NONE, NONE, SmallVec::new());
        self.order.push(vertex);
        for &other in around {
            let neighbour = &mut self.vertices[other as usize];
            neighbour.degree -= 1;
            neighbour.triangles = neighbour.triangles.saturating_sub(around.len() as u32 - 1);
            if !neighbour.hub {
                neighbour.around.retain(|known| *known != vertex);
            } else if neighbour.around.len() > 2 * neighbour.degree as usize {
                self.vertices[other as usize].around = self.around(other).collect();
            }
            // A fresh entry, even under the old key, puts the neighbour first among its equals.
            self.vertices[other as usize].key = NONE;
            self.enqueue(other);
        }
    }

    fn key(&self, vertex: &Vertex) -> Option<u64> {
        let (degree, fill) = (u64::from(vertex.degree), vertex.fill());
        match self.rule {
            Rule::MinDegree => Some(degree),
            Rule::MinFill if fill < 256 => Some(16 * fill + degree.min(15)),
            Rule::MinFill => Some(16 * 256 + (fill - 256) / 4),
            Rule::Safe { lower_bound } => {
                let may_be_almost = fill < degree && degree <= u64::from(lower_bound);
                (fill == 0 || may_be_almost).then_some(2 * degree + u64::from(fill > 0))
            }
        }
    }

    fn enqueue(&mut self, vertex: u32) {
        let key = self.key(&self.vertices[vertex as usize]);
        let key = key.map_or(NONE, |key| key.min(MAX_KEY) as u32);
        if std::mem::replace(&mut self.vertices[vertex as usize].key, key) != key && key != NONE {
            if self.buckets.len() <= key as usize {
                self.buckets.resize_with(key as usize + 1, Vec::new);
            }
            self.buckets[key as usize].push(vertex);
            self.lowest = self.lowest.min(key as usize);
        }
    }

    fn pop(&mut self) -> Option<u32> {
        while self.order.len() < self.vertices.len() {
            let Some(vertex) = self.buckets.get_mut(self.lowest)?.pop() else {
                self.lowest += 1;
                continue;
            };
            if self.vertices[vertex as usize].key == self.lowest as u32 {
                return Some(vertex);
            }
        }
        None
    }
}
