//! The verdict of one command: the search for a model through its frames and lengths of trace.

use std::time::Instant;

use super::evaluate::blame;
use super::longest;
use crate::budget::{Budget, Stop};
use crate::formats::Source;
use crate::lang::commands::{Command, Encoding, Frame, Frames, How};
use crate::logic::{Model, Objective, Problem, Sense};
use crate::solve::bounded::{Checked, Engine, Engines, verify};
use crate::solve::{Options, Outcome, Verdict};

/// What one command is answered with.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub sources: &'a [Source],
    pub engines: &'a Engines,
    pub options: &'a Options,
    pub budget: &'a Budget,
}

/// A problem that was solved, with its model if it has one.
struct Attempt<'a> {
    encoding: Box<dyn Encoding + 'a>,
    states: u32,
    found: Option<Checked>,
}

impl Search<'_> {
    pub fn encode<'f>(
        self,
        frame: &'f dyn Frame,
        states: u32,
    ) -> Result<Box<dyn Encoding + 'f>, Stop> {
        let Options { no_overflow, core: goal_by_line, .. } = *self.options;
        frame.encode(
            How { states, no_overflow, shortest_spelling: false, goal_by_line },
            self.budget,
        )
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
        let stop = self.decide(command.is_check, frames, &mut outcome).err();
        if let Some(stop) = &stop {
            (outcome.verdict, outcome.summary) = (Verdict::Unknown, stop.to_string());
        }
        (outcome, stop)
    }

    fn decide(
        self,
        is_check: bool,
        frames: &Frames<'_>,
        outcome: &mut Outcome,
    ) -> Result<(), Stop> {
        for (round, frame) in (1..).zip(frames) {
            let started = Instant::now();
            let mut attempt = self.shortest(&**frame)?;
            outcome.notes = frame.notes().to_vec();
            if attempt.found.is_some() && self.options.smallest {
                attempt = self.shrink(&**frame, attempt, outcome)?;
            }
            if let Some(found) = &attempt.found {
                outcome.verdict = if is_check { Verdict::Fails } else { Verdict::Found };
                self.present(&**frame, &*attempt.encoding, found, outcome);
                break;
            } else if round == frames.len() {
                outcome.verdict = if is_check { Verdict::Holds } else { Verdict::None };
                self.explain(&*attempt.encoding, is_check, started.elapsed(), outcome);
            }
        }
        Ok(())
    }

    /// The engines with this one in the place of `auto`.
    fn engines_with(self, engine: Engine) -> Engines {
        Engines { engine, search: self.engines.search.clone(), sat: self.engines.sat.clone() }
    }

    fn attempt<'f>(self, frame: &'f dyn Frame, states: u32) -> Result<Attempt<'f>, Stop> {
        let encoding = self.encode(frame, states)?;
        // These problems are too large for a race with the search engine to pay.
        let engine = match self.engines.engine {
            Engine::Auto => Engine::Sat,
            engine => engine,
        };
        let found = self.engines_with(engine).find(encoding.problem().into(), self.budget)?;
        Ok(Attempt { encoding, states, found })
    }

    /// A model with the fewest states.
    ///
    /// Unrolling its loop by one state makes a lasso longer and keeps its trace, so a length without
    /// a model rules out all shorter ones. The length is doubled and then bisected, and a command
    /// without a model is spared most of the lengths.
    fn shortest(self, frame: &dyn Frame) -> Result<Attempt<'_>, Stop> {
        let (mut least, most) = (frame.steps().map_or(1, |steps| *steps.start()), longest(frame));
        let mut best = self.attempt(frame, least)?;
        while best.found.is_none() && best.states < most {
            let states = best.states;
            least = states + 1;
            drop(best);
            best = self.attempt(frame, if 3 * states > most { most } else { 2 * states })?;
        }
        while best.found.is_some() && least < best.states {
            match self.attempt(frame, (least + best.states) / 2)? {
                Attempt { found: None, states, .. } => least = states + 1,
                shorter => best = shorter,
            }
        }
        Ok(best)
    }

    /// A model with the fewest atoms, and among those the fewest states.
    fn shrink<'f>(
        self,
        frame: &'f dyn Frame,
        mut best: Attempt<'f>,
        outcome: &mut Outcome,
    ) -> Result<Attempt<'f>, Stop> {
        let mut fewest = None;
        for states in best.states..=longest(frame) {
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
        outcome.details.smallest = true;
        Ok(best)
    }

    fn fewest_atoms(
        self,
        frame: &dyn Frame,
        states: u32,
    ) -> Result<Option<(Attempt<'_>, i128)>, Stop> {
        let (encoding, mut best) = (self.encode(frame, states)?, None);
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

    fn present(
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
        outcome.trace = frame.steps().map(|_| trace);
        outcome.details.xml = self.options.xml.then(|| encoding.xml(model));
    }
}
