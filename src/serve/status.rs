//! The state of the workspace as the page reads it. `page/api.js` has the types.

use serde_json::{Value, json};

use super::workspace::{Row, Stage, State, Task};
use crate::api::host::Topic;
use crate::api::{Diagnostic, Error, Outcome, Place};

/// All but the texts and the drawings.
pub(super) fn status(state: &State, notes: &[String]) -> Value {
    let task = |Task { row, label, session, start, .. }: &Task| {
        let ((subject, steps), seconds) = (session.progress(), start.elapsed().as_secs_f64());
        json!({"row": row, "label": label, "subject": subject, "steps": steps, "seconds": seconds})
    };
    json!({
        "generation": state.generation,
        "isLoading": state.is_loading,
        "isThemed": state.view.is_themed(),
        "marks": Vec::from_iter(state.diagnostics.iter().map(diagnostic)),
        "notes": notes,
        "rows": Vec::from_iter(state.rows.iter().map(row)),
        "tasks": Vec::from_iter(state.tasks.iter().map(task)),
    })
}

fn row(Row { topic, stage, outcomes }: &Row) -> Value {
    let first = outcomes.first();
    let (word, summary) = match (stage, first) {
        (Stage::Done(_), Some(first)) => (first.verdict().to_string(), first.summary().to_owned()),
        (Stage::Failed(Error::Limit(reason)), _) => ("unknown".into(), reason.clone()),
        (Stage::Failed(Error::Input(error)), _) => ("error".into(), error.message().to_owned()),
        (Stage::Running, _) => ("running".into(), String::new()),
        _ => ("waiting".into(), String::new()),
    };
    json!({
        "name": topic.name,
        "verdict": word,
        "summary": summary,
        "isFailure": first.and_then(|first| first.is_failure()),
        "seconds": if let Stage::Done(time) = stage { Some(time.as_secs_f64()) } else { None },
        "count": outcomes.len(),
        "error": if let Stage::Failed(Error::Input(it)) = stage { Some(diagnostic(it)) } else { None },
    })
}

/// An error or a warning as a mark in the source.
pub(super) fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let place = diagnostic.place().map(|(file, line, column)| {
        json!({"file": file, "start": [line, column], "end": [line, column + diagnostic.length()]})
    });
    let kind = if diagnostic.is_warning() { "warning" } else { "error" };
    let (message, help) = (diagnostic.message(), diagnostic.suggestion());
    json!({"kind": kind, "message": message, "help": help, "place": place})
}

fn mark(kind: &str, message: String, Place { file, start, end, .. }: &Place) -> Value {
    let place = json!({"file": file, "start": start, "end": end});
    json!({"kind": kind, "message": message, "help": null, "place": place})
}

/// The marks of an outcome's failing part and of its core.
pub(super) fn marks(outcome: &Outcome) -> Vec<Value> {
    let part = outcome.failing_part().map(|part| {
        let state = part.state.map(|state| format!(" in state {state}")).unwrap_or_default();
        mark("failing", format!("this is {}{state}", part.value), &part.place)
    });
    let core = outcome.core().into_iter();
    let core = core.map(|(name, place)| mark("core", format!("{name} is in the core"), place));
    part.into_iter().chain(core).collect()
}

/// What the page shows of an outcome beside its picture, and what it offers to do.
pub(super) fn outcome(topic: &Topic, outcome: &Outcome) -> Value {
    json!({
        "summary": outcome.summary(),
        "notes": outcome.notes(),
        "marks": marks(outcome),
        "loopsTo": outcome.loops_to(),
        "hasModel": outcome.model().is_some(),
        "hasOthers": topic.has_others(outcome),
        "hasCore": topic.has_core(outcome),
    })
}
