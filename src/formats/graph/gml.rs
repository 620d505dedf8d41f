//! GML: nested lists of keys and values.
//!
//! The vertices are called by their labels if each has a different one, and else by their ids.

use std::borrow::Cow;
use std::io::{self, Write};

use html_escape::decode_html_entities;
use rustc_hash::FxHashSet;

use super::builder::{Builder, Owner};
use super::{cannot_hold, error_at_end, tail_and_head, values};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;

/// The next token of `rest`: a bracket, a string with its quotes, or a word.
fn token<'a>(rest: &mut &'a str) -> Option<&'a str> {
    *rest = rest.trim_start();
    while rest.starts_with('#') {
        *rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
    }
    let length = match rest.bytes().next()? {
        b'[' | b']' => Some(1),
        b'"' => rest[1..].find('"').map(|close| close + 2),
        _ => rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)),
    };
    let token;
    (token, *rest) = rest.split_at(length.unwrap_or(rest.len()));
    Some(token)
}

/// Whether the list `graph` opens after a few pairs at most.
pub(super) fn recognise(mut text: &str) -> bool {
    let mut pairs = std::iter::from_fn(|| Some((token(&mut text)?, token(&mut text)?))).take(8);
    pairs.any(|(key, value)| key.eq_ignore_ascii_case("graph") && value == "[")
}

struct Parser<'a> {
    source: &'a Source,
    rest: &'a str,
}

/// A key with its value, which is absent if a list opens.
type Pair<'a> = (&'a str, Option<Cow<'a, str>>);

impl<'a> Parser<'a> {
    /// The next pair of the list that the key `list` opened, or of the file.
    fn pair(&mut self, list: Option<&str>) -> Result<Option<Pair<'a>>, Diagnostic> {
        let error = |at, message: &str| Err(self.source.error_in(at, message));
        let key = match (token(&mut self.rest), list) {
            (None, None) | (Some("]"), Some(_)) => return Ok(None),
            (None, Some(list)) => return error(list, "this list is never closed"),
            (Some(key), _) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            (Some(other), _) => return error(other, "expected a key"),
        };
        let value = match token(&mut self.rest) {
            None | Some("]") => return error(key, "this key has no value"),
            Some("[") => None,
            Some(word) if !word.starts_with('"') => Some(Cow::Borrowed(word)),
            Some(quoted) => match quoted[1..].strip_suffix('"') {
                Some(text) => Some(decode_html_entities(text)),
                None => return error(quoted, "this string is never closed"),
            },
        };
        Ok(Some((key, value)))
    }

    /// The plain pairs of a list that has just opened; of lists within it,
    /// only the coordinates in `graphics` are kept.
    fn list(&mut self, key: &str) -> Result<Vec<(&'a str, Cow<'a, str>)>, Diagnostic> {
        let (mut pairs, mut depth, mut drawn) = (Vec::new(), 1u64, false);
        let mut coordinates = Vec::new();
        while depth > 0 {
            match self.pair(Some(key))? {
                None => depth -= 1,
                Some((key, None)) => {
                    drawn = if depth == 1 { key.eq_ignore_ascii_case("graphics") } else { drawn };
                    depth += 1;
                }
                Some((key @ ("x" | "y" | "z"), Some(value))) if drawn && depth == 2 => {
                    coordinates.push((key, value));
                }
                Some((key, Some(value))) if depth == 1 => pairs.push((key, value)),
                Some(_) => {}
            }
        }
        // A later pair overrides an earlier one.
        coordinates.append(&mut pairs);
        Ok(coordinates)
    }

    fn graph(&mut self, list: &str) -> Result<Graph, Diagnostic> {
        let (source, mut builder) = (self.source, Builder::new(self.source));
        while let Some((key, value)) = self.pair(Some(list))? {
            let is = |word| key.eq_ignore_ascii_case(word);
            if let Some(value) = value {
                if is("node") || is("edge") {
                    return Err(source.error_in(key, "expected `[` after this"));
                }
                builder.graph.directed |= is("directed") && identity(value) != "0";
                continue;
            }
            let mut pairs = self.list(key)?;
            let mut take = |wanted: &str| {
                let is_it = |(key, _): &mut (&str, _)| key.eq_ignore_ascii_case(wanted);
                match Vec::from_iter(pairs.extract_if(.., is_it)).as_mut_slice() {
                    [(at, value)] => Ok((*at, identity(std::mem::take(value)))),
                    _ => Err(source.error_in(key, format!("this {key} needs one `{wanted}`"))),
                }
            };
            let owner = if is("node") {
                let (at, id) = take("id")?;
                Owner::Vertex(builder.declare(&id, at)?)
            } else if is("edge") {
                let (tail, head) = (take("source")?, take("target")?);
                let ends = [builder.mention(&tail.1, tail.0)?, builder.mention(&head.1, head.0)?];
                Owner::Edge(builder.edge(&ends, key)?)
            } else {
                continue;
            };
            pairs.iter().try_for_each(|(key, value)| builder.set(owner, key, value, key))?;
        }
        builder.finish()
    }
}

/// An id is an integer, however it is spelled, though some programs put a string.
fn identity(value: Cow<'_, str>) -> Cow<'_, str> {
    match value.parse::<i64>() {
        Ok(number) if value.starts_with(['0', '+', '-']) => number.to_string().into(),
        _ => value,
    }
}

/// Reads the one graph of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let (mut parser, mut graph) = (Parser { source, rest: &source.text }, None);
    while let Some((key, value)) = parser.pair(None)? {
        match (key.to_lowercase().as_str(), value) {
            ("graph", None) if graph.is_none() => graph = Some(parser.graph(key)?),
            ("graph", None) => return Err(source.error_in(key, "a file must hold just one graph")),
            ("node" | "edge", None) => {
                return Err(source.error_in(key, "this is outside the graph"));
            }
            (_, None) => drop(parser.list(key)?),
            (_, Some(_)) => {}
        }
    }
    let mut graph = graph.ok_or_else(|| error_at_end(source, "expected `graph [`"))?;
    if let Some(Ok(names)) = graph.vertex_attribute("label").map(|all| graph.names_from(all)) {
        graph.names = names;
    }
    Ok(graph)
}

/// A string in GML's seven bits.
fn string(text: &str) -> String {
    let plain = |c: char| (' '..='~').contains(&c) && c != '"' && c != '&';
    let spell = |c: char| if plain(c) { c.to_string() } else { format!("&#{};", u32::from(c)) };
    format!("\"{}\"", text.chars().map(spell).collect::<String>())
}

/// A number if it is spelled as every reader would print it again, and else a string.
fn value(text: &str) -> String {
    let is_integer = text.parse::<i64>().is_ok_and(|number| number.to_string() == text);
    let is_real = text.contains('.')
        && text.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte))
        && text.parse::<f64>().is_ok();
    if is_integer || is_real { text.to_owned() } else { string(text) }
}

/// Writes a graph, with the names of its vertices as labels.
pub(super) fn write(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    let pairs = |attributes, index, taken: [&str; 2]| -> io::Result<String> {
        let pair = |(key, text): (&str, &str)| {
            let is_key = key.starts_with(|c: char| c.is_ascii_alphabetic())
                && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
                && !taken.iter().any(|taken| key.eq_ignore_ascii_case(taken));
            let written = is_key.then(|| format!(" {key} {}", value(text)));
            written.ok_or_else(|| cannot_hold("the attribute", key))
        };
        // A label that is the vertex's name has been written.
        let is_name = |&(key, text): &(&str, &str)| {
            key == "label" && taken.contains(&key) && text == graph.name(index)
        };
        values(attributes, index).filter(|pair| !is_name(pair)).map(pair).collect()
    };
    writeln!(out, "graph [\n  directed {}", u8::from(graph.directed))?;
    let mut seen = FxHashSet::default();
    let is_repeat = |(tail, head): (u32, u32)| {
        !seen.insert(if graph.directed || tail <= head { (tail, head) } else { (head, tail) })
    };
    if graph.edges().map(tail_and_head).any(is_repeat) {
        writeln!(out, "  multigraph 1")?;
    }
    for vertex in 0..graph.vertex_count() {
        let (name, pairs) =
            (graph.name(vertex), pairs(&graph.vertex_attributes, vertex, ["id", "label"])?);
        if name.is_empty() {
            return Err(cannot_hold("the name", &name));
        }
        writeln!(out, "  node [ id {vertex} label {}{pairs} ]", string(&name))?;
    }
    for (edge, (tail, head)) in (0..).zip(graph.edges().map(tail_and_head)) {
        let pairs = pairs(&graph.edge_attributes, edge, ["source", "target"])?;
        writeln!(out, "  edge [ source {tail} target {head}{pairs} ]")?;
    }
    writeln!(out, "]")
}
