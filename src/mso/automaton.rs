//! Deterministic tree automata over HR terms, built only as far as a run needs them.
//!
//! Written out in full, these automata explode at width 2 or 3. Like Courcelle and Durand's
//! fly-automata they compute each transition at its first use. Every state is a short sequence of
//! words, interned; a state whose verdict no context can change collapses to one of two sinks.

mod count;
mod partition;
mod projection;

use rustc_hash::FxHashMap;

use super::letter::{Action, Label, Letter, ones};
use crate::automata::Interner;
use crate::budget::{Budget, Stop};
pub(super) use count::Counter;
pub(super) use partition::{Partition, Shape};
pub(super) use projection::{Guesses, Projection};

/// A state of one automaton.
pub(super) type State = u32;
/// The sink that rejects.
pub(super) const FALSE: State = 0;
/// The sink that accepts.
pub(super) const TRUE: State = 1;
const SINKS: State = 2;

/// A cache of transitions starts afresh at this size, to bound its memory.
const MAX_CACHED: usize = 3 << 20;

/// An automaton, or its complement. The two differ only in which states accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Part {
    pub node: usize,
    pub complemented: bool,
}

impl Part {
    fn sink(self, verdict: bool) -> State {
        State::from(verdict != self.complemented)
    }

    fn view(self, state: State) -> State {
        if state < SINKS { self.sink(state == TRUE) } else { state }
    }
}

/// What an automaton decides, and so what the words of its states are.
#[derive(Debug)]
pub(super) enum Kind {
    /// The product that accepts if all do: a state of each.
    All(Vec<Part>),
    /// The product that accepts if the two agree.
    Same([Part; 2]),
    /// Exactly one atom has the bit that it senses: nothing before it comes, then its slot or [`GONE`].
    Single,
    Count(Box<Counter>),
    Partition(Box<Partition>),
    /// The subset construction: ascending states of the nondeterministic automaton.
    Exists(Box<Projection>),
}

/// In the place of a slot, for an edge or a forgotten vertex.
const GONE: u32 = u32::MAX;

/// The part of the alphabet that an automaton can tell from silence.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Senses {
    pub bits: Label,
    pub edges: bool,
    pub adj: bool,
    pub arc: bool,
    /// It counts neighbours, so a pair must not be linked twice.
    pub degrees: bool,
}

impl std::ops::BitOr for Senses {
    type Output = Senses;

    fn bitor(self, other: Senses) -> Senses {
        Senses {
            bits: self.bits | other.bits,
            edges: self.edges || other.edges,
            adj: self.adj || other.adj,
            arc: self.arc || other.arc,
            degrees: self.degrees || other.degrees,
        }
    }
}

impl Senses {
    fn notices(self, action: Action) -> bool {
        match action {
            Action::Edge { .. } => self.edges,
            Action::Link { .. } => self.adj || self.arc,
            _ => true,
        }
    }
}

/// One automaton. Those that it is made of come before it in the same slice.
#[derive(Debug)]
pub(super) struct Node {
    pub kind: Kind,
    pub senses: Senses,
    states: Interner,
    /// The letters met so far are numbered, which keeps the entries of `steps` small.
    letters: FxHashMap<Letter, u32>,
    last_letter: Option<(Letter, u32)>,
    steps: FxHashMap<(State, u32), State>,
    joins: FxHashMap<(State, State), State>,
}

impl Node {
    pub fn new(kind: Kind, senses: Senses) -> Node {
        let (states, letters, steps, joins) = Default::default();
        Node { kind, senses, states, letters, last_letter: None, steps, joins }
    }

    /// The number of states met so far, apart from the sinks.
    pub fn len(&self) -> usize {
        self.states.len()
    }

    #[inline]
    fn number(&mut self, letter: Letter) -> u32 {
        match self.last_letter {
            Some((last, number)) if last == letter => number,
            _ => {
                let next = self.letters.len() as u32;
                self.last_letter.insert((letter, *self.letters.entry(letter).or_insert(next))).1
            }
        }
    }

    fn words(&self, state: State) -> &[u32] {
        self.states.get(state - SINKS)
    }

    /// The state with these words, or the sink of a verdict that they or the caller know.
    fn settle(&mut self, below: &[Node], words: &[u32], verdict: Option<bool>) -> State {
        let verdict = verdict.or_else(|| match &self.kind {
            Kind::All(_) if words.contains(&FALSE) => Some(false),
            Kind::All(_) => words.iter().all(|&state| state == TRUE).then_some(true),
            Kind::Same(_) => words.iter().all(|&s| s < SINKS).then_some(words[0] == words[1]),
            Kind::Count(counter) => counter.verdict(words),
            Kind::Exists(projection) => projection.verdict(below, words),
            Kind::Single | Kind::Partition(_) => None,
        });
        verdict.map_or_else(|| self.states.intern(words) + SINKS, State::from)
    }
}

/// An automaton, apart from those that it may be made of.
fn open(nodes: &mut [Node], part: Part) -> (&mut Node, &mut [Node]) {
    nodes[..=part.node].split_last_mut().expect("the range is not empty")
}

fn remember(cache: &mut FxHashMap<(u32, u32), State>, key: (u32, u32), state: State) {
    if cache.len() >= MAX_CACHED {
        cache.clear();
    }
    cache.insert(key, state);
}

impl Kind {
    /// The factors of a product.
    pub fn factors(&self) -> &[Part] {
        match self {
            Kind::All(parts) => parts,
            Kind::Same(parts) => parts,
            _ => &[],
        }
    }
}

impl Part {
    /// The state of the empty graph.
    pub fn start(self, nodes: &mut [Node]) -> State {
        let (node, below) = open(nodes, self);
        let words = match &mut node.kind {
            Kind::Count(_) | Kind::Partition(_) => vec![0],
            Kind::Exists(projection) => projection.start(below).into_iter().collect(),
            kind => kind.factors().iter().map(|part| part.start(below)).collect(),
        };
        self.view(node.settle(below, &words, None))
    }

    /// The state after a letter.
    #[inline]
    pub fn step(
        self,
        nodes: &mut [Node],
        state: State,
        mut letter: Letter,
        budget: &Budget,
    ) -> Result<State, Stop> {
        let node = &mut nodes[self.node];
        if state < SINKS || !node.senses.notices(letter.action) {
            return Ok(state);
        }
        letter.label &= node.senses.bits;
        let key = (state, node.number(letter));
        match node.steps.get(&key) {
            Some(&known) => Ok(self.view(known)),
            None => self.step_anew(nodes, state, letter, budget),
        }
    }

    fn step_anew(
        self,
        nodes: &mut [Node],
        state: State,
        letter: Letter,
        budget: &Budget,
    ) -> Result<State, Stop> {
        let (node, below) = open(nodes, self);
        let (mut words, mut verdict) = (node.words(state).to_vec(), None);
        match &mut node.kind {
            Kind::Single => verdict = place(&mut words, letter),
            Kind::Count(counter) => verdict = counter.step(&mut words, letter),
            Kind::Partition(partition) => verdict = partition.step(&mut words, letter),
            Kind::Exists(projection) => {
                words = projection.step_all(below, &words, letter, budget)?
            }
            product => {
                for (part, state) in product.factors().iter().zip(&mut words) {
                    *state = part.step(below, *state, letter, budget)?;
                    if *state == FALSE && matches!(product, Kind::All(_)) {
                        break;
                    }
                }
            }
        }
        let next = node.settle(below, &words, verdict);
        let key = (state, node.number(letter));
        remember(&mut node.steps, key, next);
        Ok(self.view(next))
    }

    /// The state of two graphs with as many slots, glued where both have a vertex.
    #[inline]
    pub fn join(
        self,
        nodes: &mut [Node],
        a: State,
        b: State,
        budget: &Budget,
    ) -> Result<State, Stop> {
        let (a, b) = (a.min(b), a.max(b));
        if a < SINKS {
            return Ok(a);
        }
        match nodes[self.node].joins.get(&(a, b)) {
            Some(&known) => Ok(self.view(known)),
            None => self.join_anew(nodes, a, b, budget),
        }
    }

    fn join_anew(
        self,
        nodes: &mut [Node],
        a: State,
        b: State,
        budget: &Budget,
    ) -> Result<State, Stop> {
        let (node, below) = open(nodes, self);
        let (mut words, other) = (node.words(a).to_vec(), node.states.get(b - SINKS));
        let mut verdict = None;
        match &mut node.kind {
            Kind::Single if words.is_empty() => words.extend(other),
            Kind::Single if other.is_empty() || words == other && other != [GONE] => {}
            Kind::Single => verdict = Some(false),
            Kind::Count(counter) => counter.join(&mut words, other),
            Kind::Partition(partition) => verdict = partition.join(&mut words, other),
            Kind::Exists(projection) => {
                words = projection.join_all(below, &words, other, budget)?
            }
            product => {
                for ((part, state), &other) in product.factors().iter().zip(&mut words).zip(other) {
                    *state = part.join(below, *state, other, budget)?;
                    if *state == FALSE && matches!(product, Kind::All(_)) {
                        break;
                    }
                }
            }
        }
        let next = node.settle(below, &words, verdict);
        remember(&mut node.joins, (a, b), next);
        Ok(self.view(next))
    }

    /// Whether a graph without marked vertices is accepted.
    pub fn accepts(self, nodes: &[Node], state: State) -> bool {
        if state < SINKS {
            return state == TRUE;
        }
        let (node, words) = (&nodes[self.node], nodes[self.node].words(state));
        let accepts = |index: usize| node.kind.factors()[index].accepts(nodes, words[index]);
        self.complemented
            != match &node.kind {
                Kind::All(parts) => (0..parts.len()).all(accepts),
                Kind::Same(_) => accepts(0) == accepts(1),
                Kind::Single => !words.is_empty(),
                Kind::Count(counter) => counter.accepts(words),
                Kind::Partition(_) => true,
                Kind::Exists(projection) => words.iter().any(|&row| projection.accepts(nodes, row)),
            }
    }

    /// Whether the state is accepted in every context that puts no more atoms in a [`Kind::Single`].
    fn is_won(self, nodes: &[Node], state: State) -> bool {
        if state < SINKS || self.complemented {
            return state == TRUE;
        }
        let words = nodes[self.node].words(state);
        match &nodes[self.node].kind {
            Kind::All(parts) => parts.iter().zip(words).all(|(part, &s)| part.is_won(nodes, s)),
            Kind::Single => !words.is_empty(),
            _ => false,
        }
    }

    /// Whether every context that accepts `a` accepts `b`. A wrong `false` only wastes states.
    fn implies(self, nodes: &[Node], a: State, b: State) -> bool {
        if a == b || a < SINKS || b < SINKS {
            return a == b || a == FALSE || b == TRUE;
        }
        let node = &nodes[self.node];
        let (a, b) = if self.complemented { (b, a) } else { (a, b) };
        let (a, b) = (node.words(a), node.words(b));
        match &node.kind {
            Kind::All(parts) => (0..parts.len()).all(|i| parts[i].implies(nodes, a[i], b[i])),
            Kind::Count(counter) => counter.implies(a, b),
            Kind::Partition(partition) => partition.implies(a, b),
            Kind::Exists(projection) => projection.covers(nodes, b, a),
            Kind::Same(_) | Kind::Single => false,
        }
    }
}

/// Follows the one atom of a [`Kind::Single`]. The letter's label holds no other bit.
fn place(words: &mut Vec<u32>, letter: Letter) -> Option<bool> {
    let mut make_room = |slot: u32| match words.first_mut() {
        Some(place) if (slot..GONE).contains(place) => *place += 1,
        _ => {}
    };
    match letter.action {
        Action::Vertex(slot) if letter.label != 0 => words.push(slot.into()),
        Action::Edge { .. } if letter.label != 0 => words.push(GONE),
        Action::Vertex(slot) => make_room(slot.into()),
        Action::Spread(vacant) => ones(vacant).for_each(|slot| make_room(slot as u32)),
        Action::Forget if words.first().is_some_and(|&place| place != GONE) => {
            words[0] = words[0].checked_sub(1).unwrap_or(GONE);
        }
        _ => {}
    }
    (words.len() > 1).then_some(false)
}
