//! Graphs as systems, and back.

use super::names::Numbering;
use super::{Hints, Kind, Names, System};
use crate::automata::lts::{Edge, Lts};
use crate::formats::graph::{self, Format, Reading};
use crate::formats::{Diagnostic, Source};
use crate::graph::{Attribute, Graph};

/// A table of edges has no way to give directions, so its edges run from the first column to the
/// second. In the other formats an undirected edge is a step each way.
pub(super) fn read(
    source: &Source,
    hints: Hints<'_>,
    options: graph::Options<'_>,
    notify: fn(&str),
) -> Result<System, Diagnostic> {
    let Reading { graph, format, notes } = graph::read(source, options)?;
    notes.iter().for_each(|note| notify(note));
    if graph.edges().any(|ends| !(1..=2).contains(&ends.len())) {
        return Err(Diagnostic::new(format!(
            "{} has a hyperedge, and a transition has two ends",
            source.name
        )));
    }
    let in_order = format.is_table() || format == Format::Adjacency;
    let all_two_way = graph.edge_count() > 0 && graph.two_way.len() == graph.edge_count() as usize;
    let directed = hints.directed || (graph.directed || in_order) && !all_two_way;
    if !directed {
        notify(&format!(
            "{} is undirected, so each edge goes both ways; --directed keeps one",
            source.name
        ));
    }
    let missing = |name: &str, owners: &str, known: &[Attribute]| {
        Diagnostic::new(format!("the {owners} of {} have no attribute `{name}`", source.name))
            .suggest(name, known.iter().map(|attribute| attribute.name.as_str()))
    };
    let label = match hints.label {
        Some("none") => None,
        Some(name) => Some(
            graph
                .edge_attribute(name)
                .ok_or_else(|| missing(name, "edges", &graph.edge_attributes))?,
        ),
        None => graph.edge_attribute("label"),
    };
    if let Some(unused) =
        graph.edge_attributes.first().filter(|_| label.is_none() && hints.label.is_none())
    {
        notify(&format!(
            "the edges of {} are read without labels; `--label {}` uses that attribute",
            source.name, unused.name
        ));
    }
    let colour = |name| {
        graph
            .vertex_attribute(name)
            .ok_or_else(|| missing(name, "vertices", &graph.vertex_attributes))
    };
    let colour = hints.colour.map(colour).transpose()?;

    let mut labels = Numbering::default();
    let mut transitions =
        Vec::with_capacity(graph.edge_count() as usize * (2 - usize::from(directed)));
    for (edge, ends) in (0..).zip(graph.edges()) {
        let (from, to) = (ends[0], ends[ends.len() - 1]);
        let label = labels.number(label.and_then(|label| label.get(edge)).unwrap_or(""));
        transitions.push((from, Edge { label, state: to }));
        let goes_back = !directed || !hints.directed && graph.is_two_way(edge);
        transitions.extend(goes_back.then_some((to, Edge { label, state: from })));
    }
    let lts = Lts::new(graph.vertex_count(), transitions.iter().copied());
    let mut blocks = Numbering::default();
    blocks.number("");
    let block = |vertex| {
        colour.and_then(|colour| colour.get(vertex)).map_or(0, |value| blocks.number(value))
    };
    let colours = (0..graph.vertex_count()).map(block).collect();
    let [label, colour] =
        [label, colour].map(|attribute| attribute.map(|attribute| attribute.name.clone()));
    let (colour_names, labels) = (blocks.texts, labels.texts);
    let names = if graph.names.is_empty() {
        Names::Counted { first: graph.first_number }
    } else {
        Names::Text(graph.names)
    };
    Ok(System {
        kind: Kind::Graph { format: graph::writable(format), directed, label, colour },
        lts,
        labels,
        names,
        root: None,
        colours,
        colour_names,
    })
}

/// The graph of a system, with its labels and initial blocks as attributes. Blocks that came from a
/// file of their own stay out of a format that has no place for them.
pub(super) fn to_graph(system: &System, format: Format) -> Graph {
    let (directed, label, colour) = match &system.kind {
        Kind::Graph { directed, label, colour, .. } => {
            (*directed, label.as_deref(), colour.as_deref())
        }
        _ => (true, None, None),
    };
    let mut graph = Graph::with_vertices(system.lts.states());
    graph.directed = directed;
    match &system.names {
        Names::Counted { first } => graph.first_number = *first,
        names => {
            graph.names = (0..system.lts.states()).map(|state| names.of(state).into()).collect()
        }
    }
    let edges = system.lts.transitions().filter(|&(from, edge)| directed || from <= edge.state);
    edges.clone().for_each(|(from, edge)| graph.add_edge(&[from, edge.state]));
    let labels = edges.map(|(_, edge)| &system.labels[edge.label as usize]);
    graph.edge_attributes.extend(attribute(label.unwrap_or("label"), labels));
    let colours = system.colours.iter().map(|&colour| &system.colour_names[colour as usize]);
    if colour.is_some() || matches!(format, Format::GraphMl | Format::Gml | Format::Dot) {
        graph.vertex_attributes.extend(attribute(colour.unwrap_or("block"), colours));
    }
    graph
}

/// An attribute with these values, unless all are empty.
fn attribute<'a>(
    name: &str,
    values: impl Iterator<Item = &'a String> + Clone,
) -> Option<Attribute> {
    values.clone().any(|value| !value.is_empty()).then(|| Attribute {
        name: name.to_owned(),
        values: values.map(|value| (!value.is_empty()).then(|| value.as_str().into())).collect(),
        ..Attribute::default()
    })
}
