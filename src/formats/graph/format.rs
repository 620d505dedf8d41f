//! The formats of graphs, and telling them from a file's name and content.

use std::path::Path;

use super::{begins, dot, gml, graph6, numbered};
use crate::formats::Source;

/// A way to write a graph down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// A row for each edge
    #[value(name = "edges", aliases = ["edgelist", "ncol"])]
    EdgeList,
    /// A spreadsheet with a row for each edge
    Csv,
    /// The same with tabs
    Tsv,
    /// The numbers of vertices and edges, and then a row for each edge
    Counted,
    /// A row for each vertex, followed by its neighbours
    #[value(aliases = ["adjlist", "adjacency-list"])]
    Adjacency,
    /// An adjacency matrix
    Matrix,
    /// METIS
    Metis,
    /// PACE's .gr
    #[value(alias = "gr")]
    Pace,
    /// PACE's hypergraphs, and those of hMETIS
    #[value(aliases = ["hgr", "hmetis"])]
    Hypergraph,
    /// DIMACS
    #[value(alias = "col")]
    Dimacs,
    /// SteinLib, and PACE 2018
    #[value(name = "steinlib", alias = "stp")]
    SteinLib,
    /// Matrix Market
    #[value(name = "mtx", alias = "matrix-market")]
    MatrixMarket,
    /// Pajek
    #[value(alias = "net")]
    Pajek,
    /// graph6 or digraph6
    #[value(aliases = ["g6", "d6", "digraph6"])]
    Graph6,
    /// sparse6
    #[value(alias = "s6")]
    Sparse6,
    /// GraphML
    #[value(name = "graphml")]
    GraphMl,
    /// GEXF
    Gexf,
    /// GML
    Gml,
    /// Graphviz's DOT
    #[value(alias = "gv")]
    Dot,
    /// JSON with nodes and links
    #[value(alias = "node-link")]
    Json,
}

impl Format {
    /// The format of a text: the one that it declares, else that of its extension or its content.
    ///
    /// An edge list stands for any bare table, which may yet turn out to be a matrix or the like.
    pub(crate) fn of(source: &Source) -> Format {
        let named = Format::with_extension(&source.extension());
        Format::declared(&source.text).unwrap_or_else(|| match named {
            // These extensions are used for all sorts of things.
            None | Some(Format::EdgeList) => Format::of_content(&source.text),
            Some(format @ (Format::Metis | Format::Pajek | Format::Matrix | Format::Adjacency)) => {
                numbered::recognise(&source.text).unwrap_or(format)
            }
            Some(format) => format,
        })
    }

    /// The format that the extension of `path` names, for writing. A `.json` file is an answer.
    pub(crate) fn named(path: &Path) -> Option<Format> {
        let format = Format::with_extension(&path.extension()?.to_string_lossy().to_lowercase());
        format.filter(|&format| format != Format::Json)
    }

    /// Whether it is a table with a row for each edge, which runs from its first end to its second.
    pub(crate) fn is_table(self) -> bool {
        matches!(self, Format::EdgeList | Format::Csv | Format::Tsv)
    }

    pub(super) fn with_extension(extension: &str) -> Option<Format> {
        Some(match extension {
            "gr" => Format::Pace,
            "hgr" => Format::Hypergraph,
            "col" | "clq" | "dimacs" => Format::Dimacs,
            "stp" => Format::SteinLib,
            "graph" | "metis" => Format::Metis,
            "mtx" => Format::MatrixMarket,
            "net" | "paj" | "pajek" => Format::Pajek,
            "adjlist" | "multiline_adjlist" => Format::Adjacency,
            "matrix" => Format::Matrix,
            "g6" | "d6" | "graph6" => Format::Graph6,
            "s6" | "sparse6" => Format::Sparse6,
            "graphml" => Format::GraphMl,
            "gexf" => Format::Gexf,
            "gml" => Format::Gml,
            "dot" | "gv" => Format::Dot,
            "json" | "cyjs" => Format::Json,
            "edgelist" | "edges" | "el" | "txt" => Format::EdgeList,
            "csv" => Format::Csv,
            "tsv" => Format::Tsv,
            _ => return None,
        })
    }

    /// The format whose own mark opens the text.
    fn declared(text: &str) -> Option<Format> {
        let start = text.trim_start();
        if ["<?xml", "<!--", "<!doctype", "<graphml", "<gexf"].iter().any(|tag| begins(start, tag))
        {
            return Some(if super::xml::root(start) == "gexf" {
                Format::Gexf
            } else {
                Format::GraphMl
            });
        }
        if begins(start, "%%MatrixMarket") || begins(start, "%MatrixMarket") {
            return Some(Format::MatrixMarket);
        }
        let line = start
            .lines()
            .map(str::trim)
            .find(|line| !matches!(line.bytes().next(), None | Some(b'%' | b'#')))?;
        let mut words = line.split_ascii_whitespace().map(str::to_ascii_lowercase);
        match (words.next()?.as_str(), words.next().as_deref(), words.next()) {
            ("33d32945", ..) | ("section", Some("graph" | "comment" | "comments"), None) => {
                Some(Format::SteinLib)
            }
            ("*vertices" | "*network", ..) => Some(Format::Pajek),
            _ => None,
        }
    }

    fn of_content(text: &str) -> Format {
        let is_json = |start: &str| {
            let rest = start.strip_prefix(['{', '[']).map(str::trim_start);
            rest.is_some_and(|rest| rest.starts_with(['"', '{', '[', '}', ']']))
        };
        if let Some(format) = numbered::recognise(text).or_else(|| graph6::recognise(text)) {
            format
        } else if is_json(text.trim_start()) {
            Format::Json
        } else if gml::recognise(text) {
            Format::Gml
        } else if dot::recognise(text) {
            Format::Dot
        } else {
            Format::EdgeList
        }
    }
}
