//! Partition refinement: the largest bisimulation, and so the minimal automaton.
//!
//! A partition is stable when, for each label and block, the states of any one block either all
//! have an edge with that label into it, or none has. The coarsest stable refinement of an initial
//! partition is the largest bisimulation that respects it.

mod blocks;
mod naive;
mod splitters;

use super::lts::Lts;
use crate::budget::{Budget, Stop};
pub(crate) use blocks::Blocks;
use splitters::Refiner;

/// A way to find the coarsest stable partition. All give the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Algorithm {
    /// Paige and Tarjan's, in O(m log n)
    #[default]
    PaigeTarjan,
    /// Hopcroft's, in O(m log n), for deterministic systems alone
    Hopcroft,
    /// Split by every block until nothing changes, in O(m n)
    Naive,
}

/// Blocks of states, numbered in the order of their first states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Partition {
    /// The block of each state.
    pub block_of: Vec<u32>,
    /// The first state of each block.
    pub representatives: Vec<u32>,
}

impl Partition {
    /// The partition that puts states together when they have the same colour.
    pub fn of_colours(colours: impl Iterator<Item = u32> + Clone) -> Partition {
        let mut blocks = vec![u32::MAX; colours.clone().max().map_or(0, |max| max as usize + 1)];
        let mut representatives = Vec::new();
        let number = |(state, colour): (u32, u32)| {
            let block = &mut blocks[colour as usize];
            if *block == u32::MAX {
                *block = representatives.len() as u32;
                representatives.push(state);
            }
            *block
        };
        Partition { block_of: (0..).zip(colours).map(number).collect(), representatives }
    }
}

/// The coarsest stable partition in which states of different colours are apart.
///
/// There is a colour for each state, and colours are small numbers. Missing transitions are
/// allowed, and tell states apart. Hopcroft's algorithm needs a deterministic system.
pub(crate) fn coarsest(
    lts: &Lts,
    colours: &[u32],
    algorithm: Algorithm,
    budget: &Budget,
) -> Result<Partition, Stop> {
    debug_assert_eq!(colours.len(), lts.states() as usize);
    debug_assert!(algorithm != Algorithm::Hopcroft || lts.choice().is_none());
    let initial = Partition::of_colours(colours.iter().copied());
    if algorithm == Algorithm::Naive {
        return naive::refine(lts, initial, budget);
    }
    let refiner = Refiner::new(lts, &initial, algorithm == Algorithm::PaigeTarjan, budget)?;
    Ok(Partition::of_colours(refiner.newest_first()?.numbers()))
}

/// How many steps it takes to tell states apart, for those that part no later than a given two.
pub(crate) struct Depths {
    block_of: Vec<u32>,
    /// For each block, the one that it was split from and the round in which it was.
    origins: Vec<(u32, u32)>,
}

impl Depths {
    /// Refines one step at a time, until the two states are apart or nothing changes.
    pub fn until_apart(
        lts: &Lts,
        colours: &[u32],
        pair: [u32; 2],
        budget: &Budget,
    ) -> Result<Depths, Stop> {
        let initial = Partition::of_colours(colours.iter().copied());
        Refiner::new(lts, &initial, true, budget)?.in_rounds(pair)
    }

    /// The block of a state among those that no formula of this depth tells apart.
    pub fn block(&self, state: u32, depth: u32) -> u32 {
        let mut block = self.block_of[state as usize];
        while self.origins[block as usize].1 > depth {
            block = self.origins[block as usize].0;
        }
        block
    }

    /// The least depth of a formula that tells two states apart; 0 if their colours do.
    pub fn between(&self, pair: [u32; 2]) -> Option<u32> {
        let [mut one, mut other] = pair.map(|state| self.block_of[state as usize]);
        let mut depth = None;
        while one != other && depth != Some(0) {
            let (parent, round) = self.origins[one.max(other) as usize];
            (one, other, depth) = (one.min(other), parent, Some(round));
        }
        depth
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::lts::Edge;

    /// For each pair, the first round of the definition that parts it.
    fn parting_rounds(lts: &Lts, colours: &[u32]) -> Vec<Vec<Option<u32>>> {
        let by_colour = |a| colours.iter().map(|b| (a != b).then_some(0)).collect();
        let mut parted: Vec<Vec<_>> = colours.iter().map(by_colour).collect();
        for round in 1..=lts.states() {
            let before = parted.clone();
            let alike = |a: &Edge, b: &Edge| {
                a.label == b.label && before[a.state as usize][b.state as usize].is_none()
            };
            let follows =
                |s, t| lts.edges(s).iter().all(|a| lts.edges(t).iter().any(|b| alike(a, b)));
            for (s, t) in (0..lts.states()).flat_map(|s| (0..lts.states()).map(move |t| (s, t))) {
                if !(follows(s, t) && follows(t, s)) {
                    parted[s as usize][t as usize].get_or_insert(round);
                }
            }
        }
        parted
    }

    #[test]
    fn every_algorithm_finds_the_largest_bisimulation() {
        for seed in 0..600 {
            let (mut random, budget) = (fastrand::Rng::with_seed(seed), Budget::default());
            let lts = Lts::random(&mut random, seed % 3 == 0);
            let rare = |_| u32::from(seed % 2 == 0 && random.u8(..6) == 0) * random.u32(..4);
            let colours: Vec<u32> = (0..lts.states()).map(rare).collect();
            let refine = |algorithm| coarsest(&lts, &colours, algorithm, &budget).unwrap();
            let naive = refine(Algorithm::Naive);
            assert_eq!(refine(Algorithm::PaigeTarjan), naive, "seed {seed}");
            if lts.choice().is_none() {
                assert_eq!(refine(Algorithm::Hopcroft), naive, "seed {seed}");
            }
            let depths = Depths::until_apart(&lts, &colours, [0, 0], &budget).unwrap();
            for (s, row) in parting_rounds(&lts, &colours).into_iter().enumerate() {
                for (t, round) in row.into_iter().enumerate() {
                    assert_eq!(naive.block_of[s] == naive.block_of[t], round.is_none());
                    assert_eq!(depths.between([s as u32, t as u32]), round, "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn a_system_without_states_has_no_blocks() {
        for algorithm in [Algorithm::PaigeTarjan, Algorithm::Hopcroft, Algorithm::Naive] {
            let partition = coarsest(&Lts::default(), &[], algorithm, &Budget::default());
            assert!(partition.unwrap().representatives.is_empty());
        }
    }
}
