//! The normal form against the plain evaluator.

use rustc_hash::FxHashSet;

use super::*;
use crate::logic::{canonical, random};

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("REMO_TEST_SEEDS").map_or(600, |seeds| seeds.parse().unwrap())
}

/// The random problem of a seed, as it is, reworded, or with facts that fix relations.
fn problem(seed: u64) -> (Problem, Objective) {
    let (problem, objective) = random::with_objective(seed);
    match seed % 3 {
        0 => (problem, objective),
        1 => (random::reworded(&problem, seed), objective),
        _ => (random::with_facts(&problem, seed), objective),
    }
}

#[test]
fn the_normal_form_has_the_same_classes_and_as_many_labelled_models() {
    let budget = Budget::default();
    let (mut placed, mut defined) = (0, 0);
    for seed in seeds() {
        let (problem, _) = problem(seed);
        let normal = Normal::of(&problem, None, Wanted::EveryClass, &budget).unwrap();
        let key =
            |model: Model| canonical(&problem.logic, &problem.bounds, &model, &budget).unwrap().key;
        let restored = random::models(&normal.problem).into_iter().map(|model| {
            let model = normal.restore(model, &budget).unwrap();
            assert_eq!(problem.accepts(&model, u64::MAX, &budget), Ok(true), "seed {seed}");
            key(model)
        });
        let classes: FxHashSet<_> = random::models(&problem).into_iter().map(key).collect();
        assert_eq!(restored.collect::<FxHashSet<_>>(), classes, "seed {seed}");
        let count = normal.restore_count(random::count(&normal.problem));
        assert_eq!(count, random::count(&problem), "seed {seed}");
        placed += usize::from(normal.multiplicity != 1u8.into());
        defined += normal.definitions.len();
    }
    assert!(placed > 3 && defined > 3, "{placed} sets were placed, {defined} unknowns defined");
}

#[test]
fn one_model_of_the_normal_form_is_as_good_as_any() {
    let budget = Budget::default();
    let mut lifted = 0;
    for seed in seeds() {
        let (problem, objective) = problem(seed);
        let normal = Normal::of(&problem, Some(objective), Wanted::OneModel, &budget).unwrap();
        if normal.witnesses.len() > 1 {
            continue;
        }
        let value = |problem: &Problem, objective: Objective, model: &Model| {
            Evaluator::new(&problem.logic, &problem.bounds, model, &budget).integer(objective.value)
        };
        let values = random::models(&normal.problem).into_iter().filter_map(|model| {
            let reached = value(&normal.problem, normal.objective.unwrap(), &model);
            let model = normal.restore(model, &budget).unwrap();
            assert_eq!(problem.accepts(&model, u64::MAX, &budget), Ok(true), "seed {seed}");
            assert_eq!(value(&problem, objective, &model), reached, "seed {seed}");
            reached.ok()
        });
        let models = random::models(&problem);
        let expected = models.iter().filter_map(|model| value(&problem, objective, model).ok());
        assert_eq!(FxHashSet::from_iter(values), FxHashSet::from_iter(expected), "seed {seed}");
        lifted += normal.witnesses.len();
    }
    assert!(lifted > 5, "{lifted} quantifiers were lifted");
}
