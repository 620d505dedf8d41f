//! The bounded questions on a spec: check, find, enumerate and count.
//!
//! A [`Space`] is a spec with everything that is fixed about it. It falls into frames, one for each
//! choice of sizes (and for trees, of shape), fewest atoms first. Each frame is a problem for the
//! [`Engines`].

mod another;
mod check;
mod count;
mod diagnosis;
mod dimacs;
mod engines;
mod evaluate;
pub(super) mod explain;
mod given_graph;
mod growth;
mod listing;
mod naming;
mod open_graph;
mod positions;
mod probability;
mod race;
mod sizes;
mod space;
pub(super) mod verify;

use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Source};
use crate::graph::decimal::Decimal;
pub(crate) use crate::lang::{Scope, given::Given};
use crate::logic::{Model, Normal, Problem, Sense, Wanted};
use crate::solve::{Options, Outcome, Sink, Verdict};
pub(super) use dimacs::NEEDS_OBJECTIVE;
pub use engines::Engine;
pub(super) use engines::Goal;
pub(crate) use engines::{Engines, Task};
pub(crate) use evaluate::{evaluate, truth_in, unvalued};
pub use given_graph::Fill;
pub(crate) use given_graph::GivenGraph;
pub(crate) use positions::read_positions;
pub(crate) use space::{Inputs, Space};
pub(crate) use verify::Checked;

/// Why a question was not taken up.
#[derive(Debug)]
pub(crate) enum Refusal {
    Input(Diagnostic),
    Stopped(Stop),
}

impl Refusal {
    /// A formula of these sources that is outside an engine's fragment is bad input.
    pub fn within(sources: &[Source], stop: Stop) -> Refusal {
        match stop {
            Stop::Unsupported { span, reason } => {
                let source = sources.get(span.source as usize).unwrap_or(&sources[0]);
                source.error_at(span, reason).into()
            }
            stop => stop.into(),
        }
    }
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Refusal {
        Refusal::Input(error)
    }
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stopped(stop)
    }
}

/// A space with the engines and the limits for the questions about it.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    space: &'a Space<'a>,
    engines: &'a Engines,
    budget: &'a Budget,
    options: &'a Options,
    /// The place of the one frame that it keeps to, if it does.
    frame: Option<usize>,
}

impl<'a> Solver<'a> {
    /// Refuses a choice of engine that cannot take the spec.
    pub fn new(
        space: &'a Space<'a>,
        engines: &'a Engines,
        options: &'a Options,
        budget: &'a Budget,
    ) -> Result<Solver<'a>, Diagnostic> {
        let solver = Solver { space, engines, budget, options, frame: None };
        if engines.engine == Engine::Automaton && space.graph().is_none() {
            let error = Diagnostic::new("the automaton engine needs a graph from --graph");
            return Err(
                error.help("`remo prove` uses automata on words, trees and graphs of every size")
            );
        } else if engines.engine == Engine::Automaton
            && let Some(error) = solver.not_monadic()
        {
            return Err(error.help("the other engines take any formula: leave out --engine"));
        }
        Ok(solver)
    }

    /// The first place that keeps the automaton engine from a question on a given graph.
    fn not_monadic(self) -> Option<Diagnostic> {
        let (given, bounds) = (self.space.graph()?, self.space.frames().next()?);
        let (negations, objective) = (&self.space.negations, self.space.spec.objective);
        let mut questions = negations.chunks(1).chain(negations.is_empty().then_some(&[][..]));
        questions.find_map(|negation| {
            let problem = self.space.problem(bounds.clone(), negation);
            let normal = Normal::of(&problem, objective, Wanted::OneModel, self.budget).ok()?;
            match crate::mso::admits(
                &normal.problem,
                &given.graph,
                normal.objective,
                false,
                self.budget,
            ) {
                Err(Stop::Unsupported { span, reason }) => {
                    Some(self.space.text.error_at(span, reason))
                }
                _ => None,
            }
        })
    }

    /// Why `auto` has to leave the automaton engine out on a given graph, if it does.
    pub fn exclusion(self) -> Option<String> {
        let cause = (self.engines.engine == Engine::Auto).then(|| self.not_monadic())??;
        let place = cause.place().map(|(file, line, column)| format!("{file}:{line}:{column}: "));
        Some(format!(
            "{}{}; the other engines go on alone",
            place.unwrap_or_default(),
            cause.message()
        ))
    }

    /// The problem of each frame, with these constraints after the axioms.
    fn problems<'b>(
        self,
        label: &'b str,
        extra: &'b [crate::logic::Expr],
    ) -> impl Iterator<Item = Problem> + use<'a, 'b> {
        let (first, count) = self.frame.map_or((0, usize::MAX), |only| (only, 1));
        self.space.frames().skip(first).take(count).map(move |bounds| {
            self.budget.stats().begin(format!("{label} at {}", self.space.describe(&bounds.sizes)));
            self.space.problem(bounds, extra)
        })
    }

    fn find_in(self, problem: &Problem, budget: &Budget) -> Result<Option<Checked>, Stop> {
        budget.poll()?;
        self.engines.find(self.space.task(problem), budget)
    }

    /// The reason for `unknown`, with the width if a graph's decomposition was in use.
    fn reason(self, stop: &Stop) -> String {
        match self.space.graph().and_then(GivenGraph::known_width) {
            Some(width) => format!("{stop}; the graph's decomposition has width {width}"),
            None => stop.to_string(),
        }
    }

    /// A smallest model, or a best one if the spec has an objective.
    pub fn find(self) -> Outcome {
        let (mut best, mut bound) = (None, None);
        let result = self.search(&mut best, &mut bound);
        let number = |value| Decimal::scaled(value, self.space.spec.objective_places);
        let mut outcome = match (&result, &best) {
            (Err(stop), _) => {
                let mut outcome = Outcome::new("", Verdict::Unknown, self.reason(stop));
                outcome.notes.extend(self.blame_axioms());
                outcome
            }
            (Ok(()), Some((problem, ..))) => {
                Outcome::new("", Verdict::Found, self.space.describe(&problem.bounds.sizes))
            }
            (Ok(()), None) => {
                let mut outcome = Outcome::new("", Verdict::None, self.space.describe_all());
                self.add_core(&[], &mut outcome);
                outcome
            }
        };
        if let Some((problem, Checked { model, is_confirmed }, value)) = best {
            let axioms = self.space.spec.axioms.iter().map(|axiom| axiom.formula);
            let witnesses = explain::witnesses(&problem, &model, axioms, self.budget);
            outcome.model = Some(self.space.instance(&problem.bounds, &model, &witnesses));
            outcome.notes.extend(self.space.spelling(&model));
            if let Some(objective) = self.space.spec.objective {
                let value = number(value);
                outcome.details.objective = Some(value);
                outcome.notes.push(match (result, objective.sense) {
                    (Err(_), _) => format!("the best so far is {value}"),
                    (Ok(()), Sense::Minimize) => format!("the minimum is {value}"),
                    (Ok(()), Sense::Maximize) => format!("the maximum is {value}"),
                });
            }
            if !is_confirmed {
                outcome.mark_unconfirmed();
            }
            outcome = self.marked(outcome, &problem, &model, Some(value));
        }
        if let Some((bound, objective)) = bound.map(number).zip(self.space.spec.objective) {
            let side = if objective.sense == Sense::Minimize { "below" } else { "above" };
            outcome.details.bound = Some(bound);
            outcome.notes.push(format!("no model is {side} {bound}"));
        }
        outcome
    }

    /// Keeps in `best` the best model so far, and among equals the first. After a stop, `bound` may
    /// have a value that no model beats.
    fn search(
        self,
        best: &mut Option<(Problem, Checked, i128)>,
        bound: &mut Option<i128>,
    ) -> Result<(), Stop> {
        for (frame, problem) in self.problems("finding", &[]).enumerate() {
            let Some(objective) = self.space.spec.objective else {
                let Some(model) = self.find_in(&problem, self.budget)? else { continue };
                *best = Some((problem, model, 0));
                break;
            };
            // An objective such as `#Colour` is the same for all the models of a frame.
            if let Some((.., old)) = best
                && let Some(value) = count::constant(&problem, objective.value, self.budget)?
                && !engines::beats(objective, value, *old)
            {
                continue;
            }
            let (mut found, proved) = (None, std::sync::Mutex::default());
            let result = self.engines.optimise_with_bound(
                self.space.task(&problem),
                objective,
                self.budget,
                &mut found,
                &proved,
            );
            if let Some((model, value)) = found
                && best.as_ref().is_none_or(|&(.., old)| engines::beats(objective, value, old))
            {
                *best = Some((problem, model, value));
            }
            // Nothing is known of the frames that were not reached.
            if result.is_err()
                && !self.space.is_open()
                && self.space.frames().nth(frame + 1).is_none()
            {
                *bound = proved.into_inner().ok().flatten().map(|proved| match best {
                    Some((.., value)) if engines::beats(objective, *value, proved) => *value,
                    _ => proved,
                });
            }
            result?;
        }
        if best.is_some() { Ok(()) } else { self.exhausted() }
    }

    /// One model of each class, or if `labelled` every model, until `sink` has had enough.
    /// Tells how many of them could not be confirmed.
    pub fn enumerate(self, labelled: bool, sink: Sink<'_>) -> Result<u64, Stop> {
        let (ended, mut unconfirmed) = (std::sync::OnceLock::new(), 0);
        for problem in self.listed_problems("models") {
            let named = |model: Model| {
                let flow = sink(self.space.instance(&problem.bounds, &model, &[]));
                flow.map_break(|()| *ended.get_or_init(|| ()))
            };
            unconfirmed +=
                self.engines.enumerate(self.space.task(&problem), labelled, self.budget, &named)?;
            if ended.get().is_some() {
                return Ok(unconfirmed);
            }
        }
        self.exhausted().map(|()| unconfirmed)
    }
}
