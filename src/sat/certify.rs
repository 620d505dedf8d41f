//! Checked proofs of unsatisfiability.
//!
//! Whenever a solver finds no model, varisat refutes the same clauses and assumptions afresh and
//! writes its proof down. Its checker, which is given the clauses by us and not by the solver, must
//! then follow that proof to the empty clause.

use rustc_hash::FxHashSet;
use varisat::{CnfFormula, ExtendFormula, ProofFormat};
use varisat_checker::{CheckedProofStep, Checker, CheckerData, ProofProcessor};

use super::solver::{Effort, Literal, Solver, Watched, failure, varisat_lits};
use crate::budget::{Budget, Stop};

/// A solver whose every "no" is checked.
pub(super) struct Certified {
    solver: Box<dyn Solver>,
    clauses: CnfFormula,
    budget: Budget,
}

/// What a proof comes to.
#[derive(Default)]
struct Conclusion {
    refuted: bool,
    /// The clauses that it takes for granted.
    premises: usize,
}

impl ProofProcessor for Conclusion {
    fn process_step(&mut self, step: &CheckedProofStep, _: CheckerData) -> anyhow::Result<()> {
        match step {
            CheckedProofStep::AddClause { .. }
            | CheckedProofStep::DuplicatedClause { .. }
            | CheckedProofStep::TautologicalClause { .. } => self.premises += 1,
            CheckedProofStep::AtClause { clause: [], .. } => self.refuted = true,
            _ => {}
        }
        Ok(())
    }
}

impl Certified {
    pub fn new(solver: Box<dyn Solver>, budget: &Budget) -> Certified {
        Certified { solver, clauses: CnfFormula::new(), budget: budget.clone() }
    }

    /// Whether there is an empty clause, or two opposite units. The checker wants no proof then.
    fn plainly_contradictory(&self, units: &CnfFormula) -> bool {
        let mut known = FxHashSet::default();
        self.clauses.iter().chain(units.iter()).any(|clause| match clause {
            [] => true,
            [first, rest @ ..] if rest.iter().all(|lit| lit == first) => {
                known.insert(*first);
                known.contains(&!*first)
            }
            _ => false,
        })
    }

    fn prove(&self, units: &CnfFormula) -> Result<Vec<u8>, Stop> {
        let mut proof = Vec::new();
        let mut prover = varisat::Solver::new();
        prover.write_proof(Watched(&mut proof, self.budget.clone()), ProofFormat::Varisat);
        prover.add_formula(&self.clauses);
        prover.add_formula(units);
        prover.solve().and_then(|_| prover.close_proof()).map_err(|e| failure(e, &self.budget))?;
        drop(prover);
        Ok(proof)
    }

    fn check(&self, units: &CnfFormula, proof: &[u8]) -> Result<(), Stop> {
        let mut conclusion = Conclusion::default();
        let mut checker = Checker::new();
        checker.add_processor(&mut conclusion);
        (checker.add_formula(&self.clauses))
            .and_then(|()| checker.add_formula(units))
            .and_then(|()| checker.check_proof(Watched(proof, self.budget.clone())))
            .map_err(|error| failure(error, &self.budget))?;
        drop(checker);
        if !conclusion.refuted || conclusion.premises > self.clauses.len() + units.len() {
            return Err(Stop::Fault("the proof does not refute the clauses".into()));
        }
        Ok(())
    }
}

impl Solver for Certified {
    fn add(&mut self, clause: &[Literal]) {
        self.clauses.add_clause(&varisat_lits(clause));
        self.solver.add(clause);
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<bool, Stop> {
        if self.solver.solve(assumptions)? {
            return Ok(true);
        }
        let mut units = CnfFormula::new();
        let used = assumptions.iter().filter(|&&assumption| self.solver.failed(assumption));
        used.for_each(|&assumption| units.add_clause(&varisat_lits(&[assumption])));
        if !self.plainly_contradictory(&units) {
            let proof = self.prove(&units)?;
            self.check(&units, &proof)?;
            self.budget.stats().add("proof bytes", proof.len() as u64);
        }
        self.budget.stats().add("refutations checked", 1);
        Ok(false)
    }

    fn value(&self, literal: Literal) -> bool {
        self.solver.value(literal)
    }

    fn limit(&mut self, effort: Effort) {
        self.solver.limit(effort);
    }

    fn failed(&self, assumption: Literal) -> bool {
        self.solver.failed(assumption)
    }
}
