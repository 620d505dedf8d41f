//! Several commands on several threads, with their outcomes in the file's order.
//!
//! The ceiling on memory is the whole process's, so a command that reaches it stops those that run
//! beside it. Each of them gets a second turn alone, and only one that is too large by itself stays
//! unknown.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock, mpsc};

use super::Runner;
use crate::budget::Stop;
use crate::solve::bounded::Refusal;
use crate::solve::{Each, Outcome, Verdict};
use crate::threads;

impl Runner<'_> {
    /// Hands the outcome of each chosen command to `each`.
    ///
    /// A command with an error of its own does not hold up the others: it is unknown, and the first
    /// such error is the result.
    pub fn answer_all(&self, jobs: usize, each: Each<'_>) -> Result<(), Refusal> {
        if self.chosen.len() == 1 {
            let _ = each(self.answer_first()?);
            return Ok(());
        }
        let (list, workers) = (self.commands.list(), jobs.min(self.chosen.len()));
        let frames = self.chosen.iter().map(|&command| self.commands.frames(command, self.fixed));
        let frames: Vec<_> = frames.collect();
        let (all, floor) = (self.budget.without_memory_stop(), RwLock::new(()));
        let answer = |place: usize| {
            let (index, command) = (self.chosen[place], &list[self.chosen[place]]);
            let frames = match &frames[place] {
                Ok(frames) => frames,
                Err(error) => {
                    return Outcome::new(&command.name, Verdict::Unknown, error.message());
                }
            };
            let turn = || self.search(&all.with_memory_stop()).answer(index, command, frames);
            let beside_others = floor.read().unwrap_or_else(PoisonError::into_inner);
            let (outcome, stop) = turn();
            drop(beside_others);
            if stop != Some(Stop::Memory) {
                return outcome;
            }
            let _alone = floor.write().unwrap_or_else(PoisonError::into_inner);
            crate::memory::release();
            let outcome = if workers > 1 { turn().0 } else { outcome };
            crate::memory::release();
            outcome
        };
        let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
        let claim = || Some(next.fetch_add(1, Relaxed)).filter(|&place| place < frames.len());
        std::thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, workers) {
                threads::spawn(scope, move || {
                    while claim().is_some_and(|at| sender.send((at, answer(at))).is_ok()) {}
                });
            }
            let _ = in_order(receiver, each);
            all.cancel();
        });
        frames.into_iter().find_map(Result::err).map_or(Ok(()), |error| Err(error.into()))
    }
}

/// Hands over numbered outcomes by their numbers, from 0, each as soon as it is its turn.
fn in_order(arriving: mpsc::Receiver<(usize, Outcome)>, each: Each<'_>) -> ControlFlow<()> {
    let (mut waiting, mut due) = (BTreeMap::new(), 0);
    for (place, outcome) in arriving {
        waiting.insert(place, outcome);
        while let Some(outcome) = waiting.remove(&due) {
            each(outcome)?;
            due += 1;
        }
    }
    ControlFlow::Continue(())
}
