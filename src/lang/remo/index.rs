//! The symbol index of a `.remo` spec, read off what its compilation leaves.

use rustc_hash::FxHashMap;

use super::PRELUDE;
use super::compile::{PRELUDE_TEXT, Stages, compile_and};
use super::imports::{Imports, identity, path_of};
use super::resolve::Local;
use super::scope::Meaning;
use super::syntax::{Declaration, Form, Name, Phrase, Shape, Unknown};
use super::typed::{Id, Op, Typed};
use super::types::Known;
use crate::formats::{Files, Source};
use crate::lang::index::{Index, Kind, Lexicon, Mention, Symbol, SymbolId};
use crate::span::Span;

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "type", "enum", "set", "rel", "fun", "const", "weight", "def", "use", "axiom", "property",
    "minimize", "maximize", "minimise", "maximise", "graph", "digraph", "word", "tree", "init",
    "step", "all", "some", "no", "one", "lone", "sum", "disj", "let", "if", "then", "else", "in",
    "id", "true", "false",
];

const LEXICON: Lexicon =
    Lexicon { keywords: KEYWORDS, line_comments: &["//"], signs_in_names: "'" };

/// Indexes a spec and the files that it uses.
pub(crate) fn index(source: Source, files: &Files) -> Index {
    let lexemes = LEXICON.lexemes(&source.text);
    let Imports { sources, mistakes } = Imports::load(source, files);
    let mut index =
        Index { sources: sources.clone(), lexicon: Some(&LEXICON), lexemes, ..Index::default() };
    let compiled = compile_and(&sources, mistakes, None, &mut |stages| {
        let (globals, tables) = Default::default();
        Indexer { index: &mut index, stages, globals, tables }.run();
    });
    index.questions = compiled.spec.properties.iter().map(|property| property.span).collect();
    index
}

struct Indexer<'s, 'a> {
    index: &'s mut Index,
    stages: Stages<'s, 'a>,
    globals: FxHashMap<&'a str, SymbolId>,
    /// The symbol of the operation that is applied at each place.
    tables: FxHashMap<Span, SymbolId>,
}

/// The type of an expression, in words.
fn describe(typed: &Typed<'_>, id: Id) -> String {
    match typed.types.known(typed[id].ty) {
        Known::Atom(sort) if typed.is_single(id) => {
            format!("an atom of `{}`", typed.logic.sorts[sort.index()].name)
        }
        _ => typed.describe(id),
    }
}

impl<'a> Indexer<'_, 'a> {
    fn run(mut self) {
        let Stages { syntax, resolved, .. } = self.stages;
        self.index.has_gaps = !syntax.skipped.is_empty();
        for (declaration, &extent) in syntax.declarations.iter().zip(&syntax.extents) {
            let end = extent.start + LEXICON.trim_end(self.index.text(extent)).len() as u32;
            self.declaration(declaration, Span { end, ..extent });
        }
        self.implicit_names();
        self.locals(&resolved.locals);
        self.terms();
        resolved.globals.iter().for_each(|&name| self.mention(name));
        for declaration in &syntax.declarations {
            match declaration {
                Declaration::Unknowns { shape, .. } => self.shape(shape),
                Declaration::Weight { sort, .. } => self.mention(*sort),
                Declaration::Def(def) => self.phrase(&def.body),
                Declaration::Statement { body, .. } | Declaration::Objective { body, .. } => {
                    self.phrase(body);
                }
                _ => {}
            }
        }
        let words =
            self.globals.iter().filter(|(name, _)| name.starts_with(|c| LEXICON.is_in_name(c)));
        self.index.spellings = words.map(|(&name, &id)| (name.to_owned(), id)).collect();
    }

    fn declaration(&mut self, declaration: &Declaration<'a>, extent: Span) {
        let text = self.index.text(extent).to_owned();
        let symbol = |name: Name<'_>, kind| Symbol {
            extent: Some(extent),
            ..Symbol::new(name.text, kind, Some(name.span), &text)
        };
        let kind = match *declaration {
            Declaration::Statement { keyword, name, .. } => {
                let kind = if keyword.text == "property" { Kind::Property } else { Kind::Fact };
                return self.statement(symbol(name.unwrap_or(keyword), kind), name.is_some());
            }
            Declaration::Objective { keyword, .. } => {
                return self.statement(symbol(keyword, Kind::Fact), false);
            }
            Declaration::Use { path } => return self.import(path, &text),
            Declaration::Types { .. } | Declaration::Enum { .. } => Kind::Type,
            Declaration::Unknowns { kind: Unknown::Constant, .. } => Kind::Atom,
            Declaration::Unknowns { kind: Unknown::Function, .. }
            | Declaration::Weight { .. }
            | Declaration::Def(_) => Kind::Function,
            Declaration::Unknowns { .. } | Declaration::Structure { .. } => Kind::Relation,
        };
        let (expander, mut owner) = (self.stages.expander, None);
        for name in declaration.names() {
            let kind = if owner.is_some() { Kind::Atom } else { kind };
            let ty = expander.values.get(&name.span).map(|&id| describe(&expander.typed, id));
            let id = self.index.declare(Symbol { ty, owner, ..symbol(name, kind) });
            self.globals.entry(name.text).or_insert(id);
            owner = owner.or(matches!(declaration, Declaration::Enum { .. }).then_some(id));
        }
    }

    /// The keyword of a statement stands in for a missing name, but is no mention.
    fn statement(&mut self, symbol: Symbol, is_named: bool) {
        match is_named {
            true => drop(self.index.declare(symbol)),
            false => self.index.symbols.push(symbol),
        }
    }

    fn import(&mut self, path: Name<'_>, text: &str) {
        let sources = &self.index.sources;
        let wanted = identity(&path_of(path.text, &sources[path.span.source as usize]));
        let is_used = |source: &Source| identity(source.name.as_ref()) == wanted;
        if let Some(source) = sources.iter().position(is_used) {
            let start = Span { source: source as u32, start: 0, end: 0 };
            let symbol =
                self.index.declare(Symbol::new(path.text, Kind::Module, Some(start), text));
            self.index.mentions.push(Mention { span: path.span, symbol });
        }
    }

    /// Those of the prelude, and those that a structure's line brings.
    fn implicit_names(&mut self) {
        let expander = self.stages.expander;
        for (name, meaning, span) in expander.scope.names() {
            let declared = Some(span).filter(|span| span.source != PRELUDE);
            let symbol = match meaning {
                _ if self.globals.contains_key(name) => continue,
                Meaning::Def(def) => {
                    let text = &PRELUDE_TEXT[span.start as usize..def.body.span.end as usize];
                    Symbol::new(name, Kind::Function, None, &format!("def {text}"))
                }
                Meaning::Value(id) if matches!(expander.typed[id].op, Op::Sort(_)) => {
                    Symbol::new(name, Kind::Type, declared, &format!("type {name}"))
                }
                Meaning::Value(id) => Symbol {
                    ty: Some(describe(&expander.typed, id)),
                    ..Symbol::new(name, Kind::Relation, declared, name)
                },
                _ => Symbol::new(name, Kind::Function, None, &format!("{name}(vertices, edges)")),
            };
            self.globals.insert(name, self.index.declare(symbol));
        }
    }

    fn locals(&mut self, locals: &[Local<'a>]) {
        let (typed, values) = (&self.stages.expander.typed, &self.stages.expander.values);
        let ids = (0..typed.items.len() as u32).rev().map(Id);
        let variables = ids.filter(|&id| matches!(typed[id].op, Op::Variable { .. }));
        let variables: FxHashMap<Span, Id> =
            variables.map(|id| (typed[id].place.span, id)).collect();
        for &Local { name, ref uses, reach, is_parameter } in locals {
            let value = variables.get(&name.span).or(values.get(&name.span));
            let (kind, remark) = match is_parameter {
                true => (Kind::Parameter, ", where the def is first used"),
                false => (Kind::Variable, ""),
            };
            let symbol = self.index.declare(Symbol {
                ty: value.map(|&id| describe(typed, id) + remark),
                reach: Some(reach),
                ..Symbol::new(name.text, kind, Some(name.span), name.text)
            });
            // The place of a use takes in the brackets around it.
            let uses: Vec<Span> =
                uses.iter().filter_map(|&it| self.narrowed(it, name.text)).collect();
            self.index.mentions.extend(uses.into_iter().map(|span| Mention { span, symbol }));
        }
    }

    /// Notes the type of each compound term, and the operation that each sign stands for.
    fn terms(&mut self) {
        let typed = &self.stages.expander.typed;
        let symbols = self.index.symbols.iter().enumerate();
        let declared: FxHashMap<_, _> = symbols.map(|(id, symbol)| (symbol.declared, id)).collect();
        for id in (0..typed.items.len() as u32).map(Id) {
            let item = &typed[id];
            if let Op::Apply = item.op
                && let Some(&symbol) = declared.get(&Some(typed[item.operands[0]].place.span))
            {
                self.tables.insert(item.place.span, symbol);
            }
            let is_formula = typed.types.known(item.ty) == Known::Formula;
            let is_name = matches!(item.op, Op::Sort(_) | Op::Unknown { .. } | Op::Variable { .. });
            if item.place.span.source == 0 && !item.place.is_generic && !is_formula && !is_name {
                self.index.terms.push((item.place.span, describe(typed, id)));
            }
        }
    }

    /// A name at the top level. A primed letter mentions the letter.
    fn mention(&mut self, name: Name<'_>) {
        for text in [name.text, name.text.strip_suffix('\'').unwrap_or_default()] {
            if let Some(&symbol) = self.globals.get(text) {
                let span = self.narrowed(name.span, text);
                return self.index.mentions.extend(span.map(|span| Mention { span, symbol }));
            }
        }
    }

    /// The first stretch of a place, outside its comments, that reads `word`.
    fn narrowed(&self, span: Span, word: &str) -> Option<Span> {
        let start = span.start + LEXICON.find(self.index.text(span), word)? as u32;
        Some(Span { start, end: start + word.len() as u32, ..span })
    }

    fn shape(&mut self, shape: &Shape<'a>) {
        match shape {
            Shape::Named(name) => self.mention(*name),
            Shape::Pair(pair) => [&pair.0, &pair.1].into_iter().for_each(|side| self.shape(side)),
        }
    }

    /// The mentions that name resolution does not see: types of constants, and signs.
    fn phrase(&mut self, phrase: &Phrase<'a>) {
        match &phrase.form {
            Form::Constant(_, Some(shape)) => self.shape(shape),
            Form::Operation(sign) => {
                self.mention(Name { text: &sign.to_string(), span: phrase.span });
            }
            Form::Operator(operator) => {
                if let (Some(sign), Some(&symbol)) =
                    (operator.sign(), self.tables.get(&phrase.span))
                {
                    let start = match &phrase.operands[..] {
                        [left, _] => left.span.end,
                        _ => phrase.span.start,
                    };
                    let span = self.narrowed(Span { start, ..phrase.span }, &sign.to_string());
                    self.index.mentions.extend(span.map(|span| Mention { span, symbol }));
                }
            }
            _ => {}
        }
        phrase.operands.iter().for_each(|operand| self.phrase(operand));
    }
}
