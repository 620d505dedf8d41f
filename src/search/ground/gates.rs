//! Formulas over cells, and their clauses by plain distribution.

use std::ops::Not;

use crate::automata::Interner;
use crate::search::interval::Literal;

/// A formula over cells, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Gate(u32);

impl Gate {
    pub const TRUE: Gate = Gate(0);
    pub const FALSE: Gate = Gate(1);
    /// Stands for something that clauses cannot say. No clause that would have it is made.
    pub const OPAQUE: Gate = Gate(2);

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Gate {
    type Output = Gate;

    fn not(self) -> Gate {
        Gate(self.0 ^ 1)
    }
}

/// The first item of an interned gate says what the others are.
const CONJUNCTION: Gate = Gate(0);
const UNKNOWN: Gate = Gate(1);
const CELL: Gate = Gate(2);
/// Two equivalent gates: one to use where it must be true, one where it must be false.
const EITHER: Gate = Gate(3);

/// What distributing a gate would give.
#[derive(Clone, Copy, Debug)]
pub(super) struct Yield {
    /// An upper bound on the number of clauses.
    pub clauses: u64,
    /// Whether they say all that the gate says.
    pub complete: bool,
}

/// Shared gates.
pub(super) struct Gates {
    nodes: Interner<Gate>,
    /// For each gate and each negation.
    yields: Vec<Yield>,
}

impl Gates {
    pub fn new() -> Gates {
        let mut gates = Gates { nodes: Interner::default(), yields: Vec::new() };
        gates.intern(&[CONJUNCTION]);
        gates.intern(&[UNKNOWN]);
        gates
    }

    /// The gate that is true where the cell is in.
    pub fn cell(&mut self, cell: usize) -> Gate {
        self.intern(&[CELL, Gate(cell as u32)])
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Gate>) -> Gate {
        let mut node = smallvec::SmallVec::<[Gate; 16]>::from_slice(&[CONJUNCTION]);
        for part in parts {
            match part {
                Gate::TRUE => {}
                Gate::FALSE => return Gate::FALSE,
                _ => node.push(part),
            }
        }
        node[1..].sort_unstable();
        node.dedup();
        if node.len() == 2 { node[1] } else { self.intern(&node) }
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Gate>) -> Gate {
        !self.and(parts.into_iter().map(Gate::not))
    }

    /// A gate that is spelt one way where it must be true, and another where it must be false.
    pub fn either(&mut self, when_true: Gate, when_false: Gate) -> Gate {
        if when_true == when_false {
            when_true
        } else {
            self.intern(&[EITHER, when_true, when_false])
        }
    }

    pub fn yield_of(&self, gate: Gate) -> Yield {
        self.yields[gate.0 as usize]
    }

    fn intern(&mut self, node: &[Gate]) -> Gate {
        let gate = Gate(self.nodes.intern(node) << 1);
        if gate.0 as usize == self.yields.len() {
            let complete = node[0] == CELL
                || node[0] != UNKNOWN && node[1..].iter().all(|&part| self.yield_of(part).complete);
            let count = |gate: Gate| self.yield_of(gate).clauses;
            let counts = match node[0] {
                UNKNOWN => [0, 0],
                CELL => [1, 1],
                EITHER => [count(node[1]), count(!node[2])],
                _ => node[1..].iter().fold([0u64, 1], |[sum, product], &part| {
                    [sum.saturating_add(count(part)), product.saturating_mul(count(!part))]
                }),
            };
            self.yields.extend(counts.map(|clauses| Yield { clauses, complete }));
        }
        gate
    }

    /// Gives `emit` each clause of the gate, sorted, unless it is a tautology.
    pub fn distribute(&self, gate: Gate, emit: &mut impl FnMut(&[Literal])) {
        if self.yield_of(gate).clauses > 0 {
            self.extend(&mut vec![gate], &mut Vec::new(), emit);
        }
    }

    /// Emits the clauses of the disjunction of `pending` and `clause`, and leaves both as they were.
    fn extend(
        &self,
        pending: &mut Vec<Gate>,
        clause: &mut Vec<Literal>,
        emit: &mut impl FnMut(&[Literal]),
    ) {
        let Some(gate) = pending.pop() else {
            let mut sorted = smallvec::SmallVec::<[Literal; 16]>::from_slice(clause);
            sorted.sort_unstable();
            sorted.dedup();
            if sorted.windows(2).all(|pair| pair[0] != !pair[1]) {
                emit(&sorted);
            }
            return;
        };
        let (node, depth) = (self.nodes.get(gate.0 >> 1), pending.len());
        match (node[0], gate.is_negated()) {
            (CELL, negated) => {
                clause.push(Literal::new(node[1].0 as usize, !negated));
                self.extend(pending, clause, emit);
                clause.pop();
            }
            (EITHER, negated) => {
                pending.push(if negated { !node[2] } else { node[1] });
                self.extend(pending, clause, emit);
            }
            (_, true) => {
                pending.extend(node[1..].iter().map(|&part| !part));
                self.extend(pending, clause, emit);
            }
            (_, false) => {
                for &part in node[1..].iter().filter(|&&part| self.yield_of(part).clauses > 0) {
                    pending.push(part);
                    self.extend(pending, clause, emit);
                    pending.pop();
                }
            }
        }
        pending.truncate(depth);
        pending.push(gate);
    }
}
