//! Each encoding of its own on problems with known answers, and the sizes that it keeps to.

use std::time::Duration;

use super::*;
use crate::formats::Source;
use crate::logic::{Bound, Bounds, TupleSet};

/// The axioms of a spec on so many atoms of each type, with its property negated if it has one.
fn problem(text: &str, atoms: u32) -> Problem {
    let text = format!("type A = 1 rel r : A * A set s : A {text}");
    let spec = crate::lang::remo::parse(&Source::new("test.remo", text)).unwrap();
    let mut logic = spec.logic;
    let mut constraints: Vec<_> = spec.axioms.iter().map(|axiom| axiom.formula).collect();
    constraints.extend(spec.properties.iter().map(|property| logic.not(property.formula)));
    let bounds = Bounds::free(&logic, vec![atoms; logic.sorts.len()]);
    Problem { logic: logic.into(), bounds, constraints }
}

fn has_model(problem: &Problem) -> bool {
    let budget = Budget::default();
    let model = find(problem, &Options::default(), &budget).unwrap();
    model.inspect(|model| assert_eq!(problem.accepts(model, u64::MAX, &budget), Ok(true))).is_some()
}

/// The variables and clauses, without those that break symmetries unless `symmetric`.
fn size(text: &str, atoms: u32, symmetric: bool) -> (u32, u32) {
    let mut problem = problem(text, atoms);
    problem.bounds.blocks.retain(|_| symmetric);
    let text = dimacs(&problem, &Budget::default()).unwrap();
    let header =
        text.lines().find_map(|line| line.strip_prefix("p cnf ")?.split_once(' ')).unwrap();
    (header.0.parse().unwrap(), header.1.parse().unwrap())
}

#[test]
fn classical_counts_come_out() {
    for (axiom, atoms, classes, labelled) in [
        ("acyclic(r)", 4, 31u32, 543u32),
        ("!acyclic(r) && irreflexive(r)", 3, 16 - 6, 64 - 25),
        ("+r = 1 && irreflexive(r)", 4, 83, 1606),
        ("functional(r) && total(r) && injective(r)", 7, 15, 5040),
        ("symmetric(r) && irreflexive(r) && all x: A | #(x.r) = 3", 6, 2, 70),
        ("all x, y: A | x = y || #(x.r) != #(y.r)", 3, 24, 144),
        ("some x, y: A | #(r.x) < #(r.y)", 3, 104 - 16, 512 - 56),
        ("symmetric(r) && irreflexive(r) && some X: set A | r <= X * -X + -X * X", 5, 13, 376),
        ("symmetric(r) && irreflexive(r) && all X: set A | X.r in X => no X || X = A", 5, 21, 728),
    ] {
        let found = count(&problem(&format!("axiom no s && {axiom}"), atoms), &options(1));
        assert_eq!(found, Count { classes: classes.into(), labelled: labelled.into() }, "{axiom}");
    }
}

#[test]
fn alternating_set_quantifiers_are_decided() {
    for (claim, holds) in [
        ("all X: set A | some Y: set A | all Z: set A | Z in X & Y => no Z", true),
        ("all X: set A | some Y: set A | all Z: set Y | Z in X && #Y = 2", false),
        ("(some Y: set A | all X: set A | X.r in Y && Y in A.r) <=> true || no s", true),
        ("{x: A | all X: set A | s in X && X.r in X => x in X} = s.*r", true),
        ("#{x: A | some X: set A | x in X && X in X.r} > 0 <=> !acyclic(r)", true),
        ("acyclic(r) => some K: set A | no K.r & K && K + r.K = A", true),
    ] {
        assert_eq!(has_model(&problem(&format!("property p: {claim}"), 5)), !holds, "{claim}");
    }
}

#[test]
fn symmetry_breaking_keeps_models_that_need_many_witnesses_or_an_order() {
    for (axiom, atoms, satisfiable) in [
        ("some a, b, c: A | a != b && b != c && a != c && r = c * a + a * b && s = c", 3, true),
        ("some a, b, c: A | a != b && b != c && a != c", 2, false),
        ("acyclic(r) && all x, y: A | x = y || #(r.x) != #(r.y)", 4, true),
        ("some a: A | s = a && all x: A - a | #(a.r) < #(x.r)", 4, true),
        ("(some a: s | no s) || some a: A - s | some b: s | r = b * a", 2, true),
        ("acyclic(r) && acyclic(~r) && +r + ~+r + id = 1 && s = A - A.r", 5, true),
        ("acyclic(r) && some a, b: A | r = b * a && s = a", 3, true),
        ("acyclic(r) && total(r)", 6, false),
    ] {
        assert_eq!(has_model(&problem(&format!("axiom {axiom}"), atoms)), satisfiable, "{axiom}");
    }
}

/// `r` is a one-way ring.
fn on_ring(text: &str, atoms: u32) -> Problem {
    let mut problem = problem(text, atoms);
    let arcs = (0..atoms).flat_map(|atom| [atom, (atom + 1) % atoms]).collect();
    problem.bounds.relations[0] = Bound::exactly(TupleSet::from_flat(2, arcs));
    problem.bounds.blocks.clear();
    problem
}

#[test]
fn images_under_a_large_closure_follow_the_arcs() {
    for (claim, holds) in [
        ("one s => s.+(r - s * A) = 0", true),
        ("one s => +(r - s * A).s = A - s", true),
        ("one s => (s.r).*(r - s * A) = A", true),
        ("one s => *(r - s * A).(r.s) = A", false),
    ] {
        assert_eq!(has_model(&on_ring(&format!("property p: {claim}"), 60)), !holds, "{claim}");
    }
}

#[test]
fn products_and_complements_are_not_written_out() {
    let text = "axiom r <= s * -s + -s * s && no r & s * s & -id && r - A * s <= -~r";
    for atoms in [12_000, 12_001] {
        let found = find(&on_ring(text, atoms), &Options::default(), &Budget::default());
        assert_eq!(found.map(|model| model.is_some()), Ok(atoms % 2 == 0));
    }
}

#[test]
fn encodings_keep_their_sizes() {
    let sizes = [
        "axiom symmetric(r) && irreflexive(r) && total(r)",
        "axiom transitive(r)",
        "axiom functional(r)",
        "axiom acyclic(r)",
        "axiom !acyclic(r)",
        "axiom no s & s.+r",
        "axiom #s <= 3",
    ];
    let expected =
        [(45, 10), (145, 1045), (120, 270), (171, 366), (210, 211), (210, 1010), (32, 47)];
    assert_eq!(sizes.map(|text| size(text, 10, false)), expected);
}

#[test]
fn a_fixed_witness_leaves_one_case() {
    let text = "property p: all x: A | x.r.r in x.r";
    assert!(5 * size(text, 40, true).1 < size(text, 40, false).1 + 5 * size("", 40, true).1);
}

#[test]
fn dimacs_refuses_what_needs_refinement() {
    let problem = problem("axiom all X: set A | some X => some X - X.r", 12);
    assert!(matches!(dimacs(&problem, &Budget::default()), Err(Stop::Unsupported { .. })));
}

#[test]
fn each_solver_stops_when_the_time_is_up() {
    let mut pigeons = problem("axiom total(r) && injective(r) && !surjective(r)", 30);
    pigeons.bounds.blocks.clear();
    for seed in 0..2 {
        let budget = Budget::new(Some(Duration::from_millis(30)), None);
        assert_eq!(find(&pigeons, &options(seed), &budget), Err(Stop::Timeout));
    }
}

#[test]
fn a_term_past_the_limit_is_refused_at_once() {
    let refusal = find(&problem("", 100_000), &Options::default(), &Budget::default());
    assert!(matches!(refusal, Err(Stop::Limit(_))));
}
