//! A transition system as an and-inverter graph, in the AIGER format.
//!
//! AIGER's latches follow functions and start at 0. So each bit takes its next value from an input,
//! the first step loads an initial state, and a latch remembers whether every step so far was one
//! of the system. A safety property becomes an output, which any model checker reads; any other
//! becomes a justice property of AIGER 1.9.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::system::System;
use crate::budget::{Budget, Stop};
use crate::logic::TemporalProblem;
use crate::logic::circuit::{Lit, Op};

/// AIGER's literal: twice the variable, plus one if it is negated. 0 is false.
type Wire = usize;

/// The gates, numbered after the inputs and the latches.
struct Graph {
    first: usize,
    gates: Vec<(Wire, Wire)>,
    known: FxHashMap<(Wire, Wire), Wire>,
}

impl Graph {
    fn and(&mut self, a: Wire, b: Wire) -> Wire {
        let (large, small) = (a.max(b), a.min(b));
        match small {
            _ if small == 0 || small ^ 1 == large => 0,
            _ if small == 1 || small == large => large,
            _ => *self.known.entry((large, small)).or_insert_with(|| {
                self.gates.push((large, small));
                2 * (self.first + self.gates.len() - 1)
            }),
        }
    }

    fn or(&mut self, a: Wire, b: Wire) -> Wire {
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    fn choose(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        let cases = (self.and(condition, then), self.and(condition ^ 1, otherwise));
        self.or(cases.0, cases.1)
    }

    fn gate(&mut self, op: Op, parts: &[Wire]) -> Wire {
        match op {
            Op::And => parts.iter().fold(1, |all, &part| self.and(all, part)),
            Op::Ite => self.choose(parts[0], parts[1], parts[2]),
            _ => {
                let (mut some, mut two) = (0, 0);
                for &part in parts {
                    let again = self.and(some, part);
                    (some, two) = (self.or(some, part), self.or(two, again));
                }
                two ^ 1
            }
        }
    }
}

/// A number in AIGER's code of seven bits a byte.
fn encode(mut number: usize, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

pub(super) fn write(
    mut system: System,
    problem: &TemporalProblem,
    binary: bool,
    budget: &Budget,
) -> Result<Vec<u8>, Stop> {
    let (start, step, count) = (system.start(), system.transition(), system.bits.len());
    // The inputs, a latch for each bit, and the latches `started` and `broken`.
    let (input, latch) = (|bit| 2 * (1 + bit), |bit| 2 * (1 + count + bit));
    let (started, broken) = (latch(count), latch(count + 1));
    let mut graph = Graph { first: 2 * count + 3, gates: Vec::new(), known: FxHashMap::default() };
    // Each node is made twice: for a step, and for an initial state that is read from the inputs.
    let mut wires: Vec<[Wire; 2]> = Vec::new();
    let wire = |wires: &[[Wire; 2]], lit: Lit, copy: usize| {
        wires[lit.node()][copy] ^ usize::from(!lit.is_positive())
    };
    let mut at_start = vec![false; system.circuit.len()];
    at_start[start.node()] = true;
    for gate in (0..at_start.len()).rev().map(Lit::of_node) {
        let needed = at_start[gate.node()];
        system.circuit.operands(gate).iter().for_each(|part| at_start[part.node()] |= needed);
    }
    for gate in (0..at_start.len()).map(Lit::of_node) {
        budget.poll()?;
        let both = [0, 1].map(|copy| match system.inputs.get(&gate) {
            Some(&(bit, is_next)) if is_next || copy == 1 => input(bit),
            Some(&(bit, _)) => latch(bit),
            None if copy == 1 && !at_start[gate.node()] => 1,
            None => {
                let parts = system.circuit.operands(gate).iter().map(|&x| wire(&wires, x, copy));
                graph.gate(system.circuit.op(gate), &parts.collect::<Vec<_>>())
            }
        });
        wires.push(both);
    }
    let proper = graph.choose(started, wire(&wires, step, 0), wire(&wires, start, 1));
    let mut updates: Vec<Wire> = (system.bits.iter().enumerate())
        .map(|(at, bit)| {
            graph.choose(if bit.is_static() { started } else { 0 }, latch(at), input(at))
        })
        .collect();
    updates.extend([1, graph.or(broken, proper ^ 1)]);
    let mut goals =
        vec![graph.gate(Op::And, &[started, broken ^ 1, wire(&wires, system.settled, 0)])];
    goals.extend(system.fairness.iter().map(|&(_, condition)| wire(&wires, condition, 0)));

    let (format, gates) = (if binary { "aig" } else { "aag" }, graph.gates.len());
    let mut text = format!("{format} {} {count} {} ", 2 * count + 2 + gates, count + 2);
    let _ = match system.is_safety {
        true => writeln!(text, "1 {gates}"),
        false => writeln!(text, "0 {gates} 0 0 1 0"),
    };
    text.extend((0..count).filter(|_| !binary).map(|bit| format!("{}\n", input(bit))));
    for (bit, update) in updates.iter().enumerate() {
        let _ = if binary {
            writeln!(text, "{update}")
        } else {
            writeln!(text, "{} {update}", latch(bit))
        };
    }
    let sizes = (!system.is_safety).then_some(goals.len());
    text.extend(sizes.into_iter().chain(goals).map(|number| format!("{number}\n")));
    let mut bytes = text.into_bytes();
    for (own, &(large, small)) in (graph.first..).map(|variable| 2 * variable).zip(&graph.gates) {
        if binary {
            [own - large, large - small].into_iter().for_each(|gap| encode(gap, &mut bytes));
        } else {
            bytes.extend(format!("{own} {large} {small}\n").bytes());
        }
    }
    let names = (0..count).map(|bit| system.spell(bit, problem).escape_debug().to_string());
    for (bit, name) in names.chain(["$started".into(), "$broken".into()]).enumerate() {
        bytes.extend(format!("l{bit} {name}\n").bytes());
    }
    bytes.extend_from_slice(match system.is_safety {
        true => {
            b"c\nThere is a trace exactly if a path reaches the output and can go on for ever.\n"
        }
        false => b"c\nThere is a trace exactly if the justice property has a witness.\n",
    });
    Ok(bytes)
}
