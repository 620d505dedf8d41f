//! The formats that have a definition, with the corners in which readers tend to differ.

use super::*;

/// A file's name and text, with its graph. Graphviz, nauty, NetworkX and igraph agree on theirs.
pub(super) const READ: &[(&str, &str, &str)] = &[
    (
        "g.gr",
        "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 0.5\nEND\n\nSECTION Terminals\nTerminals 1\nT 3\nEND\n\
         SECTION Tree Decomposition\ns td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\nEND\nEOF\n",
        "1 2 3[terminal=1] / 1-2[weight=4] 2-3[weight=0.5]",
    ),
    (
        "g.stp",
        "33D32945 STP File\nSection Comment\nName \"x\"\nEnd\nSection Graph\nNodes 2\nArcs 1\nA 2 1 3\nEnd\n\
         Section Terminals\nTerminals 1\nRootP 2\nTP 1 9\nEnd\nSection Coordinates\nDD 1 5 -6\nEnd\nEOF",
        "1[terminal=1][prize=9][x=5][y=-6] 2[root=1] / 2>1[weight=3]",
    ),
    ("g.graph", "% c\n4 2\n\n3\n2 4\n3\n", "1 2 3 4 / 2=3 3=4"),
    (
        "g.graph",
        "2 1 011 2\n5 6 2 9\n7 8 1 9\n",
        "1[weight=5][weight2=6] 2[weight=7][weight2=8] / 1=2[weight=9]",
    ),
    ("g.metis", "3 3 0\n2\n3\n1\n", "1 2 3 / 1>2 2>3 3>1"),
    ("g.graph", "p edge 2 1\ne 1 2", "1 2 / 1-2"),
    (
        "g.txt",
        "%%MatrixMarket matrix coordinate real symmetric\n%\n3 3 2\n2 1 1e-1\n3 3 2\n",
        "1 2 3 / 1=2[weight=1e-1] 3=3[weight=2]",
    ),
    ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n2 1\n1 2\n", "1 2 3 / 1=2"),
    (
        "g.mtx",
        "%%MatrixMarket matrix array integer general\n2 2\n0\n7\n0\n0\n",
        "1 2 / 2>1[weight=7]",
    ),
    (
        "g.net",
        "*Network n\n*Vertices 3\n1 \"a b\" 0.1 0.2 box cost 4\n2 c\n3 d\n*Arcs :1 \"r\"\n1 2 2.5 l go\n*Edgeslist\n3 1 2",
        "a b[label=a b][x=0.1][y=0.2][cost=4] c[label=c] d[label=d] / a b>c[weight=2.5][label=go] d=a b d=c",
    ),
    ("g.net", "*vertices 3 1\n*matrix\n0 2", "1 2 3 / 1-3[weight=2]"),
    (
        "g.xml",
        r#"<?xml version="1.0"?><gexf><graph defaultedgetype="directed"><attributes class="node">
        <attribute id="0" title="cost"><default>1</default></attribute></attributes><nodes>
        <node id="a" label="A"><viz:position x="1" y="2"/></node><node id="b"><attvalues>
        <attvalue for="0" value="5"/></attvalues></node></nodes><edges><edge source="a" target="b" weight="2.0"/>
        <edge source="b" target="a" type="undirected"/></edges></graph></gexf>"#,
        "a[cost=1][label=A][x=1][y=2] b[cost=5] / a>b[weight=2.0] b=a",
    ),
    (
        "g.json",
        r#"{"directed": true, "graph": {}, "nodes": [{"id": [0, 1], "t": true}, {"id": "\u00e9", "n": null}],
        "links": [{"source": [0,1], "target": "é", "weight": 0.10}]}"#,
        "[0,1][t=true] é / [0,1]>é[weight=0.10]",
    ),
    (
        "g",
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": "a"}]}"#,
        "0[name=a] 1[name=b] / 1-0",
    ),
    (
        "g.cyjs",
        r#"{"elements": {"nodes": [{"data": {"id": "a"}, "position": {"x": 1}}],
        "edges": [{"data": {"source": "a", "target": "a"}}]}}"#,
        "a[x=1] / a-a",
    ),
    (
        "g.json",
        r#"{"nodes": [{"id": 1}, {"id": 2}], "adjacency": [[{"id": 2, "w": 3}], [{"id": 1, "w": 3}]]}"#,
        "1 2 / 1-2[w=3]",
    ),
    (
        "g.graphml",
        r#"<graphml><graph edgedefault="undirected"><node id="a"/><node id="b"/><edge source="a" target="b"/>
        <edge source="b" target="a" directed="1"/></graph></graphml>"#,
        "a b / a=b b>a",
    ),
    (
        "g.graphml",
        r#"<graphml><graph edgedefault="directed"><node id="a"><data key="d"><y:Geometry x="1" y="2"/>
        <y:NodeLabel>Ash</y:NodeLabel></data></node><edge source="a" target="a" directed="0"/></graph></graphml>"#,
        "a[x=1][y=2][label=Ash][d=Ash] / a=a",
    ),
    (
        "g.dot",
        "graph { subgraph x { subgraph s { a } } subgraph y { subgraph s { b } -- c } }",
        "a b c / b-c",
    ),
    (
        "g.dot",
        "graph { subgraph s { node [c=red]; a } subgraph s { b } -- c }",
        "a[c=red] b[c=red] c / a-c b-c",
    ),
    ("g.dot", "graph { a -- b [key=k]; b -- a [key=k w=2]; a -- b }", "a b / a-b[key=k][w=2] a-b"),
    (
        "g.dot",
        r#"graph { "a\\b" -- "a\b"; c [pos="1,2!"] }"#,
        r"a\\b a\b c[pos=1,2!][x=1][y=2] / a\\b-a\b",
    ),
    (
        "g.gml",
        "graph [ node [ id 1 label \"&eacute; & &#98;\" graphics [ x 1.5 w 2 ] ] node [ id 2 label \"b\" ] \
         edge [ source 01 target +2 ] ]",
        "é & b[x=1.5][label=é & b] b[label=b] / é & b-b",
    ),
    ("g.s6", ":@^", "0 / 0-0"),
    (
        "g.col",
        "p edge 2 1\nn 1 5\nd 2 L2\nv 1 0.5 0.25\nx foo 1\ne 1 2",
        "1[weight=5][x=0.5][y=0.25] 2 / 1-2",
    ),
    ("g.clq", "p edge 2 0\nv 1 5\nv 2 6", "1[weight=5] 2[weight=6] / "),
    ("g", "p max 2 1\nn 1 s\nn 2 t\na 1 2 7", "1[source=1] 2[sink=1] / 1>2[weight=7]"),
    ("g.gr", "p ocr 1 1 1 1\n2\n1\n1 2", "1 2 / 1-2"),
    (
        "g.json",
        r#"{"edges": [{"source": "NaN", "target": "b", "v1": NaN, "v2": -Infinity}]}"#,
        "NaN b / NaN-b[v1=-][v2=-inf]",
    ),
];

#[test]
fn each_corner_is_read_as_its_format_defines_it() {
    for (name, text, expected) in READ {
        assert_eq!(parsed(name, text), *expected, "{text}");
    }
}

#[test]
fn a_decomposition_in_the_file_is_a_candidate_if_it_is_valid() {
    let reading = |text: &str| read_with(&Source::new("g", text), Options::default()).unwrap();
    assert_eq!(reading(READ[0].1).graph.candidate.unwrap().width(), 1);
    let flawed = reading(&READ[0].1.replace("b 2 2 3", "b 2 3"));
    assert!(flawed.graph.candidate.is_none() && flawed.notes[0].contains("no bag holds"));
}

#[test]
fn a_file_that_breaks_its_definition_is_refused() {
    let banner = |rest| format!("%%MatrixMarket matrix coordinate real symmetric\n{rest}");
    for (name, text, line, cause) in [
        ("g.stp", "SECTION Graph\nNodes 2\nEdges 2\nE 1 2 1\nEND", 3, "promises 2 edges"),
        ("g.stp", "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 1", 1, "no `END`"),
        (
            "g.stp",
            "SECTION Graph\nNodes 2\nEND\nSECTION Terminals\nTerminals 2\nT 1\nEND",
            5,
            "promises 2",
        ),
        ("g.graph", "3 1\n2\n3\n\n", 2, "does not list"),
        ("g.graph", "2 1 1\n2 5\n1 6", 2, "does not list"),
        ("g.graph", "3 2\n2\n1\n", 1, "promises"),
        ("g.graph", "1 2\n2 3\n3 1", 2, "no vertex"),
        ("g.mtx", &banner("2 3 1\n1 1 1"), 2, "square"),
        ("g.mtx", &banner("2 2 2\n1 2 1\n2 1 1"), 4, "already"),
        ("g.mtx", &banner("2 2 2\n1 2 1"), 2, "promises"),
        ("g.mtx", "%%MatrixMarket matrix coordinate complex hermitian\n1 1 0", 1, "real"),
        ("g.net", "*Vertices 2\n*Edges\n1 3", 3, "no vertex 3"),
        ("g.net", "*Vertices 1\n*Vertices 1", 2, "expected"),
        ("g.json", "{\"nodes\": [\n}", 2, "not JSON"),
        ("g.json", "{\"nodes\": [1],\n\"edges\": [[1, 2]]}", 2, "no node `2`"),
        ("g.json", "{\"a\": [\"b\"]}", 1, "expected {"),
        ("g.xml", "<?xml version='1.0'?>\n<gxl/>", 2, "neither GraphML nor GEXF"),
        ("g.graphml", "<graphml>\n<graph edgedefault='both'/></graphml>", 2, "`directed` or"),
        ("g.col", "p edge 1 0\nn 1 2\nn 1 3", 3, "already 2"),
    ] {
        assert_refused(read(&Source::new(name, text)), line, cause);
    }
}
