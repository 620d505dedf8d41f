//! Standard output and the progress line, shared by the verb and the thread that watches it.

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar};

use super::status::Status;
use crate::api::{Outcome, Session, Style};

/// Work that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(700);

/// The progress line, while it is on the screen.
static PROGRESS: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// How far the answer has come, which says how to end it if the verb cannot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// Nothing is printed yet.
    Silent,
    /// A list of outcomes is open, and has at least one.
    Results {
        failed: bool,
    },
    /// Something is printed that needs no ending.
    Free,
    /// The answer is printed, and its file is being written.
    Saving,
    Done(Status),
    /// The verb goes on until the user ends it.
    Conversing,
}

/// Standard output, with the stage of the answer on it.
pub(super) struct Output {
    out: BufWriter<Stdout>,
    stage: Stage,
    /// The questions that were asked, and whose outcomes are not printed yet.
    pending: VecDeque<String>,
}

impl Output {
    fn result(&mut self, style: Style<'_>, outcome: &Outcome) -> io::Result<()> {
        let is_first = !matches!(self.stage, Stage::Results { .. });
        let failed = self.stage == Stage::Results { failed: true };
        self.stage = Stage::Results { failed: failed || outcome.is_failure() == Some(true) };
        style.result(&mut self.out, outcome, is_first)
    }

    /// Ends the answer. Every question that was asked gets its entry, even if a limit `cut` it off.
    fn close(&mut self, style: Style<'_>, cut: Option<&str>) -> io::Result<()> {
        if let (Stage::Silent | Stage::Results { .. }, Some(reason)) = (self.stage, cut) {
            for name in std::mem::take(&mut self.pending) {
                self.result(style, &Outcome::unknown(&name, reason))?;
            }
        }
        match (self.stage, cut) {
            (Stage::Results { .. }, _) => style.end_results(&mut self.out, false, cut)?,
            (Stage::Silent, Some(reason)) => style.unknown(&mut self.out, reason)?,
            _ => {}
        }
        self.out.flush()
    }
}

/// The one way to standard output.
pub(super) struct Console {
    output: Mutex<Output>,
    /// Whether models that stream out would collide with the progress line.
    on_screen: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the progress line off the screen, and keeps it off while the guard lives.
fn hide_progress() -> MutexGuard<'static, Option<ProgressBar>> {
    let mut progress = lock(&PROGRESS);
    if let Some(bar) = progress.take() {
        bar.finish_and_clear();
    }
    progress
}

/// Writes a line on standard error. If that is closed, there is nobody to tell.
pub(super) fn say(line: fmt::Arguments<'_>) {
    let _hidden = hide_progress();
    let _ = writeln!(io::stderr(), "{line}");
}

impl Console {
    /// A console on which nothing is printed yet.
    pub fn new() -> Console {
        let out = BufWriter::with_capacity(1 << 16, io::stdout());
        let output = Output { out, stage: Stage::Silent, pending: VecDeque::new() };
        Console { output: Mutex::new(output), on_screen: io::stdout().is_terminal() }
    }

    /// Notes a new stage.
    pub fn enter(&self, stage: Stage) {
        lock(&self.output).stage = stage;
    }

    /// Notes that the answer is a list with an outcome for each of these names.
    pub fn expect(&self, names: &[String]) {
        lock(&self.output).pending = names.iter().cloned().collect();
    }

    /// Prints the next outcome of that list.
    pub fn result(&self, style: Style<'_>, outcome: &Outcome) -> io::Result<()> {
        let mut output = lock(&self.output);
        drop(hide_progress());
        output.pending.pop_front();
        output.result(style, outcome)?;
        output.out.flush()
    }

    /// Writes and flushes a part of the answer, after which it is at `stage`.
    pub fn write<T, E: From<io::Error>>(
        &self,
        stage: Stage,
        write: impl FnOnce(&mut dyn Write) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut output = lock(&self.output);
        drop(hide_progress());
        if output.stage != Stage::Conversing {
            output.stage = stage;
        }
        let written = write(&mut output.out)?;
        output.out.flush()?;
        Ok(written)
    }

    /// Adds to a stream of models, which is flushed at the next tick.
    pub fn stream(&self, bytes: &[u8]) -> io::Result<()> {
        if self.on_screen {
            return self.write(Stage::Free, |out| out.write_all(bytes));
        }
        lock(&self.output).out.write_all(bytes)
    }

    /// Flushes the output and redraws the progress line. Gives the stage, unless a write is under way.
    pub fn tick(&self, session: &Session, elapsed: Duration) -> io::Result<Option<Stage>> {
        let Ok(mut output) = self.output.try_lock() else { return Ok(None) };
        output.out.flush()?;
        let working = !matches!(output.stage, Stage::Done(_) | Stage::Conversing);
        if working && elapsed > PATIENCE && io::stderr().is_terminal() {
            let (mut line, done) = session.progress();
            if done > 0 {
                line += &format!(": {}", HumanCount(done));
            }
            let mut progress = lock(&PROGRESS);
            let bar = progress.get_or_insert_with(ProgressBar::new_spinner);
            bar.set_message(format!("{:.0} s  {line}", elapsed.as_secs_f64()));
            bar.tick();
        }
        Ok(Some(output.stage))
    }

    /// Ends the answer for good from any thread, even one that is in the midst of a write; the
    /// answer is then left as it is. Tells whether a failure was among the outcomes.
    pub fn abandon(&self, style: Style<'_>, reason: &str) -> bool {
        /// Another thread's write ends well within this many milliseconds.
        const TRIES: usize = 200;
        let free = (0..TRIES).find_map(|_| {
            self.output.try_lock().map_err(|_| std::thread::sleep(Duration::from_millis(1))).ok()
        });
        let Some(mut output) = free else { return false };
        let _ = output.close(style, Some(reason));
        let failed = output.stage == Stage::Results { failed: true };
        std::mem::forget(output);
        failed
    }

    /// Ends the answer, which was `cut` short for this reason or not at all. Gives a guard that
    /// holds back any further output, and whether a failure was among the outcomes.
    pub fn close(&self, style: Style<'_>, cut: Option<&str>) -> (MutexGuard<'_, Output>, bool) {
        let mut output = lock(&self.output);
        drop(hide_progress());
        // The status is settled by now, and a closed output does not change it.
        let _ = output.close(style, cut);
        let failed = output.stage == Stage::Results { failed: true };
        (output, failed)
    }
}
