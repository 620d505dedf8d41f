//! Takes each declaration of a spec through the stages, and collects what is wrong with it.

use super::expand::Expander;
use super::lower::Lowerer;
use super::mistake::Mistake;
use super::scope::{self, Scope};
use super::syntax::{Declaration, Form, Name, Phrase, Unknown};
use super::typed::{Id, Typed};
use super::types::{Known, Type};
use super::{MAX_DIAGNOSTICS, PRELUDE, QUERY, Query, imports, read, resolve, warn};
use crate::formats::Source;
use crate::logic::{Expr, Named, Node, Objective, Role, Sense, Spec};
use crate::span::Span;

pub(super) const PRELUDE_TEXT: &str = include_str!("prelude.remo");

/// All that comes of a spec. Only without mistakes is it whole.
pub(super) struct Compiled {
    pub spec: Spec,
    pub query: Option<Expr>,
    /// Each formula, with the place where it is written.
    pub formulas: Vec<(Expr, Span)>,
    pub mistakes: Vec<Mistake>,
    pub warnings: Vec<Mistake>,
}

/// What the stages have made of a spec.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "lsp"), expect(dead_code, reason = "only the symbol index reads it"))]
pub(super) struct Stages<'s, 'a> {
    pub syntax: &'s read::Syntax<'a>,
    pub resolved: &'s resolve::Resolved<'a>,
    pub expander: &'s Expander<'a>,
}

/// Compiles the files of a spec, given the mistakes about those that could not be read.
pub(super) fn compile(
    sources: &[Source],
    mistakes: Vec<Mistake>,
    query: Option<Query<'_>>,
) -> Compiled {
    compile_and(sources, mistakes, query, &mut |_| {})
}

/// The same, with the stages shown to `inspect` before they are dropped.
pub(super) fn compile_and(
    sources: &[Source],
    mut mistakes: Vec<Mistake>,
    query: Option<Query<'_>>,
    inspect: &mut dyn FnMut(Stages<'_, '_>),
) -> Compiled {
    let mut syntax = imports::syntax(sources);
    syntax.skipped.extend(mistakes.first().map(|_| "use"));
    mistakes.append(&mut syntax.mistakes);
    let prelude = read::declarations(PRELUDE_TEXT, PRELUDE).declarations;
    let asked = query.map(|query| read::phrase(&query.source.text, QUERY));
    let asked = asked.and_then(|phrase| phrase.map_err(|mistake| mistakes.push(mistake)).ok());
    let (mut spec, mut typed) = (Spec::default(), Typed::new());
    let scope = Scope::declare(&syntax, &prelude, &mut typed, &mut spec, &mut mistakes);
    let mut resolved = resolve::resolve(&scope, &syntax.declarations);
    mistakes.append(&mut resolved.mistakes);
    let mut expander = Expander::new(scope, typed);
    expander.recursive = std::mem::take(&mut resolved.recursive);
    let mut compiler = Compiler { expander, lowerer: Lowerer::default(), spec, mistakes };
    compiler.declarations(sources, &syntax.declarations);
    let mut warnings = std::mem::take(&mut resolved.warnings);
    // A statement that is missing may be the one that makes a relation a function.
    let is_whole = compiler.mistakes.is_empty();
    warnings.extend(warn::warnings(&mut compiler.expander, &compiler.lowerer, is_whole));
    inspect(Stages { syntax: &syntax, resolved: &resolved, expander: &compiler.expander });
    let query = query.zip(asked.as_ref()).and_then(|(query, phrase)| {
        compiler.query(phrase, query).map_err(|mistake| compiler.mistakes.push(mistake)).ok()
    });
    let Compiler { expander, lowerer, mut spec, mut mistakes } = compiler;
    (spec.logic, spec.atoms) = (expander.typed.logic, expander.scope.atoms);
    mistakes.extend(stray_primes(&spec));
    Compiled { spec, query, formulas: lowerer.formulas, mistakes, warnings }
}

/// Compiles a query with the names of a finished spec.
pub(super) fn query_in(spec: &Spec, query: Query<'_>) -> Result<(Spec, Expr), Mistake> {
    let prelude = read::declarations(PRELUDE_TEXT, PRELUDE).declarations;
    let phrase = read::phrase(&query.source.text, QUERY)?;
    let mut typed = Typed::new();
    let scope = Scope::adopt(spec, &prelude, &mut typed);
    let (expander, lowerer) = (Expander::new(scope, typed), Lowerer::default());
    let mut compiler = Compiler { expander, lowerer, spec: spec.clone(), mistakes: Vec::new() };
    let value = compiler.query(&phrase, query)?;
    let Expander { scope, typed, .. } = compiler.expander;
    Ok((Spec { logic: typed.logic, atoms: scope.atoms, ..compiler.spec }, value))
}

struct Compiler<'a> {
    expander: Expander<'a>,
    lowerer: Lowerer,
    spec: Spec,
    mistakes: Vec<Mistake>,
}

impl<'a> Compiler<'a> {
    fn lower(&mut self, id: Id) -> Result<Expr, Mistake> {
        self.lowerer.statement(&mut self.expander.typed, id)
    }

    fn declarations(&mut self, sources: &[Source], declarations: &'a [Declaration<'a>]) {
        // For each source, an offset and its line: counting goes on from there.
        let mut counted = vec![(0, 1); sources.len()];
        let mut whereabouts = |span: Span| {
            let source = &sources[span.source as usize];
            let (offset, line) = &mut counted[span.source as usize];
            *line += source.text[*offset..span.start as usize].matches('\n').count();
            *offset = span.start as usize;
            match span.source {
                0 => format!("on line {line}"),
                _ => format!("on line {line} of {}", source.name),
            }
        };
        let mut property_names = Vec::new();
        for declaration in declarations {
            if let Declaration::Statement { keyword: Name { text: "property", .. }, name, .. } =
                declaration
            {
                property_names.extend(*name);
            }
            if let Err(mistake) = self.declaration(declaration, &mut whereabouts) {
                let too_large = self.expander.typed.limit_size(Default::default()).is_err();
                self.mistakes.push(mistake);
                if too_large || self.mistakes.len() >= 2 * MAX_DIAGNOSTICS {
                    break;
                }
            }
        }
        self.mistakes.extend(scope::distinct(&property_names).err());
    }

    fn declaration(
        &mut self,
        declaration: &'a Declaration<'a>,
        whereabouts: &mut dyn FnMut(Span) -> String,
    ) -> Result<(), Mistake> {
        match declaration {
            Declaration::Statement { keyword, name, body } => {
                let unnamed = || format!("{} {}", keyword.text, whereabouts(keyword.span));
                let name = name.map_or_else(unnamed, |name| name.text.to_owned());
                let id = self.expander.statement(body, Some(Type::FORMULA))?;
                let named = Named { name, formula: self.lower(id)?, span: body.span };
                match keyword.text {
                    "axiom" => self.spec.axioms.push(named),
                    "init" => self.spec.inits.push(named),
                    "step" => self.spec.steps.push(named),
                    _ => self.spec.properties.push(named),
                }
            }
            Declaration::Unknowns { names, kind, .. } => {
                let keyword = if *kind == Unknown::Constant { "const" } else { "fun" };
                for &Name { text, span } in names {
                    let Some(&unknown) = self.expander.scope.functions.get(&span) else { continue };
                    let id = self.expander.promise(unknown)?;
                    let name = format!("{keyword} {text} {}", whereabouts(span));
                    let formula = self.lower(id)?;
                    self.spec.axioms.push(Named { name, formula, span });
                }
            }
            Declaration::Objective { keyword, .. } if self.spec.objective.is_some() => {
                let mistake = Mistake::new(keyword.span, "a spec has only one objective");
                return Err(mistake.help("weigh them in one sum, as in `10 * #S + #T`"));
            }
            Declaration::Objective { keyword, body } => {
                let least = keyword.text.starts_with("min");
                let sense = if least { Sense::Minimize } else { Sense::Maximize };
                let id = self.expander.statement(body, Some(Type::INTEGER))?;
                self.spec.objective = Some(Objective { sense, value: self.lower(id)? });
                self.spec.objective_places = self.lowerer.places(id);
            }
            // This finds the type errors of a def that nothing uses.
            Declaration::Def(def) if def.parameters.is_empty() => {
                let id = self.expander.statement(&def.body, None)?;
                self.expander.values.insert(def.name.span, id);
            }
            _ => {}
        }
        Ok(())
    }

    fn query(&mut self, phrase: &'a Phrase<'a>, query: Query<'_>) -> Result<Expr, Mistake> {
        let mut parts = vec![phrase];
        for index in 0.. {
            let Some(&part) = parts.get(index) else { break };
            parts.extend(&part.operands);
            // Named atoms are relations too, and the constants must be the last.
            if let Form::Atom(sort, name) = &part.form {
                self.expander.atom(*sort, name, part.span)?;
            }
        }
        let Expander { scope, typed, .. } = &mut self.expander;
        for part in parts {
            if let Form::Name(text) = part.form
                && scope.find(text, part.span).is_none()
                && let Some(columns) = (query.constants)(text)
            {
                let (name, ty) = (Name { text, span: part.span }, typed.types.tuple(&columns));
                let id = scope.relation(name, ty, Role::Unknown, columns.len() == 1, typed)?;
                // An atom or a witness is an operand of declared operations, which lift to sets.
                if matches!(typed.types.known(ty), Known::Atom(_)) {
                    typed.promise(id);
                }
            }
        }
        let id = self.expander.statement(phrase, None)?;
        let value = self.lower(id)?;
        match self.lowerer.places(id) {
            0 => Ok(value),
            _ => Err(Mistake::new(phrase.span, "this number has decimal places")
                .help("compare it with another, or write it in whole numbers")),
        }
    }
}

/// Refuses a primed letter in anything but a step.
fn stray_primes(spec: &Spec) -> Vec<Mistake> {
    let logic = &spec.logic;
    if logic.with_role(Role::NextLetter(0)).is_none() {
        return Vec::new();
    }
    let mut primed = Vec::with_capacity(logic.len());
    for node in (0..logic.len() as u32).map(|index| logic.node(Expr(index))) {
        primed.push(match node {
            Node::Relation(id) => matches!(logic.relations[id.index()].role, Role::NextLetter(_)),
            _ => node.operands().iter().any(|operand| primed[operand.index()]),
        });
    }
    let others = spec.axioms.iter().chain(&spec.properties).chain(&spec.inits);
    others
        .filter(|named| primed[named.formula.index()])
        .map(|named| Mistake::new(named.span, "a primed letter has a value only in a `step`"))
        .collect()
}
