//! The operations that a spec declares for signs such as `*` and `+`.

use super::mistake::Mistake;
use super::syntax::Name;
use super::typed::{Id, Op, Place, Typed};
use super::types::{Known, Type};
use crate::logic::Role;

struct Operation {
    sign: char,
    /// The types of its one or two operands.
    operands: Vec<Type>,
    table: Id,
}

/// The declared operations. One sign may have several, on different types.
#[derive(Default)]
pub(super) struct Operations(Vec<Operation>);

impl Operations {
    /// Whether what a `fun` line declares is a sign rather than a name.
    pub fn is_sign(text: &str) -> bool {
        text.starts_with(|c: char| c.is_ascii_punctuation() && c != '_')
    }

    /// Declares the operation whose table has the type `ty`.
    pub fn declare(
        &mut self,
        name: Name<'_>,
        ty: Type,
        typed: &mut Typed<'_>,
    ) -> Result<Id, Mistake> {
        let sign = char::from(name.text.as_bytes()[0]);
        let Known::Pair(arguments, _) = typed.types.known(ty) else {
            unreachable!("a function is a relation")
        };
        let wrong = |count: &str, shape: &str| {
            let mistake = Mistake::new(name.span, format!("`{sign}` takes {count}"));
            Err(mistake.help(format!("declare it as `fun {sign} : {shape} -> A`")))
        };
        let operands = match (typed.types.known(arguments), sign) {
            (Known::Pair(..), '~') => return wrong("one operand", "A"),
            (Known::Pair(left, right), _) => vec![left, right],
            (_, '-' | '~') => vec![arguments],
            _ => return wrong("two operands", "A * A"),
        };
        if self.on_types(sign, &operands, typed).is_some() {
            let message = format!("`{sign}` is already declared on these types");
            return Err(Mistake::new(name.span, message));
        }
        // The name is a key of a model file, so a sign's later operations need others.
        let earlier = self.with_sign(sign).count();
        let key = format!("{sign}{}", "'".repeat(earlier));
        let columns = typed.types.columns(ty).expect("a declared type is settled");
        let relation = typed.logic.add_relation(key, &columns, Role::Unknown);
        let op = Op::Unknown { relation, is_set: false };
        let table = typed.add(op, Vec::new(), ty, Place::at(name.span));
        self.0.push(Operation { sign, operands, table });
        Ok(table)
    }

    /// Takes a function whose name is one character for the operation of that sign.
    pub fn adopt(&mut self, name: Name<'_>, table: Id, typed: &Typed<'_>) {
        let Known::Pair(arguments, _) = typed.types.known(typed[table].ty) else { return };
        let operands = match typed.types.known(arguments) {
            Known::Pair(left, right) => vec![left, right],
            _ => vec![arguments],
        };
        self.0.push(Operation { sign: char::from(name.text.as_bytes()[0]), operands, table });
    }

    fn with_sign(&self, sign: char) -> impl Iterator<Item = &Operation> {
        self.0.iter().filter(move |operation| operation.sign == sign)
    }

    fn on_types(&self, sign: char, types: &[Type], typed: &mut Typed<'_>) -> Option<Id> {
        let fits = |operation: &&Operation| {
            operation.operands.len() == types.len()
                && operation.operands.iter().zip(types).all(|(&a, &b)| typed.types.fits(a, b))
        };
        self.with_sign(sign).find(fits).map(|operation| operation.table)
    }

    /// The table of the operation that the sign stands for between operands of these types.
    pub fn find(&self, sign: char, operands: &[Id], typed: &mut Typed<'_>) -> Option<Id> {
        let types: Vec<Type> = operands.iter().map(|&id| typed[id].ty).collect();
        self.on_types(sign, &types, typed)
    }

    /// The table that `(sign)` stands for: that of the sign's first operation.
    pub fn table(&self, sign: char, place: Place) -> Result<Id, Mistake> {
        let first = self.with_sign(sign).next().map(|operation| operation.table);
        first.ok_or_else(|| place.mistake(format!("no operation `{sign}` is declared")))
    }

    /// The complaint about a sign that has no operation on these operands, nor another meaning.
    pub fn missing(&self, sign: char, operands: &[Id], typed: &Typed<'_>, place: Place) -> Mistake {
        let [left, right] = [operands[0], operands[1]].map(|id| typed.describe(id));
        let mistake =
            place.mistake(format!("no operation `{sign}` is declared on {left} and {right}"));
        match (sign, typed.types.known(typed[operands[0]].ty)) {
            ('/', Known::Integer) => {
                mistake.help("numbers are not divided: multiply the other side")
            }
            _ => mistake.help(declaration(sign, typed)),
        }
    }

    /// What to do so that the sign, which has kept its own meaning, stands for an operation.
    pub fn advice(&self, sign: char, typed: &Typed<'_>) -> String {
        match self.with_sign(sign).next() {
            Some(_) => format!(
                "`{sign}` is the declared operation only between single atoms of its types: \
                 variables, and what `const` and `fun` declare"
            ),
            None => declaration(sign, typed),
        }
    }
}

fn declaration(sign: char, typed: &Typed<'_>) -> String {
    let sort = if let [only] = &typed.logic.sorts[..] { &only.name } else { "A" };
    format!("to make `{sign}` an operation, declare `fun {sign} : {sort} * {sort} -> {sort}`")
}
