//! A specification before any size is chosen.

use std::ops::RangeInclusive;

use super::{Expr, Logic, Objective};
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
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Structure {
    /// The spec declares its own types.
    Types,
    /// Sort 0 is `V` and sort 1 is `E`.
    Graph { directed: bool },
    /// Sort 0 is `P`.
    Word(Vec<Symbol>),
    /// Sort 0 is `P`.
    Tree(Vec<Symbol>),
}

/// A spec in logic. The facts of its structure (`adj` is symmetric) are not among the axioms.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    pub logic: Logic,
    pub structure: Structure,
    /// The declared sizes of each sort, with the declaration's place; `None` in a structure.
    pub sizes: Vec<Option<(RangeInclusive<u32>, Span)>>,
    pub axioms: Vec<Named>,
    pub properties: Vec<Named>,
    pub objective: Option<Objective>,
    /// For each [`WeightId`](super::WeightId), the attribute of a graph's file that fills it, and
    /// the sort that it weighs.
    pub weights: Vec<(String, super::SortId)>,
    /// Together, the initial configurations of a system.
    pub inits: Vec<Named>,
    /// The alternative moves of a system.
    pub steps: Vec<Named>,
}
