//! Literate files and older dialects, as copies of the text that the one grammar can read.
//!
//! Each copy has the same length as the original, so places and names are taken from the original.

use crate::formats::Source;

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

/// Whether the file is Markdown with Alloy in its fences.
pub(super) fn is_literate(source: &Source) -> bool {
    source.extension() == "md" || source.text.lines().next().is_some_and(|l| l.trim_end() == "---")
}

/// The text with everything outside its `alloy` fences blanked, unless it has no such fence.
pub(super) fn fenced_code(text: &str) -> Option<String> {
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

/// The text with primes and today's keywords disguised as ordinary letters and names.
pub(super) fn as_alloy_4(text: &str) -> String {
    let in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$' | '\'');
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
