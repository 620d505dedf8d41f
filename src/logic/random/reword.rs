//! A reworder: it spells operators as quantifiers, moves ranges into guards, shuffles operands and
//! applies De Morgan's laws, all at random.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::logic::{Binder, Expr, Logic, Node, Problem, Quantifier, SortId};

/// A problem with the same models, in other words.
pub(crate) fn reworded(problem: &Problem, seed: u64) -> Problem {
    let (mut logic, mut random) = ((*problem.logic).clone(), Rng::with_seed(seed));
    let mut rule =
        |logic: &mut Logic, _, expr| Reworder { logic, random: &mut random }.reword(expr);
    let mut reword = |&root: &Expr| logic.rewrite(root, &mut FxHashMap::default(), &mut rule);
    let constraints = problem.constraints.iter().map(&mut reword).collect();
    Problem { logic: logic.into(), bounds: problem.bounds.clone(), constraints }
}

struct Reworder<'a> {
    logic: &'a mut Logic,
    random: &'a mut Rng,
}

impl Reworder<'_> {
    fn reword(&mut self, expr: Expr) -> Expr {
        if self.random.u8(..4) == 0 {
            return expr;
        }
        match self.logic.node(expr).clone() {
            Node::And(parts) => self.connect(parts.into(), true),
            Node::Or(parts) => self.connect(parts.into(), false),
            Node::Some(term) if self.logic.arity(term) <= 2 => {
                let columns = self.logic.columns(term).to_vec();
                self.some_tuple(&columns, |this, tuple| this.member(tuple, term))
            }
            Node::Subset(part, whole) if self.logic.arity(part) <= 2 && !self.is_atom(part) => {
                let columns = self.logic.columns(part).to_vec();
                let excess = self.logic.make(Node::Difference(part, whole));
                let some = self.some_tuple(&columns, |this, tuple| this.member(tuple, excess));
                self.logic.not(some)
            }
            Node::Atoms(quantifier, Binder { var, domain }, body) => {
                let (all, atom) = (quantifier == Quantifier::All, self.logic.var(var));
                let (guard, body) = (self.member(&[atom], domain), self.logic.signed(body, !all));
                let (sort, body) =
                    (self.logic.columns(domain)[0], self.connect(vec![guard, body], true));
                let binder = Binder { var, domain: self.logic.full(&[sort]) };
                let some = self.some(binder, body);
                self.logic.signed(some, !all)
            }
            _ => expr,
        }
    }

    fn is_atom(&self, term: Expr) -> bool {
        matches!(self.logic.node(term), Node::Var(_))
    }

    fn connect(&mut self, mut parts: Vec<Expr>, all: bool) -> Expr {
        self.random.shuffle(&mut parts);
        let direct = self.random.bool();
        parts.iter_mut().for_each(|part| *part = self.logic.signed(*part, direct));
        let joined = if all == direct { self.logic.and(parts) } else { self.logic.or(parts) };
        self.logic.signed(joined, direct)
    }

    fn some(&mut self, binder: Binder, body: Expr) -> Expr {
        let direct = self.random.bool();
        let quantifier = if direct { Quantifier::Some } else { Quantifier::All };
        let body = self.logic.signed(body, direct);
        let quantified = self.logic.make(Node::Atoms(quantifier, binder, body));
        self.logic.signed(quantified, direct)
    }

    fn some_tuple(
        &mut self,
        columns: &[SortId],
        body: impl FnOnce(&mut Self, &[Expr]) -> Expr,
    ) -> Expr {
        let bind = |&sort: &SortId| {
            let all = self.logic.full(&[sort]);
            self.logic.bind("y", all)
        };
        let (mut binders, atoms): (Vec<Binder>, Vec<Expr>) = columns.iter().map(bind).unzip();
        self.random.shuffle(&mut binders);
        let body = body(self, &atoms);
        binders.into_iter().fold(body, |body, binder| self.some(binder, body))
    }

    fn member(&mut self, tuple: &[Expr], term: Expr) -> Expr {
        match self.logic.node(term).clone() {
            Node::Univ(_) => self.logic.constant(true),
            Node::Iden(_) => self.logic.make(Node::Equal(tuple[0], tuple[1])),
            Node::Union(a, b) => {
                let parts = vec![self.member(tuple, a), self.member(tuple, b)];
                self.connect(parts, false)
            }
            Node::Intersection(a, b) => {
                let parts = vec![self.member(tuple, a), self.member(tuple, b)];
                self.connect(parts, true)
            }
            Node::Difference(a, b) => {
                let (inside, excluded) = (self.member(tuple, a), self.member(tuple, b));
                let parts = vec![inside, self.logic.not(excluded)];
                self.connect(parts, true)
            }
            Node::Permute(a, order) => {
                let mut inner = tuple.to_vec();
                order.iter().zip(tuple).for_each(|(&from, &atom)| inner[from as usize] = atom);
                self.member(&inner, a)
            }
            Node::Join(a, b, 1) if !self.is_atom(a) && !self.is_atom(b) => {
                let (left, right) = tuple.split_at(self.logic.arity(a) - 1);
                let sort = self.logic.columns(b)[0];
                self.some_tuple(&[sort], |this, middle| {
                    let first = this.member(&[left, middle].concat(), a);
                    let second = this.member(&[middle, right].concat(), b);
                    this.connect(vec![first, second], true)
                })
            }
            _ => {
                let (&last, leading) = tuple.split_last().expect("a tuple has a column");
                let row = leading.iter().fold(term, |rest, &atom| self.logic.join(atom, rest));
                self.logic.make(Node::Subset(last, row))
            }
        }
    }
}
