//! Alloy's integers, which are atoms and wrap around.
//!
//! Every integer expression lowers to the set of its one atom. Where that set is then used as a
//! number, the conversion is peeled off again, so arithmetic never goes through atoms.

use smallvec::smallvec;

use super::{ATOMS, Lowering, Value};
use crate::lang::alloy::program::{Op, Term};
use crate::lang::alloy::syntax::{Binary, Binder, Unary};
use crate::logic::{Arithmetic, Comparison, Expr, Logic, Node, TupleSet, WeightId, wrap};

const VALUES: WeightId = WeightId(0);

/// The integer whose atom the set is made to be.
fn peeled(logic: &Logic, set: Expr) -> Option<Expr> {
    if let Node::AtomsOf(_, _, integer) = *logic.node(set) { Some(integer) } else { None }
}

/// That two sets are equal, if both are made from integers.
pub(super) fn same(logic: &mut Logic, a: Expr, b: Expr) -> Option<Expr> {
    let (a, b) = (peeled(logic, a)?, peeled(logic, b)?);
    Some(logic.make(Node::Compare(Comparison::Equal, a, b)))
}

/// One of two terms, formulas or integers.
pub(super) fn choose(logic: &mut Logic, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let (Some(a), Some(b)) = (peeled(logic, then), peeled(logic, otherwise)) else {
        return logic.make(Node::IfThenElse(condition, then, otherwise));
    };
    let chosen = logic.make(Node::IfThenElse(condition, a, b));
    logic.make(Node::AtomsOf(VALUES, ATOMS, chosen))
}

impl Lowering<'_> {
    /// With no `Int` atoms at all, numbers get the bits to count any set, as in Alloy.
    fn width(&self) -> u8 {
        match self.plan.width {
            0 => (self.universe.size().max(1) + 1).next_power_of_two().ilog2() as u8 + 1,
            width => width,
        }
    }

    pub(super) fn greatest(&self) -> i64 {
        (1 << self.plan.width >> 1) - 1
    }

    /// Whether `zero - past` is Alloy's old way to write the least integer, such as `0-8`.
    pub(super) fn spells_least(&self, zero: &Term, past: &Term) -> bool {
        matches!((&zero.op, &past.op), (Op::Number(0), &Op::Number(n)) if n == self.greatest() + 1)
    }

    /// Whether Alloy holds the term as a number rather than a set. If the first branch of a
    /// conditional is one, the second is summed.
    pub(super) fn is_numeric(&self, term: &Term) -> bool {
        match term.op {
            Op::Unary(Unary::Count) | Op::Bind(Binder::Sum, _) => true,
            Op::Binary(Binary::Arithmetic(_) | Binary::ShiftUnsigned) => true,
            Op::IfElse | Op::Let(_) => self.is_numeric(&term.operands[1]),
            Op::Local(local) => self.numeric[local.0],
            _ => false,
        }
    }

    fn wrapped(&mut self, integer: &Value) -> Value {
        if !self.wrapping {
            return integer.clone();
        }
        let width = self.width();
        let fits = |value: i64| wrap(value.into(), width) == i128::from(value);
        self.may_wrap |= !integer.iter().all(|&one| self.logic.literal(one).is_some_and(fits));
        self.unary(|integer| Node::Wrap(width, integer), integer)
    }

    pub(super) fn atom(&mut self, integer: &Value) -> Value {
        self.unary(|integer| Node::AtomsOf(VALUES, ATOMS, integer), integer)
    }

    pub(super) fn wrapped_atom(&mut self, integer: &Value) -> Value {
        let wrapped = self.wrapped(integer);
        self.atom(&wrapped)
    }

    pub(super) fn number(&mut self, value: i64) -> Value {
        let literal = self.fixed(Node::Literal(value));
        self.wrapped_atom(&literal)
    }

    /// The sum of a set's integers.
    pub(super) fn integer(&mut self, set: &Value) -> Value {
        let each = set.iter().map(|&set| {
            if let Some(integer) = peeled(&self.logic, set) {
                return integer;
            }
            let total = self.fixed(Node::Weigh(VALUES, set));
            match self.logic.node(set) {
                Node::Var(var) if self.scalars.contains(var) => total[0],
                _ => self.wrapped(&total)[0],
            }
        });
        each.collect()
    }

    /// That `a < b` is `wanted`.
    pub(super) fn less(&mut self, a: &Value, b: &Value, wanted: bool) -> Value {
        let (a, b) = (self.integer(a), self.integer(b));
        self.lift(&[&a, &b], |logic, x| {
            let less = logic.make(Node::Compare(Comparison::Less, x[0], x[1]));
            logic.signed(less, wanted)
        })
    }

    /// The atom of the result. `unsigned` reads the bits of `a` as a natural number.
    pub(super) fn arithmetic(
        &mut self,
        operation: Arithmetic,
        a: &Value,
        b: &Value,
        unsigned: bool,
    ) -> Value {
        let (mut a, mut b, width) = (self.integer(a), self.integer(b), self.width());
        if unsigned {
            a = self.modulo(&a, 1 << width);
        }
        // A shift reads only as many bits of its distance as the width needs.
        if matches!(operation, Arithmetic::ShiftLeft | Arithmetic::ShiftRight) && self.wrapping {
            b = self.modulo(&b, width.next_power_of_two().into());
            self.may_wrap = true;
        }
        let result = self.binary(|a, b| Node::Arithmetic(operation, a, b), &a, &b);
        self.wrapped_atom(&result)
    }

    fn modulo(&mut self, integer: &Value, modulus: i64) -> Value {
        let modulus = self.fixed(Node::Literal(modulus));
        self.binary(|a, b| Node::Arithmetic(Arithmetic::Modulo, a, b), integer, &modulus)
    }

    /// The relation from each integer to the next.
    pub(super) fn successor(&mut self) -> Value {
        let relation = self.successor.unwrap_or_else(|| {
            let pairs = self.universe.integers.clone().skip(1).flat_map(|atom| [atom - 1, atom]);
            self.constant("Int/next".into(), ATOMS, TupleSet::from_flat(2, pairs.collect()))
        });
        self.successor = Some(relation);
        smallvec![relation]
    }
}
