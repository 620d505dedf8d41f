//! Collecting a graph whose vertices have names.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{MAX_EDGES, MAX_VERTICES};
use crate::formats::{Diagnostic, Source};
use crate::graph::{Attribute, Graph};

/// The most places for attribute values: each attribute has one for every vertex or every edge.
const MAX_VALUES: u64 = 1 << 26;

/// What an attribute belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Vertex(u32),
    Edge(u32),
}

/// A graph that is being read. Arguments called `at` are slices of the source, for errors.
pub(super) struct Builder<'a> {
    source: &'a Source,
    pub graph: Graph,
    /// Each vertex with the hash of its name.
    numbers: HashTable<(u32, u32)>,
    /// Where each vertex was first used, as long as it is not declared.
    undeclared: FxHashMap<u32, &'a str>,
    /// The position of each attribute of the vertices, and of the edges.
    columns: [FxHashMap<String, usize>; 2],
}

impl<'a> Builder<'a> {
    /// An empty graph.
    pub fn new(source: &'a Source) -> Builder<'a> {
        Builder {
            source,
            graph: Graph::default(),
            numbers: HashTable::new(),
            undeclared: FxHashMap::default(),
            columns: Default::default(),
        }
    }

    /// The vertex with this name, if there is one.
    pub fn find(&self, name: &str) -> Option<u32> {
        let hash = FxBuildHasher.hash_one(name) as u32;
        let is_it = |&(vertex, known): &(u32, u32)| {
            known == hash && *self.graph.names[vertex as usize] == *name
        };
        self.numbers.find(spread(hash), is_it).map(|&(vertex, _)| vertex)
    }

    /// The vertex with this name, and whether it is new.
    pub fn vertex(&mut self, name: &str, at: &str) -> Result<(u32, bool), Diagnostic> {
        if let Some(vertex) = self.find(name) {
            return Ok((vertex, false));
        }
        if self.graph.vertex_count() == MAX_VERTICES {
            return Err(self.source.error_in(at, format!("more than {MAX_VERTICES} vertices")));
        }
        let (vertex, hash) = (self.graph.add_vertex(), FxBuildHasher.hash_one(name) as u32);
        self.graph.names.push(name.into());
        self.numbers.insert_unique(spread(hash), (vertex, hash), |&(_, hash)| spread(hash));
        Ok((vertex, true))
    }

    /// A vertex that must be declared exactly once, here.
    pub fn declare(&mut self, name: &str, at: &str) -> Result<u32, Diagnostic> {
        let (vertex, new) = self.vertex(name, at)?;
        if new || self.undeclared.remove(&vertex).is_some() {
            return Ok(vertex);
        }
        Err(self.source.error_in(at, format!("the node `{name}` is declared twice")))
    }

    /// A vertex that must be declared, earlier or later.
    pub fn mention(&mut self, name: &str, at: &'a str) -> Result<u32, Diagnostic> {
        let (vertex, new) = self.vertex(name, at)?;
        if new {
            self.undeclared.insert(vertex, at);
        }
        Ok(vertex)
    }

    /// Adds an edge.
    pub fn edge(&mut self, ends: &[u32], at: &str) -> Result<u32, Diagnostic> {
        if self.graph.edge_count() == MAX_EDGES {
            return Err(self.source.error_in(at, format!("more than {MAX_EDGES} edges")));
        }
        self.graph.add_edge(ends);
        Ok(self.graph.edge_count() - 1)
    }

    /// Sets an attribute.
    pub fn set(&mut self, of: Owner, name: &str, value: &str, at: &str) -> Result<(), Diagnostic> {
        let (columns, attributes, index) = match of {
            Owner::Vertex(v) => (&mut self.columns[0], &mut self.graph.vertex_attributes, v),
            Owner::Edge(e) => (&mut self.columns[1], &mut self.graph.edge_attributes, e),
        };
        let column = columns.get(name).copied().unwrap_or_else(|| {
            columns.insert(name.to_owned(), attributes.len());
            attributes.push(Attribute::named(name));
            attributes.len() - 1
        });
        attributes[column].set(index, value);
        self.check_values(at)
    }

    fn check_values(&self, at: &str) -> Result<(), Diagnostic> {
        let places = self.columns[0].len() as u64 * u64::from(self.graph.vertex_count())
            + self.columns[1].len() as u64 * u64::from(self.graph.edge_count());
        if places > MAX_VALUES {
            return Err(self
                .source
                .error_in(at, format!("more than {MAX_VALUES} attribute values")));
        }
        Ok(())
    }

    /// The graph, if every vertex that was mentioned has been declared.
    pub fn finish(self) -> Result<Graph, Diagnostic> {
        self.check_values(&self.source.text)?;
        let Some((&vertex, at)) = self.undeclared.iter().min_by_key(|&(&vertex, _)| vertex) else {
            return Ok(self.graph);
        };
        Err(self.source.error_in(at, format!("there is no node `{}`", self.graph.name(vertex))))
    }
}

/// The table uses both the top and the bottom bits of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
