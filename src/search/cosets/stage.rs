//! One thread's stores of the permutations to avoid, for one unknown.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::plan::{Class, Factor, effort};
use crate::budget::{Budget, Stop};
use crate::logic::Count;
use crate::perm::{DoubleCosets, Group, Left, Renamer, Stabiliser, Step};
use crate::search::groups::refusal;
use crate::search::space::Space;

/// The bytes of groups, and as many of stores, that are kept for reuse.
const MAX_BYTES: usize = 24 << 20;

/// The stores by their pairs of groups. The same few pairs come up again and again.
pub(super) struct Stage<'a> {
    pub factor: &'a Factor,
    space: &'a Space<'a>,
    budget: &'a Budget,
    /// The automorphism groups of the earlier unknowns, with their numbers by generators and by
    /// [`Group::key`].
    lefts: Vec<Left>,
    by_generators: FxHashMap<Vec<u8>, usize>,
    by_key: FxHashMap<Vec<u8>, usize>,
    stores: FxHashMap<(usize, usize), DoubleCosets>,
    /// The number of double cosets of a pair.
    counts: FxHashMap<(usize, usize), u64>,
    /// What a group gives with all the classes.
    totals: FxHashMap<usize, Count>,
    group_bytes: usize,
    store_bytes: usize,
}

impl<'a> Stage<'a> {
    pub fn new(factor: &'a Factor, space: &'a Space<'a>, budget: &'a Budget) -> Stage<'a> {
        let (lefts, by_generators, by_key, stores, counts, totals) = Default::default();
        let (group_bytes, store_bytes) = (0, 0);
        Stage {
            factor,
            space,
            budget,
            lefts,
            by_generators,
            by_key,
            stores,
            counts,
            totals,
            group_bytes,
            store_bytes,
        }
    }

    /// The number of the group that the permutations generate. It holds until the next call.
    pub fn left(&mut self, generators: &[u8]) -> Result<usize, Stop> {
        if let Some(&known) = self.by_generators.get(generators) {
            return Ok(known);
        }
        if self.group_bytes > MAX_BYTES {
            *self = Stage::new(self.factor, self.space, self.budget);
        }
        let (degree, budget) = (self.space.points.blocks().len(), self.budget);
        let refused = |error| refusal(error, budget);
        let group = Group::generated(degree, generators.chunks_exact(degree)).map_err(refused)?;
        let number = *self.by_key.entry(group.key()).or_insert(self.lefts.len());
        if number == self.lefts.len() {
            let left = Left::new(&group, effort(&|| budget.poll().is_ok())).map_err(refused)?;
            self.group_bytes += left.bytes() + 32 * self.factor.groups.len();
            self.lefts.push(left);
        }
        self.group_bytes += generators.len() + 64;
        self.by_generators.insert(generators.to_vec(), number);
        Ok(number)
    }

    /// Shows the renamer the renamings that remain between two groups.
    pub fn walk(
        &mut self,
        left: usize,
        right: usize,
        renamer: &mut impl Renamer,
    ) -> Result<(), Stop> {
        let (blocks, budget) = (self.space.points.blocks(), self.budget);
        let groups = (&mut self.lefts[left], &self.factor.groups[right]);
        if !self.stores.contains_key(&(left, right)) {
            let (kind, proceed) = (self.space.options.store, || budget.poll().is_ok());
            let cosets = DoubleCosets::new((groups.0, groups.1), blocks, kind, &proceed)
                .map_err(|error| refusal(error, budget))?;
            if self.store_bytes > MAX_BYTES {
                self.stores.clear();
                self.store_bytes = 0;
            }
            self.store_bytes += cosets.avoided().bytes() + 256;
            budget.stats().add("stores built", 1);
            budget.stats().max("bytes of the largest store", cosets.avoided().bytes() as u64);
            self.stores.insert((left, right), cosets);
        }
        let cosets = self.stores.get_mut(&(left, right)).expect("it has been built");
        let before = cosets.avoided().bytes();
        cosets.walk(groups, blocks, renamer);
        self.store_bytes += cosets.avoided().bytes().saturating_sub(before);
        budget.poll()
    }

    /// The models that some classes, under all renamings, make with values that have this group.
    pub fn count(&mut self, left: usize, classes: &[Class]) -> Result<Count, Stop> {
        let is_all = classes.len() == self.factor.classes.len();
        if let Some(total) = self.totals.get(&left).filter(|_| is_all) {
            return Ok(total.clone());
        }
        let mut sharing = std::collections::BTreeMap::<usize, u64>::new();
        classes.iter().for_each(|class| *sharing.entry(class.group).or_default() += 1);
        let (renamings, mut total) = (self.space.problem.bounds.renamings(), Count::default());
        for (right, classes) in sharing {
            if !self.counts.contains_key(&(left, right)) {
                let mut counter = Counter { budget: self.budget, count: 0 };
                self.walk(left, right, &mut counter)?;
                self.counts.insert((left, right), counter.count);
                let store = self.stores.remove(&(left, right));
                self.store_bytes -=
                    store.map_or(0, |store| store.avoided().bytes()).min(self.store_bytes);
            }
            total.classes += BigUint::from(self.counts[&(left, right)]) * classes;
            total.labelled += &renamings / self.factor.groups[right].order() * classes;
        }
        total.labelled *= renamings / self.lefts[left].order();
        if is_all {
            self.totals.insert(left, total.clone());
        }
        Ok(total)
    }
}

/// Counts the double cosets.
struct Counter<'a> {
    budget: &'a Budget,
    count: u64,
}

impl Renamer for Counter<'_> {
    fn enter(&mut self, _: &[u8]) -> Step {
        if self.budget.poll().is_ok() { Step::Continue } else { Step::Stop }
    }

    fn take(&mut self, _: &Stabiliser) -> Step {
        self.count += 1;
        Step::Continue
    }
}
