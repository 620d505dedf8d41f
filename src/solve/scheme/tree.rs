//! A counterexample to a scheme's property, in the user's names.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::counted;
use crate::formats::hrs::SchemeFile;
use crate::hors::{Derivations, Scheme, Witness, WitnessNode};
use crate::solve::{Instance, Outcome, Table};

/// A counterexample as HorSat2 writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Counterexample {
    /// `path` or `subtree`.
    pub form: &'static str,
    pub text: String,
    pub nodes: usize,
    pub is_cut: bool,
}

/// Spells the counterexample out, and notes why it ends where it does.
pub(super) fn describe(
    file: &SchemeFile,
    witness: &Witness,
    run: Derivations,
    limit: usize,
    outcome: &mut Outcome,
) -> Counterexample {
    let (form, text) = match file.automaton.deterministic {
        true => ("path", path(&file.scheme, witness)),
        false => ("subtree", subtree(&file.scheme, witness)),
    };
    outcome.notes.push(format!("{form}: {text}"));
    let size = witness.size();
    if witness.is_cut() {
        let why = match (size == limit, run) {
            (true, Derivations::Finite) => "it is longer; --max-nodes shows more",
            (true, Derivations::Infinite) => "the automaton never finishes reading",
            (false, Derivations::Finite) => {
                "the next takes too many reductions; --max-nodes allows more"
            }
            (false, Derivations::Infinite) => {
                "the next takes too many reductions, and may never appear"
            }
        };
        outcome.notes.push(format!("the {form} is cut after {}: {why}", counted(size, "node")));
    } else if let (true, Some(last)) = (file.automaton.deterministic, witness.nodes.last())
        && let Some(label) = last.label
    {
        let state = &file.automaton.states[last.states[0].0 as usize];
        let label = &file.scheme.terminals[label.index()].name;
        outcome.notes.push(format!("state {state} has no transition on {label}"));
    }
    Counterexample { form, text, nodes: size, is_cut: witness.is_cut() }
}

/// Each label with the child that is taken, from 1; the rejected node has 0.
fn path(scheme: &Scheme, witness: &Witness) -> String {
    let step = |node: &WitnessNode| {
        let child =
            node.children.iter().position(Option::is_some).map_or(0, |position| position + 1);
        node.label.map_or("...".to_owned(), |label| {
            format!("({},{child})", scheme.terminals[label.index()].name)
        })
    };
    witness.nodes.iter().map(step).collect()
}

/// A term with `_` for the subtrees that do not matter.
fn subtree(scheme: &Scheme, witness: &Witness) -> String {
    enum Piece {
        Child(Option<usize>),
        Close,
    }
    let (mut text, mut pieces) = (String::new(), vec![Piece::Child(Some(0))]);
    while let Some(piece) = pieces.pop() {
        let Piece::Child(child) = piece else {
            text.push(')');
            continue;
        };
        let inner = !text.is_empty();
        text.extend(inner.then_some(' '));
        let Some(node) = child.map(|index| &witness.nodes[index]) else {
            text.push('_');
            continue;
        };
        if inner && !node.children.is_empty() {
            text.push('(');
            pieces.push(Piece::Close);
        }
        text.push_str(node.label.map_or("...", |label| &scheme.terminals[label.index()].name));
        pieces.extend(node.children.iter().rev().map(|&child| Piece::Child(child)));
    }
    text
}

/// The nodes as atoms, with a set for each label and a relation for each position of a child.
pub(super) fn instance(scheme: &Scheme, witness: &Witness) -> Instance {
    // A terminal's name starts in lower case, so the other names cannot clash with one.
    let mut relations = BTreeMap::<(usize, String), Vec<u32>>::new();
    for (atom, node) in (0..).zip(&witness.nodes) {
        let label = node.label.map_or("Cut", |label| &scheme.terminals[label.index()].name);
        relations.entry((1, label.to_owned())).or_default().push(atom);
        for (position, child) in (1..).zip(&node.children) {
            if let &Some(child) = child {
                relations
                    .entry((2, format!("Child{position}")))
                    .or_default()
                    .extend([atom, child as u32]);
            }
        }
    }
    let atoms = 0..witness.nodes.len() as u32;
    Instance {
        atoms: Arc::new(atoms.clone().map(|atom| format!("Node{atom}")).collect()),
        types: vec![Table { name: "Node".to_owned(), arity: 1, cells: atoms.collect() }],
        relations: relations
            .into_iter()
            .map(|((arity, name), cells)| Table { name, arity, cells })
            .collect(),
        ..Instance::default()
    }
}
