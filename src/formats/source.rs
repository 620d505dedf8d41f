//! A decoded text, and the way from a place in it to an error.

use std::ops::Range;
use std::path::Path;

use super::Diagnostic;
use crate::span::Span;

/// A text with the name that messages call it by. Its lines end in `\n` alone.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    /// A text that comes from no file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source { name: name.into(), text: text.into() }
    }

    /// The name's extension in lower case, looking past `.gz`; empty if it has none.
    pub fn extension(&self) -> String {
        let name = self.name.to_lowercase();
        let plain = Path::new(name.strip_suffix(".gz").unwrap_or(&name));
        plain.extension().map_or_else(String::new, |text| text.to_string_lossy().into_owned())
    }

    /// The line and column of a byte offset, both from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..self.boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (
            memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1,
            before[line_start..].chars().count() + 1,
        )
    }

    /// An error about a range of bytes.
    pub fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        let start = self.boundary(range.start);
        let (line, column) = self.position(start);
        let line_start = self.text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = self.text[start..].find('\n').map_or(self.text.len(), |rest| start + rest);
        let end = self.boundary(range.end).clamp(start, line_end);
        let excerpt = &self.text[line_start..line_end];
        Diagnostic::new(message).placed(
            &self.name,
            line,
            column,
            excerpt,
            start - line_start..end - line_start,
        )
    }

    /// An error about a span of this text.
    pub fn error_at(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.error(span.start as usize..span.end as usize, message)
    }

    /// An error about `part`, which must be a slice of the text.
    pub fn error_in(&self, part: &str, message: impl Into<String>) -> Diagnostic {
        let start = (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize);
        self.error(start..start + part.len(), message)
    }

    /// The last character boundary at or before `offset`.
    fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.text.len()))
            .rev()
            .find(|&at| self.text.is_char_boundary(at))
            .unwrap_or(0)
    }
}
