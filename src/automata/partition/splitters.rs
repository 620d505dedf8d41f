//! Hopcroft's algorithm (1971), and Paige and Tarjan's (1987).
//!
//! Both split every block by the edges into one block, the splitter, a label at a time. When a
//! block splits, its smaller part gets a new number and waits to be a splitter. The larger part
//! keeps the old number, so it is waiting exactly if the whole was. A state is thus in O(log n)
//! splitters, and the total is O(m log n), with no factor for the number of labels.
//!
//! In a deterministic system that is all, for an edge into the whole that does not enter the small
//! part enters the large one. Otherwise a state may have edges into both. Paige and Tarjan count a
//! state's edges of one label into the whole; if the splitter does not take them all, the state is
//! parted from those whose edges it does. Every initial block is a splitter, so missing edges need
//! no dead state, and the counters are first made as those are processed.

use std::ops::Range;

use super::{Blocks, Depths, Partition};
use crate::automata::lts::Lts;
use crate::budget::{Budget, Stop};

/// In place of a counter: the edge is the only one that it would count.
const SOLE: u32 = u32::MAX;
/// In place of a counter: the edge's target has been in no splitter.
const UNCOUNTED: u32 = u32::MAX - 1;

/// An edge into the splitter.
#[derive(Clone, Copy)]
struct Arrival {
    source: u32,
    position: u32,
}

/// A refinement under way.
pub(super) struct Refiner<'a> {
    budget: &'a Budget,
    incoming: Lts,
    blocks: Blocks,
    /// The edges into the splitter by label, and the labels that have some.
    arrivals: Vec<Vec<Arrival>>,
    labels: Vec<u32>,
    counters: Option<Counters>,
}

impl<'a> Refiner<'a> {
    /// With `counting` it is Paige and Tarjan's algorithm, and without it Hopcroft's.
    pub fn new(
        lts: &Lts,
        initial: &Partition,
        counting: bool,
        budget: &'a Budget,
    ) -> Result<Refiner<'a>, Stop> {
        let (states, edges) = (lts.states() as usize, lts.transition_count());
        budget.reserve(16 * (states + edges) as u64)?;
        let last_label = |state| lts.edges(state).last().map(|edge| edge.label as usize + 1);
        let labels = (0..lts.states()).filter_map(last_label).max().unwrap_or(0);
        Ok(Refiner {
            budget,
            incoming: lts.reversed(),
            blocks: Blocks::new(initial),
            arrivals: vec![Vec::new(); labels],
            labels: Vec::new(),
            counters: counting.then(|| Counters {
                of_edge: vec![UNCOUNTED; edges],
                of_source: vec![0; states],
                ..Counters::default()
            }),
        })
    }

    /// Refines to the end. Taking the newest splitter first does the least work in practice.
    pub fn newest_first(mut self) -> Result<Blocks, Stop> {
        let mut waiting: Vec<u32> = (0..self.blocks.len()).collect();
        waiting.sort_by_key(|&block| std::cmp::Reverse(self.blocks.range(block).len()));
        while let Some(splitter) = waiting.pop().filter(|_| !self.blocks.is_discrete()) {
            let known = self.blocks.len();
            self.split_by(self.blocks.range(splitter), |_| {})?;
            waiting.extend(known..self.blocks.len());
        }
        Ok(self.blocks)
    }

    /// Refines until the pair is apart. A round splits by the blocks as the round before left them,
    /// so round `k` parts just the states that `k` steps tell apart.
    pub fn in_rounds(mut self, pair: [u32; 2]) -> Result<Depths, Stop> {
        let mut origins: Vec<_> = (0..self.blocks.len()).map(|block| (block, 0)).collect();
        let (mut used, mut round) = (0, 0);
        let mut splitters = Vec::new();
        while used < self.blocks.len()
            && self.blocks.block_of(pair[0]) == self.blocks.block_of(pair[1])
        {
            splitters.extend((used..self.blocks.len()).map(|block| self.blocks.range(block)));
            (used, round) = (self.blocks.len(), round + 1);
            for splitter in splitters.drain(..) {
                self.split_by(splitter, |parent| origins.push((parent, round)))?;
            }
        }
        Ok(Depths { block_of: self.blocks.numbers().collect(), origins })
    }

    #[inline]
    fn split_by(&mut self, splitter: Range<u32>, mut born: impl FnMut(u32)) -> Result<(), Stop> {
        self.budget.poll()?;
        for &state in self.blocks.states(splitter) {
            for (position, edge) in self.incoming.positions(state).zip(self.incoming.edges(state)) {
                if !self.blocks.is_alone(edge.state) {
                    let arrivals = &mut self.arrivals[edge.label as usize];
                    if arrivals.is_empty() {
                        self.labels.push(edge.label);
                    }
                    arrivals.push(Arrival { source: edge.state, position: position as u32 });
                }
            }
        }
        while let Some(label) = self.labels.pop() {
            self.budget.poll()?;
            let arrivals = &mut self.arrivals[label as usize];
            match &mut self.counters {
                None => arrivals.iter().for_each(|arrival| self.blocks.mark(arrival.source)),
                Some(counters) => {
                    counters.mark_sources(arrivals, &mut self.blocks);
                    self.blocks.split(&mut born);
                    counters.in_both.drain(..).for_each(|source| self.blocks.mark(source));
                }
            }
            self.blocks.split(&mut born);
            arrivals.clear();
        }
        Ok(())
    }
}

/// For each edge, how many of its source and label lead into what is left of its target's splitter.
#[derive(Default)]
struct Counters {
    of_edge: Vec<u32>,
    values: Vec<u32>,
    /// Zero between uses. First a source's number of arrivals, and then their new counter.
    of_source: Vec<u32>,
    /// The sources of the arrivals, with their old counters.
    sources: Vec<(u32, u32)>,
    /// The sources that also have an edge into the rest.
    in_both: Vec<u32>,
}

impl Counters {
    /// Marks the sources of one label's arrivals, and moves those edges to counters of their own.
    #[inline]
    fn mark_sources(&mut self, arrivals: &[Arrival], blocks: &mut Blocks) {
        for &Arrival { source, position } in arrivals {
            let counter = self.of_edge[position as usize];
            if counter != SOLE {
                self.of_source[source as usize] += 1;
                if self.of_source[source as usize] > 1 {
                    continue;
                }
                self.sources.push((source, counter));
            }
            blocks.mark(source);
        }
        if self.sources.is_empty() {
            return;
        }
        for &(source, old) in &self.sources {
            let arrived = self.of_source[source as usize];
            let takes_all = old != UNCOUNTED && self.values[old as usize] == arrived;
            if old != UNCOUNTED && !takes_all {
                self.values[old as usize] -= arrived;
                self.in_both.push(source);
            }
            self.of_source[source as usize] = if arrived == 1 {
                SOLE
            } else if takes_all {
                old
            } else {
                self.values.push(arrived);
                self.values.len() as u32 - 1
            };
        }
        for &Arrival { source, position } in arrivals {
            let counter = &mut self.of_edge[position as usize];
            if *counter != SOLE {
                *counter = self.of_source[source as usize];
            }
        }
        self.sources.drain(..).for_each(|(source, _)| self.of_source[source as usize] = 0);
    }
}
