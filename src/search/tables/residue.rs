//! The constraints that are not first-order, which the bit matrices propagate beside the tables.

use super::cells::{Cells, Conflict};
use super::layout::{Cell, Layout};
use crate::budget::{Budget, Stop};
use crate::logic::clausal::{Mask, members};
use crate::search::interval::Literal;
use crate::search::space::{Cursor, Space};

/// No tuple stands for a value.
const NONE: u32 = u32::MAX;

/// An interval that is kept in step with the tables.
pub(super) struct Residue<'a> {
    cursor: Cursor<'a>,
    width: usize,
    /// For each cell and value, the bit of its tuple.
    bits: Vec<u32>,
    /// For each bit, its cell and value.
    places: Vec<(u32, u8)>,
    /// How much of each side's trail the other has been told.
    told: (usize, usize),
}

impl<'a> Residue<'a> {
    /// `None` if the space has no constraints.
    pub fn new(space: &'a Space<'a>, layout: &Layout, budget: &'a Budget) -> Option<Residue<'a>> {
        (!space.problem.constraints.is_empty()).then_some(())?;
        let mut bits = vec![NONE; layout.places.len() * layout.width];
        let mut places = vec![(NONE, 0); space.root.plane(true).len() * 64];
        for unknown in &space.unknowns {
            for tuple in space.problem.bounds.upper(&space.problem.logic, unknown.relation).iter() {
                let (cell, value) = layout.locate(unknown.relation.index(), tuple);
                bits[cell * layout.width + usize::from(value)] = unknown.cell(tuple) as u32;
                places[unknown.cell(tuple)] = (cell as u32, value);
            }
        }
        Some(Residue {
            cursor: Cursor::new(space, budget),
            width: layout.width,
            bits,
            places,
            told: (0, 0),
        })
    }

    /// Tells the interval what the bounds of the tables say; `false` if no model is left.
    pub fn start(&mut self, layout: &Layout, cells: &Cells) -> bool {
        let all = layout.tables.iter().flat_map(|table| &table.cells);
        let literals: Vec<Literal> = all.flat_map(|&cell| self.literals(cell, !0, cells)).collect();
        self.cursor.assume(literals)
    }

    /// What a cell says of its tuples, now that it no longer has all the `old` values.
    fn literals(&self, cell: Cell, old: Mask, cells: &Cells) -> impl Iterator<Item = Literal> {
        let (bits, domain) = (&self.bits[cell * self.width..][..self.width], cells.domains[cell]);
        let settled = if domain.is_power_of_two() { old } else { old & !domain };
        members(settled).filter_map(move |value| {
            let bit = *bits.get(usize::from(value)).filter(|&&bit| bit != NONE)?;
            Some(Literal::new(bit as usize, domain >> value & 1 == 1))
        })
    }

    /// Tells each side what the other has found.
    pub fn exchange(&mut self, cells: &mut Cells) -> Result<Result<(), Conflict>, Stop> {
        let changes = cells.trail[self.told.0..].iter();
        let literals: Vec<Literal> =
            changes.flat_map(|&(cell, old)| self.literals(cell as Cell, old, cells)).collect();
        if !self.cursor.assume(literals) || !self.cursor.settle()? {
            return Ok(Err(Conflict));
        }
        let (told, trail) = ((cells.trail.len(), self.cursor.mark()), self.cursor.interval.trail());
        let found = &trail[std::mem::replace(&mut self.told, told).1..];
        Ok(found.iter().try_for_each(|literal| {
            let (cell, value) = self.places[literal.cell()];
            cells.narrow(cell as Cell, if literal.value() { 1 << value } else { !(1 << value) })
        }))
    }

    /// A place to come back to, when both sides are at a fixed point.
    pub fn mark(&self) -> (usize, usize) {
        self.told
    }

    pub fn undo(&mut self, mark: (usize, usize)) {
        self.cursor.undo(mark.1);
        self.told = mark;
    }
}
