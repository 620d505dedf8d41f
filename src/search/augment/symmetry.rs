//! The automorphisms of a structure, and the one extension of each of their orbits that is kept.
//!
//! Twins, points that may be exchanged on their own, stay implicit: a kept extension is sorted
//! along each class of twins. What remains of the group permutes whole classes, keeping the order
//! within each. That lives in a store, which is walked beside the extension.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::plan::{MAX_POINTS, Plan};
use super::profiles::Profiles;
use crate::budget::{Budget, Stop};
use crate::logic::Labeller;
use crate::perm::{Step, Store};
use crate::search::groups::Groups;

/// A larger group is not stored: following its generators round one orbit is then less work.
const MAX_STORED: u128 = 1024;

/// What remains of a group when its twins are factored out.
#[derive(Default)]
enum Rest {
    #[default]
    Trivial,
    Stored(Rc<dyn Store>),
    Generated {
        order: u128,
    },
}

/// The automorphisms of the points before a level.
#[derive(Default)]
pub(super) struct Symmetry {
    count: usize,
    column: u64,
    /// Each point that has an earlier twin, after the last such twin.
    pub twins: SmallVec<[(u8, u8); MAX_POINTS]>,
    twin_order: u128,
    generators: Vec<u8>,
    rest: Rest,
}

impl Symmetry {
    /// Finds the twins among the first `count` points, and tells whether they alone give a group
    /// of this order. If not, [`complete`](Symmetry::complete) must follow.
    pub fn find_twins(
        &mut self,
        plan: &Plan,
        profiles: &Profiles<'_>,
        count: usize,
        order: u128,
    ) -> bool {
        (self.count, self.column, self.twin_order, self.rest) =
            (count, plan.column, 1, Rest::Trivial);
        self.twins.clear();
        if order > 1 {
            let mut ranks = [1u8; MAX_POINTS];
            for (point, level) in plan.levels[..count].iter().enumerate() {
                if let Some(twin) =
                    level.mates.clone().rfind(|&mate| profiles.are_twins(mate, point))
                {
                    self.twins.push((twin as u8, point as u8));
                    ranks[point] = ranks[twin] + 1;
                    self.twin_order *= u128::from(ranks[point]);
                }
            }
        }
        self.twin_order == order
    }

    /// Takes the rest of the group from a labeller that has worked on these points.
    pub fn complete(
        &mut self,
        labeller: &Labeller,
        order: u128,
        max_degree: usize,
        groups: &mut Groups<'_>,
    ) -> Result<(), Stop> {
        let mut first: [u8; MAX_POINTS] = std::array::from_fn(|point| point as u8);
        let mut next = [0u8; MAX_POINTS];
        for &(twin, point) in &self.twins {
            (first[usize::from(point)], next[usize::from(twin)]) =
                (first[usize::from(twin)], point);
        }
        self.generators.clear();
        for generator in labeller.generators() {
            let mut images: SmallVec<[u8; MAX_POINTS]> =
                generator.iter().map(|&image| first[image as usize]).collect();
            for &(twin, point) in &self.twins {
                images[usize::from(point)] = next[usize::from(images[usize::from(twin)])];
            }
            if !images.is_sorted() {
                self.generators.extend_from_slice(&images);
            }
        }
        debug_assert!(order.is_multiple_of(self.twin_order), "the twins give a subgroup");
        let order = order / self.twin_order;
        self.rest = match order <= MAX_STORED && self.count <= max_degree {
            true => Rest::Stored(groups.store(self.count, &self.generators)?),
            false => Rest::Generated { order },
        };
        Ok(())
    }

    /// The bits of an extension that are about one point.
    #[inline(always)]
    fn about(&self, extension: u64, point: u8) -> u64 {
        extension >> point & self.column
    }

    /// Whether the extension is sorted along each class of twins.
    #[inline(always)]
    pub fn is_sorted(&self, extension: u64) -> bool {
        self.twins
            .iter()
            .all(|&(twin, point)| self.about(extension, twin) >= self.about(extension, point))
    }

    /// The number of automorphisms that keep a sorted extension; `None` if it is not the greatest
    /// of its orbit.
    #[inline]
    pub fn stabiliser(&self, extension: u64, budget: &Budget) -> Result<Option<u128>, Stop> {
        let rest = match &self.rest {
            Rest::Trivial => Some(1),
            Rest::Stored(store) => self.walk(&**store, extension),
            Rest::Generated { order } => self.orbit(extension, budget)?.map(|size| order / size),
        };
        let Some(mut order) = rest else { return Ok(None) };
        let mut runs = [1u8; MAX_POINTS];
        for &(twin, point) in self
            .twins
            .iter()
            .filter(|&&(twin, point)| self.about(extension, twin) == self.about(extension, point))
        {
            runs[usize::from(point)] = runs[usize::from(twin)] + 1;
            order *= u128::from(runs[usize::from(point)]);
        }
        Ok(Some(order))
    }

    /// Walks the store beside the extension, leaving each prefix whose image is already less.
    fn walk(&self, store: &dyn Store, extension: u64) -> Option<u128> {
        // The length of the prefix that has made the image greater. Only a whole member proves it.
        let (mut greater_at, mut kept) = (usize::MAX, 0);
        let finished = store.walk(&mut |prefix: &[u8]| {
            if prefix.len() <= greater_at {
                let last = prefix.len() - 1;
                greater_at = match self
                    .about(extension, prefix[last])
                    .cmp(&self.about(extension, last as u8))
                {
                    std::cmp::Ordering::Less => {
                        greater_at = usize::MAX;
                        return Step::Prune;
                    }
                    std::cmp::Ordering::Equal => usize::MAX,
                    std::cmp::Ordering::Greater => prefix.len(),
                };
            }
            if prefix.len() == self.count {
                if greater_at != usize::MAX {
                    return Step::Stop;
                }
                kept += 1;
            }
            Step::Continue
        });
        finished.then_some(kept)
    }

    /// The size of the extension's orbit under the generators, unless it has a greater member.
    fn orbit(&self, extension: u64, budget: &Budget) -> Result<Option<u128>, Stop> {
        let layered = (0..self.count as u8).fold(0, |bits, point| bits | self.column << point);
        let start = extension & layered;
        let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(member) = pending.pop() {
            budget.poll()?;
            for generator in self.generators.chunks_exact(self.count) {
                let image = (0..)
                    .zip(generator)
                    .fold(0, |image, (point, &from)| image | self.about(member, from) << point);
                let first_change = (0..self.count as u8)
                    .map(|point| self.about(image, point).cmp(&self.about(start, point)))
                    .find(|order| order.is_ne());
                if first_change.is_some_and(|order| order.is_gt()) {
                    return Ok(None);
                }
                if seen.insert(image) {
                    pending.push(image);
                }
            }
        }
        Ok(Some(seen.len() as u128))
    }
}
