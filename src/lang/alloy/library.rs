//! The built-in `util/` modules.
//!
//! Most commands use few of their functions, so those are only indexed here and parsed on first
//! use. For that, each module ends with its functions, each starting at the beginning of a line.

use super::parse;
use super::syntax::File;
use crate::formats::{Diagnostic, Source};

/// Each module's path and text.
pub(super) const MODULES: [(&str, &str); 11] = [
    ("util/boolean", include_str!("util/boolean.als")),
    ("util/graph", include_str!("util/graph.als")),
    ("util/integer", include_str!("util/integer.als")),
    ("util/natural", include_str!("util/natural.als")),
    ("util/ordering", include_str!("util/ordering.als")),
    ("util/relation", include_str!("util/relation.als")),
    ("util/seqrel", include_str!("util/seqrel.als")),
    ("util/sequence", include_str!("util/sequence.als")),
    ("util/sequniv", include_str!("util/sequniv.als")),
    ("util/ternary", include_str!("util/ternary.als")),
    ("util/time", include_str!("util/time.als")),
];

/// Reads a module whose `text` is also that of `source`, deferring its functions.
pub(super) fn read(text: &'static str, source: &Source, index: u32) -> Result<File, Diagnostic> {
    let mut deferred: Vec<(&str, std::ops::Range<usize>)> = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        if let Some(rest) = line.strip_prefix("fun ").or_else(|| line.strip_prefix("pred ")) {
            deferred.last_mut().into_iter().for_each(|(_, range)| range.end = start);
            deferred.push((rest.split(['[', ':', ' ']).next().unwrap_or(rest), start..text.len()));
        }
        start += line.len();
    }
    let head = deferred.first().map_or(text.len(), |(_, range)| range.start);
    Ok(File { deferred, ..parse::part(source, index, 0..head)? })
}
