//! Says what a file is that was given as a spec and is something else.

use std::path::Path;

use crate::formats::{Diagnostic, Source, graph};

/// An error that names the file's kind and the command that takes it, if the kind is known.
pub(super) fn describe(source: &Source) -> Option<Diagnostic> {
    let (name, extension, text) = (&source.name, source.extension(), source.text.trim_start());
    let has_key = |key: &str| text.starts_with('{') && text.contains(&format!("\"{key}\""));
    let has_line = |start: &str| text.lines().take(1000).any(|line| line.starts_with(start));
    let is_xml = text.starts_with('<');
    let given = format!("give it beside its spec: `remo eval SPEC --given {name}`");
    let (kind, help) = match &*extension {
        _ if has_key("relations") || has_key("results") => ("a model or an answer", given),
        _ if is_xml && text.contains("<alloy") => ("an instance of an Alloy model", given),
        "thm" => ("a theme for pictures", "name the model that it belongs to".to_owned()),
        "td" => ("a tree decomposition", format!("use `--graph GRAPH --td {name}`")),
        "cnf" | "dimacs" if has_line("p cnf ") => {
            ("a problem for a SAT solver", "remo writes these, and does not read them".to_owned())
        }
        _ if ["aut", "att"].contains(&&*extension) || text.starts_with("des (") => {
            ("a transition system", "`remo reduce` and `remo compare` take it".to_owned())
        }
        _ if !["txt", "json", ""].contains(&&*extension)
            && graph::Format::named(Path::new(name)).is_some()
            || ["p tw ", "p edge "].into_iter().any(has_line)
            || is_xml && text.contains("<graphml")
            || has_key("nodes") =>
        {
            ("a graph", format!("use `remo find SPEC --graph {name}` or `remo decompose {name}`"))
        }
        _ => return None,
    };
    Some(Diagnostic::new(format!("{name} is {kind}, not a spec")).help(help))
}
