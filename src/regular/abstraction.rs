//! Abstraction refinement, after Bouajjani, Habermehl and Vojnar (2004).
//!
//! After each step, the states of the set's automaton that no *predicate* tells apart are merged. A
//! predicate is an automaton, and two states are alike if terms reach them together with the same
//! of its states. Finitely many automata can result, so the iteration ends, and merging never makes
//! a set meet a predicate that it did not meet. If the iteration reaches a bad configuration, the
//! way there is followed back. Either it is a real run, or some merging let it in; the
//! configurations that were let in become a predicate, which rules that way out.

use super::Safety;
use crate::automata::Interner;
use crate::automata::explicit::Nfa;
use crate::budget::{Budget, Stop};

/// One set of the iteration, before and after merging.
struct Stage {
    exact: Nfa,
    merged: Nfa,
}

/// A safe set that no step leaves, unless a real run reaches a bad configuration.
///
/// `predicates` holds what earlier calls on the question have learnt.
pub(super) fn invariant(
    question: &Safety,
    predicates: &mut Vec<Nfa>,
    budget: &Budget,
) -> Result<Option<Nfa>, Stop> {
    let Safety { system, bad } = question;
    if predicates.is_empty() {
        predicates.push(bad.minimal(budget)?);
    }
    loop {
        let mut stages: Vec<Stage> = Vec::new();
        let mut exact = system.initial.minimal(budget)?;
        while !exact.meets(bad, budget)? {
            let merged = merge(&exact, predicates, budget)?;
            let grown = system.grow(&merged, budget)?;
            if grown == merged {
                return Ok(Some(merged));
            }
            stages.push(Stage { exact: std::mem::replace(&mut exact, grown), merged });
        }
        match let_in(question, exact.intersection(bad, budget)?, &stages, budget)? {
            Some(predicate) => predicates.push(predicate),
            None => return Ok(None),
        }
    }
}

fn merge(set: &Nfa, predicates: &[Nfa], budget: &Budget) -> Result<Nfa, Stop> {
    let mut profiles = vec![Vec::new(); set.states()];
    for (number, predicate) in predicates.iter().enumerate() {
        for (state, met) in set.reachable_pairs(predicate, budget)? {
            profiles[state as usize].push((number, met));
        }
    }
    let mut distinct = Interner::default();
    profiles.iter_mut().for_each(|profile| profile.sort_unstable());
    let classes: Vec<u32> = profiles.iter().map(|profile| distinct.intern(profile)).collect();
    set.quotient(|state| Some(classes[state as usize])).minimal(budget)
}

/// The configurations on the way to `doomed` that only a merging added, unless there is a real way.
fn let_in(
    question: &Safety,
    mut doomed: Nfa,
    stages: &[Stage],
    budget: &Budget,
) -> Result<Option<Nfa>, Stop> {
    for Stage { exact, merged } in stages.iter().rev() {
        let earlier = doomed.union(&question.system.before(&doomed, budget)?).trim();
        doomed = earlier.intersection(merged, budget)?.minimal(budget)?;
        if !doomed.meets(exact, budget)? {
            return Ok(Some(doomed));
        }
    }
    Ok(None)
}
