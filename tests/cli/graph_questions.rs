//! Questions about a given graph on the automaton engine, and proofs for bounded width.

use serde_json::Value;

use crate::support::{Run, Scratch, remo};

fn on_villages(verb: &str, spec: &str) -> Run {
    remo(&format!(
        "{verb} specs/{spec}.remo --graph specs/graph/villages.csv --engine automaton --json"
    ))
}

fn grid(rows: u32, columns: u32) -> String {
    let size = rows * columns;
    let down = (1..=size).filter(|v| v % rows != 0).map(|v| format!("{v} {}\n", v + 1));
    let edges: Vec<String> =
        (1..=size - rows).map(|v| format!("{v} {}\n", v + rows)).chain(down).collect();
    format!("p tw {size} {}\n{}", edges.len(), edges.concat())
}

fn objective(run: &Run) -> String {
    run.json()["objective"].to_string().replace('"', "")
}

/// Each verdict, with the number of vertices of a counterexample.
fn verdicts(run: &Run) -> Vec<String> {
    let describe = |result: &Value| match result["model"]["types"]["V"].as_array() {
        Some(vertices) if result["verdict"] == "fails" => format!("fails@{}", vertices.len()),
        _ => result["verdict"].as_str().unwrap().to_owned(),
    };
    run.json()["results"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn a_limit_leaves_the_best_model_and_a_bound_and_the_problem_can_be_exported() {
    let mut random = fastrand::Rng::with_seed(1);
    let edges = (0..1500).map(|at| format!("{} {}\n", at % 150, random.u32(150..300) - at % 149));
    let folder = Scratch::with(&[
        ("wide.txt", edges.collect::<String>()),
        ("cut.remo", "graph set S : V maximize #{e: E | one inc.e & S}".to_owned()),
    ]);
    let find = |rest: &str| folder.remo(&format!("find cut.remo --graph wide.txt {rest}"));
    let answer = find("--simple --engine sat --timeout 3 --json").json();
    let [best, bound] = ["objective", "bound"].map(|key| answer[key].as_u64().unwrap());
    assert!(answer["verdict"] == "unknown" && best < bound && bound <= 1500, "{best} {bound}");
    assert!(find("--wcnf -").out.starts_with("c objective = 1500 - cost\n"));
    folder.remo("find cut.remo --scope V=2..3 --wcnf -").assert_refused(&["one size"]);
}

#[test]
fn the_gallery_has_its_optima_and_counts() {
    let optima = [
        ("vertex-cover", "3"),
        ("dominating", "2"),
        ("connected-dominating", "2"),
        ("graph/independent", "3"),
        ("graph/spanning-tree", "15"),
        ("graph/tour", "22"),
        ("graph/feedback", "1"),
        ("graph/max-cut", "7"),
        ("graph/lights-out", "2"),
    ];
    for (spec, best) in optima {
        assert_eq!(objective(&on_villages("find", spec)), best, "{spec}");
    }
    for (spec, count) in
        [("graph/spanning-tree", "15"), ("graph/matchings", "3"), ("three-colouring", "54")]
    {
        assert_eq!(on_villages("count", spec).json()["labelled"], count, "{spec}");
    }
    assert_eq!(on_villages("enumerate", "graph/matchings").out.lines().count(), 3);
    assert_eq!(verdicts(&on_villages("check", "graph/properties")), ["holds"; 5]);
}

#[test]
fn counts_outgrow_machine_words() {
    let trees = "graph set T : E axiom connected(V, T) && forest(V, T)";
    let files = Scratch::with(&[("trees.remo", trees), ("grid.gr", &grid(4, 20))]);
    let run = files.remo("count trees.remo --graph grid.gr --engine automaton --json");
    assert_eq!(run.json()["labelled"], "6863668260790646684044452390912");
}

#[test]
fn two_threads_meet_in_the_middle_of_a_long_graph() {
    let spec = "graph set D : V axiom D + D.adj = V minimize #D";
    let files = Scratch::with(&[("spec.remo", spec), ("grid.gr", &grid(4, 1500))]);
    let run = files.remo("find spec.remo --graph grid.gr --engine automaton --json --jobs 2");
    assert_eq!(objective(&run), "1500");
}

#[test]
fn plain_wordings_have_the_optima_and_counts_of_the_sat_engine() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("specs/graph/plain");
    let specs: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert!(specs.len() >= 10);
    for name in specs.iter().map(|name| name.to_str().unwrap()) {
        for (verb, key) in [("find", "objective"), ("count", "labelled")] {
            let [ours, theirs] = ["automaton", "sat"].map(|engine| {
let run = remo(&format!("{verb} specs/graph/plain/{name} --graph specs/graph/villages.csv --engine {engine} --json"));
assert!(run.status < 2, "{run:?}");
(run.status, run.json()[key].clone())
});
            assert_eq!(ours, theirs, "{verb} {name}");
        }
    }
}

#[test]
fn a_probability_counts_each_outcome_once_on_every_engine() {
    let spec = "graph\nset Up : E\nset X : V\naxiom V[\"a\"] + V[\"b\"] in X && connected(X, Up)";
    let graph = "source,target,p\na,b,0.5\nb,c,0.25\nc,a,0.5\n";
    let files = Scratch::with(&[("s.remo", spec), ("g.csv", graph)]);
    let count = |options: &str| files.remo(&format!("count s.remo --graph g.csv {options}"));
    for engine in ["automaton", "sat", "search"] {
        let answer = count(&format!("--probability Up=p --by #Up --engine {engine} --json")).json();
        assert_eq!(
            (answer["probability"].as_f64(), answer["labelled"].as_str()),
            (Some(0.5625), Some("5"))
        );
        assert_eq!(answer["by"]["3"]["probability"].as_f64(), Some(0.0625));
    }
    assert_eq!(count("--probability Up=0.5").out, "5 models, with probability 0.625\n");
    count("--probability Up=1.5").assert_refused(&["from 0 to 1"]);
    count("--probability Upp=0.5").assert_refused(&["`Upp`"]);
    count("--probability Up=q").assert_refused(&["attribute `q`"]);
    count("--probability Up=0.5 --by #X").assert_refused(&["`X`"]);
}

#[test]
fn auto_names_the_line_that_keeps_the_automaton_out() {
    let spec = "graph\nset S, T : V\naxiom no S & T\naxiom #S * #T = 4";
    let files = Scratch::with(&[("s.remo", spec), ("grid.gr", &grid(2, 2))]);
    let run = files.remo("find s.remo --graph grid.gr");
    assert!(
        run.status == 0 && run.err.contains("s.remo:4:") && run.err.contains("automaton"),
        "{run:?}"
    );
}

#[test]
fn proofs_and_sketches_take_colours() {
    let spec = "graph\nenum K = red, blue\nfun k : V -> K\naxiom no adj & k . ~k\nproperty few: (k.red).adj in k.blue\nproperty many: some k.red";
    let files = Scratch::with(&[("s.remo", spec), ("grid.gr", &grid(2, 2))]);
    assert_eq!(verdicts(&files.remo("prove s.remo --treewidth 2 --json")), ["holds", "fails@1"]);
    assert_eq!(files.remo("decompose grid.gr --automaton s.remo").status, 0);
}

#[test]
fn a_formula_outside_the_fragment_is_refused_with_its_place() {
    let spec = "graph\nproperty half: some S: set V | #S = #(V - S)";
    let files = Scratch::with(&[("half.remo", spec), ("grid.gr", &grid(2, 2))]);
    for arguments in
        ["check half.remo --graph grid.gr --engine automaton", "prove half.remo --treewidth 1"]
    {
        files.remo(arguments).assert_refused(&["half.remo:2", "two sizes"]);
    }
}

#[test]
fn a_graph_that_is_too_wide_is_unknown_with_its_width() {
    let spec = "graph set D : V axiom D + D.adj = V minimize #D";
    let clique: String = (0..70).flat_map(|u| (0..u).map(move |v| format!("{u} {v}\n"))).collect();
    let files = Scratch::with(&[("spec.remo", spec), ("clique.edgelist", &clique)]);
    let run = files.remo("find spec.remo --graph clique.edgelist --engine automaton");
    assert!(run.status == 3 && run.out.contains("width 69"), "{run:?}");
}

#[test]
fn a_proof_holds_up_to_a_width_and_fails_on_a_smallest_graph() {
    let prove = |width: &str| {
        verdicts(&remo(&format!("prove specs/graph/colour-bounds.remo --json {width}")))
    };
    assert_eq!(prove("--pathwidth 1"), ["holds"; 4]);
    assert_eq!(prove("--treewidth 2"), ["fails@3", "holds", "holds", "holds"]);
    assert_eq!(prove("--treewidth 3 --property three"), ["fails@4"]);
    remo("prove specs/graph/colour-bounds.remo").assert_refused(&["--treewidth"]);
}

#[test]
fn four_colours_suffice_at_treewidth_three() {
    let spec = "graph def apart(S) = no S.adj & S
        property four: some A, B, C: set V | apart(A) && apart(B) && apart(C) && apart(V - A - B - C)";
    let files = Scratch::with(&[("spec.remo", spec)]);
    assert_eq!(verdicts(&files.remo("prove spec.remo --json --treewidth 3")), ["holds"]);
    assert_eq!(verdicts(&files.remo("prove spec.remo --json --pathwidth 4")), ["fails@5"]);
}

#[test]
fn a_spider_tells_treewidth_from_pathwidth() {
    let spec = "graph def inner = {v: V | #(v.adj) > 1} property caterpillar: all v: V | #(v.adj & inner) < 3";
    let files = Scratch::with(&[("spec.remo", spec)]);
    assert_eq!(verdicts(&files.remo("prove spec.remo --json --pathwidth 1")), ["holds"]);
    assert_eq!(verdicts(&files.remo("prove spec.remo --json --treewidth 1")), ["fails@7"]);
}

#[test]
fn the_automaton_is_printed_as_far_as_the_graph_reaches_it() {
    let spec = "graph set S : V axiom no S.adj & S && connected(S)";
    let files = Scratch::with(&[("spec.remo", spec), ("edge.gr", &grid(1, 2))]);
    let run = files.remo("decompose edge.gr --automaton spec.remo");
    for part in ["connected: ", "= [{S}]", "accepting", "adj 0 1, edge 0 1, forget 0"] {
        assert!(run.out.contains(part), "{part} in {run:?}");
    }
}
