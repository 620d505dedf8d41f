//! What real searches store: the automorphisms of each class of some specs, and the permutations
//! that ReMo's method avoids.

use std::sync::Arc;

use crate::api::Error;
use crate::budget::Budget;
use crate::formats::Source;
use crate::logic::{Bounds, Count, Problem};
use crate::perm::experiment::{Method, Trial, Workload};
use crate::{lang, search};

/// What is enumerated, the size of each of its types, and its spec.
const SEARCHES: [(&str, &[u32], &str); 3] = [
    ("graphs on 7", &[7], "type A = 7\nrel E : A * A\naxiom symmetric(E) && irreflexive(E)"),
    (
        "partial orders on 6",
        &[6],
        "type A = 6\nrel R : A * A\naxiom reflexive(R) && antisymmetric(R) && transitive(R)",
    ),
    ("4 by 4 matrices", &[4, 4], "type A = 4\ntype B = 4\nrel R : A * B"),
];

/// Specs with one type and several unknowns.
const COMBINATIONS: [(&str, &str); 3] = [
    ("two partitions", include_str!("../../../specs/combinations/partitions.remo")),
    ("seatings with teams", include_str!("../../../specs/combinations/seatings.remo")),
    (
        "permutation, partition and subset",
        include_str!("../../../specs/combinations/permutation-and-partition.remo"),
    ),
];

fn problem(name: &str, text: &str, sizes: &[u32]) -> Result<Problem, Error> {
    let spec = lang::remo::parse(&Source::new(name, text))?;
    let bounds = Bounds::free(&spec.logic, sizes.to_vec());
    let constraints = spec.axioms.iter().map(|axiom| axiom.formula).collect();
    Ok(Problem { logic: Arc::new(spec.logic), bounds, constraints })
}

/// Counts the models of each combination by ReMo's method, with each store.
pub(super) fn combine(
    method: &Method,
    degree: u32,
    budget: &Budget,
    trials: &mut Vec<Trial>,
) -> Result<(), Error> {
    for (name, text) in COMBINATIONS {
        let (problem, name) = (problem(name, text, &[degree])?, format!("{name} on {degree}"));
        trials.push(method.search_trial(&name, degree as usize, |store| {
            budget.stats().begin(format!("{name}: {store}"));
            let options =
                search::Options { method: search::Method::Cosets, store, ..Default::default() };
            let mut count = Count::default();
            search::count(&problem, &options, budget, &mut count)?;
            Ok(count.classes.try_into().unwrap_or(u64::MAX))
        })?);
    }
    Ok(())
}

/// Runs each search, and keeps its groups.
pub(super) fn workloads(seed: u64, budget: &Budget) -> Result<Vec<Workload>, Error> {
    let workload = |(name, sizes, text): (&str, &[u32], &str)| {
        let groups = search::automorphism_groups(&problem(name, text, sizes)?, budget)?;
        let degree = sizes.iter().sum::<u32>() as usize;
        Ok(Workload::of_groups(format!("{} groups of {name}", groups.len()), degree, &groups, seed))
    };
    SEARCHES.into_iter().map(workload).collect()
}
