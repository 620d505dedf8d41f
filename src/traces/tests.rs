//! The prover against an explicit walk of random small systems.
//!
//! The walk shares nothing with it: it pairs each state with each guess at the temporal
//! subformulas, and looks for a fair cycle by Emerson and Lei's fixed point.

use fastrand::Rng;

use super::system::Fact;
use super::*;
use crate::formats::{Files, Source};
use crate::lang::Content;
use crate::lang::commands::{Fixed, How};
use crate::logic::Tense;

/// The most temporal subformulas, each of which doubles the walk.
const MAX_GUESSES: usize = 7;
const SETS: [&str; 2] = ["P", "Q"];

/// A bit for each set and atom.
type State = usize;

/// A ground formula. Operands are places in a list, and precede it.
#[derive(Clone, Copy)]
enum Ground {
    True,
    Bit(usize),
    Not(usize),
    And(usize, usize),
    Temporal(Tense, usize, usize),
}

/// A formula about the atom `a`.
enum Formula {
    Member(usize),
    Not(Box<Formula>),
    And(Box<[Formula; 2]>),
    All(Box<Formula>),
    Eventually(Box<Formula>),
    Temporal(Tense, Box<[Formula; 2]>),
}

impl Formula {
    fn random(random: &mut Rng, depth: u32, is_temporal: bool) -> Formula {
        let choice = if depth == 0 { 0 } else { random.u8(..if is_temporal { 12 } else { 4 }) };
        let mut part = || Formula::random(random, depth - 1, is_temporal);
        let formula = match choice {
            0 => Formula::Member(random.usize(..2)),
            1 | 2 => Formula::And(Box::new([part(), part()])),
            3 => Formula::All(Box::new(part())),
            4..8 => Formula::Eventually(Box::new(part())),
            _ => {
                let tenses = [Tense::Next, Tense::Previous, Tense::Until, Tense::Since];
                Formula::Temporal(tenses[usize::from(choice) - 8], Box::new([part(), part()]))
            }
        };
        if random.bool() { formula } else { Formula::Not(Box::new(formula)) }
    }

    fn text(&self) -> String {
        let text = match self {
            Formula::Member(set) => format!("a in {}", SETS[*set]),
            Formula::Not(inner) => format!("not {}", inner.text()),
            Formula::And(parts) => format!("{} and {}", parts[0].text(), parts[1].text()),
            Formula::All(body) => format!("all a: A | {}", body.text()),
            Formula::Eventually(goal) => format!("eventually {}", goal.text()),
            Formula::Temporal(tense, parts) => match (tense, parts.each_ref().map(Formula::text)) {
                (Tense::Next, [_, goal]) => format!("after {goal}"),
                (Tense::Previous, [_, goal]) => format!("before {goal}"),
                (Tense::Until, [guard, goal]) => format!("{guard} until {goal}"),
                (Tense::Since, [guard, goal]) => format!("{guard} since {goal}"),
            },
        };
        format!("({text})")
    }

    /// Adds its parts to the list, and gives its own place.
    fn ground(&self, atom: usize, atoms: usize, list: &mut Vec<Ground>) -> usize {
        let mut place = |formula: &Formula| formula.ground(atom, atoms, list);
        let own = match self {
            Formula::Member(set) => Ground::Bit(2 * atom + set),
            Formula::Not(inner) => Ground::Not(place(inner)),
            Formula::And(parts) => Ground::And(place(&parts[0]), place(&parts[1])),
            Formula::Eventually(goal) => Ground::Temporal(Tense::Until, 0, place(goal)),
            Formula::Temporal(tense @ (Tense::Next | Tense::Previous), parts) => {
                Ground::Temporal(*tense, 0, place(&parts[1]))
            }
            Formula::Temporal(tense, parts) => {
                Ground::Temporal(*tense, place(&parts[0]), place(&parts[1]))
            }
            Formula::All(body) => {
                return (0..atoms).fold(0, |rest, atom| {
                    let instance = body.ground(atom, atoms, list);
                    list.push(Ground::And(rest, instance));
                    list.len() - 1
                });
            }
        };
        list.push(own);
        list.len() - 1
    }

    fn grounded(&self, atom: usize, atoms: usize) -> Vec<Ground> {
        let mut list = vec![Ground::True];
        self.ground(atom, atoms, &mut list);
        list
    }
}

/// A state with a guess, for each temporal subformula, at what it takes from the state beside it.
#[derive(Default)]
struct Point {
    holds: bool,
    /// What the states beside it must have guessed.
    offers: usize,
    /// The `until`s that it leaves unmet.
    owes: usize,
}

fn point(list: &[Ground], state: State, guesses: usize) -> Point {
    let (mut values, mut point, mut bit) = (Vec::<bool>::new(), Point::default(), 1);
    for &part in list {
        values.push(match part {
            Ground::True => true,
            Ground::Bit(place) => state >> place & 1 == 1,
            Ground::Not(a) => !values[a],
            Ground::And(a, b) => values[a] && values[b],
            Ground::Temporal(tense, guard, goal) => {
                let unfolded = values[goal] || values[guard] && guesses & bit != 0;
                let (value, offer) = match tense {
                    Tense::Next | Tense::Previous => (guesses & bit != 0, values[goal]),
                    Tense::Until | Tense::Since => (unfolded, unfolded),
                };
                point.offers |= bit * usize::from(offer);
                point.owes |= bit * usize::from(tense == Tense::Until && value && !values[goal]);
                bit *= 2;
                value
            }
        });
    }
    Point { holds: values[list.len() - 1], ..point }
}

/// Whether some infinite path from the state 0 satisfies the formula; `None` if it is too large.
fn has_trace(successors: &[Vec<State>], list: &[Ground]) -> Option<bool> {
    let tense =
        |part: &Ground| if let Ground::Temporal(tense, ..) = part { Some(*tense) } else { None };
    let tenses: Vec<Tense> = list.iter().filter_map(tense).collect();
    let guesses = 1 << Some(tenses.len()).filter(|&count| count <= MAX_GUESSES)?;
    let is_past = |&bit: &usize| matches!(tenses[bit], Tense::Previous | Tense::Since);
    let past: usize = (0..tenses.len()).filter(is_past).map(|bit| 1 << bit).sum();
    let all = 0..successors.len() * guesses;
    let points: Vec<Point> =
        all.clone().map(|at| point(list, at / guesses, at % guesses)).collect();
    let mut before = vec![Vec::new(); points.len()];
    for from in all.clone() {
        for to in successors[from / guesses].iter().flat_map(|s| s * guesses..(s + 1) * guesses) {
            let clashes = (from ^ points[to].offers) & !past | (to ^ points[from].offers) & past;
            before[to].extend(clashes.is_multiple_of(guesses).then_some(from));
        }
    }
    let mut alive = vec![true; points.len()];
    loop {
        let old = alive.clone();
        // The bit beyond the others is owed nowhere, and asks only that the path go on.
        for bit in 0..=tenses.len() {
            let is_goal = |&at: &usize| alive[at] && points[at].owes >> bit & 1 == 0;
            let mut pending: Vec<usize> = all.clone().filter(is_goal).collect();
            let mut leads = vec![false; points.len()];
            while let Some(at) = pending.pop() {
                let is_new =
                    |&&from: &&usize| alive[from] && !std::mem::replace(&mut leads[from], true);
                pending.extend(before[at].iter().filter(is_new));
            }
            alive = leads;
        }
        if alive == old {
            return Some((0..guesses).any(|at| at & past == 0 && points[at].holds && alive[at]));
        }
    }
}

/// The text of a system in which one atom moves at a time, and the successors of each state.
fn random_system(random: &mut Rng, atoms: usize) -> (String, Vec<Vec<State>>) {
    let (mut moves, mut successors) = (Vec::new(), vec![Vec::new(); 1 << (2 * atoms)]);
    for _ in 0..random.usize(2..6) {
        let (guard, value) = (Formula::random(random, 2, false), random.usize(..4));
        let [p, q] = [1, 2].map(|bit| if value & bit == 0 { '-' } else { '+' });
        moves.push(format!("({} and P' = P {p} a and Q' = Q {q} a)", guard.text()));
        for atom in 0..atoms {
            let guard = guard.grounded(atom, atoms);
            for (state, next) in successors.iter_mut().enumerate() {
                let moved = state & !(3 << (2 * atom)) | value << (2 * atom);
                next.extend(point(&guard, state, 0).holds.then_some(moved));
            }
        }
    }
    let moves = moves.join(" or ");
    let text = format!(
        "sig A {{}} var sig P, Q in A {{}} fact {{ no P + Q and always some a: A | {moves} }}"
    );
    (text, successors)
}

fn problem_of(model: &str) -> TemporalProblem {
    let document = crate::lang::read(Source::new("m.als", model), &Files::default()).unwrap();
    let Content::Commands(commands) = &document.content else { panic!("it is an Alloy model") };
    let frames = commands.frames(0, Fixed::default()).unwrap();
    frames[0].encode_unbounded(How::default(), true, &Budget::default()).unwrap()
}

fn proof_of(model: &str) -> Option<Proof> {
    refute(&problem_of(model), &sat::Options::default(), &Budget::default(), &|_| {}).unwrap()
}

#[test]
fn verdicts_agree_with_an_explicit_walk() {
    let seeds = std::env::var("REMO_TEST_SEEDS").map_or(200, |seeds| seeds.parse().unwrap());
    // By kind of answer: a trace, a proof of safety, a proof of liveness.
    let mut seen = [0; 3];
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let atoms = random.usize(1..4);
        let (system, successors) = random_system(&mut random, atoms);
        let mut formula = Formula::random(&mut random, 3, true);
        for _ in 0..random.usize(..3) {
            let rarely = Formula::Eventually(Box::new(Formula::random(&mut random, 1, false)));
            let ceases = Formula::Eventually(Box::new(Formula::Not(Box::new(rarely))));
            formula = Formula::And(Box::new([formula, Formula::Not(Box::new(ceases))]));
        }
        let Some(expected) = has_trace(&successors, &formula.grounded(0, atoms)) else { continue };
        let model =
            format!("{system} run {{ some a: A | {} }} for exactly {atoms} A", formula.text());
        let proof = proof_of(&model);
        assert_eq!(proof.is_none(), expected, "seed {seed}: {model}");
        seen[proof.map_or(0, |proof| 1 + usize::from(proof.rounds > 0))] += 1;
    }
    assert!(seen.iter().all(|&count| count >= seeds / 100), "{seen:?}");
}

#[test]
fn an_arrangement_of_atoms_loses_no_trace() {
    let ring = "sig N { succ: one N } var sig T in N {}
        fact { all n: N | N in n.^succ } fact { one T and always T' = T.succ }";
    assert!(
        proof_of(&format!("{ring} check {{ all n: N | always eventually n in T }} for 4"))
            .is_some()
    );
    for size in 1..=4 {
        assert!(proof_of(&format!("{ring} run {{ #N = {size} }} for 4")).is_none());
    }
}

#[test]
fn the_separate_check_names_each_flaw_of_an_invariant() {
    let model = "one sig A {} var sig P, Q in A {}
        fact { no P + Q and always (P' = P and Q' = P) } run { eventually some Q }";
    let (problem, budget) = (problem_of(model), Budget::default());
    let mut system = system(&problem, &budget).unwrap();
    let target = system.watch_settled();
    let named = |name| (0..system.bits.len()).find(|&bit| system.spell(bit, &problem) == name);
    let [p, q] = ["P(A$0)", "Q(A$0)"].map(|name| Fact::new(named(name).unwrap(), true));
    for (cube, flaw) in [(p.opposite(), "initial"), (q, "not inductive"), (p, "not safe")] {
        let checked =
            certificate::check(&mut system, &[vec![cube]], target, &Default::default(), &budget);
        assert!(checked.unwrap_err().to_string().contains(flaw), "{flaw}");
    }
}
