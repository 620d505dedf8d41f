//! What dynamic programming over a decomposition is expected to cost, in table entries.
//!
//! A table has about three entries for each vertex of its bag, as for domination or colouring. A
//! join pairs each entry with those of the other table that agree on the bag. Their number doubles
//! with each shared vertex, as far as the other side has forgotten enough vertices to differ by.

use super::Decomposition;

/// A path's steps repeat and are cached, which those of a tree seldom are.
pub(super) const PATH_DISCOUNT: f64 = 0.5;

/// The entries of a table over `size` vertices. It grows, but stays finite, for any size.
#[inline]
pub(super) fn table(size: usize) -> f64 {
    const POWERS: [f64; 256] = {
        let mut powers = [1.0; 256];
        let mut size = 1;
        while size < powers.len() {
            powers[size] = 3.0 * powers[size - 1];
            size += 1;
        }
        powers
    };
    static TABLE: [f64; 256] = POWERS;
    TABLE.get(size).copied().unwrap_or_else(|| TABLE[255] * (size as f64 / 255.0).powi(16))
}

/// The pairs that each entry makes when a subtree is joined in.
#[inline]
pub(super) fn partners(shared: usize, forgotten: u32) -> f64 {
    (1u64 << shared.min(forgotten as usize).min(63)) as f64
}

/// The subtrees that meet at a bag. The dearest is extended, and the others are joined to it.
#[derive(Clone, Copy, Default)]
pub(super) struct Meeting {
    sum: f64,
    dearest: f64,
}

impl Meeting {
    /// Adds a subtree by its number of [`partners`].
    #[inline]
    pub fn add(&mut self, partners: f64) {
        self.sum += partners;
        self.dearest = self.dearest.max(partners);
    }

    /// The cost of the bag with its joins.
    #[inline]
    pub fn cost(self, size: usize) -> f64 {
        table(size) * (1.0 + (self.sum - self.dearest))
    }
}

impl Decomposition {
    /// The table entries that dynamic programming is expected to touch.
    pub fn cost(&self) -> f64 {
        let mut below = vec![(Meeting::default(), 0); self.len() as usize];
        let mut total = 0.0;
        for bag in 0..self.len() {
            let members = self.bag(bag);
            let above = self.parent(bag).map_or(&[][..], |parent| self.bag(parent));
            let shared = members.iter().filter(|v| above.binary_search(v).is_ok()).count();
            let (meeting, forgotten) = below[bag as usize];
            // The vertices that leave together share one table.
            total += meeting.cost(members.len());
            if let Some(parent) = self.parent(bag) {
                let forgotten = forgotten + (members.len() - shared) as u32;
                below[parent as usize].0.add(partners(shared, forgotten));
                below[parent as usize].1 += forgotten;
            }
        }
        total
    }
}
