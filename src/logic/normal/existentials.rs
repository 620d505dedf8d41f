//! Leading set quantifiers: where one model will do, `some X: set V | f` is `f` with `X` unknown.

use super::Draft;
use crate::logic::{Bound, Expr, Node, Quantifier, Role, VarId};

impl Draft<'_> {
    /// Gives the variable of each new unknown, in the order of their declaration.
    pub(super) fn lift_existentials(&mut self) -> Vec<VarId> {
        let mut lifted = Vec::new();
        for position in 0..self.constraints.len() {
            self.constraints[position] = self.lift(self.constraints[position], &mut lifted);
        }
        lifted
    }

    /// A disjunction keeps its quantifiers, since its sides are cheaper to solve one at a time.
    fn lift(&mut self, formula: Expr, lifted: &mut Vec<VarId>) -> Expr {
        match self.logic.node(formula).clone() {
            Node::And(parts) => {
                let parts: Vec<Expr> = parts.iter().map(|&part| self.lift(part, lifted)).collect();
                self.logic.and(parts)
            }
            Node::Subsets(Quantifier::Some, binder, body) if self.is_liftable(binder.domain) => {
                let variable = self.logic.variables[binder.var.index()].clone();
                let span = self.logic.span(formula);
                let logic = self.logic.at(span);
                let relation = logic.add_relation(variable.name, &variable.columns, Role::Unknown);
                self.bounds.relations.push(Bound::free(variable.columns.len()));
                lifted.push(binder.var);
                let unknown = logic.relation(relation);
                let within = match logic.is_full(binder.domain) {
                    true => logic.constant(true),
                    false => logic.make(Node::Subset(unknown, binder.domain)),
                };
                let body = logic.substitute(body, binder.var, unknown);
                let body = self.lift(body, lifted);
                self.logic.and([within, body])
            }
            _ => formula,
        }
    }

    /// An unknown has a cell for every tuple over its columns, which only a set can afford when the
    /// domain is a small part of them.
    fn is_liftable(&self, domain: Expr) -> bool {
        !self.follows(domain) && (self.logic.arity(domain) == 1 || self.logic.is_full(domain))
    }
}
