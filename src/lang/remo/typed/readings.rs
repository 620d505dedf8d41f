//! Choosing among the readings of `.`, `*` and `if`.
//!
//! `.` is a composition, an image or a preimage, and `*` a product of sets or of integers: these
//! wait until only one reading fits, and if the whole statement leaves several, they take the first.

use super::super::mistake::Mistake;
use super::super::syntax::Operator;
use super::super::too_wide;
use super::super::types::{Known, Type};
use super::{Id, Item, Op, Reading, Typed};

impl Typed<'_> {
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
            if waiting.len() == before && !self.decide_choices() {
                self.decide(earliest, true)?;
                waiting.pop();
            }
        }
        self.decide_choices();
        Ok(())
    }

    /// Makes integers of the likes of `if f then 1 else 0`. Says whether there was any `if`.
    fn decide_choices(&mut self) -> bool {
        let choices = std::mem::take(&mut self.choices);
        for &id in &choices {
            if self.types.known(self[id].ty) == Known::Value {
                self.types.unify(self[id].ty, Type::INTEGER);
            }
        }
        !choices.is_empty()
    }

    /// Settles the reading if only one fits, or if forced to. Says whether it did.
    pub(super) fn decide(&mut self, id: Id, force: bool) -> Result<bool, Mistake> {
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
            let is_exact = self.yields_one(Op::Join(reading), &[left, right]);
            let item = &mut self.items[id.0 as usize];
            (item.op, item.is_exact) = (Op::Join(reading), is_exact);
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
}
