//! A recursion scheme as it was written, with its lambdas lifted and no sorts yet.

use crate::span::Span;

/// A nonterminal. The start symbol is [`RuleId::START`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RuleId(pub u32);

impl RuleId {
    pub const START: RuleId = RuleId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A label of the generated tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TerminalId(pub u32);

impl TerminalId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a term applies to its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Rule(RuleId),
    Terminal(TerminalId),
    /// In a [`Grammar`], a position in its variables; in a scheme, one in the rule's parameters.
    Variable(u32),
    Number(u32),
    /// Takes a number and this many branches.
    Case(u32),
}

/// Rules over named terminals and variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    pub rules: Vec<Production>,
    pub terminals: Vec<Symbol>,
    pub variables: Vec<String>,
}

/// A terminal, whose arity is inferred unless it is declared.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub name: String,
    pub arity: Option<usize>,
    /// Where it is first named.
    pub span: Span,
}

/// The rule of one nonterminal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Production {
    pub name: String,
    pub span: Span,
    /// A lifted lambda shares the variables that it captures with the rule around it.
    pub parameters: Vec<u32>,
    /// Each term follows its arguments, and the body is last.
    pub terms: Vec<Application>,
}

/// A head and its arguments, which are positions in the rule's terms.
#[derive(Clone, Debug)]
pub(crate) struct Application {
    pub head: Head,
    pub arguments: Vec<u32>,
    /// The place of the head.
    pub span: Span,
}
