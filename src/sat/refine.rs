//! Solving a circuit with quantifiers, by counterexample-guided refinement.
//!
//! Where an [`Op::Exists`] gate must hold, its bound inputs are ordinary variables. Where it must
//! not, the solver is first free to claim so. Each claim in a model goes to a solver of its own,
//! which looks for values of the bound inputs that make the body true; if there are some, the body
//! at those values is added as a reason for the gate, and the outer solver tries again. That solver
//! is of the same kind, so quantifiers nest to any depth. This is the method of Alloy* (Milicevic,
//! Near, Kang and Jackson), on the circuit, so that it does not matter where a quantifier stands.
//! It runs as a [`Propagator`], beside the test of [`Canonicity`], so the outer solver need not stop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::SolverKind;
use super::canonicity::Canonicity;
use super::circuit::{Circuit, Lit, Lits, Op};
use super::clauses::Clauses;
use super::propagator::{Assignment, Propagator};
use super::solver::{Cnf, Literal, Solver};
use crate::budget::{Budget, Stop};
use crate::logic::{Atom, Problem, RelId};

/// A solver with the clauses of what has been required of a circuit.
pub(super) struct Refiner {
    pub clauses: Clauses,
    solver: Box<dyn Solver>,
    lazy: Lazy,
}

/// What is required besides the clauses.
struct Lazy {
    /// One for each of the first [`Clauses::unchecked`] gates.
    claims: Vec<Claim>,
    canonicity: Option<Canonicity>,
    kind: SolverKind,
    budget: Budget,
    refinements: u64,
    symmetry_clauses: u64,
    cuts: u64,
}

/// A quantifier that the outer solver may claim to be false.
struct Claim {
    gate: Lit,
    /// Those of the gate, with the quantifiers that stand directly within it taken in.
    body: Lit,
    bound: Vec<Lit>,
    /// The nodes that the body depends on, ascending.
    cone: Vec<Lit>,
    /// The inputs that it does not bind.
    free: Vec<Lit>,
    /// Looks for a witness. It is started on first use.
    opponent: Option<Box<Refiner>>,
    tried: FxHashSet<Vec<bool>>,
    /// The last values of the free inputs for which there is no witness.
    confirmed: Option<Vec<Lit>>,
}

impl Refiner {
    /// Quantifiers are checked by solvers of the given kind.
    pub fn new(solver: Box<dyn Solver>, kind: SolverKind, budget: &Budget) -> Refiner {
        let (claims, canonicity, refinements, symmetry_clauses, cuts) = Default::default();
        let budget = budget.clone();
        let lazy = Lazy { claims, canonicity, kind, budget, refinements, symmetry_clauses, cuts };
        let mut clauses = Clauses::default();
        clauses.takes_cuts = true;
        Refiner { clauses, solver, lazy }
    }

    /// See [`Solver::limit`]. The solvers that check quantifiers have no limit.
    pub fn limit(&mut self, effort: super::solver::Effort) {
        self.solver.limit(effort);
    }

    pub fn require(&mut self, lit: Lit, circuit: &mut Circuit) -> Result<(), Stop> {
        self.clauses.require(lit, circuit, &self.lazy.budget)
    }

    /// From now on, rules out the models that are not the first of their class. `tuples` are those
    /// that the unknowns may have, each with its constant or input.
    pub fn keep_leaders(
        &mut self,
        problem: &Problem,
        tuples: Vec<(RelId, Vec<Atom>, Lit)>,
        circuit: &mut Circuit,
    ) -> Result<(), Stop> {
        let (truth, mut cells) = (self.clauses.cnf.variable(), Vec::new());
        self.clauses.cnf.add(&[truth]);
        for (relation, atoms, lit) in tuples {
            let literal = match lit {
                Lit::TRUE => truth,
                Lit::FALSE => -truth,
                _ => self.clauses.handle(lit, circuit, &self.lazy.budget)?,
            };
            cells.push((relation, atoms, literal));
        }
        self.lazy.canonicity = Some(Canonicity::new(problem, truth, cells));
        Ok(())
    }

    /// Whether all that is required can hold together with the assumptions.
    pub fn solve(&mut self, assumptions: &[Lit], circuit: &mut Circuit) -> Result<bool, Stop> {
        let Refiner { clauses, solver, lazy } = self;
        let handles = assumptions.iter().map(|&lit| clauses.handle(lit, circuit, &lazy.budget));
        let assumptions = handles.collect::<Result<Vec<Literal>, Stop>>()?;
        let mut theory = Theory { clauses, lazy, circuit };
        loop {
            theory.add_claims()?;
            for clause in theory.clauses.cnf.pending() {
                theory.lazy.budget.poll()?;
                solver.add(clause);
            }
            theory.clauses.cnf.clear();
            theory.lazy.budget.poll()?;
            if theory.lazy.claims.is_empty()
                && theory.lazy.canonicity.is_none()
                && theory.clauses.networks.is_empty()
            {
                return solver.solve(&assumptions);
            }
            if !solver.solve_with(&assumptions, &mut theory)? {
                return Ok(false);
            }
            // The solver has shown neither the newest claims nor the variables that it may eliminate.
            let values = |literal| Some(solver.value(literal));
            if !theory.cut(&values) && !theory.refine(&values)? {
                return Ok(true);
            }
        }
    }

    /// The value of a constant or an input in the model just found.
    pub fn value(&self, lit: Lit) -> bool {
        value(lit, &self.clauses, &|literal| Some(self.solver.value(literal))) == Some(true)
    }

    /// Whether an assumption took part in the refutation just found.
    pub fn failed(&self, assumption: Lit) -> bool {
        self.clauses.known(assumption).is_some_and(|literal| self.solver.failed(literal))
    }
}

impl Drop for Lazy {
    fn drop(&mut self) {
        let figures = [
            ("refinements", self.refinements),
            ("symmetry clauses", self.symmetry_clauses),
            ("cuts", self.cuts),
        ];
        for (name, figure) in figures.into_iter().filter(|figure| figure.1 > 0) {
            self.budget.stats().add(name, figure);
        }
    }
}

/// The values that a solver shows.
type Values<'a> = &'a dyn Fn(Literal) -> Option<bool>;

/// An input of no clause is false.
fn value(lit: Lit, clauses: &Clauses, values: Values<'_>) -> Option<bool> {
    match clauses.known(lit) {
        _ if lit.is_constant() => Some(lit == Lit::TRUE),
        Some(literal) => values(literal),
        None => Some(!lit.is_positive()),
    }
}

/// A refiner without its solver, as that solver's propagator.
struct Theory<'a> {
    clauses: &'a mut Clauses,
    lazy: &'a mut Lazy,
    circuit: &'a mut Circuit,
}

impl Theory<'_> {
    fn add_claims(&mut self) -> Result<(), Stop> {
        while let Some(&gate) = self.clauses.unchecked.get(self.lazy.claims.len()) {
            let claim = Claim::new(gate, self.circuit);
            for &input in &claim.free {
                self.clauses.handle(input, self.circuit, &self.lazy.budget)?;
            }
            self.lazy.claims.push(claim);
        }
        Ok(())
    }

    /// Adds the cuts that graphs which are to be connected leave open, and tells whether there are any.
    fn cut(&mut self, values: Values<'_>) -> bool {
        let mut cuts = Vec::new();
        let value = |lit| value(lit, self.clauses, values);
        for (gate, network) in &self.clauses.networks {
            if value(*gate) == Some(true) {
                cuts.extend(network.cuts(value).into_iter().map(|cut| (*gate, cut)));
            }
        }
        for (gate, cut) in &cuts {
            let lits = cut.iter().copied().chain([!*gate]).filter(|&lit| lit != Lit::FALSE);
            let known =
                |lit| self.clauses.known(lit).expect("each part of a network has a variable");
            let clause: Vec<Literal> = lits.map(known).collect();
            self.clauses.cnf.add(&clause);
        }
        self.lazy.cuts += cuts.len() as u64;
        !cuts.is_empty()
    }

    /// Requires new consequences of the quantifiers about which a model is wrong, and tells whether
    /// there are any. A witness that was tried before teaches nothing; then the model is also wrong
    /// about a quantifier in that instance.
    fn refine(&mut self, values: Values<'_>) -> Result<bool, Stop> {
        let known = self.lazy.claims.len();
        let new = self.clauses.unchecked[known..].iter();
        self.lazy.claims.extend(new.map(|&gate| Claim::new(gate, self.circuit)));
        let (Lazy { claims, kind, budget, refinements, .. }, mut lessons) =
            (&mut *self.lazy, Vec::new());
        for claim in claims {
            let value = |lit| value(lit, self.clauses, values);
            if value(claim.gate) != Some(false) {
                continue;
            }
            let context = claim.free.iter().map(|&input| Some(input.signed(value(input)?)));
            if let Some(context) = context.collect() {
                let instance = claim.refute(context, *kind, self.circuit, budget)?;
                lessons.extend(instance.map(|instance| (instance, claim.gate)));
            }
        }
        *refinements += lessons.len() as u64;
        for &(instance, gate) in &lessons {
            // Where it can be, a lesson is one clause on inputs, which a running solver can take.
            let mut clause = self.circuit.conjuncts(instance);
            if clause.iter().all(|&part| self.circuit.op(part) == Op::Input) {
                clause.iter_mut().for_each(|part| *part = !*part);
                clause.push(gate);
                self.clauses.require_any(&clause, self.circuit, budget)?;
            } else {
                let lesson = self.circuit.implies(instance, gate);
                self.clauses.require(lesson, self.circuit, budget)?;
            }
        }
        Ok(!lessons.is_empty())
    }
}

impl Propagator for Theory<'_> {
    fn observed(&self) -> Vec<Literal> {
        let claimed =
            self.lazy.claims.iter().flat_map(|claim| claim.free.iter().chain([&claim.gate]));
        let linked =
            self.clauses.networks.iter().flat_map(|(gate, network)| {
                network.present.iter().chain(&network.links).chain([gate])
            });
        let cells = self.lazy.canonicity.iter().flat_map(Canonicity::cells);
        claimed.chain(linked).filter_map(|&lit| self.clauses.known(lit)).chain(cells).collect()
    }

    #[cfg(feature = "cadical")]
    fn is_eager(&self) -> bool {
        self.lazy.canonicity.is_some()
    }

    fn check(&mut self, assignment: &Assignment, is_complete: bool) -> Result<&mut Cnf, Stop> {
        let values = |literal| assignment.value(literal);
        let test = self.lazy.canonicity.as_ref();
        if let Some(clause) = test.and_then(|test| test.refute(assignment, is_complete)) {
            self.lazy.symmetry_clauses += 1;
            self.clauses.cnf.add(&clause);
        } else if !self.cut(&values) && is_complete {
            self.refine(&values)?;
        }
        Ok(&mut self.clauses.cnf)
    }
}

/// The operands that a node's value depends on.
fn sources(node: Lit, circuit: &Circuit) -> &[Lit] {
    match circuit.op(node) {
        Op::Twin => &circuit.operands(node)[..1],
        _ => circuit.operands(node),
    }
}

/// The nodes that a literal depends on, its own too, ascending.
fn cone(root: Lit, circuit: &Circuit) -> Vec<Lit> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![Lit::of_node(root.node())]);
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(sources(node, circuit).iter().map(|lit| Lit::of_node(lit.node())));
        }
    }
    let mut cone = Vec::from_iter(seen);
    cone.sort_unstable();
    cone
}

impl Claim {
    /// One witness is sought for `some R, G`. Apart, each value of `R` would make a claim of its own.
    fn new(gate: Lit, circuit: &mut Circuit) -> Claim {
        let (mut merged, mut parts, mut pending) = (Vec::new(), Vec::new(), vec![gate]);
        while let Some(part) = pending.pop() {
            if !part.is_positive() || circuit.op(part) != Op::Exists {
                parts.push(part);
            } else if !merged.contains(&part) {
                merged.push(part);
                pending.extend(circuit.conjuncts(circuit.operands(part)[0]));
            }
        }
        let mut body = circuit.all(parts);
        let mut nodes = cone(body, circuit);
        // A quantifier that is also used elsewhere in the body must keep its inputs to itself.
        if merged.iter().any(|inner| nodes.binary_search(inner).is_ok()) {
            (body, merged) = (circuit.operands(gate)[0], vec![gate]);
            nodes = cone(body, circuit);
        }
        let inputs = |&quantifier: &Lit| circuit.operands(quantifier)[1..].iter().copied();
        let bound: Vec<Lit> = merged.iter().flat_map(inputs).collect();
        let inner = nodes.iter().filter(|&&node| circuit.op(node) == Op::Exists);
        let taken: FxHashSet<Lit> = inner.chain(&merged).flat_map(inputs).collect();
        let is_free = |node: &Lit| circuit.op(*node) == Op::Input && !taken.contains(node);
        let free = nodes.iter().copied().filter(is_free).collect();
        let (opponent, tried, confirmed) = Default::default();
        Claim { gate, body, bound, cone: nodes, free, opponent, tried, confirmed }
    }

    /// If the gate holds where the free inputs are as in `context`, a new instance of its body.
    fn refute(
        &mut self,
        context: Vec<Lit>,
        kind: SolverKind,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Option<Lit>, Stop> {
        if self.confirmed.as_ref() == Some(&context) {
            return Ok(None);
        }
        let (body, bound) = (self.body, &self.bound);
        let start = || Box::new(Refiner::new(kind.start(budget), kind, budget));
        let opponent = self.opponent.get_or_insert_with(start);
        opponent.require(body, circuit)?;
        if !opponent.solve(&context, circuit)? {
            self.confirmed = Some(context);
            return Ok(None);
        }
        let witness: Vec<bool> = bound.iter().map(|&input| opponent.value(input)).collect();
        let values = bound.iter().copied().zip(witness.iter().map(|&value| Lit::constant(value)));
        let values = values.collect();
        if !self.tried.insert(witness) {
            return Ok(None);
        }
        circuit.poll(budget)?;
        Ok(Some(self.instantiate(body, values, circuit)))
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
                op @ Op::Connected(_) => circuit.fresh(op, &parts),
                Op::Arcs(_) | Op::Reach => unreachable!("closures under a quantifier are plain"),
            };
            image.insert(node, rebuilt);
        }
        translate(body, &image)
    }
}
