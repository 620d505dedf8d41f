//! The limits, the listener and the way of reading files that a piece of work has.

use std::cell::RefCell;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use encoding_rs::Encoding;

use super::{Diagnostic, Error};
use crate::budget::{Budget, Stop};
use crate::formats::Files;
use crate::memory::resident_bytes;
use crate::threads::with_deep_stack;

/// The limits of some work, with a handle on its progress. Clones share both, so one thread can
/// watch or cancel what another does.
///
/// ```
/// use remo::{Session, Spec, Verdict};
///
/// let session = Session::new().jobs(2).on_note(|note| eprintln!("{note}"));
/// let spec = Spec::parse("type A = 30  rel R : A * A  property p: ~~R = R && some R")?;
/// session.cancel();
/// assert_eq!(spec.question().session(&session).check()?[0].verdict(), Verdict::Unknown);
/// # Ok::<(), remo::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Session {
    budget: Budget,
    jobs: usize,
    timeout: Option<Duration>,
    encoding: Option<&'static Encoding>,
    listener: Option<Arc<Listener>>,
    unsaved: Arc<Vec<(PathBuf, String)>>,
}

type Listener = dyn Fn(&str) + Send + Sync;

thread_local! {
    /// The session that this thread works for. Readers reach it through the plain functions of
    /// [`Files`], which keeps that a value without a lifetime.
    static CURRENT: RefCell<Option<Session>> = const { RefCell::new(None) };
}

/// Puts the thread's earlier session back when it is dropped.
struct Entered(Option<Session>);

impl Drop for Entered {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

impl Session {
    /// One thread, no limits, and notes that nobody hears.
    pub fn new() -> Session {
        Session::default()
    }

    /// Allows this many threads to work at once.
    pub fn jobs(self, jobs: usize) -> Session {
        Session { jobs, ..self }
    }

    /// Gives up this long from now.
    pub fn timeout(self, timeout: Duration) -> Session {
        Session { budget: self.budget.within(timeout), timeout: Some(timeout), ..self }
    }

    /// Gives a question up once the whole process holds this many bytes. Later ones start afresh.
    pub fn max_memory(self, bytes: u64) -> Session {
        Session { budget: self.budget.with_ceiling(bytes), ..self }
    }

    /// Names the encoding of files that are not UTF-8 or UTF-16, such as `windows-1251`.
    pub fn encoding(self, label: &str) -> Result<Session, Diagnostic> {
        let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Diagnostic::new(format!("there is no encoding `{label}`"))
                .help("use a name such as windows-1250, latin1 or shift_jis")
        })?;
        Ok(Session { encoding: Some(encoding), ..self })
    }

    /// Tells `listener` of each guess that is made about an input, and whatever else a user might
    /// not expect.
    pub fn on_note(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Session {
        Session { listener: Some(Arc::new(listener)), ..self }
    }

    /// Has this text read in the place of a file, as an editor's unsaved buffer is.
    pub fn unsaved(mut self, path: impl AsRef<Path>, text: impl Into<String>) -> Session {
        Arc::make_mut(&mut self.unsaved).push((real(path.as_ref()), text.into()));
        self
    }

    /// A session with the same settings and its own progress, which ends with this one and can also
    /// be cancelled alone.
    pub fn child(&self) -> Session {
        Session { budget: self.budget.with_own_stats(), ..self.clone() }
    }

    /// Ends the work soon: each answer that is still open becomes unknown.
    pub fn cancel(&self) {
        self.budget.interrupt();
    }

    /// The limit that work in this session is past, if any. Work that heeds it ends in moments.
    pub fn overrun(&self) -> Option<Error> {
        // A question that has stopped at the ceiling stays near it while it frees its memory.
        let is_full = |max: u64| resident_bytes() > max.saturating_add(max / 8);
        let memory = || self.budget.max_memory().is_some_and(is_full).then_some(Stop::Memory);
        self.budget.poll().err().or_else(memory).map(Error::from)
    }

    /// What is being worked on, and how many of its steps (models, bags, states) are done.
    pub fn progress(&self) -> (String, u64) {
        self.budget.stats().progress()
    }

    /// The counters of the work so far, by name.
    pub fn counters(&self) -> Vec<(String, String)> {
        self.budget.stats().figures()
    }

    pub(super) fn thread_count(&self) -> usize {
        self.jobs.max(1)
    }

    pub(super) fn time_limit(&self) -> Option<Duration> {
        self.timeout
    }

    pub(super) fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Does some work within the limits, on a stack that is deep enough for any input.
    pub(super) fn run<T: Send>(&self, work: impl FnOnce(&Budget, Files) -> T + Send) -> T {
        let notify = |note: &str| {
            let listener = CURRENT.with_borrow(|current| current.as_ref()?.listener.clone());
            listener.inspect(|listener| listener(note));
        };
        let unsaved = |path: &Path| {
            CURRENT.with_borrow(|current| {
                let texts = &current.as_ref().filter(|it| !it.unsaved.is_empty())?.unsaved;
                let path = real(path);
                texts.iter().rfind(|(known, _)| *known == path).map(|(_, text)| text.clone())
            })
        };
        let files = Files { encoding: self.encoding, notify, unsaved };
        with_deep_stack(|| {
            let _entered = Entered(CURRENT.replace(Some(self.clone())));
            let budget = self.budget.with_memory_stop();
            let result = work(&budget, files);
            if budget.poll() == Err(Stop::Memory) {
                crate::memory::release();
            }
            result
        })
    }
}

/// The one name of a file, as far as it exists.
fn real(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("budget", &self.budget).finish_non_exhaustive()
    }
}
