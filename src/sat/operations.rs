//! Nested operations, reworded so that each ground subterm is defined once and in one direction.
//!
//! As it is written, `f(s, t)` has a gate for each pair of values of `s` and `t`, in every instance
//! of its law. Joined one argument at a time, the row of `f` that `s` picks is shared by all the
//! instances with that `s`: the splitting of Claessen and Sörensson's Paradox. And between terms
//! that have exactly one value, "equal" is "not different", in which every cell of either term occurs
//! negatively. The clauses then only say that a term takes its value, and no product needs a variable.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::clausal::{Origin, Theory, atoms_below};
use crate::logic::{Expr, Logic, Node, Problem, Quantifier, RelId};

/// A problem with the same models.
pub(super) fn with_shared_subterms(problem: &Problem) -> Cow<'_, Problem> {
    let Some(theory) = Theory::of_algebra(problem) else { return Cow::Borrowed(problem) };
    let is_total = |id: &RelId| {
        let symbol = &theory.terms.symbols[id.index()];
        let mut arguments = symbol.arguments.iter();
        symbol.origin == Origin::Relation(*id, Some(symbol.arguments.len()))
            && symbol.is_total()
            && arguments.all(|(sort, all)| *all == atoms_below(problem.bounds.sizes[sort.index()]))
    };
    let functions: Vec<RelId> = problem.bounds.open().filter(is_total).collect();
    let depths = depths(problem, &functions);
    let mut logic = (*problem.logic).clone();
    // The rewriting may hide the very constraints that make them functions.
    let mut constraints: Vec<Expr> = functions.iter().map(|&id| function(&mut logic, id)).collect();
    let mut done = FxHashMap::default();
    let is_deep = |a, b| depths.get(&a).zip(depths.get(&b)).is_some_and(|(a, b)| *a.max(b) > 1);
    let mut rule = |logic: &mut Logic, original: Expr, rebuilt: Expr| match (
        logic.node(original).clone(),
        logic.node(rebuilt).clone(),
    ) {
        (Node::Equal(a, b), Node::Equal(left, right)) if is_deep(a, b) => {
            let identity = logic.make(Node::Iden(logic.columns(a)[0]));
            let different = logic.complement(identity);
            let others = logic.join(left, different);
            let both = logic.make(Node::Intersection(others, right));
            logic.no(both)
        }
        (Node::Join(tuple, ..), Node::Join(arguments, relation, 2))
            if let (&Node::Product(a, b), &Node::Product(first, second)) =
                (logic.node(tuple), logic.node(arguments))
                && [a, b].iter().all(|each| depths.get(each).is_some_and(|&depth| depth > 0))
                && logic.arity(relation) > 2 =>
        {
            let row = logic.join(first, relation);
            logic.join(second, row)
        }
        _ => rebuilt,
    };
    for &constraint in &problem.constraints {
        constraints.push(logic.rewrite(constraint, &mut done, &mut rule));
    }
    Cow::Owned(Problem { logic: Arc::new(logic), bounds: problem.bounds.clone(), constraints })
}

/// How deeply the functions are nested, in each term or tuple that has exactly one value.
fn depths(
    Problem { logic, constraints, .. }: &Problem,
    functions: &[RelId],
) -> FxHashMap<Expr, u32> {
    let parts = logic.reachable(constraints.iter().copied());
    let over_sets = parts.iter().filter_map(|&part| match logic.node(part) {
        Node::Subsets(_, binder, _) => Some(binder.var),
        _ => None,
    });
    let (over_sets, mut depths) = (FxHashSet::from_iter(over_sets), FxHashMap::default());
    // The functions, with some of their arguments given, and the depth of the deepest of those.
    let mut rows: FxHashMap<Expr, u32> = FxHashMap::default();
    for &part in &parts {
        let both = |a: Option<&u32>, b: Option<&u32>| a.zip(b).map(|(a, b)| *a.max(b));
        let (row, value) = match *logic.node(part) {
            Node::Var(var) if !over_sets.contains(&var) => (None, Some(0)),
            Node::Relation(id) if functions.contains(&id) => (Some(0), None),
            Node::Product(a, b) => (None, both(depths.get(&a), depths.get(&b))),
            Node::Join(tuple, row, matched) if logic.arity(tuple) == usize::from(matched) => {
                (both(depths.get(&tuple), rows.get(&row)), None)
            }
            _ => (None, None),
        };
        let applied = row.filter(|_| logic.arity(part) == 1).map(|depth| depth + 1);
        rows.extend(row.map(|depth| (part, depth)));
        depths.extend(value.or(applied).map(|depth| (part, depth)));
    }
    depths.retain(|&term, _| logic.arity(term) == 1);
    depths
}

/// The formula that says that the relation is a total function.
fn function(logic: &mut Logic, relation: RelId) -> Expr {
    let columns = logic.relations[relation.index()].columns.clone();
    let (mut value, mut binders) = (logic.relation(relation), Vec::new());
    for &sort in &columns[..columns.len() - 1] {
        let domain = logic.make(Node::Univ(sort));
        let (binder, atom) = logic.bind("x", domain);
        value = logic.join(atom, value);
        binders.push(binder);
    }
    let one = logic.make(Node::One(value));
    binders
        .into_iter()
        .rfold(one, |body, each| logic.make(Node::Atoms(Quantifier::All, each, body)))
}
