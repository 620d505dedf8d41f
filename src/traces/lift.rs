//! From one predecessor of a cube to a cube of them, by model-based projection.
//!
//! A step is a relation here, not a function, so fixing the next state would pin down every bit that
//! a frame condition copies. Instead the step is justified gate by gate, and `next = f(now)` is
//! taken for a definition: it costs nothing unless that bit of the next state matters.

use super::system::{Cube, Fact, Horizon, System, node};
use crate::logic::circuit::{Lit, Lits, Op};

/// Room for the work on one step.
#[derive(Default)]
pub(super) struct Lifter {
    /// By node.
    values: Vec<bool>,
    justified: Vec<bool>,
    /// By bit: a definition of its next value that is not needed yet.
    definitions: Vec<Option<Lit>>,
}

impl Lifter {
    fn value(&self, lit: Lit) -> bool {
        self.values[lit.node()] == lit.is_positive()
    }

    fn evaluate(&mut self, system: &System, step: &[[bool; 2]]) {
        self.values.clear();
        self.values.resize(system.circuit.len(), false);
        for (bit, values) in system.bits.iter().zip(step) {
            [self.values[bit.now.node()], self.values[bit.next.node()]] = *values;
        }
        for gate in (0..self.values.len()).map(Lit::of_node) {
            let operands = system.circuit.operands(gate);
            let mut parts = operands.iter().map(|&part| self.value(part));
            self.values[gate.node()] = match system.circuit.op(gate) {
                Op::Input => continue,
                Op::And => parts.all(|part| part),
                Op::Ite => self.value(operands[if self.value(operands[0]) { 1 } else { 2 }]),
                _ => parts.filter(|&part| part).count() <= 1,
            };
        }
    }

    /// States that can all step into `target` as `step` does, which gives each bit's two values.
    ///
    /// Unless `careful`, the state that they step to is not held to the invariants. Those are mostly
    /// declarations, which any step keeps but which mention every bit.
    pub fn lift(
        &mut self,
        system: &mut System,
        step: &[[bool; 2]],
        target: &Cube,
        careful: bool,
    ) -> Cube {
        self.evaluate(system, step);
        self.justified.clear();
        self.justified.resize(self.values.len(), false);
        self.definitions.clear();
        self.definitions.extend(system.bits.iter().map(|bit| bit.function));
        let mut pending = if careful { system.next_invariants.clone() } else { Vec::new() };
        pending.extend(&system.steps);
        debug_assert!(pending.iter().all(|&lit| self.value(lit)));
        pending.extend(target.iter().map(|fact| system.bits[fact.bit()].next));
        let mut cube = Cube::new();
        while let Some(gate) = pending.pop().map(node) {
            if std::mem::replace(&mut self.justified[gate.node()], true) {
                continue;
            }
            let (op, value) = (system.circuit.op(gate), self.value(gate));
            let operands = system.circuit.operands(gate);
            let with = |wanted: bool| -> Lits {
                operands.iter().copied().filter(|&part| self.value(part) == wanted).collect()
            };
            match (op, value) {
                (Op::Input, _) => match system.inputs[&gate] {
                    (bit, false) => cube.push(Fact::new(bit, value)),
                    (bit, true) => pending.extend(self.definitions[bit].take()),
                },
                (Op::And, true) => pending.extend(operands),
                (Op::And, false) => {
                    let reasons = with(false).into_iter();
                    pending.extend(reasons.min_by_key(|&reason| self.cost(system, reason)));
                }
                (Op::Ite, _) => {
                    let [condition, then, otherwise] = [0, 1, 2].map(|place| operands[place]);
                    let defines = then == !otherwise
                        && (self.define(system, condition, then)
                            || self.define(system, then, condition));
                    if !defines {
                        pending.push(condition);
                        pending.push(if self.value(condition) { then } else { otherwise });
                    }
                }
                (_, true) => pending.extend(with(false).into_iter().take(operands.len() - 1)),
                (_, false) => pending.extend(with(true).into_iter().take(2)),
            }
        }
        cube.sort_unstable();
        cube
    }

    /// A guess at how many facts it takes to justify a gate, as a rank.
    fn cost(&self, system: &System, lit: Lit) -> u8 {
        match system.circuit.op(lit) {
            _ if self.justified[lit.node()] => 0,
            Op::Input => match system.inputs[&node(lit)] {
                (bit, true) if self.definitions[bit].is_none() => 1,
                _ => 2,
            },
            _ => 3,
        }
    }

    /// Lets `subject` follow `function`, if it is a bit of the next state that is still free.
    fn define(&mut self, system: &mut System, subject: Lit, function: Lit) -> bool {
        if system.circuit.op(subject) != Op::Input || self.justified[subject.node()] {
            return false;
        }
        let (bit, is_next) = system.inputs[&node(subject)];
        let free =
            is_next && self.definitions[bit].is_none() && system.horizon(function) < Horizon::Next;
        if free {
            self.definitions[bit] = Some(function);
        }
        free
    }
}
