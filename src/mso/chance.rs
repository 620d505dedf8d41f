//! The probability of an accepted run, when each atom is in each set by the toss of its own coin.

use std::sync::Arc;

use super::labelling::Element;
use super::letter::Label;
use super::plan::{Plan, Transition};
use super::run::{Run, Semiring};
use crate::budget::Stop;
use crate::logic::SortId;

/// A guessed bit, with the probability that each atom of its sort has it.
pub(super) type Coins<'a> = (Label, SortId, &'a [f64]);

struct Chance<'a>(&'a [Coins<'a>]);

impl Semiring for Chance<'_> {
    type Table = Vec<f64>;

    fn one(&self) -> Vec<f64> {
        vec![1.0]
    }

    fn choices(&mut self, subject: Option<Element>, labels: &[Label]) -> Vec<f64> {
        let toss = |label: Label, &(bit, sort, chances): &Coins<'_>| match subject {
            Some(subject) if subject.sort == sort => {
                let chance = chances[subject.atom as usize];
                if label & bit != 0 { chance } else { 1.0 - chance }
            }
            _ => 1.0,
        };
        labels
            .iter()
            .map(|&label| self.0.iter().map(|coins| toss(label, coins)).product())
            .collect()
    }

    fn add(
        &self,
        sum: &mut Vec<f64>,
        rows: usize,
        by: &[Transition],
        [left, right]: [&Vec<f64>; 2],
    ) {
        sum.resize(rows, 0.0);
        for transition in by {
            sum[transition.to as usize] +=
                left[transition.left as usize] * right[transition.right as usize];
        }
    }

    fn finish(
        &mut self,
        sum: &mut Vec<f64>,
        plan: &Arc<Plan>,
        of: [&Vec<f64>; 2],
    ) -> Result<(), Stop> {
        self.add(sum, plan.rows, &plan.transitions, of);
        Ok(())
    }
}

/// The probability for each value of the term that the runs are counted by, or for 0.
///
/// The machine must have one run for each toss of all the coins that it accepts.
pub(super) fn of(run: &Run<'_>, coins: &[Coins<'_>]) -> Result<Vec<(i128, f64)>, Stop> {
    let finished = run.complete(|| Chance(coins))?;
    Ok(finished.into_iter().flat_map(|it| it.values.into_iter().zip(it.table)).collect())
}
