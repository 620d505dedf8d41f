//! The names of states and labels, and their dense numbers.

use rustc_hash::FxHashMap;

use crate::automata::lts::{Edge, Lts};
use crate::graph::composed;

/// What the states of a system are called in its file.
#[derive(Clone, Debug)]
pub(crate) enum Names {
    /// State `s` is called `first + s`.
    Counted {
        first: u32,
    },
    /// The file's numbers, ascending, where they leave wide gaps.
    Sparse(Vec<u32>),
    Text(Vec<Box<str>>),
}

impl Names {
    /// The name of a state.
    pub fn of(&self, state: u32) -> String {
        match self {
            Names::Counted { first } => (first + state).to_string(),
            Names::Sparse(numbers) => numbers[state as usize].to_string(),
            Names::Text(names) => names[state as usize].to_string(),
        }
    }

    /// A function from a name to its state, among this many.
    pub fn finder(&self, states: u32) -> impl Fn(&str) -> Option<u32> {
        let texts = if let Names::Text(names) = self { &names[..] } else { &[] };
        let by_text: FxHashMap<_, u32> = texts.iter().map(|name| composed(name)).zip(0..).collect();
        move |name| match self {
            Names::Counted { first } => {
                name.parse::<u32>().ok()?.checked_sub(*first).filter(|&state| state < states)
            }
            Names::Sparse(numbers) => {
                numbers.binary_search(&name.parse().ok()?).ok().map(|at| at as u32)
            }
            Names::Text(_) => by_text.get(&*composed(name)).copied(),
        }
    }
}

/// Texts numbered in the order in which they are first seen.
#[derive(Default)]
pub(super) struct Numbering<'a> {
    /// Texts of up to seven bytes are keyed by those bytes, which is much faster.
    short: FxHashMap<u64, u32>,
    long: FxHashMap<&'a str, u32>,
    pub texts: Vec<String>,
}

impl<'a> Numbering<'a> {
    #[inline]
    pub fn number(&mut self, text: &'a str) -> u32 {
        let add = || {
            self.texts.push(text.to_owned());
            self.texts.len() as u32 - 1
        };
        if text.len() >= size_of::<u64>() {
            return *self.long.entry(text).or_insert_with(add);
        }
        let key = text.bytes().fold(1, |key, byte| key << 8 | u64::from(byte));
        *self.short.entry(key).or_insert_with(add)
    }
}

/// The system of transitions between a file's state numbers, of which there are at least `declared`.
///
/// `others` are further states that the file names. If most numbers are unused, the states are
/// renumbered, `others` too, so that memory follows the file's length and not its largest number.
pub(super) fn dense(
    mut transitions: Vec<(u32, Edge)>,
    others: &mut [u32],
    declared: u32,
) -> (Lts, Names) {
    let named = || {
        transitions
            .iter()
            .flat_map(|&(source, edge)| [source, edge.state])
            .chain(others.iter().copied())
    };
    let states = named().max().map_or(0, |last| u64::from(last) + 1).max(declared.into());
    if states <= 4 * (transitions.len() + others.len()) as u64 + (1 << 16) {
        return (Lts::new(states as u32, transitions.iter().copied()), Names::Counted { first: 0 });
    }
    let mut numbers: Vec<u32> = named().collect();
    numbers.sort_unstable();
    numbers.dedup();
    let ends = transitions.iter_mut().flat_map(|(source, edge)| [source, &mut edge.state]);
    for state in ends.chain(others) {
        *state = numbers.partition_point(|&number| number < *state) as u32;
    }
    (Lts::new(numbers.len() as u32, transitions.iter().copied()), Names::Sparse(numbers))
}
