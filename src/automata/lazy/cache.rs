//! The transitions of a deterministic automaton that have been computed so far.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A table starts afresh at this many entries, just before it would double to about 100 MB.
const MAX_ENTRIES: usize = 3 << 20;

/// Targets by a state and a unary letter, and by two states for the one binary letter.
#[derive(Debug)]
pub(crate) struct Cache<L> {
    /// The letters met so far are numbered, which keeps the entries small.
    letters: FxHashMap<L, u32>,
    last_letter: Option<(L, u32)>,
    targets: [FxHashMap<(u32, u32), u32>; 2],
}

/// The place of one transition in a [`Cache`].
#[derive(Clone, Copy)]
pub(crate) struct Key {
    binary: bool,
    pair: (u32, u32),
}

impl<L> Default for Cache<L> {
    fn default() -> Self {
        Cache { letters: FxHashMap::default(), last_letter: None, targets: Default::default() }
    }
}

impl<L: Copy + Eq + Hash> Cache<L> {
    /// The target of a unary letter, or else the place to [`insert`](Cache::insert) it.
    #[inline]
    pub fn unary(&mut self, state: u32, letter: L) -> Result<u32, Key> {
        let number = match self.last_letter {
            Some((last, number)) if last == letter => number,
            _ => {
                let next = self.letters.len() as u32;
                self.last_letter.insert((letter, *self.letters.entry(letter).or_insert(next))).1
            }
        };
        self.get(Key { binary: false, pair: (state, number) })
    }

    /// The same for the binary letter.
    #[inline]
    pub fn binary(&self, left: u32, right: u32) -> Result<u32, Key> {
        self.get(Key { binary: true, pair: (left, right) })
    }

    #[inline]
    fn get(&self, key: Key) -> Result<u32, Key> {
        self.targets[usize::from(key.binary)].get(&key.pair).copied().ok_or(key)
    }

    /// Keeps a target.
    pub fn insert(&mut self, key: Key, target: u32) {
        let targets = &mut self.targets[usize::from(key.binary)];
        if targets.len() >= MAX_ENTRIES {
            targets.clear();
        }
        targets.insert(key.pair, target);
    }
}
