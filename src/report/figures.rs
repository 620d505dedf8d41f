//! The answers that are not about a spec, as text and as JSON: decompositions, their automata,
//! quotients, comparisons and sets of permutations.

use std::io::{self, Write};
use std::path::Path;

use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::graph::Graph;
use crate::graph::decomposition::Decomposition;
use crate::perm::{Store, StoreKind};
use crate::solve::bisimulation::{Difference, Reduced};
use crate::solve::treewidth::Sketch;

/// The answer of a command that wrote a file, under the key that names its kind.
pub(crate) fn written_json(kind: &str, path: &Path) -> String {
    json!({ kind: path.to_string_lossy() }).to_string()
}

/// The width and the size of a decomposition, in words.
pub(crate) fn decomposition_summary(tree: &Decomposition) -> String {
    let counted = |count, thing| format!("{count} {thing}{}", if count == 1 { "" } else { "s" });
    let (bags, joins) = (counted(tree.len(), "bag"), counted(tree.joins(), "join"));
    format!("width {}, {bags}, {joins}", tree.width())
}

/// The sizes of a graph and its decomposition, perhaps with the text of a stage under its key.
pub(crate) fn decomposition_json(
    graph: &Graph,
    tree: &Decomposition,
    stage: Option<(&str, &str)>,
) -> String {
    let mut answer = json!({
        "vertices": graph.vertex_count(),
        "edges": graph.edge_count(),
        "width": tree.width(),
        "bags": tree.len(),
        "joins": tree.joins(),
    });
    if let Some((key, text)) = stage {
        answer[key] = text.into();
    }
    answer.to_string()
}

/// The sizes of the automata of a graph spec.
pub(crate) fn sketches_json(automata: &[(String, Sketch)]) -> String {
    let sizes = |(title, sketch): &(String, Sketch)| {
        let (states, transitions) = (sketch.states.len(), sketch.moves.len());
        json!({"name": title, "states": states, "transitions": transitions})
    };
    json!({ "automata": automata.iter().map(sizes).collect::<Value>() }).to_string()
}

/// The parts, states and transitions of such an automaton.
pub(crate) fn write_sketch(
    out: &mut dyn Write,
    (title, sketch): &(String, Sketch),
) -> io::Result<()> {
    writeln!(out, "automaton for the {title}")?;
    for (depth, part) in &sketch.parts {
        writeln!(out, "  {}{part}", "  ".repeat(*depth))?;
    }
    for (number, state) in sketch.states.iter().enumerate() {
        let accepting = if state.accepting { " accepting" } else { "" };
        writeln!(out, "  q{number} = [{}]{accepting}", state.slots.join(" "))?;
    }
    sketch.moves.iter().try_for_each(|step| {
        let with = step.with.map(|with| format!(" q{with}")).unwrap_or_default();
        writeln!(out, "  q{}{with} -> q{} on {}", step.from, step.to, step.letters)
    })
}

/// The size of a quotient, perhaps with the block of each state.
pub(crate) fn quotient_json(reduced: &Reduced, with_blocks: bool) -> String {
    let lts = &reduced.system.lts;
    let mut answer = json!({ "states": lts.states(), "transitions": lts.transition_count() });
    if with_blocks {
        answer["blocks"] = reduced.blocks().collect();
    }
    answer.to_string()
}

const SIDES: [&str; 2] = ["first", "second"];

/// The verdict on two systems, with what tells them apart.
pub(crate) fn comparison_json(difference: Option<&Difference>) -> String {
    let answer = match difference {
        None => json!({ "verdict": "holds" }),
        Some(Difference::Formula(formula)) => json!({ "verdict": "fails", "formula": formula }),
        Some(Difference::Word { letters, accepted_by }) => {
            json!({ "verdict": "fails", "word": letters, "accepted_by": SIDES[*accepted_by] })
        }
    };
    answer.to_string()
}

/// The same in words, given the names of their files.
pub(crate) fn comparison_text(
    difference: Option<&Difference>,
    names: &[String; 2],
    are_acceptors: bool,
) -> String {
    match difference {
        None if are_acceptors => "holds: they accept the same words".to_owned(),
        None => "holds: they are bisimilar".to_owned(),
        Some(Difference::Formula(formula)) => format!(
            "fails: the first ({}) satisfies this formula, and the second ({}) does not\n{formula}",
            names[0], names[1]
        ),
        Some(Difference::Word { letters, accepted_by }) => {
            let word = match letters.is_empty() {
                true => "the empty word".to_owned(),
                false => format!("this word\n{}", letters.join(" ")),
            };
            let (side, name) = (SIDES[*accepted_by], &names[*accepted_by]);
            format!("fails: only the {side} ({name}) accepts {word}")
        }
    }
}

/// The sizes of a set of permutations, of its complement and of its store.
pub(crate) fn permutations_json(
    (kind, store): (StoreKind, &dyn Store),
    degree: usize,
    [stored, complement]: [&BigUint; 2],
) -> String {
    let answer = json!({
        "degree": degree,
        "store": kind.to_string(),
        "stored": stored.to_string(),
        "complement": complement.to_string(),
        "states": store.states(),
        "bytes": store.bytes(),
    });
    answer.to_string()
}
