//! Finding, optimising and counting on any engine: the normal form in, a checked answer out.

mod choice;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use super::race::Race;
use super::{Checked, GivenGraph, verify};
use crate::budget::{Budget, Stop};
use crate::logic::{Count, Model, Normal, Objective, Problem, Sense, Wanted};
use crate::{mso, sat, search};
pub(in crate::solve) use choice::Goal;
pub(super) use choice::{Choice, History, Winners};

/// The time for checking a model after a limit has been reached.
const GRACE: Duration = Duration::from_millis(250);
/// An outsider drops out at this many models, if it must keep them or its rival needs none.
pub(super) const FEW: usize = 1000;

/// Which engine answers. Every engine that takes a problem gives the same answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Choose one, or race two
    #[default]
    Auto,
    /// Search through the lattice of values, up to isomorphism
    Search,
    /// Translate to SAT
    Sat,
    /// Run a tree automaton over a decomposition of the given graph
    Automaton,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(clap::ValueEnum::to_possible_value(self).ok_or(fmt::Error)?.get_name())
    }
}

/// A problem, with the graph that its constants hold if there is one.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub problem: &'a Problem,
    pub graph: Option<&'a GivenGraph>,
    /// How the races on the same question ended, if it is asked at several sizes.
    pub history: Option<History<'a>>,
    /// Whether it comes from a command, with the many relations of a modelling language.
    pub is_command: bool,
}

impl<'a> From<&'a Problem> for Task<'a> {
    fn from(problem: &'a Problem) -> Task<'a> {
        Task { problem, graph: None, history: None, is_command: false }
    }
}

impl Task<'_> {
    /// The task of a command.
    pub fn of_command(problem: &Problem) -> Task<'_> {
        Task { is_command: true, ..problem.into() }
    }

    /// The same task on the normal form of its problem.
    pub(in crate::solve) fn on<'b>(self, normal: &'b Normal) -> Task<'b>
    where
        Self: 'b,
    {
        Task { problem: &normal.problem, ..self }
    }
}

/// The engines with their options. The number of jobs is the search's.
#[derive(Debug, Default)]
pub(crate) struct Engines {
    pub engine: Engine,
    pub search: search::Options,
    pub sat: sat::Options,
}

/// Whether `value` is better than `other`.
pub(super) fn beats(objective: Objective, value: i128, other: i128) -> bool {
    if objective.sense == Sense::Minimize { value < other } else { value > other }
}

impl Engines {
    /// The answer of `run` on whichever engine gives one first.
    fn settle<T: Send>(
        &self,
        choice: Choice,
        task: Task<'_>,
        budget: &Budget,
        run: impl Fn(Engine, &Budget) -> Result<T, Stop> + Sync,
    ) -> Result<(Engine, T), Stop> {
        let (engine, answer) = match choice {
            Choice::Alone(engine) => (engine, run(engine, budget)?),
            Choice::Between(race) => self.race(race, task, budget, &run)?,
        };
        budget.stats().add(&format!("problems solved by {engine}"), 1);
        Ok((engine, answer))
    }

    /// Runs a race, and keeps its winner for the next size.
    pub(super) fn race<T: Send>(
        &self,
        race: Race,
        task: Task<'_>,
        budget: &Budget,
        run: &(impl Fn(Engine, &Budget) -> Result<T, Stop> + Sync),
    ) -> Result<(Engine, T), Stop> {
        let start = Instant::now();
        let (winner, answer) = race.run(self.search.jobs, budget, run)?;
        if let Some(history) = task.history
            && race.is_contested_after(start.elapsed())
        {
            history.record(winner);
        }
        Ok((winner, answer))
    }

    /// The task as the automaton engine takes it.
    pub(super) fn question<'a>(
        &self,
        task: Task<'a>,
        budget: &Budget,
    ) -> Result<mso::Question<'a>, Stop> {
        let given =
            task.graph.ok_or_else(|| Stop::Limit("the automaton engine needs a graph".into()))?;
        let decomposition = given.decomposition(budget)?;
        Ok(mso::Question {
            problem: task.problem,
            graph: &given.graph,
            decomposition,
            jobs: self.search.jobs,
        })
    }

    /// One model, which has been checked.
    pub fn find(&self, task: Task<'_>, budget: &Budget) -> Result<Option<Checked>, Stop> {
        let (problem, normal) =
            (task.problem, Normal::of(task.problem, None, Wanted::OneModel, budget)?);
        let task = task.on(&normal);
        let choice = self.choose(task, Goal::One(None), budget)?;
        let start = Instant::now();
        let (engine, model) =
            self.settle(choice, task, budget, |engine, budget| self.find_by(engine, task, budget))?;
        let checked =
            |model| verify::restore(problem, &normal, model, engine, start.elapsed(), budget);
        model.map(checked).transpose()
    }

    /// One model from one engine, unchecked.
    pub(super) fn find_by(
        &self,
        engine: Engine,
        task: Task<'_>,
        budget: &Budget,
    ) -> Result<Option<Model>, Stop> {
        match engine {
            Engine::Automaton => mso::find(self.question(task, budget)?, budget),
            Engine::Sat => {
                sat::find(&sat::with_ordered_sets(task.problem, None), &self.sat, budget)
            }
            Engine::Search | Engine::Auto => search::find(task.problem, &self.search, budget),
        }
    }

    /// Puts a best model and its value in `best`, or after a stop the best that was seen.
    pub fn optimise(
        &self,
        task: Task<'_>,
        objective: Objective,
        budget: &Budget,
        best: &mut Option<(Checked, i128)>,
    ) -> Result<(), Stop> {
        self.optimise_with_bound(task, objective, budget, best, &Mutex::default())
    }

    /// The same, and keeps in `bound` the worst value that no model is proved to beat.
    pub fn optimise_with_bound(
        &self,
        task: Task<'_>,
        objective: Objective,
        budget: &Budget,
        best: &mut Option<(Checked, i128)>,
        bound: &Mutex<Option<i128>>,
    ) -> Result<(), Stop> {
        let (original, asked) = (task.problem, objective);
        let normal = Normal::of(original, Some(asked), Wanted::OneModel, budget)?;
        let (task, objective) = (task.on(&normal), normal.objective.unwrap_or(asked));
        let (problem, choice) =
            (task.problem, self.choose(task, Goal::One(Some(objective)), budget)?);
        let (start, seen) = (Instant::now(), Mutex::new(None::<(Engine, Model, i128)>));
        let result = self.settle(choice, task, budget, |engine, budget| {
            let mut improved = |model: &Model, value| {
                if let Ok(mut seen) = seen.lock()
                    && seen.as_ref().is_none_or(|&(.., old)| beats(objective, value, old))
                {
                    *seen = Some((engine, model.clone(), value));
                }
            };
            match engine {
                Engine::Automaton => mso::optimise(self.question(task, budget)?, objective, budget),
                Engine::Sat => {
                    let mut listener = |news: sat::News<'_>| match news {
                        sat::News::Model(model, value) => improved(model, value),
                        sat::News::Bound(value) => {
                            drop(bound.lock().map(|mut it| *it = Some(value)))
                        }
                    };
                    let graph = task.graph.map(|given| &given.graph);
                    sat::optimise(problem, graph, objective, &self.sat, budget, &mut listener)
                }
                _ => search::optimise(problem, objective, &self.search, budget, &mut improved),
            }
        });
        let (found, result, budget) = match result {
            Ok((engine, found)) => {
                (found.map(|(model, value)| (engine, model, value)), Ok(()), budget.clone())
            }
            // What was learnt is still checked, on a little time of its own.
            Err(stop) => {
                (seen.into_inner().ok().flatten(), Err(stop), Budget::new(Some(GRACE), None))
            }
        };
        if let Some((engine, model, value)) = found {
            let checked =
                verify::restore(original, &normal, model, engine, start.elapsed(), &budget)
                    .and_then(|found| {
                        verify::confirm_value(original, found, asked, value, &budget)
                    });
            match checked {
                Ok(checked) => *best = Some((checked, value)),
                Err(stop) => return result.and(Err(stop)),
            }
        }
        result
    }

    /// Adds the classes and labelled models to `total`, which after a stop holds those seen so far.
    pub fn count(&self, task: Task<'_>, budget: &Budget, total: &mut Count) -> Result<(), Stop> {
        let normal = Normal::of(task.problem, None, Wanted::EveryClass, budget)?;
        let task = task.on(&normal);
        let choice = self.choose(task, Goal::All, budget)?;
        let partial = Mutex::new(Count::default());
        let run = |engine, budget: &Budget| {
            let most = match choice {
                Choice::Between(Race { favourite: Engine::Automaton, .. }) => FEW,
                _ => usize::MAX,
            };
            let mut count = Count::default();
            let result = self.count_by(engine, task, most, budget, &mut count);
            if let Ok(mut partial) = partial.lock()
                && partial.classes < count.classes
            {
                partial.clone_from(&count);
            }
            result.map(|()| count)
        };
        let result = self.settle(choice, task, budget, run).map(|(_, count)| count);
        *total += normal.restore_count(match &result {
            Ok(count) => count.clone(),
            Err(_) => partial.into_inner().unwrap_or_default(),
        });
        result.map(drop)
    }

    /// What the automaton engine makes of all the models, unless they are better listed: because it
    /// cannot take the task, or because a rival is the first to find that they are few.
    pub(super) fn by_automaton<T: Send>(
        &self,
        task: Task<'_>,
        budget: &Budget,
        work: impl Fn(mso::Question<'_>, &Budget) -> Result<T, Stop> + Sync,
    ) -> Result<Option<T>, Stop> {
        let choice = self.choose(task, Goal::All, budget)?;
        let (Choice::Alone(Engine::Automaton)
        | Choice::Between(Race { favourite: Engine::Automaton, .. })) = choice
        else {
            return Ok(None);
        };
        let run = |engine, budget: &Budget| match engine {
            Engine::Automaton => work(self.question(task, budget)?, budget).map(Some),
            _ => {
                self.count_by(Engine::Sat, task, FEW, budget, &mut Count::default()).map(|()| None)
            }
        };
        match self.settle(choice, task, budget, run) {
            Err(Stop::Limit(_) | Stop::Unsupported { .. }) if self.engine == Engine::Auto => {
                Ok(None)
            }
            settled => settled.map(|(_, answer)| answer),
        }
    }

    /// SAT gives up beyond `most` classes.
    fn count_by(
        &self,
        engine: Engine,
        task: Task<'_>,
        most: usize,
        budget: &Budget,
        count: &mut Count,
    ) -> Result<(), Stop> {
        match engine {
            Engine::Automaton => {
                let labelled = mso::count(self.question(task, budget)?, budget)?;
                *count = Count { classes: labelled.clone(), labelled };
                Ok(())
            }
            Engine::Sat => {
                let (renamings, most) = (task.problem.bounds.renamings(), BigUint::from(most));
                sat::enumerate(task.problem, &self.sat, budget, &mut |_, form| {
                    budget.add_classes_found(1);
                    *count +=
                        Count { classes: 1_u8.into(), labelled: &renamings / &form.automorphisms };
                    if count.classes > most {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                })?;
                if count.classes > most { Err(too_many()) } else { Ok(()) }
            }
            _ => search::count(task.problem, &self.search, budget, count),
        }
    }
}

/// Why an outsider drops out of a count or a list.
pub(super) fn too_many() -> Stop {
    Stop::Limit("there are too many models for this engine".into())
}
