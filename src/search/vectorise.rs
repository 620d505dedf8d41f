//! Quantifiers over atoms turned into operations on whole sets.
//!
//! `all v: V | v in D || some v.adj & D` is `V in D + adj.D`. The loop over atoms becomes a loop
//! over the bits of a word, wherever the variable is only used to pick a row of a relation.
//!
//! Unlike the normal form's images, these rules complement relations and multiply by all atoms. That
//! is free on small bit matrices, and would make a sparse problem dense for the other engines.

use rustc_hash::FxHashMap;

use crate::logic::{Binder, Expr, Logic, Node, Quantifier, VarId};

/// Equivalent formulas with as many innermost quantifiers and comprehensions removed as can be.
pub(super) fn vectorise(logic: &mut Logic, formulas: &mut [Expr]) {
    let mut done = FxHashMap::default();
    for formula in formulas {
        *formula = logic.rewrite(*formula, &mut done, &mut |logic, _, expr| {
            without_loop(logic, expr).unwrap_or(expr)
        });
    }
}

fn without_loop(logic: &mut Logic, expr: Expr) -> Option<Expr> {
    /// Bodies are taken apart without sharing, so only shallow ones are tried.
    const MAX_DEPTH: u32 = 14;
    let (Binder { var, domain }, body, quantifier) = match *logic.node(expr) {
        Node::Atoms(quantifier, binder, body) => (binder, body, Some(quantifier)),
        Node::Comprehension(ref binders, body) if binders.len() == 1 => (binders[0], body, None),
        _ => return None,
    };
    (logic.depth(body) <= MAX_DEPTH).then_some(())?;
    let members = Lift { logic, var }.members(body)?;
    if quantifier == Some(Quantifier::All) {
        return Some(logic.make(Node::Subset(domain, members)));
    }
    let chosen = logic.make(Node::Intersection(domain, members));
    Some(if quantifier.is_some() { logic.make(Node::Some(chosen)) } else { chosen })
}

struct Lift<'a> {
    logic: &'a mut Logic,
    var: VarId,
}

impl Lift<'_> {
    fn uses(&self, expr: Expr) -> bool {
        self.logic.free(expr).contains(&self.var)
    }

    fn everything(&mut self) -> Expr {
        let sort = self.logic.variables[self.var.index()].columns[0];
        self.logic.make(Node::Univ(sort))
    }

    /// The complement, with two in a row cancelling.
    fn complement(&mut self, term: Expr) -> Expr {
        let columns = self.logic.columns(term).to_vec();
        let full = self.logic.full(&columns);
        match *self.logic.node(term) {
            Node::Difference(whole, rest) if whole == full => rest,
            _ => self.logic.make(Node::Difference(full, term)),
        }
    }

    fn join(&mut self, left: Expr, right: Expr) -> Expr {
        match self.logic.node(left) {
            Node::Iden(_) => right,
            _ => self.logic.join(left, right),
        }
    }

    /// The set of the variable's values that make the formula true.
    fn members(&mut self, formula: Expr) -> Option<Expr> {
        if !self.uses(formula) {
            let all = self.everything();
            let none = self.logic.make(Node::Empty(self.logic.columns(all).into()));
            return Some(self.logic.make(Node::IfThenElse(formula, all, none)));
        }
        let fold = |this: &mut Self, parts: &[Expr], node: fn(Expr, Expr) -> Node| {
            let sets: Vec<Expr> =
                parts.iter().map(|&part| this.members(part)).collect::<Option<_>>()?;
            sets.into_iter().reduce(|a, b| this.logic.make(node(a, b)))
        };
        match self.logic.node(formula).clone() {
            Node::Not(inner) => self.members(inner).map(|set| self.complement(set)),
            Node::And(parts) => fold(self, &parts, Node::Intersection),
            Node::Or(parts) => fold(self, &parts, Node::Union),
            Node::Some(term) => self.occupied(term),
            Node::Subset(part, whole) => {
                self.exceeding(part, whole).map(|set| self.complement(set))
            }
            Node::Equal(a, b) => {
                let differing = Node::Union(self.exceeding(a, b)?, self.exceeding(b, a)?);
                let differing = self.logic.make(differing);
                Some(self.complement(differing))
            }
            _ => None,
        }
    }

    /// The values for which a set is not empty.
    fn occupied(&mut self, set: Expr) -> Option<Expr> {
        let &[sort] = self.logic.columns(set) else { return None };
        let (varying, fixed) = match *self.logic.node(set) {
            Node::Intersection(a, b) if !self.uses(b) => (a, b),
            Node::Intersection(a, b) if !self.uses(a) => (b, a),
            _ => (set, self.logic.make(Node::Univ(sort))),
        };
        let rows = self.rows(varying)?;
        Some(self.join(rows, fixed))
    }

    /// The values for which `part` has an atom that `whole` lacks.
    fn exceeding(&mut self, part: Expr, whole: Expr) -> Option<Expr> {
        (self.logic.arity(part) == 1).then_some(())?;
        let rest = self.complement(whole);
        let excess = self.logic.make(Node::Intersection(part, rest));
        self.occupied(excess)
    }

    /// The relation whose row for each value of the variable is the set.
    fn rows(&mut self, set: Expr) -> Option<Expr> {
        if !self.uses(set) {
            let all = self.everything();
            return Some(self.logic.make(Node::Product(all, set)));
        }
        let is_set = |term: Expr| self.logic.arity(term) == 1;
        let node = match *self.logic.node(set) {
            Node::Var(_) => Node::Iden(self.logic.columns(set)[0]),
            Node::Union(a, b) => Node::Union(self.rows(a)?, self.rows(b)?),
            Node::Intersection(a, b) => Node::Intersection(self.rows(a)?, self.rows(b)?),
            Node::Difference(a, b) => Node::Difference(self.rows(a)?, self.rows(b)?),
            Node::Join(from, relation, 1) if is_set(from) && !self.uses(relation) => {
                let rows = self.rows(from)?;
                return Some(self.join(rows, relation));
            }
            Node::Join(relation, to, 1) if is_set(to) && !self.uses(relation) => {
                let (rows, back) = (self.rows(to)?, self.logic.converse(relation, 1));
                return Some(self.join(rows, back));
            }
            _ => return None,
        };
        Some(self.logic.make(node))
    }
}
