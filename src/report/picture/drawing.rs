//! Boxes, arrows and tables, before any layout. All strings here are plain text.

use smallvec::SmallVec;

use super::projection::Tuple;
use crate::formats::theme::{Colour, Outline, Stroke};

/// The tuples that a part of a drawing stands for, by which a value lights it up.
pub(crate) type Meaning = SmallVec<[Tuple; 1]>;

/// One drawing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Drawing {
    pub title: String,
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
    /// What is said of atoms that have no nodes.
    pub facts: Vec<Line>,
    pub tables: Vec<Cayley>,
    /// The colours that a theme gives to groups, and those that it gives to layers.
    pub fills: Vec<(String, Colour)>,
    pub inks: Vec<(String, Colour)>,
    /// Whether the nodes are the vertices of a graph, which may shrink to dots.
    pub is_graph: bool,
}

impl Drawing {
    /// The layer of each arrow, line and table.
    pub(super) fn layers(&self) -> impl Iterator<Item = &String> {
        let lines = self.nodes.iter().flat_map(|node| &node.lines).chain(&self.facts);
        let arrows = self.arrows.iter().map(|arrow| &arrow.layer);
        arrows.chain(lines.map(|line| &line.layer)).chain(self.tables.iter().map(|it| &it.layer))
    }

    /// The drawing with only these nodes, which ascend, and the arrows between them.
    pub(super) fn induced(&self, kept: &[usize]) -> Drawing {
        let number = |node| kept.binary_search(&node).ok();
        let arrow = |arrow: &Arrow| {
            Some(Arrow { from: number(arrow.from)?, to: number(arrow.to)?, ..arrow.clone() })
        };
        Drawing {
            title: self.title.clone(),
            nodes: kept.iter().map(|&node| self.nodes[node].clone()).collect(),
            arrows: self.arrows.iter().filter_map(arrow).collect(),
            facts: self.facts.clone(),
            tables: self.tables.clone(),
            fills: self.fills.clone(),
            inks: self.inks.clone(),
            is_graph: self.is_graph,
        }
    }
}

/// An atom, a state or a bag.
#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub label: String,
    /// Nodes of one group (a type) share a colour.
    pub group: String,
    /// Shown under the label: the sets that an atom is in, and its attributes.
    pub lines: Vec<Line>,
    /// An initial state.
    pub initial: bool,
    /// An accepting state, or a member of a witness.
    pub emphasised: bool,
    pub atom: Option<u32>,
    pub outline: Outline,
    pub stroke: Stroke,
    pub form: Form,
    /// Its coordinates, with `y` downwards.
    pub place: Option<[i32; 2]>,
    pub change: Change,
}

/// How much room a node gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    /// Enough for its text.
    #[default]
    Full,
    /// A dot with its label beside it.
    LabelledDot,
    Dot,
}

/// A tuple, an edge or a transition, between positions in [`Drawing::nodes`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    /// Arrows of one layer (a relation) share a colour, and are hidden together.
    pub layer: String,
    pub undirected: bool,
    pub emphasised: bool,
    pub stroke: Stroke,
    pub meaning: Meaning,
    pub change: Change,
}

/// A mark, an attribute or a fact.
#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    /// The relation that it belongs to.
    pub layer: String,
    pub name: String,
    /// A mark has none.
    pub values: Vec<String>,
    pub meaning: Meaning,
    pub change: Change,
}

impl Line {
    /// Whether it only names a set that holds its node.
    pub fn is_mark(&self) -> bool {
        self.values.is_empty()
    }

    /// The whole line.
    pub fn text(&self) -> String {
        match self.is_mark() {
            true => self.name.clone(),
            false => format!("{}: {}", self.name, self.values.join(", ")),
        }
    }
}

/// The table of a function. The first row, and the first cell of each row, are its headings.
#[derive(Clone, Debug)]
pub(crate) struct Cayley {
    pub layer: String,
    pub rows: Vec<Vec<Cell>>,
}

/// A place in a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    pub text: String,
    /// Equal values have one shade.
    pub shade: Option<usize>,
    pub meaning: Meaning,
    pub change: Change,
}

/// How a part differs from the step before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Change {
    #[default]
    Kept,
    New,
    /// It was there a step ago, and is drawn only as a shadow.
    Gone,
}
