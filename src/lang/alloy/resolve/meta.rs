//! Meta signatures: an atom `A$` for each signature and `A$f` for each field.

use super::typing::leaf;
use super::{Place, Resolved, Resolver};
use crate::lang::alloy::modules::Item;
use crate::lang::alloy::program::{Decl, Field, FieldId, Op, Sig, SigId, Term};
use crate::lang::alloy::syntax::{Binary, Binder, Expr, Kinship, Multiplicity, Qualifiers};
use crate::lang::alloy::types::{Product, Type};
use crate::span::Span;

/// The meta signatures of a model in which some name has a `$`.
pub(super) struct Meta {
    /// `sig$` and `field$`.
    roots: [SigId; 2],
    mirrors: Vec<Mirror>,
}

/// The atom for a signature, or for one of its fields.
#[derive(Clone)]
struct Mirror {
    atom: SigId,
    module: usize,
    sig: SigId,
    field: Option<String>,
    variable: bool,
}

impl Resolver {
    fn add_meta_sig(&mut self, module: usize, name: &str, sig: Sig) -> SigId {
        let id = SigId(self.program.sigs.len());
        self.modules.define(module, name, Item::Sig(id), sig.qualifiers.private);
        let name = format!("{}{name}", self.modules.0[module].prefix);
        self.program.sigs.push(Sig { name, meta: true, ..sig });
        id
    }

    pub(super) fn declare_meta_sigs(&mut self) {
        if !self.modules.0.iter().any(|module| module.file.uses_meta) {
            return;
        }
        let plain = Qualifiers::default();
        let roots = ["sig$", "field$"].map(|name| {
            let qualifiers = Qualifiers { is_abstract: true, is_enum: true, ..plain };
            self.add_meta_sig(0, name, Sig { qualifiers, ..Sig::default() })
        });
        let mut mirrors = Vec::new();
        for (sig, module, index) in self.written_sigs() {
            let (file, Sig { qualifiers, span, .. }) = (self.file(module), &self.program[sig]);
            let (Qualifiers { private, variable, .. }, span) = (*qualifiers, *span);
            let stem = self.program[sig].name[self.modules.0[module].prefix.len()..].to_owned();
            let fields = file.sigs[index].fields.iter().flat_map(|decl| {
                decl.names.iter().map(|name| (Some(name.text.clone()), decl.variable))
            });
            for (field, variable) in [(None, variable)].into_iter().chain(fields) {
                let name = format!("{stem}${}", field.as_deref().unwrap_or_default());
                let qualifiers =
                    Qualifiers { multiplicity: Some(Multiplicity::One), private, ..plain };
                let parents = vec![roots[usize::from(field.is_some())]];
                let atom = Sig { qualifiers, parents, span, ..Sig::default() };
                let atom = self.add_meta_sig(module, &name, atom);
                mirrors.push(Mirror { atom, module, sig, field, variable });
            }
        }
        let kinds = [("static$", false), ("var$", true)].map(|(name, variable)| {
            let members = mirrors.iter().filter(|mirror| mirror.variable == variable);
            let parents: Vec<SigId> = members.map(|mirror| mirror.atom).collect();
            // With no member it is an enumeration of nothing.
            let kinship = if parents.is_empty() { Kinship::Extends } else { Kinship::Equals };
            let qualifiers = Qualifiers { is_enum: parents.is_empty(), ..plain };
            self.add_meta_sig(0, name, Sig { kinship, parents, qualifiers, ..Sig::default() })
        });
        for module in 1..self.modules.0.len() {
            for sig in roots.into_iter().chain(kinds) {
                self.modules.define(module, &self.program[sig].name, Item::Sig(sig), true);
            }
        }
        self.meta = Some(Meta { roots, mirrors });
    }

    fn sig_term(&self, sig: SigId, span: Span) -> Term {
        leaf(Op::Sig(sig), self.program[sig].ty.clone(), span)
    }

    /// The union of the atoms that pass a test.
    fn mirrors_where(&self, test: impl Fn(&Mirror) -> bool, span: Span) -> Resolved<Term> {
        let mut mirrors = self.meta.iter().flat_map(|meta| &meta.mirrors).filter(|m| test(m));
        mirrors.try_fold(leaf(Op::Empty, Type::empty(1), span), |union, mirror| {
            self.make(
                Op::Binary(Binary::Union),
                vec![union, self.sig_term(mirror.atom, span)],
                span,
            )
        })
    }

    /// Defines `value`, `fields`, `subfields` and `parent`.
    pub(super) fn declare_meta_fields(&mut self) -> Resolved<()> {
        let mirrors = self.meta.as_ref().map(|meta| meta.mirrors.clone());
        for Mirror { atom, module, sig, field, .. } in mirrors.unwrap_or_default() {
            let (program, span) = (&self.program, self.program[sig].span);
            let named = |id: &FieldId| {
                program[*id].owner == sig && Some(&program[*id].name) == field.as_ref()
            };
            let definitions = match program.field_ids().find(named) {
                Some(id) => vec![("value", self.field_term(id, span))],
                None => {
                    let own = |m: &Mirror| m.field.is_some() && m.sig == sig;
                    let below = |m: &Mirror| m.field.is_some() && program.inherits(m.sig, sig);
                    let above =
                        |m: &Mirror| m.field.is_none() && program[m.sig].children.contains(&sig);
                    vec![
                        ("value", self.sig_term(sig, span)),
                        ("fields", self.mirrors_where(own, span)?),
                        ("subfields", self.mirrors_where(below, span)?),
                        ("parent", self.mirrors_where(above, span)?),
                    ]
                }
            };
            for (name, bound) in definitions {
                let field = Field {
                    name: name.to_owned(),
                    span,
                    owner: atom,
                    variable: false,
                    private: false,
                    ty: self.program[atom].ty.product(&bound.ty),
                    this: self.inside(atom, module).1,
                    bound,
                    defined: true,
                    disjoint_from: Vec::new(),
                    apart: false,
                };
                self.add_field(field, module)?;
            }
        }
        Ok(())
    }

    /// A binder over meta atoms with its body written out for each, since the type of `x.value`
    /// depends on the atom. `None` for any other binder.
    pub(super) fn unroll(
        &mut self,
        binder: Binder,
        decls: &[Decl],
        body: &Expr,
        place: &mut Place,
    ) -> Resolved<Option<Term>> {
        let (Some(meta), [Decl { bound, local, .. }]) = (&self.meta, decls) else {
            return Ok(None);
        };
        let is_meta = |product: &Product| {
            meta.roots.iter().any(|&root| self.program[root].column.contains(product[0]))
        };
        if !matches!(binder, Binder::All | Binder::Some | Binder::Comprehension)
            || !matches!(bound.op, Op::Marked(Multiplicity::One))
            || bound.ty.arity() != 1
            || bound.ty.products.is_empty()
            || !bound.ty.products.iter().all(is_meta)
        {
            return Ok(None);
        }
        let mut atoms: Vec<SigId> = meta.mirrors.iter().map(|mirror| mirror.atom).collect();
        atoms.retain(|&atom| self.program[atom].ty.overlaps(&bound.ty));
        let (span, mut cases) = (body.span, Vec::new());
        self.unrolled.push(span);
        let variable = leaf(Op::Local(*local), bound.ty.clone(), span);
        for atom in atoms {
            let atom = self.sig_term(atom, span);
            place.locals.push((self.program[*local].clone(), atom.clone()));
            let case = self.formula(body, place)?;
            place.locals.pop();
            let guard = self.make(Op::Binary(Binary::In), vec![variable.clone(), atom], span)?;
            cases.push(self.make(Op::And, vec![guard, case], span)?);
        }
        let body = self.make(Op::Or, cases, span)?;
        self.make(Op::Bind(binder, decls.to_vec()), vec![body], span).map(Some)
    }
}
