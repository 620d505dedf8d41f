//! The interface of lazy automata, over which each construction is written once.
//!
//! An automaton is a transition function over a ranked alphabet, which is asked only about the
//! states that a run meets. It reads from the leaves up, and a word is a term of unary letters. The
//! constructions wrap automata and compute nothing until they are asked:
//!
//! | construction | a state is |
//! | --- | --- |
//! | [`Product`] | a state of each factor |
//! | [`Complement`], [`Projection`], [`Cylinder`] | a state of the automaton beneath |
//! | [`Subsets`] | an ascending list of those |
//!
//! A state that is a list becomes a number in an [`Interner`](super::Interner): by [`explore`] for
//! all that are reachable, or beside a [`Cache`] as a run goes.

mod cache;
mod complement;
mod product;
mod projection;
mod reach;
mod subsets;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::{BitAnd, BitOr, Not};

use crate::budget::Stop;
pub(crate) use cache::Cache;
pub(crate) use complement::Complement;
pub(crate) use product::{Connective, Factors, Operands, Product};
pub(crate) use projection::{Cylinder, Erasure, Hiding, Projection};
pub(crate) use reach::{Agenda, Frontier, Rule, explore, reachable};
pub(crate) use subsets::{Members, Subsets};

/// The states of a node's children. A unary letter has no second one.
pub(crate) type Children<'a, S> = (&'a S, Option<&'a S>);

/// A truth value, or a machine word of them.
pub(crate) trait Boolean:
    Copy + Not<Output = Self> + BitAnd<Output = Self> + BitOr<Output = Self>
{
    const FALSE: Self;
}

impl Boolean for bool {
    const FALSE: bool = false;
}

impl Boolean for u32 {
    const FALSE: u32 = 0;
}

/// What the states of an automaton say.
pub(crate) trait Acceptance {
    type State: ?Sized;
    /// `bool`, unless a state answers for several endings at once, with a bit for each.
    type Output: Boolean;

    /// Whether a term that ends in the state is accepted.
    fn accepts(&self, state: &Self::State) -> Self::Output;

    /// The verdict, if no context can change it. A wrong `None` only wastes states.
    fn verdict(&self, _: &Self::State) -> Option<bool> {
        None
    }
}

/// A word or tree automaton, which may be nondeterministic.
pub(crate) trait Automaton: Acceptance {
    type Letter: Copy;

    /// Shows the states of the empty term.
    fn initial(&mut self, each: impl FnMut(&Self::State));

    /// Shows the states of a node with this letter, perhaps more than once.
    fn step(
        &mut self,
        children: Children<'_, Self::State>,
        letter: Self::Letter,
        each: impl FnMut(&Self::State),
    ) -> Result<(), Stop>;
}

/// An automaton with so few letters that it can list those which lead on.
pub(crate) trait Listed: Automaton {
    /// Shows each letter with each state that [`step`](Automaton::step) would give for it. Moves to
    /// a state that can never accept may be left out.
    fn moves(
        &mut self,
        children: Children<'_, Self::State>,
        each: impl FnMut(Self::Letter, &Self::State),
    ) -> Result<(), Stop>;
}
