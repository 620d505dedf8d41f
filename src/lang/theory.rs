//! A spec whose sizes are open, with the way back to its text.

use crate::formats::{Diagnostic, Source};
use crate::logic::{Columns, Expr, Spec};
use crate::span::Span;

/// Axioms and properties in the logic.
pub(crate) struct Theory {
    pub spec: Spec,
    pub syntax: Box<dyn Syntax>,
}

/// The columns of a name that a spec lacks and a model has: an atom or a witness.
pub(crate) type Constants<'a> = &'a dyn Fn(&str) -> Option<Columns>;

/// What only the front end of a [`Theory`] can do. `sources` are those of its document.
pub(crate) trait Syntax: Send + Sync {
    /// Each formula of the spec with a place where it is written, from which the failing part of a
    /// property is chosen. Without any, the whole property is that part.
    fn formulas(&self, sources: &[Source]) -> Vec<(Expr, Span)>;

    /// The spec again, with a term, formula or integer in its logic. Each name that `constants`
    /// knows becomes a relation after the spec's own, in the order of the calls.
    fn query(
        &self,
        sources: &[Source],
        query: &Source,
        constants: Constants<'_>,
    ) -> Result<(Spec, Expr), Diagnostic>;

    /// If its answers carry a status of the SZS ontology, whether it has a conjecture. Without one,
    /// its only property is that the axioms have no model.
    fn has_conjecture(&self) -> Option<bool> {
        None
    }
}

/// A formula of the logic, with a place where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Written {
    pub formula: Expr,
    pub span: Span,
    /// The state of a trace in which the text means this formula, if that matters.
    pub state: Option<usize>,
}

/// The text of a theory.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub sources: &'a [Source],
    pub syntax: &'a dyn Syntax,
}

impl<'a> Text<'a> {
    /// The name of the user's file.
    pub fn name(self) -> &'a str {
        &self.sources[0].name
    }

    /// An error about a place in any of the sources. One in a query gets no place.
    pub fn error_at(self, span: Span, message: impl Into<String>) -> Diagnostic {
        match self.sources.get(span.source as usize) {
            Some(source) => source.error_at(span, message),
            None => Diagnostic::new(message),
        }
    }
}
