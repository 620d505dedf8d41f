//! The symbol index of an Alloy model.
//!
//! It is read off the syntax, so that a line with a type error keeps its mentions. The resolved
//! terms give the types, and the meaning of each overloaded name.

mod meanings;
mod mentions;
mod paragraphs;

use rustc_hash::FxHashMap;

use super::Resolver;
use crate::formats::{Files, Source};
use crate::lang::alloy::dialect;
use crate::lang::alloy::modules::{Item, Modules};
use crate::lang::alloy::program::Program;
use crate::lang::alloy::syntax::{Decl, File, Name};
use crate::lang::index::{Index, Kind, Lexicon, Symbol, SymbolId};
use crate::span::Span;
use meanings::Meanings;
use paragraphs::Paragraphs;

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "abstract", "after", "all", "always", "and", "as", "assert", "before", "but", "check", "disj",
    "else", "enum", "eventually", "exactly", "expect", "extends", "fact", "for", "fun",
    "historically", "iden", "iff", "implies", "in", "int", "let", "lone", "module", "no", "none",
    "not", "once", "one", "open", "or", "pred", "private", "releases", "run", "seq", "set", "sig",
    "since", "some", "steps", "sum", "this", "triggered", "univ", "until", "var", "Int", "String",
];

const LEXICON: Lexicon =
    Lexicon { keywords: KEYWORDS, line_comments: &["//", "--"], signs_in_names: "/$\"" };

/// How often paragraphs with errors are blanked, and the rest read again. One round finds the syntax
/// errors, a second those that the reader adds, and each further one a missing module.
const MAX_ROUNDS: usize = 6;

/// Indexes a model and the modules that it opens.
pub(crate) fn index(source: Source, files: &Files) -> Index {
    let code = dialect::code(&source).map_or_else(|_| String::new(), |code| code.into_owned());
    let lexemes = LEXICON.lexemes(&code);
    let mut index = Index { lexicon: Some(&LEXICON), lexemes, ..Index::default() };
    let mut readable = source.clone();
    for _ in 0..MAX_ROUNDS {
        let mut program = Program::default();
        match Modules::load(readable.clone(), files, &mut program) {
            Ok(modules) => {
                let mut resolver = Resolver { program, modules, ..Resolver::default() };
                let outcome = resolver.run();
                resolver.recover(outcome);
                index.sources = resolver.program.sources.clone();
                index.questions = resolver.program.commands.iter().map(|one| one.span).collect();
                Indexer::new(&resolver, &mut index).run();
                index.sources[0] = source;
                return index;
            }
            Err(errors) => {
                index.has_gaps = true;
                paragraphs::blank(&mut readable, &errors);
            }
        }
    }
    Index { sources: vec![source], ..index }
}

struct Indexer<'a> {
    resolver: &'a Resolver,
    index: &'a mut Index,
    meanings: Meanings,
    /// For each source.
    paragraphs: Vec<Paragraphs>,
    /// The symbols by the place of their names. The instances of a module share them.
    declared: FxHashMap<Span, SymbolId>,
}

impl<'a> Indexer<'a> {
    fn new(resolver: &'a Resolver, index: &'a mut Index) -> Indexer<'a> {
        let meanings = Meanings::of(resolver);
        let paragraphs = index.sources.iter().map(Paragraphs::of).collect();
        Indexer { resolver, index, meanings, paragraphs, declared: FxHashMap::default() }
    }

    fn run(mut self) {
        let modules = &self.resolver.modules.0;
        modules.iter().for_each(|module| self.file(&module.file, module.source as u32));
        (0..modules.len()).for_each(|module| mentions::walk(&mut self, module));
        self.spellings();
        self.index.terms = self.meanings.terms;
    }

    /// The symbol that is declared at `place`, which is made if it is not there yet.
    fn declare(&mut self, place: Span, make: impl FnOnce(&Self) -> Symbol) -> SymbolId {
        if !self.declared.contains_key(&place) {
            let symbol = Symbol { ty: self.meanings.types.get(&place).cloned(), ..make(self) };
            self.declared.insert(place, self.index.declare(symbol));
        }
        self.declared[&place]
    }

    /// The symbol of the paragraph around a place.
    fn paragraph(
        &mut self,
        name: &str,
        place: Span,
        kind: Kind,
        owner: Option<SymbolId>,
    ) -> SymbolId {
        self.declare(place, |this| {
            let (extent, head) = this.paragraphs[place.source as usize].around(place);
            let signature = this.index.text(head);
            Symbol {
                extent: Some(extent),
                owner,
                ..Symbol::new(name, kind, Some(place), signature)
            }
        })
    }

    /// A declaration as it is written, for one of its names.
    fn written(&self, name: &Name, decl: &Decl) -> String {
        // A place takes in no outer brackets.
        let bound = self.index.text(decl.bound.span).trim_end();
        let (mut open, mut least) = (0_isize, 0);
        for c in bound.chars() {
            open += isize::from(c == '(') - isize::from(c == ')');
            least = least.min(open);
        }
        let [before, after] =
            [("(", -least), (")", open - least)].map(|(it, n)| it.repeat(n as usize));
        let (var, sign) =
            (if decl.variable { "var " } else { "" }, if decl.defined { " =" } else { ":" });
        format!("{var}{}{sign} {before}{bound}{after}", name.text)
    }

    /// Declares what a file has at its top level.
    fn file(&mut self, file: &File, source: u32) {
        let mut enumeration = None;
        for sig in &file.sigs {
            let (kind, mut owner) = (enumeration.map_or(Kind::Type, |_| Kind::Atom), None);
            for Name { text, span } in &sig.names {
                owner = Some(self.paragraph(text, *span, kind, enumeration));
            }
            // The members of an enum are the signature after it.
            enumeration = owner.filter(|_| sig.qualifiers.is_enum);
            for decl in &sig.fields {
                for name @ Name { text, span } in &decl.names {
                    self.declare(*span, |this| Symbol {
                        extent: Some(Span { end: decl.bound.span.end, ..*span }),
                        owner,
                        ..Symbol::new(text, Kind::Relation, Some(*span), &this.written(name, decl))
                    });
                }
            }
        }
        let functions = file.functions.iter().map(|function| (&function.name, Kind::Function));
        let macros = file.macros.iter().map(|definition| (&definition.name, Kind::Macro));
        for (Name { text, span }, kind) in functions.chain(macros) {
            self.paragraph(text, *span, kind, None);
        }
        for (name, range) in &file.deferred {
            let place = meanings::deferred_name(self.resolver, source, name, range);
            self.paragraph(name, place, Kind::Function, None);
        }
        let facts = file.facts.iter().map(|claim| (claim, "fact", Kind::Fact));
        let assertions = file.assertions.iter().map(|claim| (claim, "assert", Kind::Property));
        for (claim, keyword, kind) in facts.chain(assertions) {
            match &claim.name {
                Some(Name { text, span }) => self.paragraph(text, *span, kind, None),
                None => self.unnamed(keyword, claim.body.span, kind),
            };
        }
        for command in &file.commands {
            let verb = if command.check { "check" } else { "run" };
            let name =
                command.label.iter().fold(verb.to_owned(), |verb, it| format!("{verb} {it}"));
            self.unnamed(&name, command.span, Kind::Command);
        }
    }

    /// The symbol of a paragraph that cannot be referred to.
    fn unnamed(&mut self, name: &str, within: Span, kind: Kind) -> SymbolId {
        let extent = self.paragraphs[within.source as usize].around(within).0;
        self.paragraph(name, Span { end: extent.start, ..extent }, kind, None)
    }

    fn symbol_of(&self, item: Item) -> Option<SymbolId> {
        self.declared.get(&self.meanings.place_of(self.resolver, item)?).copied()
    }

    /// Each name that the user's file sees, alone and behind each alias that leads to it.
    fn spellings(&mut self) {
        let modules = &self.resolver.modules;
        let mut names: Vec<&str> = modules.known(0).collect();
        names.sort_unstable();
        names.dedup();
        let aliases = modules.0[0].file.opens.iter().map(|open| match &open.alias {
            Some(alias) => format!("{}/", alias.text),
            None => format!("{}/", open.path.text.rsplit('/').next().unwrap_or_default()),
        });
        for prefix in [String::new()].into_iter().chain(aliases) {
            for spelling in names.iter().map(|name| format!("{prefix}{name}")) {
                for item in modules.lookup(0, &spelling) {
                    let found = self.symbol_of(item).map(|symbol| (spelling.clone(), symbol));
                    self.index.spellings.extend(found);
                }
            }
        }
    }
}
