//! Lowers constraints to conjuncts over the operators that the bit-matrix program has.

use rustc_hash::FxHashMap;

use crate::logic::{Expr, Logic, Node, Quantifier};

/// The conjuncts of the constraints, without `Restrict`.
///
/// A join with a product goes one factor at a time, so `(x, y) . op` builds no pairs.
pub(super) fn lower(logic: &mut Logic, constraints: &[Expr]) -> Vec<Expr> {
    let all = logic.and(constraints);
    let all = logic.rewrite(all, &mut FxHashMap::default(), &mut |logic, _, expr| match *logic
        .node(expr)
    {
        Node::Restrict(term, column, set) => restrict(logic, term, column.into(), set),
        Node::Join(left, right, matched) => join(logic, left, right, matched),
        _ => expr,
    });
    let mut conjuncts = Vec::new();
    split(logic, all, true, &mut conjuncts, &mut FxHashMap::default());
    conjuncts
}

fn restrict(logic: &mut Logic, term: Expr, column: usize, set: Expr) -> Expr {
    let columns = logic.columns(term).to_vec();
    let factors: Vec<Expr> = (0..columns.len())
        .map(|at| if at == column { set } else { logic.full(&[columns[at]]) })
        .collect();
    let cylinder =
        factors[1..].iter().fold(factors[0], |left, &right| logic.make(Node::Product(left, right)));
    logic.make(Node::Intersection(term, cylinder))
}

fn join(logic: &mut Logic, left: Expr, right: Expr, matched: u8) -> Expr {
    match *logic.node(left) {
        Node::Product(a, b) if logic.arity(left) == usize::from(matched) => {
            let first = logic.arity(a) as u8;
            let rest = join(logic, a, right, first);
            join(logic, b, rest, matched - first)
        }
        _ => logic.make(Node::Join(left, right, matched)),
    }
}

/// Appends the conjuncts of the formula, or of its negation. A universal quantifier is shared out
/// over its conjuncts, so that each can be handled in the way that suits it.
fn split(
    logic: &mut Logic,
    formula: Expr,
    positive: bool,
    out: &mut Vec<Expr>,
    seen: &mut FxHashMap<(Expr, bool), Vec<Expr>>,
) {
    if let Some(known) = seen.get(&(formula, positive)) {
        return out.extend(known);
    }
    let mut parts = Vec::new();
    match (logic.node(formula).clone(), positive) {
        (Node::Not(inner), _) => split(logic, inner, !positive, &mut parts, seen),
        (Node::And(inner), true) | (Node::Or(inner), false) => {
            inner.iter().for_each(|&part| split(logic, part, positive, &mut parts, seen));
        }
        (Node::Atoms(Quantifier::All, binder, body), true)
        | (Node::Atoms(Quantifier::Some, binder, body), false) => {
            split(logic, body, positive, &mut parts, seen);
            parts
                .iter_mut()
                .for_each(|part| *part = logic.make(Node::Atoms(Quantifier::All, binder, *part)));
        }
        (Node::Constant(truth), _) if truth == positive => {}
        _ => parts.push(logic.signed(formula, positive)),
    }
    let mut distinct = rustc_hash::FxHashSet::default();
    parts.retain(|&part| distinct.insert(part));
    out.extend(&parts);
    seen.insert((formula, positive), parts);
}
