//! From the paragraphs of all modules to one [`Program`].

mod expression;
mod hierarchy;
#[cfg(feature = "lsp")]
pub(super) mod index;
mod meta;
mod overload;
mod query;
mod typing;
mod warnings;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::modules::{Item, Modules};
use super::program::{Command, Decl, Fact, Field, FieldId, Function, FunctionId, LocalId, Op};
use super::program::{Program, SigId, Signature, Term};
use super::syntax::{self, Binary, Binder, File, Form, Name, Target};
use super::{parse, types::Type};
use crate::formats::{Diagnostic, Files, Source};
use crate::span::Span;
pub(super) use query::{Queried, with_query};

/// Further errors are dropped: nobody reads them, and each is compared with those before it.
const MAX_ERRORS: usize = 100;

type Resolved<T> = Result<T, Diagnostic>;

/// Reads a model and the modules that it opens, or gives every error in them, in the order of
/// their places. Names are resolved only once all files parse and the signatures form a hierarchy.
pub(crate) fn load(source: Source, files: &Files) -> Resolved<Program> {
    let gather = |errors| Diagnostic::gather(errors).expect("a failure has an error");
    let mut program = Program::default();
    let modules = Modules::load(source, files, &mut program).map_err(gather)?;
    let mut resolver = Resolver { program, modules, ..Resolver::default() };
    let outcome = resolver.run();
    resolver.recover(outcome);
    if resolver.errors.is_empty() {
        resolver.program.warnings = resolver.warnings();
    }
    let Resolver { program, mut errors, .. } = resolver;
    errors.sort_by_cached_key(|error| {
        let source = |file| program.sources.iter().position(|source| source.name == file);
        error.place().map(|(file, line, column)| (source(file), line, column))
    });
    if errors.is_empty() { Ok(program) } else { Err(gather(errors)) }
}

/// Where a function is written.
#[derive(Clone)]
enum Origin {
    /// At this place among the file's functions.
    Parsed(Rc<File>, usize),
    Deferred(std::ops::Range<usize>),
    /// Its signature is being resolved.
    Busy(Span),
    /// Its signature has this error.
    Broken(Diagnostic),
}

/// What the names in an expression can mean.
#[derive(Clone, Default)]
struct Place {
    module: usize,
    /// The local names, innermost last.
    locals: Vec<(String, Term)>,
    /// The signature whose fields are read as `this.f`.
    owner: Option<SigId>,
    /// In a field's bound, other signatures' fields and functions come last.
    in_field: bool,
    /// The number of macros that are being expanded.
    expanding: u32,
}

impl Place {
    fn of(module: usize) -> Place {
        Place { module, ..Place::default() }
    }

    fn local(&self, name: &str) -> Option<&Term> {
        self.locals.iter().rfind(|(known, _)| known == name).map(|(_, term)| term)
    }
}

#[derive(Default)]
struct Resolver {
    program: Program,
    modules: Modules,
    /// The module and the text of each function.
    origins: Vec<(usize, Origin)>,
    /// The functions whose bodies remain, each with the place that has its parameters.
    unresolved: Vec<(FunctionId, Place)>,
    meta: Option<meta::Meta>,
    /// For the warnings: where each local is declared, the bodies of all assertions, and the places
    /// of the bodies that were typed once for each meta atom.
    local_spans: Vec<Span>,
    assertions: Vec<Term>,
    unrolled: Vec<Span>,
    errors: Vec<Diagnostic>,
    /// The fields whose declarations have an error. A use repeats that error, and so adds none.
    broken: FxHashMap<String, Diagnostic>,
    /// How deep the resolver has recursed, through macros and signatures of functions too.
    depth: u32,
}

impl Resolver {
    fn run(&mut self) -> Resolved<()> {
        self.link_sigs()?;
        self.declare_meta_sigs();
        self.type_sigs()?;
        let modules = 0..self.modules.0.len();
        modules.clone().for_each(|module| self.declare_paragraphs(module));
        self.declare_fields(false);
        self.declare_fields(true);
        self.declare_meta_fields()?;
        for id in 0..self.origins.len() {
            if matches!(self.origins[id].1, Origin::Parsed(..)) {
                let signature = self.signature(FunctionId(id));
                self.recover(signature);
            }
        }
        modules.for_each(|module| self.facts(module));
        self.commands()?;
        let mut done = 0;
        while let Some((id, place)) = self.unresolved.get(done).cloned() {
            let body = self.body(id, place);
            self.recover(body);
            done += 1;
        }
        Ok(())
    }

    /// Keeps an error, so that the next paragraph or line can be resolved.
    fn recover<T>(&mut self, result: Resolved<T>) -> Option<T> {
        let keep = |error| {
            if self.errors.len() < MAX_ERRORS && !self.errors.contains(&error) {
                self.errors.push(error);
            }
        };
        result.map_err(keep).ok()
    }

    /// The formula of a paragraph. A line with an error is left out, and the error is kept.
    fn paragraph(&mut self, block: &syntax::Expr, place: &mut Place) -> Resolved<Term> {
        if !matches!(block.form, Form::And) {
            return self.formula(block, place);
        }
        let mut lines = Vec::new();
        for line in &block.operands {
            let line = self.formula(line, place);
            lines.extend(self.recover(line));
        }
        self.make(Op::And, lines, block.span)
    }

    fn error<T>(&self, span: Span, message: impl Into<String>) -> Resolved<T> {
        Err(self.program.error(span, message))
    }

    fn file(&self, module: usize) -> Rc<File> {
        self.modules.0[module].file.clone()
    }

    /// Each signature with its module and its place among that file's declarations.
    fn written_sigs(&self) -> Vec<(SigId, usize, usize)> {
        let mut written = Vec::new();
        for (index, module) in self.modules.0.iter().enumerate() {
            let declarations = module.file.sigs.iter().enumerate();
            let places = declarations.flat_map(|(place, sig)| sig.names.iter().map(move |_| place));
            written.extend(module.sigs.iter().zip(places).map(|(&sig, at)| (sig, index, at)));
        }
        written
    }

    fn declare_paragraphs(&mut self, module: usize) {
        let file = self.file(module);
        let parsed = file.functions.iter().enumerate().map(|(index, function)| {
            (function.name.text.as_str(), function.private, Origin::Parsed(file.clone(), index))
        });
        let deferred = file.deferred.iter();
        let deferred =
            deferred.map(|(name, range)| (*name, false, Origin::Deferred(range.clone())));
        for (name, private, origin) in parsed.chain(deferred) {
            let item = Item::Function(FunctionId(self.origins.len()));
            self.modules.define(module, name, item, private);
            let name = format!("{}{name}", self.modules.0[module].prefix);
            self.program.functions.push(Function { name, ..Function::default() });
            self.origins.push((module, origin));
        }
        let macros = file.macros.iter().enumerate();
        let macros = macros.map(|(index, m)| (&m.name, Item::Macro(module, index), m.private));
        let assertions = file.assertions.iter().enumerate().filter_map(|(index, claim)| {
            Some((claim.name.as_ref()?, Item::Assertion(module, index), false))
        });
        for (name, item, private) in macros.chain(assertions) {
            let alike = |other| std::mem::discriminant(&other) == std::mem::discriminant(&item);
            if self.modules.own(module, &name.text, module).any(alike) {
                self.recover::<()>(
                    self.error(name.span, format!("`{}` is declared twice", name.text)),
                );
            } else {
                self.modules.define(module, &name.text, item, private);
            }
        }
    }

    /// Gives a place a new local name.
    fn bind(&mut self, name: &str, ty: Type, span: Span, place: &mut Place) -> LocalId {
        let local = LocalId(self.program.locals.len());
        self.program.locals.push(name.to_owned());
        self.local_spans.push(span);
        place.locals.push((name.to_owned(), typing::leaf(Op::Local(local), ty, span)));
        local
    }

    /// The place inside a signature's braces, and its `this`.
    fn inside(&mut self, sig: SigId, module: usize) -> (Place, LocalId) {
        let mut place = Place { owner: Some(sig), ..Place::of(module) };
        let (ty, span) = (self.program[sig].ty.clone(), self.program[sig].span);
        let this = self.bind("this", ty, span, &mut place);
        (place, this)
    }

    /// Declares the fields that are `defined` with `=`, or the others; ancestors' come first.
    fn declare_fields(&mut self, defined: bool) {
        for (owner, module, index) in self.ancestors_first() {
            let file = self.file(module);
            for decl in file.sigs[index].fields.iter().filter(|decl| decl.defined == defined) {
                let (place, this) = self.inside(owner, module);
                let bound = self.bound(decl, &mut Place { in_field: !defined, ..place });
                if let Err(error) = &bound {
                    let names = decl.names.iter();
                    self.broken.extend(names.map(|name| (name.text.clone(), error.clone())));
                }
                let Some(bound) = self.recover(bound) else { continue };
                let first = self.program.fields.len();
                for Name { text, span } in &decl.names {
                    let earlier = (first..self.program.fields.len()).map(FieldId);
                    let field = Field {
                        name: text.clone(),
                        span: *span,
                        owner,
                        variable: decl.variable,
                        private: decl.private,
                        ty: self.program[owner].ty.product(&bound.ty),
                        this,
                        bound: bound.clone(),
                        defined,
                        disjoint_from: earlier.filter(|_| decl.disjoint).collect(),
                        apart: decl.apart,
                    };
                    let added = self.add_field(field, module);
                    self.recover(added);
                }
            }
        }
    }

    fn add_field(&mut self, field: Field, module: usize) -> Resolved<()> {
        let (program, owner) = (&self.program, &self.program[field.owner]);
        let clashes = |other: &&Field| {
            other.name == field.name && program[other.owner].ty.overlaps(&owner.ty)
        };
        if let Some(other) = program.fields.iter().find(clashes) {
            let (name, other) = (&field.name, &program[other.owner].name);
            let message = format!("`{other}` has a field `{name}` already, for the same atoms");
            return self.error(field.span, message);
        }
        self.check_arity(&field.ty, field.span)?;
        let item = Item::Field(FieldId(program.fields.len()));
        self.modules.define(module, &field.name, item, field.private || owner.qualifiers.private);
        self.program.fields.push(field);
        Ok(())
    }

    /// A function's parameters and result. The first call also queues its body.
    fn signature(&mut self, id: FunctionId) -> Resolved<Arc<Signature>> {
        if let Some(known) = &self.program[id].signature {
            return Ok(known.clone());
        }
        let (module, origin) = self.origins[id.0].clone();
        let (file, index) = match origin {
            Origin::Parsed(file, index) => (file, index),
            Origin::Deferred(range) => {
                let source = self.modules.0[module].source;
                (Rc::new(parse::part(&self.program.sources[source], source as u32, range)?), 0)
            }
            Origin::Busy(span) => return self.error(span, "this declaration refers to itself"),
            Origin::Broken(error) => return Err(error),
        };
        let (function, mut place) = (&file.functions[index], Place::of(module));
        self.origins[id.0].1 = Origin::Busy(function.name.span);
        let signature = self.decls(&function.parameters, &mut place).and_then(|parameters| {
            let result = function.result.as_ref().map(|result| self.marked(result, &mut place));
            Ok(Arc::new(Signature { parameters, result: result.transpose()? }))
        });
        let signature =
            signature.inspect_err(|error| self.origins[id.0].1 = Origin::Broken(error.clone()))?;
        self.program[id].signature = Some(signature.clone());
        self.origins[id.0].1 = Origin::Parsed(file.clone(), index);
        self.unresolved.push((id, place));
        Ok(signature)
    }

    fn body(&mut self, id: FunctionId, mut place: Place) -> Resolved<()> {
        let Origin::Parsed(file, index) = self.origins[id.0].1.clone() else { return Ok(()) };
        let wanted = self.signature(id)?.result.as_ref().map_or(Type::FORMULA, |r| r.ty.clone());
        if wanted.is_formula() {
            self.program[id].body = Some(self.paragraph(&file.functions[index].body, &mut place)?);
            return Ok(());
        }
        let body = self.expr(&file.functions[index].body, &mut place)?;
        self.program[id].body = Some(self.settle(&self.as_bound(body, &wanted)?, &wanted)?);
        Ok(())
    }

    fn facts(&mut self, module: usize) {
        let file = self.file(module);
        let appended = file.sigs.iter().flat_map(|sig| sig.names.iter().map(|_| &sig.fact));
        for (sig, fact) in self.modules.0[module].sigs.clone().into_iter().zip(appended) {
            let Some(fact) = fact else { continue };
            let (mut place, this) = self.inside(sig, module);
            let body = self.paragraph(fact, &mut place);
            let Some(body) = self.recover(body) else { continue };
            let name = format!("the fact of sig {}", self.program[sig].name);
            self.program.facts.push(Fact { name, body, owner: Some((sig, this)) });
        }
        for claim in &file.facts {
            let body = self.paragraph(&claim.body, &mut Place::of(module));
            let Some(body) = self.recover(body) else { continue };
            let name = claim.name.as_ref().map_or("fact".into(), |n| format!("fact {}", n.text));
            self.program.facts.push(Fact { name, body, owner: None });
        }
        for claim in &file.assertions {
            let body = self.paragraph(&claim.body, &mut Place::of(module));
            let body = self.recover(body);
            self.assertions.extend(body);
        }
    }

    fn commands(&mut self) -> Resolved<()> {
        let file = self.file(0);
        let mut number = 0;
        for command in &file.commands {
            let syntax::Command { check, follows, expect, span, overall, .. } = *command;
            if follows && number == 0 {
                return self.error(span, "no command comes before this `=>`");
            }
            number += usize::from(!follows);
            let body = match &command.target {
                Target::Block(block) => self.paragraph(block, &mut Place::of(0)),
                Target::Named(name) => self.target(name, check),
            };
            let body = self.recover(body);
            let mut limits = Vec::new();
            for limit in &command.limits {
                let sig = match limit.subject.text.as_str() {
                    "int" | "Int" | "seq" => None,
                    "steps" if !file.legacy => None,
                    _ => self.recover(self.modules.sig(0, &limit.subject, &self.program)),
                };
                limits.push((sig, limit.clone()));
            }
            let Some(body) = body else { continue };
            let unnamed = || format!("{}${number}", if check { "check" } else { "run" });
            let (name, scope) =
                (command.label.clone().unwrap_or_else(unnamed), command.scope.clone());
            let command = Command {
                name,
                check,
                follows,
                expect,
                scope,
                span,
                body,
                overall,
                has_default: false,
                limits,
            };
            self.program.commands.push(command);
        }
        if file.commands.is_empty() {
            let (expect, scope, span, overall, limits) = Default::default();
            let (name, body) = ("Default".into(), self.make(Op::And, Vec::new(), span)?);
            let command = Command {
                name,
                check: false,
                follows: false,
                expect,
                scope,
                span,
                body,
                overall,
                has_default: false,
                limits,
            };
            self.program.commands.push(command);
        }
        Ok(())
    }

    /// The formula of the assertion, predicate or function that a command names.
    fn target(&mut self, name: &Name, check: bool) -> Resolved<Term> {
        let fits = |item: &Item| match item {
            Item::Assertion(..) => check,
            Item::Function(_) => !check,
            _ => false,
        };
        let Name { text, span } = name;
        let mut items: Vec<Item> = self.modules.own(0, text, 0).filter(fits).collect();
        if items.is_empty() {
            items.extend(self.modules.lookup(0, text).into_iter().filter(fits));
        }
        if items.is_empty() && check {
            items.extend(self.modules.own(0, text, 0).filter(|item| match *item {
                Item::Function(id) => {
                    self.program[id].signature.as_ref().is_some_and(|s| s.result.is_none())
                }
                _ => false,
            }));
        }
        match items[..] {
            [Item::Assertion(module, index)] => {
                self.paragraph(&self.file(module).assertions[index].body, &mut Place::of(module))
            }
            [Item::Function(id)] => self.trial(id, check, *span),
            [] => {
                let kind = if check { "assertion" } else { "predicate or function" };
                let error = self.program.error(*span, format!("there is no {kind} `{text}`"));
                Err(error.suggest(text, self.modules.known(0).filter(|known| known != text)))
            }
            _ => self.error(*span, format!("`{text}` is ambiguous: it is declared more than once")),
        }
    }

    /// That some arguments make the predicate true, or the function fit its declared result;
    /// for a `check`, that all do.
    fn trial(&mut self, id: FunctionId, check: bool, span: Span) -> Resolved<Term> {
        let signature = self.signature(id)?;
        let variable =
            |decl: &Decl| typing::leaf(Op::Local(decl.local), decl.bound.ty.clone(), span);
        let arguments = signature.parameters.iter().map(variable).collect();
        let mut body = self.make(Op::Call(id), arguments, span)?;
        if let Some(result) = &signature.result {
            body = self.make(Op::Binary(Binary::In), vec![body, result.clone()], span)?;
        }
        let binder = if check { Binder::All } else { Binder::Some };
        self.make(Op::Bind(binder, signature.parameters.clone()), vec![body], span)
    }
}
