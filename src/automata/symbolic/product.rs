//! The product of two automata.
//!
//! Only the pairs of states that are reachable are made. One table serves the whole product, so each
//! pair of diagram nodes is visited once. In a conjunction, a rejecting sink ends the descent: all
//! pairs that hold it are one state.

use rustc_hash::FxHashMap;

use super::{Connective, Dfa, Ref};
use crate::budget::{Budget, Stop};

/// No diagram has this reference.
const NOWHERE: Ref = Ref(u32::MAX);

struct Product<'a> {
    sides: [&'a Dfa; 2],
    connective: Connective,
    /// The rejecting sink of each side of a conjunction.
    sinks: [Ref; 2],
    /// The state that they lead to.
    settled: Ref,
    /// The pair behind each state.
    pairs: Vec<[u32; 2]>,
    known: FxHashMap<u64, Ref>,
    result: Dfa,
    budget: &'a Budget,
}

impl Dfa {
    /// The automaton that joins the verdicts of two, in time at most the product of their sizes.
    pub fn product(
        &self,
        connective: Connective,
        other: &Dfa,
        budget: &Budget,
    ) -> Result<Dfa, Stop> {
        let sink = |side: &Dfa| side.sink(false).filter(|_| connective == Connective::And);
        let room = self.size() + other.size();
        let mut product = Product {
            sides: [self, other],
            connective,
            sinks: [self, other].map(|side| sink(side).map_or(NOWHERE, Ref::leaf)),
            settled: NOWHERE,
            pairs: Vec::new(),
            known: FxHashMap::with_capacity_and_hasher(room, Default::default()),
            result: Dfa::unfinished(self.shape),
            budget,
        };
        product.apply(Ref::leaf(0), Ref::leaf(0));
        while let Some((left, right)) = product.result.open_slot() {
            product.result.check(budget)?;
            let (left, right) = (product.pairs[left as usize], product.pairs[right as usize]);
            let root = product.apply(self.root(left[0], right[0]), other.root(left[1], right[1]));
            product.result.roots.push(root);
        }
        // A descent that was cut short has left a wrong diagram behind.
        product.result.check(budget)?;
        let Product { result, known, .. } = product;
        drop(known);
        result.minimise(budget)
    }
}

impl Product<'_> {
    #[inline]
    fn apply(&mut self, a: Ref, b: Ref) -> Ref {
        if a == self.sinks[0] || b == self.sinks[1] {
            if self.settled == NOWHERE {
                self.settled = self
                    .add_state(self.sinks.map(|sink| if sink == NOWHERE { Ref(0) } else { sink }));
            }
            return self.settled;
        }
        let key = u64::from(a.0) << 32 | u64::from(b.0);
        match self.known.get(&key) {
            Some(&known) => known,
            None => self.descend(a, b, key),
        }
    }

    fn descend(&mut self, a: Ref, b: Ref, key: u64) -> Ref {
        let result = if a.is_leaf() && b.is_leaf() {
            self.add_state([a, b])
        } else if self.result.must_stop(self.budget) {
            return Ref::leaf(0);
        } else {
            let (x, y) = (self.sides[0].top(a), self.sides[1].top(b));
            let track = x.track.min(y.track);
            let (a_low, a_high) = if x.track == track { (x.low, x.high) } else { (a, a) };
            let (b_low, b_high) = if y.track == track { (y.low, y.high) } else { (b, b) };
            let (low, high) = (self.apply(a_low, b_low), self.apply(a_high, b_high));
            self.result.add_node(track, low, high)
        };
        self.known.insert(key, result);
        result
    }

    fn add_state(&mut self, leaves: [Ref; 2]) -> Ref {
        let [a, b] = leaves.map(|leaf| leaf.index() as u32);
        self.pairs.push([a, b]);
        let (a, b) = (self.sides[0].is_accepting(a), self.sides[1].is_accepting(b));
        self.result.add_state(self.connective.apply([a, b]))
    }
}
