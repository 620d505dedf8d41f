//! The subset construction (Rabin and Scott), which makes an automaton deterministic and complete.

use super::{Acceptance, Automaton, Boolean, Children, Listed};
use crate::budget::Stop;

/// An automaton whose states can be the members of sets.
pub(crate) trait Members: Automaton<State = u32> {
    /// Adds the targets of a letter from each choice of a member for each child.
    fn step_all(
        &mut self,
        children: Children<'_, [u32]>,
        letter: Self::Letter,
        targets: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        choices(children, |members| self.step(members, letter, |&target| targets.push(target)))
    }

    /// May add or drop members, as long as the set accepts the same contexts: the place for silent
    /// moves and for subsumption. The set is ascending, and stays so. `last` has led to it.
    fn normalise(&mut self, _: &mut Vec<u32>, _last: Option<Self::Letter>) {}
}

/// Shows each choice of a member for each child.
#[inline]
fn choices(
    (lefts, rights): Children<'_, [u32]>,
    mut each: impl FnMut(Children<'_, u32>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    lefts.iter().try_for_each(|left| match rights {
        None => each((left, None)),
        Some(rights) => rights.iter().try_for_each(|right| each((left, Some(right)))),
    })
}

/// The automaton whose states are ascending lists of states.
pub(crate) struct Subsets<A> {
    members: A,
    set: Vec<u32>,
    /// Letters in the upper halves, and their targets in the lower ones.
    moves: Vec<u64>,
}

impl<A> Subsets<A> {
    /// The deterministic form of an automaton.
    pub fn new(members: A) -> Self {
        Subsets { members, set: Vec::new(), moves: Vec::new() }
    }
}

impl<A: Acceptance<State = u32>> Acceptance for Subsets<A> {
    type State = [u32];
    type Output = A::Output;

    #[inline]
    fn accepts(&self, set: &[u32]) -> A::Output {
        set.iter().fold(A::Output::FALSE, |any, member| any | self.members.accepts(member))
    }

    fn verdict(&self, set: &[u32]) -> Option<bool> {
        let is_won = |member| self.members.verdict(member) == Some(true);
        if set.is_empty() { Some(false) } else { set.iter().any(is_won).then_some(true) }
    }
}

impl<A: Members> Subsets<A> {
    fn finish(&mut self, last: Option<A::Letter>) -> &[u32] {
        self.set.sort_unstable();
        self.set.dedup();
        self.members.normalise(&mut self.set, last);
        debug_assert!(self.set.is_sorted());
        &self.set
    }
}

impl<A: Members> Automaton for Subsets<A> {
    type Letter = A::Letter;

    fn initial(&mut self, mut each: impl FnMut(&[u32])) {
        self.set.clear();
        self.members.initial(|&state| self.set.push(state));
        each(self.finish(None));
    }

    fn step(
        &mut self,
        children: Children<'_, [u32]>,
        letter: A::Letter,
        mut each: impl FnMut(&[u32]),
    ) -> Result<(), Stop> {
        self.set.clear();
        self.members.step_all(children, letter, &mut self.set)?;
        each(self.finish(Some(letter)));
        Ok(())
    }
}

/// Letters come in ascending order, without those that lead to the empty set.
impl<A: Members + Listed<Letter = u32>> Listed for Subsets<A> {
    #[inline]
    fn moves(
        &mut self,
        children: Children<'_, [u32]>,
        mut each: impl FnMut(u32, &[u32]),
    ) -> Result<(), Stop> {
        let Subsets { members, set, moves } = self;
        moves.clear();
        let mut add = |letter: u32, &to: &u32| moves.push(u64::from(letter) << 32 | u64::from(to));
        choices(children, |choice| members.moves(choice, &mut add))?;
        moves.sort_unstable();
        moves.dedup();
        for group in moves.chunk_by(|a, b| a >> 32 == b >> 32) {
            let letter = (group[0] >> 32) as u32;
            set.clear();
            set.extend(group.iter().map(|&packed| packed as u32));
            members.normalise(set, Some(letter));
            each(letter, set);
        }
        Ok(())
    }
}
