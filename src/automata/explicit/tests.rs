//! The operations against membership, on all small terms.

use fastrand::Rng;

use super::*;

/// Every term over `0..letters` with at most `size` positions, smallest first.
pub(crate) fn terms(shape: Shape, letters: u32, size: usize) -> Vec<Term> {
    // Each term is a letter above two earlier ones; the first is empty.
    let mut nodes = vec![(0, None)];
    for total in 1..=size {
        let known = nodes.len();
        for left in 0..known {
            for right in 0..if shape == Shape::Word { 1 } else { known } {
                if nodes[left].0 + nodes[right].0 + 1 == total {
                    nodes.extend(
                        (0..letters)
                            .map(|letter| (total, Some((letter, [Some(left), Some(right)])))),
                    );
                }
            }
        }
    }
    (0..nodes.len()).map(|root| Term::unfold(root, |node| nodes[node].1)).collect()
}

/// An automaton with a few states and about `density` rules for each slot and letter.
pub(crate) fn random(shape: Shape, letters: u32, density: f32, rng: &mut Rng) -> Nfa {
    let states = rng.u32(1..=if shape == Shape::Word { 4 } else { 3 });
    let mut rules = Vec::new();
    for (left, right) in (0..states).flat_map(|state| shape.shell(state)) {
        for (letter, target) in
            (0..letters).flat_map(|letter| (0..states).map(move |target| (letter, target)))
        {
            rules.extend((rng.f32() * (states as f32) < density).then_some(Rule {
                left,
                right,
                letter,
                target,
            }));
        }
    }
    let initial = vec![0, rng.u32(..states) * rng.u32(..2)];
    Nfa::new(
        shape,
        initial,
        (0..states).map(|state| state + 1 == states || rng.u8(..4) == 0).collect(),
        rules,
    )
}

#[test]
fn operations_agree_with_membership() {
    let budget = &Budget::default();
    for (shape, size) in [(Shape::Word, 6), (Shape::Tree, 4)] {
        let terms = terms(shape, 2, size);
        for seed in 0..120 {
            let rng = &mut Rng::with_seed(seed);
            let (a, b) = (random(shape, 2, 0.9, rng), random(shape, 2, 0.9, rng));
            let (union, both) = (a.union(&b), a.intersection(&b, budget).unwrap());
            let (minimal, others) = (a.minimal(budget).unwrap(), a.complement(2, budget).unwrap());
            for term in &terms {
                let (in_a, in_b) = (a.accepts(term), b.accepts(term));
                let found =
                    [&union, &both, &minimal, &others].map(|automaton| automaton.accepts(term));
                assert_eq!(found, [in_a || in_b, in_a && in_b, in_a, !in_a], "{shape:?} {seed}");
            }
            let smallest = both.smallest().unwrap();
            assert!(smallest.iter().all(|term| both.accepts(term)));
            let first = terms.iter().find(|term| both.accepts(term)).map(Term::size);
            assert_eq!(smallest.map(|term| term.size()).filter(|&found| found <= size), first);
        }
    }
}

#[test]
fn equal_languages_have_equal_minimal_automata() {
    let budget = &Budget::default();
    for (shape, seed) in [Shape::Word, Shape::Tree]
        .into_iter()
        .flat_map(|shape| (0..200).map(move |seed| (shape, seed)))
    {
        let rng = &mut Rng::with_seed(seed);
        let (a, b) = (random(shape, 2, 1.0, rng), random(shape, 2, 1.0, rng));
        let absorbed = a.intersection(&b, budget).unwrap().union(&a);
        assert_eq!(absorbed.minimal(budget), a.minimal(budget), "{shape:?} {seed}");
    }
}
