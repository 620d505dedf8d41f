//! Random algebras: operations, constants and a relation, with laws about them.

use fastrand::Rng;

use super::Generator;
use crate::logic::{
    Block, Bound, Bounds, Expr, Logic, Node, Problem, Quantifier, Role, SortId, TupleSet,
};

/// A small problem with at least one function, total or partial, and at most a few thousand models.
pub(crate) fn algebra(seed: u64) -> Problem {
    let mut random = Rng::with_seed(seed);
    let mut logic = Logic::default();
    let sorts = [logic.add_sort("A"), logic.add_sort("B")];
    // Each shape is a size, and the number of columns of each operation.
    let shapes: [(u32, &[usize]); 7] = [
        (2, &[3, 2, 1]),
        (2, &[3, 3]),
        (3, &[2, 2]),
        (3, &[2, 1, 1]),
        (4, &[2, 1]),
        (3, &[3]),
        (2, &[4]),
    ];
    let (size, operations) = shapes[random.usize(..shapes.len())];
    let mut bounds = Bounds::free(&logic, vec![size, random.u32(1..3)]);
    let fixed = u32::from(random.u8(..4) == 0);
    bounds.blocks[0] = Block { sort: sorts[0], atoms: fixed..size };
    bounds.weights = vec![vec![Some(1); size as usize], vec![None; 2]];
    logic.add_relation("first", &sorts[..1], Role::Unknown);
    bounds.relations.push(Bound::exactly(TupleSet::of_atoms(0..fixed)));
    let mut declare = |columns: &[SortId]| {
        bounds.relations.push(Bound::free(columns.len()));
        let relation = logic.add_relation("f", columns, Role::Unknown);
        logic.relation(relation)
    };
    let mut terms: Vec<Expr> =
        operations.iter().map(|&columns| declare(&vec![sorts[0]; columns])).collect();
    let mut functions = terms.clone();
    if operations != [3] {
        match random.u8(..4) {
            0 => terms.push(declare(&sorts[..1])),
            1 => functions.push(declare(&sorts)),
            _ => {}
        }
    }
    let leaves = logic.relation_ids().map(|id| logic.relation(id)).collect();
    let mut generator = Generator { random, logic, bounds, leaves };
    let total = operations == [3] || generator.random.u8(..4) > 0;
    let mut constraints: Vec<Expr> =
        functions.iter().map(|&function| generator.is_function(function, total)).collect();
    for _ in 0..generator.random.usize(1..3) {
        constraints.push(match generator.random.u8(..5) {
            0 => generator.formula(3),
            _ => generator.law(&terms[..operations.len()], &mut Vec::new()),
        });
    }
    Problem { logic: generator.logic.into(), bounds: generator.bounds, constraints }
}

impl Generator {
    /// Each row has one tuple, or unless `total`, at most one.
    fn is_function(&mut self, relation: Expr, total: bool) -> Expr {
        let [sort, _, ..] = *self.logic.columns(relation) else {
            return self.logic.make(if total { Node::One(relation) } else { Node::Lone(relation) });
        };
        let all = self.logic.full(&[sort]);
        let (binder, atom) = self.logic.bind("x", all);
        let row = self.logic.join(atom, relation);
        let body = self.is_function(row, total);
        self.logic.make(Node::Atoms(Quantifier::All, binder, body))
    }

    /// Quantifiers over equations, inequations and their connectives.
    fn law(&mut self, operations: &[Expr], atoms: &mut Vec<Expr>) -> Expr {
        let node = match self.random.u8(..10) {
            choice if atoms.is_empty() || atoms.len() < 3 && choice < 5 => {
                let all = self.random.u8(..4) > 0;
                let (binder, body) = self.within(&[SortId(0)], |inner| {
                    atoms.extend(inner.leaves.last());
                    inner.law(operations, atoms)
                });
                atoms.pop();
                Node::Atoms(if all { Quantifier::All } else { Quantifier::Some }, binder, body)
            }
            0 | 5 => {
                let premise = self.equation(operations, atoms);
                Node::Or([self.logic.not(premise), self.law(operations, atoms)].into())
            }
            1 => Node::And([self.equation(operations, atoms), self.law(operations, atoms)].into()),
            2 if self.random.bool() => {
                Node::Iff(self.equation(operations, atoms), self.equation(operations, atoms))
            }
            6 => Node::Not(self.equation(operations, atoms)),
            7 => Node::Subset(self.value(operations, atoms, 2), self.term(&[SortId(0)], 1)),
            _ => return self.equation(operations, atoms),
        };
        self.logic.make(node)
    }

    fn equation(&mut self, operations: &[Expr], atoms: &[Expr]) -> Expr {
        let node = Node::Equal(self.value(operations, atoms, 2), self.value(operations, atoms, 1));
        self.logic.make(node)
    }

    fn value(&mut self, operations: &[Expr], atoms: &[Expr], depth: u32) -> Expr {
        if depth == 0 || self.random.u8(..4) == 0 {
            return atoms[self.random.usize(..atoms.len())];
        }
        let mut applied = operations[self.random.usize(..operations.len())];
        while self.logic.arity(applied) > 1 {
            let argument = self.value(operations, atoms, depth - 1);
            applied = self.logic.join(argument, applied);
        }
        applied
    }
}
