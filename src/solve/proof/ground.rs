//! A word or tree that an automaton found, as a model of the spec.

use std::sync::Arc;

use crate::automata::term::{Shape, Term};
use crate::budget::{Budget, Stop};
use crate::logic::{Bound, Bounds, Expr, Model, Node, Problem, RelId, Role, Spec, TupleSet};
use crate::regular::Label;
use crate::solve::{Instance, Table};

const STEPS: u64 = 1 << 22;

pub(super) struct Ground<'a> {
    pub spec: &'a Spec,
    pub shape: Shape,
}

impl Ground<'_> {
    fn value(&self, relation: RelId, now: &Term<Label>, next: &Term<Label>) -> TupleSet {
        let declared = &self.spec.logic.relations[relation.index()];
        let holders = |term: &Term<Label>, test: &dyn Fn(&Label) -> bool| {
            TupleSet::of_atoms((0..).zip(&term.0).filter(|(_, p)| test(&p.label)).map(|(at, _)| at))
        };
        let mut first: Vec<u32> = Vec::new();
        for (at, p) in (0..).zip(&now.0) {
            first.push(p.children[0].map_or(at, |c| first[c as usize]));
        }
        let pairs = |f: &dyn Fn(u32) -> Vec<u32>| {
            let word = self.shape == Shape::Word;
            TupleSet::from_flat(
                2,
                (0..now.size() as u32)
                    .flat_map(|at| {
                        f(at).into_iter().flat_map(move |b| if word { [b, at] } else { [at, b] })
                    })
                    .collect(),
            )
        };
        match declared.role {
            Role::Letter(letter) => holders(now, &|label| label.symbol == letter),
            Role::NextLetter(letter) => holders(next, &|label| label.symbol == letter),
            Role::Succ | Role::Left => pairs(&|at| Vec::from_iter(now.0[at as usize].children[0])),
            Role::Right => pairs(&|at| Vec::from_iter(now.0[at as usize].children[1])),
            Role::Less | Role::Above => pairs(&|at| (first[at as usize]..at).collect()),
            _ if declared.columns.len() == 1 => {
                holders(now, &|label| label.sets.contains(&relation))
            }
            _ => TupleSet::empty(declared.columns.len()),
        }
    }

    pub fn confirms(
        &self,
        constraints: Vec<Expr>,
        logic: &Arc<crate::logic::Logic>,
        now: &Term<Label>,
        next: &Term<Label>,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if now.size() > 1000 {
            return Ok(false);
        }
        let _ = Node::Literal(0);
        let values: Vec<_> = logic.relation_ids().map(|r| self.value(r, now, next)).collect();
        let bounds = Bounds {
            sizes: vec![now.size() as u32],
            relations: values.iter().cloned().map(Bound::exactly).collect(),
            ..Bounds::default()
        };
        let problem = Problem { logic: logic.clone(), bounds, constraints };
        match problem.accepts(&Model::new(values), STEPS, budget) {
            Ok(true) => Ok(true),
            Ok(false) => Err(Stop::Fault("the plain evaluator rejects the counterexample".into())),
            Err(Stop::Limit(_)) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    pub fn instance(&self, term: &Term<Label>) -> Instance {
        let logic = &self.spec.logic;
        let shown = |r: &RelId| {
            !matches!(
                logic.relations[r.index()].role,
                Role::Less | Role::Above | Role::NextLetter(_)
            )
        };
        let table = |r: RelId| {
            let value = self.value(r, term, term);
            Table {
                name: logic.relations[r.index()].name.clone(),
                arity: value.arity(),
                cells: value.flat().to_vec(),
            }
        };
        Instance {
            atoms: Arc::new((0..term.size()).map(|at| format!("P{at}")).collect()),
            types: vec![Table {
                name: "P".into(),
                arity: 1,
                cells: (0..term.size() as u32).collect(),
            }],
            relations: logic.relation_ids().filter(shown).map(table).collect(),
            witnesses: Vec::new(),
        }
    }
}
