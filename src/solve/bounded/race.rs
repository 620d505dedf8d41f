//! Two engines on one problem, until one of them has the answer.
//!
//! Each runs on its own thread and budget. With one job the referee lets only one of them run at
//! a time, by pausing the other's budget, so no work is lost to restarts. The favourite then has a
//! little more than half of the time.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::engines::Engine;
use crate::budget::{Budget, Stop};
use crate::threads;

/// The turns of the favourite and of the outsider on one core.
const TURNS: [Duration; 2] = [Duration::from_millis(24), Duration::from_millis(20)];

/// The first answer of `run` on either engine, with the engine that gave it.
///
/// An engine that meets a limit of its own drops out. So does the outsider once half of the memory
/// is in use, since the ceiling is one for both. If both drop out, the favourite's reason is given.
pub(super) fn race<T: Send>(
    engines: [Engine; 2],
    jobs: usize,
    budget: &Budget,
    run: &(impl Fn(Engine, &Budget) -> Result<T, Stop> + Sync),
) -> Result<(Engine, T), Stop> {
    let budgets = [budget.child(), budget.child()];
    budgets[1].pause(true);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for (lane, budget) in budgets.iter().enumerate() {
            let sender = sender.clone();
            threads::spawn(scope, move || {
                drop(sender.send((lane, budget.poll().and_then(|()| run(engines[lane], budget)))));
            });
        }
        drop(sender);
        let (mut turn, mut stops) = (0, [None, None]);
        let result = loop {
            match receiver.recv_timeout(TURNS[turn]) {
                Ok((lane, Ok(answer))) => break Ok((engines[lane], answer)),
                Ok((_, Err(fault @ Stop::Fault(_)))) => break Err(fault),
                Ok((lane, Err(stop))) => stops[lane] = Some(stop),
                Err(RecvTimeoutError::Timeout) => turn = 1 - turn,
                Err(RecvTimeoutError::Disconnected) => {
                    break budget.poll().and(Err(stops[0].take().unwrap_or(Stop::Cancelled)));
                }
            }
            let both = stops == [None, None] && budget.poll().is_ok();
            if both && budget.max_memory().is_some_and(|max| budget.reserve(max / 2).is_err()) {
                budgets[1].cancel();
                stops[1] = Some(Stop::Memory);
            }
            for (lane, budget) in budgets.iter().enumerate() {
                budget.pause(both && jobs == 1 && lane != turn);
            }
        };
        budgets.iter().for_each(Budget::cancel);
        result
    })
}
