//! Literate files and older dialects, as copies of the text that the one grammar can read.
//!
//! Each copy has the same length as the original, so places and names are taken from the original.

use std::borrow::Cow;

use crate::formats::{Diagnostic, Source};

/// The words that Alloy 6 took from its users.
const NEW_KEYWORDS: [&str; 12] = [
    "after",
    "always",
    "before",
    "eventually",
    "historically",
    "once",
    "releases",
    "since",
    "steps",
    "triggered",
    "until",
    "var",
];

/// The Alloy in a file: all of its text, or what a literate file has in its fences.
pub(super) fn code(source: &Source) -> Result<Cow<'_, str>, Diagnostic> {
    match is_literate(source).then(|| fenced_code(&source.text)) {
        Some(Some(code)) => Ok(code.into()),
        Some(None) if source.extension() == "md" => {
            Err(source.error(0..0, "this Markdown file has no ```alloy fence"))
        }
        _ => Ok(source.text.as_str().into()),
    }
}

/// Whether the file is Markdown with Alloy in its fences.
fn is_literate(source: &Source) -> bool {
    source.extension() == "md" || source.text.lines().next().is_some_and(|l| l.trim_end() == "---")
}

/// The text with everything outside its `alloy` fences blanked, unless it has no such fence.
fn fenced_code(text: &str) -> Option<String> {
    let mut code = String::with_capacity(text.len());
    let (mut inside, mut any) = (false, false);
    for line in text.split_inclusive('\n') {
        inside &= !line.starts_with("```");
        if inside {
            code.push_str(line);
        } else {
            code.extend(line.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            inside = line.trim_end() == "```alloy";
            any |= inside;
        }
    }
    any.then_some(code)
}

/// Whether Alloy 4 lets a name have this character.
fn in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$' | '\'')
}

/// Whether Alloy 4 takes the word for a name, and Alloy 6 does not.
pub(super) fn is_contested(word: &str) -> bool {
    NEW_KEYWORDS.contains(&word) || word.contains('\'') && !word.starts_with('\'')
}

/// The words as Alloy 4 would cut them, and the other characters but spaces, with their offsets.
/// Comments and strings are left out.
pub(super) fn tokens(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &code[at..]);
            let first = rest.chars().next()?;
            let past = |from: usize, end: &str| {
                rest[from..].find(end).map_or(rest.len(), |found| from + found + end.len())
            };
            if rest.starts_with("//") || rest.starts_with("--") {
                at += past(2, "\n");
            } else if rest.starts_with("/*") {
                at += past(2, "*/");
            } else if first == '"' {
                let mut escaped = false;
                let closes = |c| {
                    !std::mem::replace(&mut escaped, false) && {
                        escaped = c == '\\';
                        matches!(c, '"' | '\n')
                    }
                };
                at += rest[1..].find(closes).map_or(rest.len(), |found| found + 2);
            } else if in_word(first) {
                at += rest.find(|c| !in_word(c) && c != '"').unwrap_or(rest.len());
                return Some((start, &code[start..at]));
            } else {
                at += first.len_utf8();
                if !first.is_whitespace() {
                    return Some((start, &code[start..at]));
                }
            }
        }
    })
}

/// Today's keywords that the text uses and never seems to declare as names. Unless a module
/// declares them, they show that it is Alloy 6.
pub(super) fn undeclared_keywords(code: &str) -> Vec<&str> {
    const DECLARERS: [&str; 12] = [
        "sig", "fun", "pred", "assert", "fact", "let", "enum", "run", "check", "as", "module", ",",
    ];
    let words: Vec<&str> = [""].into_iter().chain(tokens(code).map(|token| token.1)).collect();
    let (mut used, mut declared) = (Vec::new(), Vec::new());
    for (at, word) in words.iter().enumerate().filter(|(_, word)| NEW_KEYWORDS.contains(word)) {
        let (before, next) = (words[at - 1], words.get(at + 1).copied().unwrap_or(""));
        let ends_name = !next.starts_with(in_word) && next != "(";
        let declares = *word != "steps" && matches!(next, ":" | "," | "=" | "}" | "]")
            || *word == "steps" && next == ":"
            || before == "/"
            || next == "/"
            || DECLARERS.contains(&before) && (before != "," || ends_name)
            || before == "." && next == "[";
        let list = if declares { &mut declared } else { &mut used };
        list.extend((!list.contains(word)).then_some(*word));
    }
    used.retain(|word| !declared.contains(word));
    used
}

/// The text with primes and today's keywords disguised as ordinary letters and names.
pub(super) fn as_alloy_4(text: &str) -> String {
    let mut disguised = String::with_capacity(text.len());
    for piece in text.split_inclusive(|c| !in_word(c)) {
        let word = piece.trim_end_matches(|c| !in_word(c));
        match word {
            _ if NEW_KEYWORDS.contains(&word) => disguised.push_str(&word.to_uppercase()),
            "disjoint" => disguised.push_str("disj    "),
            _ if word.starts_with('\'') => disguised.push_str(word),
            _ => disguised.push_str(&word.replace('\'', "_")),
        }
        disguised.push_str(&piece[word.len()..]);
    }
    disguised
}

/// Whether a text of unknown kind has a line that only an Alloy model would have.
pub(crate) fn resembles(source: &Source) -> bool {
    const QUALIFIERS: [&str; 6] = ["abstract", "one", "lone", "some", "private", "var"];
    source.text.lines().any(|line| {
        let mut words = line.split([' ', '\t', '{']).filter(|word| !word.is_empty());
        let first = words.find(|word| !QUALIFIERS.contains(word));
        matches!(first, Some("sig" | "module" | "open" | "run" | "fact" | "assert" | "```alloy"))
    })
}
