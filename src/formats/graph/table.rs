//! Edge lists and CSV files: a row is an edge, or an isolated vertex if it names just one.

use std::io::{self, Write};

use super::builder::{Builder, Owner};
use super::header::{Layout, NAME_THE_COLUMNS, is_number};
use super::numbered::is_digits;
use super::rows::{Rows, SEPARATORS, text};
use super::{Format, begins, tail_and_head};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;

/// How other formats begin, which would pass for lists of odd names.
const FOREIGN: [(&str, &str); 7] = [
    ("%%MatrixMarket", "a Matrix Market file"),
    ("*Vertices", "a Pajek file"),
    ("*Network", "a Pajek file"),
    ("s td ", "a tree decomposition"),
    ("des (", "a transition system"),
    ("{", "JSON"),
    ("[", "JSON"),
];

/// What programs write for a value that is missing.
const MISSING: [&str; 7] = ["-", "?", "na", "n/a", "nan", "null", "none"];

/// What may stand between the ends in an edge list.
const ARROWS: [&str; 3] = ["->", "--", "-"];

/// Reads a table of edges; a `spreadsheet` is one that is known to be a CSV file.
pub(super) fn read(source: &Source, spreadsheet: bool) -> Result<Graph, Diagnostic> {
    let start = source.text.trim_start();
    if let Some((_, kind)) = FOREIGN.iter().find(|(mark, _)| !spreadsheet && begins(start, mark)) {
        let formats = "graphs are read from .gr, .hgr, .col, .g6, .s6, .graphml, .gml, .dot, \
                       .edgelist and .csv files";
        return Err(source.error_in(start, format!("this looks like {kind}")).help(formats));
    }
    if start.is_empty() && Format::with_extension(&source.extension()).is_none() {
        return Err(source.error(0..0, "the file is empty").help("the empty graph is `p tw 0 0`"));
    }
    let rows = Rows::split(source, spreadsheet)?;
    let layout =
        Layout::of(source, &rows, spreadsheet || rows.separator.is_some_and(|c| c != '\t'))?;
    let header = layout.header.map(|row| rows.row(row));
    if header.is_none() {
        refuse_other_tables(source, &rows)?;
    }
    let widest = rows.from(layout.first).map(<[_]>::len).max().unwrap_or(0);
    let names: Vec<String> = (0..widest).map(|at| column_name(header, at, widest)).collect();
    let (mut builder, mut lone) = (Builder::new(source), Vec::new());
    for row in rows.from(layout.first) {
        if let Some(header) = header {
            if row == header {
                return Err(source.error_in(row[0], "the header is repeated here"));
            } else if row.len() > header.len() && rows.separator.is_some() {
                let error = source.error_in(row[row.len() - 1], "this cell has no column");
                return Err(error.help("a name with the separator in it needs quotes"));
            }
        }
        let arrow = rows.separator.is_none() && row.len() > 2 && ARROWS.contains(&row[1]);
        let columns = if arrow { [0, 2] } else { layout.ends };
        builder.graph.directed |= arrow && row[1] == "->";
        let mut vertex = |cell| builder.vertex(&text(cell), cell).map(|(vertex, _)| vertex);
        let ends = match columns.map(|at| row.get(at).copied().filter(|cell| !cell.is_empty())) {
            [Some(tail), Some(head)] => [vertex(tail)?, vertex(head)?],
            [Some(name), None] if row.iter().filter(|cell| !cell.is_empty()).count() == 1 => {
                lone.push(name);
                vertex(name)?;
                continue;
            }
            _ => {
                let error = source.error_in(row[0], "this edge lacks an end");
                return Err(
                    error.help("an isolated vertex stands alone, in the first end's column")
                );
            }
        };
        let edge = Owner::Edge(builder.edge(&ends, row[0])?);
        for (at, cell) in row.iter().enumerate().skip(if arrow { 3 } else { 0 }) {
            if let Some(pairs) = cell.strip_prefix('{').filter(|_| header.is_none() && at > 1) {
                dictionary(pairs)
                    .try_for_each(|(key, value)| builder.set(edge, key, value, cell))?;
            } else if !columns.contains(&at) && !cell.is_empty() {
                let name = if arrow && row.len() == 4 { "weight" } else { &names[at] };
                builder.set(edge, name, &text(cell), cell)?;
            }
        }
    }
    refuse_odd_names(source, &builder, &rows, &lone, header.is_some())?;
    builder.finish()
}

fn column_name(header: Option<&[&str]>, column: usize, columns: usize) -> String {
    match header.and_then(|header| header.get(column)).filter(|name| !name.is_empty()) {
        Some(name) => text(name).into_owned(),
        None if column == 2 && (columns == 3 || header.is_none()) => "weight".to_owned(),
        None => format!("column{}", column + 1),
    }
}

/// The pairs of NetworkX's `{'weight': 2, 'colour': 'red'}`, after the brace.
fn dictionary(pairs: &str) -> impl Iterator<Item = (&str, &str)> {
    let pairs = pairs.trim_end_matches('}').split(", '").filter_map(|pair| pair.split_once(':'));
    pairs.map(|(key, value)| (key.trim_matches([' ', '\'']), value.trim_matches([' ', '\''])))
}

/// Refuses tables without a header that would be read as other graphs than they stand for.
fn refuse_other_tables(source: &Source, rows: &Rows<'_>) -> Result<(), Diagnostic> {
    let Some(first) = rows.from(0).next() else { return Ok(()) };
    let refuse = |cell, message: &str| Err(source.error_in(cell, message).help(NAME_THE_COLUMNS));
    let is_matrix_row = |row: &[&str]| {
        row.len() == rows.len() && row.iter().all(|&cell| cell == "0" || cell == "1")
    };
    if rows.len() > 2 && rows.from(0).all(is_matrix_row) {
        return refuse(first[0], "this looks like an adjacency matrix, not a list of edges");
    }
    let is_plain = |row: &&[&str]| {
        row.len() > 1 && !ARROWS.contains(&row[1]) && !row[row.len() - 1].starts_with('{')
    };
    let mut edges = rows.from(0).filter(is_plain);
    let width = edges.next().map_or(0, <[_]>::len);
    let is_ragged = |row: &&[&str]| row.len() != width && row.len().max(width) > 3;
    if let Some(row) = edges.find(is_ragged).filter(|_| rows.separator.is_none()) {
        let message = format!("this row has {} columns, and an earlier one has {width}", row.len());
        let help = "a row is one edge; a name with a space in it needs quotes";
        return Err(source.error_in(row[0], message).help(help));
    }
    let numbers: Option<Vec<usize>> = first.iter().map(|cell| cell.parse().ok()).collect();
    let ends = || rows.from(1).flat_map(|row| row.iter().take(2));
    let all_within = |limit: usize| ends().all(|end| end.parse().is_ok_and(|v: usize| v <= limit));
    let counts = match numbers.as_deref() {
        Some(&[vertices, edges]) => edges > 2 && edges == rows.len() - 1 && all_within(vertices),
        Some(&[vertices]) if vertices > 2 && rows.from(1).all(|row| row.len() > 1) => {
            all_within(vertices - 1) && ends().any(|end| *end == "0")
        }
        _ => false,
    };
    if counts {
        return refuse(first[0], "cannot tell whether this row is part of the graph or its size");
    }
    Ok(())
}

/// Refuses names that are more likely accidents: a total, a row that was not split, `7.0` for `7`.
fn refuse_odd_names(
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
        _ if !mostly_numbers || is_number(name) => None,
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

/// Writes a row for each edge, and one for each isolated vertex.
pub(super) fn write(out: &mut dyn Write, graph: &Graph, separator: u8) -> io::Result<()> {
    let is_plain = |vertex| is_digits(&graph.name(vertex));
    let plain = (0..graph.vertex_count()).all(is_plain);
    let style = if plain { csv::QuoteStyle::Necessary } else { csv::QuoteStyle::NonNumeric };
    let mut options = csv::WriterBuilder::new();
    let mut writer =
        options.delimiter(separator).quote_style(style).flexible(true).from_writer(out);
    let names = graph.edge_attributes.iter().map(|column| column.name.as_str());
    // Other tools expect no header above a bare list of numbers.
    if separator != b' ' || !plain || names.len() > 0 {
        writer.write_record(["source", "target"].into_iter().chain(names))?;
    }
    let mut isolated = vec![true; graph.vertex_count() as usize];
    for (edge, (tail, head)) in (0..).zip(graph.edges().map(tail_and_head)) {
        (isolated[tail as usize], isolated[head as usize]) = (false, false);
        let values = graph.edge_attributes.iter().map(|column| column.get(edge).unwrap_or(""));
        writer.write_record([&*graph.name(tail), &*graph.name(head)].into_iter().chain(values))?;
    }
    for vertex in (0..graph.vertex_count()).filter(|&vertex| isolated[vertex as usize]) {
        writer.write_record([graph.name(vertex)])?;
    }
    writer.flush()
}
