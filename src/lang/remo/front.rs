//! The `.remo` language as a front end.

use super::{Loaded, Query, formulas, load, parse_query};
use crate::formats::{Diagnostic, Files, Source};
use crate::lang::{Constants, Content, Document, FrontEnd, Syntax, Theory};
use crate::logic::{Expr, Spec};
use crate::span::Span;

pub(crate) const FRONT_END: FrontEnd =
    FrontEnd { extensions: &["remo"], resembles: |_| false, read };

fn read(source: Source, files: &Files) -> Result<Document, Diagnostic> {
    let Loaded { spec, sources, warnings } = load(source, files)?;
    let content = Content::Theory(Box::new(Theory { spec, syntax: Box::new(Remo) }));
    Ok(Document { noun: "a .remo spec", sources, content, warnings })
}

/// The syntax of every `.remo` spec.
pub(crate) struct Remo;

impl Syntax for Remo {
    fn formulas(&self, sources: &[Source]) -> Vec<(Expr, Span)> {
        formulas(sources)
    }

    fn query(
        &self,
        sources: &[Source],
        query: &Source,
        constants: Constants<'_>,
    ) -> Result<(Spec, Expr), Diagnostic> {
        parse_query(sources, Query { source: query, constants })
    }
}
