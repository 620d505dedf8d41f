use super::*;
use crate::logic::{Arithmetic, Quantifier, Role, SortId};

/// One sort with a relation on it, and a model in which that is a path through all atoms.
fn path(atoms: u32) -> (Logic, Expr, Bounds, Model) {
    let mut logic = Logic::default();
    let sort = logic.add_sort("A");
    let next = logic.add_relation("next", &[sort, sort], Role::Unknown);
    let (next, bounds) = (logic.relation(next), Bounds::free(&logic, vec![atoms]));
    let steps = (1..atoms).flat_map(|atom| [atom - 1, atom]).collect();
    (logic, next, bounds, Model::new(vec![TupleSet::from_flat(2, steps)]))
}

#[test]
fn terms_have_the_tuples_of_their_definitions() {
    let (mut logic, next, bounds, model) = path(3);
    let back = logic.converse(next, 1);
    let closure = logic.make(Node::Closure(next));
    let cases: [(Expr, &[u32]); 5] = [
        (back, &[1, 0, 2, 1]),
        (closure, &[0, 1, 0, 2, 1, 2]),
        (logic.join(next, next), &[0, 2]),
        (logic.complement(closure), &[0, 0, 1, 0, 1, 1, 2, 0, 2, 1, 2, 2]),
        (logic.fork(next, back, 1), &[1, 2, 0]),
    ];
    let budget = Budget::default();
    for (term, tuples) in cases {
        assert_eq!(
            Evaluator::new(&logic, &bounds, &model, &budget).term(term).unwrap().flat(),
            tuples
        );
    }
}

#[test]
fn rows_give_what_tuples_give_on_atoms_past_a_word() {
    let (mut logic, next, bounds, _) = path(200);
    let back = logic.converse(next, 1);
    let closure = logic.make(Node::Closure(next));
    let terms = [closure, logic.join(next, back), logic.make(Node::Union(back, closure))];
    let (mut random, budget) = (fastrand::Rng::with_seed(0), Budget::default());
    for size in 1..=64 {
        let atoms: Vec<u32> =
            (0..2 * random.usize(..3 * size as usize)).map(|_| random.u32(..size)).collect();
        let [low, high] = [0, 100].map(|shift| {
            let model = Model::new(vec![TupleSet::from_flat(
                2,
                atoms.iter().map(|atom| atom + shift).collect(),
            )]);
            let mut evaluator = Evaluator::new(&logic, &bounds, &model, &budget);
            terms.map(|term| {
                Vec::from_iter(evaluator.term(term).unwrap().flat().iter().map(|atom| atom - shift))
            })
        });
        assert_eq!(low, high, "{atoms:?}");
    }
}

#[test]
fn arithmetic_is_defined_at_zero_and_below() {
    use Arithmetic::{Divide, Modulo, Remainder, ShiftRight};
    let cases = [
        (Divide, -7, 2, -3),
        (Divide, 5, 0, -1),
        (Remainder, -7, 2, -1),
        (Modulo, -7, 2, 1),
        (ShiftRight, -7, 1, -4),
    ];
    for (operation, a, b, result) in cases {
        assert_eq!(operation.apply(a, b), Some(result));
    }
    assert_eq!([wrap(8, 4), wrap(-9, 4), wrap(5, 0)], [-8, 7, 0]);
}

#[test]
fn a_witness_settles_a_set_quantifier_that_is_too_large_to_try() {
    let (mut logic, next, bounds, mut model) = path(200);
    let all = logic.make(Node::Univ(SortId(0)));
    let (binder, set) = logic.bind("X", all);
    let (image, rest) = (logic.join(set, next), logic.complement(set));
    let alternates = logic.make(Node::Equal(image, rest));
    let formula = logic.make(Node::Subsets(Quantifier::Some, binder, alternates));
    let problem = Problem { logic: logic.into(), bounds, constraints: vec![formula] };
    let budget = Budget::default();
    model.witnesses = vec![(binder.var, TupleSet::of_atoms(0..100))];
    assert_eq!(problem.accepts(&model, 1 << 20, &budget), Err(too_much_work()));
    model.witnesses = vec![(binder.var, TupleSet::of_atoms((0..200).step_by(2)))];
    assert_eq!(problem.accepts(&model, 1 << 20, &budget), Ok(true));
}

#[test]
fn connected_and_forest_agree_with_their_expansions_on_hypergraphs() {
    let mut logic = Logic::default();
    let (v, e) = (logic.add_sort("V"), logic.add_sort("E"));
    let [inc, vertices, edges] = [&[v, e][..], &[v], &[e]].map(|columns| {
        let relation = logic.add_relation("r", columns, Role::Unknown);
        logic.relation(relation)
    });
    let pairs = [Node::Connected { inc, vertices, edges }, Node::Forest { inc, vertices, edges }]
        .map(|node| {
            let direct = logic.make(node);
            (direct, logic.expand_graph_predicates(direct))
        });
    let (bounds, budget) = (Bounds::free(&logic, vec![5, 3]), Budget::default());
    let (mut random, mut true_cases) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..500 {
        let shapes = [(&[5, 3][..], 4), (&[5], 8), (&[3], 8)];
        let values = shapes
            .map(|(sizes, tenths)| TupleSet::full(sizes).filter(|_| random.u8(..10) < tenths));
        let model = Model::new(values.into());
        let mut evaluator = Evaluator::new(&logic, &bounds, &model, &budget);
        for (direct, expanded) in pairs {
            assert_eq!(evaluator.formula(direct), evaluator.formula(expanded), "{model:?}");
            true_cases += u32::from(evaluator.formula(direct) == Ok(true));
        }
    }
    assert!((200..800).contains(&true_cases));
}

#[test]
fn a_quadratic_loop_gives_up_long_before_its_steps_run_out() {
    let (mut logic, next, bounds, model) = path(4000);
    let all = logic.make(Node::Univ(SortId(0)));
    let [(outer, x), (inner, y)] = ["x", "y"].map(|name| logic.bind(name, all));
    let (same, onward) = (logic.make(Node::Equal(x, y)), logic.join(x, next));
    let found = logic.make(Node::Atoms(Quantifier::Some, inner, same));
    let lone = logic.make(Node::Lone(onward));
    let (budget, steps) = (Budget::default(), 1_000_000);
    for (body, expected) in [(found, Err(too_much_work())), (lone, Ok(true))] {
        let formula = logic.make(Node::Atoms(Quantifier::All, outer, body));
        let mut evaluator = Evaluator::new(&logic, &bounds, &model, &budget).limited(steps);
        assert_eq!(evaluator.formula(formula), expected);
        assert!(evaluator.steps_left > steps / 4, "{} steps are left", evaluator.steps_left);
    }
}
