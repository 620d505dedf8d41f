//! The simple checks that every verdict on a system must pass.
//!
//! They share nothing with the methods but the lists of rules: no product, no subset construction,
//! no minimisation. A fault in a method can therefore cost a proof, and cannot make a wrong one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Safety;
use crate::automata::explicit::Nfa;
use crate::automata::term::{Position, Shape, Term};
use crate::budget::{Budget, Stop};

/// The state of the invariant on a term; `None` once it has no rule, and so rejects.
type State = Option<u32>;

/// Whether the deterministic automaton `invariant` holds every initial configuration and no bad
/// one, and is never left by a step.
pub(super) fn is_invariant(
    question: &Safety,
    invariant: &Nfa,
    budget: &Budget,
) -> Result<bool, Stop> {
    let system = &question.system;
    let table: FxHashMap<_, _> = invariant
        .rules()
        .iter()
        .map(|rule| ((rule.left, rule.right, rule.letter), rule.target))
        .collect();
    if table.len() < invariant.rules().len() || invariant.initial().len() > 1 {
        return Ok(false);
    }
    let next = |left: State, right: State, letter: u32| {
        let right = if system.shape() == Shape::Word { 0 } else { right? };
        table.get(&(left?, right, letter)).copied()
    };
    let next_pair = |left: [State; 2], right: [State; 2], pair: u32| {
        let (old, new) = system.split(pair);
        [next(left[0], right[0], old), next(left[1], right[1], new)]
    };
    let start = invariant.initial().first().copied();
    let inside = |state: State| state.is_some_and(|state| invariant.is_accepting(state));
    Ok(outcomes(&system.initial, start, next, budget)?.into_iter().all(inside)
        && !outcomes(&question.bad, start, next, budget)?.into_iter().any(inside)
        && outcomes(&system.step, [start; 2], next_pair, budget)?
            .into_iter()
            .all(|[old, new]| !inside(old) || inside(new)))
}

/// The states that a deterministic observer ends in on the terms that `language` accepts.
fn outcomes<S: Copy + Eq + std::hash::Hash>(
    language: &Nfa,
    start: S,
    next: impl Fn(S, S, u32) -> S,
    budget: &Budget,
) -> Result<Vec<S>, Stop> {
    let mut found: Vec<(u32, S)> = language.initial().iter().map(|&state| (state, start)).collect();
    let mut known: FxHashSet<(u32, S)> = found.iter().copied().collect();
    let mut done = 0;
    while done < found.len() {
        for (left, right) in language.shape().shell(done as u32) {
            budget.poll()?;
            let (left, right) = (found[left as usize], found[right as usize]);
            for rule in language.moves(left.0, right.0) {
                let reached = (rule.target, next(left.1, right.1, rule.letter));
                if known.insert(reached) {
                    found.push(reached);
                }
            }
        }
        done += 1;
    }
    Ok(found
        .into_iter()
        .filter(|&(state, _)| language.is_accepting(state))
        .map(|(_, seen)| seen)
        .collect())
}

/// Whether the configurations start in an initial one, follow by steps, and end in a bad one.
pub(super) fn is_run(question: &Safety, run: &[Term]) -> bool {
    let system = &question.system;
    let is_step = |old: &Term, new: &Term| {
        let pair = |(old, new): (&Position<u32>, &Position<u32>)| {
            let label = system.pair(old.label, new.label);
            (old.children == new.children).then_some(Position { label, children: old.children })
        };
        let pairs: Option<Vec<_>> = old.0.iter().zip(&new.0).map(pair).collect();
        old.size() == new.size() && pairs.is_some_and(|pairs| system.step.accepts(&Term(pairs)))
    };
    run.first().is_some_and(|first| system.initial.accepts(first))
        && run.windows(2).all(|step| is_step(&step[0], &step[1]))
        && run.last().is_some_and(|last| question.bad.accepts(last))
}
