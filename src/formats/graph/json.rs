//! Graphs in JSON: nodes with links, as NetworkX, D3, Cytoscape, vis.js and graphology write them.
//!
//! Values stay slices of the source, so that a weight keeps its digits and an error its place. Each
//! level is parsed once more, and no more than six are looked into.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::arcs::{self, Arc};
use super::builder::{Builder, Owner};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;

type Object<'a> = BTreeMap<String, &'a RawValue>;

/// The keys of an edge's ends.
const ENDS: [[&str; 2]; 4] = [["source", "target"], ["from", "to"], ["src", "dst"], ["v", "w"]];
/// Objects whose members count as those of the node or the edge around them.
const NESTED: [&str; 5] = ["data", "attributes", "metadata", "properties", "position"];
const SHAPE: &str =
    r#"expected {"nodes": [{"id": "a"}, …], "edges": [{"source": "a", "target": "b"}, …]}"#;

struct Parser<'a> {
    source: &'a Source,
    builder: Builder<'a>,
}

/// Reads the one graph of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let standard = with_standard_floats(source);
    let source = standard.as_ref().unwrap_or(source);
    let whole: &RawValue = serde_json::from_str(&source.text).map_err(|error| {
        let lines = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        source.error(at..at + 1, format!("this is not JSON: {error}"))
    })?;
    let mut parser = Parser { source, builder: Builder::new(source) };
    let mut top = parser.object(whole)?;
    for wrapper in ["graph", "elements"] {
        if let Some(&inner) = top.get(wrapper).filter(|_| !top.contains_key("nodes"))
            && inner.get().starts_with('{')
        {
            top.extend(parser.object(inner)?);
        }
    }
    let options = top.get("options").and_then(|options| parser.object(options).ok());
    let kind = options.and_then(|options| options.get("type").copied()).and_then(text);
    let directed = match top.get("directed") {
        Some(flag) => parser.flag(flag)?,
        None => kind.is_some_and(|kind| kind != "undirected"),
    };
    let has_ids = parser.nodes(top.get("nodes").copied())?;
    parser.builder.graph.directed = directed;
    match (top.get("edges"), top.get("links"), top.get("adjacency")) {
        (Some(&edges), None, None) | (None, Some(&edges), None) => {
            parser.edges(edges, top.contains_key("nodes"), has_ids, directed)?;
        }
        (None, None, Some(&lists)) => return parser.adjacency(lists, directed),
        _ => return Err(source.error_in(whole.get(), SHAPE)),
    }
    parser.builder.finish()
}

/// The source with strings of the same length for Python's `NaN` and `Infinity`, if it has any.
fn with_standard_floats(source: &Source) -> Option<Source> {
    const FLOATS: [[&str; 2]; 3] =
        [["NaN", "\"-\""], ["Infinity", "\"inf\"   "], ["-Infinity", "\"-inf\"   "]];
    FLOATS.iter().find(|[word, _]| source.text.contains(word))?;
    let (mut text, mut at, mut is_quoted) = (source.text.clone(), 0, false);
    while let Some(rest @ [byte, ..]) = source.text.as_bytes().get(at..) {
        is_quoted ^= *byte == b'"';
        let float = FLOATS.iter().find(|[word, _]| !is_quoted && rest.starts_with(word.as_bytes()));
        if let Some([word, string]) = float {
            text.replace_range(at..at + word.len(), string);
        }
        at += float.map_or(1 + usize::from(*byte == b'\\'), |[word, _]| word.len());
    }
    Some(Source::new(&source.name, text))
}

/// A value as the text of a name or an attribute; `null` has none.
fn text(value: &RawValue) -> Option<String> {
    match value.get() {
        "null" => None,
        quoted if quoted.starts_with('"') => serde_json::from_str(quoted).ok(),
        // A tuple is one name, however it is laid out.
        list if list.starts_with('[') => {
            serde_json::from_str::<serde_json::Value>(list).ok().map(|list| list.to_string())
        }
        plain => Some(plain.to_owned()),
    }
}

impl<'a> Parser<'a> {
    fn error(&self, at: &RawValue, message: impl Into<String>) -> Diagnostic {
        self.source.error_in(at.get(), message)
    }

    fn object(&self, value: &'a RawValue) -> Result<Object<'a>, Diagnostic> {
        serde_json::from_str(value.get()).map_err(|_| self.error(value, SHAPE))
    }

    fn list(&self, value: &'a RawValue) -> Result<Vec<&'a RawValue>, Diagnostic> {
        serde_json::from_str(value.get()).map_err(|_| self.error(value, "expected a list"))
    }

    fn flag(&self, value: &RawValue) -> Result<bool, Diagnostic> {
        value.get().parse().map_err(|_| self.error(value, "expected true or false"))
    }

    fn name(&self, value: &RawValue) -> Result<String, Diagnostic> {
        let name = text(value).filter(|_| !value.get().starts_with('{'));
        name.ok_or_else(|| self.error(value, "expected the name of a node"))
    }

    /// The members of a node or an edge, with those of the objects that merely group them.
    fn members(&self, value: &'a RawValue) -> Result<Object<'a>, Diagnostic> {
        let mut members = self.object(value)?;
        for key in NESTED {
            if let Some(&inner) = members.get(key).filter(|inner| inner.get().starts_with('{')) {
                members.remove(key);
                for (key, value) in self.object(inner)? {
                    members.entry(key).or_insert(value);
                }
            }
        }
        Ok(members)
    }

    fn set(&mut self, owner: Owner, members: &Object<'a>) -> Result<(), Diagnostic> {
        for (key, value) in members {
            if let Some(text) = text(value) {
                self.builder.set(owner, key, &text, value.get())?;
            }
        }
        Ok(())
    }

    /// Declares the nodes, and tells whether they have ids. Without, D3's links give positions.
    fn nodes(&mut self, nodes: Option<&'a RawValue>) -> Result<bool, Diagnostic> {
        let Some(nodes) = nodes else { return Ok(true) };
        if nodes.get().starts_with('{') {
            for (name, node) in self.object(nodes)? {
                let vertex = self.builder.declare(&name, node.get())?;
                self.set(Owner::Vertex(vertex), &self.members(node)?)?;
            }
            return Ok(true);
        }
        let mut has_ids = None;
        for (position, node) in self.list(nodes)?.into_iter().enumerate() {
            let is_object = node.get().starts_with('{');
            let mut members = if is_object { self.members(node)? } else { Object::new() };
            let id = members.remove("id").or_else(|| members.remove("key"));
            let id = id.or((!is_object).then_some(node));
            if *has_ids.get_or_insert(id.is_some()) != id.is_some() {
                return Err(self.error(node, "some nodes have an `id`, and others have none"));
            }
            let name = id.map_or_else(|| Ok(position.to_string()), |id| self.name(id))?;
            let vertex = self.builder.declare(&name, node.get())?;
            self.set(Owner::Vertex(vertex), &members)?;
        }
        Ok(has_ids != Some(false))
    }

    fn edges(
        &mut self,
        edges: &'a RawValue,
        declared: bool,
        has_ids: bool,
        directed: bool,
    ) -> Result<(), Diagnostic> {
        let named = self.builder.graph.vertex_attribute("name").filter(|_| !has_ids);
        let names = named.and_then(|names| self.builder.graph.names_from(names).ok());
        let by_name: BTreeMap<Box<str>, u32> = names.into_iter().flatten().zip(0..).collect();
        for edge in self.list(edges)? {
            let mut members = Object::new();
            let ends = if edge.get().starts_with('[') {
                let parts = self.list(edge)?;
                match parts[..] {
                    [_, _] => {}
                    [_, _, more] if more.get().starts_with('{') => members = self.members(more)?,
                    [_, _, weight] => drop(members.insert("weight".to_owned(), weight)),
                    _ => return Err(self.error(edge, "expected two ends, and perhaps a weight")),
                }
                [parts[0], parts[1]]
            } else {
                members = self.members(edge)?;
                let keys =
                    ENDS.iter().find(|keys| keys.iter().all(|&key| members.contains_key(key)));
                let keys = keys
                    .ok_or_else(|| self.error(edge, "this edge needs a `source` and a `target`"))?;
                keys.map(|key| members.remove(key).unwrap_or(edge))
            };
            let mut vertices = [0; 2];
            for (vertex, end) in vertices.iter_mut().zip(ends) {
                let name = self.name(end)?;
                *vertex = match by_name.get(name.as_str()).filter(|_| end.get().starts_with('"')) {
                    Some(&vertex) => vertex,
                    None if declared => self.builder.mention(&name, end.get())?,
                    None => self.builder.vertex(&name, end.get())?.0,
                };
            }
            let own = match (members.remove("directed"), members.remove("undirected")) {
                (Some(flag), _) => self.flag(flag)?,
                (_, Some(flag)) => !self.flag(flag)?,
                _ => directed,
            };
            let number = self.builder.edge(&vertices, edge.get())?;
            self.builder.direct(number, own);
            self.set(Owner::Edge(number), &members)?;
        }
        Ok(())
    }

    /// NetworkX's `adjacency_data`: a list of neighbours for each node.
    fn adjacency(mut self, lists: &'a RawValue, directed: bool) -> Result<Graph, Diagnostic> {
        let (all, mut arcs) = (self.list(lists)?, Vec::new());
        if all.len() != self.builder.graph.vertex_count() as usize {
            return Err(self.error(lists, "expected a list of neighbours for each node"));
        }
        for (tail, list) in (0..).zip(all) {
            for entry in self.list(list)? {
                let mut members = self.members(entry)?;
                let id =
                    members.remove("id").ok_or_else(|| self.error(entry, "this has no `id`"))?;
                let head = self.builder.mention(&self.name(id)?, id.get())?;
                arcs.push(Arc { ends: [tail, head], weight: None, at: entry.get() });
                if directed || tail <= head {
                    let edge = self.builder.edge(&[tail, head], entry.get())?;
                    self.set(Owner::Edge(edge), &members)?;
                }
            }
        }
        match arcs::unmatched(&arcs).filter(|_| !directed) {
            Some(arc) => Err(self.source.error_in(arc.at, "this edge is missing at its other end")),
            None => self.builder.finish(),
        }
    }
}
