//! Alternating tree automata that read from the root down, and their duals.

use super::grammar::TerminalId;

/// A state. The initial one is [`State::INITIAL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct State(pub u32);

impl State {
    pub const INITIAL: State = State(0);
}

/// What a state demands of the children of a node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    /// The child at this position, from 0, is accepted from the state.
    Child(usize, State),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    pub const TRUE: Formula = Formula::All(Vec::new());
    pub const FALSE: Formula = Formula::Any(Vec::new());
}

/// Named states and their transitions. A missing transition is false.
#[derive(Clone, Debug, Default)]
pub(crate) struct Automaton {
    pub states: Vec<String>,
    pub transitions: rustc_hash::FxHashMap<(State, TerminalId), Formula>,
    /// Whether it was given without disjunctions, so that a single path refutes it.
    pub deterministic: bool,
}

/// An automaton, or its dual: the one that swaps "all" with "any", and so accepts what it rejects.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading<'a> {
    pub automaton: &'a Automaton,
    pub dual: bool,
}

/// A formula once some children are known.
enum Residue {
    Decided(bool),
    /// Whether the first unknown child still occurs.
    Open(bool),
}

impl<'a> Reading<'a> {
    pub fn opposite(self) -> Reading<'a> {
        Reading { dual: !self.dual, ..self }
    }

    pub fn states(self) -> impl Iterator<Item = State> + use<> {
        (0..self.automaton.states.len() as u32).map(State)
    }

    /// Whether a node is accepted from `state`, given from which states its children are.
    pub fn accepts(
        self,
        state: State,
        label: TerminalId,
        child: &impl Fn(usize, State) -> bool,
    ) -> bool {
        self.satisfied(self.formula(state, label), child)
    }

    /// Few children and states that are enough for an accepted node to be accepted.
    pub fn reasons(
        self,
        state: State,
        label: TerminalId,
        child: &impl Fn(usize, State) -> bool,
    ) -> Vec<(usize, State)> {
        self.fewest(self.formula(state, label), child).expect("the node is accepted")
    }

    /// Whether the child at `position` can still matter to any state, given those before it.
    pub fn reads(
        self,
        label: TerminalId,
        position: usize,
        child: &impl Fn(usize, State) -> bool,
    ) -> bool {
        let residue = |state| self.residue(self.formula(state, label), position, child);
        self.states().any(|state| matches!(residue(state), Residue::Open(true)))
    }

    fn formula(self, state: State, label: TerminalId) -> &'a Formula {
        static MISSING: Formula = Formula::FALSE;
        self.automaton.transitions.get(&(state, label)).unwrap_or(&MISSING)
    }

    fn needs_all(self, formula: &Formula) -> bool {
        matches!(formula, Formula::All(_)) != self.dual
    }

    fn satisfied(self, formula: &Formula, child: &impl Fn(usize, State) -> bool) -> bool {
        match formula {
            &Formula::Child(position, state) => child(position, state),
            Formula::All(parts) | Formula::Any(parts) => {
                let mut parts = parts.iter().map(|part| self.satisfied(part, child));
                if self.needs_all(formula) {
                    parts.all(|part| part)
                } else {
                    parts.any(|part| part)
                }
            }
        }
    }

    fn fewest(
        self,
        formula: &Formula,
        child: &impl Fn(usize, State) -> bool,
    ) -> Option<Vec<(usize, State)>> {
        match formula {
            &Formula::Child(position, state) => {
                child(position, state).then(|| vec![(position, state)])
            }
            Formula::All(parts) | Formula::Any(parts) => {
                let parts = parts.iter().map(|part| self.fewest(part, child));
                if self.needs_all(formula) {
                    parts.collect::<Option<Vec<_>>>().map(|parts| parts.concat())
                } else {
                    parts.flatten().min_by_key(Vec::len)
                }
            }
        }
    }

    fn residue(
        self,
        formula: &Formula,
        known: usize,
        child: &impl Fn(usize, State) -> bool,
    ) -> Residue {
        match formula {
            &Formula::Child(position, state) if position < known => {
                Residue::Decided(child(position, state))
            }
            &Formula::Child(position, _) => Residue::Open(position == known),
            Formula::All(parts) | Formula::Any(parts) => {
                let neutral = self.needs_all(formula);
                let mut open = None;
                for part in parts {
                    match self.residue(part, known, child) {
                        Residue::Decided(value) if value != neutral => {
                            return Residue::Decided(value);
                        }
                        Residue::Decided(_) => {}
                        Residue::Open(occurs) => open = Some(occurs || open == Some(true)),
                    }
                }
                open.map_or(Residue::Decided(neutral), Residue::Open)
            }
        }
    }
}
