//! Matrices and lists of neighbours give an undirected edge from both of its ends.

use super::MAX_EDGES;
use super::numbered::set_weight;
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;
use crate::graph::decimal::Decimal;

/// An entry of a matrix or of a list. The texts are slices of the source.
#[derive(Clone, Copy)]
pub(super) struct Arc<'a> {
    pub ends: [u32; 2],
    pub weight: Option<&'a str>,
    pub at: &'a str,
}

/// An arc whose reverse is missing or weighs differently. If there is none, the arcs are symmetric.
pub(super) fn unmatched<'a>(arcs: &[Arc<'a>]) -> Option<Arc<'a>> {
    let key = |arc: &Arc<'_>| {
        let [tail, head] = arc.ends;
        let weight = arc.weight.and_then(Decimal::parse_either).map(|weight| weight.to_string());
        (tail.min(head), tail.max(head), weight)
    };
    let side = |rising: bool| {
        let is_on_side =
            |arc: &&Arc<'_>| arc.ends[0] != arc.ends[1] && (arc.ends[0] < arc.ends[1]) == rising;
        let mut side: Vec<&Arc<'a>> = arcs.iter().filter(is_on_side).collect();
        side.sort_by_cached_key(|arc| key(arc));
        side
    };
    let (rising, falling) = (side(true), side(false));
    let differing = rising.iter().zip(&falling).find(|(up, down)| key(up) != key(down));
    let lesser = differing.map(|(up, down)| if key(up) < key(down) { up } else { down });
    lesser.or(rising.get(falling.len())).or(falling.get(rising.len())).map(|&&arc| arc)
}

/// Adds the arcs to a graph without edges. If they are `symmetric`, each pair is one edge.
pub(super) fn add(
    source: &Source,
    graph: &mut Graph,
    arcs: &[Arc<'_>],
    symmetric: bool,
) -> Result<(), Diagnostic> {
    for arc in arcs.iter().filter(|arc| !symmetric || arc.ends[0] <= arc.ends[1]) {
        let edge = graph.edge_count();
        if edge == MAX_EDGES {
            return Err(source.error_in(arc.at, format!("more than {MAX_EDGES} edges")));
        }
        graph.add_edge(&arc.ends);
        arc.weight.inspect(|weight| set_weight(&mut graph.edge_attributes, edge, weight));
    }
    graph.two_way = if symmetric { (0..graph.edge_count()).collect() } else { Vec::new() };
    Ok(())
}

/// The note on a matrix whose diagonal is not empty.
pub(super) fn note_on_diagonal(source: &Source, arcs: &[Arc<'_>]) -> Option<String> {
    let loops = arcs.iter().any(|arc| arc.ends[0] == arc.ends[1]);
    loops.then(|| format!("the diagonal of {} gives loops; --simple drops them", source.name))
}
