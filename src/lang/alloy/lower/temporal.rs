//! Temporal operators on a lasso.
//!
//! This is the linear encoding of Biere, Heljanko, Junttila, Latvala and Schuppan ("Linear encodings
//! of bounded LTL model checking", 2006). A formula with past operators nested `d` deep can tell the
//! first `d + 1` laps of the loop apart and no more, so its [`Value`] has that many laps, each with
//! an entry for every state; the last lap stands for all later ones. Entries of later laps that lie
//! before the loop mean nothing and are never used.

use super::{Built, Lowering, Options, Origin, Value, integers, union};
use crate::logic::{Bound, Expr, Kind, Logic, Node, Tense, TupleSet};

/// The entry for a position, counted through all laps.
pub(super) fn at(value: &Value, position: usize, Options { states, .. }: Options) -> Expr {
    let states = states as usize;
    match value.get(position) {
        Some(&entry) => entry,
        None if value.len() == 1 => value[0],
        None => value[value.len() - states + position % states],
    }
}

/// The value without laps that repeat the one before; a single entry if it never changes.
pub(super) fn compact(mut value: Value, Options { states, .. }: Options) -> Value {
    let states = states as usize;
    while let Some(start) = value.len().checked_sub(2 * states)
        && value[start..start + states] == value[start + states..]
    {
        value.truncate(start + states);
    }
    if value.iter().all(|&entry| entry == value[0]) {
        value.truncate(1);
    }
    value
}

/// The conjunction (`all`) or the disjunction.
fn connect(logic: &mut Logic, all: bool, parts: impl AsRef<[Expr]>) -> Expr {
    if all { logic.and(parts) } else { logic.or(parts) }
}

/// `goal or (guard and rest)`, the step of `until` and `since`; with `dual`, that of `releases` and
/// `triggered`.
fn step(logic: &mut Logic, dual: bool, guard: Expr, goal: Expr, rest: Expr) -> Expr {
    let onward = connect(logic, !dual, [guard, rest]);
    connect(logic, dual, [goal, onward])
}

impl Lowering<'_> {
    fn states(&self) -> usize {
        self.options.states as usize
    }

    fn laps(&self, values: &[&Value]) -> usize {
        values.iter().map(|value| value.len() / self.states()).max().unwrap_or(0).max(1)
    }

    /// The entries of one lap.
    fn lap(&self, value: &Value, lap: usize) -> Value {
        (0..self.states())
            .map(|state| at(value, lap * self.states() + state, self.options))
            .collect()
    }

    pub(super) fn declare_lasso(&mut self) {
        let states = self.options.states;
        if states == 1 {
            return self.loops_to.push(self.logic.constant(true));
        }
        let sort = self.logic.add_sort("state");
        self.bounds.sizes.push(states);
        let bound = Bound { upper: Some(TupleSet::of_atoms(0..states)), ..Bound::free(1) };
        let relation = self.add_relation("loop".into(), sort, bound);
        let back = self.logic.relation(relation);
        for state in 0..states {
            let state = self.constant(format!("state {state}"), sort, TupleSet::of_atoms([state]));
            self.loops_to.push(self.logic.make(Node::Subset(state, back)));
        }
        self.back = Some(relation);
        self.constraints.push((Origin::Structure, self.logic.make(Node::One(back))));
    }

    /// Of one lap's entries, that for the state where the loop starts.
    fn at_loop(&mut self, lap: &[Expr]) -> Expr {
        let (logic, cases) = (&mut self.logic, self.loops_to.iter().zip(lap));
        if lap.iter().all(|&entry| entry == lap[0]) {
            return lap[0];
        } else if *logic.kind(lap[0]) == Kind::Formula {
            let cases: Vec<Expr> = cases.map(|(&here, &entry)| logic.and([here, entry])).collect();
            return logic.or(cases);
        }
        cases
            .skip(1)
            .fold(lap[0], |rest, (&here, &entry)| integers::choose(logic, here, entry, rest))
    }

    /// The value one state later.
    pub(super) fn next(&mut self, value: &Value) -> Value {
        if self.timeline.is_some() {
            return smallvec::smallvec![self.later(value[0])];
        }
        let mut later = Value::new();
        for lap in 0..self.laps(&[value]) {
            later.extend_from_slice(&self.lap(value, lap)[1..]);
            later.push(self.at_loop(&self.lap(value, lap + 1)));
        }
        compact(later, self.options)
    }

    /// That a formula holds in every state of the trace.
    pub(super) fn throughout(&mut self, formula: &Value) -> Expr {
        if self.timeline.is_none() && self.laps(&[formula]) == 1 {
            self.logic.and(formula)
        } else {
            self.henceforth(formula, true)[0]
        }
    }

    /// The atoms that a set has in any state.
    pub(super) fn ever(&mut self, set: &Value) -> Expr {
        if self.timeline.is_some() && self.changes(set) {
            return self.envelope(set);
        }
        union(&mut self.logic, set.to_vec())
    }

    /// `always` (`all`) or `eventually`.
    pub(super) fn henceforth(&mut self, formula: &Value, all: bool) -> Value {
        if self.timeline.is_some() {
            let unguarded = self.logic.constant(!all);
            return self.stand_in(Tense::Until, unguarded, formula[0], all);
        } else if formula.len() == 1 {
            return formula.clone();
        }
        let (states, laps) = (self.states(), self.laps(&[formula]));
        let mut result = formula.clone();
        // What the whole loop adds in the laps to come.
        let mut to_come = self.over_loop(&self.lap(formula, laps), all);
        for lap in (0..laps).rev() {
            let entries = self.lap(formula, lap);
            for state in 0..states {
                let sees_all = state == 0 && lap + 1 == laps;
                let parts = entries[state..].iter().chain((!sees_all).then_some(&to_come));
                result[lap * states + state] =
                    connect(&mut self.logic, all, parts.copied().collect::<Value>());
            }
            let this_lap = self.over_loop(&entries, all);
            to_come = connect(&mut self.logic, all, [this_lap, to_come]);
        }
        compact(result, self.options)
    }

    /// That `all` entries of a lap that lie on the loop hold, or else that one does.
    fn over_loop(&mut self, lap: &[Expr], all: bool) -> Expr {
        let logic = &mut self.logic;
        let parts = lap.iter().enumerate().map(|(state, &entry)| {
            // A state is on the loop unless the loop starts later.
            let off_loop = logic.or(&self.loops_to[state + 1..]);
            let guard = logic.signed(off_loop, all);
            connect(logic, !all, [guard, entry])
        });
        let parts: Vec<Expr> = parts.collect();
        // As a negation it stays one shared operand, and is not copied into each that uses it.
        let negated: Vec<Expr> = parts.into_iter().map(|part| logic.not(part)).collect();
        let opposite = connect(logic, !all, negated);
        logic.not(opposite)
    }

    /// `guard until goal`, or with `dual`, `guard releases goal`.
    pub(super) fn until(&mut self, guard: &Value, goal: &Value, dual: bool) -> Value {
        if self.timeline.is_some() {
            return self.stand_in(Tense::Until, guard[0], goal[0], dual);
        }
        let laps = self.laps(&[guard, goal]);
        let mut result = Value::new();
        // One extra lap, after which the goal is given up, settles what the last lap loops into.
        let mut rest = self.logic.constant(dual);
        for lap in (0..=laps).rev() {
            let (guards, mut entries) = (self.lap(guard, lap), self.lap(goal, lap));
            for (&guard, entry) in guards.iter().zip(&mut entries).rev() {
                rest = step(&mut self.logic, dual, guard, *entry, rest);
                *entry = rest;
            }
            rest = self.at_loop(&entries);
            if lap < laps {
                result.insert_from_slice(0, &entries);
            }
        }
        compact(result, self.options)
    }

    /// The entry before a position, given those up to it; `initial` before the first.
    fn previous(&mut self, value: &Value, position: usize, initial: bool) -> Expr {
        let (states, options) = (self.states(), self.options);
        let state = position % states;
        if position == 0 {
            return self.logic.constant(initial);
        }
        let plain = at(value, position - 1, options);
        if position < states || state == 0 {
            return plain;
        }
        let end_of_last_lap = at(value, position - state - 1, options);
        self.logic.make(Node::IfThenElse(self.loops_to[state], end_of_last_lap, plain))
    }

    pub(super) fn before(&mut self, formula: &Value) -> Value {
        if self.timeline.is_some() {
            let unguarded = self.logic.constant(true);
            return self.stand_in(Tense::Previous, unguarded, formula[0], false);
        }
        let positions = 0..(self.laps(&[formula]) + 1) * self.states();
        let earlier = positions.map(|position| self.previous(formula, position, false)).collect();
        compact(earlier, self.options)
    }

    /// `guard since goal`, or with `dual`, `guard triggered goal`.
    pub(super) fn since(&mut self, guard: &Value, goal: &Value, dual: bool) -> Value {
        if self.timeline.is_some() {
            return self.stand_in(Tense::Since, guard[0], goal[0], dual);
        } else if guard.len() == 1 && goal.len() == 1 {
            return goal.clone();
        }
        let (mut result, options) = (Value::new(), self.options);
        for position in 0..(self.laps(&[guard, goal]) + 1) * self.states() {
            let rest = self.previous(&result, position, dual);
            let (guard, goal) = (at(guard, position, options), at(goal, position, options));
            result.push(step(&mut self.logic, dual, guard, goal, rest));
        }
        compact(result, options)
    }

    /// Leaves each trace its one shortest lasso: the loop cannot start earlier, and is no repetition.
    pub(super) fn forbid_longer_spellings(&mut self) -> Built<()> {
        let changing: Vec<_> =
            self.sigs.iter().chain(&self.fields).filter(|r| r.len() > 1).collect();
        let same = |logic: &mut Logic, a: usize, b: usize| {
            let each = changing.iter().map(|copies| {
                let (a, b) = (logic.relation(copies[a]), logic.relation(copies[b]));
                logic.make(Node::Equal(a, b))
            });
            let each: Vec<Expr> = each.collect();
            logic.and(each)
        };
        let (states, logic) = (self.options.states as usize, &mut self.logic);
        for (start, &here) in self.loops_to.iter().enumerate() {
            self.budget.poll()?;
            let mut shorter =
                Vec::from_iter((start > 0).then(|| same(logic, start - 1, states - 1)));
            for period in (1..states - start).filter(|period| (states - start) % period == 0) {
                let repeats: Vec<Expr> =
                    (start + period..states).map(|s| same(logic, s - period, s)).collect();
                shorter.push(logic.and(repeats));
            }
            let shorter = logic.or(shorter);
            let needless = logic.and([here, shorter]);
            self.constraints.push((Origin::Structure, logic.not(needless)));
        }
        Ok(())
    }
}
