//! The work of the engines under rewording, and the choice among them.

use super::choice::{History, Winners};
use super::*;
use crate::formats::Source;
use crate::logic::{Bounds, random};

fn problem(text: &str, size: u32) -> Problem {
    let spec = crate::lang::remo::parse(&Source::new("test", format!("type A = {size} {text}")));
    let spec = spec.unwrap();
    let bounds = Bounds::free(&spec.logic, vec![size]);
    let constraints = spec.axioms.iter().map(|axiom| axiom.formula).collect();
    Problem { logic: spec.logic.into(), bounds, constraints }
}

const GRAPH: &str = "rel r : A * A  axiom symmetric(r) && irreflexive(r)";
const GROUP: &str = "fun * : A * A -> A  fun i : A -> A  const e : A
    axiom all x, y, z: A | (x * y) * z = x * (y * z) && e * x = x && i(x) * x = e";

/// The count, and one counter of the work for it.
fn work(problem: &Problem, engine: Engine, counter: &str) -> (Count, f64) {
    let (budget, mut count) = (Budget::default(), Count::default());
    Engines { engine, ..Engines::default() }.count(problem.into(), &budget, &mut count).unwrap();
    let figure = budget.stats().figures().into_iter().find(|figure| figure.0 == counter);
    (count, figure.unwrap().1.parse().unwrap())
}

#[test]
fn a_mechanical_rewording_leaves_the_work_about_the_same() {
    let cases = [
        problem("rel r : A * A  axiom partial_order(r)", 5),
        problem(&format!("{GRAPH}  axiom no r . r & r"), 6),
        problem(&format!("{GRAPH}  set D : A  axiom D + D.r = A && no D.r & D"), 4),
        problem(GROUP, 4),
    ];
    let counters = [(Engine::Search, "intervals visited"), (Engine::Sat, "sat clauses")];
    for ((case, plain), (engine, counter)) in
        (0..).zip(&cases).flat_map(|it| counters.map(|c| (it, c)))
    {
        let (count, usual) = work(plain, engine, counter);
        for seed in 0..4 {
            let (same, reworded) = work(&random::reworded(plain, seed), engine, counter);
            assert_eq!(same, count);
            let ratio = (reworded + 20.0) / (usual + 20.0);
            assert!(
                (0.5..=2.0).contains(&ratio),
                "{case}, {seed}: {reworded} {counter}, not {usual}"
            );
        }
    }
}

#[test]
fn the_laws_of_a_group_need_few_clauses_for_each_ground_subterm() {
    let (count, clauses) = work(&problem(GROUP, 6), Engine::Sat, "sat clauses");
    assert_eq!(count, Count { classes: 2u8.into(), labelled: 480u32.into() });
    assert!(clauses < 4.0 * 6f64.powi(5), "{clauses} clauses");
}

#[test]
fn random_algebras_have_the_same_classes_on_both_engines() {
    for seed in 0..60 {
        let (problem, budget) = (random::algebra(seed), Budget::default());
        let [mut searched, mut solved] = [Count::default(), Count::default()];
        let on = |engine| Engines { engine, ..Engines::default() };
        on(Engine::Search).count((&problem).into(), &budget, &mut searched).unwrap();
        if searched.classes < 100u8.into() {
            on(Engine::Sat).count((&problem).into(), &budget, &mut solved).unwrap();
            assert_eq!(solved, searched, "seed {seed}");
        }
    }
}

#[test]
fn the_winner_at_two_sizes_is_the_favourite_at_the_next() {
    let (problem, winners) = (problem(GRAPH, 9), Winners::default());
    let history = History { winners: &winners, question: &problem.constraints };
    let task = Task { history: Some(history), ..Task::from(&problem) };
    let race = || match Engines::default().choose(task, Goal::One(None), &Budget::default()) {
        Ok(Choice::Between(race)) => (race.favourite, !race.is_trial),
        _ => panic!("there is no race"),
    };
    assert_eq!(race(), (Engine::Sat, false));
    history.record(Engine::Search);
    assert_eq!(race(), (Engine::Sat, true));
    history.record(Engine::Search);
    assert_eq!(race(), (Engine::Search, true));
}
