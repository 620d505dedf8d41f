//! Terms and formulas, operator by operator.

use smallvec::smallvec;

use super::{ATOMS, Built, Lowering, Value, column, integers};
use crate::lang::alloy::program::{FieldId, Op, SigId, Term};
use crate::lang::alloy::syntax::{Binary, Unary};
use crate::logic::{Arithmetic, Expr, Logic, Node, Quantifier, TupleSet};

/// `old ++ new`
fn overridden(logic: &mut Logic, old: Expr, new: Expr) -> Expr {
    let (any, replaced) = (logic.make(Node::Univ(ATOMS)), column(logic, new, false));
    let others = logic.make(Node::Difference(any, replaced));
    let kept = logic.make(Node::Restrict(old, 0, others));
    logic.make(Node::Union(kept, new))
}

impl Lowering<'_> {
    /// The [`value`](Self::value) of a term or formula, by its operator.
    pub(super) fn meaning(&mut self, term: &Term) -> Built {
        self.budget.poll()?;
        match (&term.op, &term.operands[..]) {
            (Op::Let(local), [value, body]) => {
                self.locals[local.0] = self.value(value)?;
                self.numeric[local.0] = self.is_numeric(value);
                return self.value(body);
            }
            (Op::Bind(binder, decls), [body]) => return self.bind(*binder, decls, body),
            (Op::Binary(Binary::In), [relation, bound]) => {
                let relation = self.value(relation)?;
                return self.within(&relation, bound);
            }
            (Op::Binary(Binary::Join), [left, right]) => return self.joined(left, right),
            (Op::Binary(Binary::Difference), [zero, past]) if self.spells_least(zero, past) => {
                return Ok(self.number(-self.greatest() - 1));
            }
            _ => {}
        }
        let mut operands = self.operands(term)?;
        self.logic.at(term.span);
        if matches!(term.op, Op::IfElse) && self.is_numeric(&term.operands[1]) {
            operands[2] = self.apply_unary(Unary::Sum, &operands[2]);
        }
        Ok(match (&term.op, &operands[..]) {
            (Op::Sig(sig), _) => self.sig(*sig),
            (Op::Field(field), _) => self.field(*field)?,
            (Op::Local(local), _) => self.locals[local.0].clone(),
            (Op::Empty, _) => self.fixed(Node::Empty(smallvec![ATOMS; term.ty.arity()])),
            (Op::Iden, _) => self.iden(),
            (Op::Number(value), _) => self.number(*value),
            (Op::LeastInt, _) => self.number(-self.greatest() - 1),
            (Op::GreatestInt, _) => self.number(self.greatest()),
            (Op::NextInt, _) => self.successor(),
            (Op::Text(text), _) => self.text(text),
            (Op::Marked(_), _) => operands.remove(0),
            (Op::Unary(operator), [a]) => self.apply_unary(*operator, a),
            (Op::Binary(operator), [a, b]) => self.apply_binary(*operator, a, b),
            (Op::And, parts) => self.all_of(parts),
            (Op::Or, parts) => self.lift(&parts.iter().collect::<Vec<_>>(), |logic, x| logic.or(x)),
            (Op::IfElse, [condition, a, b]) => {
                self.lift(&[condition, a, b], |logic, x| integers::choose(logic, x[0], x[1], x[2]))
            }
            (Op::Disjoint, parts) => self.pairwise_disjoint(parts).0,
            (Op::TotalOrder, [set, first, next]) => self.total_order(set, first, next),
            (Op::Call(id), _) => self.call(*id, operands)?,
            (op, _) => unreachable!("{op:?} is left after names are resolved"),
        })
    }

    /// The values of the operands. One that an earlier constant makes idle is not lowered, so that
    /// a recursion on constants ends.
    fn operands(&mut self, term: &Term) -> Built<Vec<Value>> {
        let (mut values, mut known) = (Vec::<Value>::new(), None);
        for (place, operand) in term.operands.iter().enumerate() {
            let is_idle = match (&term.op, known) {
                (Op::And | Op::Binary(Binary::Implies), Some(false)) | (Op::Or, Some(true)) => true,
                (Op::IfElse, Some(truth)) => truth == (place == 2),
                _ => false,
            };
            let value = match operand.ty.is_formula() {
                _ if !is_idle => self.value(operand)?,
                true => self.all_of(&[]),
                false => self.fixed(Node::Empty(smallvec![ATOMS; operand.ty.arity()])),
            };
            if !is_idle && (place == 0 || !matches!(term.op, Op::IfElse)) {
                known = self.logic.truth(value[0]).filter(|_| value.len() == 1);
            }
            values.push(value);
        }
        Ok(values)
    }

    pub(super) fn field(&mut self, id: FieldId) -> Built {
        let field = &self.program[id];
        if self.program[field.owner].meta {
            let (owner, value) = (self.sig(field.owner), self.value(&field.bound)?);
            return Ok(self.binary(Node::Product, &owner, &value));
        }
        Ok(self.fields[id.0].clone().into_iter().map(|copy| self.field_copy(field, copy)).collect())
    }

    fn text(&mut self, text: &String) -> Value {
        let known =
            self.logic.relation_ids().find(|id| self.logic.relations[id.index()].name == *text);
        if let Some(relation) = known {
            return self.fixed(Node::Relation(relation));
        }
        let index = self.plan.literals.binary_search(text).expect("the survey met every literal");
        let atom = TupleSet::of_atoms([self.universe.integers.end + index as u32]);
        smallvec![self.constant(text.clone(), ATOMS, atom)]
    }

    fn iden(&mut self) -> Value {
        let (all, live) = (self.fixed(Node::Iden(ATOMS)), self.live.clone());
        self.binary(|all, live| Node::Restrict(all, 0, live), &all, &live)
    }

    /// A join, which can often do without writing `univ` and the `iden` of `*r` out.
    fn joined(&mut self, left: &Term, right: &Term) -> Built {
        let closed = self.is_closed;
        let starred = |term: &Term| closed && matches!(term.op, Op::Unary(Unary::ReflexiveClosure));
        let mut side = |term: &Term, open: bool| match term.op {
            Op::Sig(SigId::UNIV) if closed && !starred(left) && !starred(right) => {
                Ok(self.fixed(Node::Univ(ATOMS)))
            }
            _ if open => self.value(&term.operands[0]).map(|step| self.unary(Node::Closure, &step)),
            _ => self.value(term),
        };
        let (open_right, open_left) = (starred(right), starred(left) && !starred(right));
        let (a, b) = (side(left, open_left)?, side(right, open_right)?);
        let joined = self.join(&a, &b);
        Ok(match (open_left, open_right) {
            (_, true) => self.binary(Node::Union, &a, &joined),
            (true, _) => self.binary(Node::Union, &b, &joined),
            _ => joined,
        })
    }

    fn apply_unary(&mut self, operator: Unary, a: &Value) -> Value {
        match operator {
            Unary::Not => self.unary(Node::Not, a),
            Unary::No => self.lift(&[a], |logic, x| logic.no(x[0])),
            Unary::Has(mark) => self.has(mark, a),
            Unary::Seq => {
                let indices = self.sig(SigId::INDEX);
                self.binary(Node::Product, &indices, a)
            }
            Unary::Count => {
                let count = self.unary(Node::Count, a);
                self.wrapped_atom(&count)
            }
            Unary::Sum => {
                let total = self.integer(a);
                self.atom(&total)
            }
            Unary::Transpose => self.lift(&[a], |logic, x| logic.converse(x[0], 1)),
            Unary::Closure => self.unary(Node::Closure, a),
            Unary::ReflexiveClosure => {
                let (paths, iden) = (self.unary(Node::Closure, a), self.iden());
                self.binary(Node::Union, &paths, &iden)
            }
            Unary::Prime | Unary::After => self.next(a),
            Unary::Always => self.henceforth(a, true),
            Unary::Eventually => self.henceforth(a, false),
            Unary::Before => self.before(a),
            Unary::Historically | Unary::Once => {
                let always = operator == Unary::Historically;
                let unguarded = self.fixed(Node::Constant(!always));
                self.since(&unguarded, a, always)
            }
        }
    }

    fn apply_binary(&mut self, operator: Binary, a: &Value, b: &Value) -> Value {
        match operator {
            Binary::Iff => self.binary(Node::Iff, a, b),
            Binary::Implies => self.lift(&[a, b], |logic, x| logic.implies(x[0], x[1])),
            Binary::Until | Binary::Releases => self.until(a, b, operator == Binary::Releases),
            Binary::Since | Binary::Triggered => self.since(a, b, operator == Binary::Triggered),
            Binary::In => self.binary(Node::Subset, a, b),
            Binary::Equal => self.lift(&[a, b], |logic, x| {
                integers::same(logic, x[0], x[1])
                    .unwrap_or_else(|| logic.make(Node::Equal(x[0], x[1])))
            }),
            Binary::Less => self.less(a, b, true),
            Binary::Greater => self.less(b, a, true),
            Binary::AtLeast => self.less(a, b, false),
            Binary::AtMost => self.less(b, a, false),
            Binary::Arithmetic(operation) => self.arithmetic(operation, a, b, false),
            Binary::ShiftUnsigned => self.arithmetic(Arithmetic::ShiftRight, a, b, true),
            Binary::Union => self.binary(Node::Union, a, b),
            Binary::Difference => self.binary(Node::Difference, a, b),
            Binary::Intersection => self.binary(Node::Intersection, a, b),
            Binary::Override => self.lift(&[a, b], |logic, x| overridden(logic, x[0], x[1])),
            Binary::Arrow(..) => self.binary(Node::Product, a, b),
            Binary::Domain => self.binary(|set, relation| Node::Restrict(relation, 0, set), a, b),
            Binary::Range => {
                let last = self.logic.arity(a[0]) as u8 - 1;
                self.binary(|relation, set| Node::Restrict(relation, last, set), a, b)
            }
            Binary::Join => self.join(a, b),
        }
    }

    /// That `next` is a path from `first` through the whole set, and nothing more.
    fn total_order(&mut self, set: &Value, first: &Value, next: &Value) -> Value {
        let paths = self.unary(Node::Closure, next);
        let later = self.join(first, &paths);
        let reached = self.binary(Node::Union, first, &later);
        let sources = self.lift(&[next], |logic, x| column(logic, x[0], false));
        let member = self.variable(String::new(), set.clone(), true);
        let neighbours = [self.join(&member.value, next), self.join(next, &member.value)];
        let unbranched = neighbours.map(|neighbours| self.unary(Node::Lone, &neighbours));
        let (unbranched, earlier) = (self.all_of(&unbranched), self.join(next, first));
        let parts = [
            self.unary(Node::One, first),
            self.lift(&[&earlier], |logic, x| logic.no(x[0])),
            self.binary(Node::Subset, &sources, set),
            self.binary(Node::Equal, &reached, set),
            self.quantify(Quantifier::All, &[member], unbranched),
        ];
        self.all_of(&parts)
    }
}
