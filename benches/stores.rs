//! Criterion benchmarks of the permutation stores, alone and inside the search.

use std::hint::black_box;
use std::process::Command;
use std::time::Duration;

use clap::ValueEnum;
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use remo::perm::{Automaton, Group, Step, Store, StoreKind, Whole};

#[global_allocator]
static ALLOCATOR: remo::memory::Allocator = remo::memory::Allocator;

const DEGREE: usize = 8;

/// Times `work` for each kind, after `prepare` has been given an empty store of that kind.
fn for_each_store(
    criterion: &mut Criterion,
    name: &str,
    prepare: impl Fn(&mut dyn Store),
    work: impl Fn(&mut dyn Store),
) {
    for kind in StoreKind::value_variants() {
        let mut store = kind.build(DEGREE).expect("every kind takes this degree");
        prepare(&mut *store);
        criterion.benchmark_group(name).bench_function(
            BenchmarkId::from_parameter(kind),
            |timer| {
                timer.iter(|| work(black_box(&mut *store)));
            },
        );
    }
}

/// About 40 % of all permutations, shuffled, end to end.
fn random_set(seed: u64) -> Vec<u8> {
    let (mut random, mut chosen) = (fastrand::Rng::with_seed(seed), Vec::new());
    Automaton::new(DEGREE).expect("a small degree").walk_complement(&mut Whole(
        |permutation: &[u8]| {
            chosen.extend((random.u8(..100) < 40).then(|| permutation.to_vec()));
            Step::Continue
        },
    ));
    random.shuffle(&mut chosen);
    chosen.concat()
}

fn look(permutation: &[u8]) -> Step {
    black_box(permutation);
    Step::Continue
}

fn on_a_random_set(criterion: &mut Criterion) {
    let (set, other) = (random_set(1), random_set(2));
    let fill = |store: &mut dyn Store| {
        store.clear();
        store.insert_all(&set);
    };
    for_each_store(criterion, "insert a batch", |_| {}, fill);
    for_each_store(
        criterion,
        "insert one by one",
        |_| {},
        |store| {
            store.clear();
            for permutation in set.chunks(DEGREE) {
                store.insert(permutation);
            }
        },
    );
    for_each_store(criterion, "look up", fill, |store| {
        black_box(other.chunks(DEGREE).filter(|permutation| store.contains(permutation)).count());
    });
    for_each_store(criterion, "walk the complement", fill, |store| {
        store.walk_complement(&mut Whole(look));
    });

    let [one, another] = [&set, &other].map(|members| {
        let mut automaton = Automaton::new(DEGREE).expect("a small degree");
        automaton.insert_all(members);
        automaton
    });
    criterion
        .bench_function("intersect automata", |timer| timer.iter(|| one.intersection(&another)));
}

/// The symmetries of a cube, as the search would store them and walk them.
fn on_a_group(criterion: &mut Criterion) {
    let generators = [[1, 0, 3, 2, 5, 4, 7, 6], [0, 2, 1, 3, 4, 6, 5, 7], [0, 2, 4, 6, 1, 3, 5, 7]];
    let cube = Group::generated(DEGREE, generators).expect("they are permutations");
    let fill = |store: &mut dyn Store| store.set_to_group(&cube, &|| true).expect("a small group");
    for_each_store(criterion, "store a group", |_| {}, fill);
    for_each_store(criterion, "walk a group by prefixes", fill, |store| {
        store.walk(&mut look);
    });
}

fn inside_the_search(criterion: &mut Criterion) {
    for (spec, scopes) in
        [("graphs", &["V=7"][..]), ("matrices", &["A=5", "B=5"]), ("posets", &["A=7"])]
    {
        let mut group = criterion.benchmark_group(format!("enumerate {spec}"));
        for kind in StoreKind::value_variants() {
            let mut search = Command::new(env!("CARGO_BIN_EXE_remo"));
            search
                .arg("enumerate")
                .arg(format!("{}/specs/{spec}.remo", env!("CARGO_MANIFEST_DIR")));
            search.args(["--engine", "search", "--jobs", "1", "--store", &kind.to_string()]);
            search.args(scopes.iter().flat_map(|scope| ["--scope", scope]));
            group.bench_function(BenchmarkId::from_parameter(kind), |timer| {
                timer.iter(|| assert!(search.output().expect("remo runs").status.success()));
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = on_a_random_set, on_a_group, inside_the_search
}
criterion_main!(benches);
