//! The automaton for a clique whose vertices lie in some sets.
//!
//! Every clique lies within a bag, so the program can spell each as a letter of its own. A state
//! then holds only the sets of the marked vertices, and none of the edges between them.

use crate::mso::cells::Circuit;
use crate::mso::letter::{Action, Letter, ones, spread};

/// A state is 0, and then for each slot a bit for each set that has its vertex.
#[derive(Debug)]
pub(crate) struct Clique {
    /// One set for each vertex of the clique, without images.
    pub sets: Vec<Circuit>,
}

impl Clique {
    pub(super) fn step(&self, words: &mut Vec<u32>, letter: Letter) -> Option<bool> {
        match letter.action {
            Action::Vertex(slot) => {
                let inside = (0..)
                    .zip(&self.sets)
                    .map(|(bit, set)| u32::from(set.holds(set.vertices, letter.label)) << bit);
                words.insert(1 + usize::from(slot), inside.sum());
            }
            Action::Spread(vacant) => spread(words, vacant),
            Action::Forget => _ = words.remove(1),
            Action::Clique(slots) if slots.count_ones() as usize == self.sets.len() => {
                return can_match(&words[1..], slots, u32::MAX).then_some(true);
            }
            Action::Clique(_) | Action::Edge { .. } | Action::Link { .. } => {}
        }
        None
    }

    pub(super) fn join(words: &mut [u32], other: &[u32]) {
        words.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
    }
}

/// Whether each of the slots can have a set of its own among those that are free.
fn can_match(sets: &[u32], slots: u64, free: u32) -> bool {
    let Some(first) = ones(slots).next() else { return true };
    ones((sets[first] & free).into())
        .any(|set| can_match(sets, slots ^ 1 << first, free ^ 1 << set))
}
