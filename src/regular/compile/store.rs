//! Operations on automata that are done once, whatever the tracks are called.
//!
//! A definition that is used ten times gives ten formulas that differ only in their variables. So an
//! automaton is kept with its tracks renamed to 0, 1, 2 and with a rejecting initial state. Minimal
//! automata are canonical, so equal ones are found by hashing, and the result of an operation is
//! looked up by its operands and by how their tracks interleave. MONA shares equal *formulas* in
//! this way; sharing automata also catches formulas that only mean the same.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::automata::symbolic::{Connective, Dfa, Track};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};
use crate::mso::formula::Test;

/// The transitions that are kept for later use before all are forgotten.
const MAX_KEPT: usize = 1 << 23;

/// A projection is cheap if its sets have this many members for each transition of its operand,
/// and [`CHEAP_ANYWAY`] more.
const CHEAP_FACTOR: usize = 32;
const CHEAP_ANYWAY: usize = 50_000;

/// A kept automaton on particular tracks, or its complement.
#[derive(Clone, Debug)]
pub(super) struct Handle {
    number: u64,
    dfa: Rc<Dfa>,
    negated: bool,
    /// What the kept automaton's tracks stand for, ascending.
    pub tracks: Rc<[Track]>,
}

/// What to make of a set, given the automaton that accepts where the root is a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Observer {
    /// Its size passes the test.
    Count(Test),
    /// The root's left child is a member, or with `true` its right child.
    Child(bool),
    /// Some node below the root is a member.
    Below,
}

#[derive(PartialEq, Eq, Hash)]
enum Operation {
    /// The operands, and for each track of the result which of them have it.
    Product(Connective, [(u64, bool); 2], Vec<[bool; 2]>),
    /// Whether each track is hidden.
    Project((u64, bool), Vec<bool>),
    Observe((u64, bool), Observer),
}

pub(super) struct Store<'a> {
    pub shape: Shape,
    pub budget: &'a Budget,
    numbers: FxHashMap<Rc<Dfa>, u64>,
    /// The tracks of a result are positions among those of the operation.
    results: FxHashMap<Operation, Handle>,
    made: u64,
    kept: usize,
    largest: usize,
}

impl std::ops::Not for Handle {
    type Output = Handle;

    fn not(self) -> Handle {
        Handle { negated: !self.negated, ..self }
    }
}

impl Handle {
    /// The verdict, if it is the same on every input.
    pub fn verdict(&self) -> Option<bool> {
        self.dfa.verdict().map(|verdict| verdict != self.negated)
    }

    /// The automaton on its true tracks.
    pub fn automaton(&self) -> Dfa {
        self.on(&self.tracks)
    }

    /// The number of transitions.
    pub fn size(&self) -> usize {
        self.dfa.size()
    }

    fn on(&self, tracks: &[Track]) -> Dfa {
        let dfa = Dfa::clone(&self.dfa).rename(|track| tracks[track as usize]);
        if self.negated { dfa.complement() } else { dfa }
    }

    fn key(&self) -> (u64, bool) {
        (self.number, self.negated)
    }
}

impl<'a> Store<'a> {
    pub fn new(shape: Shape, budget: &'a Budget) -> Self {
        Store {
            shape,
            budget,
            numbers: FxHashMap::default(),
            results: FxHashMap::default(),
            made: 0,
            kept: 0,
            largest: 0,
        }
    }

    /// The handle of a minimal automaton.
    pub fn keep(&mut self, dfa: Dfa) -> Handle {
        let (tracks, negated) = (dfa.tracks(), dfa.is_accepting(0));
        let mut ranks = vec![0; tracks.last().map_or(0, |&last| last as usize + 1)];
        (0..).zip(&tracks).for_each(|(rank, &track)| ranks[track as usize] = rank);
        let dfa = if negated { dfa.complement() } else { dfa };
        let dfa = Rc::new(dfa.rename(|track| ranks[track as usize]));
        if self.kept > MAX_KEPT {
            (self.numbers, self.results, self.kept) = Default::default();
        }
        self.largest = self.largest.max(dfa.states());
        let entry = self.numbers.entry(dfa);
        let dfa = entry.key().clone();
        let number = *entry.or_insert_with(|| {
            self.kept += dfa.size();
            self.made += 1;
            self.made
        });
        Handle { number, dfa, negated, tracks: tracks.into() }
    }

    pub fn constant(&mut self, verdict: bool) -> Handle {
        self.keep(Dfa::constant(self.shape, verdict))
    }

    /// The automaton that accepts where the root lies in the track.
    pub fn track(&mut self, track: Track) -> Handle {
        Handle { tracks: [track].into(), ..self.keep(Dfa::track(self.shape, 0)) }
    }

    pub fn and(&mut self, a: &Handle, b: &Handle) -> Result<Handle, Stop> {
        match (a.verdict(), b.verdict()) {
            (Some(false), _) | (_, Some(true)) => Ok(a.clone()),
            (Some(true), _) | (_, Some(false)) => Ok(b.clone()),
            _ => self.product(Connective::And, [a, b]),
        }
    }

    pub fn iff(&mut self, a: &Handle, b: &Handle) -> Result<Handle, Stop> {
        self.product(Connective::Iff, [a, b])
    }

    pub fn project(&mut self, body: &Handle, hidden: &[Track]) -> Result<Handle, Stop> {
        self.project_by(body, hidden, |dfa, hidden, budget| dfa.project(hidden, budget))
    }

    /// The projection, unless it takes much more work than its operand's size.
    pub fn project_if_cheap(
        &mut self,
        body: &Handle,
        hidden: &[Track],
    ) -> Result<Option<Handle>, Stop> {
        let effort = CHEAP_FACTOR * body.size() + CHEAP_ANYWAY;
        let result = self.project_by(body, hidden, |dfa, hidden, budget| {
            dfa.project_within(hidden, effort, budget)?.ok_or(Stop::Limit(String::new()))
        });
        if let Err(Stop::Limit(_)) = result { Ok(None) } else { result.map(Some) }
    }

    fn project_by(
        &mut self,
        body: &Handle,
        hidden: &[Track],
        project: impl FnOnce(&Dfa, &dyn Fn(Track) -> bool, &Budget) -> Result<Dfa, Stop>,
    ) -> Result<Handle, Stop> {
        let hidden: Vec<bool> = body.tracks.iter().map(|track| hidden.contains(track)).collect();
        if !hidden.contains(&true) {
            return Ok(body.clone());
        }
        self.once(Operation::Project(body.key(), hidden.clone()), &body.tracks, |budget| {
            let complement = body.negated.then(|| Dfa::clone(&body.dfa).complement());
            project(
                complement.as_ref().unwrap_or(&body.dfa),
                &|track| hidden[track as usize],
                budget,
            )
        })
    }

    pub fn observe(&mut self, member: &Handle, observer: Observer) -> Result<Handle, Stop> {
        // Beside a counter, a state has the verdict in bit 0 and what the parent needs in bit 1.
        let step = |left: u32, right: u32, accepts: bool| {
            let member = u32::from(accepts != member.negated);
            match observer {
                Observer::Count(test) => test.add(test.add(left, right), member),
                Observer::Child(is_right) => member << 1 | if is_right { right } else { left } >> 1,
                Observer::Below => (member << 1) | (((left | right) >> 1) * 3),
            }
        };
        let accepts = |state| match observer {
            Observer::Count(test) => test.passes(state),
            _ => state & 1 == 1,
        };
        let sink = match observer {
            Observer::Count(Test::AtLeast(bound)) => Some(bound),
            Observer::Count(Test::Exactly(bound)) => Some(bound + 1),
            Observer::Below => Some(3),
            _ => None,
        };
        self.once(Operation::Observe(member.key(), observer), &member.tracks, |budget| {
            member.dfa.observe(step, accepts, sink, budget)
        })
    }

    fn product(&mut self, connective: Connective, sides: [&Handle; 2]) -> Result<Handle, Stop> {
        let mut tracks = [&sides[0].tracks[..], &sides[1].tracks].concat();
        tracks.sort();
        tracks.dedup();
        let owners: Vec<[bool; 2]> = tracks
            .iter()
            .map(|track| sides.map(|side| side.tracks.binary_search(track).is_ok()))
            .collect();
        self.once(
            Operation::Product(connective, sides.map(Handle::key), owners),
            &tracks,
            |budget| {
                let rank = |track: &Track| tracks.partition_point(|other| other < track) as Track;
                let [a, b] =
                    sides.map(|side| side.on(&side.tracks.iter().map(rank).collect::<Vec<_>>()));
                a.product(connective, &b, budget)
            },
        )
    }

    /// The result of an operation whose track `i` stands for `tracks[i]`.
    fn once(
        &mut self,
        operation: Operation,
        tracks: &[Track],
        work: impl FnOnce(&Budget) -> Result<Dfa, Stop>,
    ) -> Result<Handle, Stop> {
        self.budget.poll()?;
        let result = match self.results.get(&operation) {
            Some(known) => known.clone(),
            None => {
                let result = self.keep(work(self.budget)?);
                self.budget.stats().advance(1);
                self.results.insert(operation, result.clone());
                result
            }
        };
        Ok(Handle {
            tracks: result.tracks.iter().map(|&rank| tracks[rank as usize]).collect(),
            ..result
        })
    }
}

impl Drop for Store<'_> {
    fn drop(&mut self) {
        self.budget.stats().add("automata", self.made);
        self.budget.stats().max("states of the largest automaton", self.largest as u64);
    }
}
