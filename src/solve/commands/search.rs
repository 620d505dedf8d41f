//! The verdict of one command: the search for a model through its frames and lengths of trace.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use super::another::landmark;
use super::evaluate::blame;
use super::unrolling::FIRST_DEPTH;
use super::{lengths, longest};
use crate::budget::{Budget, Stop};
use crate::formats::Source;
use crate::lang::commands::{Command, Encoding, Frame, Frames, How};
use crate::logic::{Model, Objective, Problem, Sense};
use crate::solve::bounded::{Checked, Engine, Engines, Task, verify};
use crate::solve::{Options, Outcome, Verdict};

/// What one command is answered with.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub sources: &'a [Source],
    pub engines: &'a Engines,
    pub options: &'a Options,
    pub budget: &'a Budget,
    /// See [`Runner`](super::Runner).
    pub any_length: bool,
    pub busy: &'a AtomicUsize,
}

/// A problem that was solved, with its model if it has one.
pub(super) struct Attempt<'a> {
    pub encoding: Box<dyn Encoding + 'a>,
    pub states: u32,
    pub found: Option<Checked>,
}

impl Search<'_> {
    /// How the options have a lasso of so many states encoded, at the first depth of recursion.
    pub fn how(self, states: u32) -> How {
        let Options { no_overflow, core: goal_by_line, unroll, .. } = *self.options;
        let depth = FIRST_DEPTH.min(unroll.unwrap_or(FIRST_DEPTH));
        How { states, no_overflow, goal_by_line, depth, ..How::default() }
    }

    /// Whether each command under way could have a second thread.
    pub fn has_spare_thread(self) -> bool {
        2 * self.busy.load(Relaxed) <= self.engines.search.jobs
    }

    /// The outcome of the command at this place, with the reason if it is unknown.
    pub fn answer(
        self,
        place: usize,
        command: &Command,
        frames: &Frames<'_>,
    ) -> (Outcome, Option<Stop>) {
        let mut outcome = Outcome::new(&command.name, Verdict::Unknown, frames[0].scope());
        (outcome.expected, outcome.details.command) = (command.expect, Some(place));
        self.budget.stats().begin(&command.name);
        self.busy.fetch_add(1, Relaxed);
        let stop = self.decide(command.is_check, frames, &mut outcome).err();
        self.busy.fetch_sub(1, Relaxed);
        if let Some(stop) = &stop {
            (outcome.verdict, outcome.summary) = (Verdict::Unknown, stop.to_string());
            outcome.notes.extend(frames.last().and_then(|frame| self.dearest_lines(&**frame)));
        }
        (outcome, stop)
    }

    fn decide(
        self,
        is_check: bool,
        frames: &Frames<'_>,
        outcome: &mut Outcome,
    ) -> Result<(), Stop> {
        let [with_model, without] = match is_check {
            true => [Verdict::Fails, Verdict::Holds],
            false => [Verdict::Found, Verdict::None],
        };
        // The last `run` of a chain that had a model.
        let mut earlier: Option<(&dyn Frame, Attempt<'_>)> = None;
        for (round, frame) in (1..).zip(frames) {
            let (frame, started) = (&**frame, Instant::now());
            outcome.summary = frame.scope();
            let (mut attempt, proof) = match earlier.as_ref().filter(|_| !frame.is_check()) {
                Some((_, base)) => (self.extend(base, frame)?, None),
                None => self.shortest(frame)?,
            };
            outcome.notes = frame.notes().to_vec();
            let is_last = round == frames.len() || frame.is_check() == attempt.found.is_some();
            let mut shown = frame;
            if !is_last {
                earlier = attempt.found.is_some().then_some((frame, attempt)).or(earlier);
                continue;
            } else if attempt.found.is_none()
                && !frame.is_check()
                && let Some(base) = earlier
            {
                (shown, attempt) = base;
                outcome.summary = shown.scope();
                outcome.notes.push("the next run of the chain cannot extend this instance".into());
            } else if attempt.found.is_some()
                && self.options.smallest
                && (frame.is_check() || round == 1)
            {
                attempt = self.shrink(frame, attempt, outcome)?;
            }
            if let Some(found) = &attempt.found {
                outcome.verdict = with_model;
                self.present(shown, &*attempt.encoding, found, outcome);
            } else {
                outcome.verdict = without;
                proof.into_iter().for_each(|proof| lengths::record(proof, outcome));
                self.explain(frame, &*attempt.encoding, started.elapsed(), outcome);
            }
            break;
        }
        Ok(())
    }

    /// The engines with this one in the place of `auto`.
    pub fn engines_with(self, engine: Engine) -> Engines {
        Engines { engine, search: self.engines.search.clone(), sat: self.engines.sat.clone() }
    }

    /// Solves one encoding of the frame.
    pub fn attempt_as<'f>(self, frame: &'f dyn Frame, how: How) -> Result<Attempt<'f>, Stop> {
        let encoding = frame.encode(how, self.budget)?;
        // The second thread of a temporal command is the prover's.
        let found = match self.engines.search.jobs > 1 && frame.steps().is_none() {
            true => self.solve_twice(encoding.problem())?,
            false => self.solve(encoding.problem())?,
        };
        Ok(Attempt { encoding, states: how.states, found })
    }

    pub fn solve(self, problem: &Problem) -> Result<Option<Checked>, Stop> {
        self.engines.find(Task::of_command(problem), self.budget)
    }

    /// A model with the fewest atoms, and among those the fewest states.
    fn shrink<'f>(
        self,
        frame: &'f dyn Frame,
        mut best: Attempt<'f>,
        outcome: &mut Outcome,
    ) -> Result<Attempt<'f>, Stop> {
        let mut fewest = None;
        let is_unbounded = self.is_unbounded(frame);
        let most = if is_unbounded { best.states } else { longest(frame) };
        for states in best.states..=most {
            match self.fewest_atoms(frame, states) {
                Ok(Some((attempt, atoms))) if fewest.is_none_or(|known| atoms < known) => {
                    (best, fewest) = (attempt, Some(atoms));
                }
                Ok(_) => {}
                Err(stop @ Stop::Fault(_)) => return Err(stop),
                Err(stop) => {
                    outcome.notes.push(format!("a smaller instance may exist: {stop}"));
                    return Ok(best);
                }
            }
        }
        match is_unbounded {
            true => outcome.notes.push("a longer trace may have fewer atoms".into()),
            false => outcome.details.smallest = true,
        }
        Ok(best)
    }

    fn fewest_atoms(
        self,
        frame: &dyn Frame,
        states: u32,
    ) -> Result<Option<(Attempt<'_>, i128)>, Stop> {
        let (encoding, mut best) = (self.encode_whole(frame, self.how(states))?, None);
        let objective = Objective { sense: Sense::Minimize, value: encoding.size() };
        let task = encoding.problem().into();
        self.engines_with(Engine::Sat).optimise(task, objective, self.budget, &mut best)?;
        Ok(best.map(|(found, atoms)| (Attempt { encoding, states, found: Some(found) }, atoms)))
    }

    /// Whether the model would be none if integers did not wrap.
    pub fn overflows(self, encoding: &dyn Encoding, model: &Model) -> Result<bool, Stop> {
        if encoding.unwrapped().is_empty() {
            return Ok(false);
        }
        let constraints = encoding.unwrapped().to_vec();
        let unwrapped = Problem { constraints, ..encoding.problem().clone() };
        Ok(!verify::satisfies(&unwrapped, model, self.budget)?)
    }

    /// Puts a model in its outcome.
    pub fn present(
        self,
        frame: &dyn Frame,
        encoding: &dyn Encoding,
        Checked { model, is_confirmed }: &Checked,
        outcome: &mut Outcome,
    ) {
        match self.overflows(encoding, model) {
            Ok(false) => {}
            Ok(true) => {
                outcome.details.overflow = true;
                outcome.notes.push(format!(
                    "overflow: this instance exists only because a {}-bit integer wrapped; \
                     --no-overflow excludes it",
                    frame.integer_width()
                ));
            }
            Err(stop) => outcome.notes.push(format!("it may rest on an overflow: {stop}")),
        }
        if !is_confirmed {
            outcome.mark_unconfirmed();
        }
        outcome.details.integers = Some((frame.integer_width(), frame.longest_sequence()));
        let model = &blame(self.sources, encoding, model, self.budget, outcome);
        let trace = encoding.trace(model);
        outcome.model = trace.states.first().cloned();
        let mark = || landmark(encoding, model, trace.loops_to.unwrap_or(0)).into();
        outcome.details.landmark = self.options.landmarks.then(mark);
        outcome.trace = frame.steps().map(|_| trace);
        outcome.details.xml = self.options.xml.then(|| encoding.xml(model));
    }
}
