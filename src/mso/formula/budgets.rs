//! Budgets and balances: the comparisons that are left to the tables, and get no automaton.
//!
//! A counter for `cost(S) <= 100` would multiply the states, and none decides `#S = #(V - S)`. So a
//! constraint that has such a comparison under its connectives becomes a condition on linear sums.

use rustc_hash::FxHashMap;

use super::{FormulaId, Linear, Set, Summand, Translator, VERTICES, Var};
use crate::budget::Stop;
use crate::logic::{Comparison, Expr, Node};

/// The largest size that a counter is used for, alone and in a sum. A counter also prunes the
/// guesses, which outweighs its states only while few atoms are allowed. The tests have small graphs.
const SMALL: [i128; 2] = if cfg!(test) { [2, 1] } else { [8, 2] };
/// Conditions are written out without sharing, so a deep definition could give very many sums.
const MAX_SUMS: usize = 256;

/// A Boolean combination of bounds on numbered values.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    AtMost(usize, i128),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Iff(Box<[Condition; 2]>),
}

impl Condition {
    /// Itself if `positive`, else its negation.
    pub fn signed(self, positive: bool) -> Condition {
        if positive { self } else { Condition::Not(Box::new(self)) }
    }
}

/// Conditions that must all hold, and the sums that they speak of.
#[derive(Default)]
pub(crate) struct Budgets {
    pub sums: Vec<Linear>,
    pub conditions: Vec<Condition>,
    /// Whether each formula of the current constraint has a budget under its connectives.
    known: FxHashMap<Expr, bool>,
}

impl Translator<'_> {
    /// What is left for the automaton when a formula is to have this truth.
    pub fn constraint(
        &mut self,
        formula: Expr,
        truth: bool,
        budgets: &mut Budgets,
    ) -> Result<FormulaId, Stop> {
        budgets.known.clear();
        let (mut pending, mut left) = (vec![(formula, truth)], Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((formula, truth)) = pending.pop() {
            let node = self.logic.node(formula);
            match node {
                _ if !seen.insert((formula, truth)) => {}
                _ if !self.has_budget(formula, budgets) => {
                    let formula = self.formula(formula)?;
                    left.push(self.core.signed(formula, truth));
                }
                Node::Not(inner) => pending.push((*inner, !truth)),
                Node::And(parts) | Node::Or(parts) if truth == matches!(node, Node::And(_)) => {
                    pending.extend(parts.iter().map(|&part| (part, truth)));
                }
                _ => {
                    let condition = self.condition(formula, budgets)?;
                    budgets.conditions.push(condition.signed(truth));
                }
            }
        }
        Ok(self.core.and(&left))
    }

    fn has_budget(&mut self, formula: Expr, budgets: &mut Budgets) -> bool {
        if let Some(&known) = budgets.known.get(&formula) {
            return known;
        }
        let found = match *self.logic.node(formula) {
            _ if self.traits.as_ref().is_none_or(|traits| traits.graph.is_none()) => false,
            Node::Compare(_, a, b) => self.difference(formula, a, b).is_ok_and(|sum| {
                let limit = SMALL[usize::from(sum.summands.len() > 1)];
                let is_plain = sum.summands.iter().all(|summand| summand.when.is_none());
                let is_large =
                    sum.summands.iter().any(|it| (sum.constant / it.factor).abs() > limit + 1);
                is_plain && is_large || self.formula(formula).is_err()
            }),
            ref node @ (Node::Not(_) | Node::And(_) | Node::Or(_) | Node::Iff(..)) => {
                node.operands().into_iter().any(|part| self.has_budget(part, budgets))
            }
            _ => false,
        };
        budgets.known.insert(formula, found);
        found
    }

    fn difference(&mut self, place: Expr, a: Expr, b: Expr) -> Result<Linear, Stop> {
        let difference = self.linear(a)?.plus(-1, &self.linear(b)?);
        difference.map_or_else(|| self.refuse(place, "numbers of this size"), Ok)
    }

    fn condition(&mut self, formula: Expr, budgets: &mut Budgets) -> Result<Condition, Stop> {
        let (node, next) = (self.logic.node(formula), budgets.sums.len());
        Ok(match *node {
            _ if next >= MAX_SUMS => return self.refuse(formula, "so many budgets"),
            _ if !self.has_budget(formula, budgets) => {
                let when = self.holds(formula, &[])?;
                budgets.sums.push(self.only_when(formula, when, Linear::of(1))?);
                Condition::AtMost(next, 0).signed(false)
            }
            Node::Compare(comparison, a, b) => {
                budgets.sums.push(self.difference(formula, a, b)?);
                let less = Condition::AtMost(next, -1);
                match comparison {
                    Comparison::Less => less,
                    Comparison::Equal => {
                        Condition::All(vec![less.signed(false), Condition::AtMost(next, 0)])
                    }
                }
            }
            Node::Not(inner) => self.condition(inner, budgets)?.signed(false),
            Node::Iff(a, b) => {
                Condition::Iff(Box::new([self.condition(a, budgets)?, self.condition(b, budgets)?]))
            }
            _ => {
                let all = matches!(node, Node::And(_));
                let parts = node
                    .operands()
                    .into_iter()
                    .map(|part| Ok(self.condition(part, budgets)?.signed(all)));
                Condition::All(parts.collect::<Result<_, Stop>>()?).signed(all)
            }
        })
    }

    /// A sum that is 0 unless a formula holds. A constant is then paid at the first vertex.
    pub(super) fn only_when(
        &mut self,
        place: Expr,
        when: FormulaId,
        mut sum: Linear,
    ) -> Result<Linear, Stop> {
        if when == self.core.constant(true) {
            return Ok(sum);
        }
        if sum.constant != 0 {
            let graph = self.traits.as_ref().and_then(|traits| traits.graph);
            if graph.is_none_or(|graph| graph.vertex_count() == 0) {
                return self.refuse(place, "a sum with cases on a graph without vertices");
            }
            let set = self.core.intern_set(Set::First, VERTICES);
            let factor = std::mem::take(&mut sum.constant);
            sum.summands.push(Summand { factor, weight: None, set, when: None });
        }
        for summand in &mut sum.summands {
            summand.when = Some(self.core.and(&[when, summand.when.unwrap_or(when)]));
        }
        Ok(sum)
    }

    /// Makes each summand count a set without stand-ins, under no condition; and on edges a named one.
    /// Gives the new variables with the formulas that define them.
    pub fn name_summands(&mut self, sums: &mut [Linear]) -> Vec<(Var, FormulaId)> {
        let (mut names, mut definitions) = (FxHashMap::default(), Vec::new());
        for sum in sums {
            let mut pending = std::mem::take(&mut sum.summands);
            while let Some(mut summand) = pending.pop() {
                let Summand { set, when, factor, .. } = summand;
                let sort = self.core.sort(set);
                match self.core[set] {
                    Set::All(_) | Set::Relation(_) if when.is_none() => {}
                    Set::Var(var) if when.is_none() && !self.definitions.contains_key(&var) => {}
                    Set::Not(inner) if when.is_none() => {
                        pending.push(Summand { set: inner, factor: -factor, ..summand });
                        summand.set = self.core.uniform(sort, true);
                    }
                    _ if when.is_none()
                        && sort == VERTICES
                        && !self
                            .core
                            .free_in(set)
                            .iter()
                            .any(|var| self.definitions.contains_key(var)) => {}
                    _ => {
                        let var = *names.entry((set, when)).or_insert_with(|| {
                            let var = self.core.variable(sort, false);
                            definitions.push((var, self.definition(var, summand)));
                            var
                        });
                        (summand.set, summand.when) = (self.core.var(var), None);
                    }
                }
                sum.add(summand);
            }
        }
        definitions
    }

    /// The variable is the summand's set if its condition holds, and otherwise empty.
    fn definition(&mut self, var: Var, Summand { set, when, .. }: Summand) -> FormulaId {
        let core = &mut self.core;
        let named = core.var(var);
        let definition = match when {
            None => core.equal(named, set),
            Some(when) => {
                let (whole, some) = (core.subset(set, named), core.count(named, super::Test::SOME));
                let cases = [core.and(&[when, whole]), {
                    let otherwise = core.not(when);
                    core.unless(otherwise, some)
                }];
                let parts = [core.subset(named, set), core.or(&cases)];
                core.and(&parts)
            }
        };
        self.resolve(definition)
    }
}
