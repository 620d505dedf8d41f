//! A store's states and transitions, written out.

use rustc_hash::FxHashMap;

use super::walk::{Place, States};

/// A store as an explicit automaton whose initial state is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagram {
    /// For each state, whether it accepts.
    pub accepting: Vec<bool>,
    /// The source, letter and target of each transition.
    pub transitions: Vec<(usize, u8, usize)>,
}

/// Whether two prefixes can reach one state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Tree,
    Shared,
}

/// Writes out a store breadth first, unless it has more than `max_states`.
pub(super) fn unfold(
    states: &impl States,
    shape: Shape,
    max_states: usize,
    accepts: impl Fn(Place) -> bool,
) -> Option<Diagram> {
    let mut diagram = Diagram::default();
    let mut places = Vec::from_iter(states.start());
    let mut numbers = FxHashMap::default();
    while let Some(&place) = places.get(diagram.accepting.len()) {
        if places.len() > max_states {
            return None;
        }
        for (letter, state) in states.edges(place) {
            let next = place.after(letter, state);
            let target = match shape {
                Shape::Tree => places.len(),
                Shape::Shared => *numbers.entry((state, next.unused)).or_insert(places.len()),
            };
            if target == places.len() {
                places.push(next);
            }
            diagram.transitions.push((diagram.accepting.len(), letter, target));
        }
        diagram.accepting.push(accepts(place));
    }
    Some(diagram)
}
