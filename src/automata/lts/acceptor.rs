//! A transition system as an automaton on words: determinising, trimming, and a shortest differing word.

use fixedbitset::FixedBitSet;

use super::{Edge, Lts};
use crate::automata::Interner;
use crate::automata::lazy::{self, Acceptance, Automaton, Children, Listed, Members, Subsets};
use crate::automata::term::Shape;
use crate::budget::{Budget, Stop};

/// A system with accepting states, which may be nondeterministic.
#[derive(Clone, Copy)]
pub(crate) struct Acceptor<'a> {
    pub lts: &'a Lts,
    /// Whether each state accepts.
    pub accepting: &'a [bool],
    /// The label that reads no letter.
    pub epsilon: Option<u32>,
}

impl Acceptor<'_> {
    /// Whether it has no choice, and no move without a letter.
    pub fn is_deterministic(&self) -> bool {
        let is_silent = |label| self.lts.transitions().any(|(_, edge)| edge.label == label);
        self.lts.choice().is_none() && !self.epsilon.is_some_and(is_silent)
    }

    /// The states that lie on a way from `root` to an accepting state, with `root` first.
    pub fn useful(&self, root: u32) -> Vec<u32> {
        let accepting = (0..self.lts.states()).filter(|&state| self.accepting[state as usize]);
        let live = self.lts.reversed().reachable(accepting, |_| true);
        let live: FixedBitSet = live.into_iter().map(|state| state as usize).collect();
        self.lts.reachable([root], |state| live.contains(state as usize))
    }

    /// The deterministic automaton from `root`, and the set that each of its states stands for.
    pub fn determinised(&self, root: u32, budget: &Budget) -> Result<(Lts, Interner), Stop> {
        let mut lts = Lts::default();
        let found = lazy::reachable(Shape::Word, &mut self.subsets(root), budget, |found| {
            lts.push_state(
                found.rules.drain(..).map(|rule| Edge { label: rule.letter, state: rule.target }),
            );
            budget.stats().advance(1);
            if lts.transition_count() > i32::MAX as usize {
                return Err(Stop::Limit("the subset construction passed 2^31 transitions".into()));
            }
            Ok(())
        })?;
        Ok((lts, found.names))
    }

    fn subsets(&self, root: u32) -> Subsets<Rooted<'_>> {
        let states = if self.epsilon.is_some() { self.lts.states() as usize } else { 0 };
        Subsets::new(Rooted { acceptor: *self, root, seen: FixedBitSet::with_capacity(states) })
    }

    /// Whether a word leads from `root` to an accepting state.
    pub fn accepts(&self, root: u32, word: &[u32]) -> bool {
        let (mut subsets, mut set) = (self.subsets(root), Vec::new());
        subsets.initial(|first| set = first.to_vec());
        for &label in word {
            let before = std::mem::take(&mut set);
            let stepped = subsets.step((&before, None), label, |next| set = next.to_vec());
            stepped.expect("a stored system takes no budget");
        }
        subsets.accepts(&set)
    }

    /// Whether a set has an accepting state.
    pub fn any_accepts(&self, states: &[u32]) -> bool {
        states.iter().any(|&state| self.accepting[state as usize])
    }

    /// A shortest word that is accepted from just one of two states.
    ///
    /// This is Hopcroft and Karp's test (1971) on sets of states that are made on demand: pairs are
    /// assumed equal as they are met, and a pair that follows from the earlier ones is skipped.
    /// Breadth first, that loses no shortest word, since one of the earlier pairs has it too.
    pub fn shortest_difference(
        &self,
        roots: [u32; 2],
        budget: &Budget,
    ) -> Result<Option<Vec<u32>>, Stop> {
        let (mut subsets, mut sets) = (self.subsets(roots[0]), Interner::default());
        let (dead, mut start) = (sets.intern(&[]), [0; 2]);
        for (root, start) in roots.into_iter().zip(&mut start) {
            self.subsets(root).initial(|set| *start = sets.intern(set));
        }
        // Each pair with the position of the one before it, and the label from there.
        let mut pairs = vec![(start, 0, 0)];
        let mut equals = UnionFind::default();
        equals.join(start);
        let mut done = 0;
        while let Some(&(pair, ..)) = pairs.get(done) {
            budget.poll()?;
            let [one, other] = pair.map(|set| subsets.accepts(sets.get(set)));
            if one != other {
                let back = std::iter::successors(Some(done), |&at| Some(pairs[at].1));
                let mut word: Vec<u32> =
                    back.take_while(|&at| at > 0).map(|at| pairs[at].2).collect();
                word.reverse();
                return Ok(Some(word));
            }
            let mut sides = [Vec::new(), Vec::new()];
            for (set, edges) in pair.into_iter().zip(&mut sides) {
                let members = sets.get(set).to_vec();
                subsets.moves((&members, None), |label, next| {
                    edges.push(Edge { label, state: sets.intern(next) })
                })?;
            }
            for &Edge { label, .. } in sides.iter().flatten() {
                let next = sides.each_ref().map(|edges| {
                    edges
                        .binary_search_by_key(&label, |edge| edge.label)
                        .map_or(dead, |at| edges[at].state)
                });
                if equals.join(next) {
                    pairs.push((next, done, label));
                }
            }
            done += 1;
        }
        Ok(None)
    }
}

/// An acceptor with its initial state. Silent moves are taken only within sets.
struct Rooted<'a> {
    acceptor: Acceptor<'a>,
    root: u32,
    /// Empty between uses.
    seen: FixedBitSet,
}

impl Acceptance for Rooted<'_> {
    type State = u32;
    type Output = bool;

    fn accepts(&self, state: &u32) -> bool {
        self.acceptor.accepting[*state as usize]
    }
}

impl Automaton for Rooted<'_> {
    type Letter = u32;

    fn initial(&mut self, mut each: impl FnMut(&u32)) {
        each(&self.root);
    }

    fn step(
        &mut self,
        (state, _): Children<'_, u32>,
        label: u32,
        mut each: impl FnMut(&u32),
    ) -> Result<(), Stop> {
        self.acceptor.lts.successors(*state, label).for_each(|next| each(&next));
        Ok(())
    }
}

impl Listed for Rooted<'_> {
    #[inline]
    fn moves(
        &mut self,
        (state, _): Children<'_, u32>,
        mut each: impl FnMut(u32, &u32),
    ) -> Result<(), Stop> {
        let Acceptor { lts, epsilon, .. } = self.acceptor;
        let edges = lts.edges(*state).iter().filter(|edge| Some(edge.label) != epsilon);
        edges.for_each(|edge| each(edge.label, &edge.state));
        Ok(())
    }
}

impl Members for Rooted<'_> {
    /// Adds all that the states reach without a letter.
    fn normalise(&mut self, states: &mut Vec<u32>, _: Option<u32>) {
        let Some(epsilon) = self.acceptor.epsilon else { return };
        states.iter().for_each(|&state| self.seen.insert(state as usize));
        let mut done = 0;
        while let Some(&state) = states.get(done) {
            let silent = self.acceptor.lts.successors(state, epsilon);
            states.extend(silent.filter(|&next| !self.seen.put(next as usize)));
            done += 1;
        }
        states.iter().for_each(|&state| self.seen.remove(state as usize));
        states.sort_unstable();
    }
}

#[derive(Default)]
struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    /// Joins the classes of two numbers, and tells whether they were apart.
    fn join(&mut self, pair: [u32; 2]) -> bool {
        self.parents.extend(self.parents.len() as u32..=pair[0].max(pair[1]));
        let [one, other] = pair.map(|mut at| {
            while self.parents[at as usize] != at {
                self.parents[at as usize] = self.parents[self.parents[at as usize] as usize];
                at = self.parents[at as usize];
            }
            at
        });
        self.parents[one.max(other) as usize] = one.min(other);
        one != other
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every word over three letters of up to this length, shortest first.
    fn words(longest: u32) -> impl Iterator<Item = Vec<u32>> {
        let spell = |length, code: u32| (0..length).map(|at| code / 3u32.pow(at) % 3).collect();
        (0..=longest)
            .flat_map(move |length| (0..3u32.pow(length)).map(move |code| spell(length, code)))
    }

    #[test]
    fn determinising_keeps_the_language_and_a_difference_is_shortest() {
        for seed in 0..300 {
            let (mut random, budget) = (fastrand::Rng::with_seed(seed), Budget::default());
            let lts = Lts::random(&mut random, seed % 2 == 0);
            let accepting: Vec<bool> = (0..lts.states()).map(|_| random.u8(..7) == 0).collect();
            let epsilon = (seed % 3 == 0).then_some(1);
            let acceptor = Acceptor { lts: &lts, accepting: &accepting, epsilon };
            let plain =
                || words(4).filter(|word| !epsilon.is_some_and(|label| word.contains(&label)));

            let (dfa, sets) = acceptor.determinised(0, &budget).unwrap();
            assert_eq!(dfa.choice(), None);
            for word in plain() {
                let end =
                    word.iter().try_fold(0, |state, &label| dfa.successors(state, label).next());
                let accepted = end.is_some_and(|set| acceptor.any_accepts(sets.get(set)));
                assert_eq!(accepted, acceptor.accepts(0, &word));
            }

            let other = lts.states() - 1;
            let differs =
                |word: &Vec<u32>| acceptor.accepts(0, word) != acceptor.accepts(other, word);
            let found = acceptor.shortest_difference([0, other], &budget).unwrap();
            assert!(found.iter().all(differs));
            let length = found.map(|word| word.len()).filter(|&length| length <= 4);
            assert_eq!(length, plain().find(differs).map(|word| word.len()), "seed {seed}");
        }
    }
}
