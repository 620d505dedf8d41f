//! GraphML, with hyperedges and the defaults of keys. Nested graphs are flattened.

use std::io::{self, Write};

use quick_xml::escape::{escape, resolve_predefined_entity};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::builder::{Builder, Owner};
use super::{error_at_end, tail_and_head};
use crate::formats::{Diagnostic, Source};
use crate::graph::{Attribute, Graph};

/// An element that is open.
enum Open {
    /// With its id.
    Key(String),
    Default(String),
    Item(Owner),
    /// The ends so far. It becomes the next edge when it closes.
    Hyperedge(Vec<u32>),
    /// With the name of the attribute.
    Data(String),
    Graph,
    Other,
}

struct Key {
    name: String,
    /// What the key is for: `node`, `edge`, `all`, …
    domain: String,
}

struct Parser<'a> {
    source: &'a Source,
    builder: Builder<'a>,
    keys: FxHashMap<String, Key>,
    /// The ids of the keys that have a default, with its value.
    defaults: Vec<(String, String)>,
    open: Vec<(Open, &'a str)>,
    /// The text of the `data` or `default` element that is open.
    text: Option<String>,
    graphs: u32,
}

/// Reads the one graph of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let mut reader = Reader::from_str(&source.text);
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser {
        source,
        builder: Builder::new(source),
        keys: FxHashMap::default(),
        defaults: Vec::new(),
        open: Vec::new(),
        text: None,
        graphs: 0,
    };
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let at = reader.error_position() as usize;
            source.error(at..at + 1, format!("this is not well-formed XML: {error}"))
        })?;
        let at = source.text.get(start..reader.buffer_position() as usize).unwrap_or(&source.text);
        match (event, &mut parser.text) {
            (Event::Eof, _) => break,
            (Event::Start(_), Some(_)) => parser.open.push((Open::Other, at)),
            (Event::Start(element), None) => parser.start(&element, at)?,
            (Event::End(_), _) => parser.end()?,
            (Event::Text(part), Some(text)) => text.push_str(&part),
            (Event::CData(part), Some(text)) => text.push_str(&part),
            (Event::GeneralRef(name), Some(text)) => {
                match (name.resolve_char_ref(), resolve_predefined_entity(&name)) {
                    (Ok(Some(character)), _) => text.push(character),
                    (_, Some(entity)) => text.push_str(entity),
                    _ => return Err(source.error_in(at, "this entity is not one of XML's own")),
                }
            }
            _ => {}
        }
    }
    if let Some((_, at)) = parser.open.last() {
        return Err(source.error_in(at, "this element is never closed"));
    }
    if parser.graphs == 0 {
        return Err(error_at_end(source, "expected a `<graph>` element"));
    }
    parser.builder.finish()
}

impl<'a> Parser<'a> {
    fn start(&mut self, element: &BytesStart<'_>, at: &'a str) -> Result<(), Diagnostic> {
        let source = self.source;
        let malformed = |error: &dyn std::error::Error| source.error_in(at, error.to_string());
        let mut attributes = Vec::new();
        for attribute in element.attributes() {
            let attribute = attribute.map_err(|error| malformed(&error))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            attributes.push((attribute.key.0, value.map_err(|error| malformed(&error))?));
        }
        let optional = |name: &str| {
            let found = attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
            found.map(|(_, value)| &**value)
        };
        let required = |name: &str| {
            optional(name).ok_or_else(|| source.error_in(at, format!("this has no `{name}`")))
        };
        let says = |name, word| optional(name).is_some_and(|text| text.eq_ignore_ascii_case(word));
        let name = element.local_name().into_inner().to_ascii_lowercase();
        let open = match (name.as_str(), self.open.last_mut().map(|(open, _)| open)) {
            ("graphml", _) => Open::Other,
            (_, None) => return Err(source.error_in(at, "expected `<graphml>`")),
            ("key", _) => {
                let id = required("id")?.to_owned();
                let name = optional("attr.name").unwrap_or(&id).to_owned();
                let domain = optional("for").unwrap_or("all").to_lowercase();
                self.keys.insert(id.clone(), Key { name, domain });
                Open::Key(id)
            }
            ("default", Some(Open::Key(id))) => Open::Default(id.clone()),
            ("graph", Some(parent)) => {
                self.graphs += u32::from(matches!(parent, Open::Other));
                if self.graphs > 1 {
                    return Err(source.error_in(at, "a file must hold just one graph"));
                }
                self.builder.graph.directed |= says("edgedefault", "directed");
                Open::Graph
            }
            ("node", Some(Open::Graph)) => {
                let vertex = Owner::Vertex(self.builder.declare(required("id")?, at)?);
                self.set_defaults(vertex, "node", at)?;
                Open::Item(vertex)
            }
            ("edge", Some(Open::Graph)) => {
                let tail = self.builder.mention(required("source")?, at)?;
                let head = self.builder.mention(required("target")?, at)?;
                self.builder.graph.directed |= says("directed", "true");
                let edge = Owner::Edge(self.builder.edge(&[tail, head], at)?);
                self.set_defaults(edge, "edge", at)?;
                Open::Item(edge)
            }
            ("hyperedge", Some(Open::Graph)) => {
                self.set_defaults(Owner::Edge(self.builder.graph.edge_count()), "hyperedge", at)?;
                Open::Hyperedge(Vec::new())
            }
            ("endpoint", Some(Open::Hyperedge(ends))) => {
                ends.push(self.builder.mention(required("node")?, at)?);
                Open::Other
            }
            ("node" | "edge" | "hyperedge" | "endpoint", _) => {
                return Err(source.error_in(at, format!("`<{name}>` does not belong here")));
            }
            ("data", _) => {
                let id = required("key")?;
                Open::Data(self.keys.get(id).map_or(id, |key| &key.name).to_owned())
            }
            _ => Open::Other,
        };
        self.text = matches!(open, Open::Data(_) | Open::Default(_)).then(String::new);
        self.open.push((open, at));
        Ok(())
    }

    fn end(&mut self) -> Result<(), Diagnostic> {
        let Some((closed, at)) = self.open.pop() else { return Ok(()) };
        match closed {
            Open::Default(id) => self.defaults.extend(self.text.take().map(|text| (id, text))),
            Open::Data(name) => {
                let text = self.text.take().unwrap_or_default();
                let owner = match self.open.last() {
                    Some((Open::Item(owner), _)) => *owner,
                    Some((Open::Hyperedge(_), _)) => Owner::Edge(self.builder.graph.edge_count()),
                    _ => return Ok(()),
                };
                self.builder.set(owner, &name, text.trim(), at)?;
            }
            Open::Hyperedge(ends) if ends.is_empty() => {
                return Err(self.source.error_in(at, "this hyperedge has no `<endpoint>`"));
            }
            Open::Hyperedge(ends) => drop(self.builder.edge(&ends, at)?),
            _ => {}
        }
        Ok(())
    }

    fn set_defaults(&mut self, owner: Owner, domain: &str, at: &str) -> Result<(), Diagnostic> {
        for (id, value) in &self.defaults {
            let key = &self.keys[id];
            if key.domain == domain || key.domain == "all" {
                self.builder.set(owner, &key.name, value.trim(), at)?;
            }
        }
        Ok(())
    }
}

/// Writes a graph.
pub(super) fn write(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    for (domain, columns) in [("node", &graph.vertex_attributes), ("edge", &graph.edge_attributes)]
    {
        for (at, column) in columns.iter().enumerate() {
            let whole = column.values.iter().flatten().all(|value| value.parse::<i64>().is_ok());
            let (name, kind) = (escape(&column.name), if whole { "long" } else { "string" });
            let key = format!(r#"id="{domain}{at}" for="{domain}""#);
            writeln!(out, r#"  <key {key} attr.name="{name}" attr.type="{kind}"/>"#)?;
        }
    }
    let data = |domain: &str, columns: &[Attribute], index| -> String {
        let one = |(at, column): (usize, &Attribute)| {
            Some(format!(r#"<data key="{domain}{at}">{}</data>"#, escape(column.get(index)?)))
        };
        columns.iter().enumerate().filter_map(one).collect()
    };
    let name = |vertex| escape(graph.name(vertex));
    writeln!(out, r#"  <graph edgedefault="{}directed">"#, if graph.directed { "" } else { "un" })?;
    for vertex in 0..graph.vertex_count() {
        let data = data("node", &graph.vertex_attributes, vertex);
        writeln!(out, r#"    <node id="{}">{data}</node>"#, name(vertex))?;
    }
    for (edge, ends) in (0..).zip(graph.edges()) {
        let data = data("edge", &graph.edge_attributes, edge);
        if ends.len() == 2 {
            let (tail, head) = tail_and_head(ends);
            let (tail, head) = (name(tail), name(head));
            writeln!(out, r#"    <edge source="{tail}" target="{head}">{data}</edge>"#)?;
        } else {
            let end = |&end: &u32| format!(r#"<endpoint node="{}"/>"#, name(end));
            let ends: String = ends.iter().map(end).collect();
            writeln!(out, "    <hyperedge>{ends}{data}</hyperedge>")?;
        }
    }
    writeln!(out, "  </graph>\n</graphml>")
}
