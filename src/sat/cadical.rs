//! CaDiCaL as a [`Solver`].
//!
//! It tries true first. Every literal is negated on the way in and out, so that models have few
//! tuples, as with varisat.

mod external;

use std::ffi::{c_int, c_void};

use pindakaas_cadical as ffi;

use super::propagator::Propagator;
use super::solver::{Effort, Literal, Solver, failure, gave_up};
use crate::budget::{Budget, Stop};
use external::External;

/// The answers of IPASIR's `solve`.
const SATISFIABLE: c_int = 10;
const UNSATISFIABLE: c_int = 20;

/// A solver of the C++ library. Its calls are sound while `solver` is live, which is until the drop;
/// a call in the wrong state, which the [`Solver`] trait rules out, aborts with a message.
pub(super) struct Cadical {
    solver: *mut c_void,
    /// Boxed, since the solver holds its address.
    budget: Box<Budget>,
    effort: Option<Effort>,
    /// The variables up to this one were there at the last call, and may have been eliminated.
    settled: c_int,
    /// Connected at the first call with a propagator.
    external: Option<External>,
    /// Its clauses that wait for the next call, since adding one would discard the last answer.
    deferred: Vec<Vec<Literal>>,
}

impl Cadical {
    pub fn new(budget: &Budget) -> Cadical {
        unsafe extern "C" fn is_spent(budget: *mut c_void) -> c_int {
            // SAFETY: this is the boxed budget, which outlives the solver.
            unsafe { &*budget.cast::<Budget>() }.poll().is_err().into()
        }
        // SAFETY: it takes nothing, and gives a live solver.
        let solver = unsafe { ffi::ccadical_init() };
        let budget = Box::new(budget.clone());
        let this = Cadical {
            solver,
            budget,
            effort: None,
            settled: 0,
            external: None,
            deferred: Vec::new(),
        };
        let budget = (&raw const *this.budget).cast_mut().cast();
        // SAFETY: the solver is live, and only reads the budget.
        unsafe {
            ffi::ccadical_set_terminate(solver, budget, Some(is_spent));
            // Trying trivial assignments at every call would slow a series of small ones.
            ffi::ccadical_set_option(solver, c"luckyassumptions".as_ptr(), 0);
        }
        this
    }
}

impl Drop for Cadical {
    fn drop(&mut self) {
        // SAFETY: the solver is live, and is not used again.
        unsafe { ffi::ccadical_release(self.solver) }
    }
}

impl Solver for Cadical {
    fn add(&mut self, clause: &[Literal]) {
        for literal in clause.iter().chain(&[0]) {
            // SAFETY: the solver is live.
            unsafe { ffi::ccadical_add(self.solver, -literal) }
        }
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool, Stop> {
        std::mem::take(&mut self.deferred).iter().for_each(|clause| self.add(clause));
        // SAFETY: the solver is live.
        let answer = unsafe {
            if let Some(Effort { conflicts, decisions }) = self.effort {
                let decisions = decisions.map_or(-1, |decisions| decisions as c_int);
                ffi::ccadical_limit(self.solver, c"conflicts".as_ptr(), conflicts as c_int);
                ffi::ccadical_limit(self.solver, c"decisions".as_ptr(), decisions);
            }
            assumptions.iter().for_each(|literal| ffi::ccadical_assume(self.solver, -literal));
            let answer = ffi::ccadical_solve(self.solver);
            self.settled = ffi::ccadical_vars(self.solver);
            answer
        };
        match answer {
            SATISFIABLE => Ok(true),
            UNSATISFIABLE => Ok(false),
            _ if self.effort.is_some() => self.budget.poll().and(Err(gave_up())),
            _ => Err(failure("CaDiCaL gave no answer", &self.budget)),
        }
    }

    fn solve_with(
        &mut self,
        assumptions: &[Literal],
        propagator: &mut dyn Propagator,
    ) -> Result<bool, Stop> {
        // SAFETY: the solver is live, and is released before its fields are dropped.
        let connect = || unsafe { External::connect(self.solver, propagator.is_eager()) };
        let mut external = self.external.take().unwrap_or_else(connect);
        for literal in propagator.observed() {
            if literal.abs() > self.settled && external.observe(literal) {
                // SAFETY: the solver is live.
                unsafe { ffi::ccadical_add_observed_var(self.solver, literal.abs()) };
            }
        }
        let answer = loop {
            let (answer, clauses) = external.lend(propagator, || self.solve(assumptions));
            self.deferred = clauses;
            if self.deferred.is_empty() || answer != Ok(true) {
                break answer;
            }
        };
        self.external = Some(external);
        answer
    }

    fn value(&self, literal: Literal) -> bool {
        let variable = literal.abs();
        // SAFETY: the solver is live.
        let is_true = unsafe {
            variable <= ffi::ccadical_vars(self.solver)
                && ffi::ccadical_val(self.solver, variable) < 0
        };
        is_true == (literal > 0)
    }

    fn limit(&mut self, effort: Effort) {
        self.effort = Some(effort);
    }

    fn failed(&self, assumption: Literal) -> bool {
        // SAFETY: the solver is live.
        unsafe { ffi::ccadical_failed(self.solver, -assumption) != 0 }
    }
}
