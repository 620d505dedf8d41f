//! Whether properties of words, trees and systems hold at every size.

mod confirm;
mod diagram;
mod formulas;
mod systems;
#[cfg(test)]
mod tests;

use std::time::Duration;

use super::Outcome;
use crate::automata::term::{Shape, Term};
use crate::budget::{Budget, Stop};
use crate::lang::Text;
use crate::logic::Spec;
use crate::regular::Monadic;
use confirm::Judge;
pub(crate) use diagram::{Diagram, Move};
pub(crate) use systems::{check_system, prove_file};

pub(crate) use crate::regular::Method;

/// How long the undecidable questions about a system are worked on, unless the caller says.
pub(crate) const DEFAULT_LIMIT: Duration = Duration::from_secs(20);

/// How to go about a proof.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub method: Method,
    pub jobs: usize,
    /// The time limit of the budget. Without one, a system gets [`DEFAULT_LIMIT`].
    pub timeout: Option<Duration>,
    /// Whether the automata are wanted.
    pub draw: bool,
}

/// Proves or refutes each property of a word or tree spec, and hands the answers to `receive`,
/// which sees each as soon as it is known.
///
/// It fails with [`Stop::Unsupported`], before any answer, if the spec is not monadic.
pub(crate) fn prove_spec<T>(
    text: Text<'_>,
    spec: &Spec,
    options: Options,
    budget: &Budget,
    receive: impl FnOnce(&mut dyn Iterator<Item = Outcome>) -> T,
) -> Result<T, Stop> {
    let (monadic, judge) = (Monadic::new(spec)?, Judge { text, spec });
    Ok(if is_system(spec) {
        receive(&mut systems::prove(judge, &monadic, options, budget).into_iter())
    } else {
        receive(&mut formulas::prove(judge, &monadic, options, budget))
    })
}

/// Whether the spec's properties are about the configurations that a system reaches.
pub(crate) fn is_system(spec: &Spec) -> bool {
    !spec.inits.is_empty() || !spec.steps.is_empty()
}

/// A word as its letters between spaces, or a tree as a term.
fn spell(shape: Shape, term: &Term<&str>) -> String {
    if shape == Shape::Word {
        return term.0.iter().map(|position| position.label).collect::<Vec<_>>().join(" ");
    }
    let (mut text, mut open) = (String::new(), vec![Ok(term.size() - 1)]);
    while let Some(next) = open.pop() {
        text += next.map_or_else(
            |mark| mark,
            |at| {
                match term.0[at].children.map(|child| child.map(|child| Ok(child as usize))) {
                    [Some(left), Some(right)] => {
                        open.extend([Err(")"), right, Err(","), left, Err("(")])
                    }
                    [Some(only), None] => open.extend([Err(")"), only, Err("(")]),
                    _ => {}
                }
                term.0[at].label
            },
        );
    }
    text
}

fn sized(shape: Shape, size: usize) -> String {
    counted(size, if shape == Shape::Word { "position" } else { "node" })
}

/// A number with its noun.
fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
