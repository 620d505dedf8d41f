//! An acyclic automaton as a lazy one and back, and the size of its language.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{ALL, Acyclic, NONE, State};

use crate::automata::lazy::{Acceptance, Automaton, Children, Members};
use crate::budget::Stop;

/// A state just before the tail accepts a bit set of tails.
impl Acceptance for &Acyclic {
    type State = State;
    type Output = u32;

    #[inline]
    fn accepts(&self, state: &State) -> u32 {
        *state
    }

    #[inline]
    fn verdict(&self, state: &State) -> Option<bool> {
        matches!(*state, NONE | ALL).then_some(*state == ALL)
    }
}

/// It is complete and deterministic, and reads each letter with its level.
impl Automaton for &Acyclic {
    type Letter = (usize, u8);

    fn initial(&mut self, mut each: impl FnMut(&State)) {
        each(&self.root());
    }

    #[inline]
    fn step(
        &mut self,
        (state, _): Children<'_, State>,
        (level, letter): (usize, u8),
        mut each: impl FnMut(&State),
    ) -> Result<(), Stop> {
        each(&self.next(*state, level, letter));
        Ok(())
    }
}

impl Members for &Acyclic {}

impl Acyclic {
    /// The words of this one's widths and tails that a deterministic automaton accepts.
    ///
    /// The result is built from the end through the register, so it is minimal as it is made. The
    /// cost is the number of states that some prefix reaches. A state of `automaton` whose verdict
    /// is open must belong to one level, and its steps must not fail.
    pub fn tabulate<A>(&self, automaton: A) -> Acyclic
    where
        A: Automaton<Letter = (usize, u8), Output = u32, State: Name>,
    {
        let widths = (0..self.levels()).map(|level| self.width(level));
        let result = Acyclic::new(widths, self.tails.count_ones());
        let mut table = Table { automaton, result, known: FxHashMap::default() };
        let mut start = None;
        table.automaton.initial(|state| start = Some(state.short()));
        let root = start.map_or(NONE, |start| table.state(0, start));
        table.result.set_root(root);
        table.result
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

/// A state of one stored automaton, or of a product of two.
pub(crate) trait Name {
    /// The state as a value.
    fn short(&self) -> [State; 2];
    /// The state that a value stands for.
    fn of(short: &[State; 2]) -> &Self;
}

impl Name for State {
    #[inline]
    fn short(&self) -> [State; 2] {
        [*self, 0]
    }
    #[inline]
    fn of(short: &[State; 2]) -> &State {
        &short[0]
    }
}

impl Name for [State] {
    #[inline]
    fn short(&self) -> [State; 2] {
        self.try_into().expect("a product of two")
    }
    #[inline]
    fn of(short: &[State; 2]) -> &[State] {
        short
    }
}

struct Table<A> {
    automaton: A,
    result: Acyclic,
    known: FxHashMap<[State; 2], State>,
}

impl<A: Automaton<Letter = (usize, u8), Output = u32, State: Name>> Table<A> {
    fn state(&mut self, level: usize, short: [State; 2]) -> State {
        let name = A::State::of(&short);
        if level == self.result.levels() {
            return self.result.tail_state(self.automaton.accepts(name) & self.result.tails);
        }
        if let Some(verdict) = self.automaton.verdict(name) {
            return if verdict { ALL } else { NONE };
        }
        if let Some(&state) = self.known.get(&short) {
            return state;
        }
        let mut targets = [NONE; 64];
        for letter in 0..self.result.width(level) {
            let mut next = None;
            let stepped =
                self.automaton.step((name, None), (level, letter), |to| next = Some(to.short()));
            stepped.expect("stored automata take no budget");
            targets[usize::from(letter)] = next.map_or(NONE, |next| self.state(level + 1, next));
        }
        let state = self.result.state(level, &targets);
        self.known.insert(short, state);
        state
    }
}
