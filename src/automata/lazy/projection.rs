//! Projection, which hides a part of each letter, and its inverse, which ignores a part.

use super::{Acceptance, Automaton, Children, Listed, Members};
use crate::budget::Stop;

/// A map from the letters of an automaton onto those that stay visible.
pub(crate) trait Hiding<A: Automaton> {
    /// What stays of a letter.
    fn erase(&self, letter: A::Letter) -> A::Letter;

    /// Shows the letters of which this one stays. Those that lead nowhere may be left out.
    fn lifts(
        &self,
        automaton: &mut A,
        visible: A::Letter,
        each: impl FnMut(&mut A, A::Letter) -> Result<(), Stop>,
    ) -> Result<(), Stop>;
}

/// The [`Hiding`] of the letters below a number by a function.
pub(crate) struct Erasure<F>(pub u32, pub F);

impl<A: Automaton<Letter = u32>, F: Fn(u32) -> u32> Hiding<A> for Erasure<F> {
    #[inline]
    fn erase(&self, letter: u32) -> u32 {
        self.1(letter)
    }

    fn lifts(
        &self,
        automaton: &mut A,
        visible: u32,
        mut each: impl FnMut(&mut A, u32) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        (0..self.0).filter(|&it| self.1(it) == visible).try_for_each(|it| each(automaton, it))
    }
}

/// Accepts a term if the automaton beneath does with some value of the hidden parts.
pub(crate) struct Projection<A, H>(pub A, pub H);

impl<A: Acceptance, H> Acceptance for Projection<A, H> {
    type State = A::State;
    type Output = A::Output;

    #[inline]
    fn accepts(&self, state: &A::State) -> A::Output {
        self.0.accepts(state)
    }

    #[inline]
    fn verdict(&self, state: &A::State) -> Option<bool> {
        self.0.verdict(state)
    }
}

impl<A: Automaton, H: Hiding<A>> Automaton for Projection<A, H> {
    type Letter = A::Letter;

    fn initial(&mut self, each: impl FnMut(&A::State)) {
        self.0.initial(each);
    }

    fn step(
        &mut self,
        children: Children<'_, A::State>,
        letter: A::Letter,
        mut each: impl FnMut(&A::State),
    ) -> Result<(), Stop> {
        self.1.lifts(&mut self.0, letter, |inner, lift| inner.step(children, lift, &mut each))
    }
}

impl<A: Listed, H: Hiding<A>> Listed for Projection<A, H> {
    #[inline]
    fn moves(
        &mut self,
        children: Children<'_, A::State>,
        mut each: impl FnMut(A::Letter, &A::State),
    ) -> Result<(), Stop> {
        self.0.moves(children, |letter, target| each(self.1.erase(letter), target))
    }
}

impl<A: Members, H: Hiding<A>> Members for Projection<A, H> {
    fn step_all(
        &mut self,
        children: Children<'_, [u32]>,
        letter: A::Letter,
        targets: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        self.1.lifts(&mut self.0, letter, |inner, lift| inner.step_all(children, lift, targets))
    }

    fn normalise(&mut self, set: &mut Vec<u32>, last: Option<A::Letter>) {
        self.0.normalise(set, last);
    }
}

/// Gives the automaton beneath only what the function leaves of each letter.
pub(crate) struct Cylinder<A, F>(pub A, pub F);

impl<A: Acceptance, F> Acceptance for Cylinder<A, F> {
    type State = A::State;
    type Output = A::Output;

    #[inline]
    fn accepts(&self, state: &A::State) -> A::Output {
        self.0.accepts(state)
    }

    #[inline]
    fn verdict(&self, state: &A::State) -> Option<bool> {
        self.0.verdict(state)
    }
}

impl<A: Automaton, F: Fn(A::Letter) -> A::Letter> Automaton for Cylinder<A, F> {
    type Letter = A::Letter;

    fn initial(&mut self, each: impl FnMut(&A::State)) {
        self.0.initial(each);
    }

    #[inline]
    fn step(
        &mut self,
        children: Children<'_, A::State>,
        letter: A::Letter,
        each: impl FnMut(&A::State),
    ) -> Result<(), Stop> {
        self.0.step(children, self.1(letter), each)
    }
}
