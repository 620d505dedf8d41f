//! Putting what an automaton found through the plain evaluator, as a bounded check would.

use std::time::Duration;

use crate::automata::term::Term;
use crate::budget::{Budget, Stop};
use crate::lang::Text;
use crate::logic::{Model, Named, Node, RelId, Role, Spec, Structure, TupleSet};
use crate::regular::Label;
use crate::solve::bounded::{Inputs, Refusal, Space};
use crate::solve::{Instance, Outcome};

/// The most positions on which `less` or `above` is written out for the evaluator.
const MAX_ORDERED: usize = 1000;

/// The time for confirming what was found before a limit was reached.
const GRACE: Duration = Duration::from_millis(600);

/// Confirms counterexamples to one spec.
#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub text: Text<'a>,
    pub spec: &'a Spec,
}

impl Judge<'_> {
    /// The outcome, with the failing part, for a word or tree in which the property is false.
    pub fn counterexample(
        self,
        property: usize,
        term: &Term<Label>,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        let mut spec = self.spec.clone();
        spec.properties = vec![spec.properties.swap_remove(property)];
        self.refute(spec, [term, term], budget)
    }

    /// The same for the last configuration of a run, with all configurations, once the first is
    /// seen to be initial and each other to follow by a step.
    pub fn run(
        self,
        property: usize,
        run: &[Term<Label>],
        budget: &Budget,
    ) -> Result<(Outcome, Vec<Instance>), Stop> {
        let mut states = Vec::new();
        for (at, now) in run.iter().enumerate() {
            let mut spec = self.spec.clone();
            if at == 0 {
                spec.axioms.append(&mut spec.inits);
            }
            let Some(next) = run.get(at + 1) else {
                let outcome =
                    Judge { spec: &spec, ..self }.counterexample(property, now, budget)?;
                states.extend(outcome.model.clone());
                return Ok((outcome, states));
            };
            // With the primed letters as unknowns, a step is a counterexample to "there is no step".
            let steps: Vec<_> = spec.steps.iter().map(|step| step.formula).collect();
            let step = spec.logic.or(steps);
            spec.properties =
                vec![Named { formula: spec.logic.not(step), ..spec.steps[0].clone() }];
            let mut primed = Vec::new();
            for relation in spec
                .logic
                .relations
                .iter_mut()
                .filter(|relation| matches!(relation.role, Role::NextLetter(_)))
            {
                relation.role = Role::Unknown;
                primed.push(relation.name.clone());
            }
            let mut state = self.refute(spec, [now, next], budget)?.model.unwrap_or_default();
            state.relations.retain(|table| !primed.contains(&table.name));
            state.witnesses.clear();
            states.push(state);
        }
        Err(Stop::Fault("a run has no configuration".into()))
    }

    /// The outcome for the one property of a variant of the spec.
    fn refute(
        self,
        mut spec: Spec,
        terms: [&Term<Label>; 2],
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        let grace = budget.poll().is_err().then(|| Budget::new(Some(GRACE), None));
        let budget = grace.as_ref().unwrap_or(budget);
        let [now, next] = terms.map(|term| self.in_order(term));
        let unchecked = now.len() > MAX_ORDERED && mentions_order(&spec);
        spec.objective = None;
        if unchecked {
            spec.axioms.clear();
            spec.properties[0].formula = spec.logic.constant(false);
        }
        let holders = |labels: &[&Label], test: &dyn Fn(&Label) -> bool| {
            TupleSet::of_atoms(
                (0..).zip(labels).filter(|(_, label)| test(label)).map(|(position, _)| position),
            )
        };
        let value = |id: RelId| match &self.spec.logic.relations[id.index()] {
            relation if relation.columns.len() > 1 => TupleSet::empty(relation.columns.len()),
            relation => match relation.role {
                Role::NextLetter(letter) => holders(&next, &|label| label.symbol == letter),
                _ => holders(&now, &|label| label.sets.contains(&id)),
            },
        };
        let model = Model::new(self.spec.logic.relation_ids().map(value).collect());
        let inputs = Inputs {
            positions: Some(now.iter().map(|label| label.symbol).collect()),
            ..Inputs::default()
        };
        let space =
            Space::new(self.text, spec, &inputs, budget).map_err(|refusal| match refusal {
                Refusal::Input(error) => Stop::Limit(error.message().to_owned()),
                Refusal::Stopped(stop) => stop,
            })?;
        let mut outcome = space.counterexample(&model, budget)?;
        if unchecked {
            (outcome.details, outcome.notes) = Default::default();
            outcome.mark_unconfirmed();
        }
        Ok(outcome)
    }

    /// The labels as the logic numbers positions: a word from its start, and a tree in preorder.
    fn in_order(self, term: &Term<Label>) -> Vec<&Label> {
        let (mut labels, mut open) = (Vec::new(), vec![term.size() as u32 - 1]);
        while let Some(position) = open.pop().map(|at| &term.0[at as usize]) {
            labels.push(&position.label);
            open.extend(position.children.iter().rev().flatten());
        }
        if let Structure::Word(_) = self.spec.structure {
            labels.reverse();
        }
        labels
    }
}

fn mentions_order(spec: &Spec) -> bool {
    let roots = spec.axioms.iter().chain(&spec.properties).map(|named| named.formula);
    spec.logic.reachable(roots).into_iter().any(|expr| match *spec.logic.node(expr) {
        Node::Relation(id) => {
            matches!(spec.logic.relations[id.index()].role, Role::Less | Role::Above)
        }
        _ => false,
    })
}
