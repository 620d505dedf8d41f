//! The normal form, which every engine is given in place of the problem as it was worded.
//!
//! How a thing is said should not decide how fast it is solved. Each rewrite has a file:
//!
//! | file | what it does |
//! | --- | --- |
//! | [`negations`] | pushes negations down to the atomic formulas, and drives the next three |
//! | [`sizes`] | folds known integers, and says `one t` for `#t = 1` |
//! | [`quantifiers`] | pushes quantifiers in, and guards into their ranges |
//! | [`images`] | replaces a quantifier by an image of its range |
//! | [`tuples`] | looks a tuple of single atoms up column by column |
//! | [`facts`] | turns the facts that fix a relation into its bounds |
//! | [`definitions`] | replaces an unknown by the term that an equation gives it |
//! | [`existentials`] | makes an unknown of a leading set quantifier |
//!
//! Rewritten expressions keep their places in the source. The models of the normal form give those
//! of the problem, class for class, through [`Normal::restore`].

mod definitions;
mod existentials;
mod facts;
mod images;
mod negations;
mod quantifiers;
mod sizes;
#[cfg(test)]
mod tests;
mod tuples;

use std::sync::Arc;

use num_bigint::BigUint;

use super::{Bounds, Count, Evaluator, Expr, Logic, Model, Node, Objective, Problem, RelId, VarId};
use crate::budget::{Budget, Stop};

/// Which models of a problem its normal form must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// Any model, or any best one.
    OneModel,
    /// One model of each class, and their numbers.
    EveryClass,
}

/// A problem in normal form, with the way back to the problem that it came from.
#[derive(Clone, Debug)]
pub(crate) struct Normal {
    /// Its constraints answer one for one to the original ones.
    pub problem: Problem,
    pub objective: Option<Objective>,
    /// The unknowns that were replaced, each with its term. A term may use later ones.
    definitions: Vec<(RelId, Expr)>,
    /// The variable that each added unknown stands for. These unknowns come last.
    witnesses: Vec<VarId>,
    /// How many labelled models of the original each labelled model stands for.
    multiplicity: BigUint,
}

/// A problem on its way into normal form.
struct Draft<'a> {
    logic: Logic,
    bounds: Bounds,
    constraints: Vec<Expr>,
    objective: Option<Objective>,
    budget: &'a Budget,
}

impl Normal {
    /// The normal form of a problem and its objective.
    pub fn of(
        problem: &Problem,
        objective: Option<Objective>,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<Normal, Stop> {
        let mut draft = Draft {
            logic: (*problem.logic).clone(),
            bounds: problem.bounds.clone(),
            constraints: problem.constraints.clone(),
            objective,
            budget,
        };
        draft.push_negations()?;
        let witnesses = match wanted {
            Wanted::OneModel => draft.lift_existentials(),
            Wanted::EveryClass => Vec::new(),
        };
        let open = draft.bounds.open().count();
        let multiplicity = draft.fix_relations()?;
        let definitions = draft.inline_definitions();
        if draft.bounds.open().count() < open {
            draft.push_negations()?;
        }
        let Draft { logic, bounds, constraints, objective, .. } = draft;
        let problem = Problem { logic: Arc::new(logic), bounds, constraints };
        Ok(Normal { problem, objective, definitions, witnesses, multiplicity })
    }

    /// The model of the original problem that a model of the normal form stands for.
    pub fn restore(&self, mut model: Model, budget: &Budget) -> Result<Model, Stop> {
        let Problem { logic, bounds, .. } = &self.problem;
        for &(relation, term) in self.definitions.iter().rev() {
            let value = Evaluator::new(logic, bounds, &model, budget).term(term)?;
            model.relations[relation.index()] = value;
        }
        let added = model.relations.split_off(model.relations.len() - self.witnesses.len());
        model.witnesses.extend(self.witnesses.iter().copied().zip(added));
        Ok(model)
    }

    /// In words, what has become of the unknowns of the original problem, and which are new.
    pub fn changes(&self, original: &Problem) -> Vec<String> {
        let Problem { logic, bounds, .. } = &self.problem;
        let change = |id: RelId| {
            let name = &logic.relations[id.index()].name;
            let defined = self.definitions.iter().find(|definition| definition.0 == id);
            match (original.bounds.relations.get(id.index()), defined) {
                (None, _) => Some(format!("{name} is a new unknown, in place of its quantifier")),
                (_, Some(&(_, term))) => Some(format!("{name} stands for {}", logic.text(term))),
                (Some(old), _) => (old.constant().is_none()
                    && bounds.relations[id.index()].constant().is_some())
                .then(|| format!("{name} is fixed, up to renaming")),
            }
        };
        logic.relation_ids().filter_map(change).collect()
    }

    /// The original problem's numbers of models, given those of the normal form.
    pub fn restore_count(&self, count: Count) -> Count {
        Count { classes: count.classes, labelled: count.labelled * &self.multiplicity }
    }
}

impl Draft<'_> {
    /// The constraints, and the objective if there is one.
    fn roots(&self) -> Vec<Expr> {
        self.constraints.iter().copied().chain(self.objective.map(|goal| goal.value)).collect()
    }

    /// Takes rewritten [`roots`](Draft::roots).
    fn set_roots(&mut self, mut roots: Vec<Expr>) {
        if let Some(objective) = &mut self.objective {
            objective.value = roots.pop().expect("the objective is the last root");
        }
        debug_assert_eq!(roots.len(), self.constraints.len());
        self.constraints = roots;
    }

    /// The formulas that all the constraints together are the conjunction of.
    fn conjuncts(&self) -> Vec<Expr> {
        self.constraints.iter().flat_map(|&formula| self.logic.operands_of(formula, true)).collect()
    }

    /// The open relation that a term is.
    fn unknown(&self, term: Expr) -> Option<RelId> {
        let Node::Relation(id) = *self.logic.node(term) else { return None };
        self.bounds.relations[id.index()].constant().is_none().then_some(id)
    }

    /// Whether the atoms of some column are renamed along with others. Then a constant need not be
    /// kept by the renamings, and the term can be neither a bound nor a new unknown.
    fn follows(&self, term: Expr) -> bool {
        self.logic.columns(term).iter().any(|sort| self.logic.sorts[sort.index()].follows)
    }
}

impl Logic {
    /// The conjuncts (`all`) or the disjuncts of a formula.
    pub fn operands_of(&self, formula: Expr, all: bool) -> Vec<Expr> {
        match self.node(formula) {
            Node::And(parts) if all => parts.to_vec(),
            Node::Or(parts) if !all => parts.to_vec(),
            Node::Constant(truth) if *truth == all => Vec::new(),
            _ => vec![formula],
        }
    }

    /// Whether the variable is free in the expression.
    pub fn mentions(&self, expr: Expr, var: VarId) -> bool {
        self.free(expr).binary_search(&var).is_ok()
    }

    /// Whether the term is every tuple over its columns, by its form.
    pub fn is_full(&self, term: Expr) -> bool {
        match *self.node(term) {
            Node::Univ(_) => true,
            Node::Product(a, b) => self.is_full(a) && self.is_full(b),
            _ => false,
        }
    }
}
