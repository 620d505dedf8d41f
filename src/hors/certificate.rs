//! Type environments that prove a verdict, and the check that accepts them.
//!
//! The check knows nothing of saturation or flows. For each binding it gives the parameters their
//! premises, computes the types of every term of the body from the leaves up, and looks for the goal.

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Reading, State};
use super::environment::{Binding, BindingId, Environment};
use super::grammar::{Head, RuleId};
use super::scheme::{Scheme, Term};
use super::sorts::{Sort, SortId};
use super::types::{Goal, Row, Set, Sets, Type, Types};
use crate::budget::{Budget, Stop};

/// Which bindings may be used to type the body of a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Derivations {
    /// Only earlier ones. This proves that a run ends on a finite part of the tree.
    Finite,
    /// All, itself included. This proves that there is a run, which may go on for ever.
    Infinite,
}

/// Types of nonterminals that give the start symbol the initial state.
#[derive(Debug)]
pub(crate) struct Certificate {
    /// Whether a state stands for the trees that are rejected from it, and not accepted.
    pub dual: bool,
    pub derivations: Derivations,
    pub types: Types,
    pub(super) environment: Environment,
}

impl Certificate {
    pub(super) fn new(
        scheme: &Scheme,
        dual: bool,
        derivations: Derivations,
        types: Types,
        bindings: Vec<Binding>,
    ) -> Certificate {
        let mut environment = Environment::new(scheme.rules.len());
        bindings.into_iter().for_each(|binding| environment.add(&types, binding));
        Certificate { dual, derivations, types, environment }
    }

    /// The types of the nonterminals, in their order.
    pub fn bindings(&self) -> &[Binding] {
        self.environment.bindings()
    }
}

/// The typing rules, under the assumptions of a certificate.
pub(super) struct Checker<'a> {
    pub scheme: &'a Scheme,
    pub reading: Reading<'a>,
    pub certificate: &'a mut Certificate,
    /// The types of the applications that have been met.
    known: FxHashMap<(Function, Row), Set>,
}

/// All that the types of an application depend on, besides its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Function {
    Parameter(Set),
    Symbol(Head),
    /// A nonterminal, and the first binding that may not be used.
    Rule(RuleId, BindingId),
}

impl<'a> Checker<'a> {
    pub fn new(
        scheme: &'a Scheme,
        automaton: &'a Automaton,
        certificate: &'a mut Certificate,
    ) -> Self {
        let reading = Reading { automaton, dual: certificate.dual };
        Checker { scheme, reading, certificate, known: FxHashMap::default() }
    }

    /// Fails unless every binding is derived, and one gives the start symbol the initial state.
    pub fn check(&mut self, budget: &Budget) -> Result<(), Stop> {
        budget.stats().begin("checking types");
        if self.start().is_none() {
            return Err(Stop::Fault("the start symbol lacks the initial state".to_owned()));
        }
        // Neighbours that differ only in their goal share one typing, with the earliest's rights.
        let mut last = None;
        let mut body = Set::EMPTY;
        for id in (0..self.certificate.bindings().len() as u32).map(BindingId) {
            budget.poll()?;
            let Binding { rule, has } = self.certificate.environment.get(id);
            let fits =
                self.certificate.types.sets(has.premises).len() == self.scheme.rule(rule).arity;
            let shared = last.replace((rule, has.premises)) == Some((rule, has.premises));
            if fits && !(shared && self.certificate.types.has(body, has.goal)) {
                body = self.typing(id)[self.scheme.rule(rule).body.index()];
            }
            if !fits || !self.certificate.types.has(body, has.goal) {
                let name = self.scheme.name(rule);
                return Err(Stop::Fault(format!("a type of `{name}` has no derivation")));
            }
        }
        Ok(())
    }

    /// The binding that gives the start symbol the initial state.
    pub fn start(&self) -> Option<BindingId> {
        let wanted = Binding { rule: RuleId::START, has: State::INITIAL.into() };
        self.certificate
            .bindings()
            .iter()
            .position(|&each| each == wanted)
            .map(|at| BindingId(at as u32))
    }

    /// The first binding that the derivation of `id` may not use.
    pub fn horizon(&self, id: BindingId) -> BindingId {
        match self.certificate.derivations {
            Derivations::Finite => id,
            Derivations::Infinite => BindingId::END,
        }
    }

    /// The types of every term of a binding's rule.
    pub fn typing(&mut self, id: BindingId) -> Vec<Set> {
        let Binding { rule, has } = self.certificate.environment.get(id);
        let rule = self.scheme.rule(rule);
        let mut values = Vec::with_capacity(rule.terms.len());
        values.extend_from_slice(self.certificate.types.sets(has.premises));
        for term in &rule.terms[rule.arity..] {
            let arguments: Sets = term.arguments.iter().map(|each| values[each.index()]).collect();
            let function = match term.head {
                Head::Variable(position) => Function::Parameter(values[position as usize]),
                Head::Rule(rule) => Function::Rule(rule, self.horizon(id)),
                Head::Case(_) => {
                    values.push(self.case(term, &arguments));
                    continue;
                }
                head => Function::Symbol(head),
            };
            let key = (function, self.certificate.types.row(&arguments));
            let value = self.known.get(&key).copied().unwrap_or_else(|| {
                let value = self.apply(function, &arguments);
                self.known.insert(key, value);
                value
            });
            values.push(value);
        }
        values
    }

    fn apply(&mut self, function: Function, arguments: &[Set]) -> Set {
        let Certificate { types, environment, .. } = &mut *self.certificate;
        match function {
            Function::Parameter(set) => types.apply(set, arguments),
            Function::Rule(rule, end) => {
                types.results(environment.types(types, rule, arguments, end), arguments.len())
            }
            Function::Symbol(Head::Terminal(label)) => {
                let accepted = |position, state| types.has(arguments[position], state);
                let states =
                    self.reading.states().filter(|&q| self.reading.accepts(q, label, &accepted));
                let states: Vec<Type> = states.map(Type::from).collect();
                types.set(states)
            }
            Function::Symbol(Head::Number(number)) => types.set([Goal::Number(number).into()]),
            Function::Symbol(head) => unreachable!("{head:?} is no constant"),
        }
    }

    /// A `_case` has the types of the branch taken, and all types if its number never comes.
    fn case(&mut self, term: &Term, arguments: &[Set]) -> Set {
        let types = &mut self.certificate.types;
        if types.has(arguments[0], Goal::Never) {
            return types.set(all_goals(self.scheme, self.reading, term.sort));
        }
        types
            .number(arguments[0])
            .and_then(|number| arguments.get(number + 1))
            .map_or(Set::EMPTY, |&set| set)
    }
}

/// Every type of a sort that is not a function.
pub(super) fn all_goals(scheme: &Scheme, reading: Reading, sort: SortId) -> Vec<Type> {
    if scheme.sorts.get(sort) == Sort::Number {
        let numbers = scheme.numbers.iter().map(|&number| Goal::Number(number));
        numbers.chain([Goal::Never]).map(Type::from).collect()
    } else {
        reading.states().map(Type::from).collect()
    }
}
