use rustc_hash::FxHashSet;

use super::*;
use crate::formats::Source;
use crate::logic::{Bounds, Shard, canonical, random};

fn searching() -> Options {
    Options { burnside: false, ..Options::default() }
}

/// Every way of searching, one change at a time.
fn variants() -> [Options; 14] {
    let walking = |walk| Options { walk: Some(walk), ..searching() };
    let storing = |store| Options { store, ..searching() };
    [
        Options::default(),
        walking(Walk::Ascending),
        walking(Walk::Descending),
        walking(Walk::Breadth),
        storing(StoreKind::Trie),
        storing(StoreKind::Full),
        storing(StoreKind::Prefix),
        storing(StoreKind::Collapsed),
        Options { prune: false, ..searching() },
        Options { eliminate_isomorphs: false, ..searching() },
        Options { method: Method::Augmentation, ..searching() },
        Options { method: Method::Orderly, ..searching() },
        Options { method: Method::Cosets, ..searching() },
        Options { jobs: 3, ..searching() },
    ]
}

fn stores() -> &'static [StoreKind] {
    clap::ValueEnum::value_variants()
}

fn counted(problem: &Problem, options: &Options) -> Count {
    let mut total = Count::default();
    count(problem, options, &Budget::default(), &mut total).unwrap();
    total
}

fn collected(run: impl FnOnce(Sink<'_>) -> Result<(), Stop>) -> Vec<Model> {
    let models = Mutex::new(Vec::new());
    run(&|model| {
        models.lock().unwrap().push(model);
        ControlFlow::Continue(())
    })
    .unwrap();
    models.into_inner().unwrap()
}

/// The axioms of a spec whose types have one size each.
fn spec(text: &str) -> Problem {
    let spec = crate::lang::remo::parse(&Source::new("test", text)).unwrap();
    let sizes = spec.sizes.iter().flatten().map(|(sizes, _)| *sizes.end()).collect();
    let (bounds, constraints) =
        (Bounds::free(&spec.logic, sizes), spec.axioms.iter().map(|axiom| axiom.formula).collect());
    Problem { logic: spec.logic.into(), bounds, constraints }
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("REMO_TEST_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

#[test]
fn every_way_of_searching_agrees_with_brute_force() {
    let budget = Budget::default();
    for seed in seeds(400) {
        let problem = random::problem(seed);
        let expected = random::count(&problem);
        for options in variants() {
            assert_eq!(counted(&problem, &options), expected, "seed {seed}, {options:?}");
            let accepted = find(&problem, &options, &budget)
                .unwrap()
                .map(|model| problem.accepts(&model, u64::MAX, &budget));
            assert_eq!(
                accepted,
                (expected != Count::default()).then_some(Ok(true)),
                "seed {seed}, {options:?}"
            );
        }
    }
}

#[test]
fn the_renamings_of_the_classes_are_all_models_once_each() {
    let budget = Budget::default();
    for seed in seeds(150) {
        let problem = random::problem(seed);
        let store = stores()[seed as usize % stores().len()];
        let classes = collected(|sink| enumerate(&problem, &searching(), &budget, sink));
        let listed = collected(|sink| {
            classes.iter().try_for_each(|model| renamings(&problem, model, store, &budget, sink))
        });
        let expected = random::models(&problem);
        assert_eq!(listed.len(), expected.len(), "seed {seed}");
        assert_eq!(FxHashSet::from_iter(listed), FxHashSet::from_iter(expected), "seed {seed}");
    }
}

#[test]
fn renamings_are_listed_within_and_past_the_largest_degree_of_a_store() {
    let budget = Budget::default();
    let problem = spec("type A = 8 rel R: A * A axiom R = *(R + ~R)");
    let classes = collected(|sink| enumerate(&problem, &searching(), &budget, sink));
    let listed = collected(|sink| {
        classes
            .iter()
            .try_for_each(|model| renamings(&problem, model, StoreKind::Automaton, &budget, sink))
    });
    assert_eq!(
        (classes.len(), listed.len(), FxHashSet::from_iter(&listed).len()),
        (22, 4140, 4140)
    );
    for (atoms, pairs) in [(30, 435), (65, 2080)] {
        let problem = spec(&format!("type A = {atoms} set S: A axiom #S = 2"));
        let model = find(&problem, &searching(), &budget).unwrap().unwrap();
        let listed = collected(|sink| renamings(&problem, &model, StoreKind::Trie, &budget, sink));
        assert_eq!([listed.len(), FxHashSet::from_iter(&listed).len()], [pairs; 2]);
    }
}

#[test]
fn double_cosets_agree_with_brute_force_in_every_store() {
    let budget = Budget::default();
    for seed in seeds(150) {
        let problem = random::problem(seed);
        let (expected, prune) = (random::count(&problem), seed % 4 != 0);
        for &store in stores() {
            let options = Options { method: Method::Cosets, store, prune, ..searching() };
            assert_eq!(counted(&problem, &options), expected, "seed {seed}, {store}");
            let models = collected(|sink| enumerate(&problem, &options, &budget, sink));
            let form = |model| canonical(&problem.logic, &problem.bounds, model, &budget).unwrap();
            let keys: FxHashSet<_> = models.iter().map(|model| form(model).key).collect();
            assert_eq!(
                [models.len(), keys.len()].map(num_bigint::BigUint::from),
                [(); 2].map(|()| expected.classes.clone())
            );
            assert!(
                models.iter().all(|model| problem.accepts(model, u64::MAX, &budget) == Ok(true))
            );
        }
    }
}

#[test]
fn double_cosets_agree_with_the_orderly_walk_past_brute_force() {
    let equivalences = "rel R: A * A rel S: A * A axiom R = *(R + ~R) && S = *(S + ~S)";
    for (number, text) in [
        format!("type A = 7 {equivalences}"),
        format!("type A = 5 {equivalences} && R & S = id set T: A"),
        format!("type A = 5 {equivalences} && #(R & S) % 4 = 0 && T.R = T set T: A"),
        "type A = 5 rel f: A * A rel g: A * A axiom f.~f = id && g.~g = id && total(~f) && total(~g) && f.g = g.f".into(),
        "type A = 3 type B = 4 set S: B rel R: A * B rel T: B * A axiom functional(T) && no R & ~T".into(),
    ].iter().enumerate() {
        let problem = spec(text);
        let expected = counted(&problem, &Options { method: Method::Orderly, ..searching() });
        assert_eq!(counted(&problem, &searching()), expected, "{text}");
        let mut total = Count::default();
        for index in 0..3 {
            let (shard, store) = (Shard { index, parts: 3 }, stores()[number]);
            total += counted(&problem, &Options { method: Method::Cosets, shard, store, jobs: 2, ..searching() });
        }
        assert_eq!(total, expected, "{text}");
    }
}

#[test]
fn optima_agree_with_brute_force() {
    let budget = Budget::default();
    for seed in seeds(150) {
        let (problem, objective) = random::with_objective(seed);
        let value = |model: Model| {
            Evaluator::new(&problem.logic, &problem.bounds, &model, &budget)
                .integer(objective.value)
                .unwrap()
        };
        let values = random::models(&problem).into_iter().map(value);
        let expected = if objective.sense == Sense::Minimize { values.min() } else { values.max() };
        let best = optimise(&problem, objective, &searching(), &budget, &mut |_, _| {}).unwrap();
        assert_eq!(best.map(|(_, value)| value), expected, "seed {seed}");
    }
}

/// Counts from the OEIS.
const KNOWN: [(&str, u32, u128); 11] = [
    ("type A = 7 rel R: A * A axiom symmetric(R) && irreflexive(R) && *R = 1", 853, 1_866_256),
    (
        "type A = 6 rel R: A * A axiom reflexive(R) && antisymmetric(R) && transitive(R)",
        318,
        130_023,
    ),
    ("type A = 6 rel R: A * A axiom no R & ~R && R + ~R = -id", 56, 32_768),
    ("type A = 5 rel R: A * A axiom acyclic(R)", 302, 29_281),
    (
        "type A = 8 rel R: A * A axiom symmetric(R) && irreflexive(R) && all x: A | #(x.R) = 3",
        6,
        19_355,
    ),
    ("type A = 4 type B = 4 rel R: A * B", 317, 65_536),
    ("type A = 8 type B = 8 rel R: A * B axiom functional(R) && injective(R)", 9, 1_441_729),
    ("type A = 6 rel f: A * A axiom functional(f) && total(f)", 130, 46_656),
    ("type A = 15 rel f: A * A axiom f.~f = id && ~f.f = id", 176, 1_307_674_368_000),
    (
        "type A = 4 rel op: (A * A) * A axiom functional(op) && total(op) && all x, y, z: A | ((x, y).op, z).op = (x, (y, z).op).op",
        188,
        3492,
    ),
    ("type A = 2 rel R: (A * A) * A", 136, 256),
];

#[test]
fn known_sequences_come_out_under_every_walk_and_store() {
    for (text, classes, labelled) in KNOWN {
        let (problem, expected) =
            (spec(text), Count { classes: classes.into(), labelled: labelled.into() });
        let quick = |options: &Options| {
            options.prune
                && options.method == Method::Auto
                && options.eliminate_isomorphs
                && (options.walk != Some(Walk::Breadth) || problem.bounds.sizes[0] < 8)
        };
        for options in variants().into_iter().filter(quick) {
            assert_eq!(counted(&problem, &options), expected, "{text}, {options:?}");
        }
    }
}

#[test]
fn types_of_more_than_a_word_of_atoms_are_searched() {
    let subsets = counted(&spec("type A = 70 set S: A"), &searching());
    assert_eq!(subsets, Count { classes: 71u32.into(), labelled: (1u128 << 70).into() });
    let marked = counted(&spec("type A = 66 type B = 2 rel R: B * A axiom lone R"), &searching());
    assert_eq!(marked, Count { classes: 2u32.into(), labelled: 133u32.into() });
    let chain = spec("type A = 66 rel R: A * A axiom #R = 2 && some R.R && acyclic(R)");
    let model = find(&chain, &searching(), &Budget::default()).unwrap().unwrap();
    assert_eq!(chain.accepts(&model, u64::MAX, &Budget::default()), Ok(true));
}

#[test]
fn both_methods_agree_on_random_binary_structures_past_brute_force() {
    let axioms = [
        "symmetric(R)",
        "irreflexive(R)",
        "transitive(R)",
        "acyclic(R)",
        "functional(R)",
        "antisymmetric(R)",
        "S.R <= S",
        "#S = 2",
        "no R.R & R",
        "#R < 5",
        "R.T <= T",
        "injective(T)",
        "total(T)",
        "some S.T",
        "all x: S | lone x.R",
        "some X: set A | X.R = A - X",
    ];
    let (budget, mut random) = (Budget::default(), fastrand::Rng::with_seed(5));
    for _ in seeds(12) {
        let chosen = random.choose_multiple(axioms, 6).join(" && ");
        let problem = spec(&format!(
            "type A = 4 type B = 2 set S: A rel R: A * A rel T: A * B axiom #T < 3 && #R < 7 && {chosen}"
        ));
        let options = searching();
        let Some(space) = Space::new(&problem, &options, &budget).unwrap() else { continue };
        let (mut augmented, mut ordered) = (Count::default(), Count::default());
        split::run(&space, &orderly::Sequence::new(&space), Goal::Count, &budget, &mut ordered)
            .unwrap();
        split::run(
            &space,
            &augment::Plan::new(&space, &budget).unwrap().unwrap(),
            Goal::Count,
            &budget,
            &mut augmented,
        )
        .unwrap();
        assert_eq!(augmented, ordered, "{chosen}");
    }
}

#[test]
fn shards_hold_each_class_once_between_them() {
    let budget = Budget::default();
    for (text, classes, _) in [
        KNOWN[0],
        KNOWN[7],
        ("type A = 4 rel R: A * A", 3044, 0),
        ("type A = 3 rel f: (A * A) * A axiom functional(f) && total(f)", 3330, 0),
    ] {
        let problem = spec(text);
        let part = |index| {
            let options = Options {
                shard: Shard { index, parts: 3 },
                jobs: 1 + index as usize,
                ..searching()
            };
            collected(|sink| enumerate(&problem, &options, &budget, sink))
        };
        let models: Vec<Model> = (0..3).flat_map(part).collect();
        let keys: FxHashSet<_> = models
            .iter()
            .map(|model| canonical(&problem.logic, &problem.bounds, model, &budget).unwrap().key)
            .collect();
        assert_eq!([models.len(), keys.len()], [classes as usize; 2], "{text}");
    }
}

#[test]
fn a_spent_budget_gives_no_answer() {
    let budget = Budget::default();
    budget.interrupt();
    for (text, ..) in KNOWN {
        assert_eq!(find(&spec(text), &searching(), &budget), Err(Stop::Interrupted), "{text}");
    }
}
