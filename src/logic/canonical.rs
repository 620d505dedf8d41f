//! The canonical form of a model.

mod labeller;
mod points;
mod tuples;

use num_bigint::BigUint;
use smallvec::SmallVec;

use super::{Bounds, Logic, Model};
use crate::automata::Interner;
use crate::budget::{Budget, Stop};
pub(crate) use labeller::Labeller;
pub(crate) use points::Points;

/// What a model has in common with exactly the models that are isomorphic to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Canonical {
    /// Equal for two models within the same bounds exactly if they are isomorphic.
    pub key: Vec<u32>,
    /// The number of renamings that leave the model as it is.
    pub automorphisms: BigUint,
}

/// The canonical form of a model within `bounds`.
pub(crate) fn canonical(
    logic: &Logic,
    bounds: &Bounds,
    model: &Model,
    budget: &Budget,
) -> Result<Canonical, Stop> {
    let points = Points::of(bounds);
    let mut labeller = Labeller::default();
    labeller.label_model(logic, bounds, &points, model, 0, budget)?;
    let mut key = Vec::new();
    for relation in bounds.open() {
        let columns = &logic.relations[relation.index()].columns;
        let renamed = points.rename(columns, model.value(relation), labeller.positions());
        key.push(renamed.len() as u32);
        key.extend_from_slice(renamed.flat());
    }
    let automorphisms =
        labeller.order_factors().iter().map(|&factor| BigUint::from(factor)).product();
    Ok(Canonical { key, automorphisms })
}

impl Labeller {
    /// Labels the points of a model, and finds the automorphisms that move none of the first `kept`.
    ///
    /// A tuple's label stands for its relation and for the atoms in it that are never renamed.
    pub fn label_model(
        &mut self,
        logic: &Logic,
        bounds: &Bounds,
        points: &Points,
        model: &Model,
        kept: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        const MOVABLE: u32 = u32::MAX;
        // Each tuple as its pattern of fixed atoms, and its points.
        type Short = SmallVec<[u32; 6]>;
        let mut split: Vec<(Short, Short)> = Vec::new();
        for relation in bounds.open() {
            let columns = &logic.relations[relation.index()].columns;
            for tuple in model.value(relation).iter() {
                let (mut pattern, mut moved) = (Short::from_slice(&[relation.0]), Short::new());
                for (&sort, &atom) in columns.iter().zip(tuple) {
                    let point = points.point(sort, atom);
                    pattern.push(if point.is_some() { MOVABLE } else { atom });
                    moved.extend(point);
                }
                split.push((pattern, moved));
            }
        }
        // Isomorphic models have the same patterns, so their ranks are the same too.
        split.sort_by(|a, b| a.0.cmp(&b.0));
        self.clear();
        let mut present = Interner::default();
        for (label, group) in (0..).zip(split.chunk_by(|a, b| a.0 == b.0)) {
            for (_, moved) in group {
                self.tuples.add(label, moved);
                present.intern(&labelled(label, moved));
            }
        }
        let holds = |label: u32, moved: &[u32]| present.find(&labelled(label, moved)).is_some();
        let colour =
            |(point, &block): (usize, &u32)| u64::from(block) << 32 | point.min(kept) as u64;
        self.begin(points.blocks().iter().enumerate().map(colour), None);
        self.finish(&holds, budget)
    }
}

fn labelled(label: u32, points: &[u32]) -> SmallVec<[u32; 8]> {
    std::iter::once(label).chain(points.iter().copied()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Role, TupleSet, random};

    #[test]
    fn keys_and_group_orders_match_trying_every_renaming() {
        let budget = Budget::default();
        for seed in 0..60 {
            let mut problem = random::problem(seed);
            problem.constraints.clear();
            let mut classes = rustc_hash::FxHashMap::default();
            for model in random::models(&problem) {
                let form = canonical(&problem.logic, &problem.bounds, &model, &budget).unwrap();
                classes.entry(form.key).or_insert((form.automorphisms, 0u32)).1 += 1;
            }
            assert_eq!(
                BigUint::from(classes.len()),
                random::count(&problem).classes,
                "seed {seed}"
            );
            for (automorphisms, members) in classes.into_values() {
                assert_eq!(automorphisms * members, problem.bounds.renamings(), "seed {seed}");
            }
        }
    }

    #[test]
    fn regular_graphs_that_refinement_cannot_split_get_their_groups() {
        let mut logic = Logic::default();
        let sort = logic.add_sort("V");
        logic.add_relation("adj", &[sort, sort], Role::Unknown);
        let difference = |a: u32, b: u32| ((a / 4 + 4 - b / 4) % 4, (a % 4 + 4 - b % 4) % 4);
        let rook = |a: u32, b: u32| (a / 4 == b / 4) != (a % 4 == b % 4);
        let shrikhande =
            |a, b| [(0, 1), (0, 3), (1, 0), (3, 0), (1, 1), (3, 3)].contains(&difference(a, b));
        let both = |a: u32, b: u32| {
            a / 16 == b / 16 && if a < 16 { rook(a, b) } else { shrikhande(a - 16, b - 16) }
        };
        let triangles = |a: u32, b: u32| a != b && a / 3 == b / 3;
        type Adjacent<'a> = &'a dyn Fn(u32, u32) -> bool;
        let cases: [(u32, Adjacent<'_>, u64); 4] = [
            (16, &rook, 1152),
            (16, &shrikhande, 192),
            (32, &both, 1152 * 192),
            (15, &triangles, 7776 * 120),
        ];
        let mut random = fastrand::Rng::with_seed(3);
        for (size, adjacent, order) in cases {
            let forms = [(); 4].map(|()| {
                let mut names: Vec<u32> = (0..size).collect();
                random.shuffle(&mut names);
                let edges = TupleSet::full(&[size, size])
                    .filter(|e| adjacent(names[e[0] as usize], names[e[1] as usize]));
                canonical(
                    &logic,
                    &Bounds::free(&logic, vec![size]),
                    &Model::new(vec![edges]),
                    &Budget::default(),
                )
                .unwrap()
            });
            assert!(forms.iter().all(|form| *form == forms[0]));
            assert_eq!(forms[0].automorphisms, order.into());
        }
    }
}
