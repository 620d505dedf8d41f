//! What the program does when the system refuses it memory, as under `ulimit -v`.
//!
//! Rust and C++ would abort. Neither can unwind from there, so the thread that was refused has the
//! program end its answer with `unknown`, and then ends the process as a limit does.

use std::cell::Cell;
use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

const REASON: &str = "the system has no more memory for this process";
/// How long other refused threads wait for the first to end the process, in case it cannot.
const PATIENCE: Duration = Duration::from_secs(2);

type Ending = Box<dyn Fn(&str) -> i32 + Send + Sync>;

static ENDING: OnceLock<Ending> = OnceLock::new();
static HAS_BEGUN: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// Whether this thread runs the ending, which may itself be refused memory.
    static IS_ENDING: Cell<bool> = const { Cell::new(false) };
}

/// Has `ending` called with the reason before the process ends. It gives the exit status.
pub(crate) fn on_exhaustion(ending: impl Fn(&str) -> i32 + Send + Sync + 'static) {
    ENDING.get_or_init(|| Box::new(ending));
    #[cfg(all(feature = "cadical", unix))]
    {
        unsafe extern "C" {
            /// `std::set_new_handler`, by its name in the Itanium ABI.
            #[link_name = "_ZSt15set_new_handlerPFvvE"]
            safe fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
        }
        set_new_handler(refused);
    }
}

/// What C++ calls when `new` is refused.
#[cfg(all(feature = "cadical", unix))]
extern "C" fn refused() {
    exhausted()
}

/// `std::get_new_handler`. mimalloc has a weak one that always gives none, and that would hide the
/// handler from the C++ library.
#[cfg(all(feature = "cadical", feature = "mimalloc", unix))]
#[unsafe(export_name = "_ZSt15get_new_handlerv")]
extern "C" fn new_handler() -> Option<extern "C" fn()> {
    is_handled().then_some(refused)
}

/// Whether this process is the program, which may be ended, and not a user of the library.
pub(crate) fn is_handled() -> bool {
    ENDING.get().is_some()
}

/// Ends the answer and the process.
#[cold]
pub(crate) fn exhausted() -> ! {
    let mut status = 3;
    if !HAS_BEGUN.swap(true, Relaxed) {
        IS_ENDING.set(true);
        status = ENDING.get().map_or(status, |ending| ending(REASON));
    } else if !IS_ENDING.get() {
        std::thread::sleep(PATIENCE);
    }
    let _ = writeln!(std::io::stderr(), "unknown: {REASON}");
    std::process::exit(status)
}
