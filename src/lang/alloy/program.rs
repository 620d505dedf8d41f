//! A model with its modules merged and every name resolved.

use std::sync::Arc;

use super::syntax::{Binary, Binder, Kinship, Limit, Multiplicity, Qualifiers, Unary};
use super::types::{Column, Type};
use crate::formats::{Diagnostic, Source};
use crate::span::Span;

macro_rules! table_index {
    ($($(#[$doc:meta])* $name:ident: $table:ident of $entry:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(super) struct $name(pub usize);

        impl std::ops::Index<$name> for Program {
            type Output = $entry;

            fn index(&self, id: $name) -> &$entry {
                &self.$table[id.0]
            }
        }

        impl std::ops::IndexMut<$name> for Program {
            fn index_mut(&mut self, id: $name) -> &mut $entry {
                &mut self.$table[id.0]
            }
        }
    )*};
}

table_index! {
    SigId: sigs of Sig;
    FieldId: fields of Field;
    FunctionId: functions of Function;
    /// A parameter, a quantified variable, a `let` name or `this`.
    LocalId: locals of String;
}

impl SigId {
    pub const UNIV: SigId = SigId(0);
    pub const INT: SigId = SigId(1);
    pub const INDEX: SigId = SigId(2);
    pub const STRING: SigId = SigId(3);
    /// The names of those four.
    pub const BUILT_IN: [&str; 4] = ["univ", "Int", "seq/Int", "String"];

    pub fn is_built_in(self) -> bool {
        self.0 < SigId::BUILT_IN.len()
    }
}

#[derive(Debug, Default)]
pub(super) struct Sig {
    /// Outside the user's file, it begins with the module's alias.
    pub name: String,
    pub span: Span,
    pub qualifiers: Qualifiers,
    pub kinship: Kinship,
    /// Just `univ` for a top-level signature.
    pub parents: Vec<SigId>,
    /// The signatures that extend it.
    pub children: Vec<SigId>,
    pub ty: Type,
    /// Its interval, unless it is a subset signature.
    pub column: Column,
    /// The module that takes it for a parameter marked `exactly`.
    pub made_exact_by: Option<String>,
    pub meta: bool,
}

impl Sig {
    pub fn is_subset(&self) -> bool {
        self.kinship != Kinship::Extends
    }

    pub fn is_top_level(&self) -> bool {
        !self.is_subset() && self.parents == [SigId::UNIV]
    }

    /// Whether it is the union of its children.
    pub fn is_covered(&self) -> bool {
        self.qualifiers.is_abstract && !self.children.is_empty()
    }

    /// Whether it is one and the same atom in every state.
    pub fn is_singleton(&self) -> bool {
        self.qualifiers.multiplicity == Some(Multiplicity::One) && !self.qualifiers.variable
    }
}

#[derive(Debug)]
pub(super) struct Field {
    pub name: String,
    pub span: Span,
    pub owner: SigId,
    pub variable: bool,
    pub private: bool,
    pub ty: Type,
    /// What stands for the owner in the bound.
    pub this: LocalId,
    pub bound: Term,
    /// It equals its bound.
    pub defined: bool,
    /// The earlier fields that it shares no tuple with.
    pub disjoint_from: Vec<FieldId>,
    /// No two owners share a value.
    pub apart: bool,
}

/// A function or a predicate. One of a built-in module is filled in only if it is used.
#[derive(Debug, Default)]
pub(super) struct Function {
    pub name: String,
    pub signature: Option<Arc<Signature>>,
    pub body: Option<Term>,
}

#[derive(Debug)]
pub(super) struct Signature {
    pub parameters: Vec<Decl>,
    /// `None` for a predicate.
    pub result: Option<Term>,
}

#[derive(Debug)]
pub(super) struct Fact {
    pub name: String,
    pub body: Term,
    /// For a fact appended to a signature, that signature and its `this`.
    pub owner: Option<(SigId, LocalId)>,
}

/// A `run` or a `check`.
#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub name: String,
    pub check: bool,
    /// It is chained to the one before with `=>`. A chain counts as one command, named by its last.
    pub follows: bool,
    /// Whether the file says to expect an instance.
    pub expect: Option<bool>,
    /// The scope as written.
    pub scope: String,
    pub(super) span: Span,
    /// What is run, or what is asserted.
    pub(super) body: Term,
    pub(super) overall: Option<u32>,
    /// Whether the default scope applies although `limits` lists a signature, as under `--scope`.
    pub(super) has_default: bool,
    /// Each with its signature; `None` for `int`, `seq` and `steps`.
    pub(super) limits: Vec<(Option<SigId>, Limit)>,
}

/// One variable with its bound, in which multiplicities are explicit.
#[derive(Clone, Debug)]
pub(super) struct Decl {
    pub local: LocalId,
    pub bound: Term,
    /// It equals its bound.
    pub defined: bool,
    /// The number of variables just before it that it is disjoint from.
    pub disjoint_from: usize,
}

pub(super) type Term = Arc<Typed>;

/// The operator of a [`Term`].
#[derive(Clone, Debug)]
pub(super) enum Op {
    Sig(SigId),
    Field(FieldId),
    Local(LocalId),
    Empty,
    Iden,
    Number(i64),
    Text(String),
    LeastInt,
    GreatestInt,
    NextInt,
    Unary(Unary),
    Binary(Binary),
    /// A bound with its multiplicity.
    Marked(Multiplicity),
    And,
    Or,
    IfElse,
    Disjoint,
    TotalOrder,
    Call(FunctionId),
    Let(LocalId),
    Bind(Binder, Vec<Decl>),
    /// One of the operands; the context will tell which. Only while names are resolved.
    Choice(String),
    /// A call that lacks arguments. Likewise.
    PartialCall(FunctionId),
    /// A macro, by its module and its place there, that lacks arguments. Likewise.
    PartialMacro(usize, usize),
}

/// An expression with its type.
#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub op: Op,
    pub operands: Vec<Term>,
    pub ty: Type,
    pub span: Span,
    /// Among the meanings of an overloaded name that fit, the least penalised wins.
    pub penalty: u32,
    /// Whether it holds a choice or a partial call.
    pub unsettled: bool,
    pub depth: u32,
    /// The number of operators, with macros expanded.
    pub size: u32,
}

impl Typed {
    /// The operands, and the bounds of the variables that it binds.
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        let decls = if let Op::Bind(_, decls) = &self.op { &decls[..] } else { &[] };
        decls.iter().map(|decl| &decl.bound).chain(&self.operands)
    }

    /// Whether it has multiplicities, which only a declaration or `in` gives a meaning.
    pub fn is_marked(&self) -> bool {
        match self.op {
            Op::Binary(Binary::Arrow(Multiplicity::Set, Multiplicity::Set)) => {
                self.operands.iter().any(|operand| operand.is_marked())
            }
            Op::Marked(_) | Op::Unary(Unary::Seq) | Op::Binary(Binary::Arrow(..)) => true,
            _ => false,
        }
    }

    /// Adds the formulas that it is the conjunction of.
    pub fn conjuncts<'a>(self: &'a Term, found: &mut Vec<&'a Term>) {
        match self.op {
            Op::And => self.operands.iter().for_each(|operand| operand.conjuncts(found)),
            _ => found.push(self),
        }
    }
}

/// An Alloy model, ready to have its commands planned.
#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The user's file and then its modules, as [`Span::source`] numbers them.
    pub sources: Vec<Source>,
    pub commands: Vec<Command>,
    /// What the user should know about how the files were read.
    pub notes: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    pub(super) sigs: Vec<Sig>,
    pub(super) fields: Vec<Field>,
    pub(super) functions: Vec<Function>,
    pub(super) locals: Vec<String>,
    pub(super) facts: Vec<Fact>,
}

impl Program {
    /// An error about a place in any of the sources.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.sources[span.source as usize].error_at(span, message)
    }

    /// Whether a place is in a built-in module.
    pub(super) fn is_built_in(&self, span: Span) -> bool {
        self.sources[span.source as usize].name.starts_with("<util/")
    }

    /// The signatures that are not built in.
    pub(super) fn declared(&self) -> impl Iterator<Item = SigId> + use<> {
        (SigId::BUILT_IN.len()..self.sigs.len()).map(SigId)
    }

    pub(super) fn field_ids(&self) -> impl Iterator<Item = FieldId> + use<> {
        (0..self.fields.len()).map(FieldId)
    }

    /// The signature that a column of a type stands for.
    pub(super) fn sig_of(&self, column: Column) -> SigId {
        let same = |sig: &Sig| !sig.is_subset() && sig.column == column;
        SigId(self.sigs.iter().position(same).expect("types are made of signatures"))
    }

    /// Whether every atom of `sig` is declared to be one of `ancestor`.
    pub(super) fn inherits(&self, sig: SigId, ancestor: SigId) -> bool {
        let mut pending = vec![sig];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(next) = pending.pop() {
            if next == ancestor {
                return true;
            }
            pending.extend(self[next].parents.iter().filter(|&&parent| seen.insert(parent)));
        }
        false
    }
}

impl Decl {
    /// Whether the variable is one atom, rather than a set or a relation.
    pub fn is_atom(&self) -> bool {
        matches!(self.bound.op, Op::Marked(Multiplicity::One)) && self.bound.ty.arity() == 1
    }
}
