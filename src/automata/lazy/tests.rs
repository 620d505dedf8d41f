//! The constructions against plain sets, with one check for permutations, words and graph terms.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::automata::Interner;
use crate::automata::acyclic::Acyclic;
use crate::automata::explicit::tests::{random, terms};
use crate::automata::term::{Shape, Term};

/// An automaton whose states are lists, with numbers for them.
struct Numbered<A>(A, Interner);

impl<A: Acceptance<State = [u32]>> Acceptance for Numbered<A> {
    type State = u32;
    type Output = A::Output;

    fn accepts(&self, state: &u32) -> A::Output {
        self.0.accepts(self.1.get(*state))
    }

    fn verdict(&self, state: &u32) -> Option<bool> {
        self.0.verdict(self.1.get(*state))
    }
}

impl<A: Automaton<State = [u32]>> Automaton for Numbered<A> {
    type Letter = A::Letter;

    fn initial(&mut self, mut each: impl FnMut(&u32)) {
        self.0.initial(|name| each(&self.1.intern(name)));
    }

    fn step(
        &mut self,
        (left, right): Children<'_, u32>,
        letter: A::Letter,
        mut each: impl FnMut(&u32),
    ) -> Result<(), Stop> {
        let (left, right) = (self.1.get(*left).to_vec(), right.map(|&it| self.1.get(it).to_vec()));
        self.0.step((&left, right.as_deref()), letter, |name| each(&self.1.intern(name)))
    }
}

impl<A: Automaton<State = [u32]>> Members for Numbered<A> {}

fn numbered<A>(automaton: A) -> Numbered<A> {
    Numbered(automaton, Interner::default())
}

/// The positions of the terms that a deterministic automaton accepts.
fn language<A: Automaton<State = [u32]>>(
    mut automaton: A,
    terms: &[Term<(A::Letter, bool)>],
) -> BTreeSet<usize>
where
    A::Output: Into<u32>,
{
    let mut start = Vec::new();
    automaton.initial(|state| start = state.to_vec());
    let mut accepts = |term: &Term<(A::Letter, bool)>| {
        let end = term.fold(start.clone(), |&(letter, binary), left, right| {
            let (children, mut targets) = ((&left[..], binary.then_some(&right[..])), Vec::new());
            automaton.step(children, letter, |state| targets.push(state.to_vec())).unwrap();
            assert_eq!(targets.len(), 1);
            targets.remove(0)
        });
        let accepted = automaton.accepts(&end).into() & 1 == 1;
        assert_ne!(automaton.verdict(&end), Some(!accepted));
        accepted
    };
    (0..terms.len()).filter(|&index| accepts(&terms[index])).collect()
}

/// Checks each construction on two automata, whose languages among the terms are `sets`.
///
/// A label says whether its letter is binary. With a term, there must be all that `hiding` cannot
/// tell from it.
pub(crate) fn check<A: Members, H: Hiding<A>>(
    automaton: impl Fn(usize) -> A,
    hiding: H,
    terms: &[Term<(A::Letter, bool)>],
    [a, b]: [&BTreeSet<usize>; 2],
) where
    A::Output: Into<u32>,
    A::Letter: PartialEq,
{
    let subsets = |side| Subsets::new(automaton(side));
    let all: BTreeSet<usize> = (0..terms.len()).collect();
    assert_eq!(&language(subsets(0), terms), a);
    assert_eq!(language(Complement(subsets(0)), terms), &all - a);
    let both = Product(Connective::And, (automaton(0), automaton(1)));
    assert_eq!(language(Subsets::new(numbered(both)), terms), a & b);
    let product = |by| Product(by, (numbered(subsets(0)), numbered(subsets(1))));
    assert_eq!(language(Complement(product(Connective::And)), terms), &all - &(a & b));
    assert_eq!(language(product(Connective::Or), terms), a | b);
    assert_eq!(language(product(Connective::Iff), terms), &all - &(a ^ b));

    let erase = |term: &Term<_>| term.map(|&(letter, binary)| (hiding.erase(letter), binary));
    let erased: Vec<_> = terms.iter().map(erase).collect();
    let lifted = |&index: &usize| a.iter().any(|&member| erased[member] == erased[index]);
    let expected: BTreeSet<usize> = all.iter().copied().filter(lifted).collect();
    assert_eq!(language(Subsets::new(Projection(automaton(0), hiding)), &erased), expected);
}

#[test]
fn constructions_on_words_and_trees_agree_with_sets() {
    for (shape, size) in [(Shape::Word, 4), (Shape::Tree, 3)] {
        let plain = terms(shape, 3, size);
        let ranked = |term: &Term| term.map(|&letter| (letter, shape == Shape::Tree));
        let terms: Vec<_> = plain.iter().map(ranked).collect();
        for seed in 0..40 {
            let rng = &mut Rng::with_seed(seed);
            let automata = [(); 2].map(|()| random(shape, 3, 1.1, rng));
            let [a, b] = automata
                .each_ref()
                .map(|nfa| (0..plain.len()).filter(|&index| nfa.accepts(&plain[index])).collect());
            check(|side| &automata[side], Erasure(3, |letter| letter / 2), &terms, [&a, &b]);
        }
    }
}

/// Hides the first image of a permutation.
struct FirstImage;

impl<A: Automaton<Letter = (usize, u8)>> Hiding<A> for FirstImage {
    fn erase(&self, (level, rank): (usize, u8)) -> (usize, u8) {
        (level, if level == 0 { 0 } else { rank })
    }

    fn lifts(
        &self,
        automaton: &mut A,
        (level, rank): (usize, u8),
        mut each: impl FnMut(&mut A, (usize, u8)) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut ranks = if level == 0 { 0..5 } else { rank..rank + 1 };
        ranks.try_for_each(|rank| each(automaton, (level, rank)))
    }
}

#[test]
fn constructions_on_permutations_agree_with_sets() {
    // The Lehmer codes of degree 5, whose last rank is always 0.
    let codes: Vec<[u8; 4]> = (0..120).map(|n| [n / 24, n / 6 % 4, n / 2 % 3, n % 2]).collect();
    let spell = |code: &[u8; 4]| {
        Term::unfold(4, |at: usize| {
            at.checked_sub(1).map(|level| (((level, code[level]), false), [Some(level), None]))
        })
    };
    let terms: Vec<_> = codes.iter().map(spell).collect();
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let sets = [(); 2].map(|()| {
            let density = rng.f32();
            (0..120).filter(|_| rng.f32() < density).collect::<BTreeSet<usize>>()
        });
        let stores = sets.each_ref().map(|set| {
            let mut store = Acyclic::new([5, 4, 3, 2], 1);
            set.iter().for_each(|&index| _ = store.add(&codes[index], 0));
            store.settle();
            store
        });
        check(|side| &stores[side], FirstImage, &terms, sets.each_ref());
    }
}
