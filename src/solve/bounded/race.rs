//! Two engines on one problem, until one of them has the answer.
//!
//! The favourite starts alone on the caller's thread, which settles most problems. After that a
//! referee shares the time between the two by pausing their budgets, so no work is lost to restarts.
//! The shares start at the odds, and follow the engine that finds classes faster for its time.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::engines::Engine;
use crate::budget::{Budget, Stop};
use crate::threads;

/// How long the favourite runs alone, at least.
const START: Duration = Duration::from_millis(12);
/// A turn of each engine.
const ROUND: Duration = Duration::from_millis(24);
/// The seconds of a trial at even odds, which then costs a long race little.
const TRIAL: f64 = 0.2;
/// The seconds in which the odds on the automaton double: a rival that can win mostly does so early.
const FADING: f64 = 10.0;
/// The classes from which what an engine has found outweighs the odds.
const TELLING: f64 = 12.0;
/// The longest odds that still leave an engine its turn.
const MAX_ODDS: f64 = 16.0;
/// At these odds the outsider is dropped: the favourite finds classes 300 times as fast.
const HOPELESS: f64 = 90_000.0;

/// Two engines, with how much more time the first is worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Race {
    pub favourite: Engine,
    pub outsider: Engine,
    pub odds: f64,
    /// How much longer than usual the favourite runs alone.
    pub head_start: Duration,
    /// Whether it starts at even odds, to find out which engine is the faster.
    pub is_trial: bool,
}

/// The classes that an engine has found, and the seconds that it has had.
#[derive(Clone, Copy, Default)]
struct Progress {
    classes: f64,
    seconds: f64,
}

/// What the engine in a lane came to. The favourite has lane 0.
type Finish<T> = (usize, Result<T, Stop>);

impl Race {
    pub fn new(favourite: Engine, outsider: Engine, odds: f64) -> Race {
        Race { favourite, outsider, odds, head_start: Duration::ZERO, is_trial: false }
    }

    /// Whether both engines have had enough turns by this time for the winner to be the faster.
    pub fn is_contested_after(self, elapsed: Duration) -> bool {
        elapsed > self.head_start + START + 4 * ROUND
    }

    /// The first answer of `run` on either engine, with the engine that gave it.
    ///
    /// An engine that meets a limit of its own drops out. So does the outsider once half of the
    /// memory is in use, since the ceiling is one for both. But where the automaton is the favourite,
    /// it is its tables that take the memory, and it drops out just below the ceiling. If both drop
    /// out, the favourite's reason is given.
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

    /// The odds, given the progress of both after each turn.
    ///
    /// Both list the same classes, so each is credited with those that it would have found with all
    /// the time. The later half of the turns counts most, since a solver slows down as the classes
    /// run out. The ratio is squared, because only the faster engine's time is of any use.
    fn odds_after(self, history: &[[Progress; 2]]) -> f64 {
        let (then, now) = (history[(history.len() - 1) / 2], history[history.len() - 1]);
        let time = now[0].seconds + now[1].seconds;
        // It finds all its models at once, so it shows no progress.
        if self.favourite == Engine::Automaton {
            return self.odds * (1.0 + time / FADING);
        }
        let rate = |classes: f64, seconds: f64| classes / seconds.max(START.as_secs_f64());
        let [ours, theirs] = [0, 1].map(|lane| {
            let (then, now) = (then[lane], now[lane]);
            let recent = rate(now.classes - then.classes, now.seconds - then.seconds);
            0.75 * recent + 0.25 * rate(now.classes, now.seconds)
        });
        let odds = if self.is_trial && time < TRIAL { 1.0 } else { self.odds };
        ((ours * time + odds.sqrt() * TELLING) / (theirs * time + TELLING)).powi(2)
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
        let (mut turn, mut length) = (0, START + self.race.head_start);
        let (mut history, mut running) = (vec![[Progress::default(); 2]], [true, false]);
        loop {
            match finishes.recv_timeout(length) {
                Ok((lane, Ok(answer))) => return Ok((lane, answer)),
                Ok((_, Err(fault @ Stop::Fault(_)))) => return Err(fault),
                Ok((lane, Err(stop))) => stops[lane] = stops[lane].take().or(Some(stop)),
                Err(RecvTimeoutError::Timeout) => turn = 1 - turn,
                Err(RecvTimeoutError::Disconnected) => {
                    return self.budget.poll().and(Err(stops[0].take().unwrap_or(Stop::Cancelled)));
                }
            }
            self.budget.poll()?;
            let last = history[history.len() - 1];
            history.push([0, 1].map(|lane| Progress {
                classes: self.lanes[lane].classes_found() as f64,
                seconds: last[lane].seconds + length.as_secs_f64() * f64::from(running[lane]),
            }));
            let odds = self.race.odds_after(&history);
            let has_tables = self.race.favourite == Engine::Automaton;
            if stops == [None, None] && has_tables && self.is_memory_below(0.1) {
                self.lanes[0].cancel();
                stops[0] = Some(Stop::Memory);
            } else if stops == [None, None]
                && (odds > HOPELESS || !has_tables && self.is_memory_below(0.5))
            {
                self.lanes[1].cancel();
                (stops[1], waiting) = (Some(Stop::Cancelled), None);
            }
            waiting.take().into_iter().for_each(|start| start());
            let share = self.jobs as f64 / (1.0 + odds.clamp(1.0 / MAX_ODDS, MAX_ODDS));
            let take_turns = stops == [None, None] && share < 1.0;
            running = [!take_turns || turn == 0 || self.jobs > 1, !take_turns || turn == 1];
            self.lanes.iter().zip(running).for_each(|(lane, running)| lane.pause(!running));
            length = match take_turns {
                true => ROUND.mul_f64([1.0 - share, share][turn]),
                false => ROUND,
            };
        }
    }

    /// Whether less than this share of the memory is left.
    fn is_memory_below(self, share: f64) -> bool {
        let is_short = |max: u64| self.budget.reserve((max as f64 * share) as u64).is_err();
        self.budget.max_memory().is_some_and(is_short)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RACE: Race = Race {
        favourite: Engine::Search,
        outsider: Engine::Sat,
        odds: 4.0,
        head_start: Duration::ZERO,
        is_trial: false,
    };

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
        let odds = |turns: &[[f64; 2]]| {
            let turn = |(at, classes): (usize, &[f64; 2])| {
                [0, 1].map(|lane| Progress {
                    classes: classes[lane],
                    seconds: [0.8, 0.2][lane] * at as f64,
                })
            };
            RACE.odds_after(
                &[[0.0; 2]].iter().chain(turns).enumerate().map(turn).collect::<Vec<_>>(),
            )
        };
        assert_eq!(odds(&[[0.0, 0.0]]), RACE.odds);
        assert!(odds(&[[500.0, 400.0]]) < 1.0 / 8.0);
        assert!(odds(&[[1000.0, 400.0], [2000.0, 401.0]]) > RACE.odds);
    }

    #[test]
    fn the_callers_limit_ends_both() {
        let budget = Budget::new(Some(3 * ROUND), None);
        assert_eq!(RACE.run(1, &budget, &|_, budget| for_ever(budget)), Err(Stop::Timeout));
    }
}
