//! `remo perms bench`.

mod searches;

use std::io::{self, Write};
use std::path::Path;

use bytesize::ByteSize;

use crate::budget::Stop;
use crate::cli::{Context, Failure, Status};
use crate::formats::{Diagnostic, write_file};
use crate::perm::experiment::{self, Contender, Method, Order, Trial, Workload};
use crate::report::stores;

/// The memory that the process stays within unless `--max-memory` is given: the thesis's machine's.
const DEFAULT_MEMORY: ByteSize = ByteSize::gb(2);

/// Time each store on building a set and walking its whole complement, and measure its memory
#[derive(clap::Args)]
#[command(after_help = "\
With no option it runs every kind of set, which takes minutes. -o writes .svg, .csv, .json or .md.

Examples:
  remo perms bench --degree 10 --percent 40
  remo perms bench --sets subgroups,searches -o plot.svg
  remo perms bench --degree 12 --percent 25 --store automaton,bits --csv")]
pub(super) struct Args {
    /// The degrees [default: 8,9,10,11 for random sets, 10 for subgroups]
    #[arg(long, value_name = "N,...", value_delimiter = ',',
        value_parser = clap::value_parser!(u8).range(1..=experiment::MAX_DEGREE as i64))]
    degree: Vec<u8>,
    /// The shares of all permutations in the random sets [default: 10,25,40,65,80]
    #[arg(long, value_name = "P,...", value_delimiter = ',', value_parser = percent)]
    percent: Vec<f64>,
    /// The kinds of set [default: random if --degree or --percent is given, else all]
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', value_enum)]
    sets: Vec<Sets>,
    /// Some of trie, full, prefix, collapsed, automaton and bits [default: all]
    #[arg(long, value_name = "STORE,...", value_delimiter = ',', value_parser = contender)]
    store: Vec<Contender>,
    /// The orders of insertion [default: both]
    #[arg(long, value_name = "ORDER,...", value_delimiter = ',', value_enum)]
    order: Vec<Order>,
    /// The seed of the random sets and of the shuffling
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The length of the suffixes that the collapsed store shares
    #[arg(long, value_name = "LENGTH", default_value_t = 1)]
    suffix: usize,
    /// How many permutations a store is handed at once
    #[arg(long, value_name = "N", default_value_t = 1 << 18, value_parser = clap::value_parser!(u32).range(1..=1 << 22))]
    batch: u32,
    /// Turns for each store; the fastest counts [default: 3, and 1 above degree 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    rounds: Option<u32>,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Sets {
    /// A share of all permutations, as in the thesis
    Random,
    /// Well-known subgroups
    Subgroups,
    /// The automorphism groups that some enumerations meet
    Searches,
}

fn percent(text: &str) -> Result<f64, String> {
    let share =
        text.trim_end_matches('%').parse().ok().filter(|share| (0.0..=100.0).contains(share));
    share.ok_or_else(|| "expected a number from 0 to 100".to_owned())
}

fn contender(text: &str) -> Result<Contender, String> {
    let known = Contender::ALL.into_iter().find(|contender| contender.to_string() == text);
    known.ok_or_else(|| {
        format!("expected one of {}", Contender::ALL.map(|name| name.to_string()).join(", "))
    })
}

type Writer = fn(&mut dyn Write, &[Trial]) -> io::Result<()>;

/// Runs the verb. The trials that were finished are reported even after a stop.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let output = context.common.output.as_deref().filter(|&path| path != Path::new("-"));
    let file_writer = output.map(writer_for).transpose()?;
    let mut trials = Vec::new();
    let measured = measure(args, context, &mut trials);
    if trials.is_empty() {
        return measured.map(|()| Status::Success);
    }
    if let Some((path, write)) = output.zip(file_writer) {
        write_file(path, |out| write(out, &trials))?;
    }
    let print: Writer = match (context.common.json, args.csv) {
        (true, _) => stores::write_json,
        (_, true) => stores::write_csv,
        _ => stores::write_tables,
    };
    context.print(|out| print(out, &trials))?;
    measured?;
    let outgrown = |contender: &Contender| {
        trials
            .iter()
            .flat_map(|trial| &trial.costs)
            .any(|(name, cost)| name == contender && cost.is_none())
    };
    let outgrown: Vec<String> =
        Contender::ALL.into_iter().filter(outgrown).map(|name| name.to_string()).collect();
    if outgrown.is_empty() {
        return Ok(Status::Success);
    }
    let limit = context.common.max_memory;
    let size = limit.unwrap_or(DEFAULT_MEMORY).display().si();
    (context.files.notify)(&format!("{} would outgrow --max-memory {size}", outgrown.join(", ")));
    Ok(if limit.is_some() { Status::Unknown } else { Status::Success })
}

fn writer_for(path: &Path) -> Result<Writer, Diagnostic> {
    Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => stores::write_plot,
        Some("csv") => stores::write_csv,
        Some("json") => stores::write_json,
        Some("md" | "txt") => stores::write_tables,
        _ => {
            let error = Diagnostic::new(format!("cannot tell what to write to {}", path.display()));
            return Err(error.help("end its name with .svg, .csv, .json or .md"));
        }
    })
}

fn measure(args: &Args, context: &Context, trials: &mut Vec<Trial>) -> Result<(), Failure> {
    let mut run = |workload: Workload| -> Result<(), Stop> {
        let method = Method {
            contenders: or_default(&args.store, &Contender::ALL).to_vec(),
            suffix: args.suffix,
            batch: args.batch as usize,
            rounds: args.rounds.unwrap_or(if workload.degree > 10 { 1 } else { 3 }),
            max_bytes: room(context.common.max_memory.unwrap_or(DEFAULT_MEMORY).as_u64()),
        };
        for &order in or_default(&args.order, &[Order::Sorted, Order::Shuffled]) {
            trials.push(method.trial(&workload, order, &context.budget)?);
        }
        Ok(())
    };
    let is_narrowed = !args.degree.is_empty() || !args.percent.is_empty();
    let usual: &[Sets] =
        if is_narrowed { &[Sets::Random] } else { clap::ValueEnum::value_variants() };
    for sets in or_default(&args.sets, usual) {
        match sets {
            Sets::Random => {
                for &degree in or_default(&args.degree, &[8, 9, 10, 11]) {
                    for &percent in or_default(&args.percent, &[10.0, 25.0, 40.0, 65.0, 80.0]) {
                        run(Workload::random(degree.into(), percent, args.seed))?;
                    }
                }
            }
            Sets::Subgroups => {
                for &degree in or_default(&args.degree, &[10]) {
                    Workload::subgroups(degree.into(), args.seed)
                        .into_iter()
                        .try_for_each(&mut run)?;
                }
            }
            Sets::Searches => searches::workloads(args.seed, &context.budget)?
                .into_iter()
                .try_for_each(&mut run)?,
        }
    }
    Ok(())
}

/// The bytes at which a store is given up, so that the process stays below `limit` while it grows.
fn room(limit: u64) -> usize {
    let resident = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
    usize::try_from(limit).unwrap_or(usize::MAX).saturating_sub(resident) / 4 * 3
}

fn or_default<'a, T>(given: &'a [T], default: &'a [T]) -> &'a [T] {
    if given.is_empty() { default } else { given }
}
