//! Each method against a search through all small configurations, on random systems.

use std::time::Duration;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::*;
use crate::automata::explicit::tests::{random, terms};
use crate::automata::explicit::{Nfa, Rule};
use crate::automata::term::{Position, Shape, Term};
use crate::budget::Budget;

/// Rules are `[left, right, letter, target]`, and state 0 is initial.
fn automaton(shape: Shape, accepting: &[bool], rules: &[[u32; 4]]) -> Nfa {
    let rules =
        rules.iter().map(|&[left, right, letter, target]| Rule { left, right, letter, target });
    Nfa::new(shape, vec![0], accepting.to_vec(), rules.collect())
}

/// One token, letter 1, starts at a leaf and moves to the parent. It is bad to have two, or none.
fn token(shape: Shape) -> Safety {
    let [idle, take, give] = [0, 1, 2];
    let of = |accepting: &[bool], rules: &[[u32; 4]]| {
        let mirrored =
            rules.iter().map(|&[left, right, letter, target]| [right, left, letter, target]);
        automaton(
            shape,
            accepting,
            &rules
                .iter()
                .copied()
                .chain(mirrored.filter(|_| shape == Shape::Tree))
                .collect::<Vec<_>>(),
        )
    };
    let one_token = [[0, 0, 1, 1], [1, 0, 0, 1], [0, 0, 0, 0]];
    let step = of(
        &[false, false, true],
        &[[0, 0, idle, 0], [0, 0, give, 1], [1, 0, take, 2], [2, 0, idle, 2]],
    );
    let initial = of(&[false, true], &one_token[..if shape == Shape::Word { 2 } else { 3 }]);
    let bad = of(&[false, true], &one_token).complement(2, &Budget::default()).unwrap();
    Safety { system: System { letters: 2, initial, step }, bad }
}

fn decide(question: &Safety, method: Method, limit: Duration) -> Finding {
    let budget = Budget::new(Some(limit), None);
    verify(&question.system, std::slice::from_ref(&question.bad), method, 1, &budget).remove(0)
}

/// The fewest steps to each reachable configuration among `terms`.
fn distances<'a>(system: &System, terms: &'a [Term]) -> FxHashMap<&'a Term, usize> {
    let is_step = |old: &Term, new: &Term| {
        let pair = |(old, new): (&Position<u32>, &Position<u32>)| Position {
            label: system.pair(old.label, new.label),
            ..*old
        };
        old.map(|_| ()) == new.map(|_| ())
            && system.step.accepts(&Term(old.0.iter().zip(&new.0).map(pair).collect()))
    };
    let mut queue: Vec<&Term> = terms.iter().filter(|term| system.initial.accepts(term)).collect();
    let mut distances: FxHashMap<_, _> = queue.iter().map(|&term| (term, 0)).collect();
    let mut done = 0;
    while let Some(&old) = queue.get(done) {
        for new in terms.iter().filter(|new| new.size() == old.size()) {
            if !distances.contains_key(new) && is_step(old, new) {
                distances.insert(new, distances[old] + 1);
                queue.push(new);
            }
        }
        done += 1;
    }
    distances
}

#[test]
fn findings_agree_with_a_search_of_small_configurations() {
    let methods = [
        Method::Auto,
        Method::Closure,
        Method::Widening,
        Method::Learning,
        Method::Abstraction,
        Method::Traps,
    ];
    let (mut proved, mut refuted) = (0, 0);
    for (shape, size) in [(Shape::Word, 5), (Shape::Tree, 3)] {
        let terms = terms(shape, 2, size);
        for seed in 0..180 {
            let rng = &mut Rng::with_seed(seed);
            let system = System {
                letters: 2,
                initial: random(shape, 2, 0.6, rng),
                step: random(shape, 4, 0.5, rng),
            };
            let others = system.initial.complement(2, &Budget::default()).unwrap();
            let bad = random(shape, 2, 0.8, rng).intersection(&others, &Budget::default()).unwrap();
            let reached = distances(&system, &terms);
            let expected = reached
                .iter()
                .filter(|(term, _)| bad.accepts(term))
                .map(|(term, &steps)| (term.size(), steps))
                .min();
            let method = methods[seed as usize % methods.len()];
            match decide(&Safety { system, bad }, method, Duration::from_millis(200)) {
                Finding::Holds { invariant, .. } => {
                    assert!(
                        expected.is_none() && reached.keys().all(|term| invariant.accepts(term)),
                        "{shape:?} {seed}"
                    );
                    proved += 1;
                }
                Finding::Fails(run) => {
                    let found =
                        Some((run[0].size(), run.len() - 1)).filter(|&(found, _)| found <= size);
                    assert_eq!(found, expected, "{shape:?} {seed}");
                    refuted += 1;
                }
                Finding::Unknown { stop, .. } => {
                    assert_eq!(stop, crate::budget::Stop::Timeout, "{shape:?} {seed}")
                }
            }
        }
    }
    assert!(proved > 40 && refuted > 40, "{proved} {refuted}");
}

#[test]
fn closure_and_widening_find_where_a_token_can_be() {
    for shape in [Shape::Word, Shape::Tree] {
        for method in [Method::Closure, Method::Widening, Method::Learning, Method::Abstraction] {
            let finding = decide(&token(shape), method, Duration::from_secs(60));
            assert!(
                matches!(finding, Finding::Holds { method: by, .. } if by == method),
                "{shape:?} {method:?}"
            );
        }
    }
}

#[test]
fn the_simple_check_rejects_each_way_of_not_being_an_invariant() {
    let question = token(Shape::Word);
    let accepted = |accepting: &[bool], rules: &[[u32; 4]]| {
        certify::is_invariant(
            &question,
            &automaton(Shape::Word, accepting, rules),
            &Budget::default(),
        )
        .unwrap()
    };
    assert!(accepted(&[false, true], &[[0, 0, 0, 0], [0, 0, 1, 1], [1, 0, 0, 1]]));
    assert!(!accepted(&[false], &[]), "it misses the initial configurations");
    assert!(!accepted(&[true], &[[0, 0, 0, 0], [0, 0, 1, 0]]), "it holds bad ones");
    assert!(!accepted(&[false, true], &[[0, 0, 1, 1], [1, 0, 0, 1]]), "a step leaves it");
}

#[test]
fn the_replay_rejects_each_way_of_not_being_a_run() {
    let word = |letters: &[u32]| {
        Term::unfold(letters.len(), |end| Some((*letters[..end].last()?, [Some(end - 1), None])))
    };
    let late = automaton(Shape::Word, &[false, true], &[[0, 0, 0, 0], [0, 0, 1, 1]]);
    let question = Safety { bad: late, ..token(Shape::Word) };
    let replays = |run: &[&[u32]]| {
        certify::is_run(&question, &run.iter().map(|letters| word(letters)).collect::<Vec<_>>())
    };
    assert!(replays(&[&[1, 0, 0], &[0, 1, 0], &[0, 0, 1]]));
    assert!(!replays(&[&[0, 1, 0], &[0, 0, 1]]));
    assert!(!replays(&[&[1, 0, 0], &[0, 0, 1]]));
    assert!(!replays(&[&[1, 0, 0], &[0, 1, 0]]));
    assert!(!replays(&[&[1, 0, 0], &[0, 1]]));
}
