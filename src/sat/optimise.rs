//! Optimisation: several methods take turns on one pair of bounds, until the two meet.
//!
//! | method | moves | good where |
//! | --- | --- | --- |
//! | [`cores`] | the lower bound | the cost comes from many local conflicts |
//! | [`descent`] | the upper bound, and at last the lower | the problem is small or tightly knit |
//! | [`neighbourhoods`] | the upper bound | the problem is large |
//! | [`subgraphs`] | the upper bound | a given graph is too wide for the automaton engine |
//!
//! Everything here minimises: a *cost* is the objective's value, negated if that is to be large.

mod connectivity;
mod cores;
mod descent;
mod encoding;
mod neighbourhoods;
mod subgraphs;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use super::Options;
use crate::budget::{Budget, Stop};
use crate::graph::Graph;
use crate::logic::{Evaluator, Model, Objective, Problem, Sense};
use cores::Cores;
use descent::Descent;
use encoding::Encoding;
use neighbourhoods::Neighbourhoods;
use subgraphs::Subgraphs;

/// How long the cores work alone, which settles most small problems.
const HEAD_START: Duration = Duration::from_millis(25);
/// From this many edges on, a subgraph may be solved long before the whole is even translated.
const MANY_EDGES: u32 = 500;
/// A method that gains nothing keeps one part in this many of its share of the time.
const MAX_PENALTY: f64 = 6.0;

/// What an optimisation has learnt.
#[derive(Clone, Copy)]
pub(crate) enum News<'a> {
    /// A model that beats all before it, with its value.
    Model(&'a Model, i128),
    /// No model has a better value than this.
    Bound(i128),
}

/// What is to be optimised, and how.
#[derive(Clone, Copy)]
struct Task<'a> {
    problem: &'a Problem,
    objective: Objective,
    options: &'a Options,
    budget: &'a Budget,
}

impl Task<'_> {
    /// The factor between a value and its cost.
    fn sign(self) -> i128 {
        if self.objective.sense == Sense::Minimize { 1 } else { -1 }
    }

    fn cost(self, model: &Model) -> Result<i128, Stop> {
        let Problem { logic, bounds, .. } = self.problem;
        let value = Evaluator::new(logic, bounds, model, self.budget).integer(self.objective.value);
        Ok(self.sign() * value?)
    }
}

/// The costs between which a better model may still be, and the best model so far.
struct Gap {
    /// No model costs less.
    floor: i128,
    /// A model is wanted only if it costs less. It is the cost of `best`, if there is one.
    ceiling: i128,
    best: Option<Model>,
}

impl Gap {
    fn below(ceiling: i128) -> Gap {
        Gap { floor: i128::MIN, ceiling, best: None }
    }

    fn is_closed(&self) -> bool {
        self.floor >= self.ceiling
    }

    /// Notes that no wanted model costs less than this.
    fn raise(&mut self, floor: i128) {
        self.floor = self.floor.max(floor.min(self.ceiling));
    }

    /// Keeps a model that is no worse than the best, so that local search can cross a plateau.
    fn offer(&mut self, model: Model, cost: i128) -> Result<(), Stop> {
        if cost < self.floor {
            return Err(Stop::Fault("a model is better than the bound that was proved".into()));
        } else if cost < self.ceiling || cost == self.ceiling && self.best.is_some() {
            (self.ceiling, self.best) = (cost, Some(model));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Cores,
    Descent,
    Neighbourhoods,
    Subgraphs,
}

/// The time that a method has had, in seconds.
struct Account {
    method: Method,
    /// With penalties; the method with the least goes next.
    charged: f64,
    /// Up to its last gain, and since then.
    fruitful: f64,
    idle: f64,
}

impl Account {
    fn charge(&mut self, spent: Duration, has_gained: bool) {
        self.idle += spent.as_secs_f64();
        if has_gained {
            self.fruitful += std::mem::take(&mut self.idle);
        }
        let penalty = 1.0 + self.idle / (self.fruitful + HEAD_START.as_secs_f64());
        // A proof shows no gain until it is complete, so the exact methods are never starved.
        let most = if self.method == Method::Cores { 2.0 } else { MAX_PENALTY };
        self.charged += spent.as_secs_f64() * penalty.min(most);
    }
}

/// A best model, with its value. `graph` is the one that the problem's constants hold, if any.
pub(crate) fn optimise(
    problem: &Problem,
    graph: Option<&Graph>,
    objective: Objective,
    options: &Options,
    budget: &Budget,
    listener: &mut dyn FnMut(News<'_>),
) -> Result<Option<(Model, i128)>, Stop> {
    let task = Task { problem, objective, options, budget };
    // Breaking the symmetry of sets helps a proof, and would only hinder local search.
    let ordered = super::with_ordered_sets(problem, Some(objective.value));
    let is_large = graph.is_some_and(|graph| graph.edge_count() >= MANY_EDGES);
    let first = if is_large { Method::Subgraphs } else { Method::Cores };
    let account = |method| {
        let charged = if method == first { 0.0 } else { HEAD_START.as_secs_f64() };
        Account { method, charged, fruitful: 0.0, idle: 0.0 }
    };
    let mut accounts = Vec::from(
        [Method::Cores, Method::Subgraphs, Method::Descent, Method::Neighbourhoods].map(account),
    );
    let (mut gap, mut exact) = (Gap::below(i128::MAX), None);
    let (mut neighbourhoods, mut subgraphs) = (None, None);
    while !gap.is_closed() {
        budget.poll()?;
        let is_ready = |at: &usize| match accounts[*at].method {
            Method::Cores | Method::Subgraphs => true,
            Method::Descent => gap.best.is_some() && exact.is_some(),
            Method::Neighbourhoods => gap.best.is_some(),
        };
        let order = |a: &usize, b: &usize| accounts[*a].charged.total_cmp(&accounts[*b].charged);
        let next = (0..accounts.len()).filter(is_ready).min_by(order).expect("cores never retire");
        let (start, before) = (Instant::now(), (gap.floor, gap.ceiling));
        let goes_on = match (accounts[next].method, &mut exact) {
            (Method::Cores | Method::Descent, None) => {
                exact = Some(Exact::new(Task { problem: &ordered, ..task }, &mut gap)?);
                true
            }
            (Method::Cores, Some(exact)) => exact.raise(&mut gap).map(|()| true)?,
            (Method::Descent, Some(exact)) => exact.descend(&mut gap)?,
            (Method::Neighbourhoods, _) => {
                let new = || Neighbourhoods::new(task, graph);
                neighbourhoods.get_or_insert_with(new).step(&mut gap)?
            }
            (Method::Subgraphs, _) => {
                match subgraphs.get_or_insert_with(|| Subgraphs::new(task, graph?)) {
                    Some(subgraphs) => subgraphs.step(&mut gap)?,
                    None => false,
                }
            }
        };
        accounts[next].charge(start.elapsed(), before != (gap.floor, gap.ceiling));
        if !goes_on {
            accounts.remove(next);
        }
        if let Some(model) = gap.best.as_ref().filter(|_| gap.ceiling < before.1) {
            listener(News::Model(model, task.sign() * gap.ceiling));
        }
        if gap.floor > before.0 && gap.floor < i128::MAX {
            listener(News::Bound(task.sign() * gap.floor));
        }
    }
    Ok(gap.best.map(|model| (model, task.sign() * gap.ceiling)))
}

/// The two methods that can close a gap, each with a solver of its own on one circuit.
struct Exact<'a> {
    encoding: Encoding<'a>,
    cores: Cores,
    descent: Option<Descent>,
}

impl<'a> Exact<'a> {
    fn new(task: Task<'a>, gap: &mut Gap) -> Result<Exact<'a>, Stop> {
        let mut encoding = Encoding::new(task)?;
        gap.raise(encoding.cost.low);
        Ok(Exact { cores: Cores::new(&mut encoding)?, encoding, descent: None })
    }

    /// One step of the cores.
    fn raise(&mut self, gap: &mut Gap) -> Result<(), Stop> {
        self.cores.step(&mut self.encoding, gap)
    }

    /// One step of the descent, unless the cost is too long a sum for it.
    fn descend(&mut self, gap: &mut Gap) -> Result<bool, Stop> {
        if self.descent.is_none() {
            self.descent = Descent::new(&mut self.encoding)?;
        }
        let Some(descent) = &mut self.descent else { return Ok(false) };
        descent.step(&mut self.encoding, gap).map(|()| true)
    }
}
