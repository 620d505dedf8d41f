//! Pictures as DOT, SVG and HTML.

use std::path::Path;

use crate::formats::{Diagnostic, Source};
use crate::solve::{Instance, Outcome};

/// Boxes and arrows, before any layout. All its strings are plain text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Drawing {
    pub title: String,
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
}

/// An atom, a state or a bag.
#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub label: String,
    /// Nodes of one group (a type) share a colour.
    pub group: String,
    /// Shown under the label: the sets that an atom is in.
    pub marks: Vec<String>,
    /// An initial state.
    pub initial: bool,
    /// An accepting state, or a member of a witness.
    pub emphasised: bool,
}

/// A tuple, an edge or a transition, between positions in [`Drawing::nodes`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    /// Arrows of one layer (a relation) share a colour, and are hidden together.
    pub layer: String,
    pub undirected: bool,
    pub emphasised: bool,
}

/// Whether the extension of `path` names a kind of picture.
pub(crate) fn is_picture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    ["dot", "gv", "svg", "html", "htm"].iter().any(|known| extension == *known)
}

/// Writes automata or decompositions, in the form that the extension names.
pub(crate) fn write_drawings(path: &Path, drawings: &[Drawing]) -> Result<(), Diagnostic> {
    Err(Diagnostic::new("pictures are not built yet"))
}

/// Writes verdicts on `source` with their models and traces.
pub(crate) fn write_outcomes(
    path: &Path,
    source: &Source,
    outcomes: &[Outcome],
) -> Result<(), Diagnostic> {
    Err(Diagnostic::new("pictures are not built yet"))
}

/// Writes the models of an enumeration.
pub(crate) fn write_models(
    path: &Path,
    source: &Source,
    models: &[Instance],
) -> Result<(), Diagnostic> {
    Err(Diagnostic::new("pictures are not built yet"))
}
