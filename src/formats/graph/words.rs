//! The lines and words of the formats that are made of numbers.

use crate::formats::{Diagnostic, Source};
use crate::graph::decimal::Decimal;

/// Every line, trimmed.
pub(super) fn all_lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let stops = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let all = stops.map(move |stop| &text[std::mem::replace(&mut start, stop + 1)..stop]);
    all.map(str::trim_ascii)
}

/// The lines that are neither blank nor comments in the manner of DIMACS, trimmed.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let counts =
        |line: &&str| !matches!(line.bytes().next(), None | Some(b'c' | b'C' | b'#' | b'%'));
    all_lines(text).filter(counts)
}

/// The lines that are not blank and start with neither `%` nor `#`, trimmed.
pub(super) fn plain_lines(text: &str) -> impl Iterator<Item = &str> {
    all_lines(text).filter(|line| !matches!(line.bytes().next(), None | Some(b'#' | b'%')))
}

/// The words of a line.
pub(super) struct Words<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let end = self.rest.bytes().position(|byte| byte.is_ascii_whitespace());
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest.trim_ascii_start();
        Some(word).filter(|word| !word.is_empty())
    }
}

impl<'a> Words<'a> {
    /// The words of a trimmed line of `source`.
    pub fn new(source: &'a Source, line: &'a str) -> Words<'a> {
        Words { source, rest: line }
    }

    /// Whether the line has no more words.
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Takes the next word if it is `keyword`, in any letter case.
    pub fn take_keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = Words { ..*self };
        let found = ahead.next().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        if found {
            *self = ahead;
        }
        found
    }

    /// The next word, as a number that counts `things`.
    pub fn number_of(&mut self, things: &str, limit: u32) -> Result<u32, Diagnostic> {
        let word = self.next().unwrap_or(self.rest);
        word.parse().ok().filter(|&count| count <= limit).ok_or_else(|| {
            let message = if is_digits(word) {
                format!("{word} {things} are more than the limit of {limit}")
            } else {
                format!("expected the number of {things}")
            };
            self.source.error_in(word, message)
        })
    }

    /// The next word, as one of `count` things that are numbered from 1; the result is from 0.
    #[inline]
    pub fn index(&mut self, thing: &str, count: u32) -> Result<u32, Diagnostic> {
        let word = self.next().unwrap_or(self.rest);
        match word.parse::<u32>() {
            Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
            _ if is_digits(word) => Err(self
                .source
                .error_in(word, format!("there is no {thing} {word}: they go from 1 to {count}"))),
            _ => Err(self.source.error_in(word, format!("expected the number of a {thing}"))),
        }
    }

    /// The next word, which must be a number.
    pub fn weight(&mut self) -> Result<&'a str, Diagnostic> {
        let word = self.next().unwrap_or(self.rest);
        let is_number = word.parse::<f64>().is_ok() || Decimal::parse_either(word).is_some();
        is_number.then_some(word).ok_or_else(|| self.source.error_in(word, "expected a weight"))
    }

    /// The next word, or what stands between the next two double quotes.
    pub fn name(&mut self) -> Result<Option<&'a str>, Diagnostic> {
        let Some(inside) = self.rest.strip_prefix('"') else { return Ok(self.next()) };
        let unclosed = || self.source.error_in(self.rest, "this quote is never closed");
        let (name, rest) = inside.split_once('"').ok_or_else(unclosed)?;
        self.rest = rest.trim_ascii_start();
        Ok(Some(name))
    }

    /// Whether the next word is a number.
    pub fn at_number(&self) -> bool {
        Words { ..*self }.next().is_some_and(|word| Decimal::parse_either(word).is_some())
    }

    /// Fails if there is another word.
    #[inline]
    pub fn end(&self) -> Result<(), Diagnostic> {
        if self.is_empty() {
            return Ok(());
        }
        Err(self.source.error_in(self.rest, "expected the end of the line"))
    }

    /// The rest of the line, as one vertex or more.
    pub fn vertices(&mut self, count: u32, ends: &mut Vec<u32>) -> Result<(), Diagnostic> {
        ends.clear();
        while ends.is_empty() || !self.is_empty() {
            ends.push(self.index("vertex", count)?);
        }
        Ok(())
    }
}

/// Whether a word is a natural number, of any size.
pub(super) fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Fails unless as many things were found as the header promised.
pub(super) fn check_count(
    source: &Source,
    header: &str,
    things: &str,
    promised: u32,
    found: u32,
) -> Result<(), Diagnostic> {
    if promised == found {
        return Ok(());
    }
    let message = format!("the header promises {promised} {things}, but the file has {found}");
    Err(source.error_in(header, message))
}
