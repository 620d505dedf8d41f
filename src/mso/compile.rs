//! From a core formula to its automaton, by the formula's structure.
//!
//! Each variable gets a bit of the labels. A run of existential quantifiers and conjunctions
//! becomes one projection. Where a vertex's membership is needed before all its edges have been
//! seen, as in `X.adj.adj`, that projection guesses it too, and checks the guess. Only one such
//! guess is right, so counts stay exact.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automaton::{
    Alphabet, Clique, Closure, Counter, Guesser, Guesses, Kind, Node, Part, Partition, Shape,
};
use super::cells::{Cells, Circuit, Gate};
use super::formula::{Core, Formula, FormulaId, Set, SetId, Step, Test, VERTICES, Var};
use super::letter::Label;
use super::orbits::Orbits;
use crate::automata::lazy::Connective;
use crate::budget::Stop;
use crate::logic::{RelId, Role, SortId};

/// Shared subformulas are compiled once under each quantifier, which can double at every level.
const MAX_NODES: usize = 20_000;

/// A set that the labels hold from outside the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Relation(RelId),
    Loops(Role),
    Repeats(Role),
    First,
    Var(Var),
}

/// A nondeterministic automaton for a formula, which guesses its unknowns.
#[derive(Debug)]
pub(super) struct Machine {
    pub nodes: Vec<Node>,
    pub top: Guesser,
    pub alphabet: Alphabet,
    /// Some projection guesses a set of edges.
    pub guesses_edges: bool,
    /// The guessed sets that are interchangeable.
    pub orbits: Orbits,
}

/// The projection that is being built.
#[derive(Default)]
struct Block {
    guesses: Guesses,
    /// The bits that this projection and those around it use.
    taken: Label,
    /// Gates for the vertices, and for the edges, that there must be none of.
    forbidden: [Vec<usize>; 2],
    conjuncts: Vec<Part>,
    /// The gates for which a bit is guessed, each with the gate of that bit and its sort.
    guessed: BTreeMap<usize, (usize, SortId)>,
    /// Gates whose values go into the label of a vertex when it is forgotten, with their bits.
    reports: Vec<(usize, Label)>,
    /// By the bits of the free variables too, since a variable may be bound more than once.
    parts: FxHashMap<(FormulaId, SmallVec<[Label; 4]>), Part>,
    gates: FxHashMap<(SetId, SmallVec<[Label; 4]>), usize>,
}

/// Builds one [`Machine`].
pub(super) struct Compiler<'a> {
    core: &'a Core,
    bits: FxHashMap<Input, Label>,
    block: Block,
    nodes: Vec<Node>,
    /// Every gate, and whether an image lies beneath it.
    gates: Vec<(Gate, bool)>,
    gate_ids: FxHashMap<Gate, usize>,
    guesses_edges: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(core: &'a Core) -> Self {
        let (bits, block, gate_ids) = Default::default();
        let (nodes, gates) = Default::default();
        Compiler { core, bits, block, nodes, gates, gate_ids, guesses_edges: false }
    }

    /// The bit of a set that the letters will hold. Sets that get no bit count as empty.
    pub fn given(&mut self, input: Input) -> Result<Label, Stop> {
        let bit = self.fresh_bit()?;
        self.bits.insert(input, bit);
        Ok(bit)
    }

    /// The bit of a set that the machine will guess.
    pub fn unknown(&mut self, input: Input, sort: SortId) -> Result<Label, Stop> {
        let bit = self.guess(sort)?;
        self.bits.insert(input, bit);
        if matches!(input, Input::Var(var) if self.core[var].single) {
            let alphabet = Alphabet { bits: bit, edges: sort != VERTICES, ..Alphabet::default() };
            let single = self.node(Kind::Single, alphabet)?;
            self.block.conjuncts.push(single);
        } else {
            self.guesses_edges |= sort != VERTICES;
        }
        Ok(bit)
    }

    /// The bit of a set of vertices that is not guessed, but read off each one when it is forgotten.
    pub fn report(&mut self, set: SetId) -> Result<Label, Stop> {
        let (gate, bit) = (self.gate(set)?, self.fresh_bit()?);
        self.block.reports.push((gate, bit));
        Ok(bit)
    }

    /// The machine for a formula.
    ///
    /// If `ambiguous`, it guesses outer existential variables too. That spares their subset
    /// construction, but one value of the unknowns may then have several runs.
    /// Only the values of the `visible` bits are then sure to be kept apart. `alike` tells whether
    /// two bits mean the same outside the formula.
    pub fn finish(
        mut self,
        formula: FormulaId,
        ambiguous: bool,
        visible: Label,
        alike: impl Fn(Label, Label) -> bool,
    ) -> Result<Machine, Stop> {
        self.require(formula, ambiguous)?;
        let (mut top, alphabet) = self.close()?;
        top.visible = if ambiguous { visible } else { Label::MAX };
        let gates: Vec<Gate> = self.gates.into_iter().map(|gate| gate.0).collect();
        let orbits = Orbits::new(&top, &self.nodes, &gates, alike);
        Ok(Machine { nodes: self.nodes, top, orbits, alphabet, guesses_edges: self.guesses_edges })
    }

    fn fresh_bit(&mut self) -> Result<Label, Stop> {
        let bit = !self.block.taken & self.block.taken.wrapping_add(1);
        self.block.taken |= bit;
        let full = || Stop::Limit("the automaton engine takes at most 64 sets at once".into());
        Some(bit).filter(|&bit| bit != 0).ok_or_else(full)
    }

    fn guess(&mut self, sort: SortId) -> Result<Label, Stop> {
        let (bit, guesses) = (self.fresh_bit()?, &mut self.block.guesses);
        *if sort == VERTICES { &mut guesses.vertices } else { &mut guesses.edges } |= bit;
        Ok(bit)
    }

    fn node(&mut self, kind: Kind, own: Alphabet) -> Result<Part, Stop> {
        if self.nodes.len() >= MAX_NODES {
            return Err(Stop::Limit("the formula is too large for the automaton engine".into()));
        }
        let alphabet =
            kind.factors().iter().fold(own, |all, part| all | self.nodes[part.node].alphabet);
        self.nodes.push(Node::new(kind, alphabet));
        Ok(Part { node: self.nodes.len() - 1, complemented: false })
    }

    fn product(&mut self, parts: Vec<Part>) -> Result<Part, Stop> {
        if let [only] = parts[..] {
            Ok(only)
        } else {
            self.node(Kind::Product(Connective::And, parts), Alphabet::default())
        }
    }

    /// Adds a formula to what the current projection asks for.
    fn require(&mut self, formula: FormulaId, hoist: bool) -> Result<(), Stop> {
        let conjuncts = self.core.conjuncts(formula);
        let core = self.core;
        let has = |wanted: Formula| conjuncts.iter().any(|&other| core[other] == wanted);
        let is_tree = |vertices, edges| {
            has(Formula::Connected { vertices, edges }) && has(Formula::Forest { vertices, edges })
        };
        for &conjunct in &conjuncts {
            if let Formula::Connected { vertices, edges } | Formula::Forest { vertices, edges } =
                self.core[conjunct]
                && is_tree(vertices, edges)
            {
                if matches!(self.core[conjunct], Formula::Connected { .. }) {
                    let tree = self.partition(Shape::Tree, vertices, edges)?;
                    self.block.conjuncts.push(tree);
                }
            } else if let Formula::Not(denied) = self.core[conjunct]
                && let Formula::Count(set, Test::SOME) = self.core[denied]
            {
                let gate = self.occupied(set)?;
                self.block.forbidden[self.core.sort(set).index()].push(gate);
            } else if let Formula::Exists(var, body) = self.core[conjunct]
                && hoist
            {
                let outer = self.bits.get(&Input::Var(var)).copied();
                self.unknown(Input::Var(var), self.core[var].sort)?;
                self.require(body, true)?;
                self.bits.extend(outer.map(|outer| (Input::Var(var), outer)));
            } else {
                let part = self.part(conjunct)?;
                self.block.conjuncts.push(part);
            }
        }
        Ok(())
    }

    /// Ends the current projection. Gives the alphabet that it reads from outside too.
    fn close(&mut self) -> Result<(Guesser, Alphabet), Stop> {
        let Block { guesses, mut forbidden, conjuncts, guessed, mut reports, .. } =
            std::mem::take(&mut self.block);
        // A guess is known from the start, so in the place of its set it spares counters.
        let done = &mut guessed.iter().map(|(&gate, &(guess, _))| (gate, guess)).collect();
        for gate in
            forbidden.iter_mut().flatten().chain(reports.iter_mut().map(|report| &mut report.0))
        {
            *gate = self.replaced(*gate, done);
        }
        for (gate, (guess, sort)) in guessed {
            let gate = self.rebuilt(gate, done);
            for (inside, outside) in [(guess, gate), (gate, guess)] {
                let outside = self.intern(Gate::Not(outside));
                forbidden[sort.index()].push(self.intern(Gate::and(vec![inside, outside])));
            }
        }
        let [vertices, edges] = forbidden.map(|sets| self.any(&sets));
        let (circuit, body) = (self.circuit(vertices, edges, &reports), self.product(conjuncts)?);
        let own = self.alphabet(&circuit, edges);
        let mut alphabet = own | self.nodes[body.node].alphabet;
        alphabet.bits &= !(guesses.vertices | guesses.edges);
        alphabet.edges |= guesses.edges != 0;
        Ok((Guesser::new(guesses, circuit, own, body), alphabet))
    }

    fn bits_of(&self, vars: &[Var]) -> SmallVec<[Label; 4]> {
        vars.iter().map(|&var| self.bits[&Input::Var(var)]).collect()
    }

    /// The deterministic automaton of a formula.
    fn part(&mut self, formula: FormulaId) -> Result<Part, Stop> {
        let (core, key) = (self.core, (formula, self.bits_of(self.core.free(formula))));
        if let Some(&known) = self.block.parts.get(&key) {
            return Ok(known);
        }
        let part = match core[formula] {
            Formula::True | Formula::And(_) => {
                let parts = core.conjuncts(formula).into_iter().map(|part| self.part(part));
                let parts = parts.collect::<Result<_, _>>()?;
                self.product(parts)?
            }
            Formula::Not(inner) => {
                let inner = self.part(inner)?;
                Part { complemented: !inner.complemented, ..inner }
            }
            Formula::Iff(a, b) => {
                let parts = [self.part(a)?, self.part(b)?];
                self.node(Kind::Product(Connective::Iff, parts.into()), Alphabet::default())?
            }
            Formula::Count(set, test) => self.counter(set, test)?,
            Formula::Exists(..) => {
                let inner = Block { taken: self.block.taken, ..Block::default() };
                let outer = std::mem::replace(&mut self.block, inner);
                self.require(formula, true)?;
                let (projection, alphabet) = self.close()?;
                self.block = outer;
                self.node(Kind::Exists(Box::new(projection)), alphabet)?
            }
            Formula::Connected { vertices, edges } => {
                self.partition(Shape::Connected, vertices, edges)?
            }
            Formula::Forest { vertices, edges } => {
                self.partition(Shape::Forest, vertices, edges)?
            }
            Formula::Clique(ref sets) => {
                let (sets, bits) = self.plain_circuits(sets)?;
                let alphabet = Alphabet { bits, cliques: 1 << sets.len(), ..Alphabet::default() };
                self.node(Kind::Clique(Clique { sets }), alphabet)?
            }
            Formula::Paths(kind, sets) => {
                let (sets, bits) = self.plain_circuits(&sets)?;
                let alphabet = Alphabet { bits, edges: true, ..Alphabet::default() };
                self.node(Kind::Closure(Box::new(Closure { kind, sets })), alphabet)?
            }
        };
        self.block.parts.insert(key, part);
        Ok(part)
    }

    /// A circuit without images for each set, and the bits that they read.
    fn plain_circuits(&mut self, sets: &[SetId]) -> Result<(Vec<Circuit>, Label), Stop> {
        let circuit = |&set: &SetId| self.plain_gate(set).map(|gate| self.circuit(gate, gate, &[]));
        let circuits: Vec<Circuit> = sets.iter().map(circuit).collect::<Result<_, _>>()?;
        let bits = circuits.iter().fold(0, |all, circuit| all | circuit.reads());
        Ok((circuits, bits))
    }

    fn partition(&mut self, shape: Shape, vertices: SetId, edges: SetId) -> Result<Part, Stop> {
        let (vertices, edges) = (self.plain_gate(vertices)?, self.plain_gate(edges)?);
        let circuit = self.circuit(vertices, edges, &[]);
        let alphabet = Alphabet { bits: circuit.reads(), edges: true, ..Alphabet::default() };
        self.node(Kind::Partition(Box::new(Partition::new(shape, circuit))), alphabet)
    }

    fn counter(&mut self, set: SetId, test: Test) -> Result<Part, Stop> {
        let mut sets = [self.any(&[]); 2];
        sets[self.core.sort(set).index()] =
            if test == Test::SOME { self.occupied(set)? } else { self.gate(set)? };
        let circuit = self.circuit(sets[0], sets[1], &[]);
        let alphabet = self.alphabet(&circuit, sets[1]);
        let anchor = |factor: SetId| match self.core[factor] {
            Set::Var(var) if self.core[var].single => self.bits[&Input::Var(var)],
            _ => 0,
        };
        let anchors = self.core.factors(set).into_iter().map(anchor).fold(0, |all, bit| all | bit);
        let counter = Counter { cells: Cells::new(circuit), test, anchors };
        self.node(Kind::Count(Box::new(counter)), alphabet)
    }

    /// The alphabet of a circuit whose set of edges is this gate.
    fn alphabet(&mut self, circuit: &Circuit, edges: usize) -> Alphabet {
        let mut alphabet = Alphabet { bits: circuit.reads(), ..Alphabet::default() };
        alphabet.edges = edges != self.any(&[]);
        for (step, test) in circuit.images() {
            match step.role {
                Role::Adj => alphabet.adj = true,
                Role::Arc => alphabet.arc = true,
                _ => alphabet.edges = true,
            }
            alphabet.degrees |= matches!(step.role, Role::Adj | Role::Arc) && test != Test::SOME;
        }
        alphabet
    }

    fn intern(&mut self, gate: Gate) -> usize {
        let late = matches!(gate, Gate::Image { .. })
            || gate.operands().iter().any(|&operand| self.gates[operand].1);
        *self.gate_ids.entry(gate).or_insert_with_key(|gate| {
            self.gates.push((gate.clone(), late));
            self.gates.len() - 1
        })
    }

    /// The gate with some of its parts replaced: those that `done` maps at the start.
    fn replaced(&mut self, gate: usize, done: &mut FxHashMap<usize, usize>) -> usize {
        let result = done.get(&gate).copied().unwrap_or_else(|| self.rebuilt(gate, done));
        done.insert(gate, result);
        result
    }

    /// The same, but never the whole gate.
    fn rebuilt(&mut self, gate: usize, done: &mut FxHashMap<usize, usize>) -> usize {
        let rebuilt = match self.gates[gate].0.clone() {
            Gate::Not(inner) => Gate::Not(self.replaced(inner, done)),
            Gate::And(parts) => {
                Gate::and(parts.iter().map(|&part| self.replaced(part, done)).collect())
            }
            Gate::Image { step, of, test } => {
                Gate::Image { step, of: self.replaced(of, done), test }
            }
            leaf => leaf,
        };
        self.intern(rebuilt)
    }

    /// The union of some gates.
    fn any(&mut self, gates: &[usize]) -> usize {
        let outside: Vec<usize> = gates.iter().map(|&gate| self.intern(Gate::Not(gate))).collect();
        let neither = self.intern(if gates.is_empty() { Gate::All } else { Gate::and(outside) });
        self.intern(Gate::Not(neither))
    }

    fn gate(&mut self, set: SetId) -> Result<usize, Stop> {
        let (core, key) = (self.core, (set, self.bits_of(self.core.free_in(set))));
        if let Some(&known) = self.block.gates.get(&key) {
            return Ok(known);
        }
        let bit = |input| Gate::Bit(self.bits.get(&input).copied().unwrap_or(0));
        let gate = match core[set] {
            Set::All(_) => Gate::All,
            Set::Var(var) => bit(Input::Var(var)),
            Set::Relation(relation) => bit(Input::Relation(relation)),
            Set::Loops(role) => bit(Input::Loops(role)),
            Set::Repeats(role) => bit(Input::Repeats(role)),
            Set::First => bit(Input::First),
            Set::Not(inner) => Gate::Not(self.gate(inner)?),
            Set::And(ref parts) => {
                Gate::and(parts.iter().map(|&part| self.gate(part)).collect::<Result<_, _>>()?)
            }
            Set::Image { step, of, test } if core.sort(of) == VERTICES => {
                Gate::Image { step, of: self.plain_gate(of)?, test }
            }
            Set::Image { step, of, test } => Gate::Image { step, of: self.gate(of)?, test },
        };
        let gate = self.intern(gate);
        self.block.gates.insert(key, gate);
        Ok(gate)
    }

    /// A gate for a set that is empty just when this one is. That `X.adj` meets `Y` is said from both
    /// sides, so that swapping the two keeps the gate.
    fn occupied(&mut self, set: SetId) -> Result<usize, Stop> {
        let (gate, core) = (self.gate(set)?, self.core);
        let Gate::And(parts) = &self.gates[gate].0 else { return Ok(gate) };
        let (late, early): (Vec<usize>, Vec<usize>) =
            parts.iter().partition(|&&part| self.gates[part].1);
        let (&[image], false) = (&late[..], core.free_in(set).iter().any(|&var| core[var].single))
        else {
            return Ok(gate);
        };
        let Gate::Image { step: step @ Step { role: Role::Adj, .. }, of, test: test @ Test::SOME } =
            self.gates[image].0
        else {
            return Ok(gate);
        };
        let others = if let [only] = early[..] { only } else { self.intern(Gate::and(early)) };
        let mut turned =
            if let Gate::And(parts) = &self.gates[of].0 { parts.to_vec() } else { vec![of] };
        turned.push(self.intern(Gate::Image { step, of: others, test }));
        let turned = self.intern(Gate::and(turned));
        Ok(if turned == gate { gate } else { self.any(&[gate, turned]) })
    }

    /// A gate for a set that an atom's label alone decides: a guessed bit, if the set has an image.
    fn plain_gate(&mut self, set: SetId) -> Result<usize, Stop> {
        let (gate, sort) = (self.gate(set)?, self.core.sort(set));
        if !self.gates[gate].1 {
            return Ok(gate);
        }
        if let Set::Not(inner) = self.core[set] {
            let inner = self.plain_gate(inner)?;
            return Ok(self.intern(Gate::Not(inner)));
        } else if let Some(&(known, _)) = self.block.guessed.get(&gate) {
            return Ok(known);
        }
        let bit = self.guess(sort)?;
        let guess = self.intern(Gate::Bit(bit));
        self.block.guessed.insert(gate, (guess, sort));
        Ok(guess)
    }

    /// The gates beneath two sets and some reports, numbered afresh.
    fn circuit(&self, vertices: usize, edges: usize, reports: &[(usize, Label)]) -> Circuit {
        let (mut used, mut pending) = (BTreeSet::new(), vec![vertices, edges]);
        pending.extend(reports.iter().map(|report| report.0));
        while let Some(gate) = pending.pop() {
            if used.insert(gate) {
                pending.extend(self.gates[gate].0.operands());
            }
        }
        let used: Vec<usize> = used.into_iter().collect();
        let new = |old: usize| used.partition_point(|&gate| gate < old);
        let copy = |&gate: &usize| match self.gates[gate].0 {
            Gate::Not(inner) => Gate::Not(new(inner)),
            Gate::And(ref parts) => Gate::And(parts.iter().map(|&part| new(part)).collect()),
            Gate::Image { step, of, test } => Gate::Image { step, of: new(of), test },
            ref leaf => leaf.clone(),
        };
        Circuit {
            gates: used.iter().map(copy).collect(),
            reports: reports.iter().map(|&(gate, bit)| (new(gate), bit)).collect(),
            vertices: new(vertices),
            edges: new(edges),
            ids: used,
        }
    }
}
