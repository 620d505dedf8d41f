//! Splitting a CSV file or an edge list into rows of cells.
//!
//! The cells are slices of the source, so that an error can point at one. A quote that is never
//! closed is an error; a lenient reader would take the rest of the file for one name.

use std::borrow::Cow;

use super::begins;
use super::words::is_digits;
use crate::formats::{Diagnostic, Source};
use crate::graph::decimal::Mark;

/// The lines from which the separator is guessed.
const SAMPLE: usize = 200;
/// In order of preference: a file with semicolons may have decimal commas on every line.
pub(super) const SEPARATORS: [char; 4] = ['\t', ';', ',', '|'];

/// The rows that are neither empty nor comments, without their trailing empty cells.
pub(super) struct Rows<'a> {
    cells: Vec<&'a str>,
    stops: Vec<usize>,
    /// What is between the cells, if not blanks.
    pub separator: Option<char>,
    /// The number of columns at the left that are empty in every row.
    margin: usize,
    /// The last comment above the first row, without its mark.
    pub remark: &'a str,
}

/// Whether a cell stood in double quotes.
pub(super) fn is_quoted(source: &Source, cell: &str) -> bool {
    let start = (cell.as_ptr() as usize).wrapping_sub(source.text.as_ptr() as usize);
    source.text.get(..start).is_some_and(|before| before.ends_with('"'))
}

/// The text of a cell, whose quotes are still doubled.
pub(super) fn text(cell: &str) -> Cow<'_, str> {
    if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() }
}

impl<'a> Rows<'a> {
    /// Splits the text. Blanks separate the cells of a `spreadsheet` only if nothing else does.
    pub fn split(source: &'a Source, spreadsheet: bool) -> Result<Rows<'a>, Diagnostic> {
        let mut rest = source.text.as_str();
        let (first, after) = rest.split_once('\n').unwrap_or((rest, ""));
        let first = first.trim_matches('"');
        let declared = begins(first, "sep=").then(|| first[4..].chars().next()).flatten();
        if declared.is_some() {
            rest = after;
        }
        let separator = declared.or_else(|| guess(rest, spreadsheet)).filter(|&c| c != ' ');
        let mut rows = Rows {
            cells: Vec::new(),
            stops: Vec::new(),
            separator,
            margin: usize::MAX,
            remark: "",
        };
        while !rest.is_empty() {
            let start = rows.cells.len();
            if !is_comment(rest, separator) {
                rows.push_cells(source, &mut rest)?;
            } else if rows.stops.is_empty() {
                rows.remark =
                    rest.lines().next().unwrap_or(rest).trim_matches([' ', '#', '%', '/']);
            }
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
            while rows.cells.len() > start && rows.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if let Some(filled) = rows.cells[start..].iter().position(|cell| !cell.is_empty()) {
                rows.margin = rows.margin.min(filled);
                rows.stops.push(rows.cells.len());
            }
        }
        Ok(rows)
    }

    /// What the separator tells of the decimal mark.
    pub fn mark(&self) -> Mark {
        if self.separator == Some(';') { Mark::LikelyComma } else { Mark::Unknown }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.stops.len()
    }

    /// The cells of a row; the last one is not empty.
    pub fn row(&self, row: usize) -> &[&'a str] {
        let start = row.checked_sub(1).map_or(0, |before| self.stops[before]);
        &self.cells[start + self.margin..self.stops[row]]
    }

    /// The rows from `first` on.
    pub fn from(&self, first: usize) -> impl Iterator<Item = &[&'a str]> + Clone {
        (first..self.len()).map(|row| self.row(row))
    }

    /// Takes the cells of one row, up to the end of its line.
    fn push_cells(&mut self, source: &Source, rest: &mut &'a str) -> Result<(), Diagnostic> {
        let separator = self.separator;
        let is_blank = |c: char| (c == ' ' || c == '\t') && Some(c) != separator;
        let is_end = |c: char| c == '\n' || separator.map_or(is_blank(c), |known| c == known);
        loop {
            *rest = rest.trim_start_matches(is_blank);
            if separator.is_none() && (rest.is_empty() || rest.starts_with(['\n', '#'])) {
                return Ok(());
            }
            let cell;
            if let Some(inside) = rest.strip_prefix('"') {
                let close = closing_quote(inside)
                    .ok_or_else(|| source.error_in(&rest[..1], "this quote is never closed"))?;
                (cell, *rest) = (&inside[..close], &inside[close + 1..]);
                let next =
                    if separator.is_some() { rest.trim_start_matches(is_blank) } else { *rest };
                if !next.is_empty() && !next.starts_with(is_end) {
                    return Err(source.error_in(next, "expected the end of the cell after a quote"));
                }
                *rest = next;
            } else {
                let group =
                    if separator.is_none() || rest.starts_with("{'") { bracketed(rest) } else { 0 };
                let length = rest[group..].find(is_end).map_or(rest.len(), |more| group + more);
                (cell, *rest) = rest.split_at(length);
            }
            self.cells.push(cell.trim());
            if let Some(separator) = separator {
                let Some(after) = rest.strip_prefix(separator) else { return Ok(()) };
                *rest = after;
            }
        }
    }
}

fn closing_quote(inside: &str) -> Option<usize> {
    let mut at = inside.find('"')?;
    while inside[at + 1..].starts_with('"') {
        at += 2 + inside[at + 2..].find('"')?;
    }
    Some(at)
}

/// The length of a leading `(0, 1)` or `{'weight': 2}`, as NetworkX writes names and attributes.
fn bracketed(rest: &str) -> usize {
    if !rest.starts_with(['(', '{']) {
        return 0;
    }
    let mut depth = 0i64;
    let closes = |byte| {
        depth += i64::from(b"({".contains(&byte)) - i64::from(b")}".contains(&byte));
        depth == 0
    };
    rest.bytes().take(1 << 12).take_while(|&byte| byte != b'\n').position(closes).unwrap_or(0)
}

/// Between separators, `#rust` may be a name; `# rust` is a comment anywhere.
fn is_comment(rest: &str, separator: Option<char>) -> bool {
    let rest = rest.trim_start_matches(' ');
    let Some(after) = rest.strip_prefix(['#', '%']).or_else(|| rest.strip_prefix("//")) else {
        return false;
    };
    let line = after.split('\n').next().unwrap_or(after);
    separator.is_none_or(|separator| line.starts_with([' ', '#', '%']) || !line.contains(separator))
}

/// The separator that the most lines have outside quotes and brackets.
fn guess(text: &str, spreadsheet: bool) -> Option<char> {
    let bare = |line: &str| {
        let outside: String = line.split('"').step_by(2).collect::<Vec<_>>().join("x");
        let mut depth = 0i64;
        let mut is_outside = |c: &char| {
            depth += i64::from("({".contains(*c)) - i64::from(")}".contains(*c));
            spreadsheet || depth <= 0
        };
        let kept: String = outside.chars().filter(&mut is_outside).collect();
        kept.split(" #").next().unwrap_or_default().trim().to_owned()
    };
    let lines = text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line, None));
    let mut lines: Vec<String> = lines.take(SAMPLE).map(bare).collect();
    if lines.is_empty() && spreadsheet {
        lines = text.lines().take(SAMPLE).map(bare).collect();
    }
    let having = |c: char| lines.iter().filter(|line| line.contains(c)).count();
    let best = SEPARATORS.into_iter().rev().max_by_key(|&separator| having(separator))?;
    let spaced = lines.iter().filter(|line| line.contains(' ') && !line.contains(best)).count();
    // In `1 2 0,5` the comma is part of a weight.
    let starts_with_edge = |line: &String| {
        let mut words = line.split(best).next().unwrap_or_default().split(' ');
        words.next().is_some_and(is_digits) && words.next().is_some_and(is_digits)
    };
    let blanks_fit = spaced >= having(best) || lines.iter().all(starts_with_edge);
    // Tabs and spaces are mixed freely where no name has a space in it.
    let mixed =
        best == '\t' && spaced > 0 && !lines.iter().any(|l| l.contains(' ') && l.contains('\t'));
    (having(best) > 0 && (spreadsheet || !(blanks_fit || mixed))).then_some(best)
}
