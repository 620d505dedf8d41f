//! Expressions with their defs expanded and their types inferred.
//!
//! Most operators fix their types at once. `.` is a composition, an image or a preimage, and `*` a
//! product of sets or of integers: these wait until only one reading fits, and if the whole
//! statement leaves several, they take the first.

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
}

impl Place {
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
}

/// The expressions of a spec, and the logic that they are lowered into.
pub(super) struct Typed<'a> {
    pub logic: Logic,
    pub types: Types,
    pub items: Vec<Item<'a>>,
    /// The uses of `.` and `*` that still have several readings.
    undecided: Vec<Id>,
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
        let (items, undecided) = (Vec::new(), Vec::new());
        Typed { logic: Logic::default(), types: Types::new(), items, undecided }
    }

    /// Adds an expression whose operands have been checked.
    pub fn add(&mut self, op: Op<'a>, operands: Vec<Id>, ty: Type, place: Place) -> Id {
        self.items.push(Item { op, operands, ty, place });
        Id(self.items.len() as u32 - 1)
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
            _ => self.signature_on_terms(operator),
        };
        for (index, &(operand, place)) in operands.iter().enumerate() {
            self.expect(operand, expected[index.min(1)], place)?;
        }
        let operands = operands.iter().map(|&(operand, _)| operand).collect();
        let id = self.add(Op::Operator(operator), operands, result, place);
        if matches!(operator, O::Join | O::Times) && !self.decide(id, false)? {
            self.undecided.push(id);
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

    /// Gives every `.` and `*` so far its reading.
    pub fn decide_all(&mut self) -> Result<(), Mistake> {
        // Popping yields the earliest, which is the one to force.
        let mut waiting: Vec<Id> = self.undecided.drain(..).rev().collect();
        while let Some(&earliest) = waiting.last() {
            self.limit_size(self[earliest].place)?;
            let before = waiting.len();
            for id in std::mem::take(&mut waiting) {
                if !self.decide(id, false)? {
                    waiting.push(id);
                }
            }
            if waiting.len() == before {
                self.decide(earliest, true)?;
                waiting.pop();
            }
        }
        Ok(())
    }

    /// Settles the reading if only one fits, or if forced to. Says whether it did.
    fn decide(&mut self, id: Id, force: bool) -> Result<bool, Mistake> {
        match self[id].op {
            Op::Operator(Operator::Times) => self.decide_times(id, force),
            _ => self.decide_join(id, force),
        }
    }

    fn decide_times(&mut self, id: Id, force: bool) -> Result<bool, Mistake> {
        let Item { ref operands, ty, place, .. } = self[id];
        let (left, right) = (operands[0], operands[1]);
        let known = [self[left].ty, self[right].ty, ty].map(|ty| self.types.known(ty));
        self.types.work += 1;
        let [a, b, result] = if known.contains(&Known::Integer) {
            [Type::INTEGER; 3]
        } else if force || known != [Known::Value; 3] {
            let (a, b) = (self.types.term(), self.types.term());
            [a, b, self.types.pair(a, b)]
        } else {
            return Ok(false);
        };
        self.expect(left, a, place)?;
        self.expect(right, b, place)?;
        self.expect(id, result, place).map(|()| true)
    }

    fn decide_join(&mut self, id: Id, force: bool) -> Result<bool, Mistake> {
        let Item { ref operands, ty: out, place, .. } = self[id];
        let (left, right) = (operands[0], operands[1]);
        let (l, r) = (self[left].ty, self[right].ty);
        let types = &mut self.types;
        let [a, b, c] = [(); 3].map(|()| types.term());
        let [ab, bc, ac] = [(a, b), (b, c), (a, c)].map(|(x, y)| types.pair(x, y));
        let (operands, chained) = (types.pair(l, r), types.pair(ab, bc));
        let equations = [
            (Reading::Composition, types.pair(operands, out), types.pair(chained, ac)),
            (Reading::Image, r, types.pair(l, out)),
            (Reading::Preimage, l, types.pair(out, r)),
        ];
        let mut fitting: Vec<_> =
            equations.into_iter().filter(|&(_, x, y)| types.fits(x, y)).collect();
        // A relation is taken for a set of pairs only where nothing else fits.
        let natural = |&(reading, ..): &(Reading, Type, Type)| match reading {
            Reading::Composition => !self.is_set(left) && !self.is_set(right),
            Reading::Image => self.may_be_set(left),
            Reading::Preimage => self.may_be_set(right) && !self.is_set(left),
        };
        if fitting.iter().any(natural) {
            fitting.retain(natural);
        }
        let Some(&(reading, x, y)) = fitting.first() else {
            if self.types.leaves(operands).is_none() {
                return Err(place.blame(too_wide(place.span)));
            }
            let (left, right) = (self.describe(left), self.describe(right));
            let mistake = place.mistake(format!("cannot compose {left} with {right} here"));
            return Err(
                mistake.help("the types must meet in the middle; `~r` turns a relation round")
            );
        };
        let decided = force || fitting.len() == 1;
        if decided {
            self.types.unify(x, y);
            self.items[id.0 as usize].op = Op::Join(reading);
        }
        Ok(decided)
    }

    /// Whether the term is written as a set, be it one of pairs.
    fn is_set(&self, id: Id) -> bool {
        use Operator::{Intersection, Minus, Negate, Pair, Plus};
        let mut item = &self[id];
        while let Op::Operator(Negate | Plus | Minus | Intersection) = item.op {
            item = &self[item.operands[0]];
        }
        matches!(
            item.op,
            Op::Unknown { is_set: true, .. }
                | Op::Variable { subsets: false, .. }
                | Op::Operator(Pair)
                | Op::Join(Reading::Image | Reading::Preimage)
        )
    }

    fn may_be_set(&self, id: Id) -> bool {
        !matches!(self.types.known(self[id].ty), Known::Pair(..)) || self.is_set(id)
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
