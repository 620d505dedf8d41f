//! The clauses of a gate, by plain distribution.

use rustc_hash::FxHashMap;

use crate::logic::circuit::{Circuit, Lit, Op};
use crate::search::interval::{Cell, Literal};

/// What distributing a gate would give.
#[derive(Clone, Copy, Debug)]
pub(super) struct Yield {
    /// An upper bound on the number of clauses.
    pub clauses: u64,
    /// Whether they say all that the gate says.
    pub complete: bool,
}

/// A circuit, with the yields of the gates up to one. A clause with an input that is no cell is
/// never made.
pub(super) struct Distribution<'a> {
    circuit: &'a Circuit,
    cells: &'a FxHashMap<Lit, Cell>,
    root: Lit,
    /// For each node where it is false, and where it is true.
    yields: Vec<[Yield; 2]>,
}

impl<'a> Distribution<'a> {
    pub fn new(circuit: &'a Circuit, cells: &'a FxHashMap<Lit, Cell>, root: Lit) -> Self {
        let mut this = Distribution { circuit, cells, root, yields: Vec::new() };
        for node in (0..=root.node()).map(Lit::of_node) {
            let parts = circuit.operands(node);
            let both = match circuit.op(node) {
                Op::Twin => [this.yield_of(!parts[0]), this.yield_of(parts[1])],
                Op::And => {
                    let over = |sign: bool, start: u64, combine: fn(u64, u64) -> u64| {
                        let yields = parts.iter().map(|part| this.yield_of(part.signed(sign)));
                        let complete = yields.clone().all(|part| part.complete);
                        Yield {
                            clauses: yields.map(|part| part.clauses).fold(start, combine),
                            complete,
                        }
                    };
                    [over(false, 1, u64::saturating_mul), over(true, 0, u64::saturating_add)]
                }
                _ => {
                    let complete = cells.contains_key(&node);
                    [Yield { clauses: complete.into(), complete }; 2]
                }
            };
            this.yields.push(both);
        }
        this
    }

    pub fn yield_of(&self, gate: Lit) -> Yield {
        self.yields[gate.node()][usize::from(gate.is_positive())]
    }

    /// Gives `emit` each clause of the root, sorted, unless it is a tautology.
    pub fn distribute(&self, emit: &mut impl FnMut(&[Literal])) {
        if self.yield_of(self.root).clauses > 0 {
            self.extend(&mut vec![self.root], &mut Vec::new(), emit);
        }
    }

    /// Emits the clauses of the disjunction of `pending` and `clause`, and leaves both as they were.
    fn extend(
        &self,
        pending: &mut Vec<Lit>,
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
        let (parts, depth) = (self.circuit.operands(gate), pending.len());
        match (self.circuit.op(gate), gate.is_positive()) {
            (Op::Twin, positive) => {
                pending.push(if positive { parts[1] } else { !parts[0] });
                self.extend(pending, clause, emit);
            }
            (Op::And, false) => {
                pending.extend(parts.iter().map(|&part| !part));
                self.extend(pending, clause, emit);
            }
            (Op::And, true) => {
                for &part in parts.iter().filter(|&&part| self.yield_of(part).clauses > 0) {
                    pending.push(part);
                    self.extend(pending, clause, emit);
                    pending.pop();
                }
            }
            (_, positive) => {
                clause.push(Literal::new(self.cells[&Lit::of_node(gate.node())], positive));
                self.extend(pending, clause, emit);
                clause.pop();
            }
        }
        pending.truncate(depth);
        pending.push(gate);
    }
}
