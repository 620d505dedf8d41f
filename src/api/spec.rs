//! A file that asks questions, in any language.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Diagnostic, Instance, Outcome, Picture, Question, Session, View};
use crate::formats::{Files, Source, theme};
use crate::lang::{self, Content, Document};
use crate::logic::Structure;
use crate::report::picture::Subject;

/// A `.remo` spec, an Alloy model, a Mace4 or TPTP problem, a system or a recursion scheme. Clones share it.
///
/// ```
/// use remo::{Spec, Verdict};
///
/// let spec = Spec::parse("type A = 1..4  rel R : A * A  property p: transitive(R + ~R)")?;
/// let outcome = &spec.question().check()?[0];
/// assert_eq!(outcome.verdict(), Verdict::Fails);
/// assert_eq!(outcome.model().unwrap().atoms("A").unwrap(), ["A0", "A1"]);
/// # Ok::<(), remo::Error>(())
/// ```
#[derive(Clone)]
pub struct Spec(pub(super) Arc<Document>);

impl Session {
    /// Reads a spec, in the language of its extension or else of its content. `-` is standard input.
    pub fn read_spec(&self, path: impl AsRef<Path>) -> Result<Spec, Diagnostic> {
        let path = path.as_ref();
        self.run(|_, files| Spec::of(files.read(path, Files::MAX_TEXT)?, &files))
    }

    /// Reads one of Alloy's `.thm` themes.
    pub fn read_theme(&self, path: impl AsRef<Path>) -> Result<View, Diagnostic> {
        let path = path.as_ref();
        let theme = self.run(|_, files| theme::read(&files.read(path, Files::MAX_TEXT)?))?;
        Ok(View { theme: Some(Arc::new(theme)), ..View::default() })
    }

    /// Reads a spec from its text, as if that were in a file of this name.
    pub fn parse_spec(&self, name: &str, text: &str) -> Result<Spec, Diagnostic> {
        self.run(|_, files| Spec::of(files.decode(name.into(), text.into())?, &files))
    }
}

impl Spec {
    /// Reads a spec from its text, in the language that it looks like.
    ///
    /// ```
    /// let error = remo::Spec::parse("type A = 3\naxiom some B").unwrap_err();
    /// assert_eq!(error.place(), Some(("<spec>", 2, 12)));
    /// ```
    pub fn parse(text: &str) -> Result<Spec, Diagnostic> {
        Session::new().parse_spec("<spec>", text)
    }

    /// Reads a spec from a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Spec, Diagnostic> {
        Session::new().read_spec(path)
    }

    fn of(source: Source, files: &Files) -> Result<Spec, Diagnostic> {
        lang::read(source, files).map(|document| Spec(Arc::new(document)))
    }

    /// A question about the spec as it stands, on one thread and without limits.
    pub fn question(&self) -> Question<'_> {
        Question::new(self)
    }

    /// The names of its properties or commands, in the file's order.
    pub fn names(&self) -> Vec<String> {
        crate::solve::names(&self.0)
    }

    /// What in it has a meaning, but probably not the intended one.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The spec, unless it has warnings, which are then errors.
    pub fn deny_warnings(self) -> Result<Spec, Diagnostic> {
        let errors = self.warnings().iter().cloned().map(Diagnostic::into_error);
        Diagnostic::gather(errors).map_or(Ok(self), Err)
    }

    /// The name and the text of its file, and then of each module that this opens.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.sources.iter().map(|source| (source.name.as_str(), source.text.as_str()))
    }

    /// A picture of verdicts on this spec, with their models and traces.
    pub fn picture(&self, outcomes: Vec<Outcome>) -> Picture {
        Picture::of(Subject::Outcomes(self.0.sources[0].clone(), outcomes))
    }

    /// A picture of models of this spec.
    pub fn picture_of_models(&self, models: Vec<Instance>) -> Picture {
        Picture::of(Subject::Models(self.0.sources[0].clone(), models))
    }

    /// Whether its models have one type, as Mace4's [interpretations](crate::Style::with_interpretations) do.
    pub fn has_one_type(&self) -> bool {
        matches!(&self.0.content, Content::Theory(theory) if theory.spec.logic.sorts.len() == 1)
    }

    /// What its models range over.
    pub(super) fn structure(&self) -> &Structure {
        match &self.0.content {
            Content::Theory(theory) => &theory.spec.structure,
            _ => &Structure::Types,
        }
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Spec").field(&self.0.sources[0].name).finish()
    }
}
