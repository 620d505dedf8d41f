//! From a circuit to clauses.
//!
//! A gate is defined only in the polarity in which it is needed (Plaisted and Greenbaum). A gate
//! with one user gets no variable where it can be merged into that user's clauses: disjunctions
//! flatten, and a short clause is distributed over one conjunction. More can be required at any
//! time, and what was defined before is reused.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::circuit::{Circuit, Lit, Lits, Op};
use super::connectivity::Network;
use super::solver::{Cnf, Literal};
use crate::budget::{Budget, Stop};

/// The most literals that are repeated in each clause of a conjunction, to save its variable.
const MAX_REPEATED: usize = 3;
/// Up to this many literals, "at most one" forbids each pair.
const MAX_PAIRWISE: usize = 6;
const PAGE: usize = 256;

/// The start of a clause.
type Prefix = SmallVec<[Literal; 8]>;

#[derive(Clone, Copy, Default)]
struct State {
    /// 0 if it has none.
    variable: Literal,
    users: u8,
    /// By polarity: whether the variable implies the gate's literal.
    defined: [bool; 2],
    /// By polarity: whether the clauses imply the gate's literal.
    holds: [bool; 2],
}

fn side(lit: Lit) -> usize {
    usize::from(lit.is_positive())
}

/// The clauses for the parts of a circuit that have been required so far.
#[derive(Default)]
pub(super) struct Clauses {
    /// In pages, since the solver for one quantifier sees a small part of the circuit.
    states: Vec<Option<Box<[State; PAGE]>>>,
    undefined: Vec<Lit>,
    /// By closure and source: the rows that are closed under the arcs, and the exact circuits.
    closed_rows: FxHashSet<(u32, usize)>,
    exact_rows: FxHashMap<(u32, usize), Vec<Lit>>,
    /// The [`Op::Exists`] nodes that may have to be false, which no clause ensures.
    pub unchecked: Vec<Lit>,
    /// The [`Op::Connected`] nodes that may have to be true, which no clause ensures either.
    pub networks: Vec<(Lit, Network)>,
    /// Whether cuts will be added for those. If not, connectivity takes its exact circuit.
    pub takes_cuts: bool,
    pub cnf: Cnf,
}

impl Clauses {
    fn state(&mut self, lit: Lit) -> &mut State {
        let page = lit.node() / PAGE;
        if page >= self.states.len() {
            self.states.resize_with(page + 1, || None);
        }
        let states = self.states[page].get_or_insert_with(|| Box::new([State::default(); PAGE]));
        &mut states[lit.node() % PAGE]
    }

    /// The solver's literal for an input or a gate, if it has one.
    pub fn known(&self, lit: Lit) -> Option<Literal> {
        let variable = self.states.get(lit.node() / PAGE)?.as_ref()?[lit.node() % PAGE].variable;
        (variable != 0).then_some(if lit.is_positive() { variable } else { -variable })
    }

    /// Adds clauses that can be satisfied exactly where `root` holds.
    pub fn require(
        &mut self,
        root: Lit,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (mut pending, mut facts) = (vec![root], Vec::new());
        while let Some(lit) = pending.pop() {
            if std::mem::replace(&mut self.state(lit).holds[side(lit)], true) {
                continue;
            }
            if circuit.op(lit) == Op::And && lit.is_positive() {
                pending.extend(circuit.operands(lit).iter().rev());
            } else {
                facts.push(lit);
            }
        }
        facts.iter().for_each(|&fact| self.count_users(fact, circuit));
        for fact in facts {
            budget.poll()?;
            if self.known(fact).is_some() || needs_variable(fact, circuit) {
                let unit = self.literal(fact);
                self.cnf.add(&[unit]);
            } else {
                self.expand(&[], fact, circuit);
            }
        }
        self.define_all(circuit, budget)
    }

    /// Adds one clause, without a gate for it.
    pub fn require_any(
        &mut self,
        lits: &[Lit],
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<(), Stop> {
        lits.iter().for_each(|&lit| self.count_users(lit, circuit));
        self.clause(&[], lits, circuit);
        self.define_all(circuit, budget)
    }

    /// A literal of the solver that implies `lit`.
    pub fn handle(
        &mut self,
        lit: Lit,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Literal, Stop> {
        self.count_users(lit, circuit);
        let literal = self.literal(lit);
        self.define_all(circuit, budget)?;
        Ok(literal)
    }

    fn count_users(&mut self, root: Lit, circuit: &Circuit) {
        let mut pending: SmallVec<[(Lit, u8); 32]> = SmallVec::from_slice(&[(root, 1)]);
        while let Some((lit, uses)) = pending.pop() {
            let users = &mut self.state(lit).users;
            if std::mem::replace(users, users.saturating_add(uses)) == 0 {
                let operands = circuit.operands(lit).iter().enumerate();
                pending.extend(operands.map(|(position, &operand)| match circuit.op(lit) {
                    Op::AtMostOne | Op::Arcs(_) | Op::Connected(_) => (operand, 2),
                    Op::Ite if position == 0 => (operand, 2),
                    _ => (operand, 1),
                }));
            }
        }
    }

    /// The variable of a gate, with its definition in this polarity put on the agenda.
    fn literal(&mut self, lit: Lit) -> Literal {
        if self.state(lit).variable == 0 {
            self.state(lit).variable = self.cnf.variable();
        }
        let state = self.state(lit);
        let variable = state.variable;
        if !std::mem::replace(&mut state.defined[side(lit)], true) {
            self.undefined.push(lit);
        }
        if lit.is_positive() { variable } else { -variable }
    }

    fn define_all(&mut self, circuit: &mut Circuit, budget: &Budget) -> Result<(), Stop> {
        while let Some(lit) = self.undefined.pop() {
            budget.poll()?;
            let unless = -self.literal(lit);
            match circuit.op(lit) {
                Op::Input => {}
                Op::Exists if !lit.is_positive() => self.unchecked.push(!lit),
                Op::Reach => self.define_reach(unless, lit, circuit, budget)?,
                Op::Connected(_) => self.define_connected(unless, lit, circuit, budget)?,
                _ => self.expand(&[unless], lit, circuit),
            }
        }
        Ok(())
    }

    /// Adds `prefix` or `lit`, in terms of the operands of `lit`.
    fn expand(&mut self, prefix: &[Literal], lit: Lit, circuit: &mut Circuit) {
        let (operands, positive) = (Lits::from_slice(circuit.operands(lit)), lit.is_positive());
        match (circuit.op(lit), positive) {
            (Op::And, true) => {
                operands.iter().for_each(|&part| self.clause(prefix, &[part], circuit))
            }
            (Op::And, false) => {
                self.clause(prefix, &operands.iter().map(|&part| !part).collect::<Lits>(), circuit);
            }
            (Op::Ite, _) => {
                self.clause(prefix, &[!operands[0], operands[1].signed(positive)], circuit);
                self.clause(prefix, &[operands[0], operands[2].signed(positive)], circuit);
            }
            (Op::AtMostOne, true) => {
                let absent: Vec<Literal> =
                    operands.iter().map(|&part| self.literal(!part)).collect();
                self.at_most_one(prefix, &absent);
            }
            (Op::AtMostOne, false) => {
                let two = some_and_two(&operands, circuit).1;
                self.count_users(two, circuit);
                self.clause(prefix, &[two], circuit);
            }
            (Op::Twin, true) => self.clause(prefix, &[operands[1]], circuit),
            (Op::Twin, false) => self.clause(prefix, &[!operands[0]], circuit),
            (Op::Exists, true) => self.clause(prefix, &[operands[0]], circuit),
            (Op::Input | Op::Exists | Op::Arcs(_) | Op::Reach | Op::Connected(_), _) => {
                unreachable!("such a node has a variable")
            }
        }
    }

    /// Adds `prefix` or one of `lits`.
    fn clause(&mut self, prefix: &[Literal], lits: &[Lit], circuit: &mut Circuit) {
        let (mut pending, mut parts, mut merged) = (Lits::from_slice(lits), Lits::new(), None);
        while let Some(lit) = pending.pop() {
            let state = *self.state(lit);
            if lit == Lit::TRUE || state.holds[side(lit)] {
                return;
            }
            if lit == Lit::FALSE || state.holds[side(!lit)] {
                continue;
            }
            let operands = circuit.operands(lit);
            match (circuit.op(lit), lit.is_positive()) {
                _ if state.users > 1 || state.variable != 0 || needs_variable(lit, circuit) => {
                    parts.push(lit);
                }
                (Op::And, false) => pending.extend(operands.iter().map(|&part| !part)),
                (Op::Twin, true) => pending.push(operands[1]),
                (Op::Twin, false) => pending.push(!operands[0]),
                _ => match merged {
                    Some(other) if circuit.operands(other).len() >= operands.len() => {
                        parts.push(lit)
                    }
                    _ => parts.extend(merged.replace(lit)),
                },
            }
        }
        if prefix.len() + parts.len() > MAX_REPEATED {
            parts.extend(merged.take());
        }
        let mut clause = Prefix::from_slice(prefix);
        clause.extend(parts.iter().rev().map(|&part| self.literal(part)));
        match merged {
            Some(gate) => self.expand(&clause, gate, circuit),
            None => self.cnf.add(&clause),
        }
    }

    /// Adds `prefix` or at most one of `absent` is false. Each group of a few is forbidden in
    /// pairs, and a new variable stands for it in the next.
    fn at_most_one(&mut self, prefix: &[Literal], absent: &[Literal]) {
        let mut rest = std::collections::VecDeque::from(absent.to_vec());
        loop {
            let last = rest.len() <= MAX_PAIRWISE;
            let group: Prefix = rest.drain(..if last { rest.len() } else { 3 }).collect();
            for (position, &a) in group.iter().enumerate() {
                for &b in &group[..position] {
                    self.cnf.add(&prefix.iter().copied().chain([a, b]).collect::<Prefix>());
                }
            }
            if last {
                return;
            }
            let some = self.cnf.variable();
            group.iter().for_each(|&member| self.cnf.add(&[member, some]));
            rest.push_back(-some);
        }
    }

    fn define_connected(
        &mut self,
        unless: Literal,
        lit: Lit,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let network = Network::of(lit, circuit);
        if lit.is_positive() && self.takes_cuts {
            // A cut has links, and the negations of nodes.
            network.links.iter().for_each(|&link| _ = self.literal(link));
            network.present.iter().for_each(|&node| _ = self.literal(!node));
            self.networks.push((lit, network));
            return Ok(());
        }
        let meaning = if lit.is_positive() {
            network.exact(circuit, budget)?
        } else {
            network.split(circuit)
        };
        self.count_users(meaning, circuit);
        self.clause(&[unless], &[meaning], circuit);
        Ok(())
    }

    fn define_reach(
        &mut self,
        unless: Literal,
        lit: Lit,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let arcs = circuit.operands(lit)[0];
        let Op::Arcs(index) = circuit.op(arcs) else { unreachable!("a cell has its closure") };
        let closure = &circuit.closures[index as usize];
        let (source, target) = closure.cells[lit.node() - arcs.node() - 1];
        let (graph, rows) = (closure.graph.clone(), closure.rows.clone());
        if lit.is_positive() {
            if !self.exact_rows.contains_key(&(index, source)) {
                let reached = graph.reached_from(source, circuit, budget)?;
                reached.iter().for_each(|&cell| self.count_users(cell, circuit));
                self.exact_rows.insert((index, source), reached);
            }
            self.clause(&[unless], &[self.exact_rows[&(index, source)][target]], circuit);
        } else if self.closed_rows.insert((index, source)) {
            let row = &rows[source];
            let others = row.iter().copied().filter(|&(via, _)| via != source);
            for (via, reached) in others.chain([(source, Lit::TRUE)]) {
                for &(to, arc) in
                    graph.successors[via].iter().filter(|arc| arc.0 != via || via == source)
                {
                    let cell = row[row.partition_point(|cell| cell.0 < to)].1;
                    if cell != Lit::TRUE {
                        let implied = -self.literal(!cell);
                        self.clause(&[implied], &[!reached, !arc], circuit);
                    }
                }
            }
        }
        Ok(())
    }
}

fn needs_variable(lit: Lit, circuit: &Circuit) -> bool {
    matches!(circuit.op(lit), Op::Input | Op::Exists | Op::Reach | Op::Connected(_))
}

/// Whether at least one of the literals holds, and whether at least two do.
fn some_and_two(lits: &[Lit], circuit: &mut Circuit) -> (Lit, Lit) {
    if let [only] = lits {
        return (*only, Lit::FALSE);
    }
    let (left, right) = lits.split_at(lits.len() / 2);
    let (left, right) = (some_and_two(left, circuit), some_and_two(right, circuit));
    let across = circuit.and(left.0, right.0);
    (circuit.or(left.0, right.0), circuit.any([left.1, right.1, across]))
}
