//! The keywords, comments and literals of a text, found without parsing it.

use std::ops::Range;

use crate::span::Span;

/// What a stretch of text is, by its spelling alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lexeme {
    Keyword,
    Comment,
    Number,
    String,
}

/// How a language spells those. `/* … */` is a comment in each.
#[derive(Debug)]
pub(crate) struct Lexicon {
    pub keywords: &'static [&'static str],
    pub line_comments: &'static [&'static str],
    /// What a name may have beside letters, digits and `_`.
    pub signs_in_names: &'static str,
}

impl Lexicon {
    /// Whether a name may have this character.
    pub fn is_in_name(&self, c: char) -> bool {
        c.is_alphanumeric() || c == '_' || self.signs_in_names.contains(c)
    }

    /// The lexemes of the first source, in order.
    pub fn lexemes(&self, text: &str) -> Vec<(Span, Lexeme)> {
        let span = |range: Range<usize>| Span {
            source: 0,
            start: range.start as u32,
            end: range.end as u32,
        };
        self.tokens(text).filter_map(|(range, lexeme)| Some((span(range), lexeme?))).collect()
    }

    /// The text without the layout and comments at its end.
    pub fn trim_end<'a>(&self, text: &'a str) -> &'a str {
        let code = self.tokens(text).filter(|token| token.1 != Some(Lexeme::Comment));
        &text[..code.last().map_or(0, |token| token.0.end)]
    }

    /// Where the first token that starts with `word` is, outside comments.
    pub fn find(&self, text: &str, word: &str) -> Option<usize> {
        let code = self.tokens(text).filter(|token| token.1 != Some(Lexeme::Comment));
        code.map(|token| token.0.start).find(|&start| text[start..].starts_with(word))
    }

    /// The words of the comments that have the text's last lines to themselves.
    pub fn closing_comments(&self, text: &str) -> String {
        let (mut lines, mut end) = (Vec::new(), text.len());
        for (range, lexeme) in self.tokens(text).collect::<Vec<_>>().into_iter().rev() {
            let before = text[..range.start].trim_end_matches([' ', '\t']);
            let is_alone = before.is_empty() || before.ends_with('\n');
            let is_adjacent = text[range.end..end].matches('\n').count() <= 1;
            if lexeme != Some(Lexeme::Comment) || !is_alone || !is_adjacent {
                break;
            }
            end = range.start;
            let words = text[range].trim_end_matches("*/").lines().rev();
            lines.extend(words.map(|line| line.trim().trim_start_matches(['/', '*', '-']).trim()));
        }
        lines.reverse();
        lines.join("\n").trim().to_owned()
    }

    /// All but the layout. Names and signs are no lexemes.
    fn tokens(&self, text: &str) -> impl Iterator<Item = (Range<usize>, Option<Lexeme>)> {
        let mut at = 0;
        std::iter::from_fn(move || {
            let rest = text[at..].trim_start();
            let (start, first) = (text.len() - rest.len(), rest.chars().next()?);
            let line = || &rest[..rest.find('\n').unwrap_or(rest.len())];
            let opens_comment = |text: &str| {
                text.starts_with("/*") || self.line_comments.iter().any(|it| text.starts_with(it))
            };
            let (length, lexeme) = if let Some(inside) = rest.strip_prefix("/*") {
                (inside.find("*/").map_or(rest.len(), |end| end + 4), Some(Lexeme::Comment))
            } else if opens_comment(rest) {
                (line().len(), Some(Lexeme::Comment))
            } else if first == '"' {
                (quoted_length(rest), Some(Lexeme::String))
            } else if self.is_in_name(first) {
                let ends =
                    |&(at, c): &(usize, char)| !self.is_in_name(c) || opens_comment(&rest[at..]);
                let word = &rest[..rest.char_indices().find(ends).map_or(rest.len(), |end| end.0)];
                let keyword = self.keywords.contains(&word).then_some(Lexeme::Keyword);
                (word.len(), first.is_ascii_digit().then_some(Lexeme::Number).or(keyword))
            } else {
                (first.len_utf8(), None)
            };
            at = start + length;
            Some((start..at, lexeme))
        })
    }
}

/// The length of the string that the text starts with. One that is not closed ends with its line.
fn quoted_length(text: &str) -> usize {
    let mut length = 1;
    loop {
        length += match text.as_bytes()[length..] {
            [] | [b'\n', ..] => return length,
            [b'"', ..] => return length + 1,
            [b'\\', b'"' | b'\\', ..] => 2,
            _ => 1,
        };
    }
}
