//! The symbol index: what a text declares, and which declaration each name in it stands for.
//!
//! An index is made of any text, however wrong. What cannot be parsed is left out.

mod lexicon;

use super::{Content, alloy, remo};
use crate::formats::{Files, Source};
use crate::span::Span;
pub(crate) use lexicon::{Lexeme, Lexicon};

/// What a symbol is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Module,
    Type,
    /// A constant, or a member of an enum.
    Atom,
    /// An unknown set or relation, or a field.
    Relation,
    /// A function, a predicate or a def.
    Function,
    Macro,
    Parameter,
    Variable,
    /// An axiom, a fact, an objective, an `init` or a `step`.
    Fact,
    /// A property or an assertion.
    Property,
    Command,
}

/// A symbol's position in [`Index::symbols`].
pub(crate) type SymbolId = usize;

/// Something that is declared.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub name: String,
    pub kind: Kind,
    /// Its name or else its keyword in the declaration; `None` if that is in none of the sources.
    pub declared: Option<Span>,
    /// The declaration, or its head, in the language's own syntax.
    pub signature: String,
    /// Its type in words, with code in backquotes.
    pub ty: Option<String>,
    /// The whole declaration, if it belongs in an outline.
    pub extent: Option<Span>,
    /// The symbol that it stands under in an outline.
    pub owner: Option<SymbolId>,
    /// Where a local name can be used.
    pub reach: Option<Span>,
}

impl Symbol {
    /// A symbol of which no more is known.
    pub fn new(name: &str, kind: Kind, declared: Option<Span>, signature: &str) -> Symbol {
        let (name, signature) = (name.to_owned(), signature.to_owned());
        Symbol { name, kind, declared, signature, ty: None, extent: None, owner: None, reach: None }
    }
}

/// A name in a text, be it in a declaration or in a use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mention {
    pub span: Span,
    pub symbol: SymbolId,
}

/// The symbols of a file and of those that it opens.
#[derive(Debug, Default)]
pub(crate) struct Index {
    /// As spans number them.
    pub sources: Vec<Source>,
    pub symbols: Vec<Symbol>,
    /// In the order of their places. An overloaded name that errors keep open has several.
    pub mentions: Vec<Mention>,
    /// The compound terms of the first source, with their types as in [`Symbol::ty`].
    pub terms: Vec<(Span, String)>,
    /// Each way in which the first source can write a symbol that is not local.
    pub spellings: Vec<(String, SymbolId)>,
    /// The place of each property or command, in the file's order, if the text has no error.
    pub questions: Vec<Span>,
    /// `None` for a language whose names are not indexed.
    pub lexicon: Option<&'static Lexicon>,
    /// The keywords, comments and literals of the first source.
    pub lexemes: Vec<(Span, Lexeme)>,
    /// Something was left out, and may have mentioned anything.
    pub has_gaps: bool,
}

/// Indexes a text in the language that [`read`](super::read) takes it for.
pub(crate) fn index(source: Source, files: &Files) -> Index {
    let extension = source.extension();
    let mut ends = super::FRONT_ENDS.iter();
    let end = ends.clone().find(|end| end.extensions.contains(&&*extension));
    let end = end.or_else(|| ends.find(|end| (end.resembles)(&source)));
    let mut index = match end.map_or("remo", |end| end.extensions[0]) {
        "remo" => remo::index(source, files),
        "als" => alloy::index(source, files),
        _ => of_properties(source, files),
    };
    index.mentions.sort_by_key(|each| (each.span.source, each.span.start, each.symbol));
    index.mentions.dedup();
    index
}

/// An index of just the properties.
fn of_properties(source: Source, files: &Files) -> Index {
    let Ok(document) = super::read(source.clone(), files) else {
        return Index { sources: vec![source], has_gaps: true, ..Index::default() };
    };
    let mut index = Index { sources: document.sources, ..Index::default() };
    if let Content::Theory(theory) = &document.content {
        for property in &theory.spec.properties {
            let place = Some(property.span);
            let symbol = Symbol::new(&property.name, Kind::Property, place, "");
            index.symbols.push(Symbol { extent: place, ..symbol });
            index.questions.push(property.span);
        }
    }
    index
}

/// Whether the offset of the first source lies in the span, or at its end.
pub(crate) fn touches(span: Span, offset: usize) -> bool {
    span.source == 0 && (span.start as usize..=span.end as usize).contains(&offset)
}

impl Index {
    /// The text at a place.
    pub fn text(&self, span: Span) -> &str {
        &self.sources[span.source as usize].text[span.start as usize..span.end as usize]
    }

    /// Adds a symbol, and the mention of it in its declaration if its name is written there.
    pub(super) fn declare(&mut self, symbol: Symbol) -> SymbolId {
        let id = self.symbols.len();
        let written = symbol.declared.filter(|&span| self.text(span) == symbol.name);
        self.mentions.extend(written.map(|span| Mention { span, symbol: id }));
        self.symbols.push(symbol);
        id
    }

    /// The mentions of the name at an offset of the first source, or just before it.
    pub fn mentions_at(&self, offset: usize) -> impl Iterator<Item = Mention> {
        let last = self.mentions.iter().rfind(|mention| touches(mention.span, offset));
        self.mentions
            .iter()
            .copied()
            .filter(move |each| last.is_some_and(|it| it.span == each.span))
    }

    /// The smallest compound term around an offset of the first source.
    pub fn term_at(&self, offset: usize) -> Option<&(Span, String)> {
        let around = self.terms.iter().filter(|(span, _)| touches(*span, offset));
        around.min_by_key(|(span, _)| span.end - span.start)
    }

    /// The comments that end on the lines just above a symbol's declaration, without their marks.
    pub fn comment(&self, symbol: &Symbol) -> Option<String> {
        let extent = symbol.extent?;
        let text = &self.sources[extent.source as usize].text[..extent.start as usize];
        Some(self.lexicon?.closing_comments(text)).filter(|comment| !comment.is_empty())
    }
}

#[cfg(test)]
mod tests;
