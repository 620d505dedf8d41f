//! An estimate of what each constraint costs: the size of its ground circuit.
//!
//! Each term is given the number of tuples that it may have, as if those of its operands were spread
//! evenly. It costs the products that make them, once for each value of its free variables. That is
//! about the number of gates of a translation to SAT, and it ranks the constraints for the other
//! engines too.

use super::{Expr, Node, Problem};

/// A quantifier over subsets is charged for at most this many bits' worth of them, since refinement
/// tries only a few.
const MAX_SUBSET_BITS: f64 = 10.0;

impl Problem {
    /// The cost of each of the expressions. What two of them share is charged to the first.
    pub fn costs(&self, roots: &[Expr]) -> Vec<f64> {
        let mut estimate = Estimate {
            problem: self,
            tuples: vec![None; self.logic.len()],
            variables: vec![(1.0, 1.0); self.logic.variables.len()],
            total: 0.0,
        };
        let cost = |&root: &Expr| {
            estimate.visit(root);
            std::mem::take(&mut estimate.total)
        };
        roots.iter().map(cost).collect()
    }
}

struct Estimate<'a> {
    problem: &'a Problem,
    /// The tuples of each expression that has been charged.
    tuples: Vec<Option<f64>>,
    /// The number of values of each variable, and the tuples of one value.
    variables: Vec<(f64, f64)>,
    total: f64,
}

impl Estimate<'_> {
    /// Charges the expression, and gives its tuples; 1 for a formula or an integer.
    fn visit(&mut self, expr: Expr) -> f64 {
        if let Some(tuples) = self.tuples[expr.index()] {
            return tuples;
        }
        let Problem { logic, bounds, .. } = self.problem;
        let node = logic.node(expr);
        for binder in node.binders() {
            let size = self.visit(binder.domain);
            self.variables[binder.var.index()] = match node {
                Node::Subsets(..) => (size.min(MAX_SUBSET_BITS).exp2(), size),
                _ => (size, 1.0),
            };
        }
        let sizes: Vec<f64> = node.operands().into_iter().map(|each| self.visit(each)).collect();
        let (all, sum) = (bounds.cells(logic.columns(expr)) as f64, sizes.iter().sum::<f64>());
        let (tuples, work) = match *node {
            Node::Relation(id) => {
                let upper = bounds.relations[id.index()].upper.as_ref();
                (upper.map_or(all, |upper| upper.len() as f64), 0.0)
            }
            Node::Var(var) => (self.variables[var.index()].1, 0.0),
            Node::Empty(_) => (0.0, 0.0),
            Node::Univ(sort) | Node::Iden(sort) => (bounds.sizes[sort.index()].into(), 0.0),
            Node::Intersection(..) => (sizes[0].min(sizes[1]), sizes[0].min(sizes[1])),
            Node::Subset(..) => (1.0, sizes[0]),
            Node::Difference(..) | Node::Restrict(..) | Node::Permute(..) => (sizes[0], sizes[0]),
            Node::Product(..) => (sizes[0] * sizes[1], sizes[0] * sizes[1]),
            Node::Join(_, right, matched) => {
                let middle = bounds.cells(&logic.columns(right)[..matched.into()]).max(1) as f64;
                (sizes[0] * sizes[1] / middle, sizes[0] * sizes[1] / middle)
            }
            Node::Closure(_) => (all, all * sizes[0].min(all.sqrt())),
            Node::Comprehension(..) => (sizes.iter().product(), sizes.iter().product()),
            Node::AtomsOf(..) => (all, all),
            _ => (sum, sum),
        };
        let values = logic.free(expr).iter().map(|var| self.variables[var.index()].0);
        self.total += work * values.product::<f64>();
        *self.tuples[expr.index()].insert(tuples.min(all))
    }
}
