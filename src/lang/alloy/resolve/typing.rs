//! The type of each operator's result, and the errors of operands that do not fit it.

use std::sync::Arc;

use super::{Resolved, Resolver};
use crate::lang::alloy::program::{FunctionId, LocalId, Op, SigId, Term, Typed};
use crate::lang::alloy::syntax::{Binary, Binder, MAX_NESTING, Unary};
use crate::lang::alloy::types::{Column, MAX_ARITY, Type};
use crate::span::Span;

/// The most operators in one expression, with its macros expanded.
const MAX_SIZE: u32 = 2_000_000;

/// An expression without operands.
pub(super) fn leaf(op: Op, ty: Type, span: Span) -> Term {
    let operands = Vec::new();
    Arc::new(Typed { op, operands, ty, span, penalty: 0, unsettled: false, depth: 0, size: 1 })
}

/// What an operator asks of all its operands alike.
pub(super) enum Needs {
    Formulas,
    Integers,
    Relations,
    /// It treats them differently.
    Other,
}

impl Op {
    pub(super) fn needs(&self) -> Needs {
        use {Binary as B, Unary as U};
        match self {
            Op::And
            | Op::Or
            | Op::Unary(U::Not | U::After | U::Always | U::Eventually)
            | Op::Unary(U::Before | U::Historically | U::Once)
            | Op::Binary(B::Iff | B::Implies | B::Until | B::Releases | B::Since | B::Triggered) => {
                Needs::Formulas
            }
            Op::Unary(U::Sum)
            | Op::Binary(B::Less | B::Greater | B::AtMost | B::AtLeast)
            | Op::Binary(B::Arithmetic(_) | B::ShiftUnsigned) => Needs::Integers,
            Op::Unary(U::Prime) => Needs::Other,
            Op::Unary(_) | Op::Binary(_) | Op::Marked(_) | Op::Disjoint | Op::TotalOrder => {
                Needs::Relations
            }
            _ => Needs::Other,
        }
    }
}

impl Resolver {
    /// The operator on these operands, if they fit it.
    pub(super) fn make(&self, op: Op, operands: Vec<Term>, span: Span) -> Resolved<Term> {
        let partial = matches!(op, Op::Choice(_) | Op::PartialCall(_) | Op::PartialMacro(..));
        for (index, operand) in operands.iter().enumerate().filter(|_| !partial) {
            match op.needs() {
                _ if operand.ty.is_void() => self.demand(operand, &Type::default())?,
                Needs::Formulas => self.demand(operand, &Type::FORMULA)?,
                Needs::Integers if matches!(op, Op::Unary(Unary::Sum)) => {
                    self.demand(operand, &Type::int())?
                }
                Needs::Integers => self.demand_integer(operand)?,
                Needs::Relations if operand.ty.arity() == 0 => {
                    self.demand(operand, &Type::empty(1))?
                }
                _ => {}
            }
            match (&op, index) {
                (Op::Marked(_) | Op::Unary(Unary::Has(_) | Unary::Seq), _) => {}
                (Op::Binary(Binary::Arrow(..)), _) | (Op::Binary(Binary::In) | Op::Let(_), 1) => {}
                _ => self.refuse_marks(operand)?,
            }
        }
        let types: Vec<&Type> = operands.iter().map(|operand| &operand.ty).collect();
        let ty = self.result(&op, &types);
        if ty.is_void() && !partial {
            return self.error(span, self.misfit(&op, &types));
        }
        self.check_arity(&ty, span)?;
        let choice = matches!(op, Op::Choice(_));
        let mut typed =
            Typed { op, operands, ty, span, penalty: 0, unsettled: partial, depth: 0, size: 1 };
        let total = |figure: fn(&Term) -> u32| {
            let figures = typed.parts().map(figure);
            if choice { figures.min().unwrap_or(0) } else { figures.fold(0, u32::saturating_add) }
        };
        (typed.penalty, typed.size) =
            (total(|part| part.penalty), total(|part| part.size).saturating_add(1));
        typed.depth = typed.parts().map(|part| part.depth + 1).max().unwrap_or(0);
        typed.unsettled |= typed.operands.iter().any(|operand| operand.unsettled);
        if typed.depth > 2 * MAX_NESTING || typed.size > MAX_SIZE {
            return self.error(span, "this is too large once its macros are expanded");
        }
        Ok(Arc::new(typed))
    }

    pub(super) fn check_arity(&self, ty: &Type, span: Span) -> Resolved<()> {
        if ty.arity() > MAX_ARITY {
            return self.error(span, format!("a relation may have at most {MAX_ARITY} columns"));
        }
        Ok(())
    }

    pub(super) fn refuse_marks(&self, term: &Term) -> Resolved<()> {
        if term.is_marked() {
            return self.error(term.span, "a multiplicity belongs in a declaration or after `in`");
        }
        Ok(())
    }

    /// Fails unless the term can have a shape of the wanted type.
    pub(super) fn demand(&self, term: &Term, wanted: &Type) -> Resolved<()> {
        let name = match &term.op {
            _ if term.ty.shares_shape(wanted) => return Ok(()),
            Op::Choice(name) if term.ty.is_void() => name,
            Op::PartialCall(id) => &self.program[*id].name,
            Op::PartialMacro(module, index) => {
                &self.modules.0[*module].file.macros[*index].name.text
            }
            _ => {
                let wanted = match wanted.arity() {
                    0 => "a formula".to_owned(),
                    1 if *wanted == Type::int() => "an integer".to_owned(),
                    1 => "a set".to_owned(),
                    arity => format!("a relation of {arity} columns"),
                };
                let message = format!("expected {wanted}, found {}", self.describe(&term.ty));
                return self.error(term.span, message);
            }
        };
        self.error(term.span, format!("`{name}` needs more arguments"))
    }

    /// Fails unless the term may hold an integer. Any other set would quietly count as 0.
    fn demand_integer(&self, term: &Term) -> Resolved<()> {
        self.demand(term, &Type::int())?;
        if term.ty.overlaps(&Type::int()) || !term.ty.overlaps(&term.ty) {
            return Ok(());
        }
        let found = self.describe(&term.ty);
        self.error(term.span, format!("expected an integer, found {found}; `#` counts a set"))
    }

    /// A type as a user would write it.
    pub(super) fn describe(&self, ty: &Type) -> String {
        let name = |column: &Column| self.program[self.program.sig_of(*column)].name.as_str();
        let products =
            ty.products.iter().map(|p| p.iter().map(name).collect::<Vec<_>>().join("->"));
        match products.collect::<Vec<String>>().join(" + ") {
            _ if ty.arity() == 0 => "a formula".to_owned(),
            text if text.is_empty() => format!("`{}`", vec!["none"; ty.arity()].join("->")),
            text => format!("`{text}`"),
        }
    }

    fn misfit(&self, op: &Op, types: &[&Type]) -> String {
        let list = |types: &mut dyn Iterator<Item = &Type>| {
            types.map(|ty| self.describe(ty)).collect::<Vec<_>>().join(", ")
        };
        let rule = match op {
            Op::Call(id) => {
                let parameters = self.program[*id].signature.iter().flat_map(|s| &s.parameters);
                let wanted = list(&mut parameters.map(|decl| &decl.bound.ty));
                format!("`{}` takes {wanted}", self.program[*id].name)
            }
            Op::Binary(Binary::Join) => "a join needs a relation on one side".to_owned(),
            Op::Binary(Binary::Domain | Binary::Range) => "only a set can restrict".to_owned(),
            Op::Unary(Unary::Sum) => "`sum` and `int` take one set".to_owned(),
            Op::Unary(_) => "`~`, `^` and `*` need a binary relation".to_owned(),
            Op::IfElse => "`else` needs a formula and two branches of one arity".to_owned(),
            Op::TotalOrder => "`pred/totalOrder` takes two sets and a binary relation".to_owned(),
            _ => "the operands must have the same arity".to_owned(),
        };
        format!("{rule}, but here are {}", list(&mut types.iter().copied()))
    }

    /// The type of the result; void if the operands do not fit.
    fn result(&self, op: &Op, types: &[&Type]) -> Type {
        let formula_if = |fits: bool| if fits { Type::FORMULA } else { Type::default() };
        match (op, types) {
            (Op::Unary(operator), [a]) => match operator {
                Unary::Count | Unary::Sum => Type::int(),
                Unary::Seq => self.program[SigId::INDEX].ty.product(a),
                Unary::Transpose => a.transpose(),
                Unary::Closure => a.closure(),
                Unary::ReflexiveClosure => Type::of(&[Column::UNIV; 2]).shaped_like(a),
                Unary::Prime => Type::clone(a),
                _ => Type::FORMULA,
            },
            (Op::Binary(operator), [a, b]) => match operator {
                Binary::In | Binary::Equal => formula_if(a.relations().shares_shape(b)),
                Binary::Arithmetic(_) | Binary::ShiftUnsigned => Type::int(),
                Binary::Union | Binary::Override => a.union(b).relations(),
                Binary::Difference => a.shaped_like(b).relations(),
                Binary::Intersection => a.intersection(b).relations(),
                Binary::Arrow(..) => a.product(b),
                Binary::Domain => b.restrict(a, false),
                Binary::Range => a.restrict(b, true),
                Binary::Join => a.join(b),
                _ => Type::FORMULA,
            },
            (Op::Marked(_), [a]) => a.relations(),
            (Op::And | Op::Or, _) => Type::FORMULA,
            (Op::IfElse, [condition, a, b]) if condition.is_formula() => a.union(b),
            (Op::Disjoint, [first, ..]) => {
                formula_if(types.iter().all(|ty| ty.shares_shape(first)))
            }
            (Op::TotalOrder, [set, first, next]) => {
                formula_if(set.has_arity(1) && first.has_arity(1) && next.has_arity(2))
            }
            (Op::Call(id), _) => self.returned(*id, types).unwrap_or_default(),
            (Op::Let(_), [_, body]) => Type::clone(body),
            (Op::Bind(Binder::Sum, _), _) => Type::int(),
            (Op::Bind(Binder::Comprehension, decls), _) if decls.len() > MAX_ARITY => {
                Type::empty(MAX_ARITY + 1)
            }
            (Op::Bind(Binder::Comprehension, decls), _) => {
                let columns = decls.iter().map(|decl| decl.bound.ty.clone());
                columns.reduce(|a, b| a.product(&b)).unwrap_or_default()
            }
            (Op::Bind(..), _) => Type::FORMULA,
            (Op::Choice(_), _) => Type::any_of(types),
            _ => Type::default(),
        }
    }

    /// The type of a call, unless an argument cannot be what its parameter asks for.
    fn returned(&self, id: FunctionId, arguments: &[&Type]) -> Option<Type> {
        let signature = self.program[id].signature.as_ref()?;
        let mut given = Vec::new();
        for (decl, argument) in signature.parameters.iter().zip(arguments) {
            let wanted = &decl.bound.ty;
            let either_empty = wanted.products.is_empty() || argument.products.is_empty();
            if !(wanted.overlaps(argument) || either_empty && wanted.shares_shape(argument)) {
                return None;
            }
            given.push((decl.local, argument.shaped_like(wanted)));
        }
        let Some(result) = &signature.result else { return Some(Type::FORMULA) };
        Some(self.retyped(result, &given).unwrap_or_else(|| result.ty.clone()))
    }

    /// The type of a declared result, given those of the arguments; `None` if it uses none of them.
    fn retyped(&self, term: &Term, given: &[(LocalId, Type)]) -> Option<Type> {
        if let Op::Local(local) = term.op {
            return given.iter().find(|(known, _)| *known == local).map(|(_, ty)| ty.clone());
        }
        let new: Vec<Option<Type>> = term.operands.iter().map(|o| self.retyped(o, given)).collect();
        new.iter().flatten().next()?;
        let types =
            new.iter().zip(&term.operands).map(|(new, old)| new.as_ref().unwrap_or(&old.ty));
        Some(self.result(&term.op, &types.collect::<Vec<_>>())).filter(|ty| !ty.is_void())
    }
}
