//! Lex-leader constraints between [interchangeable](crate::logic::Logic::interchangeable) sets.
//!
//! Of the ways to permute such sets, the one in which they descend as strings of atoms is kept. On a
//! graph the string starts in a clique or a dense spot, where colours must differ. The constraints
//! are formulas, so they serve quantified sets as they do unknowns.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::logic::{Atom, Binder, Expr, Node, Problem, Quantifier, RelId, Role, SortId, WeightId};

/// So many atoms are compared. A later one matters only if two sets agree on all before it.
const ATOMS: usize = 30;

/// A problem that has a model with each value of the objective that this one has, and no other.
pub(crate) fn with_ordered_sets(problem: &Problem, objective: Option<Expr>) -> Cow<'_, Problem> {
    let mut ordered = Cow::Borrowed(problem);
    // Atoms that can be renamed have lex-leader clauses of their own, which these could contradict.
    if problem.bounds.blocks.iter().any(|block| block.atoms.len() > 1) {
        return ordered;
    }
    let (logic, bounds) = (&problem.logic, &problem.bounds);
    let parts = logic.reachable(problem.constraints.iter().copied());
    let open = |&part: &Expr| match *logic.node(part) {
        Node::Relation(id)
            if logic.arity(part) == 1 && bounds.relations[id.index()].constant().is_none() =>
        {
            Some((part, id))
        }
        _ => None,
    };
    let (sets, ids): (Vec<Expr>, Vec<RelId>) = parts.iter().filter_map(open).unzip();
    let alike =
        |a: usize, b: usize| bounds.relations[ids[a].index()] == bounds.relations[ids[b].index()];
    let formulas: Vec<_> = problem.constraints.iter().map(|&formula| (formula, true)).collect();
    let mut orders = Vec::new();
    for class in logic.interchangeable(&sets, alike, &formulas, objective.as_slice()) {
        orders.push(descending(
            ordered.to_mut(),
            &class.iter().map(|&at| sets[at]).collect::<Vec<_>>(),
        ));
    }
    if parts.iter().any(|&part| matches!(logic.node(part), Node::Subsets(Quantifier::Some, ..))) {
        let (ordered, mut done) = (ordered.to_mut(), FxHashMap::default());
        ordered.constraints = problem
            .constraints
            .iter()
            .map(|&formula| within(ordered, formula, &mut done))
            .collect();
    }
    if !orders.is_empty() {
        ordered.to_mut().constraints.extend(orders);
    }
    ordered
}

/// The formula with orders on the variables of each outermost run of existential set quantifiers.
fn within(problem: &mut Problem, formula: Expr, done: &mut FxHashMap<Expr, Expr>) -> Expr {
    if let Some(&known) = done.get(&formula) {
        return known;
    }
    let result = match problem.logic.node(formula).clone() {
        node @ (Node::And(_) | Node::Or(_)) => {
            let node = node.map_operands(|part| within(problem, part, done));
            Arc::make_mut(&mut problem.logic).make(node)
        }
        Node::Subsets(Quantifier::Some, ..) => quantified(problem, formula).unwrap_or(formula),
        _ => formula,
    };
    done.insert(formula, result);
    result
}

fn quantified(problem: &mut Problem, formula: Expr) -> Option<Expr> {
    let (mut pending, mut binders, mut parts) = (vec![formula], Vec::<Binder>::new(), Vec::new());
    let logic = Arc::make_mut(&mut problem.logic);
    while let Some(part) = pending.pop() {
        match *logic.node(part) {
            Node::And(ref inner) => pending.extend(inner),
            Node::Subsets(Quantifier::Some, binder, body)
                if logic.arity(binder.domain) == 1 && logic.free(binder.domain).is_empty() =>
            {
                binders.iter().all(|other| other.var != binder.var).then_some(())?;
                binders.push(binder);
                pending.push(body);
            }
            _ => parts.push((part, true)),
        }
    }
    // A variable that a remaining part binds again must not be bound around that part.
    let rebinds = |&part: &Expr| {
        logic
            .node(part)
            .binders()
            .iter()
            .any(|inner| binders.iter().any(|outer| outer.var == inner.var))
    };
    (!logic.reachable(parts.iter().map(|part| part.0)).iter().any(rebinds)).then_some(())?;
    let sets: Vec<Expr> = binders.iter().map(|binder| logic.var(binder.var)).collect();
    let classes =
        logic.interchangeable(&sets, |a, b| binders[a].domain == binders[b].domain, &parts, &[]);
    (!classes.is_empty()).then_some(())?;
    let mut parts: Vec<Expr> = parts.into_iter().map(|part| part.0).collect();
    for class in classes {
        parts.push(descending(problem, &class.iter().map(|&at| sets[at]).collect::<Vec<_>>()));
    }
    let span = problem.logic.span(formula);
    let logic = Arc::make_mut(&mut problem.logic).at(span);
    let body = logic.and(parts);
    Some(
        binders
            .iter()
            .rfold(body, |body, &binder| logic.make(Node::Subsets(Quantifier::Some, binder, body))),
    )
}

/// That no set is a greater string than the one before it.
fn descending(problem: &mut Problem, sets: &[Expr]) -> Expr {
    let sort = problem.logic.columns(sets[0])[0];
    let (first, mut ranks) =
        (first_atoms(problem, sort), vec![None; problem.bounds.sizes[sort.index()] as usize]);
    (0..).zip(&first).for_each(|(rank, &atom)| ranks[atom as usize] = Some(rank));
    // A table of weights names the atoms without adding a relation to the models.
    let table = WeightId(problem.bounds.weights.len() as u32);
    problem.bounds.weights.push(ranks);
    let (logic, mut orders) = (Arc::make_mut(&mut problem.logic), Vec::new());
    for pair in sets.windows(2) {
        let mut rest = logic.constant(true);
        for rank in (0..first.len() as i64).rev() {
            let rank = logic.make(Node::Literal(rank));
            let atom = logic.make(Node::AtomsOf(table, sort, rank));
            let [ours, theirs] = [pair[0], pair[1]].map(|set| logic.make(Node::Subset(atom, set)));
            let (not_theirs, no_less) = (logic.not(theirs), logic.implies(theirs, ours));
            let more = logic.and([ours, not_theirs]);
            let decided = logic.or([more, rest]);
            rest = logic.and([no_less, decided]);
        }
        orders.push(rest);
    }
    logic.and(orders)
}

/// The atoms to compare. In a graph each next one has the most neighbours among those before it.
fn first_atoms(Problem { logic, bounds, .. }: &Problem, sort: SortId) -> Vec<Atom> {
    let size = bounds.sizes[sort.index()];
    let adj =
        logic.with_role(Role::Adj).filter(|id| logic.relations[id.index()].columns[0] == sort);
    let Some(adj) = adj.map(|id| &bounds.relations[id.index()].lower) else {
        return (0..size).take(ATOMS).collect();
    };
    let (mut first, mut scores) = (Vec::new(), vec![Some((0, 0)); size as usize]);
    adj.iter().for_each(|pair| scores[pair[0] as usize].iter_mut().for_each(|score| score.1 += 1));
    for _ in 0..ATOMS {
        let Some((_, best)) = scores.iter().zip(0..size).filter(|it| it.0.is_some()).max() else {
            break;
        };
        first.push(best);
        scores[best as usize] = None;
        for at in adj.starting_with(&[best]) {
            scores[adj.tuple(at)[1] as usize].iter_mut().for_each(|score| score.0 += 1);
        }
    }
    first
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::Source;
    use crate::logic::{Bounds, random::models};

    /// The numbers of models on three named atoms, before and after the sets are ordered.
    fn counts(axioms: &str) -> [usize; 2] {
        let text = format!("type T = 3\nset A, B, C : T\naxiom {axioms}");
        let spec = crate::lang::remo::parse(&Source::new("sets.remo", text)).unwrap();
        let bounds = Bounds { blocks: Vec::new(), ..Bounds::free(&spec.logic, vec![3]) };
        let constraints = spec.axioms.iter().map(|axiom| axiom.formula).collect();
        let problem = Problem { logic: spec.logic.into(), bounds, constraints };
        [&problem, &*with_ordered_sets(&problem, None)].map(|problem| models(problem).len())
    }

    #[test]
    fn one_model_of_each_orbit_is_left() {
        // The partitions of three atoms, and the multisets of three of their seven inhabited sets.
        assert_eq!(counts("A + B + C = T && no A & B && no C & A && no B & C"), [27, 5]);
        assert_eq!(
            counts("(some x: T | x in A) && (some y: T | y in B) && (some z: T | z in C)"),
            [343, 84]
        );
        assert_eq!(counts("C = T - A - B && no B & A"), [27, 14]);
    }

    #[test]
    fn sets_with_different_parts_to_play_are_left_alone() {
        assert_eq!(counts("A in B && B in C"), [64, 64]);
        assert_eq!(counts("#A < #B && one C"), [66, 66]);
    }

    #[test]
    fn an_order_on_quantified_sets_keeps_the_truth() {
        let [plain, ordered] =
            counts("no B + C && some X, Y: set T | X + Y = A && no X & Y && some X && some Y");
        assert_eq!((plain, ordered), (4, 4));
    }
}
