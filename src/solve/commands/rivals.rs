//! A second way to a command's verdict, beside the usual one.
//!
//! The helper starts only once the command has proved slow. It runs freely while a thread is spare,
//! and otherwise takes turns with the usual way, by pausing their budgets.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::search::Search;
use crate::budget::{Budget, Stop};
use crate::logic::Problem;
use crate::solve::bounded::{Checked, Engine};
use crate::threads;

/// A turn of each. It is long enough that the caches' refilling does not count.
const ROUND: Duration = Duration::from_millis(40);

/// A problem that is solved sooner is solved by one thread, and so always gives the same model.
const SLOW: Duration = Duration::from_millis(300);

/// How a helper is run.
pub(super) struct Terms<'a> {
    /// How long the usual way runs alone.
    pub delay: Duration,
    /// The helper's present share of the time, from 0 to 1, while no thread is spare.
    pub share: &'a (dyn Fn() -> f64 + Sync),
    /// Whether to wait for the helper if the usual way reaches a limit of its own.
    pub is_needed: bool,
}

/// Who had the answer.
pub(super) enum Winner<A, B> {
    Usual(A),
    Helper(B),
}

impl Search<'_> {
    /// Solves a problem, in a second encoding too once it has proved slow and a thread is spare.
    pub(super) fn solve_twice(self, problem: &Problem) -> Result<Option<Checked>, Stop> {
        if !matches!(self.engines.engine, Engine::Auto | Engine::Sat) {
            return self.solve(problem);
        }
        let mut rival = self.engines_with(Engine::Sat);
        rival.sat.is_rival = true;
        let (Winner::Usual(found) | Winner::Helper(found)) = self.with_helper(
            Terms { delay: SLOW, share: &|| 0.0, is_needed: false },
            |budget| Search { budget, ..self }.solve(problem),
            |budget| rival.find(problem.into(), &budget.with_own_stats()).map(Some),
        )?;
        Ok(found)
    }

    /// The first answer. A helper may drop out with `None` or at a limit; one that is not needed
    /// also does once half of the memory is in use, since the ceiling is one for both.
    pub(super) fn with_helper<A, B: Send>(
        self,
        terms: Terms<'_>,
        usual: impl FnOnce(&Budget) -> Result<A, Stop>,
        helper: impl FnOnce(&Budget) -> Result<Option<B>, Stop> + Send,
    ) -> Result<Winner<A, B>, Stop> {
        let (lanes, (sender, ended)) =
            ([self.budget.child(), self.budget.child()], mpsc::channel());
        let [ours, theirs] = &lanes;
        let is_short =
            || self.budget.max_memory().is_some_and(|max| self.budget.reserve(max / 2).is_err());
        let share = || if self.has_spare_thread() { None } else { Some((terms.share)()) };
        let referee = move || {
            // The channel closes once the usual way has the last word, and hears if it gives up.
            let mut event = ended.recv_timeout(terms.delay);
            while event == Err(RecvTimeoutError::Timeout) && share() == Some(0.0) {
                event = ended.recv_timeout(ROUND);
            }
            if event == Err(RecvTimeoutError::Disconnected) || !terms.is_needed && is_short() {
                return Ok(None);
            }
            std::thread::scope(|scope| {
                let helping = threads::spawn(scope, || {
                    let answer = helper(theirs);
                    if matches!(answer, Ok(Some(_)) | Err(Stop::Fault(_))) {
                        ours.cancel();
                    }
                    answer
                });
                let mut is_helpers_turn = false;
                while event == Err(RecvTimeoutError::Timeout) && !helping.is_finished() {
                    let share = share();
                    is_helpers_turn =
                        share.is_some_and(|s| s >= 1.0 || s > 0.0 && !is_helpers_turn);
                    ours.pause(is_helpers_turn && share < Some(1.0));
                    theirs.pause(share.is_some() && !is_helpers_turn);
                    if !terms.is_needed && is_short() {
                        theirs.cancel();
                    }
                    let part = share.map_or(1.0, |s| if is_helpers_turn { s } else { 1.0 - s });
                    event = ended.recv_timeout(ROUND.mul_f64(part));
                }
                [ours, theirs].iter().for_each(|lane| lane.pause(false));
                threads::join(helping)
            })
        };
        let (answer, help) = std::thread::scope(|scope| {
            let referee = threads::spawn(scope, referee);
            let answer = usual(ours);
            if terms.is_needed && matches!(answer, Err(Stop::Limit(_))) {
                let _ = sender.send(());
            } else {
                theirs.cancel();
            }
            drop(sender);
            (answer, threads::join(referee))
        });
        match (answer, help) {
            (Err(fault @ Stop::Fault(_)), _) | (_, Err(fault @ Stop::Fault(_))) => Err(fault),
            (Ok(answer), _) => Ok(Winner::Usual(answer)),
            (_, Ok(Some(answer))) => Ok(Winner::Helper(answer)),
            (Err(Stop::Limit(_)), Err(stop)) if terms.is_needed => Err(stop),
            (Err(stop), _) => Err(stop),
        }
    }
}
