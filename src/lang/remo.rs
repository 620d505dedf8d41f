//! The `.remo` language.

use crate::formats::{Diagnostic, Source};
use crate::logic::Spec;

/// Reads a spec. Every span in it lies in `source`: prelude terms take the place of their use.
pub(crate) fn parse(source: &Source) -> Result<Spec, Diagnostic> {
    Err(Diagnostic::new("the language is not built yet"))
}
