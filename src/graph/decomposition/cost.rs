//! What dynamic programming over a decomposition is expected to cost, in table entries.
//!
//! A table grows threefold with each vertex of its bag, as for domination or colouring. A join
//! pairs each entry with those of the other table that agree on the bag. Their number grows with
//! each shared vertex, as far as the other side has forgotten enough vertices to differ by.

use super::Decomposition;

/// A path's steps repeat and are cached, which those of a tree seldom are.
pub(super) const PATH_DISCOUNT: f64 = 0.5;

const fn powers(base: f64) -> [f64; 256] {
    let (mut powers, mut exponent) = ([1.0; 256], 1);
    while exponent < powers.len() {
        powers[exponent] = base * powers[exponent - 1];
        exponent += 1;
    }
    powers
}

/// The entries of a table over `size` vertices. It grows, but stays finite, for any size.
#[inline]
pub(super) fn table(size: usize) -> f64 {
    static ENTRIES: [f64; 256] = powers(3.0);
    ENTRIES.get(size).copied().unwrap_or_else(|| ENTRIES[255] * (size as f64 / 255.0).powi(16))
}

/// The subtrees that meet at a bag. The lesser ones are joined with each other first, on small
/// tables, and their result is then joined with the dearest.
#[derive(Clone, Copy, Default)]
pub(super) struct Join {
    /// For the dearest subtrees and for all: the pairs that an entry makes with that subtree.
    dearest: f64,
    second: f64,
    sum: f64,
}

impl Join {
    /// Adds a subtree that shares some vertices with the bag, and has forgotten some others.
    #[inline]
    pub fn add(&mut self, shared: usize, forgotten: u32) {
        static PARTNERS: [f64; 256] = powers(1.7);
        let partners = PARTNERS[shared.min(forgotten as usize).min(63)];
        self.sum += partners;
        self.second = self.second.max(partners.min(self.dearest));
        self.dearest = self.dearest.max(partners);
    }

    /// The cost of a bag of this size with its joins.
    #[inline]
    pub fn cost(self, size: usize) -> f64 {
        let lesser = (self.sum - self.dearest - self.second).max(0.0);
        table(size) * (1.0 + self.second + lesser / 3.0)
    }
}

/// The costs that local search goes by. Many formulas grow faster than the model does, so the bags
/// that set the width count several times over.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// The width that is aimed at.
    pub aim: u32,
}

impl Prices {
    /// Whether a node with a boundary of this size misses the aim.
    #[inline]
    pub fn is_too_wide(self, boundary: u32) -> bool {
        boundary > self.aim
    }

    /// The price of a node with a boundary of this size.
    #[inline]
    pub fn of(self, join: Join, boundary: u32) -> f64 {
        let surcharge = [1.0, 4.0, 16.0][boundary.saturating_sub(self.aim).min(2) as usize];
        surcharge * join.cost(boundary as usize + 1)
    }
}

impl Decomposition {
    /// The table entries that dynamic programming is expected to touch.
    pub fn cost(&self) -> f64 {
        let mut below = vec![(Join::default(), 0); self.len() as usize];
        let mut total = 0.0;
        for bag in 0..self.len() {
            let members = self.bag(bag);
            let above = self.parent(bag).map_or(&[][..], |parent| self.bag(parent));
            let shared = members.iter().filter(|v| above.binary_search(v).is_ok()).count();
            let (join, forgotten) = below[bag as usize];
            total += join.cost(members.len());
            if let Some(parent) = self.parent(bag) {
                let forgotten = forgotten + (members.len() - shared) as u32;
                below[parent as usize].0.add(shared, forgotten);
                below[parent as usize].1 += forgotten;
            }
        }
        total
    }
}
