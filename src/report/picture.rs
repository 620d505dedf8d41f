//! Pictures as DOT, SVG and HTML.

mod cayley;
mod changes;
mod cut;
mod document;
mod dot;
mod drawing;
mod edges;
mod figure;
mod geometry;
mod html;
mod layered;
mod layout;
#[cfg(feature = "serve")]
mod live;
mod map;
mod model;
mod palette;
mod projection;
mod roles;
mod scene;
mod stress;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod view;

use std::io::{self, Write};
use std::path::Path;

use crate::formats::{Diagnostic, Source, write_file};
use crate::solve::{Instance, Outcome};
use document::Document;
pub(crate) use drawing::{Arrow, Drawing, Line, Node};
pub use view::View;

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
pub struct Picture {
    subject: Subject,
    view: View,
}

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
    pub(crate) fn of(subject: Subject) -> Picture {
        Picture { subject, view: View::default() }
    }

    /// The same picture with its models drawn in this way. Refuses a name that none of them has.
    pub fn with_view(self, view: &View) -> Result<Picture, Diagnostic> {
        let models: Vec<&Instance> = match &self.subject {
            Subject::Drawings(_) => Vec::new(),
            Subject::Outcomes(_, all) => all.iter().filter_map(|one| one.model.as_ref()).collect(),
            Subject::Models(_, models) => models.iter().collect(),
        };
        let types = models.iter().flat_map(|model| &model.types);
        let others = models.iter().flat_map(|it| it.relations.iter().chain(&it.witnesses));
        let all = document::distinct(types.clone().chain(others).map(|table| &table.name));
        let types = document::distinct(types.map(|table| &table.name));
        let projected = view.projected.iter().flatten().map(|name| (name, &types, "type"));
        let named = view.roles.iter().map(|(name, _)| (name, &all, "type or relation"));
        for (name, known, kind) in projected.chain(named) {
            if !models.is_empty() && !known.contains(&name.as_str()) {
                let error = Diagnostic::new(format!("the picture has no {kind} `{name}`"));
                return Err(error.help(format!("it has {}", known.join(", "))));
            }
        }
        Ok(Picture { view: view.clone(), ..self })
    }

    /// Whether the extension of `path` names a kind of picture: `.dot`, `.gv`, `.svg` or `.html`.
    pub fn suits(path: &Path) -> bool {
        form(path).is_some()
    }

    /// The automata or invariants that were [kept](crate::Options::automata) in these outcomes.
    pub fn of_automata<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Option<Picture> {
        let automata = outcomes.into_iter().filter_map(|one| one.details.automaton.as_ref());
        let drawings: Vec<Drawing> = automata.map(super::diagrams::automaton).collect();
        (!drawings.is_empty()).then_some(Picture::of(Subject::Drawings(drawings)))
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

    fn document(&self) -> Document<'_> {
        match &self.subject {
            Subject::Drawings(drawings) => Document::of_drawings(drawings, &self.view),
            Subject::Outcomes(source, all) => Document::of_outcomes(source, all, &self.view),
            Subject::Models(source, models) => Document::of_models(source, models, &self.view),
        }
    }

    fn write(&self, out: &mut dyn Write, form: Form) -> io::Result<()> {
        let document = &self.document();
        match form {
            Form::Dot => dot::write(out, document),
            Form::Svg => svg::write(out, document),
            Form::Html => html::write(out, document),
        }
    }
}

impl From<Drawing> for Picture {
    fn from(drawing: Drawing) -> Picture {
        Picture::of(Subject::Drawings(vec![drawing]))
    }
}
