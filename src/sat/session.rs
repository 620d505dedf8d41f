//! A problem loaded into a solver, for one question or a series.

use super::certify::Certified;
use super::circuit::Lit;
use super::number::Number;
use super::refine::Refiner;
use super::translate::{Purpose, Translator};
use super::{Options, SolverKind};
use crate::budget::{Budget, Stop};
use crate::logic::{Arithmetic, Expr, Model, Problem, RelId, Shard};

/// The circuit of a problem with the solver that holds its clauses.
pub(super) struct Session<'a> {
    pub translator: Translator<'a>,
    /// The models that an enumeration passed over.
    pub isomorphs: u64,
    refiner: Refiner,
    problem: &'a Problem,
    budget: &'a Budget,
    calls: u64,
}

impl<'a> Session<'a> {
    /// `objective` may be translated besides the constraints.
    pub fn new(
        problem: &'a Problem,
        objective: Option<Expr>,
        options: &Options,
        budget: &'a Budget,
    ) -> Result<Session<'a>, Stop> {
        let kind = options.solver.unwrap_or(SolverKind::FASTEST);
        let mut solver = kind.start(budget);
        if options.certify {
            solver = Box::new(Certified::new(solver, budget));
        }
        let mut translator = Translator::new(problem, objective.as_slice(), budget)?;
        translator.is_rival = options.is_rival;
        let refiner = Refiner::new(solver, kind, budget);
        Ok(Session { translator, isomorphs: 0, refiner, problem, budget, calls: 0 })
    }

    /// Adds the constraints, and gives for each optional one an input that switches it on.
    pub fn load(&mut self, optional: &[usize], purpose: Purpose) -> Result<Vec<Lit>, Stop> {
        let roots = self.translator.constraints(&self.problem.constraints, optional, purpose)?;
        let circuit = &mut self.translator.circuit;
        let switches: Vec<Lit> = optional.iter().map(|_| circuit.input()).collect();
        let pairs = switches.iter().zip(roots.optional);
        let mut parts: Vec<Lit> =
            pairs.map(|(&switch, lit)| circuit.implies(switch, lit)).collect();
        parts.push(roots.required);
        let all = circuit.all(parts);
        self.require(all)?;
        if purpose == Purpose::Leaders {
            let tuples = self.translator.tuples().collect();
            self.refiner.keep_leaders(self.problem, tuples, &mut self.translator.circuit)?;
        }
        let (cnf, stats) = (&self.refiner.clauses.cnf, self.budget.stats());
        stats.max("sat variables", cnf.variables.into());
        stats.max("sat clauses", cnf.clauses);
        Ok(switches)
    }

    fn require(&mut self, lit: Lit) -> Result<(), Stop> {
        self.refiner.require(lit, &mut self.translator.circuit)
    }

    /// Keeps the classes whose invariant has the shard's remainder.
    pub fn restrict_to(&mut self, shard: Shard) -> Result<(), Stop> {
        if shard.parts == 1 {
            return Ok(());
        }
        let invariant = self.translator.invariant(8 + 2 * shard.parts.min(1 << 10) as usize)?;
        let [index, parts] = [shard.index, shard.parts].map(|value| Number::constant(value.into()));
        let circuit = &mut self.translator.circuit;
        let remainder = circuit.apply(Arithmetic::Modulo, &invariant, &parts)?;
        let ours = circuit.equal(&remainder, &index)?;
        self.require(ours)
    }

    /// Lets each later call give up after so much work.
    pub fn limit(&mut self, effort: super::solver::Effort) {
        self.refiner.limit(effort);
    }

    /// Whether there is a model in which the assumptions hold.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        self.calls += 1;
        self.refiner.solve(assumptions, &mut self.translator.circuit)
    }

    /// The model just found.
    pub fn model(&self) -> Model {
        self.translator.model(|lit| self.refiner.value(lit))
    }

    /// Whether an assumption took part in the refutation just found.
    pub fn failed(&self, assumption: Lit) -> bool {
        self.refiner.failed(assumption)
    }

    /// Rules out the values that the open relations have in the model just found.
    pub fn exclude_model(&mut self) -> Result<(), Stop> {
        self.exclude_values(|_| true)
    }

    /// The same for only some of them.
    pub fn exclude_values(&mut self, counts: impl Fn(RelId) -> bool) -> Result<(), Stop> {
        let unknowns = self.translator.unknowns().filter(|&(relation, _)| counts(relation));
        let cells = unknowns.flat_map(|(_, matrix)| matrix.lits());
        let mut changes: Vec<Lit> = (cells.filter(|lit| !lit.is_constant()))
            .map(|lit| lit.signed(!self.refiner.value(lit)))
            .collect();
        changes.sort_unstable();
        changes.dedup();
        self.refiner.clauses.require_any(&changes, &mut self.translator.circuit, self.budget)
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.budget.stats().add("sat calls", self.calls);
        if self.isomorphs > 0 {
            self.budget.stats().add("isomorphs rejected", self.isomorphs);
        }
    }
}
