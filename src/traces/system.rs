//! A finite transition system with fairness conditions, as a circuit over two states.

use rustc_hash::FxHashMap;

use crate::logic::TemporalProblem;
use crate::logic::circuit::{Lit, Lits, Op};
use crate::sat::{Circuit, Label};

/// A bit of the state with a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fact(u32);

impl Fact {
    pub fn new(bit: usize, value: bool) -> Fact {
        Fact((bit as u32) << 1 | u32::from(value))
    }

    pub fn bit(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn value(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn opposite(self) -> Fact {
        Fact(self.0 ^ 1)
    }
}

/// The states that have all these facts, which ascend.
pub(super) type Cube = Vec<Fact>;

/// What a bit says of the thing that its label names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// Its value; for a past operator, that which it carries into this state.
    Value,
    /// That it must hold, or must not.
    Obligation(bool),
    /// That its fairness condition has been met in this round.
    Seen,
    /// The bit belongs to no formula.
    Settled,
    Round,
}

/// A bit of the state.
pub(super) struct Bit {
    pub now: Lit,
    /// The same as `now` if the bit is static.
    pub next: Lit,
    pub role: Role,
    pub labels: Vec<Label>,
    /// For a bit that only watches the others, its next value.
    pub function: Option<Lit>,
}

impl Bit {
    pub fn is_static(&self) -> bool {
        self.now == self.next
    }
}

/// The latest state that a node depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Horizon {
    Static,
    Now,
    Next,
}

/// Its traces start in an initial state, and meet `settled` and each fairness condition infinitely
/// often. Where there is one, there is also one that is settled from some state on.
pub(super) struct System {
    /// It has only inputs, `And`, `Ite` and `AtMostOne`, and each input belongs to a bit.
    pub circuit: Circuit,
    pub bits: Vec<Bit>,
    /// These hold of the first state, of every state, and of every step.
    pub initial: Vec<Lit>,
    pub invariants: Vec<Lit>,
    pub steps: Vec<Lit>,
    /// The invariants, of the next state.
    pub next_invariants: Vec<Lit>,
    /// Of a state: every eventuality that arises only finitely often is met.
    pub settled: Lit,
    /// Conditions on a step, each with the bit whose eventuality it is.
    pub fairness: Vec<(usize, Lit)>,
    /// Whether the tableau has no obligation that can last for ever.
    pub is_safety: bool,
    /// Renamings that probably keep the system, as the image of each bit that has one.
    pub symmetries: Vec<Vec<Option<usize>>>,
    /// The bits that say that one, two and more rounds are over. They are the last bits.
    pub counters: Vec<usize>,
    /// Of a step: it completes a round.
    round: Option<Lit>,
    /// By input: its bit, and whether it is of the next state.
    pub inputs: FxHashMap<Lit, (usize, bool)>,
    horizons: Vec<Horizon>,
    shifted: FxHashMap<Lit, Lit>,
}

/// The node of a literal.
pub(super) fn node(lit: Lit) -> Lit {
    Lit::of_node(lit.node())
}

impl System {
    pub fn new() -> System {
        System {
            circuit: Circuit::new(),
            bits: Vec::new(),
            initial: Vec::new(),
            invariants: Vec::new(),
            steps: Vec::new(),
            next_invariants: Vec::new(),
            settled: Lit::TRUE,
            fairness: Vec::new(),
            is_safety: true,
            symmetries: Vec::new(),
            counters: Vec::new(),
            round: None,
            inputs: FxHashMap::default(),
            horizons: Vec::new(),
            shifted: FxHashMap::default(),
        }
    }

    /// Adds a bit, and gives its inputs for this state and the next.
    pub fn add_bit(&mut self, role: Role, labels: Vec<Label>, changes: bool) -> (Lit, Lit) {
        let now = self.circuit.input();
        let next = if changes { self.circuit.input() } else { now };
        self.inputs.insert(next, (self.bits.len(), true));
        self.inputs.insert(now, (self.bits.len(), false));
        self.bits.push(Bit { now, next, role, labels, function: None });
        (now, next)
    }

    pub fn horizon(&mut self, lit: Lit) -> Horizon {
        for index in self.horizons.len()..=lit.node() {
            let gate = Lit::of_node(index);
            let operands = self.circuit.operands(gate).iter();
            self.horizons.push(match self.inputs.get(&gate) {
                Some(&(bit, _)) if self.bits[bit].is_static() => Horizon::Static,
                Some((_, false)) => Horizon::Now,
                Some((_, true)) => Horizon::Next,
                None => operands.map(|x| self.horizons[x.node()]).max().unwrap_or(Horizon::Static),
            });
        }
        self.horizons[lit.node()]
    }

    /// A condition on a state, as one on the next.
    pub fn shift(&mut self, lit: Lit) -> Lit {
        debug_assert!(self.horizon(lit) < Horizon::Next);
        let mut pending = vec![node(lit)];
        while let Some(&gate) = pending.last() {
            let operands = Lits::from_slice(self.circuit.operands(gate));
            let image = if let Some(&known) = self.shifted.get(&gate) {
                known
            } else if self.horizon(gate) == Horizon::Static {
                gate
            } else if let Some(&(bit, _)) = self.inputs.get(&gate) {
                self.bits[bit].next
            } else if operands.iter().all(|&x| self.shifted.contains_key(&node(x))) {
                let image = |&x: &Lit| self.shifted[&node(x)].signed(x.is_positive());
                let parts: Lits = operands.iter().map(image).collect();
                match self.circuit.op(gate) {
                    Op::And => self.circuit.all(parts),
                    Op::Ite => self.circuit.ite(parts[0], parts[1], parts[2]),
                    _ => self.circuit.at_most_one(parts),
                }
            } else {
                pending.extend(operands.into_iter().map(node));
                continue;
            };
            self.shifted.insert(gate, image);
            pending.pop();
        }
        self.shifted[&node(lit)].signed(lit.is_positive())
    }

    /// Requires something of every step; each conjunct that can is kept as an invariant.
    pub fn always(&mut self, condition: Lit) {
        let (mut pending, mut seen) = (vec![condition], rustc_hash::FxHashSet::default());
        while let Some(lit) = pending.pop() {
            if lit == Lit::TRUE || !seen.insert(lit) {
            } else if self.horizon(lit) < Horizon::Next {
                let next = self.shift(lit);
                self.invariants.push(lit);
                self.next_invariants.extend((next != lit).then_some(next));
            } else if lit.is_positive() && self.circuit.op(lit) == Op::And {
                pending.extend(self.circuit.operands(lit));
            } else {
                self.steps.push(lit);
            }
        }
    }

    /// Everything that holds of a step and of the states at its ends.
    pub fn transition(&mut self) -> Lit {
        let mut parts = [&self.invariants[..], &self.steps, &self.next_invariants].concat();
        for bit in &self.bits {
            parts.extend(bit.function.map(|function| self.circuit.iff(bit.next, function)));
        }
        self.circuit.all(parts)
    }

    /// Everything that holds of a first state.
    pub fn start(&mut self) -> Lit {
        self.circuit.all(self.initial.iter().chain(&self.invariants).copied())
    }

    /// Adds a bit that is true in the settled states.
    pub fn watch_settled(&mut self) -> usize {
        let (bit, (now, _)) = (self.bits.len(), self.add_bit(Role::Settled, Vec::new(), true));
        self.invariants.push(self.circuit.iff(now, self.settled));
        self.bits[bit].function = Some(self.shift(self.settled));
        bit
    }

    /// Adds a bit that starts false, and gives its place and its present value.
    fn add_monitor(&mut self, role: Role, labels: Vec<Label>) -> (usize, Lit) {
        let now = self.add_bit(role, labels, true).0;
        self.initial.push(!now);
        (self.bits.len() - 1, now)
    }

    /// That a step completes a round: a stretch of settled states that meets each condition.
    fn round(&mut self) -> Lit {
        if let Some(round) = self.round {
            return round;
        }
        let mut met = Vec::new();
        for (owner, condition) in self.fairness.clone() {
            let (bit, seen) = self.add_monitor(Role::Seen, self.bits[owner].labels.clone());
            met.push((bit, self.circuit.or(seen, condition)));
        }
        let owners: Vec<usize> = self.fairness.iter().map(|condition| condition.0).collect();
        for images in &mut self.symmetries {
            images.extend((images.len()..self.bits.len() - met.len()).map(Some));
            let seen = |owner: &usize| Some(met[owners.binary_search(&images[*owner]?).ok()?].0);
            images.extend(owners.iter().map(seen).collect::<Vec<_>>());
        }
        let round = self.circuit.all(met.iter().map(|met| met.1).chain([self.settled]));
        for (bit, met) in met {
            self.bits[bit].function = Some(self.circuit.all([self.settled, met, !round]));
        }
        *self.round.insert(round)
    }

    /// Adds a bit that is true once one more round is over than for the last such bit.
    pub fn count_round(&mut self) -> usize {
        let round = self.round();
        let earlier = self.counters.last().map_or(Lit::TRUE, |&bit| self.bits[bit].now);
        let ((bit, now), reached) =
            (self.add_monitor(Role::Round, Vec::new()), self.circuit.and(earlier, round));
        self.bits[bit].function = Some(self.circuit.or(now, reached));
        self.counters.push(bit);
        bit
    }

    /// A cube under one of the symmetries, if each of its bits has an image.
    pub fn image(&self, cube: &Cube, symmetry: usize) -> Option<Cube> {
        let image = |fact: &Fact| {
            // The bits that count rounds are added later, and no renaming moves them.
            let bit = *self.symmetries[symmetry].get(fact.bit()).unwrap_or(&Some(fact.bit()));
            Some(Fact::new(bit?, fact.value()))
        };
        let mut image = cube.iter().map(image).collect::<Option<Cube>>()?;
        image.sort_unstable();
        image.dedup_by_key(|fact| fact.bit());
        Some(image)
    }

    /// A bit in the words of the problem.
    pub fn spell(&self, index: usize, problem: &TemporalProblem) -> String {
        let Bit { role, labels, .. } = &self.bits[index];
        let subject = labels.first().map_or(format!("$bit{index}"), |(relation, atoms)| {
            let name = &problem.problem.logic.relations[relation.index()].name;
            let atoms: Vec<&str> = atoms.iter().map(|&a| &*problem.atoms[a as usize]).collect();
            if atoms.is_empty() { name.clone() } else { format!("{name}({})", atoms.join(", ")) }
        });
        match role {
            Role::Value => subject,
            Role::Obligation(true) => format!("$must[{subject}]"),
            Role::Obligation(false) => format!("$must_not[{subject}]"),
            Role::Seen => format!("$seen[{subject}]"),
            Role::Settled => "$settled".into(),
            Role::Round => format!("$round{}", self.counters.partition_point(|&c| c <= index)),
        }
    }

    /// The clause that excludes a cube.
    pub fn spell_clause(&self, cube: &Cube, problem: &TemporalProblem) -> String {
        let literal = |fact: &Fact| {
            format!("{}{}", if fact.value() { "not " } else { "" }, self.spell(fact.bit(), problem))
        };
        let literals: Vec<String> = cube.iter().map(literal).collect();
        if cube.is_empty() { "false".into() } else { literals.join(" or ") }
    }
}
