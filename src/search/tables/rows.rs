//! Rows of a table in which no value is repeated, as in a Latin square.

use super::cells::{Cells, Conflict};
use super::layout::{Cell, Layout};
use crate::logic::clausal::{MAX_ARITY, Mask, Theory, members};

/// The direction in which a table's rows repeat no value.
#[derive(Clone, Copy)]
struct Direction {
    /// The argument that varies, as an index into a place's.
    position: usize,
    stride: usize,
    range: Mask,
    /// The values that each row must have; none unless it is a permutation.
    values: Mask,
}

/// The propagator of all injections.
pub(super) struct Rows<'a> {
    layout: &'a Layout,
    /// For each table.
    directions: Vec<Vec<Direction>>,
    /// The rows that have lost a value, each as its cell whose varying argument is unknown.
    changed: Vec<(Cell, Direction)>,
    is_changed: Vec<bool>,
}

impl<'a> Rows<'a> {
    /// `None` if the theory has no injection.
    pub fn new(theory: &Theory, layout: &'a Layout) -> Option<Rows<'a>> {
        let mut directions = vec![Vec::new(); layout.tables.len()];
        for &injection in &theory.injections {
            let table = &layout.tables[injection.symbol];
            let from_last = table.arity() - 1 - injection.position;
            directions[injection.symbol].push(Direction {
                position: MAX_ARITY - 1 - from_last,
                stride: layout.stride(from_last),
                range: table.symbol.arguments[injection.position].1,
                values: if theory.is_bijection(injection) { table.symbol.values } else { 0 },
            });
        }
        let is_changed = vec![false; layout.places.len()];
        (!theory.injections.is_empty()).then_some(Rows {
            layout,
            directions,
            changed: Vec::new(),
            is_changed,
        })
    }

    /// Takes a cell's value from the other cells of its rows.
    #[inline]
    pub fn exclude(&self, cell: Cell, cells: &mut Cells) -> Result<(), Conflict> {
        let (place, others) = (&self.layout.places[cell], !cells.domains[cell]);
        for direction in &self.directions[place.table as usize] {
            let own = place.arguments[direction.position];
            let first = cell - usize::from(own) * direction.stride;
            for atom in members(direction.range & !(1 << own)) {
                cells.narrow(first + usize::from(atom) * direction.stride, others)?;
            }
        }
        Ok(())
    }

    /// Notes that a cell has lost a value.
    #[inline]
    pub fn touch(&mut self, cell: Cell) {
        let place = &self.layout.places[cell];
        for &direction in &self.directions[place.table as usize] {
            let to_end = self.layout.unknown - place.arguments[direction.position];
            let row = cell + usize::from(to_end) * direction.stride;
            if direction.values != 0 && !std::mem::replace(&mut self.is_changed[row], true) {
                self.changed.push((row, direction));
            }
        }
    }

    /// In each permutation that was touched, places the values that only one cell can still take.
    pub fn place_values(&mut self, cells: &mut Cells) -> Result<(), Conflict> {
        let mut result = Ok(());
        for (row, direction) in self.changed.drain(..) {
            self.is_changed[row] = false;
            let first = row - usize::from(self.layout.unknown) * direction.stride;
            result = result.and_then(|()| place_in_row(first, direction, cells));
        }
        result
    }
}

fn place_in_row(first: Cell, direction: Direction, cells: &mut Cells) -> Result<(), Conflict> {
    let row = || members(direction.range).map(|atom| first + usize::from(atom) * direction.stride);
    let (mut once, mut twice, mut placed) = (0, 0, 0);
    for cell in row() {
        let domain = cells.domains[cell];
        twice |= once & domain;
        once |= domain;
        placed |= if domain.is_power_of_two() { domain } else { 0 };
    }
    if once != direction.values {
        return Err(Conflict);
    }
    let single = once & !twice & !placed;
    for cell in row().take_while(|_| single != 0) {
        match cells.domains[cell] & single {
            0 => {}
            value if value.is_power_of_two() => cells.narrow(cell, value)?,
            _ => return Err(Conflict),
        }
    }
    Ok(())
}
