//! The sum of an integer, and the comparisons that have a better encoding than that of their sums.

use std::rc::Rc;

use super::Translator;
use crate::budget::Stop;
use crate::logic::{Comparison, Expr, Node, WeightId};
use crate::sat::circuit::{Lit, Lits};
use crate::sat::matrix::Matrix;
use crate::sat::number::Number;

/// A count that can wrap more often is compared in binary: each lap takes a deeper totalizer.
const MAX_LAPS: i128 = 2;

impl Translator<'_> {
    /// That a set of at most one atom equals the atom of a computed integer, digit by digit; `None`
    /// if the terms are not of these kinds.
    pub(super) fn has_value(&mut self, set: Expr, atom: Expr) -> Result<Option<Lit>, Stop> {
        let Node::AtomsOf(table, _, integer) = *self.logic.node(atom) else { return Ok(None) };
        let number = self.integer(integer)?;
        let weights = self.bounds.weights[table.index()].iter().flatten();
        let within = weights.filter(|&&weight| (number.low..=number.high).contains(&weight.into()));
        let has_every_atom = within.count() as i128 > number.high - number.low;
        if number.low == number.high
            || !has_every_atom
            || !self.is_function(atom)
            || !self.is_function(set)
        {
            return Ok(None);
        }
        let cells = self.term(set)?;
        let cases = self.weighed(table, &cells);
        let (some, value) =
            (self.circuit.any(cases.iter().map(|case| case.0)), self.circuit.one_of(&cases)?);
        let same = self.circuit.equal(&value, &number)?;
        Ok(Some(self.circuit.and(some, same)))
    }

    /// The cells whose atoms have a weight, with that weight.
    fn weighed(&self, table: WeightId, set: &Matrix) -> Vec<(Lit, i128)> {
        let weights = &self.bounds.weights[table.index()];
        set.cells()
            .filter_map(|(atom, lit)| Some((lit, (*weights.get(atom as usize)?)?.into())))
            .collect()
    }

    /// A comparison of a literal with a count that may wrap around a few times, as ranges of the
    /// count itself. That keeps it unary, where wrapping would take adders.
    pub(super) fn compare_wrapped_count(
        &mut self,
        comparison: Comparison,
        a: Expr,
        b: Expr,
    ) -> Result<Option<Lit>, Stop> {
        let (bits, count, literal, is_left) = match (self.logic.node(a), self.logic.node(b)) {
            (&Node::Wrap(bits, count), &Node::Literal(literal)) => (bits, count, literal, true),
            (&Node::Literal(literal), &Node::Wrap(bits, count)) => (bits, count, literal, false),
            _ => return Ok(None),
        };
        if bits == 0 || self.is_rival || !matches!(self.logic.node(count), Node::Count(_)) {
            return Ok(None);
        }
        let (count, half, literal) =
            (self.integer(count)?, 1i128 << (bits - 1), i128::from(literal));
        let laps = (count.high + half) / (2 * half);
        if laps == 0 || laps > MAX_LAPS {
            return Ok(None);
        }
        let wanted = match (comparison, is_left) {
            (Comparison::Equal, _) => literal..literal + 1,
            (Comparison::Less, true) => -half..literal,
            (Comparison::Less, false) => literal + 1..half,
        };
        let mut ways = Lits::new();
        for shift in (0..=laps).map(|lap| 2 * half * lap) {
            let [start, end] = [wanted.start.max(-half), wanted.end.min(half)]
                .map(|at| Number::constant(at + shift));
            let (early, within) =
                (self.circuit.less(&count, &start)?, self.circuit.less(&count, &end)?);
            ways.push(self.circuit.and(!early, within));
        }
        Ok(Some(self.circuit.any(ways)))
    }

    pub fn integer(&mut self, integer: Expr) -> Result<Rc<Number>, Stop> {
        let translate = |this: &mut Self, node: &Node| this.new_integer(node).map(Rc::new);
        self.remembered(integer, |memo| &mut memo.integers, translate)
    }

    fn new_integer(&mut self, node: &Node) -> Result<Number, Stop> {
        match *node {
            Node::Literal(value) => Ok(Number::constant(value.into())),
            Node::Count(a) if self.is_function(a) => {
                let (cells, width) = (self.term(a)?, self.packing.width(1));
                let rows = cells.keys().chunk_by(|a, b| a >> width == b >> width);
                let has = |row: &[_]| {
                    self.circuit.any(cells.row(row[0] >> width, width).map(|cell| cell.1))
                };
                Number::weighted(rows.map(has).map(|lit| (lit, 1)))
            }
            Node::Count(a) => Number::weighted(self.term(a)?.lits().map(|lit| (lit, 1))),
            Node::Weigh(table, a) => {
                let set = self.term(a)?;
                let cases = self.weighed(table, &set);
                match cases.len() > 1 && self.is_function(a) {
                    true => self.circuit.one_of(&cases),
                    false => Number::weighted(cases),
                }
            }
            Node::Sum(binder, body) => {
                let mut parts = Vec::new();
                for (atom, member) in self.term(binder.domain)?.cells() {
                    self.bind_atom(binder.var, atom);
                    let part = self.integer(body)?;
                    parts.push(self.circuit.guarded(member, &part)?);
                }
                Number::sum(&parts.iter().collect::<Vec<_>>())
            }
            Node::Arithmetic(operation, a, b) => {
                let (a, b) = (self.integer(a)?, self.integer(b)?);
                self.circuit.apply(operation, &a, &b)
            }
            Node::Wrap(width, a) => {
                let number = self.integer(a)?;
                self.circuit.wrapped(&number, width)
            }
            Node::IfThenElse(condition, a, b) => {
                let (condition, a, b) =
                    (self.formula(condition)?, self.integer(a)?, self.integer(b)?);
                self.circuit.choose(condition, &a, &b)
            }
            _ => unreachable!("{node:?} is no integer"),
        }
    }
}
