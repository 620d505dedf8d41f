//! The automata of the permutations that are not the least of their coset.
//!
//! Whether a permutation is the least of a coset shows letter by letter along a stabiliser chain.
//! Each rule below keeps just what the remaining letters are measured against, in ranks, and each
//! such state is built once. Nothing lists a group or the permutations of the degree.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Automaton, ENDINGS};
use crate::automata::acyclic::{ALL, Acyclic, NONE, State};
use crate::perm::stabilisers::Stabilisers;
use crate::perm::{Error, MAX_DEGREE, members, points, rank};

/// What a letter makes of a prefix.
enum Verdict<S> {
    /// Every completion is to be avoided.
    Avoided,
    /// None is.
    Kept,
    Open(S),
}

/// Limits on a construction.
#[derive(Clone, Copy)]
pub(crate) struct Effort<'a> {
    /// More states than this give [`Error::TooLarge`].
    pub max_states: usize,
    /// Asked at each new state; `false` gives [`Error::Stopped`].
    pub proceed: &'a dyn Fn() -> bool,
}

impl Automaton {
    /// The permutations `p` that take a point out of its block, or are not the least of `pK`.
    ///
    /// `blocks` is ascending, and `K` keeps it. `orbits[i]` is the orbit of `i` under the elements
    /// of `K` that fix the points before it; `p` is least if it sends `i` below the rest of that
    /// orbit. A state holds the least rank that each later point may still be sent to.
    pub(crate) fn beyond_least_on_the_right(
        blocks: &[u32],
        orbits: &[u64],
        effort: Effort<'_>,
    ) -> Result<Automaton, Error> {
        debug_assert!(blocks.is_sorted() && blocks.len() == orbits.len());
        type Floors = SmallVec<[u8; 16]>;
        let step = |depth: usize, floors: &Floors, rank: u8| {
            // Earlier blocks are used up, so this block's unused points have the lowest ranks.
            let left = blocks.partition_point(|&block| block <= blocks[depth]) - depth;
            if rank < floors[0] || usize::from(rank) >= left {
                return Verdict::Avoided;
            }
            let floor = |(point, &floor): (usize, &u8)| {
                let floor = floor - u8::from(floor > rank);
                if orbits[depth] >> point & 1 == 1 { floor.max(rank) } else { floor }
            };
            let next: Floors = (depth + 1..).zip(&floors[1..]).map(floor).collect();
            // Hall's condition: the points must fit above their floors.
            let mut sorted = Floors::from_slice(&next[..left - 1]);
            sorted.sort_unstable();
            let fits = (0..).zip(sorted).all(|(place, floor)| floor <= place);
            if fits { Verdict::Open(next) } else { Verdict::Avoided }
        };
        build(blocks.len(), Floors::from_elem(0, blocks.len()), step, effort)
    }

    /// The permutations `p` that are not the least of `Hp`.
    ///
    /// `p` is least if each image is the least of its orbit under the elements of `H` that fix the
    /// images before it. A state is that subgroup, with the ranks of the points that it moves.
    pub(crate) fn beyond_least_on_the_left(
        group: &mut Stabilisers,
        effort: Effort<'_>,
    ) -> Result<Automaton, Error> {
        let (degree, start) =
            (group.degree(), (Stabilisers::WHOLE, group.moved(Stabilisers::WHOLE)));
        let step = |_, &(subgroup, mut ranks): &(usize, u64), letter: u8| {
            let (moved, mut next) = (group.moved(subgroup), subgroup);
            if ranks >> letter & 1 == 1 {
                let point = members(moved).nth(rank(ranks, letter).into()).expect("a rank each");
                if group.least(subgroup, point) != point {
                    return Verdict::Avoided;
                }
                next = group.fixing(subgroup, point);
                let still_moved =
                    |(rank, point): (u8, u8)| (group.moved(next) >> point & 1) << rank;
                ranks = members(ranks).zip(members(moved)).map(still_moved).sum();
            }
            let below = points(letter.into());
            match ranks & below | ranks >> 1 & !below {
                0 => Verdict::Kept,
                ranks => Verdict::Open((next, ranks)),
            }
        };
        build(degree, start, step, effort)
    }
}

/// The permutations on whose ranks `step` comes to [`Verdict::Avoided`].
fn build<S: Clone + Eq + Hash>(
    degree: usize,
    start: S,
    step: impl FnMut(usize, &S, u8) -> Verdict<S>,
    effort: Effort<'_>,
) -> Result<Automaton, Error> {
    let mut automaton = Automaton::new(degree)?;
    let codes = &mut automaton.codes;
    let mut unfolding = Unfolding { degree, codes, step, effort, known: FxHashMap::default() };
    let root = unfolding.state(0, start)?;
    automaton.codes.set_root(root);
    automaton.count = None;
    Ok(automaton)
}

struct Unfolding<'a, S, F> {
    degree: usize,
    codes: &'a mut Acyclic,
    step: F,
    effort: Effort<'a>,
    known: FxHashMap<(usize, S), State>,
}

impl<S: Clone + Eq + Hash, F: FnMut(usize, &S, u8) -> Verdict<S>> Unfolding<'_, S, F> {
    fn state(&mut self, depth: usize, rule: S) -> Result<State, Error> {
        let key = (depth, rule);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        if self.known.len() >= self.effort.max_states {
            return Err(Error::TooLarge);
        }
        if !(self.effort.proceed)() {
            return Err(Error::Stopped);
        }
        let state = if depth == self.codes.levels() {
            let tails = self.tails(depth, &key.1);
            self.codes.tail_state(tails)
        } else {
            let mut targets = [NONE; MAX_DEGREE];
            let targets = &mut targets[..self.degree - depth];
            for (rank, target) in (0..).zip(targets.iter_mut()) {
                *target = match (self.step)(depth, &key.1, rank) {
                    Verdict::Avoided => ALL,
                    Verdict::Kept => NONE,
                    Verdict::Open(next) => self.state(depth + 1, next)?,
                };
            }
            self.codes.state(depth, targets)
        };
        self.known.insert(key, state);
        Ok(state)
    }

    /// The bit set of the endings that are avoided.
    fn tails(&mut self, depth: usize, rule: &S) -> u32 {
        let left = self.degree - depth;
        let below = |rank: u8| {
            let tails = match (self.step)(depth, rule, rank) {
                Verdict::Avoided => (1 << ENDINGS[left - 1]) - 1,
                Verdict::Kept => 0,
                Verdict::Open(next) => self.tails(depth + 1, &next),
            };
            tails << (u32::from(rank) * ENDINGS[left - 1])
        };
        (0..left as u8).map(below).sum()
    }
}
