//! Quantifiers pushed inward (miniscoping), and guards moved into their ranges.
//!
//! `some a, b, c: V | r(a, b) && r(b, c)` tries every triple; `some a: V, b: a.r | some b.r` follows
//! the arcs. Quantifiers are rebuilt innermost first. Each goes only over the parts of its body that
//! mention its variable, and each part that says that the variable lies in a set narrows the range.

use super::images::{Reach, Signed};
use super::negations::Rewriter;
use crate::logic::{Binder, Expr, Node, Quantifier, VarId};

impl Rewriter<'_> {
    /// A quantifier over atoms, whose body is in normal form.
    pub(super) fn quantify_atoms(
        &mut self,
        quantifier: Quantifier,
        binder: Binder,
        body: Expr,
    ) -> Expr {
        let (all, var) = (quantifier == Quantifier::All, binder.var);
        let cases = self.logic.operands_of(body, all);
        if cases.len() != 1 {
            let each = |&case: &Expr| self.quantify_atoms(quantifier, binder, case);
            let cases: Vec<Expr> = cases.iter().map(each).collect();
            return self.connect(&cases, all);
        }
        // These are joined by `or` under `all`, and by `and` under `some`.
        let (mut inside, mut outside) = self.separate(body, var, !all);
        let domain = self.narrow(binder, &mut inside, !all, Reach::Guard);
        let binder = Binder { var, domain };
        outside.push(match inside[..] {
            [only] if self.logic.operands_of(only, all).len() > 1 => {
                self.quantify_atoms(quantifier, binder, only)
            }
            [only] if let Some(whole) = self.without_variable(quantifier, binder, only) => whole,
            _ => {
                let domain = self.narrow(binder, &mut inside, !all, Reach::Image);
                let body = self.connect(&inside, !all);
                match inside.is_empty() {
                    true => self.occupied(domain, !all),
                    false => self.logic.make(Node::Atoms(quantifier, Binder { var, domain }, body)),
                }
            }
        });
        self.connect(&outside, !all)
    }

    /// An existential that no universal encloses. It stays, since one witness is cheaper than an
    /// image, can be placed by symmetry, and is reported.
    pub(super) fn choose_atom(&mut self, binder: Binder, body: Expr) -> Expr {
        let (mut inside, mut outside) = self.separate(body, binder.var, true);
        let domain = self.narrow(binder, &mut inside, true, Reach::Guard);
        let body = self.logic.and(&inside);
        let binder = Binder { domain, ..binder };
        outside.push(self.logic.make(Node::Atoms(Quantifier::Some, binder, body)));
        self.logic.and(&outside)
    }

    /// A quantifier over subsets. It has a value to range over, the empty set, whatever its domain.
    pub(super) fn quantify_subsets(
        &mut self,
        quantifier: Quantifier,
        binder: Binder,
        body: Expr,
    ) -> Expr {
        let some = quantifier == Quantifier::Some;
        let (inside, mut outside) = self.separate(body, binder.var, some);
        let body = self.connect(&inside, some);
        outside.push(self.logic.make(Node::Subsets(quantifier, binder, body)));
        self.connect(&outside, some)
    }

    /// A comprehension, as a plain term where its conditions allow.
    pub(super) fn comprehend(&mut self, binders: &[Binder], body: Expr) -> Expr {
        let (mut binders, mut parts) = (binders.to_vec(), self.logic.operands_of(body, true));
        let reach = if binders.len() == 1 { Reach::Image } else { Reach::Guard };
        // A part may narrow only the last variable that it mentions.
        let mut later = Vec::new();
        for binder in binders.iter_mut().rev() {
            let mut own;
            (own, parts) = parts.iter().partition(|&&part| self.logic.mentions(part, binder.var));
            binder.domain = self.narrow(*binder, &mut own, true, reach);
            later.append(&mut own);
        }
        parts.append(&mut later);
        match (&binders[..], &parts[..]) {
            (&[only], []) => only.domain,
            (&[first, second], []) if let Some(rows) = self.rows(first.var, second.domain) => {
                self.restrict(rows, 0, first.domain)
            }
            _ => {
                let body = self.logic.and(&parts);
                self.logic.make(Node::Comprehension(binders.into(), body))
            }
        }
    }

    /// The conjuncts (`all`) or disjuncts that mention the variable, and the others.
    fn separate(&self, body: Expr, var: VarId, all: bool) -> (Vec<Expr>, Vec<Expr>) {
        let parts = self.logic.operands_of(body, all);
        parts.into_iter().partition(|&part| self.logic.mentions(part, var))
    }

    /// The atoms of the domain that give the parts this truth, as far as those are sets; such parts
    /// are taken out.
    fn narrow(&mut self, binder: Binder, parts: &mut Vec<Expr>, truth: bool, reach: Reach) -> Expr {
        let mut sets = vec![Signed { set: binder.domain, positive: true }];
        parts.retain(|&part| match self.members(binder.var, part, reach) {
            Some(members) => {
                sets.push(members.signed(truth));
                false
            }
            None => true,
        });
        self.meet(&sets).set
    }
}
