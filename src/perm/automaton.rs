//! The minimal automaton of a set of permutations.
//!
//! A state of the minimal automaton is a set of endings, and all of them use the same points. The
//! store therefore keeps a state without its points: an edge is labelled by the letter's rank among
//! the unused ones (the Lehmer code), and a walk brings the points along. A state of the minimal
//! automaton is a stored row together with the unused points, and distinct pairs accept distinct
//! endings. So the 2^n states of a symmetric group take no memory, and the states within four
//! letters of the end, which are most states of a dense set, are bit sets inside their edges.

mod avoided;
mod builder;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::diagram::{self, Shape};
use super::walk::{Place, States, TAIL, Walk};
use super::{Diagram, Error, Group, MAX_DEGREE, Step, Store, Visitor, Whole, Word, cosets};
use crate::automata::acyclic::{ALL, Acyclic, NONE};
use crate::automata::lazy::{Complement, Connective, Product};
pub(crate) use avoided::Effort;
pub use builder::Builder;

/// The number of arrangements of up to [`TAIL`] points.
pub(super) const ENDINGS: [u32; TAIL + 1] = [1, 1, 2, 6, 24];

/// The [`Store`] that is the minimal automaton after every insertion, whatever their order.
///
/// The set operations work on states, and never list permutations:
///
/// ```
/// use remo::perm::{Automaton, Group, Store};
///
/// let square = Automaton::of_group(&Group::generated(4, [[1, 2, 3, 0], [0, 3, 2, 1]])?)?;
/// let even = Automaton::of_group(&Group::generated(4, [[1, 2, 0, 3], [0, 2, 3, 1]])?)?;
///
/// assert_eq!(square.intersection(&even).count(), 4u8.into());
/// assert_eq!(square.union(&even).count(), 16u8.into());
/// assert!(square.difference(&even).contains(&[1, 2, 3, 0]));
/// assert_eq!(even.complement().count(), 12u8.into());
/// assert_eq!(square.union(&even).closure().order(), 24u8.into());
/// # Ok::<(), remo::perm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Automaton {
    degree: usize,
    codes: Acyclic,
    /// The number of permutations, unless the states were built wholesale.
    count: Option<u64>,
}

impl Automaton {
    /// The empty set.
    pub fn new(degree: usize) -> Result<Automaton, Error> {
        super::check_degree(degree, MAX_DEGREE)?;
        let widths = (TAIL + 1..=degree).rev().map(|width| width as u8);
        let codes = Acyclic::new(widths, ENDINGS[degree.min(TAIL)]);
        Ok(Automaton { degree, codes, count: Some(0) })
    }

    /// The elements of a group, without listing them.
    pub fn of_group(group: &Group) -> Result<Automaton, Error> {
        let mut automaton = Automaton::new(group.degree())?;
        automaton.set_to_group(group, &|| true)?;
        Ok(automaton)
    }

    /// The permutations in either set. Panics if the degrees differ.
    pub fn union(&self, other: &Automaton) -> Automaton {
        self.with(self.codes.tabulate(Product(Connective::Or, self.beside(other))))
    }

    /// The permutations in both sets. Panics if the degrees differ.
    pub fn intersection(&self, other: &Automaton) -> Automaton {
        self.with(self.codes.tabulate(Product(Connective::And, self.beside(other))))
    }

    /// The permutations in this set and not in the other. Panics if the degrees differ.
    pub fn difference(&self, other: &Automaton) -> Automaton {
        let (ours, theirs) = self.beside(other);
        self.with(self.codes.tabulate(Product(Connective::And, (ours, Complement(theirs)))))
    }

    /// The permutations of this degree that are not in the set.
    pub fn complement(&self) -> Automaton {
        self.with(self.codes.tabulate(Complement(&self.codes)))
    }

    /// The group that the set generates. Every member is read once.
    pub fn closure(&self) -> Group {
        let mut group = Group::trivial(self.degree);
        self.walk(&mut Whole(|permutation: &[u8]| {
            group.extend(permutation);
            Step::Continue
        }));
        group
    }

    fn beside<'a>(&'a self, other: &'a Automaton) -> (&'a Acyclic, &'a Acyclic) {
        assert_eq!(self.degree, other.degree, "the sets have different degrees");
        (&self.codes, &other.codes)
    }

    fn with(&self, codes: Acyclic) -> Automaton {
        Automaton { degree: self.degree, codes, count: None }
    }

    /// Writes the ranks before the tail, and gives the tail's place among its arrangements.
    #[inline]
    fn encode(&self, permutation: &[u8], ranks: &mut Word) -> u32 {
        super::expect_permutation(permutation, self.degree);
        if self.degree <= 16 {
            ranks
                .iter_mut()
                .zip(super::small_ranks(permutation))
                .for_each(|(kept, rank)| *kept = rank);
        } else {
            let mut unused = u64::MAX;
            for (rank, &point) in ranks.iter_mut().zip(permutation) {
                *rank = super::rank(unused, point);
                unused ^= 1 << point;
            }
        }
        let tail = ranks[self.codes.levels()..self.degree].iter().rev().zip(ENDINGS);
        tail.map(|(&rank, weight)| u32::from(rank) * weight).sum()
    }

    #[inline]
    fn add(&mut self, ranks: &Word, tail: u32) -> bool {
        let is_new = self.codes.add(&ranks[..self.codes.levels()], tail);
        self.count = self.count.map(|count| count + u64::from(is_new));
        is_new
    }

    /// Leaves the paths of the batch open.
    fn add_all(&mut self, batch: &[u8]) {
        /// The permutations whose paths are read together.
        const GROUP: usize = 32;
        /// The bytes that a processor's cache is taken to hold.
        const CACHED: usize = 1 << 20;
        let (degree, mut ranks, mut tails) =
            (self.degree.max(1), [[0; MAX_DEGREE]; GROUP], [0; GROUP]);
        for group in batch.chunks(GROUP * degree) {
            for ((permutation, ranks), tail) in group.chunks(degree).zip(&mut ranks).zip(&mut tails)
            {
                *tail = self.encode(permutation, ranks);
            }
            if self.codes.bytes() > CACHED {
                self.codes.warm(&ranks);
            }
            for (ranks, &tail) in ranks.iter().zip(&tails).take(group.len() / degree) {
                self.add(ranks, tail);
            }
        }
    }

    /// The state that a rank leads to from a state within the tail, which is a bit set.
    #[inline]
    fn next_in_tail(&self, place: Place, rank: u8) -> u32 {
        let endings = ENDINGS[self.degree - place.depth - 1];
        let every = (1 << endings) - 1;
        let tails = place.state >> (u32::from(rank) * endings) & every;
        if tails == every { ALL } else { tails }
    }
}

impl States for Automaton {
    fn start(&self) -> Option<Place> {
        let root = self.codes.root();
        (root != NONE).then(|| Place::start(root, self.degree))
    }

    #[inline]
    fn edges(&self, place: Place) -> impl Iterator<Item = (u8, u32)> {
        let in_tail = place.depth >= self.codes.levels();
        let ranks = if in_tail {
            let taken = |rank| u64::from(self.next_in_tail(place, rank) != NONE) << rank;
            (0..(self.degree - place.depth) as u8).map(taken).sum()
        } else {
            self.codes.letters(place.state, place.depth)
        };
        let (mut unused, mut skipped) = (place.unused, 0);
        super::members(ranks).map(move |rank| {
            for _ in std::mem::replace(&mut skipped, rank)..rank {
                unused &= unused - 1;
            }
            let target = match in_tail {
                true => self.next_in_tail(place, rank),
                false => self.codes.next(place.state, place.depth, rank),
            };
            (unused.trailing_zeros() as u8, target)
        })
    }

    #[inline]
    fn is_complete(&self, place: Place) -> bool {
        place.state == ALL
    }

    #[inline]
    fn tails(&self, place: Place) -> Option<u32> {
        Some(place.state)
    }
}

impl Store for Automaton {
    fn degree(&self) -> usize {
        self.degree
    }

    fn insert(&mut self, permutation: &[u8]) -> bool {
        let mut ranks = [0; MAX_DEGREE];
        let tail = self.encode(permutation, &mut ranks);
        let is_new = self.add(&ranks, tail);
        self.codes.settle();
        is_new
    }

    fn insert_all(&mut self, batch: &[u8]) {
        self.add_all(batch);
        self.codes.settle();
    }

    fn set_to_group(&mut self, group: &Group, proceed: &dyn Fn() -> bool) -> Result<(), Error> {
        assert_eq!(self.degree, group.degree(), "the group has another degree");
        self.clear();
        self.count = None;
        cosets::build(group, &mut self.codes, proceed).inspect_err(|_| self.clear())
    }

    fn contains(&self, permutation: &[u8]) -> bool {
        let mut ranks = [0; MAX_DEGREE];
        let tail = self.encode(permutation, &mut ranks);
        self.codes.contains(&ranks[..self.codes.levels()], tail)
    }

    fn count(&self) -> BigUint {
        self.count.map_or_else(|| self.codes.count(), BigUint::from)
    }

    fn bytes(&self) -> usize {
        self.codes.bytes()
    }

    fn states(&self) -> Option<u64> {
        if self.codes.root() == ALL {
            return 1u64.checked_shl(self.degree as u32);
        }
        let mut edges_left = (1 << 24) + 2 * self.bytes();
        let mut level = FxHashSet::from_iter(self.start().map(|at| (at.state, at.unused)));
        let mut states = level.len();
        for depth in 0..self.degree {
            for (state, unused) in std::mem::take(&mut level) {
                for (letter, target) in self.edges(Place { state, depth, unused }) {
                    edges_left = edges_left.checked_sub(1)?;
                    level.insert((target, unused ^ 1 << letter));
                }
            }
            states += level.len();
        }
        Some(states as u64)
    }

    fn diagram(&self, max_states: usize) -> Option<Diagram> {
        diagram::unfold(self, Shape::Shared, max_states, |place| place.unused == 0)
    }

    fn clear(&mut self) {
        self.codes.clear();
        self.count = Some(0);
    }

    fn walk(&self, visitor: &mut dyn Visitor) -> bool {
        Walk::new(self.degree, visitor).stored(self)
    }

    fn walk_complement(&self, visitor: &mut dyn Visitor) -> bool {
        Walk::new(self.degree, visitor).complement(self)
    }
}
