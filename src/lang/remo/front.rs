//! The `.remo` language as a front end.

use super::{Query, formulas, parse, parse_query};
use crate::formats::{Diagnostic, Files, Source};
use crate::lang::{Constants, Content, Document, FrontEnd, Syntax, Theory};
use crate::logic::{Expr, Spec};
use crate::span::Span;

pub(crate) const FRONT_END: FrontEnd =
    FrontEnd { extensions: &["remo"], resembles: |_| false, read };

fn read(source: Source, _: &Files) -> Result<Document, Diagnostic> {
    let content = Content::Theory(Theory { spec: parse(&source)?, syntax: Box::new(Remo) });
    Ok(Document { noun: "a .remo spec", sources: vec![source], content, warnings: Vec::new() })
}

/// The syntax of every `.remo` spec.
pub(crate) struct Remo;

impl Syntax for Remo {
    fn formulas(&self, sources: &[Source]) -> Vec<(Expr, Span)> {
        formulas(&sources[0])
    }

    fn query(
        &self,
        sources: &[Source],
        query: &Source,
        constants: Constants<'_>,
    ) -> Result<(Spec, Expr), Diagnostic> {
        parse_query(&sources[0], Query { source: query, constants })
    }
}
