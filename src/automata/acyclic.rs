//! Minimal acyclic automata, built incrementally.
//!
//! Sharing a suffix for good is wrong: a later word that passes through the shared state adds its
//! ending to every prefix that leads there. Daciuk, Mihov, Watson and Watson (2000) therefore clone
//! the shared states on a new word's path, add the word, and merge the path back through a register
//! of distinct states. Here the two halves are apart. [`Acyclic::add`] *opens* a path: it takes its
//! states out of the register, and clones those with a second parent. [`Acyclic::settle`] merges
//! every open state, children first. A batch of words thus pays once for each state that it
//! touches, and a word whose path is already open costs one load a letter.
//!
//! All words have one length. The last letter, the *tail*, has at most 30 values, so a state just
//! before it is not stored: its number is the bit set of the tails that it accepts.

mod language;
mod rows;

use hashbrown::HashTable;

use rows::Rows;

/// A state. Its meaning depends on its level, the number of letters that lead to it.
pub(crate) type State = u32;

/// The state that accepts nothing, at any level.
pub(crate) const NONE: State = 0;
/// The state that accepts every ending, at any level. As a bit set it has every tail.
pub(crate) const ALL: State = OPEN - 1;
/// Marks the one edge to a state that is out of the register. Its parent is open too.
const OPEN: u32 = 1 << 31;

/// A set of words of one length, as the automaton with the fewest states.
#[derive(Clone, Debug)]
pub(crate) struct Acyclic {
    rows: Rows,
    /// Every stored state that is not open. No two of them have the same level and edges.
    register: HashTable<State>,
    /// The bit set of all tails.
    tails: u32,
}

impl Acyclic {
    /// An empty set. Letter `i` of a word is below `widths[i]`, and its tail is below `tails`.
    pub fn new(widths: impl IntoIterator<Item = u8>, tails: u32) -> Acyclic {
        debug_assert!((1..=30).contains(&tails));
        Acyclic { rows: Rows::new(widths), register: HashTable::new(), tails: (1 << tails) - 1 }
    }

    /// The number of letters before the tail.
    #[inline]
    pub fn levels(&self) -> usize {
        self.rows.levels()
    }

    /// The initial state.
    #[inline]
    pub fn root(&self) -> State {
        self.rows[Rows::ROOT]
    }

    /// The bytes on the heap.
    pub fn bytes(&self) -> usize {
        self.rows.bytes() + self.register.allocation_size()
    }

    /// The words that the states take, open ones included.
    pub fn size(&self) -> usize {
        self.rows.used()
    }

    /// Empties the set, and keeps the memory.
    pub fn clear(&mut self) {
        self.rows.clear();
        self.register.clear();
    }

    /// The letters that lead from a state before the tail to one other than [`NONE`].
    #[inline]
    pub fn letters(&self, state: State, level: usize) -> u64 {
        match state {
            NONE => 0,
            ALL => self.rows.alphabet(level),
            _ => self.rows.letters(state),
        }
    }

    /// Where a letter leads from a state before the tail.
    #[inline]
    pub fn next(&self, state: State, level: usize, letter: u8) -> State {
        match state {
            NONE | ALL => state,
            _ => self.rows.find(state, level, letter).map_or(NONE, |slot| self.rows[slot]),
        }
    }

    /// Whether the set has this word.
    pub fn contains(&self, letters: &[u8], tail: u32) -> bool {
        let step = |state, (level, &letter)| self.next(state, level, letter);
        letters.iter().enumerate().fold(self.root(), step) >> tail & 1 == 1
    }

    /// Adds a word, and tells whether it is new. Nothing but `add` may follow before `settle`.
    #[inline]
    pub fn add(&mut self, letters: &[u8], tail: u32) -> bool {
        debug_assert_eq!(letters.len(), self.levels());
        let mut slot = Rows::ROOT;
        for (level, &letter) in letters.iter().enumerate() {
            let edge = self.rows[slot];
            let state = match edge {
                OPEN.. => match self.rows.find(edge ^ OPEN, level, letter) {
                    Some(below) if self.rows[below] != NONE => {
                        slot = below;
                        continue;
                    }
                    _ => edge ^ OPEN,
                },
                ALL => return false,
                _ => self.open(edge, level),
            };
            let (state, below) = self.rows.entry(state, level, letter);
            self.rows[slot] = state | OPEN;
            slot = below;
        }
        let before = self.rows[slot];
        self.rows[slot] = self.tail_state(before | 1 << tail);
        before >> tail & 1 == 0
    }

    /// Reads the paths of some words side by side, so that their cache misses overlap.
    pub fn warm<const N: usize>(&self, words: &[impl AsRef<[u8]>; N]) {
        let mut states = [self.root(); N];
        for level in 0..self.levels() {
            for (state, word) in states.iter_mut().zip(words) {
                *state = self.next(*state & !OPEN, level, word.as_ref()[level]);
            }
        }
        std::hint::black_box(states);
    }

    /// Makes the automaton minimal again after [`add`](Acyclic::add).
    pub fn settle(&mut self) {
        self.settle_at(Rows::ROOT, 0);
    }

    /// The state just before the tail that accepts this bit set of tails.
    #[inline]
    pub fn tail_state(&self, tails: u32) -> State {
        if tails & self.tails == self.tails { ALL } else { tails }
    }

    /// The state of a level whose letter `i` leads to `targets[i]`, for building from the end.
    pub fn state(&mut self, level: usize, targets: &[State]) -> State {
        let mut state = self.rows.allocate_empty(level);
        for (letter, &target) in (0..).zip(targets).filter(|(_, target)| **target != NONE) {
            let slot;
            (state, slot) = self.rows.entry(state, level, letter);
            self.rows[slot] = target;
        }
        self.count_as_parent(state, level, 1);
        let state = self.merge(state, level);
        self.add_parents(state, level, -1);
        state
    }

    /// Gives an empty automaton a root that [`state`](Acyclic::state) has built.
    pub fn set_root(&mut self, root: State) {
        debug_assert_eq!(self.root(), NONE);
        self.add_parents(root, 0, 1);
        self.rows[Rows::ROOT] = root;
    }

    /// A state with the same edges that may be changed, because one edge alone leads to it.
    #[inline(never)]
    fn open(&mut self, state: State, level: usize) -> State {
        if state == NONE {
            return self.rows.allocate_empty(level);
        }
        if *self.rows.parents(state) == 1 {
            let entry = self.register.find_entry(self.rows.hash(state), |&known| known == state);
            entry.expect("a state that is not open is registered").remove();
            return state;
        }
        self.add_parents(state, level, -1);
        self.count_as_parent(state, level, 1);
        self.rows.duplicate(state)
    }

    fn settle_at(&mut self, slot: usize, level: usize) {
        let edge = self.rows[slot];
        if edge & OPEN == 0 {
            return;
        }
        let state = edge ^ OPEN;
        if level + 1 < self.levels() {
            for below in self.rows.slots(state) {
                if self.rows[below] & OPEN != 0 {
                    self.settle_at(below, level + 1);
                }
            }
        }
        self.rows[slot] = self.merge(state, level);
    }

    /// Registers a state that has one parent, or gives that parent the state's registered equal.
    fn merge(&mut self, state: State, level: usize) -> State {
        let rows = &self.rows;
        let letters = rows.letters(state);
        let equal = if letters == 0 {
            NONE
        } else if letters == rows.alphabet(level) && rows.targets(state).iter().all(|&to| to == ALL)
        {
            ALL
        } else {
            let same = |&known: &State| rows.same(known, state);
            let entry = self.register.entry(rows.hash(state), same, |&known| rows.hash(known));
            *entry.or_insert(state).get()
        };
        if equal != state {
            self.add_parents(equal, level, 1);
            self.count_as_parent(state, level, -1);
            self.rows.free(state);
        }
        equal
    }

    fn count_as_parent(&mut self, state: State, level: usize, change: i32) {
        if level + 1 < self.levels() {
            for slot in self.rows.slots(state) {
                self.add_parents(self.rows[slot], level + 1, change);
            }
        }
    }

    #[inline]
    fn add_parents(&mut self, state: State, level: usize, change: i32) {
        if level < self.levels() && state != NONE && state != ALL {
            let parents = self.rows.parents(state);
            *parents = parents.wrapping_add_signed(change);
        }
    }
}

/// Appends zeros to an arena, and gives their position. At most a fifth of a large arena is spare.
#[inline]
pub(crate) fn extend_gently(arena: &mut Vec<u32>, words: usize) -> usize {
    let start = arena.len();
    if arena.capacity() - start < words {
        arena.reserve_exact(words + (start / 4).max(256));
    }
    arena.resize(start + words, 0);
    start
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_register_holds_one_state_for_each_distinct_set_of_endings() {
        for seed in 0..60 {
            let mut random = fastrand::Rng::with_seed(seed);
            let widths = [[2, 3, 2], [20, 2, 2], [2, 2, 14]][seed as usize % 3];
            let mut automaton = Acyclic::new(widths, 2);
            let mut words = BTreeSet::new();
            for _ in 0..random.usize(1..60) {
                for _ in 0..random.usize(1..8) {
                    let (letters, tail) = (widths.map(|width| random.u8(..width)), random.u32(..2));
                    assert_eq!(automaton.add(&letters, tail), words.insert((letters, tail)));
                }
                automaton.settle();
            }
            let mut distinct = BTreeSet::new();
            for ((word, tail), level) in words.iter().flat_map(|w| (0..3).map(move |l| (w, l))) {
                assert!(automaton.contains(word, *tail));
                let alike = words.iter().filter(|(other, _)| other[..level] == word[..level]);
                let endings: Vec<_> = alike.map(|(other, tail)| (&other[level..], tail)).collect();
                let all: usize = widths[level..].iter().map(|&width| width as usize).product();
                if endings.len() < 2 * all {
                    distinct.insert(endings);
                }
            }
            assert_eq!(automaton.register.len(), distinct.len(), "seed {seed}");
        }
    }
}
