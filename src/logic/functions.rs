//! Which terms are partial functions by their form.
//!
//! A *function* here relates each tuple of its other columns to at most one atom in its last. A set
//! that is a function has at most one atom, which makes its sum a choice and not an addition.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bounds, Expr, Logic, Node, RelId, VarId};

/// What has been found out about the terms of one logic.
#[derive(Default)]
pub(crate) struct Functions {
    known: FxHashMap<Expr, bool>,
    /// The variables that range over subsets, among the nodes that have been `scanned`.
    sets: FxHashSet<VarId>,
    scanned: usize,
}

/// Whether the weights ascend, so that no two atoms have the same.
fn is_injective(weights: &[Option<i64>]) -> bool {
    weights.iter().flatten().is_sorted_by(|a, b| a < b)
}

impl Functions {
    /// Whether the term is a function in every model. Beside the relations that are declared to be,
    /// those that pass `is_function` count.
    pub fn has(
        &mut self,
        (logic, bounds): (&Logic, &Bounds),
        term: Expr,
        is_function: &dyn Fn(RelId) -> bool,
    ) -> bool {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        for index in std::mem::replace(&mut self.scanned, logic.len())..logic.len() {
            if let Node::Subsets(_, binder, _) = logic.node(Expr(index as u32)) {
                self.sets.insert(binder.var);
            }
        }
        let is_atom = matches!(logic.node(term), Node::Var(var) if !self.sets.contains(var));
        let mut has = |part| self.has((logic, bounds), part, is_function);
        let known = match *logic.node(term) {
            Node::Relation(id) => logic.relations[id.index()].is_function || is_function(id),
            Node::Empty(_) | Node::Iden(_) => true,
            Node::Join(a, b, 1) => logic.arity(b) > 1 && has(a) && has(b),
            Node::Intersection(a, b) => has(a) || has(b),
            Node::Difference(a, _) | Node::Restrict(a, ..) | Node::Product(_, a) => has(a),
            Node::IfThenElse(_, a, b) => has(a) && has(b),
            Node::AtomsOf(table, ..) => is_injective(&bounds.weights[table.index()]),
            _ => is_atom,
        };
        self.known.insert(term, known);
        known
    }
}
