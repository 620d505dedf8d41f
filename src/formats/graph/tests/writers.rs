//! Whatever is written reads back as the same graph.

use super::*;
use crate::formats::Files;

const PIECES: [&str; 22] = [
    "a", "b c", "\"", "<", ">", "&", "&amp;", "\\", "\\n", "\n", "\t", " ", "node", "é", ",", ";",
    "#", "7", "1e3", "source", "\u{a0}", "{",
];

fn random_graph(random: &mut fastrand::Rng) -> Graph {
    let (count, wild) = (random.u32(1..=6), random.bool());
    let text = |random: &mut fastrand::Rng| -> String {
        let piece = |random: &mut fastrand::Rng| random.choice(PIECES).unwrap();
        if wild {
            (0..random.usize(1..3)).map(|_| piece(random)).collect()
        } else {
            random.i8(..).to_string()
        }
    };
    let mut graph = Graph::with_vertices(count);
    while graph.names.len() < count as usize {
        let name = text(random).into();
        if !graph.names.contains(&name) {
            graph.names.push(name);
        }
    }
    graph.directed = random.bool();
    (0..random.u32(1..8)).for_each(|_| graph.add_edge(&[random.u32(..count), random.u32(..count)]));
    let edges = graph.edge_count();
    for (columns, count) in
        [(&mut graph.vertex_attributes, count), (&mut graph.edge_attributes, edges)]
    {
        if random.u8(..3) == 0 {
            columns.push(Attribute::named("weight"));
            (0..count).for_each(|index| columns[0].set(index, &text(random)));
        }
    }
    graph
}

/// The vertices and the arcs with their weights, sorted; an undirected edge is an arc each way.
fn meaning(graph: &Graph, directed: bool, named: bool) -> Vec<(Vec<String>, Option<String>)> {
    let name = |&vertex: &u32| if named { graph.name(vertex) } else { vertex.to_string() };
    let weight = |column: Option<&Attribute>, index| column?.get(index).map(str::to_owned);
    let vertex = |vertex| (vec![name(&vertex)], weight(graph.vertex_attribute("weight"), vertex));
    let mut all = Vec::from_iter((0..graph.vertex_count()).map(vertex));
    for (edge, ends) in (0..).zip(graph.edges()) {
        let weight = weight(graph.edge_attribute("weight"), edge);
        all.push((ends.iter().map(name).collect(), weight.clone()));
        if !directed || graph.is_two_way(edge) {
            all.push((ends.iter().rev().map(name).collect(), weight));
        }
    }
    all.sort();
    all
}

#[test]
fn a_written_graph_reads_back_or_is_refused() {
    for name in [
        "g.gr",
        "g.hgr",
        "g.col",
        "g.g6",
        "g.s6",
        "g.graphml",
        "g.gml",
        "g.dot",
        "g.txt",
        "g.csv",
        "g.tsv",
    ] {
        let (format, mut written) = (Format::named(name.as_ref()).unwrap(), 0);
        for seed in 0..300 {
            let (graph, mut bytes) =
                (random_graph(&mut fastrand::Rng::with_seed(seed)), Vec::new());
            if write(&mut bytes, &graph, format).is_err() {
                continue;
            }
            let source = Files::default().decode(name.into(), bytes).unwrap();
            let back = read(&source).unwrap_or_else(|error| panic!("{error}\n{}", source.text));
            let named = !back.names.is_empty();
            let found = meaning(&back, back.directed || format.is_table(), named);
            assert_eq!(found, meaning(&graph, graph.directed, named), "{}", source.text);
            written += 1;
        }
        let least = if matches!(format, Format::GraphMl | Format::Gml) { 300 } else { 50 };
        assert!(written >= least, "{name} took only {written} graphs");
    }
}

#[test]
fn gml_is_ascii_and_declares_parallel_edges() {
    let source = Source::new("g.dot", "graph { é -- b [w=\"1e3\"]; b -- é [w=2.5] }");
    let mut bytes = Vec::new();
    write(&mut bytes, &read(&source).unwrap(), Format::Gml).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert!(
        ["\"&#233;\"", "multigraph 1", "w \"1e3\"", "w 2.5"].iter().all(|part| text.contains(part)),
        "{text}"
    );
}
