//! Quotients and comparisons of systems.

use rustc_hash::FxHashMap;

use crate::automata::Interner;
use crate::automata::lts::{Acceptor, Formula, Lts};
use crate::automata::partition::{Algorithm, coarsest};
use crate::budget::{Budget, Stop};
use crate::formats::lts::{Kind, Names, System, formula_text};

/// A smallest equivalent system, whose root is state 0, and where its states came from.
pub(crate) struct Reduced {
    pub system: System,
    /// The names in the input, and the states of it that matter.
    names: Names,
    kept: Vec<u32>,
    /// After a subset construction, the sets of positions in `kept` that were the states.
    subsets: Option<Interner>,
    block_of: Vec<u32>,
}

impl Reduced {
    /// The name of each state that was kept, with that of its block. A set of states is `{1,2}`.
    pub fn blocks(&self) -> impl Iterator<Item = (String, String)> {
        let name = |position: u32| self.names.of(self.kept[position as usize]);
        let mut order: Vec<u32> = (0..self.block_of.len() as u32).collect();
        if self.subsets.is_none() {
            order.sort_unstable_by_key(|&position| self.kept[position as usize]);
        }
        order.into_iter().map(move |state| {
            let members = self
                .subsets
                .as_ref()
                .map(|sets| Vec::from_iter(sets.get(state).iter().map(|&at| name(at))));
            let origin =
                members.map_or_else(|| name(state), |names| format!("{{{}}}", names.join(",")));
            (origin, self.system.names.of(self.block_of[state as usize]))
        })
    }
}

/// The quotient by the largest bisimulation of what the root reaches, or of everything if there is
/// no root. For an acceptor it is the minimal deterministic automaton, without a dead state.
pub(crate) fn reduce(
    mut system: System,
    algorithm: Option<Algorithm>,
    budget: &Budget,
) -> Result<Reduced, Stop> {
    let kept = keep_what_matters(&mut system, budget)?;
    let subsets = determinise(&mut system, budget)?;
    if let Kind::Acceptor { accepting, .. } = &system.kind {
        system.colours = accepting.iter().map(|&accepts| u32::from(accepts)).collect();
    }
    let partition =
        coarsest(&system.lts, &system.colours, choose(algorithm, &system.lts, budget), budget)?;
    let first = &partition.representatives;
    if first.len() < partition.block_of.len() {
        system.lts = system.lts.quotient(&partition);
    }
    system.colours = select(&system.colours, first);
    if let Kind::Acceptor { accepting, .. } = &mut system.kind {
        *accepting = select(accepting, first);
        system.colours.fill(0);
    }
    let quotient_names = match &system.names {
        Names::Text(names) => Names::Text(select(names, &select(&kept, first))),
        Names::Sparse(_) => Names::Counted { first: 0 },
        counted => counted.clone(),
    };
    let names = std::mem::replace(&mut system.names, quotient_names);
    Ok(Reduced { system, names, kept, subsets, block_of: partition.block_of })
}

/// Drops the states that the root does not reach, and those of an acceptor that lead nowhere.
/// Gives the old number of each state that is left; the names keep the old numbers.
fn keep_what_matters(system: &mut System, budget: &Budget) -> Result<Vec<u32>, Stop> {
    let Some(root) = system.root else { return Ok((0..system.lts.states()).collect()) };
    budget.stats().begin("finding the reachable states");
    budget.reserve(8 * system.lts.transition_count() as u64)?;
    let kept = match system.acceptor() {
        Some(acceptor) => acceptor.useful(root),
        None => system.lts.reachable([root], |_| true),
    };
    budget.poll()?;
    system.lts = system.lts.restricted(&kept);
    system.colours = select(&system.colours, &kept);
    system.root = (!kept.is_empty()).then_some(0);
    if let Kind::Acceptor { accepting, .. } = &mut system.kind {
        *accepting = select(accepting, &kept);
    }
    budget.stats().add("reachable states", kept.len() as u64);
    Ok(kept)
}

/// Replaces a nondeterministic acceptor by its subset automaton, and gives the subsets.
fn determinise(system: &mut System, budget: &Budget) -> Result<Option<Interner>, Stop> {
    let Some(acceptor) = system.acceptor().filter(|acceptor| !acceptor.is_deterministic()) else {
        return Ok(None);
    };
    budget.stats().begin("determinising");
    let (lts, subsets) = acceptor.determinised(0, budget)?;
    let accepts = (0..lts.states()).map(|set| acceptor.any_accepts(subsets.get(set))).collect();
    if let Kind::Acceptor { accepting, .. } = &mut system.kind {
        *accepting = accepts;
    }
    budget.stats().add("subsets", lts.states().into());
    system.lts = lts;
    Ok(Some(subsets))
}

/// The algorithm that was asked for, else Hopcroft's where it applies.
fn choose(asked: Option<Algorithm>, lts: &Lts, budget: &Budget) -> Algorithm {
    let fitting =
        || if lts.choice().is_none() { Algorithm::Hopcroft } else { Algorithm::PaigeTarjan };
    let algorithm = asked.unwrap_or_else(fitting);
    budget.stats().begin("refining the partition");
    budget.stats().set("algorithm", format!("{algorithm:?}"));
    algorithm
}

fn select<T: Clone>(values: &[T], positions: &[u32]) -> Vec<T> {
    positions.iter().map(|&position| values[position as usize].clone()).collect()
}

/// What tells two systems apart. It has been checked on both.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Difference {
    /// A Hennessy-Milner formula that holds in the first and not in the second.
    Formula(String),
    /// A shortest word that just one of two acceptors takes, and which of them, 0 or 1.
    Word { letters: Vec<String>, accepted_by: usize },
}

/// Compares two acceptors by language, and two other rooted systems by bisimulation. Labels and
/// initial blocks correspond by name.
pub(crate) fn compare(
    systems: [System; 2],
    algorithm: Option<Algorithm>,
    budget: &Budget,
) -> Result<Option<Difference>, Stop> {
    let (both, roots) = side_by_side(systems, budget)?;
    if let Some(acceptor) = both.acceptor() {
        return differing_word(acceptor, roots, &both.labels, budget);
    }
    let System { lts, colours, .. } = &both;
    let blocks = coarsest(lts, colours, choose(algorithm, lts, budget), budget)?.block_of;
    if blocks[roots[0] as usize] == blocks[roots[1] as usize] {
        return Ok(None);
    }
    drop(blocks);
    budget.stats().begin("finding a formula");
    let fault = || Stop::Fault("no formula tells apart two states that are not bisimilar".into());
    let formula = Formula::distinguishing(lts, colours, roots, budget)?.ok_or_else(fault)?;
    if !formula.holds(lts, colours, roots[0], budget)?
        || formula.holds(lts, colours, roots[1], budget)?
    {
        return Err(fault());
    }
    Ok(Some(Difference::Formula(formula_text(&formula, &both.labels, &both.colour_names))))
}

fn differing_word(
    acceptor: Acceptor<'_>,
    roots: [u32; 2],
    labels: &[String],
    budget: &Budget,
) -> Result<Option<Difference>, Stop> {
    budget.stats().begin("comparing the languages");
    let Some(word) = acceptor.shortest_difference(roots, budget)? else { return Ok(None) };
    let [first, second] = roots.map(|root| acceptor.accepts(root, &word));
    if first == second {
        return Err(Stop::Fault("the differing word does not tell the acceptors apart".into()));
    }
    Ok(Some(Difference::Word { letters: select(labels, &word), accepted_by: usize::from(second) }))
}

/// One system that holds what matters of both, and their roots in it.
fn side_by_side(mut systems: [System; 2], budget: &Budget) -> Result<(System, [u32; 2]), Stop> {
    for system in &mut systems {
        keep_what_matters(system, budget)?;
        if let Kind::Acceptor { accepting, epsilon, .. } = &mut system.kind {
            // The empty language gets a root, and the empty word a name that no letter has.
            if accepting.is_empty() {
                accepting.push(false);
                system.lts.push_state([]);
            }
            epsilon.inspect(|&label| system.labels[label as usize].clear());
        }
    }
    let [mut both, second] = systems;
    let roots = [0, both.lts.states()];
    both.lts.append(&second.lts, &merge_names(&mut both.labels, &second.labels));
    both.colours.extend(select(
        &merge_names(&mut both.colour_names, &second.colour_names),
        &second.colours,
    ));
    if let (Kind::Acceptor { accepting, epsilon, .. }, Some(second)) =
        (&mut both.kind, second.acceptor())
    {
        accepting.extend(second.accepting);
        *epsilon = both.labels.iter().position(String::is_empty).map(|label| label as u32);
    }
    Ok((both, roots))
}

/// Adds the names that are new, and gives the number that each of `more` now has.
fn merge_names(names: &mut Vec<String>, more: &[String]) -> Vec<u32> {
    let known: FxHashMap<String, u32> = names.iter().cloned().zip(0..).collect();
    let number = |name: &String| {
        known.get(name).copied().unwrap_or_else(|| {
            names.push(name.clone());
            names.len() as u32 - 1
        })
    };
    more.iter().map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_system(seed: u64, is_acceptor: bool) -> System {
        let mut random = fastrand::Rng::with_seed(seed);
        let lts = Lts::random(&mut random, seed.is_multiple_of(3));
        let accepting = (0..lts.states()).map(|_| random.u8(..5) == 0).collect();
        let acceptor = Kind::Acceptor {
            accepting,
            epsilon: seed.is_multiple_of(2).then_some(2),
            doubled: false,
        };
        System {
            kind: if is_acceptor { acceptor } else { Kind::Process },
            labels: ["a", "b", "c"].map(String::from).into(),
            names: Names::Counted { first: 0 },
            root: Some(random.u32(..lts.states())),
            colours: vec![0; lts.states() as usize],
            colour_names: vec![String::new()],
            lts,
        }
    }

    #[test]
    fn a_quotient_is_equivalent_and_two_are_equal_in_size_if_their_systems_are_equivalent() {
        let budget = Budget::default();
        let reduced =
            |system: &System, algorithm| reduce(system.clone(), algorithm, &budget).unwrap().system;
        let mut equivalent = 0;
        for (seed, is_acceptor) in
            (0..400).zip([false, true].into_iter().cycle().flat_map(|kind| [kind; 7]))
        {
            let [system, other] = [seed, seed + 1000].map(|seed| random_system(seed, is_acceptor));
            let quotient = reduced(&system, None);
            assert_eq!(quotient.lts, reduced(&system, Some(Algorithm::Naive)).lts);
            assert_eq!(reduced(&quotient, None).lts.states(), quotient.lts.states());
            assert_eq!(
                compare([system.clone(), quotient.clone()], None, &budget),
                Ok(None),
                "seed {seed}"
            );
            if compare([system, other.clone()], None, &budget).unwrap().is_none() {
                assert_eq!(reduced(&other, None).lts.states(), quotient.lts.states());
                equivalent += 1;
            }
        }
        assert!((1..200).contains(&equivalent), "{equivalent}");
    }
}
