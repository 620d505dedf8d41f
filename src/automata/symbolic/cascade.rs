//! Automata from functions: one that reads the tracks, or one that watches another automaton.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Cube, Dfa, Ref, Track};
use crate::automata::Interner;
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

/// The states that a construction has found.
struct Named<S, A> {
    states: Vec<S>,
    leaves: FxHashMap<S, Ref>,
    accepts: A,
    result: Dfa,
}

impl<S: Clone + Eq + Hash, A: Fn(&S) -> bool> Named<S, A> {
    fn new(shape: Shape, start: S, accepts: A) -> Self {
        let mut named = Named {
            states: Vec::new(),
            leaves: FxHashMap::default(),
            accepts,
            result: Dfa::unfinished(shape),
        };
        named.leaf(start);
        named
    }

    fn leaf(&mut self, state: S) -> Ref {
        *self.leaves.entry(state).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.result.add_state((self.accepts)(state))
        })
    }

    fn decide(&mut self, cube: &mut Cube, step: &impl Fn(&Cube) -> Result<S, Track>) -> Ref {
        let track = match step(cube) {
            Ok(state) => return self.leaf(state),
            Err(track) => track,
        };
        debug_assert!(cube.last().is_none_or(|&(last, _)| last < track));
        let [low, high] = [false, true].map(|bit| {
            cube.push((track, bit));
            let branch = self.decide(cube, step);
            cube.pop();
            branch
        });
        self.result.add_node(track, low, high)
    }
}

/// The pairs of a state of the watched automaton and one of the observer.
struct Watch<'a, A> {
    watched: &'a Dfa,
    /// The first state with the same transitions. Once it has been seen, a verdict is of no account.
    twins: Vec<u32>,
    known: FxHashMap<(Ref, [u32; 2]), Ref>,
    /// The observer's state that is never left.
    sink: Option<u32>,
    named: Named<(u32, u32), A>,
}

impl<A: Fn(&(u32, u32)) -> bool> Watch<'_, A> {
    /// A diagram of the watched automaton, with each state beside the outcome for its verdict.
    fn pair(&mut self, at: Ref, outcomes: [u32; 2]) -> Ref {
        if let Some(&paired) = self.known.get(&(at, outcomes)) {
            return paired;
        }
        let paired = if at.is_leaf() {
            let outcome = outcomes[usize::from(self.watched.accepting[at.index()])];
            self.named.leaf((
                if Some(outcome) == self.sink { 0 } else { self.twins[at.index()] },
                outcome,
            ))
        } else {
            let node = self.watched.nodes[at.index()];
            let (low, high) = (self.pair(node.low, outcomes), self.pair(node.high, outcomes));
            self.named.result.add_node(node.track, low, high)
        };
        self.known.insert((at, outcomes), paired);
        paired
    }
}

impl Dfa {
    /// The automaton whose `step` gives a node's state from those of its children.
    ///
    /// `step` is shown the tracks that it has asked for so far. It answers with the state, or asks
    /// for a later track. Every sequence of answers is tried, so it should ask for few.
    pub fn tabulate<S: Clone + Eq + Hash>(
        shape: Shape,
        start: S,
        step: impl Fn(&S, &S, &Cube) -> Result<S, Track>,
        accepts: impl Fn(&S) -> bool,
        budget: &Budget,
    ) -> Result<Dfa, Stop> {
        let mut named = Named::new(shape, start, accepts);
        while let Some((left, right)) = named.result.open_slot() {
            named.result.check(budget)?;
            let [left, right] = [left, right].map(|state| named.states[state as usize].clone());
            let root = named.decide(&mut Cube::new(), &|cube| step(&left, &right, cube));
            named.result.roots.push(root);
        }
        named.result.minimise(budget)
    }

    /// The automaton of an observer that sees, at each node, whether this one accepts there.
    ///
    /// `step` gives the observer's state from those of the children and that verdict. It starts
    /// in state 0, and never leaves `sink`.
    pub fn observe(
        &self,
        step: impl Fn(u32, u32, bool) -> u32,
        accepts: impl Fn(u32) -> bool,
        sink: Option<u32>,
        budget: &Budget,
    ) -> Result<Dfa, Stop> {
        let named = Named::new(self.shape, (0, 0), |state: &(u32, u32)| accepts(state.1));
        let mut watch =
            Watch { watched: self, twins: self.twins(), known: FxHashMap::default(), sink, named };
        while let Some((left, right)) = watch.named.result.open_slot() {
            watch.named.result.check(budget)?;
            let [left, right] = [left, right].map(|state| watch.named.states[state as usize]);
            let outcomes = [false, true].map(|verdict| step(left.1, right.1, verdict));
            let root = watch.pair(self.root(left.0, right.0), outcomes);
            watch.named.result.roots.push(root);
        }
        watch.named.result.minimise(budget)
    }

    fn twins(&self) -> Vec<u32> {
        let (mut rows, mut firsts, mut row) = (Interner::default(), Vec::new(), Vec::new());
        let states = 0..self.states() as u32;
        let twin = |state| {
            row.clear();
            match self.shape {
                Shape::Word => row.push(self.root(state, 0)),
                Shape::Tree => row.extend(
                    states
                        .clone()
                        .flat_map(|other| [self.root(state, other), self.root(other, state)]),
                ),
            }
            let number = rows.intern(&row) as usize;
            firsts.resize(rows.len(), state);
            firsts[number]
        };
        states.clone().map(twin).collect()
    }
}
