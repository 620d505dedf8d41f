//! The cheapest run: the min-plus semiring, with back-pointers.
//!
//! A value carries its back-pointer in its low bits, so one `min` keeps both, without a branch.
//! The pointers of a step are then stored in as few bytes as its operands' sizes allow.

use std::sync::Arc;

use num_traits::{AsPrimitive, PrimInt};

use super::goal::{Element, Goal, Labelling, too_costly};
use super::letter::Label;
use super::plan::{Plan, Transition};
use super::program::Step;
use super::run::{Run, Semiring};
use crate::automata::Interner;
use crate::budget::Stop;
use crate::logic::Problem;

/// Machine words are used if they leave this many bits for a back-pointer.
const POINTER_BITS: u32 = 40;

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

/// How to read the back-pointers of a step: each is a left row times `right_rows`, plus a right one.
struct Record {
    rows: u32,
    right_rows: u32,
    labels: u32,
    bytes: u8,
}

struct Cheapest<'a, T> {
    problem: &'a Problem,
    goal: &'a Goal,
    /// The number of bits below a cost.
    shift: usize,
    records: Vec<Record>,
    pointers: Vec<u8>,
    labels: Interner<Label>,
    packed: std::marker::PhantomData<T>,
}

impl<T: Packed> Semiring for Cheapest<'_, T> {
    type Table = Vec<T>;

    fn one(&self) -> Vec<T> {
        vec![T::zero()]
    }

    fn choices(&mut self, subject: Option<Element>, labels: &[Label]) -> Vec<T> {
        let mut costs = vec![T::zero(); labels.len()];
        let Some(subject) = subject else { return costs };
        for price in self.goal.prices.iter().filter(|price| price.sort == subject.sort) {
            let amount = T::of(price.of(self.problem, subject.atom)) << self.shift;
            for (cost, _) in costs.iter_mut().zip(labels).filter(|(_, l)| *l & price.bit != 0) {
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
        let bits =
            (of[0].len() as u64 * of[1].len() as u64 - 1).checked_ilog2().map_or(0, |b| b + 1);
        if bits as usize > self.shift {
            return Err(Stop::Limit("the automaton's tables are too large".into()));
        }
        let (bytes, costs) = (bits.div_ceil(8) as usize, !T::zero() << self.shift);
        // Each pointer is written as a whole word, whose upper bytes the next one overwrites.
        let start = self.pointers.len();
        self.pointers.resize(start + sum.len() * bytes + 8, 0);
        let pointers = &mut self.pointers[start..];
        for (row, value) in sum.iter_mut().enumerate() {
            let pointer: u64 = (*value & !costs).as_();
            pointers[row * bytes..][..8].copy_from_slice(&pointer.to_le_bytes());
            *value = *value & costs;
        }
        self.pointers.truncate(start + sum.len() * bytes);
        let (rows, right_rows) = (sum.len() as u32, of[1].len() as u32);
        let labels = self.labels.intern(&plan.labels);
        self.records.push(Record { rows, right_rows, labels, bytes: bytes as u8 });
        Ok(())
    }
}

/// The labels of a cheapest accepted run, and its cost.
pub(super) fn cheapest(
    run: &Run<'_>,
    problem: &Problem,
    goal: &Goal,
) -> Result<Option<(Labelling, i128)>, Stop> {
    let mut most = 0i128;
    for price in &goal.prices {
        let add = |sum: i128, atom| sum.checked_add(price.of(problem, atom).abs());
        let atoms = 0..problem.bounds.sizes[price.sort.index()];
        most = atoms.into_iter().try_fold(most, add).ok_or_else(too_costly)?;
    }
    let spare = most.leading_zeros().saturating_sub(2);
    let found = match (spare.saturating_sub(64), spare) {
        (shift @ POINTER_BITS.., _) => trace::<i64>(run, problem, goal, shift as usize)?,
        (_, shift @ 24..) => trace::<i128>(run, problem, goal, shift as usize)?,
        _ => return Err(too_costly()),
    };
    let Some((labels, cost)) = found else { return Ok(None) };
    Ok(Some((labels, cost.checked_add(goal.base_cost).ok_or_else(too_costly)?)))
}

fn trace<T: Packed>(
    run: &Run<'_>,
    problem: &Problem,
    goal: &Goal,
    shift: usize,
) -> Result<Option<(Labelling, i128)>, Stop> {
    let semiring = || {
        let (records, pointers, labels, packed) = Default::default();
        Cheapest::<T> { problem, goal, shift, records, pointers, labels, packed }
    };
    let Some((table, stretches)) = run.complete(semiring)? else { return Ok(None) };
    let (mut labelling, mut wanted) = (Labelling::default(), vec![0]);
    let mut steps = run.steps.iter().rev();
    for stretch in stretches.iter().rev() {
        let mut end = stretch.pointers.len();
        for record in stretch.records.iter().rev() {
            let mut step = steps.next();
            while let Some(Step::Start) = step {
                wanted.pop();
                step = steps.next();
            }
            let (row, bytes) = (wanted.pop().unwrap_or_default(), usize::from(record.bytes));
            end -= record.rows as usize * bytes;
            let mut pointer = [0; 8];
            pointer[..bytes].copy_from_slice(&stretch.pointers[end + row * bytes..][..bytes]);
            let (pointer, right_rows) = (u64::from_le_bytes(pointer), u64::from(record.right_rows));
            let right = (pointer % right_rows) as usize;
            wanted.push((pointer / right_rows) as usize);
            match step {
                Some(Step::Join { .. }) => wanted.push(right),
                Some(&Step::Read { subject: Some(subject), .. }) => {
                    *labelling.at(subject) = stretch.labels.get(record.labels)[right];
                }
                _ => {}
            }
        }
    }
    Ok(Some((labelling, (table[0] >> shift).as_())))
}
