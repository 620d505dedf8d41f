//! Graphs in the formats that people have them in.

mod adjacency;
mod arcs;
mod builder;
mod columns;
mod dot;
mod doubts;
mod foreign;
mod format;
mod gexf;
mod gml;
mod graph6;
mod graphml;
mod header;
mod json;
mod matrix;
mod matrix_market;
mod metis;
mod numbered;
mod pajek;
mod rows;
mod steinlib;
mod table;
mod td;
#[cfg(test)]
mod tests;
mod vertices;
mod words;

use std::io::{self, Write};

use super::{Diagnostic, Source, xml};
use crate::graph::decimal::Mark;
use crate::graph::{Attribute, Graph};
pub(crate) use dot::quoted as dot_string;
pub use format::Format;
pub(crate) use graph6::write_graph6;
pub(crate) use td::{read_decomposition, write_decomposition};

/// The most vertices of a graph.
const MAX_VERTICES: u32 = 50_000_000;
/// The most edges of a graph.
const MAX_EDGES: u32 = 200_000_000;

/// What the user says of a graph's file, where the file may not.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options<'a> {
    pub format: Option<Format>,
    /// The columns of a table that hold the ends: their names, or their numbers from 1.
    pub ends: Option<[&'a str; 2]>,
    /// A table of the vertices and their attributes.
    pub vertices: Option<&'a Source>,
    /// The vertex attribute that names the vertices.
    pub names: Option<&'a str>,
    pub mark: Option<Mark>,
}

/// A graph with the format that it was found in, and the guesses that the user should hear of.
#[derive(Debug)]
pub(crate) struct Reading {
    pub graph: Graph,
    pub format: Format,
    pub notes: Vec<String>,
}

/// Reads a graph. Unless the options give it, the format follows from the content and the extension.
pub(crate) fn read(source: &Source, options: Options<'_>) -> Result<Reading, Diagnostic> {
    let (mut format, mut notes) =
        (options.format.unwrap_or_else(|| Format::of(source)), Vec::new());
    if options.ends.is_some() && !format.is_table() {
        let message = format!("--ends names columns of edges, and {} has none", source.name);
        return Err(Diagnostic::new(message));
    }
    let mut graph = match format {
        Format::Pace | Format::Dimacs => numbered::read(source),
        Format::Hypergraph if numbered::recognise(&source.text).is_some() => numbered::read(source),
        Format::Hypergraph => numbered::read_hmetis(source),
        Format::Counted => numbered::read_counted(source),
        Format::Metis => metis::read(source),
        Format::SteinLib => steinlib::read(source, &mut notes),
        Format::MatrixMarket => matrix_market::read(source, &mut notes),
        Format::Pajek => pajek::read(source),
        Format::Graph6 | Format::Sparse6 => graph6::read(source),
        Format::GraphMl => graphml::read(source),
        Format::Gexf => gexf::read(source),
        Format::Gml => gml::read(source),
        Format::Dot => dot::read(source),
        Format::Json => json::read(source),
        Format::Adjacency => adjacency::read(source),
        Format::Matrix => matrix::read(
            source,
            &rows::Rows::split(source, source.extension().ends_with("sv"))?,
            &mut notes,
        ),
        Format::EdgeList | Format::Csv | Format::Tsv => {
            table::read(source, &mut format, options, &mut notes)
        }
    }?;
    if let Some(table) = options.vertices {
        vertices::add_table(&mut graph, table, &mut notes)?;
    }
    if let Some(attribute) = options.names {
        vertices::rename(&mut graph, attribute)?;
        graph.is_renamed = true;
    }
    let (vertices, edges) = (graph.vertex_count() as usize, graph.edge_count() as usize);
    for (columns, count) in
        [(&mut graph.vertex_attributes, vertices), (&mut graph.edge_attributes, edges)]
    {
        for column in columns {
            column.values.resize(count, None);
            column.mark = options.mark.unwrap_or(column.mark);
        }
    }
    notes.extend(graph.note_on_like_names());
    Ok(Reading { graph, format, notes })
}

/// The format to write a graph in that was read in this one.
pub(crate) fn writable(format: Format) -> Format {
    use Format as F;
    match format {
        F::Counted | F::Adjacency | F::Matrix | F::Metis | F::SteinLib | F::MatrixMarket => {
            F::GraphMl
        }
        F::Pajek | F::Gexf | F::Json => F::GraphMl,
        own => own,
    }
}

/// Writes a graph so that it reads back with its edges, directions and attributes, or else fails.
///
/// The formats that number their vertices do not keep the names.
pub(crate) fn write(out: &mut dyn Write, graph: &Graph, format: Format) -> io::Result<()> {
    let takes_hyperedges = matches!(format, Format::Hypergraph | Format::GraphMl);
    if !takes_hyperedges && graph.edges().any(|ends| !(1..=2).contains(&ends.len())) {
        return Err(io::Error::other("only .hgr and .graphml files can hold hyperedges"));
    }
    if graph.directed && !graph.two_way.is_empty() {
        return write(out, &graph.clone().with_both_arcs(), format);
    }
    let is_weight = |column: &Attribute| {
        let is_number = |value: &str| value.parse::<f64>().is_ok();
        column.name == "weight" && column.values.iter().flatten().all(|value| is_number(value))
    };
    let is_lost = |&(column, of_edges): &(&Attribute, bool)| match format {
        Format::GraphMl | Format::Gml | Format::Dot => false,
        Format::Dimacs => !is_weight(column),
        Format::Pace => !(graph.directed && is_weight(column)),
        _ => !(format.is_table() && of_edges),
    };
    let of_vertices = graph.vertex_attributes.iter().map(|column| (column, false));
    let mut columns = of_vertices.chain(graph.edge_attributes.iter().map(|column| (column, true)));
    if let Some((column, _)) = columns.find(is_lost) {
        return Err(cannot_hold("the attribute", &column.name));
    }
    match format {
        Format::Pace | Format::Hypergraph | Format::Dimacs => numbered::write(out, graph, format),
        Format::Graph6 => write_graph6(out, graph),
        Format::Sparse6 => graph6::write_sparse6(out, graph),
        Format::GraphMl => graphml::write(out, graph),
        Format::Gml => gml::write(out, graph),
        Format::Dot => dot::write(out, graph),
        Format::EdgeList => table::write(out, graph, b' '),
        Format::Csv => table::write(out, graph, b','),
        Format::Tsv => table::write(out, graph, b'\t'),
        _ => Err(io::Error::other("this format is only read; write a .graphml file")),
    }
}

/// The error for what a format has no way to say.
pub(super) fn cannot_hold(kind: &str, text: &str) -> io::Error {
    io::Error::other(format!("this format cannot hold {kind} {text:?}; write a .graphml file"))
}

/// Whether `text` begins with `prefix`, in any letter case.
fn begins(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// The first and the last end of an edge.
fn tail_and_head(ends: &[u32]) -> (u32, u32) {
    (ends[0], ends[ends.len() - 1])
}

/// The names and values of the attributes that a vertex or an edge has.
fn values(attributes: &[Attribute], index: u32) -> impl Iterator<Item = (&str, &str)> {
    attributes.iter().filter_map(move |column| Some((column.name.as_str(), column.get(index)?)))
}

/// An error about a file that stops too soon.
fn error_at_end(source: &Source, message: impl Into<String>) -> Diagnostic {
    let end = source.text.trim_end().len();
    source.error(end..end, message)
}
