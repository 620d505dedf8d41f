//! A spec as it was written.

use crate::span::Span;

/// A name with its place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// The type of a tuple, as written.
#[derive(Debug)]
pub(super) enum Shape<'a> {
    Named(Name<'a>),
    Pair(Box<(Shape<'a>, Shape<'a>)>),
}

/// One declaration.
#[derive(Debug)]
pub(super) enum Declaration<'a> {
    Types {
        names: Vec<Name<'a>>,
        least: u32,
        most: u32,
        span: Span,
    },
    Unknowns {
        names: Vec<Name<'a>>,
        shape: Shape<'a>,
        kind: Unknown,
    },
    Enum {
        name: Name<'a>,
        atoms: Vec<Name<'a>>,
    },
    /// The text of `path` is without its quotes.
    Use {
        path: Name<'a>,
    },
    Weight {
        name: Name<'a>,
        sort: Name<'a>,
        attribute: &'a str,
    },
    Def(Def<'a>),
    /// An `axiom`, a `property`, an `init` or a `step`.
    Statement {
        keyword: Name<'a>,
        name: Option<Name<'a>>,
        body: Phrase<'a>,
    },
    Objective {
        keyword: Name<'a>,
        body: Phrase<'a>,
    },
    /// A `graph`, `digraph`, `word` or `tree` line, with each symbol's arity.
    Structure {
        keyword: Name<'a>,
        symbols: Vec<(Name<'a>, u8)>,
    },
}

impl<'a> Declaration<'a> {
    /// The names that are written in it to be declared.
    pub fn names(&self) -> Vec<Name<'a>> {
        match self {
            Declaration::Types { names, .. } | Declaration::Unknowns { names, .. } => names.clone(),
            Declaration::Enum { name, atoms } => [&[*name], &atoms[..]].concat(),
            Declaration::Weight { name, .. } | Declaration::Def(Def { name, .. }) => vec![*name],
            Declaration::Structure { symbols, .. } => symbols.iter().map(|pair| pair.0).collect(),
            _ => Vec::new(),
        }
    }
}

/// What an unknown is declared as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unknown {
    Set,
    Relation,
    Constant,
    /// Its shape is the pair of its arguments and its result. Its name may be a sign, such as `*`.
    Function,
}

/// A named term or formula.
#[derive(Debug)]
pub(super) struct Def<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Name<'a>>,
    pub body: Phrase<'a>,
}

/// A term, a formula or an integer: which of them is settled by its type.
#[derive(Debug)]
pub(super) struct Phrase<'a> {
    pub form: Form<'a>,
    pub operands: Vec<Phrase<'a>>,
    pub span: Span,
    /// The longest chain of phrases below this one.
    pub depth: u32,
}

/// What a phrase does with its operands.
#[derive(Debug)]
pub(super) enum Form<'a> {
    Name(&'a str),
    Constant(Constant, Option<Shape<'a>>),
    Operator(Operator),
    /// The first operand applied to the others.
    Apply,
    /// The operands are the domain of each group, and then the body.
    Binding(Binding, Vec<Group<'a>>),
    /// The operands are the value of each name, and then the body.
    Let(Vec<Name<'a>>),
    /// The atom of a type that has this name.
    Atom(Name<'a>, String),
    /// The table of a declared operation, as in `(*)`.
    Operation(char),
}

/// A constant whose type is inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Constant {
    /// An integer; 0 and 1 are also the empty and the universal term.
    Number(i64),
    /// These digits, of which so many come after the point.
    Decimal(i64, u32),
    Identity,
}

/// Variables that share a domain.
#[derive(Debug)]
pub(super) struct Group<'a> {
    pub names: Vec<Name<'a>>,
    /// They range over its subsets rather than its elements.
    pub subsets: bool,
    /// They are different atoms, or subsets that do not meet.
    pub disjoint: bool,
}

/// How many elements a quantifier or a test asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Amount {
    No,
    Some,
    One,
    Lone,
}

/// A form that binds variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binding {
    All,
    Has(Amount),
    Sum,
    Comprehension,
}

/// A form that binds none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Truth(bool),
    Converse,
    /// The complement of a term, or the negative of an integer.
    Negate,
    Closure,
    ReflexiveClosure,
    Count,
    Has(Amount),
    Not,
    Fork,
    Pair,
    Join,
    Times,
    Modulo,
    Intersection,
    Plus,
    Minus,
    AtMost,
    In,
    NotIn,
    Equal,
    NotEqual,
    Less,
    Greater,
    AtLeast,
    And,
    Or,
    Implies,
    Iff,
    /// The operands are the condition and the two branches.
    If,
    /// A sign that means nothing but a declared operation.
    Declared(char),
}

impl Operator {
    /// The sign, if a spec may declare an operation for it.
    pub fn sign(self) -> Option<char> {
        match self {
            Operator::Plus => Some('+'),
            Operator::Minus | Operator::Negate => Some('-'),
            Operator::Times => Some('*'),
            Operator::Converse => Some('~'),
            Operator::Declared(sign) => Some(sign),
            _ => None,
        }
    }
}
