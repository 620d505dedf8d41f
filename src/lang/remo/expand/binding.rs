//! The forms that bind names: quantifiers, comprehensions, sums and `let`.

use super::super::mistake::Mistake;
use super::super::scope::distinct;
use super::super::syntax::{Amount, Binding, Constant, Group, Name, Operator, Phrase};
use super::super::too_deep;
use super::super::typed::{Id, Op, Place};
use super::super::types::Type;
use super::{Expanded, Expander, Frame};
use crate::logic::MAX_DEPTH;

impl<'a> Expander<'a> {
    /// A `let`.
    pub(super) fn local(
        &mut self,
        names: &[Name<'a>],
        phrase: &'a Phrase<'a>,
        frame: &mut Frame<'a>,
    ) -> Expanded {
        let outer = frame.locals.len();
        if outer + names.len() > MAX_DEPTH as usize {
            return Err(too_deep(frame.place(phrase.span).span));
        }
        for (name, value) in names.iter().zip(&phrase.operands) {
            let id = self.phrase(value, frame)?;
            self.values.entry(name.span).or_insert(id);
            frame.locals.push((name.text, id));
        }
        let body = self.phrase(&phrase.operands[names.len()], frame);
        frame.locals.truncate(outer);
        body
    }

    /// A quantifier, a comprehension or a sum.
    pub(super) fn binding(
        &mut self,
        binding: Binding,
        groups: &'a [Group<'a>],
        phrase: &'a Phrase<'a>,
        frame: &mut Frame<'a>,
    ) -> Expanded {
        let (outer, place) = (frame.locals.len(), frame.place(phrase.span));
        let takes_subsets =
            matches!(binding, Binding::All | Binding::Has(Amount::Some | Amount::No));
        let (mut operands, mut guards) = (Vec::new(), Vec::new());
        for (&Group { ref names, subsets, disjoint }, written) in
            groups.iter().zip(&phrase.operands)
        {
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
            if disjoint {
                self.disjoint(&operands[operands.len() - names.len()..], place, &mut guards)?;
            }
        }
        let written = &phrase.operands[groups.len()];
        let mut body = self.phrase(written, frame)?;
        frame.locals.truncate(outer);
        let mut ty = if binding == Binding::Sum { Type::INTEGER } else { Type::FORMULA };
        self.typed.expect(body, ty, frame.place(written.span))?;
        if !guards.is_empty() {
            body = self.guarded(binding, &guards, body, place)?;
        }
        if binding == Binding::Comprehension {
            let columns: Vec<Type> = operands.iter().map(|&id| self.typed[id].ty).collect();
            ty = columns[1..]
                .iter()
                .fold(columns[0], |tuple, &next| self.typed.types.pair(tuple, next));
        }
        operands.push(body);
        Ok(self.typed.add(Op::Binding(binding), operands, ty, place))
    }

    /// Adds to `guards` that no two of the variables have an atom in common.
    fn disjoint(
        &mut self,
        variables: &[Id],
        place: Place,
        guards: &mut Vec<(Id, Place)>,
    ) -> Result<(), Mistake> {
        let (typed, place) = (&mut self.typed, Place { is_generic: true, ..place });
        for (later, &second) in variables.iter().enumerate() {
            typed.limit_size(place)?;
            for &first in &variables[..later] {
                let pair = [(first, place), (second, place)];
                let guard = if typed.is_single(first) {
                    typed.operator(Operator::NotEqual, &pair, place)?
                } else {
                    let common = typed.operator(Operator::Intersection, &pair, place)?;
                    typed.operator(Operator::Has(Amount::No), &[(common, place)], place)?
                };
                guards.push((guard, place));
            }
        }
        Ok(())
    }

    /// The body of a binding that passes over the values for which a guard is false.
    fn guarded(
        &mut self,
        binding: Binding,
        guards: &[(Id, Place)],
        body: Id,
        place: Place,
    ) -> Expanded {
        let guard = (self.typed.operator(Operator::And, guards, place)?, place);
        match binding {
            Binding::All => self.typed.operator(Operator::Implies, &[guard, (body, place)], place),
            Binding::Sum => {
                let zero = self.constant(Constant::Number(0), None, place)?;
                self.typed.operator(Operator::If, &[guard, (body, place), (zero, place)], place)
            }
            _ => self.typed.operator(Operator::And, &[guard, (body, place)], place),
        }
    }
}
