//! Closure, connectivity and forests as circuits.
//!
//! Each is monotone in the edges, so three-valued evaluation is exact on it. Each takes the vertices
//! in order, so that only quadratically many gates depend on the last.

use super::terms::Cells;
use super::translate::{Translator, at};
use crate::logic::Expr;
use crate::logic::circuit::Lit;

/// An edge: whether it counts, and its possible ends, each with whether it is one.
struct Edge {
    counts: Lit,
    ends: Vec<(usize, Lit)>,
}

impl Translator<'_> {
    /// Warshall's algorithm on a relation among `side` vertices.
    pub(super) fn closure(&mut self, steps: &[(u32, Lit)], side: usize) -> Option<Cells> {
        self.spend(side * side)?;
        let mut reach = vec![Lit::FALSE; side * side];
        steps.iter().for_each(|&(index, gate)| reach[index as usize] = gate);
        for via in 0..side {
            for from in (0..side).filter(|&from| from != via) {
                let first = reach[from * side + via];
                self.spend(if first == Lit::FALSE { 1 } else { side })?;
                for to in (0..side).filter(|&to| to != via && first != Lit::FALSE) {
                    let both = self.circuit.and(first, reach[via * side + to]);
                    reach[from * side + to] = self.circuit.or(reach[from * side + to], both);
                }
            }
        }
        Some((0..).zip(reach).collect())
    }

    /// The `edges`, which count if all their ends are among the `vertices`.
    fn edges_within(&mut self, inc: Expr, vertices: Expr, edges: Expr) -> Option<Vec<Edge>> {
        let (width, inc) = (self.size(edges)?, self.term(inc)?);
        let (vertices, edges) = (self.term(vertices)?, self.term(edges)?);
        self.spend(inc.len())?;
        let mut ends: Vec<_> =
            inc.iter().map(|&(index, gate)| (index % width, index / width, gate)).collect();
        ends.sort_unstable();
        let edge = |ends: &[(u32, u32, Lit)]| {
            let present = at(&edges, ends[0].0);
            // An end that is there exactly when its edge is needs no gate of its own.
            let end = |&(_, vertex, gate): &(u32, u32, Lit)| {
                (
                    vertex as usize,
                    if self.circuit.and(present, !gate) == Lit::FALSE { Lit::TRUE } else { gate },
                )
            };
            let ends: Vec<(usize, Lit)> = ends.iter().map(end).collect();
            let inside = |&(vertex, gate): &(usize, Lit)| {
                self.circuit.implies(gate, at(&vertices, vertex as u32))
            };
            let parts: Vec<Lit> = ends.iter().map(inside).chain([present]).collect();
            Edge { counts: self.circuit.all(parts), ends }
        };
        Some(
            ends.chunk_by(|a, b| a.0 == b.0)
                .map(edge)
                .filter(|edge| edge.counts != Lit::FALSE)
                .collect(),
        )
    }

    /// For each vertex and each earlier one, whether an edge joins them.
    fn links(&mut self, edges: &[Edge], side: usize) -> Option<Vec<Vec<Lit>>> {
        self.spend(side.checked_pow(3)? / 2)?;
        let mut links: Vec<Vec<Lit>> = (0..side).map(|high| vec![Lit::FALSE; high]).collect();
        for Edge { counts, ends } in edges {
            self.spend(ends.len() * ends.len())?;
            for (position, &(high, first)) in ends.iter().enumerate() {
                for &(low, second) in &ends[..position] {
                    let joins = self.circuit.all([*counts, first, second]);
                    links[high][low] = self.circuit.or(links[high][low], joins);
                }
            }
        }
        Some(links)
    }

    /// Eliminates the vertices in order, joining the later neighbours of each. The graph is
    /// connected if every member but the last then has a later neighbour.
    pub(super) fn connected(&mut self, inc: Expr, vertices: Expr, edges: Expr) -> Option<Lit> {
        let (side, edges) =
            (self.size(vertices)? as usize, self.edges_within(inc, vertices, edges)?);
        let (mut links, members) = (self.links(&edges, side)?, self.term(vertices)?);
        let mut parts = Vec::new();
        for (position, &(via, member)) in members.iter().enumerate() {
            let via = via as usize;
            let is_last = !self.circuit.any(members[position + 1..].iter().map(|later| later.1));
            let onward = links[via + 1..].iter().map(|row| row[via]);
            parts.push(self.circuit.any(onward.chain([!member, is_last])));
            for high in via + 1..side {
                for low in via + 1..high {
                    let both = self.circuit.and(links[high][via], links[low][via]);
                    links[high][low] = self.circuit.or(links[high][low], both);
                }
            }
        }
        Some(self.circuit.all(parts))
    }

    /// No edges are parallel, and no vertex has two earlier neighbours that the earlier vertices
    /// connect. `None` where there could be loops or hyperedges.
    pub(super) fn forest(&mut self, inc: Expr, vertices: Expr, edges: Expr) -> Option<Lit> {
        let (side, edges) =
            (self.size(vertices)? as usize, self.edges_within(inc, vertices, edges)?);
        let (mut pairs, mut cycles) = (std::collections::BTreeMap::<_, Lit>::new(), Vec::new());
        for edge in &edges {
            let &[(low, Lit::TRUE), (high, Lit::TRUE)] = &edge.ends[..] else { return None };
            let earlier = pairs.entry((low, high)).or_insert(Lit::FALSE);
            cycles.push(self.circuit.and(*earlier, edge.counts));
            *earlier = self.circuit.or(*earlier, edge.counts);
        }
        let (links, mut joined) = (self.links(&edges, side)?, Vec::<Vec<Lit>>::new());
        for links in &links {
            let mut reached = Vec::new();
            for vertex in 0..links.len() {
                let mut through = |others: std::ops::Range<usize>| {
                    let way = |other: usize| {
                        self.circuit.and(links[other], joined[other.max(vertex)][other.min(vertex)])
                    };
                    let ways: Vec<Lit> = others.map(way).collect();
                    self.circuit.any(ways)
                };
                let (before, after) = (through(0..vertex), through(vertex + 1..links.len()));
                cycles.push(self.circuit.and(links[vertex], before));
                reached.push(self.circuit.any([before, links[vertex], after]));
            }
            for (high, row) in joined.iter_mut().enumerate() {
                for (low, known) in row.iter_mut().enumerate() {
                    let both = self.circuit.and(reached[low], reached[high]);
                    *known = self.circuit.or(*known, both);
                }
            }
            joined.push(reached);
        }
        Some(!self.circuit.any(cycles))
    }
}
