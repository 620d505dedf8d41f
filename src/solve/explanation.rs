//! What would be done with a question: its normal form, the engines, and the dearest lines.

use std::time::Duration;

use super::Place;
use super::bounded::{Engine, Engines, Goal, Task};
use crate::budget::{Budget, Stop};
use crate::formats::Source;
use crate::logic::{Normal, Objective, Problem, Sense, Wanted};
use crate::span::Span;

/// The most lines that are named as the dearest.
const DEAREST: usize = 3;
/// A line with less than this share of the cost is not worth rewording.
const LEAST_SHARE: f64 = 0.1;
/// The time for finding the dearest lines after a limit has been reached.
pub(super) const GRACE: Duration = Duration::from_millis(100);

/// What would be done with one property, one command, or the axioms alone.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    /// Empty for the axioms alone.
    pub(crate) name: String,
    /// The sizes that it is about.
    pub(crate) scope: String,
    pub(crate) statements: Vec<Statement>,
    /// Each unknown that the normal form has done away with, and what became of it.
    pub(crate) unknowns: Vec<String>,
    pub(crate) plans: Vec<Plan>,
}

/// A constraint or the objective.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Statement {
    /// `None` for what follows from the declarations.
    pub place: Option<Place>,
    /// The conjuncts of its normal form.
    pub conjuncts: Vec<String>,
    /// Its part of the estimated cost, from 0 to 1.
    pub share: f64,
}

/// Who would answer a verb.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    pub verb: &'static str,
    pub engine: Engine,
    /// The engine that gets a share of the time beside it.
    pub rival: Option<Engine>,
    pub reason: String,
}

/// A problem with the place of each of its constraints, and then that of its objective.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub task: Task<'a>,
    pub objective: Option<Objective>,
    pub sources: &'a [Source],
    pub spans: &'a [Option<Span>],
}

impl Subject<'_> {
    /// The explanation, with a plan for each of these verbs.
    pub fn explain(
        self,
        (name, scope): (&str, String),
        verbs: &[&'static str],
        engines: &Engines,
        budget: &Budget,
    ) -> Result<Explanation, Stop> {
        let (mut plans, mut first) = (Vec::new(), None);
        for &verb in verbs {
            let (objective, wanted) = match verb {
                "count" => (None, Wanted::EveryClass),
                _ => (self.objective, Wanted::OneModel),
            };
            let normal = Normal::of(self.task.problem, objective, wanted, budget)?;
            let goal = if verb == "count" { Goal::All } else { Goal::One(normal.objective) };
            let (engine, rival, reason) = engines.plan(self.task.on(&normal), goal, budget)?;
            plans.push(Plan { verb, engine, rival, reason });
            first.get_or_insert(normal);
        }
        let normal = first.expect("there is a verb");
        let mut statements = self.statements(&normal.problem, normal.objective, true);
        statements.retain(|statement| !statement.conjuncts.is_empty());
        let unknowns = normal.changes(self.task.problem);
        Ok(Explanation { name: name.to_owned(), scope, statements, unknowns, plans })
    }

    /// A note that names the dearest lines, after a limit has been reached.
    pub fn blame(self) -> Option<String> {
        let (problem, grace) = (self.task.problem, Budget::new(Some(GRACE), None));
        let statements = match Normal::of(problem, self.objective, Wanted::OneModel, &grace) {
            Ok(normal) => self.statements(&normal.problem, normal.objective, false),
            Err(_) => self.statements(problem, self.objective, false),
        };
        dearest(&statements)
    }

    fn statements(
        self,
        problem: &Problem,
        objective: Option<Objective>,
        with_text: bool,
    ) -> Vec<Statement> {
        let (logic, mut roots) = (&problem.logic, problem.constraints.clone());
        roots.extend(objective.map(|objective| objective.value));
        let costs = problem.costs(&roots);
        let total = costs.iter().sum::<f64>().max(1.0);
        let statement = |at: usize| {
            let verb = match objective.filter(|_| at == problem.constraints.len()) {
                Some(Objective { sense: Sense::Minimize, .. }) => "minimize ",
                Some(_) => "maximize ",
                None => "",
            };
            let conjuncts = logic.operands_of(roots[at], true).into_iter().filter(|_| with_text);
            let span = self.spans.get(at).copied().flatten();
            Statement {
                place: span.map(|span| Place::of(self.sources, span)),
                conjuncts: conjuncts.map(|part| format!("{verb}{}", logic.text(part))).collect(),
                share: if total.is_finite() { costs[at] / total } else { 0.0 },
            }
        };
        (0..roots.len()).map(statement).collect()
    }
}

/// The places with the greatest shares of the cost, dearest first.
pub(crate) fn dearest_places(statements: &[Statement]) -> Vec<(&Place, f64)> {
    let mut lines: Vec<(&Place, f64)> = Vec::new();
    for Statement { place, share, .. } in statements {
        let Some(place) = place else { continue };
        match lines.last_mut() {
            Some((last, sum)) if (&last.file, last.start.0) == (&place.file, place.start.0) => {
                *sum += share;
            }
            _ => lines.push((place, *share)),
        }
    }
    lines.sort_by(|a, b| b.1.total_cmp(&a.1));
    let telling = lines.iter().take(DEAREST).take_while(|line| line.1 >= LEAST_SHARE).count();
    lines.truncate(telling.max(1));
    lines.retain(|line| line.1 > 0.0);
    lines
}

/// The same in words.
pub(crate) fn dearest(statements: &[Statement]) -> Option<String> {
    let line = |(place, share): (&Place, f64)| {
        format!("{}:{} ({:.0} %)", place.file, place.start.0, 100.0 * share)
    };
    match &dearest_places(statements).into_iter().map(line).collect::<Vec<_>>()[..] {
        [] => None,
        [only] => Some(format!("the dearest line is {only}")),
        lines => Some(format!("the dearest lines are {}", lines.join(", "))),
    }
}
