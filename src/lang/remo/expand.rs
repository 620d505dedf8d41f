//! From syntax to typed expressions: names are looked up, and defs are expanded.
//!
//! A def is typed afresh at each use, with fresh variables, so it can capture nothing. A use whose
//! types are settled is remembered, which keeps a chain of defs that each use the last one twice
//! linear.

mod binding;

use rustc_hash::{FxHashMap, FxHashSet};

use super::mistake::Mistake;
use super::scope::{Meaning, Scope};
use super::syntax::{Amount, Constant, Def, Form, Name, Operator, Phrase, Shape};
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
    /// The defs that cannot be expanded, by the place of their names.
    pub recursive: FxHashSet<Span>,
    /// The first value of each parameter, `let` name and def, by the place of its name.
    pub values: FxHashMap<Span, Id>,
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
        let Some(caller) = self.caller else { return Place::at(span) };
        let call = caller.call.or(Some(caller.span));
        Place { span: if span.source == PRELUDE { caller.span } else { span }, call, ..caller }
    }

    fn local(&self, name: &str) -> Option<Id> {
        self.locals.iter().rev().find(|(local, _)| *local == name).map(|&(_, id)| id)
    }
}

impl<'a> Expander<'a> {
    /// An expander for the names of `scope`.
    pub fn new(scope: Scope<'a>, typed: Typed<'a>) -> Expander<'a> {
        let (uses, recursive, values) = Default::default();
        Expander { scope, typed, uses, recursive, values, depth: 0 }
    }

    /// A whole statement, which must have the type `ty` if one is given.
    pub fn statement(&mut self, phrase: &'a Phrase<'a>, ty: Option<Type>) -> Expanded {
        let id = self.phrase(phrase, &mut Frame::default()).and_then(|id| {
            ty.map_or(Ok(()), |ty| self.typed.expect(id, ty, Place::at(phrase.span)))?;
            self.typed.decide_all().map(|()| id)
        });
        if id.is_err() {
            self.depth = 0;
            self.uses.clear();
            self.typed.abandon();
        }
        id
    }

    /// What the declaration of a `fun` or a `const` says of it: `function(f)` or `one c`.
    pub fn promise(&mut self, unknown: Id) -> Expanded {
        let place = Place { is_generic: true, ..self.typed[unknown].place };
        if self.typed.is_single(unknown) {
            return self.typed.operator(Operator::Has(Amount::One), &[(unknown, place)], place);
        }
        let in_prelude = Span { source: PRELUDE, ..place.span };
        let Some(Meaning::Def(function)) = self.scope.find("function", in_prelude) else {
            unreachable!("the prelude defines `function`")
        };
        let id = self.call(function, vec![unknown], place)?;
        self.typed.decide_all().map(|()| id)
    }

    /// The atom that a phrase like `V["name"]` stands for.
    pub fn atom(&mut self, sort: Name<'a>, name: &str, span: Span) -> Expanded {
        let sort = self.scope.sort(sort, &self.typed)?;
        Ok(self.scope.atom(sort, name, span, false, &mut self.typed))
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
                self.operator(*operator, operands, phrase.span.source == PRELUDE, place)
            }
            Form::Let(names) => self.local(names, phrase, frame),
            Form::Atom(sort, name) => self.atom(*sort, name, place.span),
            Form::Operation(sign) => self.scope.operations.table(*sign, place),
            Form::Binding(binding, groups) => self.binding(*binding, groups, phrase, frame),
        };
        self.depth -= 1;
        id
    }

    /// An operator in its own meaning, or as the operation that the spec declares for its sign.
    fn operator(
        &mut self,
        operator: Operator,
        mut operands: Vec<(Id, Place)>,
        in_prelude: bool,
        place: Place,
    ) -> Expanded {
        let ids: Vec<Id> = operands.iter().map(|&(id, _)| id).collect();
        let singles = ids.iter().all(|&id| self.typed.is_single(id));
        let declared = operator
            .sign()
            .filter(|_| !in_prelude && (singles || matches!(operator, Operator::Declared(_))))
            .and_then(|sign| self.scope.operations.find(sign, &ids, &mut self.typed));
        match (declared, operator) {
            (Some(table), _) => {
                operands.insert(0, (table, place));
                self.typed.apply(&operands, place)
            }
            (None, Operator::Declared(sign)) => {
                let mistake = self.scope.operations.missing(sign, &ids, &self.typed, place);
                Err(Mistake { is_echo: self.scope.doubts("fun"), ..mistake })
            }
            (None, _) => {
                let result = self.typed.operator(operator, &operands, place);
                result.map_err(|mistake| self.blame_product(mistake, &ids))
            }
        }
    }

    /// Explains a type error whose likely cause is a `*` that was meant as an operation.
    fn blame_product(&self, mistake: Mistake, operands: &[Id]) -> Mistake {
        let typed = &self.typed;
        let is_product = |&&id: &&Id| {
            let of_atoms = |&part: &Id| matches!(typed.types.known(typed[part].ty), Known::Atom(_));
            let parts = &typed[id].operands;
            matches!(typed[id].op, Op::Operator(Operator::Times))
                && parts.iter().any(|part| of_atoms(part) && typed.is_single(*part))
        };
        match operands.iter().find(is_product) {
            None => mistake,
            Some(_) if self.scope.doubts("fun") => Mistake { is_echo: true, ..mistake },
            Some(_) => mistake.help(self.scope.operations.advice('*', typed)),
        }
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
            // Between terms, `1.1` and its like are compositions of constants.
            (Constant::Decimal(0 | 1 | 10 | 11, 1), _) => types.add(Known::Value),
            (_, None) => Type::INTEGER,
            (_, Some(_)) => {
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
        let ids: Vec<Id> = operands.iter().map(|&(id, _)| id).collect();
        self.typed.apply(&operands, place).map_err(|mistake| self.blame_product(mistake, &ids))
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
        } else if self.recursive.contains(&def.name.span) {
            return Err(Mistake { is_echo: true, ..place.mistake("this def is recursive") });
        }
        for (parameter, &argument) in def.parameters.iter().zip(&key.1) {
            self.values.entry(parameter.span).or_insert(argument);
        }
        let place = Place { is_generic: !def.parameters.is_empty(), ..place };
        let locals = def.parameters.iter().map(|name| name.text).zip(key.1.iter().copied());
        let mut frame = Frame { locals: locals.collect(), caller: Some(place) };
        let id = self.phrase(&def.body, &mut frame)?;
        // A prelude def takes the place of its use, so each use gets its own.
        if def.name.span.source != PRELUDE && self.typed.types.is_settled(self.typed[id].ty) {
            self.uses.insert(key, id);
        }
        Ok(id)
    }
}
