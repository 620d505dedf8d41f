//! Solving a circuit with quantifiers, by counterexample-guided refinement.
//!
//! Where an [`Op::Exists`] gate must hold, its bound inputs are ordinary variables. Where it must
//! not, the solver is first free to claim so. Each claim in a model goes to a solver of its own,
//! which looks for values of the bound inputs that make the body true; if there are some, the body
//! at those values is added as a reason for the gate, and the outer solver tries again. That solver
//! is of the same kind, so quantifiers nest to any depth. This is the method of Alloy* (Milicevic,
//! Near, Kang and Jackson), on the circuit, so that it does not matter where a quantifier stands.

use rustc_hash::{FxHashMap, FxHashSet};

use super::SolverKind;
use super::circuit::{Circuit, Lit, Lits, Op};
use super::clauses::Clauses;
use super::solver::{Literal, Solver};
use crate::budget::{Budget, Stop};

/// A solver with the clauses of what has been required of a circuit.
pub(super) struct Refiner {
    pub clauses: Clauses,
    solver: Box<dyn Solver>,
    kind: SolverKind,
    /// One for each of the first [`Clauses::unchecked`] gates.
    claims: Vec<Claim>,
    budget: Budget,
}

/// A quantifier that the outer solver may claim to be false.
struct Claim {
    gate: Lit,
    /// The nodes that the gate depends on, ascending.
    cone: Vec<Lit>,
    /// The inputs that it does not bind.
    free: Vec<Lit>,
    /// Looks for a witness. It is started on first use.
    opponent: Option<Box<Refiner>>,
    tried: FxHashSet<Vec<bool>>,
}

impl Refiner {
    /// Quantifiers are checked by solvers of the given kind.
    pub fn new(solver: Box<dyn Solver>, kind: SolverKind, budget: &Budget) -> Refiner {
        let clauses = Clauses::default();
        Refiner { clauses, solver, kind, claims: Vec::new(), budget: budget.clone() }
    }

    /// See [`Solver::limit`]. The solvers that check quantifiers have no limit.
    pub fn limit(&mut self, effort: super::solver::Effort) {
        self.solver.limit(effort);
    }

    pub fn require(&mut self, lit: Lit, circuit: &mut Circuit) -> Result<(), Stop> {
        self.clauses.require(lit, circuit, &self.budget)
    }

    /// Whether all that is required can hold together with the assumptions.
    pub fn solve(&mut self, assumptions: &[Lit], circuit: &mut Circuit) -> Result<bool, Stop> {
        let handles =
            assumptions.iter().map(|&lit| self.clauses.handle(lit, circuit, &self.budget));
        let assumptions = handles.collect::<Result<Vec<Literal>, Stop>>()?;
        loop {
            for clause in self.clauses.cnf.pending() {
                self.budget.poll()?;
                self.solver.add(clause);
            }
            self.clauses.cnf.clear();
            self.budget.poll()?;
            if !self.solver.solve(&assumptions)? {
                return Ok(false);
            }
            let lessons = self.lessons(circuit)?;
            if lessons.is_empty() {
                return Ok(true);
            }
            self.budget.stats().add("refinements", lessons.len() as u64);
            let lessons = circuit.all(lessons);
            self.require(lessons, circuit)?;
        }
    }

    /// The value of a constant or an input in the model just found.
    pub fn value(&self, lit: Lit) -> bool {
        match self.clauses.known(lit) {
            _ if lit.is_constant() => lit == Lit::TRUE,
            Some(literal) => self.solver.value(literal),
            None => !lit.is_positive(),
        }
    }

    /// Whether an assumption took part in the refutation just found.
    pub fn failed(&self, assumption: Lit) -> bool {
        self.clauses.known(assumption).is_some_and(|literal| self.solver.failed(literal))
    }

    /// New consequences of the quantifiers about which the model is wrong. A witness that was tried
    /// before teaches nothing; then the model is also wrong about a quantifier in that instance.
    fn lessons(&mut self, circuit: &mut Circuit) -> Result<Vec<Lit>, Stop> {
        let new = &self.clauses.unchecked[self.claims.len()..];
        self.claims.extend(new.iter().map(|&gate| Claim::new(gate, circuit)));
        let mut lessons = Vec::new();
        for index in 0..self.claims.len() {
            let claim = &self.claims[index];
            if self.value(claim.gate) {
                continue;
            }
            let context: Vec<Lit> =
                claim.free.iter().map(|&input| input.signed(self.value(input))).collect();
            lessons.extend(self.claims[index].refute(
                &context,
                self.kind,
                circuit,
                &self.budget,
            )?);
        }
        Ok(lessons)
    }
}

/// The operands that a node's value depends on.
fn sources(node: Lit, circuit: &Circuit) -> &[Lit] {
    match circuit.op(node) {
        Op::Twin => &circuit.operands(node)[..1],
        _ => circuit.operands(node),
    }
}

impl Claim {
    fn new(gate: Lit, circuit: &Circuit) -> Claim {
        let (mut seen, mut bound) = (FxHashSet::default(), FxHashSet::<Lit>::default());
        let mut pending = vec![gate];
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                pending.extend(sources(node, circuit).iter().map(|lit| Lit::of_node(lit.node())));
                if circuit.op(node) == Op::Exists {
                    bound.extend(&circuit.operands(node)[1..]);
                }
            }
        }
        let mut cone: Vec<Lit> = seen.into_iter().filter(|&node| node != gate).collect();
        cone.sort_unstable();
        let is_free = |node: &Lit| circuit.op(*node) == Op::Input && !bound.contains(node);
        let free = cone.iter().copied().filter(is_free).collect();
        Claim { gate, cone, free, opponent: None, tried: FxHashSet::default() }
    }

    /// If the gate holds where the free inputs are as in `context`, a new reason for it to hold.
    fn refute(
        &mut self,
        context: &[Lit],
        kind: SolverKind,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Option<Lit>, Stop> {
        let operands = circuit.operands(self.gate).to_vec();
        let (body, bound) = (operands[0], &operands[1..]);
        let start = || Box::new(Refiner::new(kind.start(budget), kind, budget));
        let opponent = self.opponent.get_or_insert_with(start);
        opponent.require(body, circuit)?;
        if !opponent.solve(context, circuit)? {
            return Ok(None);
        }
        let witness: Vec<bool> = bound.iter().map(|&input| opponent.value(input)).collect();
        let values = bound.iter().copied().zip(witness.iter().map(|&value| Lit::constant(value)));
        let values = values.collect();
        if !self.tried.insert(witness) {
            return Ok(None);
        }
        circuit.poll(budget)?;
        let instance = self.instantiate(body, values, circuit);
        Ok(Some(circuit.implies(instance, self.gate)))
    }

    /// `body` with some inputs replaced. An inner quantifier that changes binds new inputs.
    fn instantiate(&self, body: Lit, mut image: FxHashMap<Lit, Lit>, circuit: &mut Circuit) -> Lit {
        let node_of = |lit: Lit| Lit::of_node(lit.node());
        let mut changed: FxHashSet<Lit> = image.keys().copied().collect();
        let mut renamed = true;
        while std::mem::take(&mut renamed) {
            for &node in &self.cone {
                let affected =
                    sources(node, circuit).iter().any(|&lit| changed.contains(&node_of(lit)));
                if affected && changed.insert(node) && circuit.op(node) == Op::Exists {
                    let inputs = circuit.operands(node)[1..].to_vec();
                    for input in inputs {
                        image.insert(input, circuit.input());
                        renamed |= changed.insert(input);
                    }
                }
            }
        }
        let translate = |lit: Lit, image: &FxHashMap<Lit, Lit>| {
            image.get(&node_of(lit)).map_or(lit, |new| new.signed(lit.is_positive()))
        };
        for &node in self.cone.iter().filter(|node| changed.contains(node)) {
            let parts: Lits =
                sources(node, circuit).iter().map(|&lit| translate(lit, &image)).collect();
            let rebuilt = match circuit.op(node) {
                Op::Input => continue,
                Op::And => circuit.all(parts),
                Op::Ite => circuit.ite(parts[0], parts[1], parts[2]),
                Op::AtMostOne => circuit.at_most_one(parts),
                Op::Twin => parts[0],
                Op::Exists => circuit.exists(parts[0], &parts[1..]),
                Op::Arcs(_) | Op::Reach => unreachable!("closures under a quantifier are plain"),
            };
            image.insert(node, rebuilt);
        }
        translate(body, &image)
    }
}
