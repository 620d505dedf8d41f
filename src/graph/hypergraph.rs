//! The graph as a file gave it.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// A column of values, one for each vertex or for each edge, as text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attribute {
    pub name: String,
    pub values: Vec<Option<Box<str>>>,
}

impl Attribute {
    /// An attribute that nothing has yet.
    pub fn named(name: &str) -> Attribute {
        Attribute { name: name.to_owned(), values: Vec::new() }
    }

    /// The value of a vertex or an edge, if it has one.
    pub fn get(&self, index: u32) -> Option<&str> {
        self.values.get(index as usize)?.as_deref()
    }

    /// Gives a vertex or an edge its value.
    pub fn set(&mut self, index: u32, value: &str) {
        if self.values.len() <= index as usize {
            self.values.resize(index as usize + 1, None);
        }
        self.values[index as usize] = Some(value.into());
    }
}

/// The attribute with exactly this name, or else with this name in another letter case.
fn find<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a Attribute> {
    let lower = name.to_lowercase();
    let exact = attributes.iter().find(|attribute| attribute.name == name);
    exact.or_else(|| attributes.iter().find(|attribute| attribute.name.to_lowercase() == lower))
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

    /// The graph without loops, and with only the first of each set of repeated edges.
    ///
    /// If `directed`, two edges in opposite directions do not repeat each other.
    pub fn simple(&self, directed: bool) -> Graph {
        let mut seen = FxHashSet::default();
        let mut is_new = |edge: &u32| {
            let mut ends = SmallVec::<[u32; 4]>::from_slice(self.ends(*edge));
            if !directed {
                ends.sort_unstable();
            }
            ends.dedup();
            ends.len() != 1 && seen.insert(ends)
        };
        let kept: Vec<u32> = (0..self.edge_count()).filter(&mut is_new).collect();
        let select = |attribute: &Attribute| Attribute {
            name: attribute.name.clone(),
            values: kept.iter().map(|&edge| attribute.get(edge).map(Box::from)).collect(),
        };
        let mut simple = Graph {
            names: self.names.clone(),
            first_number: self.first_number,
            directed: self.directed,
            vertex_attributes: self.vertex_attributes.clone(),
            edge_attributes: self.edge_attributes.iter().map(select).collect(),
            ..Graph::with_vertices(self.vertices)
        };
        kept.iter().for_each(|&edge| simple.add_edge(self.ends(edge)));
        simple
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_simple_graph_keeps_the_first_of_repeated_edges_with_its_attributes() {
        let mut graph = Graph::with_vertices(3);
        let mut weight = Attribute::named("Weight");
        let edges: [&[u32]; 7] = [&[0, 0], &[0, 1], &[1, 0], &[0, 1], &[2], &[2, 1, 0], &[0, 1, 2]];
        for (edge, ends) in (0..).zip(edges) {
            graph.add_edge(ends);
            weight.set(edge, &edge.to_string());
        }
        graph.edge_attributes.push(weight);
        let weights = |directed| {
            let simple = graph.simple(directed);
            let weight = simple.edge_attribute("weight").unwrap();
            (0..simple.edge_count()).map(|edge| weight.get(edge).unwrap()).collect::<String>()
        };
        assert_eq!((weights(false).as_str(), weights(true).as_str()), ("15", "1256"));
    }
}
