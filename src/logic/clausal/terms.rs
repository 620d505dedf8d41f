//! First-order terms, literals and clauses, and the simplification of a clause.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{MAX_ARITY, Mask, Origin, Symbol, SymbolId, UNDEFINED};
use crate::logic::{Expr, SortId};

/// A shared term. Its arguments have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(u32);

/// The arguments of an application.
pub(crate) type Arguments = SmallVec<[TermId; MAX_ARITY]>;

/// Variables, each with the atoms that it ranges over.
pub(crate) type Ranges = Vec<(TermId, Mask)>;

/// A term. Every symbol is strict: it has its default value on an undefined argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    /// A variable, with its sort and a superset of its range.
    Variable(u32, SortId, Mask),
    Atom(u8),
    Application(SymbolId, Arguments),
}

/// A literal. Two undefined terms are equal, as two empty sets are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Literal {
    /// The value of the term is one of these. A predicate is a term with the values 0 and 1.
    In(TermId, Mask),
    /// The terms are equal, or they are not.
    Equal(TermId, TermId, bool),
}

/// A disjunction that holds for all values of its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clause {
    pub ranges: Ranges,
    pub literals: Vec<Literal>,
    /// The conjunct that it comes from.
    pub source: Expr,
}

/// The symbols, and the terms over them. The first symbols are the problem's relations, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    pub symbols: Vec<Symbol>,
    terms: Vec<Term>,
    interned: FxHashMap<Term, TermId>,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, term: TermId) -> &Term {
        &self.terms[term.0 as usize]
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        match self {
            Literal::In(term, values) => Literal::In(term, !values),
            Literal::Equal(a, b, equal) => Literal::Equal(a, b, !equal),
        }
    }
}

impl Literal {
    /// The one or two terms that it speaks of.
    pub fn terms(self) -> impl Iterator<Item = TermId> {
        let (first, second) = match self {
            Literal::In(term, _) => (term, None),
            Literal::Equal(a, b, _) => (a, Some(b)),
        };
        std::iter::once(first).chain(second)
    }

    /// The same statement about other terms.
    pub fn map(self, mut f: impl FnMut(TermId) -> TermId) -> Literal {
        match self {
            Literal::In(term, values) => Literal::In(f(term), values),
            Literal::Equal(a, b, equal) => Literal::Equal(f(a), f(b), equal),
        }
    }
}

impl Terms {
    pub(super) fn new(symbols: Vec<Symbol>) -> Terms {
        Terms { symbols, ..Terms::default() }
    }

    /// The number of a term.
    pub fn make(&mut self, term: Term) -> TermId {
        let next = TermId(self.terms.len() as u32);
        *self.interned.entry(term).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            next
        })
    }

    /// A fresh variable.
    pub(super) fn variable(&mut self, sort: SortId, range: Mask) -> TermId {
        self.make(Term::Variable(self.terms.len() as u32, sort, range))
    }

    /// A fresh symbol on these arguments.
    pub fn declare(&mut self, symbol: Symbol, arguments: Arguments) -> TermId {
        self.symbols.push(symbol);
        self.make(Term::Application(self.symbols.len() - 1, arguments))
    }

    /// A fresh Skolem constant.
    pub fn constant(&mut self, sort: SortId, values: Mask) -> TermId {
        let symbol =
            Symbol { origin: Origin::Skolem, arguments: SmallVec::new(), sort: Some(sort), values };
        self.declare(symbol, Arguments::new())
    }

    /// The arguments of an application; none for any other term.
    pub fn arguments(&self, term: TermId) -> &[TermId] {
        if let Term::Application(_, arguments) = &self[term] { arguments } else { &[] }
    }

    /// The symbol of an application.
    pub fn head(&self, term: TermId) -> Option<SymbolId> {
        if let Term::Application(symbol, _) = self[term] { Some(symbol) } else { None }
    }

    pub fn is_variable(&self, term: TermId) -> bool {
        matches!(self[term], Term::Variable(..))
    }

    /// The terms within these, themselves included, arguments before their applications.
    pub fn within(&self, terms: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(terms));
        while let Some(term) = pending.pop() {
            if let Err(at) = found.binary_search(&term) {
                found.insert(at, term);
                pending.extend(self.arguments(term));
            }
        }
        found
    }

    /// The terms within the literals of a clause.
    pub fn within_clause(&self, clause: &Clause) -> Vec<TermId> {
        self.within(clause.literals.iter().flat_map(|literal| literal.terms()))
    }

    /// The term with the replacements made that `done` is seeded with.
    pub fn replace(&mut self, term: TermId, done: &mut FxHashMap<TermId, TermId>) -> TermId {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let Term::Application(symbol, mut arguments) = self[term].clone() else { return term };
        arguments.iter_mut().for_each(|argument| *argument = self.replace(*argument, done));
        let result = self.make(Term::Application(symbol, arguments));
        done.insert(term, result);
        result
    }

    /// A superset of the values of a term.
    pub fn values(&self, term: TermId, ranges: &[(TermId, Mask)]) -> Mask {
        let within = self.within([term]);
        let mut values: Vec<Mask> = Vec::with_capacity(within.len());
        for &part in &within {
            values.push(match &self[part] {
                Term::Variable(.., all) => {
                    ranges.iter().find(|range| range.0 == part).map_or(*all, |range| range.1)
                }
                Term::Atom(atom) => 1 << atom,
                Term::Application(symbol, arguments) => {
                    let symbol = &self.symbols[*symbol];
                    let of = |argument| values[within.binary_search(argument).unwrap_or_default()];
                    let mut pairs = arguments.iter().zip(&symbol.arguments);
                    let inside = pairs.all(|(argument, (_, range))| of(argument) & !range == 0);
                    symbol.values | Mask::from(!inside) << symbol.default_value()
                }
            });
        }
        values[within.len() - 1]
    }

    /// The literal in its plainest form, or its truth if that is certain.
    pub(super) fn judge(
        &self,
        literal: Literal,
        ranges: &[(TermId, Mask)],
    ) -> Result<Literal, bool> {
        match literal {
            Literal::In(term, wanted) => match self.values(term, ranges) {
                values if values & wanted == 0 => Err(false),
                values if values & !wanted == 0 => Err(true),
                values => Ok(Literal::In(term, values & wanted)),
            },
            Literal::Equal(a, b, equal) => match (&self[a], &self[b]) {
                _ if a == b => Err(equal),
                (&Term::Atom(atom), _) | (_, &Term::Atom(atom)) => {
                    let other = if self[a] == Term::Atom(atom) { b } else { a };
                    let literal = Literal::In(other, 1 << atom);
                    self.judge(if equal { literal } else { !literal }, ranges)
                }
                _ if self.values(a, ranges) & self.values(b, ranges) == 0 => Err(!equal),
                _ => Ok(Literal::Equal(a.min(b), a.max(b), equal)),
            },
        }
    }

    /// One of these variables, and a term without it that the literal says it is equal to.
    ///
    /// An auxiliary symbol is never taken: as an argument it would have to be chosen.
    pub(super) fn solve(&self, literal: Literal, ranges: &Ranges) -> Option<(usize, TermId)> {
        let Literal::Equal(a, b, true) = literal else { return None };
        [(b, a), (a, b)].into_iter().find_map(|(variable, term)| {
            let at = ranges.iter().position(|range| range.0 == variable)?;
            let auxiliary = |symbol: SymbolId| self.symbols[symbol].origin == Origin::Auxiliary;
            let usable = !self.head(term).is_some_and(auxiliary)
                && self.within([term]).binary_search(&variable).is_err();
            usable.then_some((at, term))
        })
    }

    /// The clause in its plainest form; `None` if it is always true.
    ///
    /// A literal on a variable narrows its range, and `x != t` puts `t` in the place of `x`
    /// (destructive equality resolution), which turns a flat wording back into nested terms.
    pub fn simplify(&mut self, mut clause: Clause) -> Option<Clause> {
        loop {
            let (before, mut literals) = (clause.ranges.clone(), Vec::new());
            for &literal in &clause.literals {
                match self.judge(literal, &clause.ranges) {
                    Err(true) => return None,
                    Err(false) => {}
                    Ok(Literal::In(term, values)) if self.is_variable(term) => {
                        let range = clause.ranges.iter_mut().find(|range| range.0 == term);
                        range.expect("a clause binds its variables").1 &= !values;
                    }
                    Ok(literal) => literals.push(literal),
                }
            }
            let merged = merge(&mut literals)?;
            clause.literals = literals;
            if merged || before != clause.ranges {
                continue;
            }
            let solved = |&literal: &Literal| self.solve(!literal, &clause.ranges);
            let Some((at, term)) = clause.literals.iter().find_map(solved) else { break };
            let (variable, range) = clause.ranges.remove(at);
            let mut done = FxHashMap::from_iter([(variable, term)]);
            for literal in &mut clause.literals {
                *literal = literal.map(|side| self.replace(side, &mut done));
            }
            clause.literals.push(Literal::In(term, !range));
        }
        let used = self.within_clause(&clause);
        debug_assert!(clause.ranges.iter().all(|range| range.1 != 0 && range.1 >> UNDEFINED == 0));
        clause.ranges.retain(|range| used.contains(&range.0));
        Some(clause)
    }
}

/// Sorts the literals and joins those on one term. Says whether any were joined; `None` if two are
/// opposite.
fn merge(literals: &mut Vec<Literal>) -> Option<bool> {
    let before = literals.len();
    literals.sort_unstable();
    literals.dedup_by(|next, kept| match (*next, kept) {
        (Literal::In(term, more), Literal::In(same, values)) if term == *same => {
            *values |= more;
            true
        }
        (next, kept) => next == *kept,
    });
    literals.windows(2).all(|pair| pair[0] != !pair[1]).then_some(literals.len() < before)
}
