//! HR terms: a graph as the value of operations on graphs with a few marked vertices.
//!
//! A tree decomposition of width k becomes a term that never has more than k + 1 vertices marked.
//! A vertex is introduced only when an edge needs it, so the two sides of a parallel composition
//! share no more than they must. The term is in postfix order, and nothing recurses on its depth.

#[cfg(test)]
mod tests;
mod write;

use super::Graph;
use super::decomposition::Decomposition;
use crate::budget::{Budget, Stop};

/// One operation on a stack of graphs with marked vertices, numbered as in [`Term::ends`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// Pushes the empty graph.
    Empty,
    /// Adds this vertex, marked.
    Vertex(u32),
    /// Adds this edge, whose ends are marked.
    Edge(u32),
    /// Takes the mark off this vertex, which has all its edges.
    Forget(u32),
    /// Replaces the top two graphs by their union, glued at the marks that they share.
    Parallel,
}

/// When an edge is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    /// As soon as its ends are marked together.
    Early,
    /// Just before its first end is forgotten.
    Late,
}

/// A term whose value is a given graph, with no vertex marked.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    operations: Vec<Operation>,
    /// The graph in the term's own numbers, in which it is read from front to back.
    renumbered: Graph,
    /// The given graph's numbers for the vertices and the edges.
    vertices: Vec<u32>,
    edges: Vec<u32>,
}

impl Term {
    /// The term of a valid decomposition, in time linear in the graph for a fixed width.
    pub fn new(
        graph: &Graph,
        decomposition: &Decomposition,
        placement: Placement,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        Term::rooted(graph, decomposition, decomposition.len() - 1, placement, budget)
    }

    /// The same from the middle bag, so that no operand of the last compositions is over half.
    pub fn centred(
        graph: &Graph,
        decomposition: &Decomposition,
        placement: Placement,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let mut below = vec![1; decomposition.len() as usize];
        let mut middle = 0;
        while let Some(parent) = decomposition.parent(middle)
            && below[middle as usize] <= decomposition.len() / 2
        {
            below[parent as usize] += below[middle as usize];
            middle += 1;
        }
        Term::rooted(graph, decomposition, middle, placement, budget)
    }

    fn rooted(
        graph: &Graph,
        decomposition: &Decomposition,
        root: u32,
        placement: Placement,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let length = 2 * graph.vertex_count() as usize + graph.edge_count() as usize;
        budget.reserve(16 * length as u64)?;
        let (outline, vertices) = outline(graph, decomposition, root);
        let (mut ranks, count) = (vec![0; vertices.len()], graph.vertex_count());
        (0..).zip(&vertices).for_each(|(rank, &vertex)| ranks[vertex as usize] = rank);
        let rank = |&end: &u32| ranks[end as usize];
        let owners = graph.edges().map(|ends| ends.iter().map(rank).min().unwrap_or(count));
        let mut waiting = Groups::new(count + 1, &owners.collect::<Vec<_>>());
        let edges = std::mem::replace(&mut waiting.members, (0..graph.edge_count()).collect());
        let (mut renumbered, mut ends) = (Graph::with_vertices(count), Vec::new());
        for chunk in edges.chunks(256) {
            // Loops this tight let the processor wait for many scattered reads at once.
            let lists: Vec<&[u32]> = chunk.iter().map(|&edge| graph.ends(edge)).collect();
            ends.clear();
            lists.iter().for_each(|list| ends.extend_from_slice(list));
            ends.iter_mut().for_each(|end| *end = rank(end));
            let mut rest = &ends[..];
            lists
                .iter()
                .flat_map(|list| rest.split_off(..list.len()))
                .for_each(|ends| renumbered.add_edge(ends));
        }

        let (operations, marked) = (Vec::with_capacity(length + 1), Marked::default());
        let mut builder = Builder { graph: &renumbered, placement, waiting, operations, marked };
        for operation in outline {
            budget.poll()?;
            builder.complete(operation);
        }
        builder.add_edges_of(count);
        Ok(Term { operations: builder.operations, renumbered, vertices, edges })
    }

    /// The operations, operands first.
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The ends of an edge. The term numbers the vertices in the order in which it forgets them.
    pub fn ends(&self, edge: u32) -> &[u32] {
        self.renumbered.ends(edge)
    }

    /// The given graph's number for a vertex of the term.
    pub fn vertex(&self, vertex: u32) -> u32 {
        self.vertices[vertex as usize]
    }

    /// The given graph's number for an edge of the term.
    pub fn edge(&self, edge: u32) -> u32 {
        self.edges[edge as usize]
    }
}

/// The term without the operations that add vertices and edges, and the vertices in order.
fn outline(graph: &Graph, tree: &Decomposition, root: u32) -> (Vec<Operation>, Vec<u32>) {
    let none = tree.len();
    let mut parents: Vec<u32> = (0..none).map(|bag| tree.parent(bag).unwrap_or(none)).collect();
    let (mut bag, mut above) = (root, none);
    while bag != none {
        (bag, above) = (std::mem::replace(&mut parents[bag as usize], above), bag);
    }
    let stays = |bag: u32, vertex: &u32| {
        let parent = parents[bag as usize];
        parent != none && tree.bag(parent).binary_search(vertex).is_ok()
    };
    let mut children = Groups::new(none + 1, &parents);
    let (mut outline, mut vertices) =
        (Vec::new(), Vec::with_capacity(graph.vertex_count() as usize));
    let mut path = vec![(root, 0)];
    while let Some((bag, done)) = path.pop() {
        let below = children.of(bag);
        match (done, below.len()) {
            (0, 0) => outline.push(Operation::Empty),
            // Narrow operands are composed first, so that the widest is passed over only once.
            (0, 2..) => below.sort_by_cached_key(|&child| {
                tree.bag(child).iter().filter(|vertex| stays(child, vertex)).count()
            }),
            (2.., _) => outline.push(Operation::Parallel),
            _ => {}
        }
        if let Some(&child) = below.get(done as usize) {
            path.extend([(bag, done + 1u32), (child, 0)]);
            continue;
        }
        for &vertex in tree.bag(bag).iter().filter(|vertex| !stays(bag, vertex)) {
            outline.push(Operation::Forget(vertices.len() as u32));
            vertices.push(vertex);
        }
    }
    (outline, vertices)
}

/// The numbers below some bound, grouped by a key.
struct Groups {
    members: Vec<u32>,
    /// Where each group starts and ends.
    ranges: Vec<[u32; 2]>,
}

impl Groups {
    fn new(groups: u32, keys: &[u32]) -> Groups {
        let mut ranges = vec![[0, 0]; groups as usize];
        keys.iter().for_each(|&key| ranges[key as usize][1] += 1);
        let mut start = 0;
        for range in &mut ranges {
            (*range, start) = ([start, start], start + range[1]);
        }
        let mut members = vec![0; keys.len()];
        for (member, &key) in (0..).zip(keys) {
            members[ranges[key as usize][1] as usize] = member;
            ranges[key as usize][1] += 1;
        }
        Groups { members, ranges }
    }

    fn of(&mut self, key: u32) -> &mut [u32] {
        let [start, end] = self.ranges[key as usize];
        &mut self.members[start as usize..end as usize]
    }

    /// Removes the members of a group that `take` says it took.
    fn drain(&mut self, key: u32, mut take: impl FnMut(u32) -> bool) {
        let [start, end] = &mut self.ranges[key as usize];
        for index in *start as usize..*end as usize {
            if take(self.members[index]) {
                self.members.swap(*start as usize, index);
                *start += 1;
            }
        }
    }
}

/// The marked vertices of each graph on the stack.
#[derive(Default)]
struct Marked {
    top: Vec<u32>,
    below: Vec<Vec<u32>>,
}

impl Marked {
    fn apply(&mut self, operation: Operation) {
        match operation {
            Operation::Empty => self.below.push(std::mem::take(&mut self.top)),
            Operation::Vertex(vertex) => self.top.push(vertex),
            Operation::Edge(_) => {}
            Operation::Forget(vertex) => self.top.retain(|&other| other != vertex),
            Operation::Parallel => {
                let mut left = self.below.pop().expect("a composition has two operands");
                left.retain(|vertex| !self.top.contains(vertex));
                self.top.append(&mut left);
            }
        }
    }
}

struct Builder<'a> {
    graph: &'a Graph,
    placement: Placement,
    /// The edges that are not yet added, by the end that is forgotten first.
    waiting: Groups,
    operations: Vec<Operation>,
    marked: Marked,
}

impl Builder<'_> {
    /// Adds an operation of the outline, with the vertices and edges that go with it.
    fn complete(&mut self, operation: Operation) {
        if let Operation::Forget(vertex) = operation {
            self.introduce(vertex);
            while let Some(&edge) = self.waiting.of(vertex).first() {
                self.graph.ends(edge).iter().for_each(|&end| self.introduce(end));
                self.add_edges_of(vertex);
            }
        }
        self.push(operation);
    }

    fn introduce(&mut self, vertex: u32) {
        if !self.marked.top.contains(&vertex) {
            self.push(Operation::Vertex(vertex));
        }
    }

    fn push(&mut self, operation: Operation) {
        self.operations.push(operation);
        self.marked.apply(operation);
        let grew = matches!(operation, Operation::Vertex(_) | Operation::Parallel);
        if grew && self.placement == Placement::Early {
            (0..self.marked.top.len()).for_each(|index| self.add_edges_of(self.marked.top[index]));
        }
    }

    /// Adds the edges that wait at a vertex and have all their ends marked.
    fn add_edges_of(&mut self, vertex: u32) {
        self.waiting.drain(vertex, |edge| {
            let ready = self.graph.ends(edge).iter().all(|end| self.marked.top.contains(end));
            self.operations.extend(ready.then_some(Operation::Edge(edge)));
            ready
        });
    }
}
