//! Matrix Market: a square matrix as its entries, or column by column.
//!
//! A listed entry is an edge even if it is 0; in a full array, 0 is no edge.

use super::arcs::{self, Arc};
use super::numbered::from_one;
use super::words::{Words, check_count, plain_lines};
use super::{MAX_EDGES, MAX_VERTICES, begins, error_at_end};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;
use crate::graph::decimal::Decimal;

/// Reads a graph, which is undirected if the matrix is symmetric.
pub(super) fn read(source: &Source, notes: &mut Vec<String>) -> Result<Graph, Diagnostic> {
    let banner = source.text.trim_start().lines().next().unwrap_or(&source.text);
    let kinds: Vec<String> = banner.split_whitespace().map(str::to_lowercase).collect();
    let kinds: Vec<&str> = kinds.iter().map(String::as_str).collect();
    let (true, [_, "matrix", layout @ ("coordinate" | "array"), field, symmetry]) =
        (begins(banner.trim_start_matches('%'), "MatrixMarket"), &kinds[..])
    else {
        let message = "expected a banner such as `%%MatrixMarket matrix coordinate real symmetric`";
        return Err(source
            .error_in(banner, message)
            .help("--format counted reads the entries alone"));
    };
    if !["real", "double", "integer", "unsigned-integer", "pattern"].contains(field)
        || !["general", "symmetric"].contains(symmetry)
    {
        let message = "a graph's matrix is real, integer or a pattern, and general or symmetric";
        return Err(source.error_in(banner, message));
    }
    let mut lines = plain_lines(&source.text);
    let header = lines.next().ok_or_else(|| error_at_end(source, "expected the matrix's size"))?;
    let mut words = Words::new(source, header);
    let count = words.number_of("rows", MAX_VERTICES)?;
    if words.number_of("columns", MAX_VERTICES)? != count {
        return Err(source.error_in(header, "an adjacency matrix is square, and this one is not"));
    }
    let (is_half, mut arcs) = (*symmetry == "symmetric", Vec::new());
    if *layout == "coordinate" {
        let promised = words.number_of("entries", MAX_EDGES)?;
        for at in lines {
            let mut words = Words::new(source, at);
            let ends = [words.index("row", count)?, words.index("column", count)?];
            let weight = (*field != "pattern").then(|| words.weight()).transpose()?;
            words.end()?;
            arcs.push(Arc { ends, weight, at });
        }
        check_count(source, header, "entries", promised, arcs.len() as u32)?;
    } else {
        let column = |head| (if is_half { head } else { 0 }..count).map(move |tail| [tail, head]);
        let mut cells = (0..count).flat_map(column);
        for at in lines {
            let mut words = Words::new(source, at);
            let ends =
                cells.next().ok_or_else(|| source.error_in(at, "the matrix is full already"))?;
            let weight = words.weight()?;
            words.end()?;
            if Decimal::parse_either(weight).and_then(Decimal::whole) != Some(0) {
                arcs.push(Arc { ends, weight: Some(weight), at });
            }
        }
        if cells.next().is_some() {
            return Err(error_at_end(source, "expected more entries of the matrix"));
        }
    }
    words.end()?;
    if is_half {
        arcs.iter_mut().for_each(|arc| arc.ends.sort_unstable());
    }
    let mut cells: Vec<&Arc<'_>> = arcs.iter().collect();
    cells.sort_by_key(|arc| arc.ends);
    if let Some(pair) = cells.windows(2).find(|pair| pair[0].ends == pair[1].ends) {
        return Err(source.error_in(pair[1].at, "this entry has been given already"));
    }
    let (mut graph, symmetric) = (from_one(count), is_half || arcs::unmatched(&arcs).is_none());
    graph.directed = !symmetric;
    arcs::add(source, &mut graph, &arcs, symmetric)?;
    notes.extend(arcs::note_on_diagonal(source, &arcs));
    Ok(graph)
}
