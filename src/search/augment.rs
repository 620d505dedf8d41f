//! Search by canonical augmentation: models grow one atom at a time.
//!
//! This is McKay's "Isomorph-free exhaustive generation" (1998), for any sets and binary relations.
//! A node is the structure on the first atoms; the other cells stay open, so the constraints prune
//! it as an interval. A structure is reached once, because it is only accepted from the parent that
//! is left when its canonical atom is taken away, and by only one extension of each orbit of that
//! parent's automorphisms. Cheap invariants settle nearly all of this without a labelling.

mod degrees;
mod demands;
mod extensions;
mod plan;
mod profiles;
mod sieve;
mod symmetry;

use super::groups::Groups;
use super::results::{Halt, Results};

use super::matrix::ones;
use super::space::{Cursor, Space};
use super::split::{Branch, Strategy, Tree};
use crate::budget::{Budget, Stop};
use crate::logic::Labeller;
use extensions::{Extensions, Next};
use plan::Partial;
pub(super) use plan::Plan;
use profiles::Profiles;
use sieve::Prober;
use symmetry::Symmetry;

impl Strategy for Plan {
    fn tree<'a>(&'a self, space: &'a Space<'a>, budget: &'a Budget) -> Box<dyn Tree + 'a> {
        let stage = |point| {
            Some(Box::new(Stage {
                extensions: Extensions::new(self, point, budget),
                symmetry: Symmetry::default(),
            }))
        };
        Box::new(Augmentation {
            space,
            plan: self,
            budget,
            cursor: Cursor::new(space, budget),
            profiles: Profiles::new(self),
            labeller: Labeller::default(),
            groups: Groups::new(space.options.store, budget),
            stages: (0..self.levels.len()).map(stage).collect(),
            included: Vec::new(),
            prober: self.sieve.prober(false, budget),
        })
    }
}

/// The buffers of one level.
struct Stage<'a> {
    extensions: Extensions<'a>,
    symmetry: Symmetry,
}

/// The automorphisms of the newest structure.
#[derive(Clone, Copy)]
struct Automorphisms {
    order: u128,
    /// Whether the labeller has just worked on that structure, and so has their generators.
    labelled: bool,
}

struct Augmentation<'a> {
    space: &'a Space<'a>,
    plan: &'a Plan,
    budget: &'a Budget,
    cursor: Cursor<'a>,
    profiles: Profiles<'a>,
    labeller: Labeller,
    groups: Groups<'a>,
    /// Each is taken out while its level is being walked.
    stages: Vec<Option<Box<Stage<'a>>>>,
    included: Vec<u64>,
    prober: Prober<'a>,
}

impl Tree for Augmentation<'_> {
    fn open(&mut self, branch: &Branch) -> Result<Option<Vec<Branch>>, Stop> {
        /// A node with more children is not split: their list would outweigh the sharing of work.
        const MAX_CHILDREN: usize = 1 << 14;
        if branch.len() == self.plan.levels.len() {
            return Ok(None);
        }
        let mut children = Vec::new();
        let Some(group) = self.resume(branch)? else { return Ok(Some(children)) };
        let listed = self.each_child(branch.len(), group, |_, extension, _| {
            children.push([branch, &[extension][..]].concat());
            if children.len() < MAX_CHILDREN { Ok(true) } else { Err(Halt::Enough) }
        });
        match listed {
            Ok(()) => Ok(Some(children)),
            Err(Halt::Enough) => Ok(None),
            Err(Halt::Stopped(stop)) => Err(stop),
        }
    }

    fn explore(&mut self, branch: &Branch, results: &mut Results<'_>) -> Result<(), Halt> {
        match self.resume(branch)? {
            Some(group) if branch.len() < self.plan.levels.len() => {
                self.grow(branch.len(), group, results)
            }
            Some(group) => {
                results.take(group.order, || self.space.model(self.cursor.interval.plane(true)))
            }
            None => Ok(()),
        }
    }
}

impl Augmentation<'_> {
    /// Rebuilds the structure of a branch; `None` if no model extends it.
    fn resume(&mut self, branch: &Branch) -> Result<Option<Automorphisms>, Stop> {
        self.cursor.reset();
        self.profiles.clear();
        (0..self.stages.len()).for_each(|point| self.disinherit(point));
        for (point, &extension) in branch.iter().enumerate() {
            self.profiles.push(point, extension);
            if !self.assume(point, Partial { set: extension, clear: !extension }) {
                return Ok(None);
            }
        }
        // A sieve has passed each extension of the branch already.
        if !self.plan.sieve.is_complete
            && (!self.cursor.settle()?
                || branch.len() == self.plan.levels.len() && !self.cursor.is_model()?)
        {
            return Ok(None);
        }
        self.label(branch.len()).map(Some)
    }

    fn assume(&mut self, point: usize, values: Partial) -> bool {
        self.cursor.assume(self.plan.levels[point].literals(values))
    }

    /// Tells a level that the structures which come next have another parent.
    fn disinherit(&mut self, point: usize) {
        if let Some(stage) = &mut self.stages[point] {
            stage.extensions.is_inherited = false;
        }
    }

    /// The automorphisms of the structure on the first `count` points.
    fn label(&mut self, count: usize) -> Result<Automorphisms, Stop> {
        self.profiles.begin_labelling(&mut self.labeller, count, 0, None);
        self.finish_labelling()
    }

    fn finish_labelling(&mut self) -> Result<Automorphisms, Stop> {
        self.cursor.counters.labellings += 1;
        let order = self.profiles.finish_labelling(&mut self.labeller, self.budget)?;
        Ok(Automorphisms { order, labelled: true })
    }

    /// Walks everything below the structure on the points before `point`.
    fn grow(
        &mut self,
        point: usize,
        group: Automorphisms,
        results: &mut Results<'_>,
    ) -> Result<(), Halt> {
        if point + 1 == self.plan.levels.len() {
            return self.each_child(point, group, |this, extension, group| {
                this.reach_leaf(point, extension, group, results)
            });
        }
        self.disinherit(point + 1);
        // The last level draws the consequences of all clauses for itself.
        let is_sifted = self.plan.sieve.is_complete;
        let only_clauses_left = point + 2 == self.plan.levels.len() && is_sifted;
        self.each_child(point, group, |this, extension, group| {
            let (mark, values) =
                (this.cursor.mark(), Partial { set: extension, clear: !extension });
            let possible = match only_clauses_left {
                true => this.plan.levels[point]
                    .literals(values)
                    .all(|literal| this.cursor.interval.assign(literal)),
                false => this.assume(point, values) && (is_sifted || this.cursor.settle()?),
            };
            if possible {
                this.grow(point + 1, group, results)?;
            }
            this.cursor.undo(mark);
            Ok(possible)
        })
    }

    /// Takes a whole structure if it is a model. The clauses are known to hold.
    #[inline]
    fn reach_leaf(
        &mut self,
        point: usize,
        extension: u64,
        group: Automorphisms,
        results: &mut Results<'_>,
    ) -> Result<bool, Halt> {
        let write_cells = |included: &mut Vec<u64>, known: &[u64]| {
            included.clear();
            included.extend_from_slice(known);
            for &cell in
                ones(extension).flat_map(|bit| &self.plan.levels[point].meanings[bit].cells)
            {
                included[cell / 64] |= 1 << (cell % 64);
            }
        };
        if !self.plan.sieve.is_complete {
            write_cells(&mut self.included, self.cursor.interval.plane(true));
            if !self.cursor.machine.accepts(&self.included)? {
                self.cursor.counters.pruned += 1;
                return Ok(false);
            }
        }
        results.take(group.order, || {
            write_cells(&mut self.included, self.cursor.interval.plane(true));
            self.space.model(&self.included)
        })?;
        Ok(true)
    }

    /// Gives `visit` each canonical child of the structure; it tells whether the child was of use.
    fn each_child(
        &mut self,
        point: usize,
        group: Automorphisms,
        mut visit: impl FnMut(&mut Self, u64, Automorphisms) -> Result<bool, Halt>,
    ) -> Result<(), Halt> {
        /// After this many useless children in a row, the program is asked about what is pending.
        const PATIENCE: u32 = 12;
        let mut stage = self.stages[point].take().expect("a level is walked once at a time");
        let Stage { extensions, symmetry } = &mut *stage;
        let mut walk = || {
            if !extensions.start(&self.profiles, &self.cursor.interval) {
                return Ok(());
            }
            if !symmetry.find_twins(self.plan, &self.profiles, point, group.order) {
                if !group.labelled {
                    self.label(point)?;
                }
                symmetry.complete(
                    &self.labeller,
                    group.order,
                    self.space.options.store.max_degree(),
                    &mut self.groups,
                )?;
            }
            extensions.sort_along(symmetry);
            let mut useless = 0;
            loop {
                match extensions.next(&mut self.profiles, symmetry, &mut self.cursor.counters)? {
                    Next::Candidate { extension, rivals } => {
                        match self.accept(point, extension, rivals, symmetry)? {
                            Some(group) => {
                                useless =
                                    if visit(self, extension, group)? { 0 } else { useless + 1 }
                            }
                            None => self.cursor.counters.isomorphs += 1,
                        }
                        self.profiles.pop(point);
                    }
                    Next::Pause => useless = PATIENCE,
                    Next::Again => {}
                    Next::Done => return Ok(()),
                }
                self.cursor.poll()?;
                if useless >= PATIENCE {
                    self.drop_hopeless(point, extensions)?;
                    useless = 0;
                }
            }
        };
        let result = walk();
        self.stages[point] = Some(stage);
        result
    }

    /// The automorphisms of the child, if this is the one way in which it is to be reached.
    #[inline]
    fn accept(
        &mut self,
        point: usize,
        extension: u64,
        rivals: u32,
        symmetry: &Symmetry,
    ) -> Result<Option<Automorphisms>, Stop> {
        let Some(stabiliser) = symmetry.stabiliser(extension, self.budget)? else {
            return Ok(None);
        };
        // Once only twins tie with the new point, they are its orbit.
        let profiles = &self.profiles;
        let settled = |tied: u32| {
            let only_twins = ones(tied.into()).all(|rival| profiles.are_twins(rival, point));
            only_twins.then(|| Automorphisms {
                order: stabiliser * u128::from(tied.count_ones() + 1),
                labelled: false,
            })
        };
        if let Some(group) = settled(rivals) {
            return Ok(Some(group));
        }
        if !profiles.begin_labelling(
            &mut self.labeller,
            point + 1,
            rivals | 1 << point,
            Some(point),
        ) {
            return Ok(None);
        }
        let tied = self.labeller.first_cell().iter().fold(0, |tied, &rival| tied | 1 << rival);
        if let Some(group) = settled(tied & rivals) {
            return Ok(Some(group));
        }
        let group = self.finish_labelling()?;
        Ok(self.labeller.leads(point as u32).then_some(group))
    }

    /// Drops the pending intervals that the sieve refutes, if so many extensions wait in them that
    /// sifting those would cost more.
    fn probe_pending(
        &mut self,
        point: usize,
        pending: &mut Vec<(Partial, Partial)>,
    ) -> Result<(), Stop> {
        /// With this many open bits an interval may hold 32 batches; a probe costs about as much.
        const WIDE: u32 = 12;
        let levels = &self.plan.levels;
        let open =
            |values: Partial| (levels[point].bits & !(values.set | values.clear)).count_ones();
        if self.space.remaining.is_empty() || pending.iter().all(|interval| open(interval.0) < WIDE)
        {
            return Ok(());
        }
        let values = |lane: usize, level: usize| match level.cmp(&point) {
            std::cmp::Ordering::Less => {
                Partial { set: self.profiles.words[level], clear: !self.profiles.words[level] }
            }
            std::cmp::Ordering::Equal => pending[lane].0,
            std::cmp::Ordering::Greater => Partial::default(),
        };
        let mut possible = self.prober.may_hold(levels, pending.len(), values)?.into_iter();
        pending.retain(|_| possible.next() == Some(true));
        Ok(())
    }

    /// Drops pending intervals, the smallest first, until one may hold a model.
    fn drop_hopeless(&mut self, point: usize, extensions: &mut Extensions<'_>) -> Result<(), Stop> {
        if self.plan.sieve.is_complete {
            return self.probe_pending(point, &mut extensions.pending);
        }
        while self.space.options.prune
            && let Some(&(values, _)) = extensions.pending.last()
        {
            let mark = self.cursor.mark();
            let possible = self.assume(point, values)
                && self.cursor.machine.may_hold(
                    self.cursor.interval.plane(true),
                    self.cursor.interval.plane(false),
                )?;
            self.cursor.undo(mark);
            if possible {
                break;
            }
            self.cursor.counters.pruned += 1;
            extensions.pending.pop();
        }
        Ok(())
    }
}
