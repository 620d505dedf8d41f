//! Temporal operators on a trace of any length.
//!
//! A [`Value`] has one entry here, which speaks of the present state. A prime moves each relation
//! in its operand to a later copy, and every other operator becomes a stand-in.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::{ATOMS, Built, Lowered, Lowering, Options, Origin, Value};
use crate::budget::{Budget, Stop};
use crate::lang::alloy::program::Program;
use crate::lang::alloy::scope::Plan;
use crate::logic::{Bound, Expr, Node, Operator, RelId, TemporalProblem, Tense, TupleSet};

/// What the lowering has made of time so far.
#[derive(Default)]
pub(super) struct Timeline {
    /// See [`TemporalProblem::changing`].
    pub changing: Vec<Vec<RelId>>,
    operators: FxHashMap<Expr, Operator>,
    stand_ins: FxHashMap<Operator, Expr>,
    /// For an expression, the same one state later.
    later: FxHashMap<Expr, Expr>,
}

/// Lowers a plan of the program, whatever its steps. Without `goal`, only the facts are kept.
pub(crate) fn lower_unbounded(
    (program, plan): (&Program, &Plan),
    options: Options,
    goal: bool,
    impose: impl FnOnce(&mut Lowered),
    budget: &Budget,
) -> Built<TemporalProblem> {
    let options = Options { states: 1, shortest_spelling: false, ..options };
    let mut lowering = Lowering::new(program, plan, options, budget)?;
    lowering.timeline = Some(Timeline::default());
    lowering.constrain_all()?;
    lowering.constraints.retain(|(origin, _)| goal || !matches!(origin, Origin::Goal(_)));
    if !lowering.recursion.cut.is_empty() {
        let reason = "on traces of any length, only a recursion on constants is unrolled";
        return Err(Stop::Limit(reason.into()));
    }
    let Timeline { changing, operators, .. } = lowering.timeline.take().unwrap_or_default();
    let mut lowered = lowering.finish()?;
    impose(&mut lowered);
    Ok(TemporalProblem {
        problem: lowered.problem,
        changing,
        operators,
        atoms: lowered.universe.names,
    })
}

impl Lowering<'_> {
    fn timeline(&mut self) -> &mut Timeline {
        self.timeline.as_mut().expect("only an unbounded trace has stand-ins")
    }

    /// The stand-in for an operator; with `dual`, for its negation on the negated operands.
    pub(super) fn stand_in(&mut self, tense: Tense, guard: Expr, goal: Expr, dual: bool) -> Value {
        let [guard, goal] = [guard, goal].map(|operand| self.logic.signed(operand, !dual));
        let operator = Operator { tense, guard, goal };
        let known = self.timeline().stand_ins.get(&operator).copied();
        let formula = match (known, self.logic.truth(goal)) {
            (Some(known), _) => known,
            (_, Some(truth)) if !truth || tense != Tense::Previous => goal,
            _ => self.new_stand_in(operator),
        };
        smallvec![self.logic.signed(formula, !dual)]
    }

    /// `lone` of the product of a new relation with the free variables, which nothing simplifies.
    fn new_stand_in(&mut self, operator: Operator) -> Expr {
        let name = format!("${:?}{}", operator.tense, self.timeline().operators.len());
        let mut product = self.constant(name.to_lowercase(), ATOMS, TupleSet::empty(1));
        let mut free = [self.logic.free(operator.guard), self.logic.free(operator.goal)].concat();
        free.sort_unstable();
        free.dedup();
        for var in free {
            let var = self.logic.var(var);
            product = self.logic.make(Node::Product(product, var));
        }
        let formula = self.logic.make(Node::Lone(product));
        self.timeline().operators.insert(formula, operator);
        self.timeline().stand_ins.insert(operator, formula);
        formula
    }

    /// The expression one state later.
    pub(super) fn later(&mut self, expr: Expr) -> Expr {
        if let Some(&known) = self.timeline().later.get(&expr) {
            return known;
        }
        let later = match self.logic.node(expr).clone() {
            _ if self.timeline().operators.contains_key(&expr) => {
                let unguarded = self.logic.constant(true);
                self.stand_in(Tense::Next, unguarded, expr, false)[0]
            }
            Node::Relation(relation) => {
                let copy = self.later_copy(relation);
                self.logic.relation(copy)
            }
            node => {
                let node = node.map_operands(|operand| self.later(operand));
                self.logic.make(node)
            }
        };
        self.timeline().later.insert(expr, later);
        later
    }

    /// Is asked once for each relation, so the relation is the last of its copies if it changes.
    fn later_copy(&mut self, relation: RelId) -> RelId {
        let is_last = |copies: &Vec<RelId>| copies.last() == Some(&relation);
        let Some(index) = self.timeline().changing.iter().position(is_last) else {
            return relation;
        };
        let name = format!("{}'", self.logic.relations[relation.index()].name);
        let copy = self.add_relation(name, ATOMS, self.bounds.relations[relation.index()].clone());
        self.logic.relations[copy.index()].is_function =
            self.logic.relations[relation.index()].is_function;
        self.timeline().changing[index].push(copy);
        copy
    }

    /// The relations that an expression mentions.
    fn relations_in(&self, expr: Expr) -> impl Iterator<Item = RelId> {
        self.logic.reachable([expr]).into_iter().filter_map(|part| match *self.logic.node(part) {
            Node::Relation(relation) => Some(relation),
            _ => None,
        })
    }

    /// Whether a set made of signatures may differ from state to state.
    pub(super) fn changes(&self, set: &Value) -> bool {
        let Some(Timeline { changing, .. }) = &self.timeline else { return set.len() > 1 };
        self.relations_in(set[0]).any(|id| changing.iter().any(|copies| copies[0] == id))
    }

    /// A static superset of all the values of a set made of signatures. It does for their union
    /// wherever that is only bounded from above.
    pub(super) fn envelope(&mut self, set: &Value) -> Expr {
        let uppers = self.relations_in(set[0]).map(|id| self.bounds.upper(&self.logic, id));
        let upper = uppers.fold(TupleSet::empty(1), |all, upper| all.union(&upper));
        let name = format!("$ever{}", self.logic.relations.len());
        let relation =
            self.add_relation(name, ATOMS, Bound { upper: Some(upper), ..Bound::free(1) });
        let envelope = self.logic.relation(relation);
        let inside = self.fixed(Node::Subset(set[0], envelope));
        let always = self.throughout(&inside);
        self.constraints.push((Origin::Structure, always));
        envelope
    }
}
