//! Propagation: what the clauses force, once a cell has its value.
//!
//! An instance with one undecided term restricts that term. If the term is a cell, the cell loses
//! values. If it is `f(g(a, b), c)` with `g(a, b)` undecided, then `g(a, b)` loses each `u` for which
//! `f(u, c)` will not do, now and whenever another cell of that row is decided (the negative
//! propagation of McCune's Mace4).

use super::cells::{Cells, Conflict};
use super::layout::{Cell, Layout};
use super::plan::{Binding, Lookup, Plan, Plans, Register, Shape, Source, Stage, Test};
use super::rows::Rows;
use crate::budget::Budget;
use crate::logic::clausal::{MAX_ARITY, Mask, Theory, members};

/// The end of a list of [`Demand`]s.
const NONE: u32 = u32::MAX;

/// The cell of a row that `inner` picks must have one of the `allowed` values.
#[derive(Clone, Copy)]
struct Demand {
    /// The row, as its cell whose varying argument is unknown.
    row: u32,
    /// The demand on that row before this one.
    next: u32,
    inner: u32,
    allowed: Mask,
}

/// A place to come back to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    pub trail: usize,
    pub assigned: usize,
    demands: usize,
}

/// Tables that are kept consistent with the clauses.
pub(super) struct Propagator<'a> {
    layout: &'a Layout,
    plans: &'a Plans,
    budget: &'a Budget,
    pub cells: Cells,
    rows: Option<Rows<'a>>,
    /// How many of the assigned cells have been propagated.
    head: usize,
    /// How much of the trail the rows have been told of.
    told: usize,
    /// For each table and value, the arguments of the propagated cells that hold it.
    holders: Vec<Vec<[u8; MAX_ARITY]>>,
    demands: Vec<Demand>,
    /// For each row, its last demand.
    last_demands: Vec<u32>,
    registers: [u8; 256],
    width: usize,
    unknown: u8,
}

impl<'a> Propagator<'a> {
    pub fn new(
        theory: &Theory,
        layout: &'a Layout,
        plans: &'a Plans,
        budget: &'a Budget,
    ) -> Propagator<'a> {
        Propagator {
            layout,
            plans,
            budget,
            cells: Cells::new(layout),
            rows: Rows::new(theory, layout),
            head: 0,
            told: 0,
            holders: vec![Vec::new(); layout.tables.len() * layout.width],
            demands: Vec::new(),
            last_demands: vec![NONE; layout.places.len()],
            registers: [0; 256],
            width: layout.width,
            unknown: layout.unknown,
        }
    }

    /// Draws the consequences of the bounds. A spent budget shows as a conflict, here and below.
    pub fn start(&mut self) -> Result<(), Conflict> {
        for &cell in self.layout.tables.iter().flat_map(|table| &table.cells) {
            if self.cells.domains[cell] == 0 {
                return Err(Conflict);
            }
            let is_fixed = self.layout.domains[cell].is_power_of_two();
            if is_fixed {
                let arguments = self.layout.places[cell].arguments;
                self.holders_of(cell).push(arguments);
            }
            if let Some(rows) = &mut self.rows {
                rows.touch(cell);
                if is_fixed {
                    rows.exclude(cell, &mut self.cells)?;
                }
            }
        }
        for plan in &self.plans.initial {
            self.follow(plan, [0; MAX_ARITY])?;
        }
        self.propagate()
    }

    pub fn mark(&self) -> Mark {
        debug_assert_eq!(self.head, self.cells.assigned.len(), "a mark is set at a fixed point");
        Mark { trail: self.cells.trail.len(), assigned: self.head, demands: self.demands.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for at in mark.assigned..self.head {
            self.holders_of(self.cells.assigned[at] as Cell).pop();
        }
        for demand in self.demands.drain(mark.demands..).rev() {
            self.last_demands[demand.row as usize] = demand.next;
        }
        self.cells.undo(mark.trail);
        (self.head, self.told) = (mark.assigned, mark.trail);
    }

    #[inline]
    fn holders_of(&mut self, cell: Cell) -> &mut Vec<[u8; MAX_ARITY]> {
        let table = self.layout.places[cell].table as usize;
        &mut self.holders[table * self.width + usize::from(self.cells.values[cell])]
    }

    /// Narrows the cells until nothing changes.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            while let Some(&cell) = self.cells.assigned.get(self.head) {
                self.head += 1;
                self.visit(cell as Cell)?;
            }
            let Some(rows) = &mut self.rows else { return Ok(()) };
            self.cells.trail[self.told..].iter().for_each(|change| rows.touch(change.0 as Cell));
            self.told = self.cells.trail.len();
            rows.place_values(&mut self.cells)?;
            if self.told == self.cells.trail.len() {
                return Ok(());
            }
        }
    }

    fn visit(&mut self, cell: Cell) -> Result<(), Conflict> {
        let (place, value) = (self.layout.places[cell], self.cells.values[cell]);
        self.holders_of(cell).push(place.arguments);
        if let Some(rows) = &self.rows {
            rows.exclude(cell, &mut self.cells)?;
        }
        let (table, mut stride) = (place.table as usize, 1);
        for &argument in self.layout.tables[table].arguments(&place).iter().rev() {
            let mut next = self.last_demands[cell + usize::from(self.unknown - argument) * stride];
            while let Some(demand) = self.demands.get(next as usize) {
                next = demand.next;
                if demand.allowed >> value & 1 == 0 {
                    self.cells.narrow(demand.inner as Cell, !(1 << argument))?;
                }
            }
            stride *= self.width;
        }
        for plan in &self.plans.triggered[table] {
            self.registers[usize::from(plan.given)] = value;
            self.follow(plan, place.arguments)?;
        }
        Ok(())
    }

    #[inline]
    fn follow(&mut self, plan: &Plan, arguments: [u8; MAX_ARITY]) -> Result<(), Conflict> {
        let shape = &self.plans.shapes[plan.clause];
        shape
            .atoms
            .iter()
            .for_each(|&(register, atom)| self.registers[usize::from(register)] = atom);
        let (first, rest) = plan.stages.split_first().expect("a plan starts with the given cell");
        if !self.bind(&first.bindings, arguments) {
            return Ok(());
        }
        self.enter(shape, &first.lookups, &first.tests, rest, 0)
    }

    /// Runs the loop of a stage. `unknown` has the sides of literals that are known to be undecided.
    fn run(&mut self, shape: &Shape, stages: &[Stage], unknown: u64) -> Result<(), Conflict> {
        let (stage, rest) = stages.split_first().expect("a stage is left");
        if !rest.is_empty() && self.budget.poll().is_err() {
            return Err(Conflict);
        }
        let (bindings, lookups, tests) =
            (&stage.bindings[..], &stage.lookups[..], &stage.tests[..]);
        match stage.source {
            Source::Range(variable, range) => {
                for atom in members(range) {
                    self.registers[usize::from(variable)] = atom;
                    self.enter(shape, lookups, tests, rest, unknown)?;
                }
            }
            Source::Holders(table, register) => {
                let list = table * self.width + usize::from(self.registers[usize::from(register)]);
                for at in 0..self.holders[list].len() {
                    if self.bind(bindings, self.holders[list][at]) {
                        self.enter(shape, lookups, tests, rest, unknown)?;
                    }
                }
            }
            Source::Given => unreachable!("only the first stage is given"),
        }
        Ok(())
    }

    #[inline(always)]
    fn bind(&mut self, bindings: &[Binding], arguments: [u8; MAX_ARITY]) -> bool {
        bindings.iter().all(|binding| {
            let atom = arguments[usize::from(binding.position) % MAX_ARITY];
            let register = &mut self.registers[usize::from(binding.register)];
            if binding.compared {
                return *register == atom;
            }
            *register = atom;
            binding.range >> atom & 1 == 1
        })
    }

    #[inline(always)]
    fn cell(&self, lookup: &Lookup) -> Cell {
        let [a, b, c, d] = lookup.arguments;
        let pair = |high: Register, low: Register| {
            usize::from(self.registers[usize::from(high)]) * self.width
                + usize::from(self.registers[usize::from(low)])
        };
        let high = if lookup.wide { pair(a, b) * self.width * self.width } else { 0 };
        lookup.start as usize + high + pair(c, d)
    }

    /// The body of a stage's loop.
    #[inline(always)]
    fn enter(
        &mut self,
        shape: &Shape,
        lookups: &[Lookup],
        tests: &[Test],
        rest: &[Stage],
        mut unknown: u64,
    ) -> Result<(), Conflict> {
        for lookup in lookups {
            let value = self.cells.values[self.cell(lookup)];
            let register = &mut self.registers[usize::from(lookup.target)];
            if lookup.required && *register != value {
                return Ok(());
            }
            *register = value;
            unknown |= if value == self.unknown { lookup.sides } else { 0 };
        }
        if unknown & unknown.wrapping_sub(1) != 0 || tests.iter().any(|&test| self.is_true(test)) {
            return Ok(());
        }
        match (rest, unknown) {
            ([], 0) => Err(Conflict),
            ([], _) => self.conclude(shape, unknown.trailing_zeros() as Register + 1),
            _ => self.run(shape, rest, unknown),
        }
    }

    /// At most one side of a literal is unknown.
    #[inline(always)]
    fn is_true(&self, test: Test) -> bool {
        let value = |register: Register| self.registers[usize::from(register)];
        match test {
            Test::In(term, values) => values >> value(term) & 1 == 1,
            Test::Equal(a, b) => value(a) == value(b),
            Test::Different(a, b) => value(a) != value(b) && value(a).max(value(b)) != self.unknown,
        }
    }

    /// All literals are false but those on one side, which must make one of them true.
    fn conclude(&mut self, shape: &Shape, side: Register) -> Result<(), Conflict> {
        let other = |a: Register, b: Register| 1 << self.registers[usize::from(a ^ b ^ side)];
        let allowed = shape.literals.iter().fold(0, |allowed, &literal| match literal {
            Test::In(term, values) if term == side => allowed | values,
            Test::Equal(a, b) if a == side || b == side => allowed | other(a, b),
            Test::Different(a, b) if a == side || b == side => allowed | !other(a, b),
            _ => allowed,
        });
        self.restrict(shape, side, allowed)
    }

    /// The undecided term must have one of these values.
    fn restrict(&mut self, shape: &Shape, term: Register, allowed: Mask) -> Result<(), Conflict> {
        let lookup = &shape.lookups[usize::from(term)];
        let cell = self.cell(lookup);
        let (inner, stride) = match self.undecided(lookup) {
            Undecided::Nothing => return self.cells.narrow(cell, allowed),
            Undecided::Argument(inner, stride) => (inner, stride),
            Undecided::Several => return Ok(()),
        };
        let inner_lookup = &shape.lookups[usize::from(inner)];
        let (inner_cell, first) =
            (self.cell(inner_lookup), cell - usize::from(self.unknown) * stride);
        let (domains, possible) = (&self.cells.domains, self.cells.domains[inner_cell]);
        let fitting = members(possible).fold(0, |fitting, atom| {
            fitting | Mask::from(domains[first + usize::from(atom) * stride] & allowed != 0) << atom
        });
        if !matches!(self.undecided(inner_lookup), Undecided::Nothing) {
            return if fitting == possible { Ok(()) } else { self.restrict(shape, inner, fitting) };
        }
        if fitting & fitting.wrapping_sub(1) != 0 {
            let next = std::mem::replace(&mut self.last_demands[cell], self.demands.len() as u32);
            self.demands.push(Demand { row: cell as u32, next, inner: inner_cell as u32, allowed });
        }
        self.cells.narrow(inner_cell, fitting)
    }

    #[inline(always)]
    fn undecided(&self, lookup: &Lookup) -> Undecided {
        let (mut found, mut stride) = (Undecided::Nothing, 1);
        for &argument in lookup.arguments[if lookup.wide { 0 } else { 2 }..].iter().rev() {
            if self.registers[usize::from(argument)] == self.unknown {
                let Undecided::Nothing = found else { return Undecided::Several };
                found = Undecided::Argument(argument, stride);
            }
            stride *= self.width;
        }
        found
    }
}

/// Which arguments of a term are unknown.
enum Undecided {
    Nothing,
    /// Just one, with the stride of its position.
    Argument(Register, usize),
    Several,
}
