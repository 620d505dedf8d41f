//! What the resolved terms of a model say about places in its text.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::lang::alloy::modules::Item;
use crate::lang::alloy::program::{Decl, Op, Term};
use crate::lang::alloy::resolve::Resolver;
use crate::span::Span;

/// Types and choices, by place.
#[derive(Default)]
pub(super) struct Meanings {
    /// The type of each field and local, by the place of its name.
    pub types: FxHashMap<Span, String>,
    /// The compound terms of the user's file.
    pub terms: Vec<(Span, String)>,
    /// The items that a name, or a call with its arguments, has been resolved to.
    pub chosen: FxHashMap<Span, Vec<Item>>,
    /// The place of each function's name.
    functions: Vec<Span>,
}

/// The place of the name in a built-in function's text, which follows its keyword.
pub(super) fn deferred_name(
    resolver: &Resolver,
    source: u32,
    name: &str,
    text: &Range<usize>,
) -> Span {
    let written = &resolver.program.sources[source as usize].text[text.clone()];
    let start = (text.start + written.find(' ').map_or(0, |space| space + 1)) as u32;
    Span { source, start, end: start + name.len() as u32 }
}

impl Meanings {
    /// Those of all that could be resolved.
    pub fn of(resolver: &Resolver) -> Meanings {
        let (program, mut meanings) = (&resolver.program, Meanings::default());
        // Functions are numbered in this order.
        for module in &resolver.modules.0 {
            let (file, source) = (&module.file, module.source as u32);
            let deferred = file.deferred.iter();
            let deferred = deferred.map(|(name, text)| deferred_name(resolver, source, name, text));
            meanings.functions.extend(file.functions.iter().map(|it| it.name.span).chain(deferred));
        }
        for field in program.fields.iter().filter(|field| !program[field.owner].meta) {
            meanings.types.entry(field.span).or_insert_with(|| resolver.describe(&field.ty));
            meanings.visit(resolver, &field.bound);
        }
        for function in &program.functions {
            let Some(signature) = &function.signature else { continue };
            meanings.variables(resolver, &signature.parameters);
            let bounds = signature.parameters.iter().map(|parameter| &parameter.bound);
            let terms = bounds.chain(&signature.result).chain(&function.body);
            terms.for_each(|term| meanings.visit(resolver, term));
        }
        let facts = program.facts.iter().map(|fact| &fact.body);
        let commands = program.commands.iter().map(|command| &command.body);
        let roots = facts.chain(commands).chain(&resolver.assertions);
        roots.for_each(|root| meanings.visit(resolver, root));
        meanings
    }

    fn variables(&mut self, resolver: &Resolver, decls: &[Decl]) {
        for decl in decls {
            let entry = self.types.entry(resolver.local_spans[decl.local.0]);
            entry.or_insert_with(|| resolver.describe(&decl.bound.ty));
        }
    }

    fn visit(&mut self, resolver: &Resolver, term: &Term) {
        let mut choose = |item| self.chosen.entry(term.span).or_default().push(item);
        match &term.op {
            Op::Sig(id) => choose(Item::Sig(*id)),
            Op::Field(id) => choose(Item::Field(*id)),
            Op::Call(id) => choose(Item::Function(*id)),
            Op::Bind(_, decls) => self.variables(resolver, decls),
            Op::Let(local) => {
                let entry = self.types.entry(resolver.local_spans[local.0]);
                entry.or_insert_with(|| resolver.describe(&term.operands[0].ty));
            }
            _ => {}
        }
        if term.span.source == 0 && !term.operands.is_empty() && !term.ty.is_formula() {
            self.terms.push((term.span, resolver.describe(&term.ty)));
        }
        term.parts().for_each(|part| self.visit(resolver, part));
    }

    /// Where an item's name is declared, unless it is built in or a meta item.
    pub fn place_of(&self, resolver: &Resolver, item: Item) -> Option<Span> {
        let (program, modules) = (&resolver.program, &resolver.modules.0);
        match item {
            Item::Sig(id) => (!id.is_built_in() && !program[id].meta).then(|| program[id].span),
            Item::Field(id) => (!program[program[id].owner].meta).then(|| program[id].span),
            Item::Function(id) => self.functions.get(id.0).copied(),
            Item::Macro(module, at) => Some(modules[module].file.macros[at].name.span),
            Item::Assertion(module, at) => {
                Some(modules[module].file.assertions[at].name.as_ref()?.span)
            }
        }
    }
}
