//! The symbolic operations against the explicit ones, which share no construction with them.

use fastrand::Rng;

use super::simulation::Simulation;
use super::*;
use crate::automata::explicit::{Nfa, Rule};

const TRACKS: u32 = 3;

/// A random automaton, and the same with its letters written out. If `chain`, each state leads
/// mostly to the next, so that refinement takes many rounds.
fn random(shape: Shape, states: u32, chain: bool, rng: &mut Rng) -> (Dfa, Nfa) {
    let mut rules = Vec::new();
    for (left, right) in (0..states).flat_map(|state| shape.shell(state)) {
        let usual = (left + right + 1) % states;
        let few = [0; 3].map(|_| {
            if chain && rng.u32(..8 * shape.slots(states as usize) as u32) > 4 {
                usual
            } else {
                rng.u32(..states)
            }
        });
        rules.extend((0..1 << TRACKS).map(|letter| Rule {
            left,
            right,
            letter,
            target: few[rng.usize(..3)],
        }));
    }
    let accepting =
        (0..states).map(|state| if chain { state % (states / 2) == 1 } else { rng.bool() });
    let explicit = Nfa::new(shape, vec![0], accepting.collect(), rules);
    let step = |&left: &u32, &right: &u32, cube: &Cube| match cube.len() as u32 {
        TRACKS => Ok(explicit.moves_on(
            left,
            right,
            cube.iter().map(|&(track, bit)| u32::from(bit) << track).sum(),
        )[0]
        .target),
        known => Err(known),
    };
    let symbolic =
        Dfa::tabulate(shape, 0, step, |&state| explicit.is_accepting(state), &Budget::default());
    (symbolic.unwrap(), explicit)
}

/// Asserts that the automaton has the language of the explicit one, and no state to spare.
#[track_caller]
fn assert_same(symbolic: &Dfa, explicit: &Nfa, seed: u64) {
    let (shape, budget, states) = (symbolic.shape, &Budget::default(), 0..symbolic.states() as u32);
    let rules = |(left, right)| {
        (0..1 << TRACKS).map(move |letter| Rule {
            left,
            right,
            letter,
            target: symbolic.step(left, right, |track| letter >> track & 1 == 1),
        })
    };
    let rules = states.flat_map(|state| shape.shell(state)).flat_map(rules).collect();
    let expected = explicit.minimal(budget).unwrap();
    let written_out = Nfa::new(shape, vec![0], symbolic.accepting.clone(), rules);
    assert_eq!(written_out.minimal(budget).unwrap(), expected, "{shape:?} {seed}");
    assert_eq!(
        symbolic.states(),
        expected.states() + usize::from(symbolic.sink(false).is_some()),
        "{shape:?} {seed}"
    );
    let sizes = (
        symbolic.smallest(budget).unwrap().map(|term| term.size()),
        expected.smallest().unwrap().map(|term| term.size()),
    );
    assert_eq!(sizes.0, sizes.1, "{shape:?} {seed}");
}

fn hide_first_track(explicit: &Nfa) -> Nfa {
    let both =
        explicit.rules().iter().flat_map(|&rule| [rule, Rule { letter: rule.letter ^ 1, ..rule }]);
    let accepting = (0..explicit.states() as u32).map(|state| explicit.is_accepting(state));
    Nfa::new(explicit.shape(), vec![0], accepting.collect(), both.collect())
}

#[test]
fn products_and_projections_are_right_and_minimal() {
    let budget = &Budget::default();
    for (shape, most) in [(Shape::Word, 8), (Shape::Tree, 4)] {
        for seed in 0..150 {
            let rng = &mut Rng::with_seed(seed);
            let [(a, plain_a), (b, plain_b)] =
                [0; 2].map(|_| random(shape, rng.u32(1..=most), false, rng));
            let both = a.product(Connective::And, &b, budget).unwrap();
            assert_same(&both, &plain_a.intersection(&plain_b, budget).unwrap(), seed);
            assert_eq!(b.product(Connective::And, &a, budget).unwrap(), both);
            assert_same(
                &a.project(|track| track == 0, budget).unwrap(),
                &hide_first_track(&plain_a),
                seed,
            );
        }
    }
}

#[test]
fn refinement_over_many_rounds_finds_the_minimal_automaton() {
    for (shape, states) in [(Shape::Word, 400), (Shape::Tree, 60)] {
        for seed in 0..12 {
            let (symbolic, explicit) = random(shape, states, true, &mut Rng::with_seed(seed));
            assert_same(&symbolic, &explicit, seed);
        }
    }
}

#[test]
fn pruning_by_simulation_keeps_the_language() {
    let (budget, mut pruned) = (&Budget::default(), 0);
    for (shape, most) in [(Shape::Word, 7), (Shape::Tree, 4)] {
        for seed in 0..600 {
            let rng = &mut Rng::with_seed(seed);
            let (symbolic, _) = random(shape, rng.u32(2..=most), false, rng);
            let track = rng.u32(..TRACKS);
            let hidden: Vec<bool> = symbolic.nodes.iter().map(|node| node.track == track).collect();
            pruned += usize::from(Simulation::new(&symbolic, &hidden, budget).unwrap().is_some());
            let [early, never] =
                [0, usize::MAX].map(|at| symbolic.subsets(hidden.clone(), usize::MAX, at, budget));
            assert_eq!(early, never, "{shape:?} {seed}");
        }
    }
    assert!(pruned > 100, "{pruned}");
}

#[test]
fn forty_tracks_take_a_node_each() {
    let budget = &Budget::default();
    let and = |all: Dfa, track| {
        all.product(Connective::And, &Dfa::track(Shape::Word, track), budget).unwrap()
    };
    let all = (0..40).fold(Dfa::constant(Shape::Word, true), and);
    assert_eq!((all.states(), all.nodes.len()), (2, 40));
}
