//! The alphabet of the tree automata: operations of HR terms, with the labels of their atoms.
//!
//! The marked vertices stand in *slots*, in the order in which they will be forgotten. Equal parts
//! of a graph then spell equal letters wherever they lie, which reusable marks would not.

/// The most vertices that can be marked at once.
pub(super) const MAX_SLOTS: u32 = 64;

/// The sets that an atom is in, one bit for each.
pub(super) type Label = u64;

/// A change to a graph with marked vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Action {
    /// A new vertex takes this slot, and the later ones move up.
    Vertex(u8),
    /// A new edge, with a bit for the slot of each end, and the slots of its first and last end.
    Edge { ends: u64, source: u8, target: u8 },
    /// Two different vertices become a pair of `adj`, of `arc`, or of both.
    Link { from: u8, to: u8, adj: bool, arc: bool },
    /// The vertices in these slots, of which slot 0 is one, are adjacent to each other.
    Clique(u64),
    /// The vertex in slot 0 loses its mark.
    Forget,
    /// Vacant slots open at these bits, for vertices that only the other side of a join has.
    Spread(u64),
}

/// An action, with the label of the vertex or edge that it adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Letter {
    pub action: Action,
    pub label: Label,
}

impl From<Action> for Letter {
    fn from(action: Action) -> Letter {
        Letter { action, label: 0 }
    }
}

/// The positions of the bits of a mask, ascending.
pub(super) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}

/// Every mask within this one, ascending.
pub(super) fn subsets(mask: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(0), move |&last: &u64| {
        Some(last.wrapping_sub(mask) & mask).filter(|&next| next != 0)
    })
}

/// Opens vacant slots, which hold 0, in a state of one leading word and then a word a slot.
pub(super) fn spread(state: &mut Vec<u32>, vacant: u64) {
    ones(vacant).for_each(|slot| state.insert(1 + slot, 0));
}
