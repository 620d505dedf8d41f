//! Bit matrices in machine words, and the relational operators on them.
//!
//! The last column of a relation runs along the bits of a row, so a row of up to 64 atoms is one
//! word and a longer one is several. The words are `Cell`s because the operands and the result of
//! an operator lie in one arena.

use std::cell::Cell;

/// The words of a matrix.
pub(super) type Words = [Cell<u64>];

/// The positions of the set bits of a word, ascending.
#[inline(always)]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

/// How the tuples over some columns lie in words. A tuple's *index* is its rank among all tuples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Shape {
    pub rows: usize,
    /// The atoms of the last column.
    pub width: usize,
    /// The words of a row.
    pub stride: usize,
}

impl Shape {
    /// The shape for columns with these numbers of atoms; its size saturates.
    pub fn of(dimensions: &[u32]) -> Shape {
        let (&width, leading) = dimensions.split_last().unwrap_or((&1, &[]));
        let rows = leading.iter().fold(1usize, |rows, &size| rows.saturating_mul(size as usize));
        Shape { rows, width: width as usize, stride: (width as usize).div_ceil(64).max(1) }
    }

    pub fn words(self) -> usize {
        self.rows.saturating_mul(self.stride)
    }

    pub fn tuples(self) -> usize {
        self.rows.saturating_mul(self.width)
    }

    /// The bit that holds the tuple with this index.
    #[inline]
    pub fn bit(self, index: usize) -> usize {
        if self.rows == 1 {
            index
        } else {
            index / self.width * self.stride * 64 + index % self.width
        }
    }

    /// Calls `visit` with the index of each tuple of the matrix.
    #[inline(always)]
    pub fn each(self, matrix: &Words, mut visit: impl FnMut(usize)) {
        let (mut row_start, mut column) = (0, 0);
        for word in matrix {
            ones(word.get()).for_each(|bit| visit(row_start + column + bit));
            column += 64;
            if column >= self.width {
                (row_start, column) = (row_start + self.width, 0);
            }
        }
    }

    /// Makes the matrix hold every tuple.
    pub fn fill(self, matrix: &Words) {
        for (position, word) in matrix.iter().enumerate() {
            let atoms = (self.width - position % self.stride * 64).min(64);
            word.set(u64::MAX.unbounded_shr(64 - atoms as u32));
        }
    }
}

#[inline]
pub(super) fn get(matrix: &Words, bit: usize) -> bool {
    matrix[bit / 64].get() >> (bit % 64) & 1 == 1
}

#[inline]
pub(super) fn set(matrix: &Words, bit: usize) {
    matrix[bit / 64].update(|word| word | 1 << (bit % 64));
}

#[inline]
pub(super) fn unset(matrix: &Words, bit: usize) {
    matrix[bit / 64].update(|word| word & !(1 << (bit % 64)));
}

#[inline]
pub(super) fn clear(matrix: &Words) {
    match matrix {
        [word] => word.set(0),
        _ => matrix.iter().for_each(|word| word.set(0)),
    }
}

/// Sets `out` to a function of `a` and `b`, word by word.
#[inline(always)]
pub(super) fn combine(out: &Words, a: &Words, b: &Words, f: impl Fn(u64, u64) -> u64) {
    out.iter().zip(a).zip(b).for_each(|((out, a), b)| out.set(f(a.get(), b.get())));
}

#[inline]
pub(super) fn copy(out: &Words, from: &Words) {
    combine(out, from, from, |word, _| word);
}

#[inline]
pub(super) fn add(out: &Words, more: &Words) {
    combine(out, out, more, |a, b| a | b);
}

/// Whether a function of `a` and `b` has a set bit.
#[inline(always)]
pub(super) fn any(a: &Words, b: &Words, f: impl Fn(u64, u64) -> u64) -> bool {
    a.iter().zip(b).fold(0, |seen, (a, b)| seen | f(a.get(), b.get())) != 0
}

#[inline]
pub(super) fn meets(a: &Words, b: &Words) -> bool {
    any(a, b, |a, b| a & b)
}

#[inline]
pub(super) fn count(matrix: &Words) -> usize {
    matrix.iter().map(|word| word.get().count_ones() as usize).sum()
}

/// The part of a matrix whose leading columns spell the tuple with this index.
#[inline(always)]
pub(super) fn block(matrix: &Words, index: usize, words: usize) -> &Words {
    &matrix[index * words..][..words]
}

/// The sizes in a join of `a: I × J` with `b: J × K`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Join {
    /// The tuples of `I`; 1 if it has no column.
    pub sources: usize,
    pub matched: Shape,
    /// The words of `K`, or `None` if it has no column.
    pub targets: Option<usize>,
}

impl Join {
    /// Sets `out`, of this shape, to the join.
    #[inline]
    pub fn apply(self, out: &Words, shape: Shape, a: &Words, b: &Words) {
        let middle = self.matched.words();
        match self.targets {
            Some(1) if middle == 1 => {
                for (out, row) in out.iter().zip(a) {
                    out.set(ones(row.get()).fold(0, |image, j| image | b[j].get()));
                }
            }
            Some(words) => {
                clear(out);
                for i in 0..self.sources {
                    let image = block(out, i, words);
                    self.matched.each(block(a, i, middle), |j| add(image, block(b, j, words)));
                }
            }
            None if middle == 1 && out.len() == 1 => {
                let set = b[0].get();
                out[0].set(
                    a.iter().rev().fold(0, |bits, row| bits << 1 | u64::from(row.get() & set != 0)),
                );
            }
            None => {
                clear(out);
                (0..self.sources)
                    .filter(|&i| meets(block(a, i, middle), b))
                    .for_each(|i| set(out, shape.bit(i)));
            }
        }
    }
}

/// Closes a relation on the tuples of `half` transitively, by Warshall's algorithm.
#[inline]
pub(super) fn close(matrix: &Words, half: Shape) {
    let (size, words) = (half.tuples(), half.words());
    if size <= 16 && words == 1 {
        // Sixteen rows of sixteen bits are one or two vector registers.
        let mut rows = [0u16; 16];
        rows.iter_mut().zip(matrix).for_each(|(row, word)| *row = word.get() as u16);
        for via in 0..size {
            let (onward, bit) = (rows[via], 1 << via);
            for row in &mut rows {
                *row |= if *row & bit == 0 { 0 } else { onward };
            }
        }
        return matrix.iter().zip(rows).for_each(|(word, row)| word.set(row.into()));
    }
    for via in 0..size {
        let (onward, bit) = (block(matrix, via, words), half.bit(via));
        matrix.chunks_exact(words).filter(|row| get(row, bit)).for_each(|row| add(row, onward));
    }
}
