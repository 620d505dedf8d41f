//! The formats that count their vertices from 1: PACE, DIMACS and hMETIS.

use std::io::{self, Write};

use super::{Format, MAX_EDGES, MAX_VERTICES, error_at_end, tail_and_head};
use crate::formats::{Diagnostic, Source};
use crate::graph::{Attribute, Graph};

/// The lines that are neither blank nor comments, trimmed.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let stops = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let all = stops.map(move |stop| &text[std::mem::replace(&mut start, stop + 1)..stop]);
    let counts =
        |line: &&str| !matches!(line.bytes().next(), None | Some(b'c' | b'C' | b'#' | b'%'));
    all.map(str::trim_ascii).filter(counts)
}

/// The words of a line.
pub(super) struct Words<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let end = self.rest.bytes().position(|byte| byte.is_ascii_whitespace());
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest.trim_ascii_start();
        Some(word).filter(|word| !word.is_empty())
    }
}

impl<'a> Words<'a> {
    /// The words of a trimmed line of `source`.
    pub fn new(source: &'a Source, line: &'a str) -> Words<'a> {
        Words { source, rest: line }
    }

    /// Whether the line has no more words.
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Takes the next word if it is `keyword`, in any letter case.
    pub fn take_keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = Words { ..*self };
        let found = ahead.next().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        if found {
            *self = ahead;
        }
        found
    }

    /// The next word, as a number that counts `things`.
    pub fn number_of(&mut self, things: &str, limit: u32) -> Result<u32, Diagnostic> {
        let word = self.next().unwrap_or(self.rest);
        word.parse().ok().filter(|&count| count <= limit).ok_or_else(|| {
            let message = if is_digits(word) {
                format!("{word} {things} are more than the limit of {limit}")
            } else {
                format!("expected the number of {things}")
            };
            self.source.error_in(word, message)
        })
    }

    /// The next word, as one of `count` things that are numbered from 1; the result is from 0.
    #[inline]
    pub fn index(&mut self, thing: &str, count: u32) -> Result<u32, Diagnostic> {
        let word = self.next().unwrap_or(self.rest);
        match word.parse::<u32>() {
            Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
            _ if is_digits(word) => Err(self
                .source
                .error_in(word, format!("there is no {thing} {word}: they go from 1 to {count}"))),
            _ => Err(self.source.error_in(word, format!("expected the number of a {thing}"))),
        }
    }

    fn weight(&mut self) -> Result<&'a str, Diagnostic> {
        let word = self.next().unwrap_or(self.rest);
        word.parse::<f64>()
            .map(|_| word)
            .map_err(|_| self.source.error_in(word, "expected a weight"))
    }

    /// Fails if there is another word.
    #[inline]
    pub fn end(&self) -> Result<(), Diagnostic> {
        if self.is_empty() {
            return Ok(());
        }
        Err(self.source.error_in(self.rest, "expected the end of the line"))
    }

    fn vertices(&mut self, count: u32, ends: &mut Vec<u32>) -> Result<(), Diagnostic> {
        ends.clear();
        while ends.is_empty() || !self.is_empty() {
            ends.push(self.index("vertex", count)?);
        }
        Ok(())
    }
}

/// Whether a word is a natural number, of any size.
pub(super) fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// The format that the problem line names, if the text begins with one.
pub(super) fn recognise(text: &str) -> Option<Format> {
    let words: Vec<&str> = lines(text).next()?.split_ascii_whitespace().take(4).collect();
    let ["p" | "P", kind, _, _] = words[..] else { return None };
    Some(match kind.to_lowercase().as_str() {
        "hs" | "htd" => Format::Hypergraph,
        "edge" | "edges" | "col" | "sp" => Format::Dimacs,
        _ if is_digits(kind) => return None,
        _ => Format::Pace,
    })
}

fn set_weight(attributes: &mut Vec<Attribute>, index: u32, weight: &str) {
    if attributes.is_empty() {
        attributes.push(Attribute::named("weight"));
    }
    attributes[0].set(index, weight);
}

fn from_one(vertices: u32) -> Graph {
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
        let help = "a plain list of edges is read from a file that ends in .edgelist or .txt";
        return Err(source.error_in(header, EXPECTED).help(help));
    }
    let kind = words.next().unwrap_or_default().to_lowercase();
    if ["cnf", "wcnf", "max", "min"].contains(&kind.as_str()) || is_digits(&kind) {
        return Err(source.error_in(header, EXPECTED));
    }
    let mut count = words.number_of("vertices", MAX_VERTICES)?;
    if kind == "ocr" {
        count += words.number_of("vertices", MAX_VERTICES - count)?;
    }
    let promised = words.number_of("edges", MAX_EDGES)?;
    words.end()?;
    let hyper = kind == "hs" || kind == "htd" || source.extension() == "hgr";
    let (mut graph, mut ends, mut lettered) = (from_one(count), Vec::new(), false);
    for line in lines {
        let mut words = Words::new(source, line);
        let letter = line.as_bytes()[0].is_ascii_alphabetic().then(|| words.next()).flatten();
        match letter {
            None if hyper => {
                if kind == "htd" {
                    words.index("hyperedge", promised)?;
                }
                words.vertices(count, &mut ends)?;
                graph.add_edge(&ends);
            }
            None | Some("e" | "E" | "a" | "A") => {
                graph.add_edge(&[words.index("vertex", count)?, words.index("vertex", count)?]);
                graph.directed |= matches!(letter, Some("a" | "A"));
                lettered = letter.is_some();
                if lettered && !words.is_empty() {
                    let edge = graph.edge_count() - 1;
                    set_weight(&mut graph.edge_attributes, edge, words.weight()?);
                }
            }
            Some("n" | "N" | "v" | "V") => {
                let vertex = words.index("vertex", count)?;
                set_weight(&mut graph.vertex_attributes, vertex, words.weight()?);
            }
            Some("p" | "P") => return Err(source.error_in(line, "a second problem line")),
            Some(word) => return Err(source.error_in(word, "expected an edge or a comment")),
        }
        words.end()?;
    }
    // Some of the published DIMACS graphs count each edge in both directions.
    let found = graph.edge_count();
    if !(lettered && !graph.directed && found >= 100 && 2 * u64::from(found) == u64::from(promised))
    {
        check_count(source, header, "edges", promised, found)?;
    }
    Ok(graph)
}

/// Fails unless as many things were found as the header promised.
pub(super) fn check_count(
    source: &Source,
    header: &str,
    things: &str,
    promised: u32,
    found: u32,
) -> Result<(), Diagnostic> {
    if promised == found {
        return Ok(());
    }
    let message = format!("the header promises {promised} {things}, but the file has {found}");
    Err(source.error_in(header, message))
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
