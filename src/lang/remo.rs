//! The `.remo` language.
//!
//! A text and its [imports] are [read](read) into [syntax], its declarations fill a [scope], and its
//! names are [resolved](resolve). Its statements are [expanded](expand) into [typed] expressions,
//! which are [lowered](lower) to the logic. Each stage goes on after a mistake.

mod compile;
mod expand;
mod front;
mod imports;
#[cfg(feature = "lsp")]
mod index;
mod lower;
mod mistake;
mod operations;
mod read;
mod resolve;
mod scope;
mod syntax;
#[cfg(test)]
pub(super) mod tests;
mod typed;
mod types;
mod warn;

use crate::formats::{Diagnostic, Files, Source};
use crate::logic::{Columns, Expr, MAX_DEPTH, Spec};
use crate::span::Span;
use compile::{Compiled, compile};
pub(crate) use front::FRONT_END;
#[cfg(test)]
pub(crate) use front::Remo;
use imports::Imports;
#[cfg(feature = "lsp")]
pub(crate) use index::index;
use mistake::Mistake;

/// The most columns of a term, with its pairs flattened.
const MAX_ARITY: usize = 16;
/// The deepest nesting of brackets.
const MAX_BRACKETS: u32 = 500;
/// The most operators in a spec, with its defs expanded.
const MAX_EXPANSION: usize = 1_000_000;
/// The most errors, and the most warnings, that are reported: nobody reads more.
const MAX_DIAGNOSTICS: usize = 100;

// The numbers that spans give to the texts that are not the user's files.
const PRELUDE: u32 = u32::MAX;
const QUERY: u32 = u32::MAX - 1;

/// A spec as it was read.
pub(crate) struct Loaded {
    /// Every span in it lies in `sources`: prelude terms take the place of their use.
    pub spec: Spec,
    /// Its file, and then those that it uses.
    pub sources: Vec<Source>,
    pub warnings: Vec<Diagnostic>,
}

/// Reads a spec. An error carries all the other diagnostics.
pub(crate) fn load(source: Source, files: &Files) -> Result<Loaded, Diagnostic> {
    let Imports { sources, mistakes } = Imports::load(source, files);
    let compiled = compile(&sources, mistakes, None);
    let warnings = diagnose(&compiled, &sources, None)?;
    Ok(Loaded { spec: compiled.spec, sources, warnings })
}

/// Reads a spec, and passes over its warnings.
pub(crate) fn parse(source: &Source) -> Result<Spec, Diagnostic> {
    load(source.clone(), &Files::default()).map(|loaded| loaded.spec)
}

/// A term, formula or integer to read with the names of a spec.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub source: &'a Source,
    /// The columns of a name that the spec lacks. It becomes a relation after the spec's own.
    pub constants: &'a dyn Fn(&str) -> Option<Columns>,
}

/// Reads a spec again, and a query in its logic.
pub(crate) fn parse_query(
    sources: &[Source],
    query: Query<'_>,
) -> Result<(Spec, Expr), Diagnostic> {
    let mut compiled = compile(sources, Vec::new(), Some(query));
    compiled.warnings.clear();
    diagnose(&compiled, sources, Some(query.source))?;
    Ok((compiled.spec, compiled.query.expect("a query without a mistake has a value")))
}

/// Reads a query in the logic of a spec that comes from another language.
pub(super) fn query_in(spec: &Spec, query: Query<'_>) -> Result<(Spec, Expr), Diagnostic> {
    compile::query_in(spec, query).map_err(|mistake| mistake.diagnostic(|_| query.source))
}

/// Each formula of a spec, as [`load`] numbers it, with the place where it is written.
///
/// This is exact where the logic's own spans are not: those give `some r` the place of an earlier
/// `no r`.
pub(crate) fn formulas(sources: &[Source]) -> Vec<(Expr, Span)> {
    compile(sources, Vec::new(), None).formulas
}

fn too_deep(span: Span) -> Mistake {
    Mistake::new(span, format!("operators are nested beyond the limit of {MAX_DEPTH}"))
}

fn too_wide(span: Span) -> Mistake {
    Mistake::new(span, format!("these tuples are longer than the limit of {MAX_ARITY} atoms"))
}

/// The warnings, or else the errors followed by the warnings, each in the order of the text.
fn diagnose(
    compiled: &Compiled,
    sources: &[Source],
    query: Option<&Source>,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let source = |span: Span| sources.get(span.source as usize).or(query).unwrap_or(&sources[0]);
    let in_order = |mistakes: &[Mistake]| {
        let only_echoes = mistakes.iter().all(|mistake| mistake.is_echo);
        let mut told: Vec<_> =
            mistakes.iter().filter(|each| only_echoes || !each.is_echo).collect();
        told.sort_by_key(|mistake| (mistake.span.source, mistake.span.start, mistake.span.end));
        told.dedup_by_key(|mistake| mistake.span);
        told.truncate(MAX_DIAGNOSTICS);
        told.into_iter().map(|mistake| mistake.diagnostic(source)).collect::<Vec<_>>()
    };
    let warnings: Vec<_> =
        in_order(&compiled.warnings).into_iter().map(Diagnostic::into_warning).collect();
    let all = in_order(&compiled.mistakes).into_iter().chain(warnings.iter().cloned());
    Diagnostic::gather(all).map_or(Ok(warnings), Err)
}
