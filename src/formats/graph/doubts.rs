//! Telling a list of edges from the other things that a bare table can be.
//!
//! Nothing is an edge list by default. A table that is surely something else is read as that, and
//! one that could be either is refused with the option that settles it.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::header::{SAMPLE, is_number};
use super::rows::{Rows, SEPARATORS};
use super::table::ARROWS;
use super::words::is_digits;
use super::{Format, adjacency, columns, matrix, metis};
use crate::formats::{Diagnostic, Source};
use crate::graph::decimal::{Decimal, MISSING};

/// The error for a table that may be in the format that `option` names.
fn either(source: &Source, at: &str, what: &str, option: &str) -> Diagnostic {
    let help = format!("say which, with --format {option} or --format edges");
    source.error_in(at, format!("this may be {what}, or a list of edges")).help(help)
}

/// The format of a table that is no list of edges, whether or not it has a header.
pub(super) fn other_format(source: &Source, rows: &Rows<'_>) -> Result<Option<Format>, Diagnostic> {
    let Some(first) = rows.from(0).next() else { return Ok(None) };
    match matrix::recognise(source, rows) {
        _ if columns::certain_ends(first).is_some() => return Ok(None),
        Some(true) => return Ok(Some(Format::Matrix)),
        None => return Err(either(source, first[0], "an adjacency matrix", "matrix")),
        Some(false) => {}
    }
    if adjacency::is_header(first) && first.len() == 2 {
        check_lists(source, rows, 1, [0, 1])?;
        if rows.from(1).any(|row| row.len() > 2) {
            return Err(either(source, first[0], "an adjacency list", "adjacency"));
        }
    }
    if adjacency::is_multiline(rows) {
        return Ok(Some(Format::Adjacency));
    }
    let numbers: Option<Vec<usize>> = first.iter().map(|cell| cell.parse().ok()).collect();
    let (Some(numbers), rest @ 1..) = (numbers, rows.len() - 1) else { return Ok(None) };
    let width = |width: usize| rows.from(1).all(|row| row.len() == width);
    if matches!(numbers[..], [vertices, edges, ..] if edges > 0 && rest <= vertices && rest > 1)
        && metis::read(source)
            .is_ok_and(|graph| !graph.directed || !(width(1) || width(2) || width(3)))
    {
        let is_uniform = width(first.len());
        return if is_uniform {
            Err(either(source, first[0], "METIS", "metis"))
        } else {
            Ok(Some(Format::Metis))
        };
    }
    let within = |limit: usize, from: usize| {
        let mut ends = rows.from(from).flat_map(|row| row.iter().take(2));
        ends.all(|end| end.parse().is_ok_and(|vertex: usize| vertex <= limit))
    };
    let second = matches!(rows.row(1), [edges] if edges.parse() == Ok(rest - 1));
    let counts = |edges: usize| edges == rest || edges > 2 && 2 * edges == rest;
    let has_edges = || rows.from(1).all(|row| row.len() > 1);
    let may_be_size = match numbers[..] {
        [vertices, edges] if edges == rest && width(3) && within(vertices, 1) => {
            return Ok(Some(Format::Counted));
        }
        [vertices] if vertices == rest && rest > 3 && width(rest) => {
            return Ok(Some(Format::Matrix));
        }
        [vertices] if second && rest > 2 && within(vertices, 2) => {
            return Ok(Some(Format::Counted));
        }
        [vertices, edges] => {
            rest > 1 && counts(edges) && within(vertices, 1) && (edges > 2 || vertices > edges)
        }
        [vertices, columns, edges] => vertices == columns && edges == rest && within(vertices, 1),
        [size] => size > 2 && has_edges() && (size == rest || within(size, 1)),
        _ => false,
    };
    if may_be_size {
        let error = source
            .error_in(first[0], "cannot tell whether this row is part of the graph or its size");
        return Err(error.help("say which, with --format edges or --format counted"));
    }
    Ok(None)
}

/// Fails unless the rows of a table without a header have the shape of edges.
pub(super) fn check_bare(source: &Source, rows: &Rows<'_>) -> Result<(), Diagnostic> {
    let is_plain = |row: &&[&str]| {
        row.len() > 1 && !ARROWS.contains(&row[1]) && !row[row.len() - 1].starts_with('{')
    };
    let edges = || rows.from(0).filter(is_plain);
    let Some(widest) = edges().max_by_key(|row| row.len()).filter(|row| row.len() > 2) else {
        return Ok(());
    };
    let further = || edges().flat_map(|row| &row[2..]).filter(|cell| !cell.is_empty());
    let ends = || edges().take(SAMPLE).flat_map(|row| &row[..2]);
    let odd = edges().find(|row| row.len() != widest.len());
    let mut firsts = FxHashSet::default();
    if rows.from(0).all(|row| firsts.insert(row[0])) {
        let known: FxHashSet<&str> =
            rows.from(0).flat_map(|row| row.iter().take(2)).copied().collect();
        let numbered = ends().all(|end| is_digits(end));
        let may_be_vertex =
            |cell: &&str| if numbered { is_digits(cell) } else { known.contains(cell) };
        let listed: FxHashSet<&str> = edges().flat_map(|row| &row[1..]).copied().collect();
        let is_ragged =
            odd.is_some() || rows.from(0).any(|row| row.len() == 1 && listed.contains(row[0]));
        let pairs: FxHashSet<(&str, &str)> =
            edges().flat_map(|row| row[1..].iter().map(|&head| (row[0], head))).collect();
        let is_closed = further().all(|cell| firsts.contains(cell));
        let is_symmetric = || pairs.iter().all(|&(tail, head)| pairs.contains(&(head, tail)));
        if is_ragged && (further().all(may_be_vertex) || !numbered && further().any(may_be_vertex))
            || is_closed && (widest.len() > 3 || !numbered || is_symmetric())
        {
            return Err(either(source, widest[0], "an adjacency list", "adjacency"));
        }
    }
    let has_words = || further().any(|cell| Decimal::parse_either(cell).is_none());
    if let Some(row) = odd.filter(|_| rows.separator.is_none() && (widest.len() > 3 || has_words()))
    {
        let message =
            format!("this row has {} columns, and another has {}", row.len(), widest.len());
        let help = "a name with a space in it needs quotes; --format names another format, \
                    such as adjacency, metis or hypergraph";
        return Err(source.error_in(row[0], message).help(help));
    }
    let is_flag = |cell: &&str| ["0", "1", "-1"].contains(cell);
    if widest.len() > 3 && !has_words() && ends().all(|end| is_number(end)) {
        let is_flags = edges().nth(2).is_some() && ends().all(is_flag) && further().all(is_flag);
        if is_flags || widest.len() > 4 && (odd.is_some() || rows.len() <= widest.len()) {
            let error = source.error_in(widest[0], "this looks like a matrix that is not square");
            return Err(error.help("give --format edges if each row is an edge"));
        }
    }
    Ok(())
}

/// Fails if the cells of the second end list several vertices each.
pub(super) fn check_lists(
    source: &Source,
    rows: &Rows<'_>,
    first: usize,
    ends: [usize; 2],
) -> Result<(), Diagnostic> {
    let column = |end: usize| rows.from(first).filter_map(move |row| row.get(ends[end]).copied());
    let is_packed = |cell: &&str| cell.contains([',', ';', '|', ' ', '[']);
    if !column(1).take(SAMPLE).any(|cell| is_packed(&cell)) {
        return Ok(());
    }
    let tails: FxHashSet<&str> = column(0).collect();
    let numbered = tails.iter().all(|tail| is_digits(tail));
    let lists = |cell: &&str| {
        let mut parts = adjacency::parts(cell, true);
        !tails.contains(cell)
            && parts.all(|part| tails.contains(part) || numbered && is_digits(part))
            || !tails.iter().take(SAMPLE).any(is_packed)
                && cell.contains([',', ';', '|'])
                && adjacency::parts(cell, false).any(|part| tails.contains(part))
    };
    match column(1).take(SAMPLE).filter(is_packed).find(lists) {
        Some(cell) => Err(either(source, cell, "an adjacency list", "adjacency")),
        None => Ok(()),
    }
}

/// Fails on a name that is more likely a piece of some other syntax, or a coordinate.
pub(super) fn check_syntax(
    source: &Source,
    rows: &Rows<'_>,
    lone: &[&str],
    ends: &[&str],
) -> Result<(), Diagnostic> {
    let balance =
        |name: &str, open, close| name.matches(open).count() == name.matches(close).count();
    let is_syntax = |name: &&&str| {
        !super::rows::is_quoted(source, name)
            && (name.ends_with([':', ',', ';', '=']) && rows.separator.is_none()
                || name.contains("->")
                || name.is_ascii() && name.len() > 1 && !name.contains(char::is_alphanumeric)
                || **name == "="
                || **name == ":"
                || name.ends_with(").")
                || !(balance(name, '(', ')') && balance(name, '[', ']') && balance(name, '{', '}')))
    };
    let is_pair = |name: &&&str| {
        ends.is_empty() && !is_number(name) && name.contains(['-', ':', '(', '>', ' ', '/', '='])
    };
    let help = "put one edge on each row, or give --format edges if the names are meant";
    if let Some(name) = ends.iter().chain(lone).find(is_syntax).or(lone.iter().find(is_pair)) {
        return Err(source
            .error_in(name, "this does not look like the name of a vertex")
            .help(help));
    }
    let is_fraction = |name: &&str| Decimal::parse(name, '.').is_some_and(|x| x.places() > 0);
    let distinct = FxHashSet::from_iter(ends.iter().copied());
    let [tails, heads] = [0, 1].map(|end| FxHashSet::from_iter(ends.iter().skip(end).step_by(2)));
    if distinct.iter().all(|name| Decimal::parse(name, '.').is_some())
        && let Some(name) = ends.iter().find(|name| is_fraction(name))
        && !tails.intersection(&heads).any(|name| is_fraction(name))
    {
        return Err(source
            .error_in(name, "this looks like a measurement, not a vertex")
            .help(help));
    }
    Ok(())
}

/// Fails on names that are more likely accidents: a total, a row that was not split, `7.0` for `7`.
pub(super) fn check_names(
    source: &Source,
    builder: &Builder<'_>,
    rows: &Rows<'_>,
    lone: &[&str],
    has_header: bool,
) -> Result<(), Diagnostic> {
    let graph = &builder.graph;
    let numeric = |ends: &[u32]| ends.iter().all(|&end| is_number(&graph.names[end as usize]));
    let among_numbers = !lone.is_empty() && graph.edge_count() > 0 && graph.edges().all(numeric);
    for &name in lone {
        let unsplit = (!has_header && name.contains(SEPARATORS)) || name.starts_with("```");
        if unsplit
            || name.eq_ignore_ascii_case("total")
            || (among_numbers && !is_digits(name.trim_start_matches('-')))
        {
            let error =
                source.error_in(name, "this row has one cell, unlike the names of the edges");
            return Err(error.help("use one separator throughout, and start a remark with `# `"));
        }
    }
    let names = || graph.names.iter().map(|name| &**name);
    let mostly_numbers = 2 * names().filter(|name| is_digits(name)).count() >= graph.names.len();
    let doubt = |name: &str| match name.strip_suffix(".0") {
        Some(whole) if builder.find(whole).is_some() => Some(format!("the vertex `{whole}`")),
        _ if !mostly_numbers || is_number(name) && !name.contains(['e', 'E']) => None,
        _ if MISSING.iter().any(|word| name.eq_ignore_ascii_case(word))
            || name.starts_with('#') =>
        {
            Some("a missing value".to_owned())
        }
        _ => (name.parse::<f64>().is_ok() || name.chars().all(char::is_numeric))
            .then(|| "a number that is written in another way".to_owned()),
    };
    let Some((name, other)) = names().find_map(|name| Some((name, doubt(name)?))) else {
        return Ok(());
    };
    let cell = rows.from(0).flatten().find(|cell| **cell == name).unwrap_or(&name);
    let error = source.error_in(cell, format!("cannot tell whether `{name}` is {other}"));
    Err(error.help("write all vertices' names in one way"))
}
