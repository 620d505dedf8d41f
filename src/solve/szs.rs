//! The status of an answer in the SZS ontology, which is what TPTP's tools read.

use std::path::Path;

use super::{Outcome, Verdict};
use crate::budget::{Budget, Stop};
use crate::lang::Text;

/// Gives the outcome its status, if its language has them.
///
/// It `is_whole` if it answers the problem rather than one of several conjectures. Only if the sizes
/// were `complete` does the lack of a model prove anything.
pub(super) fn add_status(
    outcome: &mut Outcome,
    text: Text<'_>,
    is_whole: bool,
    complete: bool,
    budget: &Budget,
) {
    let Some(has_conjecture) = text.syntax.has_conjecture() else { return };
    // The property is `false` then, which has no parts and can hold only vacuously.
    if !has_conjecture {
        let is_about_goal = |note: &String| note.starts_with("warning") || note.starts_with('`');
        outcome.notes.retain(|note| !is_about_goal(note));
        (outcome.details.vacuous, outcome.details.failing_part) = (false, None);
    }
    let status = match (outcome.verdict, has_conjecture) {
        // A model of the axioms alone says nothing of the conjecture.
        (Verdict::Found, true) => return,
        (Verdict::Fails, true) => "CounterSatisfiable",
        (Verdict::Fails | Verdict::Found, false) => "Satisfiable",
        (Verdict::Holds, true) if complete => "Theorem",
        (Verdict::None, true) if complete => "ContradictoryAxioms",
        (Verdict::Holds | Verdict::None, _) => {
            if complete {
                "Unsatisfiable"
            } else {
                "GaveUp"
            }
        }
        (Verdict::Unknown, _) => match budget.poll() {
            Err(Stop::Timeout) => "Timeout",
            Err(Stop::Memory) => "MemoryOut",
            Err(Stop::Interrupted) => "User",
            _ => "GaveUp",
        },
    };
    let file = Path::new(text.name()).file_stem().unwrap_or_default().to_string_lossy();
    let problem = if is_whole { file.into_owned() } else { outcome.name.clone() };
    outcome.details.status = Some((status, problem));
}
