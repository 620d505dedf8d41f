//! Says what a file is that was given as one kind of input and is another.

use std::path::Path;

use super::FRONT_ENDS;
use crate::formats::{Diagnostic, Source, graph};

/// The kinds of input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Spec,
    Model,
    Graph,
    System,
    Permutations,
    /// What no verb takes as its main input.
    Other,
}

impl Kind {
    /// An error that names the file's kind and how to use it, if that is known and is not this one.
    pub fn mismatch(self, source: &Source) -> Option<Diagnostic> {
        let (kind, noun, help) = identify(source)?;
        let wanted = match (self, kind) {
            (Kind::System, Kind::Graph) | (Kind::Other, _) => return None,
            _ if self == kind => return None,
            (Kind::Spec, _) => "a spec",
            (Kind::Model, _) => "a model in JSON or in Alloy's XML",
            (Kind::Graph, _) => "a graph",
            (Kind::System, _) => "a transition system",
            (Kind::Permutations, _) => "a list of permutations",
        };
        Some(Diagnostic::new(format!("{} is {noun}, not {wanted}", source.name)).help(help))
    }

    /// The error of a reader of this kind, or else the [mismatch](Kind::mismatch) that explains it.
    pub fn blame(self, source: &Source, error: Diagnostic) -> Diagnostic {
        self.mismatch(source).unwrap_or(error)
    }
}

/// The file's kind, the words for it, and how it is used.
fn identify(source: &Source) -> Option<(Kind, &'static str, String)> {
    /// A header comes within this many lines.
    const HEAD: usize = 1000;
    let (name, extension, text) = (&source.name, source.extension(), source.text.trim_start());
    let has_key = |key: &str| text.starts_with('{') && text.contains(&format!("\"{key}\""));
    let has_line = |start: &str| text.lines().take(HEAD).any(|line| line.starts_with(start));
    let is_xml = text.starts_with('<');
    let given = format!("give it beside its spec: `remo eval SPEC --given {name}`");
    let [check, prove] = ["check", "prove"].map(|verb| format!("`remo {verb} {name}` takes it"));
    let is_graph = || {
        !["txt", "json", ""].contains(&&*extension)
            && graph::Format::named(Path::new(name)).is_some()
            || ["p tw ", "p edge "].into_iter().any(has_line)
            || is_xml && text.contains("<graphml")
    };
    let is_spec = || {
        FRONT_ENDS
            .iter()
            .any(|end| end.extensions.contains(&&*extension) && (end.resembles)(source))
    };
    let as_graph = || {
        let help = format!("use `remo find SPEC --graph {name}` or `remo decompose {name}`");
        (Kind::Graph, "a graph", help)
    };
    Some(match &*extension {
        _ if has_key("nodes") => as_graph(),
        _ if has_key("relations") || has_key("results") => {
            (Kind::Model, "a model or an answer", given)
        }
        _ if is_xml && text.contains("<alloy") => {
            (Kind::Model, "an instance of an Alloy model", given)
        }
        _ if is_xml && text.contains("<svg") => (Kind::Other, "a picture", "name its spec".into()),
        "thm" => (Kind::Other, "a theme for pictures", "name the model that it belongs to".into()),
        "td" => (Kind::Other, "a tree decomposition", format!("use `--graph GRAPH --td {name}`")),
        "cnf" | "dimacs" if has_line("p cnf ") => {
            let help = "remo writes these, and does not read them";
            (Kind::Other, "a problem for a SAT solver", help.into())
        }
        _ if ["aut", "att"].contains(&&*extension) || text.starts_with("des (") => {
            (Kind::System, "a transition system", "`remo reduce` and `remo compare` take it".into())
        }
        _ if is_graph() => as_graph(),
        "remo" => (Kind::Spec, "a spec", check),
        "als" => (Kind::Spec, "an Alloy model", check),
        "hrs" => (Kind::Spec, "a recursion scheme", prove),
        "json" if has_key("transducer") => (Kind::Spec, "a system of automata", prove),
        "json" => return None,
        _ if is_spec() => (Kind::Spec, "a spec", check),
        _ => return None,
    })
}
