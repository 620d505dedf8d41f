//! Improving an elimination tree by simulated annealing.
//!
//! A rotation makes a vertex the parent of its own parent, and hands the old parent those subtrees
//! that touch it. Rotations connect all elimination trees of a graph (they are the edges of its
//! graph associahedron), and each changes a single boundary, so a move costs a few times the width.
//! The energy is a gentler exponential of the bag sizes than the cost is: under the cost itself the
//! largest bags would freeze while all others stayed molten.

use smallvec::SmallVec;

use super::adjacency::{Adjacency, NONE};
use super::forest::{Children, Forest};
use crate::budget::{Budget, Stop};

/// The widest forest that is worth improving.
pub(super) const MAX_WIDTH: u32 = 40;
/// A vertex with more neighbours than this is not rotated.
const MAX_DEGREE: usize = 256;

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(default)
}

type Few = SmallVec<[u32; 4]>;

struct Tree<'a> {
    graph: &'a Adjacency,
    parents: Vec<u32>,
    children: Vec<Few>,
    /// A row of `stride` places for each vertex, of which `sizes` are in use.
    boundaries: Vec<u32>,
    stride: usize,
    sizes: Vec<u8>,
    seen: Vec<u32>,
    stamp: u32,
}

/// An order of the connected `graph` that `moves` rotations lead to from the forest `start`.
pub(super) fn anneal(
    graph: &Adjacency,
    start: &Forest,
    moves: u64,
    random: &mut fastrand::Rng,
    budget: &Budget,
) -> Result<Vec<u32>, Stop> {
    let mut tree = Tree::new(graph, start, budget)?;
    let base = knob("BASE", 1.5);
    let (hot, cold) = (knob("HOT", 0.15), knob("COLD", 0.01));
    let energy = |size: usize| base.powi(size as i32 - start.width as i32);
    let rounds = moves.div_ceil(u64::from(graph.len()));
    let mut odds = vec![0; (tree.stride + 1) * (tree.stride + 1)];
    let row = tree.stride + 1;
    for round in 0..rounds {
        if round % rounds.div_ceil(32) == 0 {
            let temperature = hot * (cold / hot).powf(round as f64 / rounds as f64);
            for (at, odds) in odds.iter_mut().enumerate() {
                let rise = energy(at % row) - energy(at / row);
                *odds = ((-rise / temperature).exp().min(1.0) * f64::from(u32::MAX)) as u32;
            }
        }
        for vertex in 0..graph.len() {
            budget.poll()?;
            let odds = &odds[usize::from(tree.sizes[vertex as usize]) * row..][..row];
            let luck = random.u32(..);
            tree.rotate(vertex, |size| luck <= odds[size]);
        }
    }
    Ok(tree.order())
}

impl<'a> Tree<'a> {
    fn new(graph: &'a Adjacency, start: &Forest, budget: &Budget) -> Result<Tree<'a>, Stop> {
        let (count, stride) = (graph.len() as usize, start.width as usize + 2);
        budget.reserve((count * (4 * stride + 40)) as u64)?;
        let mut tree = Tree {
            graph,
            parents: vec![NONE; count],
            children: vec![Few::new(); count],
            boundaries: vec![0; count * stride],
            stride,
            sizes: vec![0; count],
            seen: vec![0; count],
            stamp: 0,
        };
        for (step, &vertex) in (0..).zip(&start.order) {
            let (boundary, parent) = start.node(step);
            tree.set_boundary(vertex, boundary);
            if let Some(&parent) = start.order.get(parent as usize) {
                tree.parents[vertex as usize] = parent;
                tree.children[parent as usize].push(vertex);
            }
        }
        Ok(tree)
    }

    #[inline]
    fn row(&self, vertex: u32) -> std::ops::Range<usize> {
        let start = vertex as usize * self.stride;
        start..start + usize::from(self.sizes[vertex as usize])
    }

    fn set_boundary(&mut self, vertex: u32, boundary: &[u32]) {
        self.sizes[vertex as usize] = boundary.len() as u8;
        let row = self.row(vertex);
        self.boundaries[row].copy_from_slice(boundary);
    }

    /// Rotates `vertex` above its parent, if the size of the new boundary is accepted.
    #[inline]
    fn rotate(&mut self, vertex: u32, accept: impl FnOnce(usize) -> bool) {
        let parent = self.parents[vertex as usize];
        let is_hub = |vertex| self.graph.around(vertex).len() > MAX_DEGREE;
        if parent == NONE || is_hub(vertex) || is_hub(parent) {
            return;
        }
        self.stamp += 1;
        let stamp = self.stamp;
        for &other in self.graph.around(parent) {
            self.seen[other as usize] = stamp;
        }
        for owner in [vertex, parent] {
            for &child in &self.children[owner as usize] {
                let boundary = &self.boundaries[self.row(child)];
                if child != vertex && (owner == parent || boundary.contains(&parent)) {
                    boundary.iter().for_each(|&other| self.seen[other as usize] = stamp);
                }
            }
        }
        let old = self.row(parent);
        let touched = |other: &&u32| self.seen[**other as usize] == stamp;
        let size = 1 + self.boundaries[old.clone()].iter().filter(touched).count();
        if size > self.stride || !accept(size) {
            return;
        }
        self.sizes[vertex as usize] = old.len() as u8;
        self.boundaries.copy_within(old.clone(), vertex as usize * self.stride);
        let mut end = old.start;
        for at in old {
            let other = self.boundaries[at];
            self.boundaries[end] = other;
            end += usize::from(self.seen[other as usize] == stamp);
        }
        self.boundaries[end] = vertex;
        self.sizes[parent as usize] = size as u8;
        self.relink(vertex, parent);
    }

    fn relink(&mut self, vertex: u32, parent: u32) {
        let above = std::mem::replace(&mut self.parents[parent as usize], vertex);
        self.parents[vertex as usize] = above;
        if let Some(siblings) = self.children.get_mut(above as usize) {
            siblings.iter_mut().filter(|child| **child == parent).for_each(|child| *child = vertex);
        }
        self.children[parent as usize].retain(|child| *child != vertex);
        for at in (0..self.children[vertex as usize].len()).rev() {
            let child = self.children[vertex as usize][at];
            if self.boundaries[self.row(child)].contains(&parent) {
                self.children[vertex as usize].swap_remove(at);
                self.children[parent as usize].push(child);
                self.parents[child as usize] = parent;
            }
        }
        self.children[vertex as usize].push(parent);
    }

    fn order(&self) -> Vec<u32> {
        let top = self.graph.len();
        let mut children = Children::new(top as usize + 1);
        (0..top).for_each(|vertex| children.add(self.parents[vertex as usize].min(top), vertex));
        let mut order = children.postorder(top);
        order.pop();
        order
    }
}
