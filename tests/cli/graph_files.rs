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
