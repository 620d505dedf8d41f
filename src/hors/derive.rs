//! Learning a type of a nonterminal from one typing of its body.
//!
//! The type asks of the parameters only what one derivation uses, so it also serves many calls
//! that have not been met yet.

use rustc_hash::FxHashSet;

use super::automaton::Reading;
use super::environment::{Binding, BindingId, Environment};
use super::grammar::{Head, RuleId};
use super::scheme::{Scheme, TermId};
use super::types::{Goal, Order, Row, Set, Sets, Type, Types};

/// The types that have finite derivations so far.
pub(super) struct Derived<'a> {
    pub scheme: &'a Scheme,
    pub reading: Reading<'a>,
    pub types: Types,
    /// The most that a tree can have.
    pub all_states: Set,
    pub environment: Environment,
    /// For each binding, the earlier ones that its derivation uses.
    uses: Vec<Box<[BindingId]>>,
}

impl<'a> Derived<'a> {
    pub fn new(scheme: &'a Scheme, reading: Reading<'a>) -> Derived<'a> {
        let mut types = Types::new(Order::Subtyping);
        let all_states = types.set(reading.states().map(Type::from));
        let environment = Environment::new(scheme.rules.len());
        Derived { scheme, reading, types, all_states, environment, uses: Vec::new() }
    }

    /// The types of a nonterminal applied to some arguments.
    pub fn apply(&mut self, rule: RuleId, arguments: Row) -> Set {
        let arguments = self.types.sets(arguments);
        let fitting = self.environment.types(&self.types, rule, arguments, BindingId::END);
        self.types.results(fitting, arguments.len())
    }

    /// Adds a type with this goal, which the body has when its terms have the types `of` them.
    pub fn learn(&mut self, id: RuleId, goal: Goal, of: impl Fn(TermId) -> Set) {
        let (rule, types) = (self.scheme.rule(id), &mut self.types);
        let mut assumed = vec![Vec::new(); rule.arity];
        let (mut uses, mut seen) = (Vec::new(), FxHashSet::default());
        let mut open = vec![(rule.body, Type::from(goal))];
        while let Some((at, wanted)) = open.pop() {
            if let Some(parameter) = assumed.get_mut(at.index()) {
                parameter.push(wanted);
                continue;
            }
            if !seen.insert((at, wanted)) {
                continue;
            }
            let term = rule.term(at);
            let arguments: Sets = term.arguments.iter().map(|&argument| of(argument)).collect();
            let function = match (term.head, wanted.goal) {
                (Head::Rule(callee), _) => {
                    let used =
                        self.environment.justify(types, callee, &arguments, wanted, BindingId::END);
                    let used = used.expect("a binding gave the term its type");
                    uses.push(used);
                    self.environment.get(used).has
                }
                (Head::Variable(position), _) => {
                    let used = types.justify(of(TermId::parameter(position)), &arguments, wanted);
                    let used = used.expect("a type of the parameter gave the term its type");
                    let first = Sets::from_slice(&types.sets(used.premises)[..arguments.len()]);
                    let premises = types.join(&first, wanted.premises);
                    assumed[position as usize].push(Type { premises, ..wanted });
                    used
                }
                (Head::Terminal(label), Goal::State(state)) => {
                    let accepted = |position, state| types.has(arguments[position], state);
                    let reasons = self.reading.reasons(state, label, &accepted).into_iter();
                    open.extend(
                        reasons.map(|(child, state)| (term.arguments[child], state.into())),
                    );
                    continue;
                }
                (Head::Case(_), _) => {
                    let number = types.number(arguments[0]).expect("a branch was taken");
                    open.push((term.arguments[0], Goal::Number(number as u32).into()));
                    open.push((term.arguments[number + 1], wanted));
                    continue;
                }
                (Head::Terminal(_) | Head::Number(_), _) => continue,
            };
            for (&argument, &premise) in term.arguments.iter().zip(types.sets(function.premises)) {
                open.extend(types.members(premise).iter().map(|&each| (argument, each)));
            }
        }
        let premises: Sets = assumed.into_iter().map(|members| types.set(members)).collect();
        let has = Type { goal, premises: types.row(&premises) };
        self.environment.add(types, Binding { rule: id, has });
        self.uses.push(uses.into());
    }

    /// The bindings that the derivation of `last` rests on, each after those that it uses.
    pub fn support(&self, last: BindingId) -> Vec<Binding> {
        let mut needed = vec![false; last.index() + 1];
        needed[last.index()] = true;
        for index in (0..needed.len()).rev() {
            if needed[index] {
                self.uses[index].iter().for_each(|used| needed[used.index()] = true);
            }
        }
        let bindings = self.environment.bindings().iter().zip(needed);
        bindings.filter_map(|(&binding, needed)| needed.then_some(binding)).collect()
    }
}
