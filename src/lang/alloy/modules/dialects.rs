//! Settles the dialect of each file from the declarations of the whole program.
//!
//! `stock'` is a name in Alloy 4, and `stock` in the next state in Alloy 6; `once p` is two formulas
//! or one. A file that only uses such a name parses both ways, so the parser's choice is checked
//! here against what the file's modules declare.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Loaded, Module, Modules};
use crate::formats::Diagnostic;
use crate::lang::alloy::program::Program;
use crate::lang::alloy::syntax::{File, Name};
use crate::lang::alloy::{dialect, parse};

/// What some declarations of one name may be.
#[derive(Clone, Copy, Default)]
struct Meaning {
    variable: bool,
    formula: bool,
}

/// The names that a file declares, each with whether it is private.
fn declarations(file: &File) -> impl Iterator<Item = (&Name, bool, Meaning)> {
    let relation = |variable| Meaning { variable, formula: false };
    let other = |formula| Meaning { variable: false, formula };
    let sigs = file.sigs.iter().flat_map(move |sig| {
        let (private, variable) = (sig.qualifiers.private, sig.qualifiers.variable);
        let fields = sig.fields.iter().flat_map(move |field| {
            let each = move |name| (name, private || field.private, relation(field.variable));
            field.names.iter().map(each)
        });
        sig.names.iter().map(move |name| (name, private, relation(variable))).chain(fields)
    });
    let functions =
        file.functions.iter().map(move |f| (&f.name, f.private, other(f.result.is_none())));
    sigs.chain(functions).chain(file.macros.iter().map(move |m| (&m.name, m.private, other(true))))
}

/// The parts of a word that end in a prime, with the word itself.
fn primed_prefixes(word: &str) -> impl Iterator<Item = &str> {
    word.match_indices('\'').map(|(at, _)| &word[..=at]).chain([word])
}

impl Modules {
    /// Reads as Alloy 4 the files that use its names, and refuses what can be read both ways.
    pub(super) fn settle_dialects(&mut self, program: &mut Program) -> Loaded<()> {
        if !self.0.iter().any(|module| module.file.legacy) {
            return Ok(());
        }
        let varies = |module: &Module| declarations(&module.file).any(|found| found.2.variable);
        let temporal = self.0.iter().any(varies);
        let (mut errors, mut seen) = (Vec::new(), FxHashSet::default());
        for id in 0..self.0.len() {
            let source = self.0[id].source;
            if !self.0[id].file.deferred.is_empty() || !seen.insert(source) {
                continue;
            }
            match self.reread(id, temporal, program) {
                Ok(None) => {}
                Ok(Some(file)) => {
                    let instances = self.0.iter_mut().filter(|module| module.source == source);
                    instances.for_each(|module| module.file = file.clone());
                }
                Err(found) => errors.extend(found),
            }
            if self.0[id].file.legacy {
                program.notes.push(format!(
                    "{} is read as Alloy 4 or 5: `'` is part of a name, and no word is temporal",
                    program.sources[source].name
                ));
            }
        }
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    /// The declarations that a module can name.
    fn meanings(&self, viewer: usize) -> FxHashMap<&str, Meaning> {
        let mut meanings = FxHashMap::<&str, Meaning>::default();
        for &module in self.0[viewer].visible.iter().chain([&viewer]) {
            for (name, private, new) in declarations(&self.0[module].file) {
                if module == viewer || !private {
                    let known = meanings.entry(&name.text).or_default();
                    known.variable |= new.variable;
                    known.formula |= new.formula;
                }
            }
        }
        meanings
    }

    /// A module's file in the other dialect, if the parser chose the wrong one. `temporal` says
    /// whether anything in the program is `var`.
    fn reread(&self, id: usize, temporal: bool, program: &Program) -> Loaded<Option<Rc<File>>> {
        let (module, meanings) = (&self.0[id], self.meanings(id));
        let (source, index) = (&program.sources[module.source], module.source as u32);
        let code = dialect::code(source).map_err(|error| vec![error])?;
        let mut keywords = dialect::undeclared_keywords(&code).into_iter();
        let modern = keywords.any(|word| !meanings.contains_key(word));
        let words = dialect::tokens(&code).filter(|(_, word)| dialect::is_contested(word));
        let words: Vec<(usize, &str)> = words.collect();
        if module.file.legacy {
            let is_next_state = |&(_, word): &(usize, &str)| {
                let stem = word.split_once('\'').and_then(|(stem, _)| meanings.get(stem));
                stem.is_some_and(|meaning| meaning.variable)
            };
            return match modern || words.iter().any(is_next_state) {
                true => Err(parse::syntax_errors(source, index, &code)),
                false => Ok(None),
            };
        }
        let declared = words.into_iter().filter_map(|(at, word)| {
            primed_prefixes(word).find_map(|name| Some((at, name, *meanings.get(name)?)))
        });
        let declared: Vec<(usize, &str, Meaning)> = declared.collect();
        if declared.is_empty() {
            return Ok(None);
        } else if !modern
            && !temporal
            && let Some(file) = parse::old_file(source, index)
        {
            return Ok(Some(Rc::new(file)));
        }
        let ambiguity = |(at, name, meaning): (usize, &str, Meaning)| {
            let (reading, help) = match name.split_once('\'') {
                Some((stem, _)) => (
                    format!("`{stem}` in the next state"),
                    format!("rename the declaration, or write `({stem})'` for the next state"),
                ),
                None if meaning.formula && !modern => {
                    ("the temporal operator".into(), "rename the declaration".into())
                }
                None => return None,
            };
            let message = format!(
                "`{name}` is ambiguous: it may be {reading}, or the name that a module in Alloy 4 \
                 or 5 declares"
            );
            Some(source.error(at..at + name.len(), message).help(help))
        };
        let errors: Vec<Diagnostic> = declared.into_iter().filter_map(ambiguity).collect();
        if errors.is_empty() { Ok(None) } else { Err(errors) }
    }
}
