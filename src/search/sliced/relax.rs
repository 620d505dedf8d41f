//! Three-valued evaluation as a circuit: whether a gate may be true while some inputs are open.

use rustc_hash::FxHashMap;

use crate::logic::circuit::{Circuit, Lit, Lits, Op};

/// Rebuilds gates in Kleene's logic, where an open input may be true and may be false.
pub(in crate::search) struct Relaxation<F> {
    /// Whether an input, or a negated one, may be true.
    input: F,
    /// Whether a quantifier whose body changes is kept. If not, it may have either value.
    keeps_quantifiers: bool,
    known: FxHashMap<Lit, Lit>,
}

impl<F: FnMut(Lit) -> Lit> Relaxation<F> {
    pub fn new(input: F, keeps_quantifiers: bool) -> Self {
        Relaxation { input, keeps_quantifiers, known: FxHashMap::default() }
    }

    /// The gates that it has looked at.
    pub fn work(&self) -> usize {
        self.known.len()
    }

    /// A gate that is true wherever some values of the open inputs make `gate` true.
    pub fn may(&mut self, gate: Lit, circuit: &mut Circuit) -> Lit {
        let (positive, op) = (gate.is_positive(), circuit.op(gate));
        if op == Op::Input {
            return (self.input)(gate);
        }
        if let Some(&known) = self.known.get(&gate) {
            return known;
        }
        let operands = Lits::from_slice(circuit.operands(gate));
        let mut bound = |part: Lit, circuit: &mut Circuit| {
            self.may(part.signed(positive), circuit).signed(positive)
        };
        let relaxed = if op == Op::Exists {
            match bound(operands[0], circuit) {
                body if body == operands[0] => gate,
                body if body.is_constant() || self.keeps_quantifiers => {
                    circuit.exists(body, &operands[1..]).signed(positive)
                }
                _ => Lit::TRUE,
            }
        } else {
            debug_assert_eq!(op, Op::And);
            let mut parts = Lits::new();
            for &part in &operands {
                parts.push(bound(part, circuit));
                if parts.last() == Some(&Lit::FALSE) {
                    break;
                }
            }
            if parts == operands { gate } else { circuit.all(parts).signed(positive) }
        };
        self.known.insert(gate, relaxed);
        relaxed
    }
}
