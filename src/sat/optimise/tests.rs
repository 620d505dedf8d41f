//! Each method alone, against brute force and against the automaton engine.

use super::*;
use crate::formats::Source;
use crate::graph::decomposition::decompose;
use crate::logic::{Bound, Bounds, Role, random};
use crate::mso;
use crate::sat::SolverKind;

/// Specs with the sets `S` of vertices and `F` of edges, and the weights `c` and `w` on those.
const SPECS: [&str; 6] = [
    "axiom all v: V | c(v) > 6 => v in S axiom connected(S, F) minimize w(F)",
    "axiom S + S.adj = V && connected(S) && no F minimize c(S)",
    "axiom no S.adj & S && no F maximize c(S)",
    "axiom connected(S, F) && forest(S, F) && inc.F in S maximize c(S) - w(F)",
    "axiom no S && all v: V | lone v.inc & F maximize w(F)",
    "axiom no F && all e: E | some inc.e & S minimize c(S)",
];

fn options(seed: u64) -> Options {
    let solver = seed.is_multiple_of(3).then_some(SolverKind::Varisat);
    Options { solver, certify: seed.is_multiple_of(7), ..Options::default() }
}

/// A spec on a random connected graph, which has a loop and a hyperedge for some seeds.
fn on_graph(seed: u64, vertices: u32) -> (Problem, Graph, Objective) {
    let text = "graph weight c : V weight w : E set S : V set F : E ".to_owned();
    let source = Source::new("random.remo", text + SPECS[seed as usize % SPECS.len()]);
    let (spec, mut random) =
        (crate::lang::remo::parse(&source).unwrap(), fastrand::Rng::with_seed(seed));
    let mut graph = Graph::with_vertices(vertices);
    for vertex in 1..vertices {
        let [first, second] = [(); 2].map(|()| random.u32(vertex.saturating_sub(4)..vertex));
        graph.add_edge(&[first, vertex]);
        graph.add_edge(&[vertex, second]);
    }
    if seed.is_multiple_of(5) {
        graph.add_edge(&[1, 1]);
        graph.add_edge(&[0, 3, 5]);
    }
    let sizes = vec![vertices, graph.edge_count()];
    let mut bounds = Bounds { blocks: Vec::new(), ..Bounds::free(&spec.logic, sizes.clone()) };
    for (relation, bound) in spec.logic.relations.iter().zip(&mut bounds.relations) {
        if relation.role != Role::Unknown {
            *bound = Bound::exactly(relation.role.on_edges(graph.edges()));
        }
    }
    let weights = |size| (0..size).map(|_| Some(random.i64(0..10))).collect();
    bounds.weights = sizes.into_iter().map(weights).collect();
    let constraints = spec.axioms.iter().map(|axiom| axiom.formula).collect();
    (Problem { logic: spec.logic.into(), bounds, constraints }, graph, spec.objective.unwrap())
}

fn least_by_automaton(task: Task<'_>, graph: &Graph) -> i128 {
    let decomposition = &decompose(graph, task.budget).unwrap();
    let question = mso::Question { problem: task.problem, graph, decomposition, jobs: 1 };
    task.sign() * mso::optimise(question, task.objective, task.budget).unwrap().unwrap().1
}

/// Asserts that the gap holds the least cost, and that its model is one.
fn assert_sound(gap: &Gap, least: i128, task: Task<'_>, seed: u64) {
    assert!(gap.floor <= least && least <= gap.ceiling, "seed {seed}");
    if let Some(model) = &gap.best {
        assert_eq!(task.problem.accepts(model, u64::MAX, task.budget), Ok(true), "seed {seed}");
        assert_eq!(task.cost(model), Ok(gap.ceiling), "seed {seed}");
    }
}

fn assert_each_exact_method_closes(task: Task<'_>, least: i128, seed: u64) {
    for by_cores in [true, false] {
        let mut gap = Gap::below(i128::MAX);
        let mut exact = Exact::new(task, &mut gap).unwrap();
        while !gap.is_closed() {
            match by_cores {
                true => exact.raise(&mut gap).unwrap(),
                false => assert!(exact.descend(&mut gap).unwrap()),
            }
            assert_sound(&gap, least, task, seed);
        }
    }
}

#[test]
fn cores_and_descent_each_agree_with_brute_force() {
    let budget = &Budget::default();
    for seed in 7000..7150 {
        let ((problem, objective), options) = (random::with_objective(seed), &options(seed));
        let task = Task { problem: &problem, objective, options, budget };
        let costs = random::models(&problem).into_iter().map(|model| task.cost(&model).unwrap());
        assert_each_exact_method_closes(task, costs.min().unwrap_or(i128::MAX), seed);
    }
}

#[test]
fn cuts_for_connectivity_agree_with_the_automaton_engine() {
    let budget = &Budget::default();
    for seed in 0..36 {
        let ((problem, graph, objective), options) = (on_graph(seed, 9), &options(seed));
        let task = Task { problem: &problem, objective, options, budget };
        assert_each_exact_method_closes(task, least_by_automaton(task, &graph), seed);
    }
    assert!(budget.stats().figures().iter().any(|(name, _)| name == "connectivity cuts"));
}

#[test]
fn each_local_search_gives_only_models_and_mostly_reaches_the_best() {
    let (budget, options, mut reached) = (&Budget::default(), &Options::default(), [0; 2]);
    for seed in 0..12 {
        let (problem, graph, objective) = on_graph(seed, 20);
        let task = Task { problem: &problem, objective, options, budget };
        let least = least_by_automaton(task, &graph);
        for (method, reached) in reached.iter_mut().enumerate() {
            let mut gap = Gap::below(i128::MAX);
            let mut exact = Exact::new(task, &mut gap).unwrap();
            while gap.best.is_none() {
                exact.raise(&mut gap).unwrap();
            }
            let mut neighbourhoods = Neighbourhoods::new(task, Some(&graph));
            let mut subgraphs = Subgraphs::new(task, &graph).unwrap();
            for _ in 0..30 {
                let goes_on = gap.ceiling > least
                    && match method {
                        0 => neighbourhoods.step(&mut gap).unwrap(),
                        _ => subgraphs.step(&mut gap).unwrap(),
                    };
                assert_sound(&gap, least, task, seed);
                if !goes_on {
                    break;
                }
            }
            *reached += u32::from(gap.ceiling == least);
        }
    }
    assert!(reached.iter().all(|&count| count >= 8), "{reached:?}");
}

#[test]
fn weighted_cnf_has_the_same_optimum() {
    let (budget, mut solved) = (&Budget::default(), 0);
    for seed in 8000..8150 {
        let (problem, objective) = random::with_objective(seed);
        let Ok(text) = crate::sat::wcnf(&problem, objective, budget) else { continue };
        let (mut solver, mut softs) = (SolverKind::Varisat.start(budget), Vec::new());
        for line in text.lines().filter(|line| !line.starts_with('c')) {
            let (weight, clause) = line.strip_suffix('0').unwrap().split_once(' ').unwrap();
            let clause = Vec::from_iter(clause.split_whitespace().map(|it| it.parse().unwrap()));
            match weight.parse::<i128>() {
                Ok(weight) => softs.push((weight, clause[0])),
                Err(_) => solver.add(&clause),
            }
        }
        // Each model rules out those that break all the soft clauses that it breaks.
        let mut least = i128::MAX;
        while solver.solve(&[]).unwrap() {
            let broken = Vec::from_iter(softs.iter().filter(|soft| !solver.value(soft.1)));
            least = least.min(broken.iter().map(|soft| soft.0).sum());
            solver.add(&Vec::from_iter(broken.iter().map(|soft| soft.1)));
        }
        let task = Task { problem: &problem, objective, options: &Options::default(), budget };
        let costs = random::models(&problem).into_iter().map(|model| task.cost(&model).unwrap());
        let constant: i128 = text.split(' ').nth(3).unwrap().parse().unwrap();
        let found = (least < i128::MAX).then(|| task.sign() * constant + least);
        assert_eq!(found, costs.min(), "seed {seed}");
        solved += u32::from(found.is_some());
    }
    assert!(solved > 30);
}
