//! The values of terms.

use rustc_hash::FxHashSet;

use super::Evaluator;
use super::rows::Rows;
use crate::budget::Stop;
use crate::logic::{Atom, Binder, Expr, Node, TupleSet};

/// An operator on two relations, if both are small enough to be rows.
fn on_rows(
    a: &TupleSet,
    b: &TupleSet,
    operator: impl Fn(&Rows, &Rows) -> Rows,
) -> Option<TupleSet> {
    (a.arity() == b.arity()).then(|| Some(operator(&Rows::of(a)?, &Rows::of(b)?).tuples()))?
}

impl Evaluator<'_> {
    pub(super) fn compute_term(&mut self, term: Expr) -> Result<TupleSet, Stop> {
        let size = |sort: &crate::logic::SortId| self.bounds.sizes[sort.index()];
        Ok(match self.logic.node(term) {
            Node::Relation(relation) => self.model.value(*relation).clone(),
            Node::Var(var) => self.variables[var.index()].clone().expect("the variable is bound").1,
            Node::Empty(columns) => TupleSet::empty(columns.len()),
            Node::Univ(sort) => TupleSet::of_atoms(0..size(sort)),
            Node::Iden(sort) => {
                TupleSet::from_flat(2, (0..size(sort)).flat_map(|a| [a, a]).collect())
            }
            &Node::Union(a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                on_rows(&a, &b, Rows::union).unwrap_or_else(|| a.union(&b))
            }
            &Node::Intersection(a, b) if self.is_implicit(b) => self.select(a, b, true)?,
            &Node::Intersection(a, b) if self.is_implicit(a) => self.select(b, a, true)?,
            &Node::Intersection(a, b) => self.term(a)?.intersection(&self.term(b)?),
            &Node::Difference(a, b) => self.select(a, b, false)?,
            &Node::Product(a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                let tuples = (a.len() as u64).saturating_mul(b.len() as u64);
                self.spend(tuples)?;
                self.budget.reserve(tuples.saturating_mul(8 * (a.arity() + b.arity()) as u64))?;
                a.product(&b)
            }
            &Node::Join(a, b, matched) => self.join(a, b, matched.into())?,
            Node::Permute(a, order) => self.term(*a)?.project(order),
            &Node::Restrict(a, column, set) => {
                let set = self.term(set)?;
                self.term(a)?.filter(|tuple| set.contains(&[tuple[column as usize]]))
            }
            &Node::Closure(a) => self.closure(a)?,
            Node::Comprehension(binders, body) => {
                let mut members = Vec::new();
                self.comprehend(binders, *body, &mut Vec::new(), &mut members)?;
                TupleSet::from_sorted(binders.len(), &members)
            }
            &Node::AtomsOf(table, _, integer) => {
                let value = self.integer(integer)?;
                let weights = (0..).zip(&self.bounds.weights[table.index()]);
                let equal = weights.filter(|(_, weight)| weight.map(i128::from) == Some(value));
                TupleSet::of_atoms(equal.map(|(atom, _)| atom))
            }
            &Node::IfThenElse(condition, a, b) => {
                let chosen = if self.formula(condition)? { a } else { b };
                self.term(chosen)?
            }
            other => unreachable!("{other:?} is no term"),
        })
    }

    /// Whether the term is far cheaper to ask about a tuple than to write out.
    pub(super) fn is_implicit(&self, term: Expr) -> bool {
        match *self.logic.node(term) {
            Node::Univ(_) | Node::Iden(_) | Node::Product(..) => true,
            Node::Difference(whole, _) => self.is_implicit(whole),
            _ => false,
        }
    }

    pub(super) fn contains(&mut self, term: Expr, tuple: &[Atom]) -> Result<bool, Stop> {
        Ok(match *self.logic.node(term) {
            Node::Univ(_) => true,
            Node::Iden(_) => tuple[0] == tuple[1],
            Node::Product(a, b) => {
                let (left, right) = tuple.split_at(self.logic.arity(a));
                self.contains(a, left)? && self.contains(b, right)?
            }
            Node::Difference(a, b) if self.is_implicit(a) => {
                self.contains(a, tuple)? && !self.term(b)?.contains(tuple)
            }
            _ => self.term(term)?.contains(tuple),
        })
    }

    /// The tuples of `term` that are `inside` the other term, or outside it.
    fn select(&mut self, term: Expr, other: Expr, inside: bool) -> Result<TupleSet, Stop> {
        let (tuples, mut kept) = (self.term(term)?, Vec::new());
        self.spend(tuples.len() as u64)?;
        for tuple in tuples.iter() {
            if self.contains(other, tuple)? == inside {
                kept.extend_from_slice(tuple);
            }
        }
        Ok(TupleSet::from_sorted(tuples.arity(), &kept))
    }

    fn join(&mut self, a: Expr, b: Expr, matched: usize) -> Result<TupleSet, Stop> {
        let (left, right) = (self.term(a)?, self.term(b)?);
        if matched == 1
            && let Some(joined) = on_rows(&left, &right, Rows::compose)
        {
            return self.spend((left.len() + right.len()) as u64).map(|()| joined);
        }
        let (kept, mut atoms) = (left.arity() - matched, Vec::new());
        if left.len() > 16 * (right.len() + 4) && self.logic.free(a).is_empty() {
            let left = self.rotate(a, matched)?;
            for tuple in right.iter() {
                let partners = left.starting_with(&tuple[..matched]);
                self.spend(1 + partners.len() as u64)?;
                for partner in partners {
                    atoms.extend(left.tuple(partner)[matched..].iter().chain(&tuple[matched..]));
                }
            }
        } else {
            for tuple in left.iter() {
                let partners = right.starting_with(&tuple[kept..]);
                self.spend(1 + partners.len() as u64)?;
                for partner in partners {
                    atoms.extend(tuple[..kept].iter().chain(&right.tuple(partner)[matched..]));
                }
            }
        }
        Ok(TupleSet::from_flat(kept + right.arity() - matched, atoms))
    }

    /// The term with its last `moved` columns in front.
    pub(super) fn rotate(&mut self, term: Expr, moved: usize) -> Result<TupleSet, Stop> {
        if let Some(known) = self.rotated.get(&(term, moved)) {
            return Ok(known.clone());
        }
        let mut order: Vec<u8> = (0..self.logic.arity(term) as u8).collect();
        order.rotate_right(moved);
        let rotated = self.term(term)?.project(&order);
        if self.logic.free(term).is_empty() {
            self.rotated.insert((term, moved), rotated.clone());
        }
        Ok(rotated)
    }

    fn closure(&mut self, term: Expr) -> Result<TupleSet, Stop> {
        let steps = self.term(term)?;
        if let Some(rows) = Rows::of(&steps) {
            return Ok(rows.closure().tuples());
        }
        let half = steps.arity() / 2;
        let mut sources: Vec<&[Atom]> = steps.iter().map(|step| &step[..half]).collect();
        sources.dedup();
        let (mut atoms, mut reached) = (Vec::new(), FxHashSet::default());
        for source in sources {
            reached.clear();
            let mut pending = vec![source];
            while let Some(from) = pending.pop() {
                let onward = steps.starting_with(from);
                self.spend(1 + onward.len() as u64)?;
                for to in onward.map(|step| &steps.tuple(step)[half..]) {
                    if reached.insert(to) {
                        pending.push(to);
                        atoms.extend(source.iter().chain(to));
                    }
                }
            }
        }
        Ok(TupleSet::from_flat(steps.arity(), atoms))
    }

    fn comprehend(
        &mut self,
        binders: &[Binder],
        body: Expr,
        chosen: &mut Vec<Atom>,
        members: &mut Vec<Atom>,
    ) -> Result<(), Stop> {
        let Some((binder, rest)) = binders.split_first() else {
            if self.formula(body)? {
                members.extend_from_slice(chosen);
            }
            return self.spend(1);
        };
        for atom in self.term(binder.domain)?.iter() {
            self.assign(binder.var, TupleSet::from_sorted(1, atom));
            chosen.push(atom[0]);
            self.comprehend(rest, body, chosen, members)?;
            chosen.pop();
        }
        Ok(())
    }
}
