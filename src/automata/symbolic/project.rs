//! Projection of tracks, and the subset construction that makes its result deterministic.
//!
//! The two are one pass, for any number of tracks. It determinises the diagram itself: a set of
//! diagram nodes that are all waiting for their next track becomes one node, and a set of leaves
//! becomes one state. A node that tests a hidden track stands for both its children. So no
//! nondeterministic automaton and no partial union is ever built, and a node of the result costs
//! time in the size of its set. The rejecting sink is left out of every set, and the accepting sink
//! replaces any set that holds it. Once the work has outgrown the cost of finding a [`Simulation`],
//! simulated members are left out too.

use super::simulation::Simulation;
use super::{Dfa, MAX_SIZE, Ref, Track, too_large};
use crate::automata::Interner;
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

/// The most members that all sets together may have.
const MAX_MEMBERS: usize = 8 * MAX_SIZE;

/// The set that is being put together.
struct Gathering<'a> {
    source: &'a Dfa,
    /// Whether each node tests a hidden track.
    hidden: Vec<bool>,
    /// For each [place](Dfa::place), the last round that met it.
    met: Vec<u32>,
    round: u32,
    rejecting: Option<Ref>,
    accepting: Option<Ref>,
    simulation: Option<Simulation>,
    members: Vec<Ref>,
}

struct Subsets<'a> {
    gathering: Gathering<'a>,
    sets: Interner<Ref>,
    /// The diagram of each set.
    diagrams: Vec<Ref>,
    /// The set behind each state.
    states: Vec<u32>,
    members: usize,
    effort: usize,
    result: Dfa,
    budget: &'a Budget,
}

impl Dfa {
    /// The automaton of the inputs that some value of the `hidden` tracks makes this one accept.
    pub fn project(&self, hidden: impl Fn(Track) -> bool, budget: &Budget) -> Result<Dfa, Stop> {
        self.project_within(hidden, MAX_MEMBERS, budget)?.ok_or_else(too_large)
    }

    /// The same, unless its sets would have more than `effort` members together.
    pub fn project_within(
        &self,
        hidden: impl Fn(Track) -> bool,
        effort: usize,
        budget: &Budget,
    ) -> Result<Option<Dfa>, Stop> {
        let hidden: Vec<bool> = self.nodes.iter().map(|node| hidden(node.track)).collect();
        if !hidden.contains(&true) {
            return Ok(Some(self.clone()));
        }
        self.subsets(hidden, effort, Simulation::cost(self), budget)
    }

    /// The projection of the `hidden` nodes. It looks for a simulation after `simulate_at` members.
    pub(super) fn subsets(
        &self,
        hidden: Vec<bool>,
        effort: usize,
        simulate_at: usize,
        budget: &Budget,
    ) -> Result<Option<Dfa>, Stop> {
        let gathering = Gathering {
            source: self,
            hidden,
            met: vec![0; self.places()],
            round: 1,
            rejecting: self.sink(false).map(Ref::leaf),
            accepting: self.sink(true).map(Ref::leaf),
            simulation: None,
            members: Vec::new(),
        };
        let subsets = Subsets {
            gathering,
            sets: Interner::default(),
            diagrams: Vec::new(),
            states: Vec::new(),
            members: 0,
            effort: effort.min(MAX_MEMBERS),
            result: Dfa::unfinished(self.shape),
            budget,
        };
        subsets.explore(simulate_at)?.map(|result| result.minimise(budget)).transpose()
    }
}

impl Gathering<'_> {
    #[inline]
    fn add(&mut self, at: Ref) {
        let place = self.source.place(at);
        if std::mem::replace(&mut self.met[place], self.round) == self.round {
            return;
        }
        if !at.is_leaf() && self.hidden[at.index()] {
            self.add_children(at.index());
        } else if Some(at) != self.rejecting {
            self.members.push(at);
        }
    }

    fn add_children(&mut self, node: usize) {
        let node = self.source.nodes[node];
        self.add(node.low);
        self.add(node.high);
    }

    /// The number of the set; the next one starts empty.
    fn finish(&mut self, sets: &mut Interner<Ref>) -> u32 {
        if let Some(sink) =
            self.accepting.filter(|&sink| self.met[self.source.place(sink)] == self.round)
        {
            self.members.clear();
            self.members.push(sink);
        }
        self.members.sort_unstable();
        if let Some(simulation) = &mut self.simulation {
            simulation.prune(self.source, &mut self.members);
        }
        let set = sets.intern(&self.members);
        self.members.clear();
        if self.round == u32::MAX {
            self.met.fill(0);
            self.round = 0;
        }
        self.round += 1;
        set
    }
}

impl Subsets<'_> {
    fn explore(mut self, mut simulate_at: usize) -> Result<Option<Dfa>, Stop> {
        let source = self.gathering.source;
        self.gathering.add(Ref::leaf(0));
        self.resolve();
        while let Some((left, right)) = self.result.open_slot() {
            let lefts = self.sets.get(self.states[left as usize]);
            let rights = match source.shape {
                Shape::Word => &[Ref::leaf(0)],
                Shape::Tree => self.sets.get(self.states[right as usize]),
            };
            for left in lefts {
                for right in rights {
                    self.gathering.add(source.root(left.index() as u32, right.index() as u32));
                }
            }
            let root = self.resolve();
            self.result.roots.push(root);
            self.result.check(self.budget)?;
            if self.members > self.effort {
                return Ok(None);
            }
            if self.members > simulate_at {
                simulate_at = usize::MAX;
                self.gathering.simulation =
                    Simulation::new(source, &self.gathering.hidden, self.budget)?;
            }
        }
        Ok(Some(self.result))
    }

    /// The diagram of the set that has been gathered.
    fn resolve(&mut self) -> Ref {
        let set = self.gathering.finish(&mut self.sets);
        if let Some(&known) = self.diagrams.get(set as usize) {
            return known;
        }
        self.diagrams.push(Ref::leaf(0));
        let (source, members) = (self.gathering.source, self.sets.get(set));
        self.members += members.len();
        let inner = members.iter().take_while(|member| !member.is_leaf());
        let diagram = match inner.map(|member| source.nodes[member.index()].track).min() {
            None => {
                self.states.push(set);
                self.result.add_state(members.iter().any(|leaf| source.accepting[leaf.index()]))
            }
            Some(_) if self.members > self.effort || self.result.must_stop(self.budget) => {
                Ref::leaf(0)
            }
            Some(track) => {
                let (low, high) = (self.branch(set, track, false), self.branch(set, track, true));
                self.result.add_node(track, low, high)
            }
        };
        self.diagrams[set as usize] = diagram;
        diagram
    }

    /// The diagram of a set once its first track is known.
    fn branch(&mut self, set: u32, track: Track, bit: bool) -> Ref {
        for &member in self.sets.get(set) {
            let node = self.gathering.source.top(member);
            let child = if bit { node.high } else { node.low };
            self.gathering.add(if node.track == track { child } else { member });
        }
        self.resolve()
    }
}
