//! `connected` and `forest` in terms of closure, for engines that have no way of their own.

use rustc_hash::FxHashMap;

use super::{Expr, Logic, Node, Quantifier};

impl Logic {
    /// An equivalent of `root` without [`Node::Connected`] and [`Node::Forest`].
    pub fn expand_graph_predicates(&mut self, root: Expr) -> Expr {
        self.rewrite(root, &mut FxHashMap::default(), &mut |logic, _, expr| match *logic.node(expr)
        {
            Node::Connected { inc, vertices, edges } => {
                logic.expand_connected(inc, vertices, edges)
            }
            Node::Forest { inc, vertices, edges } => logic.expand_forest(inc, vertices, edges),
            _ => expr,
        })
    }

    /// The edges that have no end outside `vertices`.
    fn edges_within(&mut self, inc: Expr, vertices: Expr, edges: Expr) -> Expr {
        let outside = self.complement(vertices);
        let leaving = self.join(outside, inc);
        self.make(Node::Difference(edges, leaving))
    }

    /// The pairs of vertices that a non-empty path along `edges` joins.
    fn linked(&mut self, inc: Expr, edges: Expr) -> Expr {
        let touches = self.make(Node::Restrict(inc, 1, edges));
        let ends = self.converse(inc, 1);
        let step = self.join(touches, ends);
        self.make(Node::Closure(step))
    }

    /// The pairs of different members of a set.
    fn distinct_pairs(&mut self, set: Expr) -> Expr {
        let pairs = self.make(Node::Product(set, set));
        let same = self.make(Node::Iden(self.columns(set)[0]));
        self.make(Node::Difference(pairs, same))
    }

    fn expand_connected(&mut self, inc: Expr, vertices: Expr, edges: Expr) -> Expr {
        let within = self.edges_within(inc, vertices, edges);
        let (pairs, linked) = (self.distinct_pairs(vertices), self.linked(inc, within));
        self.make(Node::Subset(pairs, linked))
    }

    /// No edge is a loop, and the other edges link no two of its ends.
    fn expand_forest(&mut self, inc: Expr, vertices: Expr, edges: Expr) -> Expr {
        let within = self.edges_within(inc, vertices, edges);
        let (binder, edge) = self.bind("e", within);
        let ends = self.join(inc, edge);
        let others = self.make(Node::Difference(within, edge));
        let (pairs, linked) = (self.distinct_pairs(ends), self.linked(inc, others));
        let bypassed = self.make(Node::Intersection(pairs, linked));
        let faults = [self.make(Node::One(ends)), self.make(Node::Some(bypassed))];
        let on_cycle = self.or(faults);
        let body = self.not(on_cycle);
        self.make(Node::Atoms(Quantifier::All, binder, body))
    }
}
