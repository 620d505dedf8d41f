//! What every verb is given, and how its result becomes an exit status.
//!
//! The verb runs on a thread of its own. The first thread watches over it: it shows progress,
//! flushes streamed output, and ends the process if the verb is slow to leave after a limit.

mod ceiling;
mod console;
mod printer;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use encoding_rs::Encoding;

use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Files, Source};
use crate::report::answer::Style;
use crate::solve::Outcome;
use crate::threads;
pub(super) use ceiling::address_cap;
use console::{Console, Stage};
pub(super) use printer::{Listing, Printer};

/// How often the first thread looks at the verb.
const TICK: Duration = Duration::from_millis(50);
/// How long a verb has, once a limit is reached, to say what it has learnt.
const GRACE: Duration = Duration::from_millis(1000);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The options of every verb.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits and output")]
pub(super) struct Common {
    /// Print the answer as JSON, and nothing else, on standard output
    #[arg(long, global = true)]
    pub json: bool,
    /// Print counters on standard error
    #[arg(long, global = true)]
    pub stats: bool,
    /// Write the result to a file; its extension chooses the form
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Give up with `unknown` after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up with `unknown` at this much memory, such as 500M or 4G [default: 3/4 of the machine's]
    #[arg(long, global = true, value_name = "SIZE")]
    pub max_memory: Option<bytesize::ByteSize>,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// The encoding of files that are not UTF-8 or UTF-16, such as windows-1251 or shift_jis
    #[arg(long, global = true, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds".to_owned())
}

fn encoding(label: &str) -> Result<&'static Encoding, String> {
    let known = Encoding::for_label_no_replacement(label.as_bytes());
    known.ok_or_else(|| "expected a name such as windows-1250, latin1 or shift_jis".to_owned())
}

/// The options, limits and reader that a verb works with.
pub(super) struct Context {
    pub common: Common,
    pub budget: Budget,
    pub files: Files,
    console: Console,
}

impl Context {
    /// The number of threads to use.
    pub fn jobs(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.common.jobs.map_or_else(cores, usize::from)
    }

    /// Prints the outcomes about `source` as they arrive, as text or JSON, and writes `--output`.
    pub fn report(
        &self,
        source: &Source,
        outcomes: impl IntoIterator<Item = Outcome>,
    ) -> Result<Status, Failure> {
        self.printer(source).outcomes(outcomes)
    }

    /// The printer of answers about `source`.
    pub fn printer<'a>(&'a self, source: &'a Source) -> Printer<'a> {
        Printer { context: self, source, hidden: &[] }
    }

    /// Writes to standard output, out of the way of the progress line, and flushes it.
    pub fn print<T, E: From<io::Error>>(
        &self,
        write: impl FnOnce(&mut dyn Write) -> Result<T, E>,
    ) -> Result<T, E> {
        self.console.write(Stage::Free, write)
    }

    /// Writes a message on standard error.
    pub fn complain(&self, message: &dyn std::fmt::Display) {
        console::say(format_args!("{message}"));
    }

    /// Says that the verb goes on until the user ends it, and applies the limits itself.
    pub fn converse(&self) {
        self.console.enter(Stage::Conversing);
    }

    /// Whether the user has pressed Ctrl-C.
    pub fn interrupted(&self) -> bool {
        INTERRUPTED.load(Relaxed)
    }

    /// Waits for the verb's result, or for a limit that it does not heed.
    fn supervise(
        &self,
        result: &mpsc::Receiver<Result<Status, Failure>>,
    ) -> Option<Result<Status, Failure>> {
        let (start, mut stopped) = (Instant::now(), None);
        loop {
            match result.recv_timeout(TICK) {
                Ok(result) => return Some(result),
                Err(RecvTimeoutError::Disconnected) => return None,
                Err(RecvTimeoutError::Timeout) => {}
            }
            let stage = match self.console.tick(self.budget.stats(), start.elapsed()) {
                Ok(stage) => stage,
                Err(error) => return Some(Err(error.into())),
            };
            let Err(stop) = self.budget.poll() else { continue };
            let waited = stopped.get_or_insert_with(Instant::now).elapsed();
            match stage {
                Some(Stage::Done(status)) => return Some(Ok(status)),
                Some(Stage::Conversing) if self.interrupted() && waited > 4 * TICK => {
                    return Some(Ok(Status::Success));
                }
                None | Some(Stage::Conversing | Stage::Saving) => {}
                Some(_) if waited > GRACE => return Some(Err(stop.into())),
                Some(_) => {}
            }
        }
    }

    /// Says what is left to say, and ends the process without freeing its memory.
    fn leave(&self, result: Result<Status, Failure>) -> ! {
        let cut = match &result {
            Err(Failure::Stopped(stop)) => Some(stop.to_string()),
            _ => None,
        };
        let style = Style { json: self.common.json, hidden: &[] };
        let (_held, failed) = self.console.close(style, cut.as_deref());
        if self.common.stats {
            for (name, value) in self.budget.stats().figures() {
                console::say(format_args!("{name}: {value}"));
            }
        }
        std::process::exit(match result {
            Ok(status) => status as i32,
            Err(Failure::Input(error)) => {
                console::say(format_args!("{error}"));
                2
            }
            Err(Failure::Stopped(stop)) => {
                console::say(format_args!("unknown: {stop}"));
                (if failed { Status::Negative } else { Status::Unknown }) as i32
            }
            Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => 0,
            Err(Failure::Output(error)) => {
                console::say(format_args!("error: cannot write the answer: {error}"));
                2
            }
        })
    }
}

/// How a verb ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Success = 0,
    /// Something fails, or nothing was found.
    Negative = 1,
    Unknown = 3,
}

/// Why a verb did not end with an answer.
pub(super) enum Failure {
    Input(Diagnostic),
    Stopped(Stop),
    /// Standard output could not be written.
    Output(io::Error),
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::Input(error)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

/// Runs a verb within its limits.
pub(super) fn run(
    common: Common,
    verb: impl FnOnce(&Context) -> Result<Status, Failure> + Send,
) -> ExitCode {
    let max_memory = common.max_memory.map_or_else(ceiling::default, |size| size.as_u64());
    let budget = Budget::new(common.timeout, Some(max_memory));
    let notify = |note: &str| console::say(format_args!("note: {note}"));
    let files = Files { encoding: common.encoding, notify, ..Files::default() };
    let context = &Context { common, budget: budget.clone(), files, console: Console::new() };
    // Without a handler Ctrl-C still ends the process, only without an answer.
    let _ = ctrlc::set_handler(move || {
        budget.interrupt();
        if INTERRUPTED.swap(true, Relaxed) {
            std::process::exit(Status::Unknown as i32);
        }
    });
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let worker = threads::spawn(scope, move || drop(sender.send(verb(context))));
        if let Some(result) = context.supervise(&receiver) {
            context.leave(result);
        }
        // The verb left without a result, so this passes its panic on.
        threads::join(worker);
        ExitCode::FAILURE
    })
}
