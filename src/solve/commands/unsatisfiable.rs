//! Why a command has no model: vacuity, and minimal cores.

use std::time::Duration;

use super::lengths::EXAMINED_STATES;
use super::search::Search;
use crate::budget::Stop;
use crate::lang::commands::{Encoding, Frame, Origin};
use crate::logic::{Model, Problem};
use crate::sat;
use crate::solve::bounded::verify;
use crate::solve::{Cause, Outcome, Place};
use crate::span::Span;

/// The evaluator's steps for trying the least model, which is often one of the facts: a millisecond.
const GLANCE: u64 = 200_000;
/// The most characters of a fact that a core shows.
const EXCERPT: usize = 60;

impl Search<'_> {
    /// Adds to the outcome of a command that was found, in the time `spent`, to have no model.
    pub(super) fn explain(
        self,
        frame: &dyn Frame,
        encoding: &dyn Encoding,
        spent: Duration,
        outcome: &mut Outcome,
    ) {
        match if frame.is_check() { self.is_vacuous(frame, encoding, spent) } else { Ok(false) } {
            Ok(false) => {}
            Ok(true) => {
                outcome.details.vacuous = true;
                outcome.notes.push("vacuous: the facts have no instance in this scope".into());
            }
            Err(Stop::Timeout) => outcome.notes.push(
                "it is open whether the facts have an instance; `run {}` in this scope tells"
                    .into(),
            ),
            Err(stop) => {
                outcome.notes.push(format!("it is open whether the facts have an instance: {stop}"))
            }
        }
        if self.options.core
            && let Err(stop) = self.name_core(encoding, outcome)
        {
            outcome.notes.push(format!("no core was found: {stop}"));
        } else if self.options.core && self.is_unbounded(frame) {
            outcome
                .notes
                .push(format!("the core rules out the lassos of up to {EXAMINED_STATES} states"));
        }
    }

    fn is_vacuous(
        self,
        frame: &dyn Frame,
        encoding: &dyn Encoding,
        spent: Duration,
    ) -> Result<bool, Stop> {
        let constraints = encoding.problem().constraints.iter().enumerate();
        let facts = constraints.filter(|&(at, _)| !matches!(encoding.origin(at), Origin::Goal(_)));
        let constraints = facts.map(|(_, &fact)| fact).collect();
        let facts = Problem { constraints, ..encoding.problem().clone() };
        let least =
            Model::new(facts.bounds.relations.iter().map(|bound| bound.lower.clone()).collect());
        if facts.accepts(&least, GLANCE, self.budget) == Ok(true) {
            return Ok(false);
        }
        // One who asks for a core wants to know why, and will wait for it.
        let budget = match self.options.core {
            true => self.budget.child(),
            false => self.budget.within(verify::time_for_vacuity(spent)),
        };
        let has_no_model = sat::find(&facts, &self.engines.sat, &budget)?.is_none();
        match has_no_model && self.is_unbounded(frame) {
            true => Search { budget: &budget, ..self }.facts_have_no_trace(frame),
            false => Ok(has_no_model),
        }
    }

    fn name_core(self, encoding: &dyn Encoding, outcome: &mut Outcome) -> Result<(), Stop> {
        let named = |&position: &usize| match encoding.origin(position) {
            Origin::Structure => None,
            Origin::Fact(name, span) => Some((name, span)),
            Origin::Goal(span) => Some(("the command", span)),
        };
        let problem = encoding.problem();
        let optional: Vec<usize> =
            (0..problem.constraints.len()).filter(|at| named(at).is_some()).collect();
        let core = sat::core(problem, &optional, &self.engines.sat, self.budget)?;
        let core =
            core.ok_or_else(|| Stop::Fault("the command has an instance after all".into()))?;
        let mut members: Vec<(&str, Span)> = core.iter().filter_map(named).collect();
        members.sort_by_key(|(_, span)| (span.source, span.start));
        let (mut note, mut causes) = (String::from("core:"), Vec::new());
        for (name, span) in members {
            let place = Place::of(self.sources, span);
            let ((line, column), source) = (place.start, &self.sources[span.source as usize]);
            let text = source.text.lines().nth(line - 1).unwrap_or_default().trim();
            let text: String = text.chars().take(EXCERPT).collect();
            note += &format!("\n  {}:{line}:{column}: {name}: {text}", source.name);
            causes.push(Cause { name: name.to_owned(), place, is_named: false });
        }
        if causes.is_empty() {
            note += " no fact is needed; the signatures do not fit their scopes";
        }
        outcome.notes.push(note);
        outcome.details.core = Some(causes);
        Ok(())
    }
}
