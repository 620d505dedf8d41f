//! Every labelled model of a class, once.
//!
//! Two renamings give the same model exactly if they differ by an automorphism, so of each such
//! family only the least is wanted. Those are the renamings that keep the first point of each orbit
//! of the stabiliser chain ahead of the orbit's other points. All others would only repeat a model:
//! they are the permutations to avoid. Their automaton is built from those orbits, and the walk of
//! its complement lists what remains. Past the largest degree of a store, or where the automaton
//! would be too large to wait for, the same rule prunes the walk of all renamings.

use std::ops::ControlFlow;

use super::Sink;
use super::groups::refusal;
use super::prefixes::walk_within_blocks;
use crate::budget::{Budget, Stop};
use crate::logic::{Labeller, Model, Points, Problem};
use crate::perm::{self, Automaton, Effort, Step, Store, StoreKind};

/// The states, a few hundredths of a second's worth, that may be built before the first model.
const MAX_STATES: usize = 1 << 16;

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
    let Some(avoided) = avoided(blocks, &after, store, budget)? else {
        walk_within_blocks(blocks, &[], &mut |prefix| {
            if is_least(prefix, &after, blocks) { apply(prefix) } else { Step::Prune }
        });
        return budget.poll();
    };
    budget
        .stats()
        .add("permutations avoided", u32::try_from(avoided.count()).unwrap_or(u32::MAX).into());
    let mut images = Vec::new();
    avoided.walk_complement(&mut |prefix: &[u8]| {
        let last = prefix.len() - 1;
        images.truncate(last);
        images.push(prefix[last].into());
        if perm::keeps_block(blocks, prefix) { apply(&images) } else { Step::Prune }
    });
    budget.poll()
}

/// The store of the renamings that would repeat a model, unless it is too large.
fn avoided(
    blocks: &[u32],
    after: &[Option<usize>],
    kind: StoreKind,
    budget: &Budget,
) -> Result<Option<Box<dyn Store>>, Stop> {
    if blocks.len() > perm::MAX_DEGREE {
        return Ok(None);
    }
    let mut orbits: Vec<u64> = (0..blocks.len()).map(|point| 1 << point).collect();
    for point in (0..blocks.len()).rev() {
        after[point].into_iter().for_each(|earlier| orbits[earlier] |= orbits[point]);
    }
    let effort = Effort { max_states: MAX_STATES, proceed: &|| budget.poll().is_ok() };
    let automaton = Automaton::beyond_least_on_the_right(blocks, &orbits, effort);
    match automaton.and_then(|all| perm::store_of_avoided(all, blocks, kind, effort.proceed)) {
        Err(perm::Error::TooLarge) => Ok(None),
        store => store.map(Some).map_err(|error| refusal(error, budget)),
    }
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
