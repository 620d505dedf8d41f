//! Union, intersection and difference of acyclic automata, and the size of a language.
//!
//! The product is built from the end through the register, so it is minimal as it is made. Its cost
//! is the number of pairs of states that some prefix reaches.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{ALL, Acyclic, NONE, State};

impl Acyclic {
    /// The words whose memberships satisfy `keep`, which works bit by bit. Both automata must have
    /// the same widths and tails.
    pub fn product(&self, other: &Acyclic, keep: fn(u32, u32) -> u32) -> Acyclic {
        let widths = (0..self.levels()).map(|level| self.width(level));
        let result = Acyclic::new(widths, self.tails.count_ones());
        let mut product = Product { sides: [self, other], keep, result, known: <_>::default() };
        let root = product.state(0, [self.root(), other.root()]);
        product.result.set_root(root);
        product.result
    }

    /// The number of words.
    pub fn count(&self) -> BigUint {
        let mut paths = FxHashMap::from_iter([(self.root(), BigUint::from(1u8))]);
        for level in 0..self.levels() {
            for (state, count) in std::mem::take(&mut paths) {
                let targets = (0..self.width(level)).map(|letter| self.next(state, level, letter));
                for target in targets.filter(|&target| target != NONE) {
                    *paths.entry(target).or_default() += &count;
                }
            }
        }
        paths.into_iter().map(|(state, count)| count * (state & self.tails).count_ones()).sum()
    }

    fn width(&self, level: usize) -> u8 {
        self.rows.alphabet(level).count_ones() as u8
    }
}

struct Product<'a> {
    sides: [&'a Acyclic; 2],
    keep: fn(u32, u32) -> u32,
    result: Acyclic,
    known: FxHashMap<[State; 2], State>,
}

impl Product<'_> {
    fn state(&mut self, level: usize, pair: [State; 2]) -> State {
        if level == self.result.levels() || pair.iter().all(|&side| side == NONE || side == ALL) {
            return self.result.tail_state((self.keep)(pair[0], pair[1]) & self.result.tails);
        }
        if let Some(&state) = self.known.get(&pair) {
            return state;
        }
        let mut targets = [NONE; 64];
        for letter in 0..self.result.width(level) {
            let next = [0, 1].map(|side| self.sides[side].next(pair[side], level, letter));
            targets[usize::from(letter)] = self.state(level + 1, next);
        }
        let state = self.result.state(level, &targets);
        self.known.insert(pair, state);
        state
    }
}
