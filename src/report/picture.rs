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

use std::io::{self, Write};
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

/// A picture of answers, automata or a decomposition, to be written as DOT, SVG or a page.
///
/// ```
/// let spec = remo::Spec::parse("type A = 2  rel R : A * A  property p: symmetric(R)")?;
/// let picture = spec.picture(spec.question().check()?);
/// assert!(picture.to_svg().contains("A1"));
/// # Ok::<(), remo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picture(pub(crate) Subject);

/// What a picture shows.
#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Drawings(Vec<Drawing>),
    /// Verdicts on a source, with their models and traces.
    Outcomes(Source, Vec<Outcome>),
    /// The models of an enumeration.
    Models(Source, Vec<Instance>),
}

impl Picture {
    /// Whether the extension of `path` names a kind of picture: `.dot`, `.gv`, `.svg` or `.html`.
    pub fn suits(path: &Path) -> bool {
        form(path).is_some()
    }

    /// The automata or invariants that were [kept](crate::Options::automata) in these outcomes.
    pub fn of_automata<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Option<Picture> {
        let automata = outcomes.into_iter().filter_map(|one| one.details.automaton.as_ref());
        let drawings: Vec<Drawing> = automata.map(super::diagrams::automaton).collect();
        (!drawings.is_empty()).then_some(Picture(Subject::Drawings(drawings)))
    }

    /// Writes the picture in the form that the extension names.
    pub fn save(&self, path: &Path) -> Result<(), Diagnostic> {
        let form = form(path).ok_or_else(|| {
            Diagnostic::new(format!("{} is not the name of a picture", path.display()))
                .help("end the name in .dot, .svg or .html")
        })?;
        write_file(path, |out| self.write(out, form))
    }

    /// The picture for Graphviz.
    pub fn to_dot(&self) -> String {
        self.text(Form::Dot)
    }

    /// The picture, laid out.
    pub fn to_svg(&self) -> String {
        self.text(Form::Svg)
    }

    /// A page that needs nothing else, with the drawings, their tables and the spec.
    pub fn to_html(&self) -> String {
        self.text(Form::Html)
    }

    fn text(&self, form: Form) -> String {
        let mut bytes = Vec::new();
        self.write(&mut bytes, form).expect("memory can be written");
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn write(&self, out: &mut dyn Write, form: Form) -> io::Result<()> {
        let document = &match &self.0 {
            Subject::Drawings(drawings) => Document::of_drawings(drawings),
            Subject::Outcomes(source, outcomes) => Document::of_outcomes(source, outcomes),
            Subject::Models(source, models) => Document::of_models(source, models),
        };
        match form {
            Form::Dot => dot::write(out, document),
            Form::Svg => svg::write(out, document),
            Form::Html => html::write(out, document),
        }
    }
}

impl From<Drawing> for Picture {
    fn from(drawing: Drawing) -> Picture {
        Picture(Subject::Drawings(vec![drawing]))
    }
}
