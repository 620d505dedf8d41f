//! Properties of all words, or of all trees.

use super::confirm::Judge;
use super::{Diagram, Options, sized, spell};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};
use crate::regular::{Monadic, Prover};
use crate::solve::{Outcome, Verdict};

/// A longer counterexample is spelt out only in JSON.
const MAX_SPELT: usize = 200;

/// Decides each property in turn.
pub(super) fn prove<'a>(
    judge: Judge<'a>,
    monadic: &'a Monadic<'a>,
    options: Options,
    budget: &'a Budget,
) -> impl Iterator<Item = Outcome> + 'a {
    let mut prover = Prover::new(monadic, budget);
    judge.spec.properties.iter().enumerate().map(move |(property, named)| {
        budget.stats().begin(format!("making the automaton of {}", named.name));
        let decided = decide(judge, monadic, &mut prover, property, budget);
        let unknown = |stop: Stop| Outcome::new(&named.name, Verdict::Unknown, stop.to_string());
        let mut outcome = decided.unwrap_or_else(unknown);
        if options.draw && outcome.verdict != Verdict::Unknown {
            match Diagram::of_property(judge.spec, monadic, &mut prover, property) {
                Ok(diagram) => outcome.details.automaton = Some(diagram),
                Err(stop) => outcome.notes.push(format!("its automaton is not drawn: {stop}")),
            }
        }
        outcome
    })
}

fn decide(
    judge: Judge<'_>,
    monadic: &Monadic<'_>,
    prover: &mut Prover<'_>,
    property: usize,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let (name, shape) = (&judge.spec.properties[property].name, monadic.shape);
    let kind = if shape == Shape::Word { "word" } else { "tree" };
    let Some(term) = prover.counterexample(property)? else {
        let mut outcome = Outcome::new(name, Verdict::Holds, format!("on every {kind}"));
        if prover.is_consistent() == Ok(false) {
            outcome.mark_vacuous();
        }
        return Ok(outcome);
    };
    let mut outcome = judge.counterexample(property, &term, budget)?;
    outcome.summary = format!("on {}", sized(shape, term.size()));
    let spelt = spell(shape, &term.map(|label| &*monadic.symbols[label.symbol as usize].name));
    outcome.notes.extend((term.size() <= MAX_SPELT).then(|| format!("the {kind} is {spelt}")));
    outcome.details.spelling = Some((kind, spelt));
    Ok(outcome)
}
