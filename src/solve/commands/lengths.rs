//! The search through the lengths of a trace, with the prover for all lengths beside it.
//!
//! Unrolling its loop by one state makes a lasso longer and keeps its trace, so a length without a
//! model rules out all shorter ones. The length is doubled and then bisected, and a command without
//! a model is spared most of the lengths.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::rivals::{Terms, Winner};
use super::search::{Attempt, Search};
use crate::budget::{Budget, Stop};
use crate::lang::commands::{Cut, Frame, How, MAX_STATES};
use crate::solve::Outcome;
use crate::solve::bounded::Engine;
use crate::traces::{self, Proof};

/// Where all lengths count, lassos of so many states are tried whatever the prover has seen. Longer
/// ones wait until it has met paths of half their length, so a true property wastes little on them.
const EAGER_STATES: usize = 16;
/// Most commands with bounded steps are over by then, and never start the prover.
const DELAY: Duration = Duration::from_millis(100);
/// The prover's share of one thread under bounded steps, where it may win by far or never finish.
const SHARE: f64 = 0.125;
/// Where all lengths count, the two share a thread evenly for so long. Most lassos are short and
/// found by then, so the prover gets more afterwards.
const EVEN: Duration = Duration::from_millis(200);
const LATER_SHARE: f64 = 0.8;
/// The states of the lasso on which the core of a proved command is sought: as
/// many as a command has by default.
pub(super) const EXAMINED_STATES: u32 = 10;

impl Search<'_> {
    /// Whether traces of any length count.
    pub(super) fn is_unbounded(self, frame: &dyn Frame) -> bool {
        frame.is_unbounded() || self.any_length && frame.steps().is_some()
    }

    /// The numbers of states that are searched.
    pub(super) fn lengths(self, frame: &dyn Frame) -> RangeInclusive<u32> {
        match frame.steps() {
            Some(_) if self.any_length => 1..=MAX_STATES,
            steps => steps.unwrap_or(1..=1),
        }
    }

    /// A model with the fewest states, or an attempt without one if there is none. Where traces of
    /// any length count, that comes with its proof.
    pub(super) fn shortest<'f>(
        self,
        frame: &'f dyn Frame,
    ) -> Result<(Attempt<'f>, Option<Proof>), Stop> {
        let (lengths, is_unbounded) = (self.lengths(frame), self.is_unbounded(frame));
        let may_prove = frame.steps().is_some() && self.engines.engine == Engine::Auto;
        let winner = match is_unbounded || may_prove {
            true => self.double_or_prove(frame)?,
            false => Winner::Usual(self.double(frame, &|_| Ok(()))?),
        };
        let (mut least, mut best) = match winner {
            Winner::Usual(range) => range,
            Winner::Helper(proof) => {
                let states = if is_unbounded { EXAMINED_STATES } else { *lengths.end() };
                let how = How { cut: Cut::Holds, ..self.how(states) };
                let attempt =
                    Attempt { encoding: frame.encode(how, self.budget)?, states, found: None };
                return Ok((attempt, is_unbounded.then_some(proof)));
            }
        };
        while best.found.is_some() && least < best.states {
            match self.attempt(frame, (least + best.states) / 2)? {
                Attempt { found: None, states, .. } => least = states + 1,
                shorter => best = shorter,
            }
        }
        Ok((best, None))
    }

    /// The first attempt with a model, or the last, and the fewest states that are not ruled out.
    /// `admit` may hold up each length.
    fn double<'f>(
        self,
        frame: &'f dyn Frame,
        admit: &dyn Fn(u32) -> Result<(), Stop>,
    ) -> Result<(u32, Attempt<'f>), Stop> {
        let (mut least, most) = self.lengths(frame).into_inner();
        let mut states = least;
        loop {
            let attempt = self.attempt(frame, states)?;
            if attempt.found.is_none() && states == most && self.is_unbounded(frame) {
                return Err(too_long());
            } else if attempt.found.is_some() || states == most {
                return Ok((least, attempt));
            }
            (least, states) = (states + 1, if 3 * states > most { most } else { 2 * states });
            drop(attempt);
            admit(states)?;
        }
    }

    fn double_or_prove(self, frame: &dyn Frame) -> Result<Winner<(u32, Attempt<'_>), Proof>, Stop> {
        let is_needed = self.is_unbounded(frame);
        let admitted = AtomicUsize::new(if is_needed { EAGER_STATES } else { usize::MAX });
        let (is_waiting, refusal) = (AtomicBool::new(false), std::sync::OnceLock::new());
        let search = |budget: &Budget| {
            Search { budget, ..self }.double(frame, &|states| {
                while states as usize > admitted.load(Relaxed) {
                    is_waiting.store(true, Relaxed);
                    budget.poll()?;
                    if let Some(stop) = refusal.get() {
                        return Err(Stop::clone(stop));
                    }
                    std::thread::sleep(Duration::from_millis(1));
                }
                is_waiting.store(false, Relaxed);
                Ok(())
            })
        };
        let prove = |budget: &Budget| {
            let explored = |length: usize| _ = admitted.fetch_max(2 * length, Relaxed);
            let problem = Search { budget, ..self }.encode_unbounded(frame, true);
            let proof =
                problem.and_then(|p| traces::refute(&p, &self.engines.sat, budget, &explored));
            match &proof {
                Ok(None) => admitted.store(usize::MAX, Relaxed),
                Err(stop) => drop(refusal.set(stop.clone())),
                Ok(Some(_)) => {}
            }
            proof
        };
        let started = Instant::now();
        let share = || match is_needed {
            true if is_waiting.load(Relaxed) => 1.0,
            true if started.elapsed() < EVEN => 0.5,
            true => LATER_SHARE,
            false => SHARE,
        };
        let delay = if is_needed { Duration::ZERO } else { DELAY };
        self.with_helper(Terms { delay, share: &share, is_needed }, search, prove)
    }

    /// Whether the facts have no trace of any length.
    pub(super) fn facts_have_no_trace(self, frame: &dyn Frame) -> Result<bool, Stop> {
        let facts = self.encode_unbounded(frame, false)?;
        Ok(traces::refute(&facts, &self.engines.sat, self.budget, &|_| {})?.is_some())
    }
}

/// The limit that a search through all lengths ends at.
pub(super) fn too_long() -> Stop {
    Stop::Limit(format!("lassos of more than {MAX_STATES} states are not searched"))
}

/// Adds a proof to the outcome.
pub(super) fn record(Proof { clauses, rounds }: Proof, outcome: &mut Outcome) {
    let method = if rounds == 0 { "IC3" } else { "IC3 with k-liveness" };
    outcome.notes.push(format!(
        "for traces of any length, by {method}; an invariant of {} clause(s) was checked",
        clauses.len()
    ));
    outcome.details.method = Some(method.into());
    outcome.details.clauses = Some(clauses);
}
