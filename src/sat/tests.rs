//! The engine against brute force, on seeded random problems.

mod encodings;

use std::ops::Range;

use super::circuit::Circuit;
use super::number::Number;
use super::refine::Refiner;
use super::*;
use crate::logic::{Arithmetic, Count, Kind, Node, random, wrap};
use crate::logic::{Evaluator, Sense};

/// Each solver in turn, and now and then with certification.
fn options(seed: u64) -> Options {
    let solver = [SolverKind::Varisat, SolverKind::FASTEST][seed as usize % 2];
    Options {
        solver: Some(solver),
        certify: seed % 5 < 2,
        shard: Shard::default(),
        is_rival: seed % 3 == 1,
    }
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
    let figures = budget.stats().figures();
    assert!(figures.iter().all(|figure| figure.0 != "isomorphs rejected"), "only leaders pass");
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
        let found = optimise(&problem, None, objective, &options(seed), &budget, &mut |_| {});
        assert_eq!(found.map(|found| found.map(|(_, value)| value)), Ok(best), "seed {seed}");
    }
}

#[test]
fn refinement_agrees_with_brute_force_where_nothing_is_expanded() {
    let budget = Budget::default();
    let quantifies = |problem: &Problem| {
        let used = problem.logic.reachable(problem.constraints.iter().copied());
        used.iter().any(|&expr| matches!(problem.logic.node(expr), Node::Subsets(..)))
    };
    for seed in (4000..).filter(|&seed| quantifies(&random::problem(seed))).take(150) {
        let mut problem = random::problem(seed);
        problem.bounds.blocks.clear();
        let mut session = Session::new(&problem, None, &options(seed), &budget).unwrap();
        session.translator.max_expanded = 0;
        session.load(&[], Purpose::EveryClass).unwrap();
        let mut found = FxHashSet::default();
        while session.solve(&[]).unwrap() {
            assert!(found.insert(Model::new(session.model().relations)), "seed {seed}");
            session.exclude_model().unwrap();
        }
        assert_eq!(found, random::models(&problem).into_iter().collect(), "seed {seed}");
    }
}

#[test]
fn a_core_has_no_model_and_each_of_its_parts_has_one() {
    let (budget, mut proper_cores) = (Budget::default(), 0);
    for seed in 5000..5100 {
        // Formulas from all over the problem, in either sign, contradict each other in many ways.
        let (mut problem, mut choice) = (random::problem(seed), fastrand::Rng::with_seed(seed));
        let logic = std::sync::Arc::make_mut(&mut problem.logic);
        let mut parts = logic.reachable(problem.constraints.iter().copied());
        parts.retain(|&part| *logic.kind(part) == Kind::Formula && logic.free(part).is_empty());
        parts.extend(problem.bounds.open().flat_map(|id| {
            let relation = logic.relation(id);
            [Node::Some, Node::Lone, Node::One].map(|test| logic.make(test(relation)))
        }));
        let pick = |_| logic.signed(parts[choice.usize(..parts.len())], choice.bool());
        problem.constraints = (0..5).map(pick).collect();
        let has_model = |kept: &[usize]| {
            let constraints = [0].iter().chain(kept).map(|&at| problem.constraints[at]).collect();
            !random::models(&Problem { constraints, ..problem.clone() }).is_empty()
        };
        let optional = [1, 2, 3, 4];
        let Some(core) = core(&problem, &optional, &options(seed), &budget).unwrap() else {
            assert!(has_model(&optional), "seed {seed}");
            continue;
        };
        assert!(!has_model(&core), "seed {seed}");
        for dropped in 0..core.len() {
            assert!(has_model(&[&core[..dropped], &core[dropped + 1..]].concat()), "seed {seed}");
        }
        proper_cores += usize::from(core.len() > 1);
    }
    assert!(proper_cores > 3);
}

#[test]
fn the_dimacs_text_is_satisfiable_exactly_if_there_is_a_model() {
    let budget = Budget::default();
    for seed in 6000..6200 {
        let (problem, mut solver) = (random::problem(seed), varisat::Solver::new());
        solver.add_dimacs_cnf(dimacs(&problem, &budget).unwrap().as_bytes()).unwrap();
        assert_eq!(solver.solve().unwrap(), !random::models(&problem).is_empty(), "seed {seed}");
    }
}

#[test]
fn arithmetic_agrees_with_its_definition() {
    use Arithmetic::*;
    let budget = Budget::default();
    let operations = [Add, Subtract, Multiply, Divide, Remainder, Modulo, ShiftLeft, ShiftRight];
    for (operation, width) in operations.into_iter().flat_map(|op| [(op, 64), (op, 3)]) {
        let kind = SolverKind::Varisat;
        let (mut circuit, mut refiner) =
            (Circuit::new(), Refiner::new(kind.start(&budget), kind, &budget));
        let inputs = [(); 7].map(|()| circuit.input());
        let weights: [i128; 7] = [1, 2, 4, -8, 1, 3, -4];
        let number =
            |part: Range<usize>| Number::weighted(part.map(|at| (inputs[at], weights[at])));
        let result = circuit.apply(operation, &number(0..4).unwrap(), &number(4..7).unwrap());
        let result = circuit.wrapped(&result.unwrap(), width).unwrap();
        for bits in 0..128 {
            let value = |part: Range<usize>| part.map(|at| (bits >> at & 1) * weights[at]).sum();
            let (a, b) = (value(0..4), value(4..7));
            let expected = Number::constant(wrap(operation.apply(a, b).unwrap(), width));
            let right = circuit.equal(&result, &expected).unwrap();
            for truth in [true, false] {
                let given = (0..7).map(|at| inputs[at].signed(bits >> at & 1 == 1));
                let assumed: Vec<Lit> = given.chain([right.signed(truth)]).collect();
                assert_eq!(
                    refiner.solve(&assumed, &mut circuit),
                    Ok(truth),
                    "{a} {operation:?} {b}"
                );
            }
        }
    }
}
