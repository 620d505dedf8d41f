//! A first-order problem as it was written, in either language.

use crate::logic::{MAX_DEPTH, Quantifier};
use crate::span::Span;

/// The deepest nesting of a formula. An application becomes up to a few operators of the logic.
pub(super) const MAX_NESTING: u32 = MAX_DEPTH / 2;

/// An error or a warning whose text is not yet at hand.
#[derive(Clone, Debug)]
pub(super) struct Complaint {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Complaint {
    /// A complaint about a place.
    pub fn new(span: Span, message: impl Into<String>) -> Complaint {
        Complaint { span, message: message.into(), help: None }
    }

    /// Adds a suggestion.
    pub fn help(self, help: impl Into<String>) -> Complaint {
        Complaint { help: Some(help.into()), ..self }
    }

    /// The refusal of an expression that is nested too deeply.
    pub fn too_deep(span: Span) -> Complaint {
        Complaint::new(span, format!("this is nested beyond the limit of {MAX_NESTING}"))
    }
}

/// A result, or what is wrong.
pub(super) type Checked<T> = Result<T, Complaint>;

/// A name with its place.
#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

/// A term or a formula. Which of them a symbol makes depends on where it stands.
#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub head: Head,
    pub operands: Vec<Tree>,
    pub span: Span,
}

/// What a tree does with its operands.
#[derive(Clone, Debug)]
pub(super) enum Head {
    Variable(String),
    /// A function or a predicate.
    Symbol(String),
    /// An atom that differs from all those of other names: a numeral, or TPTP's distinct object.
    Object(String),
    Truth(bool),
    Not,
    And,
    Or,
    Implies,
    Iff,
    Equal,
    /// No two of the operands are equal.
    Distinct,
    /// Over the sort of this name, or else over the one unsorted domain.
    Bind(Quantifier, String, Option<Name>),
}

impl Tree {
    /// A tree.
    pub fn new(head: Head, operands: Vec<Tree>, span: Span) -> Tree {
        Tree { head, operands, span }
    }

    /// The negation.
    pub fn negated(self) -> Tree {
        let span = self.span;
        Tree::new(Head::Not, vec![self], span)
    }
}

/// An axiom or a goal. Its free variables are universal.
#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub name: String,
    pub is_goal: bool,
    pub formula: Tree,
}

/// What a problem consists of.
#[derive(Clone, Debug)]
pub(super) enum Item {
    Sort(Name),
    /// The sorts of a symbol's arguments and, unless it is a predicate, of its result.
    Symbol(Name, Vec<Name>, Option<Name>),
    Statement(Statement),
}

/// The options of Mace4 that give symbols a fixed meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Builtins {
    pub arithmetic: bool,
    pub integer_ring: bool,
    pub order_domain: bool,
}

/// The sizes that a file asks for.
#[derive(Clone, Debug)]
pub(super) struct Sizes {
    pub start: u32,
    pub end: Option<u32>,
    pub increment: u32,
    /// Which of those are tried.
    pub sieve: Option<fn(u32) -> bool>,
    pub span: Span,
}

/// A problem, with what is wrong with it.
#[derive(Clone, Debug)]
pub(super) struct Problem {
    pub items: Vec<Item>,
    pub sizes: Sizes,
    /// The atoms are the numbers from 0 on, as in Mace4.
    pub has_numerals: bool,
    pub builtins: Builtins,
    pub errors: Vec<Complaint>,
    pub warnings: Vec<Complaint>,
}

impl Problem {
    /// A problem that says nothing, about the sizes from `start` on.
    pub fn new(start: u32) -> Problem {
        Problem {
            items: Vec::new(),
            sizes: Sizes { start, end: None, increment: 1, sieve: None, span: Span::default() },
            has_numerals: false,
            builtins: Builtins::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The axioms and goals.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.items.iter().filter_map(|item| match item {
            Item::Statement(statement) => Some(statement),
            _ => None,
        })
    }
}
