//! Classes of graphs, by search and by SAT modulo symmetries.

use crate::support::{Scratch, remo};

/// Each spec of `specs/classes`, a scope, and the number of classes in the OEIS or from nauty.
const KNOWN: [(&str, &str, &str); 23] = [
    ("bipartite", "V=7", "88"),
    ("bipartite-walks", "V=7", "88"),
    ("chordal", "V=7", "393"),
    ("claw-free", "V=6", "85"),
    ("claw-free-sets", "V=6", "85"),
    ("cographs", "V=7", "180"),
    ("cubic", "V=10", "19"),
    ("eulerian", "V=7", "37"),
    ("girth-5", "V=8", "114"),
    ("hamiltonian", "V=6", "48"),
    ("lattices", "A=7", "53"),
    ("perfect", "V=6", "148"),
    ("quartic", "V=9", "16"),
    ("ramsey-4-4", "V=7", "362"),
    ("ramsey-4-4-nested", "V=7", "362"),
    ("split", "V=7", "164"),
    ("steiner-incidence", "A=7", "1"),
    ("three-colourable", "V=6", "119"),
    ("tournaments", "V=6", "35"),
    ("trees", "V=9", "47"),
    ("trees-by-size", "V=9", "47"),
    ("triangle-free-chi4", "V=8", "0"),
    ("two-connected", "V=6", "56"),
];

#[test]
fn both_engines_count_the_known_classes_and_sat_meets_each_once() {
    for (spec, scope, classes) in KNOWN {
        let [search, sat] = ["search", "sat"].map(|engine| {
            let options = format!("--scope {scope} --engine {engine} --jobs 1 --json --stats");
            remo(&format!("count specs/classes/{spec}.remo {options}"))
        });
        assert_eq!(search.json()["classes"], classes, "{spec}");
        assert_eq!(sat.json(), search.json(), "{spec}");
        assert!(!sat.err.contains("isomorphs rejected"), "{spec}: {}", sat.err);
    }
}

#[test]
fn the_groetzsch_graph_is_the_only_smallest_without_a_triangle_or_a_3_colouring() {
    let run = remo("count specs/classes/triangle-free-chi4.remo --scope V=11 --engine sat --json");
    // It has ten automorphisms.
    assert_eq!(run.json(), serde_json::json!({"classes": "1", "labelled": "3991680"}));
}

#[test]
fn an_extremal_number_is_found_and_proved() {
    // OEIS A006856: without a triangle or a square, 14 vertices have at most 23 edges.
    for (edges, status) in [(23, 0), (24, 1)] {
        let spec = format!(
            "graph axiom no adj.adj & adj && #E >= {edges}
             axiom all a, b: V | a != b => lone a.adj & b.adj"
        );
        let run = Scratch::with(&[("a.remo", spec)]).remo("find a.remo --scope V=14 --engine sat");
        assert_eq!(run.status, status, "{}", run.err);
    }
}

#[test]
fn bounds_on_degrees_and_edges_lose_no_graph() {
    let axioms = [
        "connected(V)",
        "!connected(V)",
        "forest(V)",
        "#E <= 7",
        "#E = 6 || #E = 9",
        "#E % 3 != 1",
        "2 * #E >= 3 * #V - 6",
        "all v: V | #(v.adj) <= 3",
        "all v: V | #(v.inc) >= 2",
        "all v: V | #(v.adj) % 2 = 1",
        "all v: V | #(v.adj) != 2",
        "some v: V | lone v.adj",
        "no adj.adj & adj",
        "some X: set V | #X = 3 && no X.adj & X",
        "all X: set V | X + X.adj = V => #X >= 2",
        "all X: set V | #X = 2 => some Y: set V - X | #Y = 2 && connected(Y)",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..24 {
        let chosen = random.choose_multiple(axioms, 2 + round % 2).join("\naxiom ");
        let scratch = Scratch::with(&[("a.remo", format!("graph\naxiom {chosen}\n"))]);
        let [search, sat] = ["--search augmentation", "--engine sat"].map(|options| {
            scratch.remo(&format!("count a.remo --scope V=6 --jobs 1 --json {options}")).json()
        });
        assert_eq!(search, sat, "{chosen}");
    }
}
