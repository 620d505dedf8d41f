//! Mace4's tokens. Which runs of signs are one token depends on the operators declared so far.

use super::super::syntax::{Checked, Complaint};
use super::operators::Operators;
use crate::span::Span;

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Letters, digits, `_` and `$`.
    Word,
    /// A run of signs, or a quoted string with its quotes.
    Sign,
    /// A bracket, a comma, a colon, or the period that ends a sentence.
    Punctuation,
}

/// A token.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// Reads a text one sentence at a time.
pub(super) struct Lexer<'a> {
    text: &'a str,
    source: u32,
    at: usize,
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

impl<'a> Lexer<'a> {
    /// A lexer whose spans get the number `source`.
    pub fn new(text: &'a str, source: u32) -> Lexer<'a> {
        Lexer { text, source, at: 0 }
    }

    /// Passes over layout and comments, of one line or from `%BEGIN` to `END%`.
    fn skip(&mut self) -> Checked<()> {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            if rest.starts_with("%BEGIN") {
                let Some(end) = rest.find("END%") else {
                    let opening = self.take(rest.len());
                    let error = Complaint::new(opening, "this comment is never closed");
                    return Err(error.help("end it with `END%`"));
                };
                self.at += end + "END%".len();
            } else if rest.starts_with('%') {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else {
                return Ok(());
            }
        }
    }

    fn take(&mut self, length: usize) -> Span {
        self.at += length;
        Span { source: self.source, start: (self.at - length) as u32, end: self.at as u32 }
    }

    fn token(&mut self, operators: &Operators) -> Checked<Option<Token<'a>>> {
        self.skip()?;
        let rest = &self.text[self.at..];
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let (kind, length) = match first {
            '(' | ')' | '[' | ']' | ',' | ':' | '.' => (Kind::Punctuation, 1),
            '"' => match rest[1..].find('"') {
                Some(inside) => (Kind::Sign, inside + 2),
                None => {
                    return Err(Complaint::new(
                        self.take(rest.len()),
                        "this quote is never closed",
                    ));
                }
            },
            _ if is_word(first) => (Kind::Word, rest.find(|c| !is_word(c)).unwrap_or(rest.len())),
            _ if first.is_ascii_punctuation() && !"{}".contains(first) => {
                (Kind::Sign, operators.sign_at(rest))
            }
            _ => {
                let message = format!("Mace4's language has no `{}`", first.escape_debug());
                return Err(Complaint::new(self.take(first.len_utf8()), message));
            }
        };
        Ok(Some(Token { kind, text: &rest[..length], span: self.take(length) }))
    }

    /// The tokens up to the next period, which is the last of them. `None` at the end of the text.
    pub fn sentence(&mut self, operators: &Operators) -> Option<Checked<Vec<Token<'a>>>> {
        let (mut tokens, mut error) = (Vec::<Token>::new(), None);
        loop {
            match self.token(operators) {
                Ok(Some(token)) => {
                    tokens.push(token);
                    if token.text == "." {
                        return Some(error.map_or(Ok(tokens), Err));
                    }
                }
                Ok(None) => {
                    let unfinished =
                        |last: &Token| Complaint::new(last.span, "a period must follow");
                    return error.or(tokens.last().map(unfinished)).map(Err);
                }
                Err(complaint) => drop(error.get_or_insert(complaint)),
            }
        }
    }
}
