//! The values that each cell may still take, with a trail to undo their changes.

use super::layout::{Cell, Layout};
use crate::logic::clausal::Mask;

/// No model is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Conflict;

/// Partly filled tables.
pub(super) struct Cells {
    /// The value of each cell, or [`Layout::unknown`].
    pub values: Vec<u8>,
    pub domains: Vec<Mask>,
    /// The cells that have got a value, oldest first.
    pub assigned: Vec<u32>,
    /// Each change of a domain, with what the domain was.
    pub trail: Vec<(u32, Mask)>,
    unknown: u8,
}

impl Cells {
    /// The tables as the bounds have them.
    pub fn new(layout: &Layout) -> Cells {
        let value = |(&domain, place): (&Mask, &super::layout::Place)| {
            let decided = domain.is_power_of_two() && !place.arguments.contains(&layout.unknown);
            if decided { domain.trailing_zeros() as u8 } else { layout.unknown }
        };
        Cells {
            values: layout.domains.iter().zip(&layout.places).map(value).collect(),
            domains: layout.domains.clone(),
            assigned: Vec::new(),
            trail: Vec::new(),
            unknown: layout.unknown,
        }
    }

    /// Leaves a cell only these of its values.
    #[inline]
    pub fn narrow(&mut self, cell: Cell, allowed: Mask) -> Result<(), Conflict> {
        let old = self.domains[cell];
        let new = old & allowed;
        if new == 0 {
            return Err(Conflict);
        }
        if new != old {
            self.trail.push((cell as u32, old));
            self.domains[cell] = new;
            if new & (new - 1) == 0 {
                self.values[cell] = new.trailing_zeros() as u8;
                self.assigned.push(cell as u32);
            }
        }
        Ok(())
    }

    /// Undoes the changes after the trail had this length.
    pub fn undo(&mut self, length: usize) {
        for (cell, old) in self.trail.drain(length..).rev() {
            self.domains[cell as usize] = old;
            if std::mem::replace(&mut self.values[cell as usize], self.unknown) != self.unknown {
                self.assigned.pop();
            }
        }
    }
}
