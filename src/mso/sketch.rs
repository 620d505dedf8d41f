//! The part of a machine that one graph reaches, for a person to read.

use std::collections::BTreeSet;

use super::automaton::{Guesser, Kind, Node, Part, Shape};
use super::formula::{Paths, Test};
use super::letter::{Action, Letter, ones};
use super::list;
use super::plan::Planner;
use super::run::Run;
use crate::automata::lazy::Connective;
use crate::budget::Stop;

/// A state of the automaton that guesses the unknowns.
#[derive(Clone, Debug)]
pub(crate) struct Sketched {
    /// For each marked vertex, the unknown sets that it is in.
    pub slots: Vec<String>,
    pub accepting: bool,
}

/// A transition, from one state or by a join from two.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Move {
    pub from: u32,
    pub with: Option<u32>,
    pub to: u32,
    pub letters: String,
}

/// An automaton as far as it was built. State 0, if there is one, is that of the empty graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sketch {
    /// The constructions that it is made of, each with its depth, outermost first.
    pub parts: Vec<(usize, String)>,
    pub states: Vec<Sketched>,
    pub moves: BTreeSet<Move>,
}

/// Runs a program whose planner keeps all plans, and describes what that built.
pub(super) fn of(run: &Run<'_>) -> Result<Sketch, Stop> {
    list::each(run, |_| std::ops::ControlFlow::Break(()))?;
    let (planner, mut sketch) = (run.planner(), Sketch::default());
    let (nodes, top) = (&planner.machine.nodes, &planner.machine.top);
    sketch.parts.push((0, format!("{}: {} states", projection(top), top.len())));
    describe(nodes, top.body, 1, &mut vec![false; nodes.len()], &mut sketch.parts);
    let named = |cell: &u32| {
        let inside = run.goal.unknowns.iter().filter(|(_, bit)| top.cells[*cell].label & bit != 0);
        format!(
            "{{{}}}",
            inside
                .map(|(id, _)| &*run.problem.logic.relations[id.index()].name)
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    for row in 0..top.len() as u32 {
        let accepting = top.slots(row).is_empty() && top.accepts(nodes, row);
        sketch
            .states
            .push(Sketched { slots: top.slots(row).iter().map(named).collect(), accepting });
    }
    add_moves(&planner, run, &mut sketch.moves)?;
    Ok(sketch)
}

fn add_moves(planner: &Planner, run: &Run<'_>, moves: &mut BTreeSet<Move>) -> Result<(), Stop> {
    for (word, left, right, plan) in planner.kept() {
        let spelt = word.iter().map(spell).collect::<Vec<_>>().join(", ");
        let letters = if right.is_some() { "join" } else { &spelt };
        for transition in &plan.transitions {
            run.budget.poll()?;
            moves.insert(Move {
                from: left[transition.left as usize],
                with: right.map(|right| right[transition.right as usize]),
                to: planner.rows(plan.shape)[transition.to as usize],
                letters: letters.to_owned(),
            });
        }
    }
    Ok(())
}

fn spell(letter: &Letter) -> String {
    match letter.action {
        Action::Vertex(slot) => format!("vertex {slot}"),
        Action::Edge { ends, .. } => {
            ones(ends).fold("edge".into(), |all, end| format!("{all} {end}"))
        }
        Action::Link { from, to, arc: true, .. } => format!("arc {from} {to}"),
        Action::Link { from, to, .. } => format!("adj {from} {to}"),
        Action::Clique(slots) => {
            ones(slots).fold("clique".into(), |all, slot| format!("{all} {slot}"))
        }
        Action::Forget => "forget 0".into(),
        Action::Spread(_) => String::new(),
    }
}

fn projection(projection: &Guesser) -> String {
    let guesses = projection.guesses;
    let (vertices, edges) = (guesses.vertices.count_ones(), guesses.edges.count_ones());
    format!("projection of {vertices} vertex and {edges} edge variables")
}

/// Lists an automaton and, unless they are `listed` already, those that it is made of.
fn describe(
    nodes: &[Node],
    part: Part,
    depth: usize,
    listed: &mut [bool],
    lines: &mut Vec<(usize, String)>,
) {
    let node = &nodes[part.node];
    let mut below = node.kind.factors().to_vec();
    let what = match &node.kind {
        Kind::Product(_, parts) if parts.is_empty() && !part.complemented => return,
        Kind::Product(Connective::And, _) => "product (and)".into(),
        Kind::Product(..) => "product (if and only if)".into(),
        Kind::Single => "exactly one atom".into(),
        Kind::Count(counter) => match counter.test {
            Test::AtLeast(bound) => format!("size at least {bound}"),
            Test::Exactly(bound) => format!("size {bound}"),
            Test::Residue { modulus, rest } => format!("size {rest} modulo {modulus}"),
        },
        Kind::Partition(partition) if partition.shape == Shape::Forest => "forest".into(),
        Kind::Partition(partition) if partition.shape == Shape::Tree => "tree".into(),
        Kind::Closure(closure) if closure.kind == Paths::NoCycle => "acyclic".into(),
        Kind::Clique(clique) => format!("clique of {}", clique.sets.len()),
        Kind::Closure(_) => "reachability".into(),
        Kind::Partition(_) => "connected".into(),
        Kind::Exists(inner) => {
            below.push(inner.body);
            format!("subset construction on a {}", projection(inner))
        }
    };
    let sign = if part.complemented { "complement of " } else { "" };
    lines.push((depth, format!("{sign}{what}: {} states", node.len())));
    if !std::mem::replace(&mut listed[part.node], true) {
        below.into_iter().for_each(|part| describe(nodes, part, depth + 1, listed, lines));
    }
}
