//! Graphviz's DOT, with subgraphs, default attributes and `strict`.

mod lexer;

use std::borrow::Cow;
use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, Owner};
use super::{cannot_hold, tail_and_head, values};
use crate::formats::decode::survives;
use crate::formats::{Diagnostic, Source};
use crate::graph::{Attribute, Graph};
use lexer::Token;

/// How deep subgraphs may nest.
const MAX_DEPTH: usize = 100;
/// The most edges that one operator between two subgraphs may stand for.
const MAX_PRODUCT: usize = 10_000_000;
/// The most attributes of one node or edge, or of their defaults.
const MAX_PAIRS: usize = 1000;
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

impl<'a> Defaults<'a> {
    /// These defaults under those of a subgraph.
    fn within(&self, own: &Defaults<'a>) -> Defaults<'a> {
        let mut both = self.clone();
        own.node.iter().for_each(|pair| update(&mut both.node, pair.clone()));
        own.edge.iter().for_each(|pair| update(&mut both.edge, pair.clone()));
        both
    }
}

fn update<'a>(pairs: &mut Pairs<'a>, pair: (Cow<'a, str>, Cow<'a, str>)) {
    pairs.retain(|(known, _)| *known != pair.0);
    pairs.push(pair);
}

/// A graph or a subgraph. One that has a name may be opened again, and goes on where it stopped.
#[derive(Default)]
struct Subgraph<'a> {
    /// The defaults that it sets itself.
    own: Defaults<'a>,
    /// Its nodes, with those of the subgraphs within.
    members: FxHashSet<u32>,
}

/// One side of an edge operator.
enum Operand {
    Nodes(Vec<u32>),
    Subgraph(usize),
}

struct Parser<'a> {
    source: &'a Source,
    token: Token<'a>,
    at: &'a str,
    rest: &'a str,
    builder: Builder<'a>,
    /// In a strict graph, the edge between each pair of ends.
    strict: Option<FxHashMap<[u32; 2], u32>>,
    /// The edge with each `key` between each pair of ends.
    keyed: FxHashMap<([u32; 2], Cow<'a, str>), u32>,
    /// The graph itself comes first.
    subgraphs: Vec<Subgraph<'a>>,
    /// A subgraph's name is known only within its parent.
    named: FxHashMap<(usize, Cow<'a, str>), usize>,
    /// The subgraphs that are open, the innermost last.
    open: Vec<usize>,
}

/// Reads the one graph of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let mut rest = source.text.as_str();
    let (token, at) = lexer::next(&mut rest);
    let mut parser = Parser {
        source,
        token,
        at,
        rest,
        builder: Builder::new(source),
        strict: None,
        keyed: FxHashMap::default(),
        subgraphs: vec![Subgraph::default()],
        named: FxHashMap::default(),
        open: Vec::new(),
    };
    parser.strict = parser.take_keyword("strict").then(FxHashMap::default);
    parser.builder.graph.directed = parser.take_keyword("digraph");
    if !parser.builder.graph.directed && !parser.take_keyword("graph") {
        return Err(parser.expected("`graph` or `digraph`"));
    }
    if parser.token != Token::Symbol("{") {
        parser.name()?;
    }
    parser.block(0, &Defaults::default())?;
    parser.take(";");
    if parser.token != Token::End {
        return Err(parser.expected("the end of the file, which must hold just one graph"));
    }
    add_coordinates(&mut parser.builder)?;
    parser.builder.finish()
}

/// Splits a layout's `pos="x,y"` into the attributes `x` and `y`, unless those are taken.
fn add_coordinates(builder: &mut Builder<'_>) -> Result<(), Diagnostic> {
    let has = |name| builder.graph.vertex_attribute(name);
    let Some(positions) = has("pos").filter(|_| has("x").or(has("y")).is_none()).cloned() else {
        return Ok(());
    };
    for (vertex, position) in (0..).zip(&positions.values) {
        let parts = position.iter().flat_map(|text| text.trim_end_matches('!').split(','));
        for (name, value) in ["x", "y"].into_iter().zip(parts) {
            builder.set(Owner::Vertex(vertex), name, value.trim(), "")?;
        }
    }
    Ok(())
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
                update(pairs, (key, value));
                if pairs.len() > MAX_PAIRS {
                    let message = format!("more than {MAX_PAIRS} attributes");
                    return Err(self.source.error_in(self.at, message));
                }
                let _ = self.take(",") || self.take(";");
            }
        }
        Ok(())
    }

    fn set(&mut self, owner: Owner, pairs: &Pairs<'a>) -> Result<(), Diagnostic> {
        for (key, value) in pairs {
            self.builder.set(owner, key, value, self.at)?;
        }
        Ok(())
    }

    /// The statements of a subgraph, in braces.
    fn block(&mut self, subgraph: usize, outer: &Defaults<'a>) -> Result<(), Diagnostic> {
        if self.open.len() > MAX_DEPTH {
            let message = format!("subgraphs nest more than {MAX_DEPTH} deep");
            return Err(self.source.error_in(self.at, message));
        }
        if !self.take("{") {
            return Err(self.expected("`{`"));
        }
        self.open.push(subgraph);
        let mut defaults = outer.within(&self.subgraphs[subgraph].own);
        while !self.take("}") {
            if self.token == Token::End {
                return Err(self.expected("`}`"));
            } else if let Some(&kind) =
                ["node", "edge", "graph"].iter().find(|k| self.take_keyword(k))
            {
                if self.token != Token::Symbol("[") {
                    return Err(self.expected(&format!("`[`, or quotes around the name `{kind}`")));
                }
                let mut own = std::mem::take(&mut self.subgraphs[subgraph].own);
                match kind {
                    "node" => self.attributes(&mut own.node)?,
                    "edge" => self.attributes(&mut own.edge)?,
                    _ => self.attributes(&mut Vec::new())?,
                }
                own.edge.retain(|(key, _)| key != "key");
                defaults = outer.within(&own);
                self.subgraphs[subgraph].own = own;
            } else if !self.take(";") {
                self.statement(&defaults)?;
            }
        }
        self.open.pop();
        Ok(())
    }

    /// Nodes, a subgraph, a chain of edges or an assignment.
    fn statement(&mut self, defaults: &Defaults<'a>) -> Result<(), Diagnostic> {
        if lexer::next(&mut { self.rest }).0 == Token::Symbol("=") {
            self.name()?;
            self.advance();
            return self.name().map(drop);
        }
        let (start, directed) = (self.at, self.builder.graph.directed);
        let mut operands = vec![self.operand(defaults)?];
        let operator = if directed { "->" } else { "--" };
        while let Token::Symbol("--" | "->") = self.token {
            if !self.take(operator) {
                let kind = if directed { "digraph" } else { "graph" };
                return Err(self.expected(&format!("`{operator}`, since this is a `{kind}`")));
            }
            operands.push(self.operand(defaults)?);
        }
        let mut pairs = Vec::new();
        self.attributes(&mut pairs)?;
        if let [Operand::Nodes(nodes)] = &operands[..] {
            nodes.iter().try_for_each(|&vertex| self.set(Owner::Vertex(vertex), &pairs))?;
        }
        let key = pairs.iter().find(|(name, _)| name == "key").map(|(_, key)| key);
        for sides in operands.windows(2) {
            match self.size(&sides[0]) * self.size(&sides[1]) {
                0 => continue,
                1..=MAX_PRODUCT => {}
                _ => {
                    let message = format!("this stands for more than {MAX_PRODUCT} edges");
                    return Err(self.source.error_in(start, message));
                }
            }
            let (tails, heads) = (self.nodes(&sides[0]), self.nodes(&sides[1]));
            for ends in tails.iter().flat_map(|&tail| heads.iter().map(move |&head| [tail, head])) {
                let edge = self.edge(ends, key, defaults)?;
                self.set(Owner::Edge(edge), &pairs)?;
            }
        }
        Ok(())
    }

    fn size(&self, operand: &Operand) -> usize {
        match operand {
            Operand::Nodes(nodes) => nodes.len(),
            Operand::Subgraph(subgraph) => self.subgraphs[*subgraph].members.len(),
        }
    }

    fn nodes<'b>(&self, operand: &'b Operand) -> Cow<'b, [u32]> {
        match operand {
            Operand::Nodes(nodes) => nodes.into(),
            Operand::Subgraph(subgraph) => {
                let mut members = Vec::from_iter(self.subgraphs[*subgraph].members.iter().copied());
                members.sort_unstable();
                members.into()
            }
        }
    }

    /// The edge between these ends: a new one, unless the graph is strict or the key is known.
    fn edge(
        &mut self,
        ends: [u32; 2],
        key: Option<&Cow<'a, str>>,
        defaults: &Defaults<'a>,
    ) -> Result<u32, Diagnostic> {
        let next = self.builder.graph.edge_count();
        let in_order = self.builder.graph.directed || ends[0] <= ends[1];
        let pair = if in_order { ends } else { [ends[1], ends[0]] };
        let edge = match (&mut self.strict, key) {
            (Some(edges), _) => *edges.entry(pair).or_insert(next),
            (None, Some(key)) => *self.keyed.entry((pair, key.clone())).or_insert(next),
            (None, None) => next,
        };
        if edge == next {
            self.builder.edge(&ends, self.at)?;
            self.set(Owner::Edge(next), &defaults.edge)?;
        }
        Ok(edge)
    }

    /// A subgraph, or nodes with commas between them.
    fn operand(&mut self, defaults: &Defaults<'a>) -> Result<Operand, Diagnostic> {
        if self.take_keyword("subgraph") || self.token == Token::Symbol("{") {
            let name = (self.token != Token::Symbol("{")).then(|| self.name()).transpose()?;
            let (parent, next) = (self.open[self.open.len() - 1], self.subgraphs.len());
            let subgraph =
                name.map_or(next, |name| *self.named.entry((parent, name)).or_insert(next));
            self.subgraphs.extend((subgraph == next).then(Subgraph::default));
            self.block(subgraph, defaults)?;
            return Ok(Operand::Subgraph(subgraph));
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
            for &subgraph in self.open[1..].iter().rev() {
                if !self.subgraphs[subgraph].members.insert(vertex) {
                    break;
                }
            }
            // Ports say where an edge is drawn.
            while self.take(":") {
                self.name()?;
            }
        }
        Ok(Operand::Nodes(members))
    }
}

/// An identifier that reads back as this text.
///
/// Within quotes an odd backslash cannot stand before a quote, a line's end or the string's end.
/// Within angle brackets it can, but there the text's own brackets must balance.
fn identifier(text: &str) -> io::Result<String> {
    let reads_back = |written: &String| {
        let mut rest = written.as_str();
        lexer::next(&mut rest).0 == Token::Text(text.into()) && rest.is_empty() && survives(text)
    };
    let quoted = Some(format!("\"{}\"", text.replace('"', "\\\""))).filter(reads_back);
    let written = quoted.or_else(|| Some(format!("<{text}>")).filter(reads_back));
    written.ok_or_else(|| cannot_hold("the text", text))
}

/// A DOT string that is drawn as this text, where it is a label.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Writes a graph.
pub(super) fn write(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    if graph.edge_attributes.iter().any(|column| column.name == "key") {
        return Err(cannot_hold("the attribute", "key"));
    }
    let list = |attributes: &[Attribute], index| -> io::Result<String> {
        let pair = |(key, value)| Ok(format!("{}={}", identifier(key)?, identifier(value)?));
        let pairs: Vec<String> = values(attributes, index).map(pair).collect::<io::Result<_>>()?;
        Ok(if pairs.is_empty() { String::new() } else { format!(" [{}]", pairs.join(", ")) })
    };
    let (kind, operator) = if graph.directed { ("digraph", "->") } else { ("graph", "--") };
    let name = |vertex| identifier(&graph.name(vertex));
    writeln!(out, "{kind} {{")?;
    for vertex in 0..graph.vertex_count() {
        writeln!(out, "  {}{};", name(vertex)?, list(&graph.vertex_attributes, vertex)?)?;
    }
    for (edge, (tail, head)) in (0..).zip(graph.edges().map(tail_and_head)) {
        let list = list(&graph.edge_attributes, edge)?;
        writeln!(out, "  {} {operator} {}{list};", name(tail)?, name(head)?)?;
    }
    writeln!(out, "}}")
}
