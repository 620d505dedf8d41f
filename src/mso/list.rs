//! Every run, one after another.
//!
//! Each row of each table is reached by some run, so walking the plans back from the accepting row
//! never meets a dead end. The walk is an odometer, with time linear in the graph between two runs.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::goal::{Element, Labelling};
use super::letter::Label;
use super::plan::{Plan, Transition};
use super::program::Step;
use super::run::{Run, Semiring};
use crate::budget::Stop;

/// Rows have no values, and the plans are what is wanted.
struct Plans(Vec<Arc<Plan>>);

impl Semiring for Plans {
    type Table = ();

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

/// Gives `sink` the labels of each accepted run. The planner must keep all plans.
pub(super) fn each(
    run: &Run<'_>,
    mut sink: impl FnMut(&Labelling) -> ControlFlow<()>,
) -> Result<(), Stop> {
    let Some(((), stretches)) = run.complete(|| Plans(Vec::new()))? else { return Ok(()) };
    let mut plans = stretches.into_iter().flat_map(|stretch| stretch.0);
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
