//! Questions whose sizes grow until there is an answer or a limit is reached.

use super::Solver;
use crate::budget::Stop;
use crate::formats::Diagnostic;
use crate::solve::{Each, Outcome, Verdict};

impl Solver<'_> {
    /// What it means that no frame is left.
    pub(super) fn exhausted(self) -> Result<(), Stop> {
        match self.space.is_open() {
            true => {
                Err(Stop::Limit(format!("the sizes have a limit of {}", self.space.describe_all())))
            }
            false => Ok(()),
        }
    }

    /// Refuses work that needs all the frames, where those have no end.
    pub fn require_end(self, work: &str) -> Result<(), Diagnostic> {
        let Some(sort) = self.space.logic.sorts.first().filter(|_| self.space.is_open()) else {
            return Ok(());
        };
        let error = Diagnostic::new(format!(
            "{work} needs a largest size, and {} sets none",
            self.space.text.name()
        ));
        Err(error.help(format!("give each type a scope, as in --scope {}=1..5", sort.name)))
    }

    /// Whether a verdict of "no model" is so at every size.
    pub fn is_complete(self) -> bool {
        self.space.covers_every_size()
    }

    /// Hands over the verdict on each property, in their order.
    ///
    /// Without a largest size, all the properties are tried at one size before the next, since one
    /// that is a theorem would otherwise keep the later ones waiting for ever.
    pub fn check_each(self, each: Each<'_>) {
        if !self.space.is_open() {
            let _ = self.check().try_for_each(each);
            return;
        }
        let properties: Vec<_> =
            self.space.spec.properties.iter().zip(&self.space.negations).collect();
        let mut outcomes: Vec<Option<Outcome>> = vec![None; properties.len()];
        let (mut handed, mut passed) = (0, None);
        for (index, bounds) in self.space.frames().enumerate() {
            let here = self.space.describe(&bounds.sizes);
            for (at, &(property, &negation)) in properties.iter().enumerate().skip(handed) {
                if outcomes[at].is_some() {
                    continue;
                }
                let mut outcome = Solver { frame: Some(index), ..self }.decide(property, negation);
                if let (Verdict::Unknown, Some(passed)) = (outcome.verdict, &passed) {
                    let note = format!(
                        "there is no counterexample up to {passed}; the check stopped at {here}"
                    );
                    outcome.notes.push(note);
                }
                outcomes[at] = Some(outcome).filter(|outcome| outcome.verdict != Verdict::Holds);
            }
            while let Some(outcome) = outcomes.get_mut(handed).and_then(Option::take) {
                handed += 1;
                if each(outcome).is_break() {
                    return;
                }
            }
            if handed == properties.len() {
                return;
            }
            passed = Some(here);
        }
        let reason = self.exhausted().map_or_else(|stop| stop.to_string(), |()| String::new());
        let _ = outcomes.into_iter().zip(properties).skip(handed).try_for_each(
            |(outcome, (property, _))| {
                each(
                    outcome
                        .unwrap_or_else(|| Outcome::new(&property.name, Verdict::Unknown, &reason)),
                )
            },
        );
    }
}
