//! A tuple of single atoms is looked up column by column.
//!
//! `a.f -> b.g in R` has a cell for each pair of values as it stands. If `a.f` has at most one atom,
//! it says `no a.f or b.g in a.f.R`, whose row of `R` is shared by all `b`.

use super::negations::Rewriter;
use crate::logic::{Expr, Node};

impl Rewriter<'_> {
    /// The inclusion with its first column looked up, if that is a function's value.
    pub(super) fn look_up(&mut self, tuple: Expr, whole: Expr) -> Option<Expr> {
        let (first, rest) = self.split_first(tuple)?;
        // A row of any other term could cost more to write out than the product.
        let is_stored =
            matches!(self.logic.node(whole), Node::Relation(_) | Node::Join(..) | Node::Closure(_));
        let is_value = matches!(self.logic.node(first), Node::Join(..))
            && self.logic.arity(first) == 1
            && self.functions.has((self.logic, self.bounds), first, &|_| false);
        (is_stored && is_value).then(|| {
            let (absent, row) = (self.logic.no(first), self.logic.join(first, whole));
            let within = self.make(Node::Subset(rest, row));
            self.logic.or([absent, within])
        })
    }

    /// The first factor of a product, and the product of the others.
    fn split_first(&mut self, product: Expr) -> Option<(Expr, Expr)> {
        let Node::Product(a, b) = *self.logic.node(product) else { return None };
        Some(match self.split_first(a) {
            Some((first, middle)) => (first, self.logic.make(Node::Product(middle, b))),
            None => (a, b),
        })
    }
}
