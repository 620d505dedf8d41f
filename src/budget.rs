//! Limits on a piece of work, and what the work has learnt so far.
//!
//! A watchdog thread reads the clock and the process's memory and raises a flag. Engines only load
//! that flag, so [`Budget::poll`] is cheap enough for inner loops.

mod stats;
mod watchdog;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::memory::resident_bytes;
use crate::span::Span;
pub(crate) use stats::Stats;
use watchdog::watch;

/// Why a piece of work ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Timeout,
    Memory,
    Interrupted,
    /// Another thread has the answer, or nobody wants it any more.
    Cancelled,
    /// A limit of the engine itself; the text names it.
    Limit(String),
    /// The problem is outside the engine's fragment.
    Unsupported {
        span: Span,
        reason: String,
    },
    /// An independent check rejected the engine's answer.
    Fault(String),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::Timeout => f.write_str("the time limit was reached"),
            Stop::Memory => f.write_str("the memory limit was reached"),
            Stop::Interrupted => f.write_str("interrupted"),
            Stop::Cancelled => f.write_str("cancelled"),
            Stop::Limit(reason) | Stop::Unsupported { reason, .. } => f.write_str(reason),
            Stop::Fault(reason) => write!(f, "internal fault, please report it: {reason}"),
        }
    }
}

const RUNNING: u8 = 0;
const TIMEOUT: u8 = 1;
const MEMORY: u8 = 2;
const INTERRUPTED: u8 = 3;
const CANCELLED: u8 = 4;
const PAUSED: u8 = 5;

/// A deadline, a ceiling on the process's memory and an interrupt flag, shared by its clones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    state: AtomicU8,
    parent: Option<Budget>,
    max_memory: Option<u64>,
    /// Whether it was made by [`Budget::with_memory_stop`].
    is_memory_stop: bool,
    stats: Arc<Stats>,
    classes: AtomicU64,
}

impl Budget {
    /// A budget that ends after `timeout`, or once the process holds `max_memory` bytes.
    pub fn new(timeout: Option<Duration>, max_memory: Option<u64>) -> Budget {
        let shared = Arc::new(Shared { max_memory, ..Shared::default() });
        watch(&shared, timeout, max_memory);
        Budget(shared)
    }

    /// A budget that ends with this one, and can also be cancelled on its own.
    pub fn child(&self) -> Budget {
        Budget(Arc::new(self.below()))
    }

    fn below(&self) -> Shared {
        let (max_memory, stats) = (self.0.max_memory, self.0.stats.clone());
        Shared { parent: Some(self.clone()), max_memory, stats, ..Shared::default() }
    }

    /// A [`child`](Budget::child) whose counters and progress are not this one's.
    pub fn with_own_stats(&self) -> Budget {
        Budget(Arc::new(Shared { stats: Arc::default(), ..self.below() }))
    }

    /// A [`child`](Budget::child) with this ceiling on memory. Passing it refuses a
    /// [`reserve`](Budget::reserve), and ends only the budgets [`with_memory_stop`](Self::with_memory_stop).
    pub fn with_ceiling(&self, max_memory: u64) -> Budget {
        Budget(Arc::new(Shared { max_memory: Some(max_memory), ..self.below() }))
    }

    /// A [`child`](Budget::child) that ends at the ceiling on memory. Its parent goes on, so work
    /// that follows has a fresh chance once the memory is given back.
    pub fn with_memory_stop(&self) -> Budget {
        let child = Arc::new(Shared { is_memory_stop: true, ..self.below() });
        watch(&child, None, self.0.max_memory);
        Budget(child)
    }

    /// A budget with every limit of this one but its [memory stop](Self::with_memory_stop).
    pub fn without_memory_stop(&self) -> Budget {
        self.0.parent.as_ref().filter(|_| self.0.is_memory_stop).unwrap_or(self).child()
    }

    /// A [`child`](Budget::child) that also ends after `timeout`.
    pub fn within(&self, timeout: Duration) -> Budget {
        let child = self.child();
        watch(&child.0, Some(timeout), None);
        child
    }

    /// Fails once any limit of this budget or of its ancestors has been reached.
    #[inline]
    pub fn poll(&self) -> Result<(), Stop> {
        let mut shared = &*self.0;
        loop {
            match (shared.state.load(Relaxed), &shared.parent) {
                (RUNNING, None) => return Ok(()),
                (RUNNING, Some(parent)) => shared = &parent.0,
                (PAUSED, _) => shared.wait()?,
                (state, _) => return Err(stop_of(state)),
            }
        }
    }

    /// Fails if `bytes` more would pass the memory ceiling. Call it before a large allocation.
    pub fn reserve(&self, bytes: u64) -> Result<(), Stop> {
        /// Smaller requests are left to the watchdog, which saves a system call.
        const SMALL: u64 = 1 << 20;
        match self.0.max_memory {
            Some(max) if bytes > SMALL && resident_bytes().saturating_add(bytes) > max => {
                Err(Stop::Memory)
            }
            _ => self.poll(),
        }
    }

    /// The ceiling on memory, if there is one.
    pub fn max_memory(&self) -> Option<u64> {
        self.0.max_memory
    }

    /// Ends the work because its answer is no longer needed.
    pub fn cancel(&self) {
        self.0.end(CANCELLED);
    }

    /// Makes [`poll`](Budget::poll) wait, or lets it go on, so that rivals can take turns on a core.
    pub fn pause(&self, paused: bool) {
        let (from, to) = if paused { (RUNNING, PAUSED) } else { (PAUSED, RUNNING) };
        let _ = self.0.state.compare_exchange(from, to, Relaxed, Relaxed);
    }

    /// Ends the work at the user's request.
    pub fn interrupt(&self) {
        self.0.end(INTERRUPTED);
    }

    /// Reports progress in a count or a list, to this budget and its ancestors.
    pub fn add_classes_found(&self, classes: u64) {
        self.stats().advance(classes);
        for budget in std::iter::successors(Some(self), |budget| budget.0.parent.as_ref()) {
            budget.0.classes.fetch_add(classes, Relaxed);
        }
    }

    /// The classes that have been reported under this budget.
    pub fn classes_found(&self) -> u64 {
        self.0.classes.load(Relaxed)
    }

    /// The counters and progress of the work, shared with every child.
    pub fn stats(&self) -> &Stats {
        &self.0.stats
    }
}

impl Shared {
    /// The first reason to stop is the one that is kept.
    fn end(&self, state: u8) {
        let going = |old| matches!(old, RUNNING | PAUSED).then_some(state);
        let _ = self.state.fetch_update(Relaxed, Relaxed, going);
    }

    /// Sleeps for a moment of a pause. An ancestor's end also ends the pause.
    #[cold]
    fn wait(&self) -> Result<(), Stop> {
        std::thread::sleep(Duration::from_micros(500));
        self.parent.as_ref().map_or(Ok(()), Budget::poll)
    }
}

#[cold]
fn stop_of(state: u8) -> Stop {
    match state {
        TIMEOUT => Stop::Timeout,
        MEMORY => Stop::Memory,
        INTERRUPTED => Stop::Interrupted,
        _ => Stop::Cancelled,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wait_for_stop(budget: &Budget) -> Stop {
        loop {
            if let Err(stop) = budget.poll() {
                return stop;
            }
            std::thread::yield_now();
        }
    }

    #[test]
    fn a_child_ends_with_its_parent_and_not_the_reverse() {
        let parent = Budget::default();
        let (first, second) = (parent.child(), parent.child());
        first.cancel();
        assert_eq!((first.poll(), parent.poll()), (Err(Stop::Cancelled), Ok(())));
        parent.interrupt();
        assert_eq!(second.poll(), Err(Stop::Interrupted));
    }

    #[test]
    fn each_limit_names_itself() {
        assert_eq!(wait_for_stop(&Budget::default().within(Duration::ZERO)), Stop::Timeout);
        assert_eq!(wait_for_stop(&Budget::new(None, Some(1))), Stop::Memory);
        assert_eq!(Budget::new(None, Some(1 << 40)).reserve(1 << 41), Err(Stop::Memory));
    }
}
