//! The matrix of a term.

use std::rc::Rc;

use super::Translator;
use super::view::View;
use crate::budget::Stop;
use crate::logic::{Binder, Expr, Node, RelId};
use crate::sat::circuit::Lit;
use crate::sat::matrix::{Key, Matrix};
use crate::sat::number::Number;
use crate::sat::paths::Digraph;

/// With more vertices than this, the image of a set under a closure is found on its own.
const MAX_WRITTEN_CLOSURE: usize = 48;

impl Translator<'_> {
    pub fn term(&mut self, term: Expr) -> Result<Rc<Matrix>, Stop> {
        match *self.logic.node(term) {
            Node::Relation(relation) => Ok(self.relation(relation)),
            Node::Var(var) => Ok(self.bindings[var.index()].value.clone()),
            _ => self.remembered(term, |memo| &mut memo.terms, Self::compound_term),
        }
    }

    fn compound_term(&mut self, node: &Node) -> Result<Rc<Matrix>, Stop> {
        let (logic, packing) = (self.logic, self.packing);
        let atoms = |sort: crate::logic::SortId| 0..self.bounds.sizes[sort.index()];
        Ok(Rc::new(match *node {
            Node::Empty(_) => Matrix::default(),
            Node::Univ(sort) => atoms(sort).map(|atom| (atom.into(), Lit::TRUE)).collect(),
            Node::Iden(sort) => atoms(sort).map(|a| (packing.pack([a, a]), Lit::TRUE)).collect(),
            Node::Union(a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                if a.is_empty() || b.is_empty() {
                    return Ok(if a.is_empty() { b } else { a });
                }
                a.merge(&b, |a, b| self.circuit.or(a, b))
            }
            Node::Intersection(a, b) => {
                let (left, right) = (self.view(a)?, self.view(b)?);
                let (term, small, large) =
                    if left.size() <= right.size() { (a, left, right) } else { (b, right, left) };
                let cells = if let View::Cells(cells) = small { cells } else { self.term(term)? };
                self.filter(&cells, &large, true)?
            }
            Node::Difference(a, b) => self.difference(a, b)?,
            Node::Product(a, b) => {
                let (left, right, width) =
                    (self.term(a)?, self.term(b)?, packing.width(logic.arity(b)));
                left.product(&right, width, &mut self.circuit, self.budget)?
            }
            Node::Join(a, b, matched) => self.join(a, b, matched.into())?,
            Node::Permute(a, ref order) => {
                let operand = self.term(a)?;
                let cells = operand.cells().map(|(key, lit)| (packing.permute(key, order), lit));
                Matrix::gather(cells.collect(), &mut self.circuit)
            }
            Node::Restrict(a, column, b) => {
                let (cells, set, arity) = (self.term(a)?, self.term(b)?, logic.arity(a));
                let member = |key| set.get(packing.atom(key, arity, column.into()).into());
                cells.cells().map(|(key, lit)| (key, self.circuit.and(lit, member(key)))).collect()
            }
            Node::Closure(a) => return self.closure(a),
            Node::Comprehension(ref binders, body) => {
                let mut matrix = Matrix::default();
                self.comprehend(binders, body, (0, Lit::TRUE), &mut matrix)?;
                matrix
            }
            Node::AtomsOf(table, _, integer) => {
                let (number, mut matrix) = (self.integer(integer)?, Matrix::default());
                for (atom, weight) in (0..).zip(&self.bounds.weights[table.index()]) {
                    let possible = |weight: &i128| (number.low..=number.high).contains(weight);
                    if let Some(weight) = weight.map(i128::from).filter(possible) {
                        self.circuit.poll(self.budget)?;
                        matrix.push(atom, self.circuit.equal(&number, &Number::constant(weight))?);
                    }
                }
                matrix
            }
            Node::IfThenElse(condition, a, b) => match self.formula(condition)? {
                Lit::TRUE => return self.term(a),
                Lit::FALSE => return self.term(b),
                condition => {
                    let (a, b) = (self.term(a)?, self.term(b)?);
                    a.merge(&b, |a, b| self.circuit.ite(condition, a, b))
                }
            },
            _ => unreachable!("{node:?} is no compound term"),
        }))
    }

    /// Whether a term is a [function](crate::logic::Functions), given the cells that are left.
    pub(super) fn is_function(&mut self, term: Expr) -> bool {
        let (relations, width) = (&self.relations, self.packing.width(1));
        let has_single_cells = |id: RelId| {
            let keys = relations[id.index()].as_ref().map(|cells| cells.keys());
            keys.is_some_and(|keys| keys.is_sorted_by(|a, b| a >> width < b >> width))
        };
        self.memo.functions.has((self.logic, self.bounds), term, &has_single_cells)
    }

    pub(super) fn difference(&mut self, a: Expr, b: Expr) -> Result<Matrix, Stop> {
        let cells = self.term(a)?;
        if cells.is_empty() {
            return Ok(Matrix::default());
        }
        let removed = self.view(b)?;
        self.filter(&cells, &removed, false)
    }

    fn join(&mut self, a: Expr, b: Expr, matched: usize) -> Result<Matrix, Stop> {
        let (logic, packing) = (self.logic, self.packing);
        for (set, relation, forward) in [(a, b, true), (b, a, false)] {
            if logic.arity(set) == matched
                && let Some(image) = self.image_under_large_closure(set, relation, forward)?
            {
                return Ok(image);
            }
        }
        let left = self.term(a)?;
        if left.is_empty() {
            return Ok(Matrix::default());
        }
        let right = self.term(b)?;
        if logic.arity(b) == 1 && left.len() > 64 * right.len() {
            return Ok(left.preimage(&right, packing, &mut self.circuit));
        }
        let widths = (packing.width(matched), packing.width(logic.arity(b) - matched));
        let selects = matched == 1
            && left.len() > 2
            && !self.is_rival
            && self.instances.is_none()
            && self.is_function(a);
        left.join(&right, widths, selects, &mut self.circuit, self.budget)
    }

    /// The image or preimage of a set, if `relation` is a closure, perhaps a reflexive one, that is
    /// too large to be worth writing out.
    fn image_under_large_closure(
        &mut self,
        set: Expr,
        relation: Expr,
        forward: bool,
    ) -> Result<Option<Matrix>, Stop> {
        let logic = self.logic;
        let (closure, reflexive) = match *logic.node(relation) {
            Node::Union(a, b) if matches!(logic.node(b), Node::Iden(_)) => (a, true),
            Node::Union(a, b) if matches!(logic.node(a), Node::Iden(_)) => (b, true),
            _ => (relation, false),
        };
        let Node::Closure(step) = *logic.node(closure) else { return Ok(None) };
        if logic.arity(step) != 2 * logic.arity(set)
            || logic
                .free(set)
                .iter()
                .any(|var| self.varies(*var) && !logic.free(step).contains(var))
            || self.bounds.cells(logic.columns(set)) <= MAX_WRITTEN_CLOSURE as u64
        {
            return Ok(None);
        }
        let graph = self.graph(step)?;
        if graph.len() <= MAX_WRITTEN_CLOSURE {
            return Ok(None);
        }
        let set = self.term(set)?;
        let image = graph.image(&set, forward, &mut self.circuit, self.budget)?;
        Ok(Some(if reflexive { image.merge(&set, |a, b| self.circuit.or(a, b)) } else { image }))
    }

    /// Whether a variable is running through the atoms of its domain.
    pub(super) fn varies(&self, var: crate::logic::VarId) -> bool {
        self.bindings[var.index()].identity < self.last_identity
    }

    /// The place in the memo of the graph of a relation. Terms with equal cells share it.
    fn graph_index(&mut self, relation: Expr) -> Result<usize, Stop> {
        let width = self.packing.width(self.logic.arity(relation) / 2);
        let (arcs, closures) = (self.term(relation)?, &mut self.memo.closures);
        Ok(*self.memo.graphs.entry((width, arcs.cells().collect())).or_insert_with(|| {
            closures.push((Rc::new(Digraph::new(&arcs, width)), None));
            closures.len() - 1
        }))
    }

    pub(super) fn graph(&mut self, relation: Expr) -> Result<Rc<Digraph>, Stop> {
        let index = self.graph_index(relation)?;
        Ok(self.memo.closures[index].0.clone())
    }

    fn closure(&mut self, relation: Expr) -> Result<Rc<Matrix>, Stop> {
        let index = self.graph_index(relation)?;
        let (graph, known) = &mut self.memo.closures[index];
        if let Some(closure) = known {
            return Ok(closure.clone());
        }
        let closure = graph.closure(self.quantifiers > 0, &mut self.circuit, self.budget)?;
        Ok(known.insert(Rc::new(closure)).clone())
    }

    /// Adds the tuples that extend `prefix`, a cell for the variables that are bound already.
    fn comprehend(
        &mut self,
        binders: &[Binder],
        body: Expr,
        prefix: (Key, Lit),
        matrix: &mut Matrix,
    ) -> Result<(), Stop> {
        let Some((binder, rest)) = binders.split_first() else {
            let holds = self.formula(body)?;
            matrix.push(prefix.0, self.circuit.and(prefix.1, holds));
            return Ok(());
        };
        for (atom, member) in self.term(binder.domain)?.cells() {
            self.bind_atom(binder.var, atom);
            let cell =
                (prefix.0 << self.packing.width(1) | atom, self.circuit.and(prefix.1, member));
            self.comprehend(rest, body, cell, matrix)?;
        }
        Ok(())
    }
}
