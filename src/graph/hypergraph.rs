//! The graph as a file gave it.

/// A column of values, one for each vertex or for each edge, as text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attribute {
    pub name: String,
    pub values: Vec<Option<Box<str>>>,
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
    /// Whether the file gave directions. Either way an edge runs from its first end to its last.
    pub directed: bool,
    pub vertex_attributes: Vec<Attribute>,
    pub edge_attributes: Vec<Attribute>,
}

impl Graph {
    /// A graph without edges.
    pub fn with_vertices(vertices: u32) -> Graph {
        Graph { vertices, ..Graph::default() }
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

    /// The name that a vertex has in its file.
    pub fn name(&self, vertex: u32) -> String {
        match self.names.get(vertex as usize) {
            Some(name) => name.to_string(),
            None => (self.first_number + vertex).to_string(),
        }
    }
}
