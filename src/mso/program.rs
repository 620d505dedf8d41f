//! An HR term spelt in the letters that one machine reads, and cut into steps.
//!
//! A step ends where an atom's label is final, at the forgetting of a vertex or at an edge, so it
//! has one *subject*. Steps that spell the same word get the same number.

use rustc_hash::FxHashSet;

use super::compile::Machine;
use super::formula::{EDGES, VERTICES};
use super::labelling::{Element, Labelling};
use super::letter::{Action, Letter};
use crate::automata::Interner;
use crate::budget::{Budget, Stop};
use crate::graph::term::{Operation, Term};

/// One operation on a stack of tables.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// Pushes the table of the empty graph.
    Start,
    /// Takes the top table through a word.
    Read { word: u32, subject: Option<Element> },
    /// Joins the top two tables. The word is an [`Action::Spread`] for each.
    Join { word: u32 },
    /// Sums the accepting rows into one. It comes last.
    Accept,
}

/// Steps in postfix order, and the words that they use.
#[derive(Default)]
pub(super) struct Program {
    pub steps: Vec<Step>,
    pub words: Interner<Letter>,
}

struct Speller {
    program: Program,
    pending: Vec<Letter>,
    /// The marked vertices of the top graph, ascending, and those of the graphs below.
    slots: Vec<u32>,
    below: Vec<Vec<u32>>,
    /// The pairs of `adj` and of `arc` so far, if they must not repeat.
    linked: Option<[FxHashSet<(u32, u32)>; 2]>,
}

impl Program {
    /// The program for a term with at most [`MAX_SLOTS`](super::letter::MAX_SLOTS) marks.
    pub fn new(
        term: &Term,
        machine: &Machine,
        given: &Labelling,
        budget: &Budget,
    ) -> Result<Program, Stop> {
        let alphabet = machine.alphabet;
        let (program, pending, slots, below) = Default::default();
        let linked = alphabet.degrees.then(Default::default);
        let mut speller = Speller { program, pending, slots, below, linked };
        for &operation in term.operations() {
            match operation {
                Operation::Empty => speller.start(),
                Operation::Parallel => speller.join(),
                Operation::Vertex(vertex) => {
                    let slot = speller.slot(vertex);
                    speller.slots.insert(slot.into(), vertex);
                    let label = given.get(Element { sort: VERTICES, atom: term.vertex(vertex) })
                        & alphabet.bits;
                    speller.pending.push(Letter { action: Action::Vertex(slot), label });
                }
                Operation::Edge(edge) => {
                    let (edge, ends) =
                        (Element { sort: EDGES, atom: term.edge(edge) }, term.ends(edge));
                    if alphabet.adj || alphabet.arc {
                        speller.link(ends, alphabet.adj, alphabet.arc);
                    }
                    if alphabet.edges {
                        let action = speller.edge(ends);
                        speller
                            .pending
                            .push(Letter { action, label: given.get(edge) & alphabet.bits });
                    }
                    if machine.top.guesses.edges != 0 {
                        speller.flush(Some(edge));
                    }
                }
                Operation::Forget(vertex) => {
                    budget.poll()?;
                    speller.slots.remove(0);
                    speller.pending.push(Action::Forget.into());
                    speller.flush(Some(Element { sort: VERTICES, atom: term.vertex(vertex) }));
                }
            }
        }
        speller.flush(None);
        speller.program.steps.push(Step::Accept);
        Ok(speller.program)
    }
}

impl Speller {
    /// The slot that a vertex has, or is to take.
    fn slot(&self, vertex: u32) -> u8 {
        self.slots.iter().filter(|&&other| other < vertex).count() as u8
    }

    fn flush(&mut self, subject: Option<Element>) {
        if !self.pending.is_empty() {
            let word = self.program.words.intern(&self.pending);
            self.program.steps.push(Step::Read { word, subject });
            self.pending.clear();
        }
    }

    fn start(&mut self) {
        self.flush(None);
        self.below.push(std::mem::take(&mut self.slots));
        self.program.steps.push(Step::Start);
    }

    fn join(&mut self) {
        self.flush(None);
        let left = self.below.pop().expect("a composition has two operands");
        let right = std::mem::take(&mut self.slots);
        self.slots = [&left[..], &right].concat();
        self.slots.sort_unstable();
        self.slots.dedup();
        let spreads = [left, right].map(|side| {
            let vacant = (0..).zip(&self.slots).filter(|(_, vertex)| !side.contains(vertex));
            Action::Spread(vacant.map(|(slot, _)| 1 << slot).sum()).into()
        });
        self.program.steps.push(Step::Join { word: self.program.words.intern(&spreads) });
    }

    fn edge(&self, ends: &[u32]) -> Action {
        let tip = |end: Option<&u32>| end.map_or(0, |&end| self.slot(end));
        let (source, target) = (tip(ends.first()), tip(ends.last()));
        Action::Edge {
            ends: ends.iter().fold(0, |all, &end| all | 1 << self.slot(end)),
            source,
            target,
        }
    }

    /// Spells the pairs of `adj` and of `arc` that an edge makes.
    fn link(&mut self, ends: &[u32], adj: bool, arc: bool) {
        for (i, &from) in ends.iter().enumerate() {
            for (j, &to) in ends.iter().enumerate().skip(i + 1).filter(|(_, to)| **to != from) {
                let (mut adj, mut arc) = (adj, arc && i == 0 && j == ends.len() - 1);
                if let Some([adjacent, arcs]) = &mut self.linked {
                    adj = adj && adjacent.insert((from.min(to), from.max(to)));
                    arc = arc && arcs.insert((from, to));
                }
                let (from, to) = (self.slot(from), self.slot(to));
                let (from, to) = if arc { (from, to) } else { (from.min(to), from.max(to)) };
                if adj || arc {
                    self.pending.push(Action::Link { from, to, adj, arc }.into());
                }
            }
        }
    }
}
