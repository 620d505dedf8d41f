//! The states of a model file that holds a trace.

use serde_json::Value;

use super::{Given, Rows};
use crate::formats::Diagnostic;

impl Given {
    /// Takes the trace from an answer, or from a model of an enumeration, whose relations have a
    /// first column of `$State`s.
    pub(super) fn read_trace(&mut self, answer: &Value) -> Result<(), Diagnostic> {
        for state in answer["trace"].as_array().into_iter().flatten() {
            let mut given = Given { file: self.file.clone(), ..Given::default() };
            given.read_model(state)?;
            self.trace.push(given);
        }
        self.loops_to = answer["loops_to"].as_u64().map(|state| state as usize);
        if let Some(states) = self.atoms("$State").map(<[String]>::to_vec) {
            self.unfold(&states);
        }
        match self.loops_to.filter(|&state| state >= self.trace.len().max(1)) {
            Some(state) => Err(self.error(format!("loops to state {state}, which it lacks"))),
            None => Ok(()),
        }
    }

    fn unfold(&mut self, states: &[String]) {
        let last = self
            .rows("$next")
            .and_then(|next| next.iter().find(|row| row.first() == states.last()));
        self.loops_to =
            last.and_then(|row| states.iter().position(|state| Some(state) == row.get(1)));
        let is_timed = |row: &Vec<String>| row.first().is_some_and(|first| states.contains(first));
        let at = |now: &String| {
            let slice = |(name, rows): &(String, Rows)| {
                let rows = rows.iter().filter(|row| !is_timed(row) || row[0] == *now);
                (name.clone(), rows.map(|row| row[usize::from(is_timed(row))..].to_vec()).collect())
            };
            let relations = self.relations.iter().filter(|(name, _)| name != "$next");
            // A signature that changes is a relation too, and that has its atoms of the moment.
            let types =
                self.types.iter().filter(|(name, _)| name != "$State" && self.rows(name).is_none());
            let (types, relations) = (types.cloned().collect(), relations.map(slice).collect());
            Given { file: self.file.clone(), types, relations, ..Given::default() }
        };
        self.trace = states.iter().map(at).collect();
        if let Some(Given { types, relations, .. }) = self.trace.first().cloned() {
            (self.types, self.relations) = (types, relations);
        }
    }

    /// The states in order; just the model if the file has no trace.
    pub fn states(&self) -> &[Given] {
        if self.trace.is_empty() { std::slice::from_ref(self) } else { &self.trace }
    }

    /// The model of one state alone.
    pub fn state(&self, state: usize) -> Result<&Given, Diagnostic> {
        let last = self.states().len() - 1;
        self.states().get(state).ok_or_else(|| self.error(format!("ends with state {last}")))
    }
}
