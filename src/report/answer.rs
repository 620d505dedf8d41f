//! Verdicts, models and counts, as text and as JSON.

mod json;
mod text;

use std::io::{self, Write};

use crate::graph::Graph;
use crate::solve::bounded::Value;
use crate::solve::{Instance, Outcome, Table, Tally, Verdict};

/// How answers are printed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style<'a> {
    pub json: bool,
    /// The relations to leave out: a given structure, which only a picture needs.
    pub hidden: &'a [&'a str],
}

impl Style<'_> {
    /// One outcome among several; `first` opens the list.
    pub fn result(self, out: &mut dyn Write, outcome: &Outcome, first: bool) -> io::Result<()> {
        let before = match (self.json, first) {
            (true, true) => "{\"results\": [\n",
            (true, false) => ",\n",
            (false, _) => "",
        };
        out.write_all(before.as_bytes())?;
        if self.json {
            json::outcome(out, outcome, self)
        } else {
            text::outcome(out, outcome, self)
        }
    }

    /// The end of a list of outcomes. `cut` says why some are missing, if they are.
    pub fn end_results(
        self,
        out: &mut dyn Write,
        empty: bool,
        cut: Option<&str>,
    ) -> io::Result<()> {
        if !self.json {
            return Ok(());
        }
        out.write_all(if empty { b"{\"results\": []" } else { b"\n]" })?;
        if let Some(reason) = cut {
            out.write_all(b", ")?;
            json::unknown(out, reason)?;
        }
        out.write_all(b"}\n")
    }

    /// An outcome that is the whole answer.
    pub fn only(self, out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
        if !self.json {
            return text::outcome(out, outcome, self);
        }
        json::outcome(out, outcome, self)?;
        out.write_all(b"\n")
    }

    /// The whole answer of work that was stopped. As text it is nothing: the reason is a message.
    pub fn unknown(self, out: &mut dyn Write, reason: &str) -> io::Result<()> {
        if !self.json {
            return Ok(());
        }
        out.write_all(b"{")?;
        json::unknown(out, reason)?;
        out.write_all(b"}\n")
    }

    /// One model of an enumeration: a line of JSON, or a block of text.
    pub fn model(self, out: &mut Vec<u8>, model: &Instance) -> io::Result<()> {
        if self.json {
            json::instance(out, model, self)
        } else {
            text::instance(out, model, self, 2)
        }?;
        out.write_all(b"\n")
    }

    /// A count.
    pub fn tally(self, out: &mut dyn Write, tally: &Tally) -> io::Result<()> {
        if self.json { json::tally(out, tally) } else { text::tally(out, tally) }
    }

    /// The value of a query.
    pub fn value(self, out: &mut dyn Write, value: &Value) -> io::Result<()> {
        out.write_all(if self.json { b"{\"value\": " } else { b"" })?;
        match value {
            Value::Truth(truth) => write!(out, "{truth}")?,
            Value::Integer(integer) => write!(out, "{integer}")?,
            Value::Tuples(one) if self.json => json::tuples(out, &one.relations[0], &one.atoms)?,
            Value::Tuples(one) => return text::rows(out, &one.relations[0], &one.atoms, 0),
        }
        out.write_all(if self.json { b"}\n" } else { b"\n" })
    }

    fn shown(self, tables: &[Table]) -> impl Iterator<Item = &Table> {
        tables.iter().filter(move |table| !self.hidden.contains(&table.name.as_str()))
    }
}

/// Whether the outcome counts as a failure, or as a success; `None` if it is unknown.
pub(crate) fn is_failure(outcome: &Outcome) -> Option<bool> {
    let has_model = match outcome.verdict {
        Verdict::Unknown => return None,
        verdict => matches!(verdict, Verdict::Fails | Verdict::Found),
    };
    let usual = matches!(outcome.verdict, Verdict::Fails | Verdict::None);
    Some(outcome.expected.map_or(usual, |expected| expected != has_model))
}

/// The simple graph of a model: its `adj`, or else its only binary relation, on its first type.
/// There is none if that relation has a loop, an edge without its reverse, or another type.
pub(crate) fn graph_of(model: &Instance) -> Option<Graph> {
    let binary: Vec<&Table> = model.relations.iter().filter(|table| table.arity == 2).collect();
    let edges = binary.iter().find(|table| table.name == "adj" || binary.len() == 1)?;
    let vertices = &model.types.first()?.cells;
    let vertex = |atom: &u32| vertices.binary_search(atom).ok().map(|index| index as u32);
    let pairs =
        edges.cells.chunks_exact(2).map(|pair| Some([vertex(&pair[0])?, vertex(&pair[1])?]));
    let mut pairs: Vec<[u32; 2]> = pairs.collect::<Option<_>>()?;
    pairs.sort_unstable();
    let mut graph = Graph::with_vertices(vertices.len() as u32);
    for &[from, to] in &pairs {
        pairs.binary_search(&[to, from]).ok().filter(|_| from != to)?;
        if from < to {
            graph.add_edge(&[from, to]);
        }
    }
    Some(graph)
}
