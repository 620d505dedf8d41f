//! The marks of formats that are not read, and that could pass for tables of odd names.

use super::begins;
use super::words::all_lines;
use crate::formats::{Diagnostic, Source};

/// How a file's first line begins, with what it then is.
const OPENINGS: [(&str, &str); 28] = [
    ("s td ", "a tree decomposition"),
    ("des (", "a transition system"),
    ("des(", "a transition system"),
    ("LEDA.GRAPH", "a LEDA file"),
    ("nodedef>", "a GDF file"),
    ("edgedef>", "a GDF file"),
    ("(tlp", "a Tulip file"),
    ("*node data", "a VNA file"),
    ("*tie data", "a VNA file"),
    ("*edges", "a part of a Pajek file"),
    ("*arcs", "a part of a Pajek file"),
    ("dl n=", "a UCINET file"),
    ("dl n =", "a UCINET file"),
    ("name:", "a TSPLIB or YAML file"),
    ("name :", "a TSPLIB file"),
    ("nodes:", "YAML"),
    ("edges:", "YAML"),
    ("graph:", "YAML"),
    ("!!python", "YAML"),
    ("@nodes", "a LEMON file"),
    ("@start", "a PlantUML diagram"),
    ("@prefix", "RDF"),
    ("flowchart ", "a Mermaid diagram"),
    ("t # ", "a gSpan file"),
    ("<number of", "a TNTP file"),
    ("<html", "HTML"),
    ("[title]", "an EPANET file"),
    ("[junctions]", "an EPANET file"),
];

/// Whole first lines.
const LINES: [(&str, &str); 8] = [
    ("dl", "a UCINET file"),
    ("off", "a mesh"),
    ("ply", "a mesh"),
    ("---", "YAML"),
    ("graph td", "a Mermaid diagram"),
    ("graph tb", "a Mermaid diagram"),
    ("graph lr", "a Mermaid diagram"),
    ("graph rl", "a Mermaid diagram"),
];

/// Extensions of formats whose content does not give them away.
const EXTENSIONS: [(&str, &str); 6] = [
    ("tgf", "a Trivial Graph Format file"),
    ("lgl", "an LGL file"),
    ("sif", "a SIF file"),
    ("td", "a tree decomposition"),
    ("remo", "a spec"),
    ("att", "an acceptor"),
];

/// Fails if the text is in one of those formats. A `spreadsheet` may have any title.
pub(super) fn refuse(source: &Source, spreadsheet: bool) -> Result<(), Diagnostic> {
    let lines = || all_lines(&source.text).filter(|line| !line.is_empty());
    let Some(first) = lines().find(|line| !line.starts_with(['#', '%'])) else { return Ok(()) };
    let is_declared = |mark: &str| !spreadsheet || mark.contains(['>', '*', '(']);
    let opening = OPENINGS.iter().find(|(mark, _)| is_declared(mark) && begins(first, mark));
    let whole = || LINES.iter().find(|(line, _)| !spreadsheet && first.eq_ignore_ascii_case(line));
    let named = || EXTENSIONS.iter().find(|(extension, _)| source.extension() == *extension);
    let kind = opening.or_else(whole).or_else(named).map(|(_, kind)| *kind).or_else(|| {
        let top = lines().next()?;
        let is_name = |line: &str| !line.contains([' ', '\t', ',', ';']);
        if top.starts_with("% bip") {
            Some("a bipartite graph from KONECT, which numbers each side from 1")
        } else if first.contains("</") || first.starts_with('<') && first.contains("=\"") {
            Some("XML")
        } else if first.starts_with("<http") {
            Some("RDF")
        } else if top.strip_prefix("# ").is_some_and(is_name)
            && lines().filter(|line| line.starts_with("# ")).nth(1).is_some()
            && lines().all(|line| match line.strip_prefix("# ") {
                Some(name) => is_name(name),
                None => line.split(' ').nth(1).is_none_or(|weight| weight.parse::<f64>().is_ok()),
            })
            && lines().skip_while(|line| line.starts_with('#')).any(|line| line.starts_with('#'))
        {
            Some("an LGL file")
        } else {
            // The nodes come first, each with another number, and a lone `#` ends them.
            let nodes = lines().position(|line| line == "#").filter(|_| !top.starts_with('#'))?;
            let ids = lines().take(nodes).filter_map(|line| line.split_whitespace().next());
            let ids = rustc_hash::FxHashSet::from_iter(ids);
            let mut ends = lines().skip(nodes + 1).flat_map(|line| line.split_whitespace().take(2));
            (ids.len() == nodes && ends.all(|end| ids.contains(end)))
                .then_some("a Trivial Graph Format file")
        }
    });
    let Some(kind) = kind else { return Ok(()) };
    let help = "save the graph as GraphML, or give --format edges if each row is an edge after all";
    Err(source.error_in(first, format!("this looks like {kind}, which is not read")).help(help))
}
