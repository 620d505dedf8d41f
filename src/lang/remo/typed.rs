//! Expressions with their defs expanded and their types inferred.

mod readings;

use super::mistake::Mistake;
use super::syntax::{Binding, Constant, Operator};
use super::types::{Known, Type, Types};
use super::{MAX_ARITY, MAX_EXPANSION, too_wide};
use crate::logic::{Logic, RelId, SortId, WeightId};
use crate::span::Span;

/// An expression in a [`Typed`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id(pub u32);

/// Where an expression was written.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub span: Span,
    /// The outermost use of a def that led here.
    pub call: Option<Span>,
    /// It lies in a def with parameters, so what is true of it here may not be so in other uses.
    pub is_generic: bool,
}

impl Place {
    /// A place outside any def.
    pub fn at(span: Span) -> Place {
        Place { span, ..Place::default() }
    }

    /// The mistake, with the use of a def that led to it.
    pub fn blame(self, mistake: Mistake) -> Mistake {
        Mistake { call: self.call, ..mistake }
    }

    /// An error here.
    pub fn mistake(self, message: impl Into<String>) -> Mistake {
        self.blame(Mistake::new(self.span, message))
    }
}

/// A reading of `.`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Composition,
    Image,
    Preimage,
}

/// What an expression does with its operands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op<'a> {
    Sort(SortId),
    Unknown {
        relation: RelId,
        is_set: bool,
    },
    Constant(Constant),
    /// Its operand is its domain.
    Variable {
        name: &'a str,
        subsets: bool,
    },
    /// The operands are the variables, and then the body.
    Binding(Binding),
    Operator(Operator),
    Join(Reading),
    /// The first operand applied to the others: a formula if they fill its columns, else a term.
    Apply,
    Weigh(WeightId),
    Connected,
    Forest,
}

/// An expression.
#[derive(Debug)]
pub(super) struct Item<'a> {
    pub op: Op<'a>,
    pub operands: Vec<Id>,
    pub ty: Type,
    pub place: Place,
    /// It is exactly one tuple in every model, or as a declared function gives one for each.
    pub is_exact: bool,
}

/// The expressions of a spec, and the logic that they are lowered into.
pub(super) struct Typed<'a> {
    pub logic: Logic,
    pub types: Types,
    pub items: Vec<Item<'a>>,
    /// The uses of `.` and `*` that still have several readings.
    undecided: Vec<Id>,
    /// The uses of `if` whose branches may be integers or terms.
    choices: Vec<Id>,
}

impl<'a> std::ops::Index<Id> for Typed<'a> {
    type Output = Item<'a>;

    fn index(&self, id: Id) -> &Item<'a> {
        &self.items[id.0 as usize]
    }
}

impl<'a> Typed<'a> {
    /// An empty table.
    pub fn new() -> Typed<'a> {
        let (items, undecided, choices) = (Vec::new(), Vec::new(), Vec::new());
        Typed { logic: Logic::default(), types: Types::new(), items, undecided, choices }
    }

    /// Adds an expression whose operands have been checked.
    pub fn add(&mut self, op: Op<'a>, operands: Vec<Id>, ty: Type, place: Place) -> Id {
        let is_exact = self.yields_one(op, &operands);
        self.items.push(Item { op, operands, ty, place, is_exact });
        Id(self.items.len() as u32 - 1)
    }

    /// Takes the unknown for a constant, or if it is a relation for a total function.
    pub fn promise(&mut self, unknown: Id) {
        self.items[unknown.0 as usize].is_exact = true;
    }

    /// Whether the term is known to be exactly one tuple.
    pub fn is_single(&self, id: Id) -> bool {
        self[id].is_exact && !self.is_function(id)
    }

    /// Whether the term is a declared function.
    pub fn is_function(&self, id: Id) -> bool {
        self[id].is_exact && matches!(self[id].op, Op::Unknown { is_set: false, .. })
    }

    fn yields_one(&self, op: Op<'a>, operands: &[Id]) -> bool {
        let singles = |ids: &[Id]| ids.iter().all(|&id| self.is_single(id));
        match op {
            Op::Variable { subsets, .. } => !subsets,
            Op::Apply => self.is_function(operands[0]) && singles(&operands[1..]),
            Op::Join(Reading::Image) => singles(&operands[..1]) && self.is_function(operands[1]),
            Op::Operator(Operator::Pair | Operator::Times) => singles(operands),
            Op::Operator(Operator::If) => singles(&operands[1..]),
            _ => false,
        }
    }

    /// Forgets the open questions of a statement that has failed.
    pub fn abandon(&mut self) {
        self.undecided.clear();
        self.choices.clear();
    }

    /// Refuses a spec that has grown, or taken work, beyond the limit.
    pub fn limit_size(&self, place: Place) -> Result<(), Mistake> {
        if self.items.len() <= MAX_EXPANSION && self.types.work <= 16 * MAX_EXPANSION as u64 {
            return Ok(());
        }
        let message = format!("the spec expands beyond the limit of {MAX_EXPANSION} operators");
        Err(Mistake::new(place.call.unwrap_or(place.span), message))
    }

    /// The type of an expression in a user's words.
    pub fn describe(&self, id: Id) -> String {
        self.types.describe(self[id].ty, &self.logic.sorts)
    }

    /// Requires the operand, written at `place`, to have a type.
    pub fn expect(&mut self, operand: Id, ty: Type, place: Place) -> Result<(), Mistake> {
        let found = self[operand].ty;
        if self.types.unify(found, ty) {
            return Ok(());
        }
        if self.types.leaves(found).is_none_or(|leaves| leaves.len() > MAX_ARITY) {
            return Err(place.blame(too_wide(place.span)));
        }
        let wanted = match self.types.known(ty) {
            Known::Pair(a, b) if self.types.known(a) == Known::Term => match a == b {
                true => "a relation between a type and itself".to_owned(),
                false => "a relation".to_owned(),
            },
            _ => self.types.describe(ty, &self.logic.sorts),
        };
        let mistake = place.mistake(format!("expected {wanted}, found {}", self.describe(operand)));
        Err(match (self.types.known(ty), self.types.known(found), self[operand].op) {
            (_, _, Op::Operator(Operator::Count)) if ty != Type::FORMULA => {
                mistake.help("`#` holds tightest: write `#(x . r)` to count a larger term")
            }
            (Known::Formula, Known::Integer, _) => mistake.help("compare it, as in `n > 0`"),
            (Known::Formula, ..) => mistake.help("`some t` says that a term is not empty"),
            (Known::Integer, Known::Atom(_) | Known::Pair(..), _) => {
                mistake.help("`#t` is the size of a term, and `s <= t` is inclusion")
            }
            (_, Known::Formula, _) => mistake
                .help("formulas are joined by `&&`, `||`, `=>` and `<=>`, and negated by `!`"),
            _ => mistake,
        })
    }

    /// An operator on operands, each with the place where it is written.
    pub fn operator(
        &mut self,
        operator: Operator,
        operands: &[(Id, Place)],
        place: Place,
    ) -> Result<Id, Mistake> {
        use Operator as O;
        let (formula, integer) = (Type::FORMULA, Type::INTEGER);
        let (expected, result) = match operator {
            O::Truth(_) | O::Not | O::And | O::Or | O::Implies | O::Iff => ([formula; 2], formula),
            O::Less | O::Greater | O::AtLeast => ([integer; 2], formula),
            O::Modulo => ([integer; 2], integer),
            O::Negate | O::Plus | O::Minus | O::AtMost | O::Equal | O::NotEqual => {
                let value = self.types.add(Known::Value);
                let compares = matches!(operator, O::AtMost | O::Equal | O::NotEqual);
                ([value; 2], if compares { formula } else { value })
            }
            O::Times => {
                let [a, b, result] = [(); 3].map(|()| self.types.add(Known::Value));
                ([a, b], result)
            }
            O::If => {
                let branch = self[operands[1].0].ty;
                ([formula, branch], branch)
            }
            _ => self.signature_on_terms(operator),
        };
        for (index, &(operand, place)) in operands.iter().enumerate() {
            self.expect(operand, expected[index.min(1)], place)?;
        }
        let operands = operands.iter().map(|&(operand, _)| operand).collect();
        let id = self.add(Op::Operator(operator), operands, result, place);
        if matches!(operator, O::Join | O::Times) && !self.decide(id, false)? {
            self.undecided.push(id);
        } else if operator == O::If {
            self.choices.push(id);
        }
        Ok(id)
    }

    fn signature_on_terms(&mut self, operator: Operator) -> ([Type; 2], Type) {
        let types = &mut self.types;
        let [a, b, c] = [(); 3].map(|()| types.term());
        match operator {
            Operator::Converse => ([types.pair(a, b); 2], types.pair(b, a)),
            Operator::Closure | Operator::ReflexiveClosure => {
                let square = types.pair(a, a);
                ([square; 2], square)
            }
            Operator::Fork => {
                let both = types.pair(b, c);
                ([types.pair(a, b), types.pair(a, c)], types.pair(a, both))
            }
            Operator::Pair => ([a, b], types.pair(a, b)),
            Operator::Join => ([a, b], c),
            Operator::Count => ([a; 2], Type::INTEGER),
            Operator::Intersection => ([a; 2], a),
            _ => ([a; 2], Type::FORMULA),
        }
    }

    /// `head(arguments)`, where the head is a term.
    pub fn apply(&mut self, operands: &[(Id, Place)], place: Place) -> Result<Id, Mistake> {
        let mut shapes = Vec::new();
        for &(operand, place) in operands {
            let term = self.types.term();
            self.expect(operand, term, place)?;
            shapes.push(term);
        }
        let (head, types) = (shapes[0], &mut self.types);
        let tuple = shapes[2..].iter().fold(shapes[1], |tuple, &next| types.pair(tuple, next));
        let rest = types.term();
        let applied = types.pair(tuple, rest);
        let flat = types.columns(head).is_some_and(|all| types.columns(tuple) == Some(all));
        let ty = if flat || types.unify(head, tuple) {
            Type::FORMULA
        } else if types.unify(head, applied) {
            rest
        } else {
            let given = types.describe(tuple, &self.logic.sorts);
            let head = self.describe(operands[0].0);
            return Err(place.mistake(format!("cannot apply {head} to an element of {given}")));
        };
        Ok(self.add(Op::Apply, operands.iter().map(|&(operand, _)| operand).collect(), ty, place))
    }
}
