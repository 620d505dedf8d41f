//! The experiment that measures the stores of permutations side by side.

mod searches;

use std::io::{self, Write};
use std::path::Path;

use super::{Diagnostic, Error, Order, Session, write_file};
use crate::budget::{Budget, Stop};
use crate::memory::resident_bytes;
use crate::perm::experiment::{self, Contender, Method, Trial, Workload};
use crate::report::stores;

/// A kind of set to store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Sets {
    /// A share of all permutations, as in the thesis
    Random,
    /// Well-known subgroups
    Subgroups,
    /// The automorphism groups that some enumerations meet
    Searches,
    /// The permutations that ReMo's method avoids: whole counts of specs with several unknowns
    Combinations,
}

/// What to measure. Each field is the option of that name of `remo perms bench`, and an empty list
/// stands for that option's default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoreBenchmark {
    /// The degrees.
    pub degree: Vec<u8>,
    /// The shares of all permutations in the random sets, from 0 to 100.
    pub percent: Vec<f64>,
    /// The kinds of set.
    pub sets: Vec<Sets>,
    /// Some of `trie`, `full`, `prefix`, `collapsed`, `automaton` and `bits`.
    pub store: Vec<String>,
    /// The orders of insertion.
    pub order: Vec<Order>,
    /// The seed of the random sets and of the shuffling.
    pub seed: u64,
    /// The length of the suffixes that the collapsed store shares.
    pub suffix: usize,
    /// How many permutations a store is handed at once.
    pub batch: u32,
    /// Turns for each store; the fastest counts.
    pub rounds: Option<u32>,
    /// A store is given up before the process holds this many bytes.
    pub max_memory: u64,
}

impl Default for StoreBenchmark {
    /// The memory is that of the thesis's machine.
    fn default() -> StoreBenchmark {
        let (degree, percent, sets, store, order, rounds) = Default::default();
        let (seed, suffix, batch, max_memory) = (1, 1, 1 << 18, 2_000_000_000);
        StoreBenchmark {
            degree,
            percent,
            sets,
            store,
            order,
            seed,
            suffix,
            batch,
            rounds,
            max_memory,
        }
    }
}

impl StoreBenchmark {
    /// The largest degree whose whole complement is walked.
    pub const MAX_DEGREE: usize = experiment::MAX_DEGREE;

    /// Adds each trial to `measurements`, which so keeps those that end before a limit. Peaks of
    /// memory are measured only in the `remo` program, whose allocator counts.
    pub fn run(&self, session: &Session, measurements: &mut Measurements) -> Result<(), Error> {
        let contender = |name: &String| {
            Contender::ALL.into_iter().find(|known| known.to_string() == *name).ok_or_else(|| {
                let all = Contender::ALL.map(|name| name.to_string()).join(", ");
                Diagnostic::new(format!("there is no store `{name}`")).help(format!("use {all}"))
            })
        };
        let contenders: Vec<_> = self.store.iter().map(contender).collect::<Result<_, _>>()?;
        let most = StoreBenchmark::MAX_DEGREE;
        if !self.degree.iter().all(|&degree| (1..=most).contains(&degree.into()))
            || !self.percent.iter().all(|percent| (0.0..=100.0).contains(percent))
        {
            let message = format!("degrees are from 1 to {most}, and shares from 0 to 100");
            return Err(Diagnostic::new(message).into());
        }
        let contenders = or_default(&contenders, &Contender::ALL);
        session.run(|budget, _| self.measure(contenders, budget, &mut measurements.0))
    }

    fn measure(
        &self,
        contenders: &[Contender],
        budget: &Budget,
        trials: &mut Vec<Trial>,
    ) -> Result<(), Error> {
        let method = |degree: usize| Method {
            contenders: contenders.to_vec(),
            suffix: self.suffix,
            batch: self.batch.max(1) as usize,
            rounds: self.rounds.unwrap_or(if degree > 10 { 1 } else { 3 }).max(1),
            // The last quarter is for the store to grow in.
            max_bytes: (self.max_memory.saturating_sub(resident_bytes()) / 4 * 3) as usize,
        };
        let run = |workload: Workload, trials: &mut Vec<Trial>| -> Result<(), Stop> {
            let method = method(workload.degree);
            for &order in or_default(&self.order, &[Order::Sorted, Order::Shuffled]) {
                trials.push(method.trial(&workload, order, budget)?);
            }
            Ok(())
        };
        let is_narrowed = !self.degree.is_empty() || !self.percent.is_empty();
        let usual: &[Sets] =
            if is_narrowed { &[Sets::Random] } else { clap::ValueEnum::value_variants() };
        for sets in or_default(&self.sets, usual) {
            match sets {
                Sets::Random => {
                    for &degree in or_default(&self.degree, &[8, 9, 10, 11]) {
                        for &percent in or_default(&self.percent, &[10.0, 25.0, 40.0, 65.0, 80.0]) {
                            run(Workload::random(degree.into(), percent, self.seed), trials)?;
                        }
                    }
                }
                Sets::Subgroups => {
                    for &degree in or_default(&self.degree, &[10]) {
                        let workloads = Workload::subgroups(degree.into(), self.seed);
                        workloads.into_iter().try_for_each(|workload| run(workload, trials))?;
                    }
                }
                Sets::Searches => {
                    let workloads = searches::workloads(self.seed, budget)?;
                    workloads.into_iter().try_for_each(|workload| run(workload, trials))?
                }
                Sets::Combinations => {
                    for &degree in or_default(&self.degree, &[7]) {
                        searches::combine(&method(degree.into()), degree.into(), budget, trials)?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn or_default<'a, T>(given: &'a [T], default: &'a [T]) -> &'a [T] {
    if given.is_empty() { default } else { given }
}

/// The times and peaks of memory of the trials so far.
#[derive(Default)]
pub struct Measurements(Vec<Trial>);

type Writer = fn(&mut dyn Write, &[Trial]) -> io::Result<()>;

fn writer(extension: &str) -> Option<Writer> {
    Some(match &*extension.to_ascii_lowercase() {
        "svg" => stores::write_plot,
        "csv" => stores::write_csv,
        "json" => stores::write_json,
        "md" | "txt" => stores::write_tables,
        _ => return None,
    })
}

fn writer_for(path: &Path) -> Result<Writer, Diagnostic> {
    writer(&path.extension().unwrap_or_default().to_string_lossy()).ok_or_else(|| {
        Diagnostic::new(format!("cannot tell what to write to {}", path.display()))
            .help("end its name with .svg, .csv, .json or .md")
    })
}

impl Measurements {
    /// Whether no trial has ended.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The stores that some trial gave up for want of memory.
    pub fn outgrown(&self) -> Vec<String> {
        let costs = || self.0.iter().flat_map(|trial| &trial.costs);
        let outgrown = |it: &Contender| costs().any(|(name, cost)| name == it && cost.is_none());
        Contender::ALL.into_iter().filter(outgrown).map(|name| name.to_string()).collect()
    }

    /// Writes them as `svg`, `csv`, `json` or `md`.
    pub fn write(&self, out: &mut dyn Write, form: &str) -> io::Result<()> {
        writer(form).ok_or(io::ErrorKind::InvalidInput)?(out, &self.0)
    }

    /// Refuses a file whose extension is none of those.
    pub fn fit(path: &Path) -> Result<(), Diagnostic> {
        writer_for(path).map(drop)
    }

    /// Writes them in the form that the extension names.
    pub fn save(&self, path: &Path) -> Result<(), Diagnostic> {
        let write = writer_for(path)?;
        write_file(path, |out| write(out, &self.0))
    }
}
