//! What every verb is given, and how its result becomes an exit status.
//!
//! The verb runs on a thread of its own. The first thread watches over it: it shows progress,
//! flushes streamed output, and ends the process if the verb is slow to leave after a limit.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::console::{self, Console, Stage};
use super::status::{Failure, Status};
use crate::api::{Diagnostic, Session, Spec, Style, View, host, write_file};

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
    /// Print models as Mace4's `interpretation` terms, for its tools
    #[arg(long, global = true, conflicts_with = "json")]
    pub interpretation: bool,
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
    encoding: Option<String>,
    /// Treat each warning about the spec as an error
    #[arg(long, global = true)]
    pub deny_warnings: bool,
}

fn encoding(label: &str) -> Result<String, &'static str> {
    let known = Session::new().encoding(label).map(|_| label.to_owned());
    known.map_err(|_| "expected a name such as windows-1250, latin1 or shift_jis")
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds".to_owned())
}

/// The options, limits and output that a verb works with.
pub(super) struct Context {
    pub common: Common,
    pub session: Session,
    /// The session before `--timeout`, for a verb that gives each of many questions that time.
    pub untimed: Session,
    pub console: Console,
    /// How to draw the models in the picture of `--output`.
    pub view: OnceLock<View>,
    /// Those of the spec, which JSON repeats.
    warnings: OnceLock<Vec<Diagnostic>>,
}

impl Context {
    /// The file of `--output`, unless that is standard output.
    pub fn output(&self) -> Option<&Path> {
        self.common.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Whether that file has this extension.
    pub fn output_ends_in(&self, extension: &str) -> bool {
        self.output().and_then(Path::extension).is_some_and(|it| it.eq_ignore_ascii_case(extension))
    }

    /// Reads a spec, and shows its warnings.
    pub fn read_spec(&self, path: &Path) -> Result<Spec, Failure> {
        let spec = self.session.read_spec(path)?;
        let spec = if self.common.deny_warnings { spec.deny_warnings()? } else { spec };
        spec.warnings().iter().for_each(|warning| self.complain(&format_args!("{warning}\n")));
        if self.common.interpretation && !spec.has_one_type() {
            return Err(
                Diagnostic::new("--interpretation needs a spec with exactly one type").into()
            );
        }
        self.warnings.get_or_init(|| spec.warnings().to_vec());
        Ok(spec)
    }

    /// How to write an answer as JSON, or else as text.
    pub fn style(&self, json: bool) -> Style<'_> {
        Style::new(json)
            .with_interpretations(self.common.interpretation)
            .with_warnings(self.warnings.get().map_or(&[], Vec::as_slice))
    }

    /// Writes generated text to `--output`, or else to standard output.
    pub fn deliver(&self, text: &[u8]) -> Result<Status, Failure> {
        match self.output() {
            Some(path) => write_file(path, |out| out.write_all(text))?,
            None => self.print(|out| out.write_all(text))?,
        }
        Ok(Status::Success)
    }

    /// Tells the user of something that they might not expect.
    pub fn note(&self, text: &str) {
        note(text);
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
            let stage = match self.console.tick(&self.session, start.elapsed()) {
                Ok(stage) => stage,
                Err(error) => return Some(Err(error.into())),
            };
            let Some(stop) = self.session.overrun() else {
                stopped = None;
                continue;
            };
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
            Err(Failure::Stopped(stop)) => Some(stop.clone()),
            _ => None,
        };
        let style = self.style(self.common.json);
        let (_held, failed) = self.console.close(style, cut.as_deref());
        if self.common.stats {
            for (name, value) in self.session.counters() {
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

fn note(text: &str) {
    console::say(format_args!("note: {text}"));
}

/// Runs a verb within its limits.
pub(super) fn run(
    common: Common,
    verb: impl FnOnce(&Context) -> Result<Status, Failure> + Send,
) -> ExitCode {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let untimed = Session::new()
        .jobs(common.jobs.map_or_else(cores, usize::from))
        .max_memory(common.max_memory.map_or_else(host::default_ceiling, |size| size.as_u64()))
        .on_note(note);
    let untimed = common.encoding.as_deref().into_iter().try_fold(untimed, Session::encoding);
    let untimed = untimed.expect("the option's parser has tried the name");
    let session = common.timeout.into_iter().fold(untimed.clone(), Session::timeout);
    let (console, warnings, handle) = (Console::new(), OnceLock::new(), untimed.clone());
    let context = Context { common, session, untimed, console, view: OnceLock::new(), warnings };
    let context: &Context = Box::leak(Box::new(context));
    host::on_exhaustion(|reason| {
        let failed = context.console.abandon(context.style(context.common.json), reason);
        (if failed { Status::Negative } else { Status::Unknown }) as i32
    });
    // Without a handler Ctrl-C still ends the process, only without an answer.
    let _ = ctrlc::set_handler(move || {
        handle.cancel();
        if INTERRUPTED.swap(true, Relaxed) {
            std::process::exit(Status::Unknown as i32);
        }
    });
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let worker = host::spawn(scope, move || drop(sender.send(verb(context))));
        if let Some(result) = context.supervise(&receiver) {
            context.leave(result);
        }
        // The verb left without a result, so this passes its panic on.
        host::join(worker);
        ExitCode::FAILURE
    })
}
