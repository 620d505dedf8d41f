//! The classes of each unknown alone, the axioms that tie them, and whether that is a good plan.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::{Budget, Stop};
use crate::logic::{Bound, Count, Expr, Labeller, Model, Node, Problem, RelId};
use crate::perm::{Effort, Group, MAX_DEGREE, Right, Stabiliser};
use crate::search::Options;
use crate::search::groups::refusal;
use crate::search::interval::{Cell, Literal, Unknown};
use crate::search::results::{Goal, Halt};
use crate::search::space::{Cursor, Space};

/// The limits on one automaton of permutations to avoid. Its states take about 100 bytes each
/// while it is built; up to 20 points no group has more.
pub(super) fn effort(proceed: &dyn Fn() -> bool) -> Effort<'_> {
    Effort { max_states: 1 << 22, proceed }
}

/// A problem taken apart by its unknowns.
pub(in crate::search) struct Factors {
    /// For each unknown, the problem in which it alone is open.
    alone: Vec<Problem>,
    /// The conjuncts that speak of several unknowns.
    pub ties: Problem,
    tied: Vec<RelId>,
}

impl Factors {
    /// The parts, if a store can hold the renamings.
    pub fn new(space: &Space<'_>) -> Option<Factors> {
        if !(1..=MAX_DEGREE).contains(&space.points.blocks().len()) || space.unknowns.is_empty() {
            return None;
        }
        let (logic, bounds) = (&space.logic, &space.problem.bounds);
        let unknowns_of = |conjunct: Expr| -> Vec<RelId> {
            let open = |expr: Expr| match *logic.node(expr) {
                Node::Relation(id) if bounds.relations[id.index()].constant().is_none() => Some(id),
                _ => None,
            };
            logic.reachable([conjunct]).into_iter().filter_map(open).collect()
        };
        let uses: Vec<_> = space.conjuncts.iter().map(|&part| (part, unknowns_of(part))).collect();
        let part = |keep: &dyn Fn(&[RelId]) -> bool| {
            let kept = uses.iter().filter(|(_, unknowns)| keep(unknowns));
            let constraints = kept.map(|&(conjunct, _)| conjunct).collect();
            Problem { logic: Arc::clone(logic), bounds: bounds.clone(), constraints }
        };
        let alone = |unknown: &Unknown| {
            let mut problem = part(&|unknowns| unknowns.iter().all(|&id| id == unknown.relation));
            for other in bounds.open().filter(|&other| other != unknown.relation) {
                let bound = &mut problem.bounds.relations[other.index()];
                *bound = Bound::exactly(bound.lower.clone());
            }
            problem
        };
        let tying = uses.iter().map(|(_, unknowns)| unknowns).filter(|unknowns| unknowns.len() > 1);
        Some(Factors {
            alone: space.unknowns.iter().map(alone).collect(),
            ties: part(&|unknowns| unknowns.len() > 1),
            tied: tying.flatten().copied().collect(),
        })
    }

    /// Whether some unknown is tied to no other.
    pub fn has_untied(&self) -> bool {
        let is_untied = |alone: &Problem| alone.bounds.open().all(|id| !self.tied.contains(&id));
        self.alone.iter().any(is_untied)
    }
}

/// A value of an unknown, which stands for its class.
pub(super) struct Class {
    /// Which of the factor's tuples it has.
    tuples: FixedBitSet,
    /// The number of its automorphism group.
    pub group: usize,
}

/// A tuple of an unknown: its cell if all its points were atom 0, and the cells that one atom more
/// at each of its points moves it by.
struct Tuple {
    base: Cell,
    moves: SmallVec<[(u32, u32); 3]>,
}

/// An unknown with its classes.
pub(super) struct Factor {
    /// By their last point.
    tuples: Vec<Tuple>,
    /// Where the tuples start that a prefix of each length decides.
    starts: Vec<usize>,
    pub classes: Vec<Class>,
    pub groups: Vec<Right>,
    pub is_tied: bool,
}

impl Factor {
    /// The values of the cells that a prefix of this length decides. It sends points to `atoms`.
    #[inline]
    pub fn literals(
        &self,
        class: &Class,
        length: usize,
        atoms: &[u32],
    ) -> impl Iterator<Item = Literal> {
        (self.starts[length]..self.starts[length + 1]).map(move |at| {
            let Tuple { base, moves } = &self.tuples[at];
            let offset: u32 = moves.iter().map(|&(point, step)| atoms[point as usize] * step).sum();
            Literal::new(base + offset as usize, class.tuples[at])
        })
    }

    /// Lists the classes; `None` if that takes more than `patience` intervals.
    fn new(
        space: &Space<'_>,
        unknown: &Unknown,
        alone: &Problem,
        patience: u64,
        budget: &Budget,
    ) -> Result<Option<Factor>, Stop> {
        let Some(models) = classes_of(alone, space.options, patience, budget)? else {
            return Ok(None);
        };
        let (points, blocks) = (&space.points, space.points.blocks());
        let sorts = &alone.logic.relations[unknown.relation.index()].columns;
        let need = |atoms: &[u32]| {
            let points =
                sorts.iter().zip(atoms).filter_map(|(&sort, &atom)| points.point(sort, atom));
            points.max().map_or(0, |last| last as usize + 1)
        };
        let every = unknown.tuples();
        let mut order: Vec<&[u32]> = every.iter().collect();
        order.sort_by_key(|atoms| need(atoms));
        let tuple = |atoms: &&[u32]| {
            let mut tuple = Tuple { base: unknown.cell(atoms), moves: SmallVec::new() };
            for (column, (&sort, &atom)) in sorts.iter().zip(*atoms).enumerate() {
                if let Some(point) = points.point(sort, atom) {
                    tuple.moves.push((point, unknown.step(column)));
                    tuple.base -= (atom * unknown.step(column)) as usize;
                }
            }
            tuple
        };
        let start = |length| order.partition_point(|atoms| need(atoms) < length);
        let mut factor = Factor {
            tuples: order.iter().map(tuple).collect(),
            starts: (0..blocks.len() + 2).map(start).collect(),
            classes: Vec::new(),
            groups: Vec::new(),
            is_tied: false,
        };
        let (mut labeller, mut numbers) = (Labeller::default(), FxHashMap::default());
        let refused = |error| refusal(error, budget);
        for model in models {
            budget.poll()?;
            labeller.label_model(&alone.logic, &alone.bounds, points, &model, 0, budget)?;
            // In their canonical order, more classes have the very same group.
            let positions = labeller.positions();
            let renamed = |images: &[u32]| {
                let mut renamed = vec![0; images.len()];
                for (&from, &to) in positions.iter().zip(images) {
                    renamed[from as usize] = positions[to as usize] as u8;
                }
                renamed
            };
            let group = Group::generated(blocks.len(), labeller.generators().map(renamed));
            let group = group.map_err(refused)?;
            let number = *numbers.entry(group.key()).or_insert(factor.groups.len());
            if number == factor.groups.len() {
                let right = Right::new(group, blocks, effort(&|| budget.poll().is_ok()));
                factor.groups.push(right.map_err(refused)?);
            }
            let value = points.rename(sorts, model.value(unknown.relation), positions);
            let mut tuples = FixedBitSet::with_capacity(order.len());
            tuples.extend((0..order.len()).filter(|&at| value.contains(order[at])));
            factor.classes.push(Class { tuples, group: number });
        }
        Ok(Some(factor))
    }
}

/// One model of each class, in an order that depends on nothing but the problem.
fn classes_of(
    problem: &Problem,
    options: &Options,
    patience: u64,
    budget: &Budget,
) -> Result<Option<Vec<Model>>, Stop> {
    let options = Options { prune: options.prune, patience: Some(patience), ..Options::default() };
    let models = Mutex::new(Vec::new());
    let keep = |model| {
        models.lock().unwrap_or_else(PoisonError::into_inner).push(model);
        ControlFlow::Continue(())
    };
    match crate::search::walk(
        problem,
        &options,
        Goal::Enumerate(&keep),
        budget,
        &mut Count::default(),
    ) {
        Err(Halt::Stopped(Stop::Limit(_))) if patience < u64::MAX => budget.poll().map(|()| None),
        Err(Halt::Stopped(stop)) => Err(stop),
        _ => Ok(Some(models.into_inner().unwrap_or_else(PoisonError::into_inner))),
    }
}

/// The factors in the order in which they are combined.
pub(in crate::search) struct Plan {
    pub(super) factors: Vec<Factor>,
    /// All renamings, which are the automorphisms before the first unknown.
    pub(super) renamings: Stabiliser,
}

impl Plan {
    /// Lists the classes of each unknown; `None` if one takes more than `patience` intervals.
    pub fn new(
        space: &Space<'_>,
        parts: &Factors,
        patience: u64,
        budget: &Budget,
    ) -> Result<Option<Plan>, Stop> {
        let mut factors = Vec::new();
        for (unknown, alone) in space.unknowns.iter().zip(&parts.alone) {
            let Some(factor) = Factor::new(space, unknown, alone, patience, budget)? else {
                return Ok(None);
            };
            factors.push(Factor { is_tied: parts.tied.contains(&unknown.relation), ..factor });
        }
        // The last is walked without a new group for each renaming, or only counted.
        factors.sort_by_key(|factor| (!factor.is_tied, factor.tuples.len(), factor.classes.len()));
        let (blocks, mut renamings) = (space.points.blocks(), Stabiliser::default());
        for point in (1..blocks.len()).filter(|&point| blocks[point - 1] == blocks[point]) {
            let start = renamings.generators.len();
            renamings.generators.extend(0..blocks.len() as u8);
            renamings.generators.swap(start + point - 1, start + point);
        }
        Ok(Some(Plan { factors, renamings }))
    }

    /// The number of classes of each unknown.
    pub fn sizes(&self) -> Vec<usize> {
        self.factors.iter().map(|factor| factor.classes.len()).collect()
    }

    /// The share of random combinations of classes and renamings that satisfy the ties.
    /// It is seeded, so that shards agree.
    pub fn looseness(&self, ties: &Space<'_>, budget: &Budget) -> Result<f64, Stop> {
        /// Enough to tell a share of a hundredth from none.
        const SAMPLES: u32 = 512;
        let (mut cursor, mut random) = (Cursor::new(ties, budget), fastrand::Rng::with_seed(0));
        let (blocks, mut passed) = (ties.points.blocks(), 0);
        let mut atoms: Vec<u32> = (0..blocks.len() as u32).map(|p| ties.points.atom(p)).collect();
        for _ in 0..SAMPLES {
            cursor.reset();
            let mut place = |factor: &Factor| {
                let mut rest = &mut atoms[..];
                for block in blocks.chunk_by(|a, b| a == b) {
                    random.shuffle(rest.split_off_mut(..block.len()).unwrap_or_default());
                }
                random.choice(&factor.classes).is_some_and(|class| {
                    (0..=blocks.len())
                        .all(|length| cursor.assume(factor.literals(class, length, &atoms)))
                })
            };
            passed += u32::from(self.factors.iter().all(&mut place) && cursor.settle()?);
        }
        Ok(f64::from(passed) / f64::from(SAMPLES))
    }
}
