//! Checking that bags form a tree decomposition of a graph.

use super::Decomposition;
use super::adjacency::NONE;
use crate::graph::Graph;

/// Why bags are not a decomposition of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// No bag holds this vertex.
    MissingVertex(u32),
    /// No bag holds all ends of this edge.
    MissingEdge(u32),
    /// Both bags hold the vertex, and a bag between them does not.
    Disconnected { vertex: u32, bags: [u32; 2] },
}

impl Decomposition {
    /// Checks the three conditions, in time nearly linear in the bags and the graph.
    ///
    /// The bags of a vertex are connected if just one of them is topmost. Subtrees that share a bag
    /// all hold the lowest of their tops, so that is the only bag to search for an edge.
    pub fn validate(&self, graph: &Graph) -> Result<(), Flaw> {
        let holds = |bag: u32, vertex: &u32| self.bag(bag).binary_search(vertex).is_ok();
        let mut tops = vec![NONE; graph.vertex_count() as usize];
        for bag in 0..self.len() {
            for &vertex in self.bag(bag) {
                if !self.parent(bag).is_some_and(|parent| holds(parent, &vertex)) {
                    let other = std::mem::replace(&mut tops[vertex as usize], bag);
                    if other != NONE {
                        return Err(Flaw::Disconnected { vertex, bags: [other, bag] });
                    }
                }
            }
        }
        if let Some(vertex) = tops.iter().position(|&top| top == NONE) {
            return Err(Flaw::MissingVertex(vertex as u32));
        }
        let is_missing = |ends: &[u32]| {
            let lowest = ends.iter().map(|&end| tops[end as usize]).min();
            lowest.is_some_and(|bag| !ends.iter().all(|end| holds(bag, end)))
        };
        graph.edges().position(is_missing).map_or(Ok(()), |e| Err(Flaw::MissingEdge(e as u32)))
    }
}
