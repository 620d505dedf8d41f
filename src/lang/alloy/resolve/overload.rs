//! The pass from the root down, which picks one meaning of each overloaded name.
//!
//! Each operator tells its operands which part of their type can matter to the part of its own type
//! that is wanted. A name keeps the meanings that overlap that part.

use super::typing::{Needs, leaf};
use super::{Resolved, Resolver};
use crate::lang::alloy::program::{Op, Term};
use crate::lang::alloy::syntax::{Binary, Unary};
use crate::lang::alloy::types::{Column, Type};
use crate::span::Span;

impl Resolver {
    /// The meanings of a name that are well typed so far; the first error if there is none.
    pub(super) fn choice(
        &self,
        name: &str,
        meanings: Vec<Resolved<Term>>,
        span: Span,
    ) -> Resolved<Term> {
        let mut valid: Vec<Term> = meanings.iter().flatten().cloned().collect();
        match valid.len() {
            0 => meanings.into_iter().next().expect("a name that is found has a meaning"),
            1 => Ok(valid.remove(0)),
            _ => self.make(Op::Choice(name.to_owned()), valid, span),
        }
    }

    /// The term as a set or a relation, with no choice left in it.
    pub(super) fn settle_relation(&self, term: &Term) -> Resolved<Term> {
        let wanted = term.ty.relations();
        self.settle(term, &if wanted.is_void() { Type::empty(1) } else { wanted })
    }

    /// The term with no choice left in it.
    pub(super) fn settle(&self, term: &Term, wanted: &Type) -> Resolved<Term> {
        self.demand(term, wanted)?;
        if !term.unsettled {
            return Ok(term.clone());
        } else if let Op::Choice(name) = &term.op {
            return self.pick(name, term, wanted);
        }
        let parts = self.relevant(term, &term.ty.intersection(wanted));
        let operands = term.operands.iter().zip(&parts).map(|(operand, part)| {
            self.settle(operand, if part.is_void() { &operand.ty } else { part })
        });
        self.make(term.op.clone(), operands.collect::<Resolved<_>>()?, term.span)
    }

    fn pick(&self, name: &str, choice: &Term, wanted: &Type) -> Resolved<Term> {
        let mut meanings = best(choice.operands.clone(), wanted);
        if let [only] = &meanings[..] {
            return self.settle(only, wanted);
        }
        let settled: Vec<_> = meanings.iter().map(|meaning| self.settle(meaning, wanted)).collect();
        meanings = best(settled.iter().flatten().cloned().collect(), wanted);
        let empty = |meaning: &Term| meaning.ty == Type::empty(meanings[0].ty.arity().max(1));
        match &meanings[..] {
            [] => self.choice(name, settled, choice.span),
            [only] => Ok(only.clone()),
            [first, ..] if meanings.iter().all(empty) => {
                Ok(leaf(Op::Empty, first.ty.clone(), choice.span))
            }
            _ => {
                let each: Vec<String> =
                    meanings.iter().map(|meaning| self.origin(meaning)).collect();
                let message = format!("`{name}` is ambiguous: it may be {}", each.join(" or "));
                let help = "restrict a field, as in `A <: f`, or qualify the name with its module";
                Err(self.program.error(choice.span, message).help(help))
            }
        }
    }

    /// The declaration that a meaning comes from.
    fn origin(&self, meaning: &Term) -> String {
        let program = &self.program;
        match meaning.op {
            Op::Sig(id) => format!("the signature `{}`", program[id].name),
            Op::Field(id) => format!("the field of `{}`", program[program[id].owner].name),
            Op::Call(id) if meaning.ty.is_formula() => {
                format!("the predicate `{}`", program[id].name)
            }
            Op::Call(id) => format!("the function `{}`", program[id].name),
            Op::Binary(Binary::Join) => self.origin(&meaning.operands[1]),
            _ => self.describe(&meaning.ty),
        }
    }

    /// For each operand, the part of its type that can matter.
    pub(super) fn relevant(&self, term: &Term, wanted: &Type) -> Vec<Type> {
        let types: Vec<&Type> = term.operands.iter().map(|operand| &operand.ty).collect();
        match (term.op.needs(), &term.op, &types[..]) {
            (Needs::Formulas, ..) => vec![Type::FORMULA; types.len()],
            (Needs::Integers, ..) => vec![Type::int(); types.len()],
            (_, Op::Unary(operator), [a]) => vec![match operator {
                Unary::Transpose => wanted.transpose(),
                Unary::Closure | Unary::ReflexiveClosure => a.relevant_to_closure(wanted),
                Unary::Prime => wanted.clone(),
                Unary::Seq => Type::int().join(wanted),
                _ => a.relations(),
            }],
            (_, Op::Binary(operator), [a, b]) => binary(*operator, a, b, wanted).into(),
            (_, Op::Marked(_), _) => vec![wanted.clone()],
            (_, Op::IfElse, _) => vec![Type::FORMULA, wanted.clone(), wanted.clone()],
            (_, Op::Let(_), [value, _]) => vec![Type::clone(value), wanted.clone()],
            (_, Op::TotalOrder, [set, ..]) => {
                let set = set.with_arity(1);
                vec![set.clone(), set.clone(), set.product(&set)]
            }
            (_, Op::Call(id), _) => {
                let parameters = self.program[*id].signature.iter().flat_map(|s| &s.parameters);
                let part = |(decl, given): (_, &&Type)| part_for(given, decl);
                parameters.map(|decl| &decl.bound.ty).zip(&types).map(part).collect()
            }
            _ => {
                let any = Type::of(&[Column::UNIV]);
                let common = types.iter().map(|ty| ty.relations()).reduce(|a, b| a.union(&b));
                vec![common.unwrap_or(any); types.len()]
            }
        }
    }
}

/// What `given` shares with `other`, or failing that its part of the same arities.
fn part_for(given: &Type, other: &Type) -> Type {
    let shared = given.intersection(other);
    if shared.products.is_empty() { given.shaped_like(other) } else { shared }.relations()
}

fn binary(operator: Binary, a: &Type, b: &Type, wanted: &Type) -> [Type; 2] {
    match operator {
        Binary::Equal => [part_for(a, b), part_for(b, a)],
        Binary::In => [a.shaped_like(b).relations(), b.intersection(a).relations()],
        Binary::Arrow(..) => a.relevant_to_product(b, wanted),
        Binary::Join => a.relevant_to_join(b, wanted),
        Binary::Range => a.relevant_to_restriction(b, true, wanted),
        Binary::Domain => {
            let [relation, set] = b.relevant_to_restriction(a, false, wanted);
            [set, relation]
        }
        _ => [a.intersection(wanted), b.intersection(wanted)],
    }
}

/// The least penalised of the meanings that overlap the type, or else of those of its arity.
fn best(mut meanings: Vec<Term>, wanted: &Type) -> Vec<Term> {
    let overlap = meanings.iter().any(|meaning| meaning.ty.overlaps(wanted));
    let fits = if overlap { Type::overlaps } else { Type::shares_shape };
    meanings.retain(|meaning| fits(&meaning.ty, wanted));
    let least = meanings.iter().map(|meaning| meaning.penalty).min();
    meanings.retain(|meaning| Some(meaning.penalty) == least);
    meanings
}
