//! What each reader makes of its format, and what it refuses.

mod formats;
mod tables;
mod writers;

use super::{read as read_with, *};
use crate::budget::Budget;
use crate::formats::fuzz::mutants;
use crate::graph::decomposition::decompose;

const SAMPLES: [(&str, &str); 11] = [
    ("g.gr", "c a path\np tw 4 3\n1 2\nc more\n2 3\n3 3\n"),
    ("g.col", "P EDGE 3 2\nn 1 7\nE 1 2 5\ne 2 3\n"),
    ("g.hgr", "p hs 4 2\n1 2 3\n4\n"),
    ("m.hgr", "% hMETIS\n2 3 11\n9 1 2 3\n8 2 3\n5\n6\n7\n"),
    ("g.g6", ">>graph6<<DQc\n"),
    ("g.s6", ":Fa@x^\n"),
    (
        "g.graphml",
        r#"<?xml version="1.0"?><graphml><key id="k" for="node" attr.name="w"><default>1</default></key>
        <key id="c" attr.name="c"/><graph edgedefault="directed"><edge source="b" target="a&amp;"/>
        <node id="a&amp;"><data key="k">2</data></node><node id="b"/><hyperedge>
        <data key="c">x &lt; <![CDATA[y]]></data><endpoint node="b"/></hyperedge></graph></graphml>"#,
    ),
    (
        "g.gml",
        "Creator \"x\" # remark\nGraph [ directed 1 node [ id 7 label \"a &amp; b\" at [ x 1 ] ]\n\
         edge [ source 7 target 9 w -2 ] node [ id 9 label \"c\" ] ]",
    ),
    (
        "g.dot",
        "/* c */ Strict DiGraph G { rankdir=LR; node [w=1] a:p:n -> {b; \"c\\\"\" + \"d\" [w=2]} \
         -> <e<i>> [k=3]; subgraph s { edge [k=4] a -> b; -1.5 -> a } // end\n}",
    ),
    ("g.edgelist", "# remark\na b 2\nb\tc {'w': 3, 'k': 'x y'} # more\n\n(0, 1) \"d e\"\nf\n"),
    ("g.csv", "Roads;;\n;;\n\"Km\";FROM;To\n1,5;\"a;\"\"1\"\"\";b\n;;\n2;b;c\n;d;\n"),
];

fn read(source: &Source) -> Result<Graph, Diagnostic> {
    read_with(source, Options::default()).map(|reading| reading.graph)
}

/// The graph on one line: its vertices, and then its edges, each with its attributes.
///
/// `=` is an edge that stands for an arc each way.
fn shown(graph: &Graph) -> String {
    let details = |attributes, index| -> String {
        values(attributes, index).map(|(name, value)| format!("[{name}={value}]")).collect()
    };
    let vertex = |vertex| graph.name(vertex) + &details(&graph.vertex_attributes, vertex);
    let edge = |edge| {
        let ends = Vec::from_iter(graph.ends(edge).iter().map(|&end| graph.name(end)));
        let link = match (graph.is_two_way(edge), graph.directed) {
            (true, _) => "=",
            (_, true) => ">",
            _ => "-",
        };
        ends.join(link) + &details(&graph.edge_attributes, edge)
    };
    let vertices = Vec::from_iter((0..graph.vertex_count()).map(vertex));
    format!(
        "{} / {}",
        vertices.join(" "),
        Vec::from_iter((0..graph.edge_count()).map(edge)).join(" ")
    )
}

fn parsed(name: &str, text: &str) -> String {
    read(&Source::new(name, text)).map_or_else(|error| error.to_string(), |graph| shown(&graph))
}

#[track_caller]
fn assert_refused(result: Result<impl std::fmt::Debug, Diagnostic>, line: usize, cause: &str) {
    let error = result.expect_err(cause);
    assert!(error.place().unwrap().1 == line && error.message().contains(cause), "{error}");
}

#[test]
fn each_format_is_read_by_its_extension_and_by_its_content() {
    let expected = [
        "1 2 3 4 / 1-2 2-3 3-3",
        "1[weight=7] 2 3 / 1-2[weight=5] 2-3",
        "1 2 3 4 / 1-2-3 4",
        "1[weight=5] 2[weight=6] 3[weight=7] / 1-2-3[weight=9] 2-3[weight=8]",
        "0 1 2 3 4 / 0-2 1-3 0-4 3-4",
        "0 1 2 3 4 5 6 / 0-1 0-2 1-2 5-6",
        "b[w=1] a&[w=2] / b>a& b[c=x < y]",
        "a & b[label=a & b] c[label=c] / a & b>c[w=-2]",
        "a[w=1] b[w=1] c\"d[w=2] e<i>[w=1] -1.5[w=1] / a>b[k=3] a>c\"d[k=3] b>e<i>[k=3] \
         c\"d>e<i>[k=3] -1.5>a[k=4]",
        "a b c (0, 1) d e f / a-b[weight=2] b-c[w=3][k=x y] (0, 1)-d e",
        "a;\"1\" b c d / a;\"1\"-b[Km=1,5] b-c[Km=2]",
    ];
    for ((name, text), expected) in SAMPLES.into_iter().zip(expected) {
        assert_eq!(parsed(name, text), expected);
        assert_eq!(parsed(&format!("{}.gz", name.to_uppercase()), text), expected);
        if name != "m.hgr" {
            assert_eq!(parsed("<stdin>", text), expected);
        }
    }
    assert_eq!(parsed("g.d6", "&DI?AO?"), "0 1 2 3 4 / 0>2 0>4 3>1 3>4");
    assert_eq!(parsed("g.hgr", "p htd 3 1\n1 2 3"), "1 2 3 / 2-3");
    assert_eq!(
        parsed("g.gml", "graph [ node [ id 3 label \"x\" ] node [ id 4 ] ]"),
        "3[label=x] 4 / "
    );
}

#[test]
fn the_empty_graph_can_be_written_in_every_format() {
    let xml = "<graphml><graph/></graphml>";
    let texts =
        ["p tw 0 0", "?", ":?", xml, "graph [ ]", "graph {}", "source,target\n", "node1,node2"];
    assert_eq!(parsed("g.edgelist", ""), " / ");
    texts.iter().for_each(|text| assert_eq!(parsed("g", text), " / ", "{text}"));
}

#[test]
fn a_table_gives_the_same_graph_however_it_was_saved() {
    for text in [
        "1,2\n2,3",
        "1;2;\n\n;;\n2 ; 3;\n",
        "sep=|\n1|2\n2|3",
        "\"1\",\"2\"\n\"2\", \"3\"",
        "1\t2\n2\t3",
        "1 2\n2 3",
        "left,right\n1,2\n2,3",
        "#Source,Target\n1,2\n2,3",
        "stop2,stop1\n2,1\n3,2",
        "to,from\n2,1\n3,2",
        "To_ID,From_ID\n2,1\n3,2",
        "My roads\n\nnode1,node2\n1,2\n2,3",
        "Roads, all of them\nsource;target\n1;2\n2;3",
        ",Exported,today\n,,\n,source,target\n,1,2\n,2,3",
    ] {
        assert_eq!(parsed("g.csv", text), "1 2 3 / 1-2 2-3", "{text}");
    }
    for text in ["a,b\nc,d", "u,v\nx,y", "v1,v2\nv3,v4", "Ann,Bob\nBob,Eve", "#a,#b\n#b,#c"] {
        assert_eq!(read(&Source::new("g.csv", text)).unwrap().edge_count(), 2, "{text}");
    }
    assert_eq!(parsed("g.csv", "name1,name2\nAnn Lee,Bob"), "Ann Lee Bob / Ann Lee-Bob");
    assert_eq!(parsed("g.csv", "who,whom,km\nAnn,Bob,3"), "Ann Bob / Ann-Bob[km=3]");
    assert_eq!(parsed("g.txt", "1 2 0,5\n2 3 1,5"), "1 2 3 / 1-2[weight=0,5] 2-3[weight=1,5]");
    assert_eq!(parsed("g.txt", "a -> b\nb -> c 4"), "a b c / a>b b>c[weight=4]");
}

#[test]
fn a_malformed_or_ambiguous_file_gets_its_line_and_cause() {
    let deep = format!("graph {}", "{".repeat(100_000));
    for (name, text, line, cause) in [
        ("g.gr", "", 1, "problem line"),
        ("g.gr", "p tw 4000000000 1", 1, "limit"),
        ("g.gr", "p tw 2 99999999999999999999", 1, "limit"),
        ("g.gr", "c\np tw 3 2\n1 2", 2, "promises 2 edges"),
        ("g.gr", "p tw 3 1\n1 4", 2, "no vertex 4"),
        ("g.gr", "p tw 3 1\n0 1", 2, "no vertex 0"),
        ("g.gr", "p tw 3 1\n1", 2, "number of a vertex"),
        ("g.gr", "p tw 3 1\n1 2 3", 2, "end of the line"),
        ("g.col", "p edge 3 2\ne 1 2", 1, "promises 2 edges"),
        ("g.g6", "~~~~~~~~", 1, "limit"),
        ("g.g6", "DQ", 1, "need 2 characters"),
        ("g.g6", "DQc\nDQc", 2, "second graph"),
        ("g.graphml", "<graphml><graph>\n<node id='a'/>\n</graphml>", 3, "well-formed"),
        ("g.graphml", "<graphml>\n<graph><node id='a'/>", 2, "never closed"),
        (
            "g.graphml",
            "<graphml><graph>\n<edge source='a' target='a'/></graph></graphml>",
            2,
            "no node `a`",
        ),
        ("g.gml", "graph [ node [ id 1 ]\nnode [ id 1 ] ]", 2, "twice"),
        ("g.gml", "graph [ node [ id 1 ]\nedge [ source 1 ] ]", 2, "`target`"),
        ("g.gml", "\ngraph [ node [ id 1 ]", 2, "never closed"),
        ("g.dot", "graph {\na -> b }", 2, "`--`"),
        ("g.dot", "graph {\n1a -- b }", 2, "quotes"),
        ("g.dot", "graph { a }\ngraph { b }", 2, "one graph"),
        ("g.dot", &deep, 1, "nest"),
        ("g.csv", "person,friend\nAnn,Bob", 1, "header or an edge"),
        ("g.csv", "My roads\n1,2", 1, "title or an isolated vertex"),
        ("g.csv", "a,b\nsource,target\nb,c", 1, "title or an edge"),
        ("g.csv", "id,left,right\n1,2,3", 1, "which columns"),
        ("g.csv", "from,to\n1,\"2\n2,3", 2, "never closed"),
        ("g.csv", "from,to\nLee, Ann,Bob", 2, "no column"),
        ("g.csv", "from,to\n1,2\nfrom,to", 3, "repeated"),
        ("g.csv", "from,to\n1,2\nTotal", 3, "one cell"),
        ("g.csv", "a,b\nb,c\nc;d", 3, "one cell"),
        ("g.csv", "from,to\n1,2.0\n2,3.0", 2, "`2.0` is the vertex `2`"),
        ("g.csv", "from,to\n1,2\n2,NaN", 3, "missing value"),
        ("g.csv", "from,to\n11,2\n2,1.1E+01", 3, "another way"),
        ("g.csv", "from,to,km\na,b,2\nAll,,2", 3, "lacks an end"),
        ("<stdin>", "\n", 1, "empty"),
        ("g.csv", "0,1,1\n1,0,0\n1,0,0", 1, "adjacency matrix"),
        ("g.txt", "3 3\n1 2\n2 3\n3 1", 1, "its size"),
        ("g.txt", "1 2 3 4\n1 3", 2, "2 columns"),
        ("g.txt", "%%MatrixMarket matrix\n2 2 1\n1 2", 1, "banner"),
    ] {
        assert_refused(read(&Source::new(name, text)), line, cause);
    }
}

#[test]
fn a_decomposition_is_validated_and_reads_back() {
    let graph = read(&Source::new("g.txt", "a b\nb c\nb d\nb e\nf")).unwrap();
    let (found, mut text) = (decompose(&graph, &Budget::default()).unwrap(), Vec::new());
    write_decomposition(&mut text, &graph, &found).unwrap();
    let source = Source::new("t.td", String::from_utf8(text).unwrap());
    let back = read_decomposition(&source, &graph).unwrap();
    assert_eq!((back.len(), back.width()), (found.len(), 1));
    mutants("t.td", &[&source.text], |source| drop(read_decomposition(source, &graph)));

    let graph = read(&Source::new("g.txt", "a b\nb c")).unwrap();
    for (text, line, cause) in [
        ("s td 1 3 4\nb 1 1 2 3", 1, "the graph has 3"),
        ("s td 4000000000 3 3", 1, "limit"),
        ("s td 2 3 3\nb 1 1 2 3", 1, "promises 2 bags"),
        ("s td 1 2 3\nb 1 1 2 3", 1, "largest bag"),
        ("s td 2 2 3\nb 1 1 2\nb 1 2 3", 3, "second bag"),
        ("s td 1 3 3\nb 1 1 2 2", 2, "twice"),
        ("s td 2 2 3\nb 1 1 2\nb 2 2 3", 2, "no path"),
        ("s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n2 1", 5, "cycle"),
        ("s td 1 2 3\nb 1 1 2", 1, "no bag holds vertex 3 (`c`)"),
        ("s td 2 2 3\nb 1 1 2\nb 2 3\n1 2", 1, "between 2 (`b`) and 3 (`c`)"),
        ("s td 3 2 3\nb 1 1 2\nb 2\nb 3 2 3\n1 2\n2 3", 2, "not in all between"),
    ] {
        assert_refused(read_decomposition(&Source::new("t.td", text), &graph), line, cause);
    }
}

#[test]
fn no_mutant_makes_a_reader_panic() {
    let check = |source: &Source| match read(source) {
        Ok(graph) => assert!(graph.edges().flatten().all(|&end| end < graph.vertex_count())),
        Err(error) => assert!(error.place().is_some()),
    };
    let more = formats::READ.iter().chain(tables::READ).map(|&(name, text, _)| (name, text));
    let (names, texts): (Vec<&str>, Vec<&str>) = SAMPLES.into_iter().chain(more).unzip();
    names.iter().zip(&texts).for_each(|(name, text)| mutants(name, &[text], check));
    mutants("<stdin>", &texts, check);
    for &format in <Format as clap::ValueEnum>::value_variants() {
        mutants("g", &texts, |source| {
            drop(read_with(source, Options { format: Some(format), ..Options::default() }))
        });
    }
    let edges = Source::new("g.txt", "a b\nb c");
    mutants("g.csv", &texts, |source| {
        drop(read_with(&edges, Options { vertices: Some(source), ..Options::default() }));
        drop(read_with(source, Options { ends: Some(["3", "1"]), ..Options::default() }));
    });
}
