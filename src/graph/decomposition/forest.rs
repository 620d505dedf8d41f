//! Elimination forests: the tree decomposition that an elimination order stands for.
//!
//! A vertex's boundary is its neighbourhood when it is eliminated, its parent is the first of those
//! to go, and its bag is the boundary with itself. As in symbolic Cholesky factorisation, a boundary
//! is the union of the later neighbours and of the children's boundaries, so the forest is built in
//! time linear in its size.

use super::Decomposition;
use super::adjacency::{Adjacency, NONE, positions};
use super::cost::{Join, table};
use crate::budget::{Budget, Stop};

/// The forest of an order. Its nodes are the steps of the order.
#[derive(Clone)]
pub(super) struct Forest {
    pub order: Vec<u32>,
    /// The vertices that the order leaves out. They share one bag above the forest.
    core: Vec<u32>,
    boundaries: Adjacency,
    parents: Vec<u32>,
    pub width: u32,
    pub cost: f64,
}

impl Forest {
    /// The forest that results from eliminating the vertices of `order`.
    pub fn eliminating(graph: &Adjacency, order: &[u32], budget: &Budget) -> Result<Forest, Stop> {
        let position = positions(order, graph.len());
        let core: Vec<u32> = (0..graph.len()).filter(|&v| position[v as usize] == NONE).collect();
        let mut forest = Forest {
            order: order.to_vec(),
            width: (core.len() as u32).saturating_sub(1),
            cost: table(core.len()),
            core,
            boundaries: Adjacency::new(),
            parents: Vec::with_capacity(order.len()),
        };
        let mut children = Children::new(order.len());
        let mut sizes = Vec::with_capacity(order.len());
        let mut seen = vec![NONE; graph.len() as usize];
        let mut boundary = Vec::new();
        for (step, &vertex) in (0..).zip(order) {
            budget.poll()?;
            boundary.clear();
            let mut gather = |vertices: &[u32]| {
                for &other in vertices {
                    if position[other as usize] > step && seen[other as usize] != step {
                        seen[other as usize] = step;
                        boundary.push(other);
                    }
                }
            };
            gather(graph.around(vertex));
            let (mut join, mut size) = (Join::default(), 1);
            for child in children.of(step) {
                let shared = forest.boundaries.around(child);
                gather(shared);
                join.add(shared.len(), sizes[child as usize]);
                size += sizes[child as usize];
            }
            sizes.push(size);
            let parent = boundary.iter().map(|&v| position[v as usize]).min().unwrap_or(NONE);
            if parent != NONE {
                children.add(parent, step);
            }
            forest.parents.push(parent);
            forest.boundaries.push(boundary.iter().copied());
            forest.width = forest.width.max(boundary.len() as u32);
            forest.cost += join.cost(boundary.len() + 1);
        }
        Ok(forest)
    }

    /// The boundary and the parent of a step.
    pub fn node(&self, step: u32) -> (&[u32], u32) {
        (self.boundaries.around(step), self.parents[step as usize])
    }

    /// The bags in postorder, not yet sorted, without those that an only child contains.
    pub fn decomposition(&self) -> Decomposition {
        let top = self.order.len() as u32;
        let above = |step: u32| self.parents[step as usize].min(top);
        let mut children = Children::new(top as usize + 1);
        (0..top).rev().for_each(|step| children.add(above(step), step));
        let mut result = Decomposition::default();
        // The bags of finished subtrees that wait for their parent, with the node of that parent.
        let mut waiting: Vec<(u32, u32)> = Vec::new();
        let mut bag = Vec::new();
        for node in children.postorder(top) {
            bag.clear();
            if node == top {
                bag.extend(&self.core);
            } else {
                bag.push(self.order[node as usize]);
                bag.extend(self.boundaries.around(node));
            }
            bag.sort_unstable();
            let only = children.of(node).next().filter(|_| children.of(node).nth(1).is_none());
            let contained = only.is_some_and(|only| self.node(only).0.len() == bag.len());
            let number = result.len() - u32::from(contained);
            while let Some((child, _)) = waiting.pop_if(|(_, parent)| *parent == node) {
                result.parents[child as usize] = number;
            }
            if !contained {
                result.push(&bag, number);
            }
            if node != top {
                waiting.push((number, above(node)));
            }
        }
        result
    }
}

/// The children of each node, as linked lists.
pub(super) struct Children {
    first: Vec<u32>,
    next: Vec<u32>,
}

impl Children {
    /// Nodes without children.
    pub fn new(nodes: usize) -> Children {
        Children { first: vec![NONE; nodes], next: vec![NONE; nodes] }
    }

    /// Makes `child`, which is in no list, the first child of `parent`.
    pub fn add(&mut self, parent: u32, child: u32) {
        self.next[child as usize] = std::mem::replace(&mut self.first[parent as usize], child);
    }

    /// The children of a node.
    pub fn of(&self, node: u32) -> impl Iterator<Item = u32> {
        let some = |node: u32| (node != NONE).then_some(node);
        std::iter::successors(some(self.first[node as usize]), move |&child| {
            some(self.next[child as usize])
        })
    }

    /// The subtree of `root`, each node directly after its own subtree.
    pub fn postorder(&self, root: u32) -> Vec<u32> {
        let (mut order, mut stack) = (Vec::with_capacity(self.first.len()), vec![root]);
        while let Some(node) = stack.pop() {
            order.push(node);
            stack.extend(self.of(node));
        }
        order.reverse();
        order
    }
}
