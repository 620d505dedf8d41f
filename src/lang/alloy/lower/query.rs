//! Lowering an expression for the evaluator, and noting where each formula is written.

use std::sync::Arc;

use smallvec::smallvec;

use super::{ATOMS, Built, Lowered, Lowering, Options, Origin, temporal};
use crate::budget::Budget;
use crate::lang::Written;
use crate::lang::alloy::program::{LocalId, Program, Term};
use crate::lang::alloy::scope::Plan;
use crate::logic::{Bound, Expr, Logic, Node, RelId, Role, TupleSet};

/// The declarations of a plan without their constraints, and the value of `term` at a position of
/// the lasso: as Alloy has it, if no integer wrapped, and whether it rests on a call that is too deep.
pub(in crate::lang::alloy) fn lower_query(
    (program, plan): (&Program, &Plan),
    options: Options,
    constants: Vec<(LocalId, TupleSet)>,
    (term, position): (&Term, usize),
    budget: &Budget,
) -> Built<(Lowered, [Expr; 3])> {
    let mut lowering = Lowering::new(program, plan, options, budget)?;
    lowering.declare_lasso();
    lowering.declare_relations()?;
    // The given model need not keep the multiplicities.
    lowering.logic.relations.iter_mut().for_each(|relation| relation.is_function = false);
    for (local, tuples) in constants {
        let constant = lowering.constant(program[local].clone(), ATOMS, tuples);
        lowering.locals[local.0] = smallvec![constant];
    }
    let mut value = |wrapping| {
        lowering.wrapping = wrapping;
        let entry = temporal::at(&lowering.value(term)?, position, options);
        // A number is shown as one, and not as the set of its atom.
        Built::Ok(match *lowering.logic.node(entry) {
            Node::AtomsOf(_, _, integer) => integer,
            _ => entry,
        })
    };
    let [value, unwrapped] = [value(true)?, value(false)?];
    let values = [value, unwrapped, lowering.undefined().of(value)];
    Ok((lowering.finish()?, values))
}

impl Lowering<'_> {
    /// What a term or formula means at each position. A bound gives its extent.
    pub(super) fn value(&mut self, term: &Term) -> Built {
        let value = self.meaning(term)?;
        let is_check = self.program.commands[self.plan.command].check;
        if is_check && term.ty.is_formula() && !self.program.is_built_in(term.span) {
            let (span, states) = (term.span, self.options.states as usize);
            let state = |position| (value.len() > 1).then_some(position % states);
            let entries = value.iter().enumerate();
            self.written.extend(entries.map(|(at, &formula)| Written {
                formula,
                span,
                state: state(at),
            }));
        }
        Ok(value)
    }
}

impl Lowered {
    /// Requires a relation to have these tuples, and leaves its bounds as they are.
    pub(in crate::lang::alloy) fn require_value(&mut self, relation: RelId, tuples: TupleSet) {
        let columns = vec![ATOMS; tuples.arity()];
        self.problem.bounds.relations.push(Bound::exactly(tuples));
        self.require(|logic| {
            let name = format!("$given {}", logic.relations[relation.index()].name);
            let constant = logic.add_relation(name, &columns, Role::Unknown);
            let [relation, constant] = [relation, constant].map(|id| logic.relation(id));
            logic.make(Node::Equal(relation, constant))
        });
    }

    /// Adds a constraint to those of the structure.
    pub(in crate::lang::alloy) fn require(&mut self, build: impl FnOnce(&mut Logic) -> Expr) {
        self.problem.constraints.insert(0, build(Arc::make_mut(&mut self.problem.logic)));
        self.origins.insert(0, Origin::Structure);
    }
}
