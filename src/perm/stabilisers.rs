//! The pointwise stabilisers of a group, for every base at once.
//!
//! A [`Group`] is a chain for the base 0, 1, 2 and so on. Comparing a permutation with its coset on
//! the other side needs the chain whose base is that permutation's images. Such a stabiliser is
//! determined by the points that it moves, so each is made once, by Schreier's lemma, on first use.

use rustc_hash::FxHashMap;

use super::group::{compose, inverse};
use super::{Group, MAX_DEGREE, Word};

/// The stabilisers met so far, by number.
pub(crate) struct Stabilisers {
    degree: usize,
    subgroups: Vec<Subgroup>,
    by_moved: FxHashMap<u64, usize>,
}

struct Subgroup {
    generators: Vec<Word>,
    moved: u64,
    /// For each point, an element that sends it to the least point of its orbit.
    to_least: Vec<Word>,
    /// The stabiliser of each point, once it is known.
    fixing: Vec<Option<u32>>,
}

impl Stabilisers {
    /// The number of the group itself.
    pub const WHOLE: usize = 0;

    /// The stabilisers of a group.
    pub fn of(group: &Group) -> Stabilisers {
        let (subgroups, by_moved) = Default::default();
        let mut stabilisers = Stabilisers { degree: group.degree(), subgroups, by_moved };
        stabilisers.intern(group.generators().to_vec());
        stabilisers
    }

    /// The number of points.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// About the bytes on the heap.
    pub fn bytes(&self) -> usize {
        self.subgroups.len() * (self.degree + 4) * MAX_DEGREE
    }

    /// The points that a subgroup moves.
    #[inline]
    pub fn moved(&self, subgroup: usize) -> u64 {
        self.subgroups[subgroup].moved
    }

    /// An element of the subgroup that sends the point to the least of its orbit.
    #[inline]
    pub fn to_least(&self, subgroup: usize, point: u8) -> &Word {
        &self.subgroups[subgroup].to_least[usize::from(point)]
    }

    /// The least point of an orbit.
    #[inline]
    pub fn least(&self, subgroup: usize, point: u8) -> u8 {
        self.to_least(subgroup, point)[usize::from(point) % MAX_DEGREE]
    }

    /// The elements of the subgroup that fix a point, which is the least of its orbit.
    #[inline]
    pub fn fixing(&mut self, subgroup: usize, point: u8) -> usize {
        debug_assert_eq!(self.least(subgroup, point), point);
        if self.moved(subgroup) >> point & 1 == 0 {
            return subgroup;
        }
        if let Some(known) = self.subgroups[subgroup].fixing[usize::from(point)] {
            return known as usize;
        }
        let stabiliser = self.intern(self.schreier_generators(subgroup, point));
        self.subgroups[subgroup].fixing[usize::from(point)] = Some(stabiliser as u32);
        stabiliser
    }

    /// Generators of a point's stabiliser, none of which the earlier ones generate.
    fn schreier_generators(&self, subgroup: usize, point: u8) -> Vec<Word> {
        let (degree, mut stabiliser) = (self.degree, Group::trivial(self.degree));
        for mate in (0..degree as u8).filter(|&mate| self.least(subgroup, mate) == point) {
            let from_least = inverse(degree, self.to_least(subgroup, mate));
            for generator in &self.subgroups[subgroup].generators {
                let back = self.to_least(subgroup, generator[usize::from(mate)]);
                let round = compose(degree, back, &compose(degree, generator, &from_least));
                stabiliser.extend(&round[..degree]);
            }
        }
        stabiliser.generators().to_vec()
    }

    fn intern(&mut self, generators: Vec<Word>) -> usize {
        let degree = self.degree;
        let is_moved = |&point: &usize| generators.iter().any(|g| usize::from(g[point]) != point);
        let moved = (0..degree).filter(is_moved).map(|point| 1 << point).sum();
        *self.by_moved.entry(moved).or_insert_with(|| {
            let (mut to_least, mut seen) = (vec![Group::IDENTITY; degree], !moved);
            let inverses: Vec<Word> = generators.iter().map(|g| inverse(degree, g)).collect();
            while seen != u64::MAX {
                let mut pending = vec![seen.trailing_ones() as usize];
                seen |= 1 << pending[0];
                while let Some(point) = pending.pop() {
                    for (generator, back) in generators.iter().zip(&inverses) {
                        let image = usize::from(generator[point]);
                        if seen >> image & 1 == 0 {
                            seen |= 1 << image;
                            to_least[image] = compose(degree, &to_least[point], back);
                            pending.push(image);
                        }
                    }
                }
            }
            self.subgroups.push(Subgroup {
                generators,
                moved,
                to_least,
                fixing: vec![None; degree],
            });
            self.subgroups.len() - 1
        })
    }
}
