//! A [`Propagator`] behind the callbacks of CaDiCaL's IPASIR-UP interface.
//!
//! A running solver takes clauses only on the variables that it shows. Any other clause waits: the
//! model is let through, so that the solver returns, and the caller adds the clause and goes on.

use std::collections::VecDeque;
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use pindakaas_cadical as ffi;

use crate::budget::Stop;
use crate::sat::propagator::{Assignment, Propagator};
use crate::sat::solver::Literal;

/// The solver's steps between two checks of a partial assignment. A check costs as much as some
/// tens of steps, and what it would have found a little earlier it still finds.
const INTERVAL: u32 = 16;

/// The connection to one solver, which holds the address of the state.
pub(super) struct External(NonNull<State>);

/// Its literals are ours, and those of the callbacks their negations.
#[derive(Default)]
struct State {
    /// Set only during [`External::lend`].
    propagator: Option<NonNull<dyn Propagator>>,
    observed: Assignment,
    assignment: Assignment,
    trail: Vec<Literal>,
    /// Where each decision level starts in the trail.
    levels: Vec<usize>,
    steps: u32,
    /// Clauses for the running solver, each ended by 0.
    ready: VecDeque<Literal>,
    waiting: Vec<Vec<Literal>>,
    stop: Option<Stop>,
}

impl External {
    /// # Safety
    /// The solver is live, has no propagator, and is released before the result is dropped.
    pub unsafe fn connect(solver: *mut c_void, is_eager: bool) -> External {
        let state = NonNull::from(Box::leak(Box::<State>::default()));
        let callbacks = ffi::CExternalPropagator {
            data: state.as_ptr().cast(),
            is_lazy: !is_eager,
            are_reasons_forgettable: false,
            notify_assignment,
            notify_new_decision_level,
            notify_backtrack,
            check_found_model,
            decide: no_literal,
            propagate: no_literal,
            add_reason_clause_lit: no_reason,
            has_external_clause,
            add_external_clause_lit,
        };
        // SAFETY: the caller's promise.
        unsafe { ffi::ccadical_connect_external_propagator(solver, callbacks) };
        External(state)
    }

    fn state(&mut self) -> &mut State {
        // SAFETY: the state is ours, and no callback runs while it is borrowed.
        unsafe { self.0.as_mut() }
    }

    /// Notes that the solver shows a literal, and tells whether that is new.
    pub fn observe(&mut self, literal: Literal) -> bool {
        let observed = &mut self.state().observed;
        let is_new = observed.value(literal).is_none();
        observed.set(literal, Some(true));
        is_new
    }

    /// The answer of a call during which the propagator is heard, and the clauses still to be added.
    pub fn lend(
        &mut self,
        propagator: &mut dyn Propagator,
        solve: impl FnOnce() -> Result<bool, Stop>,
    ) -> (Result<bool, Stop>, Vec<Vec<Literal>>) {
        // SAFETY: only the lifetime changes, and the pointer is taken back before that ends.
        let lent = unsafe {
            std::mem::transmute::<NonNull<dyn Propagator + '_>, NonNull<dyn Propagator>>(
                propagator.into(),
            )
        };
        self.state().propagator = Some(lent);
        let answer = solve();
        let state = self.state();
        state.propagator = None;
        let (ready, mut clauses) =
            (Vec::from_iter(state.ready.drain(..)), state.waiting.split_off(0));
        let ready = ready.split_inclusive(|&literal| literal == 0);
        clauses.extend(ready.map(|clause| clause[..clause.len() - 1].to_vec()));
        (state.stop.take().map_or(answer, Err), clauses)
    }
}

impl Drop for External {
    fn drop(&mut self) {
        // SAFETY: it came from a box, and the solver is gone.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

impl State {
    /// Asks the propagator about a model, or else about the assignment so far.
    fn check(&mut self, model: Option<&Assignment>) {
        let Some(mut propagator) = self.propagator else { return };
        if !self.ready.is_empty() || !self.waiting.is_empty() || self.stop.is_some() {
            return;
        }
        let ask = || {
            // SAFETY: it is lent for this call of the solver, and nothing else uses it meanwhile.
            let propagator = unsafe { propagator.as_mut() };
            let lessons = propagator.check(model.unwrap_or(&self.assignment), model.is_some())?;
            for clause in lessons.pending() {
                match clause.iter().all(|&literal| self.observed.value(literal).is_some()) {
                    true => self.ready.extend(clause.iter().chain(&[0])),
                    false => self.waiting.push(clause.to_vec()),
                }
            }
            lessons.clear();
            Ok(())
        };
        // A panic cannot unwind through C++.
        let panicked = |_| Err(Stop::Fault("a propagator has panicked".into()));
        self.stop = catch_unwind(AssertUnwindSafe(ask)).unwrap_or_else(panicked).err();
    }
}

/// # Safety
/// `data` is that of a live [`External`], as it is in each callback.
unsafe fn state<'a>(data: *mut c_void) -> &'a mut State {
    // SAFETY: the caller's promise; callbacks do not nest.
    unsafe { &mut *data.cast() }
}

/// # Safety
/// The pointer leads to so many literals, unless there are none.
unsafe fn literals(first: *const c_int, count: usize) -> impl Iterator<Item = Literal> {
    // SAFETY: the caller's promise.
    (0..count).map(move |at| -unsafe { *first.add(at) })
}

unsafe extern "C" fn notify_assignment(data: *mut c_void, first: *const c_int, count: usize) {
    // SAFETY: the solver passes its data and an array.
    let (state, literals) = unsafe { (state(data), literals(first, count)) };
    for literal in literals {
        if state.assignment.value(literal).is_none() {
            state.assignment.set(literal, Some(true));
            state.trail.push(literal);
        }
    }
}

unsafe extern "C" fn notify_new_decision_level(data: *mut c_void) {
    // SAFETY: the solver passes its data.
    let state = unsafe { state(data) };
    state.levels.push(state.trail.len());
}

unsafe extern "C" fn notify_backtrack(data: *mut c_void, level: usize, _is_restart: bool) {
    // SAFETY: the solver passes its data.
    let state = unsafe { state(data) };
    if let Some(&start) = state.levels.get(level) {
        state.levels.truncate(level);
        state.trail.drain(start..).for_each(|literal| state.assignment.set(literal, None));
    }
}

unsafe extern "C" fn check_found_model(
    data: *mut c_void,
    first: *const c_int,
    count: usize,
) -> bool {
    // SAFETY: the solver passes its data and an array.
    let (state, literals) = unsafe { (state(data), literals(first, count)) };
    let mut model = Assignment::default();
    literals.for_each(|literal| model.set(literal, Some(true)));
    state.check(Some(&model));
    state.ready.is_empty()
}

unsafe extern "C" fn has_external_clause(data: *mut c_void, _is_forgettable: *mut bool) -> bool {
    // SAFETY: the solver passes its data.
    let state = unsafe { state(data) };
    state.steps = (state.steps + 1) % INTERVAL;
    if state.steps == 0 && !state.trail.is_empty() {
        state.check(None);
    }
    !state.ready.is_empty()
}

unsafe extern "C" fn add_external_clause_lit(data: *mut c_void) -> c_int {
    // SAFETY: the solver passes its data.
    -unsafe { state(data) }.ready.pop_front().unwrap_or(0)
}

/// The solver makes its own decisions, and draws the consequences of the clauses.
extern "C" fn no_literal(_: *mut c_void) -> c_int {
    0
}

extern "C" fn no_reason(_: *mut c_void, _: c_int) -> c_int {
    0
}
