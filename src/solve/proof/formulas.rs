//! Properties of all words, or of all trees.

use super::ground::Ground;
use super::{Diagram, Options, Proof, sized, spell};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};
use crate::logic::Spec;
use crate::regular::{Monadic, Prover};
use crate::solve::{Outcome, Verdict};

/// Decides each property in turn.
pub(super) fn prove<'a>(
    spec: &'a Spec,
    monadic: &'a Monadic<'a>,
    options: Options,
    budget: &'a Budget,
) -> impl Iterator<Item = Proof> + 'a {
    let mut prover = Prover::new(monadic, budget);
    spec.properties.iter().enumerate().map(move |(property, named)| {
        budget.stats().begin(format!("making the automaton of {}", named.name));
        let mut proof =
            Proof::from(decide(spec, monadic, &mut prover, property, budget).unwrap_or_else(
                |stop| Outcome::new(&named.name, Verdict::Unknown, stop.to_string()),
            ));
        if options.draw && proof.outcome.verdict != Verdict::Unknown {
            match Diagram::of_property(spec, monadic, &mut prover, property) {
                Ok(diagram) => proof.diagram = Some(diagram),
                Err(stop) => {
                    proof.outcome.notes.push(format!("its automaton is not drawn: {stop}"))
                }
            }
        }
        proof
    })
}

fn decide(
    spec: &Spec,
    monadic: &Monadic<'_>,
    prover: &mut Prover<'_>,
    property: usize,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let (named, shape) = (&spec.properties[property], monadic.shape);
    let kind = if shape == Shape::Word { "word" } else { "tree" };
    let Some(term) = prover.counterexample(property)? else {
        let mut outcome = Outcome::new(&named.name, Verdict::Holds, format!("on every {kind}"));
        if !prover.is_consistent()? {
            outcome.notes.push(format!("warning: no {kind} satisfies the axioms"));
        }
        return Ok(outcome);
    };
    let mut logic = spec.logic.clone();
    let constraints =
        spec.axioms.iter().map(|axiom| axiom.formula).chain([logic.not(named.formula)]).collect();
    let ground = Ground { spec, shape };
    let confirmed = ground.confirms(constraints, &logic.into(), &term, &term, budget)?;
    let mut outcome =
        Outcome::new(&named.name, Verdict::Fails, format!("on {}", sized(shape, term.size())));
    outcome.model = Some(ground.instance(&term));
    let spelt = spell(shape, &term.map(|label| &*monadic.symbols[label.symbol as usize].name));
    outcome.notes.push(format!("the {kind} is {spelt}"));
    outcome.details.insert(kind.into(), spelt.into());
    outcome.details.insert("confirmed".into(), confirmed.into());
    Ok(outcome)
}
