//! What is kept of a model so that another can be found that is not isomorphic to it.

use crate::logic::TupleSet;

/// How [another](crate::Question::another) model is to differ from those that were seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variation {
    /// In anything.
    Any,
    /// In what does not change along a trace.
    Configuration,
    /// In this state of a trace, with the configuration and all earlier states kept. State 0 gives
    /// another first state, and state `k + 1` a fork from state `k`.
    State(usize),
}

/// A model in the numbers of its problem.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Landmark {
    /// The number of atoms of each sort.
    pub sizes: Vec<u32>,
    /// The values of the relations that never change.
    pub fixed: Vec<TupleSet>,
    /// The values of the others in each state of a lasso.
    pub states: Vec<Vec<TupleSet>>,
    pub loops_to: usize,
    /// The value of the objective, if there is one.
    pub objective: Option<i128>,
}

impl Landmark {
    /// The values after so many steps, which may go round the loop.
    pub fn state(&self, steps: usize) -> &[TupleSet] {
        let (count, start) = (self.states.len(), self.loops_to);
        &self.states[if steps < count { steps } else { start + (steps - start) % (count - start) }]
    }

    /// The number of states of the shortest lasso for the same trace, and the start of its loop.
    pub fn shortest_spelling(&self) -> (usize, usize) {
        let (cycle, mut start) = (&self.states[self.loops_to..], self.loops_to);
        let repeats = |&period: &usize| {
            cycle.len().is_multiple_of(period) && cycle[period..] == cycle[..cycle.len() - period]
        };
        let period = (1..cycle.len()).find(repeats).unwrap_or(cycle.len());
        while start > 0 && self.states[start - 1] == self.states[start - 1 + period] {
            start -= 1;
        }
        (start + period, start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lasso_is_spelt_without_repetition() {
        let spelling = |states: &[u32], loops_to| {
            let states = states.iter().map(|&atom| vec![TupleSet::of_atoms([atom])]).collect();
            Landmark { states, loops_to, ..Landmark::default() }.shortest_spelling()
        };
        assert_eq!(spelling(&[0, 1, 2, 1, 2, 1], 2), (3, 1));
        assert_eq!(spelling(&[0, 0, 0], 2), (1, 0));
        assert_eq!(spelling(&[0, 1, 0], 0), (3, 0));
    }
}
