//! A model as a drawing.
//!
//! An atom is a node, a set is a mark on its members, and a tuple is an arrow from its first atom
//! to its last, unless the [`Roles`] say otherwise. A symmetric relation is drawn as lines. In a
//! graph, the atoms of `E` become the lines themselves, and a set of edges colours them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::drawing::{Arrow, Drawing, Line, Meaning, Node};
use super::edges::{self, Edges};
use super::roles::{Roles, Treatment, stem};
use super::view::Role;
use super::{View, cayley};
use crate::formats::theme::Settings;
use crate::report::operation::{Grid, eponymous, truth};
use crate::solve::{Instance, Table};

/// Up to this many arrows carry the name of their relation; more have just its colour.
const MAX_NAMED: usize = 24;

struct Artist<'a> {
    model: &'a Instance,
    roles: &'a Roles<'a>,
    edges: Option<&'a Edges<'a>>,
    drawing: Drawing,
    /// The node of each atom that has one.
    nodes: Vec<Option<usize>>,
    settings: FxHashMap<u32, (Settings, &'a str)>,
    /// The atoms that have no nodes, and yet are not hidden.
    values: FxHashSet<u32>,
}

/// The drawings of the stills of one model, which are to look alike.
pub(super) fn draw(stills: &[&Instance], roles: &Roles<'_>, view: &View) -> Vec<Drawing> {
    let mut drawings: Vec<Drawing> = stills.iter().map(|still| draw_one(still, roles)).collect();
    name_arrows(&mut drawings, stills[0], roles);
    if view.theme.is_none() {
        colour_by_set(&mut drawings);
    }
    drawings
}

fn draw_one(model: &Instance, roles: &Roles<'_>) -> Drawing {
    let edges = Edges::of(model);
    let values = model.types.iter().filter(|kind| roles.is_value(&kind.name));
    let mut artist = Artist {
        model,
        roles,
        edges: edges.as_ref(),
        drawing: Drawing { is_graph: edges::is_graph(model), ..Drawing::default() },
        nodes: vec![None; model.atoms.len()],
        settings: roles.atoms(model),
        values: values.flat_map(|kind| &kind.cells).copied().collect(),
    };
    let is_drawn = |table: &&Table| table.name != "Int" && !(table.name == "E" && edges.is_some());
    artist.types(&Vec::from_iter(model.types.iter().filter(is_drawn)));
    let relations =
        model.relations.iter().filter(|it| !edges::is_implied(model, it, edges.is_some()));
    let tables = relations.map(|it| (it, false)).chain(model.witnesses.iter().map(|it| (it, true)));
    let tables = tables.filter(|(table, _)| roles.of(table).role != Role::Hidden);
    let (sets, others): (Vec<_>, Vec<_>) = tables.partition(|(table, _)| table.arity == 1);
    let has_tables = others.iter().any(|(table, _)| roles.of(table).role == Role::Table);
    let eponyms = has_tables.then(|| eponymous(model)).flatten();
    let names = eponyms.as_ref().unwrap_or(model.shown());
    for &(table, is_witness) in &others {
        let treatment = roles.of(table);
        match treatment.role {
            Role::Table => {
                let grid = Grid::of_function(model, table);
                artist
                    .drawing
                    .tables
                    .extend(grid.map(|it| cayley::tabulate(&table.name, &it, names)));
            }
            Role::Drawn => artist.arrows(table, is_witness),
            Role::Attribute | Role::Hidden => {}
        }
    }
    artist.edges(&sets);
    sets.iter().for_each(|&(set, is_witness)| artist.marks(set, is_witness, names));
    for (table, _) in others {
        let Treatment { role, is_both, .. } = *roles.of(table);
        let is_whole = role == Role::Attribute || is_both;
        if is_whole || (role == Role::Drawn && !roles.is_themed()) {
            artist.attributes(table, is_whole);
        }
    }
    artist.finish()
}

/// Labels the arrows with their relations, if they are few and of several relations.
fn name_arrows(drawings: &mut [Drawing], model: &Instance, roles: &Roles<'_>) {
    let mut layers = drawings.iter().flat_map(|drawing| &drawing.arrows).map(|arrow| &arrow.layer);
    let is_mixed = layers.next().is_some_and(|first| layers.any(|layer| layer != first));
    let are_few = drawings.iter().all(|drawing| drawing.arrows.len() <= MAX_NAMED);
    let plain = drawings.iter_mut().flat_map(|drawing| &mut drawing.arrows);
    for arrow in plain.filter(|arrow| are_few && arrow.label.is_empty()) {
        let mut tables = model.relations.iter().chain(&model.witnesses);
        let Some(table) = tables.find(|table| table.name == arrow.layer) else { continue };
        match &roles.of(table).settings.label {
            Some(label) => arrow.label.clone_from(label),
            None if is_mixed && !edges::is_structure(&table.name) => {
                arrow.label = field(table).into()
            }
            None => {}
        }
    }
}

/// Where the types tell no atoms apart that their names do not, colour is free to show the sets.
fn colour_by_set(drawings: &mut [Drawing]) {
    let marks = |node: &Node| -> Vec<String> {
        node.lines.iter().filter(|line| line.is_mark()).map(|line| line.name.clone()).collect()
    };
    let suits = |Drawing { nodes, is_graph, .. }: &Drawing| {
        let groups = FxHashSet::from_iter(nodes.iter().map(|node| &node.group)).len();
        let counts = || nodes.iter().map(|node| marks(node).len());
        match groups {
            0 | 1 => *is_graph || counts().all(|count| count < 2),
            _ => groups == nodes.len() && counts().all(|count| count == 1),
        }
    };
    let has_marks =
        |it: &Drawing| it.is_graph || it.nodes.iter().any(|node| !marks(node).is_empty());
    if drawings.iter().all(suits) && drawings.iter().any(has_marks) {
        let nodes = drawings.iter_mut().flat_map(|drawing| &mut drawing.nodes);
        nodes.for_each(|node| node.group = marks(node).join(", "));
    }
}

/// A relation's name without that of its owner, which its node shows.
fn field(table: &Table) -> &str {
    table.name.rsplit_once('.').map_or(&table.name, |(_, field)| field)
}

impl Artist<'_> {
    fn node(&mut self, atom: u32) -> usize {
        *self.nodes[atom as usize].get_or_insert_with(|| {
            self.drawing.nodes.push(Node {
                label: self.model.shown()[atom as usize].clone(),
                atom: Some(atom),
                place: self.model.notation.places.get(atom as usize).copied().flatten(),
                ..Node::default()
            });
            self.drawing.nodes.len() - 1
        })
    }

    fn is_hidden(&self, atom: u32) -> bool {
        self.settings.get(&atom).is_some_and(|(settings, _)| settings.visible == Some(false))
    }

    fn is_edge(&self, atom: u32) -> bool {
        self.edges.is_some_and(|edges| edges.ends.contains_key(&atom))
    }

    /// Whether what is said of the atom goes among the facts.
    fn is_value(&self, atom: u32) -> bool {
        self.values.contains(&atom) && self.is_hidden(atom) || self.nodes[atom as usize].is_none()
    }

    /// An atom's group is the type that it is named after, or else its smallest. Its other types
    /// are marks, unless they hold the whole group.
    fn types(&mut self, types: &[&Table]) {
        let mut groups: Vec<usize> = Vec::new();
        for (at, table) in types.iter().enumerate() {
            for &atom in &table.cells {
                let (node, stem) = (self.node(atom), stem(&self.model.shown()[atom as usize]));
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
                    let (layer, name) = (table.name.clone(), table.name.clone());
                    node.lines.push(Line { layer, name, ..Line::default() });
                }
            }
        }
    }

    /// The name of a tuple's arrow or attribute: that of its relation, with its middle atoms.
    fn heading(&self, table: &Table, middle: &[u32]) -> String {
        let name = self.roles.of(table).settings.label.as_deref().unwrap_or(field(table));
        let names = Vec::from_iter(middle.iter().map(|&atom| &*self.model.shown()[atom as usize]));
        if middle.is_empty() { name.to_owned() } else { format!("{name}[{}]", names.join(", ")) }
    }

    fn arrows(&mut self, table: &Table, emphasised: bool) {
        let (treatment, layer) = (self.roles.of(table), &table.name);
        let (undirected, settings) = (treatment.is_undirected, &treatment.settings);
        self.drawing.inks.extend(settings.colour.map(|colour| (layer.clone(), colour)));
        for tuple in table.cells.chunks_exact(table.arity) {
            let &[first, ref middle @ .., last] = tuple else { continue };
            if (undirected && first > last) || self.is_hidden(first) || self.is_hidden(last) {
                continue;
            }
            let mut meaning: Meaning = smallvec![tuple.into()];
            meaning.extend(undirected.then(|| smallvec![last, first]));
            let arrow = Arrow {
                from: self.node(first),
                to: self.node(last),
                label: if middle.is_empty() { String::new() } else { self.heading(table, middle) },
                layer: layer.clone(),
                undirected,
                emphasised,
                stroke: settings.stroke.unwrap_or_default(),
                meaning,
                ..Arrow::default()
            };
            self.drawing.arrows.push(arrow);
        }
    }

    /// A line for the tuples that differ only in their last atom: for all, or those without arrows.
    fn attributes(&mut self, table: &Table, is_whole: bool) {
        let (last, tuples) = (table.arity - 1, table.cells.chunks_exact(table.arity));
        let is_due = |it: &&[u32]| is_whole || self.is_hidden(it[0]) || self.is_hidden(it[last]);
        let mut tuples: Vec<&[u32]> = tuples.filter(is_due).collect();
        tuples.sort_by_key(|tuple| &tuple[..last]);
        for row in tuples.chunk_by(|a, b| a[..last] == b[..last]) {
            let (owner, is_fact) = (row[0][0], self.is_value(row[0][0]));
            let mut meaning: Meaning = row.iter().map(|&tuple| tuple.into()).collect();
            let unseen = row.iter().map(|tuple| tuple[last]);
            let unseen = unseen.filter(|&atom| self.is_hidden(atom) || self.is_value(atom));
            meaning.extend(unseen.map(|atom| smallvec![atom]));
            let line = Line {
                layer: table.name.clone(),
                name: self.heading(table, &row[0][usize::from(!is_fact)..last]),
                values: row
                    .iter()
                    .map(|it| self.model.shown()[it[last] as usize].clone())
                    .collect(),
                meaning,
                ..Line::default()
            };
            match self.nodes[owner as usize].filter(|_| !is_fact) {
                Some(node) => self.drawing.nodes[node].lines.push(line),
                None => self.drawing.facts.push(line),
            }
        }
    }

    /// Marks the members of a set, and lists those that are values. `names` is for these.
    fn marks(&mut self, set: &Table, is_witness: bool, names: &[String]) {
        let (settings, layer) = (&self.roles.of(set).settings, set.name.clone());
        let name = settings.label.clone().unwrap_or_else(|| set.name.clone());
        let mark = Line { layer, name, ..Line::default() };
        let mut fact = mark.clone();
        if let Some(value) = truth(self.model, set) {
            fact.values.push(value.to_string());
            return self.drawing.facts.push(fact);
        } else if settings.show_label == Some(false) || mark.name.is_empty() {
            return;
        }
        for &atom in &set.cells {
            if let Some(node) = self.nodes[atom as usize].filter(|_| !self.is_value(atom)) {
                self.drawing.nodes[node].lines.push(mark.clone());
                self.drawing.nodes[node].emphasised |= is_witness;
            } else if !self.is_edge(atom) && names[atom as usize] != set.name {
                fact.values.push(names[atom as usize].clone());
                fact.meaning.push(smallvec![atom]);
            }
        }
        self.drawing.facts.extend(Some(fact).filter(|fact| !fact.is_mark()));
    }

    /// A line for each edge, in the layer of the sets that hold it. A hyperedge is a node.
    fn edges(&mut self, sets: &[(&Table, bool)]) {
        let Some(edges) = self.edges else { return };
        let mut holders: FxHashMap<u32, Vec<&str>> = FxHashMap::default();
        for (set, _) in sets {
            let held = set.cells.iter().filter(|atom| edges.ends.contains_key(atom));
            held.for_each(|&edge| holders.entry(edge).or_default().push(&set.name));
        }
        for &edge in edges.atoms {
            let (held, atoms) = (holders.get(&edge), &edges.ends[&edge]);
            if self.is_hidden(edge) {
                continue;
            }
            let mut meaning: Meaning = smallvec![smallvec![edge]];
            if let [from, to] = atoms[..] {
                meaning.push(smallvec![from, to]);
                meaning.extend((!edges.directed).then(|| smallvec![to, from]));
            }
            let line = |from, to| Arrow {
                from,
                to,
                layer: held.map_or_else(|| "E".to_owned(), |names| names.join(", ")),
                undirected: !edges.directed,
                emphasised: held.is_some(),
                meaning: meaning.clone(),
                ..Arrow::default()
            };
            let ends: Vec<usize> = atoms.iter().map(|&end| self.node(end)).collect();
            match (&ends[..], self.nodes[edge as usize]) {
                (&[only], None) => self.drawing.arrows.push(line(only, only)),
                (&[from, to], None) => self.drawing.arrows.push(line(from, to)),
                (&[from, to], Some(middle)) => {
                    self.drawing.arrows.extend([line(from, middle), line(middle, to)]);
                }
                _ => {
                    let middle = self.node(edge);
                    self.drawing.arrows.extend(ends.iter().map(|&end| line(middle, end)));
                }
            }
        }
    }

    /// Gives the nodes their settings, and takes out those that are hidden.
    fn finish(self) -> Drawing {
        let Artist { mut drawing, settings, .. } = self;
        if settings.is_empty() {
            return drawing;
        }
        let ends = drawing.arrows.iter().flat_map(|arrow| [arrow.from, arrow.to]);
        let (connected, mut kept) = (FxHashSet::from_iter(ends), Vec::new());
        for (at, node) in drawing.nodes.iter_mut().enumerate() {
            let Some((own, source)) = node.atom.and_then(|atom| settings.get(&atom)) else {
                kept.push(at);
                continue;
            };
            let is_idle = own.hide_unconnected == Some(true) && !connected.contains(&at);
            kept.extend((own.visible != Some(false) && !is_idle).then_some(at));
            node.outline = own.outline.unwrap_or_default();
            node.stroke = own.stroke.unwrap_or_default();
            let (name, number) = node.label.split_at(stem(&node.label).len());
            let number = if own.number_atoms == Some(false) { "" } else { number };
            node.label = format!("{}{number}", own.label.as_deref().unwrap_or(name));
            if let Some(colour) = own.colour {
                node.group = (*source).to_owned();
                if drawing.fills.iter().all(|(name, _)| name != source) {
                    drawing.fills.push((node.group.clone(), colour));
                }
            }
        }
        drawing.induced(&kept)
    }
}
