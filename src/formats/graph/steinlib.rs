//! SteinLib's STP, and PACE 2018's form of it, which may hold a tree decomposition.
//!
//! Edges get the attribute `weight`. Vertices get `terminal`, and where the file has them `root`,
//! `prize`, `weight`, `degree`, `x`, `y` and `z`.

use super::builder::{Builder, Owner};
use super::numbered::from_one;
use super::words::{Words, check_count, plain_lines};
use super::{MAX_EDGES, MAX_VERTICES, begins, error_at_end, td};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;

/// Reads the one instance of a file.
pub(super) fn read(source: &Source, notes: &mut Vec<String>) -> Result<Graph, Diagnostic> {
    let mut lines = plain_lines(&source.text).peekable();
    lines.next_if(|line| begins(line, "33D32945"));
    let (mut builder, mut decomposition) = (None, None);
    while let Some(opening) = lines.next_if(|line| !line.eq_ignore_ascii_case("EOF")) {
        let mut words = Words::new(source, opening);
        if !words.take_keyword("SECTION") {
            return Err(source.error_in(opening, "expected `SECTION` or `EOF`"));
        }
        let name = words.collect::<String>().to_lowercase();
        let body = Vec::from_iter(std::iter::from_fn(|| lines.next_if(|line| !is_end(line))));
        let closing = lines.next().filter(|line| line.eq_ignore_ascii_case("END"));
        let closing =
            closing.ok_or_else(|| source.error_in(opening, "this section has no `END`"))?;
        match (name.as_str(), &mut builder) {
            ("comment" | "comments", _) => {}
            ("graph", None) => builder = Some(graph(source, opening, &body)?),
            ("graph", _) => return Err(source.error_in(opening, "a file must hold just one graph")),
            (_, None) => return Err(source.error_in(opening, "expected `SECTION Graph` first")),
            ("terminals", Some(builder)) => terminals(source, builder, &body)?,
            ("coordinates", Some(builder)) => coordinates(source, builder, &body)?,
            ("nodeweights", Some(builder)) => in_order(source, builder, &body, "NW", "weight")?,
            ("maximumdegrees", Some(builder)) => in_order(source, builder, &body, "MD", "degree")?,
            ("treedecomposition", _) => {
                let offset = |part: &str| part.as_ptr() as usize - source.text.as_ptr() as usize;
                decomposition =
                    Some(&source.text[offset(opening) + opening.len()..offset(closing)]);
            }
            _ => notes.push(format!("`{opening}` of {} is skipped", source.name)),
        }
    }
    if let Some(line) = lines.nth(1) {
        return Err(source.error_in(line, "a file must hold just one graph"));
    }
    let mut builder = builder.ok_or_else(|| error_at_end(source, "expected `SECTION Graph`"))?;
    builder.declare_attribute("terminal");
    let mut graph = builder.finish()?;
    match decomposition.map(|text| td::read_part(source, text, &graph)) {
        Some(Ok(decomposition)) => graph.candidate = Some(decomposition),
        Some(Err(flaw)) => {
            notes.push(format!(
                "the decomposition in {} is not used: {}",
                source.name,
                flaw.message()
            ));
        }
        None => {}
    }
    Ok(graph)
}

fn is_end(line: &str) -> bool {
    line.eq_ignore_ascii_case("END") || begins(line, "SECTION ")
}

fn graph<'a>(
    source: &'a Source,
    opening: &str,
    body: &[&'a str],
) -> Result<Builder<'a>, Diagnostic> {
    let mut words = Words::new(source, body.first().copied().unwrap_or(opening));
    if !words.take_keyword("Nodes") {
        return Err(source.error_in(opening, "this section must start with `Nodes`"));
    }
    let count = words.number_of("vertices", MAX_VERTICES)?;
    words.end()?;
    let mut builder = Builder::on(source, from_one(count));
    let (mut promised, mut promise) = (0, opening);
    for &line in &body[1..] {
        let mut words = Words::new(source, line);
        match words.next().unwrap_or(line).to_ascii_lowercase().as_str() {
            "edges" | "arcs" => {
                (promised, promise) =
                    (promised + words.number_of("edges", MAX_EDGES - promised)?, line);
            }
            letter @ ("e" | "a") => {
                let ends = [words.index("vertex", count)?, words.index("vertex", count)?];
                let edge = builder.edge(&ends, line)?;
                builder.direct(edge, letter == "a");
                if !words.is_empty() {
                    builder.set(Owner::Edge(edge), "weight", words.weight()?, line)?;
                }
            }
            _ => return Err(source.error_in(line, "expected `Edges`, `Arcs`, `E` or `A`")),
        }
        words.end()?;
    }
    check_count(source, promise, "edges", promised, builder.graph.edge_count())?;
    Ok(builder)
}

fn terminals(source: &Source, builder: &mut Builder<'_>, body: &[&str]) -> Result<(), Diagnostic> {
    let (count, mut promise, mut found) = (builder.graph.vertex_count(), None, 0);
    for &line in body {
        let mut words = Words::new(source, line);
        match words.next().unwrap_or(line).to_ascii_lowercase().as_str() {
            "terminals" => promise = Some((line, words.number_of("terminals", MAX_VERTICES)?)),
            "root" | "rootp" => {
                builder.set_once(words.index("vertex", count)?, "root", "1", line)?
            }
            kind @ ("t" | "tp") => {
                let vertex = words.index("vertex", count)?;
                builder.set_once(vertex, "terminal", "1", line)?;
                if kind == "tp" || !words.is_empty() {
                    builder.set_once(vertex, "prize", words.weight()?, line)?;
                }
                found += 1;
            }
            _ => return Err(source.error_in(line, "expected `Terminals`, `T`, `TP` or `Root`")),
        }
        words.end()?;
    }
    promise
        .map_or(Ok(()), |(line, promised)| check_count(source, line, "terminals", promised, found))
}

/// Lines `DD vertex x y`, with a `D` for each dimension.
fn coordinates(
    source: &Source,
    builder: &mut Builder<'_>,
    body: &[&str],
) -> Result<(), Diagnostic> {
    for &line in body {
        let mut words = Words::new(source, line);
        let dimensions = words.next().unwrap_or(line);
        if !dimensions.bytes().all(|byte| byte.eq_ignore_ascii_case(&b'd')) {
            return Err(source.error_in(line, "expected `DD`, a vertex and its coordinates"));
        }
        let vertex = words.index("vertex", builder.graph.vertex_count())?;
        for name in ["x", "y", "z"].into_iter().take(dimensions.len()) {
            builder.set_once(vertex, name, words.weight()?, line)?;
        }
    }
    Ok(())
}

/// A line for each vertex in turn, with a keyword and a value.
fn in_order(
    source: &Source,
    builder: &mut Builder<'_>,
    body: &[&str],
    keyword: &str,
    attribute: &str,
) -> Result<(), Diagnostic> {
    let (count, at) = (builder.graph.vertex_count(), body.first().copied().unwrap_or(&source.text));
    check_count(source, at, &format!("lines `{keyword}`"), count, body.len() as u32)?;
    for (vertex, &line) in (0..).zip(body) {
        let mut words = Words::new(source, line);
        if !words.take_keyword(keyword) {
            return Err(source.error_in(line, format!("expected `{keyword}`")));
        }
        builder.set_once(vertex, attribute, words.weight()?, line)?;
        words.end()?;
    }
    Ok(())
}
