//! TPTP's tokens.

use crate::span::Span;

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A word with a small initial, or any text in single quotes.
    Name,
    /// A word with a capital.
    Variable,
    /// A word after `$` or `$$`.
    Defined,
    /// A text in double quotes.
    Object,
    Number,
    /// An operator, a bracket or any other character.
    Sign,
    /// A quote or a comment that is never closed.
    Unclosed,
    End,
}

/// A token, as it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// The signs of more than one character, longest first.
const SIGNS: [&str; 12] =
    ["<=>", "<~>", "-->", "=>", "<=", "~|", "~&", "!=", "!>", "?*", ":=", "=="];

/// The token at the offset `at`, or after the layout and comments there.
pub(super) fn token(text: &str, at: usize, source: u32) -> Token<'_> {
    let mut rest = text[at..].trim_start();
    loop {
        rest = match rest.as_bytes() {
            // The prover E writes its comments with `#`.
            [b'%' | b'#', ..] => rest.split_once('\n').map_or("", |(_, after)| after),
            [b'/', b'*', ..] => match rest[2..].split_once("*/") {
                Some((_, after)) => after,
                None => break,
            },
            _ => break,
        }
        .trim_start();
    }
    let word = |from: usize| {
        let is_letter = |c: &u8| c.is_ascii_alphanumeric() || *c == b'_';
        from + rest.bytes().skip(from).take_while(is_letter).count()
    };
    let (kind, length) = match rest.as_bytes() {
        [] => (Kind::End, 0),
        [b'/', b'*', ..] => (Kind::Unclosed, rest.len()),
        [b'a'..=b'z', ..] => (Kind::Name, word(0)),
        [b'A'..=b'Z', ..] => (Kind::Variable, word(0)),
        [b'$', b'$', ..] => (Kind::Defined, word(2)),
        [b'$', ..] => (Kind::Defined, word(1)),
        [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..] => {
            (Kind::Number, number(rest.as_bytes()))
        }
        [quote @ (b'\'' | b'"'), ..] => quoted(rest.as_bytes(), *quote),
        _ => {
            let long = SIGNS.iter().find(|sign| rest.starts_with(**sign)).map(|sign| sign.len());
            (Kind::Sign, long.unwrap_or_else(|| rest.chars().next().map_or(0, char::len_utf8)))
        }
    };
    let start =
        if kind == Kind::End { text.trim_end().len().max(at) } else { text.len() - rest.len() };
    let span = Span { source, start: start as u32, end: (start + length) as u32 };
    Token { kind, text: &rest[..length], span }
}

/// The length of an integer, a rational or a real.
fn number(bytes: &[u8]) -> usize {
    let mut length = 1;
    loop {
        length += match bytes[length..] {
            [b'0'..=b'9', ..] => 1,
            [b'.' | b'/' | b'e' | b'E', b'0'..=b'9', ..] => 2,
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 3,
            _ => return length,
        };
    }
}

fn quoted(bytes: &[u8], quote: u8) -> (Kind, usize) {
    let mut length = 1;
    loop {
        length += match bytes[length..] {
            [] | [b'\n', ..] => return (Kind::Unclosed, length),
            [b'\\', b'\\' | b'\'' | b'"', ..] => 2,
            [next, ..] if next == quote => {
                return (if quote == b'"' { Kind::Object } else { Kind::Name }, length + 1);
            }
            _ => 1,
        };
    }
}

impl Token<'_> {
    /// The name that the token spells: `'cat'` and `cat` are the same.
    pub fn name(&self) -> String {
        let Some(inside) = self.text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''))
        else {
            return self.text.to_owned();
        };
        let mut chars = inside.chars().peekable();
        let unescaped = || match chars.next()? {
            '\\' => chars.next_if(|c| matches!(c, '\'' | '\\')).or(Some('\\')),
            plain => Some(plain),
        };
        std::iter::from_fn(unescaped).collect()
    }
}
