//! Operations, named atoms, types beside a structure, and counts by a term.

use serde_json::json;

use crate::support::Scratch;

const CYCLIC: &str = "type G = 3  fun + : G * G -> G  fun next : G -> G  const zero, a : G
    axiom a != zero && all x: G | next(x) = x + a && x + zero = x && next(x) != x
    axiom all x, y, z: G | (x + y) + z = x + (y + z) && x + y = y + x";

#[test]
fn an_operation_prints_as_a_table_with_its_constants_by_name() {
    let scratch = Scratch::with(&[("z3.remo", CYCLIC)]);
    let run = scratch.remo("find z3.remo -o z3.html");
    let other = ["G0", "G1", "G2"]
        .into_iter()
        .find(|name| run.out.contains(&format!("| zero a    {name}")));
    let rows: Vec<String> =
        run.out.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for row in ["zero | zero a @", "a | a @ zero", "@ | @ zero a", "next zero a @", "a @ zero"] {
        assert!(rows.contains(&row.replace('@', other.unwrap())), "{row}\n{}", run.out);
    }
    assert!(scratch.read("z3.html").contains("<tr><th>zero</th><td>zero</td><td>a</td>"));
    scratch.remo("find z3.remo -o z3.json");
    assert_eq!(scratch.remo("eval z3.remo --given z3.json a+a+a=zero").out, "true\n");
}

#[test]
fn the_atoms_of_an_enum_are_never_renamed() {
    let spec = "enum Colour = red, amber, green  type Light = 3  fun shows : Light -> Colour
        axiom lone shows.green && (sum l: Light | if shows(l) = amber then 1 else 0) <= 1";
    let scratch = Scratch::with(&[("lights.remo", spec)]);
    for engine in ["search", "sat"] {
        let count = scratch.remo(&format!("count lights.remo --json --engine {engine}")).json();
        assert_eq!(count, json!({"classes": "4", "labelled": "13"}));
    }
    let model = &scratch.remo("find lights.remo --json -o one.json").json()["model"];
    assert_eq!(model["types"]["Colour"], json!(["red", "amber", "green"]));
    assert_eq!(model["relations"].as_object().unwrap().len(), 1);
    assert_eq!(scratch.remo("count lights.remo --given one.json --json").json()["labelled"], "1");
    scratch.remo("count lights.remo --scope Colour=4").assert_refused(&["3 atoms"]);
}

#[test]
fn types_and_named_vertices_stand_beside_a_graph() {
    let proper = "graph  fun c : V -> C  axiom all u, v: V | adj(u, v) => c(u) != c(v)";
    let scratch = Scratch::with(&[
        ("g.edges", "Ash Elm\nElm Oak\nOak Ash\nOak Yew\n".to_owned()),
        ("least.remo", format!("{proper}  type C = 1..5  minimize #C")),
        ("named.remo", format!("{proper}  enum C = r, g, b  axiom c(V[\"Oak\"]) = r")),
        ("slip.remo", "graph  set S : V\naxiom V[\"Oka\"] in S".to_owned()),
    ]);
    assert_eq!(scratch.remo("find least.remo --graph g.edges --json").json()["objective"], 3);
    assert_eq!(scratch.remo("count least.remo --graph g.edges --scope C=3").out, "12 models\n");
    assert_eq!(
        scratch.remo("enumerate least.remo --graph g.edges --scope C=3 --json").out.lines().count(),
        12
    );
    assert_eq!(scratch.remo("count named.remo --graph g.edges").out, "4 models\n");
    // Two vertices of one colour, or of two colours with or without an edge.
    let small = scratch.remo("count least.remo --scope V=2 --scope C=2 --json").json();
    assert_eq!(small, json!({"classes": "3", "labelled": "6"}));
    scratch.remo("find slip.remo --graph g.edges").assert_refused(&["slip.remo:2:7", "`Oak`"]);
    scratch.remo("find slip.remo --scope V=3").assert_refused(&["--graph"]);
}

#[test]
fn every_engine_counts_by_a_term() {
    let scratch = Scratch::with(&[
        ("graphs.remo", "graph"),
        ("free.remo", "graph  weight w : V  set S : V  axiom no S.adj & S"),
        ("path.dot", "graph { a [w=1]; b [w=5000]; c [w=2]; d [w=-3]; a -- b -- c -- d }"),
    ]);
    let parts = |arguments: &str, key: &str| {
        let answer = scratch.remo(&format!("count {arguments} --json")).json();
        let parts = answer["by"].as_object().unwrap().iter();
        parts
            .map(|(value, part)| format!("{value}:{}", part[key].as_str().unwrap()))
            .collect::<Vec<_>>()
            .join(" ")
    };
    for engine in ["auto", "search", "sat"] {
        let edges = format!("graphs.remo --scope V=4 --by #E --engine {engine}");
        assert_eq!(parts(&edges, "classes"), "0:1 1:1 2:2 3:3 4:2 5:1 6:1");
        assert_eq!(parts(&edges, "labelled"), "0:1 1:6 2:15 3:20 4:15 5:6 6:1");
    }
    assert_eq!(parts("graphs.remo --scope V=1..4 --by #V%2", "classes"), "0:13 1:5");
    for engine in ["auto", "search", "sat", "automaton"] {
        let free = format!("free.remo --graph path.dot --engine {engine}");
        assert_eq!(parts(&format!("{free} --by #S"), "labelled"), "0:1 1:4 2:3");
        assert_eq!(
            parts(&format!("{free} --by w(S)"), "labelled"),
            "-3:1 -2:1 0:1 1:1 2:1 3:1 4997:1 5000:1"
        );
    }
    scratch
        .remo("count free.remo --graph path.dot --by S")
        .assert_refused(&["expected an integer"]);
}

#[test]
fn a_warning_reaches_the_user_and_can_be_denied() {
    let scratch = Scratch::with(&[
        ("base.remo", "type A = 2\nproperty p: all x, y: A | x + y = y + x\nproperty q: no A"),
        ("main.remo", "use \"base.remo\""),
    ]);
    let run = scratch.remo("check main.remo --json");
    assert!(
        run.err.contains("base.remo:2:27") && run.err.contains("fun + : A * A -> A"),
        "{run:?}"
    );
    assert_eq!(run.json()["warnings"][0]["line"], 2);
    assert_eq!(run.json()["results"][1]["failing_part"]["file"], "base.remo");
    scratch.remo("check main.remo --deny-warnings").assert_refused(&["union"]);
}
