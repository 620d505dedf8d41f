//! ReMo's method: the classes of each unknown, combined through the renamings that remain.
//!
//! This is section 4.3 of Bourg's thesis. Each unknown's classes are listed once, under the axioms
//! that speak of it alone. A model is then one class of each, renamed; the renamings that give new
//! models are one for each [double coset](crate::perm::DoubleCosets) of two automorphism groups.
//! The axioms that tie unknowns together prune the walk of those renamings, prefix by prefix. Where
//! nothing ties the last unknown, a count needs only the number of double cosets of each pair.

mod plan;
mod stage;

use super::results::{Goal, Halt, Results};
use super::space::{Cursor, Space};
use super::split::{Branch, Strategy, Tree};
use crate::budget::{Budget, Stop};
use crate::perm::{Renamer, Stabiliser, Step};
use plan::{Class, Factor};
pub(super) use plan::{Factors, Plan};
use stage::Stage;

impl Strategy for Plan {
    fn tree<'a>(&'a self, space: &'a Space<'a>, budget: &'a Budget) -> Box<dyn Tree + 'a> {
        let stage = |factor| Stage::new(factor, space, budget);
        let stages = self.factors.iter().map(stage).collect();
        Box::new(Combination { plan: self, space, cursor: Cursor::new(space, budget), stages })
    }
}

/// A branch names a class of each of the first unknowns, and stands for all their renamings.
struct Combination<'a> {
    plan: &'a Plan,
    space: &'a Space<'a>,
    cursor: Cursor<'a>,
    stages: Vec<Stage<'a>>,
}

impl Tree for Combination<'_> {
    fn open(&mut self, branch: &Branch) -> Result<Option<Vec<Branch>>, Stop> {
        // Deeper branches would each walk the renamings of the unknowns before them again.
        let factor = self.plan.factors.get(branch.len()).filter(|_| branch.len() < 2);
        let with = |class| [branch, &[class as u64][..]].concat();
        Ok(factor.map(|factor| (0..factor.classes.len()).map(with).collect()))
    }

    fn explore(&mut self, branch: &Branch, results: &mut Results<'_>) -> Result<(), Halt> {
        self.cursor.reset();
        let mut walk = Walk { space: self.space, cursor: &mut self.cursor, results };
        walk.combine(&mut self.stages, branch, &self.plan.renamings)
    }
}

/// What all stages of one thread work on.
struct Walk<'a, 'b, 'c> {
    space: &'a Space<'a>,
    cursor: &'b mut Cursor<'a>,
    results: &'b mut Results<'c>,
}

impl<'a> Walk<'a, '_, '_> {
    /// Gives the remaining unknowns their values, up to the automorphisms of the earlier ones.
    fn combine(
        &mut self,
        stages: &mut [Stage<'a>],
        branch: &[u64],
        automorphisms: &Stabiliser,
    ) -> Result<(), Halt> {
        let Some((stage, later)) = stages.split_first_mut() else {
            if !self.cursor.settle()? || !self.cursor.is_model()? {
                return Ok(());
            }
            return match self.results.goal {
                Goal::Count => self.results.count_class(&automorphisms.factors),
                _ => self.results.take(1, || self.space.model(self.cursor.interval.plane(true))),
            };
        };
        let (factor, left) = (stage.factor, stage.left(&automorphisms.generators)?);
        let (classes, branch) = match branch.split_first() {
            Some((&only, rest)) => (&factor.classes[only as usize..][..1], rest),
            None => (&factor.classes[..], branch),
        };
        if later.is_empty() && !factor.is_tied && matches!(self.results.goal, Goal::Count) {
            if self.cursor.settle()? && self.cursor.is_model()? {
                self.results.count_all(stage.count(left, classes)?);
            }
            return Ok(());
        }
        for class in classes {
            let marks = vec![self.cursor.mark(); self.space.points.blocks().len() + 1];
            let (atoms, ending) = (Vec::new(), Ok(()));
            let mut placing =
                Placing { walk: self, factor, class, later, branch, marks, atoms, ending };
            if placing.place(0) {
                stage.walk(left, class.group, &mut placing)?;
            }
            let (mark, ending) = (placing.marks[0], placing.ending);
            self.cursor.undo(mark);
            ending?;
        }
        Ok(())
    }
}

/// Puts one class into the interval, under a renaming that grows and shrinks.
struct Placing<'a, 'b, 'c, 'd> {
    walk: &'d mut Walk<'a, 'b, 'c>,
    factor: &'a Factor,
    class: &'a Class,
    later: &'d mut [Stage<'a>],
    branch: &'d [u64],
    /// The interval before the cells that each length of prefix decides.
    marks: Vec<usize>,
    /// The atom that each point of the prefix is sent to.
    atoms: Vec<u32>,
    ending: Result<(), Halt>,
}

impl Placing<'_, '_, '_, '_> {
    /// Decides the cells whose last point is the last of a prefix of this length.
    fn place(&mut self, length: usize) -> bool {
        let cursor = &mut *self.walk.cursor;
        cursor.undo(self.marks[length]);
        let possible = cursor.assume(self.factor.literals(self.class, length, &self.atoms));
        if let Some(mark) = self.marks.get_mut(length + 1) {
            *mark = cursor.mark();
        }
        possible
    }

    fn end_if_failed(&mut self, result: Result<Step, Halt>) -> Step {
        result.unwrap_or_else(|halt| {
            self.ending = Err(halt);
            Step::Stop
        })
    }
}

impl Renamer for Placing<'_, '_, '_, '_> {
    fn enter(&mut self, prefix: &[u8]) -> Step {
        /// With fewer points than this left, the program costs more than the renamings it saves.
        const WORTH_SETTLING: usize = 3;
        let (length, points) = (prefix.len(), &self.walk.space.points);
        debug_assert!(length <= self.atoms.len() + 1, "a prefix comes after its own prefixes");
        self.atoms.truncate(length - 1);
        self.atoms.push(points.atom(prefix[length - 1].into()));
        if !self.place(length) {
            return Step::Prune;
        }
        if (1..WORTH_SETTLING).contains(&(points.blocks().len() - length)) {
            return Step::Continue;
        }
        let settled = self.walk.cursor.settle().map_err(Halt::from);
        self.end_if_failed(
            settled.map(|possible| if possible { Step::Continue } else { Step::Prune }),
        )
    }

    fn take(&mut self, stabiliser: &Stabiliser) -> Step {
        let combined = self.walk.combine(self.later, self.branch, stabiliser);
        self.end_if_failed(combined.map(|()| Step::Continue))
    }
}
