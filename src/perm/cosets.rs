//! The automaton of a group, from its stabiliser chain.
//!
//! The elements that share their first `k` images are a coset of the stabiliser of the first `k`
//! points, and that coset is the state. Two cosets have the same endings, as ranks, exactly when
//! their least elements do, so the least element's ending names the state and each is built once.
//! The cost is cubic in the degree for each stored state, whatever the order of the group.

use super::automaton::ENDINGS;
use super::{Error, Group, MAX_DEGREE, Word, members, rank};
use crate::automata::Interner;
use crate::automata::acyclic::{Acyclic, NONE, State};

/// Builds the group's Lehmer codes in an empty automaton.
pub(super) fn build(
    group: &Group,
    codes: &mut Acyclic,
    proceed: &dyn Fn() -> bool,
) -> Result<(), Error> {
    let mut cosets =
        Cosets { group, codes, proceed, names: Interner::default(), states: Vec::new() };
    let root = cosets.state(0, &Group::IDENTITY, super::points(group.degree()))?;
    codes.set_root(root);
    Ok(())
}

struct Cosets<'a> {
    group: &'a Group,
    codes: &'a mut Acyclic,
    proceed: &'a dyn Fn() -> bool,
    /// The endings that name a state, and the state of each.
    names: Interner<u8>,
    states: Vec<State>,
}

impl Cosets<'_> {
    /// The state of the elements that share their first `depth` images with `element`.
    fn state(&mut self, depth: usize, element: &Word, unused: u64) -> Result<State, Error> {
        if depth == self.codes.levels() {
            return Ok(self.codes.tail_state(self.tails(depth, element, unused)));
        }
        // Cosets are looked up only where they branch; a chain costs less to build than to name.
        let orbit = self.group.orbit(depth);
        let mut name = None;
        if depth > 0 && !orbit.is_power_of_two() {
            if !(self.proceed)() {
                return Err(Error::Stopped);
            }
            let mut least = self.group.least_in_coset(depth, element);
            let ending = &mut least[depth..self.group.degree()];
            ending.iter_mut().for_each(|point| *point = rank(unused, *point));
            let number = self.names.intern(ending) as usize;
            if let Some(&known) = self.states.get(number) {
                return Ok(known);
            }
            self.states.push(NONE);
            name = Some(number);
        }
        let mut targets = [NONE; MAX_DEGREE];
        for point in members(orbit) {
            let (letter, next) = self.group.branch(depth, element, point);
            targets[usize::from(rank(unused, letter))] =
                self.state(depth + 1, &next, unused ^ 1 << letter)?;
        }
        if self.codes.bytes() > super::MAX_BYTES {
            return Err(Error::TooLarge);
        }
        let state = self.codes.state(depth, &targets[..self.group.degree() - depth]);
        if let Some(number) = name {
            self.states[number] = state;
        }
        Ok(state)
    }

    /// The bit set of a coset's endings.
    fn tails(&self, depth: usize, element: &Word, unused: u64) -> u32 {
        let left = self.group.degree() - depth;
        if left <= 1 {
            return 1;
        }
        let below = |point| {
            let (letter, next) = self.group.branch(depth, element, point);
            let offset = u32::from(rank(unused, letter)) * ENDINGS[left - 1];
            self.tails(depth + 1, &next, unused ^ 1 << letter) << offset
        };
        members(self.group.orbit(depth)).map(below).sum()
    }
}
