//! Cells: the state that an automaton keeps for one marked vertex and one set term.
//!
//! Whether a vertex is in `X & -(Y.adj)` depends on its own label and on a counter of its
//! neighbours so far. A *cell* holds both. Counters that can no longer change the outcome are
//! ignored, so cells with the same future are one cell: a dominating set needs three.

use rustc_hash::FxHashMap;

use super::formula::{Step, Test};
use super::letter::{Action, Label, Letter, ones};
use crate::automata::Interner;
use crate::logic::Role;

/// A set term over the bits of a label. Operands are earlier gates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    All,
    Bit(Label),
    Not(usize),
    And(Box<[usize]>),
    /// An image whose operand, if it is a set of vertices, holds no image itself.
    Image {
        step: Step,
        of: usize,
        test: Test,
    },
}

impl Gate {
    /// An intersection, in one order.
    pub fn and(mut parts: Vec<usize>) -> Gate {
        parts.sort_unstable();
        parts.dedup();
        Gate::And(parts.into())
    }

    pub fn operands(&self) -> &[usize] {
        match self {
            Gate::All | Gate::Bit(_) => &[],
            Gate::Not(inner) | Gate::Image { of: inner, .. } => std::slice::from_ref(inner),
            Gate::And(parts) => parts,
        }
    }
}

/// A set of vertices and a set of edges.
#[derive(Clone, Debug)]
pub(super) struct Circuit {
    pub gates: Vec<Gate>,
    /// The number of each gate among all those of the machine, ascending.
    pub ids: Vec<usize>,
    pub vertices: usize,
    pub edges: usize,
    /// Further sets of vertices, each with the bit that tells of it in [`Cell::reported`].
    pub reports: Vec<(usize, Label)>,
}

impl Circuit {
    /// The value of every gate for one atom, as far as `image` knows those of the images.
    fn evaluate(
        &self,
        label: Label,
        image: impl FnMut(usize, Step, usize, Test) -> Option<bool>,
    ) -> Vec<Option<bool>> {
        self.evaluate_partly(label, 0, image)
    }

    /// The same where the `open` bits of the label are not known.
    fn evaluate_partly(
        &self,
        label: Label,
        open: Label,
        mut image: impl FnMut(usize, Step, usize, Test) -> Option<bool>,
    ) -> Vec<Option<bool>> {
        let mut values: Vec<Option<bool>> = Vec::with_capacity(self.gates.len());
        for (index, gate) in self.gates.iter().enumerate() {
            values.push(match *gate {
                Gate::All => Some(true),
                Gate::Bit(bit) => (open & bit == 0).then_some(label & bit != 0),
                Gate::Not(inner) => values[inner].map(|value| !value),
                Gate::And(ref parts) if parts.iter().any(|&part| values[part] == Some(false)) => {
                    Some(false)
                }
                Gate::And(ref parts) => parts.iter().all(|&p| values[p].is_some()).then_some(true),
                Gate::Image { step, of, test } => image(index, step, of, test),
            });
        }
        values
    }

    /// Whether an atom with this label is in a set that holds no image.
    pub fn holds(&self, gate: usize, label: Label) -> bool {
        self.evaluate(label, |_, _, _, _| None)[gate] == Some(true)
    }

    /// The value of a gate, if that is the same whatever the edges and the label's `open` bits.
    pub fn certain(&self, gate: usize, label: Label, open: Label) -> Option<bool> {
        self.evaluate_partly(label, open, |_, _, _, _| None)[gate]
    }

    /// Whether a vertex will be in the set, if that is the same after any further edges.
    ///
    /// Unlike three-valued logic this sees that images of one set count the same neighbours. `open`
    /// has the images that still matter.
    fn foregone(&self, label: Label, counters: &[u32], open: &[usize]) -> Option<bool> {
        // Each counted set, with how many further members can make a difference.
        let mut counted: Vec<((Step, usize), u32)> = Vec::new();
        for &gate in open {
            let Gate::Image { step, of, test } = self.gates[gate] else { continue };
            let (Test::AtLeast(bound) | Test::Exactly(bound)) = test else { return None };
            let span = bound + 1 + u32::from(matches!(test, Test::Exactly(_))) - counters[gate];
            match counted.iter_mut().find(|(key, _)| *key == (step, of)) {
                Some((_, most)) => *most = span.max(*most),
                None => counted.push(((step, of), span)),
            }
        }
        let outcome = |additions: &[u32]| {
            self.evaluate(label, |gate, step, of, test| {
                let more = counted.iter().position(|(key, _)| *key == (step, of));
                Some(test.passes(test.add(counters[gate], more.map_or(0, |at| additions[at]))))
            })[self.vertices]
        };
        let mut additions = vec![0; counted.len()];
        let first = outcome(&additions);
        for _ in 0..MAX_FUTURES {
            let Some(turned) = (0..counted.len()).find(|&at| additions[at] + 1 < counted[at].1)
            else {
                return first;
            };
            additions[..turned].fill(0);
            additions[turned] += 1;
            (outcome(&additions) == first).then_some(())?;
        }
        None
    }

    /// Writes what some gates show through those that are still open. Gives the open images.
    fn outlook(
        &self,
        roots: impl Iterator<Item = usize>,
        values: &[Option<bool>],
        counters: &[u32],
        future: &mut Vec<u32>,
    ) -> Vec<usize> {
        let (mut seen, mut open) = (vec![false; self.gates.len()], Vec::new());
        roots.for_each(|root| seen[root] = true);
        for gate in (0..self.gates.len()).rev() {
            if !seen[gate] {
                continue;
            }
            future.push(values[gate].map_or(2 + counters[gate], u32::from));
            match &self.gates[gate] {
                _ if values[gate].is_some() => {}
                Gate::Image { .. } => open.push(gate),
                inner => inner.operands().iter().for_each(|&part| seen[part] = true),
            }
        }
        open
    }

    /// Whether both sets are empty, whatever the labels.
    pub fn is_empty(&self) -> bool {
        self.gates.iter().all(|gate| matches!(gate, Gate::All | Gate::Not(_)))
            && !self.holds(self.vertices, 0)
            && !self.holds(self.edges, 0)
    }

    /// The bits that the sets depend on.
    pub fn reads(&self) -> Label {
        self.gates
            .iter()
            .fold(0, |all, gate| if let Gate::Bit(bit) = gate { all | bit } else { all })
    }

    /// The steps and tests of the images.
    pub fn images(&self) -> impl Iterator<Item = (Step, Test)> {
        self.gates.iter().filter_map(|gate| match *gate {
            Gate::Image { step, test, .. } => Some((step, test)),
            _ => None,
        })
    }
}

/// The cell of a slot whose vertex this side of a join does not have.
pub(super) const VACANT: u32 = 0;

/// Merges of the first so many cells are kept in an array, and so are links of half as many. The
/// two arrays then take 12 KB, and fit the first-level cache.
const DENSE: usize = 32;

/// The most ways to go on that are tried for a cell. Giving up only keeps a useless row for longer.
const MAX_FUTURES: usize = 256;

/// What is known of a vertex.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    pub label: Label,
    /// Whether it is in the set, if more edges cannot change that.
    pub settled: Option<bool>,
    /// Whether it is in the set if it gets no more edges.
    pub inside: bool,
    /// The same for the circuit's reports.
    pub reported: Label,
}

/// The cells of one circuit, made as they are met.
#[derive(Debug)]
pub(super) struct Cells {
    pub circuit: Circuit,
    cells: Vec<Cell>,
    /// For each cell, a counter and a value for each gate, from the first vertex that was like it.
    examples: Vec<(Vec<u32>, Vec<Option<bool>>)>,
    futures: Interner,
    fresh: FxHashMap<Label, u32>,
    dense_links: Box<[[[[u32; 2]; 4]; DENSE / 2]; DENSE / 2]>,
    links: FxHashMap<(u64, usize), [u32; 2]>,
    edges: FxHashMap<(u64, Label), ([u32; 2], bool)>,
    dense_merges: Box<[[u32; DENSE]; DENSE]>,
    merges: FxHashMap<(u32, u32), u32>,
}

impl std::ops::Index<u32> for Cells {
    type Output = Cell;

    fn index(&self, cell: u32) -> &Cell {
        &self.cells[cell as usize]
    }
}

fn pair(a: u32, b: u32) -> u64 {
    u64::from(a) << 32 | u64::from(b)
}

impl Cells {
    pub fn new(circuit: Circuit) -> Cells {
        let mut futures = Interner::default();
        futures.intern(&[]);
        Cells {
            circuit,
            cells: vec![Cell::default()],
            examples: vec![Default::default()],
            futures,
            fresh: FxHashMap::default(),
            dense_links: Box::new([[[[VACANT; 2]; 4]; DENSE / 2]; DENSE / 2]),
            links: FxHashMap::default(),
            edges: FxHashMap::default(),
            dense_merges: Box::new([[VACANT; DENSE]; DENSE]),
            merges: FxHashMap::default(),
        }
    }

    /// The cell of a vertex without edges.
    pub fn fresh(&mut self, label: Label) -> u32 {
        if let Some(&known) = self.fresh.get(&label) {
            return known;
        }
        let cell = self.intern(label, vec![0; self.circuit.gates.len()]);
        self.fresh.insert(label, cell);
        cell
    }

    /// Adds all that the circuit can tell of a vertex's label: what becomes of the vertex itself,
    /// and what its neighbours see.
    pub fn observe(&mut self, label: Label, seen: &mut Vec<u64>) {
        let cell = self.fresh(label);
        let future = &self.futures.get(cell)[2..];
        seen.push(future.len() as u64);
        seen.extend(future.iter().map(|&word| u64::from(word)));
        for gate in &self.circuit.gates {
            if let Gate::Image { of, .. } = *gate {
                seen.push(self.is_in(cell, of).into());
            }
        }
    }

    /// The counter of each gate in a vertex that has this cell.
    pub fn counters(&self, cell: u32) -> &[u32] {
        &self.examples[cell as usize].0
    }

    /// The cell of a vertex with this label and these counters.
    pub fn intern(&mut self, label: Label, counters: Vec<u32>) -> u32 {
        let (circuit, root) = (&self.circuit, self.circuit.vertices);
        let values = circuit.evaluate(label, |gate, _, _, test| test.settled(counters[gate]));
        let mut future = vec![label as u32, (label >> 32) as u32];
        let open = circuit.outlook([root].into_iter(), &values, &counters, &mut future);
        let settled = values[root].or_else(|| circuit.foregone(label, &counters, &open));
        if let Some(inside) = settled {
            future.truncate(2);
            future.push(inside.into());
        }
        circuit.outlook(
            circuit.reports.iter().map(|report| report.0),
            &values,
            &counters,
            &mut future,
        );
        let cell = self.futures.intern(&future);
        if cell as usize == self.cells.len() {
            let last =
                circuit.evaluate(label, |gate, _, _, test| Some(test.passes(counters[gate])));
            self.cells.push(Cell {
                label,
                settled,
                inside: last[root] == Some(true),
                reported: circuit
                    .reports
                    .iter()
                    .filter(|report| last[report.0] == Some(true))
                    .map(|report| report.1)
                    .sum(),
            });
            self.examples.push((counters, values));
        }
        cell
    }

    /// Whether a vertex is sure to be in the set once it gets another edge with this label, whatever
    /// the label's `open` bits.
    pub fn is_full(&mut self, cell: u32, label: Label, open: Label) -> bool {
        let values = self.circuit.evaluate_partly(label, open, |_, _, _, _| None);
        let after = self.add(cell, |_, _, step, of| {
            u32::from(step == Step { role: Role::Inc, backward: true } && values[of] == Some(true))
        });
        self[after].settled == Some(true)
    }

    /// The number of cells so far.
    pub fn len(&self) -> u32 {
        self.cells.len() as u32
    }

    /// The cell after `amount` is added to the counter of each image.
    fn add(&mut self, cell: u32, amount: impl Fn(&Self, usize, Step, usize) -> u32) -> u32 {
        let mut counters = self.examples[cell as usize].0.clone();
        for (index, gate) in self.circuit.gates.iter().enumerate() {
            if let Gate::Image { step, of, test } = *gate {
                counters[index] = test.add(counters[index], amount(self, index, step, of));
            }
        }
        self.intern(self[cell].label, counters)
    }

    fn is_in(&self, cell: u32, gate: usize) -> bool {
        self.examples[cell as usize].1[gate] == Some(true)
    }

    /// The cell of a vertex that has the edges of two cells with the same label.
    #[inline]
    pub fn merge(&mut self, a: u32, b: u32) -> u32 {
        match self.dense_merges.get(a as usize).and_then(|row| row.get(b as usize)) {
            Some(&known) if known != VACANT => known,
            _ => self.merge_anew(a, b),
        }
    }

    fn merge_anew(&mut self, a: u32, b: u32) -> u32 {
        let merged = match self.merges.get(&(a, b)) {
            Some(&known) => return known,
            None if a == VACANT || b == VACANT => a.max(b),
            None => self.add(a, |cells, gate, _, _| cells.examples[b as usize].0[gate]),
        };
        self.merges.insert((a, b), merged);
        if (a.max(b) as usize) < DENSE {
            self.dense_merges[a as usize][b as usize] = merged;
        }
        merged
    }

    /// Applies a link to the cells of its two vertices.
    #[inline]
    pub fn link(&mut self, [from, to]: [u32; 2], adj: bool, arc: bool) -> [u32; 2] {
        let kind = usize::from(adj) | usize::from(arc) << 1;
        match self.dense_links.get(from as usize).and_then(|row| row.get(to as usize)) {
            Some(kinds) if kinds[kind][0] != VACANT => kinds[kind],
            _ => self.link_anew([from, to], adj, arc, kind),
        }
    }

    #[inline(never)]
    fn link_anew(&mut self, [from, to]: [u32; 2], adj: bool, arc: bool, kind: usize) -> [u32; 2] {
        let key = (pair(from, to), kind);
        if let Some(&known) = self.links.get(&key) {
            return known;
        }
        let linked = [(from, to, true), (to, from, false)].map(|(own, other, backward)| {
            self.add(own, |cells, _, step, of| {
                let arc = arc && step == Step { role: Role::Arc, backward };
                u32::from((arc || adj && step.role == Role::Adj) && cells.is_in(other, of))
            })
        });
        self.links.insert(key, linked);
        if (from.max(to) as usize) < DENSE / 2 {
            self.dense_links[from as usize][to as usize][kind] = linked;
        }
        linked
    }

    /// Applies an edge to the cells of all slots, and says whether the edge is in the set.
    #[inline]
    pub fn edge(&mut self, slots: &mut [u32], letter: Letter) -> bool {
        let Action::Edge { ends, source, target } = letter.action else { return false };
        if ends.count_ones() != 2 || source == target {
            return self.edge_anew(slots, ends, [source, target], letter.label);
        }
        let (a, b) = (usize::from(source), usize::from(target));
        let key = (pair(slots[a], slots[b]), letter.label);
        if let Some(&(cells, inside)) = self.edges.get(&key) {
            [slots[a], slots[b]] = cells;
            return inside;
        }
        let inside = self.edge_anew(slots, ends, [source, target], letter.label);
        self.edges.insert(key, ([slots[a], slots[b]], inside));
        inside
    }

    fn edge_anew(&mut self, slots: &mut [u32], ends: u64, tips: [u8; 2], label: Label) -> bool {
        let related = |step: Step, slot: usize, to_edge: bool| match step.role {
            Role::Inc => step.backward != to_edge,
            Role::Src => step.backward == to_edge && slot == usize::from(tips[0]),
            Role::Dst => step.backward == to_edge && slot == usize::from(tips[1]),
            _ => false,
        };
        let values = self.circuit.evaluate(label, |_, step, of, test| {
            let counts = |&slot: &usize| related(step, slot, true) && self.is_in(slots[slot], of);
            Some(test.passes(ones(ends).filter(counts).count() as u32))
        });
        for slot in ones(ends) {
            slots[slot] = self.add(slots[slot], |_, _, step, of| {
                u32::from(related(step, slot, false) && values[of] == Some(true))
            });
        }
        values[self.circuit.edges] == Some(true)
    }
}
