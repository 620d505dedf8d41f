//! Threads whose stacks hold a recursion over the deepest expression that is allowed.

use std::cell::Cell;
use std::sync::{Arc, Mutex};
use std::thread::{Builder, Scope, ScopedJoinHandle};

/// The deepest expression takes about 10 MiB. Only the pages that are touched take memory, but all
/// count against a cap on addresses; the smaller sizes are for when that cap is near.
const STACKS: [usize; 3] = [32 << 20, 16 << 20, 2 << 20];

thread_local! {
    /// Whether [`spawn`] started this thread.
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Starts `work` on a thread of the scope.
pub(crate) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> ScopedJoinHandle<'scope, T> {
    let waiting = Arc::new(Mutex::new(Some(work)));
    let start = |stack| {
        let waiting = waiting.clone();
        let take = move || waiting.lock().ok()?.take();
        let run = move || {
            IS_DEEP.set(true);
            take().expect("only one thread starts")()
        };
        Builder::new().stack_size(stack).spawn_scoped(scope, run).ok()
    };

    STACKS.into_iter().find_map(start).unwrap_or_else(|| match crate::memory::is_handled() {
        true => crate::memory::exhausted(),
        false => panic!("the system refuses to start a thread"),
    })
}

/// The result of a thread; its panic goes on in the caller.
pub(crate) fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs `work` on such a thread, which may be this one, and waits for it.
pub(crate) fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if IS_DEEP.get() { work() } else { std::thread::scope(|scope| join(spawn(scope, work))) }
}
