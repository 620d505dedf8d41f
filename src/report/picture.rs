//! Pictures as DOT, SVG and HTML.

mod cut;
mod document;
mod dot;
mod geometry;
mod html;
mod layered;
mod layout;
mod model;
mod scene;
mod stress;
mod svg;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;

use crate::formats::{Diagnostic, Source, write_file};
use crate::solve::{Instance, Outcome};
use document::Document;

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

#[derive(Clone, Copy)]
enum Form {
    Dot,
    Svg,
    Html,
}

fn form(path: &Path) -> Option<Form> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "dot" | "gv" => Some(Form::Dot),
        "svg" => Some(Form::Svg),
        "html" | "htm" => Some(Form::Html),
        _ => None,
    }
}

/// Whether the extension of `path` names a kind of picture.
pub(crate) fn is_picture(path: &Path) -> bool {
    form(path).is_some()
}

/// Writes automata or decompositions, in the form that the extension names.
pub(crate) fn write_drawings(path: &Path, drawings: &[Drawing]) -> Result<(), Diagnostic> {
    write(path, &Document::of_drawings(drawings))
}

/// Writes verdicts on `source` with their models and traces.
pub(crate) fn write_outcomes(
    path: &Path,
    source: &Source,
    outcomes: &[Outcome],
) -> Result<(), Diagnostic> {
    write(path, &Document::of_outcomes(source, outcomes))
}

/// Writes the models of an enumeration.
pub(crate) fn write_models(
    path: &Path,
    source: &Source,
    models: &[Instance],
) -> Result<(), Diagnostic> {
    write(path, &Document::of_models(source, models))
}

fn write(path: &Path, document: &Document<'_>) -> Result<(), Diagnostic> {
    let form = form(path).ok_or_else(|| {
        Diagnostic::new(format!("{} is not the name of a picture", path.display()))
            .help("end the name in .dot, .svg or .html")
    })?;
    write_file(path, |out| match form {
        Form::Dot => dot::write(out, document),
        Form::Svg => svg::write(out, document),
        Form::Html => html::write(out, document),
    })
}
