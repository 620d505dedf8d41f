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

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automaton::State;
use super::derive::Derived;
use super::flow::{Flow, Functions, PlaceId, concatenate};
use super::grammar::{Head, RuleId};
use super::labels::{Labels, Prefix, Step};
use super::scheme::{Rule, Term, TermId};
use super::sorts::{Sort, SortId};
use super::types::{Goal, Row, Set, Sets};
use crate::budget::{Budget, Stop};

pub(super) fn knob(name: &str, default: u64) -> u64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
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

/// A term whose arguments are being typed.
#[derive(Clone, Copy)]
struct Cursor {
    term: TermId,
    next: usize,
    prefix: Prefix,
}

/// The calls and demands that are closed under the rules, so that no other type is needed.
pub(super) struct Fixpoint {
    pub calls: Vec<Call>,
    pub flow: Flow,
}

/// Learns types until the start symbol has the initial state (`None`), or nothing is left to learn.
pub(super) fn saturate(derived: &mut Derived, budget: &Budget) -> Result<Option<Fixpoint>, Stop> {
    let mut labels = Labels::new(derived.scheme, derived.reading);
    let mut patience = knob("PAT", 500) + knob("PR", 4) * derived.scheme.rules.len() as u64;
    budget.stats().begin("saturating");
    loop {
        let mut round = Round::new(derived, &mut labels, budget);
        let ended = round.run(patience);
        let Round { calls, flow, runs, .. } = round;
        budget.stats().add("rounds", 1);
        budget.stats().add("calls", calls.len() as u64);
        budget.stats().add("runs of calls", runs);
        budget.stats().max("types learnt", derived.environment.bindings().len() as u64);
        if knob("TRACE", 0) == 1 {
            eprintln!(
                "round calls {} runs {runs} types {} partials {}",
                calls.len(),
                derived.environment.bindings().len(),
                calls.iter().filter(|c| c.partial.is_some()).count()
            );
            let mut c = vec![0; derived.scheme.rules.len()];
            for call in &calls {
                c[call.rule.index()] += 1;
            }
            let mut o: Vec<_> =
                c.iter().zip(&derived.scheme.rules).map(|(c, r)| (*c, &r.name, r.arity)).collect();
            o.sort();
            o.reverse();
            eprintln!("   {:?}", &o[..o.len().min(5)]);
        }
        let ended = ended?;
        if derived.types.has(calls[0].value, State::INITIAL) {
            return Ok(None);
        } else if ended {
            return Ok(Some(Fixpoint { calls, flow }));
        }
        patience = patience * knob("GROW", 150) / 100;
    }
}

/// One exploration from the start symbol.
struct Round<'a, 'b> {
    derived: &'b mut Derived<'a>,
    labels: &'b mut Labels<'a>,
    budget: &'b Budget,
    flow: Flow,
    calls: Vec<Call>,
    numbers: FxHashMap<(RuleId, Row), CallId>,
    partials: FxHashMap<PlaceId, Vec<CallId>>,
    /// The types of each application of a parameter that the flow analysis has been told of.
    applications: FxHashMap<(SortId, Set, Row), Set>,
    due: BinaryHeap<CallId>,
    frames: Vec<Frame>,
    /// The types of the terms of the running calls; none for a term that has not been needed.
    values: Vec<Option<Set>>,
    cursors: Vec<Cursor>,
    runs: u64,
    /// How often a call has gained types after they had been read.
    revisions: u64,
    wide: bool,
}

/// The call that has to run before the current one can go on.
struct Wait(CallId);

impl<'a, 'b> Round<'a, 'b> {
    fn new(derived: &'b mut Derived<'a>, labels: &'b mut Labels<'a>, budget: &'b Budget) -> Self {
        Round {
            derived,
            labels,
            budget,
            flow: Flow::default(),
            calls: Vec::new(),
            numbers: FxHashMap::default(),
            partials: FxHashMap::default(),
            applications: FxHashMap::default(),
            due: BinaryHeap::new(),
            frames: Vec::new(),
            values: Vec::new(),
            cursors: Vec::new(),
            runs: 0,
            revisions: 0,
            wide: knob("WIDE", 0) == 1,
        }
    }

    /// Whether the round ended within `patience` revisions.
    fn run(&mut self, patience: u64) -> Result<bool, Stop> {
        let start = self.call(RuleId::START, Row::EMPTY, None);
        self.enter(start);
        while let Some(&Frame { call, finished, .. }) = self.frames.last() {
            self.budget.poll()?;
            if self.revisions > 0 && self.runs > patience {
                return Ok(false);
            }
            if !finished {
                let partial = self.get(call).partial.is_some();
                match if partial { self.try_demands(call) } else { self.type_body(call) } {
                    Err(Wait(callee)) => self.enter(callee),
                    Ok(())
                        if call == start
                            && self.derived.types.has(self.calls[0].value, State::INITIAL) =>
                    {
                        break;
                    }
                    Ok(()) => self.frames.last_mut().expect("it is running").finished = true,
                }
            } else if let Some(&younger) = self.due.peek().filter(|&&next| next > call) {
                self.due.pop();
                if self.must_run(younger) {
                    self.enter(younger);
                }
            } else {
                self.frames.pop();
                self.get(call).running = false;
                if self.must_run(call) {
                    self.enter(call);
                }
            }
        }
        Ok(true)
    }

    fn get(&mut self, id: CallId) -> &mut Call {
        &mut self.calls[id.0 as usize]
    }

    fn must_run(&self, id: CallId) -> bool {
        let call = &self.calls[id.0 as usize];
        call.due && !call.running
    }

    /// The number of a call; `function` is its sort if it is partial.
    fn call(&mut self, rule: RuleId, arguments: Row, function: Option<SortId>) -> CallId {
        *self.numbers.entry((rule, arguments)).or_insert_with(|| {
            let id = CallId(self.calls.len() as u32);
            let sets = Sets::from_slice(self.derived.types.sets(arguments));
            let value = self.derived.apply(rule, &sets);
            let partial = function.map(|sort| {
                let place = self.flow.place(Functions::Partial(rule, sets.len()));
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
        let Derived { scheme, types, reading, .. } = &*self.derived;
        let call = &mut self.calls[id.0 as usize];
        (call.due, call.running) = (false, true);
        let rule = scheme.rule(call.rule);
        let finished = call.partial.is_none()
            && scheme.sorts.get(rule.term(rule.body).sort) == Sort::Tree
            && types.members(call.value).len() == reading.automaton.states.len();
        if call.partial.is_none() && !finished {
            self.values.extend(types.sets(call.arguments).iter().copied().map(Some));
            self.values.resize(values + rule.terms.len(), None);
            if rule.body.index() >= rule.arity {
                self.cursors.push(Cursor { term: rule.body, next: 0, prefix: Prefix::default() });
            }
        }
        self.frames.push(Frame { call: id, values, cursors, finished });
        self.runs += 1;
        self.budget.stats().advance(1);
    }

    fn wake(&mut self, id: CallId) {
        let call = self.get(id);
        if !std::mem::replace(&mut call.due, true) && !call.running {
            self.due.push(id);
        }
    }

    /// Gives a call the types that the environment now has for it.
    fn refresh(&mut self, id: CallId) {
        let &mut Call { rule, arguments, value: old, .. } = self.get(id);
        let value = self.derived.apply(rule, &Sets::from_slice(self.derived.types.sets(arguments)));
        if value == old {
            return;
        }
        self.get(id).value = value;
        let readers = std::mem::take(&mut self.get(id).readers);
        self.revisions += u64::from(!readers.is_empty());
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
            self.refresh(id);
        }
        let value = self.get(id).value;
        let typed = self.typed(partial.sort, value);
        self.flow.link(&mut self.derived.types, partial.place, Row::EMPTY, typed);
        self.spread();
        Ok(())
    }

    fn typed(&mut self, sort: SortId, value: Set) -> PlaceId {
        self.flow.place(Functions::Typed(sort, if self.wide { Set::EMPTY } else { value }))
    }

    /// Runs a full application: types the terms of its body that matter, and learns from them.
    fn type_body(&mut self, id: CallId) -> Result<(), Wait> {
        let &Frame { values: base, cursors, .. } = self.frames.last().expect("it is running");
        let rule_id = self.get(id).rule;
        let rule = self.derived.scheme.rule(rule_id);
        while let Some(cursor) = self.cursors[cursors..].last_mut() {
            let (at, position) = (cursor.term, cursor.next);
            let (term, types) = (rule.term(at), &mut self.derived.types);
            let values = &self.values[base..];
            let child =
                |position: usize| values[term.arguments[position].index()].unwrap_or(Set::EMPTY);
            let complete = position == term.arguments.len();
            let step = match term.head {
                Head::Terminal(label) => {
                    self.labels.step(types, label, &mut cursor.prefix, position, child)
                }
                Head::Number(number) => Step::Done(types.set([Goal::Number(number).into()])),
                Head::Case(_) if position > 0 => match types.number(child(0)) {
                    None => Step::Done(Set::EMPTY),
                    Some(number) if position == number + 1 => Step::Read,
                    Some(number) if position > number => Step::Done(child(number + 1)),
                    Some(_) => Step::Skip,
                },
                _ if complete => {
                    let mut arguments: Sets = (0..position).map(child).collect();
                    if let Head::Rule(callee) = term.head {
                        let needed = &self.derived.scheme.rule(callee).needed;
                        arguments
                            .iter_mut()
                            .zip(needed)
                            .filter(|(_, needed)| !**needed)
                            .for_each(|(set, _)| *set = Set::EMPTY);
                    }
                    Step::Done(self.type_application(id, rule, term, base, &arguments)?)
                }
                Head::Rule(callee) if !self.derived.scheme.rule(callee).needed[position] => {
                    Step::Skip
                }
                _ => Step::Read,
            };
            if let Step::Done(value) = step {
                self.values[base + at.index()] = Some(value);
                self.cursors.pop();
                continue;
            }
            self.cursors.last_mut().expect("the term is open").next += 1;
            let argument = term.arguments[position];
            if step == Step::Read && self.values[base + argument.index()].is_none() {
                self.cursors.push(Cursor { term: argument, next: 0, prefix: Prefix::default() });
            }
        }
        self.learn(id, base);
        self.values.truncate(base);
        Ok(())
    }

    /// The types of a nonterminal or a parameter applied to arguments whose types are known.
    fn type_application(
        &mut self,
        reader: CallId,
        rule: &Rule,
        term: &Term,
        base: usize,
        arguments: &[Set],
    ) -> Result<Set, Wait> {
        let row = self.derived.types.row(arguments);
        let is_function = matches!(self.derived.scheme.sorts.get(term.sort), Sort::Arrow(..));
        let position = match term.head {
            Head::Variable(position) => position as usize,
            Head::Rule(callee) => {
                let callee = self.call(callee, row, is_function.then_some(term.sort));
                return self.read(reader, callee);
            }
            head => unreachable!("{head:?} is typed without a call"),
        };
        let (sort, function) = (rule.terms[position].sort, self.values[base + position]);
        let function = function.expect("the parameters have types");
        if let Some(&known) = self.applications.get(&(sort, function, row)) {
            return Ok(known);
        }
        let value = self.derived.types.apply(function, arguments);
        self.applications.insert((sort, function, row), value);
        let source = self.typed(sort, function);
        if is_function {
            let place = self.typed(term.sort, value);
            self.flow.link(&mut self.derived.types, source, row, place);
        } else {
            self.flow.demand(&mut self.derived.types, source, row);
        }
        self.spread();
        Ok(value)
    }

    /// Learns a type for each goal that the body has and the environment does not give the call.
    fn learn(&mut self, id: CallId, base: usize) {
        let Call { rule, arguments, value, .. } = self.calls[id.0 as usize];
        let of = |term: TermId| self.values[base + term.index()].unwrap_or(Set::EMPTY);
        let body = of(self.derived.scheme.rule(rule).body);
        if self.derived.types.entails(value, body) {
            return;
        }
        let known = self.derived.apply(rule, &Sets::from_slice(self.derived.types.sets(arguments)));
        for index in 0..self.derived.types.members(body).len() {
            let found = self.derived.types.members(body)[index];
            if !self.derived.types.has(known, found) {
                self.derived.learn(rule, found.goal, of);
            }
        }
        self.refresh(id);
    }
}
