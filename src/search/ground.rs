//! Constraints as clauses over the cells, where few clauses are enough.
//!
//! Transitivity, symmetry, "at most one" and their like are short clauses on the cells themselves,
//! and a clause is only looked at when one of its cells changes. No variable is added: a conjunct
//! that would need one stays with the bit-matrix program, and gives just the clauses that it
//! plainly implies.

mod gates;
mod translate;

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use super::interval::{Interval, Literal, Unknown};
use crate::automata::Interner;
use crate::budget::{Budget, Stop};
use crate::logic::{Bounds, Expr, Logic, RelId};
use gates::Gates;
use translate::Translator;

/// The most gate operations spent on one conjunct.
const MAX_WORK: usize = 1 << 20;
/// The most clauses of a problem, counted before repeats are dropped.
const MAX_CLAUSES: u64 = 200_000;
/// Past this many words of cells, the table of watches would outweigh the gain.
const MAX_WORDS: usize = 4096;

/// Turns conjuncts into clauses.
pub(super) struct Grounder<'a> {
    logic: &'a Logic,
    bounds: &'a Bounds,
    unknowns: &'a [Unknown],
    budget: &'a Budget,
    pub interval: Interval,
    pub clauses: Clauses,
    /// The relations in which each row has exactly one cell.
    pub functions: Vec<RelId>,
    /// Whether the clauses still have a model, as far as propagation tells.
    pub consistent: bool,
    seen: Interner<Literal>,
}

impl<'a> Grounder<'a> {
    pub fn new(
        logic: &'a Logic,
        bounds: &'a Bounds,
        unknowns: &'a [Unknown],
        interval: Interval,
        budget: &'a Budget,
    ) -> Self {
        let (clauses, seen) = (Clauses::default(), Interner::default());
        Grounder {
            logic,
            bounds,
            unknowns,
            budget,
            interval,
            clauses,
            functions: Vec::new(),
            consistent: true,
            seen,
        }
    }

    /// Adds the clauses of the conjuncts, and leaves in the list those that they do not fully say.
    pub fn absorb(&mut self, conjuncts: &mut Vec<Expr>) -> Result<(), Stop> {
        if self.interval.plane(true).len() > MAX_WORDS {
            return Ok(());
        }
        conjuncts.retain(|&conjunct| !self.add_conjunct(conjunct));
        if self.consistent && self.functions.is_empty() {
            let unknowns = self.unknowns.iter().filter(|unknown| unknown.shape.tuples() > 0);
            self.functions = unknowns
                .filter(|unknown| self.is_function(unknown))
                .map(|unknown| unknown.relation)
                .collect();
        }
        if !self.functions.is_empty() {
            conjuncts.retain(|&conjunct| !self.add_conjunct(conjunct));
            self.add_pigeonhole_clauses();
        }
        self.budget.poll()
    }

    /// Whether the clauses now say all that the conjunct says.
    fn add_conjunct(&mut self, conjunct: Expr) -> bool {
        if !self.consistent {
            return true;
        }
        let mut translator = Translator {
            logic: self.logic,
            bounds: self.bounds,
            unknowns: self.unknowns,
            interval: &self.interval,
            functions: &self.functions,
            budget: self.budget,
            gates: Gates::new(),
            work_left: MAX_WORK,
            atoms: FxHashMap::default(),
            known: FxHashMap::default(),
        };
        let Some(gate) = translator.formula(conjunct) else { return false };
        let Translator { gates, work_left, .. } = translator;
        // Far more clauses than gates is the start of an exponential blow-up.
        let allowed = MAX_CLAUSES
            .saturating_sub(self.seen.len() as u64)
            .min(4 * (MAX_WORK - work_left) as u64);
        let outcome = gates.yield_of(gate);
        if outcome.clauses > allowed {
            return false;
        }
        gates.distribute(gate, &mut |clause| self.add_clause(clause));
        self.consistent &= self.clauses.propagate(&mut self.interval);
        outcome.complete
    }

    /// A spent budget drops the clause; [`absorb`](Grounder::absorb) then ends with its reason.
    fn add_clause(&mut self, clause: &[Literal]) {
        let known = self.seen.len();
        if self.budget.poll().is_ok() && self.seen.intern(clause) as usize == known {
            self.consistent &= self.clauses.add(clause, &mut self.interval);
        }
    }

    fn is_function(&mut self, unknown: &Unknown) -> bool {
        (0..unknown.shape.rows).map(|row| unknown.row(row)).all(|row| {
            let none = row.clone().map(|cell| Literal::new(cell, false));
            self.budget.poll().is_ok()
                && self.clauses.supposing(&mut self.interval, none, |_| ()).is_none()
                && row.clone().all(|cell| {
                    let alone = |seen: &Interval| {
                        row.clone().all(|other| other == cell || seen.value(other) == Some(false))
                    };
                    self.clauses.supposing(&mut self.interval, [Literal::new(cell, true)], alone)
                        != Some(false)
                })
        })
    }

    /// If `n` rows of functions must between them take `n` different cells' worth of values, no
    /// value is taken twice: onto implies one to one, which propagation cannot see on its own.
    fn add_pigeonhole_clauses(&mut self) {
        let row_of = |literal: &Literal| {
            let word = literal.cell() / 64;
            let unknown = self.unknowns.iter().rfind(|unknown| unknown.start <= word)?;
            let row = word - (word - unknown.start) % unknown.shape.stride;
            (literal.value() && self.functions.contains(&unknown.relation)).then_some(row)
        };
        let mut by_rows: std::collections::BTreeMap<Vec<usize>, Vec<Vec<Literal>>> =
            Default::default();
        for mut clause in self.clauses.open(&self.interval) {
            clause.sort_unstable();
            let rows: Option<Vec<usize>> = clause.iter().map(row_of).collect();
            if let Some(rows) = rows.filter(|rows| rows.is_sorted_by(|a, b| a < b)) {
                by_rows.entry(rows).or_default().push(clause);
            }
        }
        for (rows, clauses) in by_rows {
            let cells: rustc_hash::FxHashSet<&Literal> = clauses.iter().flatten().collect();
            if clauses.len() != rows.len() || cells.len() != rows.len() * rows.len() {
                continue;
            }
            for clause in &clauses {
                for (position, &second) in clause.iter().enumerate() {
                    clause[..position]
                        .iter()
                        .for_each(|&first| self.add_clause(&[!first, !second]));
                }
            }
        }
        self.consistent &= self.clauses.propagate(&mut self.interval);
    }
}
