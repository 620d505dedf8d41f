//! A table of the vertices beside the graph's file, and naming the vertices by an attribute.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::MAX_VALUES;
use super::columns::plain;
use super::rows::{Rows, text};
use super::{MAX_VERTICES, error_at_end};
use crate::formats::{Diagnostic, Source};
use crate::graph::decimal::Decimal;
use crate::graph::{Attribute, Graph, composed};

/// What the column that identifies the vertices is called, the likeliest first.
const KEYS: [&str; 7] = ["id", "nodeid", "node", "vertex", "osmid", "name", "label"];
/// The rows in which the header is looked for, and the columns in which the names are.
const MAX_SEARCHED: usize = 20;

/// Gives the vertices the other columns of their rows. A row that is in no edge is a new vertex.
pub(super) fn add_table(
    graph: &mut Graph,
    source: &Source,
    notes: &mut Vec<String>,
) -> Result<(), Diagnostic> {
    let rows = Rows::split(source, true)?;
    let filled = |row: &[&str]| row.iter().filter(|cell| !cell.is_empty()).count();
    let widest = rows.from(0).take(MAX_SEARCHED).map(<[_]>::len).max();
    let widest = widest.ok_or_else(|| error_at_end(source, "expected a header"))?;
    let is_header = |row: &[&str]| row.len() == widest && filled(row) + 1 >= widest;
    let top = rows.from(0).take(MAX_SEARCHED).position(is_header).unwrap_or(0);
    let (header, body) = (rows.row(top), rows.from(top + 1));
    let count = graph.vertex_count();
    let mut numbers: FxHashMap<String, u32> =
        (0..count).map(|vertex| (composed(&graph.name(vertex)).into_owned(), vertex)).collect();
    // A spreadsheet may have turned the name 7 into 7.0.
    let find = |numbers: &FxHashMap<String, u32>, cell: &str| {
        let whole =
            || Decimal::parse(cell.strip_suffix(".0")?, '.')?.whole().map(|x| x.to_string());
        numbers.get(&*composed(&text(cell))).or_else(|| numbers.get(&whole()?)).copied()
    };
    let hits = |column: usize| {
        FxHashSet::from_iter(body.clone().filter_map(|row| find(&numbers, row.get(column)?))).len()
    };
    let named = KEYS.iter().filter_map(|key| header.iter().position(|name| plain(name) == *key));
    let columns: Vec<usize> = named.chain(0..header.len().min(MAX_SEARCHED)).collect();
    // A column of small numbers hits some vertices by chance, so only all of them outweigh a name.
    let score = |&(at, column): &(usize, usize)| match hits(column) {
        hits if at == 0
            || column == 0
            || hits == count as usize
            || KEYS.contains(&&*plain(header[column])) =>
        {
            hits
        }
        _ => 0,
    };
    let key =
        columns.into_iter().enumerate().rev().max_by_key(score).map_or(0, |(_, column)| column);
    if find(&numbers, header[key]).is_some() {
        return Err(source.error_in(header[key], "expected a header that names the attributes"));
    } else if hits(key) == 0 && count > 0 {
        return Err(
            source.error_in(header[0], "no column of this table holds the graph's vertices")
        );
    } else if header.len() as u64 * (rows.len() as u64 + u64::from(count)) > MAX_VALUES {
        return Err(source.error_in(header[0], format!("more than {MAX_VALUES} attribute values")));
    }
    let column = |name: &&str| Attribute { mark: rows.mark(), ..Attribute::named(&text(name)) };
    let mut attributes: Vec<Attribute> = header.iter().map(column).collect();
    let (mut listed, mut added) = (FxHashSet::default(), Vec::new());
    for row in body.clone() {
        let name = row.get(key).filter(|name| !name.is_empty());
        let name = name
            .ok_or_else(|| source.error_in(row[0], format!("this row has no `{}`", header[key])))?;
        let vertex = find(&numbers, name).unwrap_or_else(|| {
            added.push(text(name));
            numbers.insert(composed(&text(name)).into_owned(), numbers.len() as u32);
            numbers.len() as u32 - 1
        });
        if row.len() > header.len() {
            return Err(source.error_in(row[row.len() - 1], "this cell has no column"));
        } else if row == header || !listed.insert(vertex) {
            return Err(source.error_in(name, format!("a second row for `{name}`")));
        } else if vertex >= count && name.eq_ignore_ascii_case("total") || vertex >= MAX_VERTICES {
            return Err(source.error_in(name, "this row is no vertex of the graph"));
        }
        for (attribute, cell) in attributes.iter_mut().zip(row).filter(|(_, cell)| !cell.is_empty())
        {
            attribute.set(vertex, &text(cell));
        }
    }
    if let Some(first) = added.first() {
        let (name, count) = (&source.name, added.len());
        notes.push(format!("{name} adds isolated vertices: {count}, such as `{first}`"));
        graph.names = (0..graph.vertex_count()).map(|vertex| graph.name(vertex).into()).collect();
        for name in &added {
            graph.add_vertex();
            graph.names.push(name.as_ref().into());
        }
    }
    if let Some(vertex) = (0..count).find(|vertex| !listed.contains(vertex)) {
        let (missing, first) = (graph.vertex_count() as usize - listed.len(), graph.name(vertex));
        notes.push(format!(
            "{} has no row for {missing} of the vertices, such as `{first}`",
            source.name
        ));
    }
    attributes.retain(|attribute| !attribute.name.is_empty());
    graph.vertex_attributes.retain(|old| attributes.iter().all(|new| new.name != old.name));
    graph.vertex_attributes.append(&mut attributes);
    Ok(())
}

/// Calls the vertices by the values of an attribute.
pub(super) fn rename(graph: &mut Graph, name: &str) -> Result<(), Diagnostic> {
    let attribute = graph.vertex_attribute(name).ok_or_else(|| {
        let error = Diagnostic::new(format!("--names: the vertices have no attribute `{name}`"));
        error.suggest(name, graph.vertex_attributes.iter().map(|column| column.name.as_str()))
    })?;
    graph.names = graph.names_from(attribute).map_err(|vertex| {
        let (own, value) =
            (graph.name(vertex), attribute.get(vertex).filter(|text| !text.is_empty()));
        Diagnostic::new(match value {
            Some(value) => {
                format!("--names: vertex {own} shares the `{name}` `{value}` with another")
            }
            None => format!("--names: vertex {own} has no `{name}`"),
        })
    })?;
    Ok(())
}
