//! Name resolution: every name in every phrase is looked up once, before any def is expanded.
//!
//! This finds all unknown names of a statement, recursive defs, and variables that nothing uses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::mistake::Mistake;
use super::scope::{Meaning, Scope, distinct};
use super::syntax::{Binding, Declaration, Def, Form, Name, Phrase};
use super::{MAX_DIAGNOSTICS, PRELUDE, too_deep};
use crate::logic::MAX_DEPTH;
use crate::span::Span;

/// A parameter, a bound variable or the name of a `let`.
#[cfg_attr(not(feature = "lsp"), expect(dead_code, reason = "the symbol index reads the rest"))]
pub(super) struct Local<'a> {
    pub name: Name<'a>,
    pub uses: Vec<Span>,
    /// Where it can be used.
    pub reach: Span,
    pub is_parameter: bool,
}

/// What resolution finds.
#[derive(Default)]
pub(super) struct Resolved<'a> {
    pub mistakes: Vec<Mistake>,
    pub warnings: Vec<Mistake>,
    /// The defs that use themselves, by the place of their names.
    pub recursive: FxHashSet<Span>,
    pub locals: Vec<Local<'a>>,
    /// The uses of the names at the top level.
    pub globals: Vec<Name<'a>>,
}

/// Resolves the names of all statements and defs, used or not.
pub(super) fn resolve<'a>(scope: &Scope<'a>, declarations: &'a [Declaration<'a>]) -> Resolved<'a> {
    let mut resolver = Resolver { scope, finished: FxHashMap::default(), out: Resolved::default() };
    for declaration in declarations {
        match declaration {
            Declaration::Def(def) => resolver.def(def, def.name.span, 0),
            Declaration::Statement { body, .. } | Declaration::Objective { body, .. } => {
                resolver.phrase(body, &mut Vec::new(), 0);
            }
            _ => {}
        }
    }
    resolver.out
}

struct Resolver<'s, 'a> {
    scope: &'s Scope<'a>,
    /// For each def that has been entered, whether it has been left.
    finished: FxHashMap<Span, bool>,
    out: Resolved<'a>,
}

impl<'a> Resolver<'_, 'a> {
    fn def(&mut self, def: &'a Def<'a>, used: Span, depth: u32) {
        match self.finished.get(&def.name.span) {
            Some(true) => {}
            Some(false) => {
                let mistake = Mistake::new(used, format!("`{}` is recursive", def.name.text));
                let help = "a def cannot use itself; `+r` and `*r` repeat a relation";
                self.out.mistakes.push(mistake.help(help));
                self.out.recursive.insert(def.name.span);
            }
            None if def.name.span.source == PRELUDE => {}
            None => {
                self.finished.insert(def.name.span, false);
                self.out.mistakes.extend(distinct(&def.parameters).err());
                let mut visible = Vec::new();
                self.bind(&def.parameters, def.body.span, true, &mut visible);
                self.phrase(&def.body, &mut visible, depth + 1);
                self.finished.insert(def.name.span, true);
            }
        }
    }

    /// `visible` holds indices of locals, innermost last.
    fn bind(
        &mut self,
        names: &[Name<'a>],
        reach: Span,
        is_parameter: bool,
        visible: &mut Vec<usize>,
    ) {
        for &name in names {
            visible.push(self.out.locals.len());
            self.out.locals.push(Local { name, uses: Vec::new(), reach, is_parameter });
        }
    }

    fn phrase(&mut self, phrase: &'a Phrase<'a>, visible: &mut Vec<usize>, depth: u32) {
        if self.out.mistakes.len() >= MAX_DIAGNOSTICS {
            return;
        } else if depth > 2 * MAX_DEPTH || visible.len() > MAX_DEPTH as usize {
            return self.out.mistakes.push(too_deep(phrase.span));
        }
        match phrase.form {
            Form::Name(text) => self.name(Name { text, span: phrase.span }, visible, depth),
            Form::Atom(sort, _) => self.out.globals.push(sort),
            _ => {}
        }
        let outer = visible.len();
        let mut expected_to_be_used = Vec::new();
        for (index, operand) in phrase.operands.iter().enumerate() {
            self.phrase(operand, visible, depth + 1);
            let (names, needs_use) = match &phrase.form {
                Form::Binding(binding, groups) if index < groups.len() => {
                    // Unused variables still shape a comprehension, a sum or a group with `disj`.
                    let counts = matches!(binding, Binding::Comprehension | Binding::Sum);
                    (&groups[index].names[..], !counts && !groups[index].disjoint)
                }
                Form::Let(names) if index < names.len() => (&names[index..=index], true),
                _ => continue,
            };
            self.bind(names, Span { start: operand.span.end, ..phrase.span }, false, visible);
            if needs_use {
                expected_to_be_used.extend_from_slice(&visible[visible.len() - names.len()..]);
            }
        }
        visible.truncate(outer);
        for Local { name, uses, .. } in expected_to_be_used.iter().map(|&at| &self.out.locals[at]) {
            if uses.is_empty() && !name.text.starts_with('_') {
                let warning = Mistake::new(name.span, format!("`{}` is never used", name.text));
                let help = format!("if that is meant, call it `_{}`", name.text);
                self.out.warnings.push(warning.help(help));
            }
        }
    }

    fn name(&mut self, name: Name<'a>, visible: &[usize], depth: u32) {
        let locals = &mut self.out.locals;
        if let Some(&at) = visible.iter().rfind(|&&at| locals[at].name.text == name.text) {
            return locals[at].uses.push(name.span);
        }
        let Some(meaning) = self.scope.find(name.text, name.span) else {
            let known = visible.iter().map(|&at| locals[at].name.text);
            let mistake = self.scope.unknown(name.text, name.span, known);
            return self.out.mistakes.extend(Some(mistake).filter(|mistake| !mistake.is_echo));
        };
        self.out.globals.push(name);
        if let Meaning::Def(def) = meaning {
            self.def(def, name.span, depth);
        }
    }
}
