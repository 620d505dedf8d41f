//! A walk over the syntax of a module that finds the declaration of each name.

use super::Indexer;
use crate::lang::alloy::modules::Item;
use crate::lang::alloy::syntax::{Binary, Decl, Expr, Form, Name, Open, Target};
use crate::lang::index::{Kind, Mention, Symbol, SymbolId};
use crate::span::Span;

/// Adds the mentions in a module, and its local symbols.
pub(super) fn walk(indexer: &mut Indexer<'_>, module: usize) {
    let (file, source) = (indexer.resolver.file(module), indexer.resolver.modules.0[module].source);
    let mut walk = Walk { indexer, module, locals: Vec::new(), aliases: Vec::new() };
    let whole = walk.indexer.index.sources[source].text.len() as u32;
    for (name, _) in &file.parameters {
        let reach = Span { end: whole, ..name.span };
        walk.bind(name, Kind::Parameter, reach, |_| name.text.clone());
    }
    let parameters = walk.locals.len();
    file.opens.iter().for_each(|open| walk.open(open));
    let mut is_member = false;
    for sig in &file.sigs {
        // The parent of an enum's members is not written a second time.
        sig.parents.iter().filter(|_| !is_member).for_each(|parent| walk.sig(parent));
        is_member = sig.qualifiers.is_enum;
        let bounds = sig.fields.iter().map(|field| &field.bound);
        bounds.chain(&sig.fact).for_each(|expr| walk.expr(expr, &[]));
    }
    for function in &file.functions {
        walk.decls(&function.parameters, Kind::Parameter, function.body.span.end);
        function.result.iter().chain([&function.body]).for_each(|expr| walk.expr(expr, &[]));
        walk.locals.truncate(parameters);
    }
    for definition in &file.macros {
        for name in &definition.parameters {
            walk.bind(name, Kind::Parameter, definition.body.span, |_| name.text.clone());
        }
        walk.expr(&definition.body, &[]);
        walk.locals.truncate(parameters);
    }
    file.facts.iter().chain(&file.assertions).for_each(|claim| walk.expr(&claim.body, &[]));
    for command in &file.commands {
        match &command.target {
            Target::Block(block) => walk.expr(block, &[]),
            Target::Named(name) => walk.target(name, command.check),
        }
        command.limits.iter().for_each(|limit| walk.sig(&limit.subject));
    }
}

struct Walk<'w, 'a> {
    indexer: &'w mut Indexer<'a>,
    module: usize,
    /// Innermost last.
    locals: Vec<SymbolId>,
    /// The opened modules, by the names that qualify theirs.
    aliases: Vec<(String, SymbolId)>,
}

impl Walk<'_, '_> {
    fn bind(
        &mut self,
        name: &Name,
        kind: Kind,
        reach: Span,
        signature: impl Fn(&Indexer) -> String,
    ) {
        // The `this` of `pred A.p` has the place of `A`.
        if name.text != "this" {
            self.locals.push(self.indexer.declare(name.span, |indexer| Symbol {
                reach: Some(reach),
                ..Symbol::new(&name.text, kind, Some(name.span), &signature(indexer))
            }));
        }
    }

    /// Binds variables that can be used up to the offset `end`.
    fn decls(&mut self, decls: &[Decl], kind: Kind, end: u32) {
        for decl in decls {
            self.expr(&decl.bound, &[]);
            let reach = Span { start: decl.bound.span.end, end, ..decl.bound.span };
            for name in &decl.names {
                self.bind(name, kind, reach, |indexer| indexer.written(name, decl));
            }
        }
    }

    /// `calls` has the place of each application that the expression is the head of, outermost first.
    fn expr(&mut self, expr: &Expr, calls: &[Span]) {
        let (outer, operands) = (self.locals.len(), &expr.operands);
        let head = match &expr.form {
            Form::Name(text) | Form::Whole(text) => {
                let may_be_local = matches!(expr.form, Form::Name(_));
                if !(may_be_local && self.local(text, expr.span)) {
                    let items = self.meant(text, expr.span, calls);
                    self.global(text, expr.span, items);
                }
                return;
            }
            Form::Let(name) => {
                self.expr(&operands[0], &[]);
                self.bind(name, Kind::Variable, operands[1].span, |_| format!("let {}", name.text));
                self.expr(&operands[1], calls);
                return self.locals.truncate(outer);
            }
            Form::Bind(_, decls) => {
                self.decls(decls, Kind::Variable, expr.span.end);
                None
            }
            Form::Apply => Some(0),
            Form::Binary(Binary::Join) => Some(1),
            _ => None,
        };
        for (at, operand) in operands.iter().enumerate() {
            match head == Some(at) {
                true => self.expr(operand, &[calls, &[expr.span]].concat()),
                false => self.expr(operand, &[]),
            }
        }
        self.locals.truncate(outer);
    }

    /// Notes a mention if the name is local, and says whether it is.
    fn local(&mut self, text: &str, span: Span) -> bool {
        let index = &mut *self.indexer.index;
        let found = self.locals.iter().rfind(|&&local| index.symbols[local].name == text);
        index.mentions.extend(found.map(|&symbol| Mention { span, symbol }));
        found.is_some()
    }

    /// The items of a name that the resolver has chosen, or all if an error has kept it from that.
    fn meant(&self, text: &str, span: Span, calls: &[Span]) -> Vec<Item> {
        let mut items = self.indexer.resolver.modules.lookup(self.module, text);
        items.retain(|item| !matches!(item, Item::Assertion(..)));
        if let Some(&first) = items.iter().find(|item| matches!(item, Item::Macro(..))) {
            return vec![first];
        }
        let mut chosen = [&span].into_iter().chain(calls.iter().rev());
        let chosen = chosen.find_map(|place| {
            let chosen = self.indexer.meanings.chosen.get(place)?;
            let is_meant = |item: &&Item| *place == span || matches!(item, Item::Function(_));
            let found = items.iter().filter(is_meant).filter(|item| chosen.contains(item));
            Some(found.copied().collect::<Vec<_>>()).filter(|found| !found.is_empty())
        });
        chosen.unwrap_or(items)
    }

    /// Notes a mention of each item at the last part of a name, and of its module at the first.
    fn global(&mut self, text: &str, span: Span, items: Vec<Item>) {
        let last = text.rsplit('/').next().unwrap_or(text);
        let qualifier = text.split_once('/').map(|parts| parts.0);
        if let Some((alias, symbol)) = self.aliases.iter().find(|it| Some(&*it.0) == qualifier) {
            let start = span.end.saturating_sub(text.len() as u32);
            let span = Span { start, end: start + alias.len() as u32, ..span };
            self.indexer.index.mentions.push(Mention { span, symbol: *symbol });
        }
        let span = Span { start: span.end.saturating_sub(last.len() as u32), ..span };
        let mut symbols: Vec<_> =
            items.iter().filter_map(|&it| self.indexer.symbol_of(it)).collect();
        let index = &mut *self.indexer.index;
        if items.is_empty() && !self.indexer.resolver.errors.is_empty() {
            // The resolver knows nothing of a declaration that has an error.
            let is_beside =
                |it: &Symbol| it.extent.is_some_and(|extent| extent.source == span.source);
            let fits = |it: &Symbol| it.name == text && it.kind != Kind::Fact && is_beside(it);
            symbols.extend((0..index.symbols.len()).filter(|&id| fits(&index.symbols[id])));
        }
        // A module's parameter is a signature of another name.
        symbols.retain(|&symbol| index.symbols[symbol].name == last);
        index.mentions.extend(symbols.into_iter().map(|symbol| Mention { span, symbol }));
    }

    fn sig(&mut self, Name { text, span }: &Name) {
        if !self.local(text, *span) {
            let mut items = self.indexer.resolver.modules.lookup(self.module, text);
            items.retain(|item| matches!(item, Item::Sig(_)));
            self.global(text, *span, items);
        }
    }

    /// The name after `run` or `check`. The module's own paragraphs come first.
    fn target(&mut self, Name { text, span }: &Name, check: bool) {
        let (modules, module) = (&self.indexer.resolver.modules, self.module);
        let fits = |item: &Item| match item {
            Item::Assertion(..) => check,
            Item::Function(_) => !check,
            _ => false,
        };
        let own = || modules.own(module, text, module);
        let choices: [Vec<Item>; 3] = [
            own().filter(fits).collect(),
            modules.lookup(module, text).into_iter().filter(fits).collect(),
            own().filter(|item| matches!(item, Item::Function(_))).collect(),
        ];
        let items = choices.into_iter().find(|items| !items.is_empty()).unwrap_or_default();
        self.global(text, *span, items);
    }

    fn open(&mut self, Open { path, arguments, alias, .. }: &Open) {
        arguments.iter().for_each(|argument| self.sig(argument));
        let modules = &self.indexer.resolver.modules;
        if let Some(opened) = modules.opened(self.module, &path.text) {
            let start = Span { source: modules.0[opened].source as u32, start: 0, end: 0 };
            let signature = format!("module {}", path.text);
            let index = &mut *self.indexer.index;
            let symbol =
                index.declare(Symbol::new(&path.text, Kind::Module, Some(start), &signature));
            let written = [path].into_iter().chain(alias);
            index.mentions.extend(written.map(|name| Mention { span: name.span, symbol }));
            let last = path.text.rsplit('/').next().unwrap_or_default();
            self.aliases.push((alias.as_ref().map_or(last, |it| &it.text).to_owned(), symbol));
        }
    }
}
