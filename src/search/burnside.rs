//! Counting classes without visiting them, by Burnside's lemma.
//!
//! The number of classes is the mean, over all renamings, of the models that a renaming keeps. That
//! only depends on the renaming's cycle lengths, and is easy to tell when the constraints do no more
//! than fix cells and tie them to each other, as those of graphs and tournaments do.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::FxHashSet;

use super::interval::{Cell, Literal};
use super::space::Space;
use crate::budget::{Budget, Stop};
use crate::logic::Count;

/// The most cells times cycle types that are worth the sum.
const MAX_WORK: f64 = 2e9;

/// The count, if the problem is of that kind and the sum is short enough.
pub(super) fn count(space: &Space<'_>, budget: &Budget) -> Result<Option<Count>, Stop> {
    let sizes: Vec<usize> =
        space.points.blocks().chunk_by(PartialEq::eq).map(<[u32]>::len).collect();
    let cells: usize = space.unknowns.iter().map(|unknown| unknown.shape.tuples()).sum();
    // Hardy and Ramanujan's estimate of the number of partitions.
    let partitions = |&size: &usize| {
        (std::f64::consts::PI * (size as f64 / 1.5).sqrt()).exp() / (6.9 * size as f64)
    };
    let work = sizes.iter().map(partitions).product::<f64>() * (cells + 1000) as f64;
    let Some(ties) = ties(space).filter(|_| work <= MAX_WORK) else { return Ok(None) };
    let mut sum = Sum { space, budget, ties, images: Vec::new(), total: BigUint::zero() };
    let renamings = space.problem.bounds.renamings();
    sum.add_cycle_types(&sizes, 0, (0, 0), renamings.clone())?;
    sum.images = (0..space.points.blocks().len() as u32).collect();
    Ok(Some(Count { labelled: sum.kept_models(), classes: sum.total / renamings }))
}

/// Pairs of literals that are equivalent, if the constraints say no more than that.
fn ties(space: &Space<'_>) -> Option<Vec<[Literal; 2]>> {
    space.program.is_empty().then_some(())?;
    let pair = |clause: Vec<Literal>| {
        <[Literal; 2]>::try_from(clause).ok().map(|[a, b]| [a.min(b), a.max(b)])
    };
    let clauses: FxHashSet<[Literal; 2]> =
        space.clauses.open(&space.root).map(pair).collect::<Option<_>>()?;
    clauses.iter().map(|&[a, b]| clauses.contains(&[!a, !b]).then_some([a, !b])).collect()
}

struct Sum<'a> {
    space: &'a Space<'a>,
    budget: &'a Budget,
    ties: Vec<[Literal; 2]>,
    /// The renaming so far.
    images: Vec<u32>,
    total: BigUint,
}

impl Sum<'_> {
    /// Goes on with cycles on the `left` points of this block, then on the later blocks. `last` is
    /// the latest cycle's length and how often it has come; `alike` counts renamings of this type.
    fn add_cycle_types(
        &mut self,
        later: &[usize],
        left: usize,
        last: (usize, usize),
        alike: BigUint,
    ) -> Result<(), Stop> {
        if left == 0 {
            return match later.split_first() {
                Some((&size, rest)) => self.add_cycle_types(rest, size, (size, 0), alike),
                None => {
                    self.total += alike * self.kept_models();
                    self.budget.poll()
                }
            };
        }
        let start = self.images.len();
        for length in 1..=left.min(last.0) {
            let repeats = if length == last.0 { last.1 + 1 } else { 1 };
            self.images.extend((1..=length).map(|next| (start + next % length) as u32));
            self.add_cycle_types(
                later,
                left - length,
                (length, repeats),
                &alike / (length * repeats),
            )?;
            self.images.truncate(start);
        }
        Ok(())
    }

    /// The number of models that the renaming keeps: two choices for each class of tied cells.
    fn kept_models(&self) -> BigUint {
        let Space { problem, unknowns, points, root, .. } = self.space;
        let mut classes = Classes::new(root.plane(true).len() * 64);
        let mut free = 0;
        for unknown in unknowns {
            let sorts = &problem.logic.relations[unknown.relation.index()].columns;
            for tuple in unknown.tuples().iter() {
                let image: smallvec::SmallVec<[u32; 8]> = sorts
                    .iter()
                    .zip(tuple)
                    .map(|(&sort, &atom)| points.image(sort, atom, &self.images))
                    .collect();
                let cells = [unknown.cell(tuple), unknown.cell(&image)];
                free += usize::from(root.value(cells[0]).is_none());
                classes.join(cells.map(|cell| classes.literal(cell, root.value(cell))));
            }
        }
        self.ties.iter().for_each(|&tie| classes.join(tie));
        if classes.contradictory {
            BigUint::zero()
        } else {
            BigUint::one() << (free - classes.joins)
        }
    }
}

/// Classes of equivalent literals. One more cell than there are stands for "true".
struct Classes {
    /// For each cell, a literal that its being in is equivalent to.
    leaders: Vec<Literal>,
    joins: usize,
    contradictory: bool,
}

impl Classes {
    fn new(cells: usize) -> Classes {
        Classes {
            leaders: (0..=cells).map(|cell| Literal::new(cell, true)).collect(),
            joins: 0,
            contradictory: false,
        }
    }

    fn literal(&self, cell: Cell, value: Option<bool>) -> Literal {
        value.map_or(Literal::new(cell, true), |value| Literal::new(self.leaders.len() - 1, value))
    }

    fn leader(&self, mut literal: Literal) -> Literal {
        while let next = self.leaders[literal.cell()]
            && next.cell() != literal.cell()
        {
            literal = if literal.value() { next } else { !next };
        }
        literal
    }

    fn join(&mut self, literals: [Literal; 2]) {
        let [a, b] = literals.map(|literal| self.leader(literal));
        let (low, high) = (a.min(b), a.max(b));
        self.contradictory |= low == !high;
        if low.cell() != high.cell() {
            self.leaders[high.cell()] = if high.value() { low } else { !low };
            self.joins += 1;
        }
    }
}
