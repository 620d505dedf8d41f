//! The one kind of error or warning about an input.

use std::fmt;
use std::ops::Range;

use codespan_reporting::diagnostic::{self, Label, Severity};
use codespan_reporting::{files, term};

/// An error or a warning about an input: its cause, its place and perhaps a suggestion.
///
/// It displays as a message with `file:line:column` and the marked line. The first error of a file
/// carries the file's [other diagnostics](Diagnostic::all) along, and displays them too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    place: Option<Box<Place>>,
    help: Option<String>,
    is_warning: bool,
    /// The diagnostics that follow this one. None of them has any of its own.
    others: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    file: String,
    line: usize,
    column: usize,
    /// The number of characters that are marked.
    length: usize,
    excerpt: String,
    marked: Range<usize>,
}

/// Bytes of a long line that are shown on each side of the place.
const CONTEXT: usize = 80;

impl Diagnostic {
    /// An error without a place.
    pub fn new(message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { message, place: None, help: None, is_warning: false, others: Vec::new() }
    }

    /// The same as a warning: the input has a meaning, but probably not the intended one.
    pub fn into_warning(self) -> Diagnostic {
        Diagnostic { is_warning: true, ..self }
    }

    /// The same as an error.
    pub fn into_error(self) -> Diagnostic {
        Diagnostic { is_warning: false, ..self }
    }

    /// The first error, carrying the rest of the list; `None` if there are only warnings.
    pub fn gather(diagnostics: impl IntoIterator<Item = Diagnostic>) -> Option<Diagnostic> {
        let mut all: Vec<Diagnostic> = diagnostics.into_iter().flat_map(Diagnostic::all).collect();
        let first = all.remove(all.iter().position(|diagnostic| !diagnostic.is_warning)?);
        Some(Diagnostic { others: all, ..first })
    }

    /// This diagnostic and those that it carries, each on its own.
    pub fn all(mut self) -> Vec<Diagnostic> {
        let others = std::mem::take(&mut self.others);
        std::iter::once(self).chain(others).collect()
    }

    /// Adds a suggestion.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    /// Suggests the [`nearest`] of the known names, if one is near.
    pub(crate) fn suggest<'a>(
        self,
        wrong: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        match nearest(wrong, known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub(super) fn placed(
        mut self,
        file: &str,
        line: usize,
        column: usize,
        text: &str,
        marked: Range<usize>,
    ) -> Diagnostic {
        let from = (marked.start.saturating_sub(CONTEXT)..).find(|&at| text.is_char_boundary(at));
        let to =
            (0..=text.len().min(marked.start + 2 * CONTEXT)).rfind(|&at| text.is_char_boundary(at));
        let (from, to) = (from.unwrap_or(0), to.unwrap_or(0));
        // A control character would act on the terminal. Its stand-in keeps the byte offsets.
        let visible = |c: char| {
            if c.is_control() && c != '\t' { "?".repeat(c.len_utf8()) } else { c.to_string() }
        };
        let excerpt = text[from..to].chars().map(visible).collect();
        let length = text.get(marked.clone()).map_or(0, |part| part.chars().count());
        let (file, marked) = (file.to_owned(), marked.start - from..marked.end.min(to) - from);
        self.place = Some(Box::new(Place { file, line, column, length, excerpt, marked }));
        self
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file, and the line and column counted from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.place.as_ref().map(|place| (place.file.as_str(), place.line, place.column))
    }

    /// The number of characters that are marked from the place on. They end with its line.
    pub fn length(&self) -> usize {
        self.place.as_ref().map_or(0, |place| place.length)
    }

    /// What to do about it.
    pub fn suggestion(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Whether it is only a warning.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

/// The known name that `wrong` is most likely a slip for.
pub(crate) fn nearest<'a>(
    wrong: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let allowed = (wrong.chars().count() / 2).clamp(1, 3);
    let distance = |name: &'a str| (strsim::osa_distance(&wrong, &name.to_lowercase()), name);
    // An edit changes the length by at most one, and brings or takes at most one letter. That rules
    // out most names far sooner than their distances would.
    let letters =
        |name: &str| name.bytes().fold(0_u128, |set, c| set | 1 << c.to_ascii_lowercase());
    let own = wrong.is_ascii().then(|| letters(&wrong));
    let may_be_near = |name: &&str| {
        own.filter(|_| name.is_ascii()).is_none_or(|own| {
            let other = letters(name);
            let changed = (own & !other).count_ones().max((other & !own).count_ones());
            wrong.len().abs_diff(name.len()).max(changed as usize) <= allowed
        })
    };
    known
        .into_iter()
        .filter(may_be_near)
        .map(distance)
        .min()
        .filter(|&(edits, _)| edits <= allowed)
        .map(|(_, name)| name)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f)?;
        self.others.iter().try_for_each(|other| write!(f, "\n\n{other}"))
    }
}

impl Diagnostic {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, severity) = match self.is_warning {
            true => ("warning", Severity::Warning),
            false => ("error", Severity::Error),
        };
        let Some(place) = &self.place else {
            write!(f, "{word}: {}", self.message)?;
            return self.help.iter().try_for_each(|help| write!(f, "\n  = help: {help}"));
        };
        let report = diagnostic::Diagnostic::new(severity)
            .with_message(&self.message)
            .with_label(Label::primary((), place.marked.clone()))
            .with_notes(self.help.iter().map(|help| format!("help: {help}")).collect());
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        let text = term::emit_into_string(&config, &**place, &report).map_err(|_| fmt::Error)?;
        f.write_str(text.trim_end())
    }
}

impl std::error::Error for Diagnostic {}

/// A place is shown as a file of one line that knows its true position.
impl<'a> files::Files<'a> for Place {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.file)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.excerpt)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(self.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.column)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.excerpt.len())
    }
}
