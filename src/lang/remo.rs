//! The `.remo` language.
//!
//! A text is [read](read) into [syntax], its declarations fill a [scope], its statements are
//! [expanded](expand) into [typed] expressions, and those are [lowered](lower) to the logic.

mod expand;
mod front;
mod lower;
mod mistake;
mod read;
mod scope;
mod syntax;
#[cfg(test)]
mod tests;
mod typed;
mod types;

use crate::formats::{Diagnostic, Source};
use crate::logic::{
    Columns, Expr, Logic, MAX_DEPTH, Named, Node, Objective, Role, Sense, Spec, Structure,
};
use crate::span::Span;
use expand::Expander;
pub(crate) use front::FRONT_END;
#[cfg(test)]
pub(crate) use front::Remo;
use lower::Lowerer;
use mistake::Mistake;
use scope::Scope;
use syntax::{Declaration, Form, Name, Phrase};
use typed::Typed;
use types::{Known, Type};

/// The most columns of a term, with its pairs flattened.
const MAX_ARITY: usize = 16;
/// The deepest nesting of brackets.
const MAX_BRACKETS: u32 = 500;
/// The most operators in a spec, with its defs expanded.
const MAX_EXPANSION: usize = 1_000_000;

// The numbers that spans give to the texts.
const SPEC: u32 = 0;
const PRELUDE: u32 = 1;
const QUERY: u32 = 2;

/// Reads a spec. Every span in it lies in `source`: prelude terms take the place of their use.
pub(crate) fn parse(source: &Source) -> Result<Spec, Diagnostic> {
    let parsed = compile(&source.text, None).map(|compiled| compiled.spec);
    parsed.map_err(|mistake| diagnose(mistake, source, source))
}

/// A term, formula or integer to read with the names of a spec.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub source: &'a Source,
    /// The columns of a name that the spec lacks. It becomes a relation after the spec's own.
    pub constants: &'a dyn Fn(&str) -> Option<Columns>,
}

/// Reads a spec, and a query in its logic.
pub(crate) fn parse_query(source: &Source, query: Query<'_>) -> Result<(Spec, Expr), Diagnostic> {
    match compile(&source.text, Some(query)) {
        Ok(Compiled { spec, query, .. }) => Ok((spec, query.expect("a query has a value"))),
        Err(mistake) => Err(diagnose(mistake, source, query.source)),
    }
}

/// Each formula of a spec, as [`parse`] numbers it, with the place where it is written.
///
/// This is exact where [`Logic::span`] is not: that gives `some r` the place of an earlier `no r`.
pub(crate) fn formulas(source: &Source) -> Vec<(Expr, Span)> {
    compile(&source.text, None).map_or_else(|_| Vec::new(), |compiled| compiled.formulas)
}

struct Compiled {
    spec: Spec,
    query: Option<Expr>,
    formulas: Vec<(Expr, Span)>,
}

fn compile(text: &str, query: Option<Query<'_>>) -> Result<Compiled, Mistake> {
    let declarations = read::declarations(text, SPEC)?;
    let prelude = read::declarations(include_str!("remo/prelude.remo"), PRELUDE)?;
    let asked = query.map(|query| read::phrase(&query.source.text, QUERY)).transpose()?;
    let mut spec = Spec {
        logic: Logic::default(),
        structure: Structure::Types,
        sizes: Vec::new(),
        axioms: Vec::new(),
        properties: Vec::new(),
        objective: None,
        weights: Vec::new(),
        inits: Vec::new(),
        steps: Vec::new(),
    };
    let mut typed = Typed::new();
    let scope = Scope::declare(&declarations, &prelude, &mut typed, &mut spec)?;
    scope::check_defs(&scope, &declarations)?;
    let mut compiler =
        Compiler { expander: Expander::new(scope, typed), lowerer: Lowerer::default() };
    compiler.statements(text, &declarations, &mut spec)?;
    let mut value = None;
    if let Some((query, phrase)) = query.zip(asked.as_ref()) {
        compiler.declare_constants(phrase, query)?;
        value = Some(compiler.lower(phrase, None)?);
    }
    spec.logic = compiler.expander.typed.logic;
    refuse_stray_primes(&spec)?;
    Ok(Compiled { spec, query: value, formulas: compiler.lowerer.formulas })
}

struct Compiler<'a> {
    expander: Expander<'a>,
    lowerer: Lowerer,
}

impl<'a> Compiler<'a> {
    fn lower(&mut self, phrase: &'a Phrase<'a>, ty: Option<Type>) -> Result<Expr, Mistake> {
        let id = self.expander.statement(phrase, ty)?;
        self.lowerer.lower(&mut self.expander.typed, id)
    }

    fn statements(
        &mut self,
        text: &str,
        declarations: &'a [Declaration<'a>],
        spec: &mut Spec,
    ) -> Result<(), Mistake> {
        let (mut line, mut counted) = (1, 0);
        let mut property_names = Vec::new();
        for declaration in declarations {
            match declaration {
                Declaration::Statement { keyword, name, body } => {
                    let start = keyword.span.start as usize;
                    line += text[counted..start].matches('\n').count();
                    counted = start;
                    let list = match keyword.text {
                        "axiom" => &mut spec.axioms,
                        "init" => &mut spec.inits,
                        "step" => &mut spec.steps,
                        _ => {
                            property_names.extend(*name);
                            &mut spec.properties
                        }
                    };
                    let unnamed = || format!("{} on line {line}", keyword.text);
                    let name = name.map_or_else(unnamed, |name| name.text.to_owned());
                    let formula = self.lower(body, Some(Type::FORMULA))?;
                    list.push(Named { name, formula, span: body.span });
                }
                Declaration::Objective { keyword, .. } if spec.objective.is_some() => {
                    let mistake = Mistake::new(keyword.span, "a spec has only one objective");
                    return Err(mistake.help("weigh them in one sum, as in `10 * #S + #T`"));
                }
                Declaration::Objective { keyword, body } => {
                    let least = keyword.text.starts_with("min");
                    let sense = if least { Sense::Minimize } else { Sense::Maximize };
                    let value = self.lower(body, Some(Type::INTEGER))?;
                    spec.objective = Some(Objective { sense, value });
                }
                // This finds the type errors of a def that nothing uses.
                Declaration::Def(def) if def.parameters.is_empty() => {
                    self.expander.statement(&def.body, None)?;
                }
                _ => {}
            }
        }
        scope::distinct(&property_names)
    }

    fn declare_constants(&mut self, phrase: &Phrase<'a>, query: Query<'_>) -> Result<(), Mistake> {
        let Expander { scope, typed, .. } = &mut self.expander;
        if let Form::Name(text) = phrase.form
            && scope.find(text, phrase.span).is_none()
            && let Some(columns) = (query.constants)(text)
        {
            let atoms: Vec<Type> =
                columns.iter().map(|&sort| typed.types.add(Known::Atom(sort))).collect();
            let ty = atoms[1..].iter().fold(atoms[0], |tuple, &next| typed.types.pair(tuple, next));
            let name = Name { text, span: phrase.span };
            scope.relation(name, ty, Role::Unknown, atoms.len() == 1, typed)?;
        }
        phrase.operands.iter().try_for_each(|operand| self.declare_constants(operand, query))
    }
}

/// Refuses a primed letter in anything but a step.
fn refuse_stray_primes(spec: &Spec) -> Result<(), Mistake> {
    let logic = &spec.logic;
    if logic.with_role(Role::NextLetter(0)).is_none() {
        return Ok(());
    }
    let mut primed = Vec::with_capacity(logic.len());
    for node in (0..logic.len() as u32).map(|index| logic.node(Expr(index))) {
        primed.push(match node {
            Node::Relation(id) => matches!(logic.relations[id.index()].role, Role::NextLetter(_)),
            _ => node.operands().iter().any(|operand| primed[operand.index()]),
        });
    }
    let mut others = spec.axioms.iter().chain(&spec.properties).chain(&spec.inits);
    match others.find(|named| primed[named.formula.index()]) {
        Some(named) => {
            Err(Mistake::new(named.span, "a primed letter has a value only in a `step`"))
        }
        None => Ok(()),
    }
}

fn too_deep(span: Span) -> Mistake {
    Mistake::new(span, format!("operators are nested beyond the limit of {MAX_DEPTH}"))
}

fn too_wide(span: Span) -> Mistake {
    Mistake::new(span, format!("these tuples are longer than the limit of {MAX_ARITY} atoms"))
}

fn diagnose(mistake: Mistake, spec: &Source, query: &Source) -> Diagnostic {
    let source = |span: Span| if span.source == QUERY { query } else { spec };
    let mut message = mistake.message;
    if let Some(call) = mistake.call {
        let text = &source(call).text[call.start as usize..call.end as usize];
        let mut words = text.split(|c: char| c.is_whitespace() || "()".contains(c));
        let name = words.find(|word| !word.is_empty()).unwrap_or(text);
        let (line, _) = source(call).position(call.start as usize);
        message += &format!(", in the use of `{name}` on line {line}");
    }
    let error = source(mistake.span).error_at(mistake.span, message);
    mistake.help.into_iter().fold(error, Diagnostic::help)
}
