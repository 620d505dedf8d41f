//! Graphs in the formats that people have them in.

mod builder;
mod dot;
mod gml;
mod graph6;
mod graphml;
mod header;
mod numbered;
mod rows;
mod table;
mod td;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;

use super::{Diagnostic, Source};
use crate::graph::{Attribute, Graph};
pub(crate) use dot::quoted as dot_string;
pub(crate) use graph6::write_graph6;
pub(crate) use td::{read_decomposition, write_decomposition};

/// The most vertices of a graph.
const MAX_VERTICES: u32 = 50_000_000;
/// The most edges of a graph.
const MAX_EDGES: u32 = 200_000_000;

/// A way to write a graph down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Pace,
    /// PACE's hypergraphs, and those of hMETIS.
    Hypergraph,
    Dimacs,
    /// With digraph6.
    Graph6,
    Sparse6,
    GraphMl,
    Gml,
    Dot,
    EdgeList,
    Csv,
    Tsv,
}

impl Format {
    /// The format of a text: that of its extension, else that of its content.
    pub fn of(source: &Source) -> Format {
        match Format::with_extension(&source.extension()) {
            // These extensions are used for all sorts of things.
            None | Some(Format::EdgeList) => Format::of_content(&source.text),
            Some(format) => format,
        }
    }

    /// The format that the extension of `path` names.
    pub fn named(path: &Path) -> Option<Format> {
        Format::with_extension(&path.extension()?.to_string_lossy().to_lowercase())
    }

    fn with_extension(extension: &str) -> Option<Format> {
        Some(match extension {
            "gr" => Format::Pace,
            "hgr" => Format::Hypergraph,
            "col" | "clq" | "dimacs" => Format::Dimacs,
            "g6" | "d6" | "graph6" => Format::Graph6,
            "s6" | "sparse6" => Format::Sparse6,
            "graphml" => Format::GraphMl,
            "gml" => Format::Gml,
            "dot" | "gv" => Format::Dot,
            "edgelist" | "edges" | "el" | "txt" => Format::EdgeList,
            "csv" => Format::Csv,
            "tsv" => Format::Tsv,
            _ => return None,
        })
    }

    fn of_content(text: &str) -> Format {
        let start = text.trim_start();
        if let Some(format) = numbered::recognise(text).or_else(|| graph6::recognise(text)) {
            format
        } else if ["<?xml", "<!", "<graphml", "<gexf"].iter().any(|tag| begins(start, tag)) {
            Format::GraphMl
        } else if gml::recognise(text) {
            Format::Gml
        } else if dot::recognise(text) {
            Format::Dot
        } else {
            Format::EdgeList
        }
    }
}

/// Reads a graph. The format follows from the extension, else from the content.
pub(crate) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let mut graph = match Format::of(source) {
        Format::Pace | Format::Dimacs => numbered::read(source),
        Format::Hypergraph if numbered::recognise(&source.text).is_some() => numbered::read(source),
        Format::Hypergraph => numbered::read_hmetis(source),
        Format::Graph6 | Format::Sparse6 => graph6::read(source),
        Format::GraphMl => graphml::read(source),
        Format::Gml => gml::read(source),
        Format::Dot => dot::read(source),
        Format::EdgeList => table::read(source, false),
        Format::Csv | Format::Tsv => table::read(source, true),
    }?;
    let (vertices, edges) = (graph.vertex_count() as usize, graph.edge_count() as usize);
    graph.vertex_attributes.iter_mut().for_each(|column| column.values.resize(vertices, None));
    graph.edge_attributes.iter_mut().for_each(|column| column.values.resize(edges, None));
    Ok(graph)
}

/// Writes a graph, with its names, directions and attributes as far as the format has them.
pub(crate) fn write(out: &mut dyn Write, graph: &Graph, format: Format) -> io::Result<()> {
    let takes_hyperedges = matches!(format, Format::Hypergraph | Format::GraphMl);
    if !takes_hyperedges && graph.edges().any(|ends| !(1..=2).contains(&ends.len())) {
        return Err(io::Error::other("only .hgr and .graphml files can hold hyperedges"));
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
    }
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
