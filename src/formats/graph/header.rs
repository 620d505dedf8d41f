//! Telling a table's title and header from its edges, and finding the columns of the ends.
//!
//! A row is a header if it has well-known names, or words above a column of numbers. It is an edge
//! if one of its names occurs again, or looks like the names below. Otherwise a spreadsheet is
//! refused, since either guess could silently change the graph.

use super::rows::Rows;
use crate::formats::{Diagnostic, Source};

/// The rows in which a header is looked for.
const MAX_TITLE: usize = 20;
/// The rows that are compared with the first.
const SAMPLE: usize = 1000;

/// Names for the two ends. A vertex may have one of the later names, but hardly both.
const PAIRS: [(&str, &str); 13] = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("tail", "head"),
    ("parent", "child"),
    ("start", "end"),
    ("u", "v"),
];
/// The pairs that are a header wherever they stand.
const CERTAIN: usize = 9;

pub(super) const NAME_THE_COLUMNS: &str =
    "put a header above the edges that calls their ends `source` and `target`";

/// Where the edges of a table are.
pub(super) struct Layout {
    pub header: Option<usize>,
    /// The first row of data.
    pub first: usize,
    pub ends: [usize; 2],
}

/// Whether a cell is a number, with a decimal point or a comma.
pub(super) fn is_number(cell: &str) -> bool {
    let digits = cell.strip_prefix(['-', '+']).unwrap_or(cell);
    digits.starts_with(|c: char| c.is_ascii_digit())
        && digits.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
}

fn filled(row: &[&str]) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

/// The letters and digits of a cell, in lower case.
fn plain(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The columns that have one of these pairs of names, alone or as in `from_id` and `to_id`.
fn known_ends(row: &[&str], pairs: &[(&str, &str)]) -> Option<[usize; 2]> {
    let names: Vec<String> = row.iter().take(SAMPLE).map(|cell| plain(cell)).collect();
    let find = |name: &str| names.iter().position(|known| known == name);
    let exact = pairs.iter().find_map(|(tail, head)| Some([find(tail)?, find(head)?]));
    exact.or_else(|| {
        pairs.iter().take(CERTAIN).find_map(|(tail, head)| {
            names.iter().enumerate().find_map(|(column, name)| {
                let after = name.strip_prefix(tail).map(|rest| format!("{head}{rest}"));
                let before = name.strip_suffix(tail).map(|rest| format!("{rest}{head}"));
                let other = after.or(before).filter(|other| !other.ends_with(char::is_numeric))?;
                Some([column, find(&other)?])
            })
        })
    })
}

/// Two columns called as `node1` and `node2` are, with their common stem.
fn numbered_ends(row: &[&str]) -> Option<([usize; 2], String)> {
    let names: Vec<String> = row.iter().take(SAMPLE).map(|cell| plain(cell)).collect();
    names.iter().enumerate().find_map(|(tail, name)| {
        [('1', '2'), ('a', 'b')].into_iter().find_map(|(first, second)| {
            let stem = name.strip_suffix(first).filter(|s| s.starts_with(char::is_alphabetic))?;
            let head = names.iter().position(|other| other.strip_suffix(second) == Some(stem))?;
            Some(([tail, head], stem.to_owned()))
        })
    })
}

/// What names like `n17` and `n4` have in common; single letters all look alike.
fn shape(cell: &str) -> String {
    let letters: String = cell.chars().filter(|c| !c.is_ascii_digit()).collect();
    if letters.chars().count() == 1 { "x".to_owned() } else { letters }
}

impl Layout {
    /// Finds the layout. A doubtful first row is an error in a `spreadsheet`, and else an edge.
    pub fn of(source: &Source, rows: &Rows<'_>, spreadsheet: bool) -> Result<Layout, Diagnostic> {
        let doubt = |cell: &str, what: &str| {
            let message = format!("cannot tell whether this row is {what}");
            Err(source.error_in(cell, message).help(NAME_THE_COLUMNS))
        };
        let certain = |row| Some((row, known_ends(rows.row(row), &PAIRS[..CERTAIN])?));
        if let Some((header, ends)) = (0..rows.len().min(MAX_TITLE)).find_map(certain) {
            let layout = Layout { header: Some(header), first: header + 1, ends };
            return match rows.from(0).take(header).find(|row| layout.could_be_edge(rows, row)) {
                Some(row) => doubt(row[0], "a title or an edge, since a header follows"),
                None => Ok(layout),
            };
        }
        let Some(top) = rows.from(0).position(|row| filled(row) > 1) else {
            return Ok(Layout { header: None, first: 0, ends: [0, 1] });
        };
        // Several rows of words above numbers: the last is the header.
        let is_words = |row: &&[&str]| !row.iter().take(2).any(|cell| is_number(cell));
        let words = rows.from(top).take(MAX_TITLE).take_while(is_words).count();
        let below = Layout { header: None, first: top + words, ends: [0, 1] };
        let titled = words > 1 && words < MAX_TITLE && below.first < rows.len() && {
            let (title, header) = (rows.row(top), rows.row(below.first - 1));
            below.is_numeric(rows) && filled(header) > 1 && filled(title) != filled(header)
        };
        let top = if titled { below.first - 1 } else { top };
        let row = rows.row(top);
        let numbered = numbered_ends(row);
        let named = known_ends(row, &PAIRS).or(numbered.as_ref().map(|(ends, _)| *ends));
        let layout = Layout { header: Some(top), first: top + 1, ends: named.unwrap_or([0, 1]) };
        match layout.is_header(rows, row, numbered.map(|(_, stem)| stem)) {
            Some(true) => {
                let is_index =
                    ["", "id", "index", "edge", "edgeid", "no"].contains(&&*plain(row[0]));
                if named.is_none() && is_index && row.len() > 2 {
                    let error = source.error_in(row[0], "cannot tell which columns are the ends");
                    return Err(error.help("call them `source` and `target`"));
                }
                return Ok(layout);
            }
            None if spreadsheet => return doubt(row[0], "a header or an edge"),
            _ => {}
        }
        let data = Layout { header: None, first: top, ends: [0, 1] };
        let is_title = |row: &&[&str]| {
            let name = row[row.len() - 1];
            spreadsheet && !is_number(name) && !data.is_like_a_name(rows, name)
        };
        match rows.from(0).take(top).find(is_title) {
            Some(row) => doubt(row[row.len() - 1], "a title or an isolated vertex"),
            None => Ok(Layout { first: 0, ..data }),
        }
    }

    /// The ends of the edges.
    fn names<'a>(&self, rows: &Rows<'a>) -> impl Iterator<Item = &'a str> {
        let cells = rows.from(self.first).flat_map(|row| self.ends.map(|end| row.get(end)));
        cells.flatten().copied().filter(|cell| !cell.is_empty())
    }

    fn is_numeric(&self, rows: &Rows<'_>) -> bool {
        self.names(rows).take(SAMPLE).all(is_number)
    }

    fn is_like_a_name(&self, rows: &Rows<'_>, cell: &str) -> bool {
        let wanted = shape(cell);
        self.names(rows).take(SAMPLE).any(|name| shape(name) == wanted)
            || self.names(rows).any(|name| name == cell)
    }

    /// Whether a row above the header has a name like those below it at both ends, or a known one.
    fn could_be_edge(&self, rows: &Rows<'_>, row: &[&str]) -> bool {
        let [Some(tail), Some(head)] = self.ends.map(|end| row.get(end).copied()) else {
            return false;
        };
        let alike = |cell| self.is_like_a_name(rows, cell);
        let known = || self.names(rows).any(|name| name == tail || name == head);
        filled(row) > 1 && ((alike(tail) && alike(head)) || known())
    }

    /// Whether `row`, which is just above the data, is a header, if that can be told.
    fn is_header(&self, rows: &Rows<'_>, row: &[&str], stem: Option<String>) -> Option<bool> {
        let ends = self.ends.map(|end| row[end]);
        if ends.into_iter().any(is_number) || self.names(rows).any(|name| ends.contains(&name)) {
            return Some(false);
        }
        let heads_numbers = |(column, name): (usize, &&str)| {
            let cells = rows.from(self.first).take(SAMPLE).filter_map(|row| row.get(column));
            let mut cells = cells.filter(|cell| !cell.is_empty()).peekable();
            let is_word = name.contains(char::is_alphabetic) && name.parse::<f64>().is_err();
            is_word && cells.peek().is_some() && cells.all(|cell| is_number(cell))
        };
        if row.iter().enumerate().take(SAMPLE).any(heads_numbers) {
            Some(true)
        } else if ends.iter().any(|end| self.is_like_a_name(rows, end)) {
            Some(false)
        } else if stem.is_some_and(|stem| stem.len() > 1) {
            Some(true)
        } else if self.first == rows.len() {
            Some(false)
        } else {
            known_ends(row, &PAIRS).map(|_| true)
        }
    }
}
