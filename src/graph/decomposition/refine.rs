//! Improving an elimination forest piece by piece, where its tables are dearest.
//!
//! A piece is a connected part of the forest around a dear node. What hangs below it and the
//! boundary above it stay as they are, so the piece can be ordered anew on its own, as in the local
//! improvement of Fichte, Lodha and Szeider. A round improves disjoint pieces and splices their
//! orders in; no piece gets worse, so a large graph keeps every gain.

use std::collections::BinaryHeap;

use super::adjacency::{Adjacency, NONE};
use super::anneal::{Piece, Set};
use super::cost::{Join, Prices};
use super::forest::{Children, Forest};
use crate::budget::{Budget, Stop};

/// The widest forest that is worth improving.
pub(super) const MAX_WIDTH: u32 = 60;
/// A vertex with more neighbours than this keeps its place.
const MAX_DEGREE: usize = 200;
/// A piece is formed around nodes that cost at least this share of the dearest.
const DEAR: f64 = 0.1;

/// One round of improvement.
pub(super) struct Round<'a> {
    graph: &'a Adjacency,
    forest: &'a Forest,
    prices: Prices,
    children: Children,
    sizes: Vec<u32>,
    /// The steps around which pieces are still to be formed, the dearest last.
    dear: Vec<(f64, u32)>,
    taken: Vec<bool>,
    /// The number of each vertex within the current piece.
    local: Vec<u32>,
}

impl<'a> Round<'a> {
    /// Prepares a round on a forest that holds every vertex.
    pub fn new(graph: &'a Adjacency, forest: &'a Forest, prices: Prices) -> Round<'a> {
        let count = graph.len() as usize;
        let (mut children, mut sizes, mut dear) =
            (Children::new(count), vec![1; count], Vec::new());
        let mut dearest = 0.0;
        for step in 0..graph.len() {
            let ((boundary, parent), mut join) = (forest.node(step), Join::default());
            for child in children.of(step) {
                join.add(forest.node(child).0.len(), sizes[child as usize]);
            }
            let cost = prices.of(join, boundary.len() as u32);
            if cost >= DEAR * dearest {
                dear.push((cost, step));
                dearest = cost.max(dearest);
            }
            if parent != NONE {
                children.add(parent, step);
                sizes[parent as usize] += sizes[step as usize];
            }
        }
        dear.retain(|&(cost, _)| cost >= DEAR * dearest);
        // The widest come first, whatever they cost: all must go for the width to fall.
        dear.sort_by_cached_key(|&(cost, step)| {
            (prices.is_too_wide(forest.node(step).0.len() as u32), cost.to_bits())
        });
        let (taken, local) = (vec![false; count], vec![NONE; count]);
        Round { graph, forest, prices, children, sizes, dear, taken, local }
    }

    /// The improved order, if any piece got better before the `moves` ran out.
    pub fn run(
        mut self,
        moves: &mut i64,
        random: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Result<Option<Vec<u32>>, Stop> {
        // Each vertex's place: the step of its piece's top, and its rank within the piece.
        let mut places: Vec<(u32, u32)> = Vec::new();
        while let Some((_, centre)) = self.dear.pop().filter(|_| *moves > 0) {
            budget.poll()?;
            let size = (16 << random.u32(..4)).min(Set::BITS - self.forest.width);
            let steps = self.grow(centre, size as usize);
            let Some(&top) = steps.last() else { continue };
            let (rounds, afresh) = ([8, 16, 32, 96][random.usize(..4)], random.bool());
            *moves -= steps.len() as i64 * i64::from(rounds + 8);
            if let Some(order) = self.piece(&steps).improve(rounds, afresh, random) {
                places.extend((places.len() as u32..self.graph.len()).map(|step| (step, 0)));
                (0..).zip(order).for_each(|(rank, at)| places[steps[at] as usize] = (top, rank));
            }
        }
        let mut steps = Vec::from_iter(0..places.len());
        steps.sort_by_key(|&step| places[step]);
        Ok((!steps.is_empty()).then(|| steps.iter().map(|&step| self.forest.order[step]).collect()))
    }

    /// Takes up to `size` connected steps around `centre`, those with large bags first; ascending.
    fn grow(&mut self, centre: u32, size: usize) -> Vec<u32> {
        let (mut steps, mut fringe) = (Vec::new(), BinaryHeap::from([(0, centre, 0)]));
        while let Some((_, step, distance)) = fringe.pop().filter(|_| steps.len() < size) {
            let is_hub = self.graph.around(self.forest.order[step as usize]).len() > MAX_DEGREE;
            if !is_hub && !std::mem::replace(&mut self.taken[step as usize], true) {
                steps.push(step);
                let parent = Some(self.forest.node(step).1).filter(|&parent| parent != NONE);
                let pull = |next: u32| 4 * self.forest.node(next).0.len() as i32 - distance;
                fringe.extend(
                    self.children
                        .of(step)
                        .chain(parent)
                        .map(|next| (pull(next), next, distance + 1)),
                );
            }
        }
        steps.sort_unstable();
        steps
    }

    fn piece(&mut self, steps: &[u32]) -> Piece {
        let movable = steps.iter().map(|&step| self.forest.order[step as usize]);
        let above = self.forest.node(steps[steps.len() - 1]).0;
        let vertices = movable.clone().chain(above.iter().copied());
        (0..).zip(vertices.clone()).for_each(|(at, vertex)| self.local[vertex as usize] = at);
        let set = |vertices: &[u32]| {
            let numbers = vertices.iter().map(|&vertex| self.local[vertex as usize]);
            numbers.filter(|&at| at != NONE).fold(0, |set: Set, at| set | 1 << at)
        };
        let below = steps.iter().flat_map(|&step| self.children.of(step));
        let hanging = below.filter(|child| steps.binary_search(child).is_err());
        let subtree = |child: u32| (set(self.forest.node(child).0), self.sizes[child as usize]);
        let piece = Piece {
            around: movable.map(|vertex| set(self.graph.around(vertex))).collect(),
            subtrees: hanging.map(subtree).collect(),
            prices: self.prices,
        };
        vertices.for_each(|vertex| self.local[vertex as usize] = NONE);
        piece
    }
}
