//! From linear temporal logic to a transition system, by a symbolic tableau.
//!
//! What must always hold constrains every step, and needs no bit. A past operator gets a bit that
//! remembers its operand. A future operator gets an *obligation* for each polarity in which it is
//! needed: a bit that implies it, and that hands on to the next state what is not yet done. An
//! `until` must not be handed on for ever, which is its fairness condition.

use rustc_hash::{FxHashMap, FxHashSet};

use super::system::{Horizon, Role, System, node};
use crate::budget::{Budget, Stop};
use crate::logic::circuit::{Lit, Lits, Op};
use crate::logic::{Operator, Tense};
use crate::sat::{Label, Leaf, Propositional};

/// How far below a conjunct `eventually`s are looked for, to be merged. Each quantifier or
/// connective takes a level or two, and the search is not shared between paths.
const MAX_MERGE_DEPTH: u32 = 8;

/// How often a formula may have to hold along a trace.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    #[default]
    Never,
    Finitely,
    Repeatedly,
}

/// What a node of the formula depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    Static,
    /// The past and a fixed number of states ahead, so that bits can hold its exact value.
    Exact,
    /// An `until`.
    Future,
}

/// By polarity, false first.
type Sides<T> = [T; 2];

struct Tableau {
    formula: Propositional,
    labels: FxHashMap<Lit, Vec<Label>>,
    dependence: Vec<Dependence>,
    demands: Vec<Sides<Demand>>,
    /// For each node, gates of the system that imply that it is false, and that it is true.
    images: Vec<Sides<Lit>>,
    system: System,
}

/// The system whose traces, without the bits that are added, are those of the formula.
pub(super) fn build(mut formula: Propositional, budget: &Budget) -> Result<System, Stop> {
    let mut labels: FxHashMap<Lit, Vec<Label>> = FxHashMap::default();
    for (input, label) in std::mem::take(&mut formula.labels) {
        let known = labels.entry(input).or_default();
        known.extend((!known.contains(&label)).then_some(label));
    }
    let (dependence, demands, images) = Default::default();
    let mut tableau =
        Tableau { formula, labels, dependence, demands, images, system: System::new() };
    let conjuncts = tableau.conjuncts(budget)?;
    let nodes = tableau.formula.circuit.len();
    tableau.demands = vec![Sides::default(); nodes];
    for &(lit, always) in &conjuncts {
        tableau.demand(lit, if always { Demand::Repeatedly } else { Demand::Finitely });
    }
    (0..nodes).rev().for_each(|index| tableau.pass_demands_down(Lit::of_node(index)));
    for index in 0..nodes {
        budget.poll()?;
        let image = tableau.translate(Lit::of_node(index));
        tableau.images.push(image);
    }
    for (lit, always) in conjuncts {
        let (image, system) = (tableau.image(lit), &mut tableau.system);
        match system.horizon(image) {
            horizon if always || horizon == Horizon::Static => system.always(image),
            Horizon::Next => {
                let first = system.add_bit(Role::Obligation(true), Vec::new(), true).0;
                let step = system.circuit.implies(first, image);
                system.initial.push(first);
                system.always(step);
            }
            _ => system.initial.push(image),
        }
    }
    Ok(tableau.system)
}

impl Tableau {
    fn operator(&self, lit: Lit) -> Option<Operator<Lit>> {
        match self.formula.leaves.get(&node(lit)) {
            Some(Leaf::Operator(operator)) => Some(*operator),
            _ => None,
        }
    }

    /// The operands that the value of a gate depends on.
    fn operands(&self, gate: Lit) -> &[Lit] {
        let operands = self.formula.circuit.operands(gate);
        if self.formula.circuit.op(gate) == Op::Twin { &operands[..1] } else { operands }
    }

    fn dependence(&mut self, lit: Lit) -> Dependence {
        for gate in (self.dependence.len()..=lit.node()).map(Lit::of_node) {
            let of = |lit: &Lit| self.dependence[lit.node()];
            let dependence = match self.formula.leaves.get(&gate) {
                Some(Leaf::Changing) => Dependence::Exact,
                Some(Leaf::Operator(Operator { tense, guard, goal })) => match (tense, of(goal)) {
                    (Tense::Next | Tense::Until | Tense::Since, Dependence::Static) => of(goal),
                    (Tense::Until, _) => Dependence::Future,
                    _ => of(guard).max(of(goal)).max(Dependence::Exact),
                },
                None => self.operands(gate).iter().map(of).max().unwrap_or(Dependence::Static),
            };
            self.dependence.push(dependence);
        }
        self.dependence[lit.node()]
    }

    /// The formulas that the root is the conjunction of, each with whether it must always hold.
    fn conjuncts(&mut self, budget: &Budget) -> Result<Vec<(Lit, bool)>, Stop> {
        let (mut pending, mut seen) = (vec![(self.formula.root, false)], FxHashSet::default());
        let mut conjuncts = Vec::new();
        while let Some((lit, always)) = pending.pop() {
            budget.poll()?;
            if !seen.insert((lit, always)) {
            } else if self.dependence(lit) == Dependence::Static {
                conjuncts.push((lit, true));
            } else if lit.is_positive() && self.formula.circuit.op(lit) == Op::And {
                pending.extend(self.operands(lit).iter().map(|&part| (part, always)));
            } else if let Some(violation) = self.as_eventually(!lit, MAX_MERGE_DEPTH) {
                pending.push((!violation, true));
            } else if self.operator(lit).is_none()
                && let Some(goal) = self.as_eventually(lit, MAX_MERGE_DEPTH)
            {
                let merged = self.formula.circuit.input();
                let operator = Operator { tense: Tense::Until, guard: Lit::TRUE, goal };
                self.formula.leaves.insert(merged, Leaf::Operator(operator));
                conjuncts.push((merged, always));
            } else {
                conjuncts.push((lit, always));
            }
        }
        Ok(conjuncts)
    }

    /// The `goal` for which the formula is `eventually goal`, as `some x | eventually p[x]` is.
    fn as_eventually(&mut self, lit: Lit, depth: u32) -> Option<Lit> {
        match (self.dependence(lit), self.operator(lit)) {
            (Dependence::Static, _) => return Some(lit),
            (_, Some(Operator { tense: Tense::Until, guard: Lit::TRUE, goal })) => {
                return lit.is_positive().then_some(goal);
            }
            (Dependence::Future, _) if depth > 0 && self.formula.circuit.op(lit) == Op::And => {}
            _ => return None,
        }
        let (parts, all) = (Lits::from_slice(self.operands(lit)), lit.is_positive());
        let changing = parts.iter().filter(|&&part| self.dependence(part) != Dependence::Static);
        if all && changing.count() > 1 {
            return None;
        }
        let goals = parts.iter().map(|part| self.as_eventually(part.signed(all), depth - 1));
        let goals = goals.collect::<Option<Lits>>()?;
        Some(if all { self.formula.circuit.all(goals) } else { self.formula.circuit.any(goals) })
    }

    fn demand(&mut self, lit: Lit, demand: Demand) {
        let known = &mut self.demands[lit.node()][usize::from(lit.is_positive())];
        *known = demand.max(*known);
    }

    fn pass_demands_down(&mut self, gate: Lit) {
        for (truth, demand) in [false, true].into_iter().zip(self.demands[gate.node()]) {
            if demand == Demand::Never {
            } else if let Some(Operator { tense, guard, goal }) = self.operator(gate) {
                let (of_guard, of_goal) = match (tense, truth) {
                    (Tense::Next, _) => (demand, demand),
                    (Tense::Until, true) => (Demand::Repeatedly, demand),
                    (Tense::Until, false) => (demand, Demand::Repeatedly),
                    _ => (Demand::Repeatedly, Demand::Repeatedly),
                };
                self.demand(guard.signed(truth), of_guard);
                self.demand(goal.signed(truth), of_goal);
            } else {
                let (op, operands) = (self.formula.circuit.op(gate), self.operands(gate));
                for (position, part) in Lits::from_slice(operands).into_iter().enumerate() {
                    self.demand(part.signed(truth != (op == Op::AtMostOne)), demand);
                    if op == Op::Ite && position == 0 {
                        self.demand(part.signed(!truth), demand);
                    }
                }
            }
        }
    }

    /// A gate of the system that implies a literal of the formula.
    fn image(&self, lit: Lit) -> Lit {
        self.images[lit.node()][usize::from(lit.is_positive())]
    }

    fn translate(&mut self, gate: Lit) -> Sides<Lit> {
        let demands = self.demands[gate.node()];
        // Symmetries are broken on all the static cells, so each of those gets its bit.
        let is_cell = self.labels.contains_key(&gate) && !self.formula.leaves.contains_key(&gate);
        if gate != Lit::TRUE && !is_cell && demands == [Demand::Never; 2] {
            [Lit::FALSE; 2]
        } else if self.dependence(gate) < Dependence::Future {
            let value = self.side(gate, None);
            [!value, value]
        } else {
            [false, true].map(|truth| match demands[usize::from(truth)] {
                Demand::Never => Lit::FALSE,
                _ => self.side(gate, Some(truth)),
            })
        }
    }

    /// A gate that implies that the node has the `wanted` truth; without one, its exact value.
    fn side(&mut self, gate: Lit, wanted: Option<bool>) -> Lit {
        let (op, truth) = (self.formula.circuit.op(gate), wanted.unwrap_or(true));
        if let Some(operator) = self.operator(gate) {
            return self.temporal(gate, operator, wanted);
        } else if op == Op::Input {
            let changes = self.formula.leaves.contains_key(&gate);
            return self.system.add_bit(Role::Value, self.labels_of(gate), changes).0;
        }
        let (operands, sign) = (self.operands(gate), truth != (op == Op::AtMostOne));
        let parts: Lits = operands.iter().map(|part| self.image(part.signed(sign))).collect();
        let condition = operands.first().map(|&first| [self.image(!first), self.image(first)]);
        let circuit = &mut self.system.circuit;
        match (op, truth, condition) {
            (Op::And, true, _) => circuit.all(parts),
            (Op::And, false, _) => circuit.any(parts),
            (Op::Twin, ..) => parts[0],
            (Op::AtMostOne, true, _) => circuit.at_most_one(parts.iter().map(|&part| !part)),
            (Op::AtMostOne, false, _) => !circuit.at_most_one(parts),
            (Op::Ite, _, Some([no, yes])) if no == !yes => circuit.ite(yes, parts[1], parts[2]),
            (Op::Ite, _, Some([no, yes])) => {
                let cases = [circuit.and(yes, parts[1]), circuit.and(no, parts[2])];
                circuit.any(cases)
            }
            _ => unreachable!("a grounded formula has plain gates"),
        }
    }

    fn labels_of(&self, input: Lit) -> Vec<Label> {
        self.labels.get(&input).cloned().unwrap_or_default()
    }

    fn temporal(&mut self, gate: Lit, operator: Operator<Lit>, wanted: Option<bool>) -> Lit {
        let (Operator { tense, guard, goal }, truth) = (operator, wanted.unwrap_or(true));
        let (guard, goal) = (self.image(guard.signed(truth)), self.image(goal.signed(truth)));
        if self.dependence(gate) == Dependence::Static {
            return goal;
        } else if tense == Tense::Next && self.system.horizon(goal) < Horizon::Next {
            return self.system.shift(goal);
        }
        let (labels, demand) = (self.labels_of(gate), self.demands[gate.node()][1]);
        let system = &mut self.system;
        let (now, next) =
            system.add_bit(wanted.map_or(Role::Value, Role::Obligation), labels, true);
        // One step of `until` or `since`, or of its negation, with the rest in a bit.
        let mut unfold = |rest: Lit| {
            let onward = system.circuit.and(guard.signed(truth), rest.signed(truth));
            system.circuit.or(goal.signed(truth), onward).signed(truth)
        };
        let (bit, meaning, result) = match tense {
            Tense::Next => (now, goal, next),
            Tense::Until => (now, unfold(next), now),
            Tense::Previous => (next, goal, now),
            Tense::Since => {
                let value = unfold(now);
                (next, value, value)
            }
        };
        let tie = match wanted {
            None => system.circuit.iff(bit, meaning),
            Some(_) => system.circuit.implies(bit, meaning),
        };
        system.always(tie);
        match (tense, truth) {
            (Tense::Previous | Tense::Since, true) => system.initial.push(!now),
            (Tense::Until, true) if demand == Demand::Repeatedly => {
                system.is_safety = false;
                system.fairness.push((system.bits.len() - 1, system.circuit.implies(now, goal)));
            }
            (Tense::Until, true) => {
                let at_once = if system.horizon(goal) < Horizon::Next { goal } else { Lit::FALSE };
                let met = system.circuit.implies(now, at_once);
                system.settled = system.circuit.and(system.settled, met);
            }
            (Tense::Until, false) => {
                system.is_safety = false;
                let at_once = system.circuit.implies(now, goal);
                system.always(at_once);
            }
            _ => {}
        }
        result
    }
}
