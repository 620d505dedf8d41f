//! Parameterised systems, from specs and from files of automata.

use std::sync::Arc;

use serde_json::{Value, json};

use super::ground::Ground;
use super::{DEFAULT_LIMIT, Diagram, Options, Proof, counted, sized, spell};
use crate::automata::term::Term;
use crate::budget::{Budget, Stop};
use crate::formats::system::{SystemFile, automaton_to_json};
use crate::logic::Spec;
use crate::regular::{self, Finding, Label, LabelledSystem, Monadic, Prover, Safety};
use crate::solve::{Instance, Outcome, Table, Trace, Verdict};
use std::ops::RangeInclusive;

/// Proves or refutes each property of a file of automata.
pub(crate) fn prove_file(file: &SystemFile, options: Options, budget: &Budget) -> Vec<Proof> {
    let refuted = |property: usize, run: &[Term]| {
        let states = run.iter().map(|word| word_instance(word, &file.alphabet)).collect();
        Ok(failure(&file.properties[property].0, file, run, states))
    };
    verify(file, options, &limited(options, budget), &refuted)
}

/// Proves or refutes each property of a spec with `init` and `step`.
pub(super) fn prove(
    spec: &Spec,
    monadic: &Monadic<'_>,
    options: Options,
    budget: &Budget,
) -> Vec<Proof> {
    let limited = limited(options, budget);
    match Compiled::new(spec, monadic, &limited) {
        Ok(compiled) => verify(&compiled.file, options, &limited, &|property, run| {
            compiled.refuted(property, run, budget)
        }),
        Err(stop) => spec
            .properties
            .iter()
            .map(|named| unknown(&named.name, &stop, options).into())
            .collect(),
    }
}

/// Checks each property of a spec with `init` and `step` on all runs at these sizes.
pub(crate) fn check_system(
    spec: &Spec,
    sizes: RangeInclusive<u32>,
    budget: &Budget,
) -> Result<Vec<Outcome>, Stop> {
    let monadic = Monadic::new(spec)?;
    let compiled = Compiled::new(spec, &monadic, budget)?;
    let scope = match (sizes.start(), sizes.end()) {
        (first, last) if first == last => format!("on every run with P={last}"),
        (first, last) => format!("on every run with P={first}..{last}"),
    };
    let check = |(property, (name, bad)): (usize, &(String, _))| {
        let question = Safety { system: compiled.file.system.clone(), bad: Clone::clone(bad) };
        let outcome = regular::refute(&question, sizes.clone(), budget).and_then(|run| match run {
            Some(run) => compiled.refuted(property, &run, budget),
            None => Ok(Outcome::new(name, Verdict::Holds, &scope)),
        });
        outcome.unwrap_or_else(|stop| Outcome::new(name, Verdict::Unknown, stop.to_string()))
    };
    Ok(compiled.file.properties.iter().enumerate().map(check).collect())
}

/// A spec's system as automata.
struct Compiled<'a> {
    spec: &'a Spec,
    file: SystemFile,
    labels: Vec<Label>,
}

impl<'a> Compiled<'a> {
    fn new(spec: &'a Spec, monadic: &Monadic<'_>, budget: &Budget) -> Result<Self, Stop> {
        budget.stats().begin("making the automata of the system");
        let mut prover = Prover::new(monadic, budget);
        let LabelledSystem { system, labels } = prover.system()?;
        let name = |label: &Label| {
            let sets = label.sets.iter().map(|set| &*spec.logic.relations[set.index()].name);
            std::iter::once(&*monadic.symbols[label.symbol as usize].name)
                .chain(sets)
                .collect::<Vec<_>>()
                .join("+")
        };
        let mut properties = Vec::new();
        for (property, named) in spec.properties.iter().enumerate() {
            properties.push((named.name.clone(), prover.bad(property)?));
        }
        let file = SystemFile { alphabet: labels.iter().map(name).collect(), system, properties };
        Ok(Compiled { spec, file, labels })
    }

    /// The outcome of a run, once it has been replayed on the spec's own formulas.
    fn refuted(&self, property: usize, run: &[Term], budget: &Budget) -> Result<Outcome, Stop> {
        let (spec, mut logic) = (self.spec, self.spec.logic.clone());
        let labelled: Vec<_> = run
            .iter()
            .map(|term| term.map(|&letter| self.labels[letter as usize].clone()))
            .collect();
        let formulas = |named: &[crate::logic::Named]| {
            named.iter().map(|named| named.formula).collect::<Vec<_>>()
        };
        let (step, bad) =
            (logic.or(formulas(&spec.steps)), logic.not(spec.properties[property].formula));
        let (ground, logic) = (Ground { spec, shape: self.file.system.shape() }, Arc::new(logic));
        for (at, now) in labelled.iter().enumerate() {
            let (mut constraints, next) = (formulas(&spec.axioms), labelled.get(at + 1));
            constraints.extend(if at == 0 { formulas(&spec.inits) } else { Vec::new() });
            constraints.push(if next.is_some() { step } else { bad });
            ground.confirms(constraints, &logic, now, next.unwrap_or(now), budget)?;
        }
        let states = labelled.iter().map(|term| ground.instance(term)).collect();
        Ok(failure(&spec.properties[property].name, &self.file, run, states))
    }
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
    let summary =
        format!("on {}, after {}", sized(shape, run[0].size()), counted(run.len() - 1, "step"));
    let mut outcome = Outcome::new(name, Verdict::Fails, summary);
    let spelt = run
        .iter()
        .map(|term| json!(spell(shape, &term.map(|&letter| &*file.alphabet[letter as usize]))));
    outcome.details.insert("run".into(), Value::Array(spelt.collect()));
    outcome.model = states.last().cloned();
    outcome.trace = Some(Trace { states, loops_to: None });
    outcome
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
