//! Ordering a small piece of a graph by simulated annealing, with a word for each set of vertices.
//!
//! A rotation makes a vertex the parent of its own parent, and hands the old parent those subtrees
//! that touch it. Rotations connect all elimination trees of a graph (they are the edges of its
//! graph associahedron), and each changes a single boundary, so a move takes a few word operations.
//! A node's energy is the root of its cost, joins included: under the cost itself the largest bags
//! would freeze while all others stayed molten.

use smallvec::SmallVec;

use super::cost::{Join, Prices};

/// The first temperature, on average and as a share of the highest energy, and the last as a share
/// of the first.
const HEAT: f64 = 0.07;
const COOLING: f64 = 0.1;

/// A set of the vertices of a piece.
pub(super) type Set = u128;

/// Vertices to be ordered, numbered from 0, and then others that stay.
pub(super) struct Piece {
    /// The neighbours of each vertex that is to be ordered.
    pub around: Vec<Set>,
    /// The boundary and the size of each subtree that has been eliminated already.
    pub subtrees: Vec<(Set, u32)>,
    pub prices: Prices,
}

#[derive(Clone, Default)]
struct Node {
    boundary: Set,
    parent: Option<u16>,
    children: SmallVec<[u16; 8]>,
    /// The vertices in its subtree.
    size: u32,
    energy: f64,
}

/// An elimination tree of a piece: its vertices, and then the fixed subtrees as leaves.
struct Tree<'a> {
    piece: &'a Piece,
    nodes: Vec<Node>,
}

/// The members of a set, ascending.
pub(super) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

impl Piece {
    /// An order that is cheaper than 0, 1, 2, …, if `rounds` moves for each vertex find one.
    ///
    /// The search starts from that order or, if `afresh`, from a randomised greedy one.
    pub fn improve(
        &self,
        rounds: u32,
        afresh: bool,
        random: &mut fastrand::Rng,
    ) -> Option<Vec<usize>> {
        let mut tree = Tree::new(self, 0..self.around.len());
        let (mut best, mut order) = (0.999 * tree.cost(), None);
        let scale = tree.nodes.iter().map(|node| node.energy).fold(0.0, f64::max);
        if afresh {
            tree = Tree::new(self, self.least_fill(random));
        }
        let mut temperature = scale * HEAT * (0.2 + 1.6 * random.f64());
        let cooling = COOLING.powf(1.0 / f64::from(rounds));
        for _ in 0..rounds {
            for vertex in 0..self.around.len() {
                // Nearly the exponential distribution of Metropolis's rule.
                let luck = f64::from(random.u32(..).leading_zeros()) * std::f64::consts::LN_2;
                tree.rotate(vertex, temperature * luck);
            }
            temperature *= cooling;
            if tree.cost() < best {
                (best, order) = (tree.cost(), Some(tree.order()));
            }
        }
        order
    }

    /// The min-fill order, with noise in the fill.
    fn least_fill(&self, random: &mut fastrand::Rng) -> Vec<usize> {
        let mut around = [0; Set::BITS as usize];
        let link =
            |around: &mut [Set], clique: Set| members(clique).for_each(|v| around[v] |= clique);
        for (vertex, &others) in self.around.iter().enumerate() {
            members(others).for_each(|other| link(&mut around, 1 << vertex | 1 << other));
        }
        self.subtrees.iter().for_each(|&(boundary, _)| link(&mut around, boundary));
        let movable = Set::MAX >> (Set::BITS as usize - self.around.len());
        let mut left = around.iter().fold(movable, |all, others| all | others);
        link(&mut around, left & !movable);
        let (mut keys, mut stale) = (vec![0; self.around.len()], movable);
        let noise = 1 << random.u32(4..8);
        let step = || {
            for vertex in members(stale & movable) {
                let near = around[vertex] & left;
                let fill: u32 =
                    members(near).map(|other| (near & !around[other]).count_ones()).sum();
                keys[vertex] = 8 * fill + random.u32(..noise);
            }
            let vertex = members(left & movable).min_by_key(|&vertex| keys[vertex])?;
            left &= !(1 << vertex);
            stale = around[vertex] & left;
            link(&mut around, stale);
            Some(vertex)
        };
        std::iter::from_fn(step).collect()
    }
}

impl<'a> Tree<'a> {
    fn new(piece: &'a Piece, order: impl IntoIterator<Item = usize>) -> Tree<'a> {
        let mut nodes = vec![Node::default(); piece.around.len()];
        let leaf = |&(boundary, size): &(Set, u32)| Node { boundary, size, ..Node::default() };
        nodes.extend(piece.subtrees.iter().map(leaf));
        let (mut roots, mut left) = (Vec::from_iter(piece.around.len()..nodes.len()), Set::MAX);
        for vertex in order {
            left &= !(1 << vertex);
            let mut node = Node { boundary: piece.around[vertex], size: 1, ..Node::default() };
            let mut join = Join::default();
            roots.retain(|&root| {
                let child = &mut nodes[root];
                if child.boundary >> vertex & 1 == 1 {
                    child.parent = Some(vertex as u16);
                    node.children.push(root as u16);
                    node.boundary |= child.boundary;
                    node.size += child.size;
                    join.add(child.boundary.count_ones() as usize, child.size);
                }
                child.parent.is_none()
            });
            node.boundary &= left;
            node.energy = piece.prices.of(join, node.boundary.count_ones()).sqrt();
            nodes[vertex] = node;
            roots.push(vertex);
        }
        Tree { piece, nodes }
    }

    fn cost(&self) -> f64 {
        self.nodes[..self.piece.around.len()].iter().map(|node| node.energy * node.energy).sum()
    }

    /// Rotates `vertex` above its parent, unless the energy would rise by more than `tolerance`.
    #[inline]
    fn rotate(&mut self, vertex: usize, tolerance: f64) {
        let Some(parent) = self.nodes[vertex].parent.map(usize::from) else { return };
        let (rising, sinking) = (&self.nodes[vertex], &self.nodes[parent]);
        let (mut upper, mut lower) = (Join::default(), Join::default());
        let (mut touched, mut size) = (self.piece.around[parent], 1);
        for &child in rising.children.iter().chain(&sinking.children) {
            let below = &self.nodes[usize::from(child)];
            if below.boundary >> parent & 1 == 0 {
                upper.add(below.boundary.count_ones() as usize, below.size);
            } else if usize::from(child) != vertex {
                lower.add(below.boundary.count_ones() as usize, below.size);
                touched |= below.boundary;
                size += below.size;
            }
        }
        let boundary = touched & sinking.boundary | 1 << vertex;
        upper.add(boundary.count_ones() as usize, size);
        let energy = |join, shared: Set| self.piece.prices.of(join, shared.count_ones()).sqrt();
        let risen = (sinking.boundary, sinking.size, energy(upper, sinking.boundary));
        let sunk = (boundary, size, energy(lower, boundary));
        if risen.2 + sunk.2 <= rising.energy + sinking.energy + tolerance {
            for (node, values) in [(vertex, risen), (parent, sunk)] {
                let node = &mut self.nodes[node];
                (node.boundary, node.size, node.energy) = values;
            }
            self.relink(vertex, parent);
        }
    }

    fn relink(&mut self, vertex: usize, parent: usize) {
        let (rising, sinking) = (vertex as u16, parent as u16);
        let above = self.nodes[parent].parent.replace(rising);
        self.nodes[vertex].parent = above;
        if let Some(above) = above {
            let siblings = self.nodes[usize::from(above)].children.iter_mut();
            siblings.filter(|child| **child == sinking).for_each(|child| *child = rising);
        }
        self.nodes[parent].children.retain(|child| *child != rising);
        for at in (0..self.nodes[vertex].children.len()).rev() {
            let child = self.nodes[vertex].children[at];
            if self.nodes[usize::from(child)].boundary >> parent & 1 == 1 {
                self.nodes[vertex].children.swap_remove(at);
                self.nodes[parent].children.push(child);
                self.nodes[usize::from(child)].parent = Some(sinking);
            }
        }
        self.nodes[vertex].children.push(sinking);
    }

    /// The vertices, each after its subtree.
    fn order(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.piece.around.len());
        order.sort_by_key(|&vertex| self.nodes[vertex].size);
        order
    }
}
