//! From a sentence's tokens to a term, by precedence climbing. Commands and formulas are all terms.

use super::super::syntax::{Checked, Complaint, MAX_NESTING};
use super::lexer::{Kind, Token};
use super::operators::{Fixity, Logical, Operators};
use crate::span::Span;

/// The precedence of a quantifier, between those of `&` and `=`.
const QUANTIFIER: u32 = 750;
/// The highest precedence that an operator may be given.
pub(super) const LOOSEST: u32 = 998;

/// How a term is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A symbol with its arguments. A chain of `&` or of `|` is one term.
    Application,
    /// The arguments are the variable and the body.
    Quantified,
    /// The arguments are the members.
    List,
    /// The arguments are the first members, and then the list of the rest.
    ListWithTail,
}

/// A term.
#[derive(Clone, Debug)]
pub(super) struct Term<'a> {
    pub form: Form,
    pub symbol: &'a str,
    pub arguments: Vec<Term<'a>>,
    pub span: Span,
    depth: u32,
}

impl<'a> Term<'a> {
    /// The symbol, if that is the whole term.
    pub fn constant(&self) -> Option<&'a str> {
        (self.form == Form::Application && self.arguments.is_empty()).then_some(self.symbol)
    }
}

fn build<'a>(
    form: Form,
    symbol: &'a str,
    arguments: Vec<Term<'a>>,
    span: Span,
) -> Checked<Term<'a>> {
    let depth = arguments.iter().map(|argument| argument.depth + 1).max().unwrap_or(0);
    match depth > MAX_NESTING {
        true => Err(Complaint::too_deep(span)),
        false => Ok(Term { form, symbol, arguments, span, depth }),
    }
}

/// The term of a sentence, whose last token is its period.
pub(super) fn read<'a>(tokens: &[Token<'a>], operators: &Operators) -> Checked<Term<'a>> {
    let mut parser = Parser { tokens, operators, at: 0, depth: 0 };
    let term = parser.within(LOOSEST)?;
    parser.expect(".").map(|_| term)
}

struct Parser<'t, 'a> {
    tokens: &'t [Token<'a>],
    operators: &'t Operators,
    at: usize,
    depth: u32,
}

impl<'a> Parser<'_, 'a> {
    fn ahead(&self, count: usize) -> Token<'a> {
        self.tokens[(self.at + count).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.ahead(0);
        self.at += 1;
        token
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.ahead(0).text == text;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Checked<Span> {
        let found = self.advance();
        if found.text == text {
            return Ok(found.span);
        }
        let message = format!("expected an operator or `{text}`, found `{}`", found.text);
        let error = Complaint::new(found.span, message);
        Err(match (self.operators.get(found.text).map(|operator| operator.fixity), found.kind) {
            (Some(Fixity::Prefix), _) => {
                error.help(format!("`{}` is a prefix operator", found.text))
            }
            (Some(_), _) => {
                Complaint::new(found.span, format!("`{}` needs brackets here", found.text)).help(
                    "operators of one precedence do not group by themselves: write `(x * y) * z`",
                )
            }
            (None, Kind::Sign) => error
                .help(format!("declare an operator, as in `op(500, infix, \"{}\").`", found.text)),
            (None, Kind::Word) => error.help("a period ends each formula"),
            (None, Kind::Punctuation) => error,
        })
    }

    /// A term whose operators have at most the precedence `most`.
    fn within(&mut self, most: u32) -> Checked<Term<'a>> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(Complaint::too_deep(self.ahead(0).span));
        }
        let (mut left, mut precedence) = self.operand(most)?;
        while let Some(operator) = self.operators.get(self.ahead(0).text) {
            if operator.fixity == Fixity::Prefix
                || operator.precedence > most
                || precedence > operator.left
            {
                break;
            }
            let (sign, mut span) = (self.advance(), left.span);
            let mut arguments = vec![left];
            let chains = operator.right == operator.precedence
                && matches!(self.operators.logical(sign.text), Some(Logical::And | Logical::Or));
            if chains {
                arguments.push(self.within(operator.precedence - 1)?);
                while self.accept(sign.text) {
                    arguments.push(self.within(operator.precedence - 1)?);
                }
            } else if operator.fixity == Fixity::Infix {
                arguments.push(self.within(operator.right)?);
            }
            span.end = self.tokens[self.at - 1].span.end;
            (left, precedence) =
                (build(Form::Application, sign.text, arguments, span)?, operator.precedence);
        }
        self.depth -= 1;
        Ok(left)
    }

    /// What stands before any infix or postfix operator, with its precedence.
    fn operand(&mut self, most: u32) -> Checked<(Term<'a>, u32)> {
        let (first, next) = (self.advance(), self.ahead(0));
        let starts_term =
            |token: Token| token.kind != Kind::Punctuation || "([".contains(token.text);
        let prefix = self.operators.get(first.text).filter(|found| found.fixity == Fixity::Prefix);
        let quantifies =
            matches!(self.operators.logical(first.text), Some(Logical::All | Logical::Exists))
                && next.kind == Kind::Word
                && starts_term(self.ahead(1));
        let (form, arguments, precedence) = match (first.text, prefix) {
            ("(", _) => {
                let inner = self.within(LOOSEST)?;
                let span = Span { end: self.expect(")")?.end, ..first.span };
                return Ok((Term { span, ..inner }, 0));
            }
            ("[", _) => {
                let mut members = if next.text == "]" { Vec::new() } else { self.several()? };
                let has_tail = self.accept(":");
                if has_tail {
                    members.push(self.within(LOOSEST)?);
                }
                self.expect("]")?;
                (if has_tail { Form::ListWithTail } else { Form::List }, members, 0)
            }
            _ if first.kind == Kind::Punctuation => {
                let message = format!("expected a term, found `{}`", first.text);
                return Err(Complaint::new(first.span, message));
            }
            _ if quantifies => {
                let variable =
                    build(Form::Application, self.advance().text, Vec::new(), next.span)?;
                (Form::Quantified, vec![variable, self.within(QUANTIFIER)?], QUANTIFIER.min(most))
            }
            (_, Some(operator)) if starts_term(next) && operator.precedence <= most => {
                (Form::Application, vec![self.within(operator.right)?], operator.precedence)
            }
            _ if self.accept("(") => {
                let arguments = self.several()?;
                self.expect(")")?;
                (Form::Application, arguments, 0)
            }
            _ => (Form::Application, Vec::new(), 0),
        };
        let span = Span { end: self.tokens[self.at - 1].span.end, ..first.span };
        Ok((build(form, first.text, arguments, span)?, precedence))
    }

    /// Terms with commas between them.
    fn several(&mut self) -> Checked<Vec<Term<'a>>> {
        let mut terms = vec![self.within(LOOSEST)?];
        while self.accept(",") {
            terms.push(self.within(LOOSEST)?);
        }
        Ok(terms)
    }
}
