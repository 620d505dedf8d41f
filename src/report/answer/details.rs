//! The JSON keys of an outcome's details, and of diagnostics.

use serde_json::{Value, json};

use crate::formats::Diagnostic;
use crate::formats::system::automaton_to_json;
use crate::solve::scheme::Evidence;
use crate::solve::{Cause, Details, Part};

/// Each key that the details call for, with its value as JSON text.
pub(super) fn keys(details: &Details) -> Vec<(&'static str, String)> {
    let mut keys = Vec::new();
    // The objective is a number even past the 64 bits that a `Value` holds.
    keys.extend(details.objective.map(|value| ("objective", value.to_string())));
    keys.extend(details.bound.map(|value| ("bound", value.to_string())));
    let mut add = |key, value: Option<Value>| keys.extend(value.map(|v| (key, v.to_string())));
    let flag = |is_set: bool| is_set.then_some(Value::Bool(true));
    add("command", details.command.map(Value::from));
    add("failing_part", details.failing_part.as_ref().map(part));
    add("szs", details.status.as_ref().map(|(status, _)| json!(status)));
    add("bitwidth", details.integers.map(|(bits, _)| bits.into()));
    add("maxseq", details.integers.map(|(_, items)| items.into()));
    add("smallest", flag(details.smallest));
    add("overflow", flag(details.overflow));
    add("unconfirmed", flag(details.unconfirmed));
    add("method", details.method.as_deref().map(Value::from));
    add("invariant", details.invariant.as_ref().map(|(nfa, names)| automaton_to_json(nfa, names)));
    add("invariant_clauses", details.clauses.as_deref().map(Value::from));
    add("vacuous", flag(details.vacuous));
    add("core", details.core.as_ref().map(|core| core.iter().map(cause).collect()));
    add("holds_up_to", details.holds_up_to.map(Value::from));
    add("run", details.run.as_deref().map(Value::from));
    if let Some((kind, text)) = &details.spelling {
        add(kind, Some(json!(text)));
    }
    if let Some(scheme) = &details.scheme {
        add("acceptance", Some(scheme.acceptance.into()));
        let shown = scheme.counterexample.as_ref();
        add(
            "counterexample",
            shown.map(|c| json!({c.form: c.text, "nodes": c.nodes, "cut": c.is_cut})),
        );
        add("environment", Some(environment(scheme)));
    }
    keys
}

fn part(Part { text, place, value, state }: &Part) -> Value {
    let (line, column) = place.start;
    let mut part = json!({"text": text, "line": line, "column": column, "value": value});
    if let Some(state) = state {
        part["state"] = json!(state);
    }
    if place.is_in_module {
        part["file"] = json!(place.file);
    }
    part
}

fn cause(Cause { name, place, is_named }: &Cause) -> Value {
    let (line, column) = place.start;
    match is_named {
        true => json!(name),
        false => json!({"name": name, "file": place.file, "line": line, "column": column}),
    }
}

fn environment(scheme: &Evidence) -> Value {
    let mut environment = json!({
        "states": if scheme.rejecting { "rejecting" } else { "accepting" },
        "derivations": if scheme.finite { "finite" } else { "infinite" },
        "size": scheme.size,
    });
    if let Some([abbreviations, types]) = &scheme.listing {
        (environment["abbreviations"], environment["types"]) = (json!(abbreviations), json!(types));
    }
    environment
}

/// A warning or an error, with its place if it has one.
pub(super) fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let mut object = json!({"message": diagnostic.message()});
    if let Some((file, line, column)) = diagnostic.place() {
        (object["file"], object["line"], object["column"]) =
            (file.into(), line.into(), column.into());
    }
    if let Some(help) = diagnostic.suggestion() {
        object["help"] = help.into();
    }
    object
}
