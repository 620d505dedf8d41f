//! Every labelled model of a class, once.
//!
//! Two renamings give the same model exactly if they differ by an automorphism, so of each such
//! family only the least is wanted. Those are the renamings that keep the first point of each orbit
//! of the stabiliser chain ahead of the orbit's other points. All others would only repeat a model:
//! they are the permutations to avoid, they go into a store, and the walk of its complement lists
//! what remains. Among more points than are worth listing, the same rule prunes the walk directly.

use std::ops::ControlFlow;

use super::Sink;
use super::groups::refusal;
use super::prefixes::walk_within_blocks;
use crate::budget::{Budget, Stop};
use crate::logic::{Labeller, Model, Points, Problem};
use crate::perm::{Step, StoreKind};

/// The most points whose permutations to avoid are stored.
const MAX_STORED_POINTS: usize = 7;

/// Every model that is isomorphic to `model`, itself included, once each.
pub(crate) fn renamings(
    problem: &Problem,
    model: &Model,
    store: StoreKind,
    budget: &Budget,
    sink: Sink<'_>,
) -> Result<(), Stop> {
    let points = Points::of(&problem.bounds);
    let blocks = points.blocks();
    if blocks.is_empty() {
        let _ = sink(model.clone());
        return Ok(());
    }
    let after = predecessors(problem, &points, model, budget)?;
    let mut flow = ControlFlow::Continue(());
    let mut apply = |prefix: &[u32]| {
        if prefix.len() == blocks.len() {
            flow = sink(points.rename_model(&problem.logic, &problem.bounds, model, prefix));
        }
        if flow.is_break() || budget.poll().is_err() { Step::Stop } else { Step::Continue }
    };
    if blocks.len() > MAX_STORED_POINTS {
        walk_within_blocks(blocks, &[], &mut |prefix| {
            if is_least(prefix, &after, blocks) { apply(prefix) } else { Step::Prune }
        });
        return budget.poll();
    }
    let mut avoided = store.build(blocks.len()).map_err(|error| refusal(error, budget))?;
    let mut batch = Vec::new();
    walk_within_blocks(blocks, &[], &mut |prefix| {
        let in_order =
            |point: usize| after[point].is_none_or(|earlier| prefix[earlier] < prefix[point]);
        if prefix.len() == blocks.len() && !(0..prefix.len()).all(in_order) {
            batch.extend(prefix.iter().map(|&image| image as u8));
        }
        Step::Continue
    });
    avoided.insert_all(&batch);
    budget.stats().add("permutations avoided", (batch.len() / blocks.len()) as u64);
    let mut images = Vec::new();
    avoided.walk_complement(&mut |prefix: &[u8]| {
        let last = prefix.len() - 1;
        images.truncate(last);
        images.push(prefix[last].into());
        if blocks[last] == blocks[usize::from(prefix[last])] { apply(&images) } else { Step::Prune }
    });
    budget.poll()
}

/// For each point, the last earlier one that an automorphism takes to it while keeping all before.
fn predecessors(
    problem: &Problem,
    points: &Points,
    model: &Model,
    budget: &Budget,
) -> Result<Vec<Option<usize>>, Stop> {
    let count = points.blocks().len();
    let (mut after, mut labeller) = (vec![None; count], Labeller::default());
    let mut kept = 0;
    loop {
        labeller.label_model(&problem.logic, &problem.bounds, points, model, kept, budget)?;
        let orbits = labeller.orbits();
        let Some(first) = (kept..count)
            .filter(|&point| orbits[point] as usize != point)
            .map(|point| orbits[point] as usize)
            .min()
        else {
            return Ok(after);
        };
        (first + 1..count)
            .filter(|&point| orbits[point] as usize == first)
            .for_each(|point| after[point] = Some(first));
        kept = first + 1;
    }
}

/// Whether a prefix, whose own prefixes passed, goes on to a renaming that keeps the order.
fn is_least(prefix: &[u32], after: &[Option<usize>], blocks: &[u32]) -> bool {
    let last = prefix.len() - 1;
    if after[last].is_some_and(|earlier| prefix[earlier] > prefix[last]) {
        return false;
    }
    // Above each image there must be room for all the points that have to lie above it.
    let mut floors: Vec<Option<u32>> = prefix.iter().copied().map(Some).collect();
    let mut room = vec![1i32; blocks.len()];
    prefix.iter().for_each(|&image| room[image as usize] = 0);
    for point in (prefix.len()..blocks.len()).take_while(|&point| blocks[point] == blocks[last]) {
        floors.push(after[point].and_then(|earlier| floors[earlier]));
        floors[point].into_iter().for_each(|floor| room[floor as usize] -= 1);
    }
    let block = (0..blocks.len()).rev().filter(|&image| blocks[image] == blocks[last]);
    block
        .map(|image| room[image])
        .try_fold(0, |above, more| Some(above + more).filter(|&sum| sum >= 0))
        .is_some()
}
