//! Representative sets: the rows that an optimum can do without.
//!
//! Rows that differ only in a partition are written as vectors over GF(2), such that whether a row
//! fits the rest of the graph is a linear function of its vector. A row that is a sum of cheaper
//! ones then fits only where one of those does, and Gaussian elimination finds such rows. Of the
//! partitions of k vertices at most 2^k are left. For `connected` a vector lists the cuts that split
//! no class (the rank-based method of Bodlaender, Cygan, Kratsch and Nederlof). For `forest` it lists
//! the ways to pick one vertex of each class, which is the exterior product of the forest's edges.
//!
//! After that a row is dropped if a cheaper one is accepted wherever it is.

use super::automaton::{Kind, Part, Shape, TRUE};
use super::cells::VACANT;
use super::compile::Machine;
use super::letter::{Label, ones, subsets};
use super::program::{Program, Step};
use crate::automata::Interner;
use crate::automata::lazy::Connective;
use crate::budget::{Budget, Stop};

/// Partitions of more vertices are left alone: a vector would have over 2^15 bits.
const MAX_SUPPORT: usize = 15;
/// A row is compared with at most this many cheaper ones, since the cost is quadratic.
const MAX_COMPARED: usize = 48;

/// Pruning a table costs about what a step does, so it must drop one row in so many.
const WORTHWHILE: usize = 16;
/// The most tables that are passed over after one where it did not.
const MAX_PAUSE: u32 = 16;

/// When to try one way of pruning.
#[derive(Default)]
pub(super) struct Pruning {
    pause: u32,
    left: u32,
}

impl Pruning {
    /// The fewest rows of a table that is pruned. Pruning makes the rows depend on the costs, so that
    /// steps no longer repeat. On a regular graph they otherwise do, at a hundredth of the time, as
    /// long as their plans fit in memory. On any graph those of small tables do.
    pub fn least_rows(program: &Program) -> usize {
        let joins = program.steps.iter().filter(|step| matches!(step, Step::Join { .. })).count();
        match program.steps.len() / (1 + joins + program.words.len()) {
            _ if cfg!(test) => 3,
            ..12 => 1000,
            _ => 200_000,
        }
    }

    /// Whether to try the next large table.
    pub fn is_due(&mut self) -> bool {
        self.left = self.left.saturating_sub(1);
        self.left == 0
    }

    /// Doubles the pause after each try that gains little.
    fn record(&mut self, rows: usize, kept: usize) {
        let gains = (rows - kept) * WORTHWHILE >= rows || cfg!(test);
        self.pause = if gains { 1 } else { (2 * self.pause).clamp(2, MAX_PAUSE) };
        self.left = self.pause;
    }
}

/// Independent vectors, each filed under its highest bit.
#[derive(Default)]
struct Basis {
    /// For each bit, one more than where its vector starts, or 0.
    starts: Vec<u32>,
    words: Vec<u64>,
    vector: Vec<u64>,
}

impl Basis {
    fn reset(&mut self, bits: usize) {
        self.starts.clear();
        self.starts.resize(bits, 0);
        self.words.clear();
    }

    /// Adds the vector with these bits, unless it is a sum of earlier ones.
    fn insert(&mut self, bits: &[u32]) -> bool {
        let Basis { starts, words, vector } = self;
        vector.clear();
        vector.resize(starts.len().div_ceil(64), 0);
        bits.iter().for_each(|&bit| vector[bit as usize / 64] |= 1 << (bit % 64));
        while let Some(&top) = vector.last() {
            let Some(highest) = top.checked_ilog2() else {
                vector.pop();
                continue;
            };
            let start = &mut starts[64 * (vector.len() - 1) + highest as usize];
            if *start == 0 {
                *start = words.len() as u32 + 1;
                words.extend_from_slice(vector);
                return true;
            }
            vector
                .iter_mut()
                .zip(&words[*start as usize - 1..])
                .for_each(|(own, other)| *own ^= other);
        }
        false
    }
}

/// Lists the bits of a partition's vector. `classes` has a mask of vertices for each class.
fn spell(shape: Shape, classes: &[u32], bits: &mut Vec<u32>) {
    bits.clear();
    bits.push(0);
    for &class in classes {
        let before = bits.len();
        match shape {
            Shape::Connected if class & 1 == 1 => {}
            Shape::Connected => (0..before).for_each(|at| bits.push(bits[at] | class >> 1)),
            Shape::Forest | Shape::Tree => {
                for member in ones(class.into()) {
                    (0..before).for_each(|at| bits.push(bits[at] | 1 << member));
                }
                bits.drain(..before);
            }
        }
    }
}

impl Machine {
    /// The conjuncts of the machine's formula.
    fn factors(&self) -> &[Part] {
        match &self.nodes[self.top.body.node].kind {
            Kind::Product(Connective::And, parts) if !self.top.body.complemented => parts,
            _ => std::slice::from_ref(&self.top.body),
        }
    }

    /// The state of each of the [`factors`](Machine::factors) in a row.
    fn states(&self, row: u32, states: &mut Vec<u32>) {
        let state = self.top.state(row);
        states.clear();
        match self.factors() {
            [_] => states.push(state),
            _ if state == TRUE => {}
            _ => states.extend(self.nodes[self.top.body.node].words(state)),
        }
    }

    /// The positions of the conjuncts that keep a partition, with what they ask of it.
    fn partitions(&self) -> Vec<(usize, Shape)> {
        let shape = |(index, part): (usize, &Part)| match &self.nodes[part.node].kind {
            Kind::Partition(partition) if !part.complemented => Some((index, partition.shape)),
            _ => None,
        };
        self.factors().iter().enumerate().filter_map(shape).collect()
    }

    /// The positions of some of the rows, among which is the start of a cheapest accepted run.
    pub fn representatives(
        &mut self,
        rows: &[u32],
        costs: &[i128],
        [by_rank, by_subsumption]: &mut [Pruning; 2],
        budget: &Budget,
    ) -> Result<Vec<u32>, Stop> {
        let mut kept: Vec<u32> = (0..rows.len() as u32).collect();
        // Among equally cheap rows, those that have met more conjuncts for good come first.
        let mut states = Vec::new();
        kept.sort_by_cached_key(|&at| {
            self.states(rows[at as usize], &mut states);
            (costs[at as usize], states.iter().filter(|&&state| state != TRUE).count())
        });
        if by_rank.left == 0 {
            for (factor, shape) in self.partitions() {
                let full = self.saturated(factor);
                self.drop_dependent(rows, &mut kept, (factor, shape), &full, budget)?;
            }
            by_rank.record(rows.len(), kept.len());
        }
        if by_subsumption.left == 0 {
            let before = kept.len();
            self.drop_dominated(rows, &mut kept, budget)?;
            by_subsumption.record(before, kept.len());
        }
        kept.sort_unstable();
        Ok(kept)
    }

    /// For each cell, whether its vertex can take no more of the edges that a partition is made of.
    fn saturated(&mut self, factor: usize) -> Vec<bool> {
        let Kind::Partition(partition) = &self.nodes[self.factors()[factor].node].kind else {
            unreachable!("the factor keeps a partition")
        };
        let (circuit, guessed, cells) =
            (&partition.circuit, self.top.guesses.edges, &mut self.top.cells);
        let labels: Vec<Label> = subsets(guessed)
            .filter(|&label| circuit.certain(circuit.edges, label, !guessed) != Some(false))
            .collect();
        (0..cells.len())
            .map(|cell| {
                cell != VACANT && labels.iter().all(|&label| cells.is_full(cell, label, !guessed))
            })
            .collect()
    }

    /// Keeps a cheapest basis among the rows that differ only in one factor's partition.
    ///
    /// A saturated vertex, such as the middle of a path, meets nothing more. So it is left out of its
    /// class, unless that would leave the class empty.
    fn drop_dependent(
        &self,
        rows: &[u32],
        kept: &mut Vec<u32>,
        (factor, shape): (usize, Shape),
        saturated: &[bool],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (node, mut states) = (&self.nodes[self.factors()[factor].node], Vec::new());
        let (mut groups, mut members) = (Interner::default(), Vec::with_capacity(kept.len()));
        for (rank, &at) in (0u32..).zip(&*kept) {
            self.states(rows[at as usize], &mut states);
            let state = std::mem::take(&mut states[factor]);
            let words = node.words(state);
            let (cells, mut support, mut stuck) = (self.top.slots(rows[at as usize]), 0u64, 0u128);
            for (slot, &class) in words[1..].iter().enumerate().filter(|(_, class)| **class != 0) {
                // A class is named after its first slot.
                stuck |= u128::from(class as usize == slot + 1) << class;
                if !saturated[cells[slot] as usize] {
                    (support, stuck) = (support | 1 << slot, stuck & !(1 << class));
                }
            }
            states.extend([words[0], support as u32, (support >> 32) as u32]);
            states.extend(cells);
            if stuck == 0 {
                members.push((groups.intern(&states), rank, state, support));
            }
        }
        members.sort_unstable();
        let (mut basis, mut bits, mut classes) = (Basis::default(), Vec::new(), Vec::new());
        let mut needed = vec![true; kept.len()];
        for group in members.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            let marked = |state| ones(group[0].3).map(move |slot| &node.words(state)[1 + slot]);
            let support = group[0].3.count_ones() as usize;
            if support > MAX_SUPPORT {
                continue;
            }
            let mut room = 1 << support.saturating_sub(usize::from(shape == Shape::Connected));
            basis.reset(room);
            for &(_, rank, state, _) in group {
                budget.poll()?;
                let independent = room > 0 && {
                    classes.clear();
                    classes.resize(node.words(state).len(), 0);
                    (0..)
                        .zip(marked(state))
                        .for_each(|(bit, &class)| classes[class as usize] |= 1u32 << bit);
                    classes.retain(|&class| class != 0);
                    spell(shape, &classes, &mut bits);
                    basis.insert(&bits)
                };
                room -= usize::from(independent);
                needed[rank as usize] = independent;
            }
        }
        let mut needed = needed.into_iter();
        kept.retain(|_| needed.next() == Some(true));
        Ok(())
    }

    /// Drops rows that a cheaper one with the same labels and partitions subsumes.
    fn drop_dominated(
        &self,
        rows: &[u32],
        kept: &mut Vec<u32>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (mut groups, mut key, mut states) = (Interner::default(), Vec::new(), Vec::new());
        let (mut rivals, partitions) = (Vec::<Vec<u32>>::new(), self.partitions());
        kept.retain(|&at| {
            let row = rows[at as usize];
            key.clear();
            key.extend(self.top.slots(row).iter().map(|&cell| self.top.cells[cell].label));
            if !partitions.is_empty() {
                self.states(row, &mut states);
                key.extend(partitions.iter().map(|&(factor, _)| u64::from(states[factor])));
            }
            let group = groups.intern(&key) as usize;
            rivals.resize_with(rivals.len().max(group + 1), Vec::new);
            let dominated =
                rivals[group].iter().any(|&rival| self.top.subsumes(&self.nodes, rival, row));
            if !dominated && rivals[group].len() < MAX_COMPARED {
                rivals[group].push(row);
            }
            !dominated
        });
        budget.poll()
    }
}
