//! The moves of the top automaton on single letters, as arrays by row.
//!
//! On an irregular graph whole steps seldom repeat, but rows and letters do. With these arrays a
//! letter costs a row one look-up, where otherwise the row is unpacked, changed and interned again.
//! Filling them is dearer than that, so they start once the plain way has cost as much as they would.

use rustc_hash::FxHashMap;

use super::compile::Machine;
use super::letter::{Label, Letter};
use crate::budget::{Budget, Stop};

/// The most pairs of a row and a letter: 128 MB for each layer.
const MAX_PAIRS: usize = 32 << 20;
/// Each bit that is guessed doubles the arrays of a letter.
const MAX_GUESSED: u32 = 4;
/// How many times earlier the arrays start. The tests are short, and must meet both ways.
const HASTE: usize = if cfg!(test) { 16 } else { 1 };
/// Rows go through a word this many at a time, which fit the first-level cache.
const BATCH: usize = 2048;

const DEAD: u32 = u32::MAX;
const UNKNOWN: u32 = u32::MAX - 1;

/// One successor of each row. A letter has as many layers as any row has successors.
#[derive(Default)]
struct Layer {
    /// Only the first layer has rows that are [`UNKNOWN`].
    rows: Vec<u32>,
    /// The label that goes with the move; 0 past the end.
    labels: Vec<Label>,
}

/// The moves that are known.
#[derive(Default)]
pub(super) struct Moves {
    letters: FxHashMap<Letter, Vec<Layer>>,
    /// The pairs of a row and a letter that were asked for, repeats included.
    asked: usize,
}

impl Moves {
    /// Follows every guess from each of `rows` through the word of a step.
    ///
    /// `reach` gets a position in `rows`, the label of the step's subject, and the row that results.
    pub fn advance(
        &mut self,
        machine: &mut Machine,
        rows: &[u32],
        word: &[Letter],
        budget: &Budget,
        mut reach: impl FnMut(u32, Label, u32),
    ) -> Result<(), Stop> {
        word.iter().for_each(|&letter| _ = self.letters.entry(letter).or_default());
        self.asked += rows.len() * word.len();
        let Some((&last, before)) = word.split_last().filter(|_| self.pays(machine)) else {
            return machine.top.advance(&mut machine.nodes, rows, word, budget, reach);
        };
        let (mut batch, mut next) = (Vec::new(), Vec::new());
        for (index, chunk) in rows.chunks(BATCH).enumerate() {
            budget.poll()?;
            batch.clear();
            batch.extend(((index * BATCH) as u32..).zip(chunk.iter().copied()));
            for &letter in before {
                let (layers, mut alive) = (self.layers(machine, letter, &batch, budget)?, 0);
                budget.reserve(8 * (layers.len() * batch.len()) as u64)?;
                next.resize(layers.len() * batch.len(), (0, 0));
                for layer in layers {
                    for &(from, row) in &batch {
                        let to = layer.rows[row as usize];
                        next[alive] = (from, to);
                        alive += usize::from(to != DEAD);
                    }
                }
                next.truncate(alive);
                std::mem::swap(&mut batch, &mut next);
            }
            for layer in self.layers(machine, last, &batch, budget)? {
                for &(from, row) in &batch {
                    let to = layer.rows[row as usize];
                    if to != DEAD {
                        reach(from, layer.labels.get(row as usize).copied().unwrap_or(0), to);
                    }
                }
            }
        }
        Ok(())
    }

    fn pays(&self, machine: &Machine) -> bool {
        let (guesses, pairs) = (machine.top.guesses, machine.top.len() * self.letters.len());
        guesses.vertices.count_ones().max(guesses.edges.count_ones()) <= MAX_GUESSED
            && pairs <= (HASTE * self.asked).min(MAX_PAIRS)
    }

    /// The layers of a letter, with the rows of the batch filled in.
    fn layers(
        &mut self,
        Machine { nodes, top, .. }: &mut Machine,
        letter: Letter,
        batch: &[(u32, u32)],
        budget: &Budget,
    ) -> Result<&[Layer], Stop> {
        let kept = self.letters.entry(letter).or_default();
        // A stop would leave them half filled, so they are put back only at the end.
        let (mut layers, length) = (std::mem::take(kept), top.len());
        layers.resize_with(layers.len().max(1), Layer::default);
        for (index, layer) in layers.iter_mut().enumerate() {
            layer.rows.resize(length, if index == 0 { UNKNOWN } else { DEAD });
        }
        let (mut missing, first) = (Vec::new(), &mut layers[0].rows[..]);
        for &(_, row) in batch {
            if first[row as usize] == UNKNOWN {
                first[row as usize] = DEAD;
                missing.push(row);
            }
        }
        top.advance(nodes, &missing, &[letter], budget, |position, label, to| {
            let row = missing[position as usize] as usize;
            let free = layers.iter().take_while(|layer| layer.rows[row] != DEAD).count();
            if free == layers.len() {
                layers.push(Layer { rows: vec![DEAD; length], labels: Vec::new() });
            }
            layers[free].rows[row] = to;
            if label != 0 {
                layers[free].labels.resize(length, 0);
                layers[free].labels[row] = label;
            }
        })?;
        *kept = layers;
        Ok(kept)
    }
}
