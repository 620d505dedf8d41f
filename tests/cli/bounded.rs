//! `check`, `find`, `enumerate`, `count` and `eval` on `.remo` specs.

mod random;

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Run, Scratch, finish, program, remo};

const ENGINES: [&str; 3] = ["auto", "search", "sat"];

fn with_spec(text: &str) -> Scratch {
    Scratch::with(&[("s.remo", text)])
}

/// The classes and the labelled models.
#[track_caller]
fn counts(run: &Run) -> (String, String) {
    let text = |key| run.json()[key].as_str().unwrap_or_default().to_owned();
    (text("classes"), text("labelled"))
}

#[track_caller]
fn assert_counts(scratch: &Scratch, options: &str, classes: &str, labelled: &str) {
    for engine in ENGINES {
        let run = scratch.remo(&format!("count s.remo --json --engine {engine} {options}"));
        assert_eq!(counts(&run), (classes.into(), labelled.into()), "{engine}: {run:?}");
    }
}

fn verdicts(run: &Run) -> Vec<Value> {
    run.json()["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result["verdict"].clone())
        .collect()
}

#[test]
fn a_counterexample_has_the_fewest_atoms() {
    for engine in ENGINES {
        let run = remo(&format!("check specs/phones.remo --json --engine {engine}"));
        assert_eq!(
            (run.status, verdicts(&run)),
            (1, vec![json!("fails"), json!("holds"), json!("fails")])
        );
        let types = json!({"Phone": ["Phone0", "Phone1"], "Number": ["Number0", "Number1"]});
        assert_eq!(run.json()["results"][2]["model"]["types"], types);
    }
}

#[test]
fn a_counterexample_names_its_variables_and_the_failing_part() {
    let scratch = with_spec(
        "type A = 1..3 rel R : A * A\naxiom no R & id || some R & id\n\
         property p: all x: A | some x.R =>\n lone x.R + x.R - A && no R & id",
    );
    let result = &scratch.remo("check s.remo --json").json()["results"][0];
    assert_eq!(result["model"]["witnesses"], json!({"x": [["A0"]]}));
    assert_eq!(
        result["failing_part"],
        json!({"text": "no R & id", "line": 4, "column": 24, "value": false})
    );
    assert!(scratch.remo("check s.remo").out.contains("is false, because of A0 -> A0"));
}

#[test]
fn contradictory_axioms_are_pointed_out_and_named() {
    let scratch = with_spec(
        "type A = 1..2 set S, T : A axiom a: some S axiom b: some T axiom c: no S property p: no T",
    );
    let run = scratch.remo("check s.remo --core --json");
    assert_eq!((run.status, &run.json()["results"][0]["vacuous"]), (0, &json!(true)));
    let run = scratch.remo("find s.remo --core --json");
    assert_eq!((run.status, &run.json()["core"]), (1, &json!(["a", "c"])));
}

#[test]
fn the_best_model_is_sought_over_all_sizes() {
    let scratch =
        with_spec("type A = 1..4 rel R : A * A axiom acyclic(R) maximize 2 * #R - 5 * #A + 9");
    for engine in ENGINES {
        let answer = scratch.remo(&format!("find s.remo --json --engine {engine}")).json();
        assert_eq!(
            (&answer["objective"], &answer["model"]["types"]["A"]),
            (&json!(4), &json!(["A0"]))
        );
    }
}

#[test]
fn edges_are_renamed_with_their_vertices() {
    // A graph with a set of its edges is a colouring of the pairs with three colours.
    assert_counts(&with_spec("graph set M : E"), "--scope V=4", "66", "729");
    assert_counts(
        &with_spec("graph axiom connected(V) && #E = #V - 1"),
        "--scope V=6",
        "6",
        "1296",
    );
    assert_counts(&with_spec("graph axiom forest(V)"), "--scope V=5", "10", "291");
    assert_counts(&with_spec("digraph"), "--scope V=3", "16", "64");
    assert_counts(&with_spec("digraph set M : E axiom ~src . dst = arc"), "--scope V=2", "6", "9");
    // Choosing one end of each edge is orienting the graph.
    let heads = with_spec("graph rel head : E * V axiom function(head) && head <= ~inc");
    assert_counts(&heads, "--scope V=4", "42", "729");
}

#[test]
fn words_and_trees_are_never_renamed() {
    assert_counts(&with_spec("word { a, b } axiom no a.succ & a"), "--scope P=6", "21", "21");
    let trees = with_spec("tree { f/2, g/1, c/0, d/0 } property p: no f.left & g");
    assert_counts(&trees, "--scope P=1..4", "24", "24");
    assert!(trees.remo("check s.remo --scope P=1..6").out.contains("the tree is f(g("));
    assert_eq!(trees.remo("check s.remo --tree f(c,g(d))").status, 0);
    trees.remo("check s.remo --tree f(c)").assert_refused(&["expected `,`", "f/2"]);
    trees.remo("check s.remo").assert_refused(&["--tree", "--scope"]);
}

#[test]
fn given_atoms_keep_their_names_and_their_identity() {
    let scratch = Scratch::with(&[
        ("s.remo", "type A = 2 type B = 2 rel R : A * B set S : A"),
        ("m.json", r#"{"types": {"A": ["x", "<y>"]}, "relations": {"S": [["<y>"]]}}"#),
        ("bad.json", r#"{"types": {"A": ["x"]}, "relations": {"S": [["z"]]}}"#),
    ]);
    assert_counts(&scratch, "--given m.json", "10", "16");
    assert_eq!(
        scratch.remo("find s.remo --given m.json --json").json()["model"]["relations"]["S"],
        json!([["<y>"]])
    );
    scratch.remo("find s.remo --given bad.json").assert_refused(&["bad.json", "\"z\"", "`A`"]);
    scratch.remo("find s.remo --given m.json --scope A=3").assert_refused(&["2 atoms"]);
}

#[test]
fn every_kind_of_answer_can_be_given_back() {
    for (spec, scope, term) in [
        ("type A = 1..3 rel R : A * A property p: all x: A | lone x.R", "", "#(x.R)"),
        ("graph set M : E axiom #M < 3 property p: lone M", "--scope V=1..4", "#M"),
        ("digraph property p: lone arc", "--scope V=1..4", "#E"),
        ("word { a, b } property p: lone a", "--scope P=1..4", "#a"),
        ("tree { f/2, c/0 } property p: lone above", "--scope P=1..4", "#c"),
    ] {
        let scratch = with_spec(spec);
        assert_eq!(scratch.remo(&format!("check s.remo -o a.json {scope}")).status, 1);
        assert_eq!(scratch.remo("check s.remo --given a.json").status, 1, "{spec}");
        assert_eq!(counts(&scratch.remo("count s.remo --given a.json --json")).1, "1", "{spec}");
        assert_eq!(
            scratch.remo(&format!("eval s.remo --given a.json {term}")).out,
            "2\n",
            "{spec}"
        );
    }
}

#[test]
fn eval_reads_lines_and_knows_the_atoms() {
    let scratch = Scratch::with(&[
        ("s.remo", "type A = 3 rel R : A * A"),
        (
            "m.json",
            r#"{"types": {"A": ["a", "b", "3"]}, "relations": {"R": [["a", "b"], ["b", "3"]]}}"#,
        ),
        ("lines", "a . +R\n\nacyclic(R)\nR . nonsense\nR . _3\n"),
    ]);
    let mut command = program(&scratch.path("."));
    command
        .args(["eval", "s.remo", "--given", "m.json"])
        .stdin(std::fs::File::open(scratch.path("lines")).unwrap());
    let run = finish(&mut command);
    assert_eq!(run.out, "b, 3\ntrue\nb\n");
    run.assert_refused(&["nonsense"]);
    scratch.remo("eval s.remo R").assert_refused(&["`R` has no value"]);
}

#[test]
fn a_graph_gives_weights_and_sets_and_a_true_property_its_witness() {
    let scratch = Scratch::with(&[
        (
            "s.remo",
            "graph weight cost : E set T, kept : E axiom kept in T && connected(V, T) minimize cost(T)\n\
                    property p: some X: set V | no X.adj & X && #X = 2",
        ),
        ("t.remo", "graph property p: some X: set V | no X.adj & X && #X = 2"),
        ("g.csv", "source,target,cost,kept\na,b,1,no\nb,c,2,no\nc,d,3,no\nd,a,9,yes\na,c,4,no\n"),
        ("bad.csv", "source,target,cost\na,b,dear\n"),
    ]);
    for engine in ["auto", "search", "sat", "automaton"] {
        let answer =
            scratch.remo(&format!("find s.remo --graph g.csv --json --engine {engine}")).json();
        assert_eq!(answer["objective"], 12);
        assert_eq!(answer["model"]["relations"]["T"], json!([["a-b"], ["b-c"], ["d-a"]]));
        let answer =
            scratch.remo(&format!("check t.remo --graph g.csv --json --engine {engine}")).json();
        assert_eq!(answer["results"][0]["model"]["witnesses"]["X"], json!([["b"], ["d"]]));
    }
    assert_eq!(
        scratch.remo("find s.remo --graph g.csv --fill kept=cost:4 --json").json()["objective"],
        8
    );
    scratch.remo("find s.remo --graph bad.csv").assert_refused(&["dear", "a-b"]);
}

#[test]
fn shards_share_no_model_and_miss_none() {
    for engine in ENGINES {
        let part = |index| {
            remo(&format!("enumerate specs/posets.remo --scope A=1..5 --json --engine {engine} --shard {index}/3")).out
        };
        let lines: String = (0..3).map(part).collect();
        assert_eq!((lines.lines().count(), lines.lines().collect::<BTreeSet<_>>().len()), (87, 87));
    }
}

#[test]
fn a_list_can_be_cut_and_saved_and_its_pipe_closed() {
    assert_eq!(
        remo("enumerate specs/graphs.remo --scope V=1..30 --limit 5 --json").out.lines().count(),
        5
    );
    let scratch = with_spec("graph axiom adj = -id");
    assert_eq!(scratch.remo("enumerate s.remo --scope V=3..4 -o k.g6").status, 0);
    assert_eq!(scratch.read("k.g6"), "Bw\nC~\n");
    scratch.remo("count s.remo --scope V=3 -o k.g6").assert_refused(&["k.g6", ".json"]);

    let mut command = program(env!("CARGO_MANIFEST_DIR").as_ref());
    command.args(["enumerate", "specs/graphs.remo", "--scope", "V=12", "--json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert!(BufReader::new(child.stdout.take().unwrap()).lines().next().is_some());
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_limit_gives_unknown_and_leaves_an_old_file_whole() {
    for engine in ENGINES {
        let run = remo(&format!(
            "count specs/posets.remo --scope A=16 --timeout 0.1 --json --engine {engine}"
        ));
        assert_eq!(
            (run.status, &run.json()["verdict"], &run.json()["classes"]),
            (3, &json!("unknown"), &Value::Null)
        );
    }
    let scratch = Scratch::with(&[("s.remo", "graph"), ("old.g6", "old")]);
    assert_eq!(scratch.remo("enumerate s.remo --scope V=14 --timeout 0.1 -o old.g6").status, 3);
    assert_eq!(scratch.read("old.g6"), "old");
}

#[test]
fn dimacs_covers_every_size_and_property() {
    let satisfiable = |arguments: &str| {
        let mut solver = varisat::Solver::new();
        solver
            .add_dimacs_cnf(
                remo(&format!("check specs/phones.remo --dimacs - {arguments}")).out.as_bytes(),
            )
            .unwrap();
        solver.solve().unwrap()
    };
    assert!(satisfiable("") && satisfiable("--property one_caller"));
    assert!(
        !satisfiable("--property one_callee")
            && !satisfiable("--property one_caller --scope Number=1")
    );
}

#[test]
fn the_comments_of_dimacs_lead_to_the_model_at_each_size() {
    let spec = "type A = 1..3  set S, T : A  axiom #S = 1 && #T = 2 && no S & T";
    let text = Scratch::with(&[("s.remo", spec)]).remo("find s.remo --dimacs -").out;
    let mut solver = varisat::Solver::new();
    solver.add_dimacs_cnf(text.as_bytes()).unwrap();
    assert!(solver.solve().unwrap());
    let truths: Vec<String> = solver.model().unwrap().iter().map(|it| it.to_string()).collect();
    let (mut part, mut found) = (false, Vec::new());
    for words in text.lines().filter_map(|it| it.strip_prefix("c ")).map(|it| it.split(' ')) {
        let words: Vec<&str> = words.collect();
        let is_true = words[0] == "true" || truths.iter().any(|it| it == words[0]);
        match words[1] {
            "selects" => part = is_true,
            name if part && is_true => found.push(name),
            _ => {}
        }
    }
    assert_eq!(found, ["S", "T", "T"], "{text}");
}

#[test]
fn a_file_of_the_wrong_kind_is_named_for_what_it_is() {
    for (arguments, kind) in [
        ("check specs/graph/villages.csv", "is a graph, not a spec"),
        ("check specs/data/choose-twice.aut", "is a transition system, not a spec"),
        ("count specs/scheme/lock.hrs", "is a recursion scheme"),
        ("decompose specs/alloy/lock.als", "is an Alloy model, not a graph"),
        ("find specs/dominating.remo --graph specs/phones.remo", "is a spec, not a graph"),
        ("reduce specs/first-order/groups.in", "is a spec, not a transition system"),
        ("find specs/phones.remo --given specs/graph/villages.csv", "is a graph, not a model"),
        ("perms complement specs/phones.remo", "is a spec, not a list of permutations"),
    ] {
        remo(arguments).assert_refused(&[kind]);
    }
}

#[test]
fn options_that_do_not_fit_the_spec_are_refused() {
    for (arguments, parts) in [
        ("--scope Fone=3", &["Fone", "Phone"][..]),
        ("--scope Phone=0..2", &["at least one"]),
        ("--scope Phone=99999999999", &["limit"]),
        ("--scope Phone=10000 --scope Number=10000", &["limit", "`called`"]),
        ("--property one_calee", &["one_callee"]),
        ("--word ab", &["`word`"]),
        ("--engine automaton", &["--graph"]),
        ("--engine search --certify", &["SAT"]),
        ("-o nowhere/a.json", &["folder"]),
    ] {
        remo(&format!("check specs/phones.remo {arguments}")).assert_refused(parts);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_addresses_leaves_room_for_threads_and_ends_with_unknown() {
    let scratch = Scratch::with(&[("s.remo", "graph"), ("wide.gr", "p tw 50000000 0\n")]);
    let capped = |arguments: &str| {
        let script = format!("ulimit -v 1200000; exec \"$0\" {arguments}");
        let mut shell = std::process::Command::new("sh");
        finish(shell.current_dir(scratch.path(".")).args([
            "-c",
            &script,
            env!("CARGO_BIN_EXE_remo"),
        ]))
    };
    let run = capped("count s.remo --scope V=8 --engine search --jobs 4 --json");
    assert_eq!(counts(&run).0, "12346");
    let run = capped("decompose wide.gr --max-memory 100G");
    assert!(run.status == 3 && run.err.contains("memory"), "{run:?}");
}
