//! Unbounded integers as weighted sums of literals.
//!
//! Counts, sums and binary numbers all have this one form, so adding and scaling make no gate.
//! Gates are made when a number is compared or wrapped: a totalizer (Bailleux and Boufkhad) if the
//! weights are small and even, since it propagates fully, and otherwise adders, for just as many
//! bits as the range or the wrap needs.

use std::collections::VecDeque;

use num_integer::Integer;

use super::circuit::{Circuit, Lit};
use crate::budget::Stop;
use crate::logic::{Arithmetic, wrap};

/// The largest product of the literals counted and the threshold for which a totalizer is built.
const MAX_TOTALIZER: i128 = 150_000;

/// `constant` plus the weights of the true literals, which lies within `low..=high`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Number {
    constant: i128,
    terms: Vec<(Lit, i128)>,
    pub low: i128,
    pub high: i128,
}

/// Refuses a value that leaves too little room for the few unchecked sums of such values.
fn fit(value: Option<i128>) -> Result<i128, Stop> {
    let refusal = || Stop::Limit("an integer may outgrow the limit of 120 bits".into());
    value.filter(|value| value.unsigned_abs() < 1 << 120).ok_or_else(refusal)
}

/// The bits that hold every value of a range, with a sign bit if some value is negative.
fn width(low: i128, high: i128) -> usize {
    let magnitude = |value: i128| (128 - value.max(!value).leading_zeros()) as usize;
    magnitude(low).max(magnitude(high)) + usize::from(low < 0)
}

/// The output of a totalizer for a count.
fn at_least(outputs: &[Lit], count: usize) -> Lit {
    match count {
        0 => Lit::TRUE,
        _ => outputs.get(count - 1).copied().unwrap_or(Lit::FALSE),
    }
}

impl Number {
    pub fn constant(value: i128) -> Number {
        Number { constant: value, terms: Vec::new(), low: value, high: value }
    }

    /// The sum of the weights of the true literals.
    pub fn weighted(terms: impl IntoIterator<Item = (Lit, i128)>) -> Result<Number, Stop> {
        let mut terms: Vec<(Lit, i128)> = terms.into_iter().collect();
        terms.sort_by_key(|&(lit, _)| lit.node());
        let mut sum = Number::default();
        for same in terms.chunk_by(|a, b| a.0.node() == b.0.node()) {
            let (node, mut weight) = (Lit::of_node(same[0].0.node()), 0i128);
            for &(lit, part) in same {
                weight = fit(weight.checked_add(if lit == node { part } else { -part }))?;
                sum.constant = fit(sum.constant.checked_add(if lit == node { 0 } else { part }))?;
            }
            if node == Lit::TRUE || weight < 0 {
                sum.constant = fit(sum.constant.checked_add(weight))?;
            }
            if node != Lit::TRUE && weight != 0 {
                sum.terms.push((node.signed(weight > 0), weight.abs()));
                sum.high = fit(sum.high.checked_add(weight.abs()))?;
            }
        }
        (sum.low, sum.high) = (sum.constant, sum.constant + sum.high);
        Ok(sum)
    }

    /// The literals with their weights, which are positive; the constant comes first.
    pub fn parts(&self) -> impl Iterator<Item = (Lit, i128)> {
        [(Lit::TRUE, self.constant)].into_iter().chain(self.terms.iter().copied())
    }

    /// The same number, known to lie in a range.
    fn within(self, low: i128, high: i128) -> Number {
        Number { low: self.low.max(low), high: self.high.min(high), ..self }
    }

    fn value(&self) -> Option<i128> {
        (self.low >= self.high).then_some(self.low)
    }

    pub fn sum(numbers: &[&Number]) -> Result<Number, Stop> {
        let (mut low, mut high) = (0i128, 0i128);
        for number in numbers {
            (low, high) = (fit(low.checked_add(number.low))?, fit(high.checked_add(number.high))?);
        }
        Ok(Number::weighted(numbers.iter().flat_map(|number| number.parts()))?.within(low, high))
    }

    pub fn scaled(&self, factor: i128) -> Result<Number, Stop> {
        let times = |value: i128| fit(value.checked_mul(factor));
        let terms = self.parts().map(|(lit, weight)| Ok((lit, times(weight)?)));
        let (a, b) = (times(self.low)?, times(self.high)?);
        Ok(Number::weighted(terms.collect::<Result<Vec<_>, Stop>>()?)?.within(a.min(b), a.max(b)))
    }

    fn minus(&self, other: &Number) -> Result<Number, Stop> {
        Number::sum(&[self, &other.scaled(-1)?])
    }

    /// The greatest common divisor of the weights.
    fn unit(&self) -> i128 {
        self.terms.iter().fold(0, |unit: i128, term| unit.gcd(&term.1)).max(1)
    }

    /// The number of [units](Number::unit) by which this exceeds its constant.
    pub fn in_units(&self) -> Result<Number, Stop> {
        let unit = self.unit();
        Number::weighted(self.terms.iter().map(|&(lit, weight)| (lit, weight / unit)))
    }

    /// The number with these bits, lowest first.
    fn of_bits(bits: &[Lit], signed: bool) -> Result<Number, Stop> {
        let sign = |place: usize| if signed && place + 1 == bits.len() { -1 } else { 1 };
        Number::weighted(bits.iter().enumerate().map(|(place, &bit)| (bit, sign(place) << place)))
    }
}

impl Circuit {
    /// The lowest `count` bits of a number in two's complement.
    fn bits(&mut self, number: &Number, count: usize) -> Vec<Lit> {
        let needed = width(number.low, number.high).min(count);
        let mut columns = vec![VecDeque::new(); needed + 1];
        for (lit, weight) in number.parts() {
            let places = (0..needed).filter(|place| weight >> place & 1 == 1);
            places.for_each(|place| columns[place].push_back(lit));
        }
        let mut bits = Vec::with_capacity(count);
        for place in 0..needed {
            while columns[place].len() > 1 {
                let [a, b, c] = [(); 3].map(|()| columns[place].pop_front().unwrap_or(Lit::FALSE));
                let same = self.iff(a, b);
                columns[place].push_back(self.iff(same, c));
                if place + 1 < needed {
                    columns[place + 1].push_back(self.majority(a, b, c));
                }
            }
            bits.push(columns[place].pop_front().unwrap_or(Lit::FALSE));
        }
        let sign = bits.last().copied().filter(|_| number.low < 0);
        bits.resize(count, sign.unwrap_or(Lit::FALSE));
        bits
    }

    /// The number in binary. The result is arbitrary where it lies outside the range.
    fn binary(&mut self, number: &Number, low: i128, high: i128) -> Result<Number, Stop> {
        Ok(Number::of_bits(&self.bits(number, width(low, high)), low < 0)?.within(low, high))
    }

    /// Whether at least 1, 2, and so on up to `limit` of the literals hold.
    fn totalize(&mut self, lits: &[Lit], limit: usize) -> Vec<Lit> {
        if lits.len() == 1 {
            return lits.to_vec();
        }
        let (left, right) = lits.split_at(lits.len() / 2);
        let (left, right) = (self.totalize(left, limit), self.totalize(right, limit));
        let output = |count: usize| {
            let (mut ways, mut needs) = (Vec::new(), Vec::new());
            for ours in count.saturating_sub(right.len() + 1)..=count.min(left.len()) {
                let theirs = at_least(&right, count - ours);
                ways.push(self.and(at_least(&left, ours), theirs));
                needs.push(self.or(at_least(&left, ours + 1), theirs));
            }
            let (exact, sufficient) = (self.any(ways), self.all(needs));
            self.twin(exact, sufficient)
        };
        (1..=limit.min(lits.len())).map(output).collect()
    }

    /// Whether the number is at least `bound`, if counting in unary is cheap.
    fn unary_at_least(&mut self, number: &Number, bound: i128) -> Option<Lit> {
        if number.low >= bound || number.high < bound {
            return Some(Lit::constant(number.low >= bound));
        }
        let unit = number.unit();
        let total: i128 = number.terms.iter().map(|term| term.1 / unit).sum();
        let needed = Integer::div_ceil(&(bound - number.constant), &unit);
        let (direct, spare) = (2 * needed <= total + 1, total + 1 - needed);
        let limit = needed.min(spare);
        if total > 2 * number.terms.len() as i128 || (limit > 2 && total * limit > MAX_TOTALIZER) {
            return None;
        }
        let copies = |&(lit, weight): &(Lit, i128)| {
            std::iter::repeat_n(lit.signed(direct), (weight / unit) as usize)
        };
        let lits: Vec<Lit> = number.terms.iter().flat_map(copies).collect();
        let enough = match limit {
            ..=0 => Lit::TRUE,
            1 => self.any(lits),
            2 => !self.at_most_one(lits),
            _ => self.totalize(&lits, limit as usize)[limit as usize - 1],
        };
        Some(enough.signed(direct))
    }

    /// For each value that both can have, and one more, whether each reaches it; if both are counts
    /// that hardly overlap. Each has a totalizer of its own then, which other comparisons share.
    fn side_by_side(&mut self, a: &Number, b: &Number, gap: &Number) -> Option<Vec<(Lit, Lit)>> {
        let is_count = |number: &Number| {
            let count = number.terms.len() as i128;
            count > 0 && count * count <= MAX_TOTALIZER && number.terms.iter().all(|t| t.1 == 1)
        };
        let apart = gap.terms.len() > a.terms.len().max(b.terms.len());
        if !(is_count(a) && is_count(b) && apart) || gap.low > 0 || gap.high < 0 {
            return None;
        }
        let values = a.constant.max(b.constant)..=a.high.min(b.high) + 1;
        let [ours, theirs] = [a, b].map(|number| {
            let lits: Vec<Lit> = number.terms.iter().map(|term| term.0).collect();
            let outputs = self.totalize(&lits, lits.len());
            values
                .clone()
                .map(|value| at_least(&outputs, (value - number.constant) as usize))
                .collect::<Vec<_>>()
        });
        Some(ours.into_iter().zip(theirs).collect())
    }

    /// The bits of both at a common width, with the sign bits inverted so that order is kept.
    fn aligned(&mut self, a: &Number, b: &Number) -> Vec<(Lit, Lit)> {
        let (low, high) = (a.low.min(b.low), a.high.max(b.high));
        let count = width(low, high);
        let mut pairs: Vec<_> = self.bits(a, count).into_iter().zip(self.bits(b, count)).collect();
        if let Some(sign) = pairs.last_mut().filter(|_| low < 0) {
            *sign = (!sign.0, !sign.1);
        }
        pairs
    }

    pub fn less(&mut self, a: &Number, b: &Number) -> Result<Lit, Stop> {
        let gap = b.minus(a)?;
        if let Some(pairs) = self.side_by_side(a, b, &gap) {
            let ways: Vec<Lit> = pairs.into_iter().map(|(x, y)| self.and(!x, y)).collect();
            return Ok(self.any(ways));
        }
        if let Some(lit) = self.unary_at_least(&gap, 1) {
            return Ok(lit);
        }
        let pairs = self.aligned(a, b).into_iter();
        Ok(pairs.fold(Lit::FALSE, |below, (x, y)| self.majority(!x, y, below)))
    }

    pub fn equal(&mut self, a: &Number, b: &Number) -> Result<Lit, Stop> {
        let gap = b.minus(a)?;
        if gap.low > 0 || gap.high < 0 {
            return Ok(Lit::FALSE);
        }
        if let Some(pairs) = self.side_by_side(a, b, &gap) {
            return Ok(self.same_count(&pairs));
        }
        if let (Some(reached), Some(passed)) =
            (self.unary_at_least(&gap, 0), self.unary_at_least(&gap, 1))
        {
            return Ok(self.and(reached, !passed));
        }
        let same: Vec<Lit> = self.aligned(a, b).into_iter().map(|(x, y)| self.iff(x, y)).collect();
        Ok(self.all(same))
    }

    /// Counts are equal if they reach the same values, and differ if they stop at no value together.
    fn same_count(&mut self, pairs: &[(Lit, Lit)]) -> Lit {
        let mut stops = Vec::new();
        for step in pairs.windows(2) {
            let both = [self.and(step[0].0, !step[1].0), self.and(step[0].1, !step[1].1)];
            stops.push(self.all(both));
        }
        let agree: Vec<Lit> = pairs.iter().map(|&(x, y)| self.iff(x, y)).collect();
        let (exact, sufficient) = (self.any(stops), self.all(agree));
        self.twin(exact, sufficient)
    }

    /// The weight of the one literal that holds, or 0 if none does; no two may. Each bit is a
    /// disjunction, and where it is set it also rules out the cases that lack it.
    pub fn one_of(&mut self, cases: &[(Lit, i128)]) -> Result<Number, Stop> {
        let weights = cases.iter().map(|case| case.1).chain([0]);
        let (low, high) = (weights.clone().min().unwrap_or(0), weights.max().unwrap_or(0));
        let bit = |place: usize| {
            let with = |value| cases.iter().filter(move |case| case.1 >> place & 1 == value);
            let [clear, set] = [0, 1].map(|value| self.any(with(value).map(|case| case.0)));
            let sufficient = self.and(set, !clear);
            self.twin(set, sufficient)
        };
        let bits: Vec<Lit> = (0..width(low, high)).map(bit).collect();
        Ok(Number::of_bits(&bits, low < 0)?.within(low, high))
    }

    /// The number if `condition` holds, else 0.
    pub fn guarded(&mut self, condition: Lit, number: &Number) -> Result<Number, Stop> {
        if condition == Lit::TRUE {
            return Ok(number.clone());
        }
        let terms = number.parts().map(|(lit, weight)| (self.and(condition, lit), weight));
        Ok(Number::weighted(terms)?.within(number.low.min(0), number.high.max(0)))
    }

    pub fn choose(&mut self, condition: Lit, a: &Number, b: &Number) -> Result<Number, Stop> {
        if condition.is_constant() {
            return Ok(if condition == Lit::TRUE { a } else { b }.clone());
        }
        match (a.value(), b.value()) {
            (Some(a), Some(b)) => return Number::weighted([(condition, a), (!condition, b)]),
            (_, Some(0)) => return self.guarded(condition, a),
            (Some(0), _) => return self.guarded(!condition, b),
            _ => {}
        }
        let (low, high) = (a.low.min(b.low), a.high.max(b.high));
        let pairs = self.bits(a, width(low, high)).into_iter().zip(self.bits(b, width(low, high)));
        let bits: Vec<Lit> = pairs.map(|(x, y)| self.ite(condition, x, y)).collect();
        Ok(Number::of_bits(&bits, low < 0)?.within(low, high))
    }

    pub fn wrapped(&mut self, number: &Number, count: u8) -> Result<Number, Stop> {
        let shift = wrap(number.low, count) - number.low;
        if wrap(number.high, count) - number.high == shift {
            return Number::sum(&[number, &Number::constant(shift)]);
        }
        Number::of_bits(&self.bits(number, count.into()), true)
    }

    /// See [`Arithmetic::apply`].
    pub fn apply(&mut self, operation: Arithmetic, a: &Number, b: &Number) -> Result<Number, Stop> {
        if let (Some(a), Some(b)) = (a.value(), b.value()) {
            return Ok(Number::constant(fit(operation.apply(a, b))?));
        }
        match operation {
            Arithmetic::Add => Number::sum(&[a, b]),
            Arithmetic::Subtract => a.minus(b),
            Arithmetic::Multiply => self.multiply(a, b),
            Arithmetic::Divide | Arithmetic::Remainder | Arithmetic::Modulo => {
                self.divide(operation, a, b)
            }
            Arithmetic::ShiftLeft | Arithmetic::ShiftRight => self.shift(operation, a, b),
        }
    }

    fn multiply(&mut self, a: &Number, b: &Number) -> Result<Number, Stop> {
        match (a.value(), b.value()) {
            (Some(factor), _) => return b.scaled(factor),
            (_, Some(factor)) => return a.scaled(factor),
            _ => {}
        }
        let (mut low, mut high) = (i128::MAX, i128::MIN);
        for (x, y) in [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)] {
            let corner = fit(x.checked_mul(y))?;
            (low, high) = (low.min(corner), high.max(corner));
        }
        let [left, right] = [a, b].map(|number| {
            let bits = self.bits(number, width(number.low, number.high));
            let sign =
                |place: usize| if number.low < 0 && place + 1 == bits.len() { -1 } else { 1 };
            let weigh = |(place, &bit): (usize, &Lit)| (bit, sign(place) << place);
            bits.iter().enumerate().map(weigh).collect::<Vec<(Lit, i128)>>()
        });
        let mut terms = Vec::new();
        for &(x, ours) in &left {
            for &(y, theirs) in &right {
                terms.push((self.and(x, y), fit(ours.checked_mul(theirs))?));
            }
        }
        Ok(Number::weighted(terms)?.within(low, high))
    }

    fn negated_if(&mut self, condition: Lit, number: &Number) -> Result<Number, Stop> {
        self.choose(condition, &number.scaled(-1)?, number)
    }

    /// Whether the number is negative, and its absolute value.
    fn magnitude(&mut self, number: &Number) -> Result<(Lit, Number), Stop> {
        let negative = self.less(number, &Number::constant(0))?;
        let absolute = self.negated_if(negative, number)?;
        Ok((negative, self.binary(&absolute, absolute.low.max(0), absolute.high)?))
    }

    /// Long division of the magnitudes. What it gives for a divisor of 0 is replaced at the end.
    fn divide(&mut self, operation: Arithmetic, a: &Number, b: &Number) -> Result<Number, Stop> {
        let zero = Number::constant(0);
        let ((a_negative, dividend), (b_negative, divisor)) =
            (self.magnitude(a)?, self.magnitude(b)?);
        let (mut quotient, mut rest) =
            (self.bits(&dividend, width(0, dividend.high)), zero.clone());
        for bit in quotient.iter_mut().rev() {
            let doubled = Number::sum(&[&rest.scaled(2)?, &Number::weighted([(*bit, 1)])?])?;
            *bit = !self.less(&doubled, &divisor)?;
            let next = self.choose(*bit, &doubled.minus(&divisor)?, &doubled)?;
            rest = self.binary(&next, 0, doubled.high.min(divisor.high - 1).max(0))?;
        }
        let by_zero = self.equal(b, &zero)?;
        let (result, fallback) = match operation {
            Arithmetic::Divide => {
                let differ = !self.iff(a_negative, b_negative);
                let signum = Number::weighted([(a_negative, 1), (self.less(&zero, a)?, -1)])?;
                (self.negated_if(differ, &Number::of_bits(&quotient, false)?)?, signum)
            }
            Arithmetic::Remainder => (self.negated_if(a_negative, &rest)?, a.clone()),
            _ => {
                let inexact = self.less(&zero, &rest)?;
                let from_above = self.and(a_negative, inexact);
                (self.choose(from_above, &divisor.minus(&rest)?, &rest)?, a.clone())
            }
        };
        self.choose(by_zero, &fallback, &result)
    }

    /// A choice among the shifts by each possible distance.
    fn shift(&mut self, operation: Arithmetic, a: &Number, b: &Number) -> Result<Number, Stop> {
        let (least, most) = (b.low.clamp(0, 62), b.high.clamp(0, 62));
        let mut result = Number::default();
        for distance in least..=most {
            let shifted = if operation == Arithmetic::ShiftLeft {
                a.scaled(1 << distance)?
            } else {
                let bits = self.bits(a, width(a.low, a.high).max(distance as usize + 1));
                Number::of_bits(&bits[distance as usize..], a.low < 0)?
            };
            let nearer = match distance == least {
                true => Lit::FALSE,
                false => self.less(b, &Number::constant(distance))?,
            };
            result = self.choose(nearer, &result, &shifted)?;
        }
        Ok(result)
    }
}
