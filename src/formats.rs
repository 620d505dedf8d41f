//! Files to graphs, systems and permutations; the one decoder of bytes; the one kind of error.

mod decode;
mod diagnostic;
#[cfg(test)]
pub(crate) mod fuzz;
pub(crate) mod graph;
pub(crate) mod hrs;
pub(crate) mod lts;
pub(crate) mod perms;
mod source;
pub(crate) mod system;
pub(crate) mod theme;
mod write;
mod xml;

pub(crate) use decode::Files;
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::nearest;
pub(crate) use source::Source;
pub(crate) use write::write_file;
