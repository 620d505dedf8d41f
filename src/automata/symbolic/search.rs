//! Reading an automaton: a smallest accepted input, and the letters of each transition.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Dfa, Ref, Track};
use crate::automata::term::{Shape, Term};
use crate::budget::{Budget, Stop};

/// The letters that have these values on some tracks.
pub(crate) type Cube = Vec<(Track, bool)>;

/// The root of a smallest input that reaches a state.
#[derive(Clone)]
struct Origin {
    children: (u32, u32),
    /// The tracks that are set.
    letter: Vec<Track>,
}

impl Dfa {
    /// An accepted input with the fewest positions, each labelled with the tracks that are set.
    ///
    /// This is Knuth's generalisation of Dijkstra's algorithm. Slots are opened in the order of the
    /// size of their input, so each diagram node needs only its first visit.
    pub fn smallest(&self, budget: &Budget) -> Result<Option<Term<Vec<Track>>>, Stop> {
        let mut sizes = vec![None; self.states()];
        let mut origins: Vec<Option<Origin>> = vec![None; self.states()];
        let mut visited = vec![false; self.nodes.len()];
        let mut slots = BinaryHeap::new();
        let (mut settled, mut fresh) = (Vec::new(), vec![0]);
        sizes[0] = Some(0u64);
        loop {
            for state in fresh.drain(..) {
                let size = sizes[state as usize].unwrap_or(0);
                if self.is_accepting(state) {
                    Term::<()>::admit(size)?;
                    return Ok(Some(self.unfold(state, &origins)));
                }
                settled.push((state, size));
                let siblings = if self.shape == Shape::Word { &settled[..1] } else { &settled };
                for &(other, beside) in siblings {
                    let total = size.saturating_add(beside).saturating_add(1);
                    slots.push(Reverse((total, other, state)));
                    if self.shape == Shape::Tree && other != state {
                        slots.push(Reverse((total, state, other)));
                    }
                }
            }
            budget.poll()?;
            let Some(Reverse((size, right, left))) = slots.pop() else { return Ok(None) };
            self.visit(
                self.root(left, right),
                &mut visited,
                &mut Vec::new(),
                &mut |state, letter| {
                    if sizes[state].is_none() {
                        sizes[state] = Some(size);
                        origins[state] =
                            Some(Origin { children: (left, right), letter: letter.to_vec() });
                        fresh.push(state as u32);
                    }
                },
            );
        }
    }

    /// The paths of a slot's diagram with the states that they end in, unless there are over `limit`.
    pub fn transitions(&self, left: u32, right: u32, limit: usize) -> Option<Vec<(Cube, u32)>> {
        let (mut paths, mut open) = (Vec::new(), vec![(Cube::new(), self.root(left, right))]);
        while let Some((cube, at)) = open.pop() {
            if at.is_leaf() {
                paths.push((cube, at.index() as u32));
            } else {
                let node = self.nodes[at.index()];
                for (bit, child) in [(true, node.high), (false, node.low)] {
                    open.push(([&cube[..], &[(node.track, bit)]].concat(), child));
                }
            }
            if paths.len() > limit {
                return None;
            }
        }
        Some(paths)
    }

    fn visit(
        &self,
        at: Ref,
        visited: &mut [bool],
        letter: &mut Vec<Track>,
        reach: &mut impl FnMut(usize, &[Track]),
    ) {
        if at.is_leaf() {
            reach(at.index(), letter);
        } else if !std::mem::replace(&mut visited[at.index()], true) {
            let node = self.nodes[at.index()];
            self.visit(node.low, visited, letter, reach);
            letter.push(node.track);
            self.visit(node.high, visited, letter, reach);
            letter.pop();
        }
    }

    fn unfold(&self, state: u32, origins: &[Option<Origin>]) -> Term<Vec<Track>> {
        Term::unfold(state, |state| {
            let Origin { children: (left, right), letter } = origins[state as usize].clone()?;
            Some((letter, [Some(left), Some(right)]))
        })
    }
}
