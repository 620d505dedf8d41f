//! Connectivity by cuts that are added on demand, for graphs too wide for an exact circuit.
//!
//! A graph is connected if every cut between two of its nodes is crossed. Where it must be, the
//! solver is told of a cut only when it has left one open, as in branch and cut. Where it must not
//! be, the solver picks a cut.

use std::rc::Rc;

use super::circuit::{Circuit, Lit, Lits, Op};
use super::elimination::{Arc, Elimination, Fill};
use crate::budget::{Budget, Stop};

/// An undirected graph whose nodes and links are literals. A link implies both its ends.
pub(super) struct Network {
    pub present: Vec<Lit>,
    pub links: Vec<Lit>,
    pub ends: Rc<[[usize; 2]]>,
}

impl Network {
    /// The graph of an [`Op::Connected`] gate.
    pub fn of(gate: Lit, circuit: &Circuit) -> Network {
        let Op::Connected(index) = circuit.op(gate) else { unreachable!("it has a graph") };
        let (ends, operands) = (circuit.ends[index as usize].clone(), circuit.operands(gate));
        let (present, links) = operands.split_at(operands.len() - ends.len());
        Network { present: present.to_vec(), links: links.to_vec(), ends }
    }

    /// The gate that says that the graph is connected.
    pub fn connected(&self, circuit: &mut Circuit, budget: &Budget) -> Result<Lit, Stop> {
        if self.is_wide() { Ok(self.by_cuts(circuit)) } else { self.exact(circuit, budget) }
    }

    fn by_cuts(&self, circuit: &mut Circuit) -> Lit {
        circuit.ends.push(self.ends.clone());
        let index = circuit.ends.len() as u32 - 1;
        circuit.fresh(Op::Connected(index), &[&self.present[..], &self.links].concat())
    }

    /// For each node, its neighbours with the numbers of their links.
    fn neighbours(&self) -> Vec<Vec<(usize, usize)>> {
        let mut neighbours = vec![Vec::new(); self.present.len()];
        for (link, &[a, b]) in self.ends.iter().enumerate() {
            neighbours[a].push((b, link));
            neighbours[b].push((a, link));
        }
        neighbours
    }

    fn arcs(&self) -> Vec<Arc> {
        let both = |(&[a, b], &link): (&[usize; 2], &Lit)| [(a, b, link), (b, a, link)];
        self.ends.iter().zip(&self.links).flat_map(both).collect()
    }

    /// Whether the exact circuit would be many times the size of the graph.
    fn is_wide(&self) -> bool {
        /// The gates for each link up to which the exact circuit is the faster.
        const GROWTH: usize = 32;
        !Elimination::fits(self.present.len(), &self.arcs(), GROWTH * self.links.len())
    }

    /// Each component has one node that is eliminated with no neighbour left.
    pub fn exact(&self, circuit: &mut Circuit, budget: &Budget) -> Result<Lit, Stop> {
        let done =
            Elimination::new(self.present.len(), &self.arcs(), Fill::Paths, circuit, budget)?;
        let mut last = Vec::new();
        for step in &done.steps {
            let linked = circuit.any(step.successors.iter().map(|arc| arc.1));
            last.push(circuit.and(self.present[step.vertex], !linked));
        }
        Ok(circuit.at_most_one(last))
    }

    /// A gate on new inputs that can be made true exactly if the graph is not connected.
    pub fn split(&self, circuit: &mut Circuit) -> Lit {
        let sides: Vec<Lit> = self.present.iter().map(|_| circuit.input()).collect();
        let mut demands = Vec::new();
        for side in [true, false] {
            let nodes = self.present.iter().zip(&sides);
            let there: Vec<Lit> = nodes.map(|(&is, at)| circuit.and(is, at.signed(side))).collect();
            demands.push(circuit.any(there));
        }
        for (from, to, link) in self.arcs() {
            demands.push(circuit.any([!link, !sides[from], sides[to]]));
        }
        circuit.all(demands)
    }

    /// Clauses that every connected graph satisfies and that these values break: one for each
    /// component, if there are several. Each names a minimal cut.
    pub fn cuts(&self, value: impl Fn(Lit) -> Option<bool>) -> Vec<Lits> {
        let neighbours = self.neighbours();
        // Gives a mark to all that `start` reaches by links that `passes` allows.
        let spread = |start: usize, marks: &mut [usize], passes: &dyn Fn(usize, usize) -> bool| {
            let mut pending = vec![start];
            marks[start] = start;
            while let Some(node) = pending.pop() {
                for &(next, link) in &neighbours[node] {
                    if marks[next] == usize::MAX && passes(next, link) {
                        marks[next] = start;
                        pending.push(next);
                    }
                }
            }
        };
        let (mut components, mut roots) = (vec![usize::MAX; self.present.len()], Vec::new());
        for (node, &present) in self.present.iter().enumerate() {
            if components[node] == usize::MAX && value(present) == Some(true) {
                spread(node, &mut components, &|_, link| value(self.links[link]) != Some(false));
                roots.push(node);
            }
        }
        let cut = |(&ours, &theirs): (&usize, &usize)| {
            let mut beyond = vec![usize::MAX; self.present.len()];
            spread(theirs, &mut beyond, &|node, _| components[node] != ours);
            let crosses = |&[a, b]: &[usize; 2]| (beyond[a] == theirs) != (beyond[b] == theirs);
            let crossing = self.ends.iter().zip(&self.links).filter(|link| crosses(link.0));
            let mut clause: Lits = crossing.map(|link| *link.1).collect();
            clause.extend([!self.present[ours], !self.present[theirs]]);
            clause.sort_unstable();
            clause.dedup();
            clause
        };
        /// Each cut costs a pass over the graph, so a model in many pieces gives only so many.
        const MAX_CUTS: usize = 64;
        let pairs = roots.iter().zip(roots.iter().cycle().skip(1));
        pairs.take(if roots.len() > 1 { MAX_CUTS } else { 0 }).map(cut).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sat::SolverKind;
    use crate::sat::refine::Refiner;

    #[test]
    fn cuts_agree_with_the_exact_circuit_in_both_polarities_and_under_a_quantifier() {
        let budget = Budget::default();
        for seed in 0..60 {
            let (mut random, mut circuit) = (fastrand::Rng::with_seed(seed), Circuit::new());
            let node = |_| if random.u8(..3) == 0 { Lit::TRUE } else { circuit.input() };
            let present: Vec<Lit> = (0..7).map(node).collect();
            let pairs = (0..7).flat_map(|high| (0..high).map(move |low| [low, high]));
            let ends: Rc<[[usize; 2]]> = pairs.filter(|_| random.bool()).collect();
            let chosen: Vec<Lit> = ends.iter().map(|_| circuit.input()).collect();
            let link = |(&[a, b], &chosen): (&[usize; 2], &Lit)| {
                circuit.all([present[a], present[b], chosen])
            };
            let links = ends.iter().zip(&chosen).map(link).collect();
            let network = Network { present, links, ends };
            let exact = network.exact(&mut circuit, &budget).unwrap();
            let lazy = network.by_cuts(&mut circuit);
            let kind = [SolverKind::Varisat, SolverKind::FASTEST][seed as usize % 2];
            let has_model = |lits: &[Lit], circuit: &mut Circuit| {
                let mut refiner = Refiner::new(kind.start(&budget), kind, &budget);
                let found = refiner.solve(lits, circuit).unwrap();
                assert!(found || lits.iter().any(|&lit| refiner.failed(lit)), "seed {seed}");
                found
            };
            for truth in [true, false] {
                let [exact, lazy] = [exact, lazy].map(|gate| gate.signed(truth));
                assert!(!has_model(&[lazy, !exact], &mut circuit), "seed {seed}");
                let both = has_model(&[lazy, exact], &mut circuit);
                assert_eq!(both, has_model(&[exact], &mut circuit), "seed {seed}");
            }
            let never = [exact, lazy].map(|gate| {
                let sometimes = circuit.exists(gate, &chosen);
                has_model(&[!sometimes], &mut circuit)
            });
            assert_eq!(never[0], never[1], "seed {seed}");
        }
    }
}
