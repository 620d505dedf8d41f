//! The structure of a graph, a word or a tree among the relations of a model.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::solve::{Instance, Table};

/// Whether a layer is a declared structure, and so is drawn in grey and without its name.
pub(super) fn is_structure(layer: &str) -> bool {
    ["E", "adj", "arc", "succ"].contains(&layer)
}

fn relation<'a>(model: &'a Instance, name: &str) -> Option<&'a Table> {
    model.relations.iter().find(|table| table.name == name && table.arity == 2)
}

/// Whether the model has vertices.
pub(super) fn is_graph(model: &Instance) -> bool {
    model.types.iter().any(|table| table.name == "V")
}

/// Whether a relation follows from others that are drawn.
pub(super) fn is_implied(model: &Instance, table: &Table, has_edges: bool) -> bool {
    let has = |name| relation(model, name).is_some();
    let has_positions = || model.types.iter().all(|table| table.name == "P");
    match table.name.as_str() {
        "inc" | "src" | "dst" | "arc" => has_edges,
        "adj" => has_edges || (has("arc") && is_graph(model)),
        "less" => has("succ") && has_positions(),
        "above" => has("left") && has_positions(),
        _ => false,
    }
}

/// The edges of a graph.
pub(super) struct Edges<'a> {
    pub atoms: &'a [u32],
    pub ends: FxHashMap<u32, SmallVec<[u32; 2]>>,
    pub directed: bool,
}

impl Edges<'_> {
    /// The edges, if the model is a graph that has them as atoms.
    pub fn of(model: &Instance) -> Option<Edges<'_>> {
        let atoms = &model.types.iter().find(|table| table.name == "E" && is_graph(model))?.cells;
        let ends = atoms.iter().map(|&edge| (edge, Default::default())).collect();
        let directions = relation(model, "src").zip(relation(model, "dst"));
        let mut edges = Edges { atoms, ends, directed: directions.is_some() };
        let (tables, edge_at) = match directions {
            Some((tails, heads)) => (vec![tails, heads], 0),
            None => (vec![relation(model, "inc")?], 1),
        };
        for pair in tables.iter().flat_map(|table| table.cells.chunks_exact(2)) {
            edges.ends.get_mut(&pair[edge_at])?.push(pair[1 - edge_at]);
        }
        // Relations that merely have these names are drawn as they are.
        (!edges.directed || edges.ends.values().all(|ends| ends.len() == 2)).then_some(edges)
    }
}
