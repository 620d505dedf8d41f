//! The range of an integer over an interval.

use super::machine::{LOWER, Machine};
use super::{Id, Op, Program};
use crate::budget::Stop;
use crate::logic::{Arithmetic, wrap};
use crate::search::matrix;

type Range = (i128, i128);

impl Program {
    /// A bound on the size of an integer step's values, so that evaluating it cannot overflow.
    pub(super) fn magnitude(&self, op: &Op) -> Result<i128, Stop> {
        let of = |id: Id| self.steps[id].magnitude;
        let magnitude = match *op {
            Op::Literal(value) => Some(i128::from(value).abs()),
            Op::Count(term) => Some(self.steps[term].shape.tuples() as i128),
            Op::Weigh(table, _) => Some(
                self.weights[table].iter().flatten().map(|&weight| i128::from(weight).abs()).sum(),
            ),
            Op::Sum(over, body) => of(body).checked_mul(self.steps[over.var].shape.width as i128),
            Op::Arithmetic(operation @ (Arithmetic::Multiply | Arithmetic::ShiftLeft), a, b) => {
                operation.apply(of(a), of(b))
            }
            Op::Arithmetic(_, a, b) | Op::Choice(_, a, b) => Some(of(a) + of(b) + 1),
            Op::Wrap(width, _) => Some(1 << width),
            ref other => unreachable!("{other:?} is no integer"),
        };
        let fitting = magnitude.filter(|&magnitude| magnitude < 1 << 124);
        fitting.ok_or_else(|| {
            Stop::Limit("an integer may pass the search engine's limit of 124 bits".into())
        })
    }
}

impl Machine<'_> {
    /// Bounds on an integer, which meet once its relations are decided.
    #[inline]
    pub(super) fn range(&self, id: Id) -> Range {
        if self.refresh(id, LOWER) {
            self.ranges[id].set(self.compute_range(id));
        }
        self.ranges[id].get()
    }

    fn compute_range(&self, id: Id) -> Range {
        let step = &self.program.steps[id];
        match step.op {
            Op::Literal(value) => (value.into(), value.into()),
            Op::Count(term) => {
                [LOWER, self.top].map(|side| matrix::count(self.term(term, side)) as i128).into()
            }
            Op::Weigh(table, set) => self
                .sum(set, |atom| [self.program.weights[table][atom].unwrap_or(0).into(); 2].into()),
            Op::Sum(over, body) => self.sum(over.domain, |atom| {
                self.bind(over.var, atom);
                self.range(body)
            }),
            Op::Arithmetic(operation, a, b) => {
                let (a, b) = (self.range(a), self.range(b));
                let monotone = matches!(
                    operation,
                    Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply
                );
                if !monotone && (a.0 != a.1 || b.0 != b.1) {
                    return (-step.magnitude, step.magnitude);
                }
                let corners = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)];
                let values =
                    corners.map(|(a, b)| operation.apply(a, b).expect("its magnitude was bounded"));
                values
                    .into_iter()
                    .fold((values[0], values[0]), |range, value| hull(range, (value, value)))
            }
            Op::Wrap(width, a) => {
                let (least, most) = self.range(a);
                let wrapped = (wrap(least, width), wrap(most, width));
                if wrapped.1 - wrapped.0 == most - least {
                    wrapped
                } else {
                    (-step.magnitude / 2, step.magnitude / 2)
                }
            }
            Op::Choice(condition, a, b) => match self.decided(condition) {
                Some(truth) => self.range(if truth { a } else { b }),
                None => hull(self.range(a), self.range(b)),
            },
            ref other => unreachable!("{other:?} is no integer"),
        }
    }

    /// The range of a sum over a set; an atom that may be missing may add 0.
    fn sum(&self, set: Id, addend: impl Fn(usize) -> Range) -> Range {
        let certain = self.term(set, LOWER);
        self.atoms(self.term(set, self.top)).fold((0, 0), |sum, atom| {
            let more =
                if matrix::get(certain, atom) { addend(atom) } else { hull(addend(atom), (0, 0)) };
            (sum.0 + more.0, sum.1 + more.1)
        })
    }
}

fn hull(a: Range, b: Range) -> Range {
    (a.0.min(b.0), a.1.max(b.1))
}
