//! The errors and warnings of all buffers, each published for the file that it lies in.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde_json::{Value, json};

use super::client::Client;
use super::positions::Lines;
use super::workspace::{Buffer, Workspace, is_built_in};
use crate::api::Diagnostic;

/// Remembers what the editor shows for each URI, with the version of its buffer.
#[derive(Default)]
pub(super) struct Publisher {
    shown: BTreeMap<String, (Value, Vec<Value>)>,
}

impl Publisher {
    /// Sends what is new, if anything has changed.
    pub fn publish(&mut self, workspace: &mut Workspace, client: &Client) {
        if !std::mem::take(&mut workspace.is_stale) {
            return;
        }
        let open = workspace.buffers().map(|it| (it.uri.clone(), (it.version.clone(), Vec::new())));
        let mut now: BTreeMap<_, _> = open.collect();
        for (uri, item) in workspace.buffers().flat_map(|buffer| items(workspace, buffer)) {
            let (_, list) = now.entry(uri).or_default();
            if !list.contains(&item) {
                list.push(item);
            }
        }
        let cleared = &Default::default();
        let gone =
            self.shown.keys().filter(|uri| !now.contains_key(*uri)).map(|uri| (uri, cleared));
        let changed = now.iter().filter(|&(uri, new)| self.shown.get(uri) != Some(new));
        for (uri, (version, list)) in gone.chain(changed) {
            let mut params = json!({ "uri": uri, "diagnostics": list });
            if !version.is_null() {
                params["version"] = version.clone();
            }
            client.notify("textDocument/publishDiagnostics", params);
        }
        self.shown = now;
    }
}

/// The protocol's `Diagnostic`s that reading a buffer gives, with their URIs.
fn items(workspace: &Workspace, buffer: &Buffer) -> Vec<(String, Value)> {
    let diagnostics = match workspace.spec(buffer) {
        Ok(spec) => spec.warnings().to_vec(),
        Err(error) => error.clone().all(),
    };
    let first_line = || buffer.lines.between(0, buffer.lines.offset_of(1, usize::MAX));
    let (mut items, mut files) = (Vec::new(), BTreeMap::new());
    let mut elsewhere = Vec::new();
    for diagnostic in &diagnostics {
        let place = diagnostic.place().and_then(|(name, line, column)| {
            let file = files.entry(name).or_insert_with(|| file(workspace, name));
            let (uri, lines) = file.as_ref()?;
            let [start, end] = [0, diagnostic.length()].map(|n| lines.offset_of(line, column + n));
            Some((uri.clone(), lines.between(start, end)))
        });
        let (uri, range) = place.unwrap_or_else(|| (buffer.uri.clone(), first_line()));
        if uri != buffer.uri && !diagnostic.is_warning() {
            let location = json!({ "uri": uri, "range": range });
            elsewhere.push(json!({ "location": location, "message": diagnostic.message() }));
        }
        items.push((uri, item(diagnostic, range)));
    }
    if !elsewhere.is_empty() {
        let mut summary =
            item(&Diagnostic::new("a file that this one opens has errors"), first_line());
        summary["relatedInformation"] = elsewhere.into();
        items.push((buffer.uri.clone(), summary));
    }
    items
}

/// The URI and the lines of a source.
fn file(workspace: &Workspace, name: &str) -> Option<(String, Rc<Lines>)> {
    let lines = match workspace.buffer_named(name) {
        Some(buffer) => buffer.lines.clone(),
        None if is_built_in(name) => return None,
        None => Rc::new(Lines::new(workspace.session.read_text(name.as_ref()).ok()?)),
    };
    Some((workspace.uri(name), lines))
}

fn item(diagnostic: &Diagnostic, range: Value) -> Value {
    let help = diagnostic.suggestion().map(|help| format!("\nhelp: {help}"));
    json!({
        "range": range,
        "severity": if diagnostic.is_warning() { 2 } else { 1 },
        "source": "remo",
        "message": format!("{}{}", diagnostic.message(), help.unwrap_or_default()),
    })
}
