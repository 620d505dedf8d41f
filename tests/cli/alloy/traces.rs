//! Temporal operators against their definitions, on random lassos.

use super::{on, results, verdicts};

/// Far enough along a trace for every formula here to have become periodic.
const HORIZON: usize = 48;

/// A trace of the two sets `P` and `Q`, written out to the horizon.
struct Lasso {
    states: Vec<[bool; 2]>,
    start: usize,
}

impl Lasso {
    fn period(&self) -> usize {
        self.states.len() - self.start
    }

    /// The position before the horizon that has the same future and a long enough past.
    fn fold(&self, mut position: usize, end: usize) -> usize {
        while position >= end {
            position -= self.period();
        }
        position
    }

    /// A random formula, with its truth at each position.
    fn formula(&self, random: &mut fastrand::Rng, depth: u32) -> (String, Vec<bool>) {
        let each = |truth: &dyn Fn(usize) -> bool| (0..HORIZON).map(truth).collect();
        if depth == 0 {
            let (set, ahead) = (random.usize(..2), random.usize(..2));
            let text = format!("some {}{}", ["P", "Q"][set], ["", "'"][ahead]);
            return (text, each(&|i| self.states[self.fold(i + ahead, self.states.len())][set]));
        }
        let shallower = random.u32(..depth);
        let ((f, a), (g, b)) = (self.formula(random, depth - 1), self.formula(random, shallower));
        let (a, b) = (|i| a[self.fold(i, HORIZON)], |i| b[self.fold(i, HORIZON)]);
        let future = |i| i..i + HORIZON;
        match random.u8(..13) {
            0 => (format!("not ({f})"), each(&|i| !a(i))),
            1 => (format!("({f}) or ({g})"), each(&|i| a(i) || b(i))),
            2 => (format!("({g}); ({f})"), each(&|i| b(i) && a(i + 1))),
            3 => (format!("after ({f})"), each(&|i| a(i + 1))),
            4 => (format!("before ({f})"), each(&|i| i > 0 && a(i - 1))),
            5 => (format!("always ({f})"), each(&|i| future(i).all(a))),
            6 => (format!("eventually ({f})"), each(&|i| future(i).any(a))),
            7 => (format!("historically ({f})"), each(&|i| (0..=i).all(a))),
            8 => (format!("once ({f})"), each(&|i| (0..=i).any(a))),
            9 => {
                (format!("({g}) until ({f})"), each(&|i| future(i).any(|j| a(j) && (i..j).all(b))))
            }
            10 => (
                format!("({g}) releases ({f})"),
                each(&|i| future(i).all(|j| a(j) || (i..j).any(b))),
            ),
            11 => (
                format!("({g}) since ({f})"),
                each(&|i| (0..=i).any(|j| a(j) && (j + 1..=i).all(b))),
            ),
            _ => (
                format!("({g}) triggered ({f})"),
                each(&|i| (0..=i).all(|j| a(j) || (j + 1..=i).any(b))),
            ),
        }
    }

    /// A model whose only trace is this one.
    fn model(&self) -> String {
        let mut text =
            "one sig A { var at: Int } var sig P, Q in A {} fact { A.at = 0 }\n".to_owned();
        for (index, state) in self.states.iter().enumerate() {
            let [p, q] = state.map(|on| if on { "some" } else { "no" });
            let next = self.fold(index + 1, self.states.len());
            text += &format!(
                "fact {{ always (A.at = {index} implies {p} P and {q} Q and A.at' = {next}) }}\n"
            );
        }
        text
    }
}

#[test]
fn every_operator_agrees_with_its_definition() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let states: Vec<_> = (0..=seed % 4).map(|_| [random.bool(), random.bool()]).collect();
        let lasso = Lasso { start: random.usize(..states.len()), states };
        let mut model = lasso.model();
        for _ in 0..25 {
            let (text, truth) = lasso.formula(&mut random, 4);
            let (later, steps) = (random.usize(..7), lasso.states.len() + random.usize(..2));
            let (afters, expected) = ("after ".repeat(later), u8::from(truth[later]));
            model += &format!(
                "run {{ {afters}({text}) }} for exactly {steps} steps expect {expected}\n"
            );
        }
        let run = on(&model, "check");
        assert_eq!(run.status, 0, "{model}{}{}", run.out, run.err);
    }
}

#[test]
fn the_trace_is_a_shortest_one() {
    for last in 0..7 {
        let model = format!(
            "one sig C {{ var n: Int }}
             fact {{ C.n = 0 and always C.n' in C.n + C.n.next }}
             run {{ eventually C.n = {last} }} for 12 steps"
        );
        let result = &results(&on(&model, "check --json"))[0];
        assert_eq!(result["trace"].as_array().unwrap().len(), last + 1);
        assert_eq!(result["loops_to"], last);
    }
}

const COUNTER: &str = "open util/ordering[Bit] sig Bit {} var sig On in Bit {}
    fact { no On and always On' = { b: Bit | (b in On) iff not (prevs[b] in On) } }\n";

#[test]
fn traces_of_any_length_give_a_shortest_lasso_or_an_invariant() {
    let commands = "check { always On != Bit } for 4 but 10 steps check { always On != Bit } for 4 but 1.. steps
        check { always eventually no On } for 4 but 1.. steps";
    let run = on(&format!("{COUNTER}{commands}"), "check --json");
    assert_eq!(verdicts(&run), "holds fails holds");
    let results = results(&run);
    assert_eq!(results[1]["trace"].as_array().unwrap().len(), 16);
    assert!(results[2]["invariant_clauses"].is_array() && results[2]["vacuous"].is_null());
    assert!(results[0]["invariant_clauses"].is_null());
}

#[test]
fn prove_takes_each_temporal_check_whatever_its_steps() {
    let model = format!("{COUNTER} run {{}} full: check {{ always On != Bit }} for 3 but 5 steps");
    assert_eq!(verdicts(&on(&model, "check --json --command full")), "holds");
    assert_eq!(verdicts(&on(&model, "prove --json")), "fails");
    on("sig A {} check { no A }", "prove").assert_refused(&["temporal checks"]);
}

#[test]
fn a_model_without_infinite_traces_is_vacuous_at_any_length() {
    let model =
        "var sig A {} fact { always A' in A and always A' != A } check { some none } for 1.. steps";
    assert_eq!(results(&on(model, "check --json"))[0]["vacuous"], true);
    on(model, "count").assert_refused(&["any length"]);
}

/// Whether the one output of a circuit in AIGER's text format can become true.
fn reaches_output(text: &str) -> bool {
    let numbers = |line: &str| line.split(' ').flat_map(str::parse).collect::<Vec<usize>>();
    let lines: Vec<Vec<usize>> = text.lines().map(numbers).collect();
    let [variables, inputs, latches, 1, gates] = lines[0][..] else { panic!("{text}") };
    let (latches, rest) = lines[1 + inputs..].split_at(latches);
    let mut states = vec![vec![false; latches.len()]];
    for at in 0.. {
        let Some(state) = states.get(at).cloned() else { break };
        for choice in 0..1 << inputs {
            let mut values = vec![false];
            values.extend((0..inputs).map(|bit| choice >> bit & 1 == 1).chain(state.clone()));
            let value = |values: &[bool], wire: usize| values[wire / 2] != (wire % 2 == 1);
            for gate in &rest[1..=gates] {
                values.push(value(&values, gate[1]) && value(&values, gate[2]));
            }
            assert_eq!(values.len(), variables + 1);
            if value(&values, rest[0][0]) {
                return true;
            }
            let next: Vec<bool> = latches.iter().map(|latch| value(&values, latch[1])).collect();
            states.extend((!states.contains(&next)).then_some(next));
        }
    }
    false
}

#[test]
fn the_aiger_circuit_reaches_its_output_exactly_if_the_check_fails() {
    let model = "sig A {} var sig P in A {} fact { no P and always (P' = P or no P and one P') }";
    for (claim, fails) in [("lone P", false), ("no P", true)] {
        let run = on(&format!("{model} check {{ always {claim} }} for 2"), "check --aiger -");
        assert_eq!(reaches_output(&run.out), fails, "{claim}");
    }
    on("sig A {} run {}", "check --aiger m.aig").assert_refused(&["not temporal"]);
}
