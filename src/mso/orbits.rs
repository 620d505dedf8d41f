//! Interchangeable sets: a table keeps one row of each orbit under their permutations.
//!
//! After a step each row is renamed so that the sets descend as strings of the marked vertices, and
//! the renaming is the step's label, for the way back to undo. Before a join one side is spread over
//! all the renamings that keep those strings on the shared vertices.

use super::automaton::{Guesser, Node, Swap};
use super::cells::Gate;
use super::letter::{Label, ones};
use crate::automata::Interner;
use crate::budget::{Budget, Stop};

/// A permutation of the sets, with four bits for the image of each.
pub(super) type Renaming = u64;
/// The renaming that changes nothing.
pub(super) const IDENTITY: Renaming = 0xfedc_ba98_7654_3210;
/// The most sets that a renaming holds.
const MAX_SETS: usize = 16;
/// Renaming doubles the steps, so it starts when it divides the rows by this much, and when the
/// labels on a widest cut could take so many values. The tests have small graphs.
const LEAST_ORDER: u64 = if cfg!(test) { 2 } else { 6 };
const LEAST_ROWS: f64 = if cfg!(test) { 0.0 } else { 500.0 };

/// The sets that a machine cannot tell apart.
#[derive(Debug)]
pub(super) struct Orbits {
    /// Their bits, class after class.
    sets: Vec<Label>,
    /// Each two sets of a class, in lexicographic order, with their swap.
    swaps: Vec<([usize; 2], Swap)>,
}

fn image(renaming: Renaming, set: usize) -> usize {
    (renaming >> (4 * set) & 15) as usize
}

/// The renaming that does `inner` and then `outer`.
pub(super) fn compose(outer: Renaming, inner: Renaming) -> Renaming {
    (0..MAX_SETS).map(|set| (image(outer, image(inner, set)) as u64) << (4 * set)).sum()
}

fn exchange([a, b]: [usize; 2]) -> Renaming {
    IDENTITY ^ ((a ^ b) as u64) << (4 * a) ^ ((a ^ b) as u64) << (4 * b)
}

impl Orbits {
    /// The classes of guessed bits that are `alike` outside the machine, and that it cannot tell apart.
    pub fn new(
        top: &Guesser,
        nodes: &[Node],
        gates: &[Gate],
        alike: impl Fn(Label, Label) -> bool,
    ) -> Orbits {
        let (mut sets, mut swaps) = (Vec::new(), Vec::new());
        for mut left in [top.guesses.vertices, top.guesses.edges] {
            while left != 0 && sets.len() < MAX_SETS {
                let (first, start) = (left & left.wrapping_neg(), sets.len());
                let fits = |&bit: &Label| {
                    bit == first
                        || alike(first, bit) && Swap::new(first | bit, gates, top, nodes).is_some()
                };
                sets.extend(ones(left).map(|bit| 1 << bit).filter(fits).take(MAX_SETS - start));
                left = sets.iter().fold(left, |left, bit| left & !bit);
                sets.truncate(if sets.len() - start > 1 { MAX_SETS } else { start });
                for pair @ [a, b] in
                    (start..sets.len()).flat_map(|a| (a + 1..sets.len()).map(move |b| [a, b]))
                {
                    swaps.extend(
                        Swap::new(sets[a] | sets[b], gates, top, nodes).map(|swap| (pair, swap)),
                    );
                }
            }
        }
        Orbits { sets, swaps }
    }

    /// Whether renaming is worth its steps on a graph of this width.
    pub fn pay(&self, width: u32) -> bool {
        let later =
            |set: usize| self.swaps.iter().filter(|(pair, _)| pair[0] == set).count() as u64;
        let order: u64 = (0..self.sets.len()).map(|set| 1 + later(set)).product();
        order >= LEAST_ORDER && (self.sets.len() as f64).powi(width as i32 + 1) >= LEAST_ROWS
    }

    /// A label under a renaming.
    pub fn renamed(&self, renaming: Renaming, label: Label) -> Label {
        let members = (0..self.sets.len()).filter(|&set| label & self.sets[set] != 0);
        let others = self.sets.iter().fold(label, |label, bit| label & !bit);
        members.fold(others, |all, set| all | self.sets[image(renaming, set)])
    }

    /// Renames each row so that the sets descend on the slots of `by`: in one way, or in `every` way.
    ///
    /// `reach` gets a position in `rows`, the renaming, and the row that results.
    pub fn rename(
        &mut self,
        (top, nodes): (&mut Guesser, &mut [Node]),
        rows: &[u32],
        (by, every): (u64, bool),
        budget: &Budget,
        mut reach: impl FnMut(u32, Renaming, u32),
    ) -> Result<(), Stop> {
        let (mut words, mut other, mut renamings) = (Vec::new(), Vec::new(), Vec::new());
        for (position, &row) in (0..).zip(rows) {
            budget.poll()?;
            let (mut strings, mut renaming) = ([0u64; MAX_SETS], IDENTITY);
            for (slot, &cell) in
                top.slots(row).iter().enumerate().filter(|(slot, _)| by >> slot & 1 == 1)
            {
                let label = top.cells[cell].label;
                strings
                    .iter_mut()
                    .zip(&self.sets)
                    .for_each(|(string, bit)| *string |= u64::from(label & bit != 0) << slot);
            }
            top.unpack(nodes, row, &mut words);
            for class in self.swaps.chunk_by_mut(|a, b| a.0[0] == b.0[0]) {
                let greatest = class.iter_mut().max_by_key(|(pair, _)| strings[pair[1]]);
                if let Some((pair, swap)) =
                    greatest.filter(|(pair, _)| strings[pair[1]] > strings[pair[0]])
                {
                    swap.apply(top, nodes, &words, &mut other);
                    std::mem::swap(&mut words, &mut other);
                    strings.swap(pair[0], pair[1]);
                    renaming = compose(exchange(*pair), renaming);
                }
            }
            let is_tied =
                |(pair, _): &&mut ([usize; 2], Swap)| strings[pair[0]] == strings[pair[1]];
            if every {
                let mut orbit = Interner::default();
                orbit.intern(&words);
                renamings.clear();
                renamings.push(renaming);
                let mut next = 0;
                while let Some(&renaming) = renamings.get(next) {
                    budget.poll()?;
                    orbit.get(next as u32).clone_into(&mut words);
                    for (pair, swap) in self.swaps.iter_mut().filter(is_tied) {
                        swap.apply(top, nodes, &words, &mut other);
                        if orbit.intern(&other) as usize == renamings.len() {
                            renamings.push(compose(exchange(*pair), renaming));
                        }
                    }
                    reach(position, renaming, top.pack(nodes, &mut words));
                    next += 1;
                }
                continue;
            }
            // Ties are broken by descent to a least row. Stopping short of the least only costs rows.
            let mut descending = true;
            while std::mem::take(&mut descending) {
                for (pair, swap) in self.swaps.iter_mut().filter(is_tied) {
                    swap.apply(top, nodes, &words, &mut other);
                    if other < words {
                        std::mem::swap(&mut words, &mut other);
                        (renaming, descending) = (compose(exchange(*pair), renaming), true);
                    }
                }
            }
            reach(
                position,
                renaming,
                if renaming == IDENTITY { row } else { top.pack(nodes, &mut words) },
            );
        }
        Ok(())
    }
}
