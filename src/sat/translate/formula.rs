//! The literal of a formula.

use std::rc::Rc;

use super::Translator;
use crate::budget::Stop;
use crate::logic::{Binder, Comparison, Expr, Node, Quantifier};
use crate::sat::circuit::{Lit, Lits};
use crate::sat::matrix::Matrix;
use crate::sat::paths::Incidence;

impl Translator<'_> {
    pub(super) fn formula(&mut self, formula: Expr) -> Result<Lit, Stop> {
        let translate = |this: &mut Self, node: &Node| match this.instance(formula)? {
            Some(input) => Ok(input),
            None => this.new_formula(node),
        };
        self.remembered(formula, |memo| &mut memo.formulas, translate)
    }

    fn new_formula(&mut self, node: &Node) -> Result<Lit, Stop> {
        Ok(match *node {
            Node::Constant(value) => Lit::constant(value),
            Node::Not(a) => !self.formula(a)?,
            Node::And(ref parts) | Node::Or(ref parts) => {
                let all = matches!(node, Node::And(_));
                let part = |this: &mut Self, &part| Ok(this.formula(part)?.signed(all));
                self.every(parts.iter(), part)?.signed(all)
            }
            Node::Iff(a, b) => {
                let (a, b) = (self.formula(a)?, self.formula(b)?);
                self.circuit.iff(a, b)
            }
            Node::Subset(a, b) => self.subset(a, b)?,
            Node::Equal(a, b) => self.equal(a, b)?,
            Node::Some(a) => self.some(a)?,
            Node::Lone(a) | Node::One(a) => {
                let cells = self.term(a)?;
                let lone = self.circuit.at_most_one(cells.lits());
                let some = match node {
                    Node::One(_) => self.circuit.any(cells.lits()),
                    _ => Lit::TRUE,
                };
                self.circuit.and(lone, some)
            }
            Node::Compare(comparison, a, b) => {
                if let Some(lit) = self.compare_wrapped_count(comparison, a, b)? {
                    return Ok(lit);
                }
                let (a, b) = (self.integer(a)?, self.integer(b)?);
                match comparison {
                    Comparison::Equal => self.circuit.equal(&a, &b)?,
                    Comparison::Less => self.circuit.less(&a, &b)?,
                }
            }
            Node::Atoms(quantifier, binder, body) => {
                let (all, domain) = (quantifier == Quantifier::All, self.term(binder.domain)?);
                let instance = |this: &mut Self, (atom, member)| {
                    this.bind_atom(binder.var, atom);
                    let holds = this.formula(body)?.signed(all);
                    Ok(this.circuit.implies(member, holds))
                };
                self.every(domain.cells(), instance)?.signed(all)
            }
            Node::Subsets(quantifier, binder, body) => {
                let some = quantifier == Quantifier::Some;
                self.some_subset(binder, body, some)?.signed(some)
            }
            Node::Connected { inc, vertices, edges } => {
                self.incidence(inc, vertices, edges)?.connected(&mut self.circuit, self.budget)?
            }
            Node::Forest { inc, vertices, edges } => {
                self.incidence(inc, vertices, edges)?.forest(&mut self.circuit, self.budget)?
            }
            _ => unreachable!("{node:?} is no formula"),
        })
    }

    /// The conjunction of a literal for each item. Nothing after a false one is translated.
    pub(super) fn every<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        mut translate: impl FnMut(&mut Self, T) -> Result<Lit, Stop>,
    ) -> Result<Lit, Stop> {
        let mut lits = Lits::new();
        for item in items {
            match translate(self, item)? {
                Lit::FALSE => return Ok(Lit::FALSE),
                lit => lits.push(lit),
            }
        }
        Ok(self.circuit.all(lits))
    }

    fn equal(&mut self, a: Expr, b: Expr) -> Result<Lit, Stop> {
        for (set, number) in [(a, b), (b, a)] {
            if let Some(lit) = self.has_value(set, number)? {
                return Ok(lit);
            }
        }
        let (ours, theirs) = (self.term(a)?, self.term(b)?);
        let differing = ours.merge(&theirs, |a, b| !self.circuit.iff(a, b));
        let differ = self.circuit.any(differing.lits());
        if self.logic.arity(a) > 1
            || ours.len().min(theirs.len()) < 3
            || !self.is_function(a)
            || !self.is_function(b)
        {
            return Ok(!differ);
        }
        // Single atoms differ if there is one and none is shared, which takes no variable for each.
        let shared = ours.merge(&theirs, |a, b| self.circuit.and(a, b));
        let some = self.circuit.any(ours.lits().chain(theirs.lits()));
        let sufficient = self.circuit.all(shared.lits().map(|lit| !lit).chain([some]));
        Ok(!self.circuit.twin(differ, sufficient))
    }

    /// The tuples that are in just one of the terms.
    pub(super) fn differing(&mut self, a: Expr, b: Expr) -> Result<Matrix, Stop> {
        let (a, b) = (self.term(a)?, self.term(b)?);
        Ok(a.merge(&b, |a, b| !self.circuit.iff(a, b)))
    }

    fn subset(&mut self, a: Expr, b: Expr) -> Result<Lit, Stop> {
        if let Some(function) = self.said_to_be_functional(a, b) {
            return self.functional(function);
        }
        let outside = self.difference(a, b)?;
        Ok(!self.circuit.any(outside.lits()))
    }

    /// The binary relation `r`, if the inclusion is `~r . r <= id`.
    fn said_to_be_functional(&self, a: Expr, b: Expr) -> Option<Expr> {
        let logic = self.logic;
        let (&Node::Join(left, right, 1), Node::Iden(_)) = (logic.node(a), logic.node(b)) else {
            return None;
        };
        let is_converse = |of, term| matches!(*logic.node(term), Node::Permute(r, _) if r == of);
        (logic.arity(right) == 2 && (is_converse(right, left) || is_converse(left, right)))
            .then_some(right)
    }

    fn functional(&mut self, relation: Expr) -> Result<Lit, Stop> {
        let (cells, width) = (self.term(relation)?, self.packing.width(1));
        let rows = cells.keys().chunk_by(|a, b| a >> width == b >> width);
        self.every(rows, |this, row| {
            Ok(this.circuit.at_most_one(cells.row(row[0] >> width, width).map(|cell| cell.1)))
        })
    }

    /// The closure `+r` and `r`, if the term is `+r & id`.
    pub(super) fn cycles_of(&self, term: Expr) -> Option<(Expr, Expr)> {
        let Node::Intersection(a, b) = *self.logic.node(term) else { return None };
        match (self.logic.node(a), self.logic.node(b)) {
            (&Node::Closure(step), Node::Iden(_)) => Some((a, step)),
            (Node::Iden(_), &Node::Closure(step)) => Some((b, step)),
            _ => None,
        }
    }

    fn some(&mut self, term: Expr) -> Result<Lit, Stop> {
        if let Some((closure, step)) = self.cycles_of(term)
            && self.profiles[closure.index()].users == 1
        {
            return self.graph(step)?.cyclic(&mut self.circuit, self.budget);
        }
        let cells = self.term(term)?;
        Ok(self.circuit.any(cells.lits()))
    }

    /// Whether the body has the given truth value for some subset of the domain.
    ///
    /// The variable is a choice of cells cut down to the domain, so that an instance that
    /// refinement adds says something whatever the domain turns out to be.
    fn some_subset(&mut self, binder: Binder, body: Expr, truth: bool) -> Result<Lit, Stop> {
        let domain = self.term(binder.domain)?;
        let instance = |this: &mut Self, choice: &[Lit]| {
            let cells = domain.cells().zip(choice);
            let value = cells.map(|((key, lit), &chosen)| (key, this.circuit.and(lit, chosen)));
            let value = Rc::new(value.collect());
            this.bind(binder.var, value);
            Ok(this.formula(body)?.signed(truth))
        };
        if domain.len() <= self.max_expanded {
            let fails = |this: &mut Self, subset: u32| {
                let choice = (0..domain.len()).map(|cell| Lit::constant(subset >> cell & 1 == 1));
                Ok(!instance(this, &choice.collect::<Lits>())?)
            };
            return Ok(!self.every(0..1 << domain.len(), fails)?);
        }
        let choice: Vec<Lit> = domain.lits().map(|_| self.circuit.input()).collect();
        self.quantifiers += 1;
        let holds = instance(self, &choice)?;
        self.quantifiers -= 1;
        let gate = self.circuit.exists(holds, &choice);
        self.origins.push((gate, body));
        Ok(gate)
    }

    fn incidence(&mut self, inc: Expr, vertices: Expr, edges: Expr) -> Result<Incidence, Stop> {
        let (inc, vertices, edges) = (self.term(inc)?, self.term(vertices)?, self.term(edges)?);
        let ends = inc.cells().map(|(key, lit)| (self.packing.permute(key, &[1, 0]), lit));
        let ends = Matrix::gather(ends.collect(), &mut self.circuit);
        Ok(Incidence::new(&ends, self.packing.width(1), &vertices, &edges, &mut self.circuit))
    }
}
