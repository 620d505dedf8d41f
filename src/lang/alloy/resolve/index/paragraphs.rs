//! Where the paragraphs of an Alloy file lie, told from its tokens so that errors do not matter.

use crate::formats::{Diagnostic, Source};
use crate::lang::alloy::dialect;
use crate::span::Span;

const KEYWORDS: [&str; 11] =
    ["module", "open", "sig", "enum", "fact", "pred", "fun", "assert", "run", "check", "let"];
const QUALIFIERS: [&str; 6] = ["abstract", "one", "lone", "some", "private", "var"];

/// Offsets in a file.
struct Paragraph {
    start: usize,
    keyword: usize,
    /// The end of what comes before its first brace.
    head: usize,
    end: usize,
}

/// The paragraphs of a file, in order.
pub(super) struct Paragraphs(Vec<Paragraph>);

impl Paragraphs {
    /// Those of a source.
    pub fn of(source: &Source) -> Paragraphs {
        let code = dialect::code(source).unwrap_or_default();
        let tokens: Vec<(usize, &str)> = dialect::tokens(&code).collect();
        let word = |at: usize| tokens.get(at).map_or("", |token| token.1);
        let (mut firsts, mut depth) = (Vec::new(), 0_usize);
        for (at, &(_, text)) in tokens.iter().enumerate() {
            let before = word(at.wrapping_sub(1));
            // Only `let` also occurs within a paragraph, so the others end one that lacks a brace.
            let is_inner = text == "let" && (depth > 0 || matches!(before, "=" | "|" | "(" | "["));
            match text {
                "{" => depth += 1,
                "}" => depth = depth.saturating_sub(1),
                _ if KEYWORDS.contains(&text)
                    && !is_inner
                    && word(at + 1) != "/"
                    && before != "/" =>
                {
                    let qualifiers = (0..at).rev().take_while(|&it| QUALIFIERS.contains(&word(it)));
                    let label =
                        if before == ":" && matches!(text, "run" | "check") { 2 } else { 0 };
                    let earliest = firsts.last().map_or(0, |&(_, keyword)| keyword + 1);
                    firsts.push((at.saturating_sub(qualifiers.count() + label).max(earliest), at));
                    depth = 0;
                }
                _ => {}
            }
        }
        let nexts = firsts.iter().skip(1).map(|pair| pair.0).chain([tokens.len()]);
        let end_before = |at: usize| tokens[at - 1].0 + tokens[at - 1].1.len();
        let paragraphs = firsts.iter().zip(nexts).map(|(&(first, keyword), next)| Paragraph {
            start: tokens[first].0,
            keyword: tokens[keyword].0,
            head: end_before((keyword..next).find(|&at| word(at) == "{").unwrap_or(next)),
            end: end_before(next),
        });
        Paragraphs(paragraphs.collect())
    }

    /// The paragraph in which a place starts, and its head.
    pub fn around(&self, place: Span) -> (Span, Span) {
        let later = self.0.partition_point(|paragraph| paragraph.start <= place.start as usize);
        let Some(found) = self.0[..later].last() else { return (place, place) };
        let up_to = |end: usize| Span { start: found.start as u32, end: end as u32, ..place };
        (up_to(found.end.max(place.start as usize)), up_to(found.head))
    }
}

/// Overwrites each paragraph that has one of the errors with spaces, so that places stay as they
/// are. For an error in another file, that is each `open`.
pub(super) fn blank(source: &mut Source, errors: &[Diagnostic]) {
    let Paragraphs(paragraphs) = Paragraphs::of(source);
    let start_of = |at: usize| paragraphs.get(at).map_or(source.text.len(), |next| next.start);
    let mut ranges = Vec::new();
    for error in errors {
        match error.place().filter(|place| place.0 == source.name) {
            // An error at a keyword is that of the paragraph before, which has not ended.
            Some((_, line, column)) => {
                let offset = offset(&source.text, line, column);
                let next = paragraphs.partition_point(|paragraph| paragraph.keyword < offset);
                ranges.push(next.checked_sub(1).map_or(0, start_of)..start_of(next));
            }
            None => {
                let opens =
                    paragraphs.iter().filter(|it| source.text[it.keyword..].starts_with("open"));
                ranges.extend(opens.map(|open| open.start..open.end));
            }
        }
    }
    let code = dialect::code(source).unwrap_or_default();
    // The fences of a literate file are no code, and stay.
    let is_blanked = |at: usize| {
        code.as_bytes().get(at).is_some_and(|byte| !byte.is_ascii_whitespace())
            && ranges.iter().any(|range| range.contains(&at))
    };
    let mut text = String::with_capacity(source.text.len());
    for (at, c) in source.text.char_indices() {
        match is_blanked(at) {
            true => text.extend(std::iter::repeat_n(' ', c.len_utf8())),
            false => text.push(c),
        }
    }
    source.text = text;
}

/// The offset of a line and a column, both counted from 1.
fn offset(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
    text[start..].char_indices().nth(column - 1).map_or(text.len(), |(at, _)| start + at)
}
