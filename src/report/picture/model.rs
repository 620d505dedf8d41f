//! A model as a drawing.
//!
//! An atom is a node, a set is a mark on its members, and a tuple is an arrow from its first atom
//! to its last. A symmetric relation is drawn as lines. In a graph, the atoms of `E` become the
//! lines themselves, and a set of edges colours them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Drawing, Node};
use crate::solve::{Instance, Table};

/// The layers that are a declared structure, and are drawn in grey.
pub(super) const STRUCTURE: [&str; 4] = ["E", "adj", "arc", "succ"];
/// Up to this many arrows carry the name of their relation; more have just its colour.
const MAX_NAMED: usize = 24;
/// Up to this many nodes name the set whose colour they have.
const MAX_MARKED: usize = 120;

struct Artist<'a> {
    model: &'a Instance,
    drawing: Drawing,
    /// The node of each atom that has one.
    nodes: Vec<Option<usize>>,
}

/// The drawing of a model.
pub(super) fn draw(model: &Instance) -> Drawing {
    let nodes = vec![None; model.atoms.len()];
    let mut artist = Artist { model, drawing: Drawing::default(), nodes };
    let edges = Edges::of(model);
    let has = |name| relation(model, name).is_some();
    let is_implied = |table: &Table| match table.name.as_str() {
        "inc" | "src" | "dst" => edges.is_some(),
        "adj" => edges.is_some() || (has("arc") && is_graph(model)),
        "arc" => edges.is_some(),
        "less" => has("succ") && model.types.iter().all(|table| table.name == "P"),
        "above" => has("left") && model.types.iter().all(|table| table.name == "P"),
        _ => false,
    };
    let is_drawn = |table: &&Table| table.name != "Int" && !(table.name == "E" && edges.is_some());
    let types: Vec<&Table> = model.types.iter().filter(is_drawn).collect();
    artist.types(&types);
    let relations = model.relations.iter().filter(|table| !is_implied(table));
    let tables = relations.map(|table| (table, false));
    let tables: Vec<_> = tables.chain(model.witnesses.iter().map(|table| (table, true))).collect();
    tables.iter().filter(|(table, _)| table.arity > 1).for_each(|&(t, w)| artist.tuples(t, w));
    artist.name_arrows();
    let sets: Vec<_> = tables.into_iter().filter(|(table, _)| table.arity == 1).collect();
    if let Some(edges) = &edges {
        artist.edges(edges, &sets);
    }
    for (set, is_witness) in sets {
        for &atom in &set.cells {
            let is_line = edges.as_ref().is_some_and(|edges| edges.ends.contains_key(&atom));
            if !is_line || artist.nodes[atom as usize].is_some() {
                let node = artist.node(atom);
                artist.drawing.nodes[node].marks.push(set.name.clone());
                artist.drawing.nodes[node].emphasised |= is_witness;
            }
        }
    }
    if types.len() == 1 {
        colour_by_set(&mut artist.drawing.nodes);
    }
    artist.drawing
}

fn relation<'a>(model: &'a Instance, name: &str) -> Option<&'a Table> {
    model.relations.iter().find(|table| table.name == name && table.arity == 2)
}

fn is_graph(model: &Instance) -> bool {
    model.types.iter().any(|table| table.name == "V")
}

/// With one type, colour is free to show the sets, if no atom is in two.
fn colour_by_set(nodes: &mut [Node]) {
    if nodes.iter().all(|node| node.marks.len() < 2) {
        let many = nodes.len() > MAX_MARKED;
        for node in nodes {
            node.group = node.marks.first().cloned().unwrap_or_default();
            if many {
                node.emphasised |= node.marks.pop().is_some();
            }
        }
    }
}

/// The edges of a graph.
struct Edges<'a> {
    atoms: &'a [u32],
    ends: FxHashMap<u32, smallvec::SmallVec<[u32; 2]>>,
    directed: bool,
}

impl Edges<'_> {
    fn of(model: &Instance) -> Option<Edges<'_>> {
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

impl Artist<'_> {
    fn node(&mut self, atom: u32) -> usize {
        *self.nodes[atom as usize].get_or_insert_with(|| {
            let label = self.model.shown()[atom as usize].clone();
            self.drawing.nodes.push(Node { label, ..Node::default() });
            self.drawing.nodes.len() - 1
        })
    }

    /// An atom's group is the type that it is named after, or else its smallest. Its other types
    /// are marks, unless they hold the whole group.
    fn types(&mut self, types: &[&Table]) {
        let mut groups: Vec<usize> = Vec::new();
        for (at, table) in types.iter().enumerate() {
            for &atom in &table.cells {
                let (node, name) = (self.node(atom), &self.model.shown()[atom as usize]);
                let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '$');
                let rank = |table: &Table| (!table.name.ends_with(stem), table.cells.len());
                match groups.get_mut(node) {
                    Some(group) if rank(table) < rank(types[*group]) => *group = at,
                    Some(_) => {}
                    None => groups.push(at),
                }
            }
        }
        for (at, table) in types.iter().enumerate() {
            let nodes = table.cells.iter().filter_map(|&atom| self.nodes[atom as usize]);
            let mut shared = vec![0; types.len()];
            if nodes.clone().any(|node| groups[node] != at) {
                let members = FxHashSet::from_iter(&table.cells);
                let count =
                    |other: &&Table| other.cells.iter().filter(|a| members.contains(a)).count();
                shared = types.iter().map(count).collect();
            }
            for node in nodes {
                let (group, node) = (groups[node], &mut self.drawing.nodes[node]);
                if group == at {
                    node.group.clone_from(&table.name);
                } else if shared[group] < types[group].cells.len() {
                    node.marks.push(table.name.clone());
                }
            }
        }
    }

    fn tuples(&mut self, table: &Table, emphasised: bool) {
        let tuples = table.cells.chunks_exact(table.arity);
        let pairs = FxHashSet::from_iter(tuples.clone().filter(|tuple| tuple.len() == 2));
        let undirected = pairs.iter().any(|pair| pair[0] != pair[1])
            && pairs.iter().all(|pair| pairs.contains(&[pair[1], pair[0]][..]))
            && table.name != "arc";
        for tuple in tuples.filter(|tuple| !undirected || tuple[0] <= tuple[1]) {
            let [first, middle @ .., last] = tuple else { continue };
            let names = middle.iter().map(|&atom| self.model.shown()[atom as usize].as_str());
            let label = match Vec::from_iter(names).join(", ") {
                names if middle.is_empty() => names,
                names => format!("{}[{names}]", table.name),
            };
            let (from, to, layer) = (self.node(*first), self.node(*last), table.name.clone());
            self.drawing.arrows.push(Arrow { from, to, label, layer, undirected, emphasised });
        }
    }

    fn name_arrows(&mut self) {
        let arrows = &mut self.drawing.arrows;
        if arrows.len() <= MAX_NAMED && arrows.iter().any(|arrow| arrow.layer != arrows[0].layer) {
            let plain = arrows.iter_mut().filter(|arrow| arrow.label.is_empty());
            plain.filter(|arrow| !STRUCTURE.contains(&arrow.layer.as_str())).for_each(|arrow| {
                arrow.label.clone_from(&arrow.layer);
            });
        }
    }

    /// A line for each edge, in the layer of the sets that hold it. A hyperedge is a node.
    fn edges(&mut self, edges: &Edges<'_>, sets: &[(&Table, bool)]) {
        let mut holders: FxHashMap<u32, Vec<&str>> = FxHashMap::default();
        for (set, _) in sets {
            let held = set.cells.iter().filter(|atom| edges.ends.contains_key(atom));
            held.for_each(|&edge| holders.entry(edge).or_default().push(&set.name));
        }
        for edge in edges.atoms {
            let held = holders.get(edge);
            let line = |from, to| Arrow {
                from,
                to,
                label: String::new(),
                layer: held.map_or_else(|| "E".to_owned(), |names| names.join(", ")),
                undirected: !edges.directed,
                emphasised: held.is_some(),
            };
            let ends: Vec<usize> = edges.ends[edge].iter().map(|&end| self.node(end)).collect();
            match (&ends[..], self.nodes[*edge as usize]) {
                (&[only], None) => self.drawing.arrows.push(line(only, only)),
                (&[from, to], None) => self.drawing.arrows.push(line(from, to)),
                (&[from, to], Some(middle)) => {
                    self.drawing.arrows.extend([line(from, middle), line(middle, to)]);
                }
                _ => {
                    let middle = self.node(*edge);
                    self.drawing.arrows.extend(ends.iter().map(|&end| line(middle, end)));
                }
            }
        }
    }
}
