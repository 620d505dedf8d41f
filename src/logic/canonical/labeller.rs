//! Canonical labelling and automorphisms, by individualisation and refinement.
//!
//! This is McKay's method ("Practical graph isomorphism", 1981) on labelled tuples of any length.
//! An ordered partition of the points is refined until no cell splits; then each point of one cell
//! is singled out in turn. Every leaf of that tree orders the points, and the greatest leaf is the
//! canonical one. Two leaves that look alike give an automorphism, which prunes the rest.
//!
//! Refinement compares hashes. A collision could only make the tree larger, since each automorphism
//! is checked tuple by tuple, and leaves that hash alike without one are compared in full. A cell
//! whose points are all interchangeable is ordered in one step, so isolated atoms cost no search.

use std::cmp::Ordering;
use std::ops::Range;

use super::tuples::{Membership, Tuples, scramble};
use crate::budget::{Budget, Stop};

/// An ordered partition of the points.
#[derive(Clone, Debug, Default)]
struct Partition {
    /// The points, cell after cell.
    order: Vec<u32>,
    /// For each point, where its cell starts in `order`.
    start: Vec<u32>,
    cells: usize,
}

/// A path from the root to a leaf.
#[derive(Clone, Debug, Default)]
struct Leaf {
    /// The point singled out at each level, and a hash of the partition that followed.
    path: Vec<(u32, u64)>,
    /// The position of each point.
    positions: Vec<u32>,
    /// A hash of the tuples under that order.
    hash: u64,
}

/// How the path so far compares with the two leaves that are kept.
#[derive(Clone, Copy)]
struct Standing {
    on_first: bool,
    like_first: bool,
}

/// Finds canonical labellings. It keeps its buffers from one structure to the next.
///
/// Use: [`clear`](Self::clear), fill `tuples`, [`begin`](Self::begin), [`finish`](Self::finish).
#[derive(Clone, Debug, Default)]
pub(crate) struct Labeller {
    pub tuples: Tuples,
    size: usize,
    levels: Vec<Partition>,
    path: Vec<(u32, u64)>,
    first: Leaf,
    best: Leaf,
    /// The automorphisms found, end to end.
    generators: Vec<u32>,
    /// The least point in each point's orbit under them.
    orbits: Vec<u32>,
    factors: Vec<u32>,
    colours: Vec<u64>,
    signatures: Vec<u64>,
    images: Vec<u32>,
}

impl Labeller {
    /// Forgets the structure.
    pub fn clear(&mut self) {
        self.tuples.clear();
    }

    /// Orders the points by their `colours`, which automorphisms must keep, and refines that.
    ///
    /// Gives `false` as soon as it is certain that the point `leader` is not in the orbit of the
    /// point that comes first.
    pub fn begin(&mut self, colours: impl Iterator<Item = u64>, leader: Option<u32>) -> bool {
        self.signatures.clear();
        self.signatures.extend(colours);
        self.size = self.signatures.len();
        self.colours.resize(self.size, 0);
        if self.levels.is_empty() {
            self.levels.push(Partition::default());
        }
        let root = &mut self.levels[0];
        root.order.clear();
        root.order.extend(0..self.size as u32);
        root.start.clear();
        root.start.resize(self.size, 0);
        root.cells = self.size.min(1);
        root.split(&self.signatures);
        self.refine(0, leader).is_some()
    }

    /// The points that may still come first.
    pub fn first_cell(&self) -> &[u32] {
        let root = &self.levels[0];
        &root.order[root.cell_at(0)]
    }

    /// Searches the tree.
    pub fn finish(&mut self, holds: &impl Membership, budget: &Budget) -> Result<(), Stop> {
        self.generators.clear();
        self.factors.clear();
        self.path.clear();
        self.orbits.clear();
        self.orbits.extend(0..self.size as u32);
        self.descend(Standing { on_first: true, like_first: true }, holds, budget).map(drop)
    }

    /// The canonical position of each point. Points of a lesser colour come first.
    pub fn positions(&self) -> &[u32] {
        &self.best.positions
    }

    /// Whether an automorphism takes the point to the one that comes first.
    pub fn leads(&self, point: u32) -> bool {
        let mates = self.orbits.iter().zip(self.positions());
        mates
            .into_iter()
            .any(|(&orbit, &position)| position == 0 && orbit == self.orbits[point as usize])
    }

    /// The least point in each point's orbit.
    pub fn orbits(&self) -> &[u32] {
        &self.orbits
    }

    /// Numbers whose product is the number of automorphisms.
    pub fn order_factors(&self) -> &[u32] {
        &self.factors
    }

    /// Automorphisms that generate all others.
    pub fn generators(&self) -> impl Iterator<Item = &[u32]> {
        self.generators.chunks_exact(self.size.max(1))
    }

    /// Splits cells until none splits, and gives a hash of the outcome.
    fn refine(&mut self, level: usize, leader: Option<u32>) -> Option<u64> {
        let partition = &mut self.levels[level];
        let mut trace = 0;
        loop {
            if leader.is_some_and(|leader| partition.start[leader as usize] != 0) {
                return None;
            }
            let cells = partition.cells;
            if cells == self.size {
                return Some(trace);
            }
            partition.colour(&mut self.colours);
            self.tuples.sign(&self.colours, &mut self.signatures);
            trace = scramble(trace ^ weigh(&self.colours, &self.signatures));
            partition.split(&self.signatures);
            if partition.cells == cells {
                return Some(trace);
            }
        }
    }

    /// Explores the node at the end of the path, and gives the level at which to go on.
    fn descend(
        &mut self,
        standing: Standing,
        holds: &impl Membership,
        budget: &Budget,
    ) -> Result<usize, Stop> {
        let level = self.path.len();
        let Some(cell) = self.levels[level].smallest_open_cell() else {
            return Ok(self.reach_leaf(standing, holds));
        };
        budget.poll()?;
        let symmetric = self.is_symmetric(level, &cell, holds);
        let choices = if symmetric { cell.start..cell.start + 1 } else { cell.clone() };
        for chosen in choices {
            let point = self.levels[level].order[chosen];
            if chosen > cell.start && self.repeats(level, cell.start..chosen, point) {
                continue;
            }
            self.single_out(level, &cell, chosen, symmetric);
            // The sizes keep two paths with equal hashes at the same depth.
            let trace = self.refine(level + 1, None).unwrap_or(0) << 20
                | self.levels[level + 1].cells as u64;
            self.path.push((point, trace));
            let on_first = standing.on_first && chosen == cell.start;
            let like_first = on_first
                || standing.like_first
                    && self.first.path.get(level).is_some_and(|step| step.1 == trace);
            let resume = if like_first || self.against_best() != Ordering::Less {
                self.descend(Standing { on_first, like_first }, holds, budget)?
            } else {
                level
            };
            self.path.pop();
            if resume < level {
                return Ok(resume);
            }
        }
        if standing.on_first {
            self.count_level(level, &cell, symmetric);
        }
        Ok(level)
    }

    /// Makes the next level's partition, in which the chosen point, or each, has a cell of its own.
    fn single_out(&mut self, level: usize, cell: &Range<usize>, chosen: usize, each: bool) {
        if self.levels.len() == level + 1 {
            self.levels.push(Partition::default());
        }
        let [parent, child] = &mut self.levels[level..level + 2] else { unreachable!() };
        child.order.clone_from(&parent.order);
        child.start.clone_from(&parent.start);
        child.order.swap(cell.start, chosen);
        for position in cell.start + 1..cell.end {
            child.start[child.order[position] as usize] =
                if each { position } else { cell.start + 1 } as u32;
        }
        child.cells = parent.cells + if each { cell.len() - 1 } else { 1 };
    }

    /// Sets `images` to the cycle through the points at these positions.
    fn make_cycle(&mut self, level: usize, positions: Range<usize>) {
        self.images.clear();
        self.images.extend(0..self.size as u32);
        let points = &self.levels[level].order[positions];
        for pair in points.windows(2) {
            self.images.swap(pair[0] as usize, pair[1] as usize);
        }
    }

    /// The cycles that generate all permutations of a cell.
    fn cycles(cell: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        [cell.start..cell.start + 2, cell.clone()].into_iter().take(cell.len() - 1)
    }

    /// Whether every permutation of the cell is an automorphism.
    fn is_symmetric(&mut self, level: usize, cell: &Range<usize>, holds: &impl Membership) -> bool {
        Self::cycles(cell).all(|cycle| {
            self.make_cycle(level, cycle);
            self.tuples.kept_by(&self.images, holds)
        })
    }

    /// Whether a known automorphism that keeps this node takes `point` to one already tried.
    fn repeats(&mut self, level: usize, tried: Range<usize>, point: u32) -> bool {
        let node = &self.levels[level];
        let keeps_node = |images: &&[u32]| {
            images
                .iter()
                .zip(&node.start)
                .all(|(&image, &start)| node.start[image as usize] == start)
        };
        self.images.clear();
        self.images.extend(0..self.size as u32);
        for generator in self.generators.chunks_exact(self.size).filter(keeps_node) {
            merge_orbits(&mut self.images, generator);
        }
        node.order[tried]
            .iter()
            .any(|&other| self.images[other as usize] == self.images[point as usize])
    }

    /// Records the index of the next level's group in that of this node of the first path.
    fn count_level(&mut self, level: usize, cell: &Range<usize>, symmetric: bool) {
        if symmetric {
            self.factors.extend(2..=cell.len() as u32);
            for cycle in Self::cycles(cell) {
                self.make_cycle(level, cycle);
                self.keep_automorphism();
            }
        } else {
            let orbit = self.orbits[self.first.path[level].0 as usize];
            self.factors.push(self.orbits.iter().filter(|&&other| other == orbit).count() as u32);
        }
    }

    fn keep_automorphism(&mut self) {
        self.generators.extend_from_slice(&self.images);
        merge_orbits(&mut self.orbits, &self.images);
    }

    /// Compares the hashes along the path with as many of the best leaf's.
    fn against_best(&self) -> Ordering {
        let best = self.best.path.iter().take(self.path.len());
        self.path.iter().map(|step| step.1).cmp(best.map(|step| step.1))
    }

    fn reach_leaf(&mut self, standing: Standing, holds: &impl Membership) -> usize {
        let level = self.path.len();
        let partition = &self.levels[level];
        let mut hash = 0;
        if level > 0 {
            partition.colour(&mut self.colours);
            self.tuples.sign(&self.colours, &mut self.signatures);
            hash = weigh(&self.colours, &self.signatures);
        }
        if standing.on_first {
            self.first.set(&self.path, partition, hash);
            self.best.set(&self.path, partition, hash);
            return level;
        }
        for best in [false, true] {
            let leaf = if best { &self.best } else { &self.first };
            if leaf.hash != hash {
                continue;
            }
            self.images.clear();
            self.images
                .extend(leaf.positions.iter().map(|&position| partition.order[position as usize]));
            if self.tuples.kept_by(&self.images, holds) {
                let shared =
                    self.path.iter().zip(&leaf.path).take_while(|(a, b)| a.0 == b.0).count();
                self.keep_automorphism();
                return shared;
            }
        }
        let in_full = || {
            self.tuples
                .written_out(&partition.start)
                .cmp(&self.tuples.written_out(&self.best.positions))
        };
        if self.against_best().then(hash.cmp(&self.best.hash)).then_with(in_full)
            == Ordering::Greater
        {
            self.best.set(&self.path, partition, hash);
        }
        level
    }
}

impl Leaf {
    fn set(&mut self, path: &[(u32, u64)], partition: &Partition, hash: u64) {
        self.path.clear();
        self.path.extend_from_slice(path);
        self.positions.clone_from(&partition.start);
        self.hash = hash;
    }
}

impl Partition {
    /// Gives each point a hash of its cell's position.
    fn colour(&self, colours: &mut [u64]) {
        for (colour, &start) in colours.iter_mut().zip(&self.start) {
            *colour = scramble(!u64::from(start));
        }
    }

    /// The positions of the cell that starts at `start`.
    fn cell_at(&self, start: usize) -> Range<usize> {
        let inside = |point: &&u32| self.start[**point as usize] as usize == start;
        start..start + 1 + self.order[start + 1..].iter().take_while(inside).count()
    }

    /// Sorts each cell by its points' keys, and splits it where they differ.
    fn split(&mut self, keys: &[u64]) {
        let mut next = 0;
        while next < self.order.len() {
            let cell = self.cell_at(next);
            next = cell.end;
            if cell.len() == 1 {
                continue;
            }
            self.order[cell.clone()].sort_unstable_by_key(|&point| keys[point as usize]);
            let mut start = cell.start;
            for position in cell.start + 1..cell.end {
                let (before, point) =
                    (self.order[position - 1] as usize, self.order[position] as usize);
                if keys[before] != keys[point] {
                    start = position;
                    self.cells += 1;
                }
                self.start[point] = start as u32;
            }
        }
    }

    /// The first of the smallest cells that have more than one point.
    fn smallest_open_cell(&self) -> Option<Range<usize>> {
        if self.cells == self.order.len() {
            return None;
        }
        let following =
            |cell: &Range<usize>| (cell.end < self.order.len()).then(|| self.cell_at(cell.end));
        std::iter::successors(Some(self.cell_at(0)), following)
            .filter(|cell| cell.len() > 1)
            .min_by_key(|cell| cell.len())
    }
}

/// A hash of the points' colours and signatures that does not depend on their order.
fn weigh(colours: &[u64], signatures: &[u64]) -> u64 {
    colours
        .iter()
        .zip(signatures)
        .fold(0, |sum, (&colour, &signature)| sum.wrapping_add(scramble(colour ^ signature)))
}

/// Joins the orbit of each point with that of its image. Each point ends at its orbit's least.
fn merge_orbits(orbits: &mut [u32], images: &[u32]) {
    let root = |orbits: &[u32], mut point: u32| {
        while orbits[point as usize] != point {
            point = orbits[point as usize];
        }
        point
    };
    for (point, &image) in (0..).zip(images) {
        let (a, b) = (root(orbits, point), root(orbits, image));
        orbits[a.max(b) as usize] = a.min(b);
    }
    for point in 0..orbits.len() {
        orbits[point] = orbits[orbits[point] as usize];
    }
}
