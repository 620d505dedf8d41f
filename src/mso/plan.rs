//! Plans: the cached transitions of a step from one table's rows to the next's.
//!
//! The *shape* of a table is its list of rows, without their values. A step takes one shape to
//! another along fixed transitions, whatever the values are. Shapes are numbered and the
//! transitions kept, so once the shapes repeat, as they soon do on a long thin graph, a step is
//! one pass over an array. Steps that have not repeated are kept only while memory is plentiful.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::Machine;
use super::letter::{Action, Label, Letter};
use super::moves::Moves;
use super::program::Step;
use super::representative::Pruning;
use super::shapes::Shapes;
use crate::automata::Interner;
use crate::budget::{Budget, Stop};

/// How many transitions are kept in all, before a step must repeat to be kept, and at most.
/// At 12 bytes each, that is 24 MB, which any run can spare, and 288 MB. The tests have few,
/// so that they meet plans of both kinds.
const KEPT: [usize; 2] = if cfg!(test) { [1 << 9, 1 << 11] } else { [2 << 20, 24 << 20] };
/// A join that is met for the first time is handed on in pieces of this many transitions,
/// which stay in the second-level cache.
const PIECE: usize = 1 << 13;
/// Rows are sorted by a bit set unless only one in so many is present: reading 16 words for a row
/// costs about what comparisons do.
const SPARSE: usize = 1024;
const NONE: u32 = u32::MAX;
/// In the place of a right operand, it marks a renaming.
const RENAME: u32 = NONE - 1;

/// A row of the result comes from a row on the left and one on the right.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub to: u32,
    pub left: u32,
    pub right: u32,
}

/// The transitions of a step. Unless it is a join, its right rows are the subject's labels.
#[derive(Debug)]
pub(super) struct Plan {
    pub shape: u32,
    pub rows: usize,
    pub transitions: Vec<Transition>,
    pub labels: Vec<Label>,
    /// If the planner keeps it, its transitions are in the order of their results, and those of a
    /// row start here. There is one more start than rows.
    pub starts: Option<Vec<u32>>,
    /// It is the last step, which sums the accepting rows.
    pub accepts: bool,
}

/// Sorts transitions by their results, and gives where those of each row start.
pub(super) fn group(transitions: &mut Vec<Transition>, rows: usize) -> Vec<u32> {
    let mut starts = vec![0; rows + 1];
    transitions.iter().for_each(|transition| starts[transition.to as usize] += 1);
    (0..rows).for_each(|row| starts[row + 1] += starts[row]);
    let mut sorted = transitions.clone();
    for &transition in transitions.iter().rev() {
        let start = &mut starts[transition.to as usize];
        *start -= 1;
        sorted[*start as usize] = transition;
    }
    *transitions = sorted;
    starts
}

/// The position of a label among those of a step, which it joins if it is new.
#[inline]
fn choice(known: &mut FxHashMap<Label, u32>, labels: &mut Vec<Label>, label: Label) -> u32 {
    *known.entry(label).or_insert_with(|| {
        labels.push(label);
        labels.len() as u32 - 1
    })
}

/// A step's word and the shapes of its operands.
pub(super) type Key = [u32; 3];

pub(super) fn key(step: Step, left: u32, right: Option<u32>) -> Key {
    match step {
        Step::Read { word, .. } | Step::Join { word } => [word, left, right.unwrap_or(NONE)],
        Step::Rename { word } => [word, left, RENAME],
        Step::Start | Step::Accept => [NONE, left, NONE],
    }
}

/// Makes and keeps the plans of one run.
pub(super) struct Planner {
    pub machine: Machine,
    /// By rank, and by subsumption.
    pub pruning: [Pruning; 2],
    words: Interner<Letter>,
    moves: Moves,
    shapes: Shapes,
    plans: FxHashMap<Key, Arc<Plan>>,
    /// The words so far, with the hashes of their operands.
    met: FxHashSet<(u32, u64, Option<u64>)>,
    largest: usize,
    kept: usize,
    /// Every plan is kept, however large.
    keep_all: bool,
    /// The position of each row in the table that is being made, or `NONE`.
    positions: Vec<u32>,
}

impl Planner {
    pub fn new(machine: Machine, words: Interner<Letter>, keep_all: bool) -> Planner {
        let (moves, shapes, plans, met, positions) = Default::default();
        Planner {
            machine,
            pruning: Default::default(),
            words,
            moves,
            shapes,
            plans,
            met,
            largest: 0,
            kept: 0,
            keep_all,
            positions,
        }
    }

    /// The shape of the empty graph's table, unless nothing is accepted.
    pub fn start(&mut self) -> Option<u32> {
        let row = self.machine.top.start(&mut self.machine.nodes)?;
        let shape = self.shapes.hold(vec![row]);
        self.shapes.keep(shape);
        Some(shape)
    }

    /// The rows of a shape.
    pub fn rows(&self, shape: u32) -> &[u32] {
        self.shapes.rows(shape)
    }

    /// The kept plans of reads and joins, each after its word and the rows of its operands.
    pub fn kept(&self) -> impl Iterator<Item = (&[Letter], &[u32], Option<&[u32]>, &Plan)> {
        self.plans.iter().filter(|(key, _)| key[0] != NONE).map(|(&[word, left, right], plan)| {
            let right = (right != NONE).then(|| self.rows(right));
            (self.words.get(word), self.rows(left), right, &**plan)
        })
    }

    /// The plan of a step. The numbers of its operands lapse, unless a kept plan has them.
    ///
    /// The transitions of a large join are too many to hold. All but the last of them then go to
    /// `early`, in pieces, each with the number of rows so far.
    pub fn plan(
        &mut self,
        key: Key,
        budget: &Budget,
        early: &mut dyn FnMut(&[Transition], usize),
    ) -> Result<Arc<Plan>, Stop> {
        if let Some(known) = self.plans.get(&key) {
            return Ok(known.clone());
        }
        let ([word, left, right], hash) = (key, |shape| self.shapes.hash(shape));
        let repeated = !self.met.insert((word, hash(left), (right < RENAME).then(|| hash(right))));
        let room = KEPT[usize::from(repeated)].saturating_sub(self.kept);
        let room = if self.keep_all { usize::MAX } else { room };
        let piece = if repeated || self.keep_all { room.max(PIECE) } else { PIECE };

        let Machine { nodes, top, orbits, .. } = &mut self.machine;
        let (mut rows, mut labels, mut transitions) = (Vec::new(), Vec::new(), Vec::new());
        let (left, mut whole) = (self.shapes.rows(left), true);
        let mut reach = |left: u32, right: u32, row: u32, limit: usize| {
            if self.positions.len() <= row as usize {
                self.positions.resize(row as usize + 1, NONE);
            }
            let to = &mut self.positions[row as usize];
            if *to == NONE {
                *to = rows.len() as u32;
                rows.push(row);
            }
            transitions.push(Transition { to: *to, left, right });
            if transitions.len() >= limit {
                early(&transitions, rows.len());
                transitions.clear();
                whole = false;
            }
        };
        let outcome = if word == NONE {
            labels.push(0);
            let accepted = (0..).zip(left).filter(|&(_, &row)| top.accepts(nodes, row));
            accepted.for_each(|(position, _)| reach(position, 0, 0, usize::MAX));
            Ok(())
        } else if let (RENAME, &[Letter { action: Action::Spread(by), label }]) =
            (right, self.words.get(word))
        {
            let mut known = FxHashMap::default();
            orbits.rename((top, nodes), left, (by, label != 0), budget, |from, renaming, row| {
                reach(from, choice(&mut known, &mut labels, renaming), row, usize::MAX);
            })
        } else if right == NONE {
            let (guessed, mut known) = (top.decided(), FxHashMap::default());
            let word = self.words.get(word);
            self.moves.advance(&mut self.machine, left, word, budget, |from, label, row| {
                reach(from, choice(&mut known, &mut labels, label & guessed), row, usize::MAX);
            })
        } else {
            let vacant = [0, 1].map(|side| match self.words.get(word)[side].action {
                Action::Spread(vacant) => vacant,
                _ => unreachable!("the word of a join only spreads"),
            });
            let sides = [left, self.shapes.rows(right)];
            top.join(nodes, sides, vacant, budget, |a, b, row| reach(a, b, row, piece))
        };
        if whole && outcome.is_ok() {
            self.sort(&mut rows, &mut transitions);
        }
        rows.iter().for_each(|&row| self.positions[row as usize] = NONE);
        outcome?;

        let (count, kept) = (rows.len(), whole && transitions.len() <= room);
        let starts = kept.then(|| group(&mut transitions, count));
        let shape = self.shapes.hold(rows);
        let plan = Arc::new(Plan {
            shape,
            rows: count,
            transitions,
            labels,
            starts,
            accepts: word == NONE,
        });
        self.largest = self.largest.max(count);
        let operands = key[1..].iter().copied().filter(|&operand| operand < RENAME);
        if kept {
            operands.chain([shape]).for_each(|shape| self.shapes.keep(shape));
            // The plan's own fields and its place in the caches weigh as much as this many.
            self.kept += plan.transitions.len() + 16;
            self.plans.insert(key, plan.clone());
        } else {
            operands.for_each(|operand| self.shapes.release(operand));
        }
        Ok(plan)
    }

    /// The shape with only the rows at these positions. The number of the whole one lapses.
    pub fn select(&mut self, shape: u32, kept: &[u32]) -> u32 {
        let rows = kept.iter().map(|&at| self.shapes.rows(shape)[at as usize]).collect();
        let selected = self.shapes.hold(rows);
        self.shapes.release(shape);
        selected
    }

    /// Puts the rows in ascending order, so that a table with the same rows has the same shape.
    fn sort(&mut self, rows: &mut [u32], transitions: &mut [Transition]) {
        let found = rows.to_vec();
        if self.positions.len() < SPARSE * rows.len() {
            let mut present = FixedBitSet::with_capacity(self.positions.len());
            found.iter().for_each(|&row| present.insert(row as usize));
            rows.iter_mut().zip(present.ones()).for_each(|(row, next)| *row = next as u32);
        } else {
            rows.sort_unstable();
        }
        (0..).zip(rows).for_each(|(position, row)| self.positions[*row as usize] = position);
        for transition in transitions.iter_mut() {
            transition.to = self.positions[found[transition.to as usize] as usize];
        }
    }

    /// Adds what was built to the counters.
    pub fn report(&self, budget: &Budget) {
        let (stats, sizes) = (budget.stats(), self.machine.nodes.iter().map(|node| node.len()));
        stats.add("automaton states", (self.machine.top.len() + sizes.sum::<usize>()) as u64);
        stats.add("distinct table steps", self.met.len() as u64);
        stats.max("largest table", self.largest as u64);
    }
}
