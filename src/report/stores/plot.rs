//! The store benchmark as an SVG dot plot: a line for each trial, on logarithmic axes.

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::{MEASURES, Measure};
use crate::perm::experiment::{Contender, Trial};

const PANEL: usize = 330;
const GAP: usize = 40;
const TOP: usize = 76;
const LINE: usize = 22;

/// For each of [`Contender::ALL`], a colour that colour-blind readers can tell apart, and a shape.
const MARKS: [(&str, &str); 6] = [
    ("#d55e00", "m-4 -4h8v8h-8z"),
    ("#cc79a7", "m0 -5l5 9h-10z"),
    ("#e69f00", "m0 5l5 -9h-10z"),
    ("#009e73", "m0 -5l5 5l-5 5l-5 -5z"),
    ("#0072b2", "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0"),
    ("#222222", "m-1 -7h2v14h-2z"),
];

/// Writes one panel for time and one for memory.
pub(crate) fn write_plot(out: &mut dyn Write, trials: &[Trial]) -> io::Result<()> {
    let label = |trial: &Trial| format!("{}, {}", trial.set, trial.order);
    let left = 24 + 7 * trials.iter().map(|trial| label(trial).chars().count()).max().unwrap_or(0);
    let (width, height) = (left + 2 * (PANEL + GAP), TOP + LINE * trials.len() + 12);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">
<title>Permutation stores: building a set and walking its complement</title>
<rect width="100%" height="100%" fill="white"/>"#
    )?;
    for (position, &(contender, _)) in trials
        .iter()
        .map(|trial| &trial.costs)
        .max_by_key(|costs| costs.len())
        .into_iter()
        .flatten()
        .enumerate()
    {
        let x = left + 100 * position;
        mark(out, contender, (x + 6) as f64, 16, &contender.to_string())?;
        writeln!(out, r#"<text x="{}" y="20">{contender}</text>"#, x + 16)?;
    }
    for (line, trial) in trials.iter().enumerate() {
        let y = TOP + LINE * line;
        if line % 2 == 0 {
            writeln!(out, r##"<rect y="{y}" width="{width}" height="{LINE}" fill="#f3f4f6"/>"##)?;
        }
        writeln!(
            out,
            r#"<text x="{}" y="{}" text-anchor="end">{}</text>"#,
            left - 14,
            y + 15,
            escape(label(trial))
        )?;
    }
    for (position, measure) in MEASURES.iter().enumerate() {
        panel(out, trials, measure, left + position * (PANEL + GAP))?;
    }
    writeln!(out, "</svg>")
}

fn panel(out: &mut dyn Write, trials: &[Trial], measure: &Measure, left: usize) -> io::Result<()> {
    let dots = || {
        let costs = trials
            .iter()
            .enumerate()
            .flat_map(|(line, trial)| trial.costs.iter().map(move |cost| (line, cost)));
        let values = costs
            .filter_map(|(line, (name, cost))| Some((line, *name, (measure.of)(cost.as_ref()?))));
        values.filter(|&(.., value)| value > 0.0)
    };
    let decades = || dots().map(|(.., value)| value.log10().floor() as i32);
    let (low, high) = (decades().min().unwrap_or(0), decades().max().unwrap_or(0) + 1);
    let x = |value: f64| {
        left as f64 + PANEL as f64 * (value.log10() - f64::from(low)) / f64::from(high - low)
    };
    writeln!(
        out,
        r#"<text x="{left}" y="48" font-weight="bold">{} (less is better)</text>"#,
        measure.name
    )?;
    for value in (low..=high).map(|decade| 10f64.powi(decade)) {
        let tick = (measure.show)(value).replace(".00 ", " ").replace(".0 ", " ");
        writeln!(
            out,
            r##"<path d="M{0:.1} {TOP}v{1}" stroke="#c8ccd2"/><text x="{0:.1}" y="{2}" text-anchor="middle" font-size="10">{tick}</text>"##,
            x(value),
            LINE * trials.len(),
            TOP - 6,
        )?;
    }
    dots().try_for_each(|(line, contender, value)| {
        let title = format!("{contender}: {}", (measure.show)(value));
        mark(out, contender, x(value), TOP + LINE * line + LINE / 2, &title)
    })
}

fn mark(
    out: &mut dyn Write,
    contender: Contender,
    x: f64,
    y: usize,
    title: &str,
) -> io::Result<()> {
    let (colour, shape) =
        MARKS[Contender::ALL.iter().position(|&known| known == contender).unwrap_or(0)];
    writeln!(
        out,
        r#"<path d="M{x:.1} {y}{shape}" fill="{colour}" fill-opacity="0.85"><title>{title}</title></path>"#
    )
}
