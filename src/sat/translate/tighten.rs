//! Tightening the bounds before the rest is translated.
//!
//! The cheap facts are translated first. Wherever they fix an input, or make two inputs equal or
//! opposite, the relations' cells are replaced: an irreflexive relation loses its diagonal, and a
//! symmetric one has one variable for each pair. The facts are still translated with the others.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::symmetry::Order;
use super::{Memo, Translator};
use crate::budget::Stop;
use crate::logic::{Expr, Node};
use crate::sat::circuit::{Circuit, Lit, Op};

/// Each round follows one more link in a chain of facts, and translates the cheap ones again.
const MAX_ROUNDS: usize = 3;
/// Deep enough for a declaration; the constant parts of a fact do not count.
const MAX_CHEAP_DEPTH: u32 = 8;

/// A formula with the truth value that every model gives it.
pub(super) type Fact = (Expr, bool);

/// For some inputs, an earlier input or a constant with the same value.
#[derive(Default)]
struct Equalities(FxHashMap<usize, Lit>);

impl Equalities {
    fn resolve(&self, mut lit: Lit) -> Lit {
        while let Some(earlier) = self.0.get(&lit.node()) {
            lit = earlier.signed(lit.is_positive());
        }
        lit
    }

    /// A contradiction is passed over; the solver will find it.
    fn equate(&mut self, a: Lit, b: Lit) {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a.node() != b.node() {
            self.0.insert(a.max(b).node(), a.min(b).signed(a.max(b).is_positive()));
        }
    }

    fn implied_by(mut pending: Vec<Lit>, circuit: &Circuit) -> Equalities {
        let (mut equalities, mut seen) = (Equalities::default(), FxHashSet::default());
        let mut excluded_pairs = FxHashSet::default();
        let is_input = |lit: Lit| circuit.op(lit) == Op::Input;
        while let Some(lit) = pending.pop() {
            match (circuit.op(lit), circuit.operands(lit)) {
                (Op::Input, _) => equalities.equate(lit, Lit::TRUE),
                (Op::And, parts) if lit.is_positive() => {
                    pending.extend(if seen.insert(lit) { parts } else { &[] });
                }
                (Op::And, &[a, b]) if is_input(a) && is_input(b) => {
                    excluded_pairs.insert((a, b));
                    if excluded_pairs.contains(&(!a, !b)) {
                        equalities.equate(a, !b);
                    }
                }
                (Op::Ite, &[a, b, c]) if b == !c && is_input(a) && is_input(b) => {
                    equalities.equate(a, b.signed(lit.is_positive()));
                }
                _ => {}
            }
        }
        equalities
    }
}

impl Translator<'_> {
    /// The formulas that the constraints are the conjunction of.
    pub(super) fn conjuncts(&self, constraints: impl Iterator<Item = Expr>) -> Vec<Fact> {
        let mut pending: Vec<Fact> = constraints.map(|constraint| (constraint, true)).collect();
        let (mut facts, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((formula, truth)) = pending.pop() {
            match (self.logic.node(formula), truth) {
                _ if !seen.insert((formula, truth)) => {}
                (Node::Not(a), _) => pending.push((*a, !truth)),
                (Node::And(parts), true) | (Node::Or(parts), false) => {
                    pending.extend(parts.iter().map(|&part| (part, truth)));
                }
                _ => facts.push((formula, truth)),
            }
        }
        facts.reverse();
        facts
    }

    /// Whether an expression is small, and does no more than combine the cells of relations.
    fn is_cheap(&self, expr: Expr, depth: u32) -> bool {
        let node = self.logic.node(expr);
        let is_constant = |term: Expr| self.profiles[term.index()].is_constant;
        let is_known_set = |term| {
            matches!(self.logic.node(term), Node::Var(_))
                || is_constant(term) && self.logic.arity(term) == 1
        };
        let allowed = match *node {
            _ if is_constant(expr) => return true,
            Node::Join(a, b, _) => is_known_set(a) || is_known_set(b),
            Node::Closure(_)
            | Node::Comprehension(..)
            | Node::AtomsOf(..)
            | Node::Compare(..)
            | Node::Subsets(..)
            | Node::Connected { .. }
            | Node::Forest { .. } => false,
            _ => self.logic.free(expr).len() <= 2,
        };
        allowed
            && depth < MAX_CHEAP_DEPTH
            && node.operands().iter().all(|&operand| self.is_cheap(operand, depth + 1))
    }

    pub(super) fn tighten(&mut self, facts: &[Fact], orders: &[Order]) -> Result<(), Stop> {
        let cheap: Vec<Fact> =
            facts.iter().copied().filter(|fact| self.is_cheap(fact.0, 0)).collect();
        for _ in 0..MAX_ROUNDS {
            let mut lits = vec![self.ordered(orders)?];
            for &(formula, truth) in &cheap {
                lits.push(self.formula(formula)?.signed(truth));
            }
            let equalities = Equalities::implied_by(lits, &self.circuit);
            if equalities.0.is_empty() {
                break;
            }
            for relation in self.bounds.open() {
                if let Some(cells) = &mut self.relations[relation.index()] {
                    let tighter = cells.cells().map(|(key, lit)| (key, equalities.resolve(lit)));
                    *cells = Rc::new(tighter.collect());
                }
            }
            self.memo = Memo::default();
        }
        Ok(())
    }
}
