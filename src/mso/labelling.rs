//! The sets that each vertex and edge of a graph is in.

use super::letter::Label;
use crate::logic::{SortId, TupleSet};

/// A vertex or an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Element {
    pub sort: SortId,
    pub atom: u32,
}

/// A label for each vertex and for each edge. Those past the end of a list are 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Labelling([Vec<Label>; 2]);

impl Labelling {
    pub fn get(&self, element: Element) -> Label {
        self.0[element.sort.index()].get(element.atom as usize).copied().unwrap_or(0)
    }

    /// The label of an element, to be changed.
    pub fn at(&mut self, element: Element) -> &mut Label {
        let (labels, atom) = (&mut self.0[element.sort.index()], element.atom as usize);
        labels.resize(labels.len().max(atom + 1), 0);
        &mut labels[atom]
    }

    /// The atoms that have a bit.
    pub fn members(&self, bit: Label) -> TupleSet {
        let atoms = self.0.iter().flat_map(|labels| (0..).zip(labels));
        TupleSet::of_atoms(atoms.filter(|&(_, label)| label & bit != 0).map(|(atom, _)| atom))
    }
}
