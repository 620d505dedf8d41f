//! Adjacency lists: a row is a vertex and then its neighbours.
//!
//! NetworkX lists an edge at one of its ends, and most people at both. If every edge is at both, it
//! is one edge. Otherwise each mention is an edge, which runs from the row's vertex.

use super::arcs::{self, Arc};
use super::builder::{Builder, Owner};
use super::columns::plain;
use super::rows::{Rows, text};
use super::table::{ARROWS, dictionary};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;

/// What the column of the neighbours is called, or begins with.
const HEADINGS: [&str; 6] = ["neighbo", "adj", "successors", "targets", "children", "connections"];

/// Whether a row is a header above lists of neighbours.
pub(super) fn is_header(row: &[&str]) -> bool {
    let is_heading = |name: String| HEADINGS.iter().any(|heading| name.starts_with(heading));
    row.len() > 1 && is_heading(plain(row[1]))
}

/// The names in a cell that lists several, as `b; c` and `['b', 'c']` do.
pub(super) fn parts(cell: &str, by_blanks: bool) -> impl Iterator<Item = &str> {
    let is_gap = move |c: char| ",;|".contains(c) || by_blanks && c == ' ';
    let is_wrapping = |c: char| " []{}'".contains(c);
    cell.split(is_gap)
        .map(move |part| part.trim_matches(is_wrapping))
        .filter(|part| !part.is_empty())
}

/// Whether these are NetworkX's rows `vertex degree`, each followed by rows `neighbour {…}`.
pub(super) fn is_multiline(rows: &Rows<'_>) -> bool {
    let (mut left, mut any) = (0usize, false);
    let fits = rows.from(0).all(|row| match (row, left) {
        ([_, degree], 0) => degree.parse().map(|degree| left = degree).is_ok(),
        ([_, pairs], _) if pairs.starts_with('{') => {
            (left, any) = (left - 1, true);
            true
        }
        _ => false,
    });
    fits && any && left == 0
}

/// Whether every row starts with a name and a colon.
pub(super) fn has_colons(source: &Source) -> bool {
    let mut lines = super::words::plain_lines(&source.text).peekable();
    let has_colon = |line: &str| {
        line.split_once(':').is_some_and(|(name, rest)| {
            !name.contains([',', ';', '\t', '{', '"'])
                && (rest.is_empty() || rest.starts_with([' ', '\t']))
        })
    };
    lines.peek().is_some() && lines.all(has_colon)
}

/// Reads the lists.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let mut lists: Vec<(&str, Vec<&str>)> = Vec::new();
    if has_colons(source) {
        let lines = super::words::plain_lines(&source.text).filter_map(|line| line.split_once(':'));
        lists.extend(lines.map(|(name, rest)| (name.trim().trim_matches('\''), vec![rest.trim()])));
        return from_lists(source, &lists, true);
    }
    let rows = Rows::split(source, source.extension().ends_with("sv"))?;
    if is_multiline(&rows) {
        return read_multiline(source, &rows);
    }
    let has_header = rows.from(0).next().is_some_and(is_header);
    for row in rows.from(usize::from(has_header)) {
        let others = row[1..].iter().filter(|cell| !cell.is_empty() && !ARROWS.contains(cell));
        lists.push((row[0], others.copied().collect()));
    }
    let in_one_cell = rows.separator.is_some() && lists.iter().all(|(_, cells)| cells.len() <= 1);
    from_lists(source, &lists, in_one_cell)
}

/// If `packed`, a cell that is no vertex's name holds several.
fn from_lists(
    source: &Source,
    lists: &[(&str, Vec<&str>)],
    packed: bool,
) -> Result<Graph, Diagnostic> {
    let (mut builder, mut arcs) = (Builder::new(source), Vec::new());
    let mut tails = Vec::new();
    for (name, _) in lists {
        if name.is_empty() || name.contains("->") {
            return Err(source.error_in(name, "expected a vertex, and then its neighbours"));
        }
        tails.push(builder.vertex(&text(name), name)?.0);
    }
    let by_blanks = !lists.iter().any(|(name, _)| name.contains(' '))
        && !lists.iter().flat_map(|(_, cells)| cells).any(|cell| cell.contains([',', ';', '|']));
    for (&tail, (_, cells)) in tails.iter().zip(lists) {
        for &cell in cells {
            let is_one = !packed || builder.find(&text(cell)).is_some();
            for at in if is_one { vec![cell] } else { parts(cell, by_blanks).collect() } {
                if builder.find(at).is_none() && at.contains(['(', ')', '{', ':', '=']) {
                    return Err(
                        source.error_in(at, "expected a neighbour; these lists have no weights")
                    );
                }
                arcs.push(Arc { ends: [tail, builder.vertex(&text(at), at)?.0], weight: None, at });
            }
        }
    }
    let mut graph = builder.finish()?;
    arcs::add(source, &mut graph, &arcs, arcs::unmatched(&arcs).is_none())?;
    Ok(graph)
}

fn read_multiline(source: &Source, rows: &Rows<'_>) -> Result<Graph, Diagnostic> {
    let (mut builder, mut tail) = (Builder::new(source), 0);
    for row in rows.from(0) {
        let vertex = builder.vertex(&text(row[0]), row[0])?.0;
        if row[1].starts_with('{') {
            let edge = Owner::Edge(builder.edge(&[tail, vertex], row[0])?);
            for (key, value) in dictionary(source, row[1])? {
                builder.set(edge, key, value, row[1])?;
            }
        } else {
            tail = vertex;
        }
    }
    builder.finish()
}
