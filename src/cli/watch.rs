//! `--watch`: the same command in a fresh process whenever one of its files is saved.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, SystemTime};

use super::context::Context;
use super::status::Failure;
use crate::api::Diagnostic;

/// How often the files are looked at.
const PERIOD: Duration = Duration::from_millis(100);

/// A run of the command, which is ended when it is dropped.
struct Run(Child);

impl Drop for Run {
    fn drop(&mut self) {
        // It fails only if the process has ended already.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn stamps(files: &[&Path]) -> Vec<Option<(SystemTime, u64)>> {
    let stamp =
        |path: &&Path| path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
    files.iter().map(stamp).collect()
}

fn start() -> io::Result<Run> {
    let arguments = std::env::args_os().skip(1).filter(|argument| argument != "--watch");
    Command::new(std::env::current_exe()?).args(arguments).spawn().map(Run)
}

/// Answers again and again until Ctrl-C. Each answer has the whole of the limits.
pub(super) fn run(files: &[&Path], context: &Context) -> Result<(), Failure> {
    context.converse();
    loop {
        let seen = stamps(files);
        if io::stdout().is_terminal() && !context.common.json {
            context.print(|out| out.write_all(b"\x1b[2J\x1b[H"))?;
        }
        let mut run =
            start().map_err(|error| Diagnostic::new(format!("cannot start remo: {error}")))?;
        let mut running = true;
        // An editor may remove a file for a moment while it saves.
        while [stamps(files)].iter().all(|now| *now == seen || now.contains(&None)) {
            if context.interrupted() {
                return Ok(());
            }
            if running && run.0.try_wait()?.is_some() {
                running = false;
                context.note("waiting for a file to change; Ctrl-C ends");
            }
            std::thread::sleep(PERIOD);
        }
        std::thread::sleep(PERIOD / 2);
    }
}
