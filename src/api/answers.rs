//! What a user of the library can read from an answer.

use std::{fmt, io};

use num_bigint::BigUint;

use crate::report::answer::Style;
use crate::solve::{Instance, Outcome, Table, Tally, Verdict};

/// What `write` prints, without the layout after it.
fn printed(json: bool, write: impl FnOnce(Style<'_>, &mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(Style { json, hidden: &[] }, &mut bytes).expect("memory can be written");
    String::from_utf8_lossy(&bytes).trim_end().to_owned()
}

impl Outcome {
    /// The property's name; empty in the answer of `find`.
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
    pub fn objective(&self) -> Option<i128> {
        self.details.get("objective")?.as_str()?.parse().ok()
    }

    /// The outcome as the program prints it with `--json`.
    pub fn to_json(&self) -> String {
        printed(true, |style, out| style.only(out, self))
    }
}

/// The outcome as the program prints it.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printed(false, |style, out| style.only(out, self)))
    }
}

impl Instance {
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
        printed(true, |style, out| style.model(out, self))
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
        f.write_str(&printed(false, |style, out| style.model(out, self)))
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
}

/// The count as the program prints it.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printed(false, |style, out| style.tally(out, self)))
    }
}
