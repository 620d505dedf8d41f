//! What `explain` and an `unknown` say about the problems of commands.

use super::search::Search;
use super::{Runner, longest};
use crate::budget::Budget;
use crate::lang::commands::{Encoding, Frame, Origin};
use crate::solve::Explanation;
use crate::solve::bounded::{Refusal, Task};
use crate::solve::explanation::{GRACE, Subject};
use crate::span::Span;

/// The states of the lasso that stands for a temporal command: the fewest that show a step.
const STATES: u32 = 2;

impl Runner<'_> {
    /// An explanation of each chosen command, in its last frame.
    pub fn explain(&self) -> Result<Vec<Explanation>, Refusal> {
        let (search, list) = (self.search(&self.budget), self.commands.list());
        let explain = |&command: &usize| {
            let frames = self.commands.frames(command, self.fixed)?;
            let frame = frames.last().expect("a command has a frame");
            let encoding = frame.encode(search.how(longest(&**frame).min(STATES)), &self.budget)?;
            let (title, spans) = ((&*list[command].name, frame.scope()), spans(&*encoding));
            let subject = search.subject(&*encoding, &spans);
            Ok(subject.explain(title, &["check"], &self.engines, &self.budget)?)
        };
        self.chosen.iter().map(explain).collect()
    }
}

impl<'a> Search<'a> {
    /// The note on the dearest lines of a command that was stopped.
    pub(super) fn dearest_lines(self, frame: &dyn Frame) -> Option<String> {
        let grace = Budget::new(Some(GRACE), None);
        let encoding = frame.encode(self.how(longest(frame).min(STATES)), &grace).ok()?;
        self.subject(&*encoding, &spans(&*encoding)).blame()
    }

    fn subject(self, encoding: &'a dyn Encoding, spans: &'a [Option<Span>]) -> Subject<'a> {
        let task = Task::of_command(encoding.problem());
        Subject { task, objective: None, sources: self.sources, spans }
    }
}

fn spans(encoding: &dyn Encoding) -> Vec<Option<Span>> {
    let span = |constraint| match encoding.origin(constraint) {
        Origin::Structure => None,
        Origin::Fact(_, span) | Origin::Goal(span) => Some(span),
    };
    (0..encoding.problem().constraints.len()).map(span).collect()
}
