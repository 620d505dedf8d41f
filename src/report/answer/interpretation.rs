//! Models as Mace4's `interpretation` terms, which `isofilter`, `interpformat` and their kin read.

use std::io::{self, Write};

use super::text::{self, visible};
use crate::report::operation::truth;
use crate::solve::{Instance, Outcome, Table};

/// The most entries of a relation's table, which spells out its absent tuples too.
const MAX_ENTRIES: usize = 1 << 26;

/// The model, with all else about the outcome in comments.
pub(super) fn outcome(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let (mut bare, mut rest) = (outcome.clone(), Vec::new());
    (bare.model, bare.trace, bare.details.status) = (None, None, None);
    text::outcome(&mut rest, &bare)?;
    String::from_utf8_lossy(&rest).lines().try_for_each(|line| writeln!(out, "% {line}"))?;
    text::status(out, outcome)?;
    outcome.model.iter().try_for_each(|model| instance(out, model))
}

/// A model of one type, whose atoms are numbered in their order.
pub(super) fn instance(out: &mut dyn Write, model: &Instance) -> io::Result<()> {
    let [domain] = &model.types[..] else {
        return Err(io::Error::other(
            "an interpretation has one domain, and the model has several types",
        ));
    };
    write!(out, "interpretation({}, [], [", domain.cells.len())?;
    for (index, table) in model.relations.iter().enumerate() {
        write!(out, "{}\n  ", if index == 0 { "" } else { "," })?;
        symbol(out, model, table, &domain.cells)?;
    }
    writeln!(out, "\n]).")
}

fn symbol(out: &mut dyn Write, model: &Instance, table: &Table, domain: &[u32]) -> io::Result<()> {
    let is_function = model.notation.functions.contains(&table.name);
    let number = |atom: &u32| domain.binary_search(atom).unwrap_or_default();
    let (arity, values): (usize, Vec<usize>) = match truth(model, table) {
        Some(value) => (0, vec![usize::from(value)]),
        None if is_function => (
            table.arity - 1,
            table.cells.chunks(table.arity).map(|tuple| number(&tuple[table.arity - 1])).collect(),
        ),
        None => {
            let entries =
                domain.len().checked_pow(table.arity as u32).filter(|&n| n <= MAX_ENTRIES);
            let mut values = vec![
                0;
                entries.ok_or_else(|| io::Error::other(
                    "a relation is too large for an interpretation"
                ))?
            ];
            for tuple in table.cells.chunks(table.arity) {
                values[tuple.iter().fold(0, |index, atom| index * domain.len() + number(atom))] = 1;
            }
            (table.arity, values)
        }
    };
    let places =
        if arity == 0 { String::new() } else { format!("({})", vec!["_"; arity].join(",")) };
    let kind = if is_function { "function" } else { "relation" };
    let row = |row: &[usize]| row.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let rows: Vec<String> = values.chunks(domain.len()).map(row).collect();
    let opening = if rows.len() > 1 { "\n    " } else { "" };
    write!(out, "{kind}({}{places}, [{opening}{}])", spelt(&table.name), rows.join(",\n    "))
}

/// A name as one token of Mace4's: a word, a run of signs, or else a quotation.
fn spelt(name: &str) -> String {
    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || "_$".contains(c));
    let is_sign = name.chars().all(|c| "+-*/\\^<>=`~?@&|!#';".contains(c));
    match is_word || is_sign {
        true => name.to_owned(),
        false => format!("\"{}\"", visible(name.trim_matches('"')).replace('"', "'")),
    }
}
