//! The formulas and types of CNF, FOF and monomorphic TFF, by recursive descent.

use super::super::signature::INDIVIDUALS;
use super::super::syntax::{Checked, Complaint, Head, Item, MAX_NESTING, Name, Tree};
use super::lexer::{Kind, Token, token};
use crate::logic::Quantifier;
use crate::span::Span;

/// The connectives that take exactly two operands.
const BINARY: [&str; 6] = ["<=>", "<~>", "=>", "<=", "~|", "~&"];

/// Reads the tokens of one text.
pub(super) struct Parser<'a> {
    text: &'a str,
    pub next: Token<'a>,
    /// Where the last token ended.
    end: u32,
    /// Numbers have types, and so stand for arithmetic.
    pub is_typed: bool,
    depth: u32,
}

/// The refusal of something that is TPTP, but outside the part that is read.
pub(super) fn unsupported(span: Span, what: &str) -> Complaint {
    Complaint::new(span, format!("{what} is not supported"))
        .help("remo reads CNF, FOF and monomorphic TFF without arithmetic")
}

/// What a word after `$` belongs to.
fn unsupported_word(token: Token<'_>) -> Complaint {
    let part = match token.text {
        "$ite" | "$let" | "$ite_f" | "$ite_t" | "$o" => "the extended syntax TXF",
        "$int" | "$rat" | "$real" | "$less" | "$lesseq" | "$greater" | "$greatereq" | "$sum"
        | "$difference" | "$product" | "$quotient" | "$uminus" => "arithmetic",
        "$tType" => "polymorphism",
        _ => "the defined word",
    };
    unsupported(token.span, &format!("{part} (`{}`)", token.text))
}

impl<'a> Parser<'a> {
    /// A parser whose spans get the number `source`.
    pub fn new(text: &'a str, source: u32) -> Parser<'a> {
        Parser { text, next: token(text, 0, source), end: 0, is_typed: false, depth: 0 }
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Token<'a> {
        let Span { source, end, .. } = self.next.span;
        self.end = end;
        std::mem::replace(&mut self.next, token(self.text, end as usize, source))
    }

    /// Takes the next token if it is this one.
    pub fn accept(&mut self, text: &str) -> bool {
        let found = self.next.text == text;
        if found {
            self.advance();
        }
        found
    }

    /// Takes the next token, which must be this one.
    pub fn expect(&mut self, text: &str) -> Checked<()> {
        if self.accept(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The complaint that the next token is not what is wanted.
    pub fn expected(&self, wanted: &str) -> Complaint {
        let Token { kind, text, span } = self.next;
        let found = match (kind, text) {
            (Kind::Unclosed, _) => return Complaint::new(span, "this is never closed"),
            (_, "!>" | "?*") => return unsupported(span, "polymorphism"),
            (_, "@" | "^") => return unsupported(span, "higher-order logic"),
            (_, "-->") => return unsupported(span, "a sequent"),
            (_, "{") => return unsupported(span, "a non-classical connective"),
            (_, ":=" | "==") => return unsupported(span, "the extended syntax TXF"),
            (Kind::End, _) => "the end of the text".to_owned(),
            _ => format!("`{}`", text.escape_debug()),
        };
        let error = Complaint::new(span, format!("expected {wanted}, found {found}"));
        match wanted == "`)`" && (BINARY.contains(&text) || ["&", "|"].contains(&text)) {
            true => error.help("different connectives need brackets, as in `(a & b) => c`"),
            false => error,
        }
    }

    fn tree(&self, head: Head, operands: Vec<Tree>, start: Span) -> Tree {
        Tree::new(head, operands, Span { end: self.end, ..start })
    }

    /// Runs a rule that is `levels` further down in a formula.
    fn nested<T>(
        &mut self,
        levels: usize,
        rule: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.depth as usize + levels > MAX_NESTING as usize {
            return Err(Complaint::too_deep(self.next.span));
        }
        self.depth += levels as u32;
        let result = rule(self);
        self.depth -= levels as u32;
        result
    }

    /// What `rule` reads, once or with `separator` between.
    fn several<T>(
        &mut self,
        separator: &str,
        rule: fn(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut all = vec![self.nested(1, rule)?];
        while self.accept(separator) {
            all.push(self.nested(1, rule)?);
        }
        Ok(all)
    }

    /// A formula.
    pub fn formula(&mut self) -> Checked<Tree> {
        let start = self.next.span;
        let mut parts = vec![self.unit()?];
        let sign = self.next.text;
        if sign == "&" || sign == "|" {
            while self.accept(sign) {
                parts.push(self.unit()?);
            }
        } else if BINARY.contains(&sign) {
            self.advance();
            parts.push(self.unit()?);
        }
        let head = match sign {
            "&" | "~&" => Head::And,
            "|" | "~|" => Head::Or,
            "<=>" | "<~>" => Head::Iff,
            "=>" | "<=" => Head::Implies,
            _ => return Ok(parts.remove(0)),
        };
        if sign == "<=" {
            parts.reverse();
        }
        let tree = self.tree(head, parts, start);
        Ok(if sign.contains('~') { tree.negated() } else { tree })
    }

    /// A formula that is an operand as it stands. The body of a quantifier is one.
    fn unit(&mut self) -> Checked<Tree> {
        let start = self.next.span;
        if self.accept("(") {
            let inner = self.nested(1, Self::formula)?;
            self.expect(")")?;
            return self.equation(inner, start);
        } else if self.accept("~") {
            let inner = self.nested(1, Self::unit)?;
            return Ok(self.tree(Head::Not, vec![inner], start));
        } else if !["!", "?"].contains(&self.next.text) {
            let term = self.term()?;
            return self.equation(term, start);
        }
        let quantifier =
            if self.advance().text == "!" { Quantifier::All } else { Quantifier::Some };
        self.expect("[")?;
        let variables = self.several(",", Self::variable)?;
        self.expect("]")?;
        self.expect(":")?;
        let body = self.nested(variables.len(), Self::unit)?;
        Ok(variables.into_iter().rfold(body, |body, (name, sort)| {
            self.tree(Head::Bind(quantifier, name, sort), vec![body], start)
        }))
    }

    /// `left` alone, or with `=` or `!=` and a right side.
    fn equation(&mut self, left: Tree, start: Span) -> Checked<Tree> {
        if !["=", "!="].contains(&self.next.text) {
            return Ok(left);
        }
        let (sign, right) = (self.advance().text, self.term()?);
        let equal = self.tree(Head::Equal, vec![left, right], start);
        Ok(if sign == "=" { equal } else { equal.negated() })
    }

    fn variable(&mut self) -> Checked<(String, Option<Name>)> {
        if self.next.kind != Kind::Variable {
            return Err(self.expected("a variable").help("a variable starts with a capital"));
        }
        let name = self.advance().name();
        Ok((name, if self.accept(":") { Some(self.sort()?) } else { None }))
    }

    fn term(&mut self) -> Checked<Tree> {
        let first = self.next;
        let head = match (first.kind, first.text) {
            (_, "(") => {
                self.advance();
                let inner = self.nested(1, Self::term)?;
                return self.expect(")").map(|()| inner);
            }
            (Kind::Variable, _) => Head::Variable(first.name()),
            (Kind::Name, _) => Head::Symbol(first.name()),
            (Kind::Object, _) => Head::Object(first.name()),
            (Kind::Number, digits) => match digits.parse::<i128>() {
                Ok(value) if !self.is_typed => Head::Object(value.to_string()),
                _ => return Err(unsupported(first.span, &format!("arithmetic (`{digits}`)"))),
            },
            (_, "$true" | "$false") => Head::Truth(first.text == "$true"),
            (_, "$distinct") => Head::Distinct,
            (Kind::Defined, _) => return Err(unsupported_word(first)),
            (_, "[") => return Err(unsupported(first.span, "a tuple")),
            _ => return Err(self.expected("a term or a formula")),
        };
        self.advance();
        let mut arguments = Vec::new();
        if matches!(head, Head::Symbol(_) | Head::Distinct) && self.accept("(") {
            arguments = self.several(",", Self::term)?;
            self.expect(")")?;
        }
        Ok(self.tree(head, arguments, first.span))
    }

    fn sort(&mut self) -> Checked<Name> {
        let token = self.next;
        match token.kind {
            Kind::Name => {}
            Kind::Defined if token.text == INDIVIDUALS => {}
            Kind::Defined => return Err(unsupported_word(token)),
            Kind::Variable => return Err(unsupported(token.span, "polymorphism")),
            _ => return Err(self.expected("a type")),
        }
        self.advance();
        match self.next.text {
            "(" => Err(unsupported(token.span, "polymorphism")),
            _ => Ok(Name { text: token.name(), span: token.span }),
        }
    }

    /// What follows the role `type`: a name, a colon and its type, in any number of brackets.
    pub fn typing(&mut self) -> Checked<Item> {
        if self.accept("(") {
            let item = self.nested(1, Self::typing)?;
            return self.expect(")").map(|()| item);
        } else if self.next.kind != Kind::Name {
            return Err(self.expected("a name"));
        }
        let token = self.advance();
        let name = Name { text: token.name(), span: token.span };
        self.expect(":")?;
        if self.accept("$tType") {
            return match self.next.text {
                ">" | "*" => Err(unsupported(self.next.span, "polymorphism")),
                _ => Ok(Item::Sort(name)),
            };
        }
        // Brackets change nothing in a first-order type, so they are only counted.
        let (mut open, mut sorts, mut has_arrow) = (0, Vec::new(), false);
        let result = loop {
            while self.accept("(") {
                open += 1;
            }
            let truth = self.next;
            let sort = if self.accept("$o") { None } else { Some(self.sort()?) };
            while open > 0 && self.accept(")") {
                open -= 1;
            }
            match self.next.text {
                "*" | ">" if has_arrow => {
                    return Err(unsupported(self.next.span, "higher-order logic"));
                }
                "*" | ">" => sorts.push(sort.ok_or_else(|| unsupported_word(truth))?),
                _ if open > 0 => return Err(self.expected("`)`")),
                _ if has_arrow || sorts.is_empty() => break sort,
                _ => return Err(self.expected("`>`")),
            }
            has_arrow = self.advance().text == ">";
        };
        Ok(Item::Symbol(name, sorts, result))
    }
}
