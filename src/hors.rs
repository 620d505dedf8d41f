//! Model checking of higher-order recursion schemes.
//!
//! The question is whether an alternating automaton accepts the tree that a scheme generates.
//! Saturation decides co-trivial acceptance, where a run must end. An automaton accepts trivially
//! exactly if its dual does not accept co-trivially, so the same saturation decides both. Either way
//! the answer is a type environment, and no verdict is given until a separate check accepts it.

mod automaton;
mod certificate;
mod complement;
mod derive;
mod environment;
mod flow;
pub(crate) mod grammar;
mod labels;
mod needed;
mod saturate;
mod scheme;
mod sorts;
#[cfg(test)]
mod tests;
mod types;
mod unfold;
mod widen;
mod witness;

pub(crate) use automaton::{Automaton, Formula, State};
pub(crate) use certificate::{Certificate, Derivations};
pub(crate) use scheme::Scheme;
pub(crate) use sorts::MAX_ARITY;
pub(crate) use types::{Goal, Set, Type};
pub(crate) use witness::{Node as WitnessNode, Witness};

use crate::budget::{Budget, Stop};
use automaton::Reading;
use certificate::Checker;
use derive::Derived;
use environment::BindingId;
use grammar::RuleId;

/// Which runs of the automaton count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acceptance {
    /// All: infinite branches are accepted, and so are subterms that never produce a terminal.
    #[default]
    Trivial,
    /// Those that read only finitely many nodes.
    CoTrivial,
}

/// A checked certificate: of acceptance, or of rejection if it is [`dual`](Certificate::dual).
pub(crate) fn decide(
    scheme: &Scheme,
    automaton: &Automaton,
    acceptance: Acceptance,
    budget: &Budget,
) -> Result<Certificate, Stop> {
    decide_in_rounds(scheme, automaton, acceptance, saturate::first_patience(scheme), budget)
}

/// [`decide`], with the length of saturation's first round given.
fn decide_in_rounds(
    scheme: &Scheme,
    automaton: &Automaton,
    acceptance: Acceptance,
    patience: usize,
    budget: &Budget,
) -> Result<Certificate, Stop> {
    let reading = Reading { automaton, dual: acceptance == Acceptance::Trivial };
    let mut derived = Derived::new(scheme, reading);
    let mut certificate = match saturate::saturate(&mut derived, patience, budget)? {
        Some(fixpoint) => complement::complement(derived, fixpoint, budget)?,
        None => {
            let (types, goal) = (&derived.types, State::INITIAL.into());
            let last = derived.environment.justify(types, RuleId::START, &[], goal, BindingId::END);
            let bindings = derived.support(last.expect("saturation has reached its goal"));
            Certificate::new(scheme, reading.dual, Derivations::Finite, derived.types, bindings)
        }
    };
    Checker::new(scheme, automaton, &mut certificate).check(budget)?;
    Ok(certificate)
}

/// The first `limit` nodes that the run behind a certificate reads, replayed against the scheme.
pub(crate) fn witness(
    scheme: &Scheme,
    automaton: &Automaton,
    certificate: &mut Certificate,
    limit: usize,
    budget: &Budget,
) -> Result<Witness, Stop> {
    witness::witness(Checker::new(scheme, automaton, certificate), limit, budget)
}
