//! Running the methods on a system side by side.
//!
//! No method ends on every system, and none is best on all. So each pair of a property and a method
//! is a task, and the tasks take turns, with twice the time at each turn. A task keeps what it has
//! learnt from turn to turn. An invariant found for one property is tried on the others.

use std::collections::VecDeque;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::learning::Learner;
use super::reach::Reach;
use super::{Safety, System, abstraction, certify, closure, traps, widening};
use crate::automata::explicit::Nfa;
use crate::automata::term::{Shape, Term};
use crate::budget::{Budget, Stop};
use crate::threads;

/// The length of a task's first turn.
const FIRST_TURN: Duration = Duration::from_millis(16);

/// A way to find an invariant. A search for a counterexample runs beside each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// All the others in turns, forwards and backwards
    #[default]
    Auto,
    /// The transitive closure of the transducer, by columns and saturation
    #[value(alias = "transducer", alias = "column", alias = "saturation")]
    Closure,
    /// Guess the limit of the reachable sets from their growth
    Widening,
    /// Learn an automaton from the reachable configurations of each size
    Learning,
    /// Merge states of the reachable sets, and refine on a spurious run
    Abstraction,
    /// Intersect all the traps: sets of local states that some process always is in
    Traps,
    /// Look only for a counterexample
    Search,
}

impl Method {
    /// The name on the command line.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// What became of one property.
#[derive(Clone, Debug)]
pub(crate) enum Finding {
    /// The minimal automaton of a set that holds the initial configurations and no bad one, and
    /// that no step leaves.
    Holds { invariant: Nfa, method: Method },
    /// A shortest run to a bad configuration, among those on the smallest size that has one.
    Fails(Vec<Term>),
    /// No size up to `cleared` has such a run.
    Unknown { stop: Stop, cleared: Option<u32> },
}

/// A method with what it has learnt.
enum Attempt {
    Search(Reach),
    Learning(Box<Learner>),
    Abstraction(Vec<Nfa>),
    Traps,
    Widening,
    Closure,
}

/// An equivalent form of the question, in which a method may have more luck.
#[derive(Clone, Copy)]
struct View {
    backward: bool,
    mirrored: bool,
}

struct Task {
    property: usize,
    method: Method,
    view: View,
    attempt: Attempt,
    turn: Duration,
}

struct Property {
    question: Safety,
    /// Cancelled once there is a finding.
    budget: Budget,
    finding: OnceLock<Finding>,
    /// The size up to which the search has come, and what ended it.
    searched: Mutex<(Option<u32>, Option<Stop>)>,
}

/// Decides, as far as the budget allows, whether the system reaches each set of bad configurations.
pub(crate) fn verify(
    system: &System,
    bad: &[Nfa],
    method: Method,
    jobs: usize,
    budget: &Budget,
) -> Vec<Finding> {
    let property = |bad: &Nfa| Property {
        question: Safety { system: system.clone(), bad: bad.clone() },
        budget: budget.child(),
        finding: OnceLock::new(),
        searched: Mutex::default(),
    };
    let properties: Vec<Property> = bad.iter().map(property).collect();
    let each =
        |(method, view)| (0..bad.len()).map(move |property| Task::new(property, method, view));
    let queue: VecDeque<Task> = plan(method, system.shape()).into_iter().flat_map(each).collect();
    let (jobs, queue) = (jobs.min(queue.len()), Mutex::new(queue));
    let queue = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || queue().pop_front();
    let work = || {
        while let Some(mut task) = next() {
            if task.take_turn(&properties) {
                queue().push_back(task);
            }
        }
    };
    budget.stats().begin("looking for invariants and counterexamples");
    std::thread::scope(|scope| {
        let others: Vec<_> = (1..jobs).map(|_| threads::spawn(scope, work)).collect();
        work();
        others.into_iter().for_each(threads::join);
    });
    let conclude = |property: Property| {
        let (cleared, stop) =
            property.searched.into_inner().unwrap_or_else(PoisonError::into_inner);
        let stop = budget.poll().err().or(stop).unwrap_or(Stop::Cancelled);
        property.finding.into_inner().unwrap_or(Finding::Unknown { stop, cleared })
    };
    properties.into_iter().map(conclude).collect()
}

/// A shortest run to a bad configuration, on the smallest of these sizes that has one.
pub(crate) fn refute(
    question: &Safety,
    sizes: std::ops::RangeInclusive<u32>,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let run = Reach::default().counterexample(question, sizes, &mut None, budget)?;
    run.map(|run| replayed(question, run)).transpose()
}

fn replayed(question: &Safety, run: Vec<Term>) -> Result<Vec<Term>, Stop> {
    let fault = || Stop::Fault("the run that was found does not replay".into());
    certify::is_run(question, &run).then_some(run).ok_or_else(fault)
}

/// The methods and views to try, the most promising first.
fn plan(chosen: Method, shape: Shape) -> Vec<(Method, View)> {
    use Method::{Abstraction, Auto, Closure, Learning, Search, Traps, Widening};
    let view = |backward, mirrored| View { backward, mirrored };
    let all = [
        (Search, view(false, false)),
        (Learning, view(false, false)),
        (Abstraction, view(false, false)),
        (Abstraction, view(true, false)),
        (Learning, view(true, false)),
        (Traps, view(false, false)),
        (Abstraction, view(false, true)),
        (Abstraction, view(true, true)),
        (Widening, view(false, false)),
        (Widening, view(true, false)),
        (Closure, view(false, false)),
        (Closure, view(false, true)),
    ];
    let wanted = |&(method, view): &(Method, View)| {
        (chosen == Auto || method == chosen || method == Search)
            && (shape == Shape::Word || !view.mirrored)
    };
    all.into_iter().filter(wanted).collect()
}

impl Task {
    fn new(property: usize, method: Method, view: View) -> Task {
        let attempt = match method {
            Method::Auto | Method::Search => Attempt::Search(Reach::default()),
            Method::Learning => Attempt::Learning(Box::default()),
            Method::Abstraction => Attempt::Abstraction(Vec::new()),
            Method::Traps => Attempt::Traps,
            Method::Widening => Attempt::Widening,
            Method::Closure => Attempt::Closure,
        };
        Task { property, method, view, attempt, turn: FIRST_TURN }
    }

    /// Works for one turn, and tells whether another could help.
    fn take_turn(&mut self, properties: &[Property]) -> bool {
        let property = &properties[self.property];
        if property.budget.poll().is_err() {
            return false;
        }
        property.budget.stats().advance(1);
        property.budget.stats().add(&format!("turns of {}", self.method.name()), 1);
        let result = self.attempt(property, &property.budget.within(self.turn));
        self.turn = self.turn.saturating_mul(2);
        let result =
            result.and_then(|found| found.map_or(Ok(()), |set| self.offer(&set, properties)));
        match result {
            Err(Stop::Timeout) => return true,
            Err(stop @ Stop::Fault(_)) => property.settle(Finding::Unknown { stop, cleared: None }),
            Err(stop) if self.method == Method::Search => property.searched().1 = Some(stop),
            _ => {}
        }
        false
    }

    /// A set that the method takes for an invariant of its view of the question.
    fn attempt(&mut self, property: &Property, budget: &Budget) -> Result<Option<Nfa>, Stop> {
        let question = &self.view.of(&property.question);
        match &mut self.attempt {
            Attempt::Search(reach) => {
                let mut cleared = property.searched().0;
                let run = reach.counterexample(question, 0..=u32::MAX / 2, &mut cleared, budget);
                property.searched().0 = cleared;
                if let Some(run) = run? {
                    property.settle(Finding::Fails(replayed(question, run)?));
                }
                Ok(None)
            }
            Attempt::Learning(learner) => learner.invariant(question, budget),
            Attempt::Abstraction(predicates) => {
                abstraction::invariant(question, predicates, budget)
            }
            Attempt::Traps => traps::invariant(question, budget),
            Attempt::Widening => widening::invariant(question, budget),
            Attempt::Closure => closure::invariant(question, budget),
        }
    }

    /// Settles each property of which the simple check finds the set an invariant.
    fn offer(&self, set: &Nfa, properties: &[Property]) -> Result<(), Stop> {
        let own = &properties[self.property];
        let invariant = self.view.restore(set, own.question.system.letters, &own.budget)?;
        for property in properties.iter().filter(|property| property.finding.get().is_none()) {
            match certify::is_invariant(&property.question, &invariant, &property.budget) {
                Ok(true) => property
                    .settle(Finding::Holds { invariant: invariant.clone(), method: self.method }),
                Ok(false) if std::ptr::eq(property, own) => {
                    return Err(Stop::Fault(format!(
                        "the invariant found by {} is none",
                        self.method.name()
                    )));
                }
                Ok(false) | Err(_) => {}
            }
        }
        Ok(())
    }
}

impl View {
    fn of(self, question: &Safety) -> Safety {
        let question = if self.backward { question.backward() } else { question.clone() };
        if self.mirrored { question.mirror() } else { question }
    }

    /// The invariant of the question itself, from one of this view.
    fn restore(self, set: &Nfa, letters: u32, budget: &Budget) -> Result<Nfa, Stop> {
        let set = if self.mirrored { set.mirror() } else { set.clone() };
        if self.backward { set.complement(letters, budget)? } else { set }.minimal(budget)
    }
}

impl Property {
    fn settle(&self, finding: Finding) {
        self.finding.get_or_init(|| finding);
        self.budget.cancel();
    }

    fn searched(&self) -> std::sync::MutexGuard<'_, (Option<u32>, Option<Stop>)> {
        self.searched.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
