//! Two engines on one problem, until one of them has the answer.
//!
//! The favourite starts alone on the caller's thread, which settles most problems. After that a
//! referee shares the time between the two by pausing their budgets, so no work is lost to restarts.
//! The shares start at the odds, and follow the engine that finds classes faster.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::engines::Engine;
use crate::budget::{Budget, Stop};
use crate::threads;

/// How long the favourite runs alone.
const START: Duration = Duration::from_millis(12);
/// A turn of each engine.
const ROUND: Duration = Duration::from_millis(24);
/// The classes from which what an engine has found outweighs the odds.
const TELLING: f64 = 32.0;
/// The longest odds that still leave an engine its turn.
const MAX_ODDS: f64 = 16.0;
/// At these odds the outsider is dropped.
const HOPELESS: f64 = 200.0;

/// Two engines, with how much more time the first is worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Race {
    pub favourite: Engine,
    pub outsider: Engine,
    pub odds: f64,
}

/// What the engine in a lane came to. The favourite has lane 0.
type Finish<T> = (usize, Result<T, Stop>);

impl Race {
    /// The first answer of `run` on either engine, with the engine that gave it.
    ///
    /// An engine that meets a limit of its own drops out. So does the outsider once half of the
    /// memory is in use, since the ceiling is one for both. If both drop out, the favourite's
    /// reason is given.
    pub fn run<T: Send>(
        self,
        jobs: usize,
        budget: &Budget,
        run: &(impl Fn(Engine, &Budget) -> Result<T, Stop> + Sync),
    ) -> Result<(Engine, T), Stop> {
        let (engines, lanes) = ([self.favourite, self.outsider], [budget.child(), budget.child()]);
        let (sender, finishes) = mpsc::channel();
        let start = |lane: usize| {
            let (sender, budget) = (sender.clone(), &lanes[lane]);
            move || {
                let _ =
                    sender.send((lane, budget.poll().and_then(|()| run(engines[lane], budget))));
                // The referee leaves once both senders are gone.
                drop(sender);
            }
        };
        let (favourite, outsider) = (start(0), start(1));
        drop(sender);
        let referee = Referee { race: self, jobs, budget, lanes: &lanes };
        let (lane, answer) = std::thread::scope(|scope| {
            let verdict = scope.spawn(move || {
                let result = referee.preside(&finishes, || drop(threads::spawn(scope, outsider)));
                referee.lanes.iter().for_each(Budget::cancel);
                result
            });
            favourite();
            threads::join(verdict)
        })?;
        Ok((engines[lane], answer))
    }

    /// The odds, given the classes that each had found after each turn. Only the later half of the
    /// turns counts, since a solver slows down as the classes run out.
    fn odds_after(self, history: &[[u64; 2]]) -> f64 {
        let (then, now) = (history[(history.len() - 1) / 2], history[history.len() - 1]);
        let [ours, theirs] = [0, 1].map(|lane| (now[lane] - then[lane]) as f64);
        match self.favourite {
            // It finds all its models at once, so it shows no progress.
            Engine::Automaton => self.odds,
            _ => (ours + self.odds * TELLING) / (theirs + TELLING),
        }
    }
}

#[derive(Clone, Copy)]
struct Referee<'a> {
    race: Race,
    jobs: usize,
    budget: &'a Budget,
    lanes: &'a [Budget; 2],
}

impl Referee<'_> {
    /// Gives out turns until there is an answer, and tells its lane.
    fn preside<T>(
        self,
        finishes: &Receiver<Finish<T>>,
        start_outsider: impl FnOnce(),
    ) -> Result<(usize, T), Stop> {
        let (mut waiting, mut stops) = (Some(start_outsider), [None, None]);
        let (mut turn, mut length, mut history) = (0, START, vec![[0; 2]]);
        loop {
            match finishes.recv_timeout(length) {
                Ok((lane, Ok(answer))) => return Ok((lane, answer)),
                Ok((_, Err(fault @ Stop::Fault(_)))) => return Err(fault),
                Ok((lane, Err(stop))) => stops[lane] = Some(stop),
                Err(RecvTimeoutError::Timeout) => turn = 1 - turn,
                Err(RecvTimeoutError::Disconnected) => {
                    return self.budget.poll().and(Err(stops[0].take().unwrap_or(Stop::Cancelled)));
                }
            }
            self.budget.poll()?;
            waiting.take().into_iter().for_each(|start| start());
            history.push(self.lanes.each_ref().map(Budget::classes_found));
            let odds = self.race.odds_after(&history);
            if stops == [None, None] && (odds > HOPELESS || self.is_memory_short()) {
                self.lanes[1].cancel();
                stops[1] = Some(Stop::Cancelled);
            }
            let share = self.jobs as f64 / (1.0 + odds.clamp(1.0 / MAX_ODDS, MAX_ODDS));
            let take_turns = stops == [None, None] && share < 1.0;
            self.lanes[0].pause(take_turns && turn == 1 && self.jobs == 1);
            self.lanes[1].pause(take_turns && turn == 0);
            length = match take_turns {
                true => ROUND.mul_f64([1.0 - share, share][turn]),
                false => ROUND,
            };
        }
    }

    fn is_memory_short(self) -> bool {
        self.budget.max_memory().is_some_and(|max| self.budget.reserve(max / 2).is_err())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RACE: Race = Race { favourite: Engine::Search, outsider: Engine::Sat, odds: 3.0 };

    fn for_ever(budget: &Budget) -> Result<(), Stop> {
        loop {
            budget.poll()?;
            std::thread::yield_now();
        }
    }

    #[test]
    fn either_engine_ends_a_rival_that_would_never_finish() {
        for (winner, jobs) in [(Engine::Search, 1), (Engine::Sat, 1), (Engine::Sat, 8)] {
            let run =
                |engine, budget: &Budget| if engine == winner { Ok(()) } else { for_ever(budget) };
            assert_eq!(RACE.run(jobs, &Budget::default(), &run), Ok((winner, ())));
        }
    }

    #[test]
    fn the_outsider_stands_in_and_the_favourite_names_the_limit() {
        let limit = |engine: Engine| Stop::Limit(engine.to_string());
        let only_sat =
            |engine, _: &Budget| if engine == Engine::Sat { Ok(()) } else { Err(limit(engine)) };
        assert_eq!(RACE.run(1, &Budget::default(), &only_sat), Ok((Engine::Sat, ())));
        let neither = |engine, _: &Budget| Err::<(), _>(limit(engine));
        assert_eq!(RACE.run(1, &Budget::default(), &neither), Err(limit(Engine::Search)));
    }

    #[test]
    fn the_odds_follow_recent_progress() {
        assert_eq!(RACE.odds_after(&[[0, 0], [0, 0]]), RACE.odds);
        assert!(RACE.odds_after(&[[0, 0], [10, 500]]) < 1.0);
        assert!(RACE.odds_after(&[[0, 0], [10, 500], [20, 501]]) > RACE.odds);
    }

    #[test]
    fn the_callers_limit_ends_both() {
        let budget = Budget::new(Some(3 * ROUND), None);
        assert_eq!(RACE.run(1, &budget, &|_, budget| for_ever(budget)), Err(Stop::Timeout));
    }
}
