//! The sets that the stores are measured on.
//!
//! A set is a list of positions in the lexicographic order of all permutations. A random one is the
//! first values of a seeded bijection of the positions, so it has an exact size, and comes shuffled
//! without being held in memory.

use std::fmt;

use fixedbitset::FixedBitSet;

use super::permutations;
use crate::perm::full::numbered_path;
use crate::perm::{Automaton, Group, Step, Store, Whole};

/// The largest subgroup that is listed.
const MAX_ORDER: u32 = 1 << 25;

/// The order in which a set is inserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Order {
    /// In lexicographic order
    Sorted,
    /// At random
    Shuffled,
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Order::Sorted { "sorted" } else { "shuffled" })
    }
}

/// One or more sets of one degree, which a store holds one after the other.
pub(crate) struct Workload {
    pub name: String,
    pub degree: usize,
    seed: u64,
    sets: Sets,
}

enum Sets {
    Random {
        percent: f64,
        size: u32,
        members: FixedBitSet,
    },
    /// The positions of each set, ascending.
    Listed(Vec<Vec<u32>>),
}

impl Workload {
    /// This share of all permutations, drawn at random.
    pub fn random(degree: usize, percent: f64, seed: u64) -> Workload {
        let all = permutations(degree);
        let size = (f64::from(all) * percent / 100.0).round() as u32;
        let mut members = FixedBitSet::with_capacity(all as usize);
        members.extend(shuffled(all, seed).take(size as usize).map(|position| position as usize));
        let name = format!("{percent} % of degree {degree}");
        Workload { name, degree, seed, sets: Sets::Random { percent, size, members } }
    }

    /// These groups, which must have this degree.
    pub fn of_groups(name: String, degree: usize, groups: &[Group], seed: u64) -> Workload {
        let positions = |group| {
            let mut positions = Vec::new();
            let elements = Automaton::of_group(group).expect("a group of small degree fits");
            elements.walk(&mut Whole(|element: &[u8]| {
                positions.push(numbered_path(degree, element).last().unwrap_or(0) as u32);
                Step::Continue
            }));
            positions
        };
        Workload { name, degree, seed, sets: Sets::Listed(groups.iter().map(positions).collect()) }
    }

    /// Well-known subgroups, from the thin to the dense.
    pub fn subgroups(degree: usize, seed: u64) -> Vec<Workload> {
        let n = degree as u8;
        let map = |image: &dyn Fn(u8) -> u8| (0..n).map(image).collect::<Vec<u8>>();
        let cycle = |points: &[u8]| {
            let after = |at| points[(at + 1) % points.len()];
            map(&|point| points.iter().position(|&own| own == point).map_or(point, after))
        };
        let swaps = |step: u8| (step..n).map(|point| cycle(&[point - step, point])).collect();
        let pairs = n / 2 * 2;
        let on_pairs =
            |image: &dyn Fn(u8) -> u8| map(&|at| if at < pairs { image(at) } else { at });
        let families: [(&str, Vec<Vec<u8>>); 4] = [
            ("dihedral group", vec![map(&|at| (at + 1) % n), map(&|at| n - 1 - at)]),
            (
                "symmetries of a matching",
                vec![
                    on_pairs(&|at| if at < 2 { at ^ 1 } else { at }),
                    on_pairs(&|at| if at < 4 && n >= 4 { at ^ 2 } else { at }),
                    on_pairs(&|at| (at + 2) % pairs),
                ],
            ),
            ("odd and even points apart", swaps(2)),
            ("alternating group", (2..n).map(|point| cycle(&[0, 1, point])).collect()),
        ];
        let workload = |(name, generators): (&str, Vec<Vec<u8>>)| {
            let group = Group::generated(degree, generators).expect("they are permutations");
            let fits = group.order() <= MAX_ORDER.into();
            fits.then(|| {
                Workload::of_groups(format!("{name}, degree {degree}"), degree, &[group], seed)
            })
        };
        families.into_iter().filter_map(workload).collect()
    }

    /// The share of all permutations, if the set is random.
    pub(super) fn percent(&self) -> Option<f64> {
        if let Sets::Random { percent, .. } = self.sets { Some(percent) } else { None }
    }

    pub(super) fn sets(&self) -> usize {
        if let Sets::Listed(sets) = &self.sets { sets.len() } else { 1 }
    }

    /// The sizes of the sets, added up.
    pub(super) fn stored(&self) -> u64 {
        match &self.sets {
            Sets::Random { size, .. } => u64::from(*size),
            Sets::Listed(sets) => sets.iter().map(|set| set.len() as u64).sum(),
        }
    }

    /// The sizes of their complements, added up.
    pub(super) fn complement(&self) -> u64 {
        self.sets() as u64 * u64::from(permutations(self.degree)) - self.stored()
    }

    pub(super) fn input(&self, set: usize, order: Order) -> Input<'_> {
        let positions: Box<dyn Iterator<Item = u32>> = match (&self.sets, order) {
            (Sets::Random { members, .. }, Order::Sorted) => {
                Box::new(members.ones().map(|at| at as u32))
            }
            (Sets::Random { size, .. }, Order::Shuffled) => {
                Box::new(shuffled(permutations(self.degree), self.seed).take(*size as usize))
            }
            (Sets::Listed(sets), Order::Sorted) => Box::new(sets[set].iter().copied()),
            (Sets::Listed(sets), Order::Shuffled) => Box::new(
                shuffled(sets[set].len() as u32, self.seed).map(move |at| sets[set][at as usize]),
            ),
        };
        Input { degree: self.degree, positions }
    }
}

/// The permutations of a set that are still to come.
pub(super) struct Input<'a> {
    degree: usize,
    positions: Box<dyn Iterator<Item = u32> + 'a>,
}

impl Input<'_> {
    /// Puts up to `size` permutations in the buffer, end to end, and tells whether there were any.
    pub fn next_batch(&mut self, size: usize, buffer: &mut Vec<u8>) -> bool {
        buffer.clear();
        for mut position in self.positions.by_ref().take(size) {
            // The ranks, and then the unused points, are the nibbles of a word.
            let mut ranks = 0u64;
            for radix in 1..=super::MAX_DEGREE as u32 {
                if radix as usize <= self.degree {
                    ranks = ranks << 4 | u64::from(position % radix);
                    position /= radix;
                }
            }
            let mut unused = 0xfedc_ba98_7654_3210u64;
            buffer.extend((0..self.degree).map(|at| {
                let shift = 4 * (ranks >> (4 * at) & 15);
                let (point, below) = (unused >> shift & 15, (1 << shift) - 1);
                unused = unused & below | unused >> 4 & !below;
                point as u8
            }));
        }
        !buffer.is_empty()
    }
}

/// The numbers below `size` in a seeded order: a bijection of the next power of two, made of odd
/// multipliers and shifts, with the values that are too large left out.
fn shuffled(size: u32, seed: u64) -> impl Iterator<Item = u32> {
    let span = size.next_power_of_two();
    let mut random = fastrand::Rng::with_seed(seed);
    let keys: [(u32, u32); 5] = std::array::from_fn(|_| (random.u32(..) | 1, random.u32(..)));
    let mix = move |value: u32, &(factor, offset): &(u32, u32)| {
        let value = value.wrapping_mul(factor).wrapping_add(offset) & (span - 1);
        value ^ value >> (span.ilog2() / 2 + 1)
    };
    (0..span).map(move |value| keys.iter().fold(value, mix)).filter(move |&value| value < size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_orders_give_the_same_set_of_the_exact_size() {
        let workload = Workload::random(7, 40.0, 5);
        let [sorted, mut shuffled] = [Order::Sorted, Order::Shuffled].map(|order| {
            let mut buffer = Vec::new();
            assert!(workload.input(0, order).next_batch(usize::MAX, &mut buffer));
            buffer.chunks(7).map(<[u8]>::to_vec).collect::<Vec<_>>()
        });
        assert!(sorted.len() == 2016 && sorted.is_sorted_by(|a, b| a < b));
        let ascents = shuffled.windows(2).filter(|pair| pair[0] < pair[1]).count();
        assert!((900..1100).contains(&ascents), "{ascents}");
        shuffled.sort();
        assert_eq!(shuffled, sorted);
    }

    #[test]
    fn the_subgroups_have_their_known_orders() {
        let orders: Vec<u64> = Workload::subgroups(8, 0).iter().map(Workload::stored).collect();
        assert_eq!(orders, [16, 384, 576, 20160]);
    }
}
