//! Circuits for paths in a graph whose arcs are literals, by eliminating one vertex after another.
//!
//! Removing a vertex joins each of its predecessors to each of its successors, as in Gaussian
//! elimination; Rankooh and Rintanen use this for acyclicity. Taking the vertex with the least fill
//! first, the circuit has about `n w²` gates for `n` vertices and width `w`: a third of `n³` on a
//! complete graph, and no new arc on an acyclic one. It is exact, so it serves in either polarity.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::circuit::{Circuit, Lit};
use crate::budget::{Budget, Stop};

/// From, to, and whether it is there.
pub(super) type Arc = (usize, usize, Lit);

/// What takes the place of a vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fill {
    /// Every path through it.
    Paths,
    /// Its first neighbour, into which it is contracted. The arcs must be symmetric.
    Contraction,
}

/// A vertex as it was when it was removed.
pub(super) struct Step {
    pub vertex: usize,
    pub predecessors: Vec<(usize, Lit)>,
    pub successors: Vec<(usize, Lit)>,
}

/// The record of an elimination.
pub(super) struct Elimination {
    pub steps: Vec<Step>,
    /// One of these holds exactly if there is a cycle: a directed one for [`Fill::Paths`], an
    /// undirected one for [`Fill::Contraction`].
    pub cycles: Vec<Lit>,
}

/// The graph that is left, with the alternative reasons for each arc.
struct Remainder {
    successors: Vec<FxHashMap<usize, SmallVec<[Lit; 2]>>>,
    predecessors: Vec<FxHashSet<usize>>,
    cycles: Vec<Lit>,
}

impl Remainder {
    fn add(&mut self, (from, to, lit): Arc) {
        if from == to {
            self.cycles.push(lit);
        } else if lit != Lit::FALSE {
            self.successors[from].entry(to).or_default().push(lit);
            self.predecessors[to].insert(from);
        }
    }

    fn cost(&self, vertex: usize) -> usize {
        self.successors[vertex].len() * self.predecessors[vertex].len()
    }

    fn remove(&mut self, vertex: usize, fill: Fill, circuit: &mut Circuit) -> Step {
        let (mut predecessors, mut successors) = (Vec::new(), Vec::new());
        for (to, ways) in std::mem::take(&mut self.successors[vertex]) {
            self.predecessors[to].remove(&vertex);
            if fill == Fill::Contraction {
                self.cycles.push(!circuit.at_most_one(ways.iter().copied()));
            }
            successors.push((to, circuit.any(ways)));
        }
        for from in std::mem::take(&mut self.predecessors[vertex]) {
            let ways = self.successors[from].remove(&vertex).unwrap_or_default();
            predecessors.push((from, circuit.any(ways)));
        }
        predecessors.sort_unstable();
        successors.sort_unstable();
        Step { vertex, predecessors, successors }
    }

    fn bypass(&mut self, step: &Step, fill: Fill, circuit: &mut Circuit) {
        let mut none_yet = Lit::TRUE;
        for (position, &(from, a)) in step.predecessors.iter().enumerate() {
            if fill == Fill::Paths {
                step.successors.iter().for_each(|&(to, b)| self.add((from, to, circuit.and(a, b))));
                continue;
            }
            let first = circuit.and(none_yet, a);
            none_yet = circuit.and(none_yet, !a);
            for &(to, b) in &step.predecessors[position + 1..] {
                let moved = circuit.and(first, b);
                self.add((from, to, moved));
                self.add((to, from, moved));
            }
        }
    }
}

impl Elimination {
    pub fn new(
        vertices: usize,
        arcs: &[Arc],
        fill: Fill,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Elimination, Stop> {
        let mut graph = Remainder {
            successors: vec![FxHashMap::default(); vertices],
            predecessors: vec![FxHashSet::default(); vertices],
            cycles: Vec::new(),
        };
        arcs.iter().for_each(|&arc| graph.add(arc));
        let mut queue: BinaryHeap<_> = (0..vertices).map(|v| Reverse((graph.cost(v), v))).collect();
        let (mut removed, mut steps) = (vec![false; vertices], Vec::with_capacity(vertices));
        while let Some(Reverse((cost, vertex))) = queue.pop() {
            if removed[vertex] || cost != graph.cost(vertex) {
                continue;
            }
            circuit.poll(budget)?;
            removed[vertex] = true;
            let step = graph.remove(vertex, fill, circuit);
            graph.bypass(&step, fill, circuit);
            let neighbours = step.predecessors.iter().chain(&step.successors);
            queue.extend(neighbours.map(|&(other, _)| Reverse((graph.cost(other), other))));
            steps.push(step);
        }
        Ok(Elimination { steps, cycles: graph.cycles })
    }

    /// Whether eliminating the vertices of a symmetric graph bypasses at most so many paths.
    pub fn fits(vertices: usize, arcs: &[Arc], mut paths: usize) -> bool {
        let mut around = vec![FxHashSet::default(); vertices];
        arcs.iter().for_each(|&(from, to, _)| _ = around[from].insert(to));
        let mut queue: BinaryHeap<_> =
            (0..vertices).map(|v| Reverse((around[v].len(), v))).collect();
        while let Some(Reverse((degree, vertex))) = queue.pop() {
            if degree != around[vertex].len() {
                continue;
            }
            let Some(left) = paths.checked_sub(degree * degree) else { return false };
            paths = left;
            let neighbours = std::mem::take(&mut around[vertex]);
            for &other in &neighbours {
                around[other].remove(&vertex);
                around[other].extend(neighbours.iter().filter(|&&third| third != other));
                queue.push(Reverse((around[other].len(), other)));
            }
        }
        true
    }

    /// For each vertex, whether it is one of `sources` or a path leads to it from one. With
    /// `forward` unset, paths run against the arcs.
    pub fn spread(
        &self,
        sources: impl IntoIterator<Item = (usize, Lit)>,
        forward: bool,
        circuit: &mut Circuit,
    ) -> Vec<Lit> {
        let mut ways = vec![SmallVec::<[Lit; 4]>::new(); self.steps.len()];
        sources.into_iter().for_each(|(vertex, lit)| ways[vertex].push(lit));
        let mut reached = vec![Lit::FALSE; self.steps.len()];
        for step in &self.steps {
            let here = circuit.any(std::mem::take(&mut ways[step.vertex]));
            reached[step.vertex] = here;
            if here != Lit::FALSE {
                for &(to, arc) in if forward { &step.successors } else { &step.predecessors } {
                    ways[to].push(circuit.and(here, arc));
                }
            }
        }
        for step in self.steps.iter().rev() {
            let inward = if forward { &step.predecessors } else { &step.successors };
            let mut ways: Vec<Lit> =
                inward.iter().map(|&(from, arc)| circuit.and(reached[from], arc)).collect();
            ways.push(reached[step.vertex]);
            reached[step.vertex] = circuit.any(ways);
        }
        reached
    }
}
