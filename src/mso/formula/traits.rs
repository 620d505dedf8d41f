//! What the translation may assume of the graphs that a formula will be run on.

use std::cell::OnceCell;

use crate::graph::Graph;
use crate::logic::Role;

/// The irregular edges that a graph has, or that some graph of a family may have.
#[derive(Clone, Debug)]
pub(crate) struct Traits<'a> {
    /// There is none for a family.
    pub graph: Option<&'a Graph>,
    /// Some edge ends where it starts.
    pub loops: bool,
    /// Some edge has no end, or more than two.
    pub hyperedges: bool,
    /// Whether two edges join the same two vertices: in any directions, and in the same one.
    parallel: [OnceCell<bool>; 2],
    degree: OnceCell<u32>,
}

impl<'a> Traits<'a> {
    /// Those of one graph.
    pub fn of(graph: &'a Graph) -> Self {
        Traits {
            graph: Some(graph),
            loops: graph.edges().any(|ends| !ends.is_empty() && ends.first() == ends.last()),
            hyperedges: graph.edges().any(|ends| !(1..=2).contains(&ends.len())),
            parallel: Default::default(),
            degree: OnceCell::new(),
        }
    }

    /// Those of all simple graphs. A directed one may have an arc each way.
    pub fn simple(directed: bool) -> Self {
        let parallel = [directed, false].map(OnceCell::from);
        Traits { graph: None, loops: false, hyperedges: false, parallel, degree: OnceCell::new() }
    }

    /// The most atoms that one step leads to from one atom of the graph.
    pub fn degree(&self) -> Option<u32> {
        let graph = self.graph?;
        Some(*self.degree.get_or_init(|| {
            let mut degrees = vec![0; graph.vertex_count() as usize];
            for ends in graph.edges() {
                ends.iter().for_each(|&end| degrees[end as usize] += ends.len().max(2) as u32 - 1);
            }
            degrees.into_iter().max().map_or(0, |most| most + 1)
        }))
    }

    /// Whether each pair of `adj`, or of `arc`, comes from just one edge, which has no other end.
    pub fn is_simple(&self, role: Role) -> bool {
        let repeats = || self.graph.is_some_and(|graph| !repeated(graph, role).is_empty());
        !self.hyperedges && !*self.parallel[usize::from(role == Role::Arc)].get_or_init(repeats)
    }
}

/// The edges with two different ends that repeat an earlier edge's pair of `adj`, or of `arc`.
pub(crate) fn repeated(graph: &Graph, role: Role) -> Vec<u32> {
    let pair = |(edge, ends): (u32, &[u32])| match *ends {
        [from, to] if from == to => None,
        [from, to] if role == Role::Arc || from < to => Some([from, to, edge]),
        [from, to] => Some([to, from, edge]),
        _ => None,
    };
    let mut pairs: Vec<[u32; 3]> = (0..).zip(graph.edges()).filter_map(pair).collect();
    pairs.sort_unstable();
    pairs.windows(2).filter(|two| two[0][..2] == two[1][..2]).map(|two| two[1][2]).collect()
}
