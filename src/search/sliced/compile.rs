//! Compiles a circuit to the staged instructions of a bit-sliced program.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Instruction, Relaxation, Search, Sliced, Wire};
use crate::budget::Budget;
use crate::logic::circuit::{Circuit, Lit, Op};

/// The new gates that a check of a partial witness may cost. Bounds on a row's size fit in this; a
/// closure does not, and costs more at each node of a search than it prunes.
const CHEAP: usize = 64;
/// The gates after which a check is just dear, when checks are put in order.
const DEAR: usize = 1024;

/// A wire, with the stage that gives it its value.
type Place = (usize, Wire);

/// The program that checks all the gates, unless that takes more than `work_left`.
///
/// `inputs` has the inputs of each stage, which are numbered in that order. A constant there only
/// holds a number's place. A search starts with the bound inputs that are `urgent`.
pub(in crate::search) fn compile(
    circuit: &mut Circuit,
    inputs: &[Vec<Lit>],
    checks: Vec<Lit>,
    urgent: &dyn Fn(Lit) -> bool,
    work_left: &mut usize,
    budget: &Budget,
) -> Option<Sliced> {
    let stages = inputs.iter().map(|_| Stage::default()).collect();
    let (places, pairs) = Default::default();
    let mut compiler =
        Compiler { circuit, stages, places, pairs, wires: 0, urgent, work_left, budget };
    for (stage, inputs) in inputs.iter().enumerate() {
        for &input in inputs {
            let wire = compiler.wire();
            if !input.is_constant() {
                let place = (stage, wire ^ Wire::from(!input.is_positive()));
                compiler.places.entry(input.node()).or_insert(place);
            }
        }
    }
    // A wire that is never written is false.
    let never = compiler.wire();
    compiler.places.insert(Lit::TRUE.node(), (0, never ^ 1));
    for check in compiler.cheapest_first(checks) {
        let (_, wire) = compiler.place(check)?;
        compiler.stages.last_mut()?.instructions.push(Instruction::Check(wire));
    }
    let stages = compiler.stages.into_iter().map(|stage| stage.instructions).collect();
    Some(Sliced { stages, wires: compiler.wires as usize })
}

#[derive(Default)]
struct Stage {
    instructions: Vec<Instruction>,
    /// The nodes that it gives a value.
    nodes: Vec<usize>,
    /// The earlier stages that it reads.
    reads: FxHashSet<usize>,
}

struct Compiler<'a> {
    circuit: &'a mut Circuit,
    /// The outer stages, and then those of each search that is being compiled.
    stages: Vec<Stage>,
    places: FxHashMap<usize, Place>,
    pairs: FxHashMap<(Wire, Wire), Wire>,
    wires: Wire,
    urgent: &'a dyn Fn(Lit) -> bool,
    work_left: &'a mut usize,
    budget: &'a Budget,
}

impl Compiler<'_> {
    fn wire(&mut self) -> Wire {
        self.wires += 2;
        self.wires - 2
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        *self.work_left = self.work_left.checked_sub(work)?;
        self.budget.poll().ok()
    }

    /// The instructions that a gate still needs, counted up to `most`.
    fn cost(&self, gate: Lit, most: usize) -> usize {
        let (mut cost, mut pending, mut seen) = (0, vec![gate], FxHashSet::default());
        while cost < most
            && let Some(gate) = pending.pop()
        {
            if !self.places.contains_key(&gate.node()) && seen.insert(gate.node()) {
                let operands = self.circuit.operands(gate);
                cost += if self.circuit.op(gate) == Op::Exists {
                    most
                } else {
                    operands.len().max(1) - 1
                };
                pending.extend(operands);
            }
        }
        cost.min(most)
    }

    fn cheapest_first(&self, mut checks: Vec<Lit>) -> Vec<Lit> {
        /// So many checks are instances of a few formulas, and are left in their order.
        const MANY: usize = 512;
        let most = if checks.len() > MANY { CHEAP } else { DEAR };
        let is_search = |gate: Lit| self.circuit.op(gate) == Op::Exists;
        checks.sort_by_cached_key(|&check| (self.cost(check, most) / CHEAP, is_search(check)));
        checks
    }

    fn place(&mut self, gate: Lit) -> Option<Place> {
        let node = Lit::of_node(gate.node());
        let (stage, wire) = match self.places.get(&node.node()) {
            Some(&known) => known,
            None => {
                let place = match self.circuit.op(node) {
                    Op::And => self.conjunction(node)?,
                    Op::Exists => self.quantifier(node)?,
                    _ => return None,
                };
                self.places.insert(node.node(), place);
                self.stages[place.0].nodes.push(node.node());
                place
            }
        };
        Some((stage, wire ^ Wire::from(!gate.is_positive())))
    }

    /// Takes the operands by stage, so that each stage adds only its own to what is known.
    fn conjunction(&mut self, node: Lit) -> Option<Place> {
        let operands = SmallVec::<[Lit; 8]>::from_slice(self.circuit.operands(node));
        self.spend(operands.len())?;
        let mut parts: SmallVec<[Place; 8]> =
            operands.iter().map(|&part| self.place(part)).collect::<Option<_>>()?;
        parts.sort_unstable();
        parts.into_iter().reduce(|(before, a), (stage, b)| {
            let out = *self.pairs.entry((a, b)).or_insert(self.wires);
            if out == self.wires {
                self.wire();
                self.stages[stage].instructions.push(Instruction::And(out, a, b));
                self.stages[stage].reads.insert(before);
            }
            (stage, out)
        })
    }

    /// Gives each bound input a stage. After each, the search checks the conjuncts of the body
    /// that are decided, and what the others cheaply imply.
    fn quantifier(&mut self, node: Lit) -> Option<Place> {
        let mut operands = self.circuit.operands(node).to_vec();
        operands[1..].sort_by_key(|&input| !(self.urgent)(input));
        let (body, bound) = operands.split_first()?;
        let positions: FxHashMap<usize, usize> =
            bound.iter().map(|input| input.node()).zip(0..).collect();
        // The same inputs may be bound again within their own scope only by a shared quantifier.
        if bound.iter().any(|input| self.places.contains_key(&input.node())) {
            return None;
        }
        let (entry, mut wires) = (self.stages.len(), Vec::new());
        self.stages.push(Stage::default());
        let (mut undecided, mut checked) = (self.circuit.conjuncts(*body), FxHashSet::default());
        for decided in 0..=bound.len() {
            if let Some(input) = decided.checked_sub(1).map(|last| bound[last].node()) {
                let wire = self.wire();
                wires.push(wire);
                self.places.insert(input, (entry + decided, wire));
                self.stages.push(Stage { nodes: vec![input], ..Stage::default() });
            }
            let is_open =
                |input: Lit| positions.get(&input.node()).is_some_and(|&at| at >= decided);
            let mut relaxation =
                Relaxation::new(|input| if is_open(input) { Lit::TRUE } else { input }, false);
            let (mut exact, mut implied) = (Vec::new(), Vec::new());
            undecided.retain(|&part| {
                let relaxed = relaxation.may(part, self.circuit);
                if relaxed == part {
                    exact.push(part)
                } else {
                    implied.extend(self.circuit.conjuncts(relaxed))
                }
                relaxed != part
            });
            self.spend(relaxation.work() + undecided.len())?;
            for check in implied {
                if self.cost(check, CHEAP) < CHEAP && checked.insert(check) {
                    self.check(check)?;
                }
            }
            for check in self.cheapest_first(exact) {
                if checked.insert(check) {
                    self.check(check)?;
                }
            }
            if undecided.is_empty() {
                break;
            }
        }
        let stages = self.stages.split_off(entry);
        let reads: FxHashSet<usize> =
            stages.iter().flat_map(|stage| &stage.reads).copied().collect();
        let outer = reads.iter().copied().filter(|&stage| stage < entry);
        let (stage, out) = (outer.clone().max().unwrap_or(0), self.wire());
        self.stages[stage].reads.extend(outer);
        let mut code = stages.into_iter().map(|stage| {
            stage.nodes.iter().for_each(|node| _ = self.places.remove(node));
            stage.instructions
        });
        let entry = code.next()?;
        // An input that nothing reads would only double the search.
        let inputs = wires.into_iter().zip(code).collect::<Vec<_>>();
        let inputs = without_unread(inputs);
        self.stages[stage]
            .instructions
            .push(Instruction::Exists(out, Box::new(Search { entry, inputs })));
        Some((stage, out))
    }

    /// Adds a check to the innermost stage.
    fn check(&mut self, gate: Lit) -> Option<()> {
        let (read, wire) = self.place(gate)?;
        let stage = self.stages.last_mut()?;
        stage.reads.insert(read);
        stage.instructions.push(Instruction::Check(wire));
        Some(())
    }
}

/// The stages of a search, with those whose input is never read joined to the one before.
fn without_unread(stages: Vec<(Wire, Vec<Instruction>)>) -> Vec<(Wire, Vec<Instruction>)> {
    fn note(instructions: &[Instruction], read: &mut FxHashSet<Wire>) {
        for instruction in instructions {
            match instruction {
                Instruction::And(_, a, b) => read.extend([a & !1, b & !1]),
                Instruction::Check(wire) => _ = read.insert(wire & !1),
                Instruction::Exists(_, search) => {
                    note(&search.entry, read);
                    search.inputs.iter().for_each(|stage| note(&stage.1, read));
                }
            }
        }
    }
    let (mut read, mut kept) = (FxHashSet::default(), Vec::<(Wire, Vec<Instruction>)>::new());
    stages.iter().for_each(|stage| note(&stage.1, &mut read));
    for (input, instructions) in stages {
        match kept.last_mut() {
            Some(last) if !read.contains(&input) => last.1.extend(instructions),
            _ => kept.push((input, instructions)),
        }
    }
    kept
}
