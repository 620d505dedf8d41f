//! The graph as a file gave it.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::attribute::{Attribute, find};
use super::decomposition::Decomposition;

/// The Unicode normal form C, in which names are compared.
#[inline]
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect() }
}

/// A graph that may have isolated vertices, loops, parallel edges and hyperedges.
///
/// Vertices and edges are numbered from 0. A loop is an edge whose ends are all the same vertex.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Graph {
    vertices: u32,
    /// The ends of all edges, end to end, and where each edge's ends stop.
    ends: Vec<u32>,
    stops: Vec<u32>,
    /// The name of each vertex; if there are none, vertex `v` is called `first_number + v`.
    pub names: Vec<Box<str>>,
    pub first_number: u32,
    /// Whether the user chose the attribute that the names come from.
    pub is_renamed: bool,
    /// Whether the file gave directions. Either way an edge runs from its first end to its last.
    pub directed: bool,
    /// The edges, ascending, that stand for an arc each way: the undirected ones among directed
    /// ones, and those that a matrix or lists of neighbours give from both ends.
    pub two_way: Vec<u32>,
    pub vertex_attributes: Vec<Attribute>,
    pub edge_attributes: Vec<Attribute>,
    /// A decomposition that came in the same file, to compete with those of the heuristics.
    pub candidate: Option<Decomposition>,
}

impl Graph {
    /// A graph without edges.
    pub fn with_vertices(vertices: u32) -> Graph {
        Graph { vertices, ..Graph::default() }
    }

    /// Adds an isolated vertex.
    pub fn add_vertex(&mut self) -> u32 {
        self.vertices += 1;
        self.vertices - 1
    }

    /// Adds an edge between existing vertices.
    pub fn add_edge(&mut self, ends: &[u32]) {
        debug_assert!(ends.iter().all(|&end| end < self.vertices));
        self.ends.extend_from_slice(ends);
        self.stops.push(self.ends.len() as u32);
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> u32 {
        self.vertices
    }

    /// The number of edges.
    pub fn edge_count(&self) -> u32 {
        self.stops.len() as u32
    }

    /// The ends of an edge, in the file's order; they may repeat.
    pub fn ends(&self, edge: u32) -> &[u32] {
        let start = edge.checked_sub(1).map_or(0, |before| self.stops[before as usize]);
        &self.ends[start as usize..self.stops[edge as usize] as usize]
    }

    /// The ends of every edge.
    pub fn edges(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.edge_count()).map(|edge| self.ends(edge))
    }

    /// The edges at each vertex; a loop is there twice.
    pub fn incident_edges(&self) -> Vec<Vec<u32>> {
        let mut incident = vec![Vec::new(); self.vertices as usize];
        for (edge, ends) in (0..).zip(self.edges()) {
            ends.iter().for_each(|&end| incident[end as usize].push(edge));
        }
        incident
    }

    /// The name that a vertex has in its file.
    pub fn name(&self, vertex: u32) -> String {
        match self.names.get(vertex as usize) {
            Some(name) => name.to_string(),
            None => (self.first_number + vertex).to_string(),
        }
    }

    /// An attribute of the vertices, named in any letter case.
    pub fn vertex_attribute(&self, name: &str) -> Option<&Attribute> {
        find(&self.vertex_attributes, name)
    }

    /// An attribute of the edges, named in any letter case.
    pub fn edge_attribute(&self, name: &str) -> Option<&Attribute> {
        find(&self.edge_attributes, name)
    }

    /// Whether an edge stands for an arc each way.
    pub fn is_two_way(&self, edge: u32) -> bool {
        self.two_way.binary_search(&edge).is_ok()
    }

    /// The values of a vertex attribute as names, or a vertex that has none or another's.
    pub fn names_from(&self, attribute: &Attribute) -> Result<Vec<Box<str>>, u32> {
        let mut seen = FxHashSet::default();
        let name = |vertex| match attribute.get(vertex) {
            Some(name) if !name.is_empty() && seen.insert(composed(name)) => Ok(name.into()),
            _ => Err(vertex),
        };
        (0..self.vertices).map(name).collect()
    }

    /// What people call the vertices, if the attribute `name` or `label` tells them all apart.
    pub fn labels(&self) -> Option<Vec<Box<str>>> {
        let names = |name| self.names_from(self.vertex_attribute(name)?).ok();
        let labels = names("name").or_else(|| names("label"));
        labels.filter(|labels| !self.is_renamed && *labels != self.names)
    }

    /// The graph with an edge each way for each that stands for two arcs.
    pub fn with_both_arcs(self) -> Graph {
        if self.two_way.is_empty() {
            return self;
        }
        let is_pair = |edge: &u32| matches!(self.ends(*edge), [tail, head] if tail != head);
        let doubled = self.two_way.iter().copied().filter(is_pair);
        let edges: Vec<u32> = (0..self.edge_count()).chain(doubled).collect();
        let mut graph = self.with_edges(&edges);
        graph.ends[self.ends.len()..].chunks_mut(2).for_each(<[u32]>::reverse);
        Graph { directed: true, two_way: Vec::new(), ..graph }
    }

    /// The same vertices with these edges, in this order.
    pub(super) fn with_edges(&self, edges: &[u32]) -> Graph {
        let places = (0..).zip(edges);
        let mut graph = Graph {
            names: self.names.clone(),
            first_number: self.first_number,
            is_renamed: self.is_renamed,
            directed: self.directed,
            two_way: places.filter(|&(_, &edge)| self.is_two_way(edge)).map(|(at, _)| at).collect(),
            vertex_attributes: self.vertex_attributes.clone(),
            edge_attributes: self.edge_attributes.iter().map(|all| all.select(edges)).collect(),
            candidate: self.candidate.clone(),
            ..Graph::with_vertices(self.vertices)
        };
        edges.iter().for_each(|&edge| graph.add_edge(self.ends(edge)));
        graph
    }
}
