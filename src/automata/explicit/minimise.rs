//! The minimal deterministic automaton.

use rustc_hash::FxHashMap;

use super::{Nfa, Rule};
use crate::automata::lts::{Edge, Lts};
use crate::automata::partition::{Algorithm, coarsest};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

impl Nfa {
    /// The deterministic automaton of the same language with the fewest states, and no useless one.
    ///
    /// States are numbered as the subset construction first meets them, so the results for two
    /// automata are equal exactly if their languages are.
    pub fn minimal(&self, budget: &Budget) -> Result<Nfa, Stop> {
        let dfa = self.trim().determinise(budget)?.trim();
        let colours: Vec<u32> = dfa.accepting.iter().map(|&accepts| accepts.into()).collect();
        let partition = coarsest(&dfa.as_transitions(), &colours, Algorithm::Hopcroft, budget)?;
        if partition.representatives.len() == dfa.states() {
            return Ok(dfa);
        }
        Ok(dfa.quotient(|state| Some(partition.block_of[state as usize])))
    }

    /// A rule as a transition of each child, labelled with all else that the rule reads.
    fn as_transitions(&self) -> Lts {
        let mut labels = FxHashMap::default();
        let mut transitions = Vec::new();
        let mut add = |from: u32, beside: (u32, bool), rule: &Rule| {
            let fresh = labels.len() as u32;
            let label = *labels.entry((rule.letter, beside)).or_insert(fresh);
            transitions.push((from, Edge { label, state: rule.target }));
        };
        for rule in &self.rules {
            add(rule.left, (rule.right, false), rule);
            if self.shape == Shape::Tree {
                add(rule.right, (rule.left, true), rule);
            }
        }
        Lts::new(self.states() as u32, transitions.iter().copied())
    }
}
