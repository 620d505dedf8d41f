//! Fronts: a semiring's value for each reading of the [`Meters`], within one row.
//!
//! The machine and its plans never see a budget. Each plan is expanded here into one between the
//! *entries* of the rows, and the inner semiring runs that. For a count the result is a polynomial.
//! For an optimum only the Pareto front is kept: no entry that uses more and costs no less.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::labelling::Element;
use super::letter::Label;
use super::meters::{Key, Meters};
use super::plan::{Plan, Transition, group};
use super::run::Semiring;
use crate::budget::{Budget, Stop};
use crate::logic::Problem;

/// With up to this many keys, an array finds a key's entry: 1 MB, which stays in the cache.
const DENSE: Key = if cfg!(test) { 16 } else { 1 << 18 };
/// The inner semiring gets this many transitions at a time, which stay in the cache too.
const PIECE: usize = if cfg!(test) { 8 } else { 1 << 13 };
const UNSEEN: u32 = u32::MAX;
const HOPELESS: u32 = u32::MAX - 1;

/// The entries of each row, which are the rows of the inner table.
#[derive(Default)]
pub(super) struct Fronts<T> {
    pub inner: T,
    pub keys: Vec<Key>,
    /// Where the entries of each row start. There is one more start than rows.
    starts: Vec<u32>,
    /// The most that the elements so far could have added.
    seen: Key,
    /// The transitions between rows that came in pieces.
    early: Vec<Transition>,
}

impl<T> Fronts<T> {
    /// A table with one entry in each row.
    fn of(inner: T, keys: Vec<Key>, seen: Key) -> Self {
        Fronts { inner, starts: (0..=keys.len() as u32).collect(), keys, seen, early: Vec::new() }
    }

    fn entries(&self, row: u32) -> impl Iterator<Item = (u32, &Key)> {
        let [start, end] = [row, row + 1].map(|row| self.starts[row as usize]);
        (start..).zip(&self.keys[start as usize..end as usize])
    }
}

/// The entries of the row that is being made, by their keys.
struct Directory {
    dense: Vec<u32>,
    sparse: FxHashMap<Key, u32>,
    used: Vec<u32>,
}

impl Directory {
    #[inline]
    fn at(&mut self, key: Key) -> &mut u32 {
        if self.dense.is_empty() {
            return self.sparse.entry(key).or_insert(UNSEEN);
        }
        let entry = &mut self.dense[key as usize];
        if *entry == UNSEEN {
            self.used.push(key as u32);
        }
        entry
    }

    fn clear(&mut self) {
        self.used.drain(..).for_each(|key| self.dense[key as usize] = UNSEEN);
        self.sparse.clear();
    }
}

/// A semiring under meters.
pub(super) struct Metered<'a, S> {
    pub inner: S,
    meters: &'a Meters,
    problem: &'a Problem,
    budget: &'a Budget,
    directory: Directory,
}

impl<'a, S> Metered<'a, S> {
    pub fn new(inner: S, meters: &'a Meters, problem: &'a Problem, budget: &'a Budget) -> Self {
        let dense = vec![UNSEEN; if meters.keys() <= DENSE { meters.keys() as usize } else { 0 }];
        let directory = Directory { dense, sparse: FxHashMap::default(), used: Vec::new() };
        Metered { inner, meters, problem, budget, directory }
    }
}

impl<S: Semiring> Metered<'_, S> {
    /// The entry of the current row for a sum of two keys, which it has not had before.
    fn enter(&mut self, sum: &mut Fronts<S::Table>, key: Key, accepts: bool) -> u32 {
        let settled =
            if accepts { self.meters.accept(key) } else { self.meters.settle(key, sum.seen) };
        let entry = settled.map_or(HOPELESS, |settled| {
            let entry = self.directory.at(settled);
            // A key that has been stripped to the term to count by may be one that fails.
            if *entry >= HOPELESS {
                *entry = sum.keys.len() as u32;
                sum.keys.push(settled);
            }
            *entry
        });
        if !accepts {
            *self.directory.at(key) = entry;
        }
        entry
    }

    /// Drops each entry for which its row has one that is no worse in its key and its cost.
    fn keep_fronts(&mut self, sum: &mut Fronts<S::Table>) {
        let Some(order) = self.meters.order() else { return };
        let Some(costs) = self.inner.costs(&sum.inner) else { return };
        let (mut kept, mut starts, mut ranked) = (Vec::new(), vec![0], Vec::new());
        for row in 0..sum.starts.len() as u32 - 1 {
            ranked.clear();
            ranked.extend(sum.entries(row).map(|(entry, &key)| (order(key), entry)));
            ranked.sort_unstable();
            let mut best = None;
            for &((others, _), entry) in &ranked {
                let cost = costs[entry as usize];
                if best.is_none_or(|(same, least)| same != others || cost < least) {
                    best = Some((others, cost));
                    kept.push(entry);
                }
            }
            starts.push(kept.len() as u32);
        }
        self.inner.retain(&mut sum.inner, &kept);
        sum.keys = kept.iter().map(|&entry| sum.keys[entry as usize]).collect();
        sum.starts = starts;
    }
}

impl<S: Semiring> Semiring for Metered<'_, S> {
    type Table = Fronts<S::Table>;

    fn one(&self) -> Self::Table {
        Fronts::of(self.inner.one(), vec![0], 0)
    }

    fn choices(&mut self, subject: Option<Element>, labels: &[Label]) -> Self::Table {
        let amount =
            |label| subject.map_or(0, |subject| self.meters.amount(self.problem, subject, label));
        let (keys, seen) =
            (labels.iter().map(|&label| amount(Some(label))).collect(), amount(None));
        Fronts::of(self.inner.choices(subject, labels), keys, seen)
    }

    fn add(&self, sum: &mut Self::Table, _: usize, by: &[Transition], _: [&Self::Table; 2]) {
        sum.early.extend_from_slice(by);
    }

    fn finish(
        &mut self,
        sum: &mut Self::Table,
        plan: &Arc<Plan>,
        [left, right]: [&Self::Table; 2],
    ) -> Result<(), Stop> {
        let mut unsorted = std::mem::take(&mut sum.early);
        if plan.starts.is_none() {
            unsorted.extend_from_slice(&plan.transitions);
            group(&mut unsorted, plan.rows);
        }
        let by = if plan.starts.is_none() { &unsorted } else { &plan.transitions };
        let (operands, mut transitions) = ([&left.inner, &right.inner], Vec::new());
        (sum.seen, sum.starts) = (left.seen + right.seen, vec![0]);
        for row in by.chunk_by(|a, b| a.to == b.to) {
            self.directory.clear();
            for transition in row {
                self.budget.poll()?;
                for (b, second) in right.entries(transition.right) {
                    for (a, first) in left.entries(transition.left) {
                        let to = match plan.accepts {
                            true => UNSEEN,
                            false => *self.directory.at(first + second),
                        };
                        let to = if to == UNSEEN {
                            self.enter(sum, first + second, plan.accepts)
                        } else {
                            to
                        };
                        if to != HOPELESS {
                            transitions.push(Transition { to, left: a, right: b });
                        }
                    }
                    if transitions.len() >= PIECE && !S::KEEPS_PLANS {
                        self.inner.add(&mut sum.inner, sum.keys.len(), &transitions, operands);
                        transitions.clear();
                    }
                }
            }
            sum.starts.push(sum.keys.len() as u32);
        }
        debug_assert_eq!(sum.starts.len(), plan.rows + 1, "each row has a transition");
        let (rows, labels) = (sum.keys.len(), plan.labels.clone());
        let starts = S::KEEPS_PLANS.then(|| group(&mut transitions, rows));
        let expanded = Plan { rows, transitions, labels, starts, ..**plan };
        self.inner.finish(&mut sum.inner, &Arc::new(expanded), operands)?;
        self.keep_fronts(sum);
        Ok(())
    }

    fn is_empty(&self, table: &Self::Table) -> bool {
        table.keys.is_empty()
    }
}
