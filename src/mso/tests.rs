//! The engine against the plain evaluator.

mod random;
mod wordings;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::*;
use crate::formats::Source;
use crate::logic::{Bounds, Evaluator, Role, Sense, Spec, TupleSet, random::models};
use random::Writer;

fn parse(text: &str) -> Spec {
    let parsed = crate::lang::remo::parse(&Source::new("random.remo", text));
    parsed.unwrap_or_else(|error| panic!("{error}"))
}

/// The pairs that one edge puts in a relation of the structure.
fn pairs(role: Role, edge: u32, ends: &[u32]) -> Vec<u32> {
    let (first, last) = (ends[0], ends[ends.len() - 1]);
    let all = ends.iter().flat_map(|&u| ends.iter().map(move |&v| [u, v]));
    match role {
        Role::Inc => ends.iter().flat_map(|&end| [end, edge]).collect(),
        Role::Src => vec![edge, first],
        Role::Dst => vec![edge, last],
        Role::Adj if ends.iter().any(|&end| end != first) => {
            all.filter(|[u, v]| u != v).flatten().collect()
        }
        _ => vec![first, last],
    }
}

/// The axioms on a graph. Each unknown that `given` has a value for is fixed.
fn on_graph(spec: &Spec, graph: &Graph, given: impl Fn(&str) -> Option<TupleSet>) -> Problem {
    let mut sizes = vec![graph.vertex_count(), graph.edge_count()];
    sizes.extend(spec.sizes.iter().flatten().map(|sizes| *sizes.0.start()));
    let mut bounds = Bounds { blocks: Vec::new(), ..Bounds::free(&spec.logic, sizes) };
    for (relation, bound) in spec.logic.relations.iter().zip(&mut bounds.relations) {
        let atoms =
            (0..).zip(graph.edges()).flat_map(|(edge, ends)| pairs(relation.role, edge, ends));
        match (relation.role, given(&relation.name)) {
            (Role::Unknown, None) => {}
            (Role::Unknown, Some(value)) => *bound = Bound::exactly(value),
            _ => *bound = Bound::exactly(TupleSet::from_flat(2, atoms.collect())),
        }
    }
    let constraints = spec.axioms.iter().map(|axiom| axiom.formula).collect();
    Problem { logic: spec.logic.clone().into(), bounds, constraints }
}

/// The machine of an axiom about a set `S` of vertices, which has the first bit.
pub(super) fn machine(axiom: &str) -> compile::Machine {
    let graph = Graph::default();
    let problem = on_graph(&parse(&format!("graph\nset S : V\naxiom {axiom}")), &graph, |_| None);
    let (traits, clauses) = (Traits::of(&graph), &cases::plain(&problem));
    Request { problem: &problem, traits, clauses, objective: None, runs: Runs::Unique }
        .compile()
        .unwrap()
        .1
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("REMO_TEST_SEEDS").ok().and_then(|seeds| seeds.parse().ok()).unwrap_or(usual)
}

/// A spec on a graph, with random values for the weights and for the sets that are `fixed`.
struct Trial<'a> {
    writer: Writer,
    text: String,
    graph: Graph,
    fixed: &'a [&'a str],
}

impl Trial<'_> {
    /// Compares every question with the evaluator, and gives the number of models unless the spec is refused.
    fn agrees(self, seed: u64, budget: &Budget) -> Option<usize> {
        let Trial { mut writer, text, graph, fixed } = self;
        let (spec, decomposition) = (parse(&text), &writer.decomposition(&graph));
        let value = |name: &&str| {
            let size = if *name == "F" { graph.edge_count() } else { graph.vertex_count() };
            let single = (seed.is_multiple_of(3) && size > 0).then(|| writer.random.u32(..size));
            TupleSet::of_atoms(
                (0..size).filter(|&atom| single.map_or(writer.random.bool(), |only| atom == only)),
            )
        };
        let values: Vec<TupleSet> = fixed.iter().map(value).collect();
        let given =
            |name: &str| fixed.iter().position(|it| *it == name).map(|at| values[at].clone());
        let mut problem = on_graph(&spec, &graph, given);
        let scale = if seed.is_multiple_of(5) && !text.contains("w(v)") { 1 << 55 } else { 1 };
        for size in [graph.vertex_count(), graph.edge_count()] {
            problem
                .bounds
                .weights
                .push((0..size).map(|_| Some(scale * writer.random.i64(-3..4))).collect());
        }
        let question = Question {
            problem: &problem,
            graph: &graph,
            decomposition,
            jobs: 1 + seed as usize % 3,
        };
        let (context, objective) =
            (format!("seed {seed}\n{text}\n{graph:?}\n{values:?}"), spec.objective.unwrap());
        if let Err(Stop::Unsupported { .. }) =
            admits(&problem, &graph, Some(objective), true, budget)
        {
            return None;
        }

        let expected: FxHashSet<Model> = models(&problem).into_iter().collect();
        assert_eq!(count(question, budget), Ok(expected.len().into()), "{context}");
        let mut listed = Vec::new();
        let mut keep = |model| {
            listed.push(model);
            ControlFlow::Continue(())
        };
        enumerate(question, budget, &mut keep).unwrap();
        assert_eq!(listed.len(), expected.len(), "{context}");
        assert_eq!(listed.into_iter().collect::<FxHashSet<_>>(), expected, "{context}");

        let is_model = |model: &Model| expected.contains(&Model::new(model.relations.clone()));
        let found = find(question, budget).map(|found| found.as_ref().map(is_model));
        assert_eq!(found, Ok(expected.iter().next().map(|_| true)), "{context}");

        let value = |model: &Model| {
            Evaluator::new(&problem.logic, &problem.bounds, model, budget)
                .integer(objective.value)
                .unwrap()
        };
        let mut by: BTreeMap<i128, BigUint> = BTreeMap::new();
        expected.iter().for_each(|model| *by.entry(value(model)).or_default() += 1u8);
        let counted = count_by(question, objective.value, budget);
        assert_eq!(counted.map(BTreeMap::from_iter).as_ref(), Ok(&by), "{context}");
        let best =
            if objective.sense == Sense::Minimize { by.keys().min() } else { by.keys().max() };
        let optimum = optimise(question, objective, budget).expect(&context);
        let checked = optimum.map(|(model, claimed)| (is_model(&model), value(&model), claimed));
        assert_eq!(checked, best.map(|&best| (true, best, best)), "{context}");
        if problem.logic.sorts.len() == 2 {
            tosses_agree(question, &expected, &mut writer, &context);
        }
        Some(expected.len())
    }
}

fn figure(budget: &Budget, name: &str) -> u64 {
    let figures = budget.stats().figures();
    figures.iter().find(|figure| figure.0 == name).map_or(0, |figure| figure.1.parse().unwrap())
}

fn tosses_agree(
    question: Question<'_>,
    models: &FxHashSet<Model>,
    writer: &mut Writer,
    context: &str,
) {
    let Problem { logic, bounds, .. } = question.problem;
    let coins = |id: RelId| {
        (
            id,
            (0..bounds.cells(&logic.relations[id.index()].columns))
                .map(|_| writer.random.f64())
                .collect(),
        )
    };
    let chances: Vec<(RelId, Vec<f64>)> = bounds.open().map(coins).collect();
    let of = |model: &Model| -> f64 {
        let tosses = chances.iter().flat_map(|(id, own)| {
            (0..).zip(own).map(|(atom, &chance)| {
                if model.value(*id).contains(&[atom]) { chance } else { 1.0 - chance }
            })
        });
        tosses.product()
    };
    let found = probability(question, &chances, None, &Budget::default()).unwrap();
    let error = found.iter().map(|part| part.1).sum::<f64>() - models.iter().map(of).sum::<f64>();
    assert!(error.abs() < 1e-9, "{context}");
}

/// Tries random axioms of one form, of which few may be refused and many must matter.
fn try_form(usual: u64, axiom: impl Fn(&mut Writer) -> String) {
    let (budget, mut partial, mut refused) = (Budget::default(), 0, 0);
    for seed in seeds(usual) {
        let mut writer = Writer::new(seed);
        let sense = if seed % 2 == 0 { "minimize" } else { "maximize" };
        let (axiom, weighed, counted) = (axiom(&mut writer), writer.set(0, 1), writer.set(1, 1));
        let objective = match seed % 3 {
            0 => format!("{} - {}", writer.sum(), writer.sum()),
            _ => format!("w({weighed}) - 2 * #({counted}) + c(F) + #G + 1"),
        };
        let text = format!("{}axiom {axiom}\n{sense} {objective}", writer.preamble());
        let fixed = &["G", if seed % 4 == 0 || !axiom.contains('S') { "S" } else { "F" }];
        match (Trial { graph: writer.graph(), writer, text, fixed }).agrees(seed, &budget) {
            Some(models) => partial += u64::from(models > 1 && !models.is_power_of_two()),
            None => refused += 1,
        }
    }
    assert!(partial > seeds(usual).end / 40, "only {partial} formulas depended on their unknowns");
    assert!(refused < seeds(usual).end / 5, "{refused} formulas were refused");
}

#[test]
fn random_formulas_on_random_graphs_agree_with_the_evaluator() {
    try_form(400, |writer| writer.formula(3));
}

#[test]
fn first_order_wordings_agree_with_the_evaluator() {
    try_form(500, Writer::first_order);
}

#[test]
fn closures_and_sizes_of_local_relations_agree_with_the_evaluator() {
    try_form(400, Writer::paths);
}

#[test]
fn cliques_agree_with_the_evaluator() {
    let (budget, mut partial) = (Budget::default(), 0);
    for seed in seeds(40) {
        let mut writer = Writer::new(seed);
        let text = format!(
            "graph\nset S, G : V\naxiom {}\nmaximize #S - 2 * #(S.adj - S)",
            writer.cliques()
        );
        let models = Trial { graph: writer.graph_of(5, 14), writer, text, fixed: &["G"] }
            .agrees(seed, &budget);
        partial += usize::from(models.unwrap().count_ones() > 1);
    }
    assert!(partial > 10, "only {partial} formulas depended on their unknowns");
}

#[test]
fn budgets_and_balances_agree_with_the_evaluator() {
    try_form(300, Writer::budgets);
}

#[test]
fn what_the_graph_fixes_agrees_with_the_evaluator() {
    try_form(200, Writer::constants);
}

/// A count prunes nothing, so its least value is the optimum on graphs too large for the evaluator.
#[test]
fn representative_rows_keep_the_optimum() {
    let budget = Budget::default();
    for seed in seeds(60) {
        let mut writer = Writer::new(seed);
        let text =
            format!("{}axiom {}\nminimize c(F) + w(S)", writer.preamble(), writer.partitions());
        let (spec, graph) = (parse(&text), writer.graph_of(7, 18));
        let mut problem =
            on_graph(&spec, &graph, |name| (name == "G").then(|| TupleSet::of_atoms([0, 3, 5])));
        for size in problem.bounds.sizes.clone() {
            problem
                .bounds
                .weights
                .push((0..size).map(|_| Some(writer.random.i64(-2..5))).collect());
        }
        let (decomposition, objective) = (&writer.decomposition(&graph), spec.objective.unwrap());
        let question = Question { problem: &problem, graph: &graph, decomposition, jobs: 1 };
        let least = count_by(question, objective.value, &budget)
            .unwrap()
            .into_iter()
            .map(|part| part.0)
            .min();
        let found = optimise(question, objective, &budget).unwrap();
        assert!(
            found.iter().all(|(model, _)| problem.accepts(model, u64::MAX, &budget) == Ok(true)),
            "seed {seed}"
        );
        assert_eq!(found.map(|(_, value)| value), least, "seed {seed}\n{text}\n{graph:?}");
    }
    let pruned = figure(&budget, "rows pruned");
    assert!(pruned > 500, "only {pruned} rows were pruned");
}

#[test]
fn colours_agree_with_the_evaluator() {
    let (budget, mut taken) = (Budget::default(), 0);
    for seed in seeds(100) {
        let mut writer = Writer::new(seed);
        let (axiom, colours) = (writer.colours(), 2 + u32::from(seed % 4 == 0));
        let objective = writer.pick(&[
            "#Used - #paint",
            "#(V.paint)",
            "sum k: K | #(paint.k & G)",
            "#(adj & paint . ~paint)",
        ]);
        let declared = |name: &str, declaration: &str, definition: &str| match axiom.contains(name)
            || objective.contains(name)
        {
            true if colours == 2 || name == "Used" => format!("{declaration}\n"),
            _ => format!("def {name} = {definition}\n"),
        };
        let text = format!(
            "graph\ntype K = {colours}\nset G : V\nrel paint : V * K\n{}{}axiom {axiom}\nminimize {objective}",
            declared("Used", "set Used : K", "K"),
            declared("clash", "rel clash : K * K", "K * K - id"),
        );
        let graph = writer.graph_of(3, 3);
        taken +=
            u64::from(Trial { graph, writer, text, fixed: &["G"] }.agrees(seed, &budget).is_some());
    }
    assert!(taken > 75, "only {taken} specs were taken");
}

#[test]
fn one_row_of_each_orbit_keeps_optima_and_counts() {
    let budget = Budget::default();
    for seed in seeds(60) {
        let mut writer = Writer::new(seed);
        let (sort, axiom) = writer.interchangeable();
        let (each, graph) =
            if sort == "V" { ("w", writer.graph_of(4, 5)) } else { ("c", writer.graph_of(4, 4)) };
        let objective = format!(
            "{each}(A) + {each}(B) + {}",
            writer.pick(&["#C", "2 * #(A + B + C)", "#(A & B & C) - #(A + B + C)"])
        );
        let objective = if seed % 3 == 0 { objective } else { format!("{objective} + {each}(C)") };
        let text = format!(
            "graph\nset A, B, C : {sort}\nweight w : V\nweight c : E\naxiom {axiom}\nminimize {objective}"
        );
        assert!(Trial { graph, writer, text, fixed: &[] }.agrees(seed, &budget).is_some());
    }
    assert!(figure(&budget, "runs up to renaming") > 100);
}

#[test]
fn plain_wordings_need_no_subset_construction() {
    let mut graph = Graph::with_vertices(3);
    [[0, 1], [1, 2]].iter().for_each(|ends| graph.add_edge(ends));
    let axioms = [
        "all v: V | v in S || some u: S | adj(u, v)",
        "all u, v: V | adj(u, v) => !(u in S && v in S)",
        "all e, f: F | e != f => no (inc.e + (inc.e).adj) & inc.f",
        "all e: E | some f: F | some inc.e & inc.f",
        "no a, b, c: S | adj(a, b) && adj(b, c) && a != c",
        "all u, v: S | v in u.*(adj & S * S)",
        "acyclic({u: V, v: V | some e: E - F | src(e, u) && dst(e, v)})",
        "V in S.*arc",
        "no a, b, c: S | adj(a, b) && adj(b, c) && adj(a, c)",
    ];
    for axiom in axioms {
        let problem = &on_graph(
            &parse(&format!("digraph\nset S : V\nset F : E\naxiom {axiom}")),
            &graph,
            |_| None,
        );
        let (traits, clauses) = (Traits::of(&graph), &cases::plain(problem));
        let machine = Request { problem, traits, clauses, objective: None, runs: Runs::Unique }
            .compile()
            .unwrap()
            .1;
        assert!(
            !machine.nodes.iter().any(|node| matches!(node.kind, automaton::Kind::Exists(_))),
            "{axiom}"
        );
    }
}

/// Every simple graph on this many vertices.
fn simple_graphs(vertices: u32, directed: bool) -> impl Iterator<Item = Graph> {
    let others = move |u| (0..if directed { vertices } else { u }).filter(move |&v| v != u);
    let pairs: Vec<[u32; 2]> = (0..vertices).flat_map(|u| others(u).map(move |v| [u, v])).collect();
    (0..1u64 << pairs.len()).map(move |chosen| {
        let mut graph = Graph::with_vertices(vertices);
        letter::ones(chosen).for_each(|pair| graph.add_edge(&pairs[pair]));
        graph
    })
}

/// On up to four vertices, treewidth and pathwidth both equal the degeneracy.
fn small_width(graph: &Graph) -> u32 {
    let degree = |vertex: usize, within: u64| {
        let joined = |&other: &usize| {
            other != vertex
                && graph
                    .edges()
                    .any(|ends| [vertex, other].iter().all(|&end| ends.contains(&(end as u32))))
        };
        letter::ones(within).filter(joined).count() as u32
    };
    let least = |within| letter::ones(within).map(|vertex| degree(vertex, within)).min();
    (1..1 << graph.vertex_count()).filter_map(least).max().unwrap_or(0)
}

#[test]
fn the_smallest_graph_of_a_family_is_the_one_that_trying_all_finds() {
    let (budget, mut larger) = (Budget::default(), 0);
    for seed in seeds(120) {
        let mut writer = Writer::new(seed);
        let (first, second, directed) = (writer.formula(2), writer.formula(2), writer.directed);
        let declarations = writer
            .preamble()
            .replace("set G : V", "def G = V.adj")
            .replace("set F : E", "def F = S.inc");
        let text = format!("{declarations}axiom {first} && {second} && #(V.adj) >= {}", seed % 5);
        let spec = parse(&text);
        let family = Family {
            width: 1 + u8::from(seed % 3 == 0 && !directed),
            path: seed % 2 == 0,
            directed,
        };
        let most = if directed { 3 } else { 4 };
        let has_model = |graph: &Graph| !models(&on_graph(&spec, graph, |_| None)).is_empty();
        let size = |graph: &Graph| (graph.vertex_count(), graph.edge_count());
        let expected = (1..=most).find_map(|vertices| {
            let narrow = simple_graphs(vertices, directed)
                .filter(|graph| small_width(graph) <= family.width.into());
            narrow.filter(has_model).map(|graph| size(&graph)).min()
        });
        let found =
            smallest(&on_graph(&spec, &Graph::default(), |_| None), family, &budget).unwrap();
        assert!(found.as_ref().is_none_or(has_model), "seed {seed}\n{text}\n{found:?}");
        let found = found.as_ref().map(size).filter(|&(vertices, _)| vertices <= most);
        assert_eq!(found, expected, "seed {seed}\n{text}");
        larger += usize::from(found >= Some((3, 0)));
    }
    assert!(larger > 10, "only {larger} smallest graphs had three vertices or more");
}

#[test]
fn a_witness_is_given_for_each_outer_quantifier() {
    let spec = parse("graph\naxiom no V || some v: V | some X: set v.adj | #X = 3 && v.adj in X");
    let mut graph = Graph::with_vertices(5);
    [[0, 1], [1, 2], [2, 3], [2, 4]].iter().for_each(|ends| graph.add_edge(ends));
    let (problem, decomposition) =
        (&on_graph(&spec, &graph, |_| None), &Writer::new(0).decomposition(&graph));
    let model =
        find(Question { problem, graph: &graph, decomposition, jobs: 1 }, &Budget::default());
    let values: Vec<TupleSet> =
        model.unwrap().unwrap().witnesses.into_iter().map(|(_, value)| value).collect();
    assert_eq!(values, [TupleSet::of_atoms([2]), TupleSet::of_atoms([1, 3, 4])]);
}
