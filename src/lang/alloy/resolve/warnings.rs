//! Warnings about what has a meaning, but hardly the intended one.
//!
//! Most follow from the types, after Edwards, Jackson and Torlak: a term that is empty by its type,
//! or that can add nothing to the part of its parent that matters. Only the innermost cause is named.

use rustc_hash::FxHashSet;

use super::Resolver;
use crate::formats::Diagnostic;
use crate::lang::alloy::program::{LocalId, Op, SigId, Term};
use crate::lang::alloy::syntax::{Binary, Binder, Unary};
use crate::lang::alloy::types::Type;
use crate::span::Span;

/// Further warnings are dropped: finding the line of each takes a pass over its file.
const MAX_WARNINGS: usize = 200;

/// A walk over the resolved terms.
struct Review<'a> {
    resolver: &'a Resolver,
    found: Vec<(Span, String)>,
    /// The locals that the terms so far have mentioned.
    used: FxHashSet<LocalId>,
    /// Whether anything in the model is `var`.
    temporal: bool,
}

fn is_empty(ty: &Type) -> bool {
    !ty.is_formula() && ty.products.is_empty()
}

/// Whether two terms are written alike.
fn same(a: &Term, b: &Term) -> bool {
    let operator = match (&a.op, &b.op) {
        (Op::Sig(a), Op::Sig(b)) => a == b,
        (Op::Field(a), Op::Field(b)) => a == b,
        (Op::Local(a), Op::Local(b)) => a == b,
        (Op::Call(a), Op::Call(b)) => a == b,
        (Op::Number(a), Op::Number(b)) => a == b,
        (Op::Text(a), Op::Text(b)) => a == b,
        (Op::Unary(a), Op::Unary(b)) => a == b,
        (Op::Binary(a), Op::Binary(b)) => a == b,
        (Op::Iden, Op::Iden) | (Op::Empty, Op::Empty) => true,
        _ => false,
    };
    operator && a.size == b.size && a.operands.iter().zip(&b.operands).all(|(a, b)| same(a, b))
}

/// Whether the term is `none`, or a product of such, which is empty on purpose.
fn is_none(term: &Term) -> bool {
    match term.op {
        Op::Binary(Binary::Arrow(..)) => term.operands.iter().all(is_none),
        _ => matches!(term.op, Op::Empty),
    }
}

impl Resolver {
    /// The warnings about the user's files, in the order of their places.
    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let program = &self.program;
        let temporal = program.sigs.iter().any(|sig| sig.qualifiers.variable)
            || program.fields.iter().any(|field| field.variable);
        let mut review =
            Review { resolver: self, found: Vec::new(), used: FxHashSet::default(), temporal };
        review.declarations();
        review.functions();
        let facts = program.facts.iter().map(|fact| &fact.body);
        let commands = program.commands.iter().map(|command| &command.body);
        facts.chain(commands).chain(&self.assertions).for_each(|root| review.visit(root, &root.ty));
        for &span in self.modules.0.iter().flat_map(|module| &module.file.juxtaposed) {
            review.warn(
                span,
                "no operator joins this formula to the one before it on its line, so \
                               both must hold",
            );
        }
        let mut found = review.found;
        found.retain(|(span, _)| !program.sources[span.source as usize].name.starts_with("<util/"));
        found.sort_by_key(|(span, _)| (span.source, span.start, span.end));
        found.dedup();
        found.truncate(MAX_WARNINGS);
        found.into_iter().map(|(span, text)| program.error(span, text).into_warning()).collect()
    }
}

impl Review<'_> {
    fn warn(&mut self, span: Span, message: impl Into<String>) {
        // The body of a quantifier over meta atoms is typed for each, and is empty for most.
        let inside = |outer: &Span| {
            outer.source == span.source && outer.start <= span.start && span.end <= outer.end
        };
        if !self.resolver.unrolled.iter().any(inside) {
            self.found.push((span, message.into()));
        }
    }

    /// Signatures and fields whose `var` does not go with that of what they rest on.
    fn declarations(&mut self) {
        let program = &self.resolver.program;
        for sig in program.declared().map(|id| &program[id]).filter(|sig| !sig.meta) {
            let parents = sig.parents.iter().filter(|&&parent| parent != SigId::UNIV);
            for parent in parents.map(|&parent| &program[parent]) {
                let (name, above) = (&sig.name, &parent.name);
                let message = match (sig.qualifiers.variable, parent.qualifiers.variable) {
                    (false, true) => {
                        format!("`{name}` is not `var`, so that part of `{above}` never changes")
                    }
                    (true, false) if !sig.is_subset() => format!(
                        "`{name}` never changes, because it extends `{above}`, which is not `var`"
                    ),
                    _ => continue,
                };
                self.warn(sig.span, message);
            }
        }
        for field in program.fields.iter().filter(|field| !program[field.owner].meta) {
            self.visit(&field.bound, &field.bound.ty);
            let owner = Some(field.owner).filter(|&owner| program[owner].qualifiers.variable);
            let changing = [owner, self.variable_sig(&field.bound)].into_iter().flatten();
            for sig in changing.filter(|_| !field.variable) {
                let (name, sig) = (&field.name, &program[sig].name);
                let message = format!(
                    "`{name}` is not `var`, so its atoms can never leave `{sig}`, which is"
                );
                self.warn(field.span, message);
            }
        }
    }

    fn variable_sig(&self, term: &Term) -> Option<SigId> {
        match term.op {
            Op::Sig(sig) => self.resolver.program[sig].qualifiers.variable.then_some(sig),
            _ => term.parts().find_map(|part| self.variable_sig(part)),
        }
    }

    fn functions(&mut self) {
        for function in &self.resolver.program.functions {
            let (Some(signature), Some(body)) = (&function.signature, &function.body) else {
                continue;
            };
            let bounds = signature.parameters.iter().map(|parameter| &parameter.bound);
            for term in bounds.chain(&signature.result).chain([body]) {
                self.visit(term, &term.ty);
            }
            if let Some(result) = signature.result.as_ref().filter(|r| self.are_disjoint(r, body)) {
                let [found, declared] = [body, result].map(|term| self.resolver.describe(&term.ty));
                let name = &function.name;
                self.warn(
                    body.span,
                    format!("this is {found}, but `{name}` is declared {declared}"),
                );
            }
        }
    }

    fn are_disjoint(&self, a: &Term, b: &Term) -> bool {
        !is_empty(&a.ty) && !is_empty(&b.ty) && !a.ty.overlaps(&b.ty)
    }

    /// Reviews a term, of whose type only `wanted` can matter.
    fn visit(&mut self, term: &Term, wanted: &Type) {
        if let Op::Local(local) = term.op {
            self.used.insert(local);
        }
        let before = self.found.len();
        let parts = self.relevant(term, wanted);
        if let Op::Bind(_, decls) = &term.op {
            decls.iter().for_each(|decl| self.visit(&decl.bound, &decl.bound.ty));
        }
        for (operand, part) in term.operands.iter().zip(&parts) {
            let matters = part.overlaps(&operand.ty);
            self.visit(operand, if matters { part } else { &operand.ty });
        }
        let explained = self.found.len() > before;
        if !(explained && term.operands.iter().any(|operand| is_empty(&operand.ty))) {
            self.operator(term, &parts);
        }
        self.variables(term);
    }

    /// For each operand, the part of its type on which the wanted part of the term depends.
    fn relevant(&self, term: &Term, wanted: &Type) -> Vec<Type> {
        use {Binary as B, Unary as U};
        let narrows = match term.op {
            Op::Binary(B::Union | B::Intersection | B::Difference | B::Join | B::Arrow(..))
            | Op::Binary(B::Domain | B::Range)
            | Op::Unary(U::Transpose | U::Prime)
            | Op::IfElse => !term.ty.is_formula(),
            _ => false,
        };
        match narrows {
            true => self.resolver.relevant(term, &term.ty.intersection(wanted)),
            false => term.operands.iter().map(|operand| operand.ty.clone()).collect(),
        }
    }

    fn operator(&mut self, term: &Term, parts: &[Type]) {
        use {Binary as B, Unary as U};
        let name = |term: &Term| self.resolver.describe(&term.ty);
        let message = match (&term.op, &term.operands[..]) {
            (Op::Binary(B::Join | B::Intersection | B::Domain | B::Range), [a, b])
                if is_empty(&term.ty) =>
            {
                let noun = match term.op {
                    Op::Binary(B::Join) => "join",
                    Op::Binary(B::Intersection) => "intersection",
                    _ => "restriction",
                };
                format!("this {noun} of {} and {} is always empty", name(a), name(b))
            }
            (Op::Binary(B::Arrow(..)), [a, b]) if is_empty(&a.ty) != is_empty(&b.ty) => {
                "this product is always empty, because one side is".into()
            }
            (Op::Binary(B::Equal | B::In), [a, b]) if self.are_disjoint(a, b) => {
                format!("this compares {} with {}, which have nothing in common", name(a), name(b))
            }
            (Op::Binary(B::Equal | B::In), [a, b]) if same(a, b) => {
                "this compares a term with itself".into()
            }
            (Op::Binary(B::In), [a, b]) if is_empty(&a.ty) || is_empty(&b.ty) && !is_none(b) => {
                "one side of this `in` is always empty".into()
            }
            (Op::Binary(B::Difference), [a, b]) if !a.ty.overlaps(&b.ty) && !is_none(b) => {
                format!(
                    "this difference takes nothing away: {} and {} are disjoint",
                    name(a),
                    name(b)
                )
            }
            (Op::Binary(B::Override), [a, b]) if self.overrides_nothing(a, b) => {
                format!("{} overrides nothing in {}, so this is a union", name(b), name(a))
            }
            (Op::Binary(B::Union | B::Difference) | Op::IfElse, [.., a, b]) => {
                let sides = [a, b].into_iter().zip(&parts[parts.len() - 2..]);
                let mut idle =
                    sides.filter(|(side, part)| !part.overlaps(&side.ty) && !is_empty(&side.ty));
                let (Some((side, _)), None) = (idle.next(), idle.next()) else { return };
                let message = format!("this operand, {}, makes no difference here", name(side));
                return self.warn(side.span, message);
            }
            (Op::Unary(U::Closure | U::ReflexiveClosure), [a])
                if !is_empty(&a.ty) && is_empty(&a.ty.join(&a.ty)) =>
            {
                format!("no step of {} can follow another, so the closure adds no path", name(a))
            }
            (Op::Unary(U::Sum), [a]) if !a.ty.overlaps(&Type::int()) => {
                format!("this is always 0, because {} holds no integer", name(a))
            }
            (Op::Unary(U::Prime), [a]) if self.is_static(a) => {
                "`'` means the next state, but this is not `var` and never changes".into()
            }
            _ => return,
        };
        self.warn(term.span, message);
    }

    fn overrides_nothing(&self, old: &Term, new: &Term) -> bool {
        let firsts = |term: &Term| {
            let each = term.ty.products.iter().map(|product| Type::of(&product[..1]));
            each.fold(Type::empty(1), |all, first| all.merge(&first))
        };
        !is_empty(&old.ty) && !is_empty(&new.ty) && !firsts(old).overlaps(&firsts(new))
    }

    /// Whether the term plainly has one value in all states.
    fn is_static(&self, term: &Term) -> bool {
        let program = &self.resolver.program;
        match term.op {
            _ if !self.temporal => true,
            Op::Sig(sig) => sig != SigId::UNIV && !program[sig].qualifiers.variable,
            Op::Field(field) => !program[field].variable && !program[program[field].owner].meta,
            _ => false,
        }
    }

    /// The variables that the term binds and never uses. All their uses have been visited.
    fn variables(&mut self, term: &Term) {
        let locals = match &term.op {
            Op::Let(local) => vec![*local],
            Op::Bind(Binder::Comprehension, _) => return,
            Op::Bind(_, decls) => decls.iter().map(|decl| decl.local).collect(),
            _ => return,
        };
        for local in locals {
            if !self.used.contains(&local) {
                let message = format!("`{}` is never used", self.resolver.program[local]);
                self.warn(self.resolver.local_spans[local.0], message);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::{Files, Source};

    fn warnings(paragraphs: &str) -> Vec<String> {
        let model = format!("sig A {{ f: set B, g: set A }} sig B {{}}\n{paragraphs}");
        let program = super::super::load(Source::new("m.als", model), &Files::default()).unwrap();
        assert!(program.warnings.iter().all(|w| w.is_warning() && w.place().unwrap().1 == 2));
        program.warnings.iter().map(|warning| warning.message().to_owned()).collect()
    }

    #[test]
    fn each_slip_gets_just_one_warning() {
        for (paragraphs, words) in [
            ("assert a { no B.f.g & A } check a", "join of `B` and `A->B`"),
            ("fact { no A & B }", "intersection"),
            ("fact { some B <: f }", "restriction"),
            ("fact { f = A -> none }", "product"),
            ("pred p[a: A, b: B] { a != b }", "nothing in common"),
            ("fact { A.f in A }", "nothing in common"),
            ("fact { A.g = A.g }", "itself"),
            ("fact { none in A }", "always empty"),
            ("fact { some A - B }", "takes nothing away"),
            ("fact { some (A + B).f }", "`B`, makes no difference"),
            ("fact { some (some A implies B else A).f }", "`B`, makes no difference"),
            ("fact { some g ++ B -> A }", "overrides nothing"),
            ("fact { some A.^f }", "closure"),
            ("fact { sum[A] = 0 }", "always 0"),
            ("fact { all a, b: A | some a.f }", "`b` is never used"),
            ("fact { let x = A | some B }", "`x` is never used"),
            ("fun h: set A { B }", "`h` is declared `A`"),
            ("fact { some A some B }", "no operator"),
            ("fact { f' != A -> B }", "never changes"),
            ("var sig V {} sig W in V {}", "that part of `V`"),
            ("var sig V extends A {}", "`V` never changes"),
            ("var sig V { h: A }", "never leave `V`"),
        ] {
            let found = warnings(paragraphs);
            assert!(found.len() == 1 && found[0].contains(words), "{paragraphs}: {found:?}");
        }
    }

    #[test]
    fn sound_idioms_get_none() {
        for paragraphs in [
            "fact { A.f = none and no f - none -> none and A in A + B and A != A + B }",
            "fact { all a: A, b: a.f | some b } fact { some { a: A | some B } }",
            "fact { some A.^(f + g) and no iden & ^g and some univ.f }",
            "fact { all x: A$.subfields | some x.value and x != A$f }",
            "var sig V in A {} pred p[s: set A] { s' = V' } run p",
        ] {
            assert_eq!(warnings(paragraphs), [""; 0], "{paragraphs}");
        }
    }
}
