//! Integers: comparisons that finite counters decide, and linear objectives.
//!
//! An integer is split into cases, in each of which it is a linear form in the sizes of sets. A
//! remainder has one case for each value. A form whose factors all have one sign passes any
//! constant for good, so comparing it takes finitely many tests; with mixed signs it is not monadic,
//! unless the graph's degrees bound one side. Such comparisons are left to [`budgets`](super::budgets).

use super::{FormulaId, Set, SetId, Test, Translator, Var};
use crate::budget::Stop;
use crate::logic::{Arithmetic, Comparison, Expr, Node, WeightId};

/// The most cases that one comparison may split into. Each is a factor of a product automaton.
const MAX_CASES: usize = 4096;
/// No structure has this many atoms of a sort, and sums of two counters fit in 32 bits.
const MAX_COUNTER: i128 = 1 << 30;

/// A multiple of the size of a set, or of its weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Summand {
    pub factor: i128,
    pub weight: Option<WeightId>,
    pub set: SetId,
    /// It counts only if this holds. Only [`Translator::linear`] makes conditions.
    pub when: Option<FormulaId>,
}

impl Summand {
    fn is_like(&self, other: &Summand) -> bool {
        (self.set, self.weight, self.when) == (other.set, other.weight, other.when)
    }
}

/// A constant and a sum.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear {
    pub constant: i128,
    pub summands: Vec<Summand>,
}

impl Linear {
    /// A constant.
    pub fn of(constant: i128) -> Linear {
        Linear { constant, summands: Vec::new() }
    }

    /// Adds a summand whose factor is small.
    pub fn add(&mut self, new: Summand) {
        match self.summands.iter_mut().find(|old| old.is_like(&new)) {
            Some(old) => old.factor += new.factor,
            None => self.summands.push(new),
        }
        self.summands.retain(|summand| summand.factor != 0);
    }

    /// This form and `factor` times another, if the numbers stay within 64 bits.
    pub fn plus(mut self, factor: i128, other: &Linear) -> Option<Linear> {
        let add = |old: i128, new: i128| {
            old.checked_add(new.checked_mul(factor)?).filter(|sum| sum.unsigned_abs() >> 64 == 0)
        };
        self.constant = add(self.constant, other.constant)?;
        for new in &other.summands {
            match self.summands.iter_mut().find(|old| old.is_like(new)) {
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
    /// An integer as one linear form in the sizes and weights of sets.
    pub fn linear(&mut self, value: Expr) -> Result<Linear, Stop> {
        let (mut sum, mut pending) = (Linear::default(), vec![(1, value)]);
        for _ in 0..MAX_CASES {
            let Some((factor, part)) = pending.pop() else { return Ok(sum) };
            let small =
                |integer| self.logic.literal(integer).and_then(|it| i64::checked_mul(it, factor));
            match *self.logic.node(part) {
                Node::Arithmetic(Arithmetic::Add, a, b) => {
                    pending.extend([(factor, a), (factor, b)])
                }
                Node::Arithmetic(Arithmetic::Subtract, a, b) if factor != i64::MIN => {
                    pending.extend([(factor, a), (-factor, b)])
                }
                Node::Arithmetic(Arithmetic::Multiply, a, b) if small(a).or(small(b)).is_some() => {
                    pending.extend(
                        small(a).map(|factor| (factor, b)).or(small(b).map(|factor| (factor, a))),
                    );
                }
                _ => {
                    for (when, case) in self.cases(part, false)? {
                        let case = self.only_when(part, when, case)?;
                        let Some(more) = sum.plus(factor.into(), &case) else {
                            return self.refuse(part, "numbers of this size");
                        };
                        sum = more;
                    }
                }
            }
        }
        self.refuse(value, "a sum of this length")
    }

    pub(super) fn compare(
        &mut self,
        place: Expr,
        comparison: Comparison,
        a: Expr,
        b: Expr,
    ) -> Result<FormulaId, Stop> {
        let mut options = Vec::new();
        let differences = self.combine(place, Arithmetic::Subtract, [a, b], true)?;
        for (condition, mut difference) in self.with_one_sign(differences) {
            let (sum, mut bound) = (&mut difference.summands, -difference.constant);
            let falling = sum.iter().any(|summand| summand.factor < 0);
            if falling {
                sum.iter_mut().for_each(|summand| summand.factor *= -1);
                bound = i128::from(comparison == Comparison::Less) - bound;
            }
            if sum.iter().any(|summand| summand.factor < 0) {
                return self
                    .refuse(place, "a comparison of two sizes here, only in a constraint on a given graph and outside its quantifiers");
            }
            let test = self.bounded(place, comparison, sum, bound, &mut 0)?;
            let test = self.core.signed(test, !falling || comparison == Comparison::Equal);
            options.push(self.core.and(&[condition, test]));
        }
        Ok(self.core.or(&options))
    }

    /// Splits on the sizes of sets of neighbours, which the degrees bound, where the signs are mixed.
    fn with_one_sign(&mut self, mut open: Cases) -> Cases {
        let mut done = Cases::new();
        while let Some((condition, mut sum)) = open.pop() {
            let is_mixed = [1, -1]
                .iter()
                .all(|&sign| sum.summands.iter().any(|it| it.factor.signum() == sign));
            let small = |(at, summand): (usize, &Summand)| {
                Some((at, self.most_members(summand.set).filter(|_| summand.weight.is_none())?))
            };
            let small = is_mixed.then(|| sum.summands.iter().enumerate().find_map(small)).flatten();
            match small.filter(|&(_, most)| open.len() + done.len() + most as usize <= MAX_CASES) {
                None => done.push((condition, sum)),
                Some((at, most)) => {
                    let Summand { set, factor, .. } = sum.summands.remove(at);
                    for size in 0..=most {
                        let exactly = self.core.count(set, Test::Exactly(size));
                        let constant = sum.constant + factor * i128::from(size);
                        open.push((
                            self.core.and(&[condition, exactly]),
                            Linear { constant, ..sum.clone() },
                        ));
                    }
                }
            }
        }
        done
    }

    /// A bound on the size of a set that lies within one step of an atom.
    fn most_members(&self, set: SetId) -> Option<u32> {
        let is_atom = |set: SetId| matches!(self.core[set], Set::Var(var) if self.core[var].single);
        self.core.factors(set).into_iter().find_map(|factor| match self.core[factor] {
            _ if is_atom(factor) => Some(1),
            Set::Image { of, test: Test::AtLeast(_), .. } if is_atom(of) => {
                self.traits.as_ref()?.degree()
            }
            Set::Not(neither) if matches!(self.core[neither], Set::And(_)) => {
                let most = |part: SetId| match self.core[part] {
                    Set::Not(inner) => self.most_members(inner),
                    _ => None,
                };
                self.core.factors(neither).into_iter().map(most).sum()
            }
            _ => None,
        })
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

    fn sizes(&self, sets: &[SetId], weight: Option<WeightId>) -> Linear {
        let mut sum = Linear::default();
        for &set in sets.iter().filter(|&&set| !self.core.is_empty(set)) {
            sum.add(Summand { factor: 1, weight, set, when: None });
        }
        sum
    }

    fn counted(&self, place: Expr, summand: &Summand) -> Result<SetId, Stop> {
        match summand.weight {
            None => Ok(summand.set),
            Some(_) => self.refuse(place, "a sum of weights here, only in a constraint on a given graph and outside its quantifiers"),
        }
    }

    /// If `split`, a set may be split into cases too.
    fn cases(&mut self, integer: Expr, split: bool) -> Result<Cases, Stop> {
        let (always, node) = (self.core.constant(true), self.logic.node(integer));
        match *node {
            Node::Literal(value) => Ok(vec![(always, Linear::of(value.into()))]),
            Node::Count(term) | Node::Weigh(_, term) if self.logic.arity(term) == 1 => {
                let weight = if let Node::Weigh(weight, _) = *node { Some(weight) } else { None };
                let sets =
                    if split { self.set_cases(term)? } else { vec![(always, self.set(term)?)] };
                Ok(sets
                    .into_iter()
                    .map(|(condition, set)| (condition, self.sizes(&[set], weight)))
                    .collect())
            }
            Node::Count(term) => {
                let tuple = self.atoms(self.logic.columns(term));
                let inside = self.holds(term, &tuple)?;
                let local =
                    <[Var; 2]>::try_from(&tuple[..]).ok().and_then(|pair| self.local(pair, inside));
                match local.and_then(|local| self.pairs(local)) {
                    Some(sets) => Ok(vec![(always, self.sizes(&sets, None))]),
                    None => {
                        self.refuse(integer, "the size of this relation, only of one within `adj`")
                    }
                }
            }
            Node::IfThenElse(condition, a, b) => {
                let (condition, mut all) = (self.holds(condition, &[])?, Cases::new());
                for (truth, branch) in [(true, a), (false, b)] {
                    let condition = self.core.signed(condition, truth);
                    for (further, value) in self.cases(branch, split)? {
                        all.push((self.core.and(&[condition, further]), value));
                    }
                }
                if all.len() > MAX_CASES {
                    return self.refuse(integer, "an integer with this many cases");
                }
                Ok(all)
            }
            Node::Arithmetic(operation, a, b) => self.combine(integer, operation, [a, b], split),
            _ => self.refuse(integer, "this integer, only sizes of sets and their remainders"),
        }
    }

    fn combine(
        &mut self,
        place: Expr,
        operation: Arithmetic,
        [a, b]: [Expr; 2],
        split: bool,
    ) -> Result<Cases, Stop> {
        let (left, right) = (self.cases(a, split)?, self.cases(b, split)?);
        let mut cases = Cases::new();
        for ((first, a), (second, b)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b)))
        {
            let condition = self.core.and(&[*first, *second]);
            if condition == self.core.constant(false) {
                continue;
            }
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
                Some(value) if cases.len() < MAX_CASES => {
                    match cases.iter_mut().find(|case| case.1 == value) {
                        Some(case) => case.0 = self.core.or(&[case.0, condition]),
                        None => cases.push((condition, value)),
                    }
                }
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
