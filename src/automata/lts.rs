//! Labelled transition systems and acceptors, written out.

mod acceptor;
mod formula;

pub(crate) use acceptor::Acceptor;
pub(crate) use formula::{Formula, Node};

use smallvec::SmallVec;

use super::partition::Partition;

/// The states whose edges are fetched together.
const BATCH: usize = 32;

/// A transition, seen from one of its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub label: u32,
    /// The state at the other end.
    pub state: u32,
}

/// States and labels numbered from 0, with each state's edges sorted and distinct.
///
/// Labels should be dense: some algorithms take memory for each number up to the largest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lts {
    /// The edges of state `s` are `edges[starts[s]..starts[s + 1]]`.
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Default for Lts {
    fn default() -> Lts {
        Lts { starts: vec![0], edges: Vec::new() }
    }
}

impl Lts {
    /// The system of these sources and edges, which may come in any order and repeat.
    pub fn new(states: u32, transitions: impl Iterator<Item = (u32, Edge)> + Clone) -> Lts {
        Lts::grouped(states, transitions).tidied()
    }

    /// Adds the next state. Its edges may lead to states that are yet to be added.
    pub fn push_state(&mut self, edges: impl IntoIterator<Item = Edge>) {
        let start = self.edges.len();
        self.edges.extend(edges);
        let all = start..self.edges.len();
        let end = sort_distinct_to(&mut self.edges, all, start);
        self.edges.truncate(end);
        self.starts.push(u32::try_from(end).expect("memory ends before 2^32 transitions"));
    }

    /// The number of states.
    #[inline]
    pub fn states(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    /// The number of transitions.
    pub fn transition_count(&self) -> usize {
        self.edges.len()
    }

    /// The edges that leave a state.
    #[inline]
    pub fn edges(&self, state: u32) -> &[Edge] {
        &self.edges[self.positions(state)]
    }

    /// The edges that leave a state with a label.
    pub fn labelled(&self, state: u32, label: u32) -> &[Edge] {
        let edges = self.edges(state);
        let from_first = &edges[edges.partition_point(|edge| edge.label < label)..];
        &from_first[..from_first.partition_point(|edge| edge.label == label)]
    }

    /// The states that a label leads to from a state.
    pub fn successors(&self, state: u32, label: u32) -> impl Iterator<Item = u32> {
        self.labelled(state, label).iter().map(|edge| edge.state)
    }

    /// Every source with each of its edges.
    pub fn transitions(&self) -> impl Iterator<Item = (u32, Edge)> + Clone {
        (0..self.states())
            .flat_map(|state| self.edges(state).iter().map(move |&edge| (state, edge)))
    }

    /// A state and a label that has two edges from it, if the system is not deterministic.
    pub fn choice(&self) -> Option<(u32, u32)> {
        (0..self.states()).find_map(|state| {
            let twins = self.edges(state).windows(2).find(|pair| pair[0].label == pair[1].label);
            twins.map(|pair| (state, pair[0].label))
        })
    }

    /// The states that the roots reach through states that are `allowed`, breadth first.
    pub fn reachable(
        &self,
        roots: impl IntoIterator<Item = u32>,
        allowed: impl Fn(u32) -> bool,
    ) -> Vec<u32> {
        let mut seen = fixedbitset::FixedBitSet::with_capacity(self.states() as usize);
        let mut is_new = |&state: &u32| !seen.put(state as usize) && allowed(state);
        let mut order: Vec<u32> = roots.into_iter().filter(&mut is_new).collect();
        let (mut done, mut targets) = (0, Vec::new());
        while done < order.len() {
            let batch = &order[done..order.len().min(done + BATCH)];
            done += batch.len();
            self.for_each_row(batch, |edges| targets.extend(edges.iter().map(|edge| edge.state)));
            for state in targets.drain(..) {
                if is_new(&state) {
                    order.push(state);
                }
            }
        }
        order
    }

    /// The system on these states alone, each numbered by its position.
    pub fn restricted(&self, kept: &[u32]) -> Lts {
        let mut numbers = vec![u32::MAX; self.states() as usize];
        for (number, &state) in (0..).zip(kept) {
            numbers[state as usize] = number;
        }
        self.image(kept, &numbers)
    }

    /// The system whose states are the blocks of a bisimulation.
    pub fn quotient(&self, partition: &Partition) -> Lts {
        self.image(&partition.representatives, &partition.block_of)
    }

    /// Adds the states of another system after these, with its label `l` as `labels[l]`.
    pub fn append(&mut self, other: &Lts, labels: &[u32]) {
        let offset = self.states();
        self.edges.reserve_exact(other.edges.len());
        for state in 0..other.states() {
            self.push_state(other.edges(state).iter().map(|edge| Edge {
                label: labels[edge.label as usize],
                state: edge.state + offset,
            }));
        }
    }

    /// The system with every edge turned round. A state's edges are not sorted by label.
    pub(super) fn reversed(&self) -> Lts {
        let turn = |(state, edge): (u32, Edge)| (edge.state, Edge { state, ..edge });
        Lts::grouped(self.states(), self.transitions().map(turn))
    }

    /// Where a state's edges lie among all edges.
    #[inline]
    pub(super) fn positions(&self, state: u32) -> std::ops::Range<usize> {
        self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize
    }

    /// Shows the edges of each state. Finding a batch of rows before reading any lets the cache
    /// misses overlap.
    #[inline]
    fn for_each_row(&self, states: &[u32], mut take: impl FnMut(&[Edge])) {
        for batch in states.chunks(BATCH) {
            let rows: SmallVec<[&[Edge]; BATCH]> =
                batch.iter().map(|&state| self.edges(state)).collect();
            let firsts = rows.iter().filter_map(|row| row.first());
            std::hint::black_box(firsts.fold(0, |touched, edge| touched ^ edge.state));
            rows.iter().for_each(|row| take(row));
        }
    }

    /// These states with their targets renumbered. An edge to `u32::MAX` is dropped.
    fn image(&self, states: &[u32], numbers: &[u32]) -> Lts {
        let mut image = Lts::default();
        image.starts.reserve_exact(states.len());
        self.for_each_row(states, |edges| {
            image.edges.extend_from_slice(edges);
            image.starts.push(image.edges.len() as u32);
        });
        image.edges.iter_mut().for_each(|edge| edge.state = numbers[edge.state as usize]);
        image.tidied()
    }

    /// The system with each state's edges sorted and distinct.
    fn tidied(mut self) -> Lts {
        let (states, mut kept) = (self.states(), 0);
        for state in 0..states {
            let range = self.positions(state);
            self.starts[state as usize] = kept as u32;
            kept = sort_distinct_to(&mut self.edges, range, kept);
        }
        self.starts[states as usize] = kept as u32;
        self.edges.truncate(kept);
        self.edges.shrink_to_fit();
        self
    }

    /// A counting sort by source.
    fn grouped(states: u32, transitions: impl Iterator<Item = (u32, Edge)> + Clone) -> Lts {
        let mut starts = vec![0u32; states as usize + 2];
        transitions.clone().for_each(|(source, _)| starts[source as usize + 2] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut edges = vec![Edge::default(); total as usize];
        transitions.for_each(|(source, edge)| {
            let next = &mut starts[source as usize + 1];
            edges[*next as usize] = edge;
            *next += 1;
        });
        starts.pop();
        Lts { starts, edges }
    }
}

/// Sorts a range, moves its distinct edges down to `to`, and gives their end. Those that lead to
/// `u32::MAX` are left out.
#[inline]
fn sort_distinct_to(edges: &mut [Edge], range: std::ops::Range<usize>, to: usize) -> usize {
    edges[range.clone()]
        .sort_unstable_by_key(|edge| u64::from(edge.label) << 32 | u64::from(edge.state));
    let mut end = to;
    for position in range {
        if edges[position].state != u32::MAX && (end == to || edges[end - 1] != edges[position]) {
            edges[end] = edges[position];
            end += 1;
        }
    }
    end
}

#[cfg(test)]
impl Lts {
    /// A small system in which many states are alike.
    pub fn random(random: &mut fastrand::Rng, deterministic: bool) -> Lts {
        let (states, labels, density) = (random.u32(1..25), random.u32(1..4), random.u32(1..5));
        let mut lts = Lts::default();
        for _ in 0..states {
            let mut edges = Vec::new();
            for label in 0..labels {
                let count = random.u32(..=density).min(if deterministic { 1 } else { 3 });
                edges.extend((0..count).map(|_| Edge { label, state: random.u32(..states) }));
            }
            lts.push_state(edges);
        }
        lts
    }
}
