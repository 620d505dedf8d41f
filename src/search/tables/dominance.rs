//! Isomorph rejection by dominance: whether a renaming of the tables lies on an earlier branch.
//!
//! A node is dropped if some renaming of its tables agrees with its first decisions and gives the
//! next one a smaller value (symmetry breaking by dominance detection; Fahle, Schamberger and
//! Sellmann, 2001). Only the decided cells are compared, in the order in which they were decided, so
//! the search may choose its cells as it likes, and still meets each class once, with no table of
//! those that it has seen. At a leaf the renamings that agree throughout are the automorphisms.
//!
//! Renamings are built one atom at a time, and most get stuck at a cell that has no value yet. Such
//! a renaming is *suspended* on that cell and resumed when the cell is decided, so that a whole path
//! costs as much as one test. Where too many would be suspended, which means many automorphisms, each
//! node is tested afresh, with those automorphisms pruning the test.

use super::cells::Cells;
use super::decisions::{Decisions, Element, Step};
use super::layout::{Cell, Layout};
use crate::budget::{Budget, Stop};
use crate::logic::clausal::{Mask, Origin, members};

/// An atom that nothing is renamed to yet.
const FREE: u8 = u8::MAX;
/// The end of a list.
const NONE: u32 = u32::MAX;
/// The steps that one node may spend on suspended renamings, or on a test that need not be exact:
/// about a hundred times the cost of propagating it.
const FUEL: u64 = 40_000;
/// The most suspended renamings on a path, which then take about 10 MB.
const MAX_SUSPENDED: usize = 300_000;

/// A renaming that agrees with the decisions before `step`.
#[derive(Clone, Copy)]
struct Suspended {
    /// The cell that it waits for; one past the last cell if it waits for the next decision.
    cell: u32,
    /// The one before it that waits for the same.
    next: u32,
    step: u32,
    /// Where its images of the named atoms start.
    images: u32,
}

/// The suspended renamings of a node.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frontier {
    /// Whether every renaming that is still in question is among them.
    complete: bool,
    /// Those before the first belong to an ancestor whose line was broken off.
    first: u32,
    /// Those from here on were suspended at this node.
    own: u32,
    end: u32,
}

/// Why the renamings below some point need not be tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Dominated,
    Automorphism,
    Exhausted,
}

/// The test, with the renamings that are suspended along the current path.
pub(super) struct Dominance<'a> {
    layout: &'a Layout,
    budget: &'a Budget,
    suspended: Vec<Suspended>,
    images: Vec<u8>,
    /// For each cell and for the next decision, the last renaming that waits for it.
    last: Vec<u32>,
    /// For each named element, the atom that is renamed to it.
    source: Vec<u8>,
    /// The inverse.
    target: Vec<u8>,
    /// For each element, the atoms that it can be swapped with, itself included.
    twins: Vec<Mask>,
    /// Whether renamings are being suspended, and not pruned by automorphisms.
    suspending: bool,
    fuel: u64,
    /// After an exact test, their product is the number of automorphisms.
    pub factors: Vec<u32>,
}

/// What a renaming is read against.
#[derive(Clone, Copy)]
struct Node<'a, 'b> {
    decisions: &'a Decisions<'b>,
    values: &'a [u8],
}

impl<'a> Dominance<'a> {
    pub fn new(layout: &'a Layout, decisions: &Decisions<'_>, budget: &'a Budget) -> Dominance<'a> {
        let fixed = |(element, &block): (usize, &Mask)| match block {
            0 => (element % 64) as u8,
            _ => FREE,
        };
        let identity: Vec<u8> = decisions.blocks.iter().enumerate().map(fixed).collect();
        Dominance {
            layout,
            budget,
            suspended: Vec::new(),
            images: Vec::new(),
            last: vec![NONE; layout.places.len() + 1],
            twins: vec![0; identity.len()],
            source: identity.clone(),
            target: identity,
            suspending: false,
            fuel: 0,
            factors: Vec::new(),
        }
    }

    /// The frontier of a node, or `None` if the node is dominated.
    ///
    /// Its cells from `since` on were assigned after its `parent`. An `exact` test is for full
    /// tables: it misses no renaming, and sets [`factors`](Dominance::factors).
    pub fn test(
        &mut self,
        decisions: &Decisions<'_>,
        cells: &Cells,
        (parent, since): (Frontier, usize),
        exact: bool,
    ) -> Result<Option<Frontier>, Stop> {
        let node = Node { decisions, values: &cells.values };
        self.truncate(parent.end);
        self.factors.clear();
        if exact {
            decisions.free_renamings(&mut self.factors);
        }
        let mut frontier = Frontier { own: parent.end, ..parent };
        if parent.complete {
            (self.suspending, self.fuel) = (true, FUEL);
            match self.resume_all(node, parent, &cells.assigned[since..]) {
                Ok(()) => {
                    let agreeing = self.waiting(self.layout.places.len(), parent.end).count();
                    self.factors.push(agreeing as u32);
                    return Ok(Some(Frontier { end: self.suspended.len() as u32, ..frontier }));
                }
                Err(Exit::Dominated) => return Ok(None),
                Err(_) => self.truncate(parent.end),
            }
        }
        self.find_twins(node);
        let fuel = if exact { u64::MAX } else { FUEL };
        (self.suspending, self.fuel, frontier.complete) = (false, fuel, false);
        match self.read(node, 0, 0, true) {
            Err(Exit::Dominated) => return Ok(None),
            Err(Exit::Exhausted) => return self.budget.poll().map(|()| Some(frontier)),
            _ => {}
        }
        let work = |work: u64, &factor: &u32| work.saturating_mul(factor.into());
        if !exact && self.factors.iter().fold(fuel - self.fuel, work) < FUEL / 2 {
            (self.suspending, self.fuel) = (true, FUEL);
            match self.read(node, 0, 0, false) {
                Ok(()) => {
                    let end = self.suspended.len() as u32;
                    frontier = Frontier { complete: true, first: parent.end, own: parent.end, end };
                }
                Err(Exit::Dominated) => return Ok(None),
                Err(_) => self.truncate(parent.end),
            }
        }
        Ok(Some(frontier))
    }

    fn truncate(&mut self, length: u32) {
        if let Some(first) = self.suspended.get(length as usize) {
            self.images.truncate(first.images as usize);
        }
        for dropped in self.suspended.drain(length as usize..).rev() {
            self.last[dropped.cell as usize] = dropped.next;
        }
    }

    /// The renamings from `first` on that wait for a cell.
    fn waiting(&self, cell: Cell, first: u32) -> impl Iterator<Item = u32> {
        let within = move |index: u32| (index != NONE && index >= first).then_some(index);
        std::iter::successors(within(self.last[cell]), move |&index| {
            within(self.suspended[index as usize].next)
        })
    }

    fn resume_all(&mut self, node: Node, parent: Frontier, assigned: &[u32]) -> Result<(), Exit> {
        let woken = assigned.iter().map(|&cell| (cell as Cell, parent.first));
        for (cell, first) in [(self.layout.places.len(), parent.own)].into_iter().chain(woken) {
            let mut index = self.last[cell];
            while index != NONE && index >= first {
                self.resume(node, index as usize)?;
                index = self.suspended[index as usize].next;
            }
        }
        Ok(())
    }

    fn resume(&mut self, node: Node, index: usize) -> Result<(), Exit> {
        let Suspended { step, images, .. } = self.suspended[index];
        let end =
            self.suspended.get(index + 1).map_or(self.images.len(), |next| next.images as usize);
        let names = &node.decisions.names[..end - images as usize];
        for (&name, at) in names.iter().zip(images as usize..) {
            self.map(name, self.images[at]);
        }
        let result = self.read(node, step as usize, names.len(), false);
        names.iter().for_each(|&name| self.unmap(name));
        result
    }

    #[inline]
    fn map(&mut self, name: Element, atom: u8) {
        self.source[name] = atom;
        self.target[name & !63 | usize::from(atom)] = (name % 64) as u8;
    }

    #[inline]
    fn unmap(&mut self, name: Element) {
        self.target[name & !63 | usize::from(self.source[name])] = FREE;
    }

    /// Reads the steps from one on through all extensions of the renaming, which has images for this
    /// many names. On the `identity` the automorphisms are counted.
    fn read(&mut self, node: Node, start: usize, named: usize, identity: bool) -> Result<(), Exit> {
        let (decisions, mut mapped) = (node.decisions, named);
        let mut step = start;
        let result = loop {
            let decision = match decisions.steps.get(step) {
                Some(Step::Decision(decision)) => decision,
                Some(&Step::Name(name)) => break self.choose(node, name, step, mapped, identity),
                None if !self.suspending => break Err(Exit::Automorphism),
                None => break self.suspend(node, self.layout.places.len(), step, mapped),
            };
            let arguments = decision.arguments[..decision.arity.into()].iter();
            let offset = arguments.fold(0, |offset, &name| {
                offset * self.layout.width + usize::from(self.source[usize::from(name)])
            });
            let (cell, sort) =
                (decision.table_start as usize + offset, decision.sort_start as usize);
            let value = node.values[cell];
            if value == self.layout.unknown {
                break if self.suspending {
                    self.suspend(node, cell, step, mapped)
                } else {
                    Ok(())
                };
            }
            let known = self.target[sort + usize::from(value)];
            let renamed = match known {
                FREE => {
                    let block = decisions.blocks[sort + usize::from(value)];
                    (decision.unnamed & block).trailing_zeros() as u8
                }
                _ => known,
            };
            if renamed != decision.value {
                break if renamed < decision.value { Err(Exit::Dominated) } else { Ok(()) };
            }
            if known == FREE {
                self.map(sort + usize::from(renamed), value);
                mapped += 1;
            }
            step += 1;
        };
        decisions.names[named..mapped].iter().for_each(|&name| self.unmap(name));
        self.fuel = self.fuel.saturating_sub((1 + step - start) as u64);
        result
    }

    /// Tries each atom that could be renamed to a new name.
    fn choose(
        &mut self,
        node: Node,
        name: Element,
        step: usize,
        named: usize,
        identity: bool,
    ) -> Result<(), Exit> {
        if self.fuel == 0 || self.budget.poll().is_err() {
            return Err(Exit::Exhausted);
        }
        let (sort, own) = (name & !63, (name % 64) as u8);
        let is_free = |&atom: &u8| self.target[sort + usize::from(atom)] == FREE;
        let mut left = members(node.decisions.blocks[name])
            .filter(is_free)
            .fold(0, |set, atom| set | 1u64 << atom);
        let mut orbit = 0;
        while left != 0 {
            let atom = if left >> own & 1 == 1 { own } else { left.trailing_zeros() as u8 };
            let twins =
                if self.suspending { 1 << atom } else { self.twins[sort + usize::from(atom)] };
            self.map(name, atom);
            let result = self.read(node, step + 1, named + 1, identity && atom == own);
            self.unmap(name);
            match result {
                Err(Exit::Automorphism) if identity => orbit += (left & twins).count_ones(),
                other => other?,
            }
            left &= !twins;
        }
        if identity {
            self.factors.push(orbit);
            return Err(Exit::Automorphism);
        }
        Ok(())
    }

    fn suspend(&mut self, node: Node, cell: Cell, step: usize, named: usize) -> Result<(), Exit> {
        if self.fuel == 0 || self.suspended.len() >= MAX_SUSPENDED {
            return Err(Exit::Exhausted);
        }
        let next = std::mem::replace(&mut self.last[cell], self.suspended.len() as u32);
        let images = self.images.len() as u32;
        self.suspended.push(Suspended { cell: cell as u32, next, step: step as u32, images });
        self.images.extend(node.decisions.names[..named].iter().map(|&name| self.source[name]));
        Ok(())
    }

    /// Sorts the atoms into classes in which swapping any two leaves the tables as they are.
    fn find_twins(&mut self, node: Node) {
        for (sort, blocks) in node.decisions.blocks.chunks(64).enumerate() {
            let mut left = blocks.iter().fold(0, |all, block| all | block);
            while left != 0 {
                let first = left.trailing_zeros() as u8;
                let unnamed = node.decisions.unnamed[sort];
                let is_twin = |&atom: &u8| {
                    atom == first
                        || unnamed >> first & unnamed >> atom & 1 == 1
                        || self.is_kept_by_swap(node, sort, [first, atom])
                };
                let class = members(left & blocks[usize::from(first)]).filter(is_twin);
                let class = class.fold(0, |set, atom| set | 1u64 << atom);
                members(class).for_each(|atom| self.twins[64 * sort + usize::from(atom)] = class);
                left &= !class;
            }
        }
    }

    fn is_kept_by_swap(&self, node: Node, sort: usize, [a, b]: [u8; 2]) -> bool {
        let swap = |of: usize, atom: u8| match of == sort && (atom == a || atom == b) {
            true => a ^ b ^ atom,
            false => atom,
        };
        let mut tables = self.layout.tables.iter();
        tables.all(|table| {
            let value_sort = table.symbol.sort.map_or(usize::MAX, |sort| sort.index());
            let is_kept = |&cell: &Cell| {
                let arguments = table.arguments(&self.layout.places[cell]).iter();
                let offset =
                    arguments.zip(&table.symbol.arguments).fold(0, |offset, (&atom, of)| {
                        offset * self.layout.width + usize::from(swap(of.0.index(), atom))
                    });
                node.values[table.start + offset] == swap(value_sort, node.values[cell])
            };
            table.symbol.origin == Origin::Auxiliary || table.cells.iter().all(is_kept)
        })
    }
}
