//! Every heuristic gives a valid decomposition, and known graphs get their known widths.

use clap::ValueEnum;

use super::*;

/// The graph with these edges, its vertices and edges shuffled.
fn shuffled(vertices: u32, edges: impl IntoIterator<Item = [u32; 2]>, seed: u64) -> Graph {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut names, mut edges) = (Vec::from_iter(0..vertices), Vec::from_iter(edges));
    random.shuffle(&mut names);
    random.shuffle(&mut edges);
    let mut graph = Graph::with_vertices(vertices);
    edges.iter().for_each(|ends| graph.add_edge(&ends.map(|end| names[end as usize])));
    graph
}

fn grid(rows: u32, columns: u32, seed: u64) -> Graph {
    let count = rows * columns;
    let along = (rows..count).map(|v| [v - rows, v]);
    shuffled(count, along.chain((0..count).filter(|v| v % rows > 0).map(|v| [v - 1, v])), seed)
}

fn random_graph(vertices: u32, edges: u32, max_ends: usize, random: &mut fastrand::Rng) -> Graph {
    let mut graph = Graph::with_vertices(vertices);
    for _ in 0..if vertices == 0 { 0 } else { edges } {
        let ends = if random.u8(..8) == 0 { random.usize(1..=max_ends) } else { 2 };
        graph.add_edge(&Vec::from_iter((0..ends).map(|_| random.u32(..vertices))));
    }
    graph
}

fn checked(graph: &Graph, heuristic: Heuristic) -> Decomposition {
    let options = Options { heuristic, ..Options::default() };
    let found = decompose_with(graph, options, &Budget::default()).unwrap();
    assert_eq!(found.validate(graph), Ok(()), "{heuristic:?} on {graph:?}");
    for bag in 0..found.len() {
        assert!(found.bag(bag).is_sorted_by(|first, second| first < second));
        assert_eq!(found.parent(bag).is_some_and(|parent| parent > bag), bag + 1 < found.len());
    }
    found
}

/// The treewidth, by dynamic programming over the sets of eliminated vertices.
fn treewidth(graph: &Graph) -> u32 {
    let count = graph.vertex_count();
    let masks = graph.edges().map(|ends| ends.iter().fold(0u32, |mask, end| mask | 1 << end));
    let masks: Vec<u32> = masks.collect();
    let degree = |gone: u32, vertex: u32| {
        let mut reached = 1 << vertex;
        loop {
            let inside = reached & (gone | 1 << vertex);
            let next = masks.iter().filter(|&mask| mask & inside != 0).fold(reached, |a, b| a | b);
            if std::mem::replace(&mut reached, next) == next {
                return (reached & !gone).count_ones() - 1;
            }
        }
    };
    let mut best = vec![0; 1 << count];
    for set in 1..1u32 << count {
        let last = (0..count).filter(|vertex| set >> vertex & 1 == 1);
        let width = |v: u32| degree(set ^ 1 << v, v).max(best[(set ^ 1 << v) as usize]);
        best[set as usize] = last.map(width).min().unwrap();
    }
    best[(1 << count) - 1]
}

#[test]
fn every_heuristic_is_valid_on_random_hypergraphs() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..150 {
        let vertices = round % 50;
        let graph = random_graph(vertices, random.u32(..=3 * vertices / 2), 5, &mut random);
        for &heuristic in Heuristic::value_variants() {
            let found = checked(&graph, heuristic);
            if matches!(heuristic, Heuristic::Sweep | Heuristic::BreadthFirst) {
                assert_eq!(found.joins(), 0);
            }
        }
        let mut order = Vec::from_iter(0..vertices);
        random.shuffle(&mut order);
        assert_eq!(Decomposition::from_elimination(&graph, &order).validate(&graph), Ok(()));
    }
}

#[test]
fn small_graphs_get_their_treewidth_and_a_true_lower_bound() {
    let (mut random, budget) = (fastrand::Rng::with_seed(2), Budget::default());
    for round in 0..120 {
        let vertices = 9 + round % 4;
        let graph = random_graph(vertices, random.u32(5..4 * vertices), 3, &mut random);
        let exact = treewidth(&graph);
        assert_eq!(checked(&graph, Heuristic::Auto).width(), exact, "{graph:?}");
        let adjacency = adjacency::Adjacency::of(&graph, &budget).unwrap().unwrap();
        assert!(eliminate::Elimination::lower_bound(&adjacency, &budget).unwrap() <= exact);
        if adjacency.components().count() == 1 {
            let within = |width| exact::order_within(&adjacency, width, &mut { i64::MAX }, &budget);
            let order = within(exact).unwrap().unwrap();
            assert_eq!(Decomposition::from_elimination(&graph, &order).width(), exact);
            assert_eq!(within(exact - 1), Ok(None), "{graph:?}");
        }
    }
}

#[test]
fn symmetric_graphs_get_their_treewidth_however_they_are_numbered() {
    let chords = |jumps: &'static [u32], count: u32| {
        let chord = move |v: u32| [v, (v + jumps[v as usize % jumps.len()]) % count];
        (0..count).flat_map(move |v| [[v, (v + 1) % count], chord(v)])
    };
    let cube = || (0..16).flat_map(|v| (0..4).map(move |bit| [v, v ^ 1 << bit]));
    for seed in 0..5 {
        let width = |graph: Graph| checked(&graph, Heuristic::Auto).width();
        assert_eq!(width(shuffled(12, chords(&[5, 7], 12), seed)), 4, "Franklin");
        assert_eq!(width(shuffled(14, chords(&[5, 9], 14), seed)), 5, "Heawood");
        assert_eq!(width(shuffled(16, cube(), seed)), 6, "the hypercube");
    }
}

#[test]
fn a_shuffled_grid_is_swept_column_by_column() {
    for (rows, seed) in (1..=9).flat_map(|rows| (0..4).map(move |seed| (rows, seed))) {
        let graph = grid(rows, 60, seed);
        let found = checked(&graph, Heuristic::Auto);
        assert_eq!((found.width(), found.joins()), (rows, 0), "{rows} rows, seed {seed}");
        // A column with one step in it is a path or a tree; a diagonal has next to no edges.
        for bag in (found.len() / 3..2 * found.len() / 3).map(|bag| found.bag(bag)) {
            let inside = graph.edges().filter(|ends| ends.iter().all(|end| bag.contains(end)));
            assert_eq!(inside.count() as u32, rows, "{rows} rows, seed {seed}");
        }
    }
}

#[test]
fn a_path_that_suits_only_a_part_of_a_long_graph_loses_to_a_tree() {
    const GRID: u32 = 6 * 400;
    let along = (6..GRID).map(|v| [v - 6, v]);
    let across = (0..GRID).filter(|v| v % 6 > 0).map(|v| [v - 1, v]);
    let branches = (1..4000).map(|v| [GRID - 1 + v / 2, GRID - 1 + v]);
    let graph = shuffled(GRID + 3999, along.chain(across).chain(branches), 7);
    let [chosen, path] = [Heuristic::Auto, Heuristic::Sweep].map(|how| checked(&graph, how));
    assert!(chosen.joins() > 0 && chosen.cost() < path.cost());
}

#[test]
fn deep_trees_and_huge_hubs_get_their_treewidth() {
    const COUNT: u32 = 30_000;
    let width = |edges: Vec<[u32; 2]>| checked(&shuffled(COUNT, edges, 3), Heuristic::Auto).width();
    let tree = || (1..COUNT).map(|v| [v / 2, v]);
    let spokes = |hub: u32| (hub + 1..COUNT).map(move |v| [hub, v]);
    assert_eq!(width(tree().collect()), 1);
    assert_eq!(width((0..COUNT).map(|v| [v, (v + 1) % COUNT]).collect()), 2);
    assert_eq!(width(tree().chain(spokes(0)).collect()), 2);
    assert_eq!(width(tree().chain(spokes(0)).chain(spokes(1)).collect()), 3);
}

#[test]
fn refinement_beats_the_greedy_rules_on_a_road_like_graph() {
    let (whole, mut random) = (grid(12, 24, 6), fastrand::Rng::with_seed(6));
    let mut graph = Graph::with_vertices(whole.vertex_count());
    whole.edges().filter(|_| random.u8(..4) > 0).for_each(|ends| graph.add_edge(ends));
    let [refined, greedy] = [Heuristic::Auto, Heuristic::MinFill].map(|how| checked(&graph, how));
    assert!(refined.width() <= greedy.width() && 1.5 * refined.cost() < greedy.cost());
}

#[test]
fn annealing_for_width_recovers_a_grid_from_a_random_order() {
    let (graph, budget, mut random) =
        (grid(6, 12, 1), Budget::default(), fastrand::Rng::with_seed(1));
    let adjacency = adjacency::Adjacency::of(&graph, &budget).unwrap().unwrap();
    let start = Vec::from_iter(0..graph.vertex_count());
    let order = tighten::narrower_order(&adjacency, &start, 6, 1_000_000, &mut random, &budget);
    let widths = [start, order.unwrap().unwrap()]
        .map(|order| Decomposition::from_elimination(&graph, &order).width());
    assert!(widths[0] > 12 && widths[1] == 6, "{widths:?}");
}

#[test]
fn wide_graphs_still_get_a_decomposition() {
    let graph = random_graph(3000, 12_000, 2, &mut fastrand::Rng::with_seed(4));
    assert!(checked(&graph, Heuristic::Auto).width() > 300);
    assert!(checked(&grid(70, 90, 5), Heuristic::Auto).width() <= 71);
    let mut graph = Graph::with_vertices(10_000);
    graph.add_edge(&Vec::from_iter(0..10_000));
    assert_eq!(checked(&graph, Heuristic::Auto).width(), 9999);
}

#[test]
fn each_flaw_is_found() {
    let mut graph = Graph::with_vertices(3);
    [[0, 1], [1, 2]].iter().for_each(|ends| graph.add_edge(ends));
    let flaw = |bags: &[&[u32]]| {
        let mut path = Decomposition::default();
        let last = bags.len() as u32 - 1;
        bags.iter().for_each(|bag| path.push(bag, last.min(path.len() + 1)));
        path.validate(&graph).err()
    };
    assert_eq!(flaw(&[&[0, 1], &[1, 2]]), None);
    assert_eq!(flaw(&[&[0, 1]]), Some(Flaw::MissingVertex(2)));
    assert_eq!(flaw(&[&[0, 1], &[2]]), Some(Flaw::MissingEdge(1)));
    let apart = Flaw::Disconnected { vertex: 1, bags: [0, 2] };
    assert_eq!(flaw(&[&[0, 1], &[0], &[1, 2]]), Some(apart));
}
