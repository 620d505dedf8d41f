//! The stored states of an acyclic automaton, end to end in one vector.
//!
//! A row is a header and the targets of the state's edges. On a narrow level it has a slot for every
//! letter, so it never moves. On a wide one it has a packed slice, which a bit mask indexes.

use std::ops::{Index, IndexMut, Range};

use smallvec::SmallVec;

use super::{ALL, NONE, State};

/// The words of a header: parents, then level and slots in use, then the mask of letters.
const HEADER: usize = 4;
const SHAPE: usize = 1;
const MASK: usize = 2;
/// The widest level that has a slot for every letter.
const NARROW: u8 = 12;

/// A state is the position of its row, and indexing gives the slot at a position.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    words: Vec<u32>,
    widths: SmallVec<[u8; 64]>,
    /// The first free row of each capacity. Its first word links to the next.
    free: [State; 65],
    /// The words of the rows that are not free.
    used: usize,
}

impl Rows {
    /// The slot that holds the initial state.
    pub const ROOT: usize = 0;

    pub fn new(widths: impl IntoIterator<Item = u8>) -> Rows {
        Rows { words: vec![NONE], widths: widths.into_iter().collect(), free: [NONE; 65], used: 0 }
    }

    pub fn clear(&mut self) {
        self.words.truncate(1);
        self.words[Rows::ROOT] = NONE;
        self.free.fill(NONE);
        self.used = 0;
    }

    pub fn used(&self) -> usize {
        self.used
    }

    pub fn bytes(&self) -> usize {
        self.words.capacity() * size_of::<u32>()
    }

    #[inline]
    pub fn levels(&self) -> usize {
        self.widths.len()
    }

    /// The mask of every letter of a level.
    #[inline]
    pub fn alphabet(&self, level: usize) -> u64 {
        u64::MAX >> (64 - self.widths[level])
    }

    /// The number of edges that lead to a state.
    #[inline]
    pub fn parents(&mut self, state: State) -> &mut u32 {
        &mut self.words[state as usize]
    }

    #[inline]
    pub fn letters(&self, state: State) -> u64 {
        let mask = &self.words[state as usize + MASK..][..2];
        u64::from(mask[0]) | u64::from(mask[1]) << 32
    }

    /// The positions of a state's targets, some of which may be `NONE`.
    #[inline]
    pub fn slots(&self, state: State) -> Range<usize> {
        let start = state as usize + HEADER;
        start..start + (self.words[state as usize + SHAPE] & 0xff) as usize
    }

    #[inline]
    pub fn targets(&self, state: State) -> &[State] {
        &self.words[self.slots(state)]
    }

    /// The slot of a letter, if the row has one.
    #[inline]
    pub fn find(&self, state: State, level: usize, letter: u8) -> Option<usize> {
        let start = state as usize + HEADER;
        if self.widths[level] <= NARROW {
            return Some(start + usize::from(letter));
        }
        let letters = self.letters(state);
        (letters >> letter & 1 == 1).then(|| start + letters_before(letters, letter))
    }

    /// The state, which may have moved, and its slot for a letter. The caller fills a new slot.
    #[inline]
    pub fn entry(&mut self, state: State, level: usize, letter: u8) -> (State, usize) {
        let (state, slot) = self
            .find(state, level, letter)
            .map_or_else(|| self.widen(state, letter), |slot| (state, slot));
        self.words[state as usize + MASK + usize::from(letter / 32)] |= 1 << (letter % 32);
        (state, slot)
    }

    /// A state with one parent and no edges.
    pub fn allocate_empty(&mut self, level: usize) -> State {
        let slots = if self.widths[level] <= NARROW { self.widths[level] } else { 0 };
        let state = self.allocate(capacity(slots.into()));
        let row = &mut self.words[state as usize..][..HEADER + usize::from(slots)];
        row.fill(0);
        row[0] = 1;
        row[SHAPE] = (level as u32) << 8 | u32::from(slots);
        state
    }

    /// A state with one parent and the same edges.
    pub fn duplicate(&mut self, state: State) -> State {
        self.copy(state, capacity(self.slots(state).len()))
    }

    pub fn free(&mut self, state: State) {
        let capacity = capacity(self.slots(state).len());
        self.used -= HEADER + capacity;
        self.words[state as usize] = std::mem::replace(&mut self.free[capacity], state);
    }

    /// A hash of the level and the edges.
    #[inline]
    pub fn hash(&self, state: State) -> u64 {
        let mix = |hash: u64, &word: &u32| {
            (hash.rotate_left(23) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash = self.identity(state).iter().fold(0, mix);
        hash ^ hash >> 32
    }

    /// Whether two states have the same level and edges.
    #[inline]
    pub fn same(&self, one: State, other: State) -> bool {
        self.identity(one) == self.identity(other)
    }

    #[inline]
    fn identity(&self, state: State) -> &[u32] {
        &self.words[state as usize + SHAPE..self.slots(state).end]
    }

    /// Makes an empty slot for a letter in a packed slice.
    #[inline(never)]
    fn widen(&mut self, mut state: State, letter: u8) -> (State, usize) {
        let used = self.slots(state).len();
        if capacity(used) == used {
            let old = state;
            state = self.copy(old, capacity(used + 1));
            self.free(old);
        }
        let slots = self.slots(state);
        let slot = slots.start + letters_before(self.letters(state), letter);
        self.words.copy_within(slot..slots.end, slot + 1);
        self.words[slot] = NONE;
        self.words[state as usize + SHAPE] += 1;
        (state, slot)
    }

    fn copy(&mut self, state: State, capacity: usize) -> State {
        let (copy, end) = (self.allocate(capacity), self.slots(state).end);
        self.words.copy_within(state as usize..end, copy as usize);
        self.words[copy as usize] = 1;
        copy
    }

    fn allocate(&mut self, capacity: usize) -> State {
        self.used += HEADER + capacity;
        let recycled = self.free[capacity];
        if recycled != NONE {
            self.free[capacity] = self.words[recycled as usize];
            return recycled;
        }
        let start = super::extend_gently(&mut self.words, HEADER + capacity);
        assert!(start < ALL as usize, "an automaton is limited to 8 GiB");
        start as State
    }
}

/// The slots that are set aside for a row that uses this many.
fn capacity(used: usize) -> usize {
    if used <= NARROW.into() { used.max(1) } else { used.next_power_of_two() }
}

#[inline]
fn letters_before(letters: u64, letter: u8) -> usize {
    (letters & ((1 << letter) - 1)).count_ones() as usize
}

impl Index<usize> for Rows {
    type Output = State;

    #[inline]
    fn index(&self, slot: usize) -> &State {
        &self.words[slot]
    }
}

impl IndexMut<usize> for Rows {
    #[inline]
    fn index_mut(&mut self, slot: usize) -> &mut State {
        &mut self.words[slot]
    }
}
