//! Answers as JSON, written straight to the output since a model may be huge.

use std::io::{self, Write};

use super::details;
use crate::formats::Diagnostic;
use crate::solve::{Instance, Outcome, Table, Tally};

fn string(out: &mut (impl Write + ?Sized), text: &str) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

fn separated<W: Write + ?Sized, T>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    mut item: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    for (index, value) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(b", ")?;
        }
        item(out, value)?;
    }
    Ok(())
}

fn array<W: Write + ?Sized, T>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    item: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    separated(out, items, item)?;
    out.write_all(b"]")
}

fn atoms(out: &mut (impl Write + ?Sized), atoms: &[u32], names: &[String]) -> io::Result<()> {
    array(out, atoms, |out, &atom| string(out, &names[atom as usize]))
}

pub(super) fn tuples(
    out: &mut (impl Write + ?Sized),
    table: &Table,
    names: &[String],
) -> io::Result<()> {
    array(out, table.cells.chunks(table.arity.max(1)), |out, tuple| atoms(out, tuple, names))
}

/// An object with a key for each table.
fn tables<'a, W: Write + ?Sized>(
    out: &mut W,
    tables: impl IntoIterator<Item = &'a Table>,
    value: impl Fn(&mut W, &Table) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"{")?;
    separated(out, tables, |out, table| {
        string(out, &table.name)?;
        out.write_all(b": ")?;
        value(out, table)
    })?;
    out.write_all(b"}")
}

pub(super) fn instance(out: &mut (impl Write + ?Sized), model: &Instance) -> io::Result<()> {
    out.write_all(b"{\"types\": ")?;
    tables(out, &model.types, |out, table| atoms(out, &table.cells, &model.atoms))?;
    out.write_all(b", \"relations\": ")?;
    let shown = model.relations.iter().filter(|t| !model.backdrop.in_json.contains(&&*t.name));
    tables(out, shown, |out, table| tuples(out, table, &model.atoms))?;
    if !model.witnesses.is_empty() {
        out.write_all(b", \"witnesses\": ")?;
        tables(out, &model.witnesses, |out, table| tuples(out, table, &model.atoms))?;
    }
    out.write_all(b"}")
}

pub(super) fn outcome(
    out: &mut dyn Write,
    outcome: &Outcome,
    warned: &[Diagnostic],
) -> io::Result<()> {
    out.write_all(b"{")?;
    if !outcome.name.is_empty() {
        out.write_all(b"\"name\": ")?;
        string(out, &outcome.name)?;
        out.write_all(b", ")?;
    }
    write!(out, "\"verdict\": \"{}\"", outcome.verdict)?;
    if !outcome.summary.is_empty() {
        out.write_all(b", \"summary\": ")?;
        string(out, &outcome.summary)?;
    }
    if let Some(expected) = outcome.expected {
        write!(out, ", \"expect\": {}", u8::from(expected))?;
    }
    for (key, value) in details::keys(&outcome.details) {
        write!(out, ", \"{key}\": {value}")?;
    }
    if !outcome.notes.is_empty() {
        out.write_all(b", \"notes\": ")?;
        array(out, &outcome.notes, |out, note| string(out, note))?;
    }
    if let Some(model) = &outcome.model {
        out.write_all(b", \"model\": ")?;
        instance(out, model)?;
    }
    if let Some(trace) = &outcome.trace {
        out.write_all(b", \"trace\": ")?;
        array(out, &trace.states, instance)?;
        if let Some(state) = trace.loops_to {
            write!(out, ", \"loops_to\": {state}")?;
        }
    }
    warnings(out, warned)?;
    out.write_all(b"}")
}

/// The keys of an answer that was not reached.
pub(super) fn unknown(out: &mut dyn Write, reason: &str) -> io::Result<()> {
    out.write_all(b"\"verdict\": \"unknown\", \"summary\": ")?;
    string(out, reason)
}

/// The key that follows the others if there are warnings.
pub(super) fn warnings(out: &mut dyn Write, warnings: &[Diagnostic]) -> io::Result<()> {
    if warnings.is_empty() {
        return Ok(());
    }
    out.write_all(b", \"warnings\": ")?;
    array(out, warnings, |out, warning| write!(out, "{}", details::diagnostic(warning)))
}

/// The keys of a count.
fn counts(tally: &Tally) -> String {
    let classes = tally.classes.as_ref().map(|classes| format!("\"classes\": \"{classes}\", "));
    let by = tally.by.as_ref().map(|by| {
        let parts = by.iter().map(|(value, part)| format!("\"{value}\": {{{}}}", counts(part)));
        format!(", \"by\": {{{}}}", parts.collect::<Vec<_>>().join(", "))
    });
    let chance =
        tally.probability.map(|bits| format!(", \"probability\": {:?}", f64::from_bits(bits)));
    let [classes, chance, by] = [classes, chance, by].map(Option::unwrap_or_default);
    format!("{classes}\"labelled\": \"{}\"{chance}{by}", tally.labelled)
}

pub(super) fn tally(out: &mut dyn Write, tally: &Tally, warned: &[Diagnostic]) -> io::Result<()> {
    let counts = counts(tally);
    out.write_all(b"{")?;
    match &tally.stopped {
        Some(reason) => {
            unknown(out, reason)?;
            write!(out, ", \"at_least\": {{{counts}}}")?;
        }
        None => out.write_all(counts.as_bytes())?,
    }
    warnings(out, warned)?;
    out.write_all(b"}\n")
}
