//! Whether a formula must hold, or may hold, over an interval.

use super::machine::{LOWER, Machine, Side, UPPER};
use super::{Id, Op};
use crate::logic::Comparison;
use crate::search::matrix::{self, Words};

impl Machine<'_> {
    /// One side of a formula.
    #[inline]
    pub(super) fn holds(&self, id: Id, side: Side) -> bool {
        let truth = &self.slot(id, side)[0];
        if self.refresh(id, side) {
            truth.set(self.compute_formula(id, side).into());
        }
        truth.get() != 0
    }

    /// One side of "the formula has this truth".
    #[inline]
    pub(super) fn is(&self, id: Id, truth: bool, side: Side) -> bool {
        if truth { self.holds(id, side) } else { !self.holds(id, side ^ self.top) }
    }

    /// The truth of a formula, if it is the same all over the interval.
    pub(super) fn decided(&self, id: Id) -> Option<bool> {
        [true, false].into_iter().find(|&truth| self.is(id, truth, LOWER))
    }

    fn compute_formula(&self, id: Id, side: Side) -> bool {
        let other = side ^ self.top;
        let within =
            |a: Id, b: Id| !matrix::any(self.term(a, other), self.term(b, side), |a, b| a & !b);
        match self.program.steps[id].op {
            Op::Not(a) => !self.holds(a, other),
            Op::Junction(all, ref parts) => {
                parts.iter().all(|&part| self.holds(part, side) == all) == all
            }
            Op::Iff(a, b) => [true, false]
                .into_iter()
                .any(|truth| self.is(a, truth, side) && self.is(b, truth, side)),
            Op::Subset(a, b) => within(a, b),
            Op::Equal(a, b) => within(a, b) && within(b, a),
            Op::Size(a, some, lone) => {
                let occupied = |tuples: &Words| tuples.iter().any(|word| word.get() != 0);
                (!some || occupied(self.term(a, side)))
                    && (!lone || matrix::count(self.term(a, other)) <= 1)
            }
            Op::Compare(comparison, a, b) => match (comparison, side, self.range(a), self.range(b))
            {
                (Comparison::Less, LOWER, a, b) => a.1 < b.0,
                (Comparison::Less, _, a, b) => a.0 < b.1,
                (Comparison::Equal, LOWER, a, b) => a.0 == b.1 && a.1 == b.0,
                (Comparison::Equal, _, a, b) => a.0 <= b.1 && b.0 <= a.1,
            },
            Op::Atoms(all, over, body) => {
                let mut atoms = self.atoms(self.term(over.domain, if all { other } else { side }));
                let agrees = |atom| {
                    self.bind(over.var, atom);
                    self.holds(body, side) == all
                };
                atoms.all(agrees) == all
            }
            Op::Subsets(all, over, body) => {
                let side = if all { other } else { side };
                matrix::copy(self.slot(over.var, UPPER), self.term(over.domain, side));
                matrix::clear(self.slot(over.var, LOWER));
                self.some_subset(over.var, body, !all, side) != all
            }
            ref other => unreachable!("{other:?} is no formula"),
        }
    }

    /// One side of "some value between the variable's bounds gives the body this truth".
    ///
    /// It is a search of its own, pruned in the same way as the outer one.
    fn some_subset(&self, var: Id, body: Id, truth: bool, side: Side) -> bool {
        self.outdate(var);
        let (lower, upper) = (self.slot(var, LOWER), self.slot(var, UPPER));
        let open = lower.iter().zip(upper).map(|(lower, upper)| upper.get() & !lower.get());
        let Some((word, bits)) = open.enumerate().find(|&(_, bits)| bits != 0) else {
            return self.is(body, truth, side);
        };
        if self.budget.poll().is_err() || !self.is(body, truth, UPPER) {
            return false;
        }
        let bit = word * 64 + bits.trailing_zeros() as usize;
        matrix::set(lower, bit);
        let found = self.some_subset(var, body, truth, side);
        matrix::unset(lower, bit);
        matrix::unset(upper, bit);
        let found = found || self.some_subset(var, body, truth, side);
        matrix::set(upper, bit);
        found
    }
}
