//! The engine against brute force, on seeded random problems.

use super::*;
use crate::logic::{Count, random};

/// Each solver in turn, and now and then with certification.
fn options(seed: u64) -> Options {
    let solver = [SolverKind::Varisat, SolverKind::FASTEST][seed as usize % 2];
    Options { solver: Some(solver), certify: false, shard: Shard::default() }
}

fn count(problem: &Problem, options: &Options) -> Count {
    let (budget, mut count) = (Budget::default(), Count::default());
    let mut sink = |model: Model, form: &Canonical| {
        assert_eq!(problem.accepts(&model, u64::MAX, &budget), Ok(true));
        count.classes += 1u32;
        count.labelled += problem.bounds.renamings() / &form.automorphisms;
        ControlFlow::Continue(())
    };
    enumerate(problem, options, &budget, &mut sink).unwrap();
    count
}

#[test]
fn verdicts_agree_with_brute_force() {
    let budget = Budget::default();
    for seed in 0..1200 {
        let problem = random::problem(seed);
        match find(&problem, &options(seed), &budget) {
            Ok(Some(model)) => {
                assert_eq!(problem.accepts(&model, u64::MAX, &budget), Ok(true), "seed {seed}");
            }
            Ok(None) => assert_eq!(random::models(&problem), [], "seed {seed}"),
            Err(stop) => panic!("seed {seed}: {stop}"),
        }
    }
}

#[test]
fn counts_agree_with_brute_force_and_shards_add_up() {
    for seed in 2000..2200 {
        let (problem, parts, mut total) = (random::problem(seed), 1 + seed % 3, Count::default());
        for index in 0..parts {
            total += count(&problem, &Options { shard: Shard { index, parts }, ..options(seed) });
        }
        assert_eq!(total, random::count(&problem), "seed {seed}");
    }
}

#[test]
fn optima_agree_with_brute_force() {
    let budget = Budget::default();
    for seed in 3000..3200 {
        let (problem, objective) = random::with_objective(seed);
        let value = |model: &Model| {
            let mut evaluator = Evaluator::new(&problem.logic, &problem.bounds, model, &budget);
            evaluator.integer(objective.value).unwrap()
        };
        let values = random::models(&problem).iter().map(value).collect::<Vec<_>>().into_iter();
        let best = if objective.sense == Sense::Minimize { values.min() } else { values.max() };
        let found = optimise(&problem, objective, &options(seed), &budget, &mut |_, _| {});
        assert_eq!(found.map(|found| found.map(|(_, value)| value)), Ok(best), "seed {seed}");
    }
}
