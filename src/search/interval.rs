//! An interval of the lattice of models: for each cell, whether it is in, out or still open.

use bitvec::prelude::{BitVec, Lsb0};
use smallvec::{SmallVec, smallvec};

use super::matrix::{Shape, ones};
use crate::budget::{Budget, Stop};
use crate::logic::{Atom, Model, Problem, RelId, TupleSet};

/// The most words that the matrices of one search may take: 1 GiB.
pub(super) const MAX_WORDS: usize = 1 << 27;

/// A tuple of a relation, as the number of its bit among those of all relations.
pub(super) type Cell = usize;

/// A cell with a truth value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal(pub u32);

impl Literal {
    #[inline]
    pub fn new(cell: Cell, value: bool) -> Literal {
        Literal((cell as u32) << 1 | u32::from(value))
    }

    #[inline]
    pub fn cell(self) -> Cell {
        (self.0 >> 1) as Cell
    }

    #[inline]
    pub fn value(self) -> bool {
        self.0 & 1 == 1
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    #[inline]
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

/// Where the cells of an open relation lie.
#[derive(Clone, Debug)]
pub(super) struct Unknown {
    pub relation: RelId,
    pub dimensions: Vec<u32>,
    pub shape: Shape,
    /// Its first word.
    pub start: usize,
}

impl Unknown {
    /// The cell of the tuple with this index.
    pub fn cell_at(&self, index: usize) -> Cell {
        self.start * 64 + self.shape.bit(index)
    }

    /// The cell of a tuple.
    pub fn cell(&self, tuple: &[Atom]) -> Cell {
        self.cell_at(index_of(&self.dimensions, tuple))
    }

    /// The cells that one atom more in a column moves a tuple by.
    pub fn step(&self, column: usize) -> u32 {
        match self.dimensions[column + 1..].split_last() {
            Some((_, between)) => between.iter().product::<u32>() * self.shape.stride as u32 * 64,
            None => 1,
        }
    }

    /// Every tuple over the columns, in order.
    pub fn tuples(&self) -> TupleSet {
        TupleSet::full(&self.dimensions)
    }

    /// The cells of one row.
    pub fn row(&self, row: usize) -> std::ops::Range<Cell> {
        let first = (self.start + row * self.shape.stride) * 64;
        first..first + self.shape.width
    }

    /// Its part of a vector that has a bit for every cell.
    pub fn words<'a>(&self, all: &'a [u64]) -> &'a [u64] {
        &all[self.start..][..self.shape.words()]
    }
}

/// The rank of a tuple among all those over columns of these sizes.
pub(super) fn index_of(dimensions: &[u32], tuple: &[Atom]) -> usize {
    dimensions
        .iter()
        .zip(tuple)
        .fold(0, |index, (&size, &atom)| index * size as usize + atom as usize)
}

/// The places of the open relations of a problem.
pub(super) fn lay_out(problem: &Problem, budget: &Budget) -> Result<Vec<Unknown>, Stop> {
    /// A literal has 31 bits for its cell, and the search lists every open cell.
    const MAX_OPEN_WORDS: usize = 1 << 20;
    let mut words: usize = 0;
    let place = |relation: RelId| {
        let dimensions =
            problem.bounds.dimensions(&problem.logic.relations[relation.index()].columns);
        let (shape, start) = (Shape::of(&dimensions), words);
        words = words.saturating_add(shape.words());
        Unknown { relation, dimensions, shape, start }
    };
    let unknowns: Vec<Unknown> = problem.bounds.open().map(place).collect();
    if words > MAX_OPEN_WORDS {
        return Err(too_large());
    }
    budget.reserve(unknowns.iter().map(|unknown| 64 * unknown.shape.tuples() as u64).sum())?;
    Ok(unknowns)
}

pub(super) fn too_large() -> Stop {
    Stop::Limit("the relations are past the limit of the search engine's bit matrices".into())
}

/// The model whose open relations have the cells that are set in `included`.
pub(super) fn model_of(problem: &Problem, unknowns: &[Unknown], included: &[u64]) -> Model {
    let mut relations: Vec<TupleSet> =
        problem.bounds.relations.iter().map(|bound| bound.lower.clone()).collect();
    let mut atoms = Vec::with_capacity(256);
    for unknown in unknowns {
        let arity = unknown.dimensions.len();
        atoms.clear();
        let mut leading: SmallVec<[Atom; 4]> = smallvec![0; arity - 1];
        for row in unknown.words(included).chunks_exact(unknown.shape.stride) {
            for (first, &word) in (0..).step_by(64).zip(row) {
                for bit in ones(word) {
                    atoms.extend(leading.iter().copied().chain([first + bit as Atom]));
                }
            }
            for (atom, &size) in leading.iter_mut().zip(&unknown.dimensions).rev() {
                *atom = if *atom + 1 == size { 0 } else { *atom + 1 };
                if *atom != 0 {
                    break;
                }
            }
        }
        relations[unknown.relation.index()] = TupleSet::from_sorted(arity, &atoms);
    }
    Model::new(relations)
}

/// A lower and an upper bit matrix for each unknown, with a trail to undo their changes.
#[derive(Clone, Debug)]
pub(super) struct Interval {
    /// The cells that are out (bits of no tuple among them), and those that are in.
    planes: [BitVec<u64, Lsb0>; 2],
    trail: Vec<Literal>,
}

impl Interval {
    /// The interval between the problem's bounds.
    pub fn new(problem: &Problem, unknowns: &[Unknown]) -> Interval {
        let bits = unknowns.last().map_or(0, |last| last.start + last.shape.words()) * 64;
        let (mut excluded, mut included) =
            (BitVec::repeat(true, bits), BitVec::repeat(false, bits));
        for unknown in unknowns {
            let bound = &problem.bounds.relations[unknown.relation.index()];
            bound.lower.iter().for_each(|tuple| included.set(unknown.cell(tuple), true));
            match &bound.upper {
                Some(upper) => {
                    upper.iter().for_each(|tuple| excluded.set(unknown.cell(tuple), false))
                }
                None => {
                    (0..unknown.shape.rows).for_each(|row| excluded[unknown.row(row)].fill(false))
                }
            }
        }
        Interval { planes: [excluded, included], trail: Vec::new() }
    }

    /// The words of the cells that have this value.
    #[inline]
    pub fn plane(&self, value: bool) -> &[u64] {
        self.planes[usize::from(value)].as_raw_slice()
    }

    /// Whether the literal's cell has the literal's value.
    #[inline]
    pub fn has(&self, literal: Literal) -> bool {
        self.plane(literal.value())[literal.cell() / 64] >> (literal.cell() % 64) & 1 == 1
    }

    /// The value of a cell that is no longer open.
    #[inline]
    pub fn value(&self, cell: Cell) -> Option<bool> {
        [true, false].into_iter().find(|&value| self.has(Literal::new(cell, value)))
    }

    /// Gives a cell a value; `false` if it has the other.
    #[inline]
    pub fn assign(&mut self, literal: Literal) -> bool {
        if self.has(!literal) {
            return false;
        }
        if !self.has(literal) {
            self.toggle(literal);
            self.trail.push(literal);
        }
        true
    }

    /// Everything assigned, oldest first.
    #[inline]
    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    /// Opens again the cells that were assigned after the trail had this length.
    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark
            && let Some(literal) = self.trail.pop()
        {
            self.toggle(literal);
        }
    }

    #[inline]
    fn toggle(&mut self, literal: Literal) {
        let plane = self.planes[usize::from(literal.value())].as_raw_mut_slice();
        plane[literal.cell() / 64] ^= 1 << (literal.cell() % 64);
    }
}
