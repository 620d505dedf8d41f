//! The engine against the plain evaluator.

mod random;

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
    let sizes = vec![graph.vertex_count(), graph.edge_count()];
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
pub(super) fn machine(axiom: &str) -> Machine {
    let graph = Graph::default();
    let problem = on_graph(&parse(&format!("graph\nset S : V\naxiom {axiom}")), &graph, |_| None);
    Goal::new(&problem, &graph, &goal::plain(&problem), None, Runs::Unique).unwrap().1
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("REMO_TEST_SEEDS").ok().and_then(|seeds| seeds.parse().ok()).unwrap_or(usual)
}

#[test]
fn random_formulas_on_random_graphs_agree_with_the_evaluator() {
    let (budget, mut partial) = (Budget::default(), 0);
    for seed in seeds(500) {
        let mut writer = Writer::new(seed);
        let sense = if seed % 2 == 0 { "minimize" } else { "maximize" };
        let (axiom, weighed, counted) = (writer.formula(3), writer.set(0, 1), writer.set(1, 1));
        let objective = format!("{sense} w({weighed}) - 2 * #({counted}) + c(F) + #G + 1");
        let text = format!("{}axiom {axiom}\n{objective}", writer.preamble());
        let (spec, graph) = (parse(&text), writer.graph());
        let decomposition = &writer.decomposition(&graph);
        let fixed = [
            ("G", graph.vertex_count()),
            if seed % 4 == 0 { ("S", graph.vertex_count()) } else { ("F", graph.edge_count()) },
        ];
        let values = fixed.map(|(name, size)| {
            (name, TupleSet::of_atoms((0..size).filter(|_| writer.random.bool())))
        });
        let given = |name: &str| {
            values.iter().find(|(fixed, _)| *fixed == name).map(|(_, set)| set.clone())
        };
        let mut problem = on_graph(&spec, &graph, given);
        let scale = if seed % 5 == 0 { 1 << 60 } else { 1 };
        for size in problem.bounds.sizes.clone() {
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
        let context = format!("seed {seed}\n{text}\n{graph:?}");

        let expected: FxHashSet<Model> = models(&problem).into_iter().collect();
        assert_eq!(count(question, &budget), Ok(expected.len().into()), "{context}");
        let mut listed = Vec::new();
        let mut keep = |model| {
            listed.push(model);
            ControlFlow::Continue(())
        };
        enumerate(question, &budget, &mut keep).unwrap();
        assert_eq!(listed.len(), expected.len(), "{context}");
        assert_eq!(listed.into_iter().collect::<FxHashSet<_>>(), expected, "{context}");

        let is_model = |model: &Model| expected.contains(&Model::new(model.relations.clone()));
        let found = find(question, &budget).unwrap();
        assert_eq!(found.as_ref().map(is_model), expected.iter().next().map(|_| true), "{context}");

        let objective = spec.objective.unwrap();
        let value = |model: &Model| {
            Evaluator::new(&problem.logic, &problem.bounds, model, &budget)
                .integer(objective.value)
                .unwrap()
        };
        let values = expected.iter().map(value);
        let best = if objective.sense == Sense::Minimize { values.min() } else { values.max() };
        let optimum = optimise(question, objective, &budget).unwrap();
        let checked = optimum.map(|(model, claimed)| (is_model(&model), value(&model), claimed));
        assert_eq!(checked, best.map(|best| (true, best, best)), "{context}");
        partial += usize::from(expected.len() > 1 && !expected.len().is_power_of_two());
    }
    assert!(partial > 20, "only {partial} formulas depended on their unknowns");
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
