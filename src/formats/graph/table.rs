//! Edge lists and CSV files: a row is an edge, or an isolated vertex if it names just one.

use std::borrow::Cow;
use std::io::{self, Write};

use super::builder::{Builder, Owner};
use super::header::{Layout, SAMPLE};
use super::rows::{Rows, text};
use super::words::is_digits;
use super::{
    Format, Options, adjacency, cannot_hold, doubts, foreign, matrix, metis, numbered,
    tail_and_head,
};
use crate::formats::decode::survives;
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;
use crate::graph::decimal::Decimal;

/// What may stand between the ends in an edge list; the first has a direction.
pub(super) const ARROWS: [&str; 3] = ["->", "--", "-"];

/// Reads a table of edges, unless it turns out to be in another `format`.
pub(super) fn read(
    source: &Source,
    format: &mut Format,
    options: Options<'_>,
    notes: &mut Vec<String>,
) -> Result<Graph, Diagnostic> {
    let spreadsheet = *format != Format::EdgeList || source.extension().ends_with("sv");
    let is_told = options.format.is_some() || options.ends.is_some();
    if !is_told {
        if source.text.trim().is_empty() && Format::with_extension(&source.extension()).is_none() {
            return Err(source
                .error(0..0, "the file is empty")
                .help("the empty graph is `p tw 0 0`"));
        }
        foreign::refuse(source, spreadsheet)?;
        if adjacency::has_colons(source) {
            *format = Format::Adjacency;
            notes.push(format!("{} is read as an adjacency list", source.name));
            return adjacency::read(source);
        }
    }
    let rows = Rows::split(source, spreadsheet)?;
    if !is_told && let Some(other) = doubts::other_format(source, &rows)? {
        let (what, graph) = match other {
            Format::Matrix => ("an adjacency matrix", matrix::read(source, &rows, notes)),
            Format::Metis => ("METIS", metis::read(source)),
            Format::Counted => {
                ("the graph's size and then its edges", numbered::read_counted(source))
            }
            _ => ("an adjacency list", adjacency::read(source)),
        };
        *format = other;
        notes.push(format!("{} is read as {what}", source.name));
        return graph;
    }
    if !is_told {
        matrix::refuse_flawed(source, &rows)?;
    }
    let is_sheet = spreadsheet || rows.separator.is_some_and(|c| c != '\t');
    let layout = Layout::of(source, &rows, is_sheet, options, notes)?;
    if !is_told {
        doubts::check_lists(source, &rows, layout.first, layout.ends)?;
    }
    edges(source, &rows, &layout, is_told)
}

fn edges(
    source: &Source,
    rows: &Rows<'_>,
    layout: &Layout,
    is_told: bool,
) -> Result<Graph, Diagnostic> {
    let (header, body) = (layout.header.map(|row| rows.row(row)), rows.from(layout.first));
    let widest = body.clone().map(<[_]>::len).max().unwrap_or(0);
    let names: Vec<String> =
        (0..widest).map(|at| column_name(header, layout.ends, at, widest)).collect();
    let kinds = direction_column(rows, layout);
    // NumPy writes whole numbers as `1.000000000000000000e+00`.
    let whole = |cell: &str| {
        Decimal::parse(cell, '.').filter(|_| cell.contains("e+") && cell.contains('.'))?.whole()
    };
    let are_floats = layout.names(rows).all(|cell| whole(cell).is_some());
    let name = |cell| match are_floats.then(|| whole(cell)).flatten() {
        Some(number) => Cow::Owned(number.to_string()),
        None => text(cell),
    };
    let (mut builder, mut lone, mut sample) = (Builder::new(source), Vec::new(), Vec::new());
    let mut two_way = Vec::new();
    for row in body {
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
        let mut vertex = |cell| builder.vertex(&name(cell), cell).map(|(vertex, _)| vertex);
        let ends = match columns.map(|at| row.get(at).copied().filter(|cell| !cell.is_empty())) {
            [Some(tail), Some(head)] => {
                sample.extend([tail, head].into_iter().take(2 * SAMPLE - sample.len()));
                [vertex(tail)?, vertex(head)?]
            }
            [Some(name), None] if row.iter().filter(|cell| !cell.is_empty()).count() == 1 => {
                lone.push(name);
                vertex(name)?;
                continue;
            }
            _ => {
                let error = source.error_in(row[0], "this edge lacks an end");
                return Err(
                    error.help("an isolated vertex stands alone; --ends names the ends' columns")
                );
            }
        };
        let edge = builder.edge(&ends, row[0])?;
        let kind = kinds.and_then(|column| has_direction(row.get(column)?));
        let directed = if arrow { Some(row[1] == ARROWS[0]) } else { kind };
        builder.graph.directed |= directed == Some(true);
        two_way.extend((directed == Some(false)).then_some(edge));
        for (at, cell) in row.iter().enumerate().skip(if arrow { 3 } else { 0 }) {
            let has_pairs = cell.starts_with('{') && header.is_none();
            if has_pairs && at != columns[1] + 1
                || arrow
                    && (at > 3 || !has_pairs && Decimal::parse_either(cell).is_none())
                    && !is_told
            {
                let error =
                    source.error_in(row[0], "expected two names, and then perhaps the edge's data");
                return Err(error.help("a row is one edge; a name with a space in it needs quotes"));
            } else if has_pairs {
                for (key, value) in dictionary(source, cell)? {
                    builder.set(Owner::Edge(edge), key, value, cell)?;
                }
            } else if !columns.contains(&at) && !cell.is_empty() {
                let name = if arrow && row.len() == 4 { "weight" } else { &names[at] };
                builder.set(Owner::Edge(edge), name, &text(cell), cell)?;
            }
        }
    }
    if !is_told {
        doubts::check_names(source, &builder, rows, &lone, header.is_some())?;
        if header.is_none() {
            doubts::check_syntax(source, rows, &lone, &sample)?;
        }
    }
    let mut graph = builder.finish()?;
    graph.two_way = two_way;
    graph.edge_attributes.iter_mut().for_each(|column| column.mark = rows.mark());
    Ok(graph)
}

/// What a cell of Gephi's column `Type` says.
fn has_direction(cell: &str) -> Option<bool> {
    let is = |word| cell.eq_ignore_ascii_case(word);
    (is("directed") || is("undirected") || is("mutual")).then(|| is("directed"))
}

fn direction_column(rows: &Rows<'_>, layout: &Layout) -> Option<usize> {
    let column =
        rows.row(layout.header?).iter().position(|name| name.eq_ignore_ascii_case("type"))?;
    let mut cells = rows.from(layout.first).filter_map(|row| row.get(column));
    cells.all(|cell| cell.is_empty() || has_direction(cell).is_some()).then_some(column)
}

fn column_name(header: Option<&[&str]>, ends: [usize; 2], column: usize, columns: usize) -> String {
    let is_next = column == ends[0].max(ends[1]) + 1;
    match header.and_then(|header| header.get(column)).filter(|name| !name.is_empty()) {
        Some(name) => text(name).into_owned(),
        None if is_next && (columns == column + 1 || header.is_none()) => "weight".to_owned(),
        None => format!("column{}", column + 1),
    }
}

/// The pairs of NetworkX's `{'weight': 2, 'colour': 'red'}`.
pub(super) fn dictionary<'a>(
    source: &Source,
    cell: &'a str,
) -> Result<Vec<(&'a str, &'a str)>, Diagnostic> {
    let malformed = || source.error_in(cell, "expected data such as {'weight': 2}");
    let inside = cell[1..].strip_suffix('}').ok_or_else(malformed)?;
    let (mut parts, mut start, mut depth, mut quote, mut escaped) =
        (Vec::new(), 0, 0i64, None, false);
    for (at, c) in inside.char_indices().chain([(inside.len(), ',')]) {
        match (quote, c) {
            _ if std::mem::take(&mut escaped) => {}
            (Some(_), '\\') => escaped = true,
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, ':' | ',') if depth == 0 => {
                let part = inside[std::mem::replace(&mut start, at + 1)..at].trim();
                let unquoted = |quote| part.strip_prefix(quote)?.strip_suffix(quote);
                parts.push(unquoted('\'').or_else(|| unquoted('"')).unwrap_or(part));
            }
            _ => {}
        }
    }
    if start <= inside.len() || parts.len() % 2 == 1 && !inside.trim().is_empty() {
        return Err(malformed());
    }
    Ok(parts.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect())
}

/// Writes a row for each edge, and one for each isolated vertex.
///
/// A bare row runs from its first end to its second, so undirected edges get Gephi's `Type`.
pub(super) fn write(out: &mut dyn Write, graph: &Graph, separator: u8) -> io::Result<()> {
    let is_cell = |text: &str| !text.is_empty() && text.trim() == text && survives(text);
    let columns = graph.edge_attributes.iter();
    let values = columns.clone().flat_map(|column| column.values.iter().flatten());
    let names: Vec<&str> = columns.map(|column| column.name.as_str()).collect();
    let mut texts =
        graph.names.iter().chain(values).map(|text| &**text).chain(names.iter().copied());
    if let Some(text) = texts.find(|text| !is_cell(text)) {
        return Err(cannot_hold("the text", text));
    }
    let plain =
        (0..graph.vertex_count()).all(|vertex| is_digits(&graph.name(vertex))) && names.is_empty();
    // Other tools expect no header above a bare list of numbers.
    let bare = plain && graph.directed && separator == b' ';
    for has_header in [!bare, true] {
        let bytes = rows_of(graph, separator, has_header.then_some(&names), plain)?;
        let source = Source::new(
            if separator == b' ' { "g.txt" } else { "g.csv" },
            String::from_utf8_lossy(&bytes),
        );
        let is_same = |back: super::Reading| {
            let sizes = |graph: &Graph| (graph.vertex_count(), graph.edge_count());
            let two_way = if graph.directed { 0 } else { graph.edge_count() as usize };
            back.format.is_table()
                && sizes(&back.graph) == sizes(graph)
                && back.graph.two_way.len() == two_way
        };
        if super::read(&source, Options::default()).is_ok_and(is_same) {
            return out.write_all(&bytes);
        }
    }
    Err(io::Error::other("as a table this would be read as another graph; write a .graphml file"))
}

fn rows_of(
    graph: &Graph,
    separator: u8,
    header: Option<&Vec<&str>>,
    plain: bool,
) -> io::Result<Vec<u8>> {
    let style = if plain { csv::QuoteStyle::Necessary } else { csv::QuoteStyle::NonNumeric };
    let mut options = csv::WriterBuilder::new();
    let mut writer =
        options.delimiter(separator).quote_style(style).flexible(true).from_writer(Vec::new());
    let kind = |word| (!graph.directed).then_some(word);
    if let Some(names) = header {
        writer.write_record(
            ["source", "target"].into_iter().chain(kind("type")).chain(names.iter().copied()),
        )?;
    }
    let mut isolated = vec![true; graph.vertex_count() as usize];
    for (edge, (tail, head)) in (0..).zip(graph.edges().map(tail_and_head)) {
        (isolated[tail as usize], isolated[head as usize]) = (false, false);
        let values = graph.edge_attributes.iter().map(|column| column.get(edge).unwrap_or(""));
        let (tail, head) = (graph.name(tail), graph.name(head));
        writer
            .write_record([&*tail, &*head].into_iter().chain(kind("undirected")).chain(values))?;
    }
    for vertex in (0..graph.vertex_count()).filter(|&vertex| isolated[vertex as usize]) {
        writer.write_record([graph.name(vertex)])?;
    }
    writer.into_inner().map_err(|failure| failure.into_error())
}
