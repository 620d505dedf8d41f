//! The degrees and numbers of edges that models can have, and what they ask of each extension.
//!
//! They are found by probing, not from the wording. All points of a block are alike, so if the
//! constraints refute one row with `d` cells, no point has that degree; and if they refute one cut
//! of each size, every model is connected. The new point of a graph has the least degree, so bounds
//! on the whole graph give bounds on each of its ancestors, as in McKay's `geng`.

use super::plan::{Level, Partial};
use super::sieve::Sieve;
use crate::budget::{Budget, Stop};
use crate::search::interval::{Interval, Literal};
use crate::search::matrix::ones;
use crate::search::space::Space;

/// Some bits of a profile, and as a bit set the numbers of them that may be set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quota {
    pub bits: u64,
    pub counts: u64,
}

/// What the degrees ask of the extensions at one level.
#[derive(Clone, Debug, Default)]
pub(super) struct Degrees {
    /// On the extension itself.
    pub own: Vec<Quota>,
    /// On the profile of the earlier point that a bit of the extension is about, once it has that bit.
    pub others: Vec<(usize, Quota)>,
    /// In a graph: for each number of edges before the new point, the degrees that it may have.
    pub by_edges: Vec<u64>,
}

/// A cell, as the level and the bit that decide it.
type Bit = (usize, usize);

/// The bit set of the numbers up to `most`.
#[inline(always)]
pub(super) fn up_to(most: u32) -> u64 {
    !(!1u64).unbounded_shl(most)
}

/// The counts from which `more` further bits can lead into `counts`.
fn short_of(counts: u64, more: usize) -> u64 {
    (0..=more).fold(0, |reach, added| reach | counts >> added)
}

struct Probing<'a> {
    space: &'a Space<'a>,
    levels: &'a [Level],
    sieve: &'a Sieve,
    budget: &'a Budget,
}

impl Probing<'_> {
    /// For each assignment of some bits, `false` if no model has it.
    fn possible(&self, probes: &[Vec<(Bit, bool)>]) -> Result<Vec<bool>, Stop> {
        let (mut root, mut clauses) = (self.space.root.clone(), self.space.clauses.clone());
        let narrowed = |probe: &Vec<(Bit, bool)>| {
            let literal = |&((point, bit), value): &(Bit, bool)| {
                Literal::new(self.levels[point].meanings[bit].cells[0], value)
            };
            let read = |seen: &Interval| {
                Vec::from_iter(self.levels.iter().map(|level| level.values(seen)))
            };
            clauses.supposing(&mut root, probe.iter().map(literal), read)
        };
        let intervals: Vec<Option<Vec<Partial>>> = probes.iter().map(narrowed).collect();
        let left: Vec<&Vec<Partial>> = intervals.iter().flatten().collect();
        let mut prober = self.sieve.prober(false, self.budget);
        let mut answers =
            prober.may_hold(self.levels, left.len(), |at, point| left[at][point])?.into_iter();
        Ok(intervals
            .iter()
            .map(|interval| interval.is_some() && answers.next() == Some(true))
            .collect())
    }

    /// The cell between two points that is in this layer of the first one's profile.
    fn bit(&self, point: usize, layer: usize, other: usize) -> Option<Bit> {
        let (late, early, side) = (point.max(other), point.min(other), usize::from(other > point));
        let level = &self.levels[late];
        let fits = |&bit: &usize| {
            level.meanings[bit].other == early && level.meanings[bit].layers[side] == layer
        };
        ones(level.bits).find(fits).filter(|_| point != other).map(|bit| (late, bit))
    }

    /// The numbers of edges that a graph may have, and whether it must be connected.
    fn edge_counts(&self) -> Result<(Vec<bool>, bool), Stop> {
        let size = self.levels.len();
        let first_edges = |edges: usize, point: usize| {
            let set =
                up_to(edges.saturating_sub(point * point.saturating_sub(1) / 2).min(point) as u32)
                    >> 1;
            Partial { set, clear: !set }
        };
        let mut prober = self.sieve.prober(true, self.budget);
        let mut counts = prober.may_hold(self.levels, size * (size - 1) / 2 + 1, first_edges)?;
        let cut = |side| {
            (side..size).flat_map(|high| (0..side).map(move |low| ((high, low), false))).collect()
        };
        let is_connected =
            !self.possible(&Vec::from_iter((1..=size / 2).map(cut)))?.contains(&true);
        if is_connected {
            counts[..size - 1].fill(false);
        }
        Ok((counts, is_connected))
    }
}

/// What each level must respect.
pub(super) fn degrees(
    space: &Space<'_>,
    levels: &[Level],
    layers: usize,
    sieve: &Sieve,
    budget: &Budget,
) -> Result<Vec<Degrees>, Stop> {
    let (size, probing) = (levels.len(), Probing { space, levels, sieve, budget });
    let mut all = vec![Degrees::default(); size];
    if !space.options.prune {
        return Ok(all);
    }
    let points: Vec<usize> = (0..size).collect();
    let blocks: Vec<&[usize]> =
        points.chunk_by(|&a, &b| levels[a].mates.start == levels[b].mates.start).collect();
    let is_graph = blocks.len() == 1 && layers == 1 && levels[0].meanings.len() == size;
    for (ours, theirs) in
        blocks.iter().flat_map(|&ours| blocks.iter().map(move |&theirs| (ours, theirs)))
    {
        for layer in 0..layers {
            let row: Vec<Bit> =
                theirs.iter().filter_map(|&other| probing.bit(ours[0], layer, other)).collect();
            if row.is_empty() {
                continue;
            }
            let probe =
                |degree| row.iter().enumerate().map(|(at, &bit)| (bit, at < degree)).collect();
            let possible = probing.possible(&Vec::from_iter((0..=row.len()).map(probe)))?;
            let counts =
                (0..).zip(possible).map(|(degree, possible)| u64::from(possible) << degree).sum();
            if is_graph {
                let (edges, is_connected) = probing.edge_counts()?;
                bound_by_edges(counts, &edges, is_connected, &mut all);
            }
            if counts == up_to(row.len() as u32) {
                continue;
            }
            let bits: u64 = theirs.iter().map(|&other| 1 << (layer * size + other)).sum();
            let after = |point: usize| {
                short_of(counts, theirs.iter().filter(|&&other| other > point).count())
            };
            for &point in ours {
                all[point]
                    .own
                    .push(Quota { bits: bits & levels[point].bits, counts: after(point) });
                let later = theirs.iter().filter(|&&other| other > point);
                for (other, bit) in later.filter_map(|&other| probing.bit(point, layer, other)) {
                    all[other].others.push((bit, Quota { bits, counts: after(other) }));
                }
            }
        }
    }
    Ok(all)
}

/// Works back from the degrees and numbers of edges of a whole graph to those of each ancestor.
fn bound_by_edges(degrees: u64, edges: &[bool], is_connected: bool, levels: &mut [Degrees]) {
    let (size, most) = (levels.len(), degrees.checked_ilog2().unwrap_or(0) as usize);
    if degrees == up_to(size as u32 - 1) && !edges.contains(&false) {
        return;
    }
    let most_edges = edges.iter().rposition(|&may| may).unwrap_or(0);
    for point in (0..size).rev() {
        // It takes an edge for each later point to connect them.
        let reserved = if is_connected { size - 1 - point } else { 0 };
        let allowed = short_of(degrees, size - 1 - point);
        // A graph on the points up to this one, whose least degree is this one's.
        let fits = |before: usize, least: usize| {
            let total = before + least;
            let goes_on = match levels.get(point + 1) {
                Some(next) => next.by_edges[total] & up_to(least as u32 + 1) != 0,
                None => edges[total],
            };
            goes_on
                && total + reserved <= most_edges
                && ((point + 1) * least..=least + point * most.min(point)).contains(&(2 * total))
        };
        let choices = |before| {
            (0..=point).map(|least| u64::from(fits(before, least)) << least).sum::<u64>() & allowed
        };
        levels[point].by_edges = (0..=point * point.saturating_sub(1) / 2).map(choices).collect();
    }
}
