//! Threads whose stacks hold a recursion over the deepest expression that is allowed.

use std::thread::{Builder, Scope, ScopedJoinHandle};

/// Only the pages that are touched take memory.
const STACK: usize = 256 << 20;

/// Starts `work` on a thread of the scope.
pub(crate) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> ScopedJoinHandle<'scope, T> {
    Builder::new()
        .stack_size(STACK)
        .spawn_scoped(scope, work)
        .expect("the system has room for a thread")
}

/// The result of a thread; its panic goes on in the caller.
pub(crate) fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs `work` on such a thread and waits for it.
pub(crate) fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| join(spawn(scope, work)))
}
