//! Running a program: a table from the machine's states to values of a semiring, for each subterm.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::fronts::Metered;
use super::goal::Goal;
use super::labelling::Element;
use super::letter::Label;
use super::plan::{Key, Plan, Planner, Transition, key};
use super::program::Step;
use super::representative::Pruning;
use crate::budget::{Budget, Stop};
use crate::logic::Problem;
use crate::threads;

/// Shorter programs are not worth a second thread.
pub(super) const PARALLEL_STEPS: usize = if cfg!(test) { 8 } else { 4096 };

/// The values of the rows. One instance sees one stretch of the steps, in order.
pub(super) trait Semiring: Send {
    type Table: Default + Send;

    /// It needs every transition of a step in the plan, in the order of their results.
    const KEEPS_PLANS: bool = false;

    /// The table of one row with the value one.
    fn one(&self) -> Self::Table;

    /// A table with the value of giving the subject each of the labels.
    fn choices(&mut self, subject: Option<Element>, labels: &[Label]) -> Self::Table;

    /// For each transition, adds the product of its operands to `sum`, which grows to `rows` rows.
    fn add(&self, sum: &mut Self::Table, rows: usize, by: &[Transition], of: [&Self::Table; 2]);

    /// Ends a step by adding the plan's transitions. `sum` has those that came in pieces before.
    fn finish(
        &mut self,
        sum: &mut Self::Table,
        plan: &Arc<Plan>,
        operands: [&Self::Table; 2],
    ) -> Result<(), Stop>;

    /// Whether no run is left, though the table has rows.
    fn is_empty(&self, _: &Self::Table) -> bool {
        false
    }

    /// The cost of each row, if only a cheapest run is wanted.
    fn costs(&self, _: &Self::Table) -> Option<Vec<i128>> {
        None
    }

    /// Keeps these rows of the last step's table, in this order. It follows [`costs`](Self::costs).
    fn retain(&mut self, _: &mut Self::Table, _: &[u32]) {}
}

/// Tables with their shapes.
type Stack<S> = Vec<(u32, <S as Semiring>::Table)>;

/// What is known of the accepted runs.
pub(super) struct Finished<S: Semiring> {
    /// It has one row, or one for each value of the term that the runs are counted by.
    pub table: S::Table,
    pub values: Vec<i128>,
    /// The semirings in the order of their stretches.
    pub stretches: Vec<S>,
}

/// What the threads of a run share.
pub(super) struct Run<'a> {
    pub problem: &'a Problem,
    pub goal: &'a Goal,
    pub steps: &'a [Step],
    pub planner: Mutex<Planner>,
    pub jobs: usize,
    /// Smaller tables are not pruned.
    pub pruned_rows: usize,
    pub budget: &'a Budget,
}

impl Run<'_> {
    pub fn planner(&self) -> MutexGuard<'_, Planner> {
        self.planner.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs all steps, large subterms side by side. Gives nothing if no run is accepted.
    pub fn complete<S: Semiring>(
        &self,
        semiring: impl Fn() -> S + Sync,
    ) -> Result<Option<Finished<S>>, Stop> {
        self.budget.stats().begin("table steps");
        let meters = &self.goal.meters;
        let result = match meters.is_empty() {
            true => self.in_stretches(&semiring),
            false => {
                let metered = || Metered::new(semiring(), meters, self.problem, self.budget);
                self.in_stretches(&metered).map(|finished| {
                    finished.map(|Finished { table, stretches, .. }| Finished {
                        values: table.keys.iter().map(|&key| meters.value(key)).collect(),
                        table: table.inner,
                        stretches: stretches.into_iter().map(|stretch| stretch.inner).collect(),
                    })
                })
            }
        };
        self.planner().report(self.budget);
        result
    }

    fn in_stretches<S: Semiring>(
        &self,
        semiring: &(impl Fn() -> S + Sync),
    ) -> Result<Option<Finished<S>>, Stop> {
        let (mut stack, mut semirings, mut next) = (Vec::new(), Vec::new(), 0);
        let end = self.steps.len();
        for branches in self.branches().chunks(self.jobs) {
            let alone = |range: &Range<usize>| {
                let mut stack = Vec::new();
                Ok(self.stretch(range.clone(), semiring(), &mut stack)?.zip(stack.pop()))
            };
            let results: Result<Vec<_>, Stop> = std::thread::scope(|scope| {
                let spawn = |range| threads::spawn(scope, move || alone(range));
                let workers: Vec<_> = branches.iter().map(spawn).collect();
                workers.into_iter().map(threads::join).collect()
            });
            for (range, result) in branches.iter().zip(results?) {
                let before = self.stretch(next..range.start, semiring(), &mut stack)?;
                let Some((before, (within, table))) = before.zip(result) else { return Ok(None) };
                semirings.extend([before, within]);
                stack.push(table);
                next = range.end;
            }
        }
        let Some(last) = self.stretch(next..end, semiring(), &mut stack)? else { return Ok(None) };
        semirings.push(last);
        Ok(stack.pop().map(|(_, table)| Finished { table, values: vec![0], stretches: semirings }))
    }

    /// Disjoint subterms that are worth a thread each, in order.
    fn branches(&self) -> Vec<Range<usize>> {
        let total = self.steps.len();
        // A smaller branch saves too little, and a larger one leaves the other threads idle.
        let (least, most) = (total / 16, total * 2 / 3);
        let (mut starts, mut branches) = (Vec::new(), Vec::new());
        if self.jobs == 1 || total < PARALLEL_STEPS {
            return branches;
        }
        for (index, step) in self.steps.iter().enumerate() {
            match (step, &starts[..]) {
                (Step::Start, _) => starts.push(index),
                (Step::Join { .. }, &[.., left, right]) => {
                    let fits = |side: &Range<usize>| (least..=most).contains(&side.len());
                    if index - left > most {
                        branches.extend([left..right, right..index].into_iter().filter(fits));
                    }
                    starts.pop();
                }
                _ => {}
            }
        }
        branches.sort_by_key(|branch| branch.start);
        branches
    }

    /// Runs some steps on a stack. Gives the semiring back, unless a table comes out empty.
    fn stretch<S: Semiring>(
        &self,
        range: Range<usize>,
        mut semiring: S,
        stack: &mut Stack<S>,
    ) -> Result<Option<S>, Stop> {
        /// Progress is reported after this many steps, which hides the cost of a shared counter.
        const STRIDE: usize = 64;
        let Some(start) = self.planner().start() else { return Ok(None) };
        let first = range.start;
        let mut plans: FxHashMap<Key, Arc<Plan>> = FxHashMap::default();
        for (index, &step) in self.steps[range].iter().enumerate() {
            self.budget.poll()?;
            if index % STRIDE == STRIDE - 1 {
                self.budget.stats().advance(STRIDE as u64);
            }
            let mut operand = || stack.pop().expect("a step has its operands");
            let (right, subject) = match step {
                Step::Start => {
                    stack.push((start, semiring.one()));
                    continue;
                }
                Step::Join { .. } => (Some(operand()), None),
                Step::Read { subject, .. } => (None, subject),
                Step::Rename { .. } | Step::Accept => (None, None),
            };
            let ((shape, left), mut sum) = (operand(), S::Table::default());
            let key = key(step, shape, right.as_ref().map(|right| right.0));
            let is_known = plans.contains_key(&key);
            let made;
            let plan = match plans.get(&key) {
                Some(known) => known,
                None => {
                    made = self.planner().plan(key, self.budget, &mut |piece, rows| {
                        let (_, right) = right.as_ref().expect("only joins come in pieces");
                        semiring.add(&mut sum, rows, piece, [&left, right]);
                    })?;
                    plans.extend(made.starts.is_some().then(|| (key, made.clone())));
                    &made
                }
            };
            if plan.rows == 0 {
                return Ok(None);
            }
            let right =
                right.map_or_else(|| semiring.choices(subject, &plan.labels), |side| side.1);

            semiring.finish(&mut sum, plan, [&left, &right])?;
            if semiring.is_empty(&sum) {
                return Ok(None);
            }
            // A renaming brings rows together, so pruning waits for it; and it leaves a join's operands whole.
            let next = self.steps.get(first + index + 1);
            let waits = matches!(next, Some(Step::Rename { .. }))
                || matches!((step, next), (Step::Rename { .. }, Some(Step::Join { .. })));
            let shape = match plan.rows >= self.pruned_rows && !is_known && !waits {
                true => self.prune(&mut semiring, plan.shape, &mut sum)?,
                false => plan.shape,
            };
            stack.push((shape, sum));
        }
        Ok(Some(semiring))
    }

    /// Keeps only representative rows of a table, and gives its shape then.
    fn prune<S: Semiring>(
        &self,
        semiring: &mut S,
        shape: u32,
        table: &mut S::Table,
    ) -> Result<u32, Stop> {
        let mut planner = self.planner();
        let due = planner.pruning.each_mut().map(Pruning::is_due);
        let Some(costs) = due.contains(&true).then(|| semiring.costs(table)).flatten() else {
            return Ok(shape);
        };
        let rows = planner.rows(shape).to_vec();
        debug_assert_eq!(rows.len(), costs.len());
        let Planner { machine, pruning, .. } = &mut *planner;
        let kept = machine.representatives(&rows, &costs, pruning, self.budget)?;
        self.budget.stats().add("rows pruned", (costs.len() - kept.len()) as u64);
        semiring.retain(table, &kept);
        Ok(planner.select(shape, &kept))
    }
}
