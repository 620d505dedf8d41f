//! Answers, as the plain values that the package builds its classes from.

use pyo3::prelude::*;

use crate::api;

/// A name, a number of columns, and the tuples end to end.
type Table = (String, usize, Vec<u32>);
/// A file, a line and a column.
type Place = (String, usize, usize);

fn place(place: &api::Place) -> Place {
    (place.file.clone(), place.start.0, place.start.1)
}

#[pyclass(frozen, module = "remo._native")]
pub(super) struct Model(pub api::Instance);

#[pymethods]
impl Model {
    fn atoms(&self) -> Vec<String> {
        self.0.numbered().atoms.to_vec()
    }

    /// The types, the relations and the witnesses.
    fn tables(&self) -> [Vec<Table>; 3] {
        let api::Numbered { types, relations, witnesses, .. } = self.0.numbered();
        let owned =
            |(name, arity, cells): (&str, usize, &[u32])| (name.to_owned(), arity, cells.to_vec());
        [types, relations, witnesses].map(|tables| tables.into_iter().map(owned).collect())
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn json(&self) -> String {
        self.0.to_json()
    }
}

#[pyclass(frozen, module = "remo._native")]
pub(super) struct Outcome(pub api::Outcome);

#[pymethods]
impl Outcome {
    /// The name, the verdict, the summary and the notes.
    fn words(&self) -> (&str, String, &str, Vec<String>) {
        (self.0.name(), self.0.verdict().to_string(), self.0.summary(), self.0.notes().to_vec())
    }

    /// Whether it is a failure, is vacuous, and is unconfirmed.
    fn marks(&self) -> (Option<bool>, bool, bool) {
        (self.0.is_failure(), self.0.is_vacuous(), self.0.is_unconfirmed())
    }

    fn objective(&self) -> Option<String> {
        self.0.decimal_objective().map(|value| value.to_string())
    }

    fn model(&self) -> Option<Model> {
        self.0.model().cloned().map(Model)
    }

    fn trace(&self) -> (Vec<Model>, Option<usize>) {
        (self.0.states().iter().cloned().map(Model).collect(), self.0.loops_to())
    }

    fn failing_part(&self) -> Option<(&str, Place, bool, Option<usize>)> {
        self.0.failing_part().map(|part| (&*part.text, place(&part.place), part.value, part.state))
    }

    fn core(&self) -> Vec<(&str, Place)> {
        self.0.core().into_iter().map(|(name, at)| (name, place(at))).collect()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn json(&self) -> String {
        self.0.to_json()
    }
}

#[pyclass(frozen, module = "remo._native")]
pub(super) struct Tally(pub api::Tally);

#[pymethods]
impl Tally {
    /// The classes and the labelled models, in hexadecimal: Python refuses long decimal texts.
    fn numbers(&self) -> (Option<String>, String) {
        (
            self.0.classes().map(|classes| classes.to_str_radix(16)),
            self.0.labelled().to_str_radix(16),
        )
    }

    fn probability(&self) -> Option<f64> {
        self.0.probability()
    }

    fn by(&self) -> Vec<(String, Tally)> {
        self.0.by().iter().map(|(value, part)| (value.to_string(), Tally(part.clone()))).collect()
    }
}
