//! Another counterexample or model of a spec, isomorphic to none that was seen.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::{Checked, Solver, explain};
use crate::budget::Stop;
use crate::logic::{Comparison, Model, Node, Problem, canonical};
use crate::solve::{Landmark, Outcome};

impl Solver<'_> {
    /// The outcome with the landmark of its model, if those are wanted.
    pub(super) fn marked(
        self,
        mut outcome: Outcome,
        problem: &Problem,
        model: &Model,
        objective: Option<i128>,
    ) -> Outcome {
        outcome.details.landmark = self.options.landmarks.then(|| {
            let (sizes, fixed) = (problem.bounds.sizes.clone(), model.relations.clone());
            Arc::new(Landmark { sizes, fixed, objective, ..Landmark::default() })
        });
        outcome
    }

    /// A smallest counterexample to the first property, or else a model as good as `from`, that is
    /// not among those `seen`.
    pub fn another(self, from: &Outcome, seen: &[&Landmark]) -> Result<Option<Outcome>, Stop> {
        let (space, property) = (self.space, self.space.spec.properties.first());
        let goal = &space.negations[..usize::from(property.is_some())];
        let value = from.details.landmark.as_ref().and_then(|landmark| landmark.objective);
        for mut problem in self.problems("another model", goal) {
            if let Some((objective, best)) = space.spec.objective.zip(value) {
                let too_large = |_| Stop::Limit("the objective has more than 64 bits".into());
                let logic = Arc::make_mut(&mut problem.logic);
                let best = logic.make(Node::Literal(best.try_into().map_err(too_large)?));
                let equal = Node::Compare(Comparison::Equal, objective.value, best);
                problem.constraints.push(logic.make(equal));
            }
            let Some(checked) = self.unseen(&problem, seen)? else { continue };
            let outcome = match property {
                Some(property) => space.evidence(property, &problem, &checked, false, self.budget),
                None => self.as_good_as(from, &problem, &checked),
            };
            return Ok(Some(self.marked(outcome, &problem, &checked.model, value)));
        }
        self.exhausted().map(|()| None)
    }

    fn unseen(self, problem: &Problem, seen: &[&Landmark]) -> Result<Option<Checked>, Stop> {
        let Problem { logic, bounds, .. } = problem;
        let key = |model: &Model| canonical(logic, bounds, model, self.budget).map(|form| form.key);
        let alike = seen.iter().filter(|other| other.sizes == bounds.sizes);
        let models = alike.map(|other| Model::new(other.fixed.clone()));
        let known = models.filter(|model| bounds.admit(logic, model)).map(|model| key(&model));
        let known: FxHashSet<Vec<u32>> = known.collect::<Result<_, _>>()?;
        if known.is_empty() {
            return self.find_in(problem, self.budget);
        }
        let (task, found) = (self.space.task(problem), OnceLock::new());
        let unconfirmed = self.engines.enumerate(task, false, self.budget, &|model| {
            match key(&model) {
                Ok(key) if known.contains(&key) => return ControlFlow::Continue(()),
                key => found.get_or_init(|| key.map(|_| model)),
            };
            ControlFlow::Break(())
        })?;
        let checked = |model| Checked { model, is_confirmed: unconfirmed == 0 };
        Ok(found.into_inner().transpose()?.map(checked))
    }

    fn as_good_as(self, from: &Outcome, problem: &Problem, found: &Checked) -> Outcome {
        let (space, model) = (self.space, &found.model);
        let mut outcome = Outcome::new("", from.verdict, space.describe(&problem.bounds.sizes));
        let axioms = space.spec.axioms.iter().map(|axiom| axiom.formula);
        let witnesses = explain::witnesses(problem, model, axioms, self.budget);
        outcome.model = Some(space.instance(&problem.bounds, model, &witnesses));
        outcome.notes.extend(space.spelling(model));
        outcome.notes.extend(from.details.objective.map(|_| "it is as good as the first".into()));
        outcome.details = from.details.clone();
        outcome.details.unconfirmed = false;
        if !found.is_confirmed {
            outcome.mark_unconfirmed();
        }
        outcome
    }
}
