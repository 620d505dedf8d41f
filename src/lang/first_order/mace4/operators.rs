//! The operators of a Mace4 file, and which symbols stand for the logic's own.

use rustc_hash::FxHashMap;

/// Where an operator stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fixity {
    Prefix,
    Postfix,
    Infix,
}

/// An operator. A lower precedence holds tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Operator {
    pub fixity: Fixity,
    pub precedence: u32,
    /// The highest precedence of an operand on the left and on the right, without brackets.
    pub left: u32,
    pub right: u32,
}

impl Operator {
    /// The operator that an `op` command calls `kind`.
    pub fn new(kind: &str, precedence: u32) -> Option<Operator> {
        let (fixity, left_chains, right_chains) = match kind {
            "infix" => (Fixity::Infix, false, false),
            "infix_left" => (Fixity::Infix, true, false),
            "infix_right" => (Fixity::Infix, false, true),
            "prefix" => (Fixity::Prefix, false, true),
            "prefix_paren" => (Fixity::Prefix, false, false),
            "postfix" => (Fixity::Postfix, true, false),
            "postfix_paren" => (Fixity::Postfix, false, false),
            _ => return None,
        };
        let side = |chains: bool| precedence - u32::from(!chains);
        Some(Operator { fixity, precedence, left: side(left_chains), right: side(right_chains) })
    }
}

/// A symbol of the logic itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Logical {
    Truth(bool),
    Not,
    And,
    Or,
    Implies,
    ImpliedBy,
    Iff,
    All,
    Exists,
    Equal,
    NotEqual,
    Attribute,
}

/// Each with its name in `redeclare`, and its usual symbol.
const LOGICAL: [(Logical, &str, &str); 13] = [
    (Logical::Truth(true), "true", "$T"),
    (Logical::Truth(false), "false", "$F"),
    (Logical::Not, "negation", "-"),
    (Logical::And, "conjunction", "&"),
    (Logical::Or, "disjunction", "|"),
    (Logical::Implies, "implication", "->"),
    (Logical::ImpliedBy, "backward_implication", "<-"),
    (Logical::Iff, "equivalence", "<->"),
    (Logical::All, "universal_quantification", "all"),
    (Logical::Exists, "existential_quantification", "exists"),
    (Logical::Equal, "equality", "="),
    (Logical::NotEqual, "negated_equality", "!="),
    (Logical::Attribute, "attribute", "#"),
];

/// The operators that need no declaration.
const STANDARD: [(u32, &str, &str); 8] = [
    (810, "infix_right", "#"),
    (800, "infix", "<-> -> <-"),
    (790, "infix_right", "| ||"),
    (780, "infix_right", "& &&"),
    (700, "infix", "= != == !== < <= > >= @< @<= @> @>="),
    (500, "infix", "+ * @ / \\ ^ v"),
    (350, "prefix", "-"),
    (300, "postfix", "'"),
];

/// The notation that is in force.
#[derive(Clone, Debug)]
pub(super) struct Operators {
    table: FxHashMap<String, Operator>,
    /// The symbol of each entry of [`LOGICAL`].
    logical: [String; LOGICAL.len()],
}

impl Operators {
    /// The notation at the start of a file.
    pub fn standard() -> Operators {
        let logical = LOGICAL.map(|(.., symbol)| symbol.to_owned());
        let mut operators = Operators { table: FxHashMap::default(), logical };
        for (precedence, kind, symbols) in STANDARD {
            for symbol in symbols.split(' ') {
                operators.declare(symbol, Operator::new(kind, precedence));
            }
        }
        operators
    }

    /// Makes the symbol an operator, or an ordinary symbol again.
    pub fn declare(&mut self, symbol: &str, operator: Option<Operator>) {
        match operator {
            Some(operator) => self.table.insert(symbol.to_owned(), operator),
            None => self.table.remove(symbol),
        };
    }

    /// Gives the operation that `redeclare` calls `name` another symbol. Says whether there is one.
    pub fn redeclare(&mut self, name: &str, symbol: &str) -> bool {
        let Some(index) = LOGICAL.iter().position(|entry| entry.1 == name) else { return false };
        let old = std::mem::replace(&mut self.logical[index], symbol.to_owned());
        if let Some(operator) = self.get(&old) {
            self.declare(symbol, Some(operator));
        }
        true
    }

    /// The operator that the symbol is.
    pub fn get(&self, symbol: &str) -> Option<Operator> {
        self.table.get(symbol).copied()
    }

    /// The symbol of the logic that this one stands for.
    pub fn logical(&self, symbol: &str) -> Option<Logical> {
        self.logical.iter().position(|known| known == symbol).map(|index| LOGICAL[index].0)
    }

    /// The length of the token of signs that `text` starts with: the longest known one, or 1.
    pub fn sign_at(&self, text: &str) -> usize {
        /// Longer operators than this are not looked for.
        const LONGEST: usize = 32;
        let run = text.bytes().take(LONGEST).take_while(u8::is_ascii_punctuation).count();
        let is_known = |sign: &str| self.table.contains_key(sign) || self.logical(sign).is_some();
        (2..=run).rfind(|&length| is_known(&text[..length])).unwrap_or(1)
    }
}
