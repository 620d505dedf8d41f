//! Rebuilding an expression with some of its parts replaced.

use rustc_hash::FxHashMap;

use super::{Expr, Logic, VarId};

impl Logic {
    /// `root` rebuilt from the leaves up.
    ///
    /// `rule` sees each expression of the original once, with its rebuilt form, and gives what
    /// stands for it. `done` maps originals to results: seed it to replace whole subexpressions,
    /// and reuse it across roots. Rebuilt expressions keep their places in the source.
    pub fn rewrite(
        &mut self,
        root: Expr,
        done: &mut FxHashMap<Expr, Expr>,
        rule: &mut impl FnMut(&mut Logic, Expr, Expr) -> Expr,
    ) -> Expr {
        if let Some(&known) = done.get(&root) {
            return known;
        }
        let node = self.node(root).clone().map_operands(|part| self.rewrite(part, done, rule));
        let span = self.span(root);
        let rebuilt = self.at(span).make(node);
        let result = rule(self, root, rebuilt);
        done.insert(root, result);
        result
    }

    /// `root` with `term` in the place of a free variable.
    pub fn substitute(&mut self, root: Expr, var: VarId, term: Expr) -> Expr {
        let mut done = FxHashMap::from_iter([(self.var(var), term)]);
        self.substitute_within(root, var, &mut done)
    }

    fn substitute_within(
        &mut self,
        root: Expr,
        var: VarId,
        done: &mut FxHashMap<Expr, Expr>,
    ) -> Expr {
        if !self.free(root).contains(&var) {
            return root;
        }
        if let Some(&known) = done.get(&root) {
            return known;
        }
        let node = self.node(root).clone();
        let node = node.map_operands(|part| self.substitute_within(part, var, done));
        let span = self.span(root);
        let result = self.at(span).make(node);
        done.insert(root, result);
        result
    }
}
