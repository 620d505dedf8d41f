//! The sign of each relation in a formula.
//!
//! A formula is monotone in a relation that it has only positively: more tuples cannot make it
//! false. Complement, negation and the left side of an inclusion turn a sign; converse does not.

use std::fmt;

use super::{Arithmetic, Comparison, Expr, Logic, Node, Quantifier};

/// How a relation occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sign {
    pub positive: bool,
    pub negative: bool,
}

const SAME: Sign = Sign { positive: true, negative: false };
const TURNED: Sign = Sign { positive: false, negative: true };
const BOTH: Sign = Sign { positive: true, negative: true };

impl fmt::Display for Sign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            SAME => "positive",
            TURNED => "negative",
            BOTH => "both",
            _ => "none",
        })
    }
}

impl Logic {
    /// The sign of each relation in the conjunction of the formulas, by [`RelId`](super::RelId).
    pub fn signs(&self, formulas: &[Expr]) -> Vec<Sign> {
        let mut signs = vec![Sign::default(); self.len()];
        let mut relations = vec![Sign::default(); self.relations.len()];
        formulas.iter().for_each(|formula| signs[formula.index()] = SAME);
        for expr in self.reachable(formulas.iter().copied()).into_iter().rev() {
            let (node, own) = (self.node(expr), signs[expr.index()]);
            if let Node::Relation(relation) = node {
                relations[relation.index()] = own;
            }
            for (position, operand) in node.operands().into_iter().enumerate() {
                let (effect, sign) = (effect(node, position), &mut signs[operand.index()]);
                sign.positive |= own.positive && effect.positive || own.negative && effect.negative;
                sign.negative |= own.negative && effect.positive || own.positive && effect.negative;
            }
        }
        relations
    }
}

/// How a node's value follows that of one operand.
fn effect(node: &Node, position: usize) -> Sign {
    match (node, position) {
        (Node::Not(_) | Node::Lone(_), _)
        | (Node::Difference(..) | Node::Arithmetic(Arithmetic::Subtract, ..), 1)
        | (Node::Subset(..) | Node::Compare(Comparison::Less, ..), 0)
        | (Node::Atoms(Quantifier::All, ..) | Node::Subsets(Quantifier::All, ..), 0)
        | (Node::Forest { .. }, 1 | 2) => TURNED,
        (Node::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, ..), _) => SAME,
        (
            Node::Iff(..) | Node::Equal(..) | Node::One(_) | Node::Compare(Comparison::Equal, ..),
            _,
        )
        | (Node::Arithmetic(..) | Node::Wrap(..) | Node::Weigh(..) | Node::AtomsOf(..), _)
        | (Node::IfThenElse(..) | Node::Sum(..) | Node::Forest { .. }, 0)
        | (Node::Connected { .. }, 0 | 1) => BOTH,
        _ => SAME,
    }
}

#[cfg(test)]
mod tests {
    use crate::logic::{Model, TupleSet, random};

    #[test]
    fn models_are_closed_upward_in_a_positive_relation_and_downward_in_a_negative_one() {
        let mut exercised = 0;
        for seed in 0..150 {
            let problem = random::problem(seed);
            let signs = problem.logic.signs(&problem.constraints);
            let models = random::models(&problem);
            for relation in problem.bounds.open() {
                let sign = signs[relation.index()];
                let extreme: TupleSet = match (sign.positive, sign.negative) {
                    (true, false) => problem.bounds.upper(&problem.logic, relation),
                    (false, true) => problem.bounds.relations[relation.index()].lower.clone(),
                    _ => continue,
                };
                for model in &models {
                    let mut relations = model.relations.clone();
                    relations[relation.index()] = extreme.clone();
                    assert!(models.contains(&Model::new(relations)), "seed {seed}");
                    exercised += 1;
                }
            }
        }
        assert!(exercised > 1000);
    }
}
