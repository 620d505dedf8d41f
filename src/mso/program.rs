//! An HR term spelt in the letters that one machine reads, and cut into steps.
//!
//! A step ends where an atom's label is final, at the forgetting of a vertex or at an edge, so it
//! has one *subject*. Steps that spell the same word get the same number.

use rustc_hash::FxHashSet;

use super::compile::Machine;
use super::formula::{EDGES, VERTICES};
use super::labelling::{Element, Labelling};
use super::letter::{Action, Letter, ones};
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
    /// Renames the interchangeable sets in each row of the top table. The word is one
    /// [`Action::Spread`] of the slots that they are sorted by, with the label 1 for every such renaming.
    Rename { word: u32 },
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
    /// Whether a table keeps one row of each orbit.
    renames: bool,
    pending: Vec<Letter>,
    /// The marked vertices of the top graph, ascending, and those of the graphs below.
    slots: Vec<u32>,
    below: Vec<Vec<u32>>,
    /// Where the steps of each graph below end, with a renaming that its join is to fill in.
    ends: Vec<usize>,
    /// The pairs of `adj` and of `arc` so far, if they must not repeat.
    linked: Option<[FxHashSet<(u32, u32)>; 2]>,
}

impl Program {
    /// The program for a term with at most [`MAX_SLOTS`](super::letter::MAX_SLOTS) marks.
    pub fn new(
        term: &Term,
        machine: &Machine,
        given: &Labelling,
        renames: bool,
        budget: &Budget,
    ) -> Result<Program, Stop> {
        let alphabet = machine.alphabet;
        let (program, pending, slots, below, ends) = Default::default();
        let linked = alphabet.degrees.then(Default::default);
        let mut speller = Speller { renames, program, pending, slots, below, ends, linked };
        let mut adjacent = FxHashSet::default();
        for &operation in term.operations().iter().filter(|_| alphabet.cliques != 0) {
            let Operation::Edge(edge) = operation else { continue };
            let ends = term.ends(edge);
            adjacent.extend(
                ends.iter()
                    .flat_map(|&u| ends.iter().filter(move |&&v| u < v).map(move |&v| (u, v))),
            );
        }
        for &operation in term.operations() {
            match operation {
                Operation::Empty => speller.start(),
                Operation::Parallel => speller.join(),
                Operation::Vertex(vertex) => {
                    // Each new vertex multiplies the rows, so they are thinned out before the next.
                    if renames
                        && speller.pending.iter().any(|it| matches!(it.action, Action::Vertex(_)))
                    {
                        speller.rename(u64::MAX, false);
                    }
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
                    if alphabet.cliques != 0 {
                        speller.cliques(&adjacent, alphabet.cliques, budget)?;
                    }
                    speller.slots.remove(0);
                    speller.pending.push(Action::Forget.into());
                    speller.flush(Some(Element { sort: VERTICES, atom: term.vertex(vertex) }));
                    speller.rename(u64::MAX, false);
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

    fn rename(&mut self, by: u64, every: bool) {
        if self.renames {
            self.flush(None);
            let word = self
                .program
                .words
                .intern(&[Letter { action: Action::Spread(by), label: every.into() }]);
            self.program.steps.push(Step::Rename { word });
        }
    }

    fn start(&mut self) {
        self.flush(None);
        self.below.push(std::mem::take(&mut self.slots));
        if !self.program.steps.is_empty() {
            self.rename(0, false);
        }
        self.ends.push(self.program.steps.len());
        self.program.steps.push(Step::Start);
    }

    fn join(&mut self) {
        self.flush(None);
        let left = self.below.pop().expect("a composition has two operands");
        let right = std::mem::take(&mut self.slots);
        let shared = |side: &[u32], other: &[u32]| {
            (0..).zip(side).filter(|(_, it)| other.contains(it)).map(|(slot, _)| 1 << slot).sum()
        };
        if let Some(end) = self.ends.pop().filter(|_| self.renames) {
            self.rename(shared(&left, &right), false);
            self.program.steps.swap_remove(end - 1);
            self.rename(shared(&right, &left), true);
        }
        self.slots = [&left[..], &right].concat();
        self.slots.sort_unstable();
        self.slots.dedup();
        let spreads = [left, right].map(|side| {
            let vacant = (0..).zip(&self.slots).filter(|(_, vertex)| !side.contains(vertex));
            Action::Spread(vacant.map(|(slot, _)| 1 << slot).sum()).into()
        });
        self.program.steps.push(Step::Join { word: self.program.words.intern(&spreads) });
        self.rename(u64::MAX, false);
    }

    /// Spells the cliques of these sizes at the vertex that is about to be forgotten. Its neighbours
    /// are all marked or forgotten by now.
    fn cliques(
        &mut self,
        adjacent: &FxHashSet<(u32, u32)>,
        sizes: u64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut open = vec![1u64];
        while let Some(clique) = open.pop() {
            budget.poll()?;
            let larger = sizes >> clique.count_ones();
            self.pending.extend((larger & 1 == 1).then_some(Letter::from(Action::Clique(clique))));
            let extends = |&next: &usize| {
                larger > 1
                    && ones(clique)
                        .all(|slot| adjacent.contains(&(self.slots[slot], self.slots[next])))
            };
            open.extend(
                (clique.ilog2() as usize + 1..self.slots.len())
                    .filter(extends)
                    .map(|next| clique | 1 << next),
            );
        }
        Ok(())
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
