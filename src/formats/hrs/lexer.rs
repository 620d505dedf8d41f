//! The tokens of a scheme file.

use crate::formats::{Diagnostic, Source};
use crate::hors::MAX_ARITY;
use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name that starts with a capital.
    Nonterminal,
    /// A variable, a terminal or a state.
    Name,
    Number,
    /// `%BEGING` and the like.
    Section,
    Fun,
    Case,
    Arrow,
    Period,
    Comma,
    Open,
    Close,
    And,
    Or,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// Tokens on demand, with one in view.
pub(super) struct Lexer<'a> {
    source: &'a Source,
    pub next: Token<'a>,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Result<Lexer<'a>, Diagnostic> {
        Ok(Lexer { source, next: scan(source, 0)? })
    }

    pub fn take(&mut self) -> Result<Token<'a>, Diagnostic> {
        let following = scan(self.source, self.next.span.end as usize)?;
        Ok(std::mem::replace(&mut self.next, following))
    }

    /// Takes the next token if it is of this kind.
    pub fn accept(&mut self, kind: Kind) -> Result<Option<Token<'a>>, Diagnostic> {
        (self.next.kind == kind).then(|| self.take()).transpose()
    }

    pub fn expect(&mut self, kind: Kind, what: &str) -> Result<Token<'a>, Diagnostic> {
        self.accept(kind)?.ok_or_else(|| self.unexpected(what))
    }

    /// Takes a number within the limit on arities.
    pub fn number(&mut self, what: &str) -> Result<(usize, Span), Diagnostic> {
        let Token { text, span, .. } = self.expect(Kind::Number, what)?;
        let number = text.parse().ok().filter(|&number| number <= MAX_ARITY);
        let too_large =
            || self.source.error_at(span, format!("numbers may not exceed {MAX_ARITY}"));
        Ok((number.ok_or_else(too_large)?, span))
    }

    pub fn at_section(&self, keyword: &str) -> bool {
        self.next.text.eq_ignore_ascii_case(keyword)
    }

    /// Takes a section's keyword; `what` lists all that could come here.
    pub fn section(&mut self, keyword: &str, what: &str) -> Result<(), Diagnostic> {
        if self.at_section(keyword) { self.take().map(drop) } else { Err(self.unexpected(what)) }
    }

    pub fn unexpected(&self, what: &str) -> Diagnostic {
        let found = match self.next.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{:.40}`", self.next.text),
        };
        self.source.error_at(self.next.span, format!("expected {what}, found {found}"))
    }
}

/// The first token at or after a byte.
fn scan(source: &Source, from: usize) -> Result<Token<'_>, Diagnostic> {
    let mut rest = source.text[from..].trim_start();
    while rest.starts_with("/*") {
        let unclosed = || source.error_in(&rest[..2], "this comment is never closed");
        rest = after_comment(rest).ok_or_else(unclosed)?.trim_start();
    }
    let run = |within: fn(&u8) -> bool| 1 + rest.bytes().skip(1).take_while(within).count();
    let word = || run(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let (kind, length) = match rest.as_bytes() {
        [] => (Kind::End, 0),
        [b'a'..=b'z', ..] => (Kind::Name, word()),
        [b'A'..=b'Z', ..] => (Kind::Nonterminal, word()),
        [b'0'..=b'9', ..] => (Kind::Number, run(u8::is_ascii_digit)),
        [b'%', ..] => (Kind::Section, word()),
        [b'_', ..] => match &rest[..word()] {
            "_fun" => (Kind::Fun, 4),
            "_case" => (Kind::Case, 5),
            "_dcons" => {
                return Err(source.error_in(&rest[..6], "pairs and `_dcons` are not supported"));
            }
            name => return Err(source.error_in(name, "a name must start with a letter")),
        },
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'=', ..] => (Kind::Arrow, 1),
        [b'.', ..] => (Kind::Period, 1),
        [b',', ..] => (Kind::Comma, 1),
        [b'(', ..] => (Kind::Open, 1),
        [b')', ..] => (Kind::Close, 1),
        [b'/', b'\\', ..] => (Kind::And, 2),
        [b'\\', b'/', ..] => (Kind::Or, 2),
        _ => return Err(stray(source, rest)),
    };
    let start = (source.text.len() - rest.len()) as u32;
    Ok(Token {
        kind,
        text: &rest[..length],
        span: Span { source: 0, start, end: start + length as u32 },
    })
}

/// The text after the comment that it starts with. Comments nest.
fn after_comment(text: &str) -> Option<&str> {
    let (mut at, mut depth) = (2, 1_usize);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(&text[at..])
}

fn stray(source: &Source, rest: &str) -> Diagnostic {
    let found = rest.chars().next().unwrap_or_default();
    let error =
        source.error_in(&rest[..found.len_utf8()], format!("unexpected character {found:?}"));
    match found {
        '/' | '#' | '*' => error.help("a comment is written `/* ... */`"),
        _ if found == '\'' || found.is_alphabetic() => {
            error.help("a name has only ASCII letters, digits and `_`")
        }
        _ => error,
    }
}
