//! Places in source text, carried by the logic so that an engine can name what it cannot take.

/// A range of bytes in one of the texts that a front end has read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    /// Which text: 0 is the user's file; the front end numbers the others (prelude, modules).
    pub source: u32,
    pub start: u32,
    pub end: u32,
}
