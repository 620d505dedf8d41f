//! The formats that count their vertices from 1: PACE, DIMACS, hMETIS and counted lists of edges.

use std::io::{self, Write};

use super::builder::{Builder, Owner};
use super::words::{Words, check_count, is_digits, lines, plain_lines};
use super::{Format, MAX_EDGES, MAX_VERTICES, error_at_end, tail_and_head};
use crate::formats::{Diagnostic, Source};
use crate::graph::{Attribute, Graph};

/// The format that the problem line names, if the text begins with one.
pub(super) fn recognise(text: &str) -> Option<Format> {
    let words: Vec<&str> = lines(text).next()?.split_ascii_whitespace().take(4).collect();
    let ["p" | "P", kind, _, _] = words[..] else { return None };
    Some(match kind.to_lowercase().as_str() {
        "hs" | "htd" => Format::Hypergraph,
        "edge" | "edges" | "col" | "sp" | "max" => Format::Dimacs,
        _ if is_digits(kind) => return None,
        _ => Format::Pace,
    })
}

/// Sets a value of the one attribute, `weight`.
pub(super) fn set_weight(attributes: &mut Vec<Attribute>, index: u32, weight: &str) {
    if attributes.is_empty() {
        attributes.push(Attribute::named("weight"));
    }
    attributes[0].set(index, weight);
}

/// Isolated vertices that are called 1, 2, …
pub(super) fn from_one(vertices: u32) -> Graph {
    let mut graph = Graph::with_vertices(vertices);
    graph.first_number = 1;
    graph
}

/// Reads a file with a problem line.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    const EXPECTED: &str = "expected the problem line, such as `p tw VERTICES EDGES`";
    let mut lines = lines(&source.text);
    let header = lines.next().ok_or_else(|| error_at_end(source, EXPECTED))?;
    let mut words = Words::new(source, header);
    if !words.take_keyword("p") {
        let help = "--format edges reads a plain list of edges";
        return Err(source.error_in(header, EXPECTED).help(help));
    }
    let kind = words.next().unwrap_or_default().to_lowercase();
    if ["cnf", "wcnf", "sat", "min", "asn"].contains(&kind.as_str()) || is_digits(&kind) {
        return Err(source.error_in(header, EXPECTED));
    }
    let mut count = words.number_of("vertices", MAX_VERTICES)?;
    if kind == "ocr" {
        count += words.number_of("vertices", MAX_VERTICES - count)?;
    }
    let promised = words.number_of("edges", MAX_EDGES)?;
    if kind == "ocr" && !words.is_empty() {
        // A cutwidth, and an order of the vertices that attains it.
        words.number_of("edges in a cut", u32::MAX)?;
        for line in lines.by_ref().take(count as usize) {
            let mut words = Words::new(source, line);
            words.index("vertex", count).and_then(|_| words.end())?;
        }
    }
    words.end()?;
    let hyper = kind == "hs" || kind == "htd" || source.extension() == "hgr";
    let mut builder = Builder::on(source, from_one(count));
    let (mut ends, mut lettered, mut descriptors) = (Vec::new(), false, Vec::new());
    for line in lines {
        let (mut words, graph) = (Words::new(source, line), &mut builder.graph);
        let letter = line.as_bytes()[0].is_ascii_alphabetic().then(|| words.next()).flatten();
        match letter {
            None if hyper => {
                if kind == "htd" {
                    words.index("hyperedge", promised)?;
                }
                words.vertices(count, &mut ends)?;
                graph.add_edge(&ends);
            }
            None => graph.add_edge(&[words.index("vertex", count)?, words.index("vertex", count)?]),
            Some(letter @ ("e" | "E" | "a" | "A")) => {
                let ends = [words.index("vertex", count)?, words.index("vertex", count)?];
                let edge = builder.edge(&ends, line)?;
                builder.direct(edge, letter.eq_ignore_ascii_case("a"));
                lettered = true;
                if !words.is_empty() {
                    set_weight(&mut builder.graph.edge_attributes, edge, words.weight()?);
                }
            }
            Some("n" | "N" | "v" | "V" | "d" | "D" | "x" | "X") => {
                descriptors.push(line);
                continue;
            }
            Some("p" | "P") => return Err(source.error_in(line, "a second problem line")),
            Some(word) => return Err(source.error_in(word, "expected an edge or a comment")),
        }
        words.end()?;
    }
    describe(source, &mut builder, &descriptors, kind == "max")?;
    let graph = builder.finish()?;
    // Some of the published DIMACS graphs count each edge in both directions.
    let found = graph.edge_count();
    if !(lettered && !graph.directed && found >= 100 && 2 * u64::from(found) == u64::from(promised))
    {
        check_count(source, header, "edges", promised, found)?;
    }
    Ok(graph)
}

/// Reads DIMACS's descriptors: `n` gives a weight, or an end of a flow, and `v` coordinates.
///
/// Files of weighted cliques put the weights on `v` lines, and have no other descriptors.
fn describe(
    source: &Source,
    builder: &mut Builder<'_>,
    lines: &[&str],
    is_flow: bool,
) -> Result<(), Diagnostic> {
    let is_weight =
        |line: &&str| line.starts_with(['v', 'V']) && line.split_whitespace().count() == 3;
    let (all_weights, count) = (lines.iter().all(is_weight), builder.graph.vertex_count());
    for &line in lines.iter().filter(|line| line.starts_with(['n', 'N', 'v', 'V'])) {
        let mut words = Words::new(source, line[1..].trim_ascii_start());
        let vertex = words.index("vertex", count)?;
        let mut set = |name, value| builder.set_once(vertex, name, value, line);
        if line.starts_with(['v', 'V']) && !all_weights {
            for name in ["x", "y", "z"].into_iter().take(Words::new(source, line).count() - 2) {
                set(name, words.weight()?)?;
            }
            continue;
        } else if is_flow && words.take_keyword("s") {
            set("source", "1")?;
        } else if is_flow && words.take_keyword("t") {
            set("sink", "1")?;
        } else {
            set("weight", words.weight()?)?;
        }
        words.end()?;
    }
    Ok(())
}

/// Reads `VERTICES [EDGES]` and then the edges, perhaps with weights, as Gset and textbooks have it.
///
/// The vertices count from 0 if that number occurs, and else from 1.
pub(super) fn read_counted(source: &Source) -> Result<Graph, Diagnostic> {
    let mut lines = plain_lines(&source.text).peekable();
    let header =
        lines.next().ok_or_else(|| error_at_end(source, "expected the number of vertices"))?;
    let mut words = Words::new(source, header);
    let count = words.number_of("vertices", MAX_VERTICES)?;
    match words.is_empty() {
        true => words = Words::new(source, lines.next_if(|line| is_digits(line)).unwrap_or("")),
        // The size of a square matrix is given twice.
        false if header.split_ascii_whitespace().count() == 3 => {
            let columns = words.number_of("vertices", MAX_VERTICES)?;
            check_count(source, header, "vertices", columns, count)?;
        }
        false => {}
    }
    let promised = (!words.is_empty()).then(|| words.number_of("edges", MAX_EDGES)).transpose()?;
    words.end()?;
    let mut builder = Builder::on(source, Graph::with_vertices(count));
    let lines: Vec<&str> = lines.collect();
    let has_zero = |line: &&str| line.split_ascii_whitespace().take(2).any(|word| word == "0");
    let first = u32::from(!lines.iter().any(has_zero));
    builder.graph.first_number = first;
    for line in lines {
        let mut words = Words::new(source, line);
        let mut end = || match first {
            0 if count > 0 => words.number_of("a vertex", u32::MAX).and_then(|vertex| {
                let error =
                    || source.error_in(line, format!("the vertices go from 0 to {}", count - 1));
                (vertex < count).then_some(vertex).ok_or_else(error)
            }),
            _ => words.index("vertex", count),
        };
        let edge = builder.edge(&[end()?, end()?], line)?;
        if !words.is_empty() {
            builder.set(Owner::Edge(edge), "weight", words.weight()?, line)?;
        }
        words.end()?;
    }
    let found = builder.graph.edge_count();
    check_count(source, header, "edges", promised.unwrap_or(found), found)?;
    builder.finish()
}

/// Reads an hMETIS file: `EDGES VERTICES [WEIGHTS]`, the edges, and perhaps the vertices' weights.
pub(super) fn read_hmetis(source: &Source) -> Result<Graph, Diagnostic> {
    let mut lines = lines(&source.text);
    let Some(header) = lines.next().filter(|line| line.as_bytes()[0].is_ascii_digit()) else {
        return read(source);
    };
    let mut words = Words::new(source, header);
    let promised = words.number_of("edges", MAX_EDGES)?;
    let mut graph = from_one(words.number_of("vertices", MAX_VERTICES)?);
    let weights = words.next().unwrap_or("0");
    if !["0", "1", "10", "11"].contains(&weights) {
        return Err(source.error_in(weights, "expected 0, 1, 10 or 11, for the kinds of weights"));
    }
    words.end()?;
    let (mut ends, mut weighed) = (Vec::new(), 0);
    for line in lines {
        let (mut words, edge) = (Words::new(source, line), graph.edge_count());
        if edge == promised && weights.len() == 2 {
            set_weight(&mut graph.vertex_attributes, weighed, words.weight()?);
            weighed += 1;
            words.end()?;
            continue;
        }
        if weights.ends_with('1') {
            set_weight(&mut graph.edge_attributes, edge, words.weight()?);
        }
        words.vertices(graph.vertex_count(), &mut ends)?;
        graph.add_edge(&ends);
    }
    check_count(source, header, "edges", promised, graph.edge_count())?;
    if weights.len() == 2 {
        check_count(source, header, "weights of vertices", graph.vertex_count(), weighed)?;
    }
    Ok(graph)
}

/// Writes the names of the vertices as comments, unless they are their numbers from 1.
pub(super) fn write_names(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    if graph.names.is_empty() && graph.first_number == 1 {
        return Ok(());
    }
    (0..graph.vertex_count()).try_for_each(|vertex| {
        let name = graph.name(vertex).replace(char::is_control, " ");
        writeln!(out, "c vertex {} is {name}", vertex + 1)
    })
}

/// Writes a graph in one of the formats with a problem line.
pub(super) fn write(out: &mut dyn Write, graph: &Graph, format: Format) -> io::Result<()> {
    let (kind, letter) = match format {
        Format::Hypergraph if graph.directed => {
            return Err(io::Error::other("an .hgr file cannot hold a directed graph"));
        }
        Format::Hypergraph => ("hs", ""),
        _ if graph.directed => ("sp", "a "),
        Format::Dimacs => ("edge", "e "),
        _ => ("tw", ""),
    };
    write_names(out, graph)?;
    writeln!(out, "p {kind} {} {}", graph.vertex_count(), graph.edge_count())?;
    let weighs = |text: &&str| !letter.is_empty() && text.parse::<f64>().is_ok();
    if let Some(weights) = graph.vertex_attribute("weight") {
        for vertex in 0..graph.vertex_count() {
            if let Some(weight) = weights.get(vertex).filter(weighs) {
                writeln!(out, "n {} {weight}", vertex + 1)?;
            }
        }
    }
    let weights = graph.edge_attribute("weight");
    for (edge, ends) in (0..).zip(graph.edges()) {
        if format == Format::Hypergraph {
            let numbers: Vec<String> = ends.iter().map(|end| (end + 1).to_string()).collect();
            writeln!(out, "{}", numbers.join(" "))?;
            continue;
        }
        let (tail, head) = tail_and_head(ends);
        write!(out, "{letter}{} {}", tail + 1, head + 1)?;
        match weights.and_then(|weights| weights.get(edge)).filter(weighs) {
            Some(weight) => writeln!(out, " {weight}")?,
            None => writeln!(out)?,
        }
    }
    Ok(())
}
