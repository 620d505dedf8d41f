//! The least and the greatest value of a term over an interval.

use super::machine::{LOWER, Machine, Side};
use super::{Id, Loop, Op};
use crate::search::matrix::{self, Words, block, combine};

impl Machine<'_> {
    /// One side of a term.
    #[inline(always)]
    pub(super) fn term(&self, id: Id, side: Side) -> &Words {
        if self.refresh(id, side) {
            self.compute_term(id, side);
        }
        self.slot(id, side)
    }

    fn compute_term(&self, id: Id, side: Side) {
        let (step, out) = (&self.program.steps[id], self.slot(id, side));
        match step.op {
            Op::Union(a, b) => combine(out, self.term(a, side), self.term(b, side), |a, b| a | b),
            Op::Intersection(a, b) => {
                combine(out, self.term(a, side), self.term(b, side), |a, b| a & b)
            }
            Op::Difference(a, b) => {
                combine(out, self.term(a, side), self.term(b, side ^ self.top), |a, b| a & !b)
            }
            Op::Product(a, b) => {
                let (left, right) = (self.term(a, side), self.term(b, side));
                matrix::clear(out);
                self.program.steps[a]
                    .shape
                    .each(left, |i| matrix::copy(block(out, i, right.len()), right));
            }
            Op::Join(a, b, join) => {
                join.apply(out, step.shape, self.term(a, side), self.term(b, side))
            }
            Op::Permute(a, ref starts, column_step) => {
                let rows = self.term(a, side).chunks_exact(self.program.steps[a].shape.stride);
                matrix::clear(out);
                for (row, &start) in rows.zip(starts) {
                    for (position, word) in row.iter().enumerate() {
                        matrix::ones(word.get()).for_each(|bit| {
                            matrix::set(out, start + (position * 64 + bit) * column_step)
                        });
                    }
                }
            }
            Op::Closure(a, half) => {
                matrix::copy(out, self.term(a, side));
                matrix::close(out, half);
            }
            Op::Comprehension(ref loops, body) => {
                matrix::clear(out);
                self.each_binding(loops, side, 0, &mut |index| {
                    if self.holds(body, side) {
                        matrix::set(out, step.shape.bit(index));
                    }
                });
            }
            Op::AtomsOf(table, integer) => {
                let (least, most) = self.range(integer);
                matrix::clear(out);
                for (atom, weight) in self.program.weights[table].iter().enumerate() {
                    if weight.is_some_and(|weight| (least..=most).contains(&weight.into()))
                        && (side != LOWER || least == most)
                    {
                        matrix::set(out, atom);
                    }
                }
            }
            Op::Choice(condition, a, b) => match self.decided(condition) {
                Some(truth) => matrix::copy(out, self.term(if truth { a } else { b }, side)),
                None => combine(out, self.term(a, side), self.term(b, side), |a, b| {
                    if side == LOWER { a & b } else { a | b }
                }),
            },
            ref other => unreachable!("{other:?} is not computed as a term"),
        }
    }

    /// Binds the variables to each tuple within one side of their domains, and gives its index.
    fn each_binding(
        &self,
        loops: &[Loop],
        side: Side,
        prefix: usize,
        visit: &mut impl FnMut(usize),
    ) {
        let Some((first, rest)) = loops.split_first() else { return visit(prefix) };
        for atom in self.atoms(self.term(first.domain, side)) {
            self.bind(first.var, atom);
            self.each_binding(
                rest,
                side,
                prefix * self.program.steps[first.var].shape.width + atom,
                visit,
            );
        }
    }
}
