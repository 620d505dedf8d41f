//! The decisions on the way to a node, and the atoms that they have named.
//!
//! Atoms that no decision mentions are still interchangeable, so a cell need only be tried with the
//! least of them in each block. That is the least number heuristic of Zhang and Zhang's SEM.

use super::layout::{Cell, Layout};
use crate::logic::Bounds;
use crate::logic::clausal::{MAX_ARITY, Mask, members};

/// An atom of any sort: 64 times the sort, plus the atom.
pub(super) type Element = usize;

/// One move in reading the decisions through a renaming.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// An argument is the first mention of this atom.
    Name(Element),
    Decision(Decision),
}

/// A cell with its value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decision {
    pub table_start: u32,
    pub arity: u8,
    pub arguments: [u16; MAX_ARITY],
    /// The first element of the value's sort.
    pub sort_start: u16,
    pub value: u8,
    /// The atoms of that sort that had no name before the value was chosen.
    pub unnamed: Mask,
}

/// A stack of decisions.
pub(super) struct Decisions<'a> {
    layout: &'a Layout,
    /// The block of each element; empty for one that is never renamed. The values of predicates
    /// are a last sort of such elements.
    pub blocks: Vec<Mask>,
    pub steps: Vec<Step>,
    /// The elements that have been named, in order.
    pub names: Vec<Element>,
    /// For each sort, the atoms in blocks that have not.
    pub unnamed: Vec<Mask>,
}

impl<'a> Decisions<'a> {
    /// No decisions.
    pub fn new(layout: &'a Layout, bounds: &Bounds) -> Decisions<'a> {
        let sorts = bounds.sizes.len() + 1;
        let (mut blocks, mut unnamed) = (vec![0; 64 * sorts], vec![0; sorts]);
        for block in bounds.blocks.iter().filter(|block| block.atoms.len() > 1) {
            let (sort, atoms) = (block.sort.index(), block.atoms.clone());
            let set = atoms.clone().fold(0, |set, atom| set | 1 << atom);
            unnamed[sort] |= set;
            atoms.for_each(|atom| blocks[64 * sort + atom as usize] = set);
        }
        Decisions { layout, blocks, steps: Vec::new(), names: Vec::new(), unnamed }
    }

    /// The sort of a cell's value.
    #[inline]
    pub fn value_sort(&self, cell: Cell) -> usize {
        let table = &self.layout.tables[self.layout.places[cell].table as usize];
        table.symbol.sort.map_or(self.unnamed.len() - 1, |sort| sort.index())
    }

    /// The arguments of a cell.
    pub fn arguments(&self, cell: Cell) -> impl Iterator<Item = Element> + use<'a> {
        let place = &self.layout.places[cell];
        let table = &self.layout.tables[place.table as usize];
        let sorts = table.symbol.arguments.iter().map(|argument| argument.0.index());
        sorts.zip(table.arguments(place)).map(|(sort, &atom)| 64 * sort + usize::from(atom))
    }

    /// The atoms of a sort that are named or fixed, and the least other one of each block.
    #[inline]
    pub fn representatives(&self, sort: usize) -> Mask {
        let (mut chosen, mut left) = (!self.unnamed[sort], self.unnamed[sort]);
        while left != 0 {
            chosen |= left & left.wrapping_neg();
            left &= !self.blocks[64 * sort + left.trailing_zeros() as usize];
        }
        chosen
    }

    /// Says whether the element was still without a name.
    fn name(&mut self, element: Element) -> bool {
        let (unnamed, atom) = (&mut self.unnamed[element / 64], 1 << (element % 64));
        let is_new = *unnamed & atom != 0;
        *unnamed &= !atom;
        self.names.extend(is_new.then_some(element));
        is_new
    }

    /// Names the arguments of the cell that is decided next, and gives the values to try for it.
    pub fn begin(&mut self, cell: Cell) -> Mask {
        for element in self.arguments(cell) {
            if self.name(element) {
                self.steps.push(Step::Name(element));
            }
        }
        self.representatives(self.value_sort(cell))
    }

    /// Decides that cell.
    pub fn decide(&mut self, cell: Cell, value: u8) {
        let (sort, mut arguments) = (self.value_sort(cell), [0; MAX_ARITY]);
        arguments.iter_mut().zip(self.arguments(cell)).for_each(|(to, from)| *to = from as u16);
        let table = &self.layout.tables[self.layout.places[cell].table as usize];
        self.steps.push(Step::Decision(Decision {
            table_start: table.start as u32,
            arity: table.arity() as u8,
            arguments,
            sort_start: 64 * sort as u16,
            value,
            unnamed: self.unnamed[sort],
        }));
        self.name(64 * sort + usize::from(value));
    }

    /// A place to come back to.
    pub fn mark(&self) -> (usize, usize) {
        (self.steps.len(), self.names.len())
    }

    pub fn undo(&mut self, (steps, names): (usize, usize)) {
        self.steps.truncate(steps);
        for element in self.names.drain(names..) {
            self.unnamed[element / 64] |= 1 << (element % 64);
        }
    }

    /// Appends factors whose product is the number of ways to permute the atoms without a name.
    pub fn free_renamings(&self, factors: &mut Vec<u32>) {
        for (sort, &unnamed) in self.unnamed.iter().enumerate() {
            let rank = |atom: u8| (unnamed & self.blocks[64 * sort + usize::from(atom)]) >> atom;
            factors.extend(members(unnamed).map(|atom| rank(atom).count_ones()));
        }
    }
}
