//! Which parts of a diagram accept no more than which others, once some tracks are hidden.
//!
//! A subset construction can drop every member of a set that another member simulates, which leaves
//! the antichains of De Wulf, Doyen, Henzinger and Raskin (2006). The relation is a greatest fixed
//! point over all pairs of states and nodes, so each round takes time in the square of their number.

use fixedbitset::FixedBitSet;

use super::{Dfa, Ref};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

/// The most states and nodes that are compared.
const MAX_PLACES: usize = 1 << 14;

/// The rounds after which the search for the relation is given up.
const MAX_ROUNDS: usize = 24;

/// For each [place](Dfa::place), those that accept all that it does.
pub(super) struct Simulation {
    above: Vec<FixedBitSet>,
    present: FixedBitSet,
}

impl Simulation {
    /// The work, in members of sets, after which a subset construction should look for the relation.
    pub fn cost(dfa: &Dfa) -> usize {
        if dfa.places() > MAX_PLACES { usize::MAX } else { dfa.places() * dfa.places() + 4096 }
    }

    /// The relation, unless it is slow to find or of no use. `hidden` has an entry for each node.
    pub fn new(dfa: &Dfa, hidden: &[bool], budget: &Budget) -> Result<Option<Simulation>, Stop> {
        let (states, empty) = (dfa.states(), FixedBitSet::with_capacity(dfa.places()));
        let mut relation = Simulation { above: vec![empty.clone(); dfa.places()], present: empty };
        for (small, above) in relation.above[..states].iter_mut().enumerate() {
            above
                .extend((0..states).filter(|&large| dfa.accepting[large] || !dfa.accepting[small]));
        }
        for _ in 0..MAX_ROUNDS {
            for place in 0..dfa.places() {
                budget.poll()?;
                relation.lift(dfa, hidden, place);
            }
            if !relation.refine(dfa, budget)? {
                let sinks =
                    [false, true].map(|verdict| dfa.sink(verdict).map(|sink| sink as usize));
                let plain = |state: &usize| !sinks.contains(&Some(*state));
                let yields = |small: usize| {
                    (0..states)
                        .filter(plain)
                        .any(|large| large != small && relation.above[small][large])
                };
                return Ok((0..states).filter(plain).any(yields).then_some(relation));
            }
        }
        Ok(None)
    }

    /// Drops members for as long as one that is left simulates them.
    pub fn prune(&mut self, dfa: &Dfa, members: &mut Vec<Ref>) {
        self.present.extend(members.iter().map(|&member| dfa.place(member)));
        members.retain(|&member| {
            self.present.remove(dfa.place(member));
            let needed = self.above[dfa.place(member)].is_disjoint(&self.present);
            self.present.set(dfa.place(member), needed);
            needed
        });
        members.iter().for_each(|&member| self.present.remove(dfa.place(member)));
    }

    /// Derives the row of a place from the relation between states and from the earlier rows.
    fn lift(&mut self, dfa: &Dfa, hidden: &[bool], place: usize) {
        let states = dfa.states();
        let (earlier, rest) = self.above.split_at_mut(place);
        let row = &mut rest[0];
        let tested = place.checked_sub(states).map(|node| {
            let test = dfa.nodes[node];
            let [low, high] = [test.low, test.high].map(|child| &earlier[dfa.place(child)]);
            row.clone_from(low);
            row.intersect_with(high);
            (hidden[node], test.track, low, high)
        });
        if tested.is_some_and(|(hidden, ..)| hidden) {
            return;
        }
        for (node, other) in dfa.nodes.iter().enumerate() {
            let (low, high) = (dfa.place(other.low), dfa.place(other.high));
            let holds = match tested {
                Some((_, track, ..)) if track < other.track => continue,
                Some((_, track, if_low, if_high)) if track == other.track => {
                    if_low[low] && if_high[high]
                }
                _ if hidden[node] => row[low] || row[high],
                _ => row[low] && row[high],
            };
            row.set(states + node, holds);
        }
    }

    /// Parts the states whose diagrams are not related, and tells whether there were any.
    fn refine(&mut self, dfa: &Dfa, budget: &Budget) -> Result<bool, Stop> {
        let (states, mut changed) = (dfa.states() as u32, false);
        for small in 0..states {
            budget.poll()?;
            for large in 0..states {
                let related = |a: Ref, b: Ref| self.above[dfa.place(a)][dfa.place(b)];
                let follows = |sibling| {
                    related(dfa.root(small, sibling), dfa.root(large, sibling))
                        && (dfa.shape == Shape::Word
                            || related(dfa.root(sibling, small), dfa.root(sibling, large)))
                };
                let siblings = if dfa.shape == Shape::Word { 1 } else { states };
                if related(Ref::leaf(small), Ref::leaf(large)) && !(0..siblings).all(follows) {
                    self.above[small as usize].remove(large as usize);
                    changed = true;
                }
            }
        }
        Ok(changed)
    }
}
