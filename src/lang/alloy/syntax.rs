//! An Alloy file as it is written.

use std::ops::Range;

use crate::logic::Arithmetic;
use crate::span::Span;

/// Expressions that nest deeper than this are refused.
pub(super) const MAX_NESTING: u32 = 1000;

/// A name, perhaps qualified, with its place.
#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

/// How many tuples are allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Multiplicity {
    Set,
    Some,
    Lone,
    One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Not,
    No,
    /// A formula, or in a declaration a mark on the bound.
    Has(Multiplicity),
    Seq,
    Count,
    Sum,
    Transpose,
    Closure,
    ReflexiveClosure,
    Prime,
    After,
    Always,
    Eventually,
    Before,
    Historically,
    Once,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Iff,
    Implies,
    Until,
    Releases,
    Since,
    Triggered,
    In,
    Equal,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Arithmetic(Arithmetic),
    /// `>>>`
    ShiftUnsigned,
    Union,
    Difference,
    Intersection,
    Override,
    Arrow(Multiplicity, Multiplicity),
    Domain,
    Range,
    Join,
}

/// What binds variables to the members of their bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binder {
    All,
    No,
    Some,
    Lone,
    One,
    Sum,
    Comprehension,
}

/// The operator of an [`Expr`].
#[derive(Debug)]
pub(super) enum Form {
    Name(String),
    /// `@name`
    Whole(String),
    Number(i64),
    Text(String),
    Unary(Unary),
    Binary(Binary),
    And,
    Or,
    IfElse,
    /// `first[rest]`
    Apply,
    /// The operands are the value and the body.
    Let(Name),
    Bind(Binder, Vec<Decl>),
}

#[derive(Debug)]
pub(super) struct Expr {
    pub form: Form,
    pub operands: Vec<Expr>,
    pub span: Span,
    pub depth: u32,
}

/// Fields, parameters or variables that share a bound.
#[derive(Debug)]
pub(super) struct Decl {
    pub names: Vec<Name>,
    pub bound: Expr,
    pub variable: bool,
    pub private: bool,
    /// `disj` before the names.
    pub disjoint: bool,
    /// `disj` before the bound.
    pub apart: bool,
    /// `=` in the place of `:`.
    pub defined: bool,
}

/// How a signature stands to its parents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kinship {
    #[default]
    Extends,
    In,
    Equals,
}

/// The words before `sig`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Qualifiers {
    pub is_abstract: bool,
    pub is_enum: bool,
    pub private: bool,
    pub variable: bool,
    pub multiplicity: Option<Multiplicity>,
}

#[derive(Debug, Default)]
pub(super) struct Sig {
    pub names: Vec<Name>,
    pub qualifiers: Qualifiers,
    pub kinship: Kinship,
    pub parents: Vec<Name>,
    pub fields: Vec<Decl>,
    pub fact: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(super) struct Open {
    pub path: Name,
    pub arguments: Vec<Name>,
    pub alias: Option<Name>,
    pub private: bool,
}

/// A function, or without a result a predicate.
#[derive(Debug)]
pub(super) struct Function {
    pub name: Name,
    pub private: bool,
    pub parameters: Vec<Decl>,
    pub result: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub(super) struct Macro {
    pub name: Name,
    pub private: bool,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

/// A fact or an assertion.
#[derive(Debug)]
pub(super) struct Claim {
    pub name: Option<Name>,
    pub body: Expr,
}

/// One entry of a scope, such as `exactly 3 A` or `1..5 steps`.
#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub subject: Name,
    pub exactly: bool,
    pub number: u32,
    /// What follows `..`, if that is written.
    pub up_to: Option<Option<u32>>,
    pub stride: Option<u32>,
}

#[derive(Debug)]
pub(super) enum Target {
    Named(Name),
    Block(Expr),
}

#[derive(Debug)]
pub(super) struct Command {
    pub label: Option<String>,
    pub check: bool,
    /// It is chained to the one before with `=>`.
    pub follows: bool,
    pub target: Target,
    pub overall: Option<u32>,
    pub limits: Vec<Limit>,
    /// The scope as written.
    pub scope: String,
    pub expect: Option<bool>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub(super) struct File {
    /// The name after `module`.
    pub name: String,
    /// Each with whether it is marked `exactly`.
    pub parameters: Vec<(Name, bool)>,
    pub opens: Vec<Open>,
    pub sigs: Vec<Sig>,
    pub functions: Vec<Function>,
    /// The functions of a built-in module by name, left as text until they are used.
    pub deferred: Vec<(&'static str, Range<usize>)>,
    pub macros: Vec<Macro>,
    pub facts: Vec<Claim>,
    pub assertions: Vec<Claim>,
    pub commands: Vec<Command>,
    /// The formulas of a block that start on the line where the one before them ends.
    pub juxtaposed: Vec<Span>,
    pub uses_seq: bool,
    pub uses_meta: bool,
    /// It could be read only as Alloy 4 or 5.
    pub legacy: bool,
}
