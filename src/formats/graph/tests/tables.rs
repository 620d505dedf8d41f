//! What a bare table is taken for, what is refused, and the options that settle it.

use super::*;

/// A file's name and text, with its graph.
pub(super) const READ: &[(&str, &str, &str)] = &[
    ("g.csv", "Pipe,Start Node,End Node\nL0,a,b\nL1,b,c", "a b c / a-b[Pipe=L0] b-c[Pipe=L1]"),
    ("g.csv", "from_date,to_date,from_id,to_id\n1,2,a,b", "a b / a-b[from_date=1][to_date=2]"),
    ("g.csv", "n,Upstream,Downstream\n1,a,b\n2,b,c", "a b c / a-b[n=1] b-c[n=2]"),
    ("g.csv", "0,1\na,b\nb,c", "a b c / a-b b-c"),
    (
        "g.csv",
        "user,item,stars\nann,x,1\nann,y,2\nbo,x,3",
        "ann x y bo / ann-x[stars=1] ann-y[stars=2] bo-x[stars=3]",
    ),
    ("g.csv", "from,to\nCafe\u{301},b\nb,Café", "Cafe\u{301} b / Cafe\u{301}-b b-Cafe\u{301}"),
    (
        "g.csv",
        "Source,Target,Type\na,b,Undirected\nb,a,Directed",
        "a b / a=b[Type=Undirected] b>a[Type=Directed]",
    ),
    (
        "g.txt",
        "0.0e+00 1.0e+01 2.5e+00\n1.0e+01 2.0e+00 1.0e+00",
        "0 10 2 / 0-10[weight=2.5e+00] 10-2[weight=1.0e+00]",
    ),
    ("g.txt", "# w source target\n9 1 2\n8 2 3", "1 2 3 / 1-2[column1=9] 2-3[column1=8]"),
    (
        "g.txt",
        "a b {'k': 'x, \\'y', 'p': (1, 2), 'w': 2}\nb c {}",
        "a b c / a-b[k=x, \\'y][p=(1, 2)][w=2] b-c",
    ),
    ("g.txt", "a -- b\nb -> c", "a b c / a=b b>c"),
    ("g.txt", "3 2\n2\n1 3\n2", "1 2 3 / 1=2 2=3"),
    ("g.txt", "4 2\n1 2 7\n2 4 -1", "1 2 3 4 / 1-2[weight=7] 2-4[weight=-1]"),
    ("g.txt", "4\n2\n0 1\n1 2", "0 1 2 3 / 0-1 1-2"),
    ("g.txt", "a: b, c d\nb: a\nc d: a\ne:", "a b c d e / a=b a=c d"),
    ("g.txt", "a 1\nb {'w': 2}\nb 0", "a b / a-b[w=2]"),
    ("g.adjlist", "# nx\n0 1 2\n1 2\n2", "0 1 2 / 0-1 0-2 1-2"),
    ("g.csv", ",a,b\nb,2.5,0\na,0,2.50", "a b / a=b[weight=2.50]"),
    ("g.csv", "Distances\nkm;a;b;c\na;;1,5;\nb;;;x\nc;;;", "a b c / a>b[weight=1,5] b>c[weight=1]"),
    ("g.csv", ",0,1\n0,0,3\n1,3,0", "0 1 / 0=1[weight=3]"),
    ("g.txt", "\"a\" \"b\"\n\"a\" 0 1\n\"b\" 0 0", "a b / a>b[weight=1]"),
    ("g.csv", "a,b,c,d\n0,1,0,0\n1,0,0,0\n0,0,0,0\n0,0,0,0", "a b c d / a=b[weight=1]"),
    ("g.txt", "0 4 0 0\n4 0 0 0\n0 0 0 2\n0 0 2 0", "0 1 2 3 / 0=1[weight=4] 2=3[weight=2]"),
];

#[test]
fn a_table_is_read_as_what_it_surely_is() {
    for (name, text, expected) in READ {
        assert_eq!(parsed(name, text), *expected, "{text}");
    }
}

/// The options that follow `--` in a text such as `format edges` or `ends 2,3`.
fn options(option: &str) -> Options<'_> {
    match option.split_once(' ') {
        Some(("format", name)) => {
            Options { format: clap::ValueEnum::from_str(name, false).ok(), ..Options::default() }
        }
        Some((_, ends)) => {
            Options { ends: ends.split_once(',').map(Into::into), ..Options::default() }
        }
        None => Options::default(),
    }
}

#[test]
fn a_doubtful_table_is_refused_with_the_option_that_settles_it() {
    for (name, text, option, expected) in [
        ("g.txt", "0 1 2\n1 2\n2", "format adjacency", "0 1 2 / 0-1 0-2 1-2"),
        ("g.txt", "1 2 3\n2 1 3\n3 1 2", "format adjacency", "1 2 3 / 1=2 1=3 2=3"),
        ("g.csv", "a,b,c\nb,c\nc", "format adjacency", "a b c / a-b a-c b-c"),
        ("g.csv", "node,neighbours\na,\"b, c\"\nb,a\nc,a", "format adjacency", "a b c / a=b a=c"),
        ("g.txt", "3 3\n2 3\n1 3\n1 2", "format metis", "1 2 3 / 1=2 1=3 2=3"),
        ("g.txt", "4 3\n1 2\n2 3\n3 1", "format counted", "1 2 3 4 / 1-2 2-3 3-1"),
        ("g.txt", "4 3\n1 2\n2 3\n3 1", "format edges", "4 3 1 2 / 4-3 1-2 2-3 3-1"),
        ("g.txt", "3 3 1\n1 2 5", "format counted", "1 2 3 / 1-2[weight=5]"),
        (
            "g.csv",
            "0,3,5\n3,0,4\n5,4,0",
            "format matrix",
            "0 1 2 / 0=1[weight=3] 0=2[weight=5] 1=2[weight=4]",
        ),
        ("g.csv", "0,2,0\n2,0,0\n0,0,0", "format matrix", "0 1 2 / 0=1[weight=2]"),
        (
            "g.csv",
            "Road,Here,There\nr1,a,b\nr2,b,c",
            "ends 'Here,There'",
            "a b c / a-b[Road=r1] b-c[Road=r2]",
        ),
        (
            "g.csv",
            "k,p,q,km\n1,1,2,9\n2,1,3,9\n3,2,3,9",
            "ends 'p,q'",
            "1 2 3 / 1-2[k=1][km=9] 1-3[k=2][km=9] 2-3[k=3][km=9]",
        ),
        (
            "g.txt",
            "a knows b\nb knows c",
            "ends '1,3'",
            "a b c / a-b[column2=knows] b-c[column2=knows]",
        ),
        ("g.txt", "e 1 2\ne 2 3", "ends '2,3'", "1 2 3 / 1-2[column1=e] 2-3[column1=e]"),
        (
            "g.txt",
            "\"from\" \"to\"\n\"1\" 5 6\n\"2\" 6 7",
            "ends 2,3",
            "5 6 7 / 5-6[column1=1] 6-7[column1=2]",
        ),
        (
            "g.txt",
            "person friend\nAnn Bob",
            "format edges",
            "person friend Ann Bob / person-friend Ann-Bob",
        ),
        ("g.txt", "0.5 0.25\n1.5 2", "format edges", "0.5 0.25 1.5 2 / 0.5-0.25 1.5-2"),
    ] {
        let source = Source::new(name, text);
        let error = read(&source).expect_err(text).to_string();
        let is_left_open = option.starts_with("ends") && error.contains("--ends FROM,TO");
        assert!(error.contains(&format!("--{option}")) || is_left_open, "{error}");
        let settled = read_with(&source, options(&option.replace('\'', ""))).expect(text);
        assert_eq!(shown(&settled.graph), expected);
    }
}

#[test]
fn a_matrix_with_a_flaw_is_refused_at_the_flaw() {
    for (last, flaw) in [("Cy,0,1,0", "no column has"), ("c,0,#REF!,0", "no number")] {
        let source = Source::new("g.csv", format!(",a,b,c\na,0,1,0\nb,1,0,1\n{last}"));
        let error = read(&source).unwrap_err();
        assert!(error.message().contains(flaw) && error.place().unwrap().1 == 4, "{error}");
    }
}

#[test]
fn no_other_format_passes_for_an_edge_list() {
    for text in [
        "LEDA.GRAPH\nstring\nint\n-1\n2\n|{a}|\n|{b}|\n1\n1 2 0 |{4}|",
        "NAME : x\nTYPE : TSP\nNODE_COORD_SECTION\n1 5 6",
        "DL n=2\nformat = edgelist1\ndata:\n1 2",
        "1 Ann\n2 Bob\n#\n1 2",
        "# a\nb\nc 2\n# b\nc",
        "% bip unweighted\n1 1\n1 2",
        "graph TD\nA --> B",
        "edge(1,2).\nedge(2,3).",
        "n = 3;\nm = 2;",
        "(1, 2)\n(2, 3)",
        "[(1, 2), (2, 3)]",
        "[[1, 2], [2, 3]]",
        "a->b\nb->c",
        "1-2\n2-3",
        "a -> b -> c",
        "a -> b, c\nb -> c",
        "Ash Birch Hill {'weight': 4}\nAsh Fir {'weight': 5}",
        "Ash Birch Hill\nAsh Fir",
        "Start Node End Node\n1 2\n2 3",
        "1 0 1 0 0\n1 1 0 0 1\n0 1 1 1 0",
        "0 1 2 3 4 5\n1 2 3 4 5 0",
        "Id,Label,cost\n0,Ash,1\n1,Elm,2",
        "name,x,y\na,1,2\nb,3,4\nc,5,6",
        "v 0 a\nv 1 b\ne 0 1 x",
        "p cnf 2 1\n1 -2 0",
        "This is a note on the graph.\nIt has no edges.",
    ] {
        let result = read(&Source::new("g.txt", text));
        assert!(result.is_err(), "{text}\n{}", shown(&result.unwrap()));
    }
}

#[test]
fn a_table_of_vertices_gives_attributes_and_names() {
    let edges = Source::new("e.csv", "source,target\n1,2\n2,3");
    let with = |table, names| {
        let table = Source::new("v.csv", table);
        read_with(&edges, Options { vertices: Some(&table), names, ..Options::default() })
    };
    let reading = with("Towns\ncost;Id;Label\n2;3;c\n1,5;1;a\n;2;b\n0;4;d", Some("label")).unwrap();
    assert_eq!(
        shown(&reading.graph),
        "a[cost=1,5][Id=1][Label=a] b[Id=2][Label=b] c[cost=2][Id=3][Label=c] d[cost=0][Id=4][Label=d] / a-b b-c"
    );
    assert!(reading.notes[0].contains("isolated vertices: 1"));
    assert!(with("id,c\n1,5", None).unwrap().notes[0].contains("no row for 2"));
    assert_refused(with("id,c\n1,5\n1,6", None), 3, "second row");
    assert_refused(with("1,5\n2,6", None), 1, "header");
    assert_refused(with("id,c\nx,5", None), 1, "no column");
    assert!(with("id,c\n1,a\n2,a\n3,b", Some("c")).unwrap_err().message().contains("shares"));
}
