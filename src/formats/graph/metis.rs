//! METIS: `VERTICES EDGES [FORMAT [WEIGHTS]]`, and then a line of neighbours for each vertex.
//!
//! The digits of the format say whether vertices have sizes, vertices have weights and edges have
//! weights. An empty line is a vertex without neighbours. PACE 2022 lists a digraph's arcs so,
//! and always gives the format.

use super::arcs::{self, Arc};
use super::builder::{Builder, Owner};
use super::numbered::from_one;
use super::words::{Words, all_lines, check_count};
use super::{MAX_EDGES, MAX_VERTICES, error_at_end};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;

/// The most weights of one vertex.
const MAX_WEIGHTS: u32 = 1000;

/// Reads a graph.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let help = "this is read as METIS; --format names another format, such as edges or adjacency";
    parse(source).map_err(|error| error.help(help))
}

fn parse(source: &Source) -> Result<Graph, Diagnostic> {
    let mut lines = all_lines(&source.text).filter(|line| !line.starts_with(['%', '#']));
    let header = lines.find(|line| !line.is_empty());
    let header = header.ok_or_else(|| error_at_end(source, "expected `VERTICES EDGES`"))?;
    let mut words = Words::new(source, header);
    let count = words.number_of("vertices", MAX_VERTICES)?;
    let promised = words.number_of("edges", MAX_EDGES)?;
    let flags = words.next().unwrap_or("0");
    let bits = u8::from_str_radix(flags, 2).ok().filter(|&bits| bits < 8);
    let bits = bits.ok_or_else(|| source.error_in(flags, "expected up to three digits 0 or 1"))?;
    let weights = if words.is_empty() { 1 } else { words.number_of("weights", MAX_WEIGHTS)? };
    words.end()?;
    let mut names = Vec::from_iter((bits & 4 != 0).then(|| "size".to_owned()));
    if bits & 2 != 0 {
        names.push("weight".to_owned());
        names.extend((2..=weights).map(|number| format!("weight{number}")));
    }
    let (mut builder, mut arcs, mut found) = (Builder::on(source, from_one(count)), Vec::new(), 0);
    for (vertex, line) in (0..count).zip(lines.by_ref()) {
        let mut words = Words::new(source, line);
        for name in &names {
            builder.set(Owner::Vertex(vertex), name, words.weight()?, line)?;
        }
        while !words.is_empty() {
            let ends = [vertex, words.index("vertex", count)?];
            let weight = (bits & 1 != 0).then(|| words.weight()).transpose()?;
            arcs.push(Arc { ends, weight, at: line });
        }
        found += 1;
    }
    if let Some(line) = lines.find(|line| !line.is_empty()) {
        return Err(source.error_in(line, format!("a line beyond those of the {count} vertices")));
    }
    let (mut graph, unmatched) = (builder.finish()?, arcs::unmatched(&arcs));
    graph.directed =
        arcs.len() == promised as usize && promised > 0 && header.split_whitespace().count() > 2;
    // Editors drop empty lines at the end. Where every edge is there twice, nothing else is lost.
    if graph.directed || unmatched.is_some() || !names.is_empty() {
        check_count(source, header, "vertices", count, found)?;
    }
    if let Some(Arc { ends, at, .. }) = unmatched.filter(|_| !graph.directed) {
        let [tail, head] = ends.map(|end| end + 1);
        return Err(source
            .error_in(at, format!("{tail} lists {head}, but {head} does not list {tail} alike")));
    }
    let symmetric = !graph.directed;
    arcs::add(source, &mut graph, &arcs, symmetric)?;
    check_count(source, header, "edges", promised, graph.edge_count())?;
    Ok(graph)
}
