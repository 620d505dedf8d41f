//! The structure on the points added so far, and the vertex invariants of its points.

use super::plan::{MAX_POINTS, Plan};
use crate::budget::{Budget, Stop};
use crate::logic::Labeller;
use crate::search::matrix::ones;

/// The profile of each point, with a hash of how many bits it has in each layer.
pub(super) struct Profiles<'a> {
    plan: &'a Plan,
    /// For each level and bit: the other point, the bit in its profile, and that bit's weight.
    mirrors: Vec<[(usize, u64, u64); 64]>,
    /// The same for all bits of one layer.
    weights: [u64; 64],
    layered: u64,
    pub words: [u64; MAX_POINTS],
    sums: [u64; MAX_POINTS],
}

impl<'a> Profiles<'a> {
    pub fn new(plan: &'a Plan) -> Profiles<'a> {
        let size = plan.levels.len();
        let layered = plan.layers * size;
        let mut random = fastrand::Rng::with_seed(0);
        let by_kind: [u64; 128] = std::array::from_fn(|_| random.u64(..) | 1);
        let weights: [u64; 64] =
            std::array::from_fn(|bit| by_kind[if bit < layered { bit / size } else { 64 + bit }]);
        let mirrors = |(point, level): (usize, &super::plan::Level)| {
            std::array::from_fn(|bit| match level.meanings.get(bit).filter(|_| bit < layered) {
                Some(meaning) => {
                    let mirror = meaning.layers[1] * size + point;
                    (meaning.other, 1 << mirror, weights[mirror])
                }
                None => (point, 0, 0),
            })
        };
        let mirrors = plan.levels.iter().enumerate().map(mirrors).collect();
        Profiles {
            plan,
            mirrors,
            weights,
            layered: u64::MAX.unbounded_shr(64 - layered as u32),
            words: [0; MAX_POINTS],
            sums: [0; MAX_POINTS],
        }
    }

    /// Removes every point.
    pub fn clear(&mut self) {
        (self.words, self.sums) = ([0; MAX_POINTS], [0; MAX_POINTS]);
    }

    /// Adds the next point.
    #[inline(always)]
    pub fn push(&mut self, point: usize, extension: u64) {
        let (mirrors, mut sum) = (&self.mirrors[point], 0u64);
        for bit in ones(extension) {
            let (other, mirror, weight) = mirrors[bit];
            self.words[other % MAX_POINTS] |= mirror;
            self.sums[other % MAX_POINTS] = self.sums[other % MAX_POINTS].wrapping_add(weight);
            sum = sum.wrapping_add(self.weights[bit]);
        }
        (self.words[point], self.sums[point]) = (extension, sum);
    }

    /// Removes the last point.
    #[inline(always)]
    pub fn pop(&mut self, point: usize) {
        let mirrors = &self.mirrors[point];
        for bit in ones(self.words[point]) {
            let (other, mirror, weight) = mirrors[bit];
            self.words[other % MAX_POINTS] &= !mirror;
            self.sums[other % MAX_POINTS] = self.sums[other % MAX_POINTS].wrapping_sub(weight);
        }
    }

    /// A hash of a point's neighbourhood that no renaming changes.
    #[inline(always)]
    pub fn invariant(&self, point: usize, others: &[u8; 64]) -> u64 {
        let spread =
            |sum: u64| (sum ^ sum >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(27);
        let towards = |bit: usize| {
            spread(self.sums[usize::from(others[bit]) % MAX_POINTS]).wrapping_mul(self.weights[bit])
        };
        ones(self.words[point] & self.layered)
            .map(towards)
            .fold(self.sums[point], u64::wrapping_add)
    }

    /// A finer hash, of what a point shares with each of the first `count`. It tells apart the points
    /// of most regular graphs, by their triangles and squares.
    #[inline(always)]
    pub fn second_invariant(&self, point: usize, count: usize) -> u64 {
        let ours = self.words[point] & self.layered;
        let towards = |other: usize| {
            let shared = u64::from((ours & self.words[other]).count_ones());
            let mixed = (self.sums[other] ^ shared << 8 ^ ours >> other & self.plan.column)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        (0..count.min(MAX_POINTS)).map(towards).fold(0, u64::wrapping_add)
    }

    /// Whether exchanging two points of one block is an automorphism.
    #[inline(always)]
    pub fn are_twins(&self, a: usize, b: usize) -> bool {
        let word = self.words[a];
        let differing = (word >> a ^ word >> b) & self.plan.column;
        word ^ differing << a ^ differing << b == self.words[b]
    }

    /// Has the labeller take in the first `count` points, with the `favoured` ones coming first.
    ///
    /// Gives `false` if it is already certain that `leader` does not come first.
    pub fn begin_labelling(
        &self,
        labeller: &mut Labeller,
        count: usize,
        favoured: u32,
        leader: Option<usize>,
    ) -> bool {
        labeller.clear();
        for (point, level) in self.plan.levels[..count].iter().enumerate() {
            for bit in ones(self.words[point] & level.bits & self.layered) {
                let meaning = &level.meanings[bit];
                let (own, mirror) = (meaning.layers[0] as u32, meaning.layers[1] as u32);
                let ends = [point as u32, meaning.other as u32];
                match own.cmp(&mirror) {
                    std::cmp::Ordering::Equal => labeller.tuples.add_undirected(2 * own + 1, ends),
                    std::cmp::Ordering::Less => labeller.tuples.add(2 * own, &ends),
                    std::cmp::Ordering::Greater => {
                        labeller.tuples.add(2 * mirror, &[ends[1], ends[0]])
                    }
                }
            }
        }
        let colour = |point: usize| {
            let own = self.words[point].unbounded_shr(self.layered.count_ones());
            u64::from(favoured >> point & 1 == 0) << 63
                | (self.plan.levels[point].mates.start as u64) << 56
                | own
        };
        labeller.begin((0..count).map(colour), leader.map(|point| point as u32))
    }

    /// Has the labeller finish, and gives the number of automorphisms.
    pub fn finish_labelling(&self, labeller: &mut Labeller, budget: &Budget) -> Result<u128, Stop> {
        let size = self.plan.levels.len();
        let holds = |label: u32, ends: &[u32]| {
            self.words[ends[0] as usize] >> (label as usize / 2 * size + ends[1] as usize) & 1 == 1
        };
        labeller.finish(&holds, budget)?;
        Ok(labeller.order_factors().iter().map(|&factor| u128::from(factor)).product())
    }
}
