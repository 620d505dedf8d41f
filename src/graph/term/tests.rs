//! Printed terms, evaluated back into their graphs.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;

/// The vertices and edges that a printed term makes, and the number of marks that it uses.
fn evaluate(text: &str) -> (Vec<u32>, Vec<Vec<u32>>, u32) {
    let mut stack: Vec<BTreeMap<u32, u32>> = Vec::new();
    let (mut vertices, mut edges, mut marks) = (Vec::new(), Vec::new(), 0);
    for line in text.lines() {
        let numbers: Vec<u32> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        let word = line.split(' ').next().unwrap();
        let mut top = if word == "empty" { BTreeMap::new() } else { stack.pop().unwrap() };
        match word {
            "vertex" => {
                assert_eq!(top.insert(numbers[0], numbers[1]), None, "a mark is used twice");
                marks = marks.max(numbers[0] + 1);
            }
            "edge" => edges.push(numbers.iter().map(|mark| top[mark]).collect()),
            "forget" => vertices.push(top.remove(&numbers[0]).unwrap()),
            "parallel" => {
                for (mark, vertex) in stack.pop().unwrap() {
                    assert_eq!(
                        *top.entry(mark).or_insert(vertex),
                        vertex,
                        "two vertices are glued"
                    );
                }
            }
            _ => {}
        }
        let forgotten = |vertex: &u32| vertices.contains(vertex);
        assert!(!stack.iter().chain([&top]).flat_map(BTreeMap::values).any(forgotten));
        stack.push(top);
    }
    assert_eq!(stack, [BTreeMap::new()]);
    vertices.sort_unstable();
    edges.sort_unstable();
    (vertices, edges, marks)
}

#[test]
fn a_term_evaluates_to_its_graph_with_one_mark_more_than_the_width() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let size = random.u32(..14);
        let mut graph = Graph::with_vertices(size);
        for _ in 0..random.u32(..=size * 3 / 2) {
            let ends = [2, 2, 2, 1, 3][random.usize(..5)];
            graph.add_edge(&(0..ends).map(|_| random.u32(..size)).collect::<Vec<_>>());
        }
        let mut order: Vec<u32> = (0..size).collect();
        random.shuffle(&mut order);
        let decomposition = Decomposition::from_elimination(&graph, &order);
        let placement = if random.bool() { Placement::Early } else { Placement::Late };
        let make = if random.bool() { Term::new } else { Term::centred };
        let mut text = Vec::new();
        let term = make(&graph, &decomposition, placement, &Budget::default()).unwrap();
        term.write(&mut text, &graph).unwrap();

        let (vertices, edges, marks) = evaluate(&String::from_utf8(text).unwrap());
        let mut expected: Vec<&[u32]> = graph.edges().collect();
        expected.sort_unstable();
        assert_eq!(vertices, (0..size).collect::<Vec<_>>(), "seed {seed}");
        assert_eq!(edges, expected, "seed {seed}");
        assert!(marks <= decomposition.width() + 1, "seed {seed}");
    }
}

#[test]
fn the_children_of_a_nice_join_have_its_bag() {
    let mut graph = Graph::with_vertices(4);
    [[0, 2], [1, 2], [1, 3]].iter().for_each(|ends| graph.add_edge(ends));
    let mut decomposition = Decomposition::default();
    [&[0, 2][..], &[1, 2, 3], &[2, 3]].iter().for_each(|bag| decomposition.push(bag, 2));
    let mut text = Vec::new();
    let term = Term::new(&graph, &decomposition, Placement::Late, &Budget::default()).unwrap();
    term.write_nice(&mut text, &graph).unwrap();
    let expected = "12: forget 1 over 11 {2, 3}\n13: introduce 3 over 5 {2, 3}\n14: join over 13 and 12 {2, 3}\n";
    let text = String::from_utf8(text).unwrap();
    assert!(text.contains(expected) && text.ends_with("16: forget 3 over 15 {}\n"), "{text}");
}
