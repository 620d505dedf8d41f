//! Resolving one more expression among a model's names.

use super::{Place, Resolved, Resolver};
use crate::formats::{Files, Source};
use crate::lang::alloy::modules::Modules;
use crate::lang::alloy::parse;
use crate::lang::alloy::program::{LocalId, Program, Term};
use crate::lang::alloy::types::Type;
use crate::span::Span;

/// A program with an expression that its file does not have.
pub(in crate::lang::alloy) struct Queried {
    pub program: Program,
    pub term: Term,
    /// The local of each constant, in order.
    pub locals: Vec<LocalId>,
}

/// Reads a model again, with a query. That may also use the names that `constants` gives for the
/// program, unless the model has its own meaning for one.
pub(in crate::lang::alloy) fn with_query(
    source: Source,
    files: &Files,
    query: &Source,
    constants: impl FnOnce(&Program) -> Resolved<Vec<(String, Type)>>,
) -> Resolved<Queried> {
    let mut program = Program::default();
    let modules =
        Modules::load(source, files, &mut program).map_err(|mut all| all.swap_remove(0))?;
    let mut resolver = Resolver { program, modules, ..Resolver::default() };
    resolver.run()?;
    let (resolved, index) = (resolver.unresolved.len(), resolver.program.sources.len() as u32);
    resolver.program.sources.push(query.clone());
    let expr = parse::expression(query, index, resolver.file(0).legacy)?;
    let (mut place, mut locals) = (Place::of(0), Vec::new());
    for (name, ty) in constants(&resolver.program)? {
        locals.push(resolver.bind(&name, ty, Span::default(), &mut place));
        if !resolver.modules.lookup(0, &name).is_empty() {
            place.locals.pop();
        }
    }
    let term = resolver.expr(&expr, &mut place)?;
    resolver.refuse_marks(&term)?;
    let term = match term.ty.is_formula() {
        true => resolver.settle(&term, &Type::FORMULA)?,
        false => resolver.settle_relation(&term)?,
    };
    for done in resolved.. {
        let Some((id, place)) = resolver.unresolved.get(done).cloned() else { break };
        resolver.body(id, place)?;
    }
    match resolver.errors.into_iter().next() {
        Some(error) => Err(error),
        None => Ok(Queried { program: resolver.program, term, locals }),
    }
}
