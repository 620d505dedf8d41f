//! Bounds from facts: a relation that the constraints fix, outright or up to renaming, is a constant.
//!
//! `e = a->b + b->c` fixes `e`. `#Run = 1` fixes `Run` up to renaming if its atoms are
//! interchangeable, so it is given the first of them, and their block is split there. What is
//! declared over such a relation then loses the tuples that it can no longer have. The facts stay
//! among the constraints.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::Draft;
use crate::budget::Stop;
use crate::logic::{Block, Bound, Comparison, Evaluator, Expr, Model, Node, RelId, TupleSet};

/// The most steps of the evaluator for one fact; a term that needs more would be dear to keep.
const STEPS: u64 = 1 << 22;
/// Each round follows one more link in a chain of facts that are written in the wrong order.
const ROUNDS: usize = 4;

impl Draft<'_> {
    /// Narrows the bounds, and gives the number of labelled models that each one left stands for.
    pub(super) fn fix_relations(&mut self) -> Result<BigUint, Stop> {
        let conjuncts = self.conjuncts();
        let (mut multiplicity, mut narrowed) = (BigUint::from(1u8), FxHashSet::default());
        for _ in 0..ROUNDS {
            let before = narrowed.len();
            for &fact in &conjuncts {
                self.budget.poll()?;
                let changed = match self.size_of(fact) {
                    Some((relation, size)) => self.place(relation, size).map(|ways| {
                        multiplicity *= ways;
                        relation
                    }),
                    None => self.apply(fact, &narrowed),
                };
                narrowed.extend(changed);
            }
            if narrowed.len() == before {
                break;
            }
        }
        Ok(multiplicity)
    }

    /// The unknown whose number of tuples the fact gives.
    fn size_of(&self, fact: Expr) -> Option<(RelId, usize)> {
        let logic = &self.logic;
        let (term, size) = match *logic.node(fact) {
            Node::One(term) => (term, 1),
            Node::Not(inner) if let Node::Some(term) = *logic.node(inner) => (term, 0),
            Node::Compare(Comparison::Equal, a, b) => match (logic.node(a), logic.node(b)) {
                (&Node::Count(term), &Node::Literal(size))
                | (&Node::Literal(size), &Node::Count(term)) => (term, size.try_into().ok()?),
                _ => return None,
            },
            _ => return None,
        };
        Some((self.unknown(term)?, size))
    }

    /// Fixes a relation of this size if all its values are isomorphic, and gives their number.
    fn place(&mut self, relation: RelId, size: usize) -> Option<BigUint> {
        let bound = &self.bounds.relations[relation.index()];
        let (lower, missing) = (bound.lower.clone(), size.checked_sub(bound.lower.len())?);
        let whole = bound.upper.clone().filter(|upper| upper.len() == size);
        if let Some(value) = (missing == 0).then(|| lower.clone()).or(whole) {
            self.bounds.relations[relation.index()] = Bound::exactly(value);
            return Some(1u8.into());
        }
        let &[sort] = &self.logic.relations[relation.index()].columns[..] else { return None };
        let open = self.bounds.upper(&self.logic, relation).difference(&lower);
        let is_open = |block: &Block| {
            block.sort == sort && block.atoms.clone().eq(open.flat().iter().copied())
        };
        let at = self.bounds.blocks.iter().position(is_open).filter(|_| missing <= open.len())?;
        let atoms = self.bounds.blocks[at].atoms.clone();
        let (chosen, rest) =
            (atoms.start..atoms.start + missing as u32, atoms.start + missing as u32..atoms.end);
        let value = lower.union(&TupleSet::of_atoms(chosen.clone()));
        self.bounds.relations[relation.index()] = Bound::exactly(value);
        let parts = [chosen, rest].into_iter().filter(|atoms| atoms.len() > 1);
        self.bounds.blocks.splice(at..=at, parts.map(|atoms| Block { sort, atoms }));
        let binomial = |ways: BigUint, taken: usize| ways * (open.len() - taken) / (taken + 1);
        Some((0..missing).fold(1u8.into(), binomial))
    }

    /// Applies an equation with a known term, or an inclusion in a term over `narrowed` relations.
    fn apply(&mut self, fact: Expr, narrowed: &FxHashSet<RelId>) -> Option<RelId> {
        match *self.logic.node(fact) {
            Node::Equal(a, b) => [(a, b), (b, a)].into_iter().find_map(|(unknown, term)| {
                let relation = self.unknown(unknown)?;
                let read = self.relations_in(term)?;
                let known = |id: &RelId| self.bounds.relations[id.index()].constant().is_some();
                let value = read.iter().all(known).then(|| self.greatest(term))??;
                let bound = &mut self.bounds.relations[relation.index()];
                let fits = bound.upper.as_ref().is_none_or(|upper| value.is_subset(upper));
                (fits && bound.lower.is_subset(&value)).then(|| *bound = Bound::exactly(value))?;
                Some(relation)
            }),
            Node::Subset(part, whole) if !narrowed.is_empty() => {
                // Alloy bounds a field by what its first column may hold.
                let (unknown, columns) = match *self.logic.node(part) {
                    Node::Relation(_) => (part, self.logic.arity(part)),
                    _ => (self.projected(part)?, self.logic.arity(part)),
                };
                let relation = self.unknown(unknown)?;
                self.relations_in(whole)?.iter().any(|id| narrowed.contains(id)).then_some(())?;
                let allowed = self.greatest(whole)?;
                let bound = &mut self.bounds.relations[relation.index()];
                let old = bound.upper.as_ref()?;
                let upper = old.filter(|tuple| allowed.contains(&tuple[..columns]));
                (upper.len() < old.len() && bound.lower.is_subset(&upper)).then_some(())?;
                bound.upper = Some(upper);
                Some(relation)
            }
            _ => None,
        }
    }

    /// The term whose first columns this one is.
    fn projected(&self, mut term: Expr) -> Option<Expr> {
        while let Node::Join(rest, last, matched) = *self.logic.node(term) {
            (self.logic.is_full(last) && self.logic.arity(last) == usize::from(matched))
                .then_some(())?;
            term = rest;
        }
        Some(term)
    }

    /// The relations of a term that grows with each of its unknowns, all of which have an upper
    /// bound.
    fn relations_in(&self, term: Expr) -> Option<Vec<RelId>> {
        let mut relations = Vec::new();
        let mut subtracts = false;
        for part in self.logic.reachable([term]) {
            match *self.logic.node(part) {
                _ if self.follows(part) => return None,
                Node::Relation(id) => relations.push(id),
                Node::Difference(..) => subtracts = true,
                Node::Empty(_) | Node::Univ(_) | Node::Iden(_) | Node::Closure(_) => {}
                Node::Union(..) | Node::Intersection(..) | Node::Product(..) => {}
                Node::Join(..) | Node::Permute(..) | Node::Restrict(..) => {}
                _ => return None,
            }
        }
        let usable = |id: &RelId| {
            let bound = &self.bounds.relations[id.index()];
            if subtracts { bound.constant().is_some() } else { bound.upper.is_some() }
        };
        relations.iter().all(usable).then_some(relations)
    }

    /// The value of such a term when each unknown is at its upper bound.
    fn greatest(&self, term: Expr) -> Option<TupleSet> {
        let top = |bound: &Bound| bound.upper.as_ref().unwrap_or(&bound.lower).clone();
        let model = Model::new(self.bounds.relations.iter().map(top).collect());
        Evaluator::new(&self.logic, &self.bounds, &model, self.budget)
            .limited(STEPS)
            .term(term)
            .ok()
    }
}
