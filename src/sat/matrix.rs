//! Sparse Boolean matrices: the value of a term, with a literal for each tuple that it may have.

use std::cell::OnceCell;
use std::ops::Range;

use super::circuit::{Circuit, Lit, Lits};
use crate::budget::{Budget, Stop};
use crate::logic::Atom;

/// A tuple, packed so that the order of keys is the lexicographic one.
pub(super) type Key = u128;

/// How atoms are packed into keys: every column takes the same number of bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Packing {
    bits: usize,
}

impl Packing {
    pub fn new(largest_sort: u32) -> Packing {
        Packing { bits: largest_sort.saturating_sub(1).max(1).ilog2() as usize + 1 }
    }

    pub fn max_arity(self) -> usize {
        (Key::BITS as usize - 1) / self.bits
    }

    /// The bits that so many columns take.
    pub fn width(self, columns: usize) -> usize {
        columns * self.bits
    }

    pub fn pack(self, atoms: impl IntoIterator<Item = Atom>) -> Key {
        atoms.into_iter().fold(0, |key, atom| key << self.bits | Key::from(atom))
    }

    pub fn atom(self, key: Key, arity: usize, column: usize) -> Atom {
        split(key >> self.width(arity - 1 - column), self.bits).1 as Atom
    }

    pub fn unpack(self, key: Key, arity: usize) -> impl Iterator<Item = Atom> + Clone {
        (0..arity).map(move |column| self.atom(key, arity, column))
    }

    /// The key whose column `i` is column `order[i]` of this one.
    pub fn permute(self, key: Key, order: &[u8]) -> Key {
        self.pack(order.iter().map(|&from| self.atom(key, order.len(), from.into())))
    }
}

/// The part of a key above its last `width` bits, and those bits.
#[inline]
pub(super) fn split(key: Key, width: usize) -> (Key, Key) {
    (key >> width, key & ((1 << width) - 1))
}

/// Whether both literals of some way hold.
///
/// Where that must be so, each way needs a variable. But if the first literals exclude each other
/// (`selects`), it is a multiplexer: one of them holds, and each implies its second.
fn any_way(ways: &[(Key, Lit, Lit)], selects: bool, circuit: &mut Circuit) -> Lit {
    if let &[(_, a, b)] = ways {
        return circuit.and(a, b);
    }
    let each: Lits = ways.iter().map(|&(_, a, b)| circuit.and(a, b)).collect();
    let exact = circuit.any(each);
    // With fewer open ways, the two long clauses cost more than the variables.
    if !selects
        || ways.iter().filter(|way| !way.1.is_constant() && !way.2.is_constant()).count() < 3
    {
        return exact;
    }
    let mut demands: Lits = ways.iter().map(|&(_, a, b)| circuit.implies(a, b)).collect();
    demands.push(circuit.any(ways.iter().map(|way| way.1)));
    demands.push(circuit.any(ways.iter().map(|way| way.2)));
    let sufficient = circuit.all(demands);
    circuit.twin(exact, sufficient)
}

/// The cells that are not false, in ascending order.
#[derive(Debug, Default)]
pub(super) struct Matrix {
    keys: Vec<Key>,
    lits: Vec<Lit>,
    /// The positions in the order of the last column, for joins with a few atoms on the right.
    by_last_column: OnceCell<Vec<u32>>,
}

impl FromIterator<(Key, Lit)> for Matrix {
    /// Takes cells in ascending order.
    fn from_iter<I: IntoIterator<Item = (Key, Lit)>>(cells: I) -> Matrix {
        let cells = cells.into_iter();
        let mut matrix = Matrix::with_capacity(cells.size_hint().0);
        cells.for_each(|(key, lit)| matrix.push(key, lit));
        matrix
    }
}

impl Matrix {
    fn with_capacity(cells: usize) -> Matrix {
        let (keys, lits) = (Vec::with_capacity(cells), Vec::with_capacity(cells));
        Matrix { keys, lits, by_last_column: OnceCell::new() }
    }

    /// Fails unless there is room for a matrix of so many cells.
    pub fn reserve(cells: u64, budget: &Budget) -> Result<(), Stop> {
        const MAX_CELLS: u64 = 1 << 27;
        if cells > MAX_CELLS {
            let reason = format!("a term has more than {MAX_CELLS} possible tuples");
            return Err(Stop::Limit(format!("{reason}, the limit of the SAT engine")));
        }
        budget.reserve(cells * 48)
    }

    /// Appends a cell beyond all others.
    #[inline]
    pub fn push(&mut self, key: Key, lit: Lit) {
        debug_assert!(self.keys.last().is_none_or(|&last| last < key));
        if lit != Lit::FALSE {
            self.keys.push(key);
            self.lits.push(lit);
        }
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    pub fn lits(&self) -> impl Iterator<Item = Lit> + Clone {
        self.lits.iter().copied()
    }

    pub fn cells(&self) -> impl Iterator<Item = (Key, Lit)> + Clone {
        self.slice(0..self.len())
    }

    fn slice(&self, range: Range<usize>) -> impl Iterator<Item = (Key, Lit)> + Clone {
        self.keys[range.clone()].iter().copied().zip(self.lits[range].iter().copied())
    }

    pub fn get(&self, key: Key) -> Lit {
        self.keys.binary_search(&key).map_or(Lit::FALSE, |position| self.lits[position])
    }

    /// The cells whose keys are `prefix` followed by `width` bits, with the prefix dropped.
    pub fn row(&self, prefix: Key, width: usize) -> impl Iterator<Item = (Key, Lit)> {
        let first = prefix << width;
        let start = self.keys.partition_point(|&key| key < first);
        let cells = self.slice(start..self.len()).map(move |(key, lit)| (key - first, lit));
        cells.take_while(move |&(rest, _)| rest < 1 << width)
    }

    /// The matrix of cells in any order. Cells with one key are alternatives.
    pub fn gather(mut cells: Vec<(Key, Lit)>, circuit: &mut Circuit) -> Matrix {
        let mut matrix = Matrix::default();
        cells.sort_by_key(|&(key, _)| key);
        for ways in cells.chunk_by(|a, b| a.0 == b.0) {
            let lit = match ways {
                [(_, only)] => *only,
                _ => circuit.any(ways.iter().map(|&(_, lit)| lit)),
            };
            matrix.push(ways[0].0, lit);
        }
        matrix
    }

    /// Combines the cells of both, key by key.
    pub fn merge(&self, other: &Matrix, mut combine: impl FnMut(Lit, Lit) -> Lit) -> Matrix {
        let mut merged = Matrix::with_capacity(self.len().max(other.len()));
        let (mut ours, mut theirs) = (self.cells().peekable(), other.cells().peekable());
        while let Some(key) = ours.peek().into_iter().chain(theirs.peek()).map(|cell| cell.0).min()
        {
            let [a, b] = [ours.next_if(|cell| cell.0 == key), theirs.next_if(|cell| cell.0 == key)]
                .map(|cell| cell.map_or(Lit::FALSE, |(_, lit)| lit));
            merged.push(key, combine(a, b));
        }
        merged
    }

    /// The product with a matrix whose keys have `width` bits.
    pub fn product(
        &self,
        other: &Matrix,
        width: usize,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Matrix, Stop> {
        Matrix::reserve(self.len() as u64 * other.len() as u64, budget)?;
        let mut product = Matrix::with_capacity(self.len() * other.len());
        for (left, a) in self.cells() {
            budget.poll()?;
            for (right, b) in other.cells() {
                product.push(left << width | right, circuit.and(a, b));
            }
        }
        Ok(product)
    }

    /// The join over the last `matched` bits of these keys, with keys that have `kept` bits more.
    /// If this matrix `selects`, no model has two cells of one of its rows.
    pub fn join(
        &self,
        other: &Matrix,
        (matched, kept): (usize, usize),
        selects: bool,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Matrix, Stop> {
        if let ([key], [Lit::TRUE]) = (&self.keys[..], &self.lits[..]) {
            let (prefix, middle) = split(*key, matched);
            let cells = other.row(middle, kept).map(|(rest, lit)| (prefix << kept | rest, lit));
            return Ok(cells.collect());
        }
        let (mut joined, mut ways, mut start) = (Matrix::default(), Vec::new(), 0);
        for row in self.keys.chunk_by(|a, b| a >> matched == b >> matched) {
            budget.poll()?;
            for (key, a) in self.slice(start..start + row.len()) {
                let (prefix, middle) = split(key, matched);
                ways.extend(other.row(middle, kept).map(|(rest, b)| (prefix << kept | rest, a, b)));
            }
            start += row.len();
            ways.sort_by_key(|way| way.0);
            for ways in ways.chunk_by(|a, b| a.0 == b.0) {
                joined.push(ways[0].0, any_way(ways, selects, circuit));
            }
            ways.clear();
        }
        Ok(joined)
    }

    /// The join with a set, in time that follows the cells that match once an index is built.
    pub fn preimage(&self, set: &Matrix, packing: Packing, circuit: &mut Circuit) -> Matrix {
        let parts = |position: u32| split(self.keys[position as usize], packing.width(1));
        let index = self.by_last_column.get_or_init(|| {
            let mut positions: Vec<u32> = (0..self.len() as u32).collect();
            positions.sort_by_key(|&position| parts(position).1);
            positions
        });
        let mut ways = Vec::new();
        for (atom, b) in set.cells() {
            let start = index.partition_point(|&position| parts(position).1 < atom);
            for &position in index[start..].iter().take_while(|&&at| parts(at).1 == atom) {
                ways.push((parts(position).0, circuit.and(self.lits[position as usize], b)));
            }
        }
        Matrix::gather(ways, circuit)
    }
}
