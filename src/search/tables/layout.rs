//! Where the cells of each table lie, and the values that they start with.
//!
//! Each argument has two places more than there are atoms: one for an undefined term, and one for a
//! term whose value is not known yet. The cells at the second stay unknown for ever, so a term is
//! evaluated without a test for either.

use crate::logic::clausal::{self, FALSE, MAX_ARITY, Mask, Origin, Symbol, SymbolId, TRUE, Theory};
use crate::logic::{Atom, Model, Problem, TupleSet};

/// The most cells of all tables together. Each takes about 30 bytes for each thread.
const MAX_CELLS: usize = 1 << 21;

/// The number of a cell.
pub(super) type Cell = usize;

/// The table of a symbol.
#[derive(Clone, Debug)]
pub(super) struct Table {
    pub symbol: Symbol,
    pub start: Cell,
    /// Its cells whose arguments are atoms within their ranges.
    pub cells: Vec<Cell>,
}

/// Which cell a cell is.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub table: u32,
    /// The arguments, at the end; zeros come before them.
    pub arguments: [u8; MAX_ARITY],
}

/// All tables.
pub(super) struct Layout {
    /// The places of each argument.
    pub width: usize,
    /// What stands for [`clausal::UNDEFINED`] here.
    pub undefined: u8,
    /// The value of a cell that is not decided.
    pub unknown: u8,
    /// For each symbol. One that nothing needs has no cells.
    pub tables: Vec<Table>,
    pub places: Vec<Place>,
    /// The values that the bounds allow each cell.
    pub domains: Vec<Mask>,
}

impl Table {
    pub fn arity(&self) -> usize {
        self.symbol.arguments.len()
    }

    /// Its arguments among those of a [`Place`].
    pub fn arguments<'a>(&self, place: &'a Place) -> &'a [u8] {
        &place.arguments[MAX_ARITY - self.arity()..]
    }
}

impl Layout {
    /// The tables of a theory, unless they are too large.
    pub fn new(problem: &Problem, theory: &Theory) -> Option<Layout> {
        let atoms = problem.bounds.sizes.iter().fold(2, |most, &size| most.max(size as u8));
        let mut layout = Layout {
            width: usize::from(atoms) + 2,
            undefined: atoms,
            unknown: atoms + 1,
            tables: Vec::new(),
            places: Vec::new(),
            domains: Vec::new(),
        };
        let terms = &theory.terms;
        let mut needed = vec![false; terms.symbols.len()];
        let applied = theory.clauses.iter().flat_map(|clause| terms.within_clause(clause));
        applied.filter_map(|term| terms.head(term)).for_each(|symbol| needed[symbol] = true);
        theory.injections.iter().for_each(|injection| needed[injection.symbol] = true);
        problem.bounds.open().for_each(|relation| needed[relation.index()] = true);
        for (symbol, needed) in terms.symbols.iter().zip(needed) {
            let start = layout.places.len();
            layout.tables.push(Table { symbol: symbol.clone(), start, cells: Vec::new() });
            if needed {
                layout.add_cells(problem)?;
            }
        }
        Some(layout)
    }

    /// Gives the last table its cells.
    fn add_cells(&mut self, problem: &Problem) -> Option<()> {
        let index = self.tables.len() - 1;
        let (symbol, start) = (self.tables[index].symbol.clone(), self.places.len());
        let arity = Some(symbol.arguments.len()).filter(|&arity| arity <= MAX_ARITY)?;
        let size = self.width.pow(arity as u32);
        (start + size <= MAX_CELLS).then_some(())?;
        let (values, default) = (self.mask(symbol.values), self.mask(1 << symbol.default_value()));
        let mut place = Place { table: index as u32, ..Place::default() };
        for cell in start..start + size {
            let arguments = &place.arguments[MAX_ARITY - arity..];
            let inside = |(&atom, &(_, range)): (&u8, &(_, Mask))| range >> atom & 1 == 1;
            self.domains.push(match arguments.iter().zip(&symbol.arguments).all(inside) {
                true => {
                    self.tables[index].cells.push(cell);
                    values
                }
                false if arguments.contains(&self.unknown) => values | default,
                false => default,
            });
            self.places.push(place);
            for argument in place.arguments.iter_mut().rev() {
                *argument = if *argument == self.unknown { 0 } else { *argument + 1 };
                if *argument != 0 {
                    break;
                }
            }
        }
        self.apply_bound(problem, index);
        Some(())
    }

    fn apply_bound(&mut self, problem: &Problem, symbol: SymbolId) {
        let Origin::Relation(relation, _) = self.tables[symbol].symbol.origin else { return };
        let bound = &problem.bounds.relations[relation.index()];
        if let Some(upper) = &bound.upper {
            let absent = self.mask(1 << self.tables[symbol].symbol.default_value());
            let values = self.mask(self.tables[symbol].symbol.values);
            self.tables[symbol].cells.iter().for_each(|&cell| self.domains[cell] &= absent);
            for tuple in upper.iter() {
                let (cell, value) = self.locate(symbol, tuple);
                self.domains[cell] |= 1 << value & values;
            }
        }
        for tuple in bound.lower.iter() {
            let (cell, value) = self.locate(symbol, tuple);
            self.domains[cell] &= 1 << value;
        }
    }

    /// A set of the clausal form's values, as the tables have it.
    pub fn mask(&self, values: Mask) -> Mask {
        let atoms = values & clausal::atoms_below(self.undefined.into());
        atoms | (values >> clausal::UNDEFINED & 1) << self.undefined
    }

    /// How far apart the cells are whose arguments differ by one, this many places from the last.
    pub fn stride(&self, from_last: usize) -> usize {
        self.width.pow(from_last as u32)
    }

    /// The cell for a tuple of the symbol's relation, and the value that puts the tuple in.
    pub fn locate(&self, symbol: SymbolId, tuple: &[Atom]) -> (Cell, u8) {
        let Table { symbol, start, .. } = &self.tables[symbol];
        let output = if let Origin::Relation(_, output) = symbol.origin { output } else { None };
        let arguments = (0..tuple.len()).filter(|&column| Some(column) != output);
        let offset =
            arguments.fold(0, |offset, column| offset * self.width + tuple[column] as usize);
        (start + offset, output.map_or(1, |column| tuple[column] as u8))
    }

    /// The model in which the cells have these values.
    pub fn model(&self, problem: &Problem, values: &[u8]) -> Model {
        debug_assert_eq!((FALSE, TRUE), (1 << 0, 1 << 1));
        let mut relations: Vec<TupleSet> =
            problem.bounds.relations.iter().map(|bound| bound.lower.clone()).collect();
        for relation in problem.bounds.open() {
            let (table, mut atoms) = (&self.tables[relation.index()], Vec::new());
            let Origin::Relation(_, output) = table.symbol.origin else { continue };
            let absent = if output.is_some() { self.undefined } else { 0 };
            for &cell in table.cells.iter().filter(|&&cell| values[cell] != absent) {
                let start = atoms.len();
                atoms.extend(
                    table.arguments(&self.places[cell]).iter().map(|&atom| Atom::from(atom)),
                );
                if let Some(column) = output {
                    atoms.insert(start + column, values[cell].into());
                }
            }
            let arity = relations[relation.index()].arity();
            relations[relation.index()] = TupleSet::from_flat(arity, atoms);
        }
        Model::new(relations)
    }
}
