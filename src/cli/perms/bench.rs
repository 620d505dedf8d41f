//! `remo perms bench`.

use bytesize::ByteSize;

use crate::api::{Measurements, Order, Sets, StoreBenchmark};
use crate::cli::context::Context;
use crate::cli::status::{Failure, Status};

/// Time each store on building a set and walking its whole complement, and measure its memory
#[derive(clap::Args)]
#[command(after_help = "\
With no option it runs every kind of set, which takes minutes. -o writes .svg, .csv, .json or .md.

Examples:
  remo perms bench --degree 10 --percent 40
  remo perms bench --sets subgroups,searches -o plot.svg
  remo perms bench --degree 12 --percent 25 --store automaton,bits --csv")]
pub(super) struct Args {
    /// The degrees [default: 8,9,10,11 for random sets, 10 for subgroups, 7 for combinations]
    #[arg(long, value_name = "N,...", value_delimiter = ',',
        value_parser = clap::value_parser!(u8).range(1..=StoreBenchmark::MAX_DEGREE as i64))]
    degree: Vec<u8>,
    /// The shares of all permutations in the random sets [default: 10,25,40,65,80]
    #[arg(long, value_name = "P,...", value_delimiter = ',', value_parser = percent)]
    percent: Vec<f64>,
    /// The kinds of set [default: random if --degree or --percent is given, else all]
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', value_enum)]
    sets: Vec<Sets>,
    /// Some of trie, full, prefix, collapsed, automaton and bits [default: all]
    #[arg(long, value_name = "STORE,...", value_delimiter = ',')]
    store: Vec<String>,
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

fn percent(text: &str) -> Result<f64, String> {
    let share =
        text.trim_end_matches('%').parse().ok().filter(|share| (0.0..=100.0).contains(share));
    share.ok_or_else(|| "expected a number from 0 to 100".to_owned())
}

/// Runs the verb. The trials that were finished are reported even after a stop.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    context.output().map_or(Ok(()), Measurements::fit)?;
    let limit = context.common.max_memory;
    let benchmark = StoreBenchmark {
        degree: args.degree.clone(),
        percent: args.percent.clone(),
        sets: args.sets.clone(),
        store: args.store.clone(),
        order: args.order.clone(),
        seed: args.seed,
        suffix: args.suffix,
        batch: args.batch,
        rounds: args.rounds,
        max_memory: limit.map_or(StoreBenchmark::default().max_memory, |size| size.as_u64()),
    };
    let mut trials = Measurements::default();
    let measured = benchmark.run(&context.session, &mut trials);
    if !trials.is_empty() {
        context.output().map_or(Ok(()), |path| trials.save(path))?;
        let form = match (context.common.json, args.csv) {
            (true, _) => "json",
            (_, true) => "csv",
            _ => "md",
        };
        context.print(|out| trials.write(out, form))?;
    }
    measured?;
    let outgrown = trials.outgrown();
    if outgrown.is_empty() {
        return Ok(Status::Success);
    }
    let size = ByteSize(benchmark.max_memory).display().si();
    context.note(&format!("{} would outgrow --max-memory {size}", outgrown.join(", ")));
    Ok(if limit.is_some() { Status::Unknown } else { Status::Success })
}
