//! Words and binary trees as one kind of input.
//!
//! Every automaton here reads from the leaves up. A word is a tree in which each position is the
//! only child of the next. A child that is missing counts as being in an initial state.

use crate::budget::Stop;

/// The most positions that a term is written out with.
const MAX_POSITIONS: u64 = 1 << 22;

/// What an automaton reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Word,
    Tree,
}

impl Shape {
    /// The number of ways to give a node's children one of `states` each. Each way is a *slot*.
    #[inline]
    pub fn slots(self, states: usize) -> usize {
        match self {
            Shape::Word => states,
            Shape::Tree => states * states,
        }
    }

    /// The slot of the children's states. A word has no right child, and passes 0 for it.
    ///
    /// Slots are ordered by their larger state, so a table grows at its end as states are found.
    #[inline]
    pub fn slot(self, left: u32, right: u32) -> usize {
        let (left, right) = (left as usize, right as usize);
        match self {
            Shape::Word => left,
            Shape::Tree if left >= right => left * left + right,
            Shape::Tree => right * right + right + 1 + left,
        }
    }

    /// The states of the children in a slot.
    #[inline]
    pub fn children(self, slot: usize) -> (u32, u32) {
        if self == Shape::Word {
            return (slot as u32, 0);
        }
        // The root is exact below 2^52.
        let larger = (slot as f64).sqrt() as usize;
        match slot - larger * larger {
            right if right <= larger => (larger as u32, right as u32),
            beyond => ((beyond - larger - 1) as u32, larger as u32),
        }
    }

    /// The pairs of children that have `state` as the larger, in the order of their slots.
    pub fn shell(self, state: u32) -> impl Iterator<Item = (u32, u32)> {
        let (lefts, rights) = if self == Shape::Word { (1, 0) } else { (state + 1, state) };
        (0..lefts).map(move |right| (state, right)).chain((0..rights).map(move |l| (l, state)))
    }
}

/// A position of a [`Term`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position<L> {
    pub label: L,
    /// The left and the right child, as earlier positions.
    pub children: [Option<u32>; 2],
}

/// A word or a tree in postorder, which for a word is its own order. It may be empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term<L = u32>(pub Vec<Position<L>>);

impl<L> Term<L> {
    /// Fails if a term of this size is too large to write out, as a small tree automaton's can be.
    pub fn admit(size: u64) -> Result<(), Stop> {
        if size > MAX_POSITIONS {
            return Err(Stop::Limit(format!(
                "the smallest counterexample has over {MAX_POSITIONS} positions, too many to confirm"
            )));
        }
        Ok(())
    }

    /// The term below `root`, where `open` gives a node's label and children, and nothing for a
    /// missing node. Nothing recurses, since a word is as deep as it is long.
    pub fn unfold<N: Copy>(
        root: N,
        mut open: impl FnMut(N) -> Option<(L, [Option<N>; 2])>,
    ) -> Self {
        enum Task<N, L> {
            Open(Option<N>),
            Close(L),
        }
        let (mut positions, mut done) = (Vec::new(), Vec::new());
        let mut tasks = vec![Task::Open(Some(root))];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Open(node) => match node.and_then(&mut open) {
                    Some((label, [left, right])) => {
                        tasks.extend([Task::Close(label), Task::Open(right), Task::Open(left)]);
                    }
                    None => done.push(None),
                },
                Task::Close(label) => {
                    let (right, left) = (done.pop().flatten(), done.pop().flatten());
                    done.push(Some(positions.len() as u32));
                    positions.push(Position { label, children: [left, right] });
                }
            }
        }
        Term(positions)
    }

    /// The number of positions.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// The same shape with other labels.
    pub fn map<M>(&self, mut label: impl FnMut(&L) -> M) -> Term<M> {
        let relabel =
            |old: &Position<L>| Position { label: label(&old.label), children: old.children };
        Term(self.0.iter().map(relabel).collect())
    }

    /// The value at the root, where `step` gives a node's value from those of its children.
    pub fn fold<V>(&self, missing: V, mut step: impl FnMut(&L, &V, &V) -> V) -> V {
        let mut values: Vec<V> = Vec::with_capacity(self.size());
        for Position { label, children } in &self.0 {
            let [left, right] =
                children.map(|child| child.map_or(&missing, |c| &values[c as usize]));
            let value = step(label, left, right);
            values.push(value);
        }
        values.pop().unwrap_or(missing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shells_fill_the_slots_in_order() {
        for shape in [Shape::Word, Shape::Tree] {
            let pairs: Vec<_> = (0..40).flat_map(|state| shape.shell(state)).collect();
            assert_eq!(pairs.len(), shape.slots(40));
            for (slot, &(left, right)) in pairs.iter().enumerate() {
                assert_eq!((shape.slot(left, right), shape.children(slot)), (slot, (left, right)));
            }
        }
    }

    #[test]
    fn a_long_word_unfolds_in_its_own_order() {
        let word = Term::unfold(200_000u32, |n| (n > 0).then(|| (n, [Some(n - 1), None])));
        assert_eq!(
            word.fold(0, |&label, &before, _| before + u32::from(label == before + 1)),
            200_000
        );
    }
}
