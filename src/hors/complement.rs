//! From a saturation that did not reach its goal to types for the opposite automaton.
//!
//! A call that has not been given a state at the fixpoint has no finite derivation of it, so the
//! opposite automaton accepts from that state if derivations may be infinite. A function's types are
//! turned round in the same way, on just the arguments that are demanded of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::certificate::{Certificate, Derivations, all_goals};
use super::derive::Derived;
use super::environment::Binding;
use super::flow::{Flow, Functions};
use super::saturate::Fixpoint;
use super::sorts::{Sort, SortId};
use super::types::{Order, Row, Set, Sets, Type, Types};
use crate::budget::{Budget, Stop};

/// An environment in which the start symbol has the initial state of the opposite automaton.
pub(super) fn complement(
    derived: Derived,
    fixpoint: Fixpoint,
    budget: &Budget,
) -> Result<Certificate, Stop> {
    let (scheme, dual) = (derived.scheme, derived.reading.opposite().dual);
    let Fixpoint { calls, flow } = fixpoint;
    let mut turning = Turning {
        derived,
        flow,
        budget,
        types: Types::new(Order::Discrete),
        turned: FxHashMap::default(),
    };
    let (mut bindings, mut seen) = (Vec::new(), FxHashSet::default());
    for call in calls.iter().filter(|call| call.partial.is_none()) {
        let rule = scheme.rule(call.rule);
        let sorts =
            rule.terms.iter().zip(&rule.needed).map(|(term, needed)| needed.then_some(term.sort));
        let types = turning.entry(sorts, call.arguments, rule.term(rule.body).sort, call.value)?;
        let new = types.into_iter().filter(|&has| seen.insert((call.rule, has)));
        bindings.extend(new.map(|has| Binding { rule: call.rule, has }));
    }
    Ok(Certificate::new(scheme, dual, Derivations::Infinite, turning.types, bindings))
}

struct Turning<'a, 'b> {
    derived: Derived<'a>,
    flow: Flow,
    budget: &'b Budget,
    /// The new types.
    types: Types,
    turned: FxHashMap<(SortId, Set), Set>,
}

impl Turning<'_, '_> {
    /// The opposite types of a function that gives `result` on `arguments`. An argument that is
    /// not needed comes without a sort, and nothing is asked of it.
    fn entry(
        &mut self,
        sorts: impl Iterator<Item = Option<SortId>>,
        arguments: Row,
        ground: SortId,
        result: Set,
    ) -> Result<Vec<Type>, Stop> {
        self.budget.poll()?;
        let goals = self.turn(ground, result)?;
        if goals == Set::EMPTY {
            return Ok(Vec::new());
        }
        let arguments = Sets::from_slice(self.derived.types.sets(arguments));
        let premises = arguments
            .iter()
            .zip(sorts)
            .map(|(&set, sort)| sort.map_or(Ok(Set::EMPTY), |sort| self.turn(sort, set)));
        let premises = premises.collect::<Result<Sets, Stop>>()?;
        let premises = self.types.row(&premises);
        Ok(self.types.members(goals).iter().map(|&goal| Type { premises, ..goal }).collect())
    }

    fn turn(&mut self, sort: SortId, value: Set) -> Result<Set, Stop> {
        if let Some(&known) = self.turned.get(&(sort, value)) {
            return Ok(known);
        }
        let Derived { scheme, reading, ref types, .. } = self.derived;
        let members: Vec<Type> = match scheme.sorts.get(sort) {
            Sort::Number if value != Set::EMPTY => types.members(value).to_vec(),
            Sort::Tree | Sort::Number => all_goals(scheme, reading, sort)
                .into_iter()
                .filter(|&goal| !types.has(value, goal))
                .collect(),
            Sort::Arrow(..) => {
                let place = self.flow.place(Functions::Typed(sort, value));
                let ground = scheme.sorts.after(sort, usize::MAX);
                let mut members = Vec::new();
                for demand in self.flow.demands(place).to_vec() {
                    let types = &mut self.derived.types;
                    let result = types.apply(value, &Sets::from_slice(types.sets(demand)));
                    let sorts = scheme.sorts.spine(sort).map(|(argument, _)| Some(argument));
                    members.extend(self.entry(sorts, demand, ground, result)?);
                }
                members
            }
        };
        let turned = self.types.set(members);
        self.turned.insert((sort, value), turned);
        Ok(turned)
    }
}
