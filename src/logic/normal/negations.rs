//! Negation normal form, built from the leaves up, with the local rewrites applied on the way.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Draft;
use crate::budget::{Budget, Stop};
use crate::logic::{Binder, Bounds, Expr, Functions, Logic, Node, Quantifier};

/// One pass over the DAG.
pub(super) struct Rewriter<'a> {
    pub logic: &'a mut Logic,
    pub bounds: &'a Bounds,
    pub budget: &'a Budget,
    /// The variables that range over subsets, and so are not single atoms.
    pub set_variables: FixedBitSet,
    /// For each expression that has been asked about, whether it reads only constant relations.
    pub known: FxHashMap<Expr, bool>,
    pub functions: Functions,
    done: FxHashMap<(Expr, Place), Expr>,
}

/// Where a formula stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    positive: bool,
    /// Only connectives and existentials enclose it.
    leading: bool,
}

/// The place of an operand of a term, an integer or an equivalence.
const INSIDE: Place = Place { positive: true, leading: false };

impl Draft<'_> {
    /// Brings the constraints and the objective into negation normal form.
    pub(super) fn push_negations(&mut self) -> Result<(), Stop> {
        let mut roots = self.roots();
        let mut rewriter = Rewriter {
            set_variables: FixedBitSet::with_capacity(self.logic.variables.len()),
            logic: &mut self.logic,
            bounds: &self.bounds,
            budget: self.budget,
            known: FxHashMap::default(),
            functions: Functions::default(),
            done: FxHashMap::default(),
        };
        for root in &mut roots {
            *root = rewriter.visit(*root, Place { positive: true, leading: true });
        }
        self.set_roots(roots);
        self.budget.poll()
    }
}

impl Rewriter<'_> {
    /// A spent budget leaves the rest as it is.
    fn visit(&mut self, expr: Expr, place: Place) -> Expr {
        if let Some(&known) = self.done.get(&(expr, place)) {
            return known;
        }
        if self.budget.poll().is_err() {
            return self.logic.signed(expr, place.positive);
        }
        let result = self.rebuild(expr, place);
        self.done.insert((expr, place), result);
        result
    }

    fn rebuild(&mut self, expr: Expr, place: Place) -> Expr {
        let (node, span) = (self.logic.node(expr).clone(), self.logic.span(expr));
        let turned = |quantifier| match (quantifier, place.positive) {
            (Quantifier::All, true) | (Quantifier::Some, false) => Quantifier::All,
            _ => Quantifier::Some,
        };
        match node {
            Node::Not(inner) => self.visit(inner, Place { positive: !place.positive, ..place }),
            Node::And(ref parts) | Node::Or(ref parts) => {
                let parts: Vec<Expr> = parts.iter().map(|&part| self.visit(part, place)).collect();
                self.logic.at(span);
                self.connect(&parts, matches!(node, Node::And(_)) == place.positive)
            }
            Node::Atoms(quantifier, binder, body) | Node::Subsets(quantifier, binder, body) => {
                let (quantifier, atoms) = (turned(quantifier), matches!(node, Node::Atoms(..)));
                let leading = place.leading && quantifier == Quantifier::Some;
                self.set_variables.set(binder.var.index(), !atoms);
                let binder = Binder { domain: self.visit(binder.domain, INSIDE), ..binder };
                let body = self.visit(body, Place { leading, ..place });
                self.logic.at(span);
                match atoms {
                    true if leading => self.choose_atom(binder, body),
                    true => self.quantify_atoms(quantifier, binder, body),
                    false => self.quantify_subsets(quantifier, binder, body),
                }
            }
            _ if place != INSIDE => {
                let formula = self.visit(expr, INSIDE);
                self.logic.at(span).signed(formula, place.positive)
            }
            _ => {
                let node = node.map_operands(|operand| self.visit(operand, INSIDE));
                self.logic.at(span);
                match node {
                    Node::Comprehension(binders, body) => self.comprehend(&binders, body),
                    _ => self.make(node),
                }
            }
        }
    }

    /// The conjunction (`all`) or disjunction.
    pub(super) fn connect(&mut self, parts: &[Expr], all: bool) -> Expr {
        if all { self.logic.and(parts) } else { self.logic.or(parts) }
    }
}
