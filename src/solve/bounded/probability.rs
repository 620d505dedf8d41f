//! The probability that the axioms can be met, when some sets are drawn at random.
//!
//! Each atom is in each such set by the toss of its own coin. The other unknowns are then chosen as
//! well as they can be: they become existential variables, so that each outcome counts once.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::Solver;
use super::space::Ground;
use crate::budget::Stop;
use crate::formats::Diagnostic;
use crate::logic::{
    Bound, Evaluator, Expr, Model, Node, Problem, Quantifier, RelId, SortId, TupleSet,
};
use crate::mso;
use crate::solve::Tally;

/// Each random set, with the probability of each atom.
type Chances = Vec<(RelId, Vec<f64>)>;

impl Solver<'_> {
    /// The number of outcomes in which the axioms can be met, with their probability.
    pub fn probability(self) -> Result<Tally, Diagnostic> {
        let mut problems = self.problems("counting", &[]);
        let is_open = matches!(self.space.ground, Ground::Graphs(_) | Ground::Positions(None));
        let (Some(mut problem), None, false) = (problems.next(), problems.next(), is_open) else {
            let error =
                Diagnostic::new("a probability needs one structure, and one size of each type");
            return Err(error.help("give them with --graph, --word, --tree or --scope"));
        };
        let (chances, term) =
            (self.chances(&problem)?, self.space.spec.objective.map(|it| it.value));
        problem.bounds.blocks.clear();
        quantify_others(&mut problem, &chances, term)?;
        let mut tally = self.count_all(std::iter::once(problem.clone()));
        (tally.classes, tally.sizes) = (None, Vec::new());
        match tally.stopped.is_none().then(|| self.weigh(&problem, &chances, term)) {
            None => {}
            Some(Err(stop)) => tally.stopped = Some(self.reason(&stop)),
            Some(Ok(parts)) => {
                let total = parts.values().fold(0.0, |total, part| total + part);
                tally.probability = Some(f64::min(total, 1.0).to_bits());
                for ((_, tally), part) in tally.by.iter_mut().flatten().zip(parts.into_values()) {
                    (tally.classes, tally.probability) = (None, Some(part.to_bits()));
                }
            }
        }
        Ok(tally)
    }

    fn chances(self, problem: &Problem) -> Result<Chances, Diagnostic> {
        let (Problem { logic, bounds, .. }, mut chances) = (problem, Chances::new());
        let relation = |id: &RelId| &logic.relations[id.index()];
        let sets: Vec<RelId> = bounds.open().filter(|id| relation(id).columns.len() == 1).collect();
        for (name, text) in &self.options.probabilities {
            let Some(&id) = sets.iter().find(|id| relation(id).name == *name) else {
                let error = Diagnostic::new(format!("`{name}` is no unknown set of the spec"));
                return Err(error.suggest(name, sets.iter().map(|id| &*relation(id).name)));
            };
            if chances.iter().any(|(other, _)| *other == id) {
                return Err(Diagnostic::new(format!("`{name}` is given two probabilities")));
            }
            let sort = relation(&id).columns[0];
            chances.push((id, self.chances_of(text, sort, bounds.sizes[sort.index()])?));
        }
        Ok(chances)
    }

    /// The probability of each atom: one number, or what an attribute says.
    fn chances_of(self, text: &str, sort: SortId, atoms: u32) -> Result<Vec<f64>, Diagnostic> {
        let number = |text: &str| text.trim().parse().ok().filter(|it| (0.0..=1.0).contains(it));
        let given = self.space.graph().filter(|_| sort.index() < 2 && text.parse::<f64>().is_err());
        let Some(given) = given else {
            let error =
                || Diagnostic::new(format!("the probability `{text}` is not a number from 0 to 1"));
            return Ok(vec![number(text).ok_or_else(error)?; atoms as usize]);
        };
        let attribute = given.attribute(sort, text)?;
        let chance = |atom| {
            let value = attribute.get(atom).unwrap_or_default();
            number(value).ok_or_else(|| {
                let owner = given.owner(sort, atom);
                Diagnostic::new(format!(
                    "`{text}` of {owner} is `{value}`, which is not a number from 0 to 1"
                ))
            })
        };
        (0..atoms).map(chance).collect()
    }

    /// The probability of a model with each value of the term, or else with 0.
    fn weigh(
        self,
        problem: &Problem,
        chances: &Chances,
        term: Option<Expr>,
    ) -> Result<BTreeMap<i128, f64>, Stop> {
        let (task, budget) = (self.space.task(problem), self.budget);
        let run = |question: mso::Question<'_>, budget: &_| {
            mso::probability(question, chances, term, budget)
        };
        if let Some(parts) = self.engines.by_automaton(task, budget, run)? {
            return Ok(parts.into_iter().collect());
        }
        let (parts, failure) = (Mutex::new(BTreeMap::new()), OnceLock::new());
        let add = |model: Model| {
            let mut evaluator = Evaluator::new(&problem.logic, &problem.bounds, &model, budget);
            let Ok(value) = term
                .map_or(Ok(0), |term| evaluator.integer(term))
                .map_err(|stop| failure.set(stop))
            else {
                return ControlFlow::Break(());
            };
            let tosses = chances.iter().flat_map(|(id, own)| {
                let set = model.value(*id);
                (0..).zip(own).map(
                    |(atom, &chance)| if set.contains(&[atom]) { chance } else { 1.0 - chance },
                )
            });
            *parts.lock().unwrap_or_else(PoisonError::into_inner).entry(value).or_default() +=
                tosses.product::<f64>();
            ControlFlow::Continue(())
        };
        self.engines.enumerate(task, false, budget, &add)?;
        failure.into_inner().map_or(Ok(parts.into_inner().unwrap_or_default()), Err)
    }
}

/// Makes an existential variable of each unknown that is not random.
fn quantify_others(
    problem: &mut Problem,
    chances: &Chances,
    term: Option<Expr>,
) -> Result<(), Diagnostic> {
    let others: Vec<RelId> =
        problem.bounds.open().filter(|id| chances.iter().all(|(random, _)| random != id)).collect();
    let logic = Arc::make_mut(&mut problem.logic);
    for id in others {
        let (relation, unknown) = (logic.relations[id.index()].clone(), logic.relation(id));
        if logic.reachable(term).contains(&unknown) {
            return Err(Diagnostic::new(format!(
                "the term of --by depends on `{}`, which has no probability",
                relation.name
            )));
        }
        let domain = logic.full(&relation.columns);
        let (binder, variable) = logic.bind(relation.name, domain);
        let inside: Vec<Expr> = problem
            .constraints
            .extract_if(.., |&mut it| logic.reachable([it]).contains(&unknown))
            .collect();
        let body = logic.and(inside);
        let body = logic.rewrite(
            body,
            &mut FxHashMap::from_iter([(unknown, variable)]),
            &mut |_, _, rebuilt| rebuilt,
        );
        problem.constraints.push(logic.make(Node::Subsets(Quantifier::Some, binder, body)));
        problem.bounds.relations[id.index()] =
            Bound::exactly(TupleSet::empty(relation.columns.len()));
    }
    Ok(())
}
