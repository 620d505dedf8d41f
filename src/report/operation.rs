//! Functions as Cayley tables, and atoms by the names of their constants.

use crate::solve::{Instance, Table};

/// The most columns, and the most rows, of a table. A larger function is listed as its tuples.
const MAX_SIDE: usize = 128;

/// The table of a function: a column for each last argument, and a row for the others.
pub(super) struct Grid<'a> {
    pub columns: Vec<u32>,
    /// The leading arguments of each row, and its values.
    pub rows: Vec<(&'a [u32], Vec<u32>)>,
}

impl<'a> Grid<'a> {
    /// The table of a relation that is declared as a function, unless it is too large to read.
    pub fn of(model: &Instance, table: &'a Table) -> Option<Grid<'a>> {
        model.notation.functions.contains(&table.name).then(|| Grid::of_function(model, table))?
    }

    /// The same for any relation whose tuples happen to fill a table.
    pub fn of_function(model: &Instance, table: &'a Table) -> Option<Grid<'a>> {
        let lead = table.arity.checked_sub(2)?;
        let (count, most) = (table.cells.len() / table.arity, MAX_SIDE.pow(lead.min(1) as u32 + 1));
        if count > most {
            return None;
        }
        let mut tuples: Vec<&[u32]> = table.cells.chunks(table.arity).collect();
        // The constants come first, as a unit does in a textbook.
        let first: Vec<u32> =
            eponyms(model).flat_map(|constant| &constant.cells).copied().collect();
        let rank = |&atom: &u32| {
            (first.iter().position(|&known| known == atom).unwrap_or(usize::MAX), atom)
        };
        tuples.sort_by(|a, b| a.iter().map(rank).cmp(b.iter().map(rank)));
        let column =
            |row: &[&[u32]], at: usize| row.iter().map(|tuple| tuple[at]).collect::<Vec<_>>();
        let rows: Vec<_> = tuples.chunk_by(|a, b| a[..lead] == b[..lead]).collect();
        let columns = column(rows.first()?, lead);
        let fits = columns.len().max(rows.len()) <= MAX_SIDE
            && columns.windows(2).all(|pair| pair[0] != pair[1])
            && rows.iter().all(|row| column(row, lead) == columns);
        let rows = rows.into_iter().map(|row| (&row[0][..lead], column(row, lead + 1)));
        fits.then(|| Grid { columns, rows: rows.collect() })
    }

    /// Whether it takes any two of several atoms to one of them.
    pub fn is_operation(&self) -> bool {
        let Grid { columns, rows } = self;
        let is_row = |((lead, values), atom): (&(&[u32], Vec<u32>), &u32)| {
            lead.last() == Some(atom) && values.iter().all(|value| columns.contains(value))
        };
        rows.len() > 1 && rows.len() == columns.len() && rows.iter().zip(columns).all(is_row)
    }
}

/// The constants that lend their names to atoms.
fn eponyms(model: &Instance) -> impl DoubleEndedIterator<Item = &Table> {
    let is_eponym =
        |name: &String| model.notation.eponyms.contains(name) && !model.atoms.contains(name);
    model.relations.iter().filter(move |table| is_eponym(&table.name))
}

/// The names of the atoms, where the first constant that stands for an atom lends it its name.
/// `None` if no constant does.
pub(super) fn eponymous(model: &Instance) -> Option<Vec<String>> {
    let mut constants = eponyms(model).rev().peekable();
    let mut names = constants.peek().map(|_| model.shown().clone())?;
    for table in constants {
        table.cells.iter().for_each(|&atom| names[atom as usize].clone_from(&table.name));
    }
    Some(names)
}

/// The truth value that a table stands for, if it does.
pub(super) fn truth(model: &Instance, table: &Table) -> Option<bool> {
    model.notation.propositions.contains(&table.name).then_some(!table.cells.is_empty())
}
