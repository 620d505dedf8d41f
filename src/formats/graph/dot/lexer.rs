//! The tokens of DOT.

use std::borrow::Cow;

/// A token. Its text in the source is kept beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name or a numeral without quotes, which may be a keyword.
    Word(&'a str),
    /// A quoted or an HTML string.
    Text(Cow<'a, str>),
    Symbol(&'a str),
    /// Something that is no token, with the reason.
    Bad(&'static str),
    End,
}

/// Takes the next token, and its text, from `rest`.
pub(super) fn next<'a>(rest: &mut &'a str) -> (Token<'a>, &'a str) {
    skip_blanks(rest);
    let (token, length) = match rest.as_bytes() {
        [] => (Token::End, 0),
        [b'/', b'*', ..] => (Token::Bad("this comment is never closed"), 2),
        [b'-', b'-' | b'>', ..] => (Token::Symbol(&rest[..2]), 2),
        [b'{' | b'}' | b'[' | b']' | b';' | b',' | b'=' | b':' | b'+', ..] => {
            (Token::Symbol(&rest[..1]), 1)
        }
        [b'"', ..] => quoted(rest),
        [b'<', ..] => html(rest),
        [b'0'..=b'9' | b'.', ..] | [b'-', b'0'..=b'9' | b'.', ..] => {
            let length = 1 + span(&rest[1..], |byte| byte.is_ascii_digit() || byte == b'.');
            match span(&rest[length..], is_letter) {
                0 if rest[..length].matches('.').count() > 1 => {
                    (Token::Bad("a name with two points needs quotes"), length)
                }
                0 => (Token::Word(&rest[..length]), length),
                more => (Token::Bad("a name that starts with a digit needs quotes"), length + more),
            }
        }
        [first, ..] if is_letter(*first) => {
            let length = span(rest, is_letter);
            (Token::Word(&rest[..length]), length)
        }
        _ => (Token::Bad("a name with this character needs quotes"), 1),
    };
    let text;
    (text, *rest) = rest.split_at(length);
    (token, text)
}

fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

fn span(text: &str, belongs: impl Fn(u8) -> bool) -> usize {
    text.bytes().take_while(|&byte| belongs(byte)).count()
}

fn skip_blanks(rest: &mut &str) {
    loop {
        *rest = rest.trim_start();
        if rest.starts_with('#') || rest.starts_with("//") {
            *rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if let Some((_, after)) = rest.strip_prefix("/*").and_then(|r| r.split_once("*/")) {
            *rest = after;
        } else {
            return;
        }
    }
}

fn quoted(rest: &str) -> (Token<'_>, usize) {
    let (mut text, mut from) = (String::new(), 1);
    while let Some(at) = rest[from..].find(['"', '\\']).map(|at| from + at) {
        if rest.as_bytes()[at] == b'"' {
            let last = &rest[from..at];
            let whole = if from == 1 { Cow::Borrowed(last) } else { Cow::Owned(text + last) };
            return (Token::Text(whole), at + 1);
        }
        text.push_str(&rest[from..at]);
        from = at + 2;
        match rest.as_bytes().get(at + 1) {
            Some(b'\n') => {}
            Some(b'"') => text.push('"'),
            // Graphviz keeps both, and only a label gives them a meaning.
            Some(b'\\') => text.push_str("\\\\"),
            _ => {
                text.push('\\');
                from -= 1;
            }
        }
    }
    (Token::Bad("this string is never closed"), 1)
}

fn html(rest: &str) -> (Token<'_>, usize) {
    let mut depth = 0i64;
    let closes = |byte| {
        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
        depth == 0
    };
    match rest.bytes().position(closes) {
        Some(end) => (Token::Text(Cow::Borrowed(&rest[1..end])), end + 1),
        None => (Token::Bad("this `<` is never closed"), 1),
    }
}
