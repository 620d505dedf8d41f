//! Integers in the order encoding: a gate for each value, which says that the integer reaches it.
//!
//! Sums are then monotone in what they count, so three-valued evaluation finds their exact range.

use std::collections::BTreeMap;

use super::translate::Translator;
use crate::logic::circuit::{Circuit, Lit};
use crate::logic::{Arithmetic, Comparison, Expr, Node, wrap};

/// The possible values, ascending, each with whether the integer is at least that. The first is true.
#[derive(Clone)]
pub(super) struct Number(Vec<(i128, Lit)>);

impl Number {
    fn constant(value: i128) -> Number {
        Number(vec![(value, Lit::TRUE)])
    }

    /// `value` if the gate is true, and else 0.
    fn if_true(gate: Lit, value: i128) -> Option<Number> {
        Number(vec![(0, Lit::TRUE), (1, gate)]).scaled(value)
    }

    fn at_least(&self, value: i128) -> Lit {
        self.0.get(self.0.partition_point(|step| step.0 < value)).map_or(Lit::FALSE, |step| step.1)
    }

    /// Whether the integer has this value.
    pub fn is(&self, value: i128, circuit: &mut Circuit) -> Lit {
        let above = self.0.get(self.0.partition_point(|step| step.0 <= value));
        circuit.and(self.at_least(value), !above.map_or(Lit::FALSE, |step| step.1))
    }

    fn scaled(&self, factor: i128) -> Option<Number> {
        let values = self.0.iter().map(|step| step.0.checked_mul(factor));
        let values: Vec<i128> = values.collect::<Option<_>>()?;
        let gates = self.0.iter().map(|step| step.1);
        Some(
            match factor {
                0 => Number::constant(0),
                1.. => Number(values.into_iter().zip(gates).collect()),
                _ => {
                    let at_most = [Lit::TRUE].into_iter().chain(gates.rev().map(|gate| !gate));
                    Number(values.into_iter().rev().zip(at_most).collect())
                }
            }
            .trimmed(),
        )
    }

    /// Without the values that it must pass, and those that it cannot reach.
    fn trimmed(mut self) -> Number {
        self.0.retain(|step| step.1 != Lit::FALSE);
        self.0.drain(..self.0.iter().rposition(|step| step.1 == Lit::TRUE).unwrap_or(0));
        self
    }
}

impl Translator<'_> {
    pub(super) fn compare(&mut self, comparison: Comparison, a: Expr, b: Expr) -> Option<Lit> {
        let (a, b) = (self.integer(a)?, self.integer(b)?);
        self.spend(a.0.len() + b.0.len())?;
        let mut less = |a: &Number, b: &Number| match a.0[..] {
            [(value, _)] => b.at_least(value.saturating_add(1)),
            _ => {
                let passes =
                    |&(value, gate): &(i128, Lit)| self.circuit.and(gate, !a.at_least(value));
                let ways: Vec<Lit> = b.0.iter().map(passes).collect();
                self.circuit.any(ways)
            }
        };
        if comparison == Comparison::Less {
            return Some(less(&a, &b));
        }
        let (below, above) = (less(&a, &b), less(&b, &a));
        Some(self.circuit.and(!below, !above))
    }

    pub(super) fn translate_integer(&mut self, integer: Expr) -> Option<Number> {
        let (logic, bounds) = (self.context.logic, self.context.bounds);
        match *logic.node(integer) {
            Node::Literal(value) => Some(Number::constant(value.into())),
            Node::Count(term) => self.weigh(term, |_| 1),
            Node::Weigh(table, set) => {
                let weights = &bounds.weights[table.index()];
                self.weigh(set, |atom| {
                    weights.get(atom as usize).copied().flatten().unwrap_or(0).into()
                })
            }
            Node::Sum(binder, body) => {
                let mut sum = Number::constant(0);
                for &(atom, member) in self.term(binder.domain)?.iter() {
                    self.bind(binder.var, atom)?;
                    let term = self.integer(body)?;
                    let term = self.choose(member, &term, &Number::constant(0))?;
                    sum = self.add(&sum, &term)?;
                }
                Some(sum)
            }
            Node::IfThenElse(condition, a, b) => {
                let (condition, a, b) =
                    (self.formula(condition)?, self.integer(a)?, self.integer(b)?);
                self.choose(condition, &a, &b)
            }
            Node::Wrap(width, a) => {
                let a = self.integer(a)?;
                if a.0.iter().all(|step| wrap(step.0, width) == step.0) {
                    return Some((*a).clone());
                }
                self.tabulate(&a, &Number::constant(0), |a, _| Some(wrap(a, width)))
            }
            Node::Arithmetic(operation, a, b) => {
                let (a, b) = (self.integer(a)?, self.integer(b)?);
                match (operation, &a.0[..], &b.0[..]) {
                    (Arithmetic::Add, ..) => self.add(&a, &b),
                    (Arithmetic::Subtract, ..) => self.add(&a, &b.scaled(-1)?),
                    (Arithmetic::Multiply, &[(factor, _)], _) => b.scaled(factor),
                    (Arithmetic::Multiply, _, &[(factor, _)]) => a.scaled(factor),
                    _ => self.tabulate(&a, &b, |a, b| operation.apply(a, b)),
                }
            }
            _ => None,
        }
    }

    /// The sum of the weights of a term's tuples. Earlier gates are added first.
    fn weigh(&mut self, term: Expr, weight: impl Fn(u32) -> i128) -> Option<Number> {
        let mut weights = BTreeMap::<Lit, i128>::new();
        for &(index, gate) in self.term(term)?.iter() {
            *weights.entry(gate).or_default() += weight(index);
        }
        let add = |sum, (gate, weight)| self.add(&sum, &Number::if_true(gate, weight)?);
        weights.into_iter().try_fold(Number::constant(0), add)
    }

    fn add(&mut self, a: &Number, b: &Number) -> Option<Number> {
        let (few, many) = if a.0.len() <= b.0.len() { (a, b) } else { (b, a) };
        self.spend(few.0.len() * many.0.len())?;
        let sums = few.0.iter().flat_map(|a| many.0.iter().map(|b| a.0.checked_add(b.0)));
        let mut sums: Vec<i128> = sums.collect::<Option<_>>()?;
        sums.sort_unstable();
        sums.dedup();
        self.spend(sums.len() * few.0.len())?;
        let reaches = |sum: i128| {
            let way = |&(value, gate): &(i128, Lit)| {
                self.circuit.and(gate, many.at_least(sum.saturating_sub(value)))
            };
            let ways: Vec<Lit> = few.0.iter().map(way).collect();
            (sum, self.circuit.any(ways))
        };
        Some(Number(sums.into_iter().map(reaches).collect()).trimmed())
    }

    fn choose(&mut self, condition: Lit, a: &Number, b: &Number) -> Option<Number> {
        let mut values: Vec<i128> = a.0.iter().chain(&b.0).map(|step| step.0).collect();
        values.sort_unstable();
        values.dedup();
        self.spend(values.len())?;
        let reaches = |value: i128| {
            let (a, b) = (a.at_least(value), b.at_least(value));
            let ways =
                [(condition, a), (!condition, b), (a, b)].map(|(x, y)| self.circuit.and(x, y));
            (value, self.circuit.any(ways))
        };
        Some(Number(values.into_iter().map(reaches).collect()).trimmed())
    }

    /// Any operation, value by value.
    fn tabulate(
        &mut self,
        a: &Number,
        b: &Number,
        operation: impl Fn(i128, i128) -> Option<i128>,
    ) -> Option<Number> {
        self.spend(4 * a.0.len() * b.0.len())?;
        let mut ways = BTreeMap::<i128, Vec<Lit>>::new();
        for (&(x, _), &(y, _)) in a.0.iter().flat_map(|a| b.0.iter().map(move |b| (a, b))) {
            let both = [a.is(x, &mut self.circuit), b.is(y, &mut self.circuit)];
            ways.entry(operation(x, y)?).or_default().push(self.circuit.all(both));
        }
        let (mut steps, mut reached) = (Vec::new(), Lit::FALSE);
        for (value, ways) in ways.into_iter().rev() {
            reached = self.circuit.any(ways.into_iter().chain([reached]));
            steps.push((value, reached));
        }
        steps.reverse();
        steps[0].1 = Lit::TRUE;
        Some(Number(steps).trimmed())
    }
}
