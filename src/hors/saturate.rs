//! Saturation: the least set of intersection types that the calls of a scheme need.
//!
//! Types are added until nothing new can be derived, and only for arguments that the flow analysis
//! finds, as in Broadbent and Kobayashi's HorSat. Where HorSat lists every derivation for the largest
//! arguments, this takes each *call* (a nonterminal with the exact types of its arguments) and learns
//! from one derivation, because under alternation there are exponentially many.
//!
//! Calls are explored depth first from the start symbol, on a stack of our own. A partial application
//! is a call too, and is tried on all its demands before its types are passed on. When the types of a
//! call grow, its readers run again, the youngest first. That leaves behind calls whose arguments
//! have since gained types; nothing needs them, so from time to time all calls are forgotten and only
//! the learnt types kept. The worst case is a tower of exponentials as high as the scheme's order.

mod body;

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automaton::State;
use super::derive::Derived;
use super::flow::{Flow, Functions, PlaceId, concatenate};
use super::grammar::RuleId;
use super::labels::Labels;
use super::scheme::Scheme;
use super::sorts::SortId;
use super::types::{Row, Set};
use super::widen::Widened;
use crate::budget::{Budget, Stop};
use body::{Cursor, Function};

/// A fixpoint of up to this many calls may be read by a person, so one more round rids it of the
/// calls that were left behind.
const READABLE: usize = 300;

/// How long the first round may go on: a number of runs and learnt types, and more for each rule.
/// Each later round has twice as long as the one before.
pub(super) fn first_patience(scheme: &Scheme) -> usize {
    1000 + 4 * scheme.rules.len()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct CallId(u32);

/// A nonterminal applied to all or some of its arguments.
#[derive(Debug)]
pub(super) struct Call {
    pub rule: RuleId,
    pub arguments: Row,
    /// Its types so far.
    pub value: Set,
    pub partial: Option<Partial>,
    readers: SmallVec<[CallId; 4]>,
    /// Whether it has to run, for the first time or again.
    due: bool,
    running: bool,
}

/// What only a partial application has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Partial {
    sort: SortId,
    place: PlaceId,
    /// How many of the place's demands it has been tried on.
    tried: u32,
    /// Whether one of them showed a type that its value lacks.
    behind: bool,
}

/// A running call.
struct Frame {
    call: CallId,
    /// Where its part of `values` and of `cursors` begins.
    values: usize,
    cursors: usize,
    finished: bool,
}

/// The calls and demands that are closed under the rules, so that no other type is needed.
pub(super) struct Fixpoint {
    pub calls: Vec<Call>,
    pub flow: Flow,
}

/// Learns types until the start symbol has the initial state (`None`), or nothing is left to learn.
///
/// The first round types every argument. That is best when few trees are rejected from any state, as
/// it asks for no type that the scheme cannot use. Later rounds [`widen`](super::widen) instead.
pub(super) fn saturate(
    derived: &mut Derived,
    mut patience: usize,
    budget: &Budget,
) -> Result<Option<Fixpoint>, Stop> {
    let mut labels = Labels::new(derived.scheme, derived.reading);
    let (stats, mut widening, mut tidied) = (budget.stats(), false, false);
    stats.begin("saturating");
    loop {
        let mut round = Round::new(derived, &mut labels, widening);
        let ended = round.run(patience, budget);
        let reached = round.has_reached_goal();
        let Round { calls, flow, given_up, revised, .. } = round;
        stats.add("rounds", 1);
        stats.add("calls", calls.len() as u64);
        stats.max("types learnt", derived.environment.bindings().len() as u64);
        ended?;
        if reached {
            return Ok(None);
        } else if given_up {
            (patience, widening) = (2 * patience + 1, true);
        } else if revised && !tidied && calls.len() <= READABLE {
            tidied = true;
        } else {
            return Ok(Some(Fixpoint { calls, flow }));
        }
    }
}

/// One exploration from the start symbol.
struct Round<'a, 'b> {
    derived: &'b mut Derived<'a>,
    labels: &'b mut Labels<'a>,
    widening: bool,
    flow: Flow,
    calls: Vec<Call>,
    numbers: FxHashMap<(RuleId, Row), CallId>,
    partials: FxHashMap<PlaceId, Vec<CallId>>,
    /// The types of each application of a parameter that the flow analysis has been told of.
    applications: FxHashMap<(SortId, Set, Row), Set>,
    widened: FxHashMap<(Function, Row), Widened>,
    due: BinaryHeap<CallId>,
    frames: Vec<Frame>,
    /// The types of the terms of the running calls; none for a term that has not been needed.
    values: Vec<Option<Set>>,
    cursors: Vec<Cursor>,
    /// The runs of calls and the types learnt.
    work: usize,
    /// Whether a call has gained types after they were read, so that some calls may be left behind.
    revised: bool,
    /// No call starts any more. The running ones end with what is known, so that a fault found
    /// early reaches the start symbol however much is left to explore.
    given_up: bool,
}

/// The call that has to run before the current one can go on.
struct Wait(CallId);

impl<'a, 'b> Round<'a, 'b> {
    fn new(derived: &'b mut Derived<'a>, labels: &'b mut Labels<'a>, widening: bool) -> Self {
        Round {
            derived,
            labels,
            widening,
            flow: Flow::default(),
            calls: Vec::new(),
            numbers: FxHashMap::default(),
            partials: FxHashMap::default(),
            applications: FxHashMap::default(),
            widened: FxHashMap::default(),
            due: BinaryHeap::new(),
            frames: Vec::new(),
            values: Vec::new(),
            cursors: Vec::new(),
            work: 0,
            revised: false,
            given_up: false,
        }
    }

    /// Runs calls until none is due, the goal is reached or the round is given up.
    fn run(&mut self, patience: usize, budget: &Budget) -> Result<(), Stop> {
        let start = self.call(RuleId::START, Row::EMPTY, None);
        self.enter(start);
        while let Some(&Frame { call, finished, .. }) = self.frames.last() {
            budget.poll()?;
            self.given_up |= self.work > patience && (self.revised || !self.widening);
            if !finished {
                let partial = self.get(call).partial.is_some();
                match if partial { self.try_demands(call) } else { self.type_body() } {
                    Err(Wait(callee)) => self.enter(callee),
                    Ok(()) => self.frames.last_mut().expect("it is running").finished = true,
                }
            } else if call == start && self.has_reached_goal() {
                break;
            } else if let Some(&younger) = self.due.peek().filter(|&&next| next > call) {
                self.due.pop();
                if self.must_run(younger) {
                    self.enter(younger);
                }
            } else {
                self.frames.pop();
                budget.stats().advance(1);
                self.get(call).running = false;
                if self.must_run(call) {
                    self.enter(call);
                }
            }
        }
        Ok(())
    }

    fn has_reached_goal(&self) -> bool {
        self.derived.types.has(self.calls[0].value, State::INITIAL)
    }

    fn get(&mut self, id: CallId) -> &mut Call {
        &mut self.calls[id.0 as usize]
    }

    fn must_run(&self, id: CallId) -> bool {
        let call = &self.calls[id.0 as usize];
        call.due && !call.running && !self.given_up
    }

    /// The number of a call; `function` is its sort if it is partial.
    fn call(&mut self, rule: RuleId, arguments: Row, function: Option<SortId>) -> CallId {
        *self.numbers.entry((rule, arguments)).or_insert_with(|| {
            let id = CallId(self.calls.len() as u32);
            let value = self.derived.apply(rule, arguments);
            let partial = function.map(|sort| {
                let place = self
                    .flow
                    .place(Functions::Partial(rule, self.derived.types.sets(arguments).len()));
                self.partials.entry(place).or_default().push(id);
                Partial { sort, place, tried: 0, behind: false }
            });
            let readers = SmallVec::new();
            self.calls.push(Call {
                rule,
                arguments,
                value,
                partial,
                readers,
                due: true,
                running: false,
            });
            id
        })
    }

    /// The types of `callee`, which `reader` is to hear of if they grow.
    fn read(&mut self, reader: CallId, callee: CallId) -> Result<Set, Wait> {
        if self.must_run(callee) {
            return Err(Wait(callee));
        }
        let call = self.get(callee);
        if call.readers.last() != Some(&reader) {
            call.readers.push(reader);
        }
        Ok(call.value)
    }

    fn enter(&mut self, id: CallId) {
        let (values, cursors) = (self.values.len(), self.cursors.len());
        let Derived { scheme, types, all_states, .. } = &*self.derived;
        let call = &mut self.calls[id.0 as usize];
        (call.due, call.running) = (false, true);
        let rule = scheme.rule(call.rule);
        let finished = call.partial.is_none() && call.value == *all_states;
        if call.partial.is_none() && !finished {
            self.values.extend(types.sets(call.arguments).iter().copied().map(Some));
            self.values.resize(values + rule.terms.len(), None);
            if rule.body.index() >= rule.arity {
                self.cursors.push(Cursor::at(rule.body));
            }
        }
        self.frames.push(Frame { call: id, values, cursors, finished });
        self.work += 1;
    }

    fn wake(&mut self, id: CallId) {
        let call = self.get(id);
        if !std::mem::replace(&mut call.due, true) && !call.running {
            self.due.push(id);
        }
    }

    /// Gives a call its new types, and wakes those that have read the old ones.
    fn revise(&mut self, id: CallId, value: Set) {
        if value == self.get(id).value {
            return;
        }
        self.get(id).value = value;
        let readers = std::mem::take(&mut self.get(id).readers);
        self.revised |= !readers.is_empty();
        for reader in readers {
            self.wake(reader);
            // A body reads again when it runs again; a partial application tries a demand only once.
            if let Some(partial) = &mut self.get(reader).partial {
                partial.behind = true;
                self.get(id).readers.push(reader);
            }
        }
    }

    /// Wakes the partial applications that have new demands.
    fn spread(&mut self) {
        while let Some(place) = self.flow.grown.pop() {
            for index in 0..self.partials.get(&place).map_or(0, Vec::len) {
                self.wake(self.partials[&place][index]);
            }
        }
    }

    /// Runs a partial application: completes it with each demand that it has not yet met.
    fn try_demands(&mut self, id: CallId) -> Result<(), Wait> {
        let &mut Call { rule, arguments, value, partial, .. } = self.get(id);
        let mut partial = partial.expect("the call is partial");
        while let Some(&demand) = self.flow.demands(partial.place).get(partial.tried as usize) {
            let all = concatenate(&mut self.derived.types, arguments, demand);
            let callee = self.call(rule, all, None);
            let result = self.read(id, callee)?;
            if !partial.behind && result != Set::EMPTY {
                let types = &self.derived.types;
                let known = |&wanted| types.justify(value, types.sets(demand), wanted).is_some();
                partial.behind = !types.members(result).iter().all(known);
            }
            partial.tried += 1;
            self.get(id).partial = Some(partial);
        }
        if partial.behind {
            self.get(id).partial = Some(Partial { behind: false, ..partial });
            let value = self.derived.apply(rule, arguments);
            self.revise(id, value);
        }
        let value = self.get(id).value;
        let typed = self.flow.place(Functions::Typed(partial.sort, value));
        self.flow.link(&mut self.derived.types, partial.place, Row::EMPTY, typed);
        self.spread();
        Ok(())
    }
}
