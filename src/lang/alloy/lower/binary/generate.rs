//! The tuples of a term that have integers, as families.
//!
//! This is top-down evaluation as in a logic program: a term is asked for its tuples that agree with
//! the columns that are known, and what one operand gives is known to the next. With every column
//! known, that is a test of membership.

use super::{Built, DIGITS, Rewriter, StandIn, refusal};
use crate::lang::alloy::lower::column;
use crate::logic::{Arithmetic, Binder, Comparison, Expr, Node, Quantifier, RelId};

/// The most times that terms are asked in one problem. Families have variables of their own, so they
/// are not shared, and a deep DAG could take exponentially many.
pub(super) const FUEL: u32 = 2_000_000;

/// A column of a tuple.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cell {
    /// A set that has one atom wherever the tuple exists.
    Atom(Expr),
    Integer(Expr),
}

impl Cell {
    pub fn expr(self) -> Expr {
        let (Cell::Atom(expr) | Cell::Integer(expr)) = self;
        expr
    }
}

/// What is asked of a column.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Known(Cell),
    /// Any integer if true, else any atom.
    Open(bool),
}

impl Slot {
    fn is_integer(self) -> bool {
        matches!(self, Slot::Known(Cell::Integer(_)) | Slot::Open(true))
    }
}

/// A tuple for each value of the variables that passes the guard.
#[derive(Clone)]
pub(super) struct Family {
    /// Outermost first, each with whether it ranges over sets of digits.
    pub binders: Vec<(Binder, bool)>,
    pub guard: Expr,
    pub cells: Vec<Cell>,
}

fn known(cells: &[Cell]) -> Vec<Slot> {
    cells.iter().copied().map(Slot::Known).collect()
}

impl Rewriter<'_> {
    /// The tuples that have integers, and `with_plain` the others too.
    pub(super) fn families(&mut self, term: Expr, with_plain: bool) -> Built<Vec<Family>> {
        let (mut families, columns) = (Vec::new(), 0..self.logic.arity(term));
        for shape in self.shapes(term)?.0.into_iter().filter(|&shape| with_plain || shape != 0) {
            let slots: Vec<Slot> =
                columns.clone().map(|at| Slot::Open(shape >> at & 1 == 1)).collect();
            families.append(&mut self.generate(term, &slots)?);
        }
        Ok(families)
    }

    /// That the term has the tuple.
    pub(super) fn member(&mut self, term: Expr, cells: &[Cell]) -> Built<Expr> {
        let families = self.generate(term, &known(cells))?;
        self.quantify(Quantifier::Some, families, |this, _| Ok(this.logic.constant(true)))
    }

    /// The tuples of the term that fit the slots.
    fn generate(&mut self, term: Expr, slots: &[Slot]) -> Built<Vec<Family>> {
        self.budget.poll()?;
        let Some(fuel) = self.fuel.checked_sub(1) else { return refusal("terms this large") };
        self.fuel = fuel;
        let shape = (0..).zip(slots).map(|(at, slot)| u64::from(slot.is_integer()) << at).sum();
        if !self.shapes(term)?.has(shape) {
            return Ok(Vec::new());
        } else if shape == 0 {
            let plain = self.rewrite(term)?;
            return Ok(vec![self.tuples_of(plain, slots)]);
        }
        Ok(match self.logic.node(term).clone() {
            Node::Relation(id) => vec![self.stored(id, slots)],
            Node::Univ(_) => vec![self.integers(slots)],
            Node::Iden(_) => vec![self.offset(slots, 0)],
            Node::AtomsOf(_, _, integer) => {
                let integer = self.rewrite(integer)?;
                let family = Family { guard: self.fits(integer), ..self.unit() };
                vec![self.append(family, integer, slots[0])]
            }
            Node::Closure(step) => {
                let mut family = self.integers(slots);
                let [from, to] = [0, 1].map(|at| family.cells[at].expr());
                let (low, high) =
                    if self.direction(step) == Some(true) { (from, to) } else { (to, from) };
                let ordered = self.logic.make(Node::Compare(Comparison::Less, low, high));
                family.guard = self.logic.and([family.guard, ordered]);
                vec![family]
            }
            Node::Union(a, b) => [self.generate(a, slots)?, self.generate(b, slots)?].concat(),
            Node::IfThenElse(condition, a, b) => {
                let condition = self.rewrite(condition)?;
                let then = self.filter(a, slots, |_, _| Ok(condition))?;
                [then, self.filter(b, slots, |this, _| Ok(this.logic.not(condition)))?].concat()
            }
            Node::Intersection(a, b) => {
                let (a, b) = if self.is_endless(a) { (b, a) } else { (a, b) };
                self.filter(a, slots, |this, cells| this.member(b, cells))?
            }
            Node::Difference(a, b) => self.filter(a, slots, |this, cells| {
                let removed = this.member(b, cells)?;
                Ok(this.logic.not(removed))
            })?,
            Node::Restrict(a, at, set) => {
                self.filter(a, slots, |this, cells| this.member(set, &cells[at.into()..][..1]))?
            }
            Node::Product(a, b) => {
                let (front, back) = slots.split_at(self.logic.arity(a));
                let families = self.generate(a, front)?;
                self.then(families, |this, _| this.generate(b, back))?
            }
            Node::Join(a, b, _) => {
                [self.join(a, b, slots, false)?, self.join(a, b, slots, true)?].concat()
            }
            Node::Permute(a, order) => {
                let mut inner = slots.to_vec();
                order.iter().zip(slots).for_each(|(&from, &slot)| inner[usize::from(from)] = slot);
                let mut families = self.generate(a, &inner)?;
                for Family { cells, .. } in &mut families {
                    *cells = order.iter().map(|&from| cells[usize::from(from)]).collect();
                }
                families
            }
            Node::Comprehension(binders, body) => self.comprehend(&binders, body, slots)?,
            node => unreachable!("{node:?} has no integers"),
        })
    }

    /// The one tuple without columns.
    fn unit(&mut self) -> Family {
        Family { binders: Vec::new(), guard: self.logic.constant(true), cells: Vec::new() }
    }

    /// That an integer has no more bits than the width.
    fn fits(&mut self, integer: Expr) -> Expr {
        if matches!(self.logic.node(integer), Node::Wrap(..) | Node::Weigh(DIGITS, _)) {
            return self.logic.constant(true);
        }
        let wrapped = self.logic.make(Node::Wrap(self.width, integer));
        self.logic.make(Node::Compare(Comparison::Equal, wrapped, integer))
    }

    /// The family with an integer as a further column, which must fit the slot.
    fn append(&mut self, mut family: Family, integer: Expr, slot: Slot) -> Family {
        let mut cell = Cell::Integer(integer);
        if let Slot::Known(wanted) = slot {
            let same = self.same(&[cell], &[wanted]);
            (family.guard, cell) = (self.logic.and([family.guard, same]), wanted);
        }
        family.cells.push(cell);
        family
    }

    /// All tuples of integers that fit the slots.
    fn integers(&mut self, slots: &[Slot]) -> Family {
        let mut family = self.unit();
        for slot in slots {
            family.cells.push(match *slot {
                Slot::Known(cell) => cell,
                Slot::Open(_) => {
                    let (binder, digits) = self.logic.bind("", self.digits);
                    family.binders.push((binder, true));
                    self.has_quantified = true;
                    Cell::Integer(self.logic.make(Node::Weigh(DIGITS, digits)))
                }
            });
        }
        family
    }

    /// The pairs of integers whose second exceeds the first by `gap`.
    fn offset(&mut self, slots: &[Slot], gap: i64) -> Family {
        if let [Slot::Open(_), second @ Slot::Known(_)] = *slots {
            let mut family = self.offset(&[second, slots[0]], -gap);
            family.cells.reverse();
            return family;
        }
        let (mut family, gap) = (self.integers(&slots[..1]), self.logic.make(Node::Literal(gap)));
        let second =
            self.logic.make(Node::Arithmetic(Arithmetic::Add, family.cells[0].expr(), gap));
        family.guard = self.fits(second);
        self.append(family, second, slots[1])
    }

    /// The tuples of a stand-in.
    fn stored(&mut self, relation: RelId, slots: &[Slot]) -> Family {
        let field = match self.stand_ins[&relation] {
            StandIn::Field(field) => field,
            StandIn::Successor => return self.offset(slots, 1),
            StandIn::Integers | StandIn::Indices => return self.integers(slots),
        };
        let (owners, last) = (self.logic.join(field, self.mark), slots.len() - 1);
        let family = self.tuples_of(owners, &slots[..last]);
        let digits =
            family.cells.iter().fold(field, |rest, cell| self.logic.join(cell.expr(), rest));
        let integer = self.logic.make(Node::Weigh(DIGITS, digits));
        self.append(family, integer, slots[last])
    }

    /// The tuples of a plain term. A column that can have only one atom needs no variable.
    fn tuples_of(&mut self, mut rest: Expr, slots: &[Slot]) -> Family {
        let mut family = self.unit();
        for (at, slot) in slots.iter().enumerate() {
            let (firsts, bounds) = (column(self.logic, rest, false), self.bounds);
            let is_function = |id: RelId| {
                bounds.relations[id.index()].upper.as_ref().is_some_and(|all| all.len() <= 1)
            };
            let atom = match *slot {
                Slot::Known(cell) => cell.expr(),
                Slot::Open(_) if self.functions.has((self.logic, bounds), firsts, &is_function) => {
                    firsts
                }
                Slot::Open(_) => {
                    let (binder, atom) = self.logic.bind("", firsts);
                    family.binders.push((binder, false));
                    atom
                }
            };
            family.cells.push(Cell::Atom(atom));
            if at + 1 < slots.len() {
                rest = self.logic.join(atom, rest);
            } else {
                let shared = self.logic.make(Node::Intersection(atom, rest));
                family.guard = self.logic.make(Node::Some(shared));
            }
        }
        family
    }

    /// The tuples of a term that pass a test.
    fn filter(
        &mut self,
        term: Expr,
        slots: &[Slot],
        mut test: impl FnMut(&mut Self, &[Cell]) -> Built<Expr>,
    ) -> Built<Vec<Family>> {
        let mut families = self.generate(term, slots)?;
        for family in &mut families {
            let passes = test(self, &family.cells)?;
            family.guard = self.logic.and([family.guard, passes]);
        }
        Ok(families)
    }

    /// Each tuple, followed by each that `next` gives for it.
    fn then(
        &mut self,
        families: Vec<Family>,
        mut next: impl FnMut(&mut Self, &[Cell]) -> Built<Vec<Family>>,
    ) -> Built<Vec<Family>> {
        let mut longer = Vec::new();
        for first in families {
            for second in next(self, &first.cells)? {
                longer.push(Family {
                    binders: [&first.binders[..], &second.binders].concat(),
                    guard: self.logic.and([first.guard, second.guard]),
                    cells: [&first.cells[..], &second.cells].concat(),
                });
            }
        }
        Ok(longer)
    }

    /// Whether a term is better tested than listed, since it has a tuple for nearly every atom.
    fn is_endless(&self, term: Expr) -> bool {
        let mut pending = vec![term];
        // Only the top of a term is looked at, so a deep DAG costs little.
        for _ in 0..32 {
            let Some(part) = pending.pop() else { break };
            match *self.logic.node(part) {
                Node::Univ(_) | Node::Iden(_) => return true,
                Node::Relation(id)
                    if matches!(
                        self.stand_ins.get(&id),
                        Some(StandIn::Integers | StandIn::Successor)
                    ) =>
                {
                    return true;
                }
                Node::Union(a, b) | Node::Product(a, b) => pending.extend([a, b]),
                Node::Difference(a, _)
                | Node::Restrict(a, ..)
                | Node::Permute(a, _)
                | Node::Closure(a) => pending.push(a),
                Node::Comprehension(ref binders, _) => {
                    pending.extend(binders.iter().map(|it| it.domain))
                }
                _ => {}
            }
        }
        false
    }

    /// The tuples of a join that are matched on an integer, or those that are matched on an atom.
    pub(super) fn join(
        &mut self,
        a: Expr,
        b: Expr,
        slots: &[Slot],
        on_integer: bool,
    ) -> Built<Vec<Family>> {
        let (front, back) = slots.split_at(self.logic.arity(a) - 1);
        let left = |middle: Slot| [front, &[middle]].concat();
        let right = |middle: Slot| [&[middle], back].concat();
        let open = Slot::Open(on_integer);
        let shape = |slots: Vec<Slot>| {
            (0..).zip(slots).map(|(at, slot)| u64::from(slot.is_integer()) << at).sum()
        };
        if !self.shapes(a)?.has(shape(left(open))) || !self.shapes(b)?.has(shape(right(open))) {
            return Ok(Vec::new());
        }
        let is_backward = self.is_endless(a) && !self.is_endless(b);
        let mut families = if is_backward {
            let families = self.generate(b, &right(open))?;
            self.then(families, |this, cells| this.generate(a, &left(Slot::Known(cells[0]))))?
        } else {
            let families = self.generate(a, &left(open))?;
            self.then(families, |this, cells| {
                this.generate(b, &right(Slot::Known(cells[front.len()])))
            })?
        };
        for Family { cells, .. } in &mut families {
            cells.rotate_left(if is_backward { back.len() + 1 } else { 0 });
            cells.drain(front.len()..front.len() + 2);
        }
        Ok(families)
    }

    fn comprehend(&mut self, binders: &[Binder], body: Expr, slots: &[Slot]) -> Built<Vec<Family>> {
        let assigned = |this: &mut Self, expr, cells: &[Cell]| {
            binders
                .iter()
                .zip(cells)
                .fold(expr, |expr, (&binder, &cell)| this.assign(expr, binder, cell))
        };
        let mut families = vec![self.unit()];
        for (binder, &slot) in binders.iter().zip(slots) {
            families = self.then(families, |this, cells| {
                let domain = assigned(this, binder.domain, cells);
                this.generate(domain, &[slot])
            })?;
        }
        for family in &mut families {
            let holds = assigned(self, body, &family.cells);
            let holds = self.rewrite(holds)?;
            family.guard = self.logic.and([family.guard, holds]);
        }
        Ok(families)
    }
}
