//! The back-pointers of a run, which are most of its memory, in as few bits as will do.
//!
//! Where the plan of a step is kept, a row needs only the rank of its best transition among those
//! that lead to it: usually a bit or two, and often none. Otherwise it needs its pair of operands.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::letter::Label;
use super::plan::Plan;
use crate::automata::Interner;

/// The widest pointer: with the bits before it in its first byte, it must fit a word.
pub(super) const MAX_BITS: usize = 56;

/// The bits that tell so many things apart.
pub(super) fn bits_for(things: u64) -> u32 {
    things.next_power_of_two().ilog2()
}

/// What the pointers of a step mean.
#[derive(Clone, Copy)]
enum Record {
    /// Ranks in the kept plan with this number.
    Ranks(u32),
    /// A left row times `right_rows`, plus a right row.
    Pairs { rows: u32, right_rows: u32, labels: u32, bits: u8 },
}

/// A stack of steps, each with a pointer for every row.
#[derive(Default)]
pub(super) struct Trail {
    records: Vec<Record>,
    pointers: Vec<u8>,
    /// The kept plans, each with the bits of its ranks; and their numbers, by their addresses.
    plans: Vec<(Arc<Plan>, u32)>,
    numbers: FxHashMap<usize, u32>,
    labels: Interner<Label>,
}

impl Trail {
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// Adds a step whose operands have these numbers of rows. A pointer is the position of a
    /// transition if the plan is kept, and otherwise a left row times the right rows, plus a right one.
    #[inline]
    pub fn push(
        &mut self,
        plan: &Arc<Plan>,
        operands: [usize; 2],
        pointers: impl Iterator<Item = u64>,
    ) {
        let record = match &plan.starts {
            Some(starts) => {
                let number = *self.numbers.entry(Arc::as_ptr(plan).addr()).or_insert_with(|| {
                    let most = starts.windows(2).map(|row| row[1] - row[0]).max().unwrap_or(0);
                    self.plans.push((plan.clone(), bits_for(most.into())));
                    self.plans.len() as u32 - 1
                });
                let ranks = pointers.zip(starts).map(|(at, &start)| at - u64::from(start));
                self.write(ranks, plan.rows, self.plans[number as usize].1);
                Record::Ranks(number)
            }
            None => {
                let bits = bits_for(operands[0] as u64 * operands[1] as u64);
                self.write(pointers, plan.rows, bits);
                let (rows, right_rows) = (plan.rows as u32, operands[1] as u32);
                Record::Pairs {
                    rows,
                    right_rows,
                    labels: self.labels.intern(&plan.labels),
                    bits: bits as u8,
                }
            }
        };
        self.records.push(record);
    }

    /// Removes the last step. Gives the rows of its operands that one of its own came from, and its labels.
    pub fn pop(&mut self, row: usize) -> ([usize; 2], &[Label]) {
        let record = self.records.pop().expect("the trail has a step");
        let (operands, start) = (self.operands(record, row), self.start(record));
        self.pointers.truncate(start);
        (operands, self.labels(record))
    }

    /// Keeps only these rows of the last step, in this order.
    pub fn retain(&mut self, kept: &[u32]) {
        let record = self.records.pop().expect("the trail has a step");
        let pairs: Vec<[usize; 2]> =
            kept.iter().map(|&row| self.operands(record, row as usize)).collect();
        let [left_rows, right_rows] =
            [0, 1].map(|side| pairs.iter().map(|pair| pair[side] as u64 + 1).max().unwrap_or(1));
        let (bits, labels) = (bits_for(left_rows * right_rows), self.labels(record).to_vec());
        self.pointers.truncate(self.start(record));
        self.write(
            pairs.iter().map(|&[left, right]| left as u64 * right_rows + right as u64),
            kept.len(),
            bits,
        );
        let (rows, right_rows, labels) =
            (kept.len() as u32, right_rows as u32, self.labels.intern(&labels));
        self.records.push(Record::Pairs { rows, right_rows, labels, bits: bits as u8 });
    }

    /// The rows of a step, and the bits of each pointer.
    fn size(&self, record: Record) -> (usize, u32) {
        match record {
            Record::Ranks(number) => {
                (self.plans[number as usize].0.rows, self.plans[number as usize].1)
            }
            Record::Pairs { rows, bits, .. } => (rows as usize, bits.into()),
        }
    }

    /// Where the pointers of the last step start.
    fn start(&self, record: Record) -> usize {
        let (rows, bits) = self.size(record);
        self.pointers.len() - (rows * bits as usize).div_ceil(8)
    }

    fn labels(&self, record: Record) -> &[Label] {
        match record {
            Record::Ranks(number) => &self.plans[number as usize].0.labels,
            Record::Pairs { labels, .. } => self.labels.get(labels),
        }
    }

    /// The rows of its operands that a row of the last step came from.
    fn operands(&self, record: Record, row: usize) -> [usize; 2] {
        let pointer = read(&self.pointers[self.start(record)..], self.size(record).1, row);
        match record {
            Record::Ranks(number) => {
                let plan = &self.plans[number as usize].0;
                let start = plan.starts.as_ref().map_or(0, |starts| starts[row] as usize);
                let best = plan.transitions[start + pointer as usize];
                [best.left as usize, best.right as usize]
            }
            Record::Pairs { right_rows, .. } => {
                [pointer / u64::from(right_rows), pointer % u64::from(right_rows)]
                    .map(|row| row as usize)
            }
        }
    }

    /// Each value goes out as a whole word, whose upper bytes the next one overwrites.
    #[inline]
    fn write(&mut self, values: impl Iterator<Item = u64>, rows: usize, bits: u32) {
        if bits == 0 {
            return values.for_each(drop);
        }
        let (start, bytes) = (self.pointers.len(), (rows * bits as usize).div_ceil(8));
        self.pointers.resize(start + bytes + 8, 0);
        let (out, mut at, mut word, mut filled) = (&mut self.pointers[start..], 0, 0, 0);
        for value in values {
            word |= value << filled;
            out[at..at + 8].copy_from_slice(&u64::to_le_bytes(word));
            filled += bits;
            (at, word, filled) = (at + filled as usize / 8, word >> (filled & !7), filled % 8);
        }
        self.pointers.truncate(start + bytes);
    }
}

/// One of some values of so many bits.
fn read(bytes: &[u8], bits: u32, row: usize) -> u64 {
    let first_bit = row * bits as usize;
    let word = bytes[first_bit / 8..]
        .iter()
        .take(8)
        .rev()
        .fold(0, |word, &byte| word << 8 | u64::from(byte));
    word >> (first_bit % 8) & ((1 << bits) - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_every_width_come_back_last_first() {
        let (mut random, mut trail) = (fastrand::Rng::with_seed(0), Trail::default());
        let mut written = Vec::new();
        for bits in (0..=MAX_BITS as u32).cycle().take(1000) {
            let values: Vec<u64> =
                (0..random.usize(1..40)).map(|_| random.u64(..1 << bits)).collect();
            trail.write(values.iter().copied(), values.len(), bits);
            written.push((bits, values));
        }
        for (bits, values) in written.into_iter().rev() {
            let row = random.usize(..values.len());
            let start = trail.pointers.len() - (values.len() * bits as usize).div_ceil(8);
            assert_eq!(read(&trail.pointers.split_off(start), bits, row), values[row], "{bits}");
        }
    }
}
