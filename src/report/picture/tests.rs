//! Layouts keep things apart, and a model's drawing shows what is in it.

use std::sync::Arc;

use super::drawing::{Form, Line};
use super::geometry::Point;
use super::scene::Scene;
use super::*;
use crate::lang::Notation;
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
    let sign = |change: drawing::Change| ["", "+", "~"][change as usize];
    let node = |node: &Node| {
        let line = |line: &Line| format!("{}{}", sign(line.change), line.text());
        let lines = Vec::from_iter(node.lines.iter().map(line)).join("; ");
        format!("{}[{lines}]", node.label).replace("[]", "")
    };
    let arrow = |arrow: &Arrow| {
        let [from, to] = [arrow.from, arrow.to].map(|end| &drawing.nodes[end].label);
        let name = if arrow.label.is_empty() { &arrow.layer } else { &arrow.label };
        format!(
            "{}{from}{}{to}:{name}",
            sign(arrow.change),
            if arrow.undirected { "-" } else { ">" }
        )
    };
    Vec::from_iter(drawing.nodes.iter().map(node).chain(drawing.arrows.iter().map(arrow))).join(" ")
}

/// The caption and the drawing of each frame.
fn frames(states: &[Instance], view: &View) -> Vec<(String, Drawing)> {
    let mut outcome = Outcome::new("p", Verdict::Fails, "");
    outcome.model = Some(states[0].clone());
    outcome.trace = (states.len() > 1).then(|| Trace { states: states.to_vec(), loops_to: None });
    let picture = Picture::of(Subject::Outcomes(Source::new("s", ""), vec![outcome]));
    let picture = picture.with_view(view).unwrap();
    let frames = picture.document().sections.remove(0).frames.into_iter();
    frames.map(|frame| (frame.caption, frame.drawing.into_owned())).collect()
}

fn drawn(model: &Instance) -> Drawing {
    frames(std::slice::from_ref(model), &View::default()).remove(0).1
}

fn film(model: &Instance, view: View) -> Vec<String> {
    let frames = frames(std::slice::from_ref(model), &view).into_iter();
    frames.map(|(caption, drawing)| format!("{caption}| {}", shown(&drawing))).collect()
}

/// Two doors, with a key and a user at each of two moments.
fn doors(time: &str) -> Instance {
    let types = vec![table("Key", 1, &[0, 1]), table("Door", 1, &[2, 3]), table(time, 1, &[4, 5])];
    let relations = vec![
        table("key", 3, &[2, 0, 4, 2, 1, 5, 3, 0, 4, 3, 0, 5]),
        table("leads", 3, &[2, 3, 4]),
        table("open", 2, &[3, 5]),
    ];
    let notation = Notation { ordered: vec!["Key".into(), time.into()], ..Notation::default() };
    let (witnesses, notation) = (vec![table("t", 1, &[5])], Arc::new(notation));
    Instance { witnesses, notation, ..instance("k0 k1 d0 d1 t0 t1", types, relations) }
}

#[test]
fn time_is_projected_by_default_whatever_its_name_and_keys_are_attributes() {
    for name in ["Time", "Day"] {
        let first = "t0| d0[key: k0] d1[key: k0] d0>d1:leads";
        let second = "t1 (t)| d0[+key: k1] d1[+open; key: k0] ~d0>d1:leads";
        assert_eq!(film(&doors(name), View::default()), [first, second]);
    }
}

#[test]
fn an_ordered_type_in_which_nothing_lasts_is_not_time() {
    let mut model = doors("Priority");
    model.relations = vec![table("rank", 3, &[2, 3, 4, 3, 2, 5])];
    assert_eq!(film(&model, View::default()), ["| k0 k1 d0[rank[d1]: t0] d1[rank[d0]: t1]"]);
}

#[test]
fn a_relation_to_nodes_and_to_values_loses_no_tuple() {
    let mut model = doors("Time");
    model.relations = vec![table("needs", 2, &[2, 0, 2, 3])];
    assert_eq!(shown(&drawn(&model)), "d0[needs: k0] d1 t0 t1[t] d0>d1:needs");
}

#[test]
fn a_type_named_for_time_is_ordered_by_a_relation_of_the_model() {
    let types = vec![table("A", 1, &[0]), table("Time", 1, &[1, 2, 3])];
    for order in [&[2, 1, 3, 2][..], &[1, 1, 2, 1, 2, 2, 3, 1, 3, 2, 3, 3]] {
        let relations = vec![table("on", 2, &[0, 2]), table("later", 2, order)];
        let model = instance("a x y z", types.clone(), relations);
        assert_eq!(film(&model, View::default()), ["z| a", "y| a[+on]", "x| a[~on]"]);
    }
}

#[test]
fn the_user_chooses_projections_and_roles() {
    let view = View::default().project(["Door", "Time"]).draw("Key").hide("leads");
    let expected = [
        "d0, t0| k0[key] k1",
        "d0, t1 (t)| k0[~key] k1[+key]",
        "d1, t0| k0[key] k1",
        "d1, t1 (open, t)| k0[key] k1",
    ];
    assert_eq!(film(&doors("Time"), view), expected);
    let view = View::default().attribute("leads").draw("key");
    assert_eq!(film(&doors("Time"), view)[0], "t0| k0 k1 d0[leads: d1] d1 d0>k0:key d1>k0:key");
}

#[test]
fn a_theme_projects_hides_renames_and_colours() {
    let text = r#"<alloy><view><projection><type name="this/Time"/></projection>
        <node visible="no"><type name="Key"/></node>
        <node color="Red" label="ajar"><set name="open" type="Door"/></node>
        <edge visible="no" attribute="yes" label="k">
          <relation name="key"><type name="Door"/><type name="Key"/></relation></edge>
        <edge visible="no"><relation name="leads"><type name="Door"/></relation></edge>
        </view></alloy>"#;
    let theme = crate::formats::theme::read(&Source::new("t.thm", text)).unwrap();
    let view = View { theme: Some(Arc::new(theme)), ..View::default() };
    let (_, last) = frames(&[doors("Time")], &view).remove(1);
    assert_eq!(shown(&last), "d0[+k: k1] d1[+ajar; k: k0]");
    assert_eq!(Vec::from_iter(last.nodes.iter().map(|node| &*node.group)), ["Door", "open"]);
    assert_eq!(last.fills, [("open".to_owned(), crate::formats::theme::Colour::Red)]);
}

#[test]
fn an_operation_is_a_table_and_needs_no_nodes() {
    let plus = table("plus", 3, &[0, 0, 0, 0, 1, 1, 1, 0, 1, 1, 1, 0]);
    let relations = vec![plus, table("zero", 1, &[0])];
    let drawing = drawn(&instance("a b", vec![table("G", 1, &[0, 1])], relations));
    let cells = drawing.tables[0].rows.iter().flatten().map(|cell| &*cell.text);
    assert_eq!(Vec::from_iter(cells).join(" "), "plus a b a a b b b a");
    assert_eq!((drawing.nodes.len(), &*drawing.facts[0].text()), (0, "zero: a"));
}

#[test]
fn a_large_graph_is_cut_around_a_small_witness_and_shrinks_to_dots_otherwise() {
    let names = Vec::from_iter((0..1000).map(|vertex| vertex.to_string())).join(" ");
    let path = Vec::from_iter((1..1000).flat_map(|vertex| [vertex - 1, vertex]));
    let relations = vec![table("arc", 2, &path), table("S", 1, &[200, 800])];
    let drawing =
        drawn(&instance(&names, vec![table("V", 1, &Vec::from_iter(0..1000))], relations));
    let near = cut::legible(&drawing, &View::default());
    let is_near =
        |node: &Node| [200, 800].iter().any(|seed| node.atom.unwrap().abs_diff(*seed) <= 5);
    assert!(near.nodes.len() == 22 && near.nodes.iter().all(is_near), "{}", near.title);
    let whole = cut::legible(&drawing, &View { whole: true, ..View::default() });
    let labelled = whole.nodes.iter().filter(|node| node.form != Form::Dot);
    assert_eq!((whole.nodes.len(), labelled.count()), (1000, 2));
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
    assert_eq!(shown(&drawn(&model)), "a b[S] c a-b:near a>a:f a>c:f a>c:op[b]");
}

#[test]
fn the_edges_of_a_graph_become_lines_in_the_layers_of_their_sets() {
    let types = vec![table("V", 1, &[0, 1, 2]), table("E", 1, &[3, 4, 5])];
    let relations = vec![
        table("inc", 2, &[0, 3, 0, 5, 1, 3, 1, 5, 2, 4, 2, 5]),
        table("adj", 2, &[0, 1, 1, 0]),
        table("M", 1, &[3]),
    ];
    let drawing = drawn(&instance("a b c e f g", types, relations));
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
        let drawings = [Drawing { nodes, arrows, ..Drawing::default() }];
        let view = &View::default();
        let scene =
            Scene::all(&Document::of_drawings(&drawings, view).sections[0], 1, view).remove(0);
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
    let view = &View::default();
    let scenes = Scene::all(&Document::of_outcomes(&source, &outcomes, view).sections[0], 2, view);
    assert!((0..3).all(|node| scenes[0].place(node) == scenes[1].place(node)));
    assert_ne!(scenes[0].route(0).points, scenes[1].route(0).points);
}

#[test]
fn a_large_drawing_is_cut_around_its_start_and_says_so() {
    let node = |at: usize| Node { label: at.to_string(), initial: at == 3000, ..Node::default() };
    let arrow = |to: usize| Arrow { from: to - 1, to, ..Arrow::default() };
    let (nodes, arrows) = ((0..5000).map(node).collect(), (1..5000).map(arrow).collect());
    let cut = cut::legible(&Drawing { nodes, arrows, ..Drawing::default() }, &View::default());
    assert!(cut.title.contains("1500 of 5000 nodes and 1499 of 4999 arrows"), "{}", cut.title);
    assert!(cut.nodes[750].initial);
}
