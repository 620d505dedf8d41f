//! Deterministic tree automata over HR terms, built only as far as a run needs them.
//!
//! Written out in full, these automata explode at width 2 or 3. Like Courcelle and Durand's
//! fly-automata they compute each transition at its first use. Every state is a short sequence of
//! words, interned; a state whose verdict no context can change collapses to one of two sinks.

mod clique;
mod count;
mod guesser;
mod instances;
mod partition;
mod paths;
mod swap;

use super::letter::{Action, Label, Letter, ones};
use crate::automata::Interner;
use crate::automata::lazy::{
    Acceptance, Automaton, Cache, Complement, Connective, Product, Subsets,
};
use crate::budget::{Budget, Stop};
pub(super) use clique::Clique;
pub(super) use count::Counter;
pub(super) use guesser::{Guesser, Guesses};
use instances::{Parts, Rows, Symbol, Whole};
pub(super) use partition::{Partition, Shape};
pub(super) use paths::Closure;
pub(super) use swap::Swap;

/// A state of one automaton.
pub(super) type State = u32;
/// The sink that rejects.
pub(super) const FALSE: State = 0;
/// The sink that accepts.
pub(super) const TRUE: State = 1;
const SINKS: State = 2;

/// An automaton, or its complement. The two differ only in which states accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Part {
    pub node: usize,
    pub complemented: bool,
}

impl Part {
    /// The state as this part shows it: the sinks of a complement change places.
    #[inline]
    fn view(self, state: State) -> State {
        let verdict = match self.complemented {
            true => Complement(Whole(&[], self.node)).verdict(&state),
            false => None,
        };
        verdict.map_or(state, State::from)
    }
}

/// What an automaton decides, and so what the words of its states are.
#[derive(Debug)]
pub(super) enum Kind {
    /// A state of each factor.
    Product(Connective, Vec<Part>),
    /// Exactly one atom has the bit that it reads: nothing before it comes, then its slot or [`GONE`].
    Single,
    Count(Box<Counter>),
    Partition(Box<Partition>),
    Closure(Box<Closure>),
    Clique(Clique),
    /// The subset construction: ascending states of the nondeterministic automaton.
    Exists(Box<Guesser>),
}

/// In the place of a slot, for an edge or a forgotten vertex.
const GONE: u32 = u32::MAX;

/// The part of the alphabet that an automaton can tell from silence.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Alphabet {
    pub bits: Label,
    pub edges: bool,
    pub adj: bool,
    pub arc: bool,
    /// It counts neighbours, so a pair must not be linked twice.
    pub degrees: bool,
    /// A bit for each size of the cliques that it reads.
    pub cliques: u64,
}

impl std::ops::BitOr for Alphabet {
    type Output = Alphabet;

    fn bitor(self, other: Alphabet) -> Alphabet {
        Alphabet {
            bits: self.bits | other.bits,
            edges: self.edges || other.edges,
            adj: self.adj || other.adj,
            arc: self.arc || other.arc,
            degrees: self.degrees || other.degrees,
            cliques: self.cliques | other.cliques,
        }
    }
}

impl Alphabet {
    fn notices(self, action: Action) -> bool {
        match action {
            Action::Edge { .. } => self.edges,
            Action::Link { .. } => self.adj || self.arc,
            Action::Clique(_) => self.cliques != 0,
            _ => true,
        }
    }
}

/// One automaton. Those that it is made of come before it in the same slice.
#[derive(Debug)]
pub(super) struct Node {
    pub kind: Kind,
    pub alphabet: Alphabet,
    states: Interner,
    cache: Cache<Letter>,
}

impl Node {
    pub fn new(kind: Kind, alphabet: Alphabet) -> Node {
        Node { kind, alphabet, states: Interner::default(), cache: Cache::default() }
    }

    /// The number of states met so far, apart from the sinks.
    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// The words of a state that is no sink.
    pub fn words(&self, state: State) -> &[u32] {
        self.states.get(state - SINKS)
    }

    /// The state with these words, or the sink of a verdict that they or the caller know.
    fn settle(&mut self, below: &[Node], words: &[u32], verdict: Option<bool>) -> State {
        let verdict = verdict.or_else(|| match &self.kind {
            Kind::Product(by, parts) => Product(*by, Parts(parts, below, ())).verdict(words),
            Kind::Count(counter) => counter.verdict(words),
            Kind::Exists(projection) => Subsets::new(Rows(&**projection, below, ())).verdict(words),
            Kind::Single | Kind::Partition(_) | Kind::Closure(_) | Kind::Clique(_) => None,
        });
        verdict.map_or_else(|| self.states.intern(words) + SINKS, State::from)
    }
}

/// An automaton, apart from those that it may be made of.
fn open(nodes: &mut [Node], part: Part) -> (&mut Node, &mut [Node]) {
    nodes[..=part.node].split_last_mut().expect("the range is not empty")
}

impl Kind {
    /// A letter of an atomic automaton. Gives the verdict, if that has become certain.
    fn step(&mut self, words: &mut Vec<u32>, letter: Letter) -> Option<bool> {
        match self {
            Kind::Single => place(words, letter),
            Kind::Count(counter) => counter.step(words, letter),
            Kind::Partition(partition) => partition.step(words, letter),
            Kind::Closure(closure) => closure.step(words, letter),
            Kind::Clique(clique) => clique.step(words, letter),
            Kind::Product(..) | Kind::Exists(_) => unreachable!("the core steps these"),
        }
    }

    /// The same for a join.
    fn join(&mut self, words: &mut Vec<u32>, other: &[u32]) -> Option<bool> {
        match self {
            Kind::Single if words.is_empty() => words.extend(other),
            Kind::Single if other.is_empty() || words == other && other != [GONE] => {}
            Kind::Single => return Some(false),
            Kind::Count(counter) => counter.join(words, other),
            Kind::Partition(partition) => return partition.join(words, other),
            Kind::Closure(closure) => return closure.join(words, other),
            Kind::Clique(_) => Clique::join(words, other),
            Kind::Product(..) | Kind::Exists(_) => unreachable!("the core joins these"),
        }
        None
    }

    /// The factors of a product.
    pub fn factors(&self) -> &[Part] {
        match self {
            Kind::Product(_, parts) => parts,
            _ => &[],
        }
    }
}

impl Part {
    /// The state of the empty graph.
    pub fn start(self, nodes: &mut [Node]) -> State {
        let (node, below) = open(nodes, self);
        let (mut words, unlimited) = (Vec::new(), &Budget::default());
        let keep = |state: &[u32]| words.extend_from_slice(state);
        match &mut node.kind {
            Kind::Single => {}
            Kind::Count(_) | Kind::Partition(_) | Kind::Closure(_) | Kind::Clique(_) => {
                words.push(0)
            }
            Kind::Exists(guesser) => {
                Rows(&mut **guesser, &mut *below, unlimited).determinised().initial(keep)
            }
            Kind::Product(by, parts) => {
                Product(*by, Parts(parts, &mut *below, unlimited)).initial(keep)
            }
        }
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
        if state < SINKS || !node.alphabet.notices(letter.action) {
            return Ok(state);
        }
        letter.label &= node.alphabet.bits;
        let next = match node.cache.unary(state, letter) {
            Ok(known) => known,
            Err(key) => {
                let next = self.compute(nodes, (state, None), Symbol::Read(letter), budget)?;
                nodes[self.node].cache.insert(key, next);
                next
            }
        };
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
        let next = match nodes[self.node].cache.binary(a, b) {
            Ok(known) => known,
            Err(key) => {
                let next = self.compute(nodes, (a, Some(b)), Symbol::Join, budget)?;
                nodes[self.node].cache.insert(key, next);
                next
            }
        };
        Ok(self.view(next))
    }

    /// A transition of the uncomplemented automaton, from states that are not sinks.
    #[inline(never)]
    fn compute(
        self,
        nodes: &mut [Node],
        (left, right): (State, Option<State>),
        symbol: Symbol,
        budget: &Budget,
    ) -> Result<State, Stop> {
        let (node, below) = open(nodes, self);
        let [left, right] = [Some(left), right].map(|at| at.map(|at| node.states.get(at - SINKS)));
        let (children, other) = ((left.unwrap_or_default(), right), right.unwrap_or_default());
        let (mut words, mut verdict) = (Vec::with_capacity(children.0.len() + 1), None);
        let keep = |state: &[u32]| words.extend_from_slice(state);
        match &mut node.kind {
            Kind::Product(by, parts) => {
                Product(*by, Parts(parts, &mut *below, budget)).step(children, symbol, keep)?
            }
            Kind::Exists(guesser) => Rows(&mut **guesser, &mut *below, budget)
                .determinised()
                .step(children, symbol, keep)?,
            atomic => {
                words.extend_from_slice(children.0);
                verdict = match symbol {
                    Symbol::Read(letter) => atomic.step(&mut words, letter),
                    Symbol::Join => atomic.join(&mut words, other),
                };
            }
        }
        Ok(node.settle(below, &words, verdict))
    }

    /// Whether a graph without marked vertices is accepted.
    pub fn accepts(self, nodes: &[Node], state: State) -> bool {
        match Whole(nodes, self.node) {
            _ if state < SINKS => state == TRUE,
            whole if self.complemented => Complement(whole).accepts(&state),
            whole => whole.accepts(&state),
        }
    }

    /// Whether the state is accepted in every context that puts no more atoms in a [`Kind::Single`].
    fn is_won(self, nodes: &[Node], state: State) -> bool {
        if state < SINKS || self.complemented {
            return state == TRUE;
        }
        let words = nodes[self.node].words(state);
        match &nodes[self.node].kind {
            Kind::Product(Connective::And, parts) => {
                parts.iter().zip(words).all(|(part, &s)| part.is_won(nodes, s))
            }
            Kind::Single => !words.is_empty(),
            _ => false,
        }
    }

    /// Adds all that this automaton can tell of a vertex's label.
    fn observe(self, nodes: &mut [Node], label: Label, seen: &mut Vec<u64>) {
        let (node, below) = open(nodes, self);
        let label = label & node.alphabet.bits;
        match &mut node.kind {
            Kind::Product(_, parts) => {
                parts.iter().for_each(|part| part.observe(below, label, seen))
            }
            Kind::Count(counter) => {
                seen.push(label & counter.anchors);
                counter.cells.observe(label, seen);
            }
            Kind::Partition(partition) => seen.push(partition.has_vertex(label).into()),
            Kind::Single | Kind::Closure(_) | Kind::Clique(_) | Kind::Exists(_) => seen.push(label),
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
            Kind::Product(Connective::And, parts) => {
                (0..parts.len()).all(|i| parts[i].implies(nodes, a[i], b[i]))
            }
            Kind::Count(counter) => counter.implies(a, b),
            Kind::Partition(partition) => partition.implies(a, b),
            Kind::Exists(projection) => projection.covers(nodes, b, a),
            Kind::Product(..) | Kind::Single | Kind::Closure(_) | Kind::Clique(_) => false,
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
