//! Linear forms in the labels of a run: costs, budgets, and terms to count by.

use super::labelling::Element;
use super::letter::Label;
use crate::budget::Stop;
use crate::logic::{Problem, SortId, WeightId};

/// What an atom with a bit adds to a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Price {
    pub bit: Label,
    pub sort: SortId,
    pub weight: Option<WeightId>,
    pub factor: i128,
}

impl Price {
    /// What one atom adds. A factor is below 2^64 and a weight at most 2^63, so it fits.
    pub fn of(&self, problem: &Problem, atom: u32) -> i128 {
        let weight = |table: WeightId| problem.bounds.weights[table.index()][atom as usize];
        self.factor * i128::from(self.weight.map_or(Some(1), weight).unwrap_or(0))
    }
}

/// A constant and prices, which are in ascending order.
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    pub constant: i128,
    pub prices: Vec<Price>,
}

impl Form {
    /// Adds a price on a bit and weight that have none.
    pub fn add(&mut self, price: Price) {
        self.prices.insert(self.prices.partition_point(|other| *other < price), price);
    }

    /// The form with its sign kept or turned.
    pub fn times(mut self, sign: i128) -> Form {
        self.constant *= sign;
        self.prices.iter_mut().for_each(|price| price.factor *= sign);
        self
    }

    /// The bits that have a price at an element, with those prices.
    pub fn at(&self, problem: &Problem, element: Element) -> impl Iterator<Item = (Label, i128)> {
        let prices = self.prices.iter().filter(move |price| price.sort == element.sort);
        prices.map(move |price| (price.bit, price.of(problem, element.atom)))
    }

    /// The weights and factors of a bit's prices.
    pub fn of_bit(&self, bit: Label) -> impl Iterator<Item = (Option<WeightId>, i128)> {
        self.prices
            .iter()
            .filter(move |price| price.bit == bit)
            .map(|price| (price.weight, price.factor))
    }

    /// The sum of all negative prices, and that of the sizes of all prices.
    pub fn extent(&self, problem: &Problem) -> Result<(i128, i128), Stop> {
        let (mut least, mut span) = (0, 0i128);
        for price in &self.prices {
            for atom in 0..problem.bounds.sizes[price.sort.index()] {
                let amount = price.of(problem, atom);
                span = span.checked_add(amount.abs()).ok_or_else(too_costly)?;
                least += amount.min(0);
            }
        }
        Ok((least, span))
    }
}

/// The limit for numbers that do not fit the tables.
pub(super) fn too_costly() -> Stop {
    Stop::Limit("the sums of weights are too large for the automaton engine".into())
}
