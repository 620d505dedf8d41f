//! A problem split into cases, in each of which the outer existential variables are unknowns.

use rustc_hash::FxHashMap;

use crate::logic::{Binder, Expr, Logic, Node, Problem, Quantifier};

/// A disjunction is split, to show witnesses, into at most this many cases. Each is a run of its own.
const MAX_CASES: usize = 16;
/// The most variables over atoms, and over sets, that get witnesses; each multiplies the states.
const MAX_OPEN: [usize; 2] = [4, 24];

/// A step in stating a problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clause {
    /// An outer existential variable, over atoms if `true`, becomes an unknown.
    Open(Binder, bool),
    /// The formula has this truth.
    Assert(Expr, bool),
}

/// The constraints as they stand.
pub(super) fn plain(problem: &Problem) -> Vec<Clause> {
    problem.constraints.iter().map(|&constraint| Clause::Assert(constraint, true)).collect()
}

/// Cases of the constraints in which outer existential variables are unknowns: those over sets,
/// and if `atoms`, the others too. Every model of the problem is a model of some case.
pub(super) fn split(problem: &Problem, atoms: bool) -> Vec<Vec<Clause>> {
    let mut splitter = Splitter { logic: &problem.logic, atoms, witnessed: FxHashMap::default() };
    let mut cases = vec![Vec::new()];
    for &constraint in problem.constraints.iter().rev() {
        splitter.split(constraint, true, &mut cases, MAX_CASES);
    }
    cases
}

struct Splitter<'a> {
    logic: &'a Logic,
    atoms: bool,
    witnessed: FxHashMap<(Expr, bool), bool>,
}

impl Splitter<'_> {
    /// Whether giving the formula this truth may take a witness.
    fn is_witnessed(&mut self, formula: Expr, truth: bool) -> bool {
        if let Some(&known) = self.witnessed.get(&(formula, truth)) {
            return known;
        }
        let found = match *self.logic.node(formula) {
            Node::Not(inner) => self.is_witnessed(inner, !truth),
            Node::And(ref parts) | Node::Or(ref parts) => {
                parts.iter().any(|&part| self.is_witnessed(part, truth))
            }
            Node::Atoms(..) if !self.atoms => false,
            Node::Atoms(quantifier, ..) | Node::Subsets(quantifier, ..) => {
                truth == (quantifier == Quantifier::Some)
            }
            _ => false,
        };
        self.witnessed.insert((formula, truth), found);
        found
    }

    /// Adds a formula to each case, leaving at most `room` cases.
    fn split(&mut self, formula: Expr, truth: bool, cases: &mut Vec<Vec<Clause>>, room: usize) {
        let node = self.logic.node(formula);
        let single = matches!(node, Node::Atoms(..));
        let has_room = |case: &Vec<Clause>| {
            let opened = case.iter().filter(|c| matches!(c, Clause::Open(_, s) if *s == single));
            opened.count() < MAX_OPEN[usize::from(!single)]
        };
        match *node {
            _ if !self.is_witnessed(formula, truth) => {}
            Node::Not(inner) => return self.split(inner, !truth, cases, room),
            Node::And(ref parts) | Node::Or(ref parts) if truth == matches!(node, Node::And(_)) => {
                return parts.iter().for_each(|&part| self.split(part, truth, cases, room));
            }
            Node::And(ref parts) | Node::Or(ref parts) if cases.len() * parts.len() <= room => {
                let before = std::mem::take(cases);
                for &part in parts {
                    let mut these = before.clone();
                    self.split(part, truth, &mut these, room / parts.len());
                    cases.append(&mut these);
                }
                return;
            }
            Node::Atoms(_, binder, body) | Node::Subsets(_, binder, body)
                if cases.iter().all(has_room) =>
            {
                cases.iter_mut().for_each(|case| case.push(Clause::Open(binder, single)));
                return self.split(body, truth, cases, room);
            }
            _ => {}
        }
        cases.iter_mut().for_each(|case| case.push(Clause::Assert(formula, truth)));
    }
}
