//! Pajek's `.net`: numbered vertices with labels and coordinates, then edges, arcs, lists or a matrix.
//!
//! The vertices are called by their labels if each has a different one, and else by their numbers.

use super::builder::{Builder, Owner};
use super::numbered::from_one;
use super::words::{Words, check_count, plain_lines};
use super::{MAX_VERTICES, begins, error_at_end};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;
use crate::graph::decimal::Decimal;

/// The shapes of vertices, which stand alone among the pairs of a line.
const SHAPES: [&str; 9] =
    ["ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"];

/// Reads the one network of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    const EXPECTED: &str = "expected Pajek's `*Vertices`";
    let mut lines = plain_lines(&source.text).peekable();
    lines.next_if(|line| begins(line, "*Network"));
    let header = lines.next().ok_or_else(|| error_at_end(source, EXPECTED))?;
    let mut words = Words::new(source, header);
    if !words.take_keyword("*Vertices") {
        return Err(source.error_in(header, EXPECTED).help("--format names another format"));
    }
    let count = words.number_of("vertices", MAX_VERTICES)?;
    // A network of two modes says how many vertices are of the first.
    let rows = (!words.is_empty()).then(|| words.number_of("vertices", count)).transpose()?;
    let mut builder = Builder::on(source, from_one(count));
    let mut opening = header;
    loop {
        let body = std::iter::from_fn(|| lines.next_if(|line| !line.starts_with('*')));
        let mut body = body.map(|line| (line, Words::new(source, line)));
        let kind = opening.split([' ', '\t', ':']).next().unwrap_or(opening).to_lowercase();
        let directed = kind.starts_with("*arcs");
        match kind.as_str() {
            "*vertices" if std::ptr::eq(opening, header) => {
                body.try_for_each(|(line, words)| vertex(&mut builder, line, words))?;
            }
            "*edges" | "*arcs" => {
                for (line, mut words) in body {
                    let ends = [words.index("vertex", count)?, words.index("vertex", count)?];
                    let edge = builder.edge(&ends, line)?;
                    builder.direct(edge, directed);
                    if words.at_number() {
                        builder.set(Owner::Edge(edge), "weight", words.weight()?, line)?;
                    }
                    pairs(&mut builder, Owner::Edge(edge), line, words)?;
                }
            }
            "*edgeslist" | "*arcslist" => {
                for (line, mut words) in body {
                    let tail = words.index("vertex", count)?;
                    while !words.is_empty() {
                        let edge = builder.edge(&[tail, words.index("vertex", count)?], line)?;
                        builder.direct(edge, directed);
                    }
                }
            }
            "*matrix" => matrix(source, &mut builder, opening, rows, body)?,
            _ => {
                let error = source.error_in(opening, "expected `*Edges`, `*Arcs` or `*Matrix`");
                return Err(error.help("a file must hold just one network"));
            }
        }
        let Some(next) = lines.next() else { break };
        opening = next;
    }
    let mut graph = builder.finish()?;
    if let Some(Ok(names)) = graph.vertex_attribute("label").map(|all| graph.names_from(all)) {
        graph.names = names;
    }
    Ok(graph)
}

fn vertex(builder: &mut Builder<'_>, line: &str, mut words: Words<'_>) -> Result<(), Diagnostic> {
    let vertex = words.index("vertex", builder.graph.vertex_count())?;
    if let Some(label) = words.name()? {
        builder.set_once(vertex, "label", &html_escape::decode_html_entities(label), line)?;
    }
    for name in ["x", "y", "z"] {
        if words.at_number() {
            builder.set_once(vertex, name, words.weight()?, line)?;
        }
    }
    SHAPES.iter().any(|shape| words.take_keyword(shape));
    pairs(builder, Owner::Vertex(vertex), line, words)
}

/// The names and values at the end of a line; `l` is an edge's label, and `[1-5]` a span of time.
fn pairs(
    builder: &mut Builder<'_>,
    owner: Owner,
    line: &str,
    mut words: Words<'_>,
) -> Result<(), Diagnostic> {
    while let Some(name) = words.name()? {
        if !name.starts_with('[')
            && let Some(value) = words.name()?
        {
            builder.set(owner, if name == "l" { "label" } else { name }, value, line)?;
        }
    }
    Ok(())
}

/// With two modes, the rows are the first `rows` vertices and the columns the others.
fn matrix<'a>(
    source: &Source,
    builder: &mut Builder<'_>,
    opening: &str,
    rows: Option<u32>,
    body: impl Iterator<Item = (&'a str, Words<'a>)>,
) -> Result<(), Diagnostic> {
    let (count, mut found) = (builder.graph.vertex_count(), 0);
    for (line, mut words) in body {
        if found == rows.unwrap_or(count) {
            return Err(source.error_in(line, "the matrix is full already"));
        }
        for head in rows.unwrap_or(0)..count {
            let weight = words.weight()?;
            if Decimal::parse_either(weight).and_then(Decimal::whole) != Some(0) {
                let edge = builder.edge(&[found, head], line)?;
                builder.direct(edge, rows.is_none());
                builder.set(Owner::Edge(edge), "weight", weight, line)?;
            }
        }
        words.end()?;
        found += 1;
    }
    check_count(source, opening, "rows", rows.unwrap_or(count), found)
}
