//! Telling a table's title and header from its edges.
//!
//! A row is a header if it has well-known names, or words above a column of numbers. It is an edge
//! if one of its names occurs again, or looks like the names below. Otherwise a spreadsheet is
//! refused, since either guess could silently change the graph, and a plain list gets a note.

use super::columns::{self, certain_ends, likely_ends, numbered_ends, plain};
use super::rows::{Rows, text};
use super::words::is_digits;
use super::{Options, adjacency, doubts};
use crate::formats::{Diagnostic, Source};
use crate::graph::decimal::Decimal;

/// The rows in which a header is looked for.
const MAX_TITLE: usize = 20;
/// The rows that are compared with the first.
pub(super) const SAMPLE: usize = 1000;

/// Words that are more likely the names of columns than of vertices.
const HEADINGS: [&str; 14] = [
    "node", "vertex", "id", "name", "first", "second", "left", "right", "person", "friend", "user",
    "item", "city", "gene",
];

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
        && (digits.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
            || digits.contains(['.', ',', '+', '-']) && Decimal::parse_either(cell).is_some())
}

fn filled(row: &[&str]) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

/// What names like `n17` and `n4` have in common; single letters all look alike.
fn shape(cell: &str) -> String {
    let letters: String = cell.chars().filter(|c| !c.is_ascii_digit()).collect();
    if letters.chars().count() == 1 { "x".to_owned() } else { letters }
}

impl Layout {
    /// Finds the layout, and checks it against the content unless the options settle it.
    pub fn of(
        source: &Source,
        rows: &Rows<'_>,
        spreadsheet: bool,
        options: Options<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Layout, Diagnostic> {
        if let Some(ends) = options.ends {
            return Layout::with_ends(source, rows, ends);
        }
        let is_told = options.format.is_some();
        let mut layout = Layout::guess(source, rows, spreadsheet, is_told, notes)?;
        let Some(header) = layout.header.map(|row| rows.row(row)) else {
            // NumPy puts a header in a comment.
            let remark: Vec<&str> =
                rows.remark.split([' ', '\t', ',', ';']).filter(|w| !w.is_empty()).collect();
            let fits = rows.from(0).next().is_some_and(|row| row.len() == remark.len());
            match certain_ends(&remark).filter(|_| fits) {
                Some(ends) => layout.ends = ends,
                None if is_told => {}
                None => doubts::check_bare(source, rows)
                    .and_then(|()| columns::check(source, rows, &layout, false))?,
            }
            return Ok(layout);
        };
        layout.check_widths(source, rows, header)?;
        if certain_ends(header).is_none() && !is_told {
            let named = likely_ends(header).is_some() || numbered_ends(header).is_some();
            if adjacency::is_header(header) && rows.from(layout.first).any(|row| row.len() > 2) {
                doubts::check_bare(source, rows)?;
            }
            columns::check(source, rows, &layout, named)?;
            if !named && header.len() > 2 {
                let (name, [tail, head]) = (&source.name, layout.ends.map(|end| header[end]));
                notes.push(format!(
                    "the edges of {name} run from `{tail}` to `{head}`; --ends names other columns"
                ));
            }
        }
        Ok(layout)
    }

    /// The layout with the columns that the user names, or numbers from 1.
    fn with_ends(source: &Source, rows: &Rows<'_>, ends: [&str; 2]) -> Result<Layout, Diagnostic> {
        let find = |row: &[&str], name: &str| {
            let exact = row.iter().position(|cell| text(cell) == name.trim());
            exact.or_else(|| {
                row.iter().position(|cell| !cell.is_empty() && plain(cell) == plain(name))
            })
        };
        let in_row =
            |row| Some((row, [find(rows.row(row), ends[0])?, find(rows.row(row), ends[1])?]));
        let numbers = ends.map(|end| end.trim().parse::<usize>().ok()?.checked_sub(1));
        let top = rows.from(0).position(|row| filled(row) > 1).unwrap_or(0);
        let layout = match (numbers, (0..rows.len().min(MAX_TITLE)).find_map(in_row)) {
            ([Some(tail), Some(head)], _) => {
                let layout = Layout { header: Some(top), first: top + 1, ends: [tail, head] };
                let is_header = |row: &[&str]| match row.len() > tail.max(head) {
                    true => {
                        certain_ends(row).is_some()
                            || layout.is_header(rows, row, None) == Some(true)
                    }
                    false => true,
                };
                let has_header = top < rows.len() && is_header(rows.row(top));
                // R leaves out the name of its column of row names.
                let is_short = has_header && rows.row(top).len() <= tail.max(head);
                Layout {
                    header: layout.header.filter(|_| has_header && !is_short),
                    first: if has_header { top + 1 } else { 0 },
                    ..layout
                }
            }
            (_, Some((header, ends))) => Layout { header: Some(header), first: header + 1, ends },
            (_, None) => {
                let row = rows.from(top).next().unwrap_or_default();
                let missing =
                    ends.into_iter().find(|name| find(row, name).is_none()).unwrap_or(ends[0]);
                let error = source.error_in(
                    row.first().copied().unwrap_or(&source.text),
                    format!("--ends: there is no column `{missing}`"),
                );
                return Err(error.suggest(missing, row.iter().copied()));
            }
        };
        if layout.ends[0] == layout.ends[1] {
            return Err(Diagnostic::new("--ends names the same column twice"));
        }
        layout.header.map_or(Ok(()), |row| layout.check_widths(source, rows, rows.row(row)))?;
        Ok(layout)
    }

    /// Where blanks separate the cells, a space in a name or a missing heading shifts the columns.
    fn check_widths(
        &self,
        source: &Source,
        rows: &Rows<'_>,
        header: &[&str],
    ) -> Result<(), Diagnostic> {
        let body = || rows.from(self.first).filter(|row| row.len() > 1);
        let Some(widest) = body().max_by_key(|row| row.len()).filter(|_| rows.separator.is_none())
        else {
            return Ok(());
        };
        let is_counted = body().nth(1).is_some()
            && (1..).zip(body()).all(|(at, row)| row[0].parse() == Ok(at))
            && super::rows::is_quoted(source, widest[0]);
        let has_weights = || {
            body().all(|row| {
                row.len() == widest.len() && row[header.len()..].iter().all(|cell| is_number(cell))
            })
        };
        if widest.len() == header.len()
            || widest.len() > header.len() && !is_counted && has_weights()
        {
            return Ok(());
        }
        let message =
            format!("this row has {} columns, and the header has {}", widest.len(), header.len());
        let help =
            "a name with a space in it needs quotes; --ends 2,3 names the ends by their numbers";
        Err(source.error_in(widest[0], message).help(help))
    }

    /// A doubtful first row is an error in a `spreadsheet`, unless the format `is_told`.
    fn guess(
        source: &Source,
        rows: &Rows<'_>,
        spreadsheet: bool,
        is_told: bool,
        notes: &mut Vec<String>,
    ) -> Result<Layout, Diagnostic> {
        let doubt = |cell: &str, what: &str| {
            let message = format!("cannot tell whether this row is {what}");
            let help =
                "name a header's ends with --ends FROM,TO, or give --format edges if there is none";
            Err(source.error_in(cell, message).help(help))
        };
        let certain = |row| Some((row, certain_ends(rows.row(row))?));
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
        let named = likely_ends(row).or(numbered.as_ref().map(|(ends, _)| *ends));
        let layout = Layout { header: Some(top), first: top + 1, ends: named.unwrap_or([0, 1]) };
        match layout.is_header(rows, row, numbered.map(|(_, stem)| stem)) {
            Some(true) => return Ok(layout),
            None if is_told => {}
            None if spreadsheet || layout.stands_out(rows, row) => {
                return doubt(row[0], "a header or an edge");
            }
            None => notes.push(format!(
                "the first row of {} is taken as an edge; if it is a header, give --ends {},{}",
                source.name, row[0], row[1]
            )),
            Some(false) => {}
        }
        let data = Layout { header: None, first: top, ends: [0, 1] };
        let is_title = |row: &&[&str]| {
            let name = row[row.len() - 1];
            spreadsheet && !is_told && !is_number(name) && !data.is_like_a_name(rows, name)
        };
        match rows.from(0).take(top).find(is_title) {
            Some(row) => doubt(row[row.len() - 1], "a title or an isolated vertex"),
            None => Ok(Layout { first: 0, ..data }),
        }
    }

    /// The ends of the edges.
    pub fn names<'a>(&self, rows: &Rows<'a>) -> impl Iterator<Item = &'a str> {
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

    /// Whether a first row has the words of a header, or another letter case than all names below.
    fn stands_out(&self, rows: &Rows<'_>, row: &[&str]) -> bool {
        let case =
            |name: &str| (name.starts_with(char::is_uppercase), name.contains(char::is_lowercase));
        let is_unlike =
            |cell: &&str| self.names(rows).take(SAMPLE).all(|name| case(name) != case(cell));
        row.iter().any(|cell| HEADINGS.contains(&&*plain(cell))) || row[..2].iter().all(is_unlike)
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
        // pandas numbers the columns that have no names.
        let is_counted = (0..).zip(row).all(|(at, cell)| cell.parse() == Ok(at));
        if is_counted && self.first < rows.len() && !self.names(rows).take(SAMPLE).any(is_digits) {
            return Some(true);
        }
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
            likely_ends(row).map(|_| true)
        }
    }
}
