//! The core's constructions, written out as rules; and union, trimming and renamings.

use super::{Nfa, Rule};
use crate::automata::Interner;
use crate::automata::lazy::{self, Complement, Connective, Cylinder, Erasure, Frontier};
use crate::automata::lazy::{Product, Projection, Subsets};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

impl Nfa {
    /// The two automata side by side; the states of `other` come second.
    pub fn union(&self, other: &Nfa) -> Nfa {
        let shift = |state| state + self.states() as u32;
        let initial = self.initial.iter().copied().chain(other.initial.iter().copied().map(shift));
        let shifted =
            other.rules.iter().filter_map(|rule| other.renamed(rule, |state| Some(shift(state))));
        let rules = self.rules.iter().copied().chain(shifted).collect();
        Nfa::new(
            self.shape,
            initial.collect(),
            [&self.accepting[..], &other.accepting].concat(),
            rules,
        )
    }

    /// The reachable product, with the pair behind each state.
    ///
    /// For each letter of `other`, `link` gives the letter that this automaton reads beside it and
    /// the letter of the product. That covers intersections, and images under a transducer.
    pub fn product(
        &self,
        other: &Nfa,
        link: impl Fn(u32) -> (u32, u32),
        budget: &Budget,
    ) -> Result<(Nfa, Interner), Stop> {
        let letters = other.rules.iter().map(|rule| rule.letter + 1).max().unwrap_or(0);
        let both = Product(Connective::And, (Cylinder(self, |letter| link(letter).0), other));
        Nfa::tabulate(
            self.shape,
            Projection(both, Erasure(letters, |letter| link(letter).1)),
            budget,
        )
    }

    /// The automaton of what both accept. All its states are reachable.
    pub fn intersection(&self, other: &Nfa, budget: &Budget) -> Result<Nfa, Stop> {
        Ok(self.product(other, |letter| (letter, letter), budget)?.0)
    }

    /// Whether both accept some term.
    pub fn meets(&self, other: &Nfa, budget: &Budget) -> Result<bool, Stop> {
        Ok(self.intersection(other, budget)?.accepting.contains(&true))
    }

    /// The pairs of a state of each automaton that some term reaches at once.
    pub fn reachable_pairs(&self, other: &Nfa, budget: &Budget) -> Result<Vec<(u32, u32)>, Stop> {
        let (_, pairs) = self.product(other, |letter| (letter, letter), budget)?;
        Ok((0..pairs.len() as u32).map(|id| (pairs.get(id)[0], pairs.get(id)[1])).collect())
    }

    /// The subset construction, without the empty set unless no state is initial.
    pub fn determinise(&self, budget: &Budget) -> Result<Nfa, Stop> {
        Ok(Nfa::tabulate(self.shape, Subsets::new(self), budget)?.0)
    }

    /// A complete deterministic automaton of the terms over `0..letters` that this one rejects.
    pub fn complement(&self, letters: u32, budget: &Budget) -> Result<Nfa, Stop> {
        use lazy::{Acceptance, Automaton};
        let minimal = self.minimal(budget)?;
        let (mut others, mut frontier) = (Complement(Subsets::new(&minimal)), Frontier::default());
        others.initial(|set| frontier.start(set));
        let found = lazy::explore(self.shape, frontier, budget, |children, frontier| {
            for letter in 0..letters {
                others.step(children, letter, |set| frontier.reach(letter, set))?;
            }
            super::check_size(frontier)
        })?;
        Ok(Nfa::found(self.shape, found, |set| others.accepts(set)).0)
    }

    /// The automaton without the states from which nothing is accepted, given that all are reachable.
    pub fn trim(&self) -> Nfa {
        let mut by_target: Vec<u32> = vec![u32::MAX; self.states()];
        let earlier: Vec<u32> = (0..)
            .zip(&self.rules)
            .map(|(index, rule)| std::mem::replace(&mut by_target[rule.target as usize], index))
            .collect();
        let mut useful = self.accepting.clone();
        let mut open: Vec<u32> =
            (0..self.states() as u32).filter(|&state| self.is_accepting(state)).collect();
        while let Some(state) = open.pop() {
            let mut index = by_target[state as usize] as usize;
            while let Some(rule) = self.rules.get(index) {
                open.extend(
                    self.children(rule)
                        .filter(|&child| !std::mem::replace(&mut useful[child as usize], true)),
                );
                index = earlier[index] as usize;
            }
        }
        let mut numbers = 0..;
        let names: Vec<Option<u32>> =
            useful.iter().map(|&kept| if kept { numbers.next() } else { None }).collect();
        self.quotient(|state| names[state as usize])
    }

    /// The automaton in which states of one class are merged, and those of none are dropped.
    pub fn quotient(&self, class: impl Fn(u32) -> Option<u32>) -> Nfa {
        let states = || 0..self.states() as u32;
        let mut accepting =
            vec![false; states().filter_map(&class).max().map_or(0, |last| last as usize + 1)];
        for class in states().filter(|&state| self.is_accepting(state)).filter_map(&class) {
            accepting[class as usize] = true;
        }
        let initial = self.initial.iter().filter_map(|&state| class(state)).collect();
        let rules = self.rules.iter().filter_map(|rule| self.renamed(rule, &class)).collect();
        Nfa::new(self.shape, initial, accepting, rules)
    }

    /// The automaton with other letters.
    pub fn relabel(&self, letter: impl Fn(u32) -> u32) -> Nfa {
        let rules = self.rules.iter().map(|&rule| Rule { letter: letter(rule.letter), ..rule });
        Nfa::new(self.shape, self.initial.clone(), self.accepting.clone(), rules.collect())
    }

    /// The automaton of the same words read from the other end.
    pub fn mirror(&self) -> Nfa {
        assert_eq!(self.shape, Shape::Word);
        let states = 0..self.states() as u32;
        let accepting =
            states.clone().map(|state| self.initial.binary_search(&state).is_ok()).collect();
        let rules =
            self.rules.iter().map(|&rule| Rule { left: rule.target, target: rule.left, ..rule });
        Nfa::new(
            self.shape,
            states.filter(|&state| self.is_accepting(state)).collect(),
            accepting,
            rules.collect(),
        )
    }

    fn renamed(&self, rule: &Rule, name: impl Fn(u32) -> Option<u32>) -> Option<Rule> {
        let right = if self.shape == Shape::Word { 0 } else { name(rule.right)? };
        Some(Rule {
            left: name(rule.left)?,
            right,
            letter: rule.letter,
            target: name(rule.target)?,
        })
    }
}
