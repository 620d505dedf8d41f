//! Pushing what a formula requires down to the cells of the unknowns.
//!
//! A formula that must be true demands that some tuples be in its terms, or out of them. A term
//! passes a demand on to an operand wherever the other operand leaves no choice, and what arrives at
//! an unknown is forced. Leaving a demand out only wastes time: each formula is also evaluated.
//! Every function here gives `false` if it finds that the interval has no model.

use super::machine::{LOWER, Machine, SCRATCH, UPPER};
use super::{Id, Loop, Op};
use crate::logic::{Arithmetic, Comparison};
use crate::search::interval::Literal;
use crate::search::matrix::{self, Join, Shape, Words, block, combine};

/// The only item, if there is just one; `Err` if there is none.
fn only<T>(mut items: impl Iterator<Item = T>) -> Result<Option<T>, ()> {
    let first = items.next().ok_or(())?;
    Ok(items.next().is_none().then_some(first))
}

impl Machine<'_> {
    fn burn(&self) -> bool {
        self.fuel.replace(self.fuel.get().saturating_sub(1)) > 0
    }

    /// Requires a formula to have this truth.
    pub(super) fn require(&self, id: Id, truth: bool) -> bool {
        if !self.burn() {
            return self.is(id, truth, UPPER);
        }
        match self.program.steps[id].op {
            Op::Not(a) => self.require(a, !truth),
            Op::Junction(all, ref parts) if all == truth => {
                parts.iter().all(|&part| self.require(part, truth))
            }
            Op::Junction(_, ref parts) => {
                let possible = parts.iter().filter(|&&part| self.is(part, truth, UPPER));
                only(possible).is_ok_and(|last| last.is_none_or(|&part| self.require(part, truth)))
            }
            Op::Atoms(all, over, body) if all == truth => self.require_of_each(over, body, truth),
            Op::Atoms(_, over, body) => self.require_of_some(over, body, truth),
            _ if !self.is(id, truth, UPPER) => false,
            Op::Iff(a, b) => [(a, b), (b, a)].into_iter().all(|(known, rest)| {
                self.decided(known).is_none_or(|known| self.require(rest, known == truth))
            }),
            Op::Subset(a, b) if truth => self.require_subset(a, b),
            Op::Equal(a, b) if truth => self.require_subset(a, b) && self.require_subset(b, a),
            Op::Size(a, some, lone) if truth => {
                self.require_size(a, some.into(), if lone { 1 } else { i128::MAX })
            }
            Op::Size(a, true, false) => self.require_size(a, 0, 0),
            Op::Size(a, false, true) => self.require_size(a, 2, i128::MAX),
            Op::Compare(comparison, a, b) => {
                let (left, right) = (self.range(a), self.range(b));
                match (comparison, truth) {
                    (Comparison::Equal, true) => {
                        self.require_range(a, right) && self.require_range(b, left)
                    }
                    (Comparison::Equal, false) => true,
                    (Comparison::Less, true) => {
                        self.require_range(a, (left.0, right.1 - 1))
                            && self.require_range(b, (left.0 + 1, right.1))
                    }
                    (Comparison::Less, false) => {
                        self.require_range(a, (right.0, left.1))
                            && self.require_range(b, (right.0, left.1))
                    }
                }
            }
            _ => true,
        }
    }

    fn require_of_each(&self, over: Loop, body: Id, truth: bool) -> bool {
        let certain = self.term(over.domain, LOWER);
        self.atoms(self.term(over.domain, UPPER)).all(|atom| {
            self.bind(over.var, atom);
            match matrix::get(certain, atom) {
                true => self.require(body, truth),
                false => self.is(body, truth, UPPER) || self.demand_atom(over.domain, atom, false),
            }
        })
    }

    fn require_of_some(&self, over: Loop, body: Id, truth: bool) -> bool {
        let possible = self.atoms(self.term(over.domain, UPPER)).filter(|&atom| {
            self.bind(over.var, atom);
            self.is(body, truth, UPPER)
        });
        only(possible).is_ok_and(|last| {
            last.is_none_or(|atom| {
                self.bind(over.var, atom);
                self.require(body, truth) && self.demand_atom(over.domain, atom, true)
            })
        })
    }

    fn require_subset(&self, a: Id, b: Id) -> bool {
        self.demand(b, true, |wanted| matrix::copy(wanted, self.term(a, LOWER)))
            && self.demand(a, false, |wanted| {
                combine(wanted, self.term(a, UPPER), self.term(b, UPPER), |a, b| a & !b)
            })
    }

    fn require_size(&self, term: Id, least: i128, most: i128) -> bool {
        let (lower, upper) = (self.term(term, LOWER), self.term(term, UPPER));
        let open = |wanted: &Words| combine(wanted, upper, lower, |upper, lower| upper & !lower);
        (matrix::count(lower) as i128 != most || self.demand(term, false, open))
            && (matrix::count(upper) as i128 != least || self.demand(term, true, open))
    }

    fn require_range(&self, id: Id, (least, most): (i128, i128)) -> bool {
        let own = self.range(id);
        if least <= own.0 && own.1 <= most || !self.burn() {
            return true;
        }
        let (least, most) = (least.max(own.0), most.min(own.1));
        match self.program.steps[id].op {
            _ if least > most => false,
            Op::Count(term) => self.require_size(term, least, most),
            Op::Arithmetic(Arithmetic::Add, a, b) => {
                [(a, b), (b, a)].into_iter().all(|(part, rest)| {
                    let rest = self.range(rest);
                    self.require_range(part, (least - rest.1, most - rest.0))
                })
            }
            Op::Wrap(_, a)
                if self.range(a) == own && own.1 < self.program.steps[id].magnitude / 2 =>
            {
                self.require_range(a, (least, most))
            }
            _ => true,
        }
    }

    fn demand_atom(&self, set: Id, atom: usize, inside: bool) -> bool {
        self.demand(set, inside, |wanted| {
            matrix::clear(wanted);
            matrix::set(wanted, atom);
        })
    }

    /// Demands that the tuples that `choose` writes be `inside` the term, or outside it.
    #[inline]
    fn demand(&self, id: Id, inside: bool, choose: impl FnOnce(&Words)) -> bool {
        if matches!(self.program.steps[id].op, Op::Input) {
            return true;
        }
        let wanted = self.slot(id, SCRATCH);
        choose(wanted);
        if wanted.iter().all(|word| word.get() == 0) {
            return true;
        }
        let (lower, upper) = (self.term(id, LOWER), self.term(id, UPPER));
        if if inside {
            matrix::any(wanted, upper, |wanted, upper| wanted & !upper)
        } else {
            matrix::meets(wanted, lower)
        } {
            return false;
        }
        combine(wanted, wanted, upper, |wanted, upper| wanted & upper);
        combine(wanted, wanted, lower, |wanted, lower| wanted & !lower);
        wanted.iter().all(|word| word.get() == 0)
            || !self.burn()
            || self.pass_on(id, inside, wanted)
    }

    /// Passes on a demand on open tuples to a term's operands.
    fn pass_on(&self, id: Id, inside: bool, wanted: &Words) -> bool {
        let shape = self.program.steps[id].shape;
        let all = |to: Id, inside: bool| self.demand(to, inside, |out| matrix::copy(out, wanted));
        let unless_possible = |to: Id, inside: bool, other: Id| {
            self.demand(to, inside, |out| {
                combine(out, wanted, self.term(other, UPPER), |wanted, other| wanted & !other)
            })
        };
        let where_certain = |to: Id, inside: bool, other: Id| {
            self.demand(to, inside, |out| {
                combine(out, wanted, self.term(other, LOWER), |wanted, other| wanted & other)
            })
        };
        match (&self.program.steps[id].op, inside) {
            (&Op::Unknown(first), _) => {
                for (word, bits) in (first..).zip(wanted) {
                    let cells =
                        matrix::ones(bits.get()).map(|bit| Literal::new(word * 64 + bit, inside));
                    self.forced.borrow_mut().extend(cells);
                }
                true
            }
            (&Op::Union(a, b), false) | (&Op::Intersection(a, b), true) => {
                all(a, inside) && all(b, inside)
            }
            (&Op::Union(a, b), true) => unless_possible(a, true, b) && unless_possible(b, true, a),
            (&Op::Intersection(a, b), false) => {
                where_certain(a, false, b) && where_certain(b, false, a)
            }
            (&Op::Difference(a, b), true) => all(a, true) && all(b, false),
            (&Op::Difference(a, b), false) => {
                unless_possible(a, false, b) && where_certain(b, true, a)
            }
            (&Op::Product(a, b), _) => self.pass_through_product(a, b, inside, wanted),
            (&Op::Join(a, b, join), false) => self.keep_out_of_join(a, b, join, shape, wanted),
            (&Op::Join(a, b, join), true) => self.put_into_join(a, b, join, shape, wanted),
            (&Op::Permute(a, ref starts, column_step), _) => self.demand(a, inside, |out| {
                let source = self.program.steps[a].shape;
                matrix::clear(out);
                for (row, &start) in out.chunks_exact(source.stride).zip(starts) {
                    let columns = (0..source.width)
                        .filter(|column| matrix::get(wanted, start + column * column_step));
                    columns.for_each(|column| matrix::set(row, column));
                }
            }),
            (&Op::Closure(a, half), false) => {
                self.demand(a, false, |out| shortcuts(out, wanted, self.term(id, LOWER), half))
            }
            (&Op::Comprehension(ref loops, body), _) if loops.len() == 1 => {
                self.atoms(wanted).all(|atom| {
                    self.bind(loops[0].var, atom);
                    let certain = matrix::get(self.term(loops[0].domain, LOWER), atom);
                    !(inside || certain)
                        || self.require(body, inside)
                            && (certain || self.demand_atom(loops[0].domain, atom, true))
                })
            }
            (&Op::Choice(condition, a, b), _) => {
                self.decided(condition).is_none_or(|truth| all(if truth { a } else { b }, inside))
            }
            _ => true,
        }
    }

    fn pass_through_product(&self, a: Id, b: Id, inside: bool, wanted: &Words) -> bool {
        let (left, words) = (self.program.steps[a].shape, self.program.steps[b].words);
        let side = if inside { UPPER } else { LOWER };
        let (firsts, seconds) = (self.term(a, side), self.term(b, side));
        self.demand(a, inside, |out| {
            matrix::clear(out);
            (0..left.tuples())
                .filter(|&i| matrix::meets(block(wanted, i, words), seconds))
                .for_each(|i| matrix::set(out, left.bit(i)));
        }) && self.demand(b, inside, |out| {
            matrix::clear(out);
            left.each(firsts, |i| matrix::add(out, block(wanted, i, words)));
        })
    }

    /// A tuple stays out of a join only if no certain tuple of one side finds its partner.
    fn keep_out_of_join(&self, a: Id, b: Id, join: Join, shape: Shape, wanted: &Words) -> bool {
        let (left, right, middle) =
            (self.term(a, LOWER), self.term(b, LOWER), join.matched.words());
        self.demand(b, false, |out| {
            matrix::clear(out);
            match join.targets {
                Some(words) => (0..join.sources).for_each(|i| {
                    join.matched.each(block(left, i, middle), |j| {
                        matrix::add(block(out, j, words), block(wanted, i, words))
                    });
                }),
                None => shape.each(wanted, |i| matrix::add(out, block(left, i, middle))),
            }
        }) && self.demand(a, false, |out| {
            matrix::clear(out);
            match join.targets {
                Some(words) => (0..join.sources).for_each(|i| {
                    let barred = (0..join.matched.tuples()).filter(|&j| {
                        matrix::meets(block(right, j, words), block(wanted, i, words))
                    });
                    barred.for_each(|j| matrix::set(block(out, i, middle), join.matched.bit(j)));
                }),
                None => shape.each(wanted, |i| matrix::copy(block(out, i, middle), right)),
            }
        })
    }

    /// A tuple that has just one way into a join needs both halves of that way.
    fn put_into_join(&self, a: Id, b: Id, join: Join, shape: Shape, wanted: &Words) -> bool {
        let (left, right, middle) =
            (self.term(a, UPPER), self.term(b, UPPER), join.matched.words());
        // Calls back with the bit in `a` and the bit in `b` of each such way.
        let each_way = |visit: &dyn Fn(usize, usize)| match join.targets {
            Some(words) => {
                for (position, word) in wanted.iter().enumerate() {
                    let (i, offset) = (position / words, position % words * 64);
                    for k in matrix::ones(word.get()).map(|bit| offset + bit) {
                        let (mut ways, mut last) = (0, 0);
                        join.matched.each(block(left, i, middle), |j| {
                            if matrix::get(block(right, j, words), k) {
                                (ways, last) = (ways + 1, j);
                            }
                        });
                        if ways == 1 {
                            visit(i * middle * 64 + join.matched.bit(last), last * words * 64 + k);
                        }
                    }
                }
            }
            None => shape.each(wanted, |i| {
                let shared =
                    block(left, i, middle).iter().zip(right).map(|(a, b)| a.get() & b.get());
                let ways = shared
                    .enumerate()
                    .flat_map(|(word, bits)| matrix::ones(bits).map(move |bit| word * 64 + bit));
                if let Ok(Some(j)) = only(ways) {
                    visit(i * middle * 64 + j, j);
                }
            }),
        };
        [(a, true), (b, false)].into_iter().all(|(to, first)| {
            self.demand(to, true, |out| {
                matrix::clear(out);
                each_way(&|in_a, in_b| matrix::set(out, if first { in_a } else { in_b }));
            })
        })
    }
}

/// The steps that would, with the `paths` that are certain, join a `barred` pair.
fn shortcuts(out: &Words, barred: &Words, paths: &Words, half: Shape) {
    let (size, words) = (half.tuples(), half.words());
    matrix::copy(out, barred);
    for from in 0..size {
        half.each(block(paths, from, words), |via| {
            matrix::add(block(out, via, words), block(barred, from, words))
        });
    }
    for row in out.chunks_exact(words.max(1)) {
        (0..size)
            .filter(|&to| matrix::meets(block(paths, to, words), row))
            .for_each(|to| matrix::set(row, half.bit(to)));
    }
}
