//! Graphviz's DOT, with subgraphs, default attributes and `strict`.

mod lexer;

use std::borrow::Cow;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::builder::{Builder, Owner};
use super::{tail_and_head, values};
use crate::formats::{Diagnostic, Source};
use crate::graph::{Attribute, Graph};
use lexer::Token;

/// How deep subgraphs may nest.
const MAX_DEPTH: usize = 100;
/// The most edges that one operator between two subgraphs may stand for.
const MAX_PRODUCT: usize = 10_000_000;
const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];

/// Whether the text starts as a graph does.
pub(super) fn recognise(mut text: &str) -> bool {
    let tokens: Vec<Token<'_>> = (0..4).map(|_| lexer::next(&mut text).0).collect();
    let opens = KEYWORDS[..3].iter().any(|keyword| is_keyword(&tokens[0], keyword));
    opens && tokens.contains(&Token::Symbol("{"))
}

fn is_keyword(token: &Token<'_>, keyword: &str) -> bool {
    matches!(token, Token::Word(word) if word.eq_ignore_ascii_case(keyword))
}

type Pairs<'a> = Vec<(Cow<'a, str>, Cow<'a, str>)>;

/// The attributes that new nodes and edges get.
#[derive(Clone, Default)]
struct Defaults<'a> {
    node: Pairs<'a>,
    edge: Pairs<'a>,
}

struct Parser<'a> {
    source: &'a Source,
    token: Token<'a>,
    at: &'a str,
    rest: &'a str,
    builder: Builder<'a>,
    /// In a strict graph, the edge between each pair of ends.
    strict: Option<FxHashMap<[u32; 2], u32>>,
    /// The members of each named subgraph, which may be opened again.
    subgraphs: FxHashMap<Cow<'a, str>, Vec<u32>>,
}

/// Reads the one graph of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let mut rest = source.text.as_str();
    let (token, at) = lexer::next(&mut rest);
    let (builder, subgraphs) = (Builder::new(source), FxHashMap::default());
    let mut parser = Parser { source, token, at, rest, builder, strict: None, subgraphs };
    parser.strict = parser.take_keyword("strict").then(FxHashMap::default);
    parser.builder.graph.directed = parser.take_keyword("digraph");
    if !parser.builder.graph.directed && !parser.take_keyword("graph") {
        return Err(parser.expected("`graph` or `digraph`"));
    }
    if parser.token != Token::Symbol("{") {
        parser.name()?;
    }
    parser.block(Defaults::default(), 0)?;
    parser.take(";");
    if parser.token != Token::End {
        return Err(parser.expected("the end of the file, which must hold just one graph"));
    }
    parser.builder.finish()
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Token<'a> {
        let token;
        (token, self.at) = lexer::next(&mut self.rest);
        std::mem::replace(&mut self.token, token)
    }

    fn advance_if(&mut self, wanted: bool) -> bool {
        wanted.then(|| self.advance()).is_some()
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.advance_if(self.token == Token::Symbol(symbol))
    }

    fn take_keyword(&mut self, keyword: &str) -> bool {
        self.advance_if(is_keyword(&self.token, keyword))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.token {
            Token::Bad(reason) => self.source.error_in(self.at, reason),
            Token::End => super::error_at_end(self.source, format!("expected {what}")),
            _ => self.source.error_in(self.at, format!("expected {what}")),
        }
    }

    fn name(&mut self) -> Result<Cow<'a, str>, Diagnostic> {
        let mut name = match &mut self.token {
            Token::Word(word) => Cow::Borrowed(*word),
            Token::Text(text) => std::mem::take(text),
            _ => return Err(self.expected("a name")),
        };
        self.advance();
        while self.take("+") {
            let Token::Text(more) = &self.token else { return Err(self.expected("a string")) };
            name.to_mut().push_str(more);
            self.advance();
        }
        Ok(name)
    }

    /// Any number of lists in brackets, which update `pairs`.
    fn attributes(&mut self, pairs: &mut Pairs<'a>) -> Result<(), Diagnostic> {
        while self.take("[") {
            while !self.take("]") {
                let key = self.name()?;
                let value = if self.take("=") { self.name()? } else { Cow::Borrowed("true") };
                pairs.retain(|(known, _)| *known != key);
                pairs.push((key, value));
                let _ = self.take(",") || self.take(";");
            }
        }
        Ok(())
    }

    fn set(&mut self, owner: Owner, pairs: &Pairs<'a>) -> Result<(), Diagnostic> {
        pairs.iter().try_for_each(|(key, value)| self.builder.set(owner, key, value, self.at))
    }

    /// Statements in braces. The result is the nodes that they name, for a subgraph.
    fn block(&mut self, mut defaults: Defaults<'a>, depth: usize) -> Result<Vec<u32>, Diagnostic> {
        if depth > MAX_DEPTH {
            let message = format!("subgraphs nest more than {MAX_DEPTH} deep");
            return Err(self.source.error_in(self.at, message));
        }
        if !self.take("{") {
            return Err(self.expected("`{`"));
        }
        let mut members = Vec::new();
        while !self.take("}") {
            if self.token == Token::End {
                return Err(self.expected("`}`"));
            } else if let Some(&kind) =
                ["node", "edge", "graph"].iter().find(|k| self.take_keyword(k))
            {
                if self.token != Token::Symbol("[") {
                    return Err(self.expected(&format!("`[`, or quotes around the name `{kind}`")));
                }
                match kind {
                    "node" => self.attributes(&mut defaults.node)?,
                    "edge" => self.attributes(&mut defaults.edge)?,
                    _ => self.attributes(&mut Vec::new())?,
                }
            } else if !self.take(";") {
                let named = self.statement(&defaults, depth)?;
                members.extend(named.into_iter().flatten().filter(|_| depth > 0));
            }
        }
        Ok(members)
    }

    /// Nodes, a chain of edges or an assignment. The result is the nodes of each operand.
    fn statement(
        &mut self,
        defaults: &Defaults<'a>,
        depth: usize,
    ) -> Result<Vec<Vec<u32>>, Diagnostic> {
        if lexer::next(&mut { self.rest }).0 == Token::Symbol("=") {
            self.name()?;
            self.advance();
            return self.name().map(|_| Vec::new());
        }
        let (start, directed) = (self.at, self.builder.graph.directed);
        let is_subgraph = self.token == Token::Symbol("{") || is_keyword(&self.token, "subgraph");
        let mut operands = vec![self.operand(defaults, depth)?];
        let operator = if directed { "->" } else { "--" };
        while let Token::Symbol("--" | "->") = self.token {
            if !self.take(operator) {
                let kind = if directed { "digraph" } else { "graph" };
                return Err(self.expected(&format!("`{operator}`, since this is a `{kind}`")));
            }
            operands.push(self.operand(defaults, depth)?);
        }
        let mut pairs = Vec::new();
        self.attributes(&mut pairs)?;
        if operands.len() == 1 && !is_subgraph {
            operands[0].iter().try_for_each(|&vertex| self.set(Owner::Vertex(vertex), &pairs))?;
        }
        for sides in operands.windows(2) {
            if sides[0].len() * sides[1].len() > MAX_PRODUCT {
                let message = format!("this stands for more than {MAX_PRODUCT} edges");
                return Err(self.source.error_in(start, message));
            }
            for ends in sides[0].iter().flat_map(|&tail| sides[1].iter().map(move |&h| [tail, h])) {
                let edge = self.edge(ends, defaults)?;
                self.set(Owner::Edge(edge), &pairs)?;
            }
        }
        Ok(operands)
    }

    fn edge(&mut self, ends: [u32; 2], defaults: &Defaults<'a>) -> Result<u32, Diagnostic> {
        let next = self.builder.graph.edge_count();
        if let Some(edges) = &mut self.strict {
            let in_order = self.builder.graph.directed || ends[0] <= ends[1];
            let edge =
                *edges.entry(if in_order { ends } else { [ends[1], ends[0]] }).or_insert(next);
            if edge != next {
                return Ok(edge);
            }
        }
        self.builder.edge(&ends, self.at)?;
        self.set(Owner::Edge(next), &defaults.edge).map(|()| next)
    }

    /// A subgraph, or nodes with commas between them.
    fn operand(&mut self, defaults: &Defaults<'a>, depth: usize) -> Result<Vec<u32>, Diagnostic> {
        if self.take_keyword("subgraph") || self.token == Token::Symbol("{") {
            let name = (self.token != Token::Symbol("{")).then(|| self.name()).transpose()?;
            let mut members = self.block(defaults.clone(), depth + 1)?;
            members.extend(name.iter().filter_map(|name| self.subgraphs.remove(name)).flatten());
            members.sort_unstable();
            members.dedup();
            self.subgraphs.extend(name.map(|name| (name, members.clone())));
            return Ok(members);
        }
        let mut members = Vec::new();
        while members.is_empty() || self.take(",") {
            if KEYWORDS.iter().any(|keyword| is_keyword(&self.token, keyword)) {
                return Err(self.expected("a name; this keyword needs quotes to be one"));
            }
            let name = self.name()?;
            let (vertex, new) = self.builder.vertex(&name, self.at)?;
            if new {
                self.set(Owner::Vertex(vertex), &defaults.node)?;
            }
            members.push(vertex);
            // Ports say where an edge is drawn.
            while self.take(":") {
                self.name()?;
            }
        }
        Ok(members)
    }
}

/// A DOT string that stands for this text.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Writes a graph.
pub(super) fn write(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    let list = |attributes: &[Attribute], index| {
        let pair = |(key, value)| format!("{}={}", quoted(key), quoted(value));
        let pairs: Vec<String> = values(attributes, index).map(pair).collect();
        if pairs.is_empty() { String::new() } else { format!(" [{}]", pairs.join(", ")) }
    };
    let (kind, operator) = if graph.directed { ("digraph", "->") } else { ("graph", "--") };
    let name = |vertex| quoted(&graph.name(vertex));
    writeln!(out, "{kind} {{")?;
    for vertex in 0..graph.vertex_count() {
        writeln!(out, "  {}{};", name(vertex), list(&graph.vertex_attributes, vertex))?;
    }
    for (edge, (tail, head)) in (0..).zip(graph.edges().map(tail_and_head)) {
        let list = list(&graph.edge_attributes, edge);
        writeln!(out, "  {} {operator} {}{list};", name(tail), name(head))?;
    }
    writeln!(out, "}}")
}
