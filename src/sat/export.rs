//! A problem as text for another solver: DIMACS CNF, or weighted CNF if it has an objective.

use std::fmt::Write;

use super::circuit::Lit;
use super::clauses::Clauses;
use super::translate::{Purpose, Translator};
use crate::budget::{Budget, Stop};
use crate::logic::{Expr, Objective, Problem, Sense};

/// The most tuples whose subsets are written out for a file, where refinement is not to be had.
const MAX_EXPANDED: usize = 10;

/// The problem as DIMACS text, satisfiable exactly if it has a model.
pub(crate) fn dimacs(problem: &Problem, budget: &Budget) -> Result<String, Stop> {
    let export = Export::new(problem, None, budget)?;
    let (mut text, cnf) = (export.comments()?, &export.clauses.cnf);
    let _ = writeln!(text, "p cnf {} {}", cnf.variables, cnf.clauses);
    export.write_clauses("", &mut text).map(|()| text)
}

/// The problem as hard and soft clauses, in the form of the MaxSAT Evaluations since 2022.
///
/// The first line says how the objective follows from the least cost.
pub(crate) fn wcnf(
    problem: &Problem,
    objective: Objective,
    budget: &Budget,
) -> Result<String, Stop> {
    let mut export = Export::new(problem, Some(objective.value), budget)?;
    let (sign, operator) = if objective.sense == Sense::Minimize { (1, '+') } else { (-1, '-') };
    let cost = export.translator.integer(objective.value)?.scaled(sign)?;
    let (mut constant, mut total, mut softs) = (0, 0, String::new());
    for (lit, weight) in cost.parts() {
        if lit == Lit::TRUE {
            constant += sign * weight;
        } else {
            let literal = export.clauses.handle(!lit, &mut export.translator.circuit, budget)?;
            let _ = writeln!(softs, "{weight} {literal} 0");
            total += weight;
        }
    }
    if total > i64::MAX.into() {
        return Err(Stop::Limit(
            "the weights of a WCNF file have a limit of 63 bits in all".into(),
        ));
    }
    let mut text = format!("c objective = {constant} {operator} cost\n{}", export.comments()?);
    export.write_clauses("h ", &mut text).map(|()| text + &softs)
}

/// A problem's circuit and its clauses.
struct Export<'a> {
    problem: &'a Problem,
    translator: Translator<'a>,
    clauses: Clauses,
    budget: &'a Budget,
}

impl<'a> Export<'a> {
    fn new(
        problem: &'a Problem,
        objective: Option<Expr>,
        budget: &'a Budget,
    ) -> Result<Export<'a>, Stop> {
        let mut translator = Translator::new(problem, objective.as_slice(), budget)?;
        translator.max_expanded = MAX_EXPANDED;
        let roots = translator.constraints(&problem.constraints, &[], Purpose::OneModel)?;
        let mut clauses = Clauses::default();
        clauses.require(roots.required, &mut translator.circuit, budget)?;
        Ok(Export { problem, translator, clauses, budget })
    }

    /// The literal of each tuple that the clauses mention, unless they do not say everything.
    fn comments(&self) -> Result<String, Stop> {
        if let Some(&gate) = self.clauses.unchecked.first() {
            let reason = "this quantifier ranges over too many sets to write out, and is decided by \
                          many calls of the solver; no single DIMACS file stands for the problem";
            let span = self.translator.origin(gate);
            return Err(Stop::Unsupported { span, reason: reason.into() });
        }
        let mut text = String::new();
        for (relation, tuple, lit) in self.translator.tuples() {
            let name = self.problem.logic.relations[relation.index()].name.escape_debug();
            let _ = match self.clauses.known(lit) {
                Some(literal) => writeln!(text, "c {literal} {name} {tuple:?}"),
                None if lit == Lit::TRUE => writeln!(text, "c true {name} {tuple:?}"),
                None => Ok(()),
            };
        }
        Ok(text)
    }

    fn write_clauses(&self, prefix: &str, text: &mut String) -> Result<(), Stop> {
        for clause in self.clauses.cnf.pending() {
            self.budget.poll()?;
            text.push_str(prefix);
            for literal in clause {
                let _ = write!(text, "{literal} ");
            }
            text.push_str("0\n");
        }
        Ok(())
    }
}
