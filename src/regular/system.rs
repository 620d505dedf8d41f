//! A parameterised system as automata, and the sets that one step leads to and from.

use std::ops::RangeInclusive;

use crate::automata::explicit::{Frontier, Nfa};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

/// The most letters that a system may have, so that a pair of them is a small number too.
pub(crate) const MAX_LETTERS: usize = 1 << 10;

/// Configurations are words or trees over `0..letters`, and a step keeps their shape.
#[derive(Clone, Debug)]
pub(crate) struct System {
    pub letters: u32,
    pub initial: Nfa,
    /// The transducer. It reads `old * letters + new` at each position.
    pub step: Nfa,
}

/// Whether a system ever reaches a bad configuration.
#[derive(Clone, Debug)]
pub(crate) struct Safety {
    pub system: System,
    pub bad: Nfa,
}

impl System {
    /// Whether the configurations are words or trees.
    pub fn shape(&self) -> Shape {
        self.initial.shape()
    }

    /// The old and the new letter behind a letter of the transducer.
    #[inline]
    pub fn split(&self, pair: u32) -> (u32, u32) {
        (pair / self.letters, pair % self.letters)
    }

    /// The letter of the transducer for an old and a new letter.
    #[inline]
    pub fn pair(&self, old: u32, new: u32) -> u32 {
        old * self.letters + new
    }

    /// The configurations that one step leads to from the set.
    pub fn after(&self, set: &Nfa, budget: &Budget) -> Result<Nfa, Stop> {
        Ok(set.product(&self.step, |pair| self.split(pair), budget)?.0)
    }

    /// The configurations from which one step leads into the set.
    pub fn before(&self, set: &Nfa, budget: &Budget) -> Result<Nfa, Stop> {
        Ok(set.product(&self.step, |pair| (self.split(pair).1, self.split(pair).0), budget)?.0)
    }

    /// The minimal automaton of the set and its successors.
    pub fn grow(&self, set: &Nfa, budget: &Budget) -> Result<Nfa, Stop> {
        set.union(&self.after(set, budget)?).minimal(budget)
    }

    /// The minimal automaton of the initial configurations with this many positions.
    pub fn initial_of(&self, sizes: &RangeInclusive<u32>, budget: &Budget) -> Result<Nfa, Stop> {
        let initial = self.initial.initial().iter().map(|&state| [state, 0]);
        let expand = |left: &[u32], right: &[u32], frontier: &mut Frontier| {
            let size = 1 + left[1] + if self.shape() == Shape::Tree { right[1] } else { 0 };
            if size <= *sizes.end() {
                for rule in self.initial.moves(left[0], right[0]) {
                    frontier.reach(rule.letter, &[rule.target, size]);
                }
            }
            Ok(())
        };
        let accepts =
            |state: &[u32]| self.initial.is_accepting(state[0]) && sizes.contains(&state[1]);
        Nfa::explore(self.shape(), initial, expand, accepts, budget)?.0.minimal(budget)
    }
}

impl Safety {
    /// The same question with time reversed. The complement of its invariant is one of this.
    pub fn backward(&self) -> Safety {
        let System { letters, initial, step } = &self.system;
        let step = step.relabel(|pair| {
            let (old, new) = self.system.split(pair);
            self.system.pair(new, old)
        });
        Safety {
            system: System { letters: *letters, initial: self.bad.clone(), step },
            bad: initial.clone(),
        }
    }

    /// The same question on words that are read from the other end.
    pub fn mirror(&self) -> Safety {
        let System { letters, initial, step } = &self.system;
        let system = System { letters: *letters, initial: initial.mirror(), step: step.mirror() };
        Safety { system, bad: self.bad.mirror() }
    }
}
