//! The relational operators on sparse matrices of gates.

use smallvec::SmallVec;

use super::translate::{Purpose, Translator, at};
use crate::logic::circuit::Lit;
use crate::logic::{Binder, Expr, Node, RelId};
use crate::search::interval::index_of;

/// A matrix in the making: by ascending index, and perhaps with gates that are false.
pub(super) type Cells = Vec<(u32, Lit)>;

/// The tuple that has this index among all over columns of these sizes.
pub(super) fn atoms(sizes: &[u32], mut index: u32) -> SmallVec<[u32; 8]> {
    let mut atoms = SmallVec::from_elem(0, sizes.len());
    for (atom, &size) in atoms.iter_mut().zip(sizes).rev() {
        (*atom, index) = (index % size, index / size);
    }
    atoms
}

impl Translator<'_> {
    /// The number of tuples over a term's columns, if an index can hold it.
    pub(super) fn size(&self, term: Expr) -> Option<u32> {
        self.context.bounds.cells(self.context.logic.columns(term)).try_into().ok()
    }

    pub(super) fn translate_term(&mut self, term: Expr) -> Option<Cells> {
        let (logic, bounds, size) = (self.context.logic, self.context.bounds, self.size(term)?);
        Some(match *logic.node(term) {
            _ if size == 0 => Vec::new(),
            Node::Relation(relation) => self.relation(relation, size)?,
            Node::Empty(_) => Vec::new(),
            Node::Univ(_) => (0..size).map(|atom| (atom, Lit::TRUE)).collect(),
            Node::Iden(_) => {
                (0..size).step_by(size.isqrt() as usize + 1).map(|at| (at, Lit::TRUE)).collect()
            }
            Node::Union(a, b) => {
                let both = [self.term(a)?, self.term(b)?].concat();
                self.gather(both)
            }
            Node::Intersection(a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
                few.iter()
                    .map(|&(index, gate)| (index, self.circuit.and(gate, at(&many, index))))
                    .collect()
            }
            Node::Difference(a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                a.iter()
                    .map(|&(index, gate)| (index, self.circuit.and(gate, !at(&b, index))))
                    .collect()
            }
            Node::Product(a, b) => {
                let (width, a, b) = (self.size(b)?, self.term(a)?, self.term(b)?);
                self.spend(a.len() * b.len())?;
                let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
                pairs.map(|(a, b)| (a.0 * width + b.0, self.circuit.and(a.1, b.1))).collect()
            }
            Node::Join(a, b, matched) => {
                let middle = bounds.cells(&logic.columns(b)[..matched.into()]) as u32;
                let (left, right) = (self.term(a)?, self.term(b)?);
                let targets = self.size(b)?.checked_div(middle).unwrap_or(0);
                match self.purpose == Purpose::Clauses && matched == 1 && self.is_function(a) {
                    true => self.apply(&left, &right, middle, targets)?,
                    false => self.join(&left, &right, middle, targets)?,
                }
            }
            Node::Permute(a, ref order) => {
                let [from, to] = [a, term].map(|term| bounds.dimensions(logic.columns(term)));
                let moved = |&(index, gate): &(u32, Lit)| {
                    let tuple = atoms(&from, index);
                    let tuple: SmallVec<[u32; 8]> =
                        order.iter().map(|&at| tuple[usize::from(at)]).collect();
                    (index_of(&to, &tuple) as u32, gate)
                };
                let mut cells: Cells = self.term(a)?.iter().map(moved).collect();
                cells.sort_unstable();
                cells
            }
            Node::Restrict(a, column, set) => {
                let (sizes, a, set) =
                    (bounds.dimensions(logic.columns(a)), self.term(a)?, self.term(set)?);
                let within = |index| at(&set, atoms(&sizes, index)[usize::from(column)]);
                a.iter()
                    .map(|&(index, gate)| (index, self.circuit.and(gate, within(index))))
                    .collect()
            }
            Node::Closure(a) if self.purpose == Purpose::Evaluation => {
                let steps = self.term(a)?;
                self.closure(&steps, size.isqrt() as usize)?
            }
            // Paths of one and two steps are spelt out: that much is worth knowing early.
            Node::Closure(a) => {
                let one = self.term(a)?;
                let two = self.join(&one, &one, size.isqrt(), size.isqrt())?;
                let longer = self.unsaid(size)?;
                self.gather([&one[..], &two, &longer].concat())
            }
            Node::Comprehension(ref binders, body) => {
                let mut members = Vec::new();
                self.comprehend(binders, body, (0, Lit::TRUE), &mut members)?;
                members
            }
            _ if self.purpose == Purpose::Clauses => self.unsaid(size)?,
            Node::IfThenElse(condition, a, b) => {
                let (condition, mut cells) = (self.formula(condition)?, Vec::new());
                for (side, when) in [(a, condition), (b, !condition)] {
                    let side = self.term(side)?;
                    cells.extend(
                        side.iter().map(|&(index, gate)| (index, self.circuit.and(gate, when))),
                    );
                }
                self.gather(cells)
            }
            Node::AtomsOf(table, _, integer) => {
                let number = self.integer(integer)?;
                let weights = (0..).zip(&bounds.weights[table.index()]);
                let weights = weights.filter_map(|(atom, weight)| Some((atom, (*weight)?)));
                weights
                    .map(|(atom, weight)| (atom, number.is(weight.into(), &mut self.circuit)))
                    .collect()
            }
            _ => return None,
        })
    }

    /// A matrix of which clauses say nothing.
    fn unsaid(&mut self, size: u32) -> Option<Cells> {
        self.spend(size as usize)?;
        Some((0..size).map(|index| (index, self.circuit.input())).collect())
    }

    /// The disjunction of the gates at each index.
    pub(super) fn gather(&mut self, mut cells: Cells) -> Cells {
        cells.sort_unstable();
        let any =
            |same: &[(u32, Lit)]| (same[0].0, self.circuit.any(same.iter().map(|cell| cell.1)));
        cells.chunk_by(|a, b| a.0 == b.0).map(any).collect()
    }

    fn relation(&mut self, relation: RelId, size: u32) -> Option<Cells> {
        let context = self.context;
        let Some(unknown) = context.unknowns.iter().find(|unknown| unknown.relation == relation)
        else {
            let sizes =
                context.bounds.dimensions(&context.logic.relations[relation.index()].columns);
            let tuples = context.bounds.relations[relation.index()].lower.iter();
            return Some(tuples.map(|tuple| (index_of(&sizes, tuple) as u32, Lit::TRUE)).collect());
        };
        self.spend(size as usize)?;
        Some((0..size).map(|index| (index, self.cell(unknown.cell_at(index as usize)))).collect())
    }

    /// Whether each row of the term has exactly one tuple in every model, though it is not known which.
    fn is_function(&self, term: Expr) -> bool {
        /// Deeper terms are not worth the look.
        const DEPTH: u32 = 16;
        let logic = self.context.logic;
        match *logic.node(term) {
            Node::Relation(relation) => self.context.functions.contains(&relation),
            Node::Join(a, b, 1) if logic.depth(term) < DEPTH && logic.arity(b) > 1 => {
                (matches!(logic.node(a), Node::Var(_)) || self.is_function(a))
                    && self.is_function(b)
            }
            _ => false,
        }
    }

    fn join(
        &mut self,
        left: &[(u32, Lit)],
        right: &[(u32, Lit)],
        middle: u32,
        targets: u32,
    ) -> Option<Cells> {
        let mut ways = Vec::new();
        for &(index, first) in left {
            let (source, start) = (index / middle, index % middle * targets);
            let row = &right[right.partition_point(|cell| cell.0 < start)..];
            let row = &row[..row.partition_point(|cell| cell.0 < start + targets)];
            self.spend(1 + row.len())?;
            let way = |&(to, second): &(u32, Lit)| {
                (source * targets + (to - start), self.circuit.and(first, second))
            };
            ways.extend(row.iter().map(way));
        }
        Some(if left.len() > 1 { self.gather(ways) } else { ways })
    }

    /// Where the left has one tuple in each row, "some partner is on the right" can also be read
    /// as "every partner is", and that reading gives few clauses where the other gives many.
    fn apply(
        &mut self,
        left: &[(u32, Lit)],
        right: &[(u32, Lit)],
        middle: u32,
        targets: u32,
    ) -> Option<Cells> {
        let mut cells = self.join(left, right, middle, targets)?;
        for (index, some) in &mut cells {
            let (start, target) = (*index / targets * middle, *index % targets);
            let row = left[left.partition_point(|cell| cell.0 < start)..].iter();
            let row = row.take_while(|cell| cell.0 < start + middle);
            let follows = |&(partner, gate): &(u32, Lit)| {
                self.circuit.implies(gate, at(right, (partner - start) * targets + target))
            };
            let each: SmallVec<[Lit; 16]> = row.map(follows).collect();
            let every = self.circuit.all(each);
            *some = self.circuit.twin(*some, every);
        }
        Some(cells)
    }

    fn comprehend(
        &mut self,
        binders: &[Binder],
        body: Expr,
        (index, within): (u32, Lit),
        members: &mut Cells,
    ) -> Option<()> {
        let Some((binder, rest)) = binders.split_first() else {
            let body = self.formula(body)?;
            members.push((index, self.circuit.and(within, body)));
            return Some(());
        };
        let size = self.size(binder.domain)?;
        for &(atom, member) in self.term(binder.domain)?.iter() {
            self.bind(binder.var, atom)?;
            let within = self.circuit.and(within, member);
            self.comprehend(rest, body, (index * size + atom, within), members)?;
        }
        Some(())
    }
}
