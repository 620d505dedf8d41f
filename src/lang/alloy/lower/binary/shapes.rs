//! The columns in which the tuples of a term may have integers.

use smallvec::{SmallVec, smallvec};

use super::{Built, Rewriter, StandIn, refusal};
use crate::logic::{Expr, Node};

/// The most shapes of a term. Each column that may hold any atom doubles them.
const MAX_SHAPES: usize = 64;

/// A bit for each column that has an integer, the first column lowest.
pub(super) type Shape = u64;

/// Every shape that a tuple of a term may have, and perhaps more.
#[derive(Clone)]
pub(super) struct Shapes(pub SmallVec<[Shape; 2]>);

impl Shapes {
    pub fn has(&self, shape: Shape) -> bool {
        self.0.contains(&shape)
    }

    fn pairs(&self, other: &Shapes, combine: impl Fn(Shape, Shape) -> Option<Shape>) -> Shapes {
        let pairs = self.0.iter().flat_map(|&a| other.0.iter().map(move |&b| (a, b)));
        Shapes(pairs.filter_map(|(a, b)| combine(a, b)).collect())
    }
}

impl Rewriter<'_> {
    pub(super) fn has_integers(&mut self, term: Expr) -> Built<bool> {
        Ok(self.shapes(term)?.0.iter().any(|&shape| shape != 0))
    }

    pub(super) fn shapes(&mut self, term: Expr) -> Built<Shapes> {
        if let Some(known) = self.shapes.get(&term) {
            return Ok(known.clone());
        }
        let mut shapes = self.new_shapes(term)?;
        shapes.0.sort_unstable();
        shapes.0.dedup();
        if shapes.0.len() > MAX_SHAPES || self.logic.arity(term) > 32 {
            return refusal("a term with so many columns");
        }
        self.shapes.insert(term, shapes.clone());
        Ok(shapes)
    }

    fn new_shapes(&mut self, term: Expr) -> Built<Shapes> {
        let arity = |this: &Self, part| this.logic.arity(part);
        Ok(match self.logic.node(term).clone() {
            Node::Relation(id) => Shapes(smallvec![match self.stand_ins.get(&id) {
                None => 0,
                Some(StandIn::Integers) => 1,
                Some(StandIn::Successor) => 0b11,
                Some(StandIn::Field(_)) => 1 << (arity(self, term) - 1),
                Some(StandIn::Indices) => return refusal("sequences"),
            }]),
            // A variable that holds an integer is replaced before its scope is looked at.
            Node::Var(_) => Shapes(smallvec![0]),
            Node::Empty(_) => Shapes(smallvec![]),
            Node::Univ(_) => Shapes(smallvec![0, 1]),
            Node::Iden(_) => Shapes(smallvec![0, 0b11]),
            Node::AtomsOf(..) => Shapes(smallvec![1]),
            Node::Union(a, b) | Node::IfThenElse(_, a, b) => {
                Shapes(self.shapes(a)?.0.into_iter().chain(self.shapes(b)?.0).collect())
            }
            Node::Intersection(a, b) => {
                self.shapes(a)?.pairs(&self.shapes(b)?, |a, b| (a == b).then_some(a))
            }
            Node::Difference(a, _) => self.shapes(a)?,
            Node::Restrict(a, column, set) => self
                .shapes(a)?
                .pairs(&self.shapes(set)?, |a, b| (a >> column & 1 == b).then_some(a)),
            Node::Product(a, b) => {
                let front = arity(self, a);
                self.shapes(a)?.pairs(&self.shapes(b)?, |a, b| Some(a | b << front))
            }
            Node::Join(a, b, _) => {
                let front = arity(self, a) - 1;
                let joined = |a: Shape, b: Shape| {
                    (a >> front == b & 1).then_some(a & !(1 << front) | b >> 1 << front)
                };
                self.shapes(a)?.pairs(&self.shapes(b)?, joined)
            }
            Node::Permute(a, order) => {
                let moved = |shape: Shape| {
                    (0..).zip(&order).map(|(to, from)| (shape >> from & 1) << to).sum()
                };
                Shapes(self.shapes(a)?.0.into_iter().map(moved).collect())
            }
            Node::Closure(a) if self.has_integers(a)? && self.direction(a).is_none() => {
                return refusal("the closure of a relation with integers");
            }
            Node::Closure(a) => self.shapes(a)?,
            Node::Comprehension(binders, _) => {
                let mut shapes = Shapes(smallvec![0]);
                for (column, binder) in binders.iter().enumerate() {
                    let uses = |at: usize| self.logic.mentions(binder.domain, binders[at].var);
                    let on_integer =
                        (0..column).any(|at| uses(at) && shapes.0.iter().any(|s| s >> at & 1 == 1));
                    let own = if on_integer {
                        Shapes(smallvec![0, 1])
                    } else {
                        self.shapes(binder.domain)?
                    };
                    shapes = shapes.pairs(&own, |a, b| Some(a | b << column));
                }
                shapes
            }
            node => unreachable!("{node:?} is no term"),
        })
    }

    /// Whether the term leads up, if it is the successor on the integers or its converse.
    pub(super) fn direction(&self, term: Expr) -> Option<bool> {
        match *self.logic.node(term) {
            Node::Relation(id) => {
                matches!(self.stand_ins.get(&id), Some(StandIn::Successor)).then_some(true)
            }
            Node::Permute(inner, _) => self.direction(inner).map(|up| !up),
            _ => None,
        }
    }
}
