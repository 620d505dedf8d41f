//! Witnesses for the outermost existentials, placed by symmetry.
//!
//! An existential that no universal encloses becomes a new unknown. So does the tuple that breaks
//! an inclusion in the property. Atoms of a block are interchangeable, so the first witness can be
//! taken to be its first atom, and each later one an atom that is taken already or the next one.
//! That often makes a witness a constant, and leaves one case of the `n` that the solver would
//! otherwise refute one by one. Only one side of a disjunction needs its witnesses, so each side
//! counts from the same atom.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::symmetry::Order;
use super::{Occurrence, Translator};
use crate::budget::Stop;
use crate::logic::{Atom, Binder, Bounds, Expr, Node, Quantifier, SortId, VarId};
use crate::sat::circuit::Lit;
use crate::sat::matrix::{Key, Matrix};

/// The value of a variable that a model reports.
pub(super) struct Witness {
    pub var: VarId,
    pub value: Rc<Matrix>,
    /// A constant or an input that implies that the value satisfies the quantifier.
    pub valid: Lit,
}

/// The witnesses so far.
pub(super) struct Witnesses {
    pub named: Vec<Witness>,
    /// What must hold of them, whichever constraints are required.
    pub demands: Vec<Lit>,
    /// For each block in which witnesses are placed, how many may lie in it so far.
    ranks: Vec<Option<u32>>,
    /// For an atom of such a block, whether it is a witness.
    pub taken: FxHashMap<(SortId, Atom), Lit>,
    visited: FxHashSet<(Occurrence, bool)>,
}

impl Witnesses {
    pub fn new(bounds: &Bounds) -> Witnesses {
        Witnesses {
            named: Vec::new(),
            demands: Vec::new(),
            ranks: vec![None; bounds.blocks.len()],
            taken: FxHashMap::default(),
            visited: FxHashSet::default(),
        }
    }

    /// Lets witnesses be placed in the blocks whose symmetry no order has used up.
    pub fn allow_fixing(&mut self, orders: &[Order]) {
        self.ranks.fill(Some(0));
        orders.iter().for_each(|order| self.ranks[order.block] = None);
    }
}

/// Where a formula stands in a constraint.
#[derive(Clone, Copy)]
struct Place {
    positive: bool,
    in_property: bool,
    in_disjunction: bool,
}

impl Translator<'_> {
    /// A literal that implies the constraint, and can be made true in some renaming of each model.
    pub(super) fn goal(&mut self, constraint: Expr, in_property: bool) -> Result<Lit, Stop> {
        self.skolemise(constraint, Place { positive: true, in_property, in_disjunction: false })
    }

    fn skolemise(&mut self, formula: Expr, place: Place) -> Result<Lit, Stop> {
        let (node, positive) = (self.logic.node(formula), place.positive);
        let existential = if positive { Quantifier::Some } else { Quantifier::All };
        let fixable = place.in_property && self.witnesses.ranks.iter().any(Option::is_some);
        let first_visit = self.witnesses.visited.insert((self.occurrence(formula), positive));
        match *node {
            _ if !first_visit => {}
            Node::Not(a) => return self.skolemise(a, Place { positive: !positive, ..place }),
            Node::And(ref parts) | Node::Or(ref parts) => {
                return match matches!(node, Node::And(_)) == positive {
                    true => self.every(parts.iter(), |this, &part| this.skolemise(part, place)),
                    false => self.alternatives(parts, Place { in_disjunction: true, ..place }),
                };
            }
            Node::Atoms(quantifier, binder, body) if quantifier == existential => {
                let domain = self.term(binder.domain)?;
                let value = self.pick(self.logic.columns(binder.domain)[0], domain.keys());
                let some = self.circuit.any(value.lits());
                return self.with_witness(binder, value, some, body, place);
            }
            Node::Subsets(quantifier, binder, body) if quantifier == existential => {
                let domain = self.term(binder.domain)?;
                let value = domain.cells().map(|(key, _)| (key, self.circuit.input())).collect();
                return self.with_witness(binder, value, Lit::TRUE, body, place);
            }
            Node::Subset(a, b) if fixable && !positive => {
                let outside = self.difference(a, b)?;
                return Ok(self.some_tuple(&outside, self.logic.columns(a)));
            }
            Node::Equal(a, b) if fixable && !positive => {
                let differing = self.differing(a, b)?;
                return Ok(self.some_tuple(&differing, self.logic.columns(a)));
            }
            Node::Some(a) if fixable && positive && self.cycles_of(a).is_none() => {
                let cells = self.term(a)?;
                return Ok(self.some_tuple(&cells, self.logic.columns(a)));
            }
            _ => {}
        }
        Ok(self.formula(formula)?.signed(positive))
    }

    fn alternatives(&mut self, parts: &[Expr], place: Place) -> Result<Lit, Stop> {
        let before = self.witnesses.ranks.clone();
        let mut after = before.clone();
        let none = self.every(parts.iter(), |this, &part| {
            this.witnesses.ranks.clone_from(&before);
            let lit = this.skolemise(part, place)?;
            after
                .iter_mut()
                .zip(&this.witnesses.ranks)
                .for_each(|(most, &rank)| *most = rank.max(*most));
            Ok(!lit)
        })?;
        self.witnesses.ranks = after;
        Ok(!none)
    }

    /// The quantifier with `value` for its variable, if `proper` says that it is a value.
    fn with_witness(
        &mut self,
        binder: Binder,
        value: Matrix,
        proper: Lit,
        body: Expr,
        place: Place,
    ) -> Result<Lit, Stop> {
        if proper == Lit::FALSE {
            return Ok(proper);
        }
        let domain = self.view(binder.domain)?;
        let outside = self.filter(&value, &domain, false)?;
        let (value, within) = (Rc::new(value), !self.circuit.any(outside.lits()));
        let valid = if place.in_disjunction { self.circuit.input() } else { Lit::TRUE };
        self.witnesses.named.push(Witness { var: binder.var, value: value.clone(), valid });
        self.bind(binder.var, value);
        let holds = self.skolemise(body, place)?;
        let holds = self.circuit.all([proper, within, holds]);
        if !place.in_disjunction {
            return Ok(holds);
        }
        self.witnesses.demands.push(self.circuit.implies(valid, holds));
        Ok(if holds == Lit::FALSE { holds } else { valid })
    }

    /// The block of an atom, if witnesses are placed in it, with its first atom and its rank.
    fn placement(&self, sort: SortId, atom: Atom) -> Option<(usize, Atom, u32)> {
        let block = self.block_of(sort, atom)?;
        Some((block, self.bounds.blocks[block].atoms.start, self.witnesses.ranks[block]?))
    }

    fn is_allowed(&self, sort: SortId, atom: Atom) -> bool {
        self.placement(sort, atom).is_none_or(|(_, first, rank)| atom - first <= rank)
    }

    /// A new unknown that holds at most one of the candidates.
    fn pick(&mut self, sort: SortId, candidates: &[Key]) -> Matrix {
        let atoms = candidates.iter().map(|&key| key as Atom);
        let atoms: Vec<Atom> = atoms.filter(|&atom| self.is_allowed(sort, atom)).collect();
        let lits: Vec<Lit> = match atoms.len() {
            1 => vec![Lit::TRUE],
            count => (0..count).map(|_| self.circuit.input()).collect(),
        };
        self.witnesses.demands.push(self.circuit.at_most_one(lits.iter().copied()));
        let mut last_block = None;
        for (&atom, &lit) in atoms.iter().zip(&lits).rev() {
            let Some((block, first, rank)) = self.placement(sort, atom) else { continue };
            let taken =
                |atom| self.witnesses.taken.get(&(sort, atom)).copied().unwrap_or(Lit::FALSE);
            let (here, previous) =
                (taken(atom), if atom > first { taken(atom - 1) } else { Lit::TRUE });
            if lit != Lit::TRUE {
                self.witnesses.demands.push(self.circuit.implies(lit, previous));
            }
            self.witnesses.taken.insert((sort, atom), self.circuit.or(here, lit));
            if last_block.replace(block) != Some(block) {
                self.witnesses.ranks[block] = Some(rank.max(atom - first + 1));
            }
        }
        atoms.into_iter().map(Key::from).zip(lits).collect()
    }

    /// Whether there is a cell, with a witness for each column in which symmetry rules some out.
    fn some_tuple(&mut self, matrix: &Matrix, columns: &[SortId]) -> Lit {
        let (packing, mut cells) = (self.packing, matrix.cells().collect::<Vec<_>>());
        for (column, &sort) in columns.iter().enumerate() {
            let atom = |key: Key| Key::from(packing.atom(key, columns.len(), column));
            let mut atoms: Vec<Key> = cells.iter().map(|cell| atom(cell.0)).collect();
            atoms.sort_unstable();
            atoms.dedup();
            if atoms.iter().all(|&atom| self.is_allowed(sort, atom as Atom)) {
                continue;
            }
            let witness = self.pick(sort, &atoms);
            cells.retain_mut(|(key, lit)| {
                *lit = self.circuit.and(*lit, witness.get(atom(*key)));
                *lit != Lit::FALSE
            });
        }
        self.circuit.any(cells.into_iter().map(|cell| cell.1))
    }
}
