//! Commands, which bring their own problems: their verdicts, their models and their numbers.

mod another;
mod chain;
mod diagnosis;
mod evaluate;
mod lengths;
mod rivals;
mod schedule;
mod search;
mod unrolling;
mod unsatisfiable;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::bounded::{Engines, Refusal};
use super::{Options, Outcome, Sink, Tally};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Source};
use crate::lang::commands::{Commands, Encoding, Fixed, Frame, Frames, How};
use crate::logic::Count;
use crate::{sat, traces};
use search::Search;

/// Answers the chosen commands of one document.
pub(super) struct Runner<'a> {
    pub commands: &'a dyn Commands,
    pub sources: &'a [Source],
    /// Places in the list of commands; at least one.
    pub chosen: Vec<usize>,
    pub fixed: Fixed<'a>,
    pub engines: Engines,
    pub options: &'a Options,
    pub notify: fn(&str),
    pub budget: Budget,
    /// Whether traces of any length count, whatever a command's steps.
    pub any_length: bool,
    /// How many commands are being answered.
    pub busy: AtomicUsize,
}

impl<'a> Runner<'a> {
    fn search<'b>(&'b self, budget: &'b Budget) -> Search<'b> {
        let Runner { sources, ref engines, options, any_length, ref busy, .. } = *self;
        Search { sources, engines, options, budget, any_length, busy }
    }

    /// The first chosen command with its frames, for a verb that is about just one.
    fn first(&self) -> Result<(usize, Frames<'a>), Diagnostic> {
        let command = self.chosen[0];
        if self.chosen.len() > 1 {
            let name = &self.commands.list()[command].name;
            (self.notify)(&format!("this is about the command {name}; --command picks another"));
        }
        Ok((command, self.commands.frames(command, self.fixed)?))
    }

    /// The frame of the first chosen command, which must have no other.
    fn only_frame(&self) -> Result<Box<dyn Frame + 'a>, Diagnostic> {
        let (_, mut frames) = self.first()?;
        let error = Diagnostic::new(
            "this command is a chain or has a growing scope, so it is several problems",
        );
        frames.pop().filter(|_| frames.is_empty()).ok_or_else(|| error.help("give it one size"))
    }

    /// The same, for a verb that needs a bound on the steps.
    fn only_bounded_frame(&self) -> Result<Box<dyn Frame + 'a>, Diagnostic> {
        let error = Diagnostic::new("this command has traces of any length");
        let frame = Some(self.only_frame()?).filter(|frame| !frame.is_unbounded());
        frame.ok_or_else(|| error.help("bound its steps, as in `10 steps`"))
    }

    /// The outcome of the first chosen command.
    pub fn answer_first(&self) -> Result<Outcome, Refusal> {
        let (command, frames) = self.first()?;
        Ok(self.search(&self.budget).answer(command, &self.commands.list()[command], &frames).0)
    }

    /// The command's one problem as DIMACS text; that of the longest trace if it is temporal.
    pub fn dimacs(&self) -> Result<String, Refusal> {
        let (frame, search) = (self.only_bounded_frame()?, self.search(&self.budget));
        let encoding = search.encode_whole(&*frame, search.how(longest(&*frame)))?;
        Ok(sat::dimacs(encoding.problem(), &self.budget)?)
    }

    /// The command's traces of any length, as a circuit in the AIGER format.
    pub fn aiger(&self, binary: bool) -> Result<Vec<u8>, Refusal> {
        let frame = self.only_frame()?;
        if frame.steps().is_none() {
            let error = Diagnostic::new("this command is not temporal, so it has no traces");
            return Err(error.help("--dimacs writes its problem").into());
        }
        let problem = self.search(&self.budget).encode_unbounded(&*frame, true)?;
        Ok(traces::aiger(&problem, binary, &self.budget)?)
    }

    /// The problems whose models are the command's, each trace by its shortest lasso.
    fn every_length<'b>(
        &'b self,
        frame: &'b dyn Frame,
    ) -> impl Iterator<Item = Result<Box<dyn Encoding + 'b>, Stop>> {
        frame.notes().iter().for_each(|note| (self.notify)(note));
        let search = self.search(&self.budget);
        let how = move |states| How {
            shortest_spelling: true,
            goal_by_line: false,
            ..search.how(states)
        };
        let beyond = frame.is_unbounded().then(|| Err(lengths::too_long()));
        (1..=longest(frame))
            .map(move |states| search.encode_whole(frame, how(states)))
            .chain(beyond)
    }

    /// The number of the command's models.
    pub fn count(&self) -> Result<Tally, Refusal> {
        let (frame, mut total) = (self.only_bounded_frame()?, Count::default());
        let counted = self.every_length(&*frame).try_for_each(|encoding| {
            self.engines.count(encoding?.problem().into(), &self.budget, &mut total)
        });
        let stopped = counted.err().map(|stop| stop.to_string());
        Ok(Tally {
            classes: Some(total.classes),
            labelled: total.labelled,
            stopped,
            ..Tally::default()
        })
    }

    /// Gives `sink` the command's models, and tells how many of them could not be confirmed.
    pub fn enumerate(&self, sink: Sink<'_>) -> Result<u64, Refusal> {
        let (frame, labelled, budget) = (self.only_frame()?, self.options.labelled, &self.budget);
        let (ended, overflowed) = (AtomicBool::new(false), AtomicBool::new(false));
        let mut unconfirmed = 0;
        for encoding in self.every_length(&*frame) {
            let encoding = &*encoding?;
            let task = encoding.problem().into();
            unconfirmed += self.engines.enumerate(task, labelled, budget, &|model| {
                let overflows = || self.search(budget).overflows(encoding, &model) == Ok(true);
                if !overflowed.load(Relaxed) && overflows() {
                    overflowed.store(true, Relaxed);
                }
                let flow = sink(encoding.instance(&model, labelled));
                ended.fetch_or(flow.is_break(), Relaxed);
                flow
            })?;
            if ended.load(Relaxed) {
                break;
            }
        }
        if overflowed.into_inner() {
            (self.notify)(
                "some instances exist only because an integer wrapped; --no-overflow excludes them",
            );
        }
        Ok(unconfirmed)
    }
}

/// The most states of a frame's traces.
fn longest(frame: &dyn Frame) -> u32 {
    frame.steps().map_or(1, |steps| *steps.end())
}
