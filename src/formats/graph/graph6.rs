//! McKay's graph6, sparse6 and digraph6: six bits to a printable character.

use std::io::{self, Write};

use super::{Format, MAX_VERTICES, begins, error_at_end, tail_and_head};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;

const HEADERS: [&str; 3] = [">>graph6<<", ">>sparse6<<", ">>digraph6<<"];
const ZERO: u8 = b'?';

/// The format, if the text starts with a header, or with a line that can only be such a graph.
pub(super) fn recognise(text: &str) -> Option<Format> {
    let whole = text.trim_start().lines().next()?.trim_end();
    let line = without_header(whole);
    let body = line.strip_prefix([':', '&']).unwrap_or(line).as_bytes();
    let fits = |(count, rest): (u64, &[u8])| {
        line.starts_with(':') || characters(count, line.starts_with('&')) == rest.len() as u128
    };
    let plausible = body.iter().all(is_digit) && size(body).is_some_and(fits);
    // A list of edges may well start with an isolated vertex `Bo`.
    let alone = || !text.trim().contains([' ', '\t', ',', ';']);
    (line.len() < whole.len() || (plausible && alone())).then_some(if line.starts_with(':') {
        Format::Sparse6
    } else {
        Format::Graph6
    })
}

fn without_header(line: &str) -> &str {
    HEADERS.iter().find(|header| begins(line, header)).map_or(line, |header| &line[header.len()..])
}

fn is_digit(byte: &u8) -> bool {
    (ZERO..=b'~').contains(byte)
}

/// The number of vertices, and the digits after it.
fn size(digits: &[u8]) -> Option<(u64, &[u8])> {
    let (number, rest) = match digits {
        [b'~', b'~', rest @ ..] => rest.split_at_checked(6)?,
        [b'~', rest @ ..] => rest.split_at_checked(3)?,
        _ => digits.split_at_checked(1)?,
    };
    Some((number.iter().fold(0, |value, digit| value << 6 | u64::from(digit - ZERO)), rest))
}

/// The length of the matrix of `count` vertices.
fn characters(count: u64, directed: bool) -> u128 {
    let count = u128::from(count);
    (if directed { count * count } else { count * count.saturating_sub(1) / 2 }).div_ceil(6)
}

/// The bits that sparse6 has for a vertex.
fn vertex_bits(count: u32) -> u32 {
    u32::BITS - count.saturating_sub(1).leading_zeros()
}

/// Reads the one graph of a file.
pub(super) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    let lines = source.text.lines().map(|line| without_header(line.trim()));
    let mut lines = lines.filter(|line| !line.is_empty());
    let line = lines.next().ok_or_else(|| error_at_end(source, "expected a graph"))?;
    if let Some(second) = lines.next() {
        let error = source.error_in(second, "a second graph: a file must hold just one");
        return Err(error.help("give one line at a time, such as on standard input"));
    }
    let body = line.strip_prefix([':', '&']).unwrap_or(line);
    if let Some(at) = body.bytes().position(|byte| !is_digit(&byte)) {
        return Err(source.error_in(&body[at..], "graph6 has only the characters from `?` to `~`"));
    }
    let (count, digits) = size(body.as_bytes())
        .ok_or_else(|| source.error_in(line, "the number of vertices is cut short"))?;
    if count > MAX_VERTICES.into() {
        let message = format!("{count} vertices are more than the limit of {MAX_VERTICES}");
        return Err(source.error_in(line, message));
    }
    let mut graph = Graph::with_vertices(count as u32);
    graph.directed = line.starts_with('&');
    let bit = |digit: u8, at: u8| (digit - ZERO) >> at & 1 == 1;
    let bits = digits.iter().flat_map(|&digit| (0..6).rev().map(move |at| bit(digit, at)));
    if line.starts_with(':') {
        read_sparse(&mut graph, bits);
        return Ok(graph);
    }
    let (expected, found) = (characters(count, graph.directed), digits.len());
    if expected != found as u128 {
        let message = format!("{count} vertices need {expected} characters, and there are {found}");
        return Err(source.error_in(line, message));
    }
    let cells = cells(count as u32, graph.directed);
    cells.zip(bits).filter(|&(_, bit)| bit).for_each(|(ends, _)| graph.add_edge(&ends));
    Ok(graph)
}

/// The cells of the matrix, in the order of their bits.
fn cells(count: u32, directed: bool) -> impl Iterator<Item = [u32; 2]> {
    (0..count).flat_map(move |outer| {
        let ends = move |inner| if directed { [outer, inner] } else { [inner, outer] };
        (0..if directed { count } else { outer }).map(ends)
    })
}

fn read_sparse(graph: &mut Graph, mut bits: impl Iterator<Item = bool>) {
    let (count, mut current) = (graph.vertex_count(), 0);
    while let Some(advance) = bits.next() {
        let append = |value: u32, _| Some(value << 1 | u32::from(bits.next()?));
        let Some(other) = (0..vertex_bits(count)).try_fold(0, append) else { break };
        current += u32::from(advance);
        if current.max(other) >= count {
            break;
        } else if other > current {
            current = other;
        } else {
            graph.add_edge(&[other, current]);
        }
    }
}

fn size_digits(count: u32) -> Vec<u8> {
    let (tildes, digits) = match count {
        0..=62 => (0, 1),
        63..=258_047 => (1, 3),
        _ => (2, 6),
    };
    let digit = |at: u32| ZERO + (u64::from(count) >> (6 * at) & 63) as u8;
    std::iter::repeat_n(b'~', tildes).chain((0..digits).rev().map(digit)).collect()
}

/// Writes one line for nauty's tools: graph6, or digraph6 if the graph is directed.
///
/// An undirected graph with loops or repeated edges, or a large one, is written as sparse6.
pub(crate) fn write_graph6(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    const MAX_MATRIX: u32 = 1 << 15;
    let count = graph.vertex_count();
    if count > MAX_MATRIX {
        return write_sparse6(out, graph);
    }
    let mut matrix = vec![0u8; characters(count.into(), graph.directed) as usize];
    for (tail, head) in graph.edges().map(tail_and_head) {
        let (low, high) = (tail.min(head) as usize, tail.max(head) as usize);
        let at = match graph.directed {
            true => tail as usize * count as usize + head as usize,
            false if low == high => return write_sparse6(out, graph),
            false => high * (high - 1) / 2 + low,
        };
        if matrix[at / 6] & 32 >> (at % 6) != 0 {
            return match graph.directed {
                true => Err(io::Error::other("digraph6 cannot hold repeated arcs")),
                false => write_sparse6(out, graph),
            };
        }
        matrix[at / 6] |= 32 >> (at % 6);
    }
    let mut line = Vec::from_iter(graph.directed.then_some(b'&'));
    line.extend(size_digits(count).into_iter().chain(matrix.iter().map(|bits| ZERO + bits)));
    line.push(b'\n');
    out.write_all(&line)
}

/// Writes one line of sparse6.
pub(super) fn write_sparse6(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    if graph.directed {
        return Err(io::Error::other("sparse6 cannot hold a directed graph"));
    }
    let (count, width) = (graph.vertex_count(), vertex_bits(graph.vertex_count()));
    let pairs = graph.edges().map(tail_and_head);
    let mut edges: Vec<(u32, u32)> = pairs.map(|(a, b)| (a.max(b), a.min(b))).collect();
    edges.sort_unstable();
    let (mut bits, mut current) = (Vec::new(), 0);
    let mut put = |advance: bool, vertex: u32| {
        bits.push(advance);
        bits.extend((0..width).rev().map(|at| vertex >> at & 1 == 1));
    };
    for (high, low) in edges {
        if high > current + 1 {
            put(true, high);
        }
        put(high == current + 1, low);
        current = high;
    }
    // Padding of ones alone would read as a loop at the last vertex.
    let padding = bits.len().next_multiple_of(6) - bits.len();
    if count == 1 << width && current + 2 == count && padding > width as usize {
        bits.push(false);
    }
    bits.resize(bits.len().next_multiple_of(6), true);
    let digit = |six: &[bool]| ZERO + six.iter().fold(0, |value, &bit| value << 1 | u8::from(bit));
    let digits = size_digits(count).into_iter().chain(bits.chunks(6).map(digit));
    out.write_all(&Vec::from_iter([b':'].into_iter().chain(digits).chain([b'\n'])))
}
