//! The automaton for the size of a set.

use crate::mso::cells::Cells;
use crate::mso::formula::Test;
use crate::mso::letter::{Action, Label, Letter, spread};

/// A state is a counter of the edges and forgotten vertices in the set, then a cell for each slot.
#[derive(Debug)]
pub(crate) struct Counter {
    pub cells: Cells,
    pub test: Test,
    /// The bits of variables for one atom that the set lies within. That atom decides the count.
    pub anchors: Label,
}

impl Counter {
    pub(super) fn step(&mut self, words: &mut Vec<u32>, letter: Letter) -> Option<bool> {
        let (inside, label) = match letter.action {
            Action::Vertex(slot) => {
                words.insert(1 + usize::from(slot), self.cells.fresh(letter.label));
                return None;
            }
            Action::Spread(vacant) => {
                spread(words, vacant);
                return None;
            }
            Action::Link { from, to, adj, arc } => {
                let (from, to) = (1 + usize::from(from), 1 + usize::from(to));
                [words[from], words[to]] = self.cells.link([words[from], words[to]], adj, arc);
                return None;
            }
            Action::Clique(_) => return None,
            Action::Edge { .. } => (self.cells.edge(&mut words[1..], letter), letter.label),
            Action::Forget => {
                let cell = self.cells[words.remove(1)];
                (cell.inside, cell.label)
            }
        };
        words[0] = self.test.add(words[0], inside.into());
        (label & self.anchors != 0).then(|| self.test.passes(inside.into()))
    }

    pub(super) fn join(&mut self, words: &mut [u32], other: &[u32]) {
        words[0] = self.test.add(words[0], other[0]);
        for (cell, &other) in words[1..].iter_mut().zip(&other[1..]) {
            *cell = self.cells.merge(*cell, other);
        }
    }

    /// The verdict, if the atoms that are certain to be in the set decide it.
    pub(super) fn verdict(&self, words: &[u32]) -> Option<bool> {
        let mut least = words[0];
        for cell in words[1..].iter().map(|&cell| self.cells[cell]) {
            match cell.settled {
                Some(inside) if cell.label & self.anchors != 0 => {
                    return Some(self.test.passes(inside.into()));
                }
                settled => least += u32::from(settled == Some(true)),
            }
        }
        self.test.settled(least)
    }

    pub(super) fn accepts(&self, words: &[u32]) -> bool {
        self.test.passes(words[0])
    }

    pub(super) fn implies(&self, a: &[u32], b: &[u32]) -> bool {
        let rises = |(&a, &b): (&u32, &u32)| {
            let (low, high) = (self.cells[a], self.cells[b]);
            a == b
                || low.label == high.label
                    && (low.settled == Some(false) || high.settled == Some(true))
        };
        matches!(self.test, Test::AtLeast(_))
            && a[0] <= b[0]
            && a[1..].iter().zip(&b[1..]).all(rises)
    }
}
