//! Answers as text: a line for the verdict, and a table for the model.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::report::operation::{Grid, eponymous, truth};
use crate::solve::{Instance, Outcome, Table, Tally};

/// Lists are wrapped at this column.
const WIDTH: usize = 100;
/// The widest table of an operation: that of 32 atoms, which a wide terminal still shows.
const GRID_WIDTH: usize = 140;
/// A type with more atoms is shown by its first and last ones.
const LISTED: usize = 24;

/// A name from a file, without the control characters that would act on a terminal.
pub(super) fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let shown = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(shown).collect::<String>().into()
}

pub(super) fn outcome(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    if !outcome.name.is_empty() {
        write!(out, "{}: ", visible(&outcome.name))?;
    }
    write!(out, "{}", outcome.verdict)?;
    if !outcome.summary.is_empty() {
        write!(out, " ({})", visible(&outcome.summary))?;
    }
    match outcome.expected.and(outcome.is_failure()) {
        Some(true) => writeln!(out, ", which is NOT what the file expects")?,
        Some(false) => writeln!(out, ", as expected")?,
        None => writeln!(out)?,
    }
    // The notes spell out a system's run, a line for each step, and a scheme's counterexample.
    let trace = outcome.trace.as_ref().filter(|_| outcome.details.run.is_none());
    let model = outcome.model.as_ref().filter(|_| outcome.details.scheme.is_none());
    let states = trace.map_or(&[][..], |trace| &trace.states);
    if let Some(model) = model.filter(|model| !states.contains(model)) {
        instance(out, model, 2)?;
    }
    for (index, state) in states.iter().enumerate() {
        writeln!(out, "  state {index}")?;
        instance(out, state, 4)?;
    }
    if let Some(state) = trace.and_then(|trace| trace.loops_to) {
        writeln!(out, "  then back to state {state}")?;
    }
    for line in outcome.notes.iter().flat_map(|note| note.lines()) {
        writeln!(out, "  {}", visible(line))?;
    }
    status(out, outcome)?;
    if model.is_some() || !states.is_empty() {
        writeln!(out)?;
    }
    Ok(())
}

/// The line that TPTP's tools look for.
pub(super) fn status(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let mut status = outcome.details.status.iter();
    status.try_for_each(|(status, problem)| {
        writeln!(out, "% SZS status {status} for {}", visible(problem))
    })
}

pub(super) fn instance(out: &mut dyn Write, model: &Instance, indent: usize) -> io::Result<()> {
    let label = |prefix: &str, table: &Table| format!("{prefix}{}", visible(&table.name));
    let types = model.types.iter().map(|table| (label("", table), table, true));
    let shown = model.relations.iter().filter(|t| !model.backdrop.in_text.contains(&&*t.name));
    let relations = shown.map(|table| (label("", table), table, false));
    let witnesses = model.witnesses.iter().map(|table| (label("with ", table), table, false));
    let tables: Vec<_> = types.chain(relations).chain(witnesses).collect();
    let width =
        tables.iter().map(|(label, ..)| label.chars().count()).max().unwrap_or(0).min(WIDTH);
    let renamed = eponymous(model);
    let names = renamed.as_ref().unwrap_or(model.shown());
    let name = |atom: &u32| visible(&names[*atom as usize]);
    for (label, table, is_type) in tables {
        write!(
            out,
            "{:indent$}{label}{:pad$}  ",
            "",
            "",
            pad = width.saturating_sub(label.chars().count())
        )?;
        let (margin, is_relation) = (indent + width + 2, !is_type && label == visible(&table.name));
        let grid = Grid::of(model, table).filter(|_| is_relation);
        let truth = truth(model, table).filter(|_| is_relation).map(|value| format!("{value}\n"));
        if let Some(text) = truth.or_else(|| operation(&grid?, names, margin)) {
            out.write_all(text.as_bytes())?;
            continue;
        }
        match &table.cells[..] {
            // A constant's own row says which atom bears its name.
            [atom] if is_relation && names[*atom as usize] == table.name => {
                rows(out, table, model.shown(), margin)?;
            }
            all @ [first, second, .., last] if is_type && all.len() > LISTED => {
                let (first, second, last) = (name(first), name(second), name(last));
                writeln!(out, "{first}, {second}, ... {last} ({} in all)", all.len())?;
            }
            _ => rows(out, table, names, margin)?,
        }
    }
    Ok(())
}

/// The table of an operation from the column `margin` on, unless it is too wide.
fn operation(grid: &Grid<'_>, names: &[String], margin: usize) -> Option<String> {
    let name = |atom: &u32| visible(&names[*atom as usize]);
    let heads: Vec<String> = grid
        .rows
        .iter()
        .map(|(lead, _)| lead.iter().map(name).collect::<Vec<_>>().join(" "))
        .collect();
    let left = heads.iter().map(|head| head.chars().count()).max()?;
    let atoms = grid.rows.iter().flat_map(|(_, values)| values).chain(&grid.columns);
    let cell = atoms.map(|atom| name(atom).chars().count()).max()?;
    let right = (cell + 1) * grid.columns.len();
    if left + right > GRID_WIDTH {
        return None;
    }
    let line = |head: &str, atoms: &[u32]| {
        let cells: String = atoms.iter().map(|atom| format!(" {:cell$}", name(atom))).collect();
        if left == 0 {
            cells[1..].trim_end().to_owned()
        } else {
            format!("{head:left$} |{}", cells.trim_end())
        }
    };
    let rule = if left == 0 {
        "-".repeat(right - 1)
    } else {
        format!("{}+{}", "-".repeat(left + 1), "-".repeat(right))
    };
    let body = heads.iter().zip(&grid.rows).map(|(head, (_, values))| line(head, values));
    let lines: Vec<String> = [line("", &grid.columns), rule].into_iter().chain(body).collect();
    Some(lines.join(&format!("\n{:margin$}", "")) + "\n")
}

/// A table from the column `margin` on. A row is the tuples that differ only in their last atom.
pub(super) fn rows(
    out: &mut dyn Write,
    table: &Table,
    names: &[String],
    margin: usize,
) -> io::Result<()> {
    if table.cells.is_empty() {
        return writeln!(out, "(none)");
    }
    let (name, lead) = (|atom: &u32| visible(&names[*atom as usize]), table.arity - 1);
    let tuples: Vec<&[u32]> = table.cells.chunks(table.arity).collect();
    for (index, row) in tuples.chunk_by(|a, b| a[..lead] == b[..lead]).enumerate() {
        let head: String = row[0][..lead].iter().map(|atom| name(atom) + " -> ").collect();
        write!(out, "{:1$}{head}", "", if index == 0 { 0 } else { margin })?;
        list(out, row.iter().map(|tuple| name(&tuple[lead])), margin + head.chars().count())?;
    }
    Ok(())
}

/// Names with commas, from the column `margin` on, to the end of the line.
fn list<'a>(
    out: &mut dyn Write,
    names: impl Iterator<Item = Cow<'a, str>>,
    margin: usize,
) -> io::Result<()> {
    let mut column = margin;
    for (index, name) in names.enumerate() {
        let length = name.chars().count() + 2;
        if index > 0 && column + length > WIDTH {
            write!(out, ",\n{:1$}", "", margin.min(WIDTH))?;
            column = margin;
        } else if index > 0 {
            out.write_all(b", ")?;
        }
        out.write_all(name.as_bytes())?;
        column += length;
    }
    writeln!(out)
}

pub(super) fn tally(out: &mut dyn Write, tally: &Tally) -> io::Result<()> {
    let parts: Vec<(String, &Tally)> = match &tally.by {
        Some(by) => by.iter().map(|(value, part)| (value.to_string(), part)).collect(),
        None if tally.sizes.len() == 1 && tally.stopped.is_none() => Vec::new(),
        None => {
            tally.sizes.iter().map(|(sizes, part)| (visible(sizes).into_owned(), part)).collect()
        }
    };
    // Twelve digits are more than rounding errors reach.
    let chance = |bits| {
        format!("{:.11e}", f64::from_bits(bits))
            .parse()
            .map(|it: f64| format!("{it:?}"))
            .unwrap_or_default()
    };
    let middle =
        tally.probability.map(|_| "probability").or(tally.classes.as_ref().map(|_| "classes"));
    let heading =
        [if tally.by.is_some() { "value" } else { "size" }, middle.unwrap_or(""), "labelled"]
            .map(String::from);
    let row = |(label, part): (String, &Tally)| {
        [
            label,
            part.classes
                .as_ref()
                .map(ToString::to_string)
                .or(part.probability.map(chance))
                .unwrap_or_default(),
            part.labelled.to_string(),
        ]
    };
    let table: Vec<[String; 3]> =
        std::iter::once(heading).chain(parts.into_iter().map(row)).collect();
    let [a, b, c] =
        [0, 1, 2].map(|at| table.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
    for [label, classes, labelled] in table.iter().filter(|_| table.len() > 1) {
        let classes = middle.map(|_| format!("  {classes:>b$}")).unwrap_or_default();
        writeln!(out, "{label:a$}{classes}  {labelled:>c$}")?;
    }
    if let Some(reason) = &tally.stopped {
        write!(out, "unknown ({reason}); so far ")?;
    }
    let models =
        |count: &num_bigint::BigUint| if *count == 1_u8.into() { "model" } else { "models" };
    let labelled = &tally.labelled;
    match &tally.classes {
        Some(classes) => {
            writeln!(out, "{classes} {} up to isomorphism, {labelled} labelled", models(classes))
        }
        None => {
            let chance =
                tally.probability.map(|bits| format!(", with probability {}", chance(bits)));
            writeln!(out, "{labelled} {}{}", models(labelled), chance.unwrap_or_default())
        }
    }
}
