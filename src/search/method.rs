//! The choice among the exact methods of meeting each class once.

use super::results::{Goal, Halt};
use super::space::Space;
use super::tables::Tables;
use super::{Method, Options, augment, cosets, orderly, split};
use crate::budget::{Budget, Stop};
use crate::logic::{Count, Problem, Shard};

/// The intervals, some tens of milliseconds' worth, that go into finding out which method is best.
const TRIAL: u64 = 1 << 15;
/// The intervals, about half a million classes' worth, for an unknown of a problem without ties.
const LONGEST_LIST: u64 = 1 << 21;
/// The points among which double cosets are tried unasked. With fewer every method is quick; with
/// more, an automaton may have a state for each set of points.
const COSET_POINTS: std::ops::RangeInclusive<usize> = 4..=16;
/// The share of random combinations that must be models for double cosets to beat the orderly walk.
const LOOSE: f64 = 1.0 / 256.0;
/// The same against the tables, which take two or three nodes for a model.
const LOOSE_FOR_TABLES: f64 = 1.0 / 8.0;

/// The tables of a problem that has functions, unless the options are about another method.
pub(super) fn tables(problem: &Problem, options: &Options, goal: Goal<'_>) -> Option<Tables> {
    let is_usual = options.method == Method::Auto
        && options.walk.is_none()
        && options.store == crate::perm::StoreKind::Automaton;
    let is_wanted = is_usual || options.method == Method::Tables;
    (is_wanted && options.prune && options.eliminate_isomorphs)
        .then(|| Tables::of(problem, goal))?
}

/// Walks the space by the method of its options; by the usual one where that cannot take it.
pub(super) fn run(
    space: &Space<'_>,
    tables: Option<Tables>,
    goal: Goal<'_>,
    budget: &Budget,
    total: &mut Count,
) -> Result<(), Halt> {
    let (options, stats) = (space.options, budget.stats());
    // The first atoms of a function mostly point at atoms that are not there yet, which says little.
    let is_mapping = |id: &crate::logic::RelId| space.logic.relations[id.index()].columns.len() > 1;
    let may_augment = match options.method {
        Method::Auto | Method::Cosets => !space.functions.iter().any(is_mapping),
        method => method == Method::Augmentation,
    };
    let augmentation = match options.eliminate_isomorphs && may_augment {
        true => augment::Plan::new(space, budget)?,
        false => None,
    };
    let loose = if tables.is_some() { LOOSE_FOR_TABLES } else { LOOSE };
    if options.eliminate_isomorphs
        && by_cosets(space, augmentation.is_some(), loose, goal, budget, total)?
    {
        return Ok(());
    }
    if let Some(plan) = augmentation {
        stats.set("search method", "canonical augmentation");
        return split::run(space, &plan, goal, budget, total);
    }
    if let Some(tables) = tables {
        return tables.run(space.problem, options, goal, budget, total);
    }
    stats.set("search method", "orderly");
    split::run(space, &orderly::Sequence::new(space), goal, budget, total)
}

/// Walks the space by double cosets if that is asked for or looks best, and tells whether it did.
fn by_cosets(
    space: &Space<'_>,
    can_augment: bool,
    loose: f64,
    goal: Goal<'_>,
    budget: &Budget,
    total: &mut Count,
) -> Result<bool, Halt> {
    let options = space.options;
    let is_asked = options.method == Method::Cosets;
    let is_open = options.method == Method::Auto
        && options.patience.is_none()
        && options.walk.is_none()
        && options.store == crate::perm::StoreKind::Automaton
        && !matches!(goal, Goal::Find(_))
        && space.unknowns.len() > 1
        && COSET_POINTS.contains(&space.points.blocks().len());
    let Some(parts) = (is_asked || is_open).then(|| cosets::Factors::new(space)).flatten() else {
        return Ok(false);
    };
    // Augmentation is faster for each model, so it loses only to a count that visits none.
    let in_bulk = matches!(goal, Goal::Count) && parts.has_untied();
    if !is_asked && (can_augment && !in_bulk || is_small(space, budget)?) {
        return Ok(false);
    }
    let patience = match parts.ties.constraints.is_empty() {
        _ if is_asked => u64::MAX,
        true => LONGEST_LIST,
        false => TRIAL,
    };
    let Some(plan) = cosets::Plan::new(space, &parts, patience, budget)? else { return Ok(false) };
    let Some(ties) = space.part(&parts.ties, budget)? else { return Ok(true) };
    if !is_asked && plan.looseness(&ties, budget)? < loose {
        return Ok(false);
    }
    budget.stats().set("search method", "double cosets");
    budget.stats().set("store", options.store);
    budget.stats().set("classes of each unknown", format!("{:?}", plan.sizes()));
    split::run(&ties, &plan, goal, budget, total).map(|()| true)
}

/// Whether the other methods finish so soon that listing each unknown could only cost more.
fn is_small(space: &Space<'_>, budget: &Budget) -> Result<bool, Stop> {
    let (shard, patience) = (Shard::default(), Some(TRIAL));
    let options = Options { shard, patience, jobs: 1, burnside: false, ..space.options.clone() };
    match super::walk(space.problem, &options, Goal::Count, budget, &mut Count::default()) {
        Err(Halt::Stopped(Stop::Limit(_))) => budget.poll().map(|()| false),
        Err(Halt::Stopped(stop)) => Err(stop),
        _ => Ok(true),
    }
}
