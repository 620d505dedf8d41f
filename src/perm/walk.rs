//! Lazy walks of a set of permutations, or of its complement, beside a caller's pruning test.
//!
//! The complement is taken within the permutations. A walk keeps the mask of unused points, so it
//! never spells a word that repeats one, and a missing edge stands for every way to finish. That is
//! the language of the totalised and complemented automaton, without a trap state in memory.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{MAX_DEGREE, Word, members, points};

/// What a walk should do after showing a prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Go on.
    Continue,
    /// Skip everything longer that starts with this prefix.
    Prune,
    /// End the walk.
    Stop,
}

/// The caller's side of a walk. Any `FnMut(&[u8]) -> Step` is one.
pub trait Visitor {
    /// Sees a prefix that is one longer than one it has let pass; when it is as long as the degree,
    /// it is a permutation of the walked set. The empty prefix is shown only at degree 0.
    fn visit(&mut self, prefix: &[u8]) -> Step;

    /// With `false`, the walk is faster and shows whole permutations alone.
    fn wants_prefixes(&self) -> bool {
        true
    }
}

impl<F: FnMut(&[u8]) -> Step> Visitor for F {
    fn visit(&mut self, prefix: &[u8]) -> Step {
        self(prefix)
    }
}

/// A visitor that is shown whole permutations, and no prefix.
#[derive(Clone, Copy, Debug)]
pub struct Whole<F: FnMut(&[u8]) -> Step>(pub F);

impl<F: FnMut(&[u8]) -> Step> Visitor for Whole<F> {
    fn visit(&mut self, permutation: &[u8]) -> Step {
        self.0(permutation)
    }

    fn wants_prefixes(&self) -> bool {
        false
    }
}

/// The length of an ending whose arrangements fit a bit set, in lexicographic order.
pub(super) const TAIL: usize = 4;
/// The bit set of all those arrangements.
const EVERY_TAIL: u32 = (1 << 24) - 1;

/// The arrangements of four things.
const ARRANGEMENTS: [[u8; TAIL]; 24] = {
    let mut table = [[0; TAIL]; 24];
    let (mut found, mut digits) = (0, 0u8);
    while found < 24 {
        let [a, b, c, d] = [digits >> 6, digits >> 4 & 3, digits >> 2 & 3, digits & 3];
        if 1 << a | 1 << b | 1 << c | 1 << d == 15 {
            table[found] = [a, b, c, d];
            found += 1;
        }
        digits += 1;
    }
    table
};

/// A state of a store, with what the prefix that reached it has left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub state: u32,
    pub depth: usize,
    pub unused: u64,
}

impl Place {
    /// The place before any letter is read.
    pub fn start(state: u32, degree: usize) -> Place {
        Place { state, depth: 0, unused: points(degree) }
    }

    /// The place in `state` one letter further.
    #[inline]
    pub fn after(self, letter: u8, state: u32) -> Place {
        Place { state, depth: self.depth + 1, unused: self.unused & !(1 << letter) }
    }
}

/// A store as a deterministic automaton that reads a permutation's images.
pub(super) trait States {
    /// The initial place, unless nothing is stored.
    fn start(&self) -> Option<Place>;

    /// The edges that some stored permutation takes from a place, by ascending letter.
    fn edges(&self, place: Place) -> impl Iterator<Item = (u8, u32)>;

    /// Whether every completion is stored. A wrong `false` only wastes time.
    fn is_complete(&self, _: Place) -> bool {
        false
    }

    /// The bit set of stored endings at [`TAIL`] letters from the end, if it is at hand. Bits
    /// past the 24th mean nothing.
    fn tails(&self, _: Place) -> Option<u32> {
        None
    }
}

/// A walk under way.
pub(super) struct Walk<'a> {
    visitor: &'a mut dyn Visitor,
    wants_prefixes: bool,
    degree: usize,
    word: Word,
}

impl<'a> Walk<'a> {
    pub fn new(degree: usize, visitor: &'a mut dyn Visitor) -> Walk<'a> {
        Walk { wants_prefixes: visitor.wants_prefixes(), visitor, degree, word: [0; MAX_DEGREE] }
    }

    /// Walks the stored permutations, and tells whether it reached the end.
    pub fn stored(mut self, states: &impl States) -> bool {
        states.start().is_none_or(|start| self.stored_from(states, start).is_continue())
    }

    /// Walks the permutations that are not stored.
    pub fn complement(mut self, states: &impl States) -> bool {
        match states.start() {
            None => self.everything(),
            Some(start) if start.unused == 0 || states.is_complete(start) => true,
            Some(start) => self.complement_from(states, start).is_continue(),
        }
    }

    /// Walks every permutation.
    pub fn everything(mut self) -> bool {
        self.everything_from(Place::start(0, self.degree)).is_continue()
    }

    fn stored_from(&mut self, states: &impl States, mut place: Place) -> ControlFlow<()> {
        // The last edge is followed by the loop, so a chain of single edges costs no calls.
        while place.unused != 0 {
            if let Some(tails) = self.at_tail(place).then(|| states.tails(place)).flatten() {
                return self.show_tails(place, tails);
            }
            let mut edges = states.edges(place);
            let Some((mut letter, mut state)) = edges.next() else { return Continue(()) };
            for following in edges {
                if self.enter(place, letter)? {
                    self.stored_from(states, place.after(letter, state))?;
                }
                (letter, state) = following;
            }
            if !self.enter(place, letter)? {
                return Continue(());
            }
            place = place.after(letter, state);
        }
        self.show(self.degree).map_continue(drop)
    }

    fn complement_from(&mut self, states: &impl States, place: Place) -> ControlFlow<()> {
        if let Some(tails) = self.at_tail(place).then(|| states.tails(place)).flatten() {
            return self.show_tails(place, !tails);
        }
        let mut edges = states.edges(place).peekable();
        for letter in members(place.unused) {
            if let Some((_, state)) = edges.next_if(|edge| edge.0 == letter) {
                let next = place.after(letter, state);
                let is_stored = next.depth + 1 >= self.degree || states.is_complete(next);
                if !is_stored && self.enter(place, letter)? {
                    self.complement_from(states, next)?;
                }
            } else if self.enter(place, letter)? {
                self.everything_from(place.after(letter, 0))?;
            }
        }
        Continue(())
    }

    fn everything_from(&mut self, place: Place) -> ControlFlow<()> {
        if place.unused == 0 {
            return self.show(self.degree).map_continue(drop);
        }
        if self.at_tail(place) {
            return self.show_tails(place, EVERY_TAIL);
        }
        for letter in members(place.unused) {
            if self.enter(place, letter)? {
                self.everything_from(place.after(letter, 0))?;
            }
        }
        Continue(())
    }

    #[inline]
    fn at_tail(&self, place: Place) -> bool {
        place.depth + TAIL == self.degree
    }

    /// Shows a bit set of endings. Those that share a prefix are neighbours, in runs of 6 and of 2.
    fn show_tails(&mut self, place: Place, tails: u32) -> ControlFlow<()> {
        const RUNS: [u32; TAIL - 1] = [6, 2, 1];
        let mut letters = [0; TAIL];
        letters.iter_mut().zip(members(place.unused)).for_each(|(letter, point)| *letter = point);
        let letter = |at: u8| letters[usize::from(at % 4)];
        // The endings that are left, and where the run of each prefix that was let pass ends.
        let (mut left, mut passed) = (tails & EVERY_TAIL, [0; TAIL - 1]);
        'endings: while left != 0 {
            let tail = left.trailing_zeros();
            left &= left - 1;
            let [a, b, c, d] = ARRANGEMENTS[tail as usize];
            let ending = [letter(a), letter(b), letter(c), letter(d)];
            self.word[place.depth..][..TAIL].copy_from_slice(&ending);
            if self.wants_prefixes {
                for (before, run) in RUNS.into_iter().enumerate() {
                    if tail >= passed[before] {
                        passed[before] = (tail / run + 1) * run;
                        if !self.show(place.depth + before + 1)? {
                            left &= u32::MAX << passed[before];
                            continue 'endings;
                        }
                    }
                }
            }
            self.show(self.degree)?;
        }
        Continue(())
    }

    /// Appends a letter, and tells whether to go below it. A whole permutation is shown there.
    #[inline]
    fn enter(&mut self, place: Place, letter: u8) -> ControlFlow<(), bool> {
        self.word[place.depth] = letter;
        let length = place.depth + 1;
        if self.wants_prefixes && length < self.degree { self.show(length) } else { Continue(true) }
    }

    #[inline]
    fn show(&mut self, length: usize) -> ControlFlow<(), bool> {
        match self.visitor.visit(&self.word[..length]) {
            Step::Stop => Break(()),
            step => Continue(step == Step::Continue),
        }
    }
}
