//! The sets that real searches store: the automorphisms of each class of some specs.

use std::sync::Arc;

use crate::api::Error;
use crate::budget::Budget;
use crate::formats::Source;
use crate::logic::{Block, Bound, Bounds, Problem, SortId};
use crate::perm::experiment::Workload;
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

/// Runs each search, and keeps its groups.
pub(super) fn workloads(seed: u64, budget: &Budget) -> Result<Vec<Workload>, Error> {
    let workload = |(name, sizes, text): (&str, &[u32], &str)| {
        let spec = lang::remo::parse(&Source::new(name, text))?;
        let block = |(sort, &size)| Block { sort: SortId(sort), atoms: 0..size };
        let bounds = Bounds {
            sizes: sizes.to_vec(),
            blocks: (0..).zip(sizes).map(block).collect(),
            relations: spec
                .logic
                .relations
                .iter()
                .map(|relation| Bound::free(relation.columns.len()))
                .collect(),
            weights: Vec::new(),
        };
        let constraints = spec.axioms.iter().map(|axiom| axiom.formula).collect();
        let groups = search::automorphism_groups(
            &Problem { logic: Arc::new(spec.logic), bounds, constraints },
            budget,
        )?;
        let degree = sizes.iter().sum::<u32>() as usize;
        Ok(Workload::of_groups(format!("{} groups of {name}", groups.len()), degree, &groups, seed))
    };
    SEARCHES.into_iter().map(workload).collect()
}
