//! The results of a search: each model is counted, or handed to the caller.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::Sink;
use crate::budget::{Budget, Stop};
use crate::logic::{Count, Model};

/// Why a walk ended early.
#[derive(Debug)]
pub(super) enum Halt {
    Stopped(Stop),
    /// The caller has what it wants.
    Enough,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stopped(stop)
    }
}

/// What a search is for.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// Any model will do, so no leaf has to be the chosen one of its class.
    Find(Sink<'a>),
    Enumerate(Sink<'a>),
    Count,
}

/// One thread's models: handed on, or counted by the number of their automorphisms.
pub(super) struct Results<'a> {
    pub goal: Goal<'a>,
    budget: &'a Budget,
    /// Whether the classes are shown as progress.
    pub is_reported: bool,
    classes: u64,
    /// The classes by their number of automorphisms: a few, more, and more than 128 bits' worth.
    few: [u64; 64],
    more: FxHashMap<u128, u64>,
    huge: Vec<BigUint>,
    /// What was counted without a visit.
    bulk: Count,
}

impl<'a> Results<'a> {
    pub fn new(goal: Goal<'a>, budget: &'a Budget) -> Results<'a> {
        Results {
            goal,
            budget,
            is_reported: true,
            classes: 0,
            few: [0; 64],
            more: FxHashMap::default(),
            huge: Vec::new(),
            bulk: Count::default(),
        }
    }

    /// Takes a class that has this many automorphisms. Only a count needs that number.
    #[inline]
    pub fn take(&mut self, automorphisms: u128, model: impl FnOnce() -> Model) -> Result<(), Halt> {
        /// After this many classes, progress is reported in steps of as many. A race goes by it,
        /// and a turn of a millisecond must show some.
        const STEP: u64 = 32;
        self.classes += 1;
        if (self.classes <= STEP || self.classes.is_multiple_of(STEP)) && self.is_reported {
            self.budget.add_classes_found(if self.classes <= STEP { 1 } else { STEP });
        }
        match self.goal {
            Goal::Count if automorphisms < 64 => self.few[automorphisms as usize] += 1,
            Goal::Count => *self.more.entry(automorphisms).or_default() += 1,
            Goal::Find(sink) | Goal::Enumerate(sink) => {
                return sink(model()).continue_value().ok_or(Halt::Enough);
            }
        }
        Ok(())
    }

    /// Counts a class whose number of automorphisms is the product of the factors.
    pub fn count_class(&mut self, factors: &[u32]) -> Result<(), Halt> {
        match factors.iter().try_fold(1u128, |product, &factor| product.checked_mul(factor.into()))
        {
            Some(automorphisms) => self.take(automorphisms, Model::default)?,
            None => {
                self.classes += 1;
                self.huge.push(factors.iter().copied().map(BigUint::from).product());
            }
        }
        Ok(())
    }

    /// Counts many classes at once.
    pub fn count_all(&mut self, count: Count) {
        self.budget.add_classes_found(u32::try_from(&count.classes).unwrap_or(u32::MAX).into());
        self.bulk += count;
    }

    /// The count so far: a class has as many members as renamings, divided by its automorphisms.
    pub fn count(&self, renamings: &BigUint) -> Count {
        let orders =
            (0..).zip(self.few).chain(self.more.iter().map(|(&order, &classes)| (order, classes)));
        let ordinary = orders
            .filter(|&(_, classes)| classes > 0)
            .map(|(order, classes)| renamings / order * classes);
        let mut count = self.bulk.clone();
        count += Count {
            classes: self.classes.into(),
            labelled: ordinary.chain(self.huge.iter().map(|order| renamings / order)).sum(),
        };
        count
    }
}
