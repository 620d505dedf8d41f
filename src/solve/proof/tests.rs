//! `prove` against the plain evaluator and the bounded check, on random specs.

use fastrand::Rng;

use super::*;
use crate::automata::explicit::tests::terms;
use crate::formats::Source;
use crate::logic::{Bounds, Evaluator, Model, Role, Structure, TupleSet};
use crate::solve::Verdict;

/// Writes random formulas, as a user would.
struct Writer {
    rng: Rng,
    shape: Shape,
    sets: Vec<String>,
    positions: Vec<String>,
}

impl Writer {
    fn new(shape: Shape, seed: u64) -> Writer {
        let sets = ["a", "b", "P"].map(String::from).to_vec();
        Writer { rng: Rng::with_seed(seed), shape, sets, positions: Vec::new() }
    }

    fn head(&self) -> &'static str {
        if self.shape == Shape::Word { "word { a, b }" } else { "tree { a/2, g/1, b/0, c/0 }" }
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn relation(&mut self, depth: u32) -> String {
        match self.rng.u8(..if depth == 0 { 1 } else { 12 }) {
            6 => format!("~{}", self.relation(depth - 1)),
            7 => format!("{}({})", self.pick(&["+", "*"]), self.relation(depth - 1)),
            8 | 9 => format!(
                "({} {} {})",
                self.relation(depth - 1),
                self.pick(&["+", ".", "-"]),
                self.relation(depth - 1)
            ),
            _ if self.shape == Shape::Word => self.pick(&["succ", "less"]).into(),
            _ => self.pick(&["left", "right", "above"]).into(),
        }
    }

    fn set(&mut self, depth: u32) -> String {
        match self.rng.u8(..if depth == 0 { 2 } else { 7 }) {
            0 if !self.positions.is_empty() => {
                self.positions[self.rng.usize(..self.positions.len())].clone()
            }
            0 | 1 => self.sets[self.rng.usize(..self.sets.len())].clone(),
            2 => format!("({} . {})", self.set(depth - 1), self.relation(1)),
            3 => format!("({} . {})", self.relation(1), self.set(depth - 1)),
            4 => format!(
                "({} + {} + {})",
                self.set(depth - 1),
                self.set(depth - 1),
                self.set(depth - 1)
            ),
            _ => format!(
                "({} {} {})",
                self.set(depth - 1),
                self.pick(&["&", "-"]),
                self.set(depth - 1)
            ),
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        match self.rng.u8(if depth == 0 { 0..4 } else { 3..10 }) {
            0 => format!("({} {})", self.pick(&["no", "some", "one", "lone"]), self.set(2)),
            1 => format!(
                "(#{} {})",
                self.set(1),
                self.pick(&["< 2", "< 3", "!= 2", "% 2 = 0", "% 3 != 2"])
            ),
            2 | 3 => {
                format!("({} {} {})", self.set(1), self.pick(&["in", "in", "=", "!="]), self.set(2))
            }
            4..=6 => {
                let first = self.formula(depth - 1);
                format!(
                    "({first} {} {})",
                    self.pick(&["&&", "||", "=>", "<=>"]),
                    self.formula(depth - 1)
                )
            }
            7 | 8 => {
                let (name, domain) = (format!("x{depth}"), self.set(0));
                self.positions.push(name.clone());
                let body = self.formula(depth - 1);
                self.positions.pop();
                format!(
                    "({} {name}: {domain} | {body})",
                    self.pick(&["all", "all", "some", "lone"])
                )
            }
            _ => {
                self.sets.push(format!("X{depth}"));
                let body = self.formula(depth - 1);
                self.sets.pop();
                format!("({} X{depth}: set P | {body})", self.pick(&["all", "some"]))
            }
        }
    }
}

fn text_of(source: &Source) -> Text<'_> {
    Text { sources: std::slice::from_ref(source), syntax: &crate::lang::remo::Remo }
}

fn outcomes(source: &Source, spec: &Spec) -> Vec<Outcome> {
    let timeout = Some(Duration::from_secs(2));
    let options = Options { method: Method::Auto, jobs: 1, timeout, draw: false };
    let collect = |outcomes: &mut dyn Iterator<Item = Outcome>| outcomes.collect();
    let outcomes: Vec<Outcome> =
        prove_spec(text_of(source), spec, options, &Budget::new(timeout, None), collect).unwrap();
    assert!(
        outcomes.iter().all(|outcome| !outcome.summary.contains("fault")),
        "{}\n{outcomes:?}",
        source.text
    );
    outcomes
}

/// The truth of a formula by the plain evaluator, on a term and the one that follows it.
fn is_true(spec: &Spec, formula: crate::logic::Expr, now: &Term, next: &Term) -> bool {
    let word = matches!(spec.structure, Structure::Word(_));
    let holders = |term: &Term, letter| {
        TupleSet::of_atoms((0..).zip(&term.0).filter(|(_, p)| p.label == letter).map(|(at, _)| at))
    };
    let lowest = |at: u32| {
        std::iter::successors(Some(at), |&at| now.0[at as usize].children[0]).last().unwrap()
    };
    let pairs = |below: &dyn Fn(u32) -> Vec<u32>| {
        let pair = |at| {
            below(at).into_iter().flat_map(move |low| if word { [low, at] } else { [at, low] })
        };
        TupleSet::from_flat(2, (0..now.size() as u32).flat_map(pair).collect())
    };
    let value = |role| match role {
        Role::Letter(letter) => holders(now, letter),
        Role::NextLetter(letter) => holders(next, letter),
        Role::Less | Role::Above => pairs(&|at| (lowest(at)..at).collect()),
        _ => pairs(&|at| {
            Vec::from_iter(now.0[at as usize].children[usize::from(role == Role::Right)])
        }),
    };
    let model =
        Model::new(spec.logic.relations.iter().map(|relation| value(relation.role)).collect());
    let bounds = Bounds::free(&spec.logic, vec![now.size() as u32]);
    Evaluator::new(&spec.logic, &bounds, &model, &Budget::default()).formula(formula).unwrap()
}

/// The words or trees of [`Writer::head`], smallest first.
fn structures(shape: Shape, size: usize) -> Vec<Term> {
    let has_arities = |term: &Term| {
        term.0.iter().all(|p| p.children.map(|child| child.is_some()) == [p.label < 2, p.label < 1])
    };
    let all = terms(shape, if shape == Shape::Word { 2 } else { 4 }, size).into_iter().skip(1);
    all.filter(|term| shape == Shape::Word || has_arities(term)).collect()
}

fn size(outcome: &Outcome) -> Option<usize> {
    outcome.model.as_ref().map(|model| model.atoms.len())
}

#[test]
fn formulas_agree_with_the_evaluator_on_all_small_structures() {
    const SIZE: usize = 5;
    let mut verdicts = Vec::new();
    for shape in [Shape::Word, Shape::Tree] {
        let structures = structures(shape, SIZE);
        for seed in 0..200 {
            let mut writer = Writer::new(shape, seed);
            let (formula, least) = (writer.formula(3), seed % 5);
            let text = format!(
                "{}\naxiom #P > {least}\nproperty p: {formula}\nproperty q: !{formula}",
                writer.head()
            );
            let source = Source::new("random.remo", text);
            let spec = crate::lang::remo::parse(&source).unwrap_or_else(|error| panic!("{error}"));
            for (property, outcome) in spec.properties.iter().zip(outcomes(&source, &spec)) {
                let refutes = |term: &&Term| {
                    term.size() > least as usize && !is_true(&spec, property.formula, term, term)
                };
                if outcome.verdict != Verdict::Unknown {
                    let expected = structures.iter().find(refutes).map(Term::size);
                    assert_eq!(
                        size(&outcome).filter(|&size| size <= SIZE),
                        expected,
                        "{}\n{outcome:?}",
                        source.text
                    );
                }
                verdicts.push(outcome.verdict);
            }
        }
    }
    let count = |verdict| verdicts.iter().filter(|&&found| found == verdict).count();
    assert!(count(Verdict::Holds) > 100 && count(Verdict::Fails) > 100, "{verdicts:?}");
}

#[test]
fn systems_agree_with_the_evaluator_on_all_small_runs() {
    const SIZE: usize = 4;
    let (mut proved, mut stepped) = (0, 0);
    for shape in [Shape::Word, Shape::Tree] {
        let structures = structures(shape, SIZE);
        for seed in 0..60 {
            let mut writer = Writer::new(shape, seed);
            let mut text =
                format!("{}\ninit: {}\n", writer.head(), writer.pick(&["no b", "one b", "lone b"]));
            writer.positions.push("p".into());
            for _ in 0..2 {
                let change =
                    writer.pick(&["b + p", "b - p", "b + p - P"]).replace('P', &writer.set(1));
                text += &format!("step: some p: P | b' = {change} && {}\n", writer.formula(0));
            }
            writer.positions.clear();
            let source = Source::new(
                "random.remo",
                format!("{text}property p: lone b || {}", writer.formula(1)),
            );
            let spec = crate::lang::remo::parse(&source).unwrap_or_else(|error| panic!("{error}"));

            let initial =
                structures.iter().filter(|term| is_true(&spec, spec.inits[0].formula, term, term));
            let mut reached: Vec<(&Term, usize)> = initial.map(|term| (term, 0)).collect();
            let mut done = 0;
            while let Some(&(now, steps)) = reached.get(done) {
                for next in structures.iter().filter(|next| next.map(|_| ()) == now.map(|_| ())) {
                    let is_step =
                        || spec.steps.iter().any(|step| is_true(&spec, step.formula, now, next));
                    if reached.iter().all(|&(known, _)| known != next) && is_step() {
                        reached.push((next, steps + 1));
                    }
                }
                done += 1;
            }
            reached.retain(|(term, _)| !is_true(&spec, spec.properties[0].formula, term, term));
            let expected = reached.iter().map(|(term, steps)| (term.size(), *steps)).min();

            let run = |outcome: &Outcome| {
                size(outcome).zip(outcome.trace.as_ref().map(|trace| trace.states.len() - 1))
            };
            let bounded =
                check_system(text_of(&source), &spec, 1..=SIZE as u32, &Budget::default()).unwrap();
            assert_eq!(run(&bounded[0]), expected, "{}\n{bounded:?}", source.text);
            let outcome = &outcomes(&source, &spec)[0];
            if outcome.verdict != Verdict::Unknown {
                assert_eq!(
                    run(outcome).filter(|&(size, _)| size <= SIZE),
                    expected,
                    "{}",
                    source.text
                );
            }
            proved += usize::from(outcome.verdict == Verdict::Holds);
            stepped += usize::from(expected.is_some());
        }
    }
    assert!(proved > 15 && stepped > 15, "{proved} {stepped}");
}
