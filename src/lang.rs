//! The front ends, which read a file into a [`Document`] that says nothing of its language.
//!
//! A front end is a folder with a [`FrontEnd`], and a line in [`FRONT_ENDS`].

pub(crate) mod alloy;
mod application;
pub(crate) mod commands;
mod first_order;
mod foreign;
pub(crate) mod given;
#[cfg(feature = "lsp")]
pub(crate) mod index;
mod instance;
pub(crate) mod remo;
mod scope;
mod theory;

use crate::formats::hrs::{self, SchemeFile};
use crate::formats::system::{self, SystemFile};
use crate::formats::{Diagnostic, Files, Source};
use commands::Commands;
pub(crate) use foreign::Kind;
pub use instance::Instance;
pub(crate) use instance::{Backdrop, Notation, Table, Trace};
pub use scope::Scope;
pub(crate) use theory::{Constants, Syntax, Text, Theory, Written};

/// Every language. A text that none of them claims is read by the first.
const FRONT_ENDS: &[&FrontEnd] = &[
    &remo::FRONT_END,
    &SCHEMES,
    &SYSTEMS,
    &first_order::MACE4,
    &first_order::TPTP,
    &alloy::FRONT_END,
];

/// A language.
pub(crate) struct FrontEnd {
    /// In lower case.
    pub extensions: &'static [&'static str],
    /// Whether a text with none of the known extensions looks like this language.
    pub resembles: fn(&Source) -> bool,
    /// An error [carries](Diagnostic::gather) all the other diagnostics.
    pub read: fn(Source, &Files) -> Result<Document, Diagnostic>,
}

/// A file, as the questions that it asks.
pub(crate) struct Document {
    /// What it is, to follow "this file is".
    pub noun: &'static str,
    /// The file and then those that it refers to, as spans number them.
    pub sources: Vec<Source>,
    pub content: Content,
    pub warnings: Vec<Diagnostic>,
}

/// The shapes that questions have.
pub(crate) enum Content {
    /// Axioms and properties whose sizes are open, so that one logic serves every scope.
    Theory(Box<Theory>),
    /// Questions that each bring their own scopes, and so their own problems.
    Commands(Box<dyn Commands>),
    /// A parameterised system as automata.
    System(SystemFile),
    /// A recursion scheme with its automaton.
    Scheme(SchemeFile),
}

/// Reads a text in the language of its extension, or else of its content.
pub(crate) fn read(source: Source, files: &Files) -> Result<Document, Diagnostic> {
    let (extension, plain) = (source.extension(), FRONT_ENDS[0]);
    if let Some(named) = FRONT_ENDS.iter().find(|end| end.extensions.contains(&&*extension)) {
        let foreign = Kind::Spec.mismatch(&source);
        return (named.read)(source, files).map_err(|error| foreign.unwrap_or(error));
    }
    let guess = FRONT_ENDS.iter().find(|end| (end.resembles)(&source));
    let guessed = guess.map(|end| (end.read)(source.clone(), files));
    if let Some(Ok(document)) = guessed {
        return Ok(document);
    }
    let foreign = Kind::Spec.mismatch(&source);
    (plain.read)(source, files)
        .map_err(|error| foreign.or(guessed.and_then(Result::err)).unwrap_or(error))
}

const SCHEMES: FrontEnd = FrontEnd {
    extensions: &["hrs"],
    resembles: hrs::recognises,
    read: |source, files| {
        let file = hrs::parse(&source)?;
        file.warnings.iter().for_each(|warning| (files.notify)(warning));
        let (sources, content) = (vec![source], Content::Scheme(file));
        Ok(Document { noun: "a recursion scheme", sources, content, warnings: Vec::new() })
    },
};

const SYSTEMS: FrontEnd = FrontEnd {
    extensions: &["json"],
    resembles: system::recognises,
    read: |source, _| {
        let content = Content::System(system::parse(&source)?);
        let noun = "a system of automata";
        Ok(Document { noun, sources: vec![source], content, warnings: Vec::new() })
    },
};
