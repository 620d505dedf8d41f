//! Runs remo beside each peer that is installed or whose path is given, and prints ratios.
//!
//! `cargo bench --bench peers -- --help` lists the options.

mod alloy;
mod classes;
mod cpsat;
mod engines;
mod harness;
mod horsat;
mod mace4;
mod mona;
mod nauty;
mod openfst;
mod sequoia;
mod stores;

use std::process::ExitCode;

use clap::Parser;

use harness::{Bench, Options, Outcome};

/// A group of comparisons, by the name that selects it.
type Suite = (&'static str, fn(&mut Bench) -> Outcome);

const SUITES: [Suite; 13] = [
    ("nauty", nauty::run),
    ("classes", classes::run),
    ("mace4", mace4::run),
    ("alloy", alloy::run),
    ("alloy-hard", alloy::hard::run),
    ("traces", alloy::traces::run),
    ("sequoia", sequoia::run),
    ("cpsat", cpsat::run),
    ("mona", mona::run),
    ("openfst", openfst::run),
    ("horsat", horsat::run),
    ("stores", stores::run),
    ("engines", engines::run),
];

fn main() -> ExitCode {
    let options = Options::parse();
    let wanted = options.suites.clone();
    if let Some(unknown) = wanted.iter().find(|name| SUITES.iter().all(|(known, _)| known != name))
    {
        eprintln!(
            "error: no suite is called {unknown}; there are {:?}",
            SUITES.map(|(name, _)| name)
        );
        return ExitCode::from(2);
    }
    let mut bench = Bench::new(options);
    let mut status = ExitCode::SUCCESS;
    for (name, run) in SUITES {
        if wanted.is_empty() || wanted.iter().any(|suite| suite == name) {
            println!("\n## {name}\n");
            if let Err(error) = run(&mut bench) {
                eprintln!("error: {name}: {error}");
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}
