//! The cheapest run: the min-plus semiring, with back-pointers.
//!
//! A value carries its back-pointer in its low bits, so one `min` keeps both, without a branch.
//! After each step the pointers move to the [`Trail`].

use std::marker::PhantomData;
use std::sync::Arc;

use num_traits::{AsPrimitive, PrimInt};

use super::form::{Form, too_costly};
use super::labelling::{Element, Labelling};
use super::letter::Label;
use super::orbits::{IDENTITY, compose};
use super::plan::{Plan, Transition};
use super::program::Step;
use super::run::{Finished, Run, Semiring};
use super::trail::{MAX_BITS, Trail, bits_for};
use crate::budget::Stop;
use crate::logic::Problem;

/// Machine words are used if they leave this many bits for a back-pointer: enough to join two tables
/// of a million rows.
const POINTER_BITS: u32 = 40;
/// Costs that leave fewer bits even in two words would allow only tables too small to be of use.
const LEAST_POINTER_BITS: u32 = 24;

/// A cost and a back-pointer.
trait Packed: PrimInt + AsPrimitive<i128> + AsPrimitive<u64> + Send {
    fn of(value: i128) -> Self;
}

impl Packed for i64 {
    fn of(value: i128) -> i64 {
        value as i64
    }
}

impl Packed for i128 {
    fn of(value: i128) -> i128 {
        value
    }
}

struct Cheapest<'a, T> {
    problem: &'a Problem,
    cost: &'a Form,
    /// The number of bits below a cost.
    shift: usize,
    trail: Trail,
    packed: PhantomData<T>,
}

impl<T: Packed> Semiring for Cheapest<'_, T> {
    type Table = Vec<T>;

    fn one(&self) -> Vec<T> {
        vec![T::zero()]
    }

    fn choices(&mut self, subject: Option<Element>, labels: &[Label]) -> Vec<T> {
        let mut costs = vec![T::zero(); labels.len()];
        let Some(subject) = subject else { return costs };
        for (bit, price) in self.cost.at(self.problem, subject) {
            let amount = T::of(price) << self.shift;
            for (cost, _) in costs.iter_mut().zip(labels).filter(|(_, l)| *l & bit != 0) {
                *cost = *cost + amount;
            }
        }
        costs
    }

    fn add(&self, sum: &mut Vec<T>, rows: usize, by: &[Transition], [left, right]: [&Vec<T>; 2]) {
        sum.resize(rows, T::max_value());
        let (sum, left, right) = (&mut sum[..], &left[..], &right[..]);
        for transition in by {
            let (a, b) = (transition.left as usize, transition.right as usize);
            let pointer = T::of((a as u64 * right.len() as u64 + b as u64).into());
            let best = &mut sum[transition.to as usize];
            *best = (*best).min(left[a] + right[b] + pointer);
        }
    }

    fn finish(&mut self, sum: &mut Vec<T>, plan: &Arc<Plan>, of: [&Vec<T>; 2]) -> Result<(), Stop> {
        let pairs = of[0].len() as u64 * of[1].len() as u64;
        if bits_for(pairs.max(plan.transitions.len() as u64)) as usize > self.shift.min(MAX_BITS) {
            return Err(Stop::Limit("the automaton's tables are too large".into()));
        }
        if plan.starts.is_some() {
            sum.resize(plan.rows, T::max_value());
            let (sum, left, right) = (&mut sum[..], &of[0][..], &of[1][..]);
            for (pointer, transition) in (0u32..).zip(&plan.transitions) {
                let cost = left[transition.left as usize] + right[transition.right as usize];
                let best = &mut sum[transition.to as usize];
                *best = (*best).min(cost + T::of(pointer.into()));
            }
        } else {
            self.add(sum, plan.rows, &plan.transitions, of);
        }
        let costs = !T::zero() << self.shift;
        let take_pointer = |value: &mut T| {
            let pointer: u64 = (*value & !costs).as_();
            *value = *value & costs;
            pointer
        };
        self.trail.push(plan, of.map(Vec::len), sum.iter_mut().map(take_pointer));
        Ok(())
    }

    fn costs(&self, table: &Vec<T>) -> Option<Vec<i128>> {
        Some(table.iter().map(|&cost| cost.as_()).collect())
    }

    fn retain(&mut self, table: &mut Vec<T>, kept: &[u32]) {
        *table = kept.iter().map(|&row| table[row as usize]).collect();
        self.trail.retain(kept);
    }
}

/// The labels of a cheapest accepted run, and its cost.
pub(super) fn cheapest(run: &Run<'_>) -> Result<Option<(Labelling, i128)>, Stop> {
    let spare = run.goal.cost.extent(run.problem)?.1.leading_zeros().saturating_sub(2);
    let found = match (spare.saturating_sub(64), spare) {
        (shift @ POINTER_BITS.., _) => trace::<i64>(run, shift as usize)?,
        (_, shift @ LEAST_POINTER_BITS..) => trace::<i128>(run, shift as usize)?,
        _ => return Err(too_costly()),
    };
    let Some((labels, cost)) = found else { return Ok(None) };
    Ok(Some((labels, cost.checked_add(run.goal.cost.constant).ok_or_else(too_costly)?)))
}

fn trace<T: Packed>(run: &Run<'_>, shift: usize) -> Result<Option<(Labelling, i128)>, Stop> {
    let (problem, cost) = (run.problem, &run.goal.cost);
    let semiring =
        || Cheapest::<T> { problem, cost, shift, trail: Trail::default(), packed: PhantomData };
    let Some(Finished { table, mut stretches, .. }) = run.complete(semiring)? else {
        return Ok(None);
    };
    let (mut labelling, mut wanted) = (Labelling::default(), vec![(0, IDENTITY)]);
    let orbits = &run.planner().machine.orbits;
    for step in run.steps.iter().rev() {
        let (row, renaming) = wanted.pop().unwrap_or_default();
        if let Step::Start = step {
            continue;
        }
        while stretches.pop_if(|stretch| stretch.trail.is_empty()).is_some() {}
        let stretch = stretches.last_mut().expect("each step has left its pointers");
        let ([left, right], labels) = stretch.trail.pop(row);
        wanted.push((
            left,
            if let Step::Rename { .. } = step {
                compose(renaming, labels[right])
            } else {
                renaming
            },
        ));
        match *step {
            Step::Join { .. } => wanted.push((right, renaming)),
            Step::Read { subject: Some(subject), .. } => {
                *labelling.at(subject) = orbits.renamed(renaming, labels[right])
            }
            _ => {}
        }
    }
    Ok(Some((labelling, (table[0] >> shift).as_())))
}
