//! The allocator of the `remo` program, which can measure the peak of a piece of work.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[cfg(feature = "mimalloc")]
use mimalloc::MiMalloc as Inner;
#[cfg(not(feature = "mimalloc"))]
use std::alloc::System as Inner;

/// mimalloc, or the system's allocator without that feature. It counts only during a measurement.
pub struct Allocator;

/// How many measurements are under way.
static MEASURING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The bytes that this thread has gained since its measurement began, and their peak.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

/// Runs `work`, and gives the most heap bytes that this thread held meanwhile, beyond those that
/// it held before. That is 0 in a program whose allocator is not [`Allocator`].
pub(crate) fn peak_during<T>(work: impl FnOnce() -> T) -> (T, u64) {
    HELD.set((0, 0));
    MEASURING.fetch_add(1, Relaxed);
    let result = work();
    MEASURING.fetch_sub(1, Relaxed);
    (result, HELD.get().1 as u64)
}

#[inline]
fn record(change: isize) {
    #[cold]
    fn count(change: isize) {
        let (held, peak) = HELD.get();
        HELD.set((held + change, peak.max(held + change)));
    }
    if MEASURING.load(Relaxed) != 0 {
        count(change);
    }
}

// SAFETY: each call goes unchanged to an allocator, and `record` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        unsafe { Inner.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        unsafe { Inner.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(-(layout.size() as isize));
        unsafe { Inner.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(size as isize - layout.size() as isize);
        unsafe { Inner.realloc(block, layout, size) }
    }
}
