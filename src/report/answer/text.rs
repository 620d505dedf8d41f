//! Answers as text: a line for the verdict, and a table for the model.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::solve::{Instance, Outcome, Table, Tally};

/// Lists are wrapped at this column.
const WIDTH: usize = 100;
/// A type with more atoms is shown by its first and last ones.
const LISTED: usize = 24;

/// A name from a file, without the control characters that would act on a terminal.
fn visible(text: &str) -> Cow<'_, str> {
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
    if model.is_some() || !states.is_empty() {
        writeln!(out)?;
    }
    Ok(())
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
    let name = |atom: &u32| visible(&model.atoms[*atom as usize]);
    for (label, table, is_type) in tables {
        write!(
            out,
            "{:indent$}{label}{:pad$}  ",
            "",
            "",
            pad = width.saturating_sub(label.chars().count())
        )?;
        match &table.cells[..] {
            all @ [first, second, .., last] if is_type && all.len() > LISTED => {
                let (first, second, last) = (name(first), name(second), name(last));
                writeln!(out, "{first}, {second}, ... {last} ({} in all)", all.len())?;
            }
            _ => rows(out, table, &model.atoms, indent + width + 2)?,
        }
    }
    Ok(())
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
        None => writeln!(out, "{labelled} {}", models(labelled)),
    }
}
