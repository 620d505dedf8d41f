//! Finding the two columns of a table that hold the ends of its edges, by name and by content.

use rustc_hash::FxHashSet;

use super::header::{Layout, SAMPLE, is_number};
use super::rows::Rows;
use super::table::ARROWS;
use crate::formats::{Diagnostic, Source};

/// Names of the ends that make a row a header, wherever it stands.
const TAILS: [&str; 4] = ["source", "from", "src", "origin"];
const HEADS: [&str; 7] = ["target", "to", "dst", "dest", "tgt", "destination", "sink"];

/// Names that may also be those of two vertices, or of two other attributes.
const PAIRS: [(&str, &str); 18] = [
    ("u", "v"),
    ("tail", "head"),
    ("parent", "child"),
    ("start", "end"),
    ("begin", "end"),
    ("upstream", "downstream"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("caller", "callee"),
    ("subject", "object"),
    ("predecessor", "successor"),
    ("fbus", "tbus"),
    ("von", "nach"),
    ("quelle", "ziel"),
    ("start", "ziel"),
    ("origen", "destino"),
    ("origine", "destination"),
    ("i", "j"),
];

/// What a column is called that measures or describes, and so holds no ends.
const MEASURES: [&str; 32] = [
    "weight",
    "w",
    "cost",
    "length",
    "len",
    "distance",
    "dist",
    "km",
    "m",
    "time",
    "date",
    "year",
    "capacity",
    "value",
    "count",
    "score",
    "price",
    "duration",
    "minutes",
    "flow",
    "lat",
    "lon",
    "lng",
    "latitude",
    "longitude",
    "x",
    "y",
    "z",
    "port",
    "type",
    "elevation",
    "timestamp",
];

/// The columns among which another pair of ends is looked for.
const MAX_COMPARED: usize = 12;

/// The letters and digits of a cell, in lower case.
pub(super) fn plain(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn plain_names(row: &[&str]) -> Vec<String> {
    row.iter().take(SAMPLE).map(|cell| plain(cell)).collect()
}

/// Whether one of the words of a column's name is a measure.
fn is_measure(name: &str) -> bool {
    name.split(|c: char| !c.is_alphanumeric()).any(|word| MEASURES.contains(&&*word.to_lowercase()))
}

/// The columns with these names once the same word is put before or after each, with that word.
fn affixed(names: &[String], (tail, head): (&str, &str)) -> Vec<([usize; 2], String)> {
    let partner = |(column, name): (usize, &String)| {
        let after = name.strip_prefix(tail).map(|rest| (format!("{head}{rest}"), rest));
        let before = || name.strip_suffix(tail).map(|rest| (format!("{rest}{head}"), rest));
        let (other, affix) = after.or_else(before)?;
        let other = names.iter().position(|name| *name == other)?;
        let is_end = !MEASURES.contains(&affix) && !affix.ends_with(char::is_numeric);
        is_end.then(|| ([column, other], affix.to_owned()))
    };
    names.iter().enumerate().filter_map(partner).collect()
}

/// How well the word beside `from` and `to` fits vertices; less is better.
fn rank(affix: &str) -> usize {
    let words = ["node", "vertex", "id", "name"];
    if affix.is_empty() {
        0
    } else {
        1 + words.iter().take_while(|word| !affix.contains(*word)).count()
    }
}

/// The columns that are called as `source` and `target` or `from_id` and `to_id` are.
pub(super) fn certain_ends(row: &[&str]) -> Option<[usize; 2]> {
    let names = plain_names(row);
    let pairs = TAILS.iter().flat_map(|&tail| HEADS.map(|head| (tail, head)));
    let found = pairs.flat_map(|pair| affixed(&names, pair));
    found.min_by_key(|(_, affix)| rank(affix)).map(|(ends, _)| ends)
}

/// The columns with one of the less telling pairs of names, such as `Start Node` and `End Node`.
pub(super) fn likely_ends(row: &[&str]) -> Option<[usize; 2]> {
    let names = plain_names(row);
    let found = PAIRS.iter().flat_map(|&pair| {
        let is_telling = move |(_, affix): &(_, String)| pair.0.len() > 1 || rank(affix) < 4;
        affixed(&names, pair).into_iter().filter(is_telling)
    });
    let [tail, head] = found.min_by_key(|(_, affix)| rank(affix).saturating_sub(4))?.0;
    // A knowledge graph's triple runs from its head to its tail.
    let is_triple = names[tail] == "tail" && names.iter().any(|name| name == "relation");
    Some(if is_triple { [head, tail] } else { [tail, head] })
}

/// Two columns called as `node1` and `node2` are, with their common stem.
pub(super) fn numbered_ends(row: &[&str]) -> Option<([usize; 2], String)> {
    let names = plain_names(row);
    names.iter().enumerate().find_map(|(tail, name)| {
        [('0', '1'), ('1', '2'), ('a', 'b')].into_iter().find_map(|(first, second)| {
            let is_stem =
                |stem: &&str| stem.starts_with(char::is_alphabetic) && !MEASURES.contains(stem);
            let stem = name.strip_suffix(first).filter(is_stem)?;
            let head = names.iter().position(|other| other.strip_suffix(second) == Some(stem))?;
            Some(([tail, head], stem.to_owned()))
        })
    })
}

/// Fails if the content speaks against the columns that were taken for the ends.
///
/// A graph's two columns of ends share many values, which few other pairs of columns do. `named`
/// says that the header's names chose the columns.
pub(super) fn check(
    source: &Source,
    rows: &Rows<'_>,
    layout: &Layout,
    named: bool,
) -> Result<(), Diagnostic> {
    let header = layout.header.map(|row| rows.row(row));
    let body = || {
        rows.from(layout.first)
            .take(SAMPLE)
            .filter(|row| row.len() > 1 && !ARROWS.contains(&row[1]))
    };
    let (Some(top), count) = (header.or(body().next()), body().count()) else { return Ok(()) };
    let cells = |column: usize| {
        body().filter_map(move |row| row.get(column).copied()).filter(|c| !c.is_empty())
    };
    let width = top.len().min(MAX_COMPARED).max(layout.ends[0].max(layout.ends[1]) + 1);
    let values: Vec<FxHashSet<&str>> = (0..width).map(|column| cells(column).collect()).collect();
    let shared = |[a, b]: [usize; 2]| {
        let both = values[a].intersection(&values[b]).count();
        both as f64 / (values[a].len() + values[b].len() - both).max(1) as f64
    };
    let may_hold_ends = |column: usize| match header {
        _ if layout.ends.contains(&column) => true,
        Some(header) => !header.get(column).is_some_and(|name| is_measure(name)),
        None => !cells(column).all(is_number),
    };
    // Two columns of flags or of a few kinds agree by chance.
    let is_varied = |column: usize| {
        2 * values[column].len() >= values[layout.ends[1]].len() && values[column].len() > 1
    };
    let others = (0..width).flat_map(|a| (a + 1..width).map(move |b| [a, b]));
    let others =
        others.filter(|pair| pair.iter().all(|&column| may_hold_ends(column) && is_varied(column)));
    let others = others.filter(|&[a, b]| [a, b] != layout.ends && [b, a] != layout.ends);
    // The rows' own numbers share values with any column of small numbers.
    let is_counter = !named && count > 2 && (1..).zip(cells(0)).all(|(at, c)| c.parse() == Ok(at));
    let others = others.filter(|pair| !is_counter || pair[0] > 0);
    let rival =
        others.max_by(|&a, &b| shared(a).total_cmp(&shared(b))).filter(|&pair| shared(pair) > 0.0);
    let is_key = count > 2 && values[layout.ends[0]].len() == count;
    let is_numeric = |column| cells(column).all(is_number);
    let suspect = match (rival, header) {
        (Some(pair), _) if named => {
            shared(layout.ends) == 0.0 || shared(pair) > shared(layout.ends) && !is_numeric(pair[1])
        }
        (Some(pair), _) => shared(pair) > shared(layout.ends) || is_key && pair[0] > 0,
        (None, _) => false,
    };
    let name = |column: usize| header.and_then(|header| header.get(column)).copied().unwrap_or("");
    let describes = |name: &str| {
        is_measure(name) && name.len() > 1 || ["label", "name"].contains(&&*plain(name))
    };
    let is_index =
        ["", "id", "index", "edge", "edgeid", "no", "unnamed0"].contains(&&*plain(name(0)));
    let is_vertex_table = !named
        && header.is_some()
        && (describes(name(1))
            || is_index && top.len() > 2
            || is_key && shared(layout.ends) == 0.0);
    // `e 1 2`, or `1 Ann Bob`.
    let is_tagged = header.is_none() && top.len() > 2 && shared([0, 1]) == 0.0 && {
        is_numeric(0) != is_numeric(1)
            && is_numeric(1) == is_numeric(2)
            && shared([1, 2]) > 0.0
            && (is_key || values[0].len() <= 2)
    };
    if !(suspect || is_vertex_table || is_tagged) {
        return Ok(());
    }
    let [tail, head] =
        rival.unwrap_or(if is_tagged { [1, 2] } else { [0, 1] }).map(|column| match name(column) {
            "" => (column + 1).to_string(),
            name => name.to_owned(),
        });
    let error = source.error_in(top[0], "cannot tell which columns are the ends");
    let table = if is_vertex_table && rival.is_none() {
        "; a table of vertices goes to --vertices"
    } else {
        ""
    };
    Err(error.help(format!("name them, as in --ends '{tail},{head}'{table}")))
}
