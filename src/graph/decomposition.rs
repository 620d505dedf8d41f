//! Tree decompositions.

mod adjacency;
mod anneal;
mod choose;
mod cost;
mod eliminate;
mod exact;
mod forest;
mod refine;
mod sweep;
#[cfg(test)]
mod tests;
mod tighten;
mod validate;

use super::Graph;
use crate::budget::{Budget, Stop};
pub use choose::Heuristic;
pub(crate) use choose::{Options, decompose_with};
pub(crate) use validate::Flaw;

/// A rooted tree decomposition. Every bag comes before its parent; the last bag is the root.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Decomposition {
    members: Vec<u32>,
    stops: Vec<u32>,
    parents: Vec<u32>,
}

impl Decomposition {
    /// Adds a bag of ascending vertices. `parent` is a later bag; the root names itself.
    pub fn push(&mut self, bag: &[u32], parent: u32) {
        self.members.extend_from_slice(bag);
        self.stops.push(self.members.len() as u32);
        self.parents.push(parent);
    }

    /// The number of bags, at least 1.
    pub fn len(&self) -> u32 {
        self.parents.len() as u32
    }

    /// The vertices of a bag, ascending.
    pub fn bag(&self, bag: u32) -> &[u32] {
        let start = bag.checked_sub(1).map_or(0, |before| self.stops[before as usize]);
        &self.members[start as usize..self.stops[bag as usize] as usize]
    }

    /// The parent of a bag other than the root.
    pub fn parent(&self, bag: u32) -> Option<u32> {
        Some(self.parents[bag as usize]).filter(|&parent| parent != bag)
    }

    /// The size of the largest bag, less one; 0 for the empty graph.
    pub fn width(&self) -> u32 {
        (0..self.len()).map(|bag| self.bag(bag).len() as u32).max().unwrap_or(0).saturating_sub(1)
    }

    /// The number of times that two subtrees meet; 0 for a path decomposition.
    pub fn joins(&self) -> u32 {
        let mut has_child = vec![false; self.parents.len()];
        let parents = (0..self.len()).filter_map(|bag| self.parent(bag));
        parents.filter(|&parent| std::mem::replace(&mut has_child[parent as usize], true)).count()
            as u32
    }

    /// The decomposition that results from eliminating all vertices in this order.
    #[cfg(test)]
    pub fn from_elimination(graph: &Graph, order: &[u32]) -> Decomposition {
        let budget = Budget::default();
        let adjacency = adjacency::Adjacency::of(graph, &budget).unwrap().unwrap();
        forest::Forest::eliminating(&adjacency, order, &budget).unwrap().decomposition()
    }

    /// Puts `next`, renamed, above the root: its first bag, a leaf, becomes the root's parent.
    fn chain(&mut self, next: &Decomposition, rename: impl Fn(u32) -> u32) {
        let base = self.len();
        if let Some(root) = self.parents.last_mut() {
            *root = base;
        }
        self.members.reserve(next.members.len());
        for bag in 0..next.len() {
            let start = self.members.len();
            self.members.extend(next.bag(bag).iter().map(|&vertex| rename(vertex)));
            self.members[start..].sort_unstable();
            self.stops.push(self.members.len() as u32);
            self.parents.push(base + next.parents[bag as usize]);
        }
    }

    /// The decomposition with a single bag.
    fn trivial(vertices: u32) -> Decomposition {
        Decomposition { members: (0..vertices).collect(), stops: vec![vertices], parents: vec![0] }
    }
}

/// The cheapest decomposition that the heuristics find. However wide the graph, there is one.
pub(crate) fn decompose(graph: &Graph, budget: &Budget) -> Result<Decomposition, Stop> {
    decompose_with(graph, Options::default(), budget)
}
