//! Unknowns that an equation defines: `Cut = {v: V | …}` makes `Cut` a name for that term.
//!
//! The engines then have one unknown fewer, and the evaluator gives it its value in each model.

use rustc_hash::FxHashMap;

use super::Draft;
use crate::logic::{Bound, Expr, MAX_DEPTH, Node, RelId, Role, TupleSet};

/// Among more atoms than this, a term with variables or a closure may take the evaluator longer
/// than the engine needs for the whole problem.
const MAX_ATOMS_FOR_LOOPS: u32 = 300;
/// Each definition costs a pass over the problem, and generated specs can have thousands.
const MAX_DEFINITIONS: usize = 64;

impl Draft<'_> {
    /// Replaces each defined unknown by its term, and lists them in that order.
    pub(super) fn inline_definitions(&mut self) -> Vec<(RelId, Expr)> {
        let mut definitions = Vec::new();
        while definitions.len() < MAX_DEFINITIONS
            && let Some((relation, term)) =
                self.conjuncts().into_iter().find_map(|fact| self.definition(fact))
        {
            let mut done = FxHashMap::from_iter([(self.logic.relation(relation), term)]);
            let mut roots = self.roots();
            for root in &mut roots {
                *root = self.logic.rewrite(*root, &mut done, &mut |_, _, rebuilt| rebuilt);
            }
            self.set_roots(roots);
            let nothing = TupleSet::empty(self.logic.arity(term));
            self.bounds.relations[relation.index()] = Bound::exactly(nothing);
            definitions.push((relation, term));
        }
        definitions
    }

    fn definition(&self, fact: Expr) -> Option<(RelId, Expr)> {
        let Node::Equal(a, b) = *self.logic.node(fact) else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(name, term)| {
            let relation = self.unknown(name)?;
            let free = self.bounds.relations[relation.index()]
                == Bound::free(self.logic.arity(name))
                && self.logic.relations[relation.index()].role == Role::Unknown;
            (free && self.can_stand_for(name, term)).then_some((relation, term))
        })
    }

    fn can_stand_for(&self, name: Expr, term: Expr) -> bool {
        let small = self.bounds.sizes.iter().all(|&size| size <= MAX_ATOMS_FOR_LOOPS);
        let is_cheap = |&part: &Expr| match self.logic.node(part) {
            Node::Subsets(..) => false,
            Node::Closure(_) => small,
            node => part != name && (small || node.binders().is_empty()),
        };
        let deepest = self.roots().iter().map(|&root| self.logic.depth(root)).max().unwrap_or(0);
        deepest + self.logic.depth(term) <= MAX_DEPTH
            && self.logic.reachable([term]).iter().all(is_cheap)
    }
}
