//! The nondeterministic automaton that guesses the values of some set variables.
//!
//! A vertex's bits are guessed when it is introduced and stay in its cell, so two states are joined
//! only if they agree on the vertices that they share. Conjuncts that forbid a kind of atom are
//! checked in those same cells, and a guess is dropped as soon as it makes such an atom.

use rustc_hash::FxHashMap;

use super::{Alphabet, FALSE, Node, Part, TRUE};
use crate::automata::Interner;
use crate::budget::{Budget, Stop};
use crate::mso::cells::{Cells, Circuit, VACANT};
use crate::mso::letter::{Action, Label, Letter, ones, spread, subsets};

/// States are taken through the letters of a step this many at a time, so that a batch stays in the
/// cache while each guess multiplies it.
const BATCH: usize = 256;
/// Subsumed states are sought among at most this many with the same labels: the cost is quadratic.
const MAX_COMPARED: usize = 96;

/// The bits that are guessed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Guesses {
    pub vertices: Label,
    pub edges: Label,
}

/// A state, called a row, is the state of the body and then a cell for each slot.
#[derive(Debug)]
pub(crate) struct Guesser {
    pub guesses: Guesses,
    pub body: Part,
    /// The guessed bits that matter outside the formula: to a cost, or to a count.
    pub visible: Label,
    /// Their set is that of the forbidden atoms.
    pub cells: Cells,
    /// No atom is forbidden.
    lenient: bool,
    /// The bits of a label that its cell keeps.
    remembered: Label,
    /// What the cells notice.
    alphabet: Alphabet,
    rows: Interner,
    /// The labels and cells that a new vertex may get, by the bits that are not guessed.
    entrances: FxHashMap<Label, Vec<(Label, u32)>>,
    spare: [Batch; 2],
}

/// Rows of equal length that are on their way through some letters.
#[derive(Debug, Default)]
struct Batch {
    width: usize,
    words: Vec<u32>,
    /// Where each came from, and the label of the last edge or forgotten vertex.
    tags: Vec<(u32, Label)>,
}

impl Batch {
    fn reset(&mut self, width: usize) {
        self.width = width;
        self.words.clear();
        self.tags.clear();
    }

    fn rows(&self) -> impl Iterator<Item = (&[u32], &(u32, Label))> {
        self.words.chunks_exact(self.width).zip(&self.tags)
    }
}

impl Guesser {
    pub fn new(guesses: Guesses, forbidden: Circuit, alphabet: Alphabet, body: Part) -> Guesser {
        let (lenient, remembered) = (forbidden.is_empty(), forbidden.reads() | guesses.vertices);
        let (cells, rows, entrances) =
            (Cells::new(forbidden), Interner::default(), FxHashMap::default());
        Guesser {
            guesses,
            body,
            visible: 0,
            cells,
            lenient,
            remembered,
            alphabet,
            rows,
            entrances,
            spare: Default::default(),
        }
    }

    /// The bits of a label that a run decides.
    pub fn decided(&self) -> Label {
        self.cells
            .circuit
            .reports
            .iter()
            .fold(self.guesses.vertices | self.guesses.edges, |all, report| all | report.1)
    }

    /// The number of rows met so far.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The row with this state of the body and these cells.
    pub(super) fn intern(&mut self, words: &[u32]) -> u32 {
        self.rows.intern(words)
    }

    /// The cell of each slot in a row.
    pub fn slots(&self, row: u32) -> &[u32] {
        &self.rows.get(row)[1..]
    }

    /// The state of the body in a row.
    pub fn state(&self, row: u32) -> u32 {
        self.rows.get(row)[0]
    }

    /// The row of the empty graph, unless nothing is accepted.
    pub fn start(&mut self, nodes: &mut [Node]) -> Option<u32> {
        let state = self.body.start(nodes);
        (state != FALSE).then(|| self.rows.intern(&[state]))
    }

    /// Whether a row without slots is accepted.
    pub fn accepts(&self, nodes: &[Node], row: u32) -> bool {
        self.body.accepts(nodes, self.state(row))
    }

    /// Follows every guess from each of `rows` through the letters.
    ///
    /// `reach` gets a position in `rows`, the label of the last edge or forgotten vertex, and the
    /// row that results.
    pub fn advance(
        &mut self,
        nodes: &mut [Node],
        rows: &[u32],
        letters: &[Letter],
        budget: &Budget,
        mut reach: impl FnMut(u32, Label, u32),
    ) -> Result<(), Stop> {
        let (mut batch, mut next) = (Batch::default(), Batch::default());
        for (index, chunk) in rows.chunks(BATCH).enumerate() {
            self.load(chunk, index * BATCH, &mut batch);
            for &letter in letters {
                self.read(nodes, &batch, (letter, true), &mut next, budget)?;
                std::mem::swap(&mut batch, &mut next);
            }
            for (row, &(from, label)) in batch.rows() {
                reach(from, label, self.rows.intern(row));
                budget.poll()?;
            }
        }
        Ok(())
    }

    fn load(&self, rows: &[u32], first: usize, batch: &mut Batch) {
        batch.reset(rows.first().map_or(1, |&row| self.rows.get(row).len()));
        for (position, &row) in (first as u32..).zip(rows) {
            batch.words.extend_from_slice(self.rows.get(row));
            batch.tags.push((position, 0));
        }
    }

    fn is_forbidden(&self, cell: u32) -> bool {
        self.cells[cell].settled == Some(true)
    }

    /// The label with the cell of a new vertex that has it, unless such a vertex is forbidden.
    fn entrance(&mut self, label: Label) -> Option<(Label, u32)> {
        let cell = self.cells.fresh(label & self.remembered);
        (!self.is_forbidden(cell)).then_some((label, cell))
    }

    /// Those for each guess, but only one of the guesses that nothing can tell apart.
    pub(super) fn entrances(
        &mut self,
        nodes: &mut [Node],
        given: Label,
        budget: &Budget,
    ) -> Result<Vec<(Label, u32)>, Stop> {
        if !self.entrances.contains_key(&given) {
            let (mut allowed, mut effects) = (Vec::new(), Interner::default());
            let mut pending = vec![(given, self.guesses.vertices)];
            while let Some((label, open)) = pending.pop() {
                budget.poll()?;
                if open != 0 {
                    let bit = 1 << open.ilog2();
                    let alive =
                        self.cells.circuit.certain(self.cells.circuit.vertices, label, open)
                            != Some(true);
                    pending.extend(
                        [label | bit, label]
                            .map(|label| (label, open ^ bit))
                            .iter()
                            .filter(|_| alive),
                    );
                } else if let Some(entrance) = self.entrance(label) {
                    let mut effect = vec![label & self.visible];
                    self.cells.observe(label & self.remembered, &mut effect);
                    self.body.observe(nodes, label, &mut effect);
                    allowed.extend(
                        (effects.intern(&effect) as usize == allowed.len()).then_some(entrance),
                    );
                }
            }
            self.entrances.insert(given, allowed);
        }
        Ok(self.entrances[&given].clone())
    }

    /// Takes a batch through one letter: with every guess, or else with the label as it is.
    fn read(
        &mut self,
        nodes: &mut [Node],
        batch: &Batch,
        (letter, guessing): (Letter, bool),
        next: &mut Batch,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let body = self.body;
        let entrances = match letter.action {
            Action::Vertex(_) if guessing => self.entrances(nodes, letter.label, budget)?,
            Action::Vertex(_) => self.entrance(letter.label).into_iter().collect(),
            _ => Vec::new(),
        };
        // Ends the row that begins at `start` of `next`: it stays if it is `alive` and so is the body.
        let mut close = |next: &mut Batch, alive: bool, label: Label, tag: (u32, Label)| {
            let start = next.words.len() - next.width;
            let letter = Letter { label, ..letter };
            let state = match next.words[start] {
                _ if !alive => FALSE,
                TRUE => TRUE,
                state => body.step(nodes, state, letter, budget)?,
            };
            next.words[start] = state;
            if state == FALSE {
                next.words.truncate(start)
            } else {
                next.tags.push(tag)
            }
            Ok::<(), Stop>(())
        };
        match letter.action {
            Action::Vertex(slot) => {
                next.reset(batch.width + 1);
                let words = batch.tags.len() * entrances.len() * next.width;
                budget.reserve(4 * words as u64)?;
                for (row, &tag) in batch.rows() {
                    budget.poll()?;
                    let (before, after) = row.split_at(1 + usize::from(slot));
                    for &(label, cell) in &entrances {
                        next.words.extend_from_slice(before);
                        next.words.push(cell);
                        next.words.extend_from_slice(after);
                        close(next, true, label, tag)?;
                    }
                }
            }
            Action::Edge { ends, .. } => {
                next.reset(batch.width);
                let guessed = if guessing { self.guesses.edges } else { 0 };
                for label in subsets(guessed).map(|guess| letter.label | guess) {
                    budget.poll()?;
                    for (row, &(from, _)) in batch.rows() {
                        let start = next.words.len();
                        next.words.extend_from_slice(row);
                        let slots = &mut next.words[start + 1..];
                        let alive = !self.alphabet.edges
                            || !self.cells.edge(slots, Letter { label, ..letter })
                                && !ones(ends).any(|slot| self.is_forbidden(slots[slot]));
                        close(next, alive, label, (from, label))?;
                    }
                }
            }
            Action::Link { from, to, adj, arc } => {
                next.reset(batch.width);
                let (from, to) = (1 + usize::from(from), 1 + usize::from(to));
                let noticed = self.alphabet.notices(letter.action);
                for (row, &tag) in batch.rows() {
                    let ends = [row[from], row[to]];
                    let [a, b] = if noticed { self.cells.link(ends, adj, arc) } else { ends };
                    if !self.is_forbidden(a) && !self.is_forbidden(b) {
                        let start = next.words.len();
                        next.words.extend_from_slice(row);
                        (next.words[start + from], next.words[start + to]) = (a, b);
                        close(next, true, 0, tag)?;
                    }
                }
            }
            Action::Clique(_) => {
                next.reset(batch.width);
                for (row, &tag) in batch.rows() {
                    next.words.extend_from_slice(row);
                    close(next, true, 0, tag)?;
                }
            }
            Action::Forget => {
                next.reset(batch.width.max(2) - 1);
                for (row, &(from, _)) in batch.rows() {
                    let cell = self.cells[row[1]];
                    if !cell.inside {
                        next.words.push(row[0]);
                        next.words.extend_from_slice(&row[2..]);
                        close(next, true, 0, (from, cell.label | cell.reported))?;
                    }
                }
            }
            Action::Spread(vacant) => {
                next.reset(batch.width + vacant.count_ones() as usize);
                let mut wide = Vec::new();
                for (row, &tag) in batch.rows() {
                    row.clone_into(&mut wide);
                    spread(&mut wide, vacant);
                    next.words.extend_from_slice(&wide);
                    close(next, true, 0, tag)?;
                }
            }
        }
        Ok(())
    }

    /// Joins the rows of two sides that agree, once each side has opened its `vacant` slots.
    ///
    /// `reach` gets a position in each side and the row that results.
    pub fn join(
        &mut self,
        nodes: &mut [Node],
        sides: [&[u32]; 2],
        vacant: [u64; 2],
        budget: &Budget,
        mut reach: impl FnMut(u32, u32, u32),
    ) -> Result<(), Stop> {
        let [mut left, mut right, mut narrow] = <[Batch; 3]>::default();
        for (side, batch) in [&mut left, &mut right].into_iter().enumerate() {
            self.load(sides[side], 0, batch);
            if vacant[side] != 0 {
                std::mem::swap(batch, &mut narrow);
                self.read(
                    nodes,
                    &narrow,
                    (Action::Spread(vacant[side]).into(), false),
                    batch,
                    budget,
                )?;
            }
        }
        if left.tags.is_empty() || right.tags.is_empty() {
            return Ok(());
        }
        let present = |word: &usize| right.words[*word] != VACANT;
        let (shared, theirs): (Vec<usize>, Vec<usize>) =
            (1..left.width).filter(present).partition(|&word| left.words[word] != VACANT);
        let mut labellings = Interner::default();
        let [ours, others] =
            [&left, &right].map(|side| self.grouped(side, &shared, &mut labellings));
        let mut row = vec![0; left.width];
        for &(group, a) in &ours {
            budget.poll()?;
            let first = &left.words[a as usize * row.len()..][..row.len()];
            row.copy_from_slice(first);
            let partners = &others[others.partition_point(|&(other, _)| other < group)..];
            'pairs: for &(_, b) in partners.iter().take_while(|(other, _)| *other == group) {
                let second = &right.words[b as usize * row.len()..][..row.len()];
                for &word in &shared {
                    row[word] = self.cells.merge(first[word], second[word]);
                    if self.is_forbidden(row[word]) {
                        continue 'pairs;
                    }
                }
                row[0] = self.body.join(nodes, first[0], second[0], budget)?;
                if row[0] != FALSE {
                    theirs.iter().for_each(|&word| row[word] = second[word]);
                    reach(
                        left.tags[a as usize].0,
                        right.tags[b as usize].0,
                        self.rows.intern(&row),
                    );
                }
            }
        }
        Ok(())
    }

    /// A number for each row's labels at these words, with the row's position, in ascending order.
    fn grouped(
        &self,
        batch: &Batch,
        words: &[usize],
        known: &mut Interner<Label>,
    ) -> Vec<(u32, u32)> {
        let mut labels = Vec::new();
        let mut group = |row: &[u32]| {
            labels.clear();
            labels.extend(words.iter().map(|&word| self.cells[row[word]].label));
            known.intern(&labels)
        };
        let mut groups: Vec<(u32, u32)> =
            batch.rows().map(|(row, _)| group(row)).zip(0..).collect();
        groups.sort_unstable();
        groups
    }

    /// Whether every context that accepts row `weak` accepts row `strong`.
    pub fn subsumes(&self, nodes: &[Node], strong: u32, weak: u32) -> bool {
        let safer = |(&strong, &weak): (&u32, &u32)| {
            let cell = self.cells[strong];
            strong == weak
                || cell.settled == Some(false)
                    && self.cells.circuit.reports.is_empty()
                    && cell.label == self.cells[weak].label
        };
        self.slots(strong).iter().zip(self.slots(weak)).all(safer)
            && self.body.implies(nodes, self.state(weak), self.state(strong))
    }
}

/// What the subset construction asks of its members.
impl Guesser {
    /// Adds the rows that a letter leads to, whose label holds the guessed bits too.
    pub(super) fn follow(
        &mut self,
        nodes: &mut [Node],
        rows: &[u32],
        letter: Letter,
        budget: &Budget,
        targets: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        let [mut batch, mut next] = std::mem::take(&mut self.spare);
        for chunk in rows.chunks(BATCH) {
            budget.poll()?;
            self.load(chunk, 0, &mut batch);
            self.read(nodes, &batch, (letter, false), &mut next, budget)?;
            targets.extend(next.rows().map(|(row, _)| self.rows.intern(row)));
        }
        self.spare = [batch, next];
        Ok(())
    }

    /// Drops most of the rows that another subsumes.
    pub(super) fn drop_subsumed(&self, nodes: &[Node], rows: &mut Vec<u32>) {
        if rows.len() < 2 {
            return;
        }
        let mut batch = Batch::default();
        self.load(rows, 0, &mut batch);
        let slots: Vec<usize> = (1..batch.width).collect();
        let mut dropped = vec![false; rows.len()];
        let groups = self.grouped(&batch, &slots, &mut Interner::default());
        for group in groups.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() <= MAX_COMPARED)
        {
            let positions = || group.iter().map(|&(_, position)| position as usize);
            for weak in positions() {
                dropped[weak] = positions().any(|strong| {
                    strong != weak
                        && !dropped[strong]
                        && self.subsumes(nodes, rows[strong], rows[weak])
                });
            }
        }
        let mut dropped = dropped.into_iter();
        rows.retain(|_| dropped.next() == Some(false));
    }

    /// Whether some guesses make every context accept the row.
    pub(super) fn is_won(&self, nodes: &[Node], row: u32) -> bool {
        self.lenient && self.body.is_won(nodes, self.state(row))
    }

    /// Whether each row of `weak` is found to be subsumed by one of `strong`.
    pub(super) fn covers(&self, nodes: &[Node], strong: &[u32], weak: &[u32]) -> bool {
        let few = strong.len() <= MAX_COMPARED;
        weak.iter().all(|&row| {
            strong.binary_search(&row).is_ok()
                || few && strong.iter().any(|&other| self.subsumes(nodes, other, row))
        })
    }
}
