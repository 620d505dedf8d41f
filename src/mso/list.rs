//! Walking the plans backward: to enumerate the accepted runs, or to mark what they use.
//!
//! Each row of each table is reached by some run, so walking the plans back from the accepting row
//! never meets a dead end. The walk is an odometer, with time linear in the graph between two runs.

use std::ops::ControlFlow;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::labelling::{Element, Labelling};
use super::letter::Label;
use super::plan::{Plan, Transition};
use super::program::Step;
use super::run::{Run, Semiring};
use crate::budget::Stop;

/// Rows have no values, and the plans are what is wanted.
struct Plans(Vec<Arc<Plan>>);

impl Semiring for Plans {
    type Table = ();

    const KEEPS_PLANS: bool = true;

    fn one(&self) {}

    fn choices(&mut self, _: Option<Element>, _: &[Label]) {}

    fn add(&self, _: &mut (), _: usize, _: &[Transition], _: [&(); 2]) {}

    fn finish(&mut self, _: &mut (), plan: &Arc<Plan>, _: [&(); 2]) -> Result<(), Stop> {
        self.0.push(plan.clone());
        Ok(())
    }
}

/// A step other than a start, and the transition that the current run takes there.
struct Wheel {
    step: Step,
    plan: Arc<Plan>,
    /// The wheels of the left and right operands; a start has none.
    operands: [Option<usize>; 2],
    row: u32,
    taken: usize,
}

/// The plan of each step but the starts, unless no run is accepted.
fn plans(run: &Run<'_>) -> Result<Option<Vec<Arc<Plan>>>, Stop> {
    let finished = run.complete(|| Plans(Vec::new()))?;
    Ok(finished
        .map(|finished| finished.stretches.into_iter().flat_map(|stretch| stretch.0).collect()))
}

/// Each bit that an atom has in some accepted run, from one pass back. The planner must keep all plans.
pub(super) fn union(run: &Run<'_>) -> Result<Labelling, Stop> {
    let mut labelling = Labelling::default();
    let Some(mut plans) = plans(run)? else { return Ok(labelling) };
    // For each operand still to come, the rows that some accepted run passes through.
    let mut useful = vec![FixedBitSet::from_iter([0])];
    for &step in run.steps.iter().rev() {
        run.budget.poll()?;
        let rows = useful.pop().expect("each step is an operand");
        let Some(plan) = plans.pop_if(|_| !matches!(step, Step::Start)) else { continue };
        let [mut left, mut right] = [(); 2].map(|()| FixedBitSet::new());
        for transition in plan.transitions.iter().filter(|it| rows.contains(it.to as usize)) {
            left.grow_and_insert(transition.left as usize);
            right.grow_and_insert(transition.right as usize);
        }
        useful.push(left);
        match step {
            Step::Join { .. } => useful.push(right),
            Step::Read { subject: Some(subject), .. } => {
                right.ones().for_each(|choice| *labelling.at(subject) |= plan.labels[choice])
            }
            _ => {}
        }
    }
    Ok(labelling)
}

/// Gives `sink` the labels of each accepted run. The planner must keep all plans.
pub(super) fn each(
    run: &Run<'_>,
    mut sink: impl FnMut(&Labelling) -> ControlFlow<()>,
) -> Result<(), Stop> {
    let Some(plans) = plans(run)? else { return Ok(()) };
    let mut plans = plans.into_iter();
    let (mut wheels, mut stack) = (Vec::new(), Vec::new());
    for &step in run.steps {
        if let Step::Start = step {
            stack.push(None);
            continue;
        }
        let right = if let Step::Join { .. } = step { stack.pop().flatten() } else { None };
        let operands = [stack.pop().flatten(), right];
        stack.push(Some(wheels.len()));
        wheels.extend(plans.next().map(|plan| Wheel { step, plan, operands, row: 0, taken: 0 }));
    }

    let (mut labelling, mut turned) = (Labelling::default(), wheels.len());
    loop {
        run.budget.poll()?;
        for index in (0..wheels.len().min(turned + 1)).rev() {
            let wheel = &mut wheels[index];
            if index < turned {
                wheel.taken = wheel.plan.transitions.partition_point(|t| t.to < wheel.row);
            }
            let Transition { left, right, .. } = wheel.plan.transitions[wheel.taken];
            if let Step::Read { subject: Some(subject), .. } = wheel.step {
                *labelling.at(subject) = wheel.plan.labels[right as usize];
            }
            for (operand, row) in wheel.operands.into_iter().zip([left, right]) {
                operand.into_iter().for_each(|operand| wheels[operand].row = row);
            }
        }
        let can_turn = |wheel: &Wheel| {
            wheel.plan.transitions.get(wheel.taken + 1).is_some_and(|next| next.to == wheel.row)
        };
        match (sink(&labelling), wheels.iter().position(can_turn)) {
            (ControlFlow::Continue(()), Some(next)) => turned = next,
            _ => return Ok(()),
        }
        wheels[turned].taken += 1;
    }
}
