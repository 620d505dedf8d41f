//! Widening: guessing the limit of the reachable sets from how one step makes them grow.
//!
//! If a step turns `x y` into `x z y`, the guess is `x z* y`. On automata, that is the operator of
//! Bartzis and Bultan (2004): a state of the old set is identified with each state of the new set
//! that accepts the same, or that some term reaches with it, and the growth `z` becomes a loop. A
//! guess that meets a bad configuration is dropped. When the iteration fails or drags on, it starts
//! again with more exact steps before the first guess.

use super::Safety;
use crate::automata::explicit::Nfa;
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

/// A safe set that no step leaves, unless exact steps reach a bad configuration.
pub(super) fn invariant(question: &Safety, budget: &Budget) -> Result<Option<Nfa>, Stop> {
    let Safety { system, bad } = question;
    let mut exact = system.initial.minimal(budget)?;
    let mut patience = 8;
    while !exact.meets(bad, budget)? {
        let mut set = exact.clone();
        for _ in 0..patience {
            let grown = system.grow(&set, budget)?;
            if grown == set {
                return Ok(Some(set));
            }
            if grown.meets(bad, budget)? {
                break;
            }
            let guess = widen(&set, &grown, budget)?;
            set = if guess.meets(bad, budget)? { grown } else { guess.minimal(budget)? };
        }
        exact = system.grow(&exact, budget)?;
        patience += 4;
    }
    Ok(None)
}

/// A superset of `new`, which is a superset of `old`. Both are minimal.
fn widen(old: &Nfa, new: &Nfa, budget: &Budget) -> Result<Nfa, Stop> {
    let pairs = old.reachable_pairs(new, budget)?;
    let mut parents: Vec<u32> = (0..(old.states() + new.states()) as u32).collect();
    let root = |parents: &[u32], state: u32| {
        let above = |&state: &u32| Some(parents[state as usize]).filter(|&parent| parent != state);
        std::iter::successors(Some(state), above).last().unwrap_or(state)
    };
    for (a, b) in alike(old, new, &pairs, budget)?.into_iter().chain(pairs) {
        let (a, b) = (root(&parents, new.states() as u32 + a), root(&parents, b));
        parents[a.max(b) as usize] = a.min(b);
    }
    let classes: Vec<u32> = (0..new.states() as u32).map(|state| root(&parents, state)).collect();
    Ok(new.quotient(|state| Some(classes[state as usize])))
}

/// The pairs of states that accept the same from there on, beside the siblings of `pairs`.
fn alike(
    old: &Nfa,
    new: &Nfa,
    pairs: &[(u32, u32)],
    budget: &Budget,
) -> Result<Vec<(u32, u32)>, Stop> {
    let tree = old.shape() == Shape::Tree;
    let siblings = if tree { pairs } else { &[(0, 0)] };
    let mut pairs = Vec::new();
    for a in 0..old.states() as u32 {
        budget.poll()?;
        let same = |&b: &u32| {
            old.is_accepting(a) == new.is_accepting(b)
                && (tree || old.moves(a, 0).len() == new.moves(b, 0).len())
        };
        pairs.extend((0..new.states() as u32).filter(same).map(|b| (a, b)));
    }
    loop {
        let agree = |left: (u32, u32), right: (u32, u32)| {
            let (ours, theirs) = (old.moves(left.0, right.0), new.moves(left.1, right.1));
            ours.len() == theirs.len()
                && ours.iter().zip(theirs).all(|(a, b)| {
                    a.letter == b.letter && pairs.binary_search(&(a.target, b.target)).is_ok()
                })
        };
        let mut kept = Vec::new();
        for &pair in &pairs {
            budget.poll()?;
            if siblings
                .iter()
                .all(|&sibling| agree(pair, sibling) && (!tree || agree(sibling, pair)))
            {
                kept.push(pair);
            }
        }
        if kept.len() == pairs.len() {
            return Ok(pairs);
        }
        pairs = kept;
    }
}
