//! The clausal form: a problem as first-order clauses over functions and predicates.
//!
//! It names the structure that the relational wording hides. A relation with at most one atom in
//! some column, given the others, is a function, whose value elsewhere is [`UNDEFINED`]; joins with it
//! are nested terms. Cancellation laws say which rows of its table are permutations. This is the
//! input of SEM and Mace4, found here from any wording, Alloy's included.
//!
//! A conjunct that is not first-order (a closure, a count, a set quantifier) is left as it is.

mod clausify;
mod formula;
mod structure;
mod terms;
mod translate;

use smallvec::SmallVec;

use super::{Expr, Problem, RelId, SortId, TupleSet};
pub(crate) use structure::Injection;
pub(crate) use terms::{Clause, Literal, Term, TermId, Terms};

/// A set of values: the atoms of one sort, and perhaps [`UNDEFINED`].
pub(crate) type Mask = u64;

/// The most atoms of a sort, so that a set of values is one word.
pub(crate) const MAX_ATOMS: u32 = 62;
/// The value of a function where its relation has no tuple.
pub(crate) const UNDEFINED: u8 = 62;
/// The values of a predicate.
pub(crate) const FALSE: Mask = 0b01;
pub(crate) const TRUE: Mask = 0b10;
/// The most arguments of a symbol.
pub(crate) const MAX_ARITY: usize = 4;

/// An index into [`Terms::symbols`].
pub(crate) type SymbolId = usize;

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A relation of the problem, with the column that holds the value if it is a function.
    Relation(RelId, Option<usize>),
    /// A Skolem function, which is decided like an unknown and is no part of the model.
    Skolem,
    /// A witness that may be undefined, or a name for a subformula. Once all other symbols are
    /// decided, propagation leaves these only values that will do, so none needs to be chosen.
    Auxiliary,
}

/// A function or a predicate.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub origin: Origin,
    /// The sort of each argument, and the atoms outside of which the symbol is undefined or false.
    pub arguments: SmallVec<[(SortId, Mask); MAX_ARITY]>,
    /// The sort of the value; `None` for a predicate.
    pub sort: Option<SortId>,
    /// The values that it can take on such arguments.
    pub values: Mask,
}

/// A problem in clausal form.
#[derive(Clone, Debug)]
pub(crate) struct Theory {
    pub terms: Terms,
    pub clauses: Vec<Clause>,
    pub injections: Vec<Injection>,
    /// The conjuncts that the clauses do not say.
    pub residue: Vec<Expr>,
}

/// The set of the atoms below `size`.
pub(crate) fn atoms_below(size: u32) -> Mask {
    (1 << size) - 1
}

/// The members of a set, in ascending order.
pub(crate) fn members(mut set: Mask) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as u8);
        set &= set.wrapping_sub(1);
        member
    })
}

/// The atoms in one column of some tuples.
fn column_of(tuples: &TupleSet, column: usize) -> Mask {
    tuples.iter().fold(0, |set, tuple| set | 1 << tuple[column])
}

impl Symbol {
    /// The value outside the arguments' ranges.
    pub fn default_value(&self) -> u8 {
        if self.sort.is_some() { UNDEFINED } else { 0 }
    }

    /// Whether it is a function that has a value on all its arguments' ranges.
    pub fn is_total(&self) -> bool {
        self.sort.is_some() && self.values >> UNDEFINED == 0
    }
}

impl Theory {
    /// The clausal form, if the problem has an unknown function of at least one argument.
    ///
    /// With `one_model`, a leading existential becomes a Skolem constant; the models of the theory
    /// are then no longer one for one with those of the problem.
    pub fn of(problem: &Problem, one_model: bool) -> Option<Theory> {
        let Problem { logic, bounds, constraints } = problem;
        let fits =
            |(sort, &size): (&super::Sort, &u32)| size <= MAX_ATOMS && (size == 0 || !sort.follows);
        logic.sorts.iter().zip(&bounds.sizes).all(fits).then_some(())?;
        let conjuncts: Vec<Expr> =
            constraints.iter().flat_map(|&formula| logic.operands_of(formula, true)).collect();
        // Each reading of the constraints tells more about the symbols, and the next one uses it.
        let read = |symbols: &[Symbol], one_model| {
            clausify::clausify(problem, symbols.to_vec(), &conjuncts, one_model)
        };
        let mut symbols = structure::predicates(problem);
        structure::find_functions(problem, &read(&symbols, false), &mut symbols);
        let is_operation = |id: RelId| {
            let symbol = &symbols[id.index()];
            symbol.sort.is_some() && !symbol.arguments.is_empty()
        };
        let is_narrow = |id: RelId| symbols[id.index()].arguments.len() <= MAX_ARITY;
        (bounds.open().any(is_operation) && bounds.open().all(is_narrow)).then_some(())?;
        structure::find_totality(&read(&symbols, false), &mut symbols);
        let mut theory = read(&symbols, one_model);
        theory.find_injections();
        Some(theory)
    }

    /// The clausal form of a problem whose laws apply an operation, one that combines two atoms into
    /// a third of their kind, to its own results.
    pub fn of_algebra(problem: &Problem) -> Option<Theory> {
        let theory = structure::nests_a_relation(problem).then(|| Theory::of(problem, false))??;
        let is_operation = |id: RelId| {
            let Symbol { arguments, sort, values, .. } = &theory.terms.symbols[id.index()];
            let result = sort.map(|sort| (sort, values & !(1 << UNDEFINED)));
            arguments.iter().filter(|&&argument| Some(argument) == result).count() > 1
        };
        problem.bounds.open().any(is_operation).then_some(theory)
    }

    /// Simplifies the clauses again, after a symbol has changed.
    pub fn simplify(&mut self) {
        let clauses = std::mem::take(&mut self.clauses);
        self.clauses = clauses.into_iter().filter_map(|each| self.terms.simplify(each)).collect();
    }
}
