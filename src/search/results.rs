//! What becomes of the models that a search reaches.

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
    classes: u64,
    /// The classes by their number of automorphisms: a few, more, and more than 128 bits' worth.
    few: [u64; 64],
    more: FxHashMap<u128, u64>,
    huge: Vec<BigUint>,
}

impl<'a> Results<'a> {
    pub fn new(goal: Goal<'a>, budget: &'a Budget) -> Results<'a> {
        Results {
            goal,
            budget,
            classes: 0,
            few: [0; 64],
            more: FxHashMap::default(),
            huge: Vec::new(),
        }
    }

    /// Takes a class that has this many automorphisms. Only a count needs that number.
    #[inline]
    pub fn take(&mut self, automorphisms: u128, model: impl FnOnce() -> Model) -> Result<(), Halt> {
        /// After this many classes, progress is reported in steps of as many.
        const STEP: u64 = 1024;
        self.classes += 1;
        if self.classes <= STEP {
            self.budget.add_classes_found(1);
        } else if self.classes.is_multiple_of(STEP) {
            self.budget.add_classes_found(STEP);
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

    /// The count so far: a class has as many members as renamings, divided by its automorphisms.
    pub fn count(&self, renamings: &BigUint) -> Count {
        let orders =
            (0..).zip(self.few).chain(self.more.iter().map(|(&order, &classes)| (order, classes)));
        let ordinary = orders
            .filter(|&(_, classes)| classes > 0)
            .map(|(order, classes)| renamings / order * classes);
        Count {
            classes: self.classes.into(),
            labelled: ordinary.chain(self.huge.iter().map(|order| renamings / order)).sum(),
        }
    }
}
