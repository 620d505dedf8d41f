//! A problem's circuit with its cost, and solvers that work on it in bounded steps.

use super::connectivity::Connectivity;
use super::{Gap, Task};
use crate::budget::Stop;
use crate::sat::SolverKind;
use crate::sat::certify::Certified;
use crate::sat::circuit::Lit;
use crate::sat::number::Number;
use crate::sat::refine::Refiner;
use crate::sat::solver::{Effort, gave_up};
use crate::sat::translate::{Purpose, Translator};

/// The conflicts of a solver's first step. Each step that settles nothing adds a quarter, since a
/// solver that is stopped forgets its trail and starts its schedules again.
const FIRST_CONFLICTS: u32 = 500;
const MAX_CONFLICTS: u32 = 100_000;
/// The conflicts for a question that is only worth a quick answer, and its decisions beyond the
/// assumptions: too few to assign a large formula in full.
const GLANCE: u32 = 60;

/// What the methods share.
pub(super) struct Encoding<'a> {
    pub task: Task<'a>,
    pub translator: Translator<'a>,
    pub cost: Number,
    /// The steps, of any solver, that ran out of conflicts.
    pub unsettled: u32,
    required: Lit,
    lazy: Vec<Connectivity>,
    /// The clauses that the lazy constraints have given so far.
    cuts: Vec<Vec<Lit>>,
    calls: u64,
}

impl<'a> Encoding<'a> {
    pub fn new(task: Task<'a>) -> Result<Encoding<'a>, Stop> {
        let Task { problem, objective, budget, .. } = task;
        let mut translator = Translator::new(problem, &[objective.value], budget)?;
        let (eager, lazy) = Connectivity::split(problem);
        let required = translator.constraints(&eager, &[], Purpose::OneModel)?.required;
        let cost = translator.integer(objective.value)?.scaled(task.sign())?;
        let (cuts, calls, unsettled) = Default::default();
        Ok(Encoding { task, translator, cost, unsettled, required, lazy, cuts, calls })
    }
}

impl Drop for Encoding<'_> {
    fn drop(&mut self) {
        let stats = self.task.budget.stats();
        stats.add("sat calls", self.calls);
        if !self.cuts.is_empty() {
            stats.add("connectivity cuts", self.cuts.len() as u64);
        }
    }
}

/// What a step of a solver came to.
pub(super) enum Answer {
    /// A model with this cost, which has been offered to the gap.
    Model(i128),
    /// No model satisfies the assumptions.
    Refuted,
    /// The conflicts ran out, or what was found was not connected.
    Open,
}

/// A solver that holds the constraints.
pub(super) struct Stepper {
    refiner: Refiner,
    conflicts: u32,
    /// How many of the encoding's cuts it has.
    cuts: usize,
}

impl Stepper {
    pub fn new(encoding: &mut Encoding<'_>) -> Result<Stepper, Stop> {
        let Task { options, budget, .. } = encoding.task;
        let kind = options.solver.unwrap_or(SolverKind::FASTEST);
        let mut solver = kind.start(budget);
        if options.certify {
            solver = Box::new(Certified::new(solver, budget));
        }
        let mut refiner = Refiner::new(solver, kind, budget);
        refiner.require(encoding.required, &mut encoding.translator.circuit)?;
        budget.stats().max("sat variables", refiner.clauses.cnf.variables.into());
        budget.stats().max("sat clauses", refiner.clauses.cnf.clauses);
        Ok(Stepper { refiner, conflicts: FIRST_CONFLICTS, cuts: 0 })
    }

    /// Adds a clause.
    pub fn require_any(&mut self, lits: &[Lit], encoding: &mut Encoding<'_>) -> Result<(), Stop> {
        let circuit = &mut encoding.translator.circuit;
        self.refiner.clauses.require_any(lits, circuit, encoding.task.budget)
    }

    /// Looks for a model of the assumptions, for one step.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        encoding: &mut Encoding<'_>,
        gap: &mut Gap,
    ) -> Result<Answer, Stop> {
        while let Some(cut) = encoding.cuts.get(self.cuts).cloned() {
            self.require_any(&cut, encoding)?;
            self.cuts += 1;
        }
        let effort = Effort { conflicts: self.conflicts, decisions: None };
        match self.call(assumptions, effort, encoding)? {
            Some(true) => {}
            Some(false) => return Ok(Answer::Refuted),
            None => {
                self.conflicts = (self.conflicts + self.conflicts / 4).min(MAX_CONFLICTS);
                encoding.unsettled += 1;
                return Ok(Answer::Open);
            }
        }
        let Encoding { task, translator, lazy, cuts, .. } = encoding;
        let model = translator.model(|lit| self.refiner.value(lit));
        for constraint in lazy {
            cuts.extend(constraint.cuts(&model, *task, translator)?);
        }
        if cuts.len() > self.cuts {
            return Ok(Answer::Open);
        }
        let cost = task.cost(&model)?;
        gap.offer(model, cost).map(|()| Answer::Model(cost))
    }

    /// Whether a short search refutes the assumptions.
    pub fn refutes(&mut self, lits: &[Lit], encoding: &mut Encoding<'_>) -> Result<bool, Stop> {
        let effort =
            Effort { conflicts: GLANCE, decisions: Some(4 * (lits.len() as u32 + GLANCE)) };
        Ok(self.call(lits, effort, encoding)? == Some(false))
    }

    /// Whether an assumption took part in the refutation just found.
    pub fn failed(&self, assumption: Lit) -> bool {
        self.refiner.failed(assumption)
    }

    fn call(
        &mut self,
        assumptions: &[Lit],
        effort: Effort,
        encoding: &mut Encoding<'_>,
    ) -> Result<Option<bool>, Stop> {
        encoding.calls += 1;
        self.refiner.limit(effort);
        match self.refiner.solve(assumptions, &mut encoding.translator.circuit) {
            Err(stop) if stop == gave_up() => Ok(None),
            answer => answer.map(Some),
        }
    }
}
