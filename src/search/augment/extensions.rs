//! The ways to add one point that satisfy the clauses and might make it the canonical one.
//!
//! The canonical point of a structure is, within the newest block, one with the fewest bits; among
//! those, one with the least invariant; and among those, the one that the labeller puts first. So a
//! new point has hardly more bits than the poorest before it, and most extensions are never tried.
//! Everything here works on single words.

use super::degrees::{Quota, up_to};
use super::demands::Demands;
use super::plan::{Level, MAX_POINTS, Partial, Plan};
use super::profiles::Profiles;
use super::sieve::Filter;
use super::symmetry::Symmetry;
use crate::budget::{Budget, Stop};
use crate::search::interval::Interval;
use crate::search::matrix::ones;
use crate::search::sliced::LANES;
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
    /// No candidate this time.
    Again,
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
    /// What the degrees ask of an extension.
    quotas: Vec<Quota>,
    filter: Option<Filter<'a>>,
    /// Extensions that have passed the filter, each with the points that have as few bits; and how
    /// many of them have been handed on.
    batch: Vec<(u64, u32)>,
    taken: usize,
    /// Intervals that are still to walk, each with the values whose consequences are not drawn.
    pub pending: Vec<(Partial, Partial)>,
}

impl<'a> Extensions<'a> {
    pub fn new(plan: &'a Plan, point: usize, budget: &'a Budget) -> Extensions<'a> {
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
            quotas: Vec::new(),
            filter: plan.sieve.filter(point, budget),
            batch: Vec::new(),
            taken: 0,
            pending: Vec::new(),
        }
    }

    /// Starts on the structure that the profiles and the interval hold; `false` if it is plain at once
    /// that nothing extends it.
    #[inline]
    pub fn start(&mut self, profiles: &Profiles<'_>, interval: &Interval) -> bool {
        self.at_most.fill(0);
        for mate in self.level.mates.clone() {
            self.degrees[mate] = profiles.words[mate].count_ones();
            self.at_most[self.degrees[mate] as usize] |= 1 << mate;
        }
        self.least = self.at_most.iter().position(|&points| points != 0).unwrap_or(65) as u32;
        let most = self.least + self.level.gain;
        for degree in self.least as usize + 1..=most.min(65) as usize {
            self.at_most[degree] |= self.at_most[degree - 1];
        }
        let (degrees, mut forced) = (&self.level.degrees, Partial::default());
        if degrees.by_edges.is_empty() {
            self.quotas.clone_from(&degrees.own);
        } else {
            let edges = self.degrees[..self.point].iter().sum::<u32>() / 2;
            let counts = degrees.by_edges[edges as usize] & up_to(most);
            if counts == 0 {
                return false;
            }
            self.quotas.clear();
            self.quotas
                .extend((counts != up_to(most)).then_some(Quota { bits: self.level.bits, counts }));
        }
        for &(bit, Quota { bits, counts }) in &degrees.others {
            let room =
                !counts >> (profiles.words[self.level.meanings[bit].other] & bits).count_ones();
            forced.merge(Partial { set: (room & 1) << bit, clear: (room >> 1 & 1) << bit });
        }
        if forced.set & forced.clear != 0 || forced.set.count_ones() > most {
            return false;
        }
        let (older, newer) = self.level.clauses.split_at(self.level.inherited);
        if !std::mem::replace(&mut self.is_inherited, true) {
            self.inherited = Demands::default();
            self.inherited.add_unsatisfied(older, interval);
        }
        self.demands.copy_from(&self.inherited, self.level.meanings.len());
        self.demands.add_unsatisfied(newer, interval);
        forced.merge(self.demands.forced);
        forced.merge(self.level.values(interval));
        self.pending.clear();
        self.pending.push((forced, forced));
        self.batch.clear();
        self.taken = 0;
        true
    }

    /// Keeps to the extensions that are sorted along the twins, as far as one layer shows.
    pub fn sort_along(&mut self, symmetry: &Symmetry) {
        for &(twin, point) in &symmetry.twins {
            if let Some(top) = (self.level.bits >> point & self.plan.column).checked_ilog2() {
                self.demands.add(Partial { set: 1 << top << twin, clear: 1 << top << point }, true);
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
    ) -> Result<Next, Stop> {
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
    ) -> Result<Next, Stop> {
        self.next_portable(profiles, symmetry, counters)
    }

    #[inline(always)]
    fn next_portable(
        &mut self,
        profiles: &mut Profiles<'_>,
        symmetry: &Symmetry,
        counters: &mut Counters,
    ) -> Result<Next, Stop> {
        if self.taken == self.batch.len() {
            if self.pending.is_empty() {
                return Ok(Next::Done);
            }
            self.fill(symmetry, counters);
            self.sift(profiles, counters)?;
            if self.batch.is_empty() {
                return Ok(if self.pending.is_empty() { Next::Done } else { Next::Pause });
            }
        }
        while let Some(&(extension, tied)) = self.batch.get(self.taken) {
            self.taken += 1;
            if let Some(rivals) = self.rivals(extension, tied, profiles) {
                return Ok(Next::Candidate { extension, rivals });
            }
            counters.isomorphs += 1;
        }
        Ok(if self.pending.is_empty() { Next::Done } else { Next::Again })
    }

    /// Makes a new batch of the next extensions whose point has the fewest bits.
    #[inline(always)]
    fn fill(&mut self, symmetry: &Symmetry, counters: &mut Counters) {
        /// The intervals tried between two pauses.
        const STRETCH: usize = 4 * LANES;
        /// Where the program has a say, it is to be heard after this many extensions.
        const FEW: usize = 12;
        let room = if self.plan.sieve.is_complete { LANES } else { FEW };
        self.batch.clear();
        self.taken = 0;
        for _ in 0..STRETCH {
            let Some((partial, fresh)) = self.pending.pop() else { return };
            counters.visited += 1;
            let Some(extension) = self.descend(partial, fresh) else {
                counters.pruned += 1;
                continue;
            };
            match self.poorest(extension).filter(|_| symmetry.is_sorted(extension)) {
                Some(tied) => self.batch.push((extension, tied)),
                None => counters.isomorphs += 1,
            }
            if self.batch.len() == room {
                return;
            }
        }
    }

    #[inline(always)]
    fn sift(&mut self, profiles: &Profiles<'_>, counters: &mut Counters) -> Result<(), Stop> {
        let Some(filter) = self.filter.as_mut().filter(|_| !self.batch.is_empty()) else {
            return Ok(());
        };
        let (levels, extensions) =
            (&self.plan.levels[..=self.point], self.batch.iter().map(|each| each.0));
        let mut passed = filter.sift(levels, &profiles.words, extensions)?;
        counters.pruned += self.batch.len() as u64 - u64::from(passed.count_ones());
        self.batch.retain(|_| {
            let passes = passed & 1 == 1;
            passed >>= 1;
            passes
        });
        Ok(())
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
            let mut due = Partial::default();
            for &Quota { bits, counts } in &self.quotas {
                let (has, may) = ((partial.set & bits).count_ones(), (open & bits).count_ones());
                match counts >> has & up_to(may.min(limit - degree)) {
                    0 => return None,
                    1 => due.clear |= open & bits,
                    more if more == 1 << may => due.set |= open & bits,
                    _ => {}
                }
            }
            if open == 0 {
                debug_assert_eq!(
                    partial.set & partial.clear,
                    0,
                    "a conflict has ended the descent"
                );
                return Some(partial.set);
            }
            if due != Partial::default() {
                fresh = due;
            } else if degree == limit {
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

    /// The points that have as few bits as the new one; unless one has fewer.
    #[inline(always)]
    fn poorest(&self, extension: u64) -> Option<u32> {
        let (degree, mut tied) = (extension.count_ones(), 0);
        for mate in ones(self.at_most[degree as usize].into()) {
            let theirs = self.degrees[mate % MAX_POINTS]
                + (extension >> mate & self.plan.column).count_ones();
            if theirs < degree {
                return None;
            }
            tied |= u32::from(theirs == degree) << mate;
        }
        Some(tied)
    }

    /// Adds the point, and gives those of `tied` that its invariants tie with; unless one beats it.
    #[inline(always)]
    fn rivals(&self, extension: u64, tied: u32, profiles: &mut Profiles<'_>) -> Option<u32> {
        profiles.push(self.point, extension);
        let mut rivals = self.least_by(tied, |point| profiles.invariant(point, &self.others));
        if let Some(tied) = rivals
            && !ones(tied.into()).all(|rival| profiles.are_twins(rival, self.point))
        {
            rivals = self.least_by(tied, |point| profiles.second_invariant(point, self.point + 1));
        }
        if rivals.is_none() {
            profiles.pop(self.point);
        }
        rivals
    }

    #[inline(always)]
    fn least_by(&self, mut tied: u32, invariant: impl Fn(usize) -> u64) -> Option<u32> {
        if tied != 0 {
            let ours = invariant(self.point);
            for rival in ones(tied.into()) {
                let theirs = invariant(rival);
                if theirs < ours {
                    return None;
                }
                tied &= !(u32::from(theirs > ours) << rival);
            }
        }
        Some(tied)
    }
}
