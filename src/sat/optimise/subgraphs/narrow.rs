//! Choosing, at random, a narrow subgraph that holds some given vertices or edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Stop};
use crate::graph::Graph;

/// The steps along the spanning tree that may be taken for each edge, on average.
const STEPS_PER_EDGE: usize = 100;

pub(super) struct Chooser<'a> {
    pub graph: &'a Graph,
    pub incident: &'a [Vec<u32>],
    /// The width that is aimed at.
    pub width: u32,
    pub random: &'a mut fastrand::Rng,
    pub budget: &'a Budget,
}

impl Chooser<'_> {
    /// The vertices of an induced subgraph, unless the `kept` ones are too wide by themselves.
    ///
    /// Vertices of least degree are eliminated. Where that degree is too high, a vertex nearby is
    /// left out, which takes it from every bag.
    pub fn vertices(&mut self, kept: &[bool]) -> Result<Option<Vec<bool>>, Stop> {
        let around = |(vertex, edges): (u32, &Vec<u32>)| {
            let ends = edges.iter().flat_map(|&edge| self.graph.ends(edge)).copied();
            ends.filter(|&end| end != vertex).collect::<FxHashSet<u32>>()
        };
        let mut around: Vec<_> = (0..).zip(self.incident).map(around).collect();
        let entry = |(vertex, others): (u32, &FxHashSet<u32>)| {
            Reverse((others.len(), self.random.u32(..), vertex))
        };
        let mut queue: BinaryHeap<_> = (0..).zip(&around).map(entry).collect();
        let (mut stays, mut is_gone) = (vec![true; kept.len()], vec![false; kept.len()]);
        while let Some(Reverse((degree, _, least))) = queue.pop() {
            self.budget.poll()?;
            if is_gone[least as usize] || degree != around[least as usize].len() {
                continue;
            }
            let mut vertex = least;
            if degree > self.width as usize {
                let near = around[least as usize].iter().copied().chain([least]);
                let lot = |v: u32| (around[v as usize].len() * self.random.usize(1..=64), v);
                match near.filter(|&other| !kept[other as usize]).map(lot).max() {
                    Some((_, other)) => (vertex, stays[other as usize]) = (other, false),
                    None if degree > self.width as usize + 2 => return Ok(None),
                    None => {}
                }
            }
            is_gone[vertex as usize] = true;
            let others = std::mem::take(&mut around[vertex as usize]);
            for &other in &others {
                let theirs = &mut around[other as usize];
                theirs.remove(&vertex);
                theirs.extend(others.iter().filter(|&&v| v != other && stays[vertex as usize]));
                queue.push(Reverse((theirs.len(), self.random.u32(..), other)));
            }
        }
        Ok(Some(stays))
    }

    /// The edges of a spanning subgraph, the most wanted first, and how many of them must stay.
    ///
    /// Shortest paths, under lengths with noise, grow from the `given` vertices and from some of the
    /// `chosen` ones and the kept edges. Any other edge closes a path between two such sources, and
    /// is wanted more the shorter that is. The first edges make a spanning tree; a later one is taken
    /// if few before it go round the same edges of the tree, which keeps the width low.
    pub fn edges<'b>(
        &mut self,
        kept: &[bool],
        lengths: &[f64],
        given: impl Iterator<Item = &'b u32>,
        chosen: impl Iterator<Item = &'b u32>,
    ) -> (Vec<u32>, usize) {
        let (graph, all) = (self.graph, 0..self.graph.edge_count());
        let noise = [0.05, 0.3, 1.0][self.random.usize(..3)];
        let noisy = |length: &f64| length * (1.0 + noise * self.random.f64());
        let lengths: Vec<f64> = lengths.iter().map(noisy).collect();
        let mut is_source = vec![false; self.incident.len()];
        let used = all.clone().filter(|&edge| kept[edge as usize]).flat_map(|e| graph.ends(e));
        chosen.copied().chain(used.copied()).for_each(|vertex| is_source[vertex as usize] = true);
        let share = [1.0, 1.0, 0.4, 0.1, 0.0][self.random.usize(..5)];
        is_source.iter_mut().for_each(|is_source| *is_source &= self.random.f64() < share);
        given.for_each(|&vertex| is_source[vertex as usize] = true);
        is_source[self.random.usize(..self.incident.len())] = true;
        let nearest = self.shortest_paths(&is_source, &lengths);
        let rank = |edge: u32| {
            let [a, b] = first_and_last(graph, edge).map(|end| nearest[end as usize]);
            let class = match () {
                () if kept[edge as usize] => 0,
                () if a.edge == Some(edge) || b.edge == Some(edge) => 1,
                () => 2 + u8::from(a.source == b.source),
            };
            (class, (a.distance + lengths[edge as usize] + b.distance).to_bits())
        };
        let mut order = Vec::from_iter(all);
        order.sort_by_cached_key(|&edge| rank(edge));
        let (mut edges, others) = self.spanning_forest(&order);
        let mut tree = Congestion::new(graph, self.incident, &edges);
        let (forced, others) = others.split_at(others.partition_point(|&e| kept[e as usize]));
        let mut steps = STEPS_PER_EDGE * order.len();
        for &edge in forced {
            tree.go_round(first_and_last(graph, edge), self.width, &mut steps);
            edges.push(edge);
        }
        // Short detours would always use up the room, so some are passed over.
        let (needed, share) = (edges.len(), [1.0, 1.0, 0.6, 0.3][self.random.usize(..4)]);
        edges.extend(others.iter().filter(|&&edge| {
            self.random.f64() < share
                && tree.go_round(first_and_last(graph, edge), self.width, &mut steps)
        }));
        (edges, needed)
    }

    /// Dijkstra's algorithm. The bits of positive floats are in their order.
    fn shortest_paths(&self, is_source: &[bool], lengths: &[f64]) -> Vec<Nearest> {
        let start = |(source, &is_source): (u32, &bool)| Nearest {
            distance: if is_source { 0.0 } else { f64::INFINITY },
            source,
            edge: None,
        };
        let mut nearest: Vec<Nearest> = (0..).zip(is_source).map(start).collect();
        let sources = (0..).zip(is_source).filter(|it| *it.1);
        let mut queue: BinaryHeap<_> = sources.map(|(v, _)| Reverse((0, v as usize))).collect();
        while let Some(Reverse((bits, vertex))) = queue.pop() {
            let Nearest { distance, source, .. } = nearest[vertex];
            for &edge in self.incident[vertex].iter().filter(|_| bits == distance.to_bits()) {
                let distance = distance + lengths[edge as usize];
                for &end in self.graph.ends(edge) {
                    if distance < nearest[end as usize].distance {
                        nearest[end as usize] = Nearest { distance, source, edge: Some(edge) };
                        queue.push(Reverse((distance.to_bits(), end as usize)));
                    }
                }
            }
        }
        nearest
    }

    /// Kruskal's algorithm: the edges of the forest and the others, both in the given order.
    fn spanning_forest(&self, order: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let mut leaders = Vec::from_iter(0..self.incident.len());
        order.iter().partition(|&&edge| {
            let [a, b] = first_and_last(self.graph, edge).map(|end| {
                let mut member = end as usize;
                while leaders[member] != member {
                    leaders[member] = leaders[leaders[member]];
                    member = leaders[member];
                }
                member
            });
            leaders[a] = b;
            a != b
        })
    }
}

/// The way from a vertex to its nearest source.
#[derive(Clone, Copy)]
struct Nearest {
    distance: f64,
    source: u32,
    edge: Option<u32>,
}

fn first_and_last(graph: &Graph, edge: u32) -> [u32; 2] {
    let ends = graph.ends(edge);
    [ends[0], ends[ends.len() - 1]]
}

/// A rooted forest, with the number of other edges that go round the edge above each vertex.
struct Congestion {
    parents: Vec<u32>,
    depths: Vec<u32>,
    loads: Vec<u32>,
    path: Vec<u32>,
}

impl Congestion {
    fn new(graph: &Graph, incident: &[Vec<u32>], forest: &[u32]) -> Congestion {
        let mut is_unused = vec![false; graph.edge_count() as usize];
        forest.iter().for_each(|&edge| is_unused[edge as usize] = true);
        let (mut parents, mut depths) = (vec![0; incident.len()], vec![0; incident.len()]);
        let mut pending = Vec::from_iter(0..graph.vertex_count());
        while let Some(vertex) = pending.pop() {
            for &edge in &incident[vertex as usize] {
                let [a, b] = first_and_last(graph, edge);
                if (a == vertex || b == vertex) && std::mem::take(&mut is_unused[edge as usize]) {
                    let child = a ^ b ^ vertex;
                    parents[child as usize] = vertex;
                    depths[child as usize] = depths[vertex as usize] + 1;
                    pending.push(child);
                }
            }
        }
        Congestion { loads: vec![0; incident.len()], parents, depths, path: Vec::new() }
    }

    /// Loads the path between two vertices of one tree, unless it is full or the steps run out.
    fn go_round(&mut self, [mut a, mut b]: [u32; 2], capacity: u32, steps: &mut usize) -> bool {
        self.path.clear();
        while a != b {
            if self.depths[a as usize] < self.depths[b as usize] {
                (a, b) = (b, a);
            }
            if self.loads[a as usize] >= capacity || *steps == 0 {
                return false;
            }
            *steps -= 1;
            self.path.push(a);
            a = self.parents[a as usize];
        }
        self.path.iter().for_each(|&vertex| self.loads[vertex as usize] += 1);
        true
    }
}
