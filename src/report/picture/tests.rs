//! Layouts keep things apart, and a model's drawing shows what is in it.

use std::sync::Arc;

use super::geometry::Point;
use super::scene::Scene;
use super::*;
use crate::solve::{Table, Trace, Verdict};

fn table(name: &str, arity: usize, cells: &[u32]) -> Table {
    Table { name: name.to_owned(), arity, cells: cells.to_vec() }
}

fn instance(atoms: &str, types: Vec<Table>, relations: Vec<Table>) -> Instance {
    let atoms = Arc::new(atoms.split(' ').map(str::to_owned).collect());
    Instance { atoms, types, relations, ..Instance::default() }
}

/// The nodes with their marks, and the arrows with their layers and labels.
fn shown(drawing: &Drawing) -> String {
    let node = |node: &Node| {
        format!("{}{:?}", node.label, node.marks).replace(['"'], "").replace("[]", "")
    };
    let arrow = |arrow: &Arrow| {
        let [from, to] = [arrow.from, arrow.to].map(|end| &drawing.nodes[end].label);
        let name = if arrow.label.is_empty() { &arrow.layer } else { &arrow.label };
        format!("{from}{}{to}:{name}", if arrow.undirected { "-" } else { ">" })
    };
    Vec::from_iter(drawing.nodes.iter().map(node).chain(drawing.arrows.iter().map(arrow))).join(" ")
}

#[test]
fn relations_become_marks_lines_and_labelled_arrows() {
    let relations = vec![
        table("S", 1, &[1]),
        table("near", 2, &[0, 1, 1, 0]),
        table("f", 2, &[0, 0, 0, 2]),
        table("op", 3, &[0, 1, 2]),
    ];
    let model = instance("a b c", vec![table("A", 1, &[0, 1, 2])], relations);
    assert_eq!(shown(&model::draw(&model)), "a b[S] c a-b:near a>a:f a>c:f a>c:op[b]");
}

#[test]
fn the_edges_of_a_graph_become_lines_in_the_layers_of_their_sets() {
    let types = vec![table("V", 1, &[0, 1, 2]), table("E", 1, &[3, 4, 5])];
    let relations = vec![
        table("inc", 2, &[0, 3, 0, 5, 1, 3, 1, 5, 2, 4, 2, 5]),
        table("adj", 2, &[0, 1, 1, 0]),
        table("M", 1, &[3]),
    ];
    let drawing = model::draw(&instance("a b c e f g", types, relations));
    assert_eq!(shown(&drawing), "a b c g a-b:M c-c:E g-a:E g-b:E g-c:E");
}

#[test]
fn nodes_never_overlap_and_arrows_run_between_their_ends() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..120 {
        let count = 1 + round % 30;
        let node = |at| Node {
            label: "ab ".repeat(random.usize(..14)),
            initial: at == 0 && round % 3 == 0,
            ..Node::default()
        };
        let nodes = (0..count).map(node).collect();
        let arrow = |_| Arrow {
            from: random.usize(..count),
            to: random.usize(..count),
            label: "x".repeat(random.usize(..3)),
            undirected: round % 2 == 0,
            ..Arrow::default()
        };
        let arrows = (0..count * (round % 7) / 2).map(arrow).collect();
        let drawings = [Drawing { title: String::new(), nodes, arrows }];
        let scene = Scene::all(&Document::of_drawings(&drawings).sections[0], 1).remove(0);
        let covers = |node, point: Point, slack: Point| {
            let (centre, size) = scene.place(node);
            let (apart, reach) = (point - centre, size * 0.5 + slack);
            apart.x.abs() < reach.x && apart.y.abs() < reach.y
        };
        for node in 0..count {
            let (centre, size) = scene.place(node);
            assert_eq!(centre.max(Point::default()).min(scene.size()), centre);
            assert!(!(0..node).any(|other| covers(other, centre, size * 0.5)), "round {round}");
        }
        for (at, arrow) in scene.drawing.arrows.iter().enumerate() {
            let (points, slack) = (&scene.route(at).points, Point::new(1.0, 1.0));
            assert!(points.len() % 3 == 1 && points.iter().all(|point| point.length().is_finite()));
            assert!(covers(arrow.from, points[0], slack), "round {round}");
            assert!(covers(arrow.to, points[points.len() - 1], slack), "round {round}");
        }
    }
}

#[test]
fn an_atom_keeps_its_place_throughout_a_trace() {
    let state = |cells: &[u32]| {
        instance("a b c", vec![table("A", 1, &[0, 1, 2])], vec![table("r", 2, cells)])
    };
    let mut outcome = Outcome::new("p", Verdict::Fails, "");
    outcome.trace = Some(Trace { states: vec![state(&[0, 1]), state(&[2, 0])], loops_to: Some(0) });
    let (source, outcomes) = (Source::new("s", ""), [outcome]);
    let scenes = Scene::all(&Document::of_outcomes(&source, &outcomes).sections[0], 2);
    assert!((0..3).all(|node| scenes[0].place(node) == scenes[1].place(node)));
    assert_ne!(scenes[0].route(0).points, scenes[1].route(0).points);
}

#[test]
fn a_large_drawing_is_cut_around_its_start_and_says_so() {
    let node = |at: usize| Node { label: at.to_string(), initial: at == 3000, ..Node::default() };
    let arrow = |to: usize| Arrow { from: to - 1, to, ..Arrow::default() };
    let (nodes, arrows) = ((0..5000).map(node).collect(), (1..5000).map(arrow).collect());
    let cut = cut::legible(&Drawing { title: String::new(), nodes, arrows });
    assert!(cut.title.contains("1500 of 5000 nodes and 1499 of 4999 arrows"), "{}", cut.title);
    assert!(cut.nodes[750].initial);
}
