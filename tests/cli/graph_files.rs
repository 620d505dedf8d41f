//! Graph files as people save them, and `remo decompose`.

use std::io::Write;

use crate::support::Scratch;

const SQUARE: &str = "p tw 5 6\n1 2\n2 3\n3 4\n4 1\n2 1\n3 3\n";

fn figures(folder: &Scratch, arguments: &str) -> [u64; 3] {
    let answer = folder.remo(&format!("decompose {arguments} --json")).json();
    ["vertices", "edges", "width"].map(|key| answer[key].as_u64().unwrap())
}

#[test]
fn a_spreadsheet_gives_the_same_decomposition_however_it_is_saved() {
    let clean = "from,to\nZoë,Ann Lee\nAnn Lee,Bo\nBo,Zoë\n";
    let saved =
        "Friends;\r\n;\r\n\"FROM\";\"To\"\r\nZoë;Ann\u{a0}Lee\r\n;\r\nAnn Lee;Bo\r\nBo;Zoë\r\n\r\n";
    let utf16 = format!("\u{feff}{saved}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipped.write_all(saved.as_bytes()).unwrap();
    let files: [(&str, Vec<u8>); 4] = [
        ("clean.csv", clean.into()),
        ("WIDE.CSV", utf16),
        ("latin.csv", saved.chars().map(|c| c as u8).collect()),
        ("zipped.csv.gz", zipped.finish().unwrap()),
    ];
    let folder = Scratch::with(&files);
    let expected =
        "s td 1 3 3\nc vertex 1 is Zoë\nc vertex 2 is Ann Lee\nc vertex 3 is Bo\nb 1 1 2 3\n";
    for (name, _) in files {
        assert_eq!(folder.remo(&format!("decompose {name}")).out, expected, "{name}");
    }
}

#[test]
fn a_written_decomposition_is_accepted_for_its_graph_alone() {
    let folder = Scratch::with(&[("g.gr", SQUARE), ("other.gr", "p tw 5 1\n1 5\n")]);
    assert_eq!(figures(&folder, "g.gr"), [5, 6, 2]);
    assert_eq!(figures(&folder, "g.gr --simple --heuristic min-fill"), [5, 4, 2]);
    assert!(folder.remo("decompose g.gr -o g.td").out.starts_with("width 2, "));
    assert_eq!(figures(&folder, "g.gr --td g.td"), [5, 6, 2]);
    folder.remo("decompose other.gr --td g.td").assert_refused(&["g.td:1:1", "between 1 and 5"]);
}

#[test]
fn each_stage_is_printed_as_text_and_in_json() {
    let folder = Scratch::with(&[("g.gr", SQUARE)]);
    for stage in ["nice", "marks", "term"] {
        let text = folder.remo(&format!("decompose g.gr --{stage}")).out;
        assert!(text.lines().count() >= 5 && !text.starts_with("s td"), "{text}");
        let answer = folder.remo(&format!("decompose g.gr --{stage} --json")).json();
        assert_eq!(answer[stage], text.trim_end());
    }
}

#[test]
fn bad_input_is_refused_with_its_place_and_nothing_is_overwritten() {
    let folder = Scratch::with(&[("huge.gr", "p tw 9000000000 1\n1 2\n"), ("g.txt", "a b\n")]);
    folder.remo("decompose huge.gr").assert_refused(&["huge.gr:1:6", "limit"]);
    folder.remo("decompose g.txt -o g.txt").assert_refused(&["it is the graph"]);
    folder.remo("decompose g.txt -o g.png").assert_refused(&[".td", ".svg"]);
    assert_eq!(folder.read("g.txt"), "a b\n");
}

const TREE: &str = "graph weight w : E set T : E axiom connected(V, T)";

#[test]
fn decimal_weights_are_exact_on_every_engine() {
    let spec = |rest: &str| format!("{TREE} weight toll : E {rest}");
    let folder = Scratch::with(&[
        ("g.csv", "from;to;w;toll\na;b;0,1;3\nb;c;0,2;1\na;c;2,5E-1;0,5\n".to_owned()),
        ("long.csv", "from,to,w,toll\na,b,0.30000000000000004,1\nb,c,1234.5,1\n".to_owned()),
        ("least.remo", spec("minimize w(T)")),
        ("mixed.remo", spec("maximize 0.5 * w(T) - toll(T) + #T")),
        ("budget.remo", spec("axiom w(T) = 0.3 || w(T) + toll(T) < 2")),
        ("limit.remo", spec("axiom all e: T | w(e) <= 0.3 || w(e) > 1")),
    ]);
    for engine in ["search", "sat", "automaton"] {
        let run = |rest: &str| folder.remo(&format!("{rest} --engine {engine}")).out;
        assert!(run("find least.remo --graph g.csv --json").contains("\"objective\": 0.3,"));
        assert!(run("find mixed.remo --graph g.csv").contains("the maximum is 0.725\n"));
        assert!(run("find least.remo --graph long.csv").contains("is 1234.80000000000000004\n"));
    }
    let count = |rest: &str| folder.remo(&format!("count {rest} --json")).json();
    assert_eq!(count("budget.remo --graph g.csv")["labelled"], "2");
    assert_eq!(count("limit.remo --graph long.csv")["labelled"], "0");
    assert_eq!(count("least.remo --graph g.csv --by w(T)")["by"]["0.55"]["labelled"], "1");
    assert_eq!(folder.remo("eval least.remo w(E) --graph g.csv").out, "0.55\n");
}

#[test]
fn a_doubtful_weight_is_refused_and_a_likely_accident_is_noted() {
    let folder = Scratch::with(&[
        ("tree.remo", &*format!("{TREE} set terminals : V minimize w(T)")),
        ("open.tsv", "from\tto\tw\na\tb\t1,250\n"),
        ("twice.csv", "from,to,w\na,b,5\nb,a,2\n"),
        ("places.csv", "id,terminal\na,1\nb,0\n"),
    ]);
    let find = |rest: &str| folder.remo(&format!("find tree.remo --graph {rest}"));
    find("open.tsv").assert_refused(&["edge a-b", "1,250", "--decimal"]);
    assert!(find("open.tsv --decimal comma").out.contains("the minimum is 1.25\n"));
    assert!(find("twice.csv").err.contains("--simple"));
    assert!(find("twice.csv --simple").err.contains("--merge"));
    assert!(find("twice.csv --merge sum").out.contains("the minimum is 7\n"));
    assert!(find("twice.csv --vertices places.csv").err.contains("--fill terminals=terminal"));
}

#[test]
fn people_see_labels_and_json_keeps_the_files_names() {
    let folder = Scratch::with(&[
        ("g.dot", "graph { n0 [label=Oslo]; n1 [label=Bergen]; n0 -- n1 }"),
        ("s.remo", "graph set S : V set F : E axiom S = V[\"Oslo\"] && F = E"),
    ]);
    let find = |rest: &str| folder.remo(&format!("find s.remo --graph g.dot {rest}"));
    assert!(find("").out.contains("Oslo-Bergen") && !find("").out.contains("n0"));
    assert_eq!(find("--json").json()["model"]["relations"]["S"][0][0], "n0");
    assert_eq!(find("--json --names label").json()["model"]["relations"]["S"][0][0], "Oslo");
    find("-o picture.svg");
    assert!(folder.read("picture.svg").contains("Bergen"));
}

#[test]
fn completions_and_the_manual_page_know_every_verb() {
    let folder = Scratch::with(&[("empty", "")]);
    let (script, page) = (folder.remo("completions fish").out, folder.remo("manual").out);
    for verb in ["check", "find", "enumerate", "count", "prove", "decompose", "reduce", "perms"] {
        assert!(script.contains(&format!("-a \"{verb}\"")), "{verb}");
        assert!(page.contains(&format!(".SH \"REMO {}\"", verb.to_uppercase())), "{verb}");
    }
    assert!(script.contains("-l heuristic") && page.contains(r"\-\-heuristic"));
}
