//! The ways to add one point that satisfy the clauses and might make it the canonical one.
//!
//! The canonical point of a structure is, within the newest block, one with the fewest bits; among
//! those, one with the least invariant; and among those, the one that the labeller puts first. So a
//! new point has hardly more bits than the poorest before it, and most extensions are never tried.
//! Everything here works on single words.

use super::demands::Demands;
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
    /// What the clauses ask of an extension.
    demands: Demands,
    /// The part of that which does not depend on the last point, and whether it is up to date.
    inherited: Demands,
    pub is_inherited: bool,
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
            demands: Demands::default(),
            inherited: Demands::default(),
            is_inherited: false,
            degrees: [0; MAX_POINTS],
            at_most: [0; 66],
            least: 0,
            pending: Vec::new(),
        }
    }

    /// Starts on the structure that the profiles and the interval hold.
    pub fn start(&mut self, profiles: &Profiles<'_>, interval: &Interval, symmetry: &Symmetry) {
        let (older, newer) = self.level.clauses.split_at(self.level.inherited);
        if !std::mem::replace(&mut self.is_inherited, true) {
            self.inherited = Demands::default();
            self.inherited.add_unsatisfied(older, interval);
        }
        self.demands.copy_from(&self.inherited, self.level.meanings.len());
        self.demands.add_unsatisfied(newer, interval);
        for &(twin, point) in &symmetry.twins {
            if let Some(top) = (self.level.bits >> point & self.plan.column).checked_ilog2() {
                self.demands.add(Partial { set: 1 << top << twin, clear: 1 << top << point }, true);
            }
        }
        let mut forced = self.demands.forced;
        for bit in ones(self.level.bits) {
            let has = |value| {
                u64::from(interval.has(Literal::new(self.level.meanings[bit].cells[0], value)))
                    << bit
            };
            forced.merge(Partial { set: has(true), clear: has(false) });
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
            self.demands.draw_consequences(&mut partial, fresh)?;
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
