//! From relational formulas to first-order ones, by asking each term about one tuple at a time.

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::terms::{Arguments, Ranges};
use super::{Literal, MAX_ARITY, Origin, TRUE, Term, TermId, Terms, UNDEFINED};
use super::{atoms_below, column_of};
use crate::logic::{Binder, Expr, Node, Problem, Quantifier, RelId, SortId, VarId};

/// The most expressions that are visited for one conjunct. The DAG is unfolded into a tree, and what
/// is larger than this as a tree would also be slow as clauses.
const FUEL: u32 = 2000;

/// Translates one conjunct. Each method gives `None` for what is not first-order, or too large.
pub(super) struct Translator<'a> {
    problem: &'a Problem,
    terms: &'a mut Terms,
    bound: FxHashMap<VarId, TermId>,
    fuel: u32,
}

impl<'a> Translator<'a> {
    pub fn new(problem: &'a Problem, terms: &'a mut Terms) -> Translator<'a> {
        Translator { problem, terms, bound: FxHashMap::default(), fuel: FUEL }
    }

    fn open(&mut self, expr: Expr) -> Option<&'a Node> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(self.problem.logic.node(expr))
    }

    pub fn formula(&mut self, formula: Expr) -> Option<Formula> {
        Some(match *self.open(formula)? {
            Node::Constant(truth) => Formula::constant(truth),
            Node::Not(inner) => !self.formula(inner)?,
            ref node @ (Node::And(ref parts) | Node::Or(ref parts)) => {
                let parts = parts.iter().map(|&part| self.formula(part));
                Formula::connect(matches!(node, Node::And(_)), parts.collect::<Option<Vec<_>>>()?)
            }
            // Each side is translated twice, so that no variable is bound in two places.
            Node::Iff(a, b) => Formula::and([
                Formula::or([!self.formula(a)?, self.formula(b)?]),
                Formula::or([self.formula(a)?, !self.formula(b)?]),
            ]),
            Node::Equal(a, b) => match (self.value(a), self.value(b)) {
                (Some(a), Some(b)) => self.terms.literal(Literal::Equal(a, b, true)),
                _ => Formula::and([self.subset(a, b)?, self.subset(b, a)?]),
            },
            Node::Subset(a, b) => self.subset(a, b)?,
            Node::Some(term) => self.some(term)?,
            Node::Lone(term) => self.lone(term)?,
            Node::One(term) => Formula::and([self.some(term)?, self.lone(term)?]),
            Node::Atoms(quantifier, Binder { var, domain }, body) => {
                let signed = |formula: Formula| match quantifier {
                    Quantifier::All => !formula,
                    Quantifier::Some => formula,
                };
                signed(self.some_tuple(self.columns(domain), |this, atom| {
                    let within = this.member(atom, domain)?;
                    this.bound.insert(var, atom[0]);
                    Some(Formula::and([within, signed(this.formula(body)?)]))
                })?)
            }
            _ => return None,
        })
    }

    fn columns(&self, term: Expr) -> &'a [SortId] {
        self.problem.logic.columns(term)
    }

    /// Some tuple over the columns satisfies `body`.
    fn some_tuple(
        &mut self,
        columns: &[SortId],
        body: impl FnOnce(&mut Self, &[TermId]) -> Option<Formula>,
    ) -> Option<Formula> {
        let fresh = |&sort: &SortId| {
            let all = atoms_below(self.problem.bounds.sizes[sort.index()]);
            (self.terms.variable(sort, all), all)
        };
        let ranges: Ranges = columns.iter().map(fresh).collect();
        let tuple: Vec<TermId> = ranges.iter().map(|range| range.0).collect();
        let body = body(self, &tuple)?;
        Some(self.terms.exists(ranges, body))
    }

    fn some(&mut self, term: Expr) -> Option<Formula> {
        self.some_tuple(self.columns(term), |this, tuple| this.member(tuple, term))
    }

    fn subset(&mut self, part: Expr, whole: Expr) -> Option<Formula> {
        Some(!self.some_tuple(self.columns(part), |this, tuple| {
            Some(Formula::and([this.member(tuple, part)?, !this.member(tuple, whole)?]))
        })?)
    }

    fn lone(&mut self, term: Expr) -> Option<Formula> {
        let columns = self.columns(term);
        Some(!self.some_tuple(&[columns, columns].concat(), |this, both| {
            let (first, second) = both.split_at(columns.len());
            let differ = |(&a, &b)| this.terms.literal(Literal::Equal(a, b, false));
            let apart = Formula::or(first.iter().zip(second).map(differ));
            Some(Formula::and([this.member(first, term)?, this.member(second, term)?, apart]))
        })?)
    }

    /// The tuple, whose terms are variables, is in the relation.
    fn member(&mut self, tuple: &[TermId], term: Expr) -> Option<Formula> {
        let equal = |terms: &Terms, a, b| terms.literal(Literal::Equal(a, b, true));
        Some(match *self.open(term)? {
            Node::Relation(relation) => self.holds(relation, tuple)?,
            Node::Var(var) => equal(self.terms, tuple[0], self.bound[&var]),
            Node::Empty(_) => Formula::constant(false),
            Node::Univ(_) => Formula::constant(true),
            Node::Iden(_) => equal(self.terms, tuple[0], tuple[1]),
            Node::Union(a, b) => Formula::or([self.member(tuple, a)?, self.member(tuple, b)?]),
            Node::Intersection(a, b) => {
                Formula::and([self.member(tuple, a)?, self.member(tuple, b)?])
            }
            Node::Difference(a, b) => {
                Formula::and([self.member(tuple, a)?, !self.member(tuple, b)?])
            }
            Node::Product(a, b) => {
                let (left, right) = tuple.split_at(self.columns(a).len());
                Formula::and([self.member(left, a)?, self.member(right, b)?])
            }
            Node::Join(a, b, matched) => {
                let middle = &self.columns(b)[..matched.into()];
                let (left, right) = tuple.split_at(self.columns(a).len() - middle.len());
                self.some_tuple(middle, |this, middle| {
                    let first = this.member(&[left, middle].concat(), a)?;
                    Some(Formula::and([first, this.member(&[middle, right].concat(), b)?]))
                })?
            }
            Node::Permute(a, ref order) => {
                let mut inner = tuple.to_vec();
                order.iter().zip(tuple).for_each(|(&from, &term)| inner[from as usize] = term);
                self.member(&inner, a)?
            }
            Node::Restrict(a, column, set) => {
                Formula::and([self.member(tuple, a)?, self.member(&[tuple[column as usize]], set)?])
            }
            Node::Comprehension(ref binders, body) => {
                let mut parts = Vec::new();
                for (binder, &atom) in binders.iter().zip(tuple) {
                    parts.push(self.member(&[atom], binder.domain)?);
                    self.bound.insert(binder.var, atom);
                }
                parts.push(self.formula(body)?);
                Formula::and(parts)
            }
            Node::IfThenElse(condition, a, b) => Formula::and([
                Formula::or([!self.formula(condition)?, self.member(tuple, a)?]),
                Formula::or([self.formula(condition)?, self.member(tuple, b)?]),
            ]),
            _ => return None,
        })
    }

    fn holds(&mut self, relation: RelId, tuple: &[TermId]) -> Option<Formula> {
        if let ([atom], Some(set)) =
            (tuple, self.problem.bounds.relations[relation.index()].constant())
        {
            return Some(self.terms.literal(Literal::In(*atom, column_of(set, 0))));
        }
        let mut arguments = Arguments::from_slice(tuple);
        let value = self.output(relation).map(|column| arguments.remove(column));
        // Until its function is found, a relation may have one column more than a symbol.
        (arguments.len() <= MAX_ARITY + 1).then_some(())?;
        let applied = self.terms.make(Term::Application(relation.index(), arguments));
        Some(self.terms.literal(match value {
            Some(value) => Literal::Equal(applied, value, true),
            None => Literal::In(applied, TRUE),
        }))
    }

    fn output(&self, relation: RelId) -> Option<usize> {
        match self.terms.symbols[relation.index()].origin {
            Origin::Relation(_, output) => output,
            _ => None,
        }
    }

    /// The term for a set that has at most one atom by its form. It is undefined where the set is
    /// empty.
    fn value(&mut self, set: Expr) -> Option<TermId> {
        (self.columns(set).len() == 1).then_some(())?;
        let (mut before, mut after, mut rest) = (Vec::new(), Vec::new(), set);
        let relation = loop {
            match *self.open(rest)? {
                Node::Var(var) => return Some(self.bound[&var]),
                Node::Relation(relation) => break relation,
                Node::Join(a, b, matched) if self.columns(a).len() == usize::from(matched) => {
                    (before, rest) = ([self.values(a)?, before].concat(), b);
                }
                Node::Join(a, b, matched) if self.columns(b).len() == usize::from(matched) => {
                    (after, rest) = ([after, self.values(b)?].concat(), a);
                }
                _ => return None,
            }
        };
        match self.problem.bounds.relations[relation.index()].constant() {
            Some(known) if rest == set && known.len() <= 1 => {
                let atom = known.flat().first().map_or(UNDEFINED, |&atom| atom as u8);
                Some(self.terms.make(Term::Atom(atom)))
            }
            _ if self.output(relation) == Some(before.len()) => {
                let arguments = before.into_iter().chain(after).collect();
                Some(self.terms.make(Term::Application(relation.index(), arguments)))
            }
            _ => None,
        }
    }

    /// The terms for the factors of a product of such sets.
    fn values(&mut self, term: Expr) -> Option<Vec<TermId>> {
        match *self.open(term)? {
            Node::Product(a, b) => Some([self.values(a)?, self.values(b)?].concat()),
            _ => Some(vec![self.value(term)?]),
        }
    }
}
