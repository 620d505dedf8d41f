//! The choice of the cell to decide next.
//!
//! Constants come first, and then the cells that name the fewest new atoms, which keeps the least
//! number heuristic in force for as long as possible. Among those the choice is the cell with the
//! fewest values for its rate of failure. Counting failures instead (dom/wdeg) visits ten times the
//! nodes on Boolean and relation algebras, and the fewest values alone does not finish Moufang loops.

use super::decisions::Decisions;
use super::layout::{Cell, Layout};
use super::propagate::Propagator;
use crate::logic::Bounds;
use crate::logic::clausal::Origin;

/// The rate of failure of a cell that has not been tried, about the mean of those that have.
const FIRST_RATE: f32 = 0.3;
/// The least rate, so that the number of values still counts among cells that never fail.
const LEAST_RATE: f32 = 0.02;
/// The weight of the latest decision in a rate. Ten times as much makes the choice erratic.
const RECENCY: f32 = 0.025;

/// A cell that may have to be decided.
#[derive(Clone, Copy)]
struct Candidate {
    cell: u32,
    /// Its place when the cells are sorted by their greatest argument.
    rank: u32,
    /// A bit for each of its arguments. Atoms of different sorts may share one.
    atoms: u64,
    sort: u32,
    table: u32,
    is_auxiliary: bool,
}

/// The cells in concentric order.
pub(super) struct Order {
    /// Those that are open at a node come first.
    candidates: Vec<Candidate>,
    /// The bit of each sort's first atom.
    offsets: Vec<u32>,
    /// The values that let an auxiliary cell stay undecided.
    absent: Vec<u64>,
    /// The share of each cell's recent decisions that failed at once.
    rates: Vec<f32>,
}

impl Order {
    /// With `witnesses`, an auxiliary cell that must have a value is chosen like any other.
    pub fn new(
        layout: &Layout,
        bounds: &Bounds,
        decisions: &Decisions<'_>,
        witnesses: bool,
    ) -> Order {
        let starts =
            bounds.sizes.iter().scan(0, |sum, size| Some(std::mem::replace(sum, *sum + size)));
        let offsets: Vec<u32> = starts.collect();
        let mut keyed = Vec::new();
        for (index, table) in (0..).zip(&layout.tables) {
            let is_auxiliary = table.symbol.origin == Origin::Auxiliary;
            for &cell in table.cells.iter().filter(|_| witnesses || !is_auxiliary) {
                let (mut atoms, mut greatest) = (0, 0);
                for element in decisions.arguments(cell) {
                    atoms |= (1u64 << (element % 64)).rotate_left(offsets[element / 64]);
                    let before = decisions.blocks[element] & ((2 << (element % 64)) - 1);
                    greatest = before.count_ones().max(greatest);
                }
                let sort = decisions.value_sort(cell) as u32;
                let candidate = Candidate {
                    cell: cell as u32,
                    rank: 0,
                    atoms,
                    sort,
                    table: index,
                    is_auxiliary,
                };
                keyed.push(((greatest, table.arity(), atoms.count_ones()), candidate));
            }
        }
        keyed.sort_by_key(|keyed| keyed.0);
        let ranked = (0..).zip(keyed).map(|(rank, (_, candidate))| Candidate { rank, ..candidate });
        let absent =
            layout.tables.iter().map(|table| layout.mask(1 << table.symbol.default_value()));
        let rates = vec![FIRST_RATE; layout.places.len()];
        Order { candidates: ranked.collect(), offsets, absent: absent.collect(), rates }
    }

    /// The number of cells, all of which may be open at the root.
    pub fn len(&self) -> usize {
        self.candidates.len()
    }

    /// Notes whether a value of the cell has survived propagation.
    pub fn record(&mut self, cell: Cell, survived: bool) {
        let rate = &mut self.rates[cell];
        *rate += RECENCY * (if survived { LEAST_RATE } else { 1.0 } - *rate);
    }

    /// The best cell, or `None` if the tables are full. Only the first `open` candidates are looked
    /// at, and that number is lowered to those that are still open.
    pub fn choose(
        &mut self,
        open: &mut usize,
        propagator: &Propagator<'_>,
        decisions: &Decisions<'_>,
    ) -> Option<Cell> {
        let sorts = self.offsets.iter().zip(&decisions.unnamed);
        let unnamed = sorts.fold(0, |all, (&offset, atoms)| all | atoms.rotate_left(offset));
        let tried: smallvec::SmallVec<[u64; 4]> =
            (0..decisions.unnamed.len()).map(|sort| decisions.representatives(sort)).collect();
        let (mut at, mut best, mut is_full) = (0, (u64::MAX, 0), true);
        while at < *open {
            let candidate = &self.candidates[at];
            let domain = propagator.cells.domains[candidate.cell as usize];
            if domain & (domain - 1) == 0 {
                *open -= 1;
                self.candidates.swap(at, *open);
                continue;
            }
            at += 1;
            is_full &= candidate.is_auxiliary;
            if candidate.is_auxiliary && domain & self.absent[candidate.table as usize] != 0 {
                continue;
            }
            let new = (candidate.atoms & unnamed).count_ones();
            let values = (domain & tried[candidate.sort as usize]).count_ones();
            let ratio = values as f32 / self.rates[candidate.cell as usize];
            // Positive floats are ordered as their bits are.
            let score = u64::from(candidate.atoms != 0) << 60
                | u64::from(new) << 56
                | u64::from(ratio.to_bits()) << 22
                | u64::from(candidate.rank);
            best = best.min((score, candidate.cell));
        }
        (!is_full).then_some(best.1 as Cell)
    }
}
