//! A specification before any size is chosen.

use std::ops::RangeInclusive;

use super::{Expr, Logic, Objective, RelId, SortId};
use crate::span::Span;

/// A formula with its name and place.
#[derive(Clone, Debug)]
pub(crate) struct Named {
    /// As written, or made up from the keyword and the line.
    pub name: String,
    pub formula: Expr,
    pub span: Span,
}

/// A letter of a word, or a symbol of a tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub name: String,
    /// The number of children, at most 2; 0 for a letter.
    pub arity: u8,
}

/// What the sorts and the relations with a [`Role`](super::Role) describe.
///
/// The sorts of a structure come before those that the spec declares itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Structure {
    /// The spec declares all its types.
    #[default]
    Types,
    /// Sort 0 is `V` and sort 1 is `E`.
    Graph { directed: bool },
    /// Sort 0 is `P`.
    Word(Vec<Symbol>),
    /// Sort 0 is `P`.
    Tree(Vec<Symbol>),
}

/// An unknown that is declared as a total function, and is shown as one. An axiom makes it so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Function {
    pub relation: RelId,
    /// How many of its columns are arguments: none for a constant.
    pub arguments: usize,
}

/// A set that stands for the one atom whose name it bears. It is no unknown, and is not shown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NamedAtom {
    pub relation: RelId,
    /// The spec brings the atom about: such atoms come first in their sort, and are never renamed.
    /// Otherwise a given graph or model must have it.
    pub declared: bool,
    pub span: Span,
}

/// Whether the atoms of sort 0 are numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Numbering {
    #[default]
    None,
    /// They are called 0, 1 and so on. Those that the spec does not name are interchangeable.
    Numerals,
    /// They are so called and never renamed, and weight 0 gives each its number.
    Integers,
}

/// How the sizes of the sorts are gone through, where the user gives no scope.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Growth {
    /// The spec sets no largest size. The end of each range is only a limit of the engines.
    pub is_open: bool,
    /// The sizes of sort 0, where some in its range are passed over.
    pub only: Option<Vec<u32>>,
    /// If there is a model or a counterexample of any size, there is one within these sizes.
    pub enough: Option<Vec<u32>>,
}

/// A spec in logic. The facts of its structure (`adj` is symmetric) are not among the axioms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    pub logic: Logic,
    pub structure: Structure,
    /// The declared sizes of each sort, with the declaration's place; `None` in a structure.
    pub sizes: Vec<Option<(RangeInclusive<u32>, Span)>>,
    /// The sorts that have just their declared atoms.
    pub enums: Vec<SortId>,
    pub atoms: Vec<NamedAtom>,
    pub functions: Vec<Function>,
    /// The sets that stand for a truth value: an axiom makes each empty or whole.
    pub propositions: Vec<RelId>,
    pub numbering: Numbering,
    pub growth: Growth,
    pub axioms: Vec<Named>,
    pub properties: Vec<Named>,
    pub objective: Option<Objective>,
    /// The objective as it is written is its value here, divided by this power of ten.
    pub objective_places: u32,
    /// For each [`WeightId`](super::WeightId), the attribute of a graph's file that fills it, and
    /// the sort that it weighs.
    pub weights: Vec<(String, SortId)>,
    /// Together, the initial configurations of a system.
    pub inits: Vec<Named>,
    /// The alternative moves of a system.
    pub steps: Vec<Named>,
}
