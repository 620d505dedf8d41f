//! The protocol's names for places: lines with UTF-16 columns, and `file:` URIs.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::{Value, json};

use crate::api::editor::Span;

/// The bytes that are escaped in the path of a URI.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

/// A text whose lines end in `\n`, with the offset of each.
pub(super) struct Lines {
    pub text: String,
    starts: Vec<usize>,
    is_ascii: bool,
}

impl Lines {
    /// The lines of a text as the front ends read it.
    pub fn new(text: String) -> Lines {
        let starts =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Lines { is_ascii: text.is_ascii(), text, starts }
    }

    /// Those of an editor's buffer. Each character that the decoder would drop or change becomes a
    /// space here, so that columns stay the editor's.
    pub fn of_buffer(text: &str) -> Lines {
        let spaces = ['\u{a0}', '\u{2007}', '\u{202f}', '\u{feff}'];
        Lines::new(text.replace("\r\n", "\n").replace('\r', "\n").replace(spaces, " "))
    }

    /// A line without its end; empty past the last.
    fn line(&self, number: usize) -> (usize, &str) {
        let start = self.starts.get(number).copied().unwrap_or(self.text.len());
        let end =
            self.starts.get(number.saturating_add(1)).map_or(self.text.len(), |next| next - 1);
        (start, &self.text[start..end])
    }

    /// The line and the UTF-16 column of an offset, both from 0.
    pub fn coordinates(&self, offset: usize) -> (usize, usize) {
        let number = self.starts.partition_point(|&start| start <= offset) - 1;
        let (start, line) = self.line(number);
        if self.is_ascii {
            return (number, line.len().min(offset - start));
        }
        let before = line.char_indices().take_while(|&(at, _)| start + at < offset);
        (number, before.map(|(_, c)| c.len_utf16()).sum())
    }

    /// The protocol's `Range` between two offsets.
    pub fn between(&self, start: usize, end: usize) -> Value {
        let [start, end] = [start, end].map(|offset| {
            let (line, character) = self.coordinates(offset);
            json!({ "line": line, "character": character })
        });
        json!({ "start": start, "end": end })
    }

    /// The `Range` of a span.
    pub fn range(&self, span: Span) -> Value {
        self.between(span.start as usize, span.end as usize)
    }

    /// The offset of a `Position`. One past its line's end is at that end.
    pub fn offset(&self, position: &Value) -> Option<usize> {
        let (start, line) = self.line(position["line"].as_u64()? as usize);
        let (wanted, mut column) = (position["character"].as_u64()? as usize, 0);
        let found = line.char_indices().find(|(_, c)| {
            column += c.len_utf16();
            column > wanted
        });
        Some(start + found.map_or(line.len(), |(at, _)| at))
    }

    /// The offset of a line and a column in characters, both from 1, as a diagnostic has them.
    pub fn offset_of(&self, line: usize, column: usize) -> usize {
        let (start, line) = self.line(line.saturating_sub(1));
        start + line.char_indices().nth(column.saturating_sub(1)).map_or(line.len(), |(at, _)| at)
    }
}

/// The file that a URI names, if it names one on this machine.
pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let rest = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8().ok()?;
    let local = path.strip_prefix('/')?;
    // Windows has its drive after the first slash.
    Some(PathBuf::from(if cfg!(windows) { local } else { &path }))
}

/// The URI of an absolute path.
pub(super) fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let path = path.trim_start_matches("//?/").trim_start_matches('/');
    format!("file:///{}", percent_encode(path.as_bytes(), ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_and_every_line_end_is_one() {
        let lines = Lines::of_buffer("a\r\n𝔸\u{a0}é x\rlast");
        let at = lines.text.find('x').unwrap();
        assert_eq!(lines.coordinates(at), (1, 5));
        assert_eq!(lines.offset(&json!({ "line": 1, "character": 5 })), Some(at));
        assert_eq!(lines.offset_of(2, 5), at);
        assert_eq!(lines.offset(&json!({ "line": 0, "character": 9 })), Some(1));
        assert_eq!(lines.offset(&json!({ "line": 7, "character": 0 })), Some(lines.text.len()));
    }

    #[test]
    #[cfg(unix)]
    fn a_path_survives_its_uri() {
        let path = Path::new("/my models/50%#é.als");
        assert_eq!(uri_of(path), "file:///my%20models/50%25%23%C3%A9.als");
        assert_eq!(path_of(&uri_of(path)).as_deref(), Some(path));
        assert_eq!([path_of("untitled:1"), path_of("file://host/a")], [None, None]);
    }
}
