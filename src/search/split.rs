//! Sharing a search tree among shards and threads.
//!
//! One thread opens the top of the tree, breadth first, until there are many more branches than
//! parts. With several shards that list depends on nothing but the problem and their number, so
//! processes that share nothing agree on it, and each takes every n-th branch. Threads then take
//! branches as they become free.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::results::{Goal, Halt, Results};
use super::space::Space;
use crate::budget::{Budget, Stop};
use crate::logic::Count;
use crate::threads;

/// The choices that lead from the root to a node.
pub(super) type Branch = Vec<u64>;

/// One thread's walk of a search tree.
pub(super) trait Tree {
    /// The branches just below this one; `None` for a leaf, or if they are too many to list.
    fn open(&mut self, branch: &Branch) -> Result<Option<Vec<Branch>>, Stop>;

    /// Walks all that lies below a branch.
    fn explore(&mut self, branch: &Branch, results: &mut Results<'_>) -> Result<(), Halt>;
}

/// Makes a thread's walk, which works within the given budget.
pub(super) trait Strategy: Sync {
    fn tree<'a>(&'a self, space: &'a Space<'a>, budget: &'a Budget) -> Box<dyn Tree + 'a>;
}

/// Branches for each shard or thread: enough to even out their very unequal sizes.
const BRANCHES_A_PART: usize = 256;

/// Walks this shard's part of the tree, and adds to `total` what it counted, even if stopped.
pub(super) fn run(
    space: &Space<'_>,
    strategy: &dyn Strategy,
    goal: Goal<'_>,
    budget: &Budget,
    total: &mut Count,
) -> Result<(), Halt> {
    let shard = space.options.shard;
    let jobs = if matches!(goal, Goal::Find(_)) { 1 } else { space.options.jobs.max(1) };
    let parts = if shard.parts > 1 { shard.parts.min(1 << 12) as usize * 4 } else { jobs };
    let (branches, exhausted) = match parts {
        1 => (vec![Branch::new()], true),
        _ => open_top(&mut *strategy.tree(space, budget), parts * BRANCHES_A_PART)?,
    };
    let ours: Vec<&Branch> = (0..)
        .zip(&branches)
        .filter(|(at, _)| at % shard.parts == shard.index)
        .map(|(_, branch)| branch)
        .collect();

    let (next, team) = (AtomicUsize::new(0), budget.child());
    let renamings = space.problem.bounds.renamings();
    let work = || {
        let (mut tree, mut results) = (strategy.tree(space, &team), Results::new(goal, &team));
        results.is_reported = space.options.patience.is_none();
        let mut turns = std::iter::from_fn(|| ours.get(next.fetch_add(1, Relaxed)));
        let result = turns.try_for_each(|branch| tree.explore(branch, &mut results));
        if result.is_err() {
            team.cancel();
        }
        (result, results.count(&renamings))
    };
    let outcomes = std::thread::scope(|scope| {
        let others: Vec<_> =
            (1..if exhausted { 1 } else { jobs }).map(|_| threads::spawn(scope, work)).collect();
        std::iter::once(work()).chain(others.into_iter().map(threads::join)).collect::<Vec<_>>()
    });
    let mut ending = Ok(());
    for (result, count) in outcomes {
        *total += count;
        // The thread that ended first has the reason; it cancelled the others.
        if result.is_err() && matches!(ending, Ok(()) | Err(Halt::Stopped(Stop::Cancelled))) {
            ending = result;
        }
    }
    ending
}

/// Branches that cover the tree, and whether none of them could be opened further.
fn open_top(tree: &mut dyn Tree, wanted: usize) -> Result<(Vec<Branch>, bool), Stop> {
    let (mut pending, mut closed) = (VecDeque::from([Branch::new()]), Vec::new());
    // A deep and narrow tree is given up on, or this one thread would do all the work.
    let mut attempts = 0..4 * wanted;
    while pending.len() + closed.len() < wanted
        && attempts.next().is_some()
        && let Some(branch) = pending.pop_front()
    {
        match tree.open(&branch)? {
            Some(children) => pending.extend(children),
            None => closed.push(branch),
        }
    }
    let exhausted = pending.is_empty();
    closed.extend(pending);
    Ok((closed, exhausted))
}
