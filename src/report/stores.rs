//! The store benchmark as a table, JSON, CSV or a plot.

mod plot;

use std::io::{self, Write};

use serde_json::{Map, Value, json};

pub(crate) use plot::write_plot;

use crate::perm::experiment::{Contender, Cost, Trial};

/// The keys of a row, which are also the columns of the CSV.
const COLUMNS: [&str; 12] = [
    "set",
    "degree",
    "percent",
    "order",
    "store",
    "stored",
    "complement",
    "seconds",
    "build_seconds",
    "walk_seconds",
    "peak_bytes",
    "out_of_memory",
];

/// Something that a contender spends.
struct Measure {
    name: &'static str,
    of: fn(&Cost) -> f64,
    show: fn(f64) -> String,
}

const MEASURES: [Measure; 2] = [
    Measure { name: "time", of: Cost::seconds, show: seconds },
    Measure { name: "peak memory", of: |cost| cost.peak_bytes as f64, show: bytes },
];

fn rows(trials: &[Trial]) -> impl Iterator<Item = [Value; COLUMNS.len()]> {
    trials.iter().flat_map(|trial| {
        trial.costs.iter().map(move |(contender, cost)| {
            [
                json!(trial.set),
                json!(trial.degree),
                json!(trial.percent),
                json!(trial.order.to_string()),
                json!(contender.to_string()),
                json!(trial.stored.map(|stored| stored.to_string())),
                json!(trial.complement.to_string()),
                json!(cost.map(|cost| cost.seconds())),
                json!(cost.map(|cost| cost.build.as_secs_f64())),
                json!(cost.map(|cost| cost.walk.as_secs_f64())),
                json!(cost.map(|cost| cost.peak_bytes)),
                json!(cost.is_none()),
            ]
        })
    })
}

/// Writes `{"rows": [...]}`, with a row for each contender of each trial.
pub(crate) fn write_json(out: &mut dyn Write, trials: &[Trial]) -> io::Result<()> {
    let object = |row: [Value; COLUMNS.len()]| {
        Map::from_iter(COLUMNS.map(String::from).into_iter().zip(row))
    };
    writeln!(out, "{}", json!({ "rows": rows(trials).map(object).collect::<Vec<_>>() }))
}

/// Writes the same rows under a header.
pub(crate) fn write_csv(out: &mut dyn Write, trials: &[Trial]) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(COLUMNS)?;
    for row in rows(trials) {
        table.write_record(row.map(|value| match value {
            Value::Null => String::new(),
            Value::String(text) => text,
            value => value.to_string(),
        }))?;
    }
    out.write_all(&table.into_inner().map_err(|error| error.into_error())?)
}

/// Writes a Markdown table for time and one for memory, and then where each contender loses most.
pub(crate) fn write_tables(out: &mut dyn Write, trials: &[Trial]) -> io::Result<()> {
    let Some(first) = trials.iter().max_by_key(|trial| trial.costs.len()) else { return Ok(()) };
    let contenders = || first.costs.iter().map(|&(contender, _)| contender);
    let width = trials.iter().map(|trial| trial.set.chars().count()).fold(11, usize::max);
    for measure in &MEASURES {
        let names: String = contenders().map(|contender| format!(" {contender:>9} |")).collect();
        writeln!(out, "| {:width$} | order    |{names}", measure.name)?;
        writeln!(
            out,
            "| {:-<width$} | -------- |{}",
            "",
            " --------: |".repeat(first.costs.len())
        )?;
        for trial in trials {
            write!(out, "| {:width$} | {:8} |", trial.set, trial.order)?;
            for contender in contenders() {
                let shown = match trial.cost_of(contender) {
                    Some(Some(cost)) => (measure.show)((measure.of)(&cost)),
                    Some(None) => "too large".to_owned(),
                    None => String::new(),
                };
                write!(out, " {shown:>9} |")?;
            }
            writeln!(out)?;
        }
        writeln!(out)?;
    }
    if first.costs.len() > 1 {
        writeln!(out, "All that finished walked the same complements. Where each loses most:\n")?;
        for contender in contenders() {
            let losses = MEASURES.each_ref().map(|measure| worst_loss(trials, contender, measure));
            writeln!(out, "- {contender}: {}", losses.join("; "))?;
        }
    }
    Ok(())
}

/// The trial in which a contender is furthest from the best, in words.
fn worst_loss(trials: &[Trial], contender: Contender, measure: &Measure) -> String {
    let ratio_to_best = |trial: &Trial| -> Option<(f64, Contender)> {
        let finished = trial
            .costs
            .iter()
            .filter_map(|(name, cost)| Some(((measure.of)(cost.as_ref()?), *name)));
        let (least, best) = finished.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let own = trial.cost_of(contender)?.map_or(f64::INFINITY, |cost| (measure.of)(&cost));
        Some((own / least, best))
    };
    let losses = trials.iter().filter_map(|trial| Some((ratio_to_best(trial)?, trial)));
    let worst =
        losses.filter(|((ratio, _), _)| *ratio > 1.05).max_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let Some(((ratio, best), trial)) = worst else {
        return format!("no loss in {}", measure.name);
    };
    let place = format!("({}, {})", trial.set, trial.order);
    match ratio.is_finite() {
        true => format!("{} times the {} of {best} {place}", significant(ratio), measure.name),
        false => format!("no {} to compare, as it is too large {place}", measure.name),
    }
}

fn seconds(seconds: f64) -> String {
    scaled(seconds * 1e6, &["µs", "ms", "s"])
}

fn bytes(bytes: f64) -> String {
    scaled(bytes, &["B", "kB", "MB", "GB"])
}

/// A figure in the largest of some units, each a thousand times the one before, that it fills.
fn scaled(value: f64, units: &[&str]) -> String {
    let steps =
        (1..units.len()).take_while(|&step| value >= 0.9995 * 1000f64.powi(step as i32)).count();
    format!("{} {}", significant(value / 1000f64.powi(steps as i32)), units[steps])
}

fn significant(value: f64) -> String {
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$}")
}
