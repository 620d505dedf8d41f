//! Verdicts on recursion schemes, each with its evidence.

mod environment;
mod tree;

use serde_json::json;

use super::{Outcome, Verdict};
use crate::budget::{Budget, Stop};
use crate::formats::hrs::SchemeFile;
pub(crate) use crate::hors::Acceptance;
use crate::hors::{self, Certificate, Derivations, Witness};
use environment::Listing;

/// A scheme file states one property, and gives it no name.
const PROPERTY: &str = "accepted";

/// An environment of up to this many types is listed without being asked for.
const SHORT_ENVIRONMENT: usize = 12;

/// What to decide, and how much of the evidence to give.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub acceptance: Acceptance,
    /// The number of nodes after which a counterexample is cut.
    pub max_nodes: usize,
    /// List the type environment, however long it is and whatever the verdict.
    pub types: bool,
    /// Give a counterexample as a model too.
    pub model: bool,
}

/// Whether the file's automaton accepts the tree of its scheme.
pub(crate) fn prove(file: &SchemeFile, options: Options, budget: &Budget) -> Outcome {
    budget.stats().set("order", file.scheme.order);
    decide(file, options, budget)
        .unwrap_or_else(|stop| Outcome::new(PROPERTY, Verdict::Unknown, stop.to_string()))
}

fn decide(file: &SchemeFile, options: Options, budget: &Budget) -> Result<Outcome, Stop> {
    let mut certificate = hors::decide(&file.scheme, &file.automaton, options.acceptance, budget)?;
    let verdict = if certificate.dual { Verdict::Fails } else { Verdict::Holds };
    let acceptance = match options.acceptance {
        Acceptance::Trivial => "trivial",
        Acceptance::CoTrivial => "co-trivial",
    };
    let count = certificate.bindings().len();
    let summary = format!("{acceptance} acceptance; {} checked", counted(count, "type"));
    let mut outcome = Outcome::new(PROPERTY, verdict, summary);
    outcome.details.insert("acceptance".to_owned(), json!(acceptance));
    if verdict == Verdict::Fails {
        let (witness, run) = counterexample(file, &mut certificate, options.max_nodes, budget)?;
        tree::describe(file, &witness, run, options.max_nodes, &mut outcome);
        outcome.model = options.model.then(|| tree::instance(&file.scheme, &witness));
    }
    let mut environment = json!({
        "states": if certificate.dual { "rejecting" } else { "accepting" },
        "derivations": if certificate.derivations == Derivations::Finite { "finite" } else { "infinite" },
        "size": count,
    });
    if options.types || verdict == Verdict::Holds && count <= SHORT_ENVIRONMENT {
        let listing = Listing::of(file, &certificate, budget)?;
        if certificate.dual {
            outcome
                .notes
                .push("in these types, a state stands for the trees rejected from it".to_owned());
        }
        outcome.notes.extend(listing.abbreviations.iter().chain(&listing.bindings).cloned());
        environment["abbreviations"] = json!(listing.abbreviations);
        environment["types"] = json!(listing.bindings);
    } else if verdict == Verdict::Holds {
        outcome.notes.push("--types lists the environment".to_owned());
    }
    outcome.details.insert("environment".to_owned(), environment);
    Ok(outcome)
}

/// A counterexample, which is finite if any is, and whether it is.
fn counterexample(
    SchemeFile { scheme, automaton, .. }: &SchemeFile,
    certificate: &mut Certificate,
    limit: usize,
    budget: &Budget,
) -> Result<(Witness, Derivations), Stop> {
    let witness = hors::witness(scheme, automaton, certificate, limit, budget)?;
    if witness.is_cut() && certificate.derivations == Derivations::Infinite {
        let mut other = hors::decide(scheme, automaton, Acceptance::Trivial, budget)?;
        if !other.dual {
            return Ok((witness, Derivations::Infinite));
        }
        return Ok((
            hors::witness(scheme, automaton, &mut other, limit, budget)?,
            Derivations::Finite,
        ));
    }
    Ok((witness, Derivations::Finite))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
