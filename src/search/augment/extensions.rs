//! The ways to add one point that satisfy the clauses and might make it the canonical one.
//!
//! The canonical point of a structure is, within the newest block, one with the fewest bits; among
//! those, one with the least invariant; and among those, the one that the labeller puts first. So a
//! new point has hardly more bits than the poorest before it, and most extensions are never tried.
//! Everything here works on single words.

use super::plan::{Level, MAX_POINTS, Partial, Plan};
use super::profiles::Profiles;
use super::symmetry::Symmetry;
use crate::search::interval::{Interval, Literal};
use crate::search::matrix::ones;
use crate::search::space::Counters;

/// What the search for the next extension came to.
pub(super) enum Next {
    /// The profiles now have the new point. `rivals` are the points that tie with it.
    Candidate {
        extension: u64,
        rivals: u32,
    },
    /// Much has been tried in vain; the caller may look at its budget and prune.
    Pause,
    Done,
}

/// A depth-first walk of the extensions of one structure.
pub(super) struct Extensions<'a> {
    plan: &'a Plan,
    level: &'a Level,
    point: usize,
    /// For each bit of a profile, the point that it is about.
    others: [u8; 64],
    /// For each value and bit, what the clauses of two bits make of it; and which have any.
    implied: [[Partial; 64]; 2],
    implying: [u64; 2],
    /// The clauses of three bits or more.
    long: Vec<Partial>,
    degrees: [u32; MAX_POINTS],
    /// For each number of bits, the points of the block that have no more.
    at_most: [u32; 66],
    least: u32,
    /// Intervals that are still to walk, each with the values whose consequences are not drawn.
    pub pending: Vec<(Partial, Partial)>,
}

impl<'a> Extensions<'a> {
    pub fn new(plan: &'a Plan, point: usize) -> Extensions<'a> {
        Extensions {
            plan,
            level: &plan.levels[point],
            point,
            others: std::array::from_fn(|bit| (bit % plan.levels.len()) as u8),
            implied: [[Partial::default(); 64]; 2],
            implying: [0; 2],
            long: Vec::new(),
            degrees: [0; MAX_POINTS],
            at_most: [0; 66],
            least: 0,
            pending: Vec::new(),
        }
    }

    /// Starts on the structure that the profiles and the interval hold.
    pub fn start(&mut self, profiles: &Profiles<'_>, interval: &Interval, symmetry: &Symmetry) {
        let mut forced = Partial::default();
        for bit in ones(self.level.bits) {
            let has = |value| {
                u64::from(interval.has(Literal::new(self.level.meanings[bit].cells[0], value)))
                    << bit
            };
            forced.merge(Partial { set: has(true), clear: has(false) });
            (self.implied[0][bit], self.implied[1][bit]) = Default::default();
        }
        self.implying = [0; 2];
        self.long.clear();
        for clause in &self.level.clauses {
            let satisfied =
                clause.earlier.iter().fold(false, |any, &literal| any | interval.has(literal));
            self.add_clause(clause.now, !satisfied, &mut forced);
        }
        for &(twin, point) in &symmetry.twins {
            if let Some(top) = (self.level.bits >> point & self.plan.column).checked_ilog2() {
                self.add_clause(
                    Partial { set: 1 << top << twin, clear: 1 << top << point },
                    true,
                    &mut forced,
                );
            }
        }
        self.at_most.fill(0);
        for mate in self.level.mates.clone() {
            self.degrees[mate] = profiles.words[mate].count_ones();
            self.at_most[self.degrees[mate] as usize] |= 1 << mate;
        }
        self.least = self.at_most.iter().position(|&points| points != 0).unwrap_or(65) as u32;
        for degree in self.least as usize + 1..=(self.least + self.level.gain).min(65) as usize {
            self.at_most[degree] |= self.at_most[degree - 1];
        }
        self.pending.clear();
        self.pending.push((forced, forced));
    }

    /// Whether a clause `applies` is hard to predict, so it is a mask here and not a branch.
    #[inline(always)]
    fn add_clause(&mut self, clause: Partial, applies: bool, forced: &mut Partial) {
        let mask = u64::from(applies).wrapping_neg();
        let part = |bits: u64| Partial {
            set: clause.set & bits & mask,
            clear: clause.clear & bits & mask,
        };
        let bits = clause.set | clause.clear;
        let (low, rest) = (bits & bits.wrapping_neg(), bits & (bits - 1));
        if rest == 0 {
            forced.merge(part(bits));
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

    /// Walks on to the next candidate.
    #[inline]
    pub fn next(
        &mut self,
        profiles: &mut Profiles<'_>,
        symmetry: &Symmetry,
        counters: &mut Counters,
    ) -> Next {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("bmi1")
        {
            // SAFETY: the processor has the instructions that this version is compiled for.
            return unsafe { self.next_with_bit_instructions(profiles, symmetry, counters) };
        }
        self.next_portable(profiles, symmetry, counters)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "popcnt,bmi1,bmi2")]
    fn next_with_bit_instructions(
        &mut self,
        profiles: &mut Profiles<'_>,
        symmetry: &Symmetry,
        counters: &mut Counters,
    ) -> Next {
        self.next_portable(profiles, symmetry, counters)
    }

    #[inline(always)]
    fn next_portable(
        &mut self,
        profiles: &mut Profiles<'_>,
        symmetry: &Symmetry,
        counters: &mut Counters,
    ) -> Next {
        /// The intervals tried between two pauses.
        const STRETCH: usize = 256;
        for _ in 0..STRETCH {
            let Some((partial, fresh)) = self.pending.pop() else { return Next::Done };
            counters.visited += 1;
            let Some(extension) = self.descend(partial, fresh) else {
                counters.pruned += 1;
                continue;
            };
            if symmetry.is_sorted(extension)
                && let Some(rivals) = self.rivals(extension, profiles)
            {
                return Next::Candidate { extension, rivals };
            }
            counters.isomorphs += 1;
        }
        Next::Pause
    }

    /// Takes first choices down to a whole extension, and leaves the other choices pending.
    #[inline(always)]
    fn descend(&mut self, mut partial: Partial, mut fresh: Partial) -> Option<u64> {
        let poorest = u64::from(self.at_most[self.least as usize]);
        let about_poorest = poorest.wrapping_mul(self.plan.column);
        loop {
            self.draw_consequences(&mut partial, fresh)?;
            let open = self.level.bits & !(partial.set | partial.clear);
            // A poorest point that gains no bit keeps the new point down to its own number.
            let reachable = self.points_of((partial.set | open) & about_poorest);
            let limit = self.least + if reachable == poorest { self.level.gain } else { 0 };
            let degree = partial.set.count_ones();
            if degree > limit {
                return None;
            }
            if open == 0 {
                return Some(partial.set);
            }
            if degree == limit {
                fresh = Partial { set: 0, clear: open };
            } else {
                let choices = if open & about_poorest != 0 { open & about_poorest } else { open };
                let bit = choices & choices.wrapping_neg();
                let (up, down) = (bit & self.level.descending, bit & !self.level.descending);
                let second = Partial { set: down, clear: up };
                self.pending
                    .push((Partial { set: partial.set | down, clear: partial.clear | up }, second));
                fresh = Partial { set: up, clear: down };
            }
            partial.merge(fresh);
        }
    }

    /// The points that some bits of the layers are about.
    #[inline(always)]
    fn points_of(&self, mut bits: u64) -> u64 {
        let size = self.plan.levels.len();
        let mut points = bits;
        for _ in 1..self.plan.layers {
            bits >>= size;
            points |= bits;
        }
        points & ((1 << size) - 1)
    }

    #[inline(always)]
    fn draw_consequences(&self, partial: &mut Partial, mut fresh: Partial) -> Option<()> {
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

    /// Adds the point, and gives the points that tie with it; unless one beats it.
    #[inline(always)]
    fn rivals(&self, extension: u64, profiles: &mut Profiles<'_>) -> Option<u32> {
        let degree = extension.count_ones();
        let mut rivals = 0u32;
        for mate in ones(self.at_most[degree as usize].into()) {
            let theirs = self.degrees[mate % MAX_POINTS]
                + (extension >> mate & self.plan.column).count_ones();
            if theirs < degree {
                return None;
            }
            rivals |= u32::from(theirs == degree) << mate;
        }
        profiles.push(self.point, extension);
        if rivals != 0 {
            let ours = profiles.invariant(self.point, &self.others);
            for rival in ones(rivals.into()) {
                let theirs = profiles.invariant(rival, &self.others);
                if theirs < ours {
                    profiles.pop(self.point);
                    return None;
                }
                rivals &= !(u32::from(theirs > ours) << rival);
            }
        }
        Some(rivals)
    }
}
