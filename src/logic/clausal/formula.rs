//! First-order formulas in negation normal form, simplified as they are built.

use rustc_hash::FxHashMap;

use super::terms::Ranges;
use super::{Literal, TermId, Terms};

/// A formula. `true` stands for "all" in both kinds of compound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Formula {
    Literal(Literal),
    /// A conjunction, or a disjunction.
    Connective(bool, Vec<Formula>),
    /// A universal or an existential quantifier. No range is empty.
    Quantifier(bool, Ranges, Box<Formula>),
}

impl std::ops::Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        match self {
            Formula::Literal(literal) => Formula::Literal(!literal),
            Formula::Connective(all, parts) => {
                Formula::Connective(!all, parts.into_iter().map(Formula::not).collect())
            }
            Formula::Quantifier(all, ranges, body) => {
                Formula::Quantifier(!all, ranges, Box::new(!*body))
            }
        }
    }
}

impl Formula {
    pub fn constant(truth: bool) -> Formula {
        Formula::Connective(truth, Vec::new())
    }

    /// The conjunction (`all`) or the disjunction.
    pub fn connect(all: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Formula::Connective(same, inner) if same == all => flat.extend(inner),
                Formula::Connective(_, ref inner) if inner.is_empty() => return part,
                _ => flat.push(part),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Formula::Connective(all, flat) }
    }

    pub fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::connect(true, parts)
    }

    pub fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::connect(false, parts)
    }

    /// Appends the terms that its literals speak of.
    pub fn collect_terms(&self, terms: &mut Vec<TermId>) {
        match self {
            Formula::Literal(literal) => terms.extend(literal.terms()),
            Formula::Connective(_, parts) => {
                parts.iter().for_each(|part| part.collect_terms(terms))
            }
            Formula::Quantifier(.., body) => body.collect_terms(terms),
        }
    }
}

impl Terms {
    /// The formula of one literal.
    pub(super) fn literal(&self, literal: Literal) -> Formula {
        self.judge(literal, &[]).map_or_else(Formula::constant, Formula::Literal)
    }

    /// The terms within a formula.
    pub(super) fn within_formula(&self, formula: &Formula) -> Vec<TermId> {
        let mut sides = Vec::new();
        formula.collect_terms(&mut sides);
        self.within(sides)
    }

    /// The existential quantifier. A variable that the body equates with a term is replaced by it
    /// (the one-point rule), which is how a join with a function becomes an application.
    pub(super) fn exists(&mut self, mut ranges: Ranges, body: Formula) -> Formula {
        let (mut pending, mut parts) = (vec![body], Vec::new());
        while let Some(part) = pending.pop() {
            match part {
                Formula::Connective(true, inner) => pending.extend(inner.into_iter().rev()),
                Formula::Quantifier(false, more, inner)
                    if more.iter().all(|new| ranges.iter().all(|old| old.0 != new.0)) =>
                {
                    ranges.extend(more);
                    pending.push(*inner);
                }
                Formula::Literal(Literal::In(term, values))
                    if let Some(range) = ranges.iter_mut().find(|range| range.0 == term) =>
                {
                    range.1 &= values;
                }
                _ => parts.push(part),
            }
        }
        if ranges.iter().any(|range| range.1 == 0) {
            return Formula::constant(false);
        }
        let solved = parts.iter().find_map(|part| match part {
            Formula::Literal(literal) => self.solve(*literal, &ranges),
            _ => None,
        });
        if let Some((at, term)) = solved {
            let (variable, range) = ranges.remove(at);
            let mut done = FxHashMap::from_iter([(variable, term)]);
            let body = self.substitute(Formula::and(parts), &mut done);
            let within = self.literal(Literal::In(term, range));
            return self.exists(ranges, Formula::and([within, body]));
        }
        let is_bound = |part: &Formula| {
            let within = self.within_formula(part);
            ranges.iter().any(|range| within.contains(&range.0))
        };
        let (inside, mut outside): (Vec<_>, Vec<_>) = parts.into_iter().partition(is_bound);
        let body = Formula::and(inside);
        let within = self.within_formula(&body);
        ranges.retain(|range| within.contains(&range.0));
        outside.push(match ranges.is_empty() {
            true => body,
            false => Formula::Quantifier(false, ranges, Box::new(body)),
        });
        Formula::and(outside)
    }

    /// The formula with the replacements made that `done` is seeded with.
    pub(super) fn substitute(
        &mut self,
        formula: Formula,
        done: &mut FxHashMap<TermId, TermId>,
    ) -> Formula {
        match formula {
            Formula::Literal(literal) => {
                let literal = literal.map(|side| self.replace(side, done));
                self.literal(literal)
            }
            Formula::Connective(all, parts) => {
                Formula::connect(all, parts.into_iter().map(|part| self.substitute(part, done)))
            }
            Formula::Quantifier(all, ranges, body) => {
                Formula::Quantifier(all, ranges, Box::new(self.substitute(*body, done)))
            }
        }
    }
}
