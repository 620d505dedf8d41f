//! Conditions on a variable turned into sets, and quantifiers into images.
//!
//! `some u: D | adj(u, v)` says that `v` is in `D.adj`, and `all v: S | no v.adj & S` that
//! `S.adj & S` is empty. No rule here complements a relation or multiplies by all atoms, so a sparse
//! problem stays sparse.

use super::negations::Rewriter;
use crate::logic::{Binder, Expr, Node, Quantifier, VarId};

/// The most nodes that one attempt visits. Terms are taken apart without sharing, so a deep DAG
/// could take exponentially many; what a person writes about one variable takes a few dozen.
const FUEL: u32 = 256;

/// A set, or its complement.
#[derive(Clone, Copy)]
pub(super) struct Signed {
    pub set: Expr,
    pub positive: bool,
}

impl Signed {
    /// Itself if `positive`, else its complement.
    pub fn signed(self, positive: bool) -> Signed {
        Signed { set: self.set, positive: self.positive == positive }
    }
}

/// Which conditions become sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Those that say that a single tuple is in a term.
    Guard,
    /// Also those that say that the variable's image meets a term.
    Image,
}

/// An attempt to get rid of one variable.
struct Elimination<'a, 'b> {
    rewriter: &'a mut Rewriter<'b>,
    var: VarId,
    fuel: u32,
}

impl<'b> Rewriter<'b> {
    fn eliminating(&mut self, var: VarId) -> Elimination<'_, 'b> {
        Elimination { rewriter: self, var, fuel: FUEL }
    }

    /// The values of the variable that make the formula true.
    pub(super) fn members(&mut self, var: VarId, formula: Expr, reach: Reach) -> Option<Signed> {
        self.eliminating(var).members(formula, reach)
    }

    /// The relation whose row for each value of the variable is the set.
    pub(super) fn rows(&mut self, var: VarId, set: Expr) -> Option<Expr> {
        self.eliminating(var).rows(set)
    }

    /// The quantifier over one atomic formula, said of the image of its whole range.
    pub(super) fn without_variable(
        &mut self,
        quantifier: Quantifier,
        binder: Binder,
        formula: Expr,
    ) -> Option<Expr> {
        let some = quantifier == Quantifier::Some;
        if let Node::Iff(a, b) = *self.logic.node(formula) {
            (!some && self.logic.is_full(binder.domain)).then_some(())?;
            return self.definition(binder, a, b).or_else(|| self.definition(binder, b, a));
        }
        // The quantifier must ask whether some value gives `term` a tuple outside `except`.
        let atomic = self.logic.signed(formula, some);
        let (term, except) = match *self.logic.node(atomic) {
            Node::Some(term) => (term, None),
            Node::Not(inner) => match *self.logic.node(inner) {
                Node::Subset(part, whole) => (part, Some(whole)),
                Node::Equal(a, b) if self.logic.is_full(binder.domain) => {
                    let same = Node::Equal(self.rows(binder.var, a)?, self.rows(binder.var, b)?);
                    let same = self.make(same);
                    return Some(self.logic.signed(same, !some));
                }
                _ => return None,
            },
            _ => return None,
        };
        let term = except.map_or(term, |whole| self.logic.make(Node::Difference(term, whole)));
        let whole = match self.eliminating(binder.var).is_linear(term) {
            true => self.logic.substitute(term, binder.var, binder.domain),
            false if self.logic.is_full(binder.domain) => self.rows(binder.var, term)?,
            false => return None,
        };
        Some(self.occupied(whole, some))
    }

    /// `S = {x | condition}` for `all x | x in S <=> condition`.
    fn definition(&mut self, binder: Binder, member: Expr, condition: Expr) -> Option<Expr> {
        let Signed { set, positive } = self.members(binder.var, member, Reach::Guard)?;
        positive.then_some(())?;
        let defined = self.comprehend(&[binder], condition);
        Some(self.make(Node::Equal(set, defined)))
    }

    /// `some term`, or if not `positive`, `no term`.
    pub(super) fn occupied(&mut self, term: Expr, positive: bool) -> Expr {
        let (node, says_some) = match *self.logic.node(term) {
            Node::Difference(part, whole) => (Node::Subset(part, whole), false),
            _ => (Node::Some(term), true),
        };
        let formula = self.make(node);
        self.logic.signed(formula, positive == says_some)
    }

    /// The tuples whose column lies in the set.
    pub(super) fn restrict(&mut self, term: Expr, column: u8, set: Expr) -> Expr {
        match self.logic.is_full(set) {
            true => term,
            false => self.logic.make(Node::Restrict(term, column, set)),
        }
    }

    /// The intersection of one or more sets. It is positive if any of them is.
    pub(super) fn meet(&mut self, sets: &[Signed]) -> Signed {
        let with_sign = |positive| -> Vec<Expr> {
            sets.iter().filter(|each| each.positive == positive).map(|each| each.set).collect()
        };
        let (inside, outside) = (with_sign(true), with_sign(false));
        let inside = self.balanced(&inside, Self::intersection);
        let outside = self.balanced(&outside, |this, a, b| this.logic.make(Node::Union(a, b)));
        match (inside, outside) {
            (Some(a), Some(b)) => Signed { set: self.difference(a, b), positive: true },
            (Some(set), None) => Signed { set, positive: true },
            (None, set) => Signed { set: set.expect("there is a set"), positive: false },
        }
    }

    /// The terms combined in a tree of logarithmic depth.
    fn balanced(
        &mut self,
        terms: &[Expr],
        join: fn(&mut Self, Expr, Expr) -> Expr,
    ) -> Option<Expr> {
        if terms.len() < 2 {
            return terms.first().copied();
        }
        let (left, right) = terms.split_at(terms.len().div_ceil(2));
        let (left, right) = (self.balanced(left, join)?, self.balanced(right, join)?);
        Some(join(self, left, right))
    }

    /// The term that this one is the complement of.
    fn complemented(&self, term: Expr) -> Option<Expr> {
        match *self.logic.node(term) {
            Node::Difference(whole, rest) if self.logic.is_full(whole) => Some(rest),
            _ => None,
        }
    }

    fn intersection(&mut self, a: Expr, b: Expr) -> Expr {
        match (self.complemented(a), self.complemented(b)) {
            _ if self.logic.is_full(a) => b,
            _ if self.logic.is_full(b) => a,
            (_, Some(rest)) => self.logic.make(Node::Difference(a, rest)),
            (Some(rest), _) => self.logic.make(Node::Difference(b, rest)),
            _ => self.logic.make(Node::Intersection(a, b)),
        }
    }

    fn difference(&mut self, a: Expr, b: Expr) -> Expr {
        match self.complemented(b) {
            Some(rest) => self.intersection(a, rest),
            None => self.logic.make(Node::Difference(a, b)),
        }
    }

    /// Whether the term has exactly one tuple in every model, by its form.
    fn is_single(&self, term: Expr) -> bool {
        match *self.logic.node(term) {
            Node::Var(var) => !self.set_variables.contains(var.index()),
            Node::Relation(id) => {
                self.bounds.relations[id.index()].constant().is_some_and(|value| value.len() == 1)
            }
            Node::Product(a, b) => self.is_single(a) && self.is_single(b),
            _ => false,
        }
    }
}

impl Elimination<'_, '_> {
    fn uses(&self, expr: Expr) -> bool {
        self.rewriter.logic.mentions(expr, self.var)
    }

    fn arity(&self, term: Expr) -> usize {
        self.rewriter.logic.arity(term)
    }

    fn make(&mut self, node: Node) -> Expr {
        self.rewriter.logic.make(node)
    }

    /// The node of an expression, while there is fuel.
    fn open(&mut self, expr: Expr) -> Option<Node> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(self.rewriter.logic.node(expr).clone())
    }

    fn members(&mut self, formula: Expr, reach: Reach) -> Option<Signed> {
        self.uses(formula).then_some(())?;
        let single = |this: &Self, term| this.rewriter.is_single(term);
        let (term, target, positive) = match self.open(formula)? {
            Node::Not(inner) => return Some(self.members(inner, reach)?.signed(false)),
            Node::And(parts) => return self.members_of_all(&parts, true, reach),
            Node::Or(parts) => {
                return Some(self.members_of_all(&parts, false, reach)?.signed(false));
            }
            Node::Iff(a, b) if reach == Reach::Image => {
                let (a, b) = (self.members(a, reach)?, self.members(b, reach)?);
                let both = self.rewriter.meet(&[a, b]).signed(false);
                let neither = self.rewriter.meet(&[a.signed(false), b.signed(false)]).signed(false);
                return Some(self.rewriter.meet(&[both, neither]).signed(false));
            }
            Node::Equal(a, b) if single(self, a) && single(self, b) => self.apart(a, b)?,
            Node::Subset(a, b) if single(self, a) => self.apart(a, b)?,
            Node::Subset(part, whole) if reach == Reach::Image && !self.uses(whole) => {
                (self.arity(whole) == 1).then_some(())?;
                let all = self.everything(whole);
                (part, self.rewriter.difference(all, whole), false)
            }
            Node::Some(term) => match *self.rewriter.logic.node(term) {
                Node::Intersection(a, b) if single(self, a) || single(self, b) => {
                    self.apart(a, b)?
                }
                _ if reach == Reach::Image && self.arity(term) == 1 => {
                    (term, self.everything(term), true)
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(Signed { set: self.preimage(term, target)?, positive })
    }

    /// The values that give all the parts this truth.
    fn members_of_all(&mut self, parts: &[Expr], truth: bool, reach: Reach) -> Option<Signed> {
        let sets = parts.iter().map(|&part| Some(self.members(part, reach)?.signed(truth)));
        let sets: Vec<Signed> = sets.collect::<Option<_>>()?;
        Some(self.rewriter.meet(&sets))
    }

    fn everything(&mut self, like: Expr) -> Expr {
        let columns = self.rewriter.logic.columns(like).to_vec();
        self.rewriter.logic.full(&columns)
    }

    /// Two terms that are to meet, if just one has the variable: that one first.
    fn apart(&self, a: Expr, b: Expr) -> Option<(Expr, Expr, bool)> {
        match (self.uses(a), self.uses(b)) {
            (true, false) => Some((a, b, true)),
            (false, true) => Some((b, a, true)),
            _ => None,
        }
    }

    /// The values for which `term`, which has the variable, meets `target`, which has not.
    fn preimage(&mut self, term: Expr, target: Expr) -> Option<Expr> {
        let (inner, target) = match self.open(term)? {
            Node::Var(_) => return Some(target),
            Node::Union(a, b) if self.uses(a) && self.uses(b) => {
                let either = Node::Union(self.preimage(a, target)?, self.preimage(b, target)?);
                return Some(self.make(either));
            }
            Node::Intersection(a, b) => {
                let (inner, fixed, _) = self.apart(a, b)?;
                (inner, self.rewriter.intersection(target, fixed))
            }
            Node::Difference(a, b) if !self.uses(b) => (a, self.rewriter.difference(target, b)),
            Node::Product(a, b) if !self.uses(b) => {
                (a, self.make(Node::Join(target, b, self.arity(b) as u8)))
            }
            Node::Product(a, b) if !self.uses(a) => {
                (b, self.make(Node::Join(a, target, self.arity(a) as u8)))
            }
            Node::Join(a, b, matched) => {
                let whole = |this: &Self, term| this.arity(term) == usize::from(matched);
                let width = self.arity(target) as u8;
                let single = self.rewriter.is_single(target);
                match (self.uses(a), self.uses(b)) {
                    (true, false) if whole(self, a) => (a, self.make(Node::Join(b, target, width))),
                    (false, true) if whole(self, b) => (b, self.make(Node::Join(target, a, width))),
                    (false, true) if whole(self, a) && single && self.rewriter.is_single(a) => {
                        (b, self.make(Node::Product(a, target)))
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.preimage(inner, target)
    }

    /// Whether the term's value for a set of atoms is the union of its values for each of them.
    fn is_linear(&mut self, term: Expr) -> bool {
        match self.open(term) {
            Some(Node::Var(var)) => var == self.var,
            Some(Node::Union(a, b)) => self.is_linear(a) && self.is_linear(b),
            Some(Node::Difference(a, b)) => !self.uses(b) && self.is_linear(a),
            Some(Node::Permute(a, _)) => self.is_linear(a),
            Some(Node::Intersection(a, b) | Node::Join(a, b, _) | Node::Product(a, b)) => {
                self.apart(a, b).is_some_and(|(inner, ..)| self.is_linear(inner))
            }
            _ => false,
        }
    }

    fn rows(&mut self, set: Expr) -> Option<Expr> {
        (self.uses(set) && self.arity(set) == 1).then_some(())?;
        let node = match self.open(set)? {
            Node::Var(_) => Node::Iden(self.rewriter.logic.columns(set)[0]),
            Node::Union(a, b) => Node::Union(self.rows(a)?, self.rows(b)?),
            Node::Intersection(a, b) => match self.apart(a, b) {
                Some((inner, fixed, _)) => Node::Restrict(self.rows(inner)?, 1, fixed),
                // The identity goes last, as the prelude has it.
                None if self.rewriter.is_single(a) => {
                    Node::Intersection(self.rows(b)?, self.rows(a)?)
                }
                None => Node::Intersection(self.rows(a)?, self.rows(b)?),
            },
            Node::Difference(a, b) if self.uses(b) => {
                Node::Difference(self.rows(a)?, self.rows(b)?)
            }
            Node::Difference(a, b) => {
                let all = self.everything(b);
                Node::Restrict(self.rows(a)?, 1, self.rewriter.difference(all, b))
            }
            Node::Join(a, b, 1) => {
                let (from, step, _) = self.apart(a, b)?;
                let rows = self.rows(from)?;
                let step = if from == a { step } else { self.rewriter.logic.converse(step, 1) };
                match self.rewriter.logic.node(rows) {
                    Node::Iden(_) => return Some(step),
                    _ => Node::Join(rows, step, 1),
                }
            }
            _ => return None,
        };
        Some(self.make(node))
    }
}
