//! The pass from the leaves up, which gives each expression every meaning that its names allow.

use std::sync::Arc;

use super::typing::leaf;
use super::{Place, Resolved, Resolver};
use crate::lang::alloy::modules::Item;
use crate::lang::alloy::program::{Decl, FieldId, FunctionId, Op, SigId, Term, Typed};
use crate::lang::alloy::syntax::{self, Binary, Binder, Expr, Form, MAX_NESTING};
use crate::lang::alloy::syntax::{Multiplicity, Unary};
use crate::lang::alloy::types::{Column, Type};
use crate::span::Span;

/// How deep macros may be expanded within macros.
const MAX_EXPANSION: u32 = 20;

fn penalised(term: Term) -> Term {
    Arc::new(Typed { penalty: term.penalty + 1, ..Arc::unwrap_or_clone(term) })
}

impl Resolver {
    /// A formula with no choice left in it.
    pub(super) fn formula(&mut self, expr: &Expr, place: &mut Place) -> Resolved<Term> {
        let term = self.expr(expr, place)?;
        self.settle(&term, &Type::FORMULA)
    }

    /// A bound. A set is `one` unless it says otherwise.
    pub(super) fn marked(&mut self, expr: &Expr, place: &mut Place) -> Resolved<Term> {
        let term = self.expr(expr, place)?;
        let bound = self.settle_relation(&self.as_bound(term, &Type::empty(1))?)?;
        if bound.ty.arity() > 1 || bound.is_marked() {
            return Ok(bound);
        }
        self.make(Op::Marked(Multiplicity::One), vec![bound], expr.span)
    }

    /// The bound of a declaration.
    pub(super) fn bound(&mut self, decl: &syntax::Decl, place: &mut Place) -> Resolved<Term> {
        if !decl.defined {
            return self.marked(&decl.bound, place);
        }
        let value = self.expr(&decl.bound, place)?;
        self.refuse_marks(&value)?;
        self.settle_relation(&value)
    }

    /// Where a relation is `wanted`, `one e` and its kin are bounds, not formulas.
    pub(super) fn as_bound(&self, term: Term, wanted: &Type) -> Resolved<Term> {
        match term.op {
            Op::Unary(Unary::Has(mark)) if !wanted.is_formula() => {
                self.make(Op::Marked(mark), term.operands.clone(), term.span)
            }
            _ => Ok(term),
        }
    }

    /// Adds parameters or variables to the place.
    pub(super) fn decls(
        &mut self,
        decls: &[syntax::Decl],
        place: &mut Place,
    ) -> Resolved<Vec<Decl>> {
        let mut resolved = Vec::new();
        for decl in decls {
            if decl.variable || decl.apart {
                let message = "only a field can be `var`, or have `disj` before its bound";
                return self.error(decl.names[0].span, message);
            }
            let bound = self.bound(decl, place)?;
            for (earlier, name) in decl.names.iter().enumerate() {
                resolved.push(Decl {
                    local: self.bind(&name.text, bound.ty.clone(), name.span, place),
                    bound: bound.clone(),
                    defined: decl.defined,
                    disjoint_from: if decl.disjoint { earlier } else { 0 },
                });
            }
        }
        Ok(resolved)
    }

    pub(super) fn expr(&mut self, expr: &Expr, place: &mut Place) -> Resolved<Term> {
        if self.depth > 2 * MAX_NESTING {
            return self.error(expr.span, "this is nested too deeply");
        }
        self.depth += 1;
        let outer = place.locals.len();
        let term = self.meanings(expr, place);
        place.locals.truncate(outer);
        self.depth -= 1;
        term
    }

    fn meanings(&mut self, expr: &Expr, place: &mut Place) -> Resolved<Term> {
        let (span, operands) = (expr.span, &expr.operands);
        let op = match &expr.form {
            Form::Name(name) => return self.name(name, false, span, place),
            Form::Whole(name) => return self.name(name, true, span, place),
            Form::Number(value) => return Ok(leaf(Op::Number(*value), Type::int(), span)),
            Form::Text(text) => {
                return Ok(leaf(
                    Op::Text(text.clone()),
                    self.program[SigId::STRING].ty.clone(),
                    span,
                ));
            }
            Form::Apply => return self.boxed(operands, span, place),
            Form::Binary(Binary::Join) => {
                let (left, right) =
                    (self.expr(&operands[0], place)?, self.expr(&operands[1], place)?);
                return self.apply(&right, &left, span, place);
            }
            Form::Let(name) => {
                let value = self.expr(&operands[0], place)?;
                self.refuse_marks(&value)?;
                let value = self.settle(&value, &value.ty)?;
                let local = self.bind(&name.text, value.ty.clone(), name.span, place);
                let body = self.expr(&operands[1], place)?;
                return self.make(Op::Let(local), vec![value, body], span);
            }
            Form::Bind(binder, decls) => return self.binder(*binder, decls, expr, place),
            Form::Unary(Unary::Has(Multiplicity::Set)) => Op::Marked(Multiplicity::Set),
            Form::Unary(operator) => Op::Unary(*operator),
            Form::Binary(operator) => Op::Binary(*operator),
            Form::And => Op::And,
            Form::Or => Op::Or,
            Form::IfElse => Op::IfElse,
        };
        let mut operands = self.exprs(operands, place)?;
        if let Op::Binary(Binary::In) = op {
            operands[1] = self.as_bound(operands[1].clone(), &Type::empty(1))?;
        }
        self.make(op, operands, span)
    }

    fn exprs(&mut self, exprs: &[Expr], place: &mut Place) -> Resolved<Vec<Term>> {
        exprs.iter().map(|expr| self.expr(expr, place)).collect()
    }

    fn binder(
        &mut self,
        binder: Binder,
        decls: &[syntax::Decl],
        whole: &Expr,
        place: &mut Place,
    ) -> Resolved<Term> {
        let (decls, body) = (self.decls(decls, place)?, &whole.operands[0]);
        let first_order = matches!(binder, Binder::Sum | Binder::Comprehension);
        if let Some(decl) = decls.iter().find(|decl| first_order && !decl.is_atom()) {
            let message = "the variables of a comprehension or a `sum` must be single atoms";
            return self.error(decl.bound.span, message);
        }
        if let Some(unrolled) = self.unroll(binder, &decls, body, place)? {
            return Ok(unrolled);
        }
        let body = self.expr(body, place)?;
        let wanted = if binder == Binder::Sum { Type::int() } else { Type::FORMULA };
        let body = self.settle(&body, &wanted)?;
        self.make(Op::Bind(binder, decls), vec![body], whole.span)
    }

    /// `head[arguments]`
    fn boxed(&mut self, operands: &[Expr], span: Span, place: &mut Place) -> Resolved<Term> {
        let (mut head, mut arguments) = (&operands[0], Vec::new());
        let built_in = |expr: &Expr| match &expr.form {
            Form::Name(name) if name == "disj" => Some(Op::Disjoint),
            Form::Name(name) if name == "pred/totalOrder" => Some(Op::TotalOrder),
            Form::Name(name) if name == "int" || name == "sum" => Some(Op::Unary(Unary::Sum)),
            _ => None,
        };
        if let (Form::Binary(Binary::Join), [receiver, name]) = (&head.form, &head.operands[..])
            && built_in(name).is_some()
        {
            arguments.push(self.expr(receiver, place)?);
            head = name;
        }
        arguments.extend(self.exprs(&operands[1..], place)?);
        if let Some(op) = built_in(head) {
            return self.make(op, arguments, span);
        }
        let head = self.expr(head, place)?;
        arguments.iter().try_fold(head, |head, argument| self.apply(&head, argument, span, place))
    }

    /// `argument.head`: one more argument of a call, or a join.
    fn apply(&mut self, head: &Term, argument: &Term, span: Span, place: &Place) -> Resolved<Term> {
        let arguments = || head.operands.iter().chain([argument]).cloned().collect();
        match &head.op {
            Op::Choice(name) => {
                let each = head.operands.iter().map(|one| self.apply(one, argument, span, place));
                let meanings = each.collect();
                self.choice(name, meanings, span)
            }
            Op::PartialCall(id) => {
                let call = self.call(*id, arguments(), span)?;
                Ok(if head.penalty > 0 { penalised(call) } else { call })
            }
            Op::PartialMacro(module, index) => {
                self.expand(*module, *index, arguments(), span, place)
            }
            Op::Call(id) if head.ty.is_formula() => {
                let (name, count) = (&self.program[*id].name, head.operands.len());
                self.error(span, format!("`{name}` takes only {count} argument(s)"))
            }
            Op::Sig(SigId::INT) if argument.ty.lies_in(Column::INT) => Ok(argument.clone()),
            _ => self.make(Op::Binary(Binary::Join), vec![argument.clone(), head.clone()], span),
        }
    }

    fn call(&mut self, id: FunctionId, arguments: Vec<Term>, span: Span) -> Resolved<Term> {
        let complete = arguments.len() == self.signature(id)?.parameters.len();
        self.make(if complete { Op::Call(id) } else { Op::PartialCall(id) }, arguments, span)
    }

    fn expand(
        &mut self,
        module: usize,
        index: usize,
        arguments: Vec<Term>,
        span: Span,
        caller: &Place,
    ) -> Resolved<Term> {
        let file = self.file(module);
        let definition = &file.macros[index];
        if arguments.len() < definition.parameters.len() {
            return self.make(Op::PartialMacro(module, index), arguments, span);
        } else if caller.expanding >= MAX_EXPANSION {
            return self.error(span, format!("macros are nested more than {MAX_EXPANSION} deep"));
        }
        let names = definition.parameters.iter().map(|name| name.text.clone());
        let (locals, expanding) = (names.zip(arguments).collect(), caller.expanding + 1);
        self.expr(&definition.body, &mut Place { locals, expanding, ..Place::of(module) })
    }

    pub(super) fn field_term(&self, id: FieldId, span: Span) -> Term {
        leaf(Op::Field(id), self.program[id].ty.clone(), span)
    }

    /// Every meaning of a name; `whole` if it is written with `@`.
    fn name(&mut self, name: &str, whole: bool, span: Span, place: &Place) -> Resolved<Term> {
        let constant = |op, columns: &[Column]| Ok(leaf(op, Type::of(columns), span));
        match (place.local(name), name) {
            (Some(local), _) if !whole && local.operands.is_empty() => {
                return Ok(Arc::new(Typed { span, ..Typed::clone(local) }));
            }
            (Some(local), _) if !whole => return Ok(local.clone()),
            (_, "none") => return Ok(leaf(Op::Empty, Type::empty(1), span)),
            (_, "iden") => return constant(Op::Iden, &[Column::UNIV; 2]),
            (_, "int") => return constant(Op::Sig(SigId::INT), &[Column::INT]),
            (_, "fun/min") => return constant(Op::LeastInt, &[Column::INT]),
            (_, "fun/max") => return constant(Op::GreatestInt, &[Column::INT]),
            (_, "fun/next") => return constant(Op::NextInt, &[Column::INT; 2]),
            _ => {}
        }
        if let Some(error) = self.broken.get(name) {
            return Err(error.clone());
        }
        let mut items = self.modules.lookup(place.module, name);
        if let Some(&Item::Macro(module, index)) =
            items.iter().find(|i| matches!(i, Item::Macro(..)))
        {
            return self.expand(module, index, Vec::new(), span, place);
        }
        let inherited = |id: FieldId| {
            place.owner.is_some_and(|owner| self.program.inherits(owner, self.program[id].owner))
        };
        let near = |item: &Item| match *item {
            Item::Field(id) => inherited(id),
            other => matches!(other, Item::Sig(_)),
        };
        if place.in_field && items.iter().any(near) {
            items.retain(near);
        }
        let mut meanings = Vec::new();
        for item in items {
            self.add_meanings(item, whole, span, place, &mut meanings);
        }
        if meanings.is_empty() {
            let locals = place.locals.iter().map(|(name, _)| name.as_str());
            let known =
                self.modules.known(place.module).chain(locals).filter(|&known| known != name);
            let error = self.program.error(span, format!("the name `{name}` is not found"));
            return Err(error.suggest(name, known));
        }
        self.choice(name, meanings, span)
    }

    fn add_meanings(
        &mut self,
        item: Item,
        whole: bool,
        span: Span,
        place: &Place,
        meanings: &mut Vec<Resolved<Term>>,
    ) {
        let this = place.owner.and(place.local("this")).filter(|_| !whole);
        let this = this.map(|this| Arc::new(Typed { span, ..Typed::clone(this) }));
        match item {
            Item::Sig(id) => {
                meanings.push(Ok(leaf(Op::Sig(id), self.program[id].ty.clone(), span)))
            }
            Item::Field(id) => {
                let field = self.field_term(id, span);
                let foreign = |owner| !self.program.inherits(owner, self.program[id].owner);
                meanings.push(match this {
                    _ if place.owner.is_some_and(foreign) => Ok(penalised(field)),
                    Some(this) => self.make(Op::Binary(Binary::Join), vec![this, field], span),
                    None => Ok(field),
                });
            }
            Item::Function(id) => {
                meanings.push(self.call(id, Vec::new(), span));
                let signature = self.program[id].signature.clone();
                let first = signature.as_ref().and_then(|signature| signature.parameters.first());
                if let (Some(this), Some(first)) = (this, first)
                    && first.bound.ty.overlaps(&this.ty)
                {
                    meanings.push(self.call(id, vec![this], span).map(penalised));
                }
            }
            Item::Macro(..) | Item::Assertion(..) => {}
        }
    }
}
