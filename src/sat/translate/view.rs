//! Terms that are asked about one tuple at a time, so that products are never written out.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Translator;
use crate::budget::Stop;
use crate::logic::{Expr, Node};
use crate::sat::circuit::{Circuit, Lit};
use crate::sat::matrix::{Key, Matrix, Packing, split};

/// A view is a tree, where terms are shared; a larger one is written out instead.
const MAX_VIEW: u8 = 200;

/// A term whose products, universes and identities are kept as they are written.
pub(super) enum View {
    Cells(Rc<Matrix>),
    /// With the number of atoms.
    Univ(u32),
    Iden(u32),
    /// With the bits of the right operand's keys.
    Product(Box<[View; 2]>, usize),
    Union(Box<[View; 2]>),
    Intersection(Box<[View; 2]>),
    Difference(Box<[View; 2]>),
    Choice(Lit, Box<[View; 2]>),
    /// With the number of columns after the restricted one.
    Restrict(Box<[View; 2]>, usize),
    /// With the order that takes a tuple back to the operand's.
    Permute(Box<View>, SmallVec<[u8; 8]>),
}

impl View {
    /// At least the number of cells, saturating.
    pub fn size(&self) -> u64 {
        match self {
            View::Cells(matrix) => matrix.len() as u64,
            View::Univ(atoms) | View::Iden(atoms) => u64::from(*atoms),
            View::Product(parts, _) => parts[0].size().saturating_mul(parts[1].size()),
            View::Union(parts) | View::Choice(_, parts) => {
                parts[0].size().saturating_add(parts[1].size())
            }
            View::Intersection(parts) => parts[0].size().min(parts[1].size()),
            View::Difference(parts) | View::Restrict(parts, _) => parts[0].size(),
            View::Permute(operand, _) => operand.size(),
        }
    }

    /// Whether the term has a tuple.
    pub fn get(&self, key: Key, packing: Packing, circuit: &mut Circuit) -> Lit {
        let mut both = |parts: &[View; 2], keys: (Key, Key), signs: [bool; 2]| {
            let first = parts[0].get(keys.0, packing, circuit).signed(signs[0]);
            if first == Lit::FALSE {
                return first;
            }
            let second = parts[1].get(keys.1, packing, circuit).signed(signs[1]);
            circuit.and(first, second)
        };
        match self {
            View::Cells(matrix) => matrix.get(key),
            View::Univ(_) => Lit::TRUE,
            View::Iden(_) => Lit::constant(packing.atom(key, 2, 0) == packing.atom(key, 2, 1)),
            View::Product(parts, width) => both(parts, split(key, *width), [true, true]),
            View::Union(parts) => !both(parts, (key, key), [false, false]),
            View::Intersection(parts) => both(parts, (key, key), [true, true]),
            View::Difference(parts) => both(parts, (key, key), [true, false]),
            View::Restrict(parts, after) => {
                both(parts, (key, packing.atom(key, after + 1, 0).into()), [true, true])
            }
            View::Choice(condition, parts) => {
                let [then, otherwise] =
                    parts.each_ref().map(|part| part.get(key, packing, circuit));
                circuit.ite(*condition, then, otherwise)
            }
            View::Permute(operand, back) => {
                operand.get(packing.permute(key, back), packing, circuit)
            }
        }
    }
}

impl Translator<'_> {
    /// See [`Profile::view_size`](super::Profile::view_size); those of the operands are known.
    pub(super) fn view_size(&self, node: &Node) -> u8 {
        let size = |expr: Expr| self.profiles[expr.index()].view_size;
        let total = match *node {
            Node::Univ(_) | Node::Iden(_) => 1,
            Node::Product(a, b) => size(a).saturating_add(size(b)).saturating_add(1),
            Node::Union(a, b)
            | Node::Intersection(a, b)
            | Node::Difference(a, b)
            | Node::Restrict(a, _, b)
            | Node::IfThenElse(_, a, b)
                if size(a).max(size(b)) > 0 =>
            {
                size(a).saturating_add(size(b)).saturating_add(1)
            }
            Node::Permute(a, _) if size(a) > 0 => size(a) + 1,
            _ => 0,
        };
        if total > MAX_VIEW { 0 } else { total }
    }

    pub(super) fn view(&mut self, term: Expr) -> Result<View, Stop> {
        if self.profiles[term.index()].view_size == 0 {
            return Ok(View::Cells(self.term(term)?));
        }
        let (logic, packing) = (self.logic, self.packing);
        Ok(match *logic.node(term) {
            Node::Univ(sort) => View::Univ(self.bounds.sizes[sort.index()]),
            Node::Iden(sort) => View::Iden(self.bounds.sizes[sort.index()]),
            Node::Product(a, b) => View::Product(self.views(a, b)?, packing.width(logic.arity(b))),
            Node::Union(a, b) => View::Union(self.views(a, b)?),
            Node::Intersection(a, b) => View::Intersection(self.views(a, b)?),
            Node::Difference(a, b) => View::Difference(self.views(a, b)?),
            Node::Restrict(a, column, b) => {
                View::Restrict(self.views(a, b)?, logic.arity(a) - 1 - usize::from(column))
            }
            Node::IfThenElse(condition, a, b) => {
                View::Choice(self.formula(condition)?, self.views(a, b)?)
            }
            Node::Permute(a, ref order) => {
                let mut back = order.clone();
                (0..).zip(order).for_each(|(to, &from)| back[usize::from(from)] = to);
                View::Permute(Box::new(self.view(a)?), back)
            }
            _ => unreachable!("no other term has a view"),
        })
    }

    fn views(&mut self, a: Expr, b: Expr) -> Result<Box<[View; 2]>, Stop> {
        Ok(Box::new([self.view(a)?, self.view(b)?]))
    }

    /// The cells that the view has (`inside`) or lacks.
    pub(super) fn filter(
        &mut self,
        cells: &Matrix,
        view: &View,
        inside: bool,
    ) -> Result<Matrix, Stop> {
        let mut kept = Matrix::default();
        for (key, lit) in cells.cells() {
            self.budget.poll()?;
            let member = view.get(key, self.packing, &mut self.circuit);
            kept.push(key, self.circuit.and(lit, member.signed(inside)));
        }
        Ok(kept)
    }
}
