//! Automata, decompositions, systems and stores as drawings.

use super::figures;
use super::picture::{Arrow, Drawing, Line, Node};
use crate::formats::Diagnostic;
use crate::formats::lts::System;
use crate::graph::Graph;
use crate::graph::decomposition::Decomposition;
use crate::perm::Store;
use crate::solve::proof::{Diagram, Move};
use crate::solve::treewidth::Sketch;

/// A picture of more states of a store, or transitions of a tree automaton, cannot be read.
const MAX_OF_AUTOMATON: usize = 2000;
/// The most states and transitions of a system, together, that are laid out within seconds.
const MAX_OF_SYSTEM: usize = 10_000;

/// The states of an automaton, of which the first is initial, given whether each accepts.
fn states(prefix: &str, accepting: &[bool]) -> Vec<Node> {
    let node = |(state, &emphasised): (usize, &bool)| Node {
        label: format!("{prefix}{state}"),
        initial: state == 0,
        emphasised,
        ..Node::default()
    };
    accepting.iter().enumerate().map(node).collect()
}

/// A move of a tree automaton is an arrow from the left child's state that names the right child's.
pub(crate) fn automaton(diagram: &Diagram) -> Drawing {
    let arrow = |(&(left, right, target), letters): (&Move, &Vec<String>)| {
        let label = match right {
            Some(right) => format!("{} (q{left}, q{right})", letters.join(", ")),
            None => letters.join(", "),
        };
        Arrow { from: left as usize, to: target as usize, label, ..Arrow::default() }
    };
    Drawing {
        title: diagram.title.clone(),
        nodes: states("q", &diagram.accepting),
        arrows: diagram.moves.iter().map(arrow).collect(),
        ..Drawing::default()
    }
}

/// The automaton of a graph spec. A join is an arrow from its left state that names the right one.
pub(crate) fn sketch((title, sketch): &(String, Sketch)) -> Result<Drawing, Diagnostic> {
    if sketch.moves.len() > MAX_OF_AUTOMATON {
        let message = format!("{} transitions are too many to draw", sketch.moves.len());
        return Err(Diagnostic::new(message).help("print them as text, or take a narrower graph"));
    }
    let mut nodes = states("q", &Vec::from_iter(sketch.states.iter().map(|state| state.accepting)));
    let line = |slot: &String| Line { name: slot.clone(), ..Line::default() };
    for (node, state) in nodes.iter_mut().zip(&sketch.states) {
        node.lines = state.slots.iter().map(line).collect();
    }
    let arrows = sketch.moves.iter().map(|step| Arrow {
        from: step.from as usize,
        to: step.to as usize,
        label: step.with.map_or_else(|| step.letters.clone(), |with| format!("join q{with}")),
        ..Arrow::default()
    });
    Ok(Drawing { title: title.clone(), nodes, arrows: arrows.collect(), ..Drawing::default() })
}

/// The tree from its root down, with the widest bags emphasised.
pub(crate) fn decomposition(graph: &Graph, tree: &Decomposition) -> Drawing {
    let largest = tree.width() as usize + 1;
    let is_uniform = (0..tree.len()).all(|bag| tree.bag(bag).len() == largest);
    let labels = graph.labels();
    let name = |vertex: u32| match &labels {
        Some(labels) => labels[vertex as usize].to_string(),
        None => graph.name(vertex),
    };
    let node = |bag| Node {
        label: Vec::from_iter(tree.bag(bag).iter().map(|&vertex| name(vertex))).join(", "),
        emphasised: !is_uniform && tree.bag(bag).len() == largest,
        ..Node::default()
    };
    let arrow = |bag: u32| {
        Some(Arrow { from: tree.parent(bag)? as usize, to: bag as usize, ..Arrow::default() })
    };
    Drawing {
        title: format!("tree decomposition: {}", figures::decomposition_summary(tree)),
        nodes: (0..tree.len()).map(node).collect(),
        arrows: (0..tree.len()).filter_map(arrow).collect(),
        ..Drawing::default()
    }
}

/// A transition system, an acceptor or a rooted graph.
pub(crate) fn system(title: String, system: &System) -> Result<Drawing, Diagnostic> {
    if system.lts.states() as usize + system.lts.transition_count() > MAX_OF_SYSTEM {
        return Err(Diagnostic::new(format!(
            "the result has more than {MAX_OF_SYSTEM} states and transitions, too many to draw"
        )));
    }
    let node = |state: u32| Node {
        label: system.names.of(state),
        group: system.colour_names[system.colours[state as usize] as usize].clone(),
        initial: system.root == Some(state),
        emphasised: system.acceptor().is_some_and(|acceptor| acceptor.accepting[state as usize]),
        ..Node::default()
    };
    let arrows = system.lts.transitions().map(|(from, edge)| Arrow {
        from: from as usize,
        to: edge.state as usize,
        label: system.labels[edge.label as usize].clone(),
        ..Arrow::default()
    });
    let nodes = (0..system.lts.states()).map(node).collect();
    Ok(Drawing { title, nodes, arrows: arrows.collect(), ..Drawing::default() })
}

/// A store of permutations whose points are numbered from `first`.
pub(crate) fn store(title: String, store: &dyn Store, first: u8) -> Result<Drawing, Diagnostic> {
    let diagram = store.diagram(MAX_OF_AUTOMATON).ok_or_else(|| {
        Diagnostic::new(format!(
            "the store has more than {MAX_OF_AUTOMATON} states, too many to draw"
        ))
    })?;
    let arrow = |&(from, letter, to): &(usize, u8, usize)| Arrow {
        from,
        to,
        label: (letter + first).to_string(),
        ..Arrow::default()
    };
    let arrows = diagram.transitions.iter().map(arrow).collect();
    Ok(Drawing { title, nodes: states("", &diagram.accepting), arrows, ..Drawing::default() })
}
