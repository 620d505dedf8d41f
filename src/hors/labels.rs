//! The automaton run upwards on sets of states, one child at a time, with every step cached.
//!
//! Reading the children in turn lets it say when the next one cannot matter, as for the branch of a
//! conditional that is not taken. Saturation then never looks inside that child.

use rustc_hash::FxHashMap;

use super::automaton::Reading;
use super::grammar::TerminalId;
use super::scheme::Scheme;
use super::types::{Set, Type, Types};

/// A label and the types of its first few children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Prefix(u32);

/// What follows a prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Read,
    Skip,
    /// There are no more children, and the node has these types.
    Done(Set),
}

pub(super) struct Labels<'a> {
    scheme: &'a Scheme,
    reading: Reading<'a>,
    /// The labels alone come first.
    steps: Vec<Option<Step>>,
    longer: FxHashMap<(Prefix, Set), Prefix>,
}

impl<'a> Labels<'a> {
    pub fn new(scheme: &'a Scheme, reading: Reading<'a>) -> Labels<'a> {
        Labels {
            scheme,
            reading,
            steps: vec![None; scheme.terminals.len()],
            longer: FxHashMap::default(),
        }
    }

    /// The step after `known` children. `prefix` holds all but the last of them, and is extended.
    pub fn step(
        &mut self,
        types: &mut Types,
        label: TerminalId,
        prefix: &mut Prefix,
        known: usize,
        child: impl Fn(usize) -> Set,
    ) -> Step {
        *prefix = match known.checked_sub(1) {
            None => Prefix(label.0),
            Some(last) => *self.longer.entry((*prefix, child(last))).or_insert_with(|| {
                self.steps.push(None);
                Prefix(self.steps.len() as u32 - 1)
            }),
        };
        let (reading, arity) = (self.reading, self.scheme.terminals[label.index()].arity);
        *self.steps[prefix.0 as usize].get_or_insert_with(|| {
            let accepted = |position, state| types.has(child(position), state);
            if known < arity {
                return if reading.reads(label, known, &accepted) {
                    Step::Read
                } else {
                    Step::Skip
                };
            }
            let states = reading.states().filter(|&state| reading.accepts(state, label, &accepted));
            let states: Vec<Type> = states.map(Type::from).collect();
            Step::Done(types.set(states))
        })
    }
}
