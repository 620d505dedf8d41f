//! Collecting a graph whose vertices have names.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{MAX_EDGES, MAX_VERTICES};
use crate::formats::{Diagnostic, Source};
use crate::graph::{Attribute, Graph, composed};

/// The most places for attribute values: each attribute has one for every vertex or every edge.
pub(super) const MAX_VALUES: u64 = 1 << 26;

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
        Builder::on(source, Graph::default())
    }

    /// Continues a graph of numbered vertices, which has no attributes yet.
    pub fn on(source: &'a Source, graph: Graph) -> Builder<'a> {
        Builder {
            source,
            graph,
            numbers: HashTable::new(),
            undeclared: FxHashMap::default(),
            columns: Default::default(),
        }
    }

    /// The vertex with this name in any Unicode form, if there is one.
    pub fn find(&self, name: &str) -> Option<u32> {
        let name = composed(name);
        let hash = FxBuildHasher.hash_one(&*name) as u32;
        let is_it = |&(vertex, known): &(u32, u32)| {
            let spelling = || &*self.graph.names[vertex as usize];
            known == hash && (spelling() == name || composed(spelling()) == name)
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
        let (vertex, hash) =
            (self.graph.add_vertex(), FxBuildHasher.hash_one(&*composed(name)) as u32);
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

    /// Says whether the latest edge has a direction, in a format where some may and others not.
    pub fn direct(&mut self, edge: u32, directed: bool) {
        self.graph.directed |= directed;
        self.graph.two_way.extend((!directed).then_some(edge));
    }

    /// Sets an attribute of a vertex that must not have another value yet.
    pub fn set_once(
        &mut self,
        vertex: u32,
        name: &str,
        value: &str,
        at: &str,
    ) -> Result<(), Diagnostic> {
        let column = self.columns[0].get(name).map(|&at| &self.graph.vertex_attributes[at]);
        match column.and_then(|column| column.get(vertex)) {
            Some(old) if old != value => {
                Err(self.source.error_in(at, format!("this vertex's `{name}` is already {old}")))
            }
            _ => self.set(Owner::Vertex(vertex), name, value, at),
        }
    }

    /// Gives the vertices an attribute, even if none of them comes to have a value.
    pub fn declare_attribute(&mut self, name: &str) {
        let attributes = &mut self.graph.vertex_attributes;
        self.columns[0].entry(name.to_owned()).or_insert_with(|| {
            attributes.push(Attribute::named(name));
            attributes.len() - 1
        });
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
    pub fn finish(mut self) -> Result<Graph, Diagnostic> {
        if !self.graph.directed {
            self.graph.two_way = Vec::new();
        }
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
