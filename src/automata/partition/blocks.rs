//! A partition whose blocks split in time proportional to the states that were marked.
//!
//! The states lie in one array, each block in a range of it with its marked states first (Valmari
//! and Lehtinen, 2008). Splitting only permutes within a range, so a range that was once a block
//! always holds the same states.

use std::ops::Range;

use super::Partition;

#[derive(Clone, Copy)]
struct Block {
    start: u32,
    first_unmarked: u32,
    end: u32,
}

#[derive(Clone, Copy)]
struct Seat {
    block: u32,
    position: u32,
}

/// The blocks, numbered in the order in which they arose.
pub(crate) struct Blocks {
    states: Vec<u32>,
    seats: Vec<Seat>,
    blocks: Vec<Block>,
    /// The blocks that have a marked state.
    touched: Vec<u32>,
    /// The states that are a block of their own. This is small enough to stay in the cache.
    alone: fixedbitset::FixedBitSet,
}

impl Blocks {
    /// The blocks of a partition, with its numbers.
    pub fn new(initial: &Partition) -> Blocks {
        let mut sizes = vec![0; initial.representatives.len()];
        initial.block_of.iter().for_each(|&block| sizes[block as usize] += 1);
        let mut blocks = Vec::with_capacity(sizes.len());
        let mut start = 0;
        for &size in &sizes {
            blocks.push(Block { start, first_unmarked: start, end: start });
            start += size;
        }
        let mut states = vec![0; initial.block_of.len()];
        let mut alone = fixedbitset::FixedBitSet::with_capacity(states.len());
        let seat = |(state, &block): (u32, &u32)| {
            let position = blocks[block as usize].end;
            blocks[block as usize].end += 1;
            states[position as usize] = state;
            alone.set(state as usize, sizes[block as usize] == 1);
            Seat { block, position }
        };
        let seats = (0..).zip(&initial.block_of).map(seat).collect();
        Blocks { states, seats, blocks, touched: Vec::new(), alone }
    }

    /// The number of blocks.
    #[inline]
    pub fn len(&self) -> u32 {
        self.blocks.len() as u32
    }

    /// Whether every state is alone, so that nothing can split.
    #[inline]
    pub fn is_discrete(&self) -> bool {
        self.blocks.len() == self.states.len()
    }

    /// Whether a state is a block of its own.
    #[inline]
    pub fn is_alone(&self, state: u32) -> bool {
        self.alone.contains(state as usize)
    }

    /// Where a block's states lie.
    #[inline]
    pub fn range(&self, block: u32) -> Range<u32> {
        self.blocks[block as usize].start..self.blocks[block as usize].end
    }

    /// The states of a range.
    #[inline]
    pub fn states(&self, range: Range<u32>) -> &[u32] {
        &self.states[range.start as usize..range.end as usize]
    }

    /// The block of a state.
    #[inline]
    pub fn block_of(&self, state: u32) -> u32 {
        self.seats[state as usize].block
    }

    /// The block of each state.
    pub fn numbers(&self) -> impl Iterator<Item = u32> + Clone {
        self.seats.iter().map(|seat| seat.block)
    }

    /// Marks a state.
    #[inline]
    pub fn mark(&mut self, state: u32) {
        let seat = self.seats[state as usize];
        let block = &mut self.blocks[seat.block as usize];
        let position = block.first_unmarked;
        if seat.position < position {
            return;
        }
        if position == block.start {
            self.touched.push(seat.block);
        }
        block.first_unmarked += 1;
        let displaced = std::mem::replace(&mut self.states[position as usize], state);
        self.states[seat.position as usize] = displaced;
        self.seats[displaced as usize].position = seat.position;
        self.seats[state as usize].position = position;
    }

    /// Parts the marked states from the others, and clears the marks. The smaller part of a block
    /// gets the next number, and `born` is told the number that the larger part keeps.
    #[inline]
    pub fn split(&mut self, mut born: impl FnMut(u32)) {
        while let Some(old) = self.touched.pop() {
            let Block { start, first_unmarked: middle, end } = self.blocks[old as usize];
            let (small, large) = match middle - start <= end - middle {
                true => (start..middle, middle..end),
                false => (middle..end, start..middle),
            };
            let unmarked = |range: &Range<u32>| Block {
                start: range.start,
                first_unmarked: range.start,
                end: range.end,
            };
            self.blocks[old as usize] = unmarked(&large);
            if small.is_empty() {
                continue;
            }
            for position in small.clone() {
                self.seats[self.states[position as usize] as usize].block = self.len();
            }
            self.blocks.push(unmarked(&small));
            for part in [small, large].into_iter().filter(|part| part.len() == 1) {
                self.alone.insert(self.states[part.start as usize] as usize);
            }
            born(old);
        }
    }
}
