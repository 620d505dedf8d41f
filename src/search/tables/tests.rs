//! The tables against brute force, against the bit matrices, and on classes whose numbers are known.

use std::ops::ControlFlow;
use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::*;
use crate::formats::Source;
use crate::logic::{Bounds, Model, Normal, Shard, Wanted, canonical, random};
use crate::search::{self, Walk};

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("REMO_TEST_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

fn counted(problem: &Problem, options: &Options) -> Count {
    let mut total = Count::default();
    search::count(problem, options, &Budget::default(), &mut total).unwrap();
    total
}

/// A random algebra: as it is, reworded, or in normal form.
fn algebra(seed: u64) -> Problem {
    let problem = random::algebra(seed);
    match seed % 3 {
        0 => problem,
        1 => random::reworded(&problem, seed),
        _ => Normal::of(&problem, None, Wanted::EveryClass, &Budget::default()).unwrap().problem,
    }
}

/// Each model of a problem up to isomorphism, from tables that may have been strengthened.
fn listed(problem: &Problem, with_lemmas: bool) -> Option<(Vec<Model>, Count)> {
    let (options, budget, models) = (Options::default(), Budget::default(), Mutex::new(Vec::new()));
    let mut theory = Theory::of(problem, false)?;
    let residue = Problem { constraints: theory.residue.clone(), ..problem.clone() };
    let (space, mut count) = (Space::new(&residue, &options, &budget).unwrap()?, Count::default());
    if with_lemmas {
        lemmas::strengthen(&mut theory, &space, &budget).unwrap();
    }
    let tables = Tables::new(theory, problem)?;
    let keep = |model| {
        models.lock().unwrap().push(model);
        ControlFlow::Continue(())
    };
    split::run(&space, &tables, Goal::Enumerate(&keep), &budget, &mut Count::default()).unwrap();
    split::run(&space, &tables, Goal::Count, &budget, &mut count).unwrap();
    Some((models.into_inner().unwrap(), count))
}

#[test]
fn random_algebras_have_the_classes_that_the_bit_matrices_find() {
    let (budget, mut taken) = (Budget::default(), 0);
    let on_bits = Options { walk: Some(Walk::Descending), ..Options::default() };
    for seed in seeds(150) {
        let problem = algebra(seed);
        let expected = counted(&problem, &on_bits);
        let found = search::find(&problem, &Options::default(), &budget).unwrap();
        let accepted = found.map(|model| problem.accepts(&model, u64::MAX, &budget));
        assert_eq!(accepted, (expected != Count::default()).then_some(Ok(true)), "seed {seed}");
        let Some((models, count)) = listed(&problem, seed % 2 == 0) else { continue };
        assert_eq!(count, expected, "seed {seed}");
        let key = |model: &Model| {
            assert_eq!(problem.accepts(model, u64::MAX, &budget), Ok(true), "seed {seed}");
            canonical(&problem.logic, &problem.bounds, model, &budget).unwrap().key
        };
        let some = &models[..models.len().min(100)];
        assert_eq!(count.classes, models.len().into(), "seed {seed}");
        assert_eq!(some.iter().map(key).collect::<FxHashSet<_>>().len(), some.len(), "seed {seed}");
        taken += 1;
    }
    assert!(taken > 100, "the tables took {taken} problems");
}

#[test]
fn small_random_algebras_agree_with_brute_force() {
    let mut tried = 0;
    for problem in seeds(200).map(algebra) {
        let cells = |id| problem.bounds.upper(&problem.logic, id).len();
        if problem.bounds.open().map(cells).sum::<usize>() <= 14 {
            assert_eq!(counted(&problem, &Options::default()), random::count(&problem));
            tried += 1;
        }
    }
    assert!(tried > 5, "{tried} problems were small enough");
}

/// The axioms about a binary operation `m`, and perhaps other unknowns, on this many atoms.
fn magma(size: u32, laws: &str) -> Problem {
    let text = format!("type A = {size} rel m: (A * A) * A axiom function(m) {laws}");
    let spec = crate::lang::remo::parse(&Source::new("test", &text)).unwrap();
    let bounds = Bounds::free(&spec.logic, vec![size]);
    let constraints = spec.axioms.iter().map(|axiom| axiom.formula).collect();
    Problem { logic: spec.logic.into(), bounds, constraints }
}

const ASSOCIATIVE: &str = "axiom all x, y, z: A | m(m(x, y), z) = m(x, m(y, z))";

#[test]
fn classes_with_known_numbers_have_them_in_every_wording() {
    let flat =
        "axiom all x, y, z, u, v, w: A | m(x, y, u) && m(u, z, w) && m(y, z, v) => m(x, v, w)";
    let unit = "axiom some e: A | all x: A | m(e, x) = x && some y: A | m(y, x) = e";
    let solvable = "axiom all a, b: A | (some x: A | m(a, x) = b) && (some y: A | m(y, a) = b)";
    let cyclic = "axiom some g: A | g . *{x: A, y: A | m(x, g) = y} = A";
    let null = "axiom all x, y, u, v: A | m(x, y) = m(u, v)";
    let cases = [
        (4, vec![ASSOCIATIVE], 188u32, 3492u64),
        (4, vec![flat], 188, 3492),
        (8, vec![ASSOCIATIVE, unit], 5, 22080),
        (8, vec![flat, solvable], 5, 22080),
        (8, vec![ASSOCIATIVE, unit, cyclic], 1, 10080),
        (5, vec![solvable], 1411, 161280),
        (14, vec![null], 1, 14),
    ];
    for (size, laws, classes, labelled) in cases {
        let count = counted(&magma(size, &laws.join(" ")), &Options::default());
        assert_eq!(count, Count { classes: classes.into(), labelled: labelled.into() }, "{laws:?}");
    }
}

#[test]
fn shards_and_threads_add_up() {
    let problem = magma(5, ASSOCIATIVE);
    let mut total = Count::default();
    for index in 0..3 {
        let shard = Shard { index, parts: 3 };
        total +=
            counted(&problem, &Options { shard, jobs: 1 + index as usize, ..Options::default() });
    }
    assert_eq!(total, Count { classes: 1915u32.into(), labelled: 183732u32.into() });
}
