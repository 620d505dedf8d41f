//! The product of automata, which run side by side on one term.

use super::{Acceptance, Automaton, Boolean, Children, Listed};
use crate::budget::Stop;

/// How a product's verdict follows from those of its factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Connective {
    And,
    /// The factors must be complete.
    Or,
    /// There must be two factors, which are complete and deterministic.
    Iff,
}

impl Connective {
    /// The truth of the whole.
    #[inline]
    pub fn apply<B: Boolean>(self, parts: impl IntoIterator<Item = B>) -> B {
        let parts = parts.into_iter();
        match self {
            Connective::And => parts.fold(!B::FALSE, |a, b| a & b),
            Connective::Or => parts.fold(B::FALSE, |a, b| a | b),
            Connective::Iff => parts.fold(!B::FALSE, |a, b| a & b | !a & !b),
        }
    }

    /// The verdict that is the whole's as soon as one part has it.
    #[inline]
    fn absorbing(self) -> Option<bool> {
        match self {
            Connective::And => Some(false),
            Connective::Or => Some(true),
            Connective::Iff => None,
        }
    }
}

/// The verdicts of some automata with numbered states.
pub(crate) trait Operands {
    type Output: Boolean;

    /// [`Acceptance::accepts`] of one of them.
    fn accepts(&self, factor: usize, state: u32) -> Self::Output;

    /// [`Acceptance::verdict`] of one of them.
    fn verdict(&self, factor: usize, state: u32) -> Option<bool>;
}

/// Automata on one alphabet: a pair, or any number that share their storage.
pub(crate) trait Factors: Operands {
    type Letter: Copy;
    type Tuple: AsMut<[u32]>;

    /// Room for a state of each.
    fn tuple(&self) -> Self::Tuple;

    /// [`Automaton::initial`] of one of them.
    fn initial(&mut self, factor: usize, each: impl FnMut(&u32));

    /// [`Automaton::step`] of one of them.
    fn step(
        &mut self,
        factor: usize,
        children: Children<'_, u32>,
        letter: Self::Letter,
        each: impl FnMut(&u32),
    ) -> Result<(), Stop>;
}

/// The automaton whose states list a state of each factor.
pub(crate) struct Product<F>(pub Connective, pub F);

impl<F: Operands> Acceptance for Product<F> {
    type State = [u32];
    type Output = F::Output;

    #[inline]
    fn accepts(&self, tuple: &[u32]) -> F::Output {
        self.0.apply(tuple.iter().enumerate().map(|(factor, &state)| self.1.accepts(factor, state)))
    }

    #[inline]
    fn verdict(&self, tuple: &[u32]) -> Option<bool> {
        let verdicts = tuple.iter().enumerate().map(|(factor, &at)| self.1.verdict(factor, at));
        let mut certain = true;
        for verdict in verdicts.clone() {
            if verdict.is_some() && verdict == self.0.absorbing() {
                return verdict;
            }
            certain &= verdict.is_some();
        }
        certain.then(|| self.0.apply(verdicts.flatten()))
    }
}

impl<F: Factors> Product<F> {
    /// Shows every way to take one of the states that `ask` lists for each factor.
    ///
    /// Once one factor has settled the verdict, the later ones are not asked, and keep their state
    /// from `before`.
    #[inline]
    fn combine(
        &mut self,
        before: Option<&[u32]>,
        mut ask: impl FnMut(&mut F, usize, &mut Targets) -> Result<(), Stop>,
        mut each: impl FnMut(&[u32]),
    ) -> Result<(), Stop> {
        let (mut tuple, mut targets) = (self.1.tuple(), Targets::default());
        let tuple = tuple.as_mut();
        for factor in 0..tuple.len() {
            targets.factor = factor;
            ask(&mut self.1, factor, &mut targets)?;
            let Some(first) = targets.first.take() else { return Ok(()) };
            tuple[factor] = first;
            if let Some(before) = before
                && self.0.absorbing().is_some_and(|it| self.1.verdict(factor, first) == Some(it))
                && targets.others.is_empty()
            {
                tuple[factor + 1..].copy_from_slice(&before[factor + 1..]);
                break;
            }
        }
        each(tuple);
        if !targets.others.is_empty() {
            vary(tuple, &targets.others, &mut each);
        }
        Ok(())
    }
}

/// The states of the factors. Deterministic ones have only a first, and allocate nothing.
#[derive(Default)]
struct Targets {
    factor: usize,
    first: Option<u32>,
    others: Vec<(usize, u32)>,
}

impl Targets {
    #[inline]
    fn add(&mut self, state: u32) {
        match self.first {
            None => self.first = Some(state),
            Some(_) => self.others.push((self.factor, state)),
        }
    }
}

/// Shows the tuples that take at least one of the `others`, which are in the order of their factors.
fn vary(tuple: &mut [u32], others: &[(usize, u32)], each: &mut impl FnMut(&[u32])) {
    for &(factor, state) in others {
        let first = std::mem::replace(&mut tuple[factor], state);
        each(tuple);
        vary(tuple, &others[others.partition_point(|other| other.0 <= factor)..], each);
        tuple[factor] = first;
    }
}

impl<F: Factors> Automaton for Product<F> {
    type Letter = F::Letter;

    fn initial(&mut self, each: impl FnMut(&[u32])) {
        let ask = |factors: &mut F, factor, targets: &mut Targets| {
            factors.initial(factor, |&state| targets.add(state));
            Ok(())
        };
        self.combine(None, ask, each).expect("initial states take no budget");
    }

    #[inline]
    fn step(
        &mut self,
        (left, right): Children<'_, [u32]>,
        letter: F::Letter,
        each: impl FnMut(&[u32]),
    ) -> Result<(), Stop> {
        let ask = |factors: &mut F, factor: usize, targets: &mut Targets| {
            let children = (&left[factor], right.map(|right| &right[factor]));
            factors.step(factor, children, letter, |&state| targets.add(state))
        };
        self.combine(Some(left), ask, each)
    }
}

impl<A, B> Operands for (A, B)
where
    A: Acceptance<State = u32>,
    B: Acceptance<State = u32, Output = A::Output>,
{
    type Output = A::Output;

    #[inline]
    fn accepts(&self, factor: usize, state: u32) -> A::Output {
        if factor == 0 { self.0.accepts(&state) } else { self.1.accepts(&state) }
    }

    #[inline]
    fn verdict(&self, factor: usize, state: u32) -> Option<bool> {
        if factor == 0 { self.0.verdict(&state) } else { self.1.verdict(&state) }
    }
}

impl<A, B> Factors for (A, B)
where
    A: Automaton<State = u32>,
    B: Automaton<State = u32, Output = A::Output, Letter = A::Letter>,
{
    type Letter = A::Letter;
    type Tuple = [u32; 2];

    #[inline]
    fn tuple(&self) -> [u32; 2] {
        [0; 2]
    }

    fn initial(&mut self, factor: usize, each: impl FnMut(&u32)) {
        if factor == 0 { self.0.initial(each) } else { self.1.initial(each) }
    }

    #[inline]
    fn step(
        &mut self,
        factor: usize,
        children: Children<'_, u32>,
        letter: A::Letter,
        each: impl FnMut(&u32),
    ) -> Result<(), Stop> {
        match factor {
            0 => self.0.step(children, letter, each),
            _ => self.1.step(children, letter, each),
        }
    }
}

/// The second factor lists the letters, and the first follows. That suits only a conjunction.
impl<A, B> Listed for Product<(A, B)>
where
    A: Automaton<State = u32>,
    B: Listed<State = u32, Output = A::Output, Letter = A::Letter>,
{
    #[inline]
    fn moves(
        &mut self,
        (left, right): Children<'_, [u32]>,
        mut each: impl FnMut(A::Letter, &[u32]),
    ) -> Result<(), Stop> {
        debug_assert_eq!(self.0, Connective::And);
        let [ours, theirs] = [0, 1].map(|side| (&left[side], right.map(|right| &right[side])));
        let ((follower, leader), mut outcome) = (&mut self.1, Ok(()));
        leader.moves(theirs, |letter, &second| {
            if let Err(stop) = follower.step(ours, letter, |&first| each(letter, &[first, second]))
            {
                outcome = Err(stop);
            }
        })?;
        outcome
    }
}
