//! `use`: the other files of a spec, each read once.

use std::path::{Path, PathBuf};

use super::mistake::Mistake;
use super::read::{self, Syntax};
use super::syntax::Declaration;
use crate::formats::{Files, Source};
use crate::span::Span;

/// More files than a spec written by hand has; it bounds the recursion over them.
const MAX_FILES: usize = 500;

/// A spec's file, and then those that it uses, directly or not, as spans number them.
pub(super) struct Imports {
    pub sources: Vec<Source>,
    /// The files that could not be read.
    pub mistakes: Vec<Mistake>,
}

impl Imports {
    /// Reads the files that `main` uses.
    pub fn load(main: Source, files: &Files) -> Imports {
        let mut seen = vec![identity(Path::new(&main.name))];
        let mut imports = Imports { sources: vec![main], mistakes: Vec::new() };
        imports.follow(0, files, &mut seen);
        imports
    }

    fn follow(&mut self, number: usize, files: &Files, seen: &mut Vec<PathBuf>) {
        let source = &self.sources[number];
        let declarations = read::declarations(with_uses(&source.text), number as u32).declarations;
        let wanted: Vec<_> = declarations.iter().filter_map(|each| used(each, source)).collect();
        for (path, span) in wanted {
            let known_as = identity(&path);
            if seen.contains(&known_as) {
                continue;
            }
            seen.push(known_as);
            if seen.len() > MAX_FILES {
                let message = format!("a spec has a limit of {MAX_FILES} files");
                return self.mistakes.push(Mistake::new(span, message));
            }
            match files.read(&path, Files::MAX_TEXT) {
                Ok(source) => {
                    self.sources.push(source);
                    self.follow(self.sources.len() - 1, files, seen);
                }
                Err(error) => self.mistakes.push(Mistake::new(span, error.message())),
            }
        }
    }
}

/// The start of a text that has all its `use` lines, so that the rest is parsed only once.
fn with_uses(text: &str) -> &str {
    let end = |(at, word): (usize, &str)| {
        let rest = text[at + word.len()..].trim_start();
        match rest.strip_prefix('"') {
            Some(name) => Some(text.len() - name.len() + name.find('"')? + 1),
            // A comment may stand before the name.
            None => rest.starts_with('/').then_some(text.len()),
        }
    };
    &text[..text.match_indices("use").filter_map(end).max().unwrap_or(0)]
}

/// The declarations of a spec, with those of each used file in the place of its first `use`.
pub(super) fn syntax(sources: &[Source]) -> Syntax<'_> {
    let mut all = Syntax::default();
    splice(sources, &mut 0, &mut all);
    all
}

/// Takes in the source numbered `next`. They were loaded in this same order.
fn splice<'a>(sources: &'a [Source], next: &mut usize, all: &mut Syntax<'a>) {
    let source = &sources[*next];
    let own = read::declarations(&source.text, *next as u32);
    *next += 1;
    all.mistakes.extend(own.mistakes);
    all.skipped.extend(own.skipped);
    for (declaration, extent) in own.declarations.into_iter().zip(own.extents) {
        if let Some((path, _)) = used(&declaration, source)
            && sources.get(*next).is_some_and(|coming| path == Path::new(&coming.name))
        {
            splice(sources, next, all);
        }
        all.declarations.push(declaration);
        all.extents.push(extent);
    }
}

/// The file that a declaration uses, with the place where it is named.
fn used(declaration: &Declaration<'_>, within: &Source) -> Option<(PathBuf, Span)> {
    let Declaration::Use { path } = declaration else { return None };
    Some((path_of(path.text, within), path.span))
}

/// The file that a source means by a name.
pub(super) fn path_of(name: &str, within: &Source) -> PathBuf {
    let folder = Path::new(&within.name).parent().unwrap_or(Path::new(""));
    // A bare `-` would be standard input.
    folder.join(if name == "-" { "./-" } else { name })
}

/// The same for all paths to one file.
pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
