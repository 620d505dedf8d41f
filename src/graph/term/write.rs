//! The stages between a tree decomposition and the automaton, as text.

use std::io::{self, Write};

use super::{Marked, Operation, Term};
use crate::graph::Graph;

impl Term {
    /// A mark from 0 to the width for each vertex; vertices that are marked together differ.
    ///
    /// In the reverse order of forgetting, each vertex takes the least mark that its bag has left.
    /// A vertex then has the same mark on both sides of a composition, so nothing is renamed.
    fn marks(&self) -> Vec<u32> {
        let (mut marked, mut bags) = (Marked::default(), Vec::new());
        for &operation in &self.operations {
            marked.apply(operation);
            if let Operation::Forget(vertex) = operation {
                bags.push((vertex, marked.top.clone()));
            }
        }
        let mut marks = vec![0; self.vertices.len()];
        for (vertex, bag) in bags.into_iter().rev() {
            let taken = |mark: &u32| bag.iter().any(|&other| marks[other as usize] == *mark);
            marks[vertex as usize] = (0..).find(|mark| !taken(mark)).unwrap_or_default();
        }
        marks
    }

    /// Writes the mark of each vertex, and then its name.
    pub fn write_marks(&self, out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
        let mut marks: Vec<(u32, u32)> = (0..).zip(self.marks()).collect();
        marks.sort_unstable_by_key(|&(vertex, _)| self.vertex(vertex));
        marks
            .iter()
            .try_for_each(|&(vertex, mark)| writeln!(out, "{mark} {}", self.name(graph, vertex)))
    }

    /// Writes the term in postfix order, one operation on marks a line, with names in comments.
    pub fn write(&self, out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
        let marks = self.marks();
        let mark = |vertex: u32| marks[vertex as usize];
        self.operations.iter().try_for_each(|&operation| match operation {
            Operation::Empty => writeln!(out, "empty"),
            Operation::Vertex(vertex) => {
                writeln!(out, "vertex {} // {}", mark(vertex), self.name(graph, vertex))
            }
            Operation::Edge(edge) => {
                let ends = self.ends(edge).iter().map(|&end| format!(" {}", mark(end)));
                writeln!(out, "edge{}", ends.collect::<String>())
            }
            Operation::Forget(vertex) => writeln!(out, "forget {}", mark(vertex)),
            Operation::Parallel => writeln!(out, "parallel"),
        })
    }

    /// Writes the nice decomposition, children first: a node's number, kind, children and bag.
    pub fn write_nice(&self, out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
        let names = |vertices: &[u32]| {
            vertices.iter().map(|&vertex| self.name(graph, vertex)).collect::<Vec<_>>().join(", ")
        };
        let mut count = 0;
        let mut node = |kind: String, bag: &[u32]| {
            let mut bag = bag.to_vec();
            bag.sort_unstable_by_key(|&vertex| self.vertex(vertex));
            count += 1;
            writeln!(out, "{count}: {kind} {{{}}}", names(&bag)).map(|()| count)
        };
        let (mut marked, mut roots) = (Marked::default(), Vec::<u64>::new());
        for &operation in &self.operations {
            let mut child = || roots.pop().expect("an operation has its operands");
            let kind = match operation {
                Operation::Empty => "leaf".to_owned(),
                Operation::Vertex(new) => format!("introduce {} over {}", names(&[new]), child()),
                Operation::Edge(edge) => {
                    format!("edge ({}) over {}", names(self.ends(edge)), child())
                }
                Operation::Forget(old) => format!("forget {} over {}", names(&[old]), child()),
                Operation::Parallel => {
                    // The children of a join have equal bags, so each gains what it lacks.
                    let bags = [&marked.top, &marked.below[marked.below.len() - 1]];
                    let mut sides = [child(), child()];
                    for (index, side) in sides.iter_mut().enumerate() {
                        let mut bag = bags[index].clone();
                        for &new in bags[1 - index].iter().filter(|v| !bags[index].contains(v)) {
                            bag.push(new);
                            *side = node(format!("introduce {} over {side}", names(&[new])), &bag)?;
                        }
                    }
                    format!("join over {} and {}", sides[1], sides[0])
                }
            };
            marked.apply(operation);
            roots.push(node(kind, &marked.top)?);
        }
        Ok(())
    }

    /// A vertex's name, quoted unless it is one plain word.
    fn name(&self, graph: &Graph, vertex: u32) -> String {
        let name = graph.name(self.vertex(vertex));
        let plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if plain { name } else { format!("{name:?}") }
    }
}
