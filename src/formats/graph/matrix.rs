//! Adjacency matrices, with names above and beside them or without. 0 or an empty cell is no edge.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arcs::{self, Arc};
use super::builder::Builder;
use super::error_at_end;
use super::rows::{Rows, text};
use crate::formats::{Diagnostic, Source};
use crate::graph::decimal::{Decimal, MISSING};
use crate::graph::{Graph, composed};

/// Where the cells of a matrix are.
struct Frame<'a, 'r> {
    /// The names of the columns; none if the vertices are just numbered.
    names: &'r [&'a str],
    /// The first row of cells, and whether each starts with its name.
    first: usize,
    named_rows: bool,
}

/// Whether a cell gives an edge, if it can be a cell of a matrix at all.
fn is_edge(cell: &str) -> Option<bool> {
    let is = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    match Decimal::parse_either(cell) {
        Some(number) => Some(number.whole() != Some(0)),
        None if is(&MISSING) || is(&["", "false", "inf", "infinity", "."]) => Some(false),
        None => is(&["true", "x"]).then_some(true),
    }
}

fn are_cells(row: &[&str]) -> bool {
    row.iter().all(|cell| is_edge(cell).is_some())
}

impl<'a, 'r> Frame<'a, 'r> {
    /// The frame of a matrix with names, which may follow a title.
    fn named(rows: &'r Rows<'a>) -> Option<Frame<'a, 'r>> {
        let top = rows.from(0).position(|row| row.len() > 1)?;
        let (header, first) = (rows.row(top), top + 1);
        // R leaves out the corner above the rows' names.
        let names = &header[header.len().checked_sub(rows.len() - first).filter(|&n| n <= 1)?..];
        let mut sorted = [names.to_vec(), rows.from(first).map(|row| row[0]).collect()];
        sorted.iter_mut().for_each(|names| names.sort_by_key(|name| composed(name)));
        let same = sorted[0].iter().zip(&sorted[1]).all(|(a, b)| composed(a) == composed(b));
        let distinct = sorted[0].windows(2).all(|pair| pair[0] != pair[1]) && names.len() > 1;
        let fits = |skipped: usize| {
            rows.from(first)
                .all(|row| row.len() <= names.len() + skipped && are_cells(&row[skipped..]))
        };
        let is_wide = rows.from(first).any(|row| row.len() > names.len());
        // A symmetric matrix without names also has its first row for its first column.
        let has_corner = header.len() > names.len() && Decimal::parse_either(header[0]).is_none();
        if same && distinct && fits(1) && (has_corner || is_wide && header.len() == names.len()) {
            return Some(Frame { names, first, named_rows: true });
        }
        let counts = |from: usize| (from..).zip(header).all(|(at, name)| name.parse() == Ok(at));
        let are_names = !are_cells(header) || counts(0) || counts(1);
        (names.len() == header.len() && distinct && are_names && fits(0)).then_some(Frame {
            names,
            first,
            named_rows: false,
        })
    }

    fn bare() -> Frame<'a, 'r> {
        Frame { names: &[], first: 0, named_rows: false }
    }

    /// The entries that give edges. Each row's vertex is given by its name or else by its place.
    fn arcs(&self, source: &Source, rows: &Rows<'a>) -> Result<Vec<Arc<'a>>, Diagnostic> {
        let numbers: FxHashMap<_, u32> =
            self.names.iter().map(|name| composed(name)).zip(0..).collect();
        let (count, mut arcs) = (rows.len() - self.first, Vec::new());
        for (place, row) in (0..).zip(rows.from(self.first)) {
            let tail = if self.named_rows { numbers[&composed(row[0])] } else { place };
            let cells = &row[usize::from(self.named_rows)..];
            if cells.len() > count || rows.separator.is_none() && cells.len() < count {
                let message =
                    format!("a matrix of {count} rows has as many columns, not {}", cells.len());
                return Err(source.error_in(row[0], message));
            }
            for (head, &at) in (0..).zip(cells) {
                if is_edge(at).ok_or_else(|| source.error_in(at, "expected a number"))? {
                    let weight = Some(if Decimal::parse_either(at).is_some() { at } else { "1" });
                    arcs.push(Arc { ends: [tail, head], weight, at });
                }
            }
        }
        Ok(arcs)
    }
}

/// Whether a table is surely a matrix, or surely none; no answer if it may be one.
pub(super) fn recognise(source: &Source, rows: &Rows<'_>) -> Option<bool> {
    let frame = Frame::named(rows);
    // Numbered rows under numbers could be anything, unless the corner is left free.
    let has_corner =
        |frame: &Frame<'_, '_>| Decimal::parse_either(rows.row(frame.first - 1)[0]).is_none();
    if frame.as_ref().is_some_and(|frame| frame.named_rows && has_corner(frame)) {
        return Some(true);
    }
    let frame = frame.unwrap_or(Frame::bare());
    let count = rows.len() - frame.first;
    if count < 3 || rows.from(frame.first).all(|row| row.len() < count) {
        return Some(false);
    }
    let Ok(arcs) = frame.arcs(source, rows) else { return Some(false) };
    let is_hollow = arcs.iter().all(|arc| arc.ends[0] != arc.ends[1]);
    let is_symmetric = arcs::unmatched(&arcs).is_none();
    let is_binary = arcs.iter().all(|arc| arc.weight == Some("1"));
    // Three rows of three numbers are also three edges with weights.
    match (count > 3 || frame.named_rows, is_hollow || is_symmetric || is_binary) {
        (true, true) if is_hollow => Some(true),
        (false, false) => Some(false),
        (true, false) if !frame.names.is_empty() && count == 4 && !frame.named_rows => Some(false),
        _ => None,
    }
}

/// Refuses a table that would be a matrix with names but for a few flaws, and points at the first.
pub(super) fn refuse_flawed(source: &Source, rows: &Rows<'_>) -> Result<(), Diagnostic> {
    let names = rows.from(0).next().and_then(|header| header.get(1..)).unwrap_or_default();
    if names.len() < 3 || rows.len() > 2 * names.len() || are_cells(names) {
        return Ok(());
    }
    let folded = FxHashSet::from_iter(names.iter().map(|name| name.to_lowercase()));
    let fits = |row: &&[&str]| folded.contains(&row[0].to_lowercase()) && are_cells(&row[1..]);
    if 2 * rows.from(1).filter(fits).count() <= names.len() {
        return Ok(());
    }
    let exact = FxHashSet::from_iter(names.iter().copied());
    let stray = rows.from(1).map(|row| row[0]).find(|name| !exact.contains(name));
    let odd = || rows.from(1).flat_map(|row| &row[1..]).find(|cell| is_edge(cell).is_none());
    let (at, flaw) = match (stray, odd()) {
        (Some(name), _) => (name, "no column has this row's name"),
        (None, Some(&cell)) => (cell, "this cell is no number"),
        (None, None) => (names[0], "its columns do not have one row each"),
    };
    let error = source.error_in(at, format!("this looks like an adjacency matrix, but {flaw}"));
    Err(error.help("if each row is an edge, name the columns of its ends with --ends FROM,TO"))
}

/// Reads a matrix. The graph is undirected if that is symmetric.
pub(super) fn read(
    source: &Source,
    rows: &Rows<'_>,
    notes: &mut Vec<String>,
) -> Result<Graph, Diagnostic> {
    if rows.len() == 0 {
        return Err(error_at_end(source, "expected a matrix"));
    }
    // A first row may just give the size.
    let is_sized =
        matches!(rows.row(0), [size] if size.parse() == Ok(rows.len() - 1)) && rows.len() > 2;
    let bare = Frame { first: usize::from(is_sized), ..Frame::bare() };
    let frame = Frame::named(rows).filter(|_| !is_sized).unwrap_or(bare);
    let arcs = frame.arcs(source, rows)?;
    let mut builder = Builder::new(source);
    for name in frame.names {
        builder.declare(&text(name), name)?;
    }
    let mut graph = builder.finish()?;
    if frame.names.is_empty() {
        graph = Graph::with_vertices((rows.len() - frame.first) as u32);
    }
    let symmetric = arcs::unmatched(&arcs).is_none();
    graph.directed = !symmetric;
    arcs::add(source, &mut graph, &arcs, symmetric)?;
    graph.edge_attributes.iter_mut().for_each(|weights| weights.mark = rows.mark());
    notes.extend(arcs::note_on_diagonal(source, &arcs));
    Ok(graph)
}
