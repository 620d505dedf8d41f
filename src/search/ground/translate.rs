//! A gate for each tuple of a term, and one for a formula.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::gates::{Gate, Gates};
use crate::budget::Budget;
use crate::logic::{Binder, Bounds, Expr, Logic, Node, Quantifier, RelId, VarId};
use crate::search::interval::{Interval, Unknown, index_of};

/// A gate for each tuple, by its index.
type Matrix = Rc<[Gate]>;

/// Translates one formula. Each method gives `None` once that has become too much work.
pub(super) struct Translator<'a> {
    pub logic: &'a Logic,
    pub bounds: &'a Bounds,
    pub unknowns: &'a [Unknown],
    pub interval: &'a Interval,
    /// The relations in which each row has exactly one cell.
    pub functions: &'a [RelId],
    pub budget: &'a Budget,
    pub gates: Gates,
    pub work_left: usize,
    pub atoms: FxHashMap<VarId, usize>,
    /// The last translation of each expression, with the atoms of its free variables.
    pub known: FxHashMap<Expr, (Vec<usize>, Matrix)>,
}

impl Translator<'_> {
    pub fn formula(&mut self, formula: Expr) -> Option<Gate> {
        self.matrix(formula).map(|matrix| matrix[0])
    }

    fn matrix(&mut self, expr: Expr) -> Option<Matrix> {
        let atoms = self.logic.free(expr).iter().map(|var| self.atoms[var]);
        if let Some((_, matrix)) =
            self.known.get(&expr).filter(|(then, _)| atoms.clone().eq(then.iter().copied()))
        {
            return Some(matrix.clone());
        }
        let atoms = atoms.collect();
        self.spend(self.size(expr).saturating_add(8))?;
        let matrix: Matrix = if self.logic.arity(expr) == 0 {
            Rc::new([self.translate_formula(expr)?])
        } else {
            self.translate_term(expr)?
        };
        self.known.insert(expr, (atoms, matrix.clone()));
        Some(matrix)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        self.budget.poll().ok()
    }

    fn size(&self, term: Expr) -> usize {
        self.bounds.cells(self.logic.columns(term)) as usize
    }

    /// Whether each row of the term has exactly one tuple in every model.
    fn is_function(&self, term: Expr) -> bool {
        /// Deeper terms are not worth the look.
        const DEPTH: u32 = 16;
        match *self.logic.node(term) {
            Node::Var(_) => true,
            Node::Relation(relation) => self.functions.contains(&relation),
            Node::Join(a, b, 1) if self.logic.depth(term) < DEPTH => {
                self.logic.arity(b) > 1 && self.is_function(a) && self.is_function(b)
            }
            _ => false,
        }
    }

    fn pairwise(
        &mut self,
        a: Expr,
        b: Expr,
        combine: impl Fn(&mut Gates, Gate, Gate) -> Gate,
    ) -> Option<Matrix> {
        let (a, b) = (self.matrix(a)?, self.matrix(b)?);
        Some(a.iter().zip(b.iter()).map(|(&a, &b)| combine(&mut self.gates, a, b)).collect())
    }

    fn translate_term(&mut self, term: Expr) -> Option<Matrix> {
        let size = self.size(term);
        let constant = |member: &dyn Fn(usize) -> bool| {
            (0..size).map(|index| if member(index) { Gate::TRUE } else { Gate::FALSE }).collect()
        };
        Some(match *self.logic.node(term) {
            Node::Relation(relation) => self.relation(relation, size),
            Node::Var(var) => constant(&|atom| atom == self.atoms[&var]),
            Node::Empty(_) => constant(&|_| false),
            Node::Univ(_) => constant(&|_| true),
            Node::Iden(_) => constant(&|index| index % (size.isqrt() + 1) == 0),
            Node::Union(a, b) => self.pairwise(a, b, |gates, a, b| gates.or([a, b]))?,
            Node::Intersection(a, b) => self.pairwise(a, b, |gates, a, b| gates.and([a, b]))?,
            Node::Difference(a, b) => self.pairwise(a, b, |gates, a, b| gates.and([a, !b]))?,
            Node::Product(a, b) => {
                let (a, b) = (self.matrix(a)?, self.matrix(b)?);
                (0..size)
                    .map(|index| self.gates.and([a[index / b.len()], b[index % b.len()]]))
                    .collect()
            }
            Node::Join(a, b, matched) => {
                let middle = self.bounds.cells(&self.logic.columns(b)[..matched.into()]) as usize;
                let (left, right) = (self.matrix(a)?, self.matrix(b)?);
                self.join(&left, &right, middle, size, matched == 1 && self.is_function(a))?.into()
            }
            Node::Permute(a, ref order) => {
                let (source, mut target) = (self.matrix(a)?, vec![Gate::FALSE; size]);
                let dimensions = self.bounds.dimensions(self.logic.columns(a));
                let ours = self.bounds.dimensions(self.logic.columns(term));
                for (tuple, &gate) in
                    crate::logic::TupleSet::full(&dimensions).iter().zip(source.iter())
                {
                    let moved: smallvec::SmallVec<[u32; 8]> =
                        order.iter().map(|&from| tuple[from as usize]).collect();
                    target[index_of(&ours, &moved)] = gate;
                }
                target.into()
            }
            // Paths of one and two steps are spelt out: that much is worth knowing early.
            Node::Closure(a) => {
                let one = self.matrix(a)?;
                let two = self.join(&one, &one, size.isqrt(), size, false)?;
                one.iter()
                    .zip(two)
                    .map(|(&one, two)| self.gates.or([one, two, Gate::OPAQUE]))
                    .collect()
            }
            Node::Comprehension(ref binders, body) => {
                let mut members = Vec::with_capacity(size);
                self.comprehend(binders, body, Gate::TRUE, &mut members)?;
                members.into()
            }
            _ => vec![Gate::OPAQUE; size].into(),
        })
    }

    fn relation(&mut self, relation: RelId, size: usize) -> Matrix {
        let Some(unknown) = self.unknowns.iter().find(|unknown| unknown.relation == relation)
        else {
            let dimensions =
                self.bounds.dimensions(&self.logic.relations[relation.index()].columns);
            let mut gates = vec![Gate::FALSE; size];
            self.bounds.relations[relation.index()]
                .lower
                .iter()
                .for_each(|tuple| gates[index_of(&dimensions, tuple)] = Gate::TRUE);
            return gates.into();
        };
        let gate = |cell| match self.interval.value(cell) {
            Some(value) => [Gate::FALSE, Gate::TRUE][usize::from(value)],
            None => self.gates.cell(cell),
        };
        (0..size).map(|index| unknown.cell_at(index)).map(gate).collect()
    }

    /// Where the left has one tuple in each row, "some partner is on the right" can also be read
    /// as "every partner is", and that reading gives few clauses where the other gives many.
    fn join(
        &mut self,
        left: &[Gate],
        right: &[Gate],
        middle: usize,
        size: usize,
        functional: bool,
    ) -> Option<Vec<Gate>> {
        if middle == 0 || size == 0 {
            return Some(vec![Gate::FALSE; size]);
        }
        let (targets, mut joined) = (right.len() / middle, Vec::with_capacity(size));
        for row in left.chunks_exact(middle) {
            let partners: Vec<usize> = (0..middle).filter(|&j| row[j] != Gate::FALSE).collect();
            self.spend(middle + partners.len() * targets)?;
            for k in 0..targets {
                let mut some_way = |to_member: bool| {
                    let step = |j: usize| {
                        if to_member { right[j * targets + k] } else { !right[j * targets + k] }
                    };
                    let ways: smallvec::SmallVec<[Gate; 16]> =
                        partners.iter().map(|&j| self.gates.and([row[j], step(j)])).collect();
                    self.gates.or(ways)
                };
                let some = some_way(true);
                let every = if functional { !some_way(false) } else { some };
                joined.push(self.gates.either(every, some));
            }
        }
        Some(joined)
    }

    fn comprehend(
        &mut self,
        binders: &[Binder],
        body: Expr,
        within: Gate,
        members: &mut Vec<Gate>,
    ) -> Option<()> {
        let Some((binder, rest)) = binders.split_first() else {
            let body = if within == Gate::FALSE { within } else { self.formula(body)? };
            members.push(self.gates.and([within, body]));
            return Some(());
        };
        for (atom, &member) in self.matrix(binder.domain)?.iter().enumerate() {
            self.atoms.insert(binder.var, atom);
            let within = self.gates.and([within, member]);
            self.comprehend(rest, body, within, members)?;
        }
        Some(())
    }

    fn translate_formula(&mut self, formula: Expr) -> Option<Gate> {
        let same = |gates: &mut Gates, a: Gate, b: Gate| {
            let (forward, back) = (gates.or([!a, b]), gates.or([a, !b]));
            gates.and([forward, back])
        };
        let conjuncts: Matrix = match *self.logic.node(formula) {
            Node::Constant(truth) => return Some(if truth { Gate::TRUE } else { Gate::FALSE }),
            Node::Not(a) => return Some(!self.formula(a)?),
            Node::And(ref parts) => {
                parts.iter().map(|&part| self.formula(part)).collect::<Option<_>>()?
            }
            Node::Or(ref parts) => {
                let parts: Vec<Gate> =
                    parts.iter().map(|&part| self.formula(part)).collect::<Option<_>>()?;
                return Some(self.gates.or(parts));
            }
            Node::Iff(a, b) | Node::Equal(a, b) => self.pairwise(a, b, same)?,
            Node::Subset(a, b) => self.pairwise(a, b, |gates, a, b| gates.or([!a, b]))?,
            Node::Some(a) => Rc::new([self.some(a)?]),
            Node::Lone(a) => Rc::new([self.lone(a)?]),
            Node::One(a) => Rc::new([self.some(a)?, self.lone(a)?]),
            Node::Atoms(quantifier, binder, body) => {
                let signed = |gate: Gate| if quantifier == Quantifier::All { gate } else { !gate };
                let mut instances = Vec::new();
                for (atom, &member) in self
                    .matrix(binder.domain)?
                    .iter()
                    .enumerate()
                    .filter(|(_, member)| **member != Gate::FALSE)
                {
                    self.atoms.insert(binder.var, atom);
                    let body = signed(self.formula(body)?);
                    instances.push(self.gates.or([!member, body]));
                }
                return Some(signed(self.gates.and(instances)));
            }
            _ => return Some(Gate::OPAQUE),
        };
        Some(self.gates.and(conjuncts.iter().copied()))
    }

    fn some(&mut self, term: Expr) -> Option<Gate> {
        let members = self.matrix(term)?;
        Some(self.gates.or(members.iter().copied()))
    }

    fn lone(&mut self, term: Expr) -> Option<Gate> {
        let members: Vec<Gate> =
            self.matrix(term)?.iter().copied().filter(|&gate| gate != Gate::FALSE).collect();
        self.spend(members.len().saturating_mul(members.len()))?;
        let pairs =
            (0..members.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let apart: Vec<Gate> = pairs
            .map(|(first, second)| self.gates.or([!members[first], !members[second]]))
            .collect();
        Some(self.gates.and(apart))
    }
}
