//! A graph with names and attributes that a program holds, and no file.

use rustc_hash::FxHashSet;

use super::{DecimalMark, Diagnostic, Graph};
use crate::graph::{self, Attribute};

/// An attribute's name, with its text for each vertex or edge that has one.
type Column = (String, Vec<Option<String>>);

/// What a [`Graph`] is made of.
///
/// ```
/// let mut parts = remo::GraphParts::default();
/// parts.vertices = vec!["mill".into(), "ford".into()];
/// parts.edges = vec![(0, 1)];
/// parts.vertex_attributes = vec![("cost".into(), vec![Some("5".into()), Some("2".into())])];
/// let spec = remo::Spec::parse("graph  weight cost : V  set C : V  axiom E in C.inc  minimize cost(C)")?;
/// let graph = remo::Graph::from_parts(parts)?;
/// assert_eq!(spec.question().graph(&graph).find()?.objective(), Some(2));
/// # Ok::<(), remo::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GraphParts {
    /// The name of each vertex. No two may be the same.
    pub vertices: Vec<String>,
    /// The ends of each edge, as places in `vertices`.
    pub edges: Vec<(u32, u32)>,
    /// Without directions, a `digraph` spec gets each edge as it is, and after those the reverse of
    /// each that is no loop.
    pub directed: bool,
    /// Each attribute's name, with its value at each vertex. A number has a decimal point.
    pub vertex_attributes: Vec<Column>,
    /// The same at each edge.
    pub edge_attributes: Vec<Column>,
}

impl Graph {
    /// The graph of these parts, whose attributes fill the weights and sets of a spec as a file's do.
    pub fn from_parts(parts: GraphParts) -> Result<Graph, Diagnostic> {
        let GraphParts { vertices, edges, directed, vertex_attributes, edge_attributes } = parts;
        let mut seen = FxHashSet::default();
        if let Some(name) = vertices.iter().find(|&name| !seen.insert(name)) {
            return Err(Diagnostic::new(format!("two vertices are called `{name}`")));
        }
        let count = u32::try_from(vertices.len());
        let mut graph =
            plain(count.map_err(|_| Diagnostic::new("there are too many vertices"))?, edges)?;
        graph.vertex_attributes = attributes(vertex_attributes, graph.vertex_count())?;
        graph.edge_attributes = attributes(edge_attributes, graph.edge_count())?;
        graph.names = vertices.into_iter().map(String::into_boxed_str).collect();
        graph.directed = directed;
        graph.two_way = (0..if directed { 0 } else { graph.edge_count() }).collect();
        Ok(Graph::new(graph, None))
    }

    /// The graph on the vertices `0..vertices` with these edges, each from its first end to its second.
    pub fn from_edges(
        vertices: u32,
        edges: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Graph, Diagnostic> {
        Ok(Graph::new(plain(vertices, edges)?, None))
    }
}

fn plain(
    vertices: u32,
    edges: impl IntoIterator<Item = (u32, u32)>,
) -> Result<graph::Graph, Diagnostic> {
    let mut graph = graph::Graph::with_vertices(vertices);
    for (from, to) in edges {
        if from.max(to) >= vertices {
            let message = format!("the edge ({from}, {to}) has an end outside 0..{vertices}");
            return Err(Diagnostic::new(message));
        }
        graph.add_edge(&[from, to]);
    }
    Ok(graph)
}

fn attributes(columns: Vec<Column>, owners: u32) -> Result<Vec<Attribute>, Diagnostic> {
    let attribute = |(name, values): Column| {
        if values.len() != owners as usize {
            let message = format!("`{name}` has {} values, and needs {owners}", values.len());
            return Err(Diagnostic::new(message));
        }
        let values = values.into_iter().map(|value| value.map(String::into_boxed_str)).collect();
        Ok(Attribute { name, values, mark: DecimalMark::Point, ..Attribute::default() })
    };
    columns.into_iter().map(attribute).collect()
}
