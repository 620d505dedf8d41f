//! The one thread that reads the clock and the process's memory for every budget.
//!
//! It runs only while some budget has a limit, so an idle program has no thread of ours.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::{MEMORY, Shared, TIMEOUT};
use crate::memory::resident_bytes;

/// How often it looks: the fastest growth that we have seen is a few megabytes in this time.
const TICK: Duration = Duration::from_millis(4);
/// It calls nothing deep, and its stack counts against a cap on addresses.
const STACK: usize = 128 << 10;

struct Watch {
    budget: Weak<Shared>,
    deadline: Option<Instant>,
    max_memory: Option<u64>,
}

/// The thread runs exactly while this is not empty.
static WATCHES: Mutex<Vec<Watch>> = Mutex::new(Vec::new());

/// Ends `shared` at these limits, unless it is dropped first.
pub(super) fn watch(shared: &Arc<Shared>, timeout: Option<Duration>, max_memory: Option<u64>) {
    if timeout == Some(Duration::ZERO) {
        return shared.end(TIMEOUT);
    }
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    if deadline.is_none() && max_memory.is_none() {
        return;
    }
    let mut watches = WATCHES.lock().unwrap_or_else(PoisonError::into_inner);
    if watches.is_empty() && std::thread::Builder::new().stack_size(STACK).spawn(patrol).is_err() {
        // Limits that nobody watches would be no limits.
        return shared.end(MEMORY);
    }
    watches.push(Watch { budget: Arc::downgrade(shared), deadline, max_memory });
}

fn patrol() {
    loop {
        std::thread::sleep(TICK);
        let mut watches = WATCHES.lock().unwrap_or_else(PoisonError::into_inner);
        let (now, resident) = (Instant::now(), std::cell::LazyCell::new(resident_bytes));
        watches.retain(|watch| {
            let Some(shared) = watch.budget.upgrade() else { return false };
            let late = watch.deadline.is_some_and(|deadline| now >= deadline).then_some(TIMEOUT);
            let full = || watch.max_memory.is_some_and(|max| *resident > max).then_some(MEMORY);
            late.or_else(full).map(|state| shared.end(state)).is_none()
        });
        if watches.is_empty() {
            return;
        }
    }
}
