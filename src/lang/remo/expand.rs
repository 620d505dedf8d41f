//! From syntax to typed expressions: names are looked up, and defs are expanded.
//!
//! A def is typed afresh at each use, with fresh variables, so it can capture nothing. A use whose
//! types are settled is remembered, which keeps a chain of defs that each use the last one twice
//! linear.

use rustc_hash::FxHashMap;

use super::mistake::Mistake;
use super::scope::{Meaning, Scope, distinct};
use super::syntax::{Amount, Binding, Constant, Def, Form, Group, Phrase, Shape};
use super::typed::{Id, Op, Place, Typed};
use super::types::{Known, Type};
use super::{PRELUDE, too_deep};
use crate::logic::{MAX_DEPTH, SortId};
use crate::span::Span;

type Expanded = Result<Id, Mistake>;

/// Expands the phrases of one spec.
pub(super) struct Expander<'a> {
    pub scope: Scope<'a>,
    pub typed: Typed<'a>,
    /// The result of each settled use, by the def's place and its arguments.
    uses: FxHashMap<(Span, Vec<Id>), Id>,
    depth: u32,
}

/// The body that is being expanded.
#[derive(Default)]
struct Frame<'a> {
    /// Its parameters and bound variables, innermost last.
    locals: Vec<(&'a str, Id)>,
    /// Where it is used, if it is a def's.
    caller: Option<Place>,
}

impl Frame<'_> {
    fn place(&self, span: Span) -> Place {
        let Some(caller) = self.caller else { return Place { span, call: None } };
        let call = caller.call.or(Some(caller.span));
        Place { span: if span.source == PRELUDE { caller.span } else { span }, call }
    }

    fn local(&self, name: &str) -> Option<Id> {
        self.locals.iter().rev().find(|(local, _)| *local == name).map(|&(_, id)| id)
    }
}

impl<'a> Expander<'a> {
    /// An expander for the names of `scope`.
    pub fn new(scope: Scope<'a>, typed: Typed<'a>) -> Expander<'a> {
        Expander { scope, typed, uses: FxHashMap::default(), depth: 0 }
    }

    /// A whole statement, which must have the type `ty` if one is given.
    pub fn statement(&mut self, phrase: &'a Phrase<'a>, ty: Option<Type>) -> Expanded {
        let id = self.phrase(phrase, &mut Frame::default())?;
        if let Some(ty) = ty {
            self.typed.expect(id, ty, Place { span: phrase.span, call: None })?;
        }
        self.typed.decide_all().map(|()| id)
    }

    fn phrase(&mut self, phrase: &'a Phrase<'a>, frame: &mut Frame<'a>) -> Expanded {
        let place = frame.place(phrase.span);
        self.typed.limit_size(place)?;
        if self.depth > 2 * MAX_DEPTH {
            return Err(too_deep(place.span));
        }
        self.depth += 1;
        let id = match &phrase.form {
            Form::Name(_) => self.application(phrase, &[], frame, place),
            Form::Apply => {
                self.application(&phrase.operands[0], &phrase.operands[1..], frame, place)
            }
            Form::Constant(constant, shape) => self.constant(*constant, shape.as_ref(), place),
            Form::Operator(operator) => {
                let operands = self.operands(&phrase.operands, frame)?;
                self.typed.operator(*operator, &operands, place)
            }
            Form::Binding(binding, groups) => self.binding(*binding, groups, phrase, frame),
        };
        self.depth -= 1;
        id
    }

    fn operands(
        &mut self,
        phrases: &'a [Phrase<'a>],
        frame: &mut Frame<'a>,
    ) -> Result<Vec<(Id, Place)>, Mistake> {
        phrases
            .iter()
            .map(|phrase| Ok((self.phrase(phrase, frame)?, frame.place(phrase.span))))
            .collect()
    }

    fn constant(
        &mut self,
        constant: Constant,
        shape: Option<&Shape<'a>>,
        place: Place,
    ) -> Expanded {
        let written = shape.map(|shape| self.scope.shape(shape, &mut self.typed)).transpose()?;
        let types = &mut self.typed.types;
        let ty = match (constant, written) {
            (Constant::Identity, _) => {
                let side = written.unwrap_or_else(|| types.term());
                types.pair(side, side)
            }
            (Constant::Number(0 | 1), _) => written.unwrap_or_else(|| types.add(Known::Value)),
            (Constant::Number(_), None) => Type::INTEGER,
            (Constant::Number(_), Some(_)) => {
                return Err(place.mistake("only `0`, `1` and `id` take a type"));
            }
        };
        Ok(self.typed.add(Op::Constant(constant), Vec::new(), ty, place))
    }

    /// A name, or any head with its arguments.
    fn application(
        &mut self,
        head: &'a Phrase<'a>,
        arguments: &'a [Phrase<'a>],
        frame: &mut Frame<'a>,
        place: Place,
    ) -> Expanded {
        let (name, meaning) = match head.form {
            Form::Name(name) => {
                let local = frame.local(name).map(Meaning::Value);
                let locals = frame.locals.iter().map(|&(name, _)| name);
                let unknown = || self.scope.unknown(name, head.span, locals);
                (name, local.or_else(|| self.scope.find(name, head.span)).ok_or_else(unknown)?)
            }
            _ => ("", Meaning::Value(self.phrase(head, frame)?)),
        };
        let mut operands = self.operands(arguments, frame)?;
        let takes = |wanted: &str| {
            Err(place.mistake(format!("`{name}` takes {wanted}, and is given {}", arguments.len())))
        };
        let value = match meaning {
            Meaning::Value(id) => id,
            Meaning::Def(def) if def.parameters.is_empty() => self.call(def, Vec::new(), place)?,
            Meaning::Def(def) => {
                return match def.parameters.len() {
                    count if count == operands.len() => {
                        self.call(def, operands.iter().map(|&(id, _)| id).collect(), place)
                    }
                    1 => takes("1 argument"),
                    count => takes(&format!("{count} arguments")),
                };
            }
            Meaning::Weight(weight, sort) if operands.len() == 1 => {
                return self.on_sets(Op::Weigh(weight), &operands, &[sort], Type::INTEGER, place);
            }
            Meaning::Weight(..) => return takes("1 set to weigh"),
            Meaning::Connected | Meaning::Forest if matches!(operands.len(), 1 | 2) => {
                let op = if let Meaning::Forest = meaning { Op::Forest } else { Op::Connected };
                return self.on_sets(op, &operands, &[SortId(0), SortId(1)], Type::FORMULA, place);
            }
            Meaning::Connected | Meaning::Forest => return takes("vertices and perhaps edges"),
        };
        if operands.is_empty() {
            return Ok(value);
        }
        operands.insert(0, (value, frame.place(head.span)));
        self.typed.apply(&operands, place)
    }

    fn on_sets(
        &mut self,
        op: Op<'a>,
        operands: &[(Id, Place)],
        sorts: &[SortId],
        result: Type,
        place: Place,
    ) -> Expanded {
        for (&(operand, place), &sort) in operands.iter().zip(sorts) {
            let set = self.typed.types.add(Known::Atom(sort));
            self.typed.expect(operand, set, place)?;
        }
        Ok(self.typed.add(op, operands.iter().map(|&(id, _)| id).collect(), result, place))
    }

    fn call(&mut self, def: &'a Def<'a>, arguments: Vec<Id>, place: Place) -> Expanded {
        let key = (def.name.span, arguments);
        if let Some(&known) = self.uses.get(&key) {
            return Ok(known);
        }
        let locals = def.parameters.iter().map(|name| name.text).zip(key.1.iter().copied());
        let mut frame = Frame { locals: locals.collect(), caller: Some(place) };
        let id = self.phrase(&def.body, &mut frame)?;
        // A prelude def takes the place of its use, so each use gets its own.
        if def.name.span.source != PRELUDE && self.typed.types.is_settled(self.typed[id].ty) {
            self.uses.insert(key, id);
        }
        Ok(id)
    }

    fn binding(
        &mut self,
        binding: Binding,
        groups: &'a [Group<'a>],
        phrase: &'a Phrase<'a>,
        frame: &mut Frame<'a>,
    ) -> Expanded {
        let (outer, place) = (frame.locals.len(), frame.place(phrase.span));
        let takes_subsets =
            matches!(binding, Binding::All | Binding::Has(Amount::Some | Amount::No));
        let mut operands = Vec::new();
        for (&Group { ref names, subsets }, written) in groups.iter().zip(&phrase.operands) {
            if subsets && !takes_subsets {
                return Err(place.mistake("only `all`, `some` and `no` range over subsets"));
            }
            distinct(names)?;
            let (domain, ty) = (self.phrase(written, frame)?, self.typed.types.term());
            self.typed.expect(domain, ty, frame.place(written.span))?;
            for name in names {
                let op = Op::Variable { name: name.text, subsets };
                let variable = self.typed.add(op, vec![domain], ty, frame.place(name.span));
                frame.locals.push((name.text, variable));
                operands.push(variable);
            }
            if frame.locals.len() > MAX_DEPTH as usize {
                return Err(too_deep(place.span));
            }
        }
        let written = &phrase.operands[groups.len()];
        let body = self.phrase(written, frame)?;
        frame.locals.truncate(outer);
        let mut ty = if binding == Binding::Sum { Type::INTEGER } else { Type::FORMULA };
        self.typed.expect(body, ty, frame.place(written.span))?;
        if binding == Binding::Comprehension {
            let columns: Vec<Type> = operands.iter().map(|&id| self.typed[id].ty).collect();
            ty = columns[1..]
                .iter()
                .fold(columns[0], |tuple, &next| self.typed.types.pair(tuple, next));
        }
        operands.push(body);
        Ok(self.typed.add(Op::Binding(binding), operands, ty, place))
    }
}
