//! The allocator of the `remo` program, which can measure the peak of a piece of work.
//!
//! Small blocks come from mimalloc, which is fast on them. Large ones come from the system, which
//! grows them without a copy and takes them back at once, so resident memory follows what is held.

mod ceiling;
mod exhaustion;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(crate) use ceiling::default_ceiling;
pub(crate) use exhaustion::{exhausted, is_handled, on_exhaustion};
#[cfg(feature = "mimalloc")]
use mimalloc::MiMalloc as Small;
#[cfg(not(feature = "mimalloc"))]
use std::alloc::System as Small;

/// mimalloc, or the system's allocator without that feature. It counts only during a measurement.
pub struct Allocator;

/// The size from which a block comes from the system.
const LARGE: usize = 4 << 20;

/// How many measurements are under way.
static MEASURING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The bytes that this thread has gained since its measurement began, and their peak.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

/// Keeps the allocators from claiming addresses that they may never use, if those are capped.
///
/// glibc would take 64 MiB for each thread. mimalloc would start with a gibibyte, and so early that
/// it always gets a modest first arena instead.
pub(crate) fn prepare() {
    #[cfg(feature = "mimalloc")]
    {
        const FIRST_ARENA: u64 = 128 << 20;
        unsafe extern "C" {
            safe fn mi_reserve_os_memory(size: usize, commit: bool, large_pages: bool) -> i32;
        }
        let arena = ceiling::address_cap().map_or(FIRST_ARENA, |cap| FIRST_ARENA.min(cap / 4));
        mi_reserve_os_memory(arena as usize, true, false);
    }
    if ceiling::address_cap().is_some() {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        {
            const M_ARENA_MAX: i32 = -8;
            unsafe extern "C" {
                safe fn mallopt(parameter: i32, value: i32) -> i32;
            }
            mallopt(M_ARENA_MAX, 1);
        }
    }
}

/// The memory that the process holds.
pub(crate) fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

/// Has the allocators give the system back what has been freed, which they would keep for a while.
pub(crate) fn release() {
    #[cfg(feature = "mimalloc")]
    {
        unsafe extern "C" {
            safe fn mi_collect(force: bool);
        }
        mi_collect(true);
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> i32;
        }
        malloc_trim(0);
    }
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

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { exhausted() } else { block }
}

/// Asks for huge pages under a large block, which saves page faults and misses of the TLB.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn on_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    const PAGE: usize = 4096;
    const MADV_HUGEPAGE: i32 = 14;
    unsafe extern "C" {
        fn madvise(start: *mut u8, length: usize, advice: i32) -> i32;
    }
    if !block.is_null() {
        let before = block.addr() % PAGE;
        // SAFETY: the block lies in these pages, and the advice changes none of their contents.
        unsafe { madvise(block.wrapping_sub(before), before + size, MADV_HUGEPAGE) };
    }
    block
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
fn on_huge_pages(block: *mut u8, _: usize) -> *mut u8 {
    block
}

// SAFETY: a block's size alone decides which allocator has it, and each call goes unchanged to that
// one. `record` and `granted` neither allocate nor unwind.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        granted(match layout.size() {
            ..LARGE => unsafe { Small.alloc(layout) },
            size => on_huge_pages(unsafe { System.alloc(layout) }, size),
        })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        granted(match layout.size() {
            ..LARGE => unsafe { Small.alloc_zeroed(layout) },
            size => on_huge_pages(unsafe { System.alloc_zeroed(layout) }, size),
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(-(layout.size() as isize));
        match layout.size() {
            ..LARGE => unsafe { Small.dealloc(block, layout) },
            _ => unsafe { System.dealloc(block, layout) },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if (layout.size() < LARGE) != (size < LARGE) {
            return unsafe { self.move_across(block, layout, size) };
        }
        record(size as isize - layout.size() as isize);
        granted(match size {
            ..LARGE => unsafe { Small.realloc(block, layout, size) },
            _ => on_huge_pages(unsafe { System.realloc(block, layout, size) }, size),
        })
    }
}

impl Allocator {
    /// Resizes a block that has to change its allocator, under the contract of `realloc`.
    #[cold]
    unsafe fn move_across(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: by that contract the new layout is valid, and `block` is live and has `layout`.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            moved.copy_from_nonoverlapping(block, size.min(layout.size()));
            self.dealloc(block, layout);
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_bytes_between_the_allocators_and_its_peak_is_measured() {
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        let sizes = [100, 1000, LARGE, 3 * LARGE, 50];
        // SAFETY: each call has the block and the layout that the one before it left.
        let (last, peak) = peak_during(|| unsafe {
            let mut block = Allocator.alloc_zeroed(layout(sizes[0]));
            block.add(49).write(7);
            for step in sizes.windows(2) {
                block = Allocator.realloc(block, layout(step[0]), step[1]);
            }
            let last = block.add(48).cast::<[u8; 2]>().read();
            Allocator.dealloc(block, layout(50));
            last
        });
        assert_eq!((last, peak), ([0, 7], 3 * LARGE as u64 + 50));
    }
}
