//! Running a program: a table from the machine's states to values of a semiring, for each subterm.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::goal::Element;
use super::letter::Label;
use super::plan::{Key, Plan, Planner, Transition, key};
use super::program::Step;
use crate::budget::{Budget, Stop};
use crate::threads;

/// Shorter programs are not worth a second thread.
pub(super) const PARALLEL_STEPS: usize = if cfg!(test) { 8 } else { 4096 };

/// The values of the rows. One instance sees one stretch of the steps, in order.
pub(super) trait Semiring: Send {
    type Table: Default + Send;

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
}

/// Tables with their shapes.
type Stack<S> = Vec<(u32, <S as Semiring>::Table)>;

/// The table of the accepted runs, and the semirings in the order of their stretches.
pub(super) type Finished<S> = (<S as Semiring>::Table, Vec<S>);

/// What the threads of a run share.
pub(super) struct Run<'a> {
    pub steps: &'a [Step],
    pub planner: Mutex<Planner>,
    pub jobs: usize,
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
        let result = self.in_stretches(&semiring);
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
        Ok(stack.pop().map(|(_, table)| (table, semirings)))
    }

    /// Disjoint subterms that are worth a thread each, in order.
    fn branches(&self) -> Vec<Range<usize>> {
        let total = self.steps.len();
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
        /// Progress is reported after this many steps.
        const STRIDE: usize = 64;
        let Some(start) = self.planner().start() else { return Ok(None) };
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
                Step::Accept => (None, None),
            };
            let ((shape, left), mut sum) = (operand(), S::Table::default());
            let key = key(step, shape, right.as_ref().map(|right| right.0));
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
            stack.push((plan.shape, sum));
        }
        Ok(Some(semiring))
    }
}
