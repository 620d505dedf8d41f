//! Going from one answer to another meets each class of models exactly once.

use remo::{Graph, Options, Outcome, Question, Spec, Variation};

fn marked(spec: &Spec) -> Question<'_> {
    let mut options = Options::default();
    options.landmarks = true;
    spec.question().options(options)
}

/// The first outcome, and all those that the variation leads to from it.
fn all(question: &Question<'_>, first: Outcome, variation: Variation) -> Vec<Outcome> {
    let mut seen = vec![first];
    while let Some(next) = question.another(&seen[0], variation, &seen).unwrap() {
        seen.push(next);
        assert!(seen.len() < 100);
    }
    seen
}

#[test]
fn the_models_that_follow_are_as_many_as_the_classes() {
    for text in [
        "type A = 1..3  rel le : A * A  axiom partial_order(le)",
        "sig A { f: lone A } run {} for 3",
        "abstract sig A {} sig B, C extends A {} one sig D { a: set A } run {} for 2",
        "sig A {} var sig S in A {} run {} for exactly 2 A, 2 steps",
        "one sig A {} var sig S in A {} run {} for 2..3 steps",
    ] {
        let spec = Spec::parse(text).unwrap();
        let question = marked(&spec);
        let seen = all(&question, question.find().unwrap(), Variation::Any);
        let classes = spec.question().count().unwrap().classes().unwrap().to_string();
        assert_eq!(seen.len().to_string(), classes, "{text}");
    }
}

#[test]
fn further_counterexamples_have_their_failing_parts() {
    let spec = Spec::parse("type A = 1..2  rel R : A * A  property p: symmetric(R)").unwrap();
    let question = marked(&spec);
    let seen = all(&question, question.check().unwrap().remove(0), Variation::Any);
    assert_eq!(seen.len(), 4);
    assert!(seen.iter().all(|outcome| outcome.failing_part().is_some()));
}

#[test]
fn under_an_objective_only_the_best_follow() {
    let spec = Spec::parse("graph  set C : V  axiom E in C.inc  minimize #C").unwrap();
    let cycle = Graph::from_edges(5, (0..5).map(|vertex| (vertex, (vertex + 1) % 5))).unwrap();
    let question = marked(&spec).graph(&cycle);
    let seen = all(&question, question.find().unwrap(), Variation::Any);
    let sizes = seen.iter().map(|outcome| outcome.model().unwrap().tuples("C").unwrap().len());
    assert_eq!(Vec::from_iter(sizes), [3; 5]);
}

#[test]
fn a_trace_varies_in_its_configuration_its_first_state_or_one_step() {
    let text = "sig A {} var sig S in A {} fact { always S in S' } run { #A = 3 or one A } for 3";
    let spec = Spec::parse(text).unwrap();
    let question = marked(&spec);
    let configurations = all(&question, question.find().unwrap(), Variation::Configuration);
    assert_eq!(configurations.len(), 2);
    let has_three = |it: &&Outcome| it.states()[0].atoms("A").unwrap().len() == 3;
    let three = configurations.iter().find(has_three).unwrap().clone();
    let size = |outcome: &Outcome, state: usize| {
        let state = outcome.states().get(state).unwrap_or(&outcome.states()[0]);
        state.tuples("S").unwrap().len()
    };
    let mut starts = all(&question, three, Variation::State(0));
    starts.sort_by_key(|start| size(start, 0));
    assert_eq!(Vec::from_iter(starts.iter().map(|start| size(start, 0))), [0, 1, 2, 3]);
    let forks = all(&question, starts[1].clone(), Variation::State(1));
    let mut steps = Vec::from_iter(forks.iter().map(|fork| (size(fork, 0), size(fork, 1))));
    steps.sort_unstable();
    assert_eq!(steps, [(1, 1), (1, 2), (1, 3)]);
    assert!(forks.iter().all(|fork| fork.states()[0] == starts[1].states()[0]));
}
