//! Running two programs in turns, and printing their ratio.

use std::error::Error;
use std::fmt::Debug;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// The result of anything that can go wrong in a benchmark.
pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Runs remo beside its peers.
#[derive(clap::Parser)]
pub struct Options {
    /// The suites to run; all by default
    pub suites: Vec<String>,
    /// Where a peer is, such as mettle=/opt/mettle; otherwise it is sought on PATH
    #[arg(long, value_name = "NAME=PATH")]
    peer: Vec<String>,
    /// The acceptance folder, for the suites that run on its public files
    #[arg(long, value_name = "FOLDER")]
    pub acceptance: Option<PathBuf>,
    /// The program to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_remo"))]
    pub remo: PathBuf,
    /// Turns for each side; the fastest counts
    #[arg(long, default_value_t = 3)]
    rounds: u32,
    /// Processor seconds after which a peer that may take minutes is stopped
    #[arg(long, default_value_t = 30, value_name = "SECONDS")]
    pub patience: u32,
    /// Only the comparisons whose name contains this
    #[arg(long, default_value = "")]
    only: String,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// What a process cost and printed.
#[derive(Clone, Debug, Default)]
pub struct Measured {
    /// User and system seconds, its children's included.
    pub cpu: f64,
    pub wall: f64,
    pub peak_bytes: u64,
    pub out: String,
    pub err: String,
}

impl Measured {
    /// Standard output as JSON; null if it is none.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_default()
    }
}

/// The options, and a folder for generated inputs.
pub struct Bench {
    pub options: Options,
    scratch: tempfile::TempDir,
}

impl Bench {
    /// Makes the folder.
    pub fn new(options: Options) -> Bench {
        Bench { options, scratch: tempfile::tempdir().expect("a temporary folder") }
    }

    /// Whether `--only` selects this comparison.
    pub fn wants(&self, name: &str) -> bool {
        name.contains(&self.options.only)
    }

    /// The path of a peer, or a note that it is skipped.
    pub fn peer(&self, name: &str) -> Option<PathBuf> {
        let given =
            self.options.peer.iter().find_map(|entry| entry.strip_prefix(name)?.strip_prefix('='));
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let installed = || {
            std::env::split_paths(&folders)
                .map(|folder| folder.join(name))
                .find(|path| path.is_file())
        };
        let found = given.and_then(|path| std::path::absolute(path).ok()).or_else(installed);
        if found.is_none() {
            println!("skipped: {name} is not installed; give --peer {name}=PATH");
        }
        found
    }

    /// remo on one thread, answering in JSON.
    pub fn remo(&self) -> Command {
        self.remo_on(1)
    }

    /// remo on this many threads, answering in JSON.
    pub fn remo_on(&self, threads: u32) -> Command {
        let mut command = Command::new(&self.options.remo);
        command.args(["--json", "--jobs", &threads.to_string()]);
        command
    }

    /// A peer that is stopped after `--patience` seconds.
    pub fn impatient(&self, program: &Path) -> Command {
        let mut command = Command::new("sh");
        command.arg("-c").arg(format!("ulimit -t {}; exec \"$0\" \"$@\"", self.options.patience));
        command.arg(program);
        command
    }

    /// The path of one of the project's own files.
    pub fn project_file(&self, name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
    }

    /// Writes a generated input, and gives its path.
    pub fn input(&self, name: &str, content: impl AsRef<[u8]>) -> Outcome<PathBuf> {
        let path = self.scratch.path().join(name);
        std::fs::write(&path, content)?;
        Ok(path)
    }

    /// Runs a process once.
    pub fn measure(&self, command: &mut Command) -> Outcome<Measured> {
        let (out, err) = (self.scratch.path().join("stdout"), self.scratch.path().join("stderr"));
        command.stdin(Stdio::null()).stdout(File::create(&out)?).stderr(File::create(&err)?);
        forget_own_peak();
        let start = Instant::now();
        let process = command.spawn()?.id() as libc::pid_t;
        // SAFETY: `rusage` is plain data, and `wait4` writes only to the two places it is given.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            if libc::wait4(process, &mut 0, 0, &mut usage) != process {
                return Err(std::io::Error::last_os_error().into());
            }
            usage
        };
        let wall = start.elapsed().as_secs_f64();
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
        let text = |path: &Path| {
            std::fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
        };
        let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
        Ok(Measured {
            cpu: seconds(usage.ru_utime) + seconds(usage.ru_stime),
            wall,
            peak_bytes: usage.ru_maxrss as u64 * unit,
            out: text(&out)?,
            err: text(&err)?,
        })
    }

    /// Runs the commands in turns, and keeps the fastest run of each.
    pub fn in_turns<const N: usize>(
        &self,
        mut commands: [&mut Command; N],
    ) -> Outcome<[Measured; N]> {
        let mut best: [Option<Measured>; N] = std::array::from_fn(|_| None);
        for _ in 0..self.options.rounds.max(1) {
            for (command, best) in commands.iter_mut().zip(&mut best) {
                let run = self.measure(command)?;
                if best.as_ref().is_none_or(|best| run.wall < best.wall) {
                    *best = Some(run);
                }
            }
        }
        Ok(best.map(Option::unwrap_or_default))
    }
}

/// On Linux a child's peak memory starts at this process's, so that is brought down first.
fn forget_own_peak() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only returns free pages to the system.
    unsafe {
        libc::malloc_trim(0)
    };
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

/// Fails unless both sides gave an answer, and the same one.
pub fn agree<T: PartialEq + Debug>(work: &str, ours: Option<T>, theirs: Option<T>) -> Outcome {
    if ours.is_some() && ours == theirs {
        return Ok(());
    }
    Err(format!("{work}: remo answers {ours:?} and the peer {theirs:?}").into())
}

/// Prints the head of a table of [`row`]s.
pub fn heading(peer: &str) {
    println!("| work | remo, s | {peer}, s | remo / {peer} | remo, MB | {peer}, MB |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
}

/// Prints one comparison of processor time and peak memory.
pub fn row(work: &str, ours: &Measured, theirs: &Measured) {
    let megabytes = |run: &Measured| run.peak_bytes as f64 / 1e6;
    println!(
        "| {work} | {:.3} | {:.3} | {:.3} | {:.0} | {:.0} |",
        ours.cpu,
        theirs.cpu,
        ours.cpu / theirs.cpu,
        megabytes(ours),
        megabytes(theirs)
    );
}

/// Prints a table of the wall time on one thread and on two.
pub fn speed_up(work: &str, one: &Measured, two: &Measured) {
    println!("\n| work | one thread, wall s | two threads, wall s | speed-up |");
    println!("| --- | ---: | ---: | ---: |");
    println!("| {work} | {:.3} | {:.3} | {:.2} |", one.wall, two.wall, one.wall / two.wall);
}
