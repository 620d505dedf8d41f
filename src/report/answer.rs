//! Verdicts, models and counts, as text and as JSON.

mod details;
mod interpretation;
mod json;
mod text;
#[cfg(feature = "serve")]
pub(crate) mod xml;

use std::io::{self, Write};

use crate::formats::Diagnostic;
use crate::graph::Graph;
use crate::solve::{Instance, Outcome, Table, Tally, Value};

/// Writes answers as the program does, as text or as JSON.
///
/// ```
/// let spec = remo::Spec::parse("type A = 2  set S : A")?;
/// let mut line = Vec::new();
/// remo::Style::new(true).tally(&mut line, &spec.question().count()?)?;
/// assert_eq!(line, b"{\"classes\": \"3\", \"labelled\": \"4\"}\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Style<'a> {
    json: bool,
    interpretations: bool,
    warnings: &'a [Diagnostic],
}

impl<'a> Style<'a> {
    /// JSON, or else text.
    pub fn new(json: bool) -> Style<'a> {
        Style { json, interpretations: false, warnings: &[] }
    }

    /// Has text show models of one type as Mace4's `interpretation` terms, and all else as comments.
    pub fn with_interpretations(self, interpretations: bool) -> Style<'a> {
        Style { interpretations, ..self }
    }

    fn text(self, out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
        match self.interpretations {
            true => interpretation::outcome(out, outcome),
            false => text::outcome(out, outcome),
        }
    }

    /// Has JSON list these under `warnings`. Text leaves them to the caller.
    pub fn with_warnings(self, warnings: &'a [Diagnostic]) -> Style<'a> {
        Style { warnings, ..self }
    }

    /// One outcome among several; `first` opens the list.
    pub fn result(self, out: &mut dyn Write, outcome: &Outcome, first: bool) -> io::Result<()> {
        let before = match (self.json, first) {
            (true, true) => "{\"results\": [\n",
            (true, false) => ",\n",
            (false, _) => "",
        };
        out.write_all(before.as_bytes())?;
        if self.json { json::outcome(out, outcome, &[]) } else { self.text(out, outcome) }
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
        json::warnings(out, self.warnings)?;
        out.write_all(b"}\n")
    }

    /// An outcome that is the whole answer.
    pub fn only(self, out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
        if !self.json {
            return self.text(out, outcome);
        }
        json::outcome(out, outcome, self.warnings)?;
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
        match self {
            Style { json: true, .. } => json::instance(out, model)?,
            Style { interpretations: true, .. } => interpretation::instance(out, model)?,
            _ => text::instance(out, model, 2)?,
        }
        out.write_all(b"\n")
    }

    /// A count.
    pub fn tally(self, out: &mut dyn Write, tally: &Tally) -> io::Result<()> {
        if self.json { json::tally(out, tally, self.warnings) } else { text::tally(out, tally) }
    }

    /// The value of a query.
    pub fn value(self, out: &mut dyn Write, value: &Value) -> io::Result<()> {
        out.write_all(if self.json { b"{\"value\": " } else { b"" })?;
        match value {
            Value::Truth(truth) => write!(out, "{truth}")?,
            Value::Integer(integer) => write!(out, "{integer}")?,
            Value::Decimal(number) => write!(out, "{number}")?,
            Value::Tuples(one) if self.json => json::tuples(out, &one.relations[0], &one.atoms)?,
            Value::Tuples(one) => return text::rows(out, &one.relations[0], one.shown(), 0),
        }
        out.write_all(if self.json { b"}\n" } else { b"\n" })
    }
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
