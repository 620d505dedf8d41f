//! Parameterised systems, from specs and from files of automata.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::confirm::Judge;
use super::{DEFAULT_LIMIT, Diagram, Options, counted, sized, spell};
use crate::automata::explicit::Nfa;
use crate::automata::term::{Shape, Term};
use crate::budget::{Budget, Stop};
use crate::formats::system::SystemFile;
use crate::lang::Text;
use crate::logic::Spec;
use crate::regular::{self, Finding, Label, LabelledSystem, Method, Monadic, Prover, Safety};
use crate::solve::{Instance, Outcome, Table, Trace, Verdict};

/// Makes the outcome of a property, given by its number, from a run that refutes it.
type Refuted<'a> = &'a dyn Fn(usize, &[Term]) -> Result<Outcome, Stop>;

/// Proves or refutes each property of a file of automata.
pub(crate) fn prove_file(file: &SystemFile, options: Options, budget: &Budget) -> Vec<Outcome> {
    let refuted = |property: usize, run: &[Term]| {
        let states = run.iter().map(|word| word_instance(word, &file.alphabet)).collect();
        let outcome = Outcome::new(&file.properties[property].0, Verdict::Fails, "");
        Ok(with_run(outcome, file, run, states))
    };
    verify(file, options, &limited(options, budget), &refuted)
}

/// Proves or refutes each property of a spec with `init` and `step`.
pub(super) fn prove(
    judge: Judge<'_>,
    monadic: &Monadic<'_>,
    options: Options,
    budget: &Budget,
) -> Vec<Outcome> {
    let limited = limited(options, budget);
    match Compiled::new(judge, monadic, &limited) {
        Ok(compiled) => verify(&compiled.file, options, &limited, &|property, run| {
            compiled.refuted(property, run, budget)
        }),
        Err(stop) => {
            let names = judge.spec.properties.iter().map(|named| &named.name);
            names.map(|name| unknown(name, &stop, options)).collect()
        }
    }
}

/// Checks each property of a spec with `init` and `step` on all runs at these sizes.
pub(crate) fn check_system(
    text: Text<'_>,
    spec: &Spec,
    sizes: RangeInclusive<u32>,
    budget: &Budget,
) -> Result<Vec<Outcome>, Stop> {
    let compiled = Compiled::new(Judge { text, spec }, &Monadic::new(spec)?, budget)?;
    let scope = match (sizes.start(), sizes.end()) {
        (first, last) if first == last => format!("on every run with P = {last}"),
        (first, last) => format!("on every run with P = {first}..{last}"),
    };
    let check = |(property, (name, bad)): (usize, &(String, Nfa))| {
        let question = Safety { system: compiled.file.system.clone(), bad: bad.clone() };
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
    judge: Judge<'a>,
    file: SystemFile,
    labels: Vec<Label>,
}

impl<'a> Compiled<'a> {
    fn new(judge: Judge<'a>, monadic: &Monadic<'_>, budget: &Budget) -> Result<Self, Stop> {
        budget.stats().begin("making the automata of the system");
        let (spec, mut prover) = (judge.spec, Prover::new(monadic, budget));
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
        Ok(Compiled { judge, file, labels })
    }

    /// The outcome of a run, once it has been replayed on the spec's own formulas.
    fn refuted(&self, property: usize, run: &[Term], budget: &Budget) -> Result<Outcome, Stop> {
        let labelled = |term: &Term| term.map(|&letter| self.labels[letter as usize].clone());
        let configurations: Vec<_> = run.iter().map(labelled).collect();
        let (outcome, states) = self.judge.run(property, &configurations, budget)?;
        Ok(with_run(outcome, &self.file, run, states))
    }
}

/// The budget with the default time limit, unless it has one of its own.
fn limited(options: Options, budget: &Budget) -> Budget {
    if options.timeout.is_some() { budget.clone() } else { budget.within(DEFAULT_LIMIT) }
}

fn verify(
    file: &SystemFile,
    options: Options,
    budget: &Budget,
    refuted: Refuted<'_>,
) -> Vec<Outcome> {
    let bad: Vec<_> = file.properties.iter().map(|(_, bad)| bad.clone()).collect();
    let findings = regular::verify(&file.system, &bad, options.method, options.jobs, budget);
    let conclude = |(property, finding): (usize, Finding)| {
        let name = &file.properties[property].0;
        match finding {
            Finding::Holds { invariant, method } => {
                let title = format!("the invariant of {name}");
                let mut outcome = proved(name, file, &invariant, method);
                outcome.details.automaton =
                    options.draw.then(|| Diagram::of_rules(title, &invariant, &file.alphabet));
                outcome
            }
            Finding::Fails(run) => {
                refuted(property, &run).unwrap_or_else(|stop| unknown(name, &stop, options))
            }
            Finding::Unknown { stop, cleared } => {
                let mut outcome = unknown(name, &stop, options);
                if let Some(size) = cleared.filter(|&size| size > 0) {
                    outcome.notes.push(format!("it holds at every size up to {size}"));
                    outcome.details.holds_up_to = Some(size as u64);
                }
                outcome
            }
        }
    };
    findings.into_iter().enumerate().map(conclude).collect()
}

fn proved(name: &str, file: &SystemFile, invariant: &Nfa, method: Method) -> Outcome {
    let states = counted(invariant.states(), "state");
    let summary = format!("at every size, by {}: an invariant of {states}", method.name());
    let mut outcome = Outcome::new(name, Verdict::Holds, summary);
    outcome.details.method = Some(method.name());
    outcome.details.invariant = Some((invariant.clone(), file.alphabet.clone()));
    if file.system.initial.smallest() == Ok(None) {
        outcome.notes.push("warning: it holds only because no configuration is initial".into());
        outcome.details.vacuous = true;
    }
    outcome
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

/// The outcome with a run whose last configuration is bad, as a trace and as a line for each step.
fn with_run(
    mut outcome: Outcome,
    file: &SystemFile,
    run: &[Term],
    states: Vec<Instance>,
) -> Outcome {
    let (shape, steps) = (file.system.shape(), run.len() - 1);
    outcome.summary =
        format!("on {}, after {}", sized(shape, run[0].size()), counted(steps, "step"));
    let spelt = |names: &[String]| -> Vec<String> {
        run.iter().map(|term| spell(shape, &term.map(|&letter| &*names[letter as usize]))).collect()
    };
    let widest = file.alphabet.iter().map(|name| name.chars().count()).max();
    let width = widest.filter(|_| shape == Shape::Word).unwrap_or(0);
    let padded: Vec<String> = file.alphabet.iter().map(|name| format!("{name:width$}")).collect();
    let digits = steps.to_string().len();
    let line = |(step, text): (usize, String)| format!("step {step:digits$}:  {}", text.trim_end());
    outcome.notes.extend(spelt(&padded).into_iter().enumerate().map(line));
    outcome.details.run = Some(spelt(&file.alphabet));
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
        ..Instance::default()
    }
}
