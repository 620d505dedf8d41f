//! Tree decompositions.

use super::Graph;
use crate::budget::{Budget, Stop};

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
}

/// The cheapest decomposition that the heuristics find.
pub(crate) fn decompose(graph: &Graph, budget: &Budget) -> Result<Decomposition, Stop> {
    Err(Stop::Limit("decomposition is not built yet".into()))
}
