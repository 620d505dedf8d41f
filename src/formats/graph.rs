//! Graphs in the formats that people have them in.

use super::{Diagnostic, Source};
use crate::graph::{Graph, decomposition::Decomposition};

/// Reads a graph. The format follows from the extension, else from the content.
pub(crate) fn read(source: &Source) -> Result<Graph, Diagnostic> {
    Err(Diagnostic::new("graph readers are not built yet"))
}

/// Reads a decomposition of `graph` in PACE `.td` form, and validates it.
pub(crate) fn read_decomposition(
    source: &Source,
    graph: &Graph,
) -> Result<Decomposition, Diagnostic> {
    Err(Diagnostic::new("graph readers are not built yet"))
}
