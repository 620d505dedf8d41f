//! Enumeration on the chosen engine, or on two that race without repeating a class.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::engines::{Choice, Engine, Engines, FEW, Goal, Task, too_many};
use super::race::Race;
use super::verify;
use crate::budget::{Budget, Stop};
use crate::logic::{Model, Normal, Problem, Wanted, canonical};
use crate::search::Sink;
use crate::{mso, sat, search};

impl Engines {
    /// One checked model of each class, or if `labelled` all its renamings, until `sink` ends it.
    /// Tells how many of them could not be confirmed.
    pub fn enumerate(
        &self,
        task: Task<'_>,
        labelled: bool,
        budget: &Budget,
        sink: Sink<'_>,
    ) -> Result<u64, Stop> {
        let (problem, normal) =
            (task.problem, Normal::of(task.problem, None, Wanted::EveryClass, budget)?);
        let task = task.on(&normal);
        let choice = self.choose(task, Goal::All, budget)?;
        let (failure, ended) = (OnceLock::new(), AtomicBool::new(false));
        let unconfirmed = AtomicU64::new(0);
        let note = |result: Result<bool, Stop>| {
            if result.map_err(|stop| failure.set(stop)) != Ok(false) {
                ended.store(true, Relaxed);
            }
            if ended.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let emit = |engine, model: Model| {
            let model = match normal.restore(model, budget) {
                Ok(model) => model,
                Err(stop) => return note(Err(stop)),
            };
            let checked = |model: Model| {
                let confirmed = verify::confirm(problem, model, engine, Duration::ZERO, budget);
                note(confirmed.map(|checked| {
                    if !checked.is_confirmed {
                        unconfirmed.fetch_add(1, Relaxed);
                    }
                    sink(checked.model).is_break()
                }))
            };
            match labelled && !problem.bounds.blocks.is_empty() {
                true => note(
                    search::renamings(problem, &model, self.search.store, budget, &checked)
                        .map(|()| false),
                ),
                false => checked(model),
            }
        };
        let result = match choice {
            Choice::Alone(only) => self.list_by(only, task, budget, &|model| emit(only, model)),
            Choice::Between(race) => self.list_racing(race, task, budget, &emit),
        };
        failure.into_inner().map_or(result, Err).map(|()| unconfirmed.into_inner())
    }

    fn list_by(
        &self,
        engine: Engine,
        task: Task<'_>,
        budget: &Budget,
        sink: Sink<'_>,
    ) -> Result<(), Stop> {
        match engine {
            Engine::Automaton => {
                mso::enumerate(self.question(task, budget)?, budget, &mut |model| sink(model))
            }
            Engine::Sat => sat::enumerate(task.problem, &self.sat, budget, &mut |model, _| {
                budget.add_classes_found(1);
                sink(model)
            }),
            _ => search::enumerate(task.problem, &self.search, budget, sink),
        }
    }

    /// The favourite streams its models while the outsider gathers its own in silence. If the
    /// outsider has them all first, or the favourite gives up, the classes still missing follow.
    fn list_racing(
        &self,
        race @ Race { favourite, outsider, .. }: Race,
        task: Task<'_>,
        budget: &Budget,
        emit: &(dyn Fn(Engine, Model) -> ControlFlow<()> + Sync),
    ) -> Result<(), Stop> {
        let (streamed, gathered) = (Shelf::default(), Shelf::default());
        let raced = self.race(race, task, budget, &|engine, budget: &Budget| {
            self.list_by(engine, task, budget, &|model| match engine == favourite {
                true => {
                    streamed.put(&model);
                    emit(favourite, model)
                }
                false if gathered.put(&model) && streamed.is_whole() => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            })?;
            let whole = engine == favourite || gathered.is_whole() && streamed.is_whole();
            if whole { Ok(()) } else { Err(too_many()) }
        });
        let complete = match raced {
            Ok((winner, ())) if winner == favourite => return Ok(()),
            Ok(_) => true,
            Err(Stop::Limit(_) | Stop::Unsupported { .. }) if streamed.is_whole() => false,
            Err(stop) => return Err(stop),
        };
        let Problem { logic, bounds, .. } = task.problem;
        let key = |model: &Model| canonical(logic, bounds, model, budget).map(|form| form.key);
        let known = streamed.take().iter().map(key).collect::<Result<FxHashSet<_>, _>>()?;
        let failure = OnceLock::new();
        let fresh = |model: Model| match key(&model) {
            Ok(key) if known.contains(&key) => ControlFlow::Continue(()),
            Ok(_) => emit(outsider, model),
            Err(stop) => {
                failure.get_or_init(|| stop);
                ControlFlow::Break(())
            }
        };
        match complete {
            true => drop(gathered.take().into_iter().try_for_each(fresh)),
            false => self.list_by(outsider, task, budget, &fresh)?,
        }
        failure.into_inner().map_or(Ok(()), Err)
    }
}

/// The first [`FEW`] models of a list.
#[derive(Default)]
struct Shelf {
    offered: AtomicUsize,
    models: Mutex<Vec<Model>>,
}

impl Shelf {
    /// Says whether there was room.
    fn put(&self, model: &Model) -> bool {
        let room = self.is_whole() && self.offered.fetch_add(1, Relaxed) < FEW;
        room && self.models.lock().map(|mut models| models.push(model.clone())).is_ok()
    }

    /// Whether it holds every model that was offered.
    fn is_whole(&self) -> bool {
        self.offered.load(Relaxed) <= FEW
    }

    fn take(self) -> Vec<Model> {
        self.models.into_inner().unwrap_or_default()
    }
}
