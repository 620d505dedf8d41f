//! What a user of the library can read from an answer.

use std::fmt;

use num_bigint::BigUint;

use super::{
    Diagnostic, Explanation, Instance, Outcome, Part, Place, Style, Tally, Value, Verdict, written,
};
use crate::formats::graph::write_graph6;
use crate::graph::decimal::Decimal;
use crate::report::answer::graph_of;
use crate::report::explanation;
use crate::solve::Table;

impl Outcome {
    /// The outcome of a question that was given up, for this reason.
    pub fn unknown(name: &str, reason: &str) -> Outcome {
        Outcome::new(name, Verdict::Unknown, reason)
    }

    /// The name of the property or command; empty in the answer of `find` on a spec.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The counterexample, the model that was found, or the witness of a property that holds.
    pub fn model(&self) -> Option<&Instance> {
        self.model.as_ref()
    }

    /// The objective's value in the model. It is the optimum unless the verdict is unknown.
    ///
    /// It is `None` also if the value is not whole: see [`Outcome::decimal_objective`].
    pub fn objective(&self) -> Option<i128> {
        self.details.objective?.whole()
    }

    /// The objective's exact value in the model, whole or not.
    pub fn decimal_objective(&self) -> Option<Decimal> {
        self.details.objective
    }

    /// If a limit ended an optimisation, a value that no model is better than, as far as proved.
    pub fn bound(&self) -> Option<Decimal> {
        self.details.bound
    }

    /// The few words that follow the verdict: the scope, or the reason for `unknown`.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Further lines for a person.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// A command's place in its file, from 0.
    pub fn command(&self) -> Option<usize> {
        self.details.command
    }

    /// The states of a temporal instance or of a system's run; none if nothing changes.
    pub fn states(&self) -> &[Instance] {
        self.trace.as_ref().map_or(&[], |trace| &trace.states)
    }

    /// The state that follows the last of a temporal instance.
    pub fn loops_to(&self) -> Option<usize> {
        self.trace.as_ref()?.loops_to
    }

    /// The part of the property that accounts for its failure.
    pub fn failing_part(&self) -> Option<&Part> {
        self.details.failing_part.as_ref()
    }

    /// The axioms or facts that leave no model, if a [core](crate::Options::core) was asked for.
    pub fn core(&self) -> Vec<(&str, &Place)> {
        self.details.core.iter().flatten().map(|cause| (&*cause.name, &cause.place)).collect()
    }

    /// Whether it is known to hold only because the axioms have no model.
    pub fn is_vacuous(&self) -> bool {
        self.details.vacuous
    }

    /// Whether the model was too large for a second check, and so rests on one engine's word.
    pub fn is_unconfirmed(&self) -> bool {
        self.details.unconfirmed
    }

    /// The status in the SZS ontology, such as `CounterSatisfiable`, if it answers a TPTP problem.
    pub fn szs_status(&self) -> Option<&str> {
        self.details.status.as_ref().map(|status| status.0)
    }

    /// The model as Alloy's XML, if that was [asked for](crate::Options::xml).
    pub fn xml(&self) -> Option<&str> {
        self.details.xml.as_deref()
    }

    /// The outcome as the program prints it with `--json`.
    pub fn to_json(&self) -> String {
        written(|out| Style::new(true).only(out, self))
    }
}

/// The outcome as the program prints it.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&written(|out| Style::new(false).only(out, self)))
    }
}

/// A model with numbers for its atoms, so that a program can put its own objects in their place.
/// Each table has its name, its number of columns, and its tuples end to end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Numbered<'a> {
    /// The name of each atom, by its number.
    pub atoms: &'a [String],
    /// The types. `V` and `E` of a given graph list its vertices and edges in their order.
    pub types: Vec<(&'a str, usize, &'a [u32])>,
    /// The relations and sets, without those of a given graph.
    pub relations: Vec<(&'a str, usize, &'a [u32])>,
    /// The outer quantified variables.
    pub witnesses: Vec<(&'a str, usize, &'a [u32])>,
}

impl Instance {
    /// The whole model, with numbers for its atoms.
    pub fn numbered(&self) -> Numbered<'_> {
        let lists = [&self.types, &self.relations, &self.witnesses];
        let [types, mut relations, witnesses] = lists.map(|tables| {
            Vec::from_iter(tables.iter().map(|it| (&*it.name, it.arity, &*it.cells)))
        });
        relations.retain(|(name, ..)| !self.backdrop.in_json.contains(name));
        Numbered { atoms: &self.atoms, types, relations, witnesses }
    }

    /// The atoms of a type.
    pub fn atoms(&self, name: &str) -> Option<Vec<&str>> {
        self.rows(&self.types, name).map(|rows| rows.concat())
    }

    /// The tuples of a relation or a set, with pairs flattened.
    pub fn tuples(&self, name: &str) -> Option<Vec<Vec<&str>>> {
        self.rows(&self.relations, name)
    }

    /// The value of one of the outer quantified variables.
    pub fn witness(&self, name: &str) -> Option<Vec<Vec<&str>>> {
        self.rows(&self.witnesses, name)
    }

    /// The model as the program prints it with `--json`.
    pub fn to_json(&self) -> String {
        written(|out| Style::new(true).model(out, self))
    }

    /// The model's simple graph as a line of graph6, with its line end.
    pub fn to_graph6(&self) -> Result<Vec<u8>, Diagnostic> {
        let graph = graph_of(self).ok_or_else(|| {
            Diagnostic::new("graph6 holds simple graphs, and a model is not one")
                .help("use a `graph` spec, or one relation that is symmetric and irreflexive")
        })?;
        let mut line = Vec::new();
        write_graph6(&mut line, &graph).map_err(|error| Diagnostic::new(error.to_string()))?;
        Ok(line)
    }

    /// The names of its types or signatures.
    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.types.iter().map(|table| table.name.as_str())
    }

    /// The names of its relations and sets.
    pub fn relation_names(&self) -> impl Iterator<Item = &str> {
        self.relations.iter().map(|table| table.name.as_str())
    }

    /// The names of the outer quantified variables that have a value.
    pub fn witness_names(&self) -> impl Iterator<Item = &str> {
        self.witnesses.iter().map(|table| table.name.as_str())
    }

    fn rows(&self, tables: &[Table], name: &str) -> Option<Vec<Vec<&str>>> {
        let table = tables.iter().find(|table| table.name == name)?;
        let row =
            |tuple: &[u32]| tuple.iter().map(|&atom| self.atoms[atom as usize].as_str()).collect();
        Some(table.cells.chunks(table.arity).map(row).collect())
    }
}

/// The model as a table.
impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&written(|out| Style::new(false).model(out, self)))
    }
}

impl Tally {
    /// The number of models up to isomorphism; `None` on a given graph, word or tree.
    pub fn classes(&self) -> Option<&BigUint> {
        self.classes.as_ref()
    }

    /// The number of models, with every renaming counted.
    pub fn labelled(&self) -> &BigUint {
        &self.labelled
    }

    /// The count at each choice of sizes, such as `A = 3`, that was finished.
    pub fn sizes(&self) -> &[(String, Tally)] {
        &self.sizes
    }

    /// The count for each value of [the term](crate::Options::by) that some model has, ascending.
    pub fn by(&self) -> &[(Decimal, Tally)] {
        self.by.as_deref().unwrap_or_default()
    }

    /// The probability that the axioms can be met, if [sets are random](crate::Options::probabilities).
    pub fn probability(&self) -> Option<f64> {
        self.probability.map(f64::from_bits)
    }

    /// The limit that cut the count short, if one did.
    pub fn stopped(&self) -> Option<&str> {
        self.stopped.as_deref()
    }
}

/// The count as the program prints it.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&written(|out| Style::new(false).tally(out, self)))
    }
}

impl Value {
    /// The tuples of a term.
    pub fn tuples(&self) -> Option<Vec<Vec<&str>>> {
        if let Value::Tuples(instance) = self { instance.tuples("value") } else { None }
    }
}

/// The value as the program prints it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&written(|out| Style::new(false).value(out, self)))
    }
}

impl Explanation {
    /// The explanation as the program prints it with `--json`.
    pub fn to_json(&self) -> String {
        explanation::json(self).to_string()
    }
}

/// The explanation as the program prints it.
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&explanation::text(self))
    }
}
