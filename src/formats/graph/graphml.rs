//! GraphML, with hyperedges and the defaults of keys. Nested graphs are flattened.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::builder::{Builder, Owner};
use super::xml::{self, Element, Handler, Text, escape};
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
    /// The text that yEd draws on a node or an edge.
    Label(Owner),
    /// With the name of the attribute.
    Data(String),
    /// With whether its edges have a direction unless they say otherwise.
    Graph(bool),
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
    text: Option<Text>,
    /// The owner of the `data` element that is open.
    described: Option<Owner>,
    label: Option<Text>,
    graphs: u32,
    has_default_direction: bool,
}

/// Reads the one graph of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let mut parser = Parser {
        source,
        builder: Builder::new(source),
        keys: FxHashMap::default(),
        defaults: Vec::new(),
        open: Vec::new(),
        text: None,
        described: None,
        label: None,
        graphs: 0,
        has_default_direction: false,
    };
    xml::walk(source, &mut parser)?;
    if parser.graphs == 0 {
        return Err(error_at_end(source, "expected a `<graph>` element"));
    }
    parser.builder.graph.directed |= parser.has_default_direction;
    parser.builder.finish()
}

impl<'a> Handler<'a> for Parser<'a> {
    fn text(&mut self) -> [Option<&mut Text>; 2] {
        [self.text.as_mut(), self.label.as_mut()]
    }

    fn start(&mut self, element: &Element<'a, '_>) -> Result<(), Diagnostic> {
        let (source, at, name) = (self.source, element.at, &element.name);
        if self.text.is_some() {
            let open = self.drawing(element)?;
            self.open.push((open, at));
            return Ok(());
        }
        let (optional, required) = (|name| element.get(name), |name| element.require(name));
        let open = match (name.as_str(), self.open.last_mut().map(|(open, _)| open)) {
            ("graphml", _) => Open::Other,
            (_, None) => {
                let error = source.error_in(at, "this XML is neither GraphML nor GEXF");
                return Err(error.help("save the graph as .graphml or .gexf"));
            }
            ("locator", _) => {
                return Err(source.error_in(at, "this refers to another file, which is not read"));
            }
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
                let directed = element.choice("edgedefault", &["directed"], &["undirected"])?;
                self.has_default_direction |= directed == Some(true);
                Open::Graph(directed.unwrap_or(false))
            }
            ("node", Some(Open::Graph(_))) => {
                let vertex = Owner::Vertex(self.builder.declare(required("id")?, at)?);
                self.set_defaults(vertex, "node", at)?;
                Open::Item(vertex)
            }
            ("edge", Some(&mut Open::Graph(usually_directed))) => {
                let tail = self.builder.mention(required("source")?, at)?;
                let head = self.builder.mention(required("target")?, at)?;
                let directed = element.choice("directed", &["true", "1"], &["false", "0"])?;
                let edge = self.builder.edge(&[tail, head], at)?;
                self.builder.direct(edge, directed.unwrap_or(usually_directed));
                let edge = Owner::Edge(edge);
                self.set_defaults(edge, "edge", at)?;
                Open::Item(edge)
            }
            ("hyperedge", Some(Open::Graph(_))) => {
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
            ("data", parent) => {
                self.described = match parent {
                    Some(Open::Item(owner)) => Some(*owner),
                    Some(Open::Hyperedge(_)) => Some(Owner::Edge(self.builder.graph.edge_count())),
                    _ => None,
                };
                let id = required("key")?;
                Open::Data(self.keys.get(id).map_or(id, |key| &key.name).to_owned())
            }
            _ => Open::Other,
        };
        self.text = matches!(open, Open::Data(_) | Open::Default(_)).then(Text::default);
        self.open.push((open, at));
        Ok(())
    }

    fn end(&mut self) -> Result<(), Diagnostic> {
        let Some((closed, at)) = self.open.pop() else { return Ok(()) };
        match closed {
            Open::Default(id) => {
                self.defaults.extend(self.text.take().map(|text| (id, text.trimmed().to_owned())))
            }
            Open::Data(name) => {
                let text = self.text.take().unwrap_or_default();
                if let Some(owner) = self.described.take() {
                    self.builder.set(owner, &name, text.trimmed(), at)?;
                }
            }
            Open::Label(owner) => {
                if let Some(text) = self.label.take().filter(|text| !text.trimmed().is_empty()) {
                    self.builder.set(owner, "label", text.trimmed(), at)?;
                }
            }
            Open::Hyperedge(ends) if ends.is_empty() => {
                return Err(self.source.error_in(at, "this hyperedge has no `<endpoint>`"));
            }
            Open::Hyperedge(ends) => drop(self.builder.edge(&ends, at)?),
            _ => {}
        }
        Ok(())
    }
}

impl Parser<'_> {
    /// An element within `data`. There yEd keeps labels and coordinates.
    fn drawing(&mut self, element: &Element<'_, '_>) -> Result<Open, Diagnostic> {
        match (element.name.as_str(), self.described) {
            ("nodelabel" | "edgelabel", Some(owner)) => {
                self.label = Some(Text::default());
                return Ok(Open::Label(owner));
            }
            ("geometry", Some(owner)) => {
                for (name, value) in
                    ["x", "y"].into_iter().filter_map(|n| Some((n, element.get(n)?)))
                {
                    self.builder.set(owner, name, value, element.at)?;
                }
            }
            _ => {}
        }
        Ok(Open::Other)
    }

    fn set_defaults(&mut self, owner: Owner, domain: &str, at: &str) -> Result<(), Diagnostic> {
        for (id, value) in &self.defaults {
            let key = &self.keys[id];
            if key.domain == domain || key.domain == "all" {
                self.builder.set(owner, &key.name, value, at)?;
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
            let all =
                |fits: fn(&str) -> bool| column.values.iter().flatten().all(|text| fits(text));
            let kind = if all(|text| text.parse::<i64>().is_ok_and(|x| x.to_string() == text)) {
                "long"
            } else if all(|text| text.contains('.') && text.parse::<f64>().is_ok()) {
                "double"
            } else {
                "string"
            };
            let name = escape(&column.name)?;
            let key = format!(r#"id="{domain}{at}" for="{domain}""#);
            writeln!(out, r#"  <key {key} attr.name="{name}" attr.type="{kind}"/>"#)?;
        }
    }
    let data = |domain: &str, columns: &[Attribute], index| -> io::Result<String> {
        let one = |(at, column): (usize, &Attribute)| {
            let text = escape(column.get(index)?);
            Some(text.map(|text| format!(r#"<data key="{domain}{at}">{text}</data>"#)))
        };
        columns.iter().enumerate().filter_map(one).collect()
    };
    let name = |vertex| escape(&graph.name(vertex));
    writeln!(out, r#"  <graph edgedefault="{}directed">"#, if graph.directed { "" } else { "un" })?;
    for vertex in 0..graph.vertex_count() {
        let data = data("node", &graph.vertex_attributes, vertex)?;
        writeln!(out, r#"    <node id="{}">{data}</node>"#, name(vertex)?)?;
    }
    for (edge, ends) in (0..).zip(graph.edges()) {
        let data = data("edge", &graph.edge_attributes, edge)?;
        if ends.len() == 2 {
            let (tail, head) = tail_and_head(ends);
            let (tail, head) = (name(tail)?, name(head)?);
            writeln!(out, r#"    <edge source="{tail}" target="{head}">{data}</edge>"#)?;
        } else {
            let end = |&end: &u32| Ok(format!(r#"<endpoint node="{}"/>"#, name(end)?));
            let ends: String = ends.iter().map(end).collect::<io::Result<_>>()?;
            writeln!(out, "    <hyperedge>{ends}{data}</hyperedge>")?;
        }
    }
    writeln!(out, "  </graph>\n</graphml>")
}
