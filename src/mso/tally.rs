//! The number of runs: the semiring of the natural numbers, exactly.

use std::sync::Arc;

use num_bigint::BigUint;

use super::labelling::Element;
use super::letter::Label;
use super::plan::{Plan, Transition};
use super::run::{Finished, Run, Semiring};
use crate::budget::Stop;

/// Numbers of equally many digits, end to end, so that a step allocates once and not for each row.
#[derive(Default)]
struct Numbers {
    width: usize,
    /// In base 2^64, the lowest first.
    digits: Vec<u64>,
}

impl Numbers {
    fn ones(rows: usize) -> Numbers {
        Numbers { width: 1, digits: vec![1; rows] }
    }

    fn get(&self, row: u32) -> &[u64] {
        &self.digits[row as usize * self.width..][..self.width]
    }
}

/// Adds a multiple of a number to a longer one, which has room for the result.
fn add_multiple(sum: &mut [u64], number: &[u64], factor: u64) {
    let (low, high) = sum.split_at_mut(number.len());
    let mut carry = 0;
    for (digit, &other) in low.iter_mut().zip(number) {
        let total = u128::from(*digit) + u128::from(other) * u128::from(factor) + u128::from(carry);
        (*digit, carry) = (total as u64, (total >> 64) as u64);
    }
    for digit in high {
        let (total, over) = digit.overflowing_add(carry);
        (*digit, carry) = (total, over.into());
    }
}

struct Tally;

impl Semiring for Tally {
    type Table = Numbers;

    fn one(&self) -> Numbers {
        Numbers::ones(1)
    }

    fn choices(&mut self, _: Option<Element>, labels: &[Label]) -> Numbers {
        Numbers::ones(labels.len())
    }

    fn add(&self, sum: &mut Numbers, rows: usize, by: &[Transition], [left, right]: [&Numbers; 2]) {
        // A row has fewer than 2^64 transitions, so one more digit holds their carries.
        sum.width = left.width + right.width + 1;
        sum.digits.resize(rows * sum.width, 0);
        for transition in by {
            let row = &mut sum.digits[transition.to as usize * sum.width..][..sum.width];
            let (a, b) = (left.get(transition.left), right.get(transition.right));
            let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
            for (place, &digit) in short.iter().enumerate() {
                add_multiple(&mut row[place..], long, digit);
            }
        }
    }

    fn finish(
        &mut self,
        sum: &mut Numbers,
        plan: &Arc<Plan>,
        of: [&Numbers; 2],
    ) -> Result<(), Stop> {
        self.add(sum, plan.rows, &plan.transitions, of);
        let highest = |row: &[u64]| row.iter().rposition(|&digit| digit != 0);
        let width = 1 + sum.digits.chunks(sum.width).filter_map(highest).max().unwrap_or(0);
        for row in 1..plan.rows {
            sum.digits.copy_within(row * sum.width..row * sum.width + width, row * width);
        }
        sum.digits.truncate(plan.rows * width);
        sum.width = width;
        Ok(())
    }
}

/// The number of accepted runs for each value of the term that they are counted by, or for 0.
pub(super) fn count(run: &Run<'_>) -> Result<Vec<(i128, BigUint)>, Stop> {
    let Some(Finished { table, values, .. }) = run.complete(|| Tally)? else {
        return Ok(Vec::new());
    };
    let number = |row: u32| {
        let bytes: Vec<u8> = table.get(row).iter().flat_map(|digit| digit.to_le_bytes()).collect();
        BigUint::from_bytes_le(&bytes)
    };
    Ok(values.into_iter().zip((0..).map(number)).collect())
}
