//! Reachability: all states breadth first, or in the order of the smallest terms that reach them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Children, Listed};
use crate::automata::Interner;
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

/// A node with this letter, whose children are in these states, may be in the target state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rule {
    pub left: u32,
    /// Always 0 on words.
    pub right: u32,
    pub letter: u32,
    pub target: u32,
}

/// The states that have been found, each named by a sequence of numbers.
#[derive(Default)]
pub(crate) struct Frontier {
    pub names: Interner,
    pub initial: Vec<u32>,
    /// The rules that have been found, unless the caller has taken them away.
    pub rules: Vec<Rule>,
    children: (u32, u32),
}

impl Frontier {
    /// Adds an initial state.
    pub fn start(&mut self, name: &[u32]) {
        self.initial.push(self.names.intern(name));
    }

    /// Adds a rule from the children that are being expanded to the state with this name.
    #[inline]
    pub fn reach(&mut self, letter: u32, name: &[u32]) {
        let (target, (left, right)) = (self.names.intern(name), self.children);
        self.rules.push(Rule { left, right, letter, target });
    }
}

/// Calls `expand` once for each choice of children among the states, until it finds no new one.
pub(crate) fn explore(
    shape: Shape,
    mut frontier: Frontier,
    budget: &Budget,
    mut expand: impl FnMut(Children<'_, [u32]>, &mut Frontier) -> Result<(), Stop>,
) -> Result<Frontier, Stop> {
    let (mut left, mut right, mut state) = (Vec::new(), Vec::new(), 0);
    while (state as usize) < frontier.names.len() {
        for children in shape.shell(state) {
            budget.poll()?;
            frontier.children = children;
            frontier.names.get(children.0).clone_into(&mut left);
            if shape == Shape::Tree {
                frontier.names.get(children.1).clone_into(&mut right);
            }
            expand((&left, (shape == Shape::Tree).then_some(&right)), &mut frontier)?;
        }
        state += 1;
    }
    Ok(frontier)
}

/// The reachable part of an automaton. `expanded` is called after each choice of children.
pub(crate) fn reachable(
    shape: Shape,
    automaton: &mut impl Listed<State = [u32], Letter = u32>,
    budget: &Budget,
    mut expanded: impl FnMut(&mut Frontier) -> Result<(), Stop>,
) -> Result<Frontier, Stop> {
    let mut frontier = Frontier::default();
    automaton.initial(|name| frontier.start(name));
    explore(shape, frontier, budget, |children, frontier| {
        automaton.moves(children, |letter, name| frontier.reach(letter, name))?;
        expanded(frontier)
    })
}

/// The queue of Knuth's generalisation of Dijkstra's algorithm to grammars (1977).
///
/// It gives each state once, with the least size of a term that reaches it, provided that no term
/// is smaller than its parts.
pub(crate) struct Agenda<Size, Origin> {
    best: Vec<Option<(Size, Origin)>>,
    queue: BinaryHeap<Reverse<(Size, u32)>>,
}

impl<Size: Ord, Origin> Default for Agenda<Size, Origin> {
    fn default() -> Self {
        Agenda { best: Vec::new(), queue: BinaryHeap::new() }
    }
}

impl<Size: Copy + Ord, Origin: Copy> Agenda<Size, Origin> {
    /// Notes a way to reach a state, if it is the first or smaller than the best so far.
    #[inline]
    pub fn offer(&mut self, state: u32, size: Size, origin: Origin) {
        if self.best(state).is_none_or(|(known, _)| size < known) {
            self.best.resize(self.best.len().max(state as usize + 1), None);
            self.best[state as usize] = Some((size, origin));
            self.queue.push(Reverse((size, state)));
        }
    }

    /// The smallest way to a state so far.
    #[inline]
    pub fn best(&self, state: u32) -> Option<(Size, Origin)> {
        self.best.get(state as usize).copied().flatten()
    }

    /// Takes the waiting state with the smallest term.
    pub fn pop(&mut self) -> Option<(u32, Size, Origin)> {
        loop {
            let Reverse((size, state)) = self.queue.pop()?;
            if let Some((_, origin)) = self.best(state).filter(|&(least, _)| least == size) {
                return Some((state, size, origin));
            }
        }
    }
}
