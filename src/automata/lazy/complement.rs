//! The complement of a complete deterministic automaton: the same moves, and the other verdicts.

use super::{Acceptance, Automaton, Children};
use crate::budget::Stop;

/// Accepts what the automaton beneath rejects. That one must have exactly one run on each term,
/// as [`Subsets`](super::Subsets) has.
pub(crate) struct Complement<A>(pub A);

impl<A: Acceptance> Acceptance for Complement<A> {
    type State = A::State;
    type Output = A::Output;

    #[inline]
    fn accepts(&self, state: &A::State) -> A::Output {
        !self.0.accepts(state)
    }

    #[inline]
    fn verdict(&self, state: &A::State) -> Option<bool> {
        self.0.verdict(state).map(|verdict| !verdict)
    }
}

impl<A: Automaton> Automaton for Complement<A> {
    type Letter = A::Letter;

    fn initial(&mut self, each: impl FnMut(&A::State)) {
        self.0.initial(each);
    }

    #[inline]
    fn step(
        &mut self,
        children: Children<'_, A::State>,
        letter: A::Letter,
        mut each: impl FnMut(&A::State),
    ) -> Result<(), Stop> {
        let mut targets = 0;
        self.0.step(children, letter, |target| {
            targets += 1;
            each(target);
        })?;
        debug_assert_eq!(targets, 1, "only a complete deterministic automaton is complemented");
        Ok(())
    }
}
