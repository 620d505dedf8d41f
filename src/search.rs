//! The search engine: a walk of the lattice of models that meets each class once.
//!
//! A node is an [`interval`] of the lattice. Constraints narrow or cut it, as [`clauses`] where
//! they [`ground`] to few, and otherwise as a [`program`] over bit matrices. Isomorphs are rejected
//! by canonical [`augment`]ation where the unknowns are sets and binary relations, by double
//! [`cosets`] where several unknowns are loosely tied, and by an [`orderly`] walk everywhere else.
//! Where the unknowns include functions, a node is a partly filled set of [`tables`] instead.

mod augment;
mod burnside;
mod clauses;
mod cosets;
mod ground;
mod groups;
mod interval;
mod lower;
mod matrix;
mod method;
mod options;
mod orderly;
mod prefixes;
mod program;
mod renamings;
mod results;
mod sliced;
mod space;
mod split;
mod tables;
#[cfg(test)]
mod tests;
mod vectorise;

use std::ops::ControlFlow;
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::budget::{Budget, Stop};
use crate::logic::{Arithmetic, Comparison, Count, Evaluator, Expr, Labeller, Logic, Model, Node};
use crate::logic::{Objective, Points, Problem, Sense};
use crate::perm::{Group, StoreKind};
pub(crate) use options::Options;
pub use options::{Method, Walk};
pub(crate) use renamings::renamings;
use results::{Goal, Halt};
use space::Space;

/// Takes each model of an enumeration, from any thread, and may end it.
pub(crate) type Sink<'a> = &'a (dyn Fn(Model) -> ControlFlow<()> + Sync);

/// One model, the same one each time.
pub(crate) fn find(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Model>, Stop> {
    let found = OnceLock::new();
    let keep = |model| {
        found.get_or_init(|| model);
        ControlFlow::Break(())
    };
    run(problem, options, Goal::Find(&keep), budget, &mut Count::default())?;
    Ok(found.into_inner())
}

/// A best model. `improved` sees each model that beats all before it, with its value.
pub(crate) fn optimise(
    problem: &Problem,
    objective: Objective,
    options: &Options,
    budget: &Budget,
    improved: &mut dyn FnMut(&Model, i128),
) -> Result<Option<(Model, i128)>, Stop> {
    let (mut best, mut harder) = (None, problem.clone());
    while let Some(model) = find(&harder, options, budget)? {
        let value = Evaluator::new(&problem.logic, &problem.bounds, &model, budget)
            .integer(objective.value)?;
        improved(&model, value);
        best = Some((model, value));
        harder = with_constraint(problem, |logic| {
            let value = wide_literal(logic, value);
            let (less, more) = if objective.sense == Sense::Minimize {
                (objective.value, value)
            } else {
                (value, objective.value)
            };
            logic.make(Node::Compare(Comparison::Less, less, more))
        });
    }
    Ok(best)
}

/// One model of each class.
pub(crate) fn enumerate(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
    sink: Sink<'_>,
) -> Result<(), Stop> {
    run(problem, options, Goal::Enumerate(sink), budget, &mut Count::default())
}

/// Adds the classes and labelled models to `total`, which after a stop holds those seen so far.
pub(crate) fn count(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
    total: &mut Count,
) -> Result<(), Stop> {
    run(problem, options, Goal::Count, budget, total)
}

/// The automorphisms of one model of each class: what a search stores before a further unknown.
pub(crate) fn automorphism_groups(problem: &Problem, budget: &Budget) -> Result<Vec<Group>, Stop> {
    let models = Mutex::new(Vec::new());
    enumerate(problem, &Options::default(), budget, &|model| {
        models.lock().unwrap_or_else(PoisonError::into_inner).push(model);
        ControlFlow::Continue(())
    })?;
    let (points, mut labeller) = (Points::of(&problem.bounds), Labeller::default());
    let group = |model: &Model| {
        labeller.label_model(&problem.logic, &problem.bounds, &points, model, 0, budget)?;
        let narrow = |images: &[u32]| images.iter().map(|&image| image as u8).collect::<Vec<u8>>();
        Group::generated(points.blocks().len(), labeller.generators().map(narrow))
            .map_err(|error| groups::refusal(error, budget))
    };
    models.into_inner().unwrap_or_else(PoisonError::into_inner).iter().map(group).collect()
}

fn run(
    problem: &Problem,
    options: &Options,
    goal: Goal<'_>,
    budget: &Budget,
    total: &mut Count,
) -> Result<(), Stop> {
    report_signs(problem, budget);
    let ending = match options.walk {
        Some(Walk::Breadth) => {
            by_size(problem).try_for_each(|level| walk(&level, options, goal, budget, total))
        }
        _ => walk(problem, options, goal, budget, total),
    };
    match ending {
        Err(Halt::Stopped(stop)) => Err(stop),
        Ok(()) | Err(Halt::Enough) => Ok(()),
    }
}

fn walk(
    problem: &Problem,
    options: &Options,
    goal: Goal<'_>,
    budget: &Budget,
    total: &mut Count,
) -> Result<(), Halt> {
    let mut tables = method::tables(problem, options, goal);
    // The laws of an algebra would take longer to ground than to search.
    if let Some(tables) = tables.take_if(|all| options.method == Method::Tables || all.is_algebra())
    {
        return tables.run(problem, options, goal, budget, total);
    }
    let Some(space) = Space::new(problem, options, budget)? else { return Ok(()) };
    let stats = budget.stats();
    // Someone who has chosen how to search wants to see a search.
    let usual = options.walk.is_none()
        && options.method == Method::Auto
        && options.store == StoreKind::Automaton
        && options.eliminate_isomorphs
        && options.prune;
    if matches!(goal, Goal::Count)
        && options.burnside
        && usual
        && options.shard.parts == 1
        && let Some(count) = burnside::count(&space, budget)?
    {
        stats.set("search method", "Burnside's lemma");
        *total += count;
        return Ok(());
    }
    for (unknown, &first) in space.unknowns.iter().zip(&space.first_values) {
        let name = &problem.logic.relations[unknown.relation.index()].name;
        let direction = if first { "descending" } else { "ascending" };
        stats.set(
            &format!("walk of {name}"),
            if options.walk == Some(Walk::Breadth) { "breadth first" } else { direction },
        );
    }
    method::run(&space, tables, goal, budget, total)
}

/// The problem cut into the levels of its lattice: the models with one number of tuples each.
fn by_size(problem: &Problem) -> impl Iterator<Item = Problem> {
    let Problem { logic, bounds, .. } = problem;
    let (mut fewest, mut most) = (0, 0u64);
    for relation in bounds.open() {
        let bound = &bounds.relations[relation.index()];
        let all = || bounds.cells(&logic.relations[relation.index()].columns);
        fewest += bound.lower.len() as u64;
        most =
            most.saturating_add(bound.upper.as_ref().map_or_else(all, |upper| upper.len() as u64));
    }
    (fewest..=most).map(move |size| {
        with_constraint(problem, |logic| {
            let mut sum = logic.make(Node::Literal(0));
            for relation in bounds.open() {
                let relation = logic.relation(relation);
                let tuples = logic.make(Node::Count(relation));
                sum = logic.make(Node::Arithmetic(Arithmetic::Add, sum, tuples));
            }
            let size = wide_literal(logic, size.into());
            logic.make(Node::Compare(Comparison::Equal, sum, size))
        })
    })
}

fn with_constraint(problem: &Problem, constraint: impl FnOnce(&mut Logic) -> Expr) -> Problem {
    let mut narrower = problem.clone();
    let constraint = constraint(std::sync::Arc::make_mut(&mut narrower.logic));
    narrower.constraints.push(constraint);
    narrower
}

/// An integer that may be too wide for one literal.
fn wide_literal(logic: &mut Logic, value: i128) -> Expr {
    /// The width of a digit, so that its base fits a literal too.
    const BITS: u32 = 62;
    if let Ok(narrow) = i64::try_from(value) {
        return logic.make(Node::Literal(narrow));
    }
    let [high, unit, low] =
        [value >> BITS, 1 << BITS, value & ((1 << BITS) - 1)].map(|part| wide_literal(logic, part));
    let scaled = logic.make(Node::Arithmetic(Arithmetic::Multiply, high, unit));
    logic.make(Node::Arithmetic(Arithmetic::Add, scaled, low))
}

fn report_signs(problem: &Problem, budget: &Budget) {
    /// More lines than this would bury the other figures.
    const MAX_CONSTRAINTS: usize = 40;
    let logic = &problem.logic;
    for (number, &constraint) in (1..).zip(&problem.constraints).take(MAX_CONSTRAINTS) {
        let signs = logic.signs(&[constraint]);
        let sign = |relation: crate::logic::RelId| {
            format!("{} {}", logic.relations[relation.index()].name, signs[relation.index()])
        };
        let line = problem.bounds.open().map(sign).collect::<Vec<_>>().join(", ");
        budget.stats().set(&format!("signs in constraint {number}"), line);
    }
}
