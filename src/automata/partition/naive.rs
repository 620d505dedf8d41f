//! Refinement straight from the definition, which checks the fast algorithms.
//!
//! Each round splits by every block at once: two states stay together if they reach the same blocks
//! by the same labels. A round costs O(m), and a chain needs n of them.

use super::Partition;
use crate::automata::Interner;
use crate::automata::lts::{Edge, Lts};
use crate::budget::{Budget, Stop};

/// The coarsest stable refinement of a partition.
pub(super) fn refine(
    lts: &Lts,
    mut partition: Partition,
    budget: &Budget,
) -> Result<Partition, Stop> {
    let mut signature = Vec::new();
    loop {
        let mut signatures = Interner::default();
        let mut colours = Vec::with_capacity(partition.block_of.len());
        for (state, &block) in (0..).zip(&partition.block_of) {
            budget.poll()?;
            let to_block = |edge: &Edge| (edge.label, partition.block_of[edge.state as usize]);
            signature.clear();
            signature.extend(lts.edges(state).iter().map(to_block));
            signature.sort_unstable();
            signature.dedup();
            signature.push((0, block));
            colours.push(signatures.intern(&signature));
        }
        if signatures.len() == partition.representatives.len() {
            return Ok(partition);
        }
        partition = Partition::of_colours(colours.into_iter());
    }
}
