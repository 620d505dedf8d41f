//! Integers: comparisons that finite counters decide, and linear objectives.
//!
//! An integer is split into cases, in each of which it is a linear form in the sizes of sets. A
//! remainder has one case for each value. A form whose factors all have one sign passes any
//! constant for good, so comparing it takes finitely many tests; with mixed signs it is not monadic.

use super::{FormulaId, Set, SetId, Test, Translator, Var};
use crate::budget::Stop;
use crate::logic::{Arithmetic, Comparison, Expr, Node, WeightId};

/// The most cases that one comparison may split into.
const MAX_CASES: usize = 4096;
/// No structure has this many atoms of a sort, and sums of two counters fit in 32 bits.
const MAX_COUNTER: i128 = 1 << 30;

/// A multiple of the size of a set, or of its weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summand {
    pub factor: i128,
    pub weight: Option<WeightId>,
    pub set: SetId,
}

/// A constant and a sum.
#[derive(Clone, Debug, Default)]
pub(crate) struct Linear {
    pub constant: i128,
    pub summands: Vec<Summand>,
}

impl Linear {
    fn of(constant: i128) -> Linear {
        Linear { constant, summands: Vec::new() }
    }

    /// This form and `factor` times another, if the numbers stay within 64 bits.
    fn plus(mut self, factor: i128, other: &Linear) -> Option<Linear> {
        let add = |old: i128, new: i128| {
            old.checked_add(new.checked_mul(factor)?).filter(|sum| sum.unsigned_abs() >> 64 == 0)
        };
        self.constant = add(self.constant, other.constant)?;
        for new in &other.summands {
            let same = |old: &&mut Summand| (old.set, old.weight) == (new.set, new.weight);
            match self.summands.iter_mut().find(same) {
                Some(old) => old.factor = add(old.factor, new.factor)?,
                None => self.summands.push(Summand { factor: add(0, new.factor)?, ..*new }),
            }
        }
        self.summands.retain(|summand| summand.factor != 0);
        Some(self)
    }
}

/// Conditions of which exactly one holds, each with the integer's value then.
type Cases = Vec<(FormulaId, Linear)>;

impl Translator<'_> {
    /// An objective as a linear form whose sets are relations or fresh variables.
    ///
    /// Gives those variables too, each with the formula that fixes its value.
    pub fn objective(&mut self, value: Expr) -> Result<(Linear, Vec<(Var, FormulaId)>), Stop> {
        let Ok([(_, mut linear)]) = <[_; 1]>::try_from(self.cases(value)?) else {
            return self.refuse(value, "an objective that is not linear in the sizes of sets");
        };
        let mut named = Vec::new();
        for summand in &mut linear.summands {
            if !matches!(self.core[summand.set], Set::Relation(_)) {
                let var = self.core.variable(self.core.sort(summand.set), false);
                let set = self.core.var(var);
                let definition = self.core.equal(set, summand.set);
                named.push((var, self.resolve(definition)));
                summand.set = set;
            }
        }
        Ok((linear, named))
    }

    pub(super) fn compare(
        &mut self,
        place: Expr,
        comparison: Comparison,
        a: Expr,
        b: Expr,
    ) -> Result<FormulaId, Stop> {
        let mut options = Vec::new();
        for (condition, mut difference) in self.combine(place, Arithmetic::Subtract, a, b)? {
            let (sum, mut bound) = (&mut difference.summands, -difference.constant);
            let falling = sum.iter().any(|summand| summand.factor < 0);
            if falling {
                sum.iter_mut().for_each(|summand| summand.factor *= -1);
                bound = i128::from(comparison == Comparison::Less) - bound;
            }
            if sum.iter().any(|summand| summand.factor < 0) {
                return self
                    .refuse(place, "a comparison of two sizes, only of a size and a constant");
            }
            let test = self.bounded(place, comparison, sum, bound, &mut 0)?;
            let test = self.core.signed(test, !falling || comparison == Comparison::Equal);
            options.push(self.core.and(&[condition, test]));
        }
        Ok(self.core.or(&options))
    }

    /// Compares a sum with positive factors to a constant, by trying each size of its first set.
    fn bounded(
        &mut self,
        place: Expr,
        comparison: Comparison,
        sum: &[Summand],
        bound: i128,
        tried: &mut usize,
    ) -> Result<FormulaId, Stop> {
        let equal = comparison == Comparison::Equal;
        let Some((first, rest)) = sum.split_first().filter(|_| bound >= 0) else {
            return Ok(self.core.constant(if equal { bound == 0 } else { bound > 0 }));
        };
        let (set, most) = (self.counted(place, first)?, bound / first.factor);
        let exact = bound % first.factor == 0;
        if most >= MAX_COUNTER {
            return self.refuse(place, "a size that is compared with so large a number");
        }
        if rest.is_empty() && !equal {
            let reached = self.core.count(set, Test::AtLeast(most as u32 + u32::from(!exact)));
            return Ok(self.core.not(reached));
        }
        let mut options = Vec::new();
        for size in if rest.is_empty() { most } else { 0 }..=most {
            *tried += 1;
            if *tried > MAX_CASES {
                return self.refuse(place, "a sum of sizes with this many cases");
            }
            let others =
                self.bounded(place, comparison, rest, bound - size * first.factor, tried)?;
            let this = self.core.count(set, Test::Exactly(size as u32));
            options.push(self.core.and(&[this, others]));
        }
        Ok(self.core.or(&options))
    }

    fn counted(&self, place: Expr, summand: &Summand) -> Result<SetId, Stop> {
        match summand.weight {
            None => Ok(summand.set),
            Some(_) => self.refuse(place, "a sum of weights outside the objective"),
        }
    }

    fn cases(&mut self, integer: Expr) -> Result<Cases, Stop> {
        let (always, node) = (self.core.constant(true), self.logic.node(integer));
        match *node {
            Node::Literal(value) => Ok(vec![(always, Linear::of(value.into()))]),
            Node::Count(term) | Node::Weigh(_, term) if self.logic.arity(term) == 1 => {
                let weight = if let Node::Weigh(weight, _) = *node { Some(weight) } else { None };
                let summands = vec![Summand { factor: 1, weight, set: self.set(term)? }];
                Ok(vec![(always, Linear { constant: 0, summands })])
            }
            Node::Count(_) => self.refuse(integer, "the size of a relation, only of a set"),
            Node::Arithmetic(operation, a, b) => self.combine(integer, operation, a, b),
            _ => self.refuse(integer, "this integer, only sizes of sets and their remainders"),
        }
    }

    fn combine(
        &mut self,
        place: Expr,
        operation: Arithmetic,
        a: Expr,
        b: Expr,
    ) -> Result<Cases, Stop> {
        let (left, right) = (self.cases(a)?, self.cases(b)?);
        let mut cases = Cases::new();
        for ((first, a), (second, b)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b)))
        {
            let condition = self.core.and(&[*first, *second]);
            let (a_fixed, b_fixed) = (a.summands.is_empty(), b.summands.is_empty());
            let value = match operation {
                _ if a_fixed && b_fixed => operation.apply(a.constant, b.constant).map(Linear::of),
                Arithmetic::Add => a.clone().plus(1, b),
                Arithmetic::Subtract => a.clone().plus(-1, b),
                Arithmetic::Multiply if a_fixed => Linear::default().plus(a.constant, b),
                Arithmetic::Multiply if b_fixed => Linear::default().plus(b.constant, a),
                Arithmetic::Modulo | Arithmetic::Remainder if b_fixed && b.constant == 0 => {
                    Some(a.clone())
                }
                Arithmetic::Modulo | Arithmetic::Remainder if b_fixed => {
                    let signed = a.constant < 0 || a.summands.iter().any(|one| one.factor < 0);
                    if signed && operation == Arithmetic::Remainder {
                        return self.refuse(place, "the remainder of a difference");
                    }
                    cases.extend(self.residues(place, condition, a, b.constant.abs())?);
                    continue;
                }
                _ => None,
            };
            match value {
                Some(value) if cases.len() < MAX_CASES => cases.push((condition, value)),
                _ => return self.refuse(place, "this arithmetic on the sizes of sets"),
            }
        }
        Ok(cases)
    }

    /// One case for each choice of residues for the sizes in a form.
    fn residues(
        &mut self,
        place: Expr,
        condition: FormulaId,
        form: &Linear,
        modulus: i128,
    ) -> Result<Cases, Stop> {
        let mut cases = vec![(condition, form.constant.rem_euclid(modulus))];
        for summand in &form.summands {
            if modulus > (MAX_CASES / cases.len()) as i128 {
                return self.refuse(place, "a remainder with this many cases");
            }
            let set = self.counted(place, summand)?;
            for (before, value) in std::mem::take(&mut cases) {
                for rest in 0..modulus as u32 {
                    let test =
                        self.core.count(set, Test::Residue { modulus: modulus as u32, rest });
                    let value = (value + summand.factor * i128::from(rest)).rem_euclid(modulus);
                    cases.push((self.core.and(&[before, test]), value));
                }
            }
        }
        Ok(cases.into_iter().map(|(condition, value)| (condition, Linear::of(value))).collect())
    }
}
