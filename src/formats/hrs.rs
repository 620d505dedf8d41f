//! Recursion schemes in `.hrs` form, as HorSat2 and TRecS read them.

mod lexer;
mod rules;
#[cfg(test)]
mod tests;
mod transitions;

use rustc_hash::FxHashMap;

use super::{Diagnostic, Source};
use crate::hors::grammar::{Grammar, Symbol, TerminalId};
use crate::hors::{Automaton, Scheme};
use crate::span::Span;
use lexer::{Kind, Lexer, Token};

/// The warnings that are kept; a generated file may repeat one slip thousands of times.
const MAX_WARNINGS: usize = 20;

/// A scheme and the automaton that its tree is put to.
#[derive(Debug)]
pub(crate) struct SchemeFile {
    pub scheme: Scheme,
    pub automaton: Automaton,
    /// What was accepted but may not mean what it seems to, each with its place.
    pub warnings: Vec<String>,
}

/// Whether a text starts like a scheme.
pub(crate) fn recognises(source: &Source) -> bool {
    Lexer::new(source).is_ok_and(|lexer| lexer.at_section("%BEGING"))
}

/// Reads a scheme and infers its sorts.
pub(crate) fn parse(source: &Source) -> Result<SchemeFile, Diagnostic> {
    let mut reader = Reader {
        source,
        lexer: Lexer::new(source)?,
        grammar: Grammar::default(),
        terminals: FxHashMap::default(),
        warnings: Vec::new(),
    };
    rules::read(&mut reader)?;
    let automaton = transitions::read(&mut reader)?;
    reader.lexer.expect(Kind::End, "the end of the file")?;
    let scheme =
        Scheme::new(&reader.grammar).map_err(|error| source.error_at(error.span, error.message))?;
    Ok(SchemeFile { scheme, automaton, warnings: reader.warnings })
}

/// What the sections share.
struct Reader<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    grammar: Grammar,
    terminals: FxHashMap<&'a str, TerminalId>,
    warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    fn terminal(&mut self, name: Token<'a>) -> TerminalId {
        *self.terminals.entry(name.text).or_insert_with(|| {
            let symbol = Symbol { name: name.text.to_owned(), arity: None, span: name.span };
            self.grammar.terminals.push(symbol);
            TerminalId(self.grammar.terminals.len() as u32 - 1)
        })
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.error_at(span, message)
    }

    fn line(&self, span: Span) -> usize {
        self.source.position(span.start as usize).0
    }

    fn warn(&mut self, span: Span, message: String) {
        if self.warnings.len() < MAX_WARNINGS {
            let (line, column) = self.source.position(span.start as usize);
            self.warnings.push(format!("{}:{line}:{column}: {message}", self.source.name));
        }
    }
}
