//! Gephi's GEXF. Nested nodes are flattened, and a graph that changes in time is read as its union.

use rustc_hash::FxHashMap;

use super::builder::{Builder, Owner};
use super::error_at_end;
use super::xml::{self, Element, Handler, Text};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;

/// An element that is open.
#[derive(Clone, Copy)]
enum Open {
    /// The declarations for nodes (0) or for edges (1).
    Attributes(usize),
    Default(usize),
    Item(Owner),
    Values(Owner),
    Other,
}

struct Parser<'a> {
    source: &'a Source,
    builder: Builder<'a>,
    /// For nodes and for edges: the title of each attribute's id, and the titles with defaults.
    titles: [FxHashMap<String, String>; 2],
    defaults: [Vec<(String, String)>; 2],
    /// The title of the attribute that is being declared, and the text of its default.
    declared: Option<String>,
    text: Option<Text>,
    open: Vec<Open>,
    /// Whether edges have a direction unless they say otherwise, once the graph has opened.
    directed: Option<bool>,
}

/// Reads the one graph of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let mut parser = Parser {
        source,
        builder: Builder::new(source),
        titles: Default::default(),
        defaults: Default::default(),
        declared: None,
        text: None,
        open: Vec::new(),
        directed: None,
    };
    xml::walk(source, &mut parser)?;
    let no_graph = || error_at_end(source, "expected a `<graph>` element");
    parser.builder.graph.directed |= parser.directed.ok_or_else(no_graph)?;
    parser.builder.finish()
}

fn class(owner: Owner) -> usize {
    usize::from(matches!(owner, Owner::Edge(_)))
}

impl Parser<'_> {
    /// Copies those of the named attributes that the element has.
    fn copy(
        &mut self,
        owner: Owner,
        element: &Element<'_, '_>,
        names: &[&str],
    ) -> Result<(), Diagnostic> {
        let mut present = names.iter().filter_map(|name| Some((name, element.get(name)?)));
        present.try_for_each(|(name, value)| self.builder.set(owner, name, value, element.at))
    }

    fn item(&mut self, owner: Owner, element: &Element<'_, '_>) -> Result<Open, Diagnostic> {
        for (title, value) in &self.defaults[class(owner)] {
            self.builder.set(owner, title, value, element.at)?;
        }
        self.copy(owner, element, &["label", "weight", "kind", "start", "end"])?;
        Ok(Open::Item(owner))
    }
}

impl<'a> Handler<'a> for Parser<'a> {
    fn text(&mut self) -> [Option<&mut Text>; 2] {
        [self.text.as_mut(), None]
    }

    fn start(&mut self, element: &Element<'a, '_>) -> Result<(), Diagnostic> {
        let (source, at) = (self.source, element.at);
        let direction = |name| element.choice(name, &["directed"], &["undirected", "mutual"]);
        let open = match (element.name.as_str(), self.open.last().copied()) {
            ("gexf", _) => Open::Other,
            (_, None) => return Err(source.error_in(at, "expected `<gexf>`")),
            ("graph", _) if self.directed.is_some() => {
                return Err(source.error_in(at, "a file must hold just one graph"));
            }
            ("graph", _) => {
                // Gephi calls a graph with both kinds of edges mixed.
                let is_mixed = element.get("defaultedgetype") == Some("mixed");
                self.directed = Some(!is_mixed && direction("defaultedgetype")? == Some(true));
                Open::Other
            }
            ("attributes", _) => match element.get("class") {
                Some("node") => Open::Attributes(0),
                Some("edge") => Open::Attributes(1),
                _ => Open::Other,
            },
            ("attribute", Some(Open::Attributes(class))) => {
                let id = element.require("id")?;
                let title = element.get("title").unwrap_or(id);
                self.titles[class].insert(id.to_owned(), title.to_owned());
                self.declared = Some(title.to_owned());
                Open::Attributes(class)
            }
            ("default", Some(Open::Attributes(class))) => {
                self.text = Some(Text::default());
                Open::Default(class)
            }
            ("node" | "edge", _) if self.directed.is_none() => {
                return Err(source.error_in(at, "this is outside the graph"));
            }
            ("node", _) => {
                let vertex = self.builder.declare(element.require("id")?, at)?;
                self.item(Owner::Vertex(vertex), element)?
            }
            ("edge", _) => {
                let tail = self.builder.mention(element.require("source")?, at)?;
                let head = self.builder.mention(element.require("target")?, at)?;
                let edge = self.builder.edge(&[tail, head], at)?;
                self.builder.direct(edge, direction("type")?.or(self.directed) == Some(true));
                self.item(Owner::Edge(edge), element)?
            }
            ("position", Some(Open::Item(owner))) => {
                self.copy(owner, element, &["x", "y", "z"])?;
                Open::Other
            }
            ("attvalues", Some(Open::Item(owner))) => Open::Values(owner),
            ("attvalue", Some(Open::Values(owner))) => {
                let id = element.get("id").map_or_else(|| element.require("for"), Ok)?;
                let title = self.titles[class(owner)].get(id).map_or(id, String::as_str);
                let timed = ["start", "end", "timestamp"].iter().any(|n| element.get(n).is_some());
                // A value that holds only for a time must not pass for the attribute's own.
                let title = if timed { &format!("{title} (timed)") } else { title };
                self.builder.set(owner, title, element.require("value")?, at)?;
                Open::Other
            }
            _ => Open::Other,
        };
        self.open.push(open);
        Ok(())
    }

    fn end(&mut self) -> Result<(), Diagnostic> {
        if let Some(Open::Default(class)) = self.open.pop()
            && let Some((text, title)) = self.text.take().zip(self.declared.take())
        {
            self.defaults[class].push((title, text.trimmed().to_owned()));
        }
        Ok(())
    }
}
