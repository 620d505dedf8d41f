//! Functions and predicates as relations, in the one way that all front ends write them.

use crate::logic::{Expr, Logic, Node};

/// The product of at least one term.
pub(super) fn product(logic: &mut Logic, factors: &[Expr]) -> Expr {
    factors[1..].iter().fold(factors[0], |left, &right| logic.make(Node::Product(left, right)))
}

/// `head(arguments)`, of which the first `singles` are single tuples and so can be joined on.
pub(super) fn apply(logic: &mut Logic, mut head: Expr, arguments: &[Expr], singles: usize) -> Expr {
    let (joined, rest) = arguments.split_at(singles.min(arguments.len() - 1));
    for &argument in joined {
        head = logic.make(Node::Join(argument, head, logic.arity(argument) as u8));
    }
    let tuples = product(logic, rest);
    match logic.arity(tuples) {
        arity if arity == logic.arity(head) => logic.make(Node::Subset(tuples, head)),
        arity => logic.make(Node::Join(tuples, head, arity as u8)),
    }
}

/// The relation gives exactly one value for its first `arguments` columns.
///
/// This is what the prelude of `.remo` makes of `function(r)`, and without arguments `one r`.
pub(super) fn is_function(logic: &mut Logic, relation: Expr, arguments: usize) -> Expr {
    if arguments == 0 {
        return logic.make(Node::One(relation));
    }
    let columns = logic.columns(relation).to_vec();
    let (from, to) = columns.split_at(arguments);
    let back = logic.converse(relation, arguments);
    let (values, same) =
        (logic.make(Node::Join(back, relation, arguments as u8)), logic.identity(to));
    let functional = logic.make(Node::Subset(values, same));
    let (same, covered) =
        (logic.identity(from), logic.make(Node::Join(relation, back, to.len() as u8)));
    let total = logic.make(Node::Subset(same, covered));
    logic.and([functional, total])
}
