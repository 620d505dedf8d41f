//! The automata for `connected` and `forest`, which remember which marked vertices are linked.
//!
//! Either could be said with set quantifiers, at the cost of a subset construction whose states
//! would each spell out a partition as all the unions of its classes.

use rustc_hash::FxHashMap;

use crate::mso::cells::Circuit;
use crate::mso::letter::{Action, Label, Letter, MAX_SLOTS, ones, spread};

/// The property of a subgraph that is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Connected,
    Forest,
    /// Both.
    Tree,
}

/// A state is 1 if a whole component has been forgotten, else 0, and then a class for each slot.
///
/// A class is one more than its first slot; 0 stands for a vertex outside the subgraph.
#[derive(Debug)]
pub(crate) struct Partition {
    pub shape: Shape,
    /// The vertices and edges of the subgraph, without images.
    pub circuit: Circuit,
    members: FxHashMap<(usize, Label), bool>,
}

impl Partition {
    pub fn new(shape: Shape, circuit: Circuit) -> Partition {
        Partition { shape, circuit, members: FxHashMap::default() }
    }

    fn holds(&mut self, set: usize, label: Label) -> bool {
        *self.members.entry((set, label)).or_insert_with(|| self.circuit.holds(set, label))
    }

    pub(super) fn has_vertex(&mut self, label: Label) -> bool {
        self.holds(self.circuit.vertices, label)
    }

    pub(super) fn step(&mut self, words: &mut Vec<u32>, letter: Letter) -> Option<bool> {
        match letter.action {
            Action::Vertex(slot) => {
                let inside = self.has_vertex(letter.label);
                words.insert(1 + usize::from(slot), if inside { MAX_SLOTS + 1 } else { 0 });
            }
            Action::Spread(vacant) => spread(words, vacant),
            Action::Edge { ends, .. }
                if ones(ends).all(|slot| words[1 + slot] != 0)
                    && self.holds(self.circuit.edges, letter.label) =>
            {
                let mut cycle = ends.count_ones() == 1;
                for slot in ones(ends).skip(1) {
                    cycle |= !unite(&mut words[1..], ends.trailing_zeros() as usize, slot);
                }
                if cycle && self.shape != Shape::Connected {
                    return Some(false);
                }
            }
            Action::Edge { .. } | Action::Link { .. } | Action::Clique(_) => {}
            Action::Forget => {
                let class = words.remove(1);
                let whole = class != 0 && !words[1..].contains(&class);
                words[0] += u32::from(whole && self.shape != Shape::Forest);
            }
        }
        finish(words)
    }

    pub(super) fn join(&self, words: &mut [u32], other: &[u32]) -> Option<bool> {
        words[0] += other[0];
        let classes = &mut words[1..];
        for (slot, &class) in other[1..].iter().enumerate().filter(|(_, class)| **class != 0) {
            if classes[slot] == 0 {
                classes[slot] = slot as u32 + 1;
            }
            let first = class as usize - 1;
            if first != slot && !unite(classes, first, slot) && self.shape != Shape::Connected {
                return Some(false);
            }
        }
        finish(words)
    }

    /// More links help connectivity, and fewer help a forest.
    pub(super) fn implies(&self, a: &[u32], b: &[u32]) -> bool {
        let (fine, coarse) = if self.shape == Shape::Connected { (a, b) } else { (b, a) };
        let kept = |(&class, &wider): (&u32, &u32)| match class {
            0 => wider == 0,
            _ => wider != 0 && coarse[class as usize] == wider,
        };
        self.shape != Shape::Tree && a[0] == b[0] && fine[1..].iter().zip(&coarse[1..]).all(kept)
    }
}

/// Puts two slots in one class. Says whether they were apart.
fn unite(classes: &mut [u32], a: usize, b: usize) -> bool {
    let (kept, lost) = (classes[a], classes[b]);
    classes.iter_mut().filter(|class| **class == lost).for_each(|class| *class = kept);
    kept != lost
}

/// Names each class by its first slot, and rejects a finished component that is not alone.
fn finish(words: &mut [u32]) -> Option<bool> {
    let (mut names, mut marked) = ([0u8; MAX_SLOTS as usize + 2], false);
    for (first, class) in (1..).zip(&mut words[1..]).filter(|(_, class)| **class != 0) {
        let name = &mut names[*class as usize];
        if *name == 0 {
            *name = first;
        }
        (*class, marked) = (u32::from(*name), true);
    }
    (words[0] + u32::from(marked) > 1).then_some(false)
}
