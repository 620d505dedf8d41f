//! Tree decompositions in PACE's `.td` form.

use std::io::{self, Write};

use super::numbered::write_names;
use super::words::{Words, check_count, lines};
use super::{MAX_EDGES, MAX_VERTICES, error_at_end};
use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;
use crate::graph::decomposition::{Decomposition, Flaw};

/// A bag as the file gives it.
struct Bag<'a> {
    number: u32,
    line: &'a str,
    members: std::ops::Range<usize>,
}

/// Reads a decomposition of `graph` in PACE `.td` form, and validates it.
///
/// Vertex `i` of the file is the `i`th vertex of the graph, whatever its name.
pub(crate) fn read_decomposition(
    source: &Source,
    graph: &Graph,
) -> Result<Decomposition, Diagnostic> {
    read_part(source, &source.text, graph)
}

/// Reads the decomposition in `text`, which is a part of the source.
pub(super) fn read_part(
    source: &Source,
    text: &str,
    graph: &Graph,
) -> Result<Decomposition, Diagnostic> {
    const EXPECTED: &str = "expected the line `s td BAGS LARGEST_BAG VERTICES`";
    let mut lines = lines(text);
    let header = lines.next().ok_or_else(|| error_at_end(source, EXPECTED))?;
    let mut words = Words::new(source, header);
    if !(words.take_keyword("s") && words.take_keyword("td")) {
        return Err(source.error_in(header, EXPECTED));
    }
    let count = words.number_of("bags", MAX_EDGES)?;
    let largest = words.number_of("vertices in a bag", MAX_VERTICES)?;
    let vertices = words.number_of("vertices", MAX_VERTICES)?;
    words.end()?;
    if vertices != graph.vertex_count() {
        let message =
            format!("this is for {vertices} vertices, and the graph has {}", graph.vertex_count());
        return Err(source.error_in(header, message));
    }
    let (mut bags, mut members, mut links) = (Vec::new(), Vec::new(), Vec::new());
    for line in lines {
        let mut words = Words::new(source, line);
        if words.take_keyword("b") {
            let (number, start) = (words.index("bag", count)?, members.len());
            while !words.is_empty() {
                members.push(words.index("vertex", vertices)?);
            }
            members[start..].sort_unstable();
            if let Some(pair) = members[start..].windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(source.error_in(line, format!("this bag has {} twice", pair[0] + 1)));
            }
            bags.push(Bag { number, line, members: start..members.len() });
        } else {
            links.push(([words.index("bag", count)?, words.index("bag", count)?], line));
            words.end()?;
        }
    }
    bags.sort_by_key(|bag| bag.number);
    if let Some(pair) = bags.windows(2).find(|pair| pair[0].number == pair[1].number) {
        return Err(source.error_in(pair[1].line, "a second bag with this number"));
    }
    check_count(source, header, "bags", count, bags.len() as u32)?;
    let found = bags.iter().map(|bag| bag.members.len() as u32).max().unwrap_or(0);
    check_count(source, header, "vertices in the largest bag", largest, found)?;

    let order = rooted(source, &bags, &links)?;
    let mut position = vec![0; bags.len()];
    (0..).zip(&order).for_each(|(at, &(bag, _))| position[bag as usize] = at);
    let mut decomposition = Decomposition::default();
    for &(bag, parent) in &order {
        decomposition.push(&members[bags[bag as usize].members.clone()], position[parent as usize]);
    }
    if bags.is_empty() {
        decomposition.push(&[], 0);
    }
    let Err(flaw) = decomposition.validate(graph) else { return Ok(decomposition) };
    Err(explain(source, graph, flaw, header, |bag| &bags[order[bag as usize].0 as usize]))
}

/// Each bag with its parent, in postorder, if the links make a tree. The root is the last leaf.
fn rooted(
    source: &Source,
    bags: &[Bag<'_>],
    links: &[([u32; 2], &str)],
) -> Result<Vec<(u32, u32)>, Diagnostic> {
    let mut around = vec![smallvec::SmallVec::<[u32; 4]>::new(); bags.len()];
    for (link, (ends, _)) in (0..).zip(links) {
        ends.iter().for_each(|&end| around[end as usize].push(link));
    }
    let Some(last) = bags.len().checked_sub(1) else { return Ok(Vec::new()) };
    let root = around.iter().rposition(|links| links.len() == 1).unwrap_or(last) as u32;
    let mut seen = vec![false; bags.len()];
    seen[root as usize] = true;
    let (mut order, mut stack) = (Vec::new(), vec![(root, root, u32::MAX)]);
    while let Some((bag, parent, arrival)) = stack.pop() {
        order.push((bag, parent));
        for &link in around[bag as usize].iter().filter(|&&link| link != arrival) {
            let ([first, second], line) = links[link as usize];
            let child = first ^ second ^ bag;
            if std::mem::replace(&mut seen[child as usize], true) {
                return Err(source.error_in(line, "the bags are not a tree: this closes a cycle"));
            }
            stack.push((child, bag, link));
        }
    }
    if let Some(lost) = seen.iter().position(|seen| !seen) {
        let message =
            format!("the bags are not a tree: no path joins this one to bag {}", root + 1);
        return Err(source.error_in(bags[lost].line, message));
    }
    order.reverse();
    Ok(order)
}

fn explain<'a>(
    source: &Source,
    graph: &Graph,
    flaw: Flaw,
    header: &str,
    bag: impl Fn(u32) -> &'a Bag<'a>,
) -> Diagnostic {
    let vertex = |&vertex: &u32| match ((vertex + 1).to_string(), graph.name(vertex)) {
        (number, name) if number == name => number,
        (number, name) => format!("{number} (`{name}`)"),
    };
    match flaw {
        Flaw::MissingVertex(missing) => {
            source.error_in(header, format!("no bag holds vertex {}", vertex(&missing)))
        }
        Flaw::MissingEdge(edge) => {
            let ends: Vec<String> = graph.ends(edge).iter().map(vertex).collect();
            source.error_in(header, format!("no bag holds the edge between {}", ends.join(" and ")))
        }
        Flaw::Disconnected { vertex: torn, bags: [first, second] } => {
            let (torn, other) = (vertex(&torn), bag(second).number + 1);
            let message =
                format!("vertex {torn} is here and in bag {other}, but not in all between");
            source.error_in(bag(first).line, message)
        }
    }
}

/// Writes a decomposition of `graph`. Comments give the names of the vertices, if they have any.
pub(crate) fn write_decomposition(
    out: &mut dyn Write,
    graph: &Graph,
    decomposition: &Decomposition,
) -> io::Result<()> {
    let bags = 0..decomposition.len();
    let largest = bags.clone().map(|bag| decomposition.bag(bag).len()).max().unwrap_or(0);
    writeln!(out, "s td {} {largest} {}", bags.len(), graph.vertex_count())?;
    write_names(out, graph)?;
    for bag in bags.clone() {
        write!(out, "b {}", bag + 1)?;
        decomposition.bag(bag).iter().try_for_each(|vertex| write!(out, " {}", vertex + 1))?;
        writeln!(out)?;
    }
    let mut links = bags.filter_map(|bag| Some((bag, decomposition.parent(bag)?)));
    links.try_for_each(|(bag, parent)| writeln!(out, "{} {}", bag + 1, parent + 1))
}
