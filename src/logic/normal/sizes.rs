//! Sizes and other integers: what is known is folded, and small bounds become multiplicities.

use super::negations::Rewriter;
use crate::logic::{Comparison, Evaluator, Expr, Model, Node};

/// The evaluator's steps for one known integer, for each atom and tuple of the problem: a few
/// passes over a given graph, but nothing quadratic in it.
const PASSES: u64 = 16;
/// The steps that it has however small the problem is.
const LEAST_STEPS: u64 = 10_000;

impl Rewriter<'_> {
    /// An expression that means what the node means, in the plainest form.
    pub(super) fn make(&mut self, node: Node) -> Expr {
        let simpler = match node {
            Node::Compare(comparison, a, b) => self.multiplicity(comparison, a, b),
            Node::Wrap(width, inner) => self.fits(inner, width).then_some(inner),
            Node::Some(term) => match *self.logic.node(term) {
                Node::Univ(sort) => Some(self.logic.constant(self.bounds.sizes[sort.index()] > 0)),
                _ => None,
            },
            Node::Subset(_, whole) if self.logic.is_full(whole) => Some(self.logic.constant(true)),
            Node::Subset(part, whole) => self.look_up(part, whole),
            _ => None,
        };
        let expr = simpler.unwrap_or_else(|| self.logic.make(node));
        match self.logic.node(expr) {
            Node::Count(_) | Node::Weigh(..) | Node::Sum(..) => self.fold(expr).unwrap_or(expr),
            _ => expr,
        }
    }

    /// `no t`, `some t`, `lone t`, `one t` or a negation of one, for a comparison of `#t` with 0, 1
    /// or 2 that says the same.
    fn multiplicity(&mut self, comparison: Comparison, a: Expr, b: Expr) -> Option<Expr> {
        use Comparison::{Equal, Less};
        let (node, positive) = match (comparison, self.logic.node(a), self.logic.node(b)) {
            (Equal, &Node::Count(term), &Node::Literal(size))
            | (Equal, &Node::Literal(size), &Node::Count(term)) => match size {
                0 => (Node::Some(term), false),
                1 => (Node::One(term), true),
                _ => return None,
            },
            (Less, &Node::Count(term), Node::Literal(1)) => (Node::Some(term), false),
            (Less, &Node::Count(term), Node::Literal(2)) => (Node::Lone(term), true),
            (Less, Node::Literal(0), &Node::Count(term)) => (Node::Some(term), true),
            (Less, Node::Literal(1), &Node::Count(term)) => (Node::Lone(term), false),
            _ => return None,
        };
        let formula = self.make(node);
        Some(self.logic.signed(formula, positive))
    }

    /// Whether the integer is the size of a relation that is too small to wrap around.
    fn fits(&self, integer: Expr, width: u8) -> bool {
        let Node::Count(term) = *self.logic.node(integer) else { return false };
        let Node::Relation(id) = *self.logic.node(term) else { return false };
        let most = match &self.bounds.relations[id.index()].upper {
            Some(upper) => upper.len() as u64,
            None => self.bounds.cells(self.logic.columns(term)),
        };
        width > 0 && most < 1 << (width - 1)
    }

    /// The literal for an integer that no unknown and no variable bears on.
    fn fold(&mut self, integer: Expr) -> Option<Expr> {
        (self.logic.free(integer).is_empty() && self.is_known(integer)).then_some(())?;
        let bounds = self.bounds;
        let model = Model::new(bounds.relations.iter().map(|bound| bound.lower.clone()).collect());
        let atoms: u64 = bounds.sizes.iter().copied().map(u64::from).sum();
        let tuples: u64 = model.relations.iter().map(|value| value.len() as u64).sum();
        let value = Evaluator::new(self.logic, bounds, &model, self.budget)
            .limited(LEAST_STEPS + PASSES * (atoms + tuples))
            .integer(integer);
        Some(self.logic.make(Node::Literal(value.ok()?.try_into().ok()?)))
    }

    /// Whether the expression reads only constant relations.
    fn is_known(&mut self, expr: Expr) -> bool {
        if let Some(&known) = self.known.get(&expr) {
            return known;
        }
        let known = match self.logic.node(expr) {
            Node::Relation(id) => self.bounds.relations[id.index()].constant().is_some(),
            node => node.operands().into_iter().all(|operand| self.is_known(operand)),
        };
        self.known.insert(expr, known);
        known
    }
}
