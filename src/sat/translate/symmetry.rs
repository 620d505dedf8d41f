//! Constraints that keep at least one model of each class.
//!
//! A relation that is known to be acyclic can be taken to lead from earlier atoms of a block to
//! later ones. Of the models that obey such orders and have their witnesses in place, the one that
//! is greatest as a string of cells is kept (Crawford, Ginsberg, Luks and Roy): swapping two atoms
//! must not give a greater one, unless the swap moves a witness or turns an arc round. If the
//! constraints compare the sizes of a relation's rows with each other, the string starts with those
//! sizes, so that the solver meets each sequence of degrees in one order only.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tighten::Fact;
use super::{Purpose, Translator};
use crate::budget::Stop;
use crate::logic::{Atom, Expr, Node, SortId};
use crate::sat::circuit::Lit;
use crate::sat::matrix::Key;
use crate::sat::number::Number;

/// For one model, only neighbours are swapped. Their swaps generate every renaming, and a swap of
/// atoms further apart would have to be excused by every arc of an [`Order`] between them.
const REACH_FOR_ONE_MODEL: Atom = 1;
/// For one model, so many cells are compared. A later cell matters only if all before it tie, so a
/// longer comparison adds clauses and cuts next to nothing (Kodkod's default is 20).
const CELLS_FOR_ONE_MODEL: usize = 30;
/// A sparse relation ties on its first cells, so the second encoding compares more.
const CELLS_FOR_A_RIVAL: usize = 200;
/// In a list, each isomorphic model that gets through costs a call of the solver and a canonical
/// form, so more clauses pay: all pairs are swapped in any block whose classes can be listed.
const REACH_FOR_EVERY_CLASS: Atom = 12;
/// Enough for every cell that a swap moves in a ternary relation on such a block.
const CELLS_FOR_EVERY_CLASS: usize = 400;

/// A block whose atoms are sorted along an acyclic relation.
pub(super) struct Order {
    pub block: usize,
    relation: Expr,
}

/// Two atoms of a block, the earlier one first.
type Swap = (SortId, Atom, Atom);

/// Cells, each with the cell that takes its place.
type Exchanges = Vec<(Lit, Lit)>;

impl Purpose {
    /// How far apart swapped atoms may be, and how many cells are compared.
    fn effort(self) -> (Atom, usize) {
        match self {
            Purpose::OneModel => (REACH_FOR_ONE_MODEL, CELLS_FOR_ONE_MODEL),
            Purpose::EveryClass => (REACH_FOR_EVERY_CLASS, CELLS_FOR_EVERY_CLASS),
            Purpose::Leaders => (0, 0),
        }
    }
}

impl Translator<'_> {
    pub(super) fn block_of(&self, sort: SortId, atom: Atom) -> Option<usize> {
        self.bounds
            .blocks
            .iter()
            .position(|block| block.sort == sort && block.atoms.contains(&atom))
    }

    /// An order for each block within which the facts make some relation acyclic.
    pub(super) fn orders(&mut self, facts: &[Fact]) -> Result<Vec<Order>, Stop> {
        let mut orders: Vec<Order> = Vec::new();
        for &(formula, truth) in facts {
            let (&Node::Some(term), false) = (self.logic.node(formula), truth) else { continue };
            let Some((_, relation)) = self.cycles_of(term) else { continue };
            let arcs = self.term(relation)?;
            for (block, atoms) in self.bounds.blocks.iter().enumerate() {
                let (sort, first) = (atoms.sort, atoms.atoms.start);
                if sort == self.logic.columns(relation)[0]
                    && atoms.atoms.len() > 1
                    && arcs.get(self.packing.pack([first, first + 1])) != Lit::FALSE
                    && orders.iter().all(|order| order.block != block)
                {
                    orders.push(Order { block, relation });
                }
            }
        }
        Ok(orders)
    }

    /// No arc of an order stays at an atom of its block, or leads back.
    pub(super) fn ordered(&mut self, orders: &[Order]) -> Result<Lit, Stop> {
        self.every(orders.iter(), |this, order| {
            let (arcs, atoms) =
                (this.term(order.relation)?, &this.bounds.blocks[order.block].atoms);
            let packing = this.packing;
            let leads_back = |&(key, _): &(Key, Lit)| {
                let (from, to) = (packing.atom(key, 2, 0), packing.atom(key, 2, 1));
                atoms.contains(&from) && atoms.contains(&to) && to <= from
            };
            Ok(!this.circuit.any(arcs.cells().filter(leads_back).map(|cell| cell.1)))
        })
    }

    /// For each swap, the first cells that it moves.
    fn moved_cells(&self, purpose: Purpose) -> Result<Vec<(Swap, Exchanges)>, Stop> {
        let ((reach, length), packing) = (purpose.effort(), self.packing);
        let mut unknowns: Vec<_> = self.unknowns().collect();
        unknowns.sort_by_key(|(id, _)| self.logic.relations[id.index()].columns.len());
        let length = if self.is_rival { length.max(CELLS_FOR_A_RIVAL) } else { length };
        // The rival starts with the relations that link the most atoms, whatever their arity.
        if self.is_rival {
            unknowns.sort_by_cached_key(|(id, cells)| {
                let columns = &self.logic.relations[id.index()].columns;
                let last = cells.keys().last().map(|&key| packing.unpack(key, columns.len()));
                let atoms = columns.iter().zip(last.into_iter().flatten());
                let moving =
                    atoms.filter(|&(&sort, atom)| self.block_of(sort, atom).is_some()).count();
                (columns.len() > 1, std::cmp::Reverse(moving))
            });
        }
        let mut swaps = Vec::new();
        for block in &self.bounds.blocks {
            for low in block.atoms.clone() {
                let highs = low + 1..block.atoms.end.min(low + reach + 1);
                swaps.extend(highs.map(|high| ((block.sort, low, high), Vec::new())));
            }
        }
        for (id, matrix) in unknowns {
            if swaps.iter().all(|(_, pairs)| pairs.len() >= length) {
                break;
            }
            let columns = &self.logic.relations[id.index()].columns;
            let atoms = |key| columns.iter().copied().zip(packing.unpack(key, columns.len()));
            let mut cells_with: FxHashMap<(SortId, Atom), Vec<Key>> = FxHashMap::default();
            for &key in matrix.keys() {
                self.budget.poll()?;
                atoms(key).for_each(|atom| cells_with.entry(atom).or_default().push(key));
            }
            for ((sort, low, high), pairs) in swaps.iter_mut().filter(|swap| swap.1.len() < length)
            {
                self.budget.poll()?;
                let swap = |(of, atom): (SortId, Atom)| match of == *sort {
                    true if atom == *low => *high,
                    true if atom == *high => *low,
                    _ => atom,
                };
                let touched = [*low, *high].map(|atom| cells_with.get(&(*sort, atom)));
                let mut moved: Vec<(Key, Key)> = (touched.into_iter().flatten().flatten())
                    .map(|&key| (key, packing.pack(atoms(key).map(swap))))
                    .map(|(key, image)| (key.min(image), key.max(image)))
                    .collect();
                moved.sort_unstable();
                moved.dedup();
                let mut seen = FxHashSet::default();
                let lits =
                    moved.into_iter().map(|(key, image)| (matrix.get(key), matrix.get(image)));
                let new = lits.filter(|&(a, b)| a != b && seen.insert((a.min(b), a.max(b))));
                pairs.extend(new.take(length - pairs.len()));
            }
        }
        Ok(swaps)
    }

    /// A closed term and a column of it, if some comparison is between the sizes of two rows there.
    fn compared_rows(&self, constraints: &[Expr]) -> Option<(Expr, usize)> {
        let logic = self.logic;
        let is_atom = |term| matches!(logic.node(term), Node::Var(_)) && logic.arity(term) == 1;
        let row = |mut size: Expr| {
            if let Node::Wrap(_, inner) = *logic.node(size) {
                size = inner;
            }
            let Node::Count(row) = *logic.node(size) else { return None };
            match *logic.node(row) {
                Node::Join(atom, term, 1) if is_atom(atom) => Some((term, 0)),
                Node::Join(term, atom, 1) if is_atom(atom) => Some((term, logic.arity(term) - 1)),
                _ => None,
            }
        };
        logic.reachable(constraints.iter().copied()).into_iter().find_map(|formula| {
            let Node::Compare(_, a, b) = *logic.node(formula) else { return None };
            row(a).filter(|&(term, _)| row(a) == row(b) && logic.free(term).is_empty())
        })
    }

    /// The number of tuples of a term that have the atom in this column.
    fn degree(&mut self, (term, column): (Expr, usize), atom: Atom) -> Result<Number, Stop> {
        self.budget.poll()?;
        let (cells, arity) = (self.term(term)?, self.logic.arity(term));
        let row = cells.cells().filter(|&(key, _)| self.packing.atom(key, arity, column) == atom);
        Number::weighted(row.map(|(_, lit)| (lit, 1)))
    }

    /// No swap gives a greater string.
    pub(super) fn lex_leaders(
        &mut self,
        constraints: &[Expr],
        orders: &[Order],
        purpose: Purpose,
    ) -> Result<Lit, Stop> {
        let (swaps, rows) = (self.moved_cells(purpose)?, self.compared_rows(constraints));
        self.every(swaps.into_iter(), |this, ((sort, low, high), pairs)| {
            let taken = |atom| this.witnesses.taken.get(&(sort, atom)).copied();
            let mut excuses: Vec<Lit> = [low, high].into_iter().filter_map(taken).collect();
            let block = this.block_of(sort, low);
            if let Some(order) = orders.iter().find(|order| Some(order.block) == block) {
                debug_assert_eq!(high, low + 1);
                excuses.push(this.term(order.relation)?.get(this.packing.pack([low, high])));
            }
            let mut leads = (pairs.iter().rev())
                .fold(Lit::TRUE, |rest, &(cell, image)| this.circuit.majority(cell, !image, rest));
            if let Some(rows) =
                rows.filter(|&(term, column)| this.logic.columns(term)[column] == sort)
            {
                let (ours, theirs) = (this.degree(rows, low)?, this.degree(rows, high)?);
                let (more, fewer) =
                    (this.circuit.less(&theirs, &ours)?, this.circuit.less(&ours, &theirs)?);
                let wins = this.circuit.or(more, leads);
                leads = this.circuit.and(!fewer, wins);
            }
            excuses.push(leads);
            Ok(this.circuit.any(excuses))
        })
    }

    /// A number that no renaming changes and that differs between classes as often as it cheaply
    /// can: a weighted count of some cells, where those that a renaming can exchange weigh the same.
    pub fn invariant(&self, cells_wanted: usize) -> Result<Number, Stop> {
        let (mut weights, mut terms) = (FxHashMap::default(), Vec::new());
        let mut random = fastrand::Rng::with_seed(0);
        for (id, matrix) in self.unknowns() {
            let columns = &self.logic.relations[id.index()].columns;
            for (key, lit) in matrix.cells().filter(|cell| !cell.1.is_constant()) {
                self.budget.poll()?;
                let atoms = || columns.iter().copied().zip(self.packing.unpack(key, columns.len()));
                let kind = |(sort, atom)| {
                    let first_equal = atoms().position(|other| other == (sort, atom));
                    (self.block_of(sort, atom).ok_or(atom), first_equal)
                };
                let orbit = (id, atoms().map(kind).collect::<Vec<_>>());
                let weight = match weights.is_empty() {
                    true => 1,
                    false if terms.len() < cells_wanted => random.i128(1..=cells_wanted as i128),
                    false => 0,
                };
                let weight = *weights.entry(orbit).or_insert(weight);
                terms.extend((weight > 0).then_some((lit, weight)));
            }
        }
        Number::weighted(terms)?.in_units()
    }
}
