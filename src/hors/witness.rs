//! The part of the tree that a run reads: a counterexample, if the run is the dual automaton's.
//!
//! The scheme is reduced with a type in hand, and the certificate says at each step which type the
//! head must have and, at a terminal, which children the run enters. With finite derivations this
//! ends, though perhaps only after a tower of exponentials, so both nodes and steps are limited.
//! The result is then replayed on the plain unfolding and put through the automaton.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Reading, State};
use super::certificate::{Certificate, Checker};
use super::environment::BindingId;
use super::grammar::{Head, RuleId, TerminalId};
use super::scheme::{Scheme, TermId};
use super::types::{Goal, Set, Sets, Type};
use super::unfold::{Frames, Thunk, Unfolding};
use crate::budget::{Budget, Stop};

/// A finite top part of the tree. The root is first, and children follow their parents.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Witness {
    pub nodes: Vec<Node>,
}

/// A node that the run reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Node {
    /// None where the witness is cut.
    pub label: Option<TerminalId>,
    /// None for a child that does not matter.
    pub children: Vec<Option<usize>>,
    /// The states that it is read in.
    pub states: Vec<State>,
}

impl Witness {
    /// Whether the run goes on beyond these nodes.
    pub fn is_cut(&self) -> bool {
        self.nodes.iter().any(|node| node.label.is_none())
    }

    /// The number of nodes whose label is known.
    pub fn size(&self) -> usize {
        self.nodes.iter().filter(|node| node.label.is_some()).count()
    }

    /// Fails unless these nodes are in the scheme's tree and, if none is cut, have a run.
    pub(super) fn replay(
        &self,
        scheme: &Scheme,
        reading: Reading,
        mut fuel: u64,
    ) -> Result<(), Stop> {
        let fault = |what: &str| Err(Stop::Fault(format!("the counterexample {what}")));
        let (mut unfolding, root) = Unfolding::new(scheme);
        let mut open = vec![(&self.nodes[0], root)];
        while let Some((node, thunk)) = open.pop() {
            let Some(label) = node.label else { continue };
            match unfolding.node(thunk, &mut fuel) {
                Some((found, children)) if found == label => {
                    let pairs = node.children.iter().zip(children);
                    open.extend(
                        pairs.filter_map(|(&child, thunk)| Some((&self.nodes[child?], thunk))),
                    );
                }
                _ => return fault("is not in the scheme's tree"),
            }
        }
        let mut accepted = FxHashSet::default();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            for &state in &node.states {
                let child = |position: usize, state| {
                    node.children[position].is_some_and(|child| accepted.contains(&(child, state)))
                };
                if node.label.is_none_or(|label| reading.accepts(state, label, &child)) {
                    accepted.insert((index, state));
                }
            }
        }
        if accepted.contains(&(0, State::INITIAL)) {
            Ok(())
        } else {
            fault("does not decide the property")
        }
    }
}

/// Reduction steps that are allowed for each node asked for, and for each term of the scheme.
const STEPS_PER_NODE: u64 = 200;
const STEPS_PER_TERM: u64 = 20;

/// Follows a checked certificate through at most `limit` nodes, nearest to the root first.
pub(super) fn witness(checker: Checker, limit: usize, budget: &Budget) -> Result<Witness, Stop> {
    let (scheme, reading) = (checker.scheme, checker.reading);
    let terms: usize = scheme.rules.iter().map(|rule| rule.terms.len()).sum();
    let fuel =
        STEPS_PER_NODE.saturating_mul(limit as u64).saturating_add(STEPS_PER_TERM * terms as u64);
    let start = checker.start().expect("the certificate has been checked");
    let mut frames = Frames::new(scheme);
    let root = frames.call(RuleId::START, start, &mut Vec::new());
    let (typings, moves) = Default::default();
    let mut guide = Guide { checker, frames, typings, moves, fuel, budget };
    let mut nodes = vec![Node { states: vec![State::INITIAL], ..Node::default() }];
    // For each node that waits, its term in each of its states: a term follows one derivation.
    let mut open = VecDeque::from([vec![root]]);
    for at in 0..limit {
        let Some(thunks) = open.pop_front() else { break };
        let found =
            thunks.into_iter().zip(&nodes[at].states).map(|(thunk, &q)| guide.node(thunk, q));
        let Some(found) = found.collect::<Result<Option<Vec<_>>, Stop>>()? else { continue };
        let label = found[0].0;
        nodes[at].label = Some(label);
        nodes[at].children = vec![None; scheme.terminals[label.index()].arity];
        for (position, state, thunk) in found.into_iter().flat_map(|(_, entered)| entered) {
            let fresh = nodes.len();
            let child = *nodes[at].children[position].get_or_insert(fresh);
            if child == fresh {
                nodes.push(Node::default());
                open.push_back(Vec::new());
            }
            if !nodes[child].states.contains(&state) {
                nodes[child].states.push(state);
                open[child - at - 1].push(thunk);
            }
        }
    }
    let witness = Witness { nodes };
    witness.replay(scheme, reading, fuel)?;
    Ok(witness)
}

/// A child that a run enters: its position, its state and its term.
type Entered = (usize, State, Thunk);

struct Guide<'a> {
    checker: Checker<'a>,
    /// Each call carries the binding whose derivation it follows.
    frames: Frames<'a, BindingId>,
    typings: FxHashMap<BindingId, Vec<Set>>,
    moves: FxHashMap<(BindingId, TermId, Type), Move>,
    fuel: u64,
    budget: &'a Budget,
}

/// Why a term has a type.
#[derive(Clone)]
enum Move {
    Call(RuleId, BindingId),
    /// The parameter at this position has this type.
    Jump(usize, Type),
    Emit(TerminalId, Vec<(usize, State)>),
    /// The number of a `_case` has this type; a branch follows, unless it never comes.
    Choose(Goal),
    Return(usize),
}

impl Guide<'_> {
    /// The label of a node and the children that the run enters, unless the fuel ends first.
    fn node(
        &mut self,
        mut thunk: Thunk,
        state: State,
    ) -> Result<Option<(TerminalId, Vec<Entered>)>, Stop> {
        let (mut stack, mut waiting) = (Vec::new(), Vec::new());
        let mut wanted = Type::from(state);
        while self.fuel > 0 {
            self.fuel -= 1;
            self.budget.poll()?;
            let below = stack.len();
            self.frames.open(thunk, &mut stack);
            (thunk, wanted) = match self.justify(self.frames.tag(thunk), thunk.term, wanted) {
                Move::Call(rule, binding) => {
                    (self.frames.call(rule, binding, &mut stack), wanted.goal.into())
                }
                Move::Jump(position, function) => (self.frames.argument(thunk, position), function),
                Move::Emit(label, reasons) => {
                    let entered = |(child, state)| (child, state, stack[stack.len() - 1 - child]);
                    return Ok(Some((label, reasons.into_iter().map(entered).collect())));
                }
                Move::Choose(Goal::Never) => break,
                Move::Choose(number) => {
                    waiting.push((below, wanted));
                    (stack.pop().expect("a `_case` has a number"), number.into())
                }
                Move::Return(number) => {
                    let (below, wanted) = waiting.pop().expect("only a `_case` evaluates a number");
                    let branch = stack[stack.len() - 1 - number];
                    stack.truncate(below);
                    (branch, wanted)
                }
            };
        }
        Ok(None)
    }

    fn justify(&mut self, binding: BindingId, at: TermId, wanted: Type) -> Move {
        let Guide { checker, typings, moves, .. } = self;
        let find = || {
            let values = typings.entry(binding).or_insert_with(|| checker.typing(binding));
            let Certificate { types, environment, .. } = &*checker.certificate;
            let term = checker.scheme.rule(environment.get(binding).rule).term(at);
            let arguments: Sets = term.arguments.iter().map(|each| values[each.index()]).collect();
            let found = match (term.head, wanted.goal) {
                (Head::Rule(rule), _) => environment
                    .justify(types, rule, &arguments, wanted, checker.horizon(binding))
                    .map(|used| Move::Call(rule, used)),
                (Head::Variable(position), _) => types
                    .justify(values[position as usize], &arguments, wanted)
                    .map(|used| Move::Jump(position as usize, used)),
                (Head::Terminal(label), Goal::State(state)) => {
                    let accepted = |position, state| types.has(arguments[position], state);
                    Some(Move::Emit(label, checker.reading.reasons(state, label, &accepted)))
                }
                (Head::Terminal(_), _) => None,
                (Head::Case(_), _) => {
                    types.members(arguments[0]).last().map(|last| Move::Choose(last.goal))
                }
                (Head::Number(number), _) => Some(Move::Return(number as usize)),
            };
            found.expect("the check has derived this type")
        };
        moves.entry((binding, at, wanted)).or_insert_with(find).clone()
    }
}
