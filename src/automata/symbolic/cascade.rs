//! Small automata, from functions that say what they do.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Cube, Dfa, Ref, Track};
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
        let mut named = Named { states: Vec::new(), leaves: FxHashMap::default(), accepts, result: Dfa::unfinished(shape) };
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
}
