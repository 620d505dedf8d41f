//! Checking properties: smallest counterexamples, witnesses, cores and vacuity.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::explain::Wording;
use super::{Checked, Engine, Solver, Space, explain, verify};
use crate::budget::{Budget, Stop};
use crate::lang::Written;
use crate::logic::{Bound, Expr, Logic, Model, Named, Node, Problem, Quantifier, TupleSet};
use crate::sat;
use crate::solve::{Cause, Outcome, Place, Verdict};

const OPEN_VACUITY: &str = "it is open whether the axioms have a model; `remo find` tells";

impl<'a> Solver<'a> {
    /// The verdict on each property in turn.
    pub fn check(self) -> impl Iterator<Item = Outcome> + use<'a> {
        // Unset until it is asked, which is once; then `None` if that could not be told in time.
        let mut consistent = self.space.spec.axioms.is_empty().then_some(Some(true));
        let properties = self.space.spec.properties.iter().zip(&self.space.negations);
        properties.map(move |(property, &negation)| {
            let start = Instant::now();
            let mut outcome = self.decide(property, negation);
            if outcome.model.is_some() {
                consistent = Some(Some(true));
            } else if outcome.verdict == Verdict::Holds {
                let time = verify::time_for_vacuity(start.elapsed());
                match consistent.get_or_insert_with(|| self.has_model(time)) {
                    Some(true) => {}
                    Some(false) => outcome.mark_vacuous(),
                    None => outcome.notes.push(OPEN_VACUITY.into()),
                }
            }
            if outcome.verdict == Verdict::Holds {
                self.add_core(&[negation], &mut outcome);
            }
            outcome
        })
    }

    pub(super) fn decide(self, property: &Named, negation: Expr) -> Outcome {
        let mut passed = None;
        for problem in self.problems(&property.name, &[negation]) {
            let sizes = &problem.bounds.sizes;
            let closed = self.space.has_fixed_structure() && problem.bounds.open().next().is_none();
            let answer = match closed && opens_with_a_choice(&problem.logic, property.formula, true)
            {
                true => self.seek_witness(&problem, property.formula),
                false => self
                    .find_in(&problem, self.budget)
                    .map(|model| model.map(|model| (model, false))),
            };
            match answer {
                Ok(Some((model, truth))) => {
                    let outcome =
                        self.space.evidence(property, &problem, &model, truth, self.budget);
                    return self.marked(outcome, &problem, &model.model, None);
                }
                Ok(None) => passed = Some(sizes.clone()),
                Err(stop) => {
                    let mut outcome =
                        Outcome::new(&property.name, Verdict::Unknown, self.reason(&stop));
                    let reached = |passed: Vec<u32>| {
                        let (passed, next) =
                            (self.space.describe(&passed), self.space.describe(sizes));
                        format!(
                            "there is no counterexample up to {passed}; the check stopped at {next}"
                        )
                    };
                    outcome.notes.extend(passed.filter(|passed| passed != sizes).map(reached));
                    outcome.notes.extend(self.blame(&problem, Some(property)));
                    return outcome;
                }
            }
        }
        Outcome::new(&property.name, Verdict::Holds, self.space.describe_all())
    }

    /// Where nothing is open the property is simply true or false, and one that says "there is a
    /// set" is best decided by looking for the set. Gives the one model, with the property's truth.
    fn seek_witness(
        self,
        negated: &Problem,
        property: Expr,
    ) -> Result<Option<(Checked, bool)>, Stop> {
        let mut problem = negated.clone();
        problem.constraints.pop();
        problem.constraints.push(property);
        if let Some(model) = self.find_in(&problem, self.budget)? {
            return Ok(Some((model, true)));
        }
        problem.constraints.pop();
        if problem.constraints.is_empty() {
            let values = problem.bounds.relations.into_iter().map(|bound| bound.lower);
            let model = Model::new(values.collect());
            return Ok(Some((Checked { model, is_confirmed: true }, false)));
        }
        Ok(self.find_in(&problem, self.budget)?.map(|model| (model, false)))
    }

    /// Whether the axioms have a model in some frame, if that can be told in time.
    fn has_model(self, time: Duration) -> Option<bool> {
        let budget = self.budget.within(time);
        for problem in self.problems("the axioms", &[]) {
            if self.find_in(&problem, &budget).ok()?.is_some() {
                return Some(true);
            }
        }
        Some(false)
    }

    /// If cores are wanted, names the axioms that leave no model together with `goal`.
    pub(super) fn add_core(self, goal: &[Expr], outcome: &mut Outcome) {
        if !self.options.core {
            return;
        }
        let axioms = &self.space.spec.axioms;
        match self.core(goal) {
            Ok(core) => {
                let names: Vec<&str> =
                    core.iter().map(|&axiom| axioms[axiom].name.as_str()).collect();
                outcome.notes.push(match names.is_empty() {
                    true => "core: no axiom is needed".to_owned(),
                    false => format!("core: {}", names.join(", ")),
                });
                let cause = |&axiom: &usize| {
                    let Named { name, span, .. } = &axioms[axiom];
                    let place = Place::of(self.space.text.sources, *span);
                    Cause { name: name.clone(), place, is_named: true }
                };
                outcome.details.core = Some(core.iter().map(cause).collect());
            }
            Err(stop) => outcome.notes.push(format!("the core is unknown: {stop}")),
        }
    }

    /// Each frame adds a minimal set of axioms to those that the frames before it needed.
    fn core(self, goal: &[Expr]) -> Result<BTreeSet<usize>, Stop> {
        let (first, mut needed) = (self.space.facts.len(), BTreeSet::new());
        for problem in self.problems("the core", goal) {
            let axioms = 0..self.space.spec.axioms.len();
            let optional: Vec<usize> =
                axioms.filter(|axiom| !needed.contains(axiom)).map(|axiom| first + axiom).collect();
            let core = sat::core(&problem, &optional, &self.engines.sat, self.budget)?;
            let core = core.ok_or_else(|| Stop::Fault("the engines disagree".into()))?;
            needed.extend(core.into_iter().map(|position| position - first));
        }
        Ok(needed)
    }
}

impl Space<'_> {
    /// The outcome for a counterexample to the first property that a prover found on the given
    /// structure. The unknowns and witnesses are taken from `found`, and the whole is checked.
    pub fn counterexample(&self, found: &Model, budget: &Budget) -> Result<Outcome, Stop> {
        let bounds = self.frames().next().expect("a given structure is one frame");
        let value = |(bound, found): (&Bound, &TupleSet)| bound.constant().unwrap_or(found).clone();
        let relations = bounds.relations.iter().zip(&found.relations).map(value).collect();
        let model = Model { relations, witnesses: found.witnesses.clone() };
        let problem = self.problem(bounds, &self.negations[..1]);
        let model = verify::confirm(&problem, model, Engine::Automaton, Duration::ZERO, budget)?;
        Ok(self.evidence(&self.spec.properties[0], &problem, &model, false, budget))
    }

    /// The outcome that a model shows, in which the property has this truth.
    pub(super) fn evidence(
        &self,
        property: &Named,
        problem: &Problem,
        Checked { model, is_confirmed }: &Checked,
        truth: bool,
        budget: &Budget,
    ) -> Outcome {
        let verdict = if truth { Verdict::Holds } else { Verdict::Fails };
        let mut outcome =
            Outcome::new(&property.name, verdict, self.describe(&problem.bounds.sizes));
        let witnesses = match truth {
            true => explain::witnesses(problem, model, [property.formula], budget),
            false => {
                let written = |formula, span| Written { formula, span, state: None };
                let wording = Wording {
                    sources: self.text.sources,
                    places: &|it| self.places(it).map(|span| written(it, span)).collect(),
                    tuple_name: &|columns, tuple| self.tuple_name(columns, tuple),
                };
                let property = written(property.formula, property.span);
                explain::failure(wording, problem, model, property, budget, &mut outcome)
            }
        };
        outcome.model = Some(self.instance(&problem.bounds, model, &witnesses));
        outcome.notes.extend(self.spelling(model));
        if !is_confirmed {
            outcome.mark_unconfirmed();
        }
        outcome
    }
}

/// Whether the formula, taken with this truth, begins by choosing a set, perhaps after some atoms.
fn opens_with_a_choice(logic: &Logic, formula: Expr, truth: bool) -> bool {
    let chooses = |quantifier| (quantifier == Quantifier::Some) == truth;
    match *logic.node(formula) {
        Node::Not(inner) => opens_with_a_choice(logic, inner, !truth),
        Node::Subsets(quantifier, ..) => chooses(quantifier),
        Node::Atoms(quantifier, _, body) => {
            chooses(quantifier) && opens_with_a_choice(logic, body, truth)
        }
        _ => false,
    }
}
