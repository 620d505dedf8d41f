//! The commands of an Alloy model: their verdicts, their instances and their numbers.

mod instance;
mod unsatisfiable;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::bounded::{Engine, Engines};
use super::{Instance, Outcome, Trace, Verdict};
use crate::budget::{Budget, Stop};
use crate::lang::alloy::{self, Lowered, Naming, Outline, Plan, Program, Solution};
use crate::logic::{Bound, Count, Model, Objective, Problem, Sense};
use crate::sat;

/// How much work the plain evaluator gets to confirm an instance before the solver is asked.
const EVALUATION_STEPS: u64 = 200_000_000;

/// What is asked beyond a verdict.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// Admit only instances that are also instances when integers do not wrap.
    pub no_overflow: bool,
    /// Give an instance with the fewest atoms.
    pub smallest: bool,
    /// Name a minimal set of facts behind an unsatisfiable command.
    pub core: bool,
}

/// A command's outcome, with its instance in Alloy's own terms.
pub(crate) struct Answer {
    pub outcome: Outcome,
    pub instance: Option<(Plan, Solution)>,
}

/// Answers the commands of one model.
pub(crate) struct Analyzer<'a> {
    pub program: &'a Program,
    pub outline: Outline,
    pub engines: Engines,
    pub options: Options,
    pub budget: &'a Budget,
}

/// What the search for an instance ended with: the last problem, and its model if it has one.
type Attempt = (Lowered, Option<Model>);

impl Analyzer<'_> {
    fn lower(&self, plan: &Plan, states: u32, shortest_spelling: bool) -> Result<Lowered, Stop> {
        let Options { no_overflow, core, .. } = self.options;
        let options = alloy::Options { states, no_overflow, shortest_spelling, goal_by_line: core };
        alloy::lower(self.program, plan, options, self.budget)
    }

    /// The command's one problem as DIMACS text; that of the longest trace if it is temporal.
    pub fn dimacs(&self, plan: &Plan) -> Result<String, Stop> {
        sat::dimacs(&self.lower(plan, longest(plan), false)?.problem, self.budget)
    }

    /// The verdict of a command, given its plans.
    pub fn answer(&self, plans: &[Plan]) -> Answer {
        let command = &self.program.commands[plans[0].command];
        let mut outcome = Outcome::new(&command.name, Verdict::Unknown, &command.scope);
        outcome.expected = command.expect;
        outcome.details.insert("command".into(), plans[0].command.into());
        match self.decide(plans, &mut outcome) {
            Ok(instance) => Answer { outcome, instance },
            Err(stop) => {
                (outcome.verdict, outcome.summary) = (Verdict::Unknown, stop.to_string());
                Answer { outcome, instance: None }
            }
        }
    }

    fn decide(
        &self,
        plans: &[Plan],
        outcome: &mut Outcome,
    ) -> Result<Option<(Plan, Solution)>, Stop> {
        let check = self.program.commands[plans[0].command].check;
        for (round, plan) in (1..).zip(plans) {
            let started = Instant::now();
            let (lowered, model) = self.shortest(plan)?;
            outcome.notes.clone_from(&plan.notes);
            if let Some(model) = model {
                let (lowered, model) = self.shrink(plan, lowered, model, outcome)?;
                outcome.verdict = if check { Verdict::Fails } else { Verdict::Found };
                return Ok(Some((plan.clone(), self.present(plan, &lowered, &model, outcome))));
            } else if round == plans.len() {
                outcome.verdict = if check { Verdict::Holds } else { Verdict::None };
                self.explain(&lowered, check, started.elapsed(), outcome);
            }
        }
        Ok(None)
    }

    fn attempt(&self, plan: &Plan, states: u32) -> Result<Attempt, Stop> {
        let lowered = self.lower(plan, states, false)?;
        // Alloy's problems are too large for a race with the search engine to pay.
        let Engines { engine, search, sat } = &self.engines;
        let engine = if *engine == Engine::Auto { Engine::Sat } else { *engine };
        let engines = Engines { engine, search: search.clone(), sat: sat.clone() };
        let model = engines.find((&lowered.problem).into(), self.budget)?;
        Ok((lowered, model))
    }

    /// An instance with the fewest states.
    ///
    /// Unrolling its loop by one state makes a lasso longer and keeps its trace, so a length without
    /// an instance rules out all shorter ones. The length is doubled and then bisected, and a command
    /// without an instance is spared most of the lengths.
    fn shortest(&self, plan: &Plan) -> Result<Attempt, Stop> {
        let (mut least, most) =
            (plan.steps.as_ref().map_or(1, |steps| *steps.start()), longest(plan));
        let mut states = least;
        let mut best = loop {
            let attempt = self.attempt(plan, states)?;
            if attempt.1.is_some() || states == most {
                break attempt;
            }
            least = states + 1;
            states = if 3 * states > most { most } else { 2 * states };
        };
        while best.1.is_some() && least < states {
            let middle = (least + states) / 2;
            match self.attempt(plan, middle)? {
                (_, None) => least = middle + 1,
                found => (best, states) = (found, middle),
            }
        }
        Ok(best)
    }

    /// Under `smallest`, an instance with the fewest atoms, and among those the fewest states.
    fn shrink(
        &self,
        plan: &Plan,
        found: Lowered,
        model: Model,
        outcome: &mut Outcome,
    ) -> Result<(Lowered, Model), Stop> {
        let mut best = (found, model);
        if !self.options.smallest {
            return Ok(best);
        }
        let mut fewest = None;
        for states in best.0.states..=longest(plan) {
            match self.fewest_atoms(plan, states) {
                Ok(Some((lowered, model, atoms))) if fewest.is_none_or(|known| atoms < known) => {
                    (best, fewest) = ((lowered, model), Some(atoms));
                }
                Ok(_) => {}
                Err(stop @ Stop::Fault(_)) => return Err(stop),
                Err(stop) => {
                    outcome.notes.push(format!("a smaller instance may exist: {stop}"));
                    return Ok(best);
                }
            }
        }
        outcome.details.insert("smallest".into(), true.into());
        Ok(best)
    }

    fn fewest_atoms(
        &self,
        plan: &Plan,
        states: u32,
    ) -> Result<Option<(Lowered, Model, i128)>, Stop> {
        let lowered = self.lower(plan, states, false)?;
        let objective = Objective { sense: Sense::Minimize, value: lowered.size };
        let (problem, options) = (&lowered.problem, &self.engines.sat);
        let best = sat::optimise(problem, objective, options, self.budget, &mut |_, _| {})?;
        let Some((model, atoms)) = best else { return Ok(None) };
        if !self.satisfies(&model, problem)? {
            return Err(Stop::Fault("the evaluator rejects the smallest instance".into()));
        }
        Ok(Some((lowered, model, atoms)))
    }

    /// By the evaluator, or where that would try too many sets, by the solver.
    fn satisfies(&self, model: &Model, problem: &Problem) -> Result<bool, Stop> {
        match problem.accepts(model, EVALUATION_STEPS, self.budget) {
            Err(Stop::Limit(_)) => {
                let mut fixed = problem.clone();
                fixed.bounds.relations =
                    model.relations.iter().cloned().map(Bound::exactly).collect();
                fixed.bounds.blocks.clear();
                Ok(sat::find(&fixed, &self.engines.sat, self.budget)?.is_some())
            }
            verdict => verdict,
        }
    }

    /// Whether the instance would be none if integers did not wrap.
    fn overflows(&self, lowered: &Lowered, model: &Model) -> Result<bool, Stop> {
        if lowered.unwrapped.is_empty() {
            return Ok(false);
        }
        let unwrapped =
            Problem { constraints: lowered.unwrapped.clone(), ..lowered.problem.clone() };
        Ok(!self.satisfies(model, &unwrapped)?)
    }

    fn present(
        &self,
        plan: &Plan,
        lowered: &Lowered,
        model: &Model,
        outcome: &mut Outcome,
    ) -> Solution {
        match self.overflows(lowered, model) {
            Ok(false) => {}
            Ok(true) => {
                outcome.details.insert("overflow".into(), true.into());
                outcome.notes.push(format!(
                    "overflow: this instance exists only because a {}-bit integer wrapped; \
                     --no-overflow excludes it",
                    plan.width
                ));
            }
            Err(stop) => outcome.notes.push(format!("it may rest on an overflow: {stop}")),
        }
        let solution = lowered.solution(self.program, model, Naming::BySignature);
        let states = instance::states(&self.outline, &solution);
        outcome.model = states.first().cloned();
        outcome.trace =
            plan.steps.as_ref().map(|_| Trace { states, loops_to: Some(solution.loops_to) });
        solution
    }

    /// The problems whose models are the command's instances, each trace by its shortest lasso.
    fn every_length(&self, plan: &Plan) -> impl Iterator<Item = Result<Lowered, Stop>> {
        (1..=longest(plan)).map(|states| self.lower(plan, states, true))
    }

    /// Adds the command's instances to `total`.
    pub fn count(&self, plan: &Plan, total: &mut Count) -> Result<(), Stop> {
        self.every_length(plan).try_for_each(|lowered| {
            self.engines.count((&lowered?.problem).into(), self.budget, total)
        })
    }

    /// Gives `sink` each instance once up to isomorphism, or with every renaming if `labelled`.
    /// The result says whether one of them exists only because an integer wrapped.
    pub fn enumerate(
        &self,
        plan: &Plan,
        labelled: bool,
        sink: &(dyn Fn(Instance) -> ControlFlow<()> + Sync),
    ) -> Result<bool, Stop> {
        let naming = if labelled { Naming::ByScope } else { Naming::BySignature };
        let (ended, overflowed) = (AtomicBool::new(false), AtomicBool::new(false));
        for lowered in self.every_length(plan) {
            let lowered = lowered?;
            self.engines.enumerate((&lowered.problem).into(), labelled, self.budget, &|model| {
                if !overflowed.load(Relaxed) && self.overflows(&lowered, &model) == Ok(true) {
                    overflowed.store(true, Relaxed);
                }
                let solution = lowered.solution(self.program, &model, naming);
                let flow = sink(instance::whole(&self.outline, solution, plan.steps.is_some()));
                ended.fetch_or(flow.is_break(), Relaxed);
                flow
            })?;
            if ended.load(Relaxed) {
                break;
            }
        }
        Ok(overflowed.into_inner())
    }
}

fn longest(plan: &Plan) -> u32 {
    plan.steps.as_ref().map_or(1, |steps| *steps.end())
}
