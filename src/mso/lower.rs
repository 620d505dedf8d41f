//! Lowering a problem on a given graph to one about free and constant sets of vertices and edges.
//!
//! [`colours`] writes out the types that stand beside the graph, [`constants`] evaluates what the
//! graph fixes, and bounds on an unknown become constraints.

mod colours;
mod constants;

use std::sync::Arc;

use super::formula::{EDGES, VERTICES};
use crate::budget::{Budget, Stop};
use crate::logic::{
    Atom, Binder, Bound, Expr, Logic, Model, Node, Objective, Problem, RelId, Role, SortId,
    TupleSet,
};

/// Gives the values of a variable that satisfy a formula without unknowns.
pub(super) type Selector<'a> = &'a dyn Fn(&Problem, Binder, Expr) -> Result<TupleSet, Stop>;

/// The set that stands for the tuples of a relation that have these colours.
struct Slice {
    relation: RelId,
    colours: Vec<Atom>,
    /// If the relation has only colours, this is empty or not.
    set: RelId,
}

/// A lowered problem, with the way back.
pub(super) struct Lowered<'a> {
    original: &'a Problem,
    pub problem: Problem,
    pub objective: Option<Objective>,
    slices: Vec<Slice>,
}

/// Whether a sort is neither the vertices nor the edges.
fn is_colour(sort: &SortId) -> bool {
    ![VERTICES, EDGES].contains(sort)
}

impl<'a> Lowered<'a> {
    /// The problem with only its colours written out, which needs no graph.
    pub fn without_colours(
        original: &'a Problem,
        objective: Option<Objective>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut lowered =
            Lowered { original, problem: original.clone(), objective, slices: Vec::new() };
        if original.logic.sorts.len() > 2 {
            lowered.write_out_colours(budget)?;
        }
        Ok(lowered)
    }

    /// The problem on the graph that its bounds hold.
    pub fn new(
        original: &'a Problem,
        objective: Option<Objective>,
        selector: Option<Selector<'_>>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut lowered = Lowered::without_colours(original, objective, budget)?;
        lowered.fold_constants(selector, budget)?;
        lowered.state_bounds();
        Ok(lowered)
    }

    fn roots(&self) -> Vec<Expr> {
        self.problem.constraints.iter().copied().chain(self.objective.map(|it| it.value)).collect()
    }

    fn set_roots(&mut self, mut roots: Vec<Expr>) {
        if let Some(objective) = &mut self.objective {
            objective.value = roots.pop().expect("the objective is the last root");
        }
        self.problem.constraints = roots;
    }

    /// Frees each unknown set from its bounds, and says them as constraints.
    fn state_bounds(&mut self) {
        let problem = &mut self.problem;
        for id in problem.bounds.open().collect::<Vec<_>>() {
            let &[sort] = &problem.logic.relations[id.index()].columns[..] else { continue };
            let Bound { lower, upper } =
                std::mem::replace(&mut problem.bounds.relations[id.index()], Bound::free(1));
            for (limit, is_upper) in
                [(Some(lower).filter(|it| !it.is_empty()), false), (upper, true)]
            {
                let Some(limit) = limit else { continue };
                let (limit, unknown) = (given(problem, sort, limit), logic(problem).relation(id));
                let within = if is_upper {
                    Node::Subset(unknown, limit)
                } else {
                    Node::Subset(limit, unknown)
                };
                let within = logic(problem).make(within);
                problem.constraints.push(within);
            }
        }
    }

    /// The model of the original problem that one of the lowered problem stands for.
    pub fn restore(&self, mut model: Model) -> Model {
        let logic = &self.original.logic;
        for slices in self.slices.chunk_by(|a, b| a.relation == b.relation) {
            let (id, mut flat) = (slices[0].relation, Vec::new());
            let columns = &logic.relations[id.index()].columns;
            for slice in slices {
                for &atom in model.value(slice.set).flat() {
                    let mut colours = slice.colours.iter().copied();
                    flat.extend(columns.iter().map(|sort| {
                        is_colour(sort).then(|| colours.next()).flatten().unwrap_or(atom)
                    }));
                }
            }
            model.relations[id.index()] = TupleSet::from_flat(columns.len(), flat);
        }
        model.relations.truncate(logic.relations.len());
        model.witnesses.retain(|(var, _)| var.index() < logic.variables.len());
        model
    }
}

/// The logic of a problem, to be added to.
fn logic(problem: &mut Problem) -> &mut Logic {
    Arc::make_mut(&mut problem.logic)
}

/// Declares a set.
fn declare(problem: &mut Problem, name: String, sort: SortId, bound: Bound) -> RelId {
    problem.bounds.relations.push(bound);
    logic(problem).add_relation(name, &[sort], Role::Unknown)
}

/// The term for a known set. Equal sets get the same term, and so share a bit of the labels.
fn given(problem: &mut Problem, sort: SortId, value: TupleSet) -> Expr {
    if value.is_empty() {
        return logic(problem).make(Node::Empty([sort][..].into()));
    } else if value.len() == problem.bounds.sizes[sort.index()] as usize {
        return logic(problem).make(Node::Univ(sort));
    }
    let known = problem.logic.relation_ids().find(|id| {
        problem.logic.relations[id.index()].columns[..] == [sort]
            && problem.bounds.relations[id.index()].constant() == Some(&value)
    });
    let id = known
        .unwrap_or_else(|| declare(problem, "a known set".into(), sort, Bound::exactly(value)));
    logic(problem).relation(id)
}
