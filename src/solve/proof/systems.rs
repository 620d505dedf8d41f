//! Parameterised systems, from specs and from files of automata.

use std::sync::Arc;

use serde_json::{Value, json};

use super::{DEFAULT_LIMIT, Diagram, Options, Proof, counted};
use crate::automata::term::{Shape, Term};
use crate::budget::{Budget, Stop};
use crate::formats::system::{SystemFile, automaton_to_json};
use crate::regular::{self, Finding};
use crate::solve::{Instance, Outcome, Table, Trace, Verdict};

/// Proves or refutes each property of a file of automata.
pub(crate) fn prove_file(file: &SystemFile, options: Options, budget: &Budget) -> Vec<Proof> {
    let refuted = |property: usize, run: &[Term]| {
        let states = run.iter().map(|word| word_instance(word, &file.alphabet)).collect();
        Ok(failure(&file.properties[property].0, file, run, states))
    };
    verify(file, options, &limited(options, budget), &refuted)
}

/// The budget with the default time limit, unless it has one of its own.
fn limited(options: Options, budget: &Budget) -> Budget {
    if options.timeout.is_some() { budget.clone() } else { budget.within(DEFAULT_LIMIT) }
}

/// Runs the methods. `refuted` makes the outcome of a property from its run.
fn verify(
    file: &SystemFile,
    options: Options,
    budget: &Budget,
    refuted: &dyn Fn(usize, &[Term]) -> Result<Outcome, Stop>,
) -> Vec<Proof> {
    let bad: Vec<_> = file.properties.iter().map(|(_, bad)| bad.clone()).collect();
    let findings = regular::verify(&file.system, &bad, options.method, options.jobs, budget);
    let conclude = |(property, finding)| {
        let name: &String =
            &file.properties.get::<usize>(property).expect("one finding for each property").0;
        match finding {
            Finding::Holds { invariant, method } => {
                let summary = format!(
                    "at every size, by an invariant of {} ({})",
                    counted(invariant.states(), "state"),
                    method.name()
                );
                let mut outcome = Outcome::new(name, Verdict::Holds, summary);
                outcome.details.insert("method".into(), method.name().into());
                outcome
                    .details
                    .insert("invariant".into(), automaton_to_json(&invariant, &file.alphabet));
                let draw = || {
                    Diagram::of_rules(
                        format!("the invariant of {name}"),
                        &invariant,
                        &file.alphabet,
                    )
                };
                Proof { outcome, diagram: options.draw.then(draw) }
            }
            Finding::Fails(run) => {
                refuted(property, &run).unwrap_or_else(|stop| unknown(name, &stop, options)).into()
            }
            Finding::Unknown { stop, cleared } => {
                let mut outcome = unknown(name, &stop, options);
                if let Some(size) = cleared.filter(|&size| size > 0) {
                    outcome.notes.push(format!("it holds at every size up to {size}"));
                    outcome.details.insert("holds_up_to".into(), size.into());
                }
                outcome.into()
            }
        }
    };
    findings.into_iter().enumerate().map(conclude).collect()
}

fn unknown(name: &str, stop: &Stop, options: Options) -> Outcome {
    let summary = match (stop, options.timeout) {
        (Stop::Timeout, Some(limit)) => {
            format!("the time limit of {} s was reached", limit.as_secs_f64())
        }
        (Stop::Timeout, None) => {
            format!(
                "the default time limit of {} s was reached; --timeout changes it",
                DEFAULT_LIMIT.as_secs()
            )
        }
        _ => stop.to_string(),
    };
    Outcome::new(name, Verdict::Unknown, summary)
}

/// The outcome for a run whose last configuration is bad.
fn failure(name: &str, file: &SystemFile, run: &[Term], states: Vec<Instance>) -> Outcome {
    let shape = file.system.shape();
    let size = counted(run[0].size(), if shape == Shape::Word { "position" } else { "node" });
    let summary = format!("on {size}, after {}", counted(run.len() - 1, "step"));
    let mut outcome = Outcome::new(name, Verdict::Fails, summary);
    let spelt = run.iter().map(|term| json!(spell(shape, term, &file.alphabet)));
    outcome.details.insert("run".into(), Value::Array(spelt.collect()));
    outcome.model = states.last().cloned();
    outcome.trace = Some(Trace { states, loops_to: None });
    outcome
}

/// A word as its letters between spaces, or a tree as a term.
fn spell(shape: Shape, term: &Term, alphabet: &[String]) -> String {
    if shape == Shape::Word {
        let letters: Vec<&str> =
            term.0.iter().map(|position| &*alphabet[position.label as usize]).collect();
        return letters.join(" ");
    }
    term.fold(String::new(), |&letter, left, right| {
        match (&alphabet[letter as usize], &**left, &**right) {
            (name, "", _) => name.clone(),
            (name, left, "") => format!("{name}({left})"),
            (name, left, right) => format!("{name}({left},{right})"),
        }
    })
}

fn word_instance(word: &Term, alphabet: &[String]) -> Instance {
    let positions = 0..word.size() as u32;
    let table = |name: &str, arity, cells| Table { name: name.to_owned(), arity, cells };
    let holders = |(letter, name): (u32, &String)| {
        table(
            name,
            1,
            positions.clone().filter(|&at| word.0[at as usize].label == letter).collect(),
        )
    };
    Instance {
        atoms: Arc::new(positions.clone().map(|at| format!("P{at}")).collect()),
        types: vec![table("P", 1, positions.clone().collect())],
        relations: (0..).zip(alphabet).map(holders).collect(),
        witnesses: Vec::new(),
    }
}
