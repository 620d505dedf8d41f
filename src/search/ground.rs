//! Constraints as clauses over the cells, where few clauses are enough.
//!
//! Transitivity, symmetry, "at most one" and their like are short clauses on the cells themselves,
//! and a clause is only looked at when one of its cells changes. No variable is added: a conjunct
//! that would need one stays with the bit-matrix program, and gives just the clauses that it
//! plainly implies.

mod distribute;
mod numbers;
mod paths;
mod terms;
mod translate;

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use super::interval::{Cell, Interval, Literal, Unknown};
use crate::automata::Interner;
use crate::budget::{Budget, Stop};
use crate::logic::{Bounds, Expr, Logic, RelId};
use distribute::Distribution;
pub(super) use translate::{Context, Purpose, Translator};

/// The most work, some hundredths of a second, spent on one conjunct.
const MAX_WORK: usize = 1 << 21;
/// The work for each cell that is enough for a conjunct such as symmetry, however it is worded.
const LIGHT_WORK: usize = 48;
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
    aliases: FxHashMap<Cell, Literal>,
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
            aliases: FxHashMap::default(),
            seen,
        }
    }

    /// Adds the clauses of the conjuncts, and leaves in the list those that they do not fully say.
    pub fn absorb(&mut self, conjuncts: &mut Vec<Expr>) -> Result<(), Stop> {
        if self.interval.plane(true).len() > MAX_WORDS {
            return Ok(());
        }
        let cells: usize = self.unknowns.iter().map(|unknown| unknown.shape.tuples()).sum();
        let light = (LIGHT_WORK * cells).min(MAX_WORK);
        conjuncts.retain(|&conjunct| !self.add_conjunct(conjunct, light));
        self.find_aliases();
        conjuncts.retain(|&conjunct| !self.add_conjunct(conjunct, MAX_WORK));
        if self.consistent && self.functions.is_empty() {
            let unknowns = self.unknowns.iter().filter(|unknown| unknown.shape.tuples() > 0);
            self.functions = unknowns
                .filter(|unknown| self.is_function(unknown))
                .map(|unknown| unknown.relation)
                .collect();
        }
        if !self.functions.is_empty() {
            conjuncts.retain(|&conjunct| !self.add_conjunct(conjunct, MAX_WORK));
            self.add_pigeonhole_clauses();
        }
        self.budget.poll()
    }

    /// Finds the cells that their mirror images decide, as in a graph or a tournament. Without this
    /// a forbidden subgraph would give a clause for each way of directing its edges.
    fn find_aliases(&mut self) {
        for unknown in self.unknowns {
            let &[size, same] = &unknown.dimensions[..] else { continue };
            let pairs = (0..size.min(same)).flat_map(|high| (0..high).map(move |low| (low, high)));
            for (low, high) in pairs.take_while(|_| self.budget.poll().is_ok()) {
                let (cell, mirror) = (unknown.cell(&[low, high]), unknown.cell(&[high, low]));
                if !self.consistent || self.interval.value(cell).is_some() {
                    continue;
                }
                let follows = [true, false].map(|value| {
                    let literals = [Literal::new(cell, value)];
                    self.clauses.supposing(&mut self.interval, literals, |seen| seen.value(mirror))
                });
                match follows.map(Option::flatten) {
                    [Some(value), Some(other)] if value != other => {
                        self.aliases.insert(mirror, Literal::new(cell, value));
                    }
                    // All pairs of a block are alike, so the others are not worth a try.
                    _ if self.aliases.is_empty() && high > 2 => break,
                    _ => {}
                }
            }
        }
    }

    /// Whether the clauses now say all that the conjunct says.
    fn add_conjunct(&mut self, conjunct: Expr, work: usize) -> bool {
        if !self.consistent {
            return true;
        }
        let Grounder { logic, bounds, unknowns, budget, .. } = *self;
        let (interval, functions, aliases) = (&self.interval, &self.functions[..], &self.aliases);
        let context = Context { logic, bounds, unknowns, interval, functions, aliases, budget };
        let mut translator = Translator::new(context, Purpose::Clauses, work);
        let Some(gate) = translator.formula(conjunct) else { return false };
        let Translator { circuit, cells, work_left, .. } = translator;
        // Far more clauses than gates is the start of an exponential blow-up.
        let allowed =
            MAX_CLAUSES.saturating_sub(self.seen.len() as u64).min(8 * (work - work_left) as u64);
        let distribution = Distribution::new(&circuit, &cells, gate);
        let outcome = distribution.yield_of(gate);
        if outcome.clauses > allowed {
            return false;
        }
        distribution.distribute(&mut |clause| self.add_clause(clause));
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
