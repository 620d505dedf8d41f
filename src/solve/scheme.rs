//! Verdicts on recursion schemes, each with its evidence.

mod environment;
mod tree;

use super::{Options, Outcome, Verdict};
use crate::budget::{Budget, Stop};
use crate::formats::hrs::SchemeFile;
use crate::hors::{self, Acceptance, Certificate, Derivations, Witness};
use environment::Listing;

/// A scheme file states one property, and gives it no name.
pub(super) const PROPERTY: &str = "accepted";

/// An environment of up to this many types is listed without being asked for.
const SHORT_ENVIRONMENT: usize = 12;

/// The number of nodes after which a counterexample is cut, unless the caller says.
const MAX_NODES: u32 = 500;

/// What shows the verdict on a scheme.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Evidence {
    /// `trivial` or `co-trivial`.
    pub acceptance: &'static str,
    pub counterexample: Option<tree::Counterexample>,
    /// Whether a state in a type stands for the trees that are rejected from it.
    pub rejecting: bool,
    /// Whether the derivations of the types are finite.
    pub finite: bool,
    /// The number of types.
    pub size: usize,
    /// The abbreviations and the types, if they are listed.
    pub listing: Option<[Vec<String>; 2]>,
}

/// Whether the file's automaton accepts the tree of its scheme.
pub(crate) fn prove(file: &SchemeFile, options: &Options, budget: &Budget) -> Outcome {
    budget.stats().set("order", file.scheme.order);
    decide(file, options, budget)
        .unwrap_or_else(|stop| Outcome::new(PROPERTY, Verdict::Unknown, stop.to_string()))
}

fn decide(file: &SchemeFile, options: &Options, budget: &Budget) -> Result<Outcome, Stop> {
    let mut certificate = hors::decide(&file.scheme, &file.automaton, options.acceptance, budget)?;
    let verdict = if certificate.dual { Verdict::Fails } else { Verdict::Holds };
    let acceptance = match options.acceptance {
        Acceptance::Trivial => "trivial",
        Acceptance::CoTrivial => "co-trivial",
    };
    let count = certificate.bindings().len();
    let summary = format!("{acceptance} acceptance; {} checked", counted(count, "type"));
    let mut outcome = Outcome::new(PROPERTY, verdict, summary);
    let mut shown = None;
    if verdict == Verdict::Fails {
        let limit = options.max_nodes.unwrap_or(MAX_NODES).max(1) as usize;
        let (witness, run) = counterexample(file, &mut certificate, limit, budget)?;
        shown = Some(tree::describe(file, &witness, run, limit, &mut outcome));
        outcome.model = Some(tree::instance(&file.scheme, &witness));
    }
    let mut evidence = Evidence {
        acceptance,
        counterexample: shown,
        rejecting: certificate.dual,
        finite: certificate.derivations == Derivations::Finite,
        size: count,
        listing: None,
    };
    if options.types || verdict == Verdict::Holds && count <= SHORT_ENVIRONMENT {
        let listing = Listing::of(file, &certificate, budget)?;
        if certificate.dual {
            outcome
                .notes
                .push("in these types, a state stands for the trees rejected from it".to_owned());
        }
        outcome.notes.extend(listing.abbreviations.iter().chain(&listing.bindings).cloned());
        evidence.listing = Some([listing.abbreviations, listing.bindings]);
    } else if verdict == Verdict::Holds {
        outcome.notes.push("--types lists the environment".to_owned());
    }
    outcome.details.scheme = Some(evidence);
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
