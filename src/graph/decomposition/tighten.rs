//! Lowering the width of a whole graph by simulated annealing, where extra effort is asked for.
//!
//! The moves are the rotations of [`super::anneal`], on sets of any size, so that hubs and wide
//! separators move too. Only the width counts here. A boundary's energy grows exponentially up to
//! the width that is aimed at, which leaves the narrow parts of the tree free to make room. No one
//! schedule suits all graphs, so each run draws its own, and runs get longer while they gain nothing.

use super::adjacency::{Adjacency, NONE};
use crate::budget::{Budget, Stop};

/// The most vertices; the sets take their square in bits.
pub(super) const MAX_VERTICES: u32 = 4096;
/// The passes over all vertices in the first run, and the steps in which a run cools.
const FIRST_PASSES: f64 = 200.0;
const STAGES: u32 = 20;
/// The first temperature over the last; the least share of the aim over which the energy grows
/// e-fold; and the price of each vertex beyond the aim. They were chosen on PACE 2017's graphs.
const COOLING: f64 = 8.0;
const SCALE: f64 = 0.15;
const SURCHARGE: f64 = 1.5;

/// An elimination tree. Each set of vertices takes `words` words.
struct Tree {
    words: usize,
    around: Vec<u64>,
    boundaries: Vec<u64>,
    sizes: Vec<u32>,
    parents: Vec<u32>,
    children: Vec<Vec<u32>>,
    /// The width that is aimed at, and how many boundaries are larger.
    aim: u32,
    too_wide: u32,
    scratch: Vec<u64>,
}

/// An order that is narrower than `start`, if `moves` rotations find one.
pub(super) fn narrower_order(
    graph: &Adjacency,
    start: &[u32],
    lower_bound: u32,
    mut moves: i64,
    random: &mut fastrand::Rng,
    budget: &Budget,
) -> Result<Option<Vec<u32>>, Stop> {
    let (mut tree, mut best, mut passes) = (Tree::new(graph, start), None, FIRST_PASSES);
    tree.aim_lower();
    while moves > 0 && tree.aim >= lower_bound.max(1) {
        // The energy grows e-fold over `scale` vertices, and by `slope` with the last one.
        let scale = (f64::from(tree.aim) * SCALE * (1.0 + 2.0 * random.f64())).max(1.0);
        let first = 4f64.powf(random.f64()) / f64::from(tree.aim);
        let aim = tree.aim;
        for stage in 0..STAGES {
            let slope = first * COOLING.powf(f64::from(stage) / f64::from(STAGES - 1));
            let energies = energies(graph.len(), tree.aim, slope, scale);
            for _ in 0..(passes / f64::from(STAGES)) as u32 {
                budget.poll()?;
                let end = moves - i64::from(graph.len());
                while moves > end {
                    moves -= tree.push(random.usize(..graph.len() as usize), &energies, random);
                    if tree.too_wide == 0 {
                        best = Some(tree.order());
                        tree.aim_lower();
                    }
                }
                if moves <= 0 || tree.aim < lower_bound.max(1) {
                    return Ok(best);
                }
            }
        }
        passes *= if tree.aim < aim { 1.0 } else { 1.5 };
        if tree.sizes.iter().any(|&size| size > tree.aim + 1 + tree.aim / 16) {
            tree = Tree::new(graph, best.as_deref().unwrap_or(start));
            tree.aim_lower();
        }
    }
    Ok(best)
}

/// The energy of a boundary of each size, in units of the temperature.
fn energies(vertices: u32, aim: u32, slope: f64, scale: f64) -> Vec<f64> {
    let step = |size: u32| match size > aim {
        true => SURCHARGE * slope,
        false => slope * (-f64::from(aim - size) / scale).exp(),
    };
    let add = |sum: &mut f64, size| {
        *sum += step(size);
        Some(*sum)
    };
    (0..=vertices).scan(0.0, add).collect()
}

impl Tree {
    fn new(graph: &Adjacency, order: &[u32]) -> Tree {
        let (count, words) = (graph.len() as usize, (graph.len() as usize).div_ceil(64));
        let mut around = vec![0; count * words];
        for vertex in 0..count {
            for &other in graph.around(vertex as u32) {
                around[vertex * words + other as usize / 64] |= 1 << (other % 64);
            }
        }
        let mut tree = Tree {
            words,
            boundaries: around.clone(),
            around,
            sizes: vec![0; count],
            parents: vec![NONE; count],
            children: vec![Vec::new(); count],
            aim: 0,
            too_wide: 0,
            scratch: vec![0; words],
        };
        let mut left = vec![u64::MAX; words];
        for (step, &vertex) in order.iter().enumerate() {
            let vertex = vertex as usize;
            left[vertex / 64] &= !(1 << (vertex % 64));
            for (word, left) in left.iter().enumerate() {
                let below = tree.children[vertex].iter();
                let below =
                    below.fold(0, |all, &c| all | tree.boundaries[c as usize * words + word]);
                let own = &mut tree.boundaries[vertex * words + word];
                *own = (*own | below) & left;
                tree.sizes[vertex] += own.count_ones();
            }
            if let Some(&parent) = order[step..].iter().find(|&&v| tree.touches(vertex, v as usize))
            {
                tree.parents[vertex] = parent;
                tree.children[parent as usize].push(vertex as u32);
            }
        }
        tree
    }

    /// Whether `other` is in the boundary of a vertex.
    #[inline]
    fn touches(&self, vertex: usize, other: usize) -> bool {
        self.boundaries[vertex * self.words + other / 64] >> (other % 64) & 1 == 1
    }

    /// Aims at one less than the present width.
    fn aim_lower(&mut self) {
        self.aim = self.sizes.iter().max().map_or(0, |width| width.saturating_sub(1));
        self.too_wide = self.sizes.iter().filter(|&&size| size > self.aim).count() as u32;
    }

    /// Moves a vertex up or down for as long as that is accepted, and tells how many rotations that
    /// took. By single rotations it would need the square of a separator's size to get through it.
    fn push(&mut self, vertex: usize, energies: &[f64], random: &mut fastrand::Rng) -> i64 {
        let (is_rising, most) = (random.bool(), 1 + random.u32(..=self.aim));
        for done in 1..=most {
            let children = &self.children[vertex];
            let rising = match children.len() {
                _ if is_rising => vertex,
                0 => return done.into(),
                count => children[random.usize(..count)] as usize,
            };
            if !self.rotate(rising, energies, random) || self.too_wide == 0 {
                return done.into();
            }
        }
        most.into()
    }

    /// Rotates `vertex` above its parent, if Metropolis's rule accepts that.
    #[inline]
    fn rotate(&mut self, vertex: usize, energies: &[f64], random: &mut fastrand::Rng) -> bool {
        if self.parents[vertex] == NONE {
            return false;
        }
        let (parent, words) = (self.parents[vertex] as usize, self.words);
        let row = |vertex: usize| vertex * words..(vertex + 1) * words;
        self.scratch.copy_from_slice(&self.around[row(parent)]);
        for &child in self.children[vertex].iter().chain(&self.children[parent]) {
            if child as usize != vertex && self.touches(child as usize, parent) {
                let below = &self.boundaries[row(child as usize)];
                self.scratch.iter_mut().zip(below).for_each(|(word, below)| *word |= below);
            }
        }
        let mut size = 1;
        for (word, above) in self.scratch.iter_mut().zip(&self.boundaries[row(parent)]) {
            *word &= above;
            size += if *word == 0 { 0 } else { word.count_ones() };
        }
        let old = self.sizes[vertex];
        let rise = energies[size as usize] - energies[old as usize];
        if rise > 0.0 && (rise > 20.0 || random.f64() > (-rise).exp()) {
            return false;
        }
        self.too_wide = self.too_wide + u32::from(size > self.aim) - u32::from(old > self.aim);
        self.scratch[vertex / 64] |= 1 << (vertex % 64);
        self.boundaries.copy_within(row(parent), vertex * words);
        self.boundaries[row(parent)].copy_from_slice(&self.scratch);
        (self.sizes[vertex], self.sizes[parent]) = (self.sizes[parent], size);
        self.relink(vertex, parent);
        true
    }

    fn relink(&mut self, vertex: usize, parent: usize) {
        let (rising, sinking) = (vertex as u32, parent as u32);
        let above = std::mem::replace(&mut self.parents[parent], rising);
        self.parents[vertex] = above;
        if let Some(siblings) = self.children.get_mut(above as usize) {
            siblings
                .iter_mut()
                .filter(|child| **child == sinking)
                .for_each(|child| *child = rising);
        }
        self.children[parent].retain(|&child| child != rising);
        for at in (0..self.children[vertex].len()).rev() {
            let child = self.children[vertex][at];
            if self.touches(child as usize, parent) {
                self.children[vertex].swap_remove(at);
                self.children[parent].push(child);
                self.parents[child as usize] = sinking;
            }
        }
        self.children[vertex].push(sinking);
    }

    /// The vertices, each after its subtree.
    fn order(&self) -> Vec<u32> {
        let vertices = 0..self.parents.len() as u32;
        let mut order = Vec::from_iter(vertices.filter(|&v| self.parents[v as usize] == NONE));
        let mut next = 0;
        while let Some(&vertex) = order.get(next) {
            order.extend(&self.children[vertex as usize]);
            next += 1;
        }
        order.reverse();
        order
    }
}
