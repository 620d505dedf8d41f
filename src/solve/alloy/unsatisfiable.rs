//! Why a command has no instance: vacuity, and minimal cores.

use std::time::Duration;

use serde_json::json;

use super::{Analyzer, EVALUATION_STEPS};
use crate::budget::Stop;
use crate::lang::alloy::{Lowered, Origin};
use crate::logic::{Model, Problem};
use crate::sat;
use crate::solve::Outcome;
use crate::span::Span;

/// The test for vacuity may take as long as the check itself did, and at least this long.
const PATIENCE: Duration = Duration::from_secs(5);
/// The most characters of a fact that a core shows.
const EXCERPT: usize = 60;

impl Analyzer<'_> {
    /// Adds to the outcome of a command that was found, in the time `spent`, to have no instance.
    pub(super) fn explain(
        &self,
        lowered: &Lowered,
        check: bool,
        spent: Duration,
        outcome: &mut Outcome,
    ) {
        match if check { self.is_vacuous(lowered, spent.max(PATIENCE)) } else { Ok(false) } {
            Ok(false) => {}
            Ok(true) => {
                outcome.details.insert("vacuous".into(), true.into());
                outcome.notes.push("vacuous: the facts have no instance in this scope".into());
            }
            Err(stop) => {
                outcome.notes.push(format!("it is open whether the facts have an instance: {stop}"))
            }
        }
        if self.options.core
            && let Err(stop) = self.name_core(lowered, outcome)
        {
            outcome.notes.push(format!("no core was found: {stop}"));
        }
    }

    fn is_vacuous(&self, lowered: &Lowered, patience: Duration) -> Result<bool, Stop> {
        let constraints = lowered.origins.iter().zip(&lowered.problem.constraints);
        let facts = constraints.filter(|(origin, _)| !matches!(origin, Origin::Goal(_)));
        let facts = Problem {
            constraints: facts.map(|(_, &fact)| fact).collect(),
            ..lowered.problem.clone()
        };
        let least =
            Model::new(facts.bounds.relations.iter().map(|bound| bound.lower.clone()).collect());
        if facts.accepts(&least, EVALUATION_STEPS / 1000, self.budget) == Ok(true) {
            return Ok(false);
        }
        Ok(sat::find(&facts, &self.engines.sat, &self.budget.within(patience))?.is_none())
    }

    fn name_core(&self, lowered: &Lowered, outcome: &mut Outcome) -> Result<(), Stop> {
        let named = |position: &usize| match &lowered.origins[*position] {
            Origin::Structure => None,
            Origin::Fact(name, span) => Some((name.as_str(), *span)),
            Origin::Goal(span) => Some(("the command", *span)),
        };
        let optional: Vec<usize> =
            (0..lowered.origins.len()).filter(|at| named(at).is_some()).collect();
        let core = sat::core(&lowered.problem, &optional, &self.engines.sat, self.budget)?;
        let core =
            core.ok_or_else(|| Stop::Fault("the command has an instance after all".into()))?;
        let mut members: Vec<(&str, Span)> = core.iter().filter_map(named).collect();
        members.sort_by_key(|(_, span)| (span.source, span.start));
        let mut note = String::from("core:");
        let mut listed = Vec::new();
        for (name, span) in members {
            let source = &self.program.sources[span.source as usize];
            let (line, column) = source.position(span.start as usize);
            let text = source.text.lines().nth(line - 1).unwrap_or_default().trim();
            let text: String = text.chars().take(EXCERPT).collect();
            note += &format!("\n  {}:{line}:{column}: {name}: {text}", source.name);
            listed.push(json!({"name": name, "file": source.name, "line": line, "column": column}));
        }
        if listed.is_empty() {
            note += " no fact is needed; the signatures do not fit their scopes";
        }
        outcome.notes.push(note);
        outcome.details.insert("core".into(), listed.into());
        Ok(())
    }
}
