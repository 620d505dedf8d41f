//! The clauses that are left on the bits of one extension, and their consequences.

use super::plan::{Clause, Partial};
use crate::search::interval::Interval;
use crate::search::matrix::ones;

/// Clauses over the bits of a word, sorted by length.
pub(super) struct Demands {
    /// The clauses of one bit.
    pub forced: Partial,
    /// For each value and bit, what the clauses of two bits make of it; and which have any.
    implied: [[Partial; 64]; 2],
    implying: [u64; 2],
    /// The clauses of three bits or more.
    long: Vec<Partial>,
}

impl Default for Demands {
    fn default() -> Demands {
        Demands {
            forced: Partial::default(),
            implied: [[Partial::default(); 64]; 2],
            implying: [0; 2],
            long: Vec::new(),
        }
    }
}

impl Demands {
    /// Becomes equal to `other`. Neither speaks of more than the first `bits`.
    pub fn copy_from(&mut self, other: &Demands, bits: usize) {
        (self.forced, self.implying) = (other.forced, other.implying);
        for (ours, theirs) in self.implied.iter_mut().zip(&other.implied) {
            ours[..bits].copy_from_slice(&theirs[..bits]);
        }
        self.long.clone_from(&other.long);
    }

    /// Adds the clauses that no earlier cell satisfies.
    pub fn add_unsatisfied(&mut self, clauses: &[Clause], interval: &Interval) {
        for clause in clauses {
            let satisfied =
                clause.earlier.iter().fold(false, |any, &literal| any | interval.has(literal));
            self.add(clause.now, !satisfied);
        }
    }

    /// Whether a clause `applies` is hard to predict, so it is a mask here and not a branch.
    #[inline(always)]
    pub fn add(&mut self, clause: Partial, applies: bool) {
        debug_assert_eq!(clause.set & clause.clear, 0, "no clause is a tautology");
        let mask = u64::from(applies).wrapping_neg();
        let part = |bits: u64| Partial {
            set: clause.set & bits & mask,
            clear: clause.clear & bits & mask,
        };
        let bits = clause.set | clause.clear;
        let (low, rest) = (bits & bits.wrapping_neg(), bits & (bits - 1));
        if rest == 0 {
            self.forced.merge(part(bits));
        } else if rest & (rest - 1) != 0 {
            self.long.extend(applies.then_some(clause));
        } else {
            for (failed, other) in [(low, rest), (rest, low)] {
                let value = usize::from(clause.clear & failed != 0);
                self.implied[value][failed.trailing_zeros() as usize % 64].merge(part(other));
                self.implying[value] |= failed & mask;
            }
        }
    }

    /// Adds to `partial` what follows from its `fresh` values; `None` on a conflict.
    #[inline(always)]
    pub fn draw_consequences(&self, partial: &mut Partial, mut fresh: Partial) -> Option<()> {
        loop {
            let before = *partial;
            ones(fresh.clear & self.implying[0])
                .for_each(|bit| partial.merge(self.implied[0][bit]));
            ones(fresh.set & self.implying[1]).for_each(|bit| partial.merge(self.implied[1][bit]));
            for clause in &self.long {
                let open = Partial {
                    set: clause.set & !partial.clear,
                    clear: clause.clear & !partial.set,
                };
                match (open.set | open.clear).count_ones() {
                    0 => return None,
                    1 => partial.merge(open),
                    _ => {}
                }
            }
            if partial.set & partial.clear != 0 {
                return None;
            }
            if *partial == before {
                return Some(());
            }
            fresh =
                Partial { set: partial.set & !before.set, clear: partial.clear & !before.clear };
        }
    }
}
