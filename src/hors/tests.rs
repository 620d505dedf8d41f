//! The lecture notes' examples, the checks' refusals, and random schemes against plain unfolding.

mod random;

use super::automaton::Reading;
use super::environment::Binding;
use super::grammar::TerminalId;
use super::types::{Order, Types};
use super::unfold::{Thunk, Unfolding};
use super::*;
use crate::formats::Source;
use crate::formats::hrs::{self, SchemeFile};

/// The notes' scheme G1, whose tree is `a c (a (b c) (a (b (b c)) ...))`.
const G1: &str = "%BEGING S -> F c. F x -> a x (F (b x)). %ENDG";

/// The notes' co-trivial automaton A1: somewhere a `b` is the child of a `b`.
const A1: &str = "%BEGINR a -> 2. b -> 1. c -> 0. %ENDR %BEGINATA
    q0 a -> (1,q0) \\/ (2,q0). q1 a -> (1,q0) \\/ (2,q0). q0 b -> (1,q1). q1 b -> true. %ENDATA";

/// The notes' trivial automaton A2: no `a` is below a `b`.
const A2: &str = "%BEGINA q0 a -> q0 q0. q0 b -> q1. q1 b -> q1. q0 c -> . q1 c -> . %ENDA";

const F: RuleId = RuleId(1);

fn file(text: &str) -> SchemeFile {
    hrs::parse(&Source::new("test.hrs", text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn certificate(file: &SchemeFile, acceptance: Acceptance) -> Certificate {
    decide(&file.scheme, &file.automaton, acceptance, &Budget::default()).unwrap()
}

fn holds(text: &str, acceptance: Acceptance) -> bool {
    !certificate(&file(text), acceptance).dual
}

/// A binding of G1: the states asked of `F`'s argument (none for `S`), and the goal.
type Typing<'a> = (Option<&'a [u32]>, u32);

fn binding(types: &mut Types, (asked, goal): Typing) -> Binding {
    let premise = asked.map(|states| types.set(states.iter().map(|&state| State(state).into())));
    let has = Type { goal: Goal::State(State(goal)), premises: types.row(premise.as_slice()) };
    Binding { rule: if asked.is_some() { F } else { RuleId::START }, has }
}

fn is_accepted(automaton: &str, derivations: Derivations, typings: &[Typing]) -> bool {
    let file = file(&format!("{G1} {automaton}"));
    let mut types = Types::new(Order::Subtyping);
    let bindings = typings.iter().map(|&typing| binding(&mut types, typing)).collect();
    let mut certificate = Certificate::new(&file.scheme, false, derivations, types, bindings);
    Checker::new(&file.scheme, &file.automaton, &mut certificate).check(&Budget::default()).is_ok()
}

#[test]
fn saturation_gives_the_co_trivial_example_its_types() {
    let mut found = certificate(&file(&format!("{G1} {A1}")), Acceptance::CoTrivial);
    let expected: [Typing; 4] = [(Some(&[0]), 0), (Some(&[1]), 0), (Some(&[]), 0), (None, 0)];
    let expected = expected.map(|typing| binding(&mut found.types, typing));
    assert_eq!((found.dual, found.derivations), (false, Derivations::Finite));
    assert_eq!(found.bindings(), expected);
}

#[test]
fn the_trivial_example_gets_the_cleaned_environment() {
    let mut found = certificate(&file(&format!("{G1} {A2}")), Acceptance::Trivial);
    let expected: [Typing; 2] = [(None, 0), (Some(&[0, 1]), 0)];
    let expected = expected.map(|typing| binding(&mut found.types, typing));
    assert_eq!((found.dual, found.derivations), (false, Derivations::Infinite));
    assert_eq!(found.bindings(), expected);
}

#[test]
fn finite_derivations_need_the_stages_in_order() {
    let stages: [Option<&[u32]>; 4] = [Some(&[0]), Some(&[1]), Some(&[]), None];
    let mut typings: Vec<Typing> =
        stages.iter().flat_map(|&asked| [(asked, 0), (asked, 1)]).collect();
    assert!(is_accepted(A1, Derivations::Finite, &typings));
    assert!(!is_accepted(A1, Derivations::Finite, &typings[2..]));
    assert!(!is_accepted(A1, Derivations::Finite, &typings[..6]));
    typings.reverse();
    assert!(!is_accepted(A1, Derivations::Finite, &typings));
}

#[test]
fn infinite_derivations_need_the_environment_cleaned_twice() {
    let cleaned: [Typing; 2] = [(None, 0), (Some(&[0, 1]), 0)];
    assert!(is_accepted(A2, Derivations::Infinite, &cleaned));
    assert!(!is_accepted(A2, Derivations::Finite, &cleaned));
    let removed: [Typing; 4] = [(Some(&[]), 0), (Some(&[]), 1), (Some(&[0]), 0), (None, 1)];
    for typing in removed {
        assert!(
            !is_accepted(A2, Derivations::Infinite, &[&cleaned[..], &[typing]].concat()),
            "{typing:?}"
        );
    }
}

#[test]
fn only_trivial_acceptance_allows_endless_branches_and_divergence() {
    for rules in ["S -> a S.", "S -> a L. L -> L.", "S -> a (_case 1 N d). N -> N."] {
        let text = format!("%BEGING {rules} %ENDG %BEGINA q a -> q. %ENDA");
        assert!(
            holds(&text, Acceptance::Trivial) && !holds(&text, Acceptance::CoTrivial),
            "{rules}"
        );
    }
    assert!(holds("%BEGING S -> a S. %ENDG %BEGINA q a -> top. %ENDA", Acceptance::CoTrivial));
}

#[test]
fn replay_refuses_a_wrong_label_and_a_path_that_proves_nothing() {
    let file = file(&format!("{G1} %BEGINA q0 a -> q0 q0. q0 b -> q1. q0 c -> . q1 c -> . %ENDA"));
    let mut proof = certificate(&file, Acceptance::Trivial);
    let found =
        witness(&file.scheme, &file.automaton, &mut proof, 100, &Budget::default()).unwrap();
    let replay = |witness: &Witness| {
        witness.replay(&file.scheme, Reading { automaton: &file.automaton, dual: true }, 1000)
    };
    assert_eq!((found.size(), found.is_cut(), replay(&found)), (5, false, Ok(())));
    let mut relabelled = found.clone();
    relabelled.nodes[4].label = Some(TerminalId(0));
    let mut shortened = found;
    shortened.nodes[3].children = vec![None];
    assert!(replay(&relabelled).is_err() && replay(&shortened).is_err());
}

/// The word of a tower of `order` twos above `2^levels` letters.
fn tower(order: usize, levels: usize, last_state: &str) -> String {
    let rest: String = (1..order).map(|index| format!(" x{index}")).collect();
    let mut rules = format!(
        "S -> F0{} c.\n",
        (0..order - 1).rev().map(|index| format!(" G{index}")).collect::<String>()
    );
    for level in 0..levels {
        rules += &format!("F{level} f{rest} -> F{next} (F{next} f){rest}.\n", next = level + 1);
    }
    rules += &format!("F{levels} f -> _fun x -> f (f x).\nG0 -> a.\n");
    rules.extend((1..order - 1).map(|index| format!("G{index} f x -> f (f x).\n")));
    format!("%BEGING {rules} %ENDG %BEGINA even a -> odd. odd a -> even. {last_state} c -> . %ENDA")
}

#[test]
fn a_tower_of_exponentials_has_an_even_length_and_its_path_is_cut() {
    for order in 2..6 {
        assert!(holds(&tower(order, 30, "even"), Acceptance::CoTrivial));
        let file = file(&tower(order, 5, "odd"));
        assert_eq!(file.scheme.order as usize, order);
        let mut proof = certificate(&file, Acceptance::Trivial);
        let path =
            witness(&file.scheme, &file.automaton, &mut proof, 50, &Budget::default()).unwrap();
        assert!(proof.dual && path.is_cut());
        // From order 3 on, even the first letter takes billions of reductions.
        assert_eq!(path.size(), if order == 2 { 50 } else { 0 });
    }
}

#[test]
fn many_tree_arguments_are_not_tried_in_every_combination() {
    let names = |from| (from..40).map(|index| format!(" x{index}")).collect::<String>();
    let (all, rest) = (names(0), names(1));
    let text = format!(
        "%BEGING S -> F{}. F{all} -> br (b x0) (br (F{rest} x0) (F d{rest})). %ENDG
         %BEGINA q0 br -> q0 q0. q0 b -> q1. q0 c -> . q1 c -> . q1 d -> . %ENDA",
        " c".repeat(40)
    );
    assert!(holds(&text, Acceptance::Trivial));
}

#[test]
fn a_fault_near_the_root_is_found_beside_a_part_too_large_to_explore() {
    let rest: String = (1..40).map(|index| format!(" x{index}")).collect();
    let text = format!(
        "%BEGING S -> br (G bad) (F{}). G x -> br x c. A x -> a x. B x -> b x.
         F x0{rest} -> br (x0 c) (br (F{rest} A) (F{rest} B)). %ENDG
         %BEGINA q br -> q q. q a -> q. q b -> q. q c -> . p br -> p p. p bad -> . p c -> . p a -> p.
         r br -> r r. r bad -> . r c -> . r b -> r. s br -> s s. s a -> s. s b -> s. %ENDA",
        " A".repeat(40)
    );
    assert!(!holds(&text, Acceptance::Trivial));
}

#[test]
fn a_limit_gives_no_verdict() {
    let (file, budget) = (file(&format!("{G1} {A2}")), Budget::default());
    budget.cancel();
    let answer = decide(&file.scheme, &file.automaton, Acceptance::Trivial, &budget);
    assert_eq!(answer.err(), Some(Stop::Cancelled));
}

/// For each state, whether it accepts if every node out of reach does not, and if every one does.
fn bounds(reading: Reading, unfolding: &mut Unfolding, node: Thunk, depth: u32) -> Vec<[bool; 2]> {
    let Some((label, children)) = unfolding.node(node, &mut 100).filter(|_| depth > 0) else {
        return reading.states().map(|_| [false, true]).collect();
    };
    let below: Vec<_> =
        children.iter().map(|&child| bounds(reading, unfolding, child, depth - 1)).collect();
    let accepts = |state, side: usize| {
        reading.accepts(state, label, &|child, q: State| below[child][q.0 as usize][side])
    };
    reading.states().map(|state| [accepts(state, 0), accepts(state, 1)]).collect()
}

#[test]
fn verdicts_agree_with_bounded_unfolding_however_rounds_are_cut() {
    let rounds = std::env::var("REMO_FUZZ_ROUNDS").ok().and_then(|text| text.parse().ok());
    let (budget, mut seen) = (Budget::default(), [0; 3]);
    for seed in 0..rounds.unwrap_or(1500) {
        let text = random::scheme(seed);
        let SchemeFile { scheme, automaton, .. } = &file(&text);
        let verdicts = [Acceptance::CoTrivial, Acceptance::Trivial].map(|acceptance| {
            let [first, second] = [0, 500].map(|patience| {
                let checked = decide_in_rounds(scheme, automaton, acceptance, patience, &budget)
                    .and_then(|mut proof| {
                        witness(scheme, automaton, &mut proof, 10, &budget).map(|_| !proof.dual)
                    });
                checked.unwrap_or_else(|stop| panic!("{stop} on seed {seed}:\n{text}"))
            });
            assert_eq!(first, second, "seed {seed}:\n{text}");
            first
        });
        let (mut unfolding, root) = Unfolding::new(scheme);
        let [least, most] = bounds(Reading { automaton, dual: false }, &mut unfolding, root, 7)[0];
        assert!([least, verdicts[0], verdicts[1], most].is_sorted(), "seed {seed}:\n{text}");
        seen[verdicts.iter().filter(|&&holds| holds).count()] += 1;
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}
