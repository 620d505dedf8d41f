//! Transitive closure, cycles, connectivity and forests.
//!
//! A cell of a closure gets the clauses that its polarity needs. Where it must be true whenever
//! there is a path, it is enough that its row is closed under the arcs, which takes no further
//! variable. Only where it must be false without a path does it need the exact circuit.

use std::rc::Rc;

use super::circuit::{Circuit, Lit, Op};
use super::connectivity::Network;
use super::elimination::{Arc, Elimination, Fill};
use super::matrix::{Key, Matrix, split};
use crate::budget::{Budget, Stop};

/// A relation read as a graph on the tuples that occur in it.
pub(super) struct Digraph {
    /// The key of each vertex, ascending.
    names: Vec<Key>,
    /// The bits of a vertex's key.
    width: usize,
    pub successors: Vec<Vec<(usize, Lit)>>,
    elimination: std::cell::OnceCell<Elimination>,
}

/// A closure whose cells are [`Op::Reach`] nodes.
pub(crate) struct Closure {
    pub(super) graph: Rc<Digraph>,
    /// For each source, the vertices that it may reach, ascending, each with its cell.
    pub rows: Rc<[Vec<(usize, Lit)>]>,
    /// The source and target of each [`Op::Reach`] node. These directly follow the [`Op::Arcs`] node.
    pub cells: Vec<(usize, usize)>,
}

impl Digraph {
    pub fn new(relation: &Matrix, width: usize) -> Digraph {
        let ends = relation.keys().iter().flat_map(|&key| <[Key; 2]>::from(split(key, width)));
        let mut names: Vec<Key> = ends.collect();
        names.sort_unstable();
        names.dedup();
        let vertex = |name| names.partition_point(|&other| other < name);
        let row = |&from| relation.row(from, width).map(|(to, lit)| (vertex(to), lit)).collect();
        let successors = names.iter().map(row).collect();
        Digraph { names, width, successors, elimination: Default::default() }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    fn arcs(&self) -> impl Iterator<Item = Arc> {
        let rows = self.successors.iter().enumerate();
        rows.flat_map(|(from, row)| row.iter().map(move |&(to, lit)| (from, to, lit)))
    }

    fn elimination(&self, circuit: &mut Circuit, budget: &Budget) -> Result<&Elimination, Stop> {
        if let Some(known) = self.elimination.get() {
            return Ok(known);
        }
        let arcs: Vec<Arc> = self.arcs().collect();
        let made = Elimination::new(self.len(), &arcs, Fill::Paths, circuit, budget)?;
        Ok(self.elimination.get_or_init(|| made))
    }

    /// The ends of the non-empty paths from `source` along arcs that pass a test, ascending.
    fn search(&self, source: usize, usable: impl Fn(Lit) -> bool, seen: &mut [bool]) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![source]);
        while let Some(vertex) = pending.pop() {
            for &(to, lit) in &self.successors[vertex] {
                if usable(lit) && !std::mem::replace(&mut seen[to], true) {
                    found.push(to);
                    pending.push(to);
                }
            }
        }
        found.iter().for_each(|&vertex| seen[vertex] = false);
        found.sort_unstable();
        found
    }

    /// For each vertex, the exact circuit for a non-empty path to it from `source`.
    pub fn reached_from(
        &self,
        source: usize,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Vec<Lit>, Stop> {
        let first = self.successors[source].iter().copied();
        Ok(self.elimination(circuit, budget)?.spread(first, true, circuit))
    }

    /// The image (`forward`) or preimage of a set under the closure, which is not written out.
    pub fn image(
        &self,
        set: &Matrix,
        forward: bool,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Matrix, Stop> {
        let members: Vec<Lit> = self.names.iter().map(|&name| set.get(name)).collect();
        let step = |(from, to, lit)| {
            let (from, to): (usize, usize) = if forward { (from, to) } else { (to, from) };
            (to, circuit.and(members[from], lit))
        };
        let first: Vec<_> = self.arcs().map(step).collect();
        let reached = self.elimination(circuit, budget)?.spread(first, forward, circuit);
        Ok(self.names.iter().copied().zip(reached).collect())
    }

    /// The transitive closure; of plain gates only if `plain`.
    pub fn closure(
        self: &Rc<Digraph>,
        plain: bool,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Matrix, Stop> {
        let (mut seen, mut rows, mut total) = (vec![false; self.len()], Vec::new(), 0);
        for source in 0..self.len() {
            let possible = self.search(source, |_| true, &mut seen);
            let certain = self.search(source, |lit| lit == Lit::TRUE, &mut seen);
            total += possible.len() as u64;
            Matrix::reserve(total, budget)?;
            let cell = |to| (to, Lit::constant(certain.binary_search(&to).is_ok()));
            rows.push(possible.into_iter().map(cell).collect::<Vec<_>>());
        }
        let on_cycle = |(source, row): (usize, &Vec<(usize, Lit)>)| {
            row.binary_search_by_key(&source, |cell| cell.0).is_ok()
        };
        let exact = plain || rows.iter().enumerate().filter(|&row| on_cycle(row)).count() <= 2;
        let arcs: Vec<Lit> = self.arcs().map(|arc| arc.2).collect();
        let node = circuit.fresh(Op::Arcs(circuit.closures.len() as u32), &arcs);
        let (mut cells, mut matrix) = (Vec::new(), Matrix::default());
        for (source, row) in rows.iter_mut().enumerate() {
            circuit.poll(budget)?;
            let mut reached = Vec::new();
            for (to, cell) in row {
                if *cell == Lit::FALSE && exact {
                    if reached.is_empty() {
                        reached = self.reached_from(source, circuit, budget)?;
                    }
                    *cell = reached[*to];
                } else if *cell == Lit::FALSE {
                    *cell = circuit.fresh(Op::Reach, &[node]);
                    cells.push((source, *to));
                }
                matrix.push(self.names[source] << self.width | self.names[*to], *cell);
            }
        }
        circuit.closures.push(Closure { graph: self.clone(), rows: rows.into(), cells });
        Ok(matrix)
    }

    /// Whether there is a cycle. Where there must be one, the solver picks a non-empty set of
    /// vertices that each have a successor in it.
    pub fn cyclic(&self, circuit: &mut Circuit, budget: &Budget) -> Result<Lit, Stop> {
        let cycles = &self.elimination(circuit, budget)?.cycles;
        let exact = circuit.any(cycles.iter().copied());
        let chosen: Vec<Lit> = self.names.iter().map(|_| circuit.input()).collect();
        let mut demands = vec![circuit.any(chosen.iter().copied())];
        for (row, &here) in self.successors.iter().zip(&chosen) {
            let onward: Vec<Lit> =
                row.iter().map(|&(to, arc)| circuit.and(arc, chosen[to])).collect();
            demands.push(circuit.any(onward.into_iter().chain([!here])));
        }
        let sufficient = circuit.all(demands);
        Ok(circuit.twin(exact, sufficient))
    }
}

/// The incidence graph of a set of vertices and of the given edges that lie within it.
pub(super) struct Incidence {
    /// Whether each node is there: the vertices, then the edges that have an end.
    present: Vec<Lit>,
    arcs: Vec<Arc>,
    /// For each edge, whether it is there with just one end.
    loops: Vec<Lit>,
}

impl Incidence {
    /// `ends` relates edges to vertices, whose keys have `width` bits.
    pub fn new(
        ends: &Matrix,
        width: usize,
        vertices: &Matrix,
        edges: &Matrix,
        circuit: &mut Circuit,
    ) -> Incidence {
        let mut graph =
            Incidence { present: vertices.lits().collect(), arcs: Vec::new(), loops: Vec::new() };
        for (edge, chosen) in edges.cells() {
            let ends: Vec<(Key, Lit)> = ends.row(edge, width).collect();
            let mut demands: Vec<Lit> =
                ends.iter().map(|&(end, lit)| circuit.implies(lit, vertices.get(end))).collect();
            demands.extend([chosen, circuit.any(ends.iter().map(|end| end.1))]);
            let within = circuit.all(demands);
            let single = circuit.at_most_one(ends.iter().map(|end| end.1));
            graph.loops.push(circuit.and(within, single));
            let node = graph.present.len();
            graph.present.push(within);
            for (end, lit) in ends {
                if let Ok(vertex) = vertices.keys().binary_search(&end) {
                    let link = circuit.and(within, lit);
                    graph.arcs.extend([(node, vertex, link), (vertex, node, link)]);
                }
            }
        }
        graph
    }

    pub fn connected(&self, circuit: &mut Circuit, budget: &Budget) -> Result<Lit, Stop> {
        let links = self.arcs.iter().filter(|arc| arc.0 < arc.1 && arc.2 != Lit::FALSE);
        let (ends, links): (Vec<_>, _) = links.map(|&(a, b, link)| ([a, b], link)).unzip();
        Network { present: self.present.clone(), links, ends: ends.into() }
            .connected(circuit, budget)
    }

    /// Contracting a cycle ends in two parallel edges.
    pub fn forest(&self, circuit: &mut Circuit, budget: &Budget) -> Result<Lit, Stop> {
        let nodes = self.present.len();
        let done = Elimination::new(nodes, &self.arcs, Fill::Contraction, circuit, budget)?;
        Ok(!circuit.any(done.cycles.iter().chain(&self.loops).copied()))
    }
}
