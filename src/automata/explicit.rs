//! Nondeterministic word and tree automata over a small alphabet, as lists of rules.
//!
//! They serve where letters are the states of a process and must be taken one by one. Missing rules
//! cost nothing, which suits transducers, whose letters are pairs and mostly unused.

mod minimise;
mod operations;
#[cfg(test)]
pub(crate) mod tests;

use super::Interner;
use super::lazy::{self, Acceptance, Agenda, Automaton, Children, Listed, Members};
pub(crate) use super::lazy::{Frontier, Rule};
use super::term::{Shape, Term};
use crate::budget::{Budget, Stop};

/// The most rules, and the most numbers in the names of its states, that a construction may make:
/// half a gigabyte of rules, and several constructions run in turns.
const MAX_SIZE: usize = 1 << 25;

/// An automaton that reads from the leaves up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Nfa {
    shape: Shape,
    /// The states of a missing child, ascending.
    initial: Vec<u32>,
    accepting: Vec<bool>,
    /// Ascending.
    rules: Vec<Rule>,
    /// Where the rules of each left child begin, and then their end.
    starts: Vec<u32>,
}

impl Nfa {
    /// The automaton with these parts, in any order. `accepting` has an entry for each state.
    pub fn new(
        shape: Shape,
        mut initial: Vec<u32>,
        accepting: Vec<bool>,
        mut rules: Vec<Rule>,
    ) -> Nfa {
        initial.sort_unstable();
        initial.dedup();
        rules.sort_unstable();
        rules.dedup();
        let mut starts = vec![0; accepting.len() + 1];
        rules.iter().for_each(|rule| starts[rule.left as usize + 1] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        Nfa { shape, initial, accepting, rules, starts }
    }

    /// The reachable part of an automaton that is given by functions, with the names of its states.
    ///
    /// `expand` is called once for each pair of children. On words the right one means nothing.
    pub fn explore(
        shape: Shape,
        initial: impl IntoIterator<Item = impl AsRef<[u32]>>,
        mut expand: impl FnMut(&[u32], &[u32], &mut Frontier) -> Result<(), Stop>,
        accepts: impl Fn(&[u32]) -> bool,
        budget: &Budget,
    ) -> Result<(Nfa, Interner), Stop> {
        let mut frontier = Frontier::default();
        initial.into_iter().for_each(|name| frontier.start(name.as_ref()));
        let found = lazy::explore(shape, frontier, budget, |(left, right), frontier| {
            expand(left, right.unwrap_or(left), frontier)?;
            check_size(frontier)
        })?;
        Ok(Nfa::found(shape, found, accepts))
    }

    /// The reachable part of a lazy automaton, with the names of its states.
    pub fn tabulate(
        shape: Shape,
        mut automaton: impl Listed<State = [u32], Letter = u32, Output = bool>,
        budget: &Budget,
    ) -> Result<(Nfa, Interner), Stop> {
        let found = lazy::reachable(shape, &mut automaton, budget, |found| check_size(found))?;
        Ok(Nfa::found(shape, found, |name| automaton.accepts(name)))
    }

    fn found(shape: Shape, found: Frontier, accepts: impl Fn(&[u32]) -> bool) -> (Nfa, Interner) {
        let accepting = (0..found.names.len() as u32).map(|state| accepts(found.names.get(state)));
        (Nfa::new(shape, found.initial, accepting.collect(), found.rules), found.names)
    }

    /// The automaton that accepts one term.
    pub fn singleton(shape: Shape, term: &Term) -> Nfa {
        let rules = (1..).zip(&term.0).map(|(target, position)| {
            let [left, right] = position.children.map(|child| child.map_or(0, |child| child + 1));
            Rule { left, right, letter: position.label, target }
        });
        let accepting = (0..=term.size()).map(|state| state == term.size()).collect();
        Nfa::new(shape, vec![0], accepting, rules.collect())
    }

    /// Whether it reads words or trees.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    /// The states of a missing child.
    pub fn initial(&self) -> &[u32] {
        &self.initial
    }

    /// Whether a state accepts.
    pub fn is_accepting(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    /// All rules, ascending.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules for these children, by ascending letter. On words the right one is ignored.
    #[inline]
    pub fn moves(&self, left: u32, right: u32) -> &[Rule] {
        let rules = &self.rules
            [self.starts[left as usize] as usize..self.starts[left as usize + 1] as usize];
        if self.shape == Shape::Word { rules } else { with_key(rules, right, |rule| rule.right) }
    }

    /// The rules for these children and this letter.
    #[inline]
    pub fn moves_on(&self, left: u32, right: u32, letter: u32) -> &[Rule] {
        with_key(self.moves(left, right), letter, |rule| rule.letter)
    }

    /// The rules for any left child of the first set and any right child of the second.
    pub fn moves_of<'a>(
        &'a self,
        lefts: &'a [u32],
        rights: &'a [u32],
    ) -> impl Iterator<Item = &'a Rule> {
        let rights = if self.shape == Shape::Word { &[0] } else { rights };
        lefts
            .iter()
            .flat_map(move |&left| rights.iter().flat_map(move |&right| self.moves(left, right)))
    }

    /// Whether the term is accepted.
    pub fn accepts(&self, term: &Term) -> bool {
        let reached = term.fold(self.initial.clone(), |&letter, lefts, rights| {
            let rules = self.moves_of(lefts, rights).filter(|rule| rule.letter == letter);
            let mut targets: Vec<u32> = rules.map(|rule| rule.target).collect();
            targets.sort_unstable();
            targets.dedup();
            targets
        });
        reached.iter().any(|&state| self.is_accepting(state))
    }

    /// An accepted term with the fewest positions.
    pub fn smallest(&self) -> Result<Option<Term>, Stop> {
        let mut sizes: Vec<Option<u64>> = vec![None; self.states()];

        let mut uses = vec![Vec::new(); self.states()];
        for rule in &self.rules {
            self.children(rule).for_each(|child| uses[child as usize].push(rule));
        }
        let mut agenda = Agenda::<u64, Option<Rule>>::default();
        self.initial.iter().for_each(|&state| agenda.offer(state, 0, None));
        while let Some((state, size, _)) = agenda.pop() {
            sizes[state as usize] = Some(size);
            if self.is_accepting(state) {
                Term::<u32>::admit(size)?;
                return Ok(Some(Term::unfold(state, |state| {
                    let rule = agenda.best(state)?.1?;
                    Some((rule.letter, [Some(rule.left), self.children(&rule).nth(1)]))
                })));
            }
            for &rule in
                uses[state as usize].iter().filter(|rule| sizes[rule.target as usize].is_none())
            {
                let add = |total: u64, child| Some(total.saturating_add(sizes[child as usize]?));
                let total = self.children(rule).try_fold(1, add);
                total.into_iter().for_each(|total| agenda.offer(rule.target, total, Some(*rule)));
            }
        }
        Ok(None)
    }

    /// The states that a rule reads: one on words, two on trees.
    pub fn children(&self, rule: &Rule) -> impl Iterator<Item = u32> + use<> {
        [rule.left, rule.right].into_iter().take(if self.shape == Shape::Word { 1 } else { 2 })
    }
}

impl Acceptance for &Nfa {
    type State = u32;
    type Output = bool;

    #[inline]
    fn accepts(&self, state: &u32) -> bool {
        self.is_accepting(*state)
    }
}

impl Automaton for &Nfa {
    type Letter = u32;

    fn initial(&mut self, each: impl FnMut(&u32)) {
        self.initial.iter().for_each(each);
    }

    #[inline]
    fn step(
        &mut self,
        (left, right): Children<'_, u32>,
        letter: u32,
        mut each: impl FnMut(&u32),
    ) -> Result<(), Stop> {
        self.moves_on(*left, *right.unwrap_or(&0), letter)
            .iter()
            .for_each(|rule| each(&rule.target));
        Ok(())
    }
}

impl Listed for &Nfa {
    #[inline]
    fn moves(
        &mut self,
        (left, right): Children<'_, u32>,
        mut each: impl FnMut(u32, &u32),
    ) -> Result<(), Stop> {
        let rules = Nfa::moves(self, *left, *right.unwrap_or(&0));
        rules.iter().for_each(|rule| each(rule.letter, &rule.target));
        Ok(())
    }
}

impl Members for &Nfa {}

#[inline]
fn check_size(found: &Frontier) -> Result<(), Stop> {
    if found.rules.len().max(found.names.items()) > MAX_SIZE {
        return Err(Stop::Limit(format!("an automaton outgrew the limit of {MAX_SIZE} rules")));
    }
    Ok(())
}

/// The run of sorted rules that have this key.
#[inline]
fn with_key(rules: &[Rule], wanted: u32, key: impl Fn(&Rule) -> u32) -> &[Rule] {
    let rest = &rules[rules.partition_point(|rule| key(rule) < wanted)..];
    &rest[..rest.iter().take_while(|rule| key(rule) == wanted).count()]
}
