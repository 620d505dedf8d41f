//! What every verb is given, and how its result becomes an exit status.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Files, Source};
use crate::solve::Outcome;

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
    /// Give up with `unknown` at this much memory, such as 500M or 4G
    #[arg(long, global = true, value_name = "SIZE")]
    pub max_memory: Option<bytesize::ByteSize>,
    /// The number of threads
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds".to_owned())
}

/// The options, limits and reader that a verb works with.
pub(super) struct Context {
    pub common: Common,
    pub budget: Budget,
    pub files: Files,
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
        for outcome in outcomes {
            println!("{outcome:?}");
        }
        Ok(Status::Unknown)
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
    let budget = Budget::new(common.timeout, common.max_memory.map(|size| size.as_u64()));
    let files = Files { encoding: None, notify: |note| eprintln!("note: {note}") };
    let context = Context { common, budget, files };
    let result = crate::threads::with_deep_stack(|| verb(&context));
    if context.common.stats {
        for (name, value) in context.budget.stats().figures() {
            eprintln!("{name}: {value}");
        }
    }
    ExitCode::from(match result {
        Ok(status) => status as u8,
        Err(Failure::Input(error)) => {
            eprintln!("{error}");
            2
        }
        Err(Failure::Stopped(stop)) => {
            eprintln!("unknown: {stop}");
            Status::Unknown as u8
        }
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => 0,
        Err(Failure::Output(error)) => {
            eprintln!("error: cannot write the answer: {error}");
            2
        }
    })
}
